// The look that all plots share, and the list of figures to redraw for new units or a new width.

const INK = "#1c2733";
const HIGH = "#c2402a";
const LOW = "#1f66b0";
// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];

/** Plotly reads tags, entities and `%{…}` in any label, so text from a case goes through this. */
function plain(text) {
  return text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function axis(title, unit) {
  const { name } = shown(unit);
  return {
    title: { text: plain(name ? `${title} (${name})` : title), standoff: 8 },
    gridcolor: "#e7ebef",
    linecolor: "#8794a1",
    mirror: true,
    zeroline: false,
    ticks: "outside",
    tickcolor: "#8794a1",
    ticklen: 4,
    exponentformat: "none",
    separatethousands: true,
    hoverformat: ".5~r",
    automargin: true,
  };
}

/** Widens an axis whose values barely move, so that rounding noise does not look like a surge. */
function atLeast(noise, values, unit) {
  // Plotly garbles ticks that are less than a millionth apart.
  const span = Math.max(noise, 2e-5 * shown(unit).size);
  const [low, high] = extent(values);
  if (!(high - low < span)) return {};
  return { range: converted([(low + high - span) / 2, (low + high + span) / 2], unit) };
}

function line(name, x, y, style, more) {
  return { type: "scatter", mode: "lines", name: plain(name), x, y, line: style, hoverinfo: "x+y+name", ...more };
}

function plot(target, traces, layout) {
  const narrow = target.clientWidth < 520;
  const common = {
    width: target.clientWidth,
    height: target.clientHeight,
    font: { family: getComputedStyle(document.body).fontFamily, size: narrow ? 11 : 12, color: INK },
    margin: { l: narrow ? 48 : 64, r: 12, t: 28, b: 44 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    hoverlabel: { namelength: -1, bgcolor: "#ffffff", bordercolor: "#c9d1d9" },
    // A finger on a plot should scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    modebar: { orientation: "v", bgcolor: "rgba(255,255,255,0.85)", color: "#8794a1" },
  };
  const config = {
    displaylogo: false,
    showTips: false,
    // The default would go back to the zoom at which a plot was last drawn.
    doubleClick: "autosize",
    modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
    toImageButtonOptions: { filename: "figure", scale: 2 },
  };
  return Plotly.react(target, traces, { ...common, ...layout }, config);
}

// Drawing hundreds of plots would stall the page. A few are drawn at once, some dozens in spare
// moments, and the rest when they come near.
const DRAWN_AT_ONCE = 8;
const DRAWN_SOON = 48;
const figures = new Map();
const approaching = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      const figure = figures.get(target);
      if (isIntersecting && !figure.drawn) drawFigure(figure);
    }
  },
  { rootMargin: "600px" },
);

function drawFigure(figure) {
  figure.drawn = true;
  figure.draw();
}

function addFigure(target, draw) {
  const figure = { draw, drawn: false };
  figures.set(target, figure);
  if (figures.size <= DRAWN_AT_ONCE) return drawFigure(figure);
  if (figures.size <= DRAWN_SOON) setTimeout(() => figure.drawn || drawFigure(figure));
  approaching.observe(target);
}

function redrawFigures({ all } = {}) {
  for (const figure of figures.values()) if (all || figure.drawn) drawFigure(figure);
}
