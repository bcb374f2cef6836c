// Envelopes of head and of pressure along a route.

/** A layer's points along a route, with a gap where the layer lacks a pipe. */
function stations(layer, legs) {
  const found = [];
  let start = 0;
  for (const { pipe, reversed } of routeIn(layer, legs)) {
    const points = pointsOf(layer, pipe);
    const length = pipes.length[pipe];
    if (!points.length) found.push({ distance: start, pipe });
    for (const point of reversed ? points.reverse() : points) {
      const x = layer.x[point];
      found.push({ distance: start + (reversed ? length - x : x), pipe, point });
    }
    start += length;
  }
  return found;
}

function along(layer, legs, unit = "m") {
  const found = stations(layer, legs);
  const x = converted(found.map((station) => station.distance), "m");
  const values = (read) => found.map(({ point, pipe }) => (point === undefined ? NaN : read(point, pipe)));
  const trace = (name, read, style, more) => line(name, x, converted(values(read), unit), style, more);
  const labels = (read) => ({
    text: found.map(({ point, pipe }) => (point === undefined ? "" : plain(read(point, pipe)))),
    hovertemplate: "%{y} · %{text}",
  });
  return { values, trace, labels };
}

const unitOf = (column) => (column === "head" ? "m" : "pressure");

/** The highest and lowest line of every layer, for the columns `${column}Max` and `${column}Min`. */
function envelopeTraces(legs, column, noun) {
  return data.layers.flatMap((layer, index) => {
    const { trace, labels } = along(layer, legs, unitOf(column));
    const side = (end, name, style, more) => {
      const causes = layer.causes?.[column + end];
      const cause = causes && labels((point) => scenarioName(causes[point]));
      return trace(name, (point) => layer[column + end][point], style, { ...cause, ...more });
    };
    if (data.layers.length === 1) {
      const band = { fill: "tonexty", fillcolor: "rgba(31,102,176,0.07)" };
      return [
        side("Max", `Highest ${noun}`, { color: HIGH, width: 2 }),
        side("Min", `Lowest ${noun}`, { color: LOW, width: 2 }, band),
      ];
    }
    const color = PALETTE[index % PALETTE.length];
    return [
      side("Max", `${layer.name}: highest`, { color, width: 2 }),
      side("Min", `${layer.name}: lowest`, { color, width: 2, dash: "6px,3px" }),
    ];
  });
}

/** The rating, the allowed lowest pressure and the vapour line, measured from `datum(point)`. */
function limitTraces(legs, datum, column) {
  const layer = data.layers[0];
  const { values, trace } = along(layer, legs, unitOf(column));
  const [low, high] = extent(
    data.layers.flatMap((each) => {
      const { values } = along(each, legs);
      return ["Min", "Max"].flatMap((end) => values((point) => each[column + end][point]));
    }),
  );
  const limits = [
    ["Rating", (pipe) => pipes.rating[pipe], { color: "#7a1f12", dash: "10px,3px,2px,3px" }],
    ["Lowest allowed", (pipe) => pipes.lowestAllowed[pipe], { color: "#b07a00", dash: "6px,3px" }],
    ["Vapour pressure", () => data.vapourHead, { color: "#8250a8", dash: "2px,3px" }],
  ];
  return limits.flatMap(([name, limit, style]) => {
    const read = (point, pipe) => datum(point) + limit(pipe);
    const [lowest] = extent(values(read));
    if (lowest === Infinity) return [];
    // A rating far above everything would flatten the plot; a click on the legend brings it in.
    const visible = lowest > high + 4 * (high - low) + 50 ? "legendonly" : true;
    return [trace(name, read, { width: 1.4, ...style }, { visible })];
  });
}

/** The names of the nodes on a route, as many as there is room for. */
function nodeLabels(target, legs) {
  const total = legs.reduce((sum, leg) => sum + pipes.length[leg.pipe], 0);
  const stops = [{ node: startOf(legs[0]), distance: 0 }];
  for (const leg of legs) {
    stops.push({ node: endOf(leg), distance: stops.at(-1).distance + pipes.length[leg.pipe] });
  }
  const label = ({ node }) => shortened(nodes.id[node]);
  const width = (stop) => ((label(stop).length * 7 + 16) / (target.clientWidth - 80)) * total;
  const last = stops.pop();
  const kept = [stops.shift()];
  let taken = width(kept[0]);
  for (const stop of stops) {
    const half = width(stop) / 2;
    if (stop.distance - half < taken || stop.distance + half > total - width(last)) continue;
    kept.push(stop);
    taken = stop.distance + half;
  }
  kept.push(last);
  const x = converted(kept.map((stop) => stop.distance), "m");
  return {
    annotations: kept.map((stop, index) => ({
      text: plain(label(stop)),
      x: x[index],
      xanchor: index === 0 ? "left" : stop === last ? "right" : "center",
      y: 1,
      yref: "paper",
      yanchor: "top",
      showarrow: false,
      font: { size: 11, color: "#5b6875" },
    })),
    shapes: x.slice(1, -1).map((at) => {
      const style = { color: "#c9d1d9", width: 1, dash: "dot" };
      return { type: "line", layer: "below", x0: at, x1: at, yref: "paper", y0: 0, y1: 0.94, line: style };
    }),
  };
}

const shortened = (id) => (id.length > 22 ? `${id.slice(0, 21)}…` : id);

function plotProfile(target, legs, [title, unit], traces) {
  const visible = traces.filter((trace) => trace.visible !== "legendonly");
  const [low, high] = extent(visible.flatMap((trace) => trace.y));
  const span = Math.max(high - low, 1 / shown(unit).size);
  // The room at the top is for the nodes' names.
  const yaxis = { ...axis(title, unit), range: [low - 0.05 * span, high + 0.17 * span] };
  const xaxis = { ...axis("Distance along the route", "m"), range: extent(traces.flatMap((trace) => trace.x)) };
  return plot(target, traces, { xaxis, yaxis, ...nodeLabels(target, legs) });
}

function drawHeadProfile(target, legs, beneath = []) {
  const layer = data.layers[0];
  const { trace, labels } = along(layer, legs);
  const elevation = (point) => layer.elevation[point];
  const steady = { color: "#14502f", width: 1.5, dash: "6px,3px" };
  return plotProfile(target, legs, ["Head", "m"], [
    ...beneath,
    ...envelopeTraces(legs, "head", "head"),
    trace("Steady head", (point) => layer.headInitial[point], steady),
    trace("Pipe", elevation, { color: "#4a4038", width: 3 }, labels((_, pipe) => pipes.id[pipe])),
    ...limitTraces(legs, elevation, "head"),
  ]);
}

function drawPressureProfile(target, legs) {
  const { trace, labels } = along(data.layers[0], legs, "pressure");
  const names = labels((_, pipe) => pipes.id[pipe]);
  return plotProfile(target, legs, [pressureTitle(), "pressure"], [
    ...envelopeTraces(legs, "pressure", "pressure"),
    trace("Atmosphere", () => 0, { color: "#4a4038", width: 1 }, names),
    ...limitTraces(legs, () => 0, "pressure"),
  ]);
}
