// What the map is coloured by: classes with round bounds, as on a drawing's key.

const WARM = ["#e9c46a", "#eda54a", "#e98138", "#d95b2e", "#b93a2b", "#8c2230", "#571436"];
const COOL = ["#1b2f6b", "#1f559f", "#2b7bba", "#3f9dc0", "#5db8b8", "#86c9ad", "#afd6a6"];
const GREY = "#c3cad2";

/** Up to `count − 1` round numbers that cut a range into classes. */
function roundBounds([low, high], count) {
  const rough = Math.max(high - low, 0.1) / (count - 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((factor) => factor * power >= rough);
  const bounds = [];
  for (let i = Math.floor(low / step) + 1; i * step < high; i++) bounds.push(Number((i * step).toPrecision(6)));
  return bounds;
}

/** Classes of these heads in the unit shown, each `{label, colour, below}`. */
function classesOver(heads, ramp) {
  const { name, size } = shown("pressure");
  const sorted = heads.slice().sort();
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))] / size;
  const [low, high] = [at(0), at(1)];
  // A few outliers must not leave all the rest in one class.
  const usual = (at(0.98) - at(0.02)) * size > 1 ? [at(0.02), at(0.98)] : [low, high];
  const bounds = roundBounds(usual, ramp.length);
  const edges = [Math.floor(low * 10) / 10, ...bounds, Math.ceil(high * 10) / 10];
  return edges.slice(1).map((edge, i) => ({
    label: `${edges[i]} to ${edge} ${name}`.replaceAll("-", "−"),
    colour: ramp[Math.round(bounds.length ? (i * (ramp.length - 1)) / bounds.length : ramp.length / 2)],
    below: i < bounds.length ? edge * size : Infinity,
  }));
}

/** The classes of a colouring from the mildest to the worst, and the class of a point in a pipe. */
function colouring(by, layer) {
  const rising = (classes, read) => ({
    classes,
    classOf: (point, pipe) => Math.max(0, classes.findIndex(({ below }) => read(point, pipe) <= below)),
  });
  if (by === "highest") {
    return rising(classesOver(layer.pressureMax, WARM), (point) => layer.pressureMax[point]);
  }
  if (by === "swing") {
    const swing = layer.headMax.map((highest, point) => highest - layer.headMin[point]);
    return rising(classesOver(swing, [GREY, ...WARM.slice(1)]), (point) => swing[point]);
  }
  if (by === "rating") {
    const classes = [
      { label: "Not rated", colour: GREY, below: NaN },
      { label: "Up to 60 %", colour: COOL[4], below: 0.6 },
      { label: "60 to 80 %", colour: COOL[2], below: 0.8 },
      { label: "80 to 100 %", colour: WARM[1], below: 1 },
      { label: "Over the rating", colour: WARM[4], below: Infinity },
    ];
    return rising(classes, (point, pipe) => layer.pressureMax[point] / pipes.rating[pipe]);
  }
  const [low, high] = extent(layer.pressureMin);
  const boiling = data.vapourHead + 0.01;
  const { classes, classOf } = rising(
    [
      ...(low <= boiling ? [{ label: "Vapour pressure", colour: "#c2188f", below: boiling }] : []),
      ...(low < 0 ? [{ label: "Below atmospheric", colour: "#f08c2e", below: -Number.MIN_VALUE }] : []),
      ...(high >= 0 ? classesOver(layer.pressureMin.filter((head) => head >= 0), COOL) : []),
    ],
    (point) => layer.pressureMin[point],
  );
  return { classes: [...classes].reverse(), classOf: (point) => classes.length - 1 - classOf(point) };
}

function showKey(classes) {
  const entries = classes.map(({ label, colour }) => {
    const swatch = element("i");
    swatch.style.background = colour;
    return element("li", swatch, label);
  });
  byId("map-key").replaceChildren(...entries);
}
