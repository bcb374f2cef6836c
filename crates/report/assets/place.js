// The panel under the map that shows the node or pipe that was picked.

function pressureText(head) {
  return `${quantity(head, "m")} (${quantity(head * data.specificWeight, "Pa")})`;
}

/** The rows for one layer's extremes over some of its points. */
function extremeRows(layer, points, column, datum = () => 0) {
  if (!points.length) return [];
  const prefix = data.layers.length > 1 ? `${layer.name}: ` : "";
  const rows = [["Max", "Highest", 1], ["Min", "Lowest", -1]].map(([end, word, sign]) => {
    const read = (point) => layer[column + end][point] - datum(point);
    const worst = points.reduce((a, b) => (sign * read(b) > sign * read(a) ? b : a));
    const causes = layer.causes?.[column + end];
    const cause = causes ? `, in ${scenarioName(causes[worst])}` : "";
    return [`${prefix}${word} pressure`, pressureText(read(worst)) + cause];
  });
  const cavity = extent(points.map((point) => layer.cavity?.[point]))[1];
  return cavity > 0 ? [...rows, [`${prefix}Largest cavity`, quantity(cavity, "m3")]] : rows;
}

function pipeRows(pipe) {
  const given = (name, value, show) => (Number.isFinite(value) ? [[name, show(value)]] : []);
  return [
    ...data.layers.flatMap((layer) => extremeRows(layer, pointsOf(layer, pipe), "pressure")),
    ...given("Rating", pipes.rating[pipe], pressureText),
    ["Joins", `${nodes.id[pipes.from[pipe]]} to ${nodes.id[pipes.to[pipe]]}`],
    ["Length", quantity(pipes.length[pipe], "m")],
    ...given("Bore", pipes.diameter[pipe], (value) => quantity(value, "diameter")),
    ...given("Wave speed", pipes.waveSpeed[pipe], (value) => quantity(value, "m/s")),
    ...given("Steady discharge", pipes.discharge[pipe], (value) => quantity(value, "m3/s")),
  ];
}

function nodeRows(node) {
  const elevation = nodes.elevation[node];
  const extremes = data.layers.flatMap((layer) => {
    const atNodes = { name: layer.name, ...layer.nodes };
    if (Number.isFinite(atNodes.headMax?.[node])) return extremeRows(atNodes, [node], "head", () => elevation);
    // Without the node's own envelope, the ends of its pipes share its head.
    const links = spanningTree().links[node].filter((link) => link.pipe !== null);
    const ends = links.map((link) => pointsOf(layer, link.pipe).at(link.reversed ? -1 : 0));
    return extremeRows(layer, ends.filter((point) => point !== undefined), "head", () => elevation);
  });
  const steady = data.layers[0].nodes?.headInitial[node];
  const here = devices.filter(({ from, to }) => from === node || to === node);
  return [
    ...extremes,
    ...(Number.isFinite(steady) ? [["Steady pressure", pressureText(steady - elevation)]] : []),
    ["Elevation", quantity(elevation, "m")],
    ...here.map((device) => ["Device", `${device.id} (${device.kind})`]),
  ];
}

/** The pressure histories of the probes at a place, as one chart. */
function historyAt({ node, pipe }) {
  const charts = data.charts.filter((chart) => chart.unit === "pressure");
  const isHere = ({ place }) => place && (pipe === undefined ? place.node === node : place.pipe === pipe);
  const traces = charts.flatMap((chart) => chart.traces.filter(isHere));
  return traces.length ? { ...charts[0], traces } : null;
}

function showPlace(place) {
  const { node, pipe, legs } = place;
  const isPipe = pipe !== undefined;
  byId("place").hidden = false;
  byId("place-name").textContent = isPipe ? `Pipe ${pipes.id[pipe]}` : `Node ${nodes.id[node]}`;
  const rows = isPipe ? pipeRows(pipe) : nodeRows(node);
  byId("place-facts").replaceChildren(
    ...rows.map(([name, value]) => element("div", element("dt", name), element("dd", value))),
  );
  const history = historyAt(place);
  byId("place-history").hidden = !history;
  if (history) drawHistory(byId("place-history"), history);
  byId("place-profile").hidden = !legs.length;
  if (legs.length) drawPressureProfile(byId("place-profile"), legs);
}
