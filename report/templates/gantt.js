// The Gantt chart. Times are in ms from the horizon's start, and only the bars in view go to Vega.
async function timeline(section, chart, data) {
  const SHORTEST_MS = 5000, FIRST_MS = 3 * 3600e3, ZOOM = 3, ROW_PX = 24;
  const [select, frame, slider, output] = section.querySelectorAll("select, .chart, input, output");
  const { view } = await draw(section, chart, "canvas");
  const utc = (ms) => new Date(data.start_ms + ms).toISOString().slice(0, 23).replace("T", " ");
  let bars = [], starts = [], left = 0, width = Math.min(FIRST_MS, data.length_ms);

  function describe({ from, to, core }, node) {
    if (core >= 0) return [0, `Core ${core}`];
    if (to === node) return [1, `From ${data.names[from]}`];
    return to < data.satellites ? [2, `To ${data.names[to]}`] : [3, `Down to ${data.names[to]}`];
  }

  function choose() {
    const node = Number(select.value);
    const lanes = data.lanes.filter((lane) => lane.from === node || lane.to === node)
      .map((lane) => [...describe(lane, node), lane]).sort((a, b) => a[0] - b[0]);
    bars = lanes.flatMap(([, label, lane], row) => [
      ...lane.contacts.map(([start, ms]) => ({ row, label, start, ms, kind: "Contact", shade: 1 })),
      ...lane.bookings.map(([start, ms, booking, antenna]) => (
        { row, label, start, ms, kind: "Booking", booking, antenna, shade: 0.75 })),
      ...lane.bars.map(([start, ms, kind, first, count, topic], i) => (
        { row, label, start, ms, kind: data.kinds[kind], first, count, topic, shade: i % 2 ? 0.7 : 1 })),
    ]);
    starts = bars.filter((bar) => bar.count).map((bar) => bar.start).sort((a, b) => a - b);
    view.signal("labels", lanes.map(([, label]) => label)).height(ROW_PX * lanes.length);
    return inView().some((bar) => bar.count) ? show() : next();
  }

  function inView() {
    const laps = data.periodic ? [0, -data.length_ms] : [0];
    return laps.flatMap((lap) => bars
      .filter((bar) => bar.start + lap <= left + width && bar.start + lap + bar.ms >= left)
      .map((bar) => ({ ...bar, from: data.start_ms + bar.start + lap, to: data.start_ms + bar.start + lap + bar.ms })));
  }

  function tip({ label, kind, start, ms, first, count, topic, booking, antenna }) {
    const services = count ? { Services: count > 1 ? `${first} to ${first + count - 1}` : `${first}` } : {};
    const [product, stage] = data.topics[topic] ?? [];
    const about = { ...(product && { Product: product }), ...(stage && { Stage: stage }) };
    const what = kind === "Booking" ? { What: `Booking ${booking}`, ...(antenna >= 0 && { Antenna: antenna }) } : { What: kind };
    return { Row: label, ...what, ...about, ...services, Start: utc(start), End: utc(start + ms), Seconds: ms / 1000 };
  }

  function show() {
    left = Math.max(0, Math.min(left, data.length_ms - width));
    Object.assign(slider, { max: data.length_ms - width, value: left, disabled: width >= data.length_ms });
    output.textContent = `${utc(left).slice(0, 19)} to ${utc(left + width).slice(5, 19)} UTC`;
    view.data("bars", inView().map((bar) => ({ ...bar, tip: tip(bar) })));
    return view.signal("stretch", [data.start_ms + left, data.start_ms + left + width]).resize().runAsync();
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

  const actions = { in: () => zoom(1 / ZOOM), out: () => zoom(ZOOM), next };
  for (const button of section.querySelectorAll("button")) button.onclick = actions[button.name];
  select.onchange = choose;
  slider.oninput = () => { left = slider.valueAsNumber; show(); };
  let grip = null;
  frame.onpointerdown = (event) => { grip = { x: event.clientX, left }; };
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => { grip = null; });
  addEventListener("pointermove", (event) => {
    if (!grip) return;
    left = grip.left - (event.clientX - grip.x) * width / view.width();
    show();
  });
  await choose();
}
