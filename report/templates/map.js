// The map: joins its camera, its clock and its controls, and paints a frame whenever one of them has changed.
async function map(section, _, data) {
  const BUTTON_ZOOM = 2, MOUSE_REACH_PX = 9, FINGER_REACH_PX = 18;
  const frame = section.querySelector(".world"), [below, above] = frame.querySelectorAll("canvas");
  const [tip, output] = [".tip", "output"].map((selector) => section.querySelector(selector));
  const control = (name) => section.querySelector(`[name=${name}]`);
  let chosen = null, journey = null, pointer = null, regions = [], things = [], hasMoved = true, request = null;

  const repaint = () => { request ??= requestAnimationFrame(paint); };
  const camera = makeCamera(frame, await loadProjections(), () => { hasMoved = true; repaint(); });
  const clock = makeClock(section, data, repaint);
  const tracks = makeTracks(data), panel = makeLoadPanel(section.querySelector("aside"), data);
  const earthPen = makePen(below, camera), pen = makePen(above, camera);

  function paint() {
    const { time_s, cycle } = clock;
    cancelAnimationFrame(request);
    request = null;
    if (hasMoved) regions = paintEarth(earthPen, camera, data);
    hasMoved = false;
    above.style.touchAction = camera.movesUpAndDown ? "none" : "pan-y"; // otherwise a finger scrolls the page
    pen.clear();
    const isProcessing = (satellite) => panel.share("processor", satellite, cycle) > 0;
    const isDimmed = Boolean(journey);
    const sky = paintSky(pen, camera, tracks, data, { time_s, cycle, chosen, isDimmed, isProcessing });
    things = [...(journey?.paint(pen, camera, time_s) ?? []), ...sky.things, ...regions];
    sky.labels();
    if (chosen !== null) panel.show(chosen, tracks.at(chosen, time_s), clock);
    const moment = utcText(data.start_ms + 1000 * time_s).slice(0, 19);
    output.textContent = `${moment} UTC · cycle ${cycle} · ${sky.links} link${sky.links === 1 ? "" : "s"}`;
    showTip();
  }

  // The nearest dot, or else a line, or else an area.
  function thingAt(at, reach_px = MOUSE_REACH_PX) {
    const away = ({ spot }) => (spot ? Math.hypot(spot[0] - at[0], spot[1] - at[1]) : Infinity);
    const near = things.filter((thing) => away(thing) <= reach_px).sort((a, b) => away(a) - away(b));
    return near.find((thing) => thing.isOnTop) ?? near[0]
      ?? things.find(({ line, area }) => (line ? pen.isOnLine(line, at) : area && pen.isInside(area, at)));
  }

  function showTip() {
    const thing = pointer && thingAt(pointer), [width, height] = camera.size;
    above.style.cursor = thing?.node < data.satellites || thing?.isOnTop ? "pointer" : "";
    tip.hidden = !thing;
    if (!thing) return;
    tip.textContent = thing.tip.join("\n");
    tip.style.left = `${clamp(pointer[0] + 12, 0, width - tip.offsetWidth)}px`;
    tip.style.top = `${pointer[1] + (pointer[1] < height / 2 ? 14 : -10 - tip.offsetHeight)}px`;
  }

  function choose(satellite) {
    chosen = satellite;
    control("satellite").value = satellite ?? "";
    panel.choose(satellite);
    repaint();
  }

  function onTap(spot, isFinger) {
    const thing = thingAt(spot, isFinger ? FINGER_REACH_PX : MOUSE_REACH_PX);
    pointer = thing?.spot ?? spot;
    if (thing?.isOnTop) clock.set(thing.time_s);
    else choose(thing?.node < data.satellites ? thing.node : null);
  }

  function showJourney(choice) {
    journey = choice && makeJourney(choice, tracks, data);
    section.classList.toggle("with-journey", Boolean(journey));
    if (!journey) return repaint();
    clock.pause();
    clock.set(journey.start_s);
    journey.fit(camera);
  }

  watchGestures(above, camera, { onTap, onPoint: (spot) => { pointer = spot; showTip(); } });
  control("in").onclick = () => camera.zoomBy(BUTTON_ZOOM);
  control("out").onclick = () => camera.zoomBy(1 / BUTTON_ZOOM);
  control("reset").onclick = camera.reset;
  control("close").onclick = () => choose(null);
  control("globe").onclick = () => {
    camera.setGlobe(!camera.isGlobe);
    control("globe").ariaPressed = camera.isGlobe;
    journey?.fit(camera);
  };
  control("satellite").onchange = ({ target }) => {
    choose(target.value === "" ? null : Number(target.value));
    if (chosen !== null) camera.centreOn(tracks.at(chosen, clock.time_s));
  };
  document.addEventListener("journey", ({ detail }) => showJourney(detail));
  new ResizeObserver(() => {
    camera.measure();
    paint(); // at once, or the old picture would show stretched
  }).observe(frame);

  camera.measure();
  camera.reset();
  clock.set(data.first_s);
}
