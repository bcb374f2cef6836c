// The water inside pipes that run part full: its surface, the air above it, and the piezometric line.

/** Air whose gauge pressure head is beyond this is drawn as a pocket, m. */
const TRAPPED = 0.01;
/** The tallest section is drawn at least this share of the route's rise high. */
const LEAST_BORE = 0.12;

/** The whole factor by which sections are drawn too tall. */
function exaggerationOf({ floor, crown }) {
  const tallest = extent(crown.map((top, at) => top - floor[at]))[1];
  const rise = extent(floor)[1] - extent(floor)[0];
  return tallest > 0 ? Math.max(1, Math.round((LEAST_BORE * rise) / tallest)) : 1;
}

/** The frame in which the water stands highest along the route. A dry pipe at the start shows nothing. */
function fullestFrame({ time, distance: { length }, water: { level } }) {
  const sums = Array.from(time, (_, frame) => level.subarray(frame * length, (frame + 1) * length).reduce((a, b) => a + b, 0));
  return Math.max(sums.indexOf(extent(sums)[1]), 0);
}

/** The closed outlines between `low` and `high`, wherever `holds`, with gaps between them. */
function bands(distance, low, high, holds) {
  const [x, y] = [[], []];
  for (let start = 0; start < distance.length; start++) {
    if (!holds(start)) continue;
    let end = start;
    while (end + 1 < distance.length && holds(end + 1)) end++;
    // A band reaches to the next station on either side, where it has thinned to nothing.
    const run = [];
    for (let at = Math.max(start - 1, 0); at <= Math.min(end + 1, distance.length - 1); at++) run.push(at);
    const back = run.toReversed();
    x.push(...run.map((at) => distance[at]), ...back.map((at) => distance[at]), NaN);
    y.push(...run.map((at) => (holds(at) ? high : low)(at)), ...back.map(low), NaN);
    start = end;
  }
  return { x: converted(x, "m"), y: converted(y, "m") };
}

/** The water, the pockets and the piezometric line in one frame, each as `{x, y}`. */
function waterShapes({ distance, water }, frame) {
  const [stretch, first] = [exaggerationOf(water), frame * distance.length];
  const floor = (at) => water.floor[at];
  const bore = (at) => water.crown[at] - floor(at);
  const crown = (at) => floor(at) + stretch * bore(at);
  const filled = (at) => water.filled[first + at];
  const surface = (at) => floor(at) + stretch * bore(at) * filled(at);
  const level = (_, at) => {
    if (filled(at) <= 0) return NaN;
    const above = water.level[first + at] - floor(at);
    return floor(at) + above + (stretch - 1) * Math.max(0, water.open[at] ? above : Math.min(above, bore(at)));
  };
  const isPocket = (at) => filled(at) < 1 && Math.abs(water.air[first + at]) > TRAPPED;
  return [
    bands(distance, floor, surface, (at) => filled(at) > 0),
    bands(distance, surface, crown, isPocket),
    { x: converted(distance, "m"), y: converted(Array.from(distance, level), "m") },
  ];
}

function drawWater(target, { legs, wave }, frame) {
  const { floor, crown, open, level } = wave.water;
  const [stretch, x] = [exaggerationOf(wave.water), converted(wave.distance, "m")];
  const [water, pockets, piezometric] = waterShapes(wave, frame);
  const area = (name, shape, fillcolor) => line(name, shape.x, shape.y, { width: 0 }, { fill: "toself", fillcolor, hoverinfo: "skip" });
  const tops = Array.from(crown, (top, at) => floor[at] + stretch * (top - floor[at]));
  const top = (name, isOpen, style) => {
    const y = converted(tops.map((value, at) => (Boolean(open[at]) === isOpen ? value : NaN)), "m");
    return y.some(Number.isFinite) ? [line(name, x, y, { color: "#4a4038", ...style }, { hoverinfo: "skip" })] : [];
  };
  const traces = [
    area("Water", water, "rgba(43,140,212,0.55)"),
    area("Trapped air", pockets, "rgba(230,159,0,0.55)"),
    line("Piezometric line", piezometric.x, piezometric.y, { color: HIGH, width: 1.6 }, stretch > 1 ? { hoverinfo: "skip" } : {}),
    line("Floor", x, converted(floor, "m"), { color: "#4a4038", width: 2.5 }),
    ...top("Crown", false, { width: 1.5 }),
    ...top("Banks", true, { width: 1, dash: "2px,3px" }),
  ];
  // A surge far above the pipe would flatten it; the profile of head shows that whole.
  const [low, high] = [extent(floor)[0], extent(tops)[1]];
  const highest = Math.min(Math.max(high, extent(level)[1]), 2 * high - low);
  const range = converted([low - 0.05 * (highest - low), highest + 0.14 * (highest - low)], "m");
  const title = stretch > 1 ? `Elevation, bore × ${stretch}` : "Elevation";
  const xaxis = { ...axis("Distance along the route", "m"), range: extent(x) };
  return plot(target, traces, { xaxis, yaxis: { ...axis(title, "m"), range }, ...nodeLabels(target, legs) });
}

function showWater(target, wave, frame) {
  const shapes = waterShapes(wave, frame);
  return Plotly.restyle(target, { x: shapes.map((shape) => shape.x), y: shapes.map((shape) => shape.y) }, [0, 1, 2]);
}
