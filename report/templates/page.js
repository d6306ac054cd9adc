// Draws each section's chart. Users' names reach the page through textContent and Vega's data only.
const content = JSON.parse(document.getElementById("content").textContent);

function draw(section, chart, renderer = "svg") {
  return vegaEmbed(section.querySelector(".chart"), chart, { actions: false, renderer });
}

async function map(section, chart, data) {
  const frame = section.querySelector(".chart");
  const { view } = await draw(section, { ...chart, width: frame.clientWidth, height: frame.clientWidth / 2 });
  addEventListener("resize", () => view.width(frame.clientWidth).height(frame.clientWidth / 2).runAsync());
  const [button, slider, output] = section.querySelectorAll("button, input, output");
  const at = (satellite, sample) => [data.lon_decideg[satellite][sample] / 10, data.lat_decideg[satellite][sample] / 10];
  const shape = (type, coordinates) => ({ type: "Feature", geometry: { type, coordinates } });
  const replace = (name, rows) => view.data(name, rows);

  function show() {
    const cycle = slider.valueAsNumber, first = cycle * data.steps, busy = new Set(data.processing[cycle]);
    const tracks = [];
    for (let i = 0; data.track_stride && i < data.names.length; i += data.track_stride) {
      tracks.push(Array.from({ length: data.steps + 1 }, (_, step) => at(i, first + step)));
    }
    replace("tracks", [shape("MultiLineString", tracks)]);
    replace("satellites", data.names.map((name, i) => {
      const [lon, lat] = at(i, first + data.steps);
      return { name, lon, lat, busy: busy.has(i) };
    }));
    replace("links", data.links[cycle].map(([from, to, mb, ...ends]) => ({
      ...shape("LineString", [ends.slice(0, 2), ends.slice(2)]),
      name: `${data.nodes[from]} → ${data.nodes[to]}`,
      down: to >= data.satellites,
      mb,
    })));
    const time = new Date(data.start_ms + cycle * data.cycle_s * 1000).toISOString().slice(0, 19);
    const links = data.in_use[cycle];
    output.textContent =
      `Cycle ${cycle} · ${time.replace("T", " ").replace(/:00$/, "")} UTC · ${links} link${links === 1 ? "" : "s"} in use`;
    return view.runAsync();
  }

  let timer = null;
  button.onclick = () => {
    clearInterval(timer);
    timer = timer ? null : setInterval(() => {
      slider.value = (slider.valueAsNumber + 1) % data.in_use.length;
      show();
    }, 400);
    button.textContent = timer ? "Pause" : "Play";
  };
  slider.oninput = show;
  await show();
}

async function load(section, chart) {
  const { view } = await draw(section, chart, "canvas"); // too many cells for SVG
  section.onchange = (event) => view.signal("measure", event.target.value).runAsync();
}

async function route(section, chart, data) {
  const [select, steps, caption] = ["select", "tbody", "caption"].map((tag) => section.querySelector(tag));
  let drawn = null;
  select.onchange = async () => {
    const { story, remark, cycles, height, datasets } = data.choices[select.selectedIndex];
    steps.replaceChildren();
    for (const cells of story) {
      const row = steps.insertRow();
      for (const cell of cells) row.insertCell().textContent = cell;
    }
    caption.textContent = remark;
    drawn?.finalize();
    drawn = await draw(section, { ...chart, height, datasets, params: [{ name: "cycles", value: cycles }] });
  };
  await select.onchange();
}

async function battery(section, chart, data) {
  const { view } = await draw(section, chart, "canvas");
  const select = section.querySelector("select");
  select.onchange = () => {
    const { capacity_wh, reserve_wh, level_wh, shadow_pct } = data.choices[select.selectedIndex];
    view.data("levels", level_wh.map((wh, at) => ({ at, wh })));
    view.data("cycles", shadow_pct.map((shadow, at) => ({ at, to: at + 1, shadow, wh: level_wh[at + 1] })));
    view.data("limits", [{ limit: "Capacity", wh: capacity_wh }, { limit: "Reserve", wh: reserve_wh }]);
    return view.signal("capacity", capacity_wh).runAsync();
  };
  await select.onchange();
}

const interactive = { map, timeline, load, battery, route };
for (const [id, { chart, data }] of Object.entries(content)) {
  const section = document.getElementById(id);
  if (chart) await (id in interactive ? interactive[id](section, chart, data) : draw(section, chart));
}
document.body.dataset.ready = "true";
