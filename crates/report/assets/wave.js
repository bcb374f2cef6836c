// The profile section: the choice of route, and the wave that plays on it.

const FRAMES_A_SECOND = 20;

function setUpProfiles() {
  const [heads, pressures] = [byId("head-profile"), byId("pressure-profile")];
  if (!heads) return;
  const [play, slider, clock] = ["play", "frame", "clock"].map(byId);
  const water = byId("water-profile");
  let route = data.routes[0];
  let timer = null;

  const frame = () => Number(slider.value);
  const waveHeads = () => {
    const count = route.wave.distance.length;
    return converted(route.wave.head.subarray(frame() * count, (frame() + 1) * count), "m");
  };
  const showClock = () => {
    clock.textContent = `t = ${quantity(route.wave.time[frame()], "s")}`;
    if (water) byId("water-time").textContent = clock.textContent;
  };
  if (route.wave?.water) Object.assign(slider, { max: route.wave.time.length - 1, value: fullestFrame(route.wave) });
  const showFrame = () => {
    showClock();
    Plotly.restyle(heads, { y: [waveHeads()] }, 0);
    if (route.wave.water) showWater(water, route.wave, frame());
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  const advance = () => {
    slider.value = frame() + 1;
    showFrame();
    if (slider.value === slider.max) stop();
  };

  const drawHeads = () => {
    byId("player").hidden = !route.wave;
    if (!route.wave) return drawHeadProfile(heads, route.legs);
    slider.max = route.wave.time.length - 1;
    showClock();
    // A still page has no clock beside the line, so the line is left off paper.
    const visible = !document.body.classList.contains("printing");
    const x = converted(route.wave.distance, "m");
    const wave = line("Head at time t", x, waveHeads(), { color: "#2bbfd4", width: 3.5 }, { visible, legendrank: 2000 });
    return drawHeadProfile(heads, route.legs, [wave]);
  };
  addFigure(heads, drawHeads);
  if (water) {
    addFigure(water, () => {
      water.parentElement.hidden = !route.wave?.water;
      return route.wave?.water && drawWater(water, route, frame());
    });
  }
  addFigure(pressures, () => drawPressureProfile(pressures, route.legs));
  // On paper no other route can be chosen, so each has a figure of its own.
  for (const figure of document.querySelectorAll("[data-route]")) {
    const [other, target] = [data.routes[figure.dataset.route], figure.querySelector(".plot")];
    addFigure(target, () => {
      figure.hidden = other === route || !document.body.classList.contains("printing");
      if (!figure.hidden) drawPressureProfile(target, other.legs);
    });
  }

  slider.addEventListener("input", () => {
    stop();
    showFrame();
  });
  play.addEventListener("click", () => {
    if (timer) return stop();
    if (slider.value === slider.max) slider.value = 0;
    play.textContent = "Pause";
    timer = setInterval(advance, 1000 / FRAMES_A_SECOND);
  });
  addEventListener("beforeprint", stop);
  byId("route")?.addEventListener("change", ({ target }) => {
    stop();
    route = data.routes[target.selectedIndex];
    for (const name of document.querySelectorAll(".route-name")) name.textContent = route.name;
    redrawFigures();
  });
}
