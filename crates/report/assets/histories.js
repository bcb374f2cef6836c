// Values against time. All these plots zoom together.

let timeRange = null;

function drawHistory(target, chart) {
  const traces = chart.traces.map((trace, index) => {
    const [x, y] = [Array.from(trace.time), converted(trace.value, chart.unit)];
    if (trace.colour === null) {
      const marker = { color: INK, size: 3.5 };
      return line(trace.name, x, y, { color: INK, width: 1 }, x.length < 2000 && { mode: "markers", marker });
    }
    const style = { color: PALETTE[trace.colour % PALETTE.length], width: 1.6 };
    // A line that would hide an earlier one, as a vessel's does a pump's delivery, is dashed.
    const isTwin = ({ value }) => value.length === trace.value.length && value.every((each, at) => each === trace.value[at]);
    if (chart.traces.slice(0, index).some(isTwin)) style.dash = "5px,5px";
    return line(trace.name, x, y, style, x.length === 1 && { mode: "markers" });
  });
  const values = chart.traces.flatMap((trace) => extent(trace.value));
  const end = Math.max(...chart.traces.map((trace) => trace.time.at(-1) ?? 0));
  const noise = ["m", "pressure"].includes(chart.unit) ? 0.1 : 1e-2 * Math.abs(values[0]);
  // The caption names a device, and its narrow plot has no room to spare.
  const bare = target.closest(".pairs") && traces.length === 1;
  return plot(target, traces, {
    ...(bare && { showlegend: false, margin: { l: 52, r: 12, t: 12, b: 44 } }),
    xaxis: { ...axis("Time", "s"), range: timeRange?.slice() ?? [0, end || 1] },
    yaxis: { ...axis(chart.unit === "pressure" ? pressureTitle() : chart.quantity, chart.unit), ...atLeast(noise, values, chart.unit) },
  });
}

function setUpHistories() {
  const targets = [...document.querySelectorAll("[data-chart]")];
  const draw = (target) => drawHistory(target, data.charts[target.dataset.chart]);
  const follow = (source, change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
    timeRange = change["xaxis.autorange"] ? null : [...source.layout.xaxis.range];
    for (const target of targets) if (target !== source && target.data) draw(target);
  };
  for (const target of targets) {
    addFigure(target, () => {
      const first = !target.data;
      draw(target);
      if (first) target.on("plotly_relayout", (change) => follow(target, change));
    });
  }
}
