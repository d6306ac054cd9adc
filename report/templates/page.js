// Draws each section. One with controls has a function of the same name.
async function load(section, chart) {
  const frame = section.querySelector(".chart");
  leaveRoom(frame, labelWidth(chart.datasets.rows.map(({ label }) => label)));
  const { view } = await draw(frame, chart, "canvas"); // too many cells for SVG
  section.onchange = (event) => view.signal("measure", event.target.value).runAsync();
}

async function battery(section, chart, data) {
  const { view } = await draw(section.querySelector(".chart"), chart, "canvas");
  section.onchange = (event) => view.data("rows", [data.choices[event.target.selectedIndex]]).runAsync();
}

const interactive = { map, route, timeline, load, battery };
for (const [id, content] of Object.entries(JSON.parse(document.getElementById("content").textContent))) {
  const section = document.getElementById(id), { chart } = content;
  const data = content.data ?? await inflate(content.deflated);
  if (id in interactive && (chart || id === "map")) await interactive[id](section, chart, data);
  else if (chart) await draw(section.querySelector(".chart"), chart);
}
document.body.dataset.ready = "true";
