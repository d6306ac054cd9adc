// The chosen route: its steps in words, and its way through the layers. A "journey" event has the map draw it.
async function route(section, chart, data) {
  const [select, steps, caption, frame] = ["select", "tbody", "caption", ".chart"]
    .map((each) => section.querySelector(each));
  const onMap = document.querySelector("#map [name=route]"), button = section.querySelector("button");
  let drawn = null;

  async function show() {
    const { story, remark, cycles, height, datasets } = data.choices[select.selectedIndex];
    steps.replaceChildren();
    story.forEach(([cycle, sentence], i) => {
      const row = steps.insertRow();
      for (const cell of [i + 1, cycle, sentence]) row.insertCell().textContent = cell;
    });
    caption.textContent = remark;
    drawn?.finalize();
    drawn = await draw(frame, { ...chart, height, datasets, params: [{ name: "cycles", value: cycles }] });
  }

  // -1 for none. The map's list has that before the routes.
  function drawJourney(index) {
    if (!onMap) return;
    onMap.selectedIndex = index + 1;
    document.dispatchEvent(new CustomEvent("journey", { detail: data.choices[index] ?? null }));
  }

  select.onchange = () => {
    drawJourney(select.selectedIndex);
    return show();
  };
  if (onMap) {
    onMap.append(...data.choices.map(({ label }) => new Option(label)));
    onMap.hidden = button.hidden = false;
    onMap.onchange = () => {
      if (!onMap.selectedIndex) return drawJourney(-1);
      select.selectedIndex = onMap.selectedIndex - 1;
      return select.onchange();
    };
    button.onclick = () => {
      drawJourney(select.selectedIndex);
      document.getElementById("map").scrollIntoView();
    };
  }
  if (data.is_asked) drawJourney(0);
  await show();
}
