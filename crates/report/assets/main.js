// Starts the page, and redraws it for other units, another width or paper.

setUpProfiles();
setUpScenarios();
setUpMap();
setUpHistories();

for (const button of document.querySelectorAll("[data-system]")) {
  button.addEventListener("click", () => {
    showUnits(button);
    redrawFigures();
  });
}

let pageWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth === pageWidth) return;
  pageWidth = innerWidth;
  redrawFigures();
});

// The margins of printed pages show these, in place of the browser's own, which names the page's folder.
const { job } = document.querySelector("header").dataset;
for (const [name, text] of Object.entries({ title: document.title, job })) {
  document.documentElement.style.setProperty(`--${name}`, `"${CSS.escape(text.length > 70 ? `${text.slice(0, 69)}…` : text)}"`);
}

// Plots keep their size in pixels, so they are drawn again at the paper's width before printing.
addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  redrawFigures({ all: true });
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  redrawFigures();
});
byId("print").addEventListener("click", () => print());

document.body.classList.add("ready");
