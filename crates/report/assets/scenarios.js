// The extreme pressures of a sweep's scenarios, side by side.

const scenarioName = (index) => `scenario ${data.scenarios.name[index]}`;

function drawScenarios(target) {
  const { name, highest, lowest, swept } = data.scenarios;
  const [key, values] = swept ?? ["Scenario", name.map((_, index) => index + 1)];
  const order = [...name.keys()].sort((a, b) => values[a] - values[b]);
  const x = order.map((index) => values[index]);
  const trace = (label, heads, color) =>
    line(label, x, converted(order.map((index) => heads[index]), "pressure"), { color, width: 1.5 }, {
      mode: swept ? "lines+markers" : "markers",
      marker: { color, size: name.length > 100 ? 4 : 8 },
      text: order.map((index) => plain(scenarioName(index))),
      hovertemplate: "%{y} · %{text}",
    });
  const ticks = !swept && name.length <= 24 && { tickvals: x, ticktext: name.map(shortened).map(plain) };
  return plot(target, [trace("Highest pressure", highest, HIGH), trace("Lowest pressure", lowest, LOW)], {
    xaxis: { ...axis(key, ""), ...ticks },
    yaxis: axis(pressureTitle(), "pressure"),
  });
}

function setUpScenarios() {
  const target = byId("scenario-extremes");
  if (target) addFigure(target, () => drawScenarios(target));
}
