// The case's units, and those of the other system. Values come in SI, and are converted where they are shown.

/** 0 for the case's units, 1 for the others. */
let system = 0;

/** How a stored unit is shown now. `pressure` stands for a gauge pressure head. */
function shown(unit) {
  const [name, size, decimals] = Object.hasOwn(data.units, unit) ? data.units[unit][system] : [unit, 1, null];
  return { name, size, decimals };
}

/** What to call an axis of pressure, which may be shown as a head. */
const pressureTitle = () => (shown("pressure").name === shown("m").name ? "Pressure head" : "Pressure");

/** Values in the unit now shown; what is missing becomes a gap in the line. */
function converted(values, unit) {
  const { size } = shown(unit);
  return Array.from(values, (value) => (Number.isFinite(value) ? value / size : null));
}

/** A value with its unit: lengths and pressures to fixed decimals, the rest to four figures. */
function quantity(value, unit) {
  const { name, size, decimals } = shown(unit);
  const scaled = value / size;
  const number = decimals !== null ? scaled.toFixed(decimals) : String(Math.abs(scaled) < 1000 ? Number(scaled.toPrecision(4)) : Math.round(scaled));
  return `${number.replace(/^-(?=[0.]*$)/, "").replace(/^-/, "−")}\u00a0${name}`.trim();
}

/** Swaps every quantity in the text and tables for its twin, unless `button` is pressed already. */
function showUnits(button) {
  if (button.getAttribute("aria-pressed") === "true") return;
  system = 1 - system;
  for (const span of document.querySelectorAll("[data-other]")) {
    [span.textContent, span.dataset.other] = [span.dataset.other, span.textContent];
  }
  for (const each of document.querySelectorAll("[data-system]")) each.setAttribute("aria-pressed", each === button);
}
