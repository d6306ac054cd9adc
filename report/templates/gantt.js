// The Gantt chart. Times are in ms from the horizon's start, and only the bars in view go to Vega.
// It is drawn twice: once with only its axis, which stays in view, and once with only its rows, which scroll.
async function timeline(section, chart, data) {
  const SHORTEST_MS = 5000, FIRST_MS = 3 * 3600e3, ZOOM = 3, ROW_PX = 22, AXIS_PX = 24;
  const [select, slider, output, frame, empty] = ["select", "input", "output", ".gantt", ".empty"]
    .map((selector) => section.querySelector(selector));
  const sized = { ...chart, width: 100, height: 1, autosize: { type: "none" } };
  const { view: axis } = await draw(section.querySelector(".axis"), sized);
  const { view } = await draw(section.querySelector(".rows"), sized, "canvas");
  let rows = [], shown = [], starts = [], margin_px = 0, grip = null;
  let left = 0, width = Math.min(FIRST_MS, data.length_ms);

  function choose() {
    rows = listGanttRows(data, Number(select.value));
    starts = rows.flatMap(({ bars }) => bars).filter((bar) => bar.count).map((bar) => bar.start).sort((a, b) => a - b);
    margin_px = labelWidth(rows.map(({ label }) => label)) + 10;
    leaveRoom(frame, margin_px);
    frame.parentElement.scrollTop = 0;
    return ganttRowsIn(data, rows, left, left + width, []).length ? show() : next();
  }

  function show() {
    left = clamp(left, 0, data.length_ms - width);
    const stretch = [data.start_ms + left, data.start_ms + left + width];
    Object.assign(slider, { max: data.length_ms - width, value: left, disabled: width >= data.length_ms });
    output.textContent = `${utcText(stretch[0]).slice(0, 19)} to ${utcText(stretch[1]).slice(5, 19)} UTC`;

    const inView = ganttRowsIn(data, rows, left, left + width, grip ? shown : []); // rows hold still under a drag
    shown = inView.map(({ row }) => row);
    empty.hidden = shown.length > 0;
    const labels = shown.map(({ label }) => label);
    frame.ariaLabel = `Rows: ${labels.join(", ")}`;
    view.signal("labels", labels).height(Math.max(ROW_PX * shown.length, 1));
    view.data("bars", inView.flatMap(({ row: { label }, bars }) => bars.map((bar) => ({
      ...bar, label, from: data.start_ms + bar.at, to: data.start_ms + bar.at + bar.ms, tip: ganttTip(data, label, bar),
    }))));
    return Promise.all([[axis, AXIS_PX], [view, 0]].map(([each, top]) => each
      .padding({ left: margin_px, top, right: 2, bottom: 0 })
      .width(frame.clientWidth - margin_px - 2)
      .signal("stretch", stretch)
      .resize()
      .runAsync()));
  }

  // Puts the first step that starts beyond the view near its left edge, and goes round at the end.
  function next() {
    left = (starts.find((start) => start > left + width) ?? starts[0]) - width / 10;
    return show();
  }

  // Zooming in keeps the step nearest the middle in view, as most of the time nothing happens.
  function zoom(factor) {
    const middle = left + width / 2, gap = (start) => Math.abs(start - middle);
    const nearest = starts.reduce((best, start) => (gap(start) < gap(best) ? start : best));
    const centre = factor < 1 && gap(nearest) < width / 2 ? nearest : middle;
    width = Math.min(Math.max(width * factor, SHORTEST_MS), data.length_ms);
    left = centre - width / 2;
    return show();
  }

  function release() {
    const hasMoved = grip && grip.left !== left;
    grip = null;
    if (hasMoved) show();
  }

  const actions = { in: () => zoom(1 / ZOOM), out: () => zoom(ZOOM), next };
  for (const button of section.querySelectorAll("button")) button.onclick = actions[button.name];
  select.onchange = choose;
  slider.oninput = () => { left = slider.valueAsNumber; show(); };
  frame.onpointerdown = (event) => { grip = { x: event.clientX, left }; };
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);
  addEventListener("pointermove", (event) => {
    if (!grip) return;
    left = grip.left - (event.clientX - grip.x) * width / view.width();
    show();
  });
  addEventListener("resize", show);
  await choose();
}
