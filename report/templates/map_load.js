// The panel with one satellite's load: each measure through the horizon, and its value in the cycle on the map.
function makeLoadPanel(panel, data) {
  const shares = {};
  for (const [measure, packed] of Object.entries(data.load_pct)) shares[measure] = unpack(packed, Uint8Array);
  const columns = shares.energy.length / data.satellites;
  const rows = [...panel.querySelectorAll("[data-measure]")];
  const series = (measure, satellite) => shares[measure].subarray(satellite * columns, (satellite + 1) * columns);
  const share = (measure, satellite, cycle) => series(measure, satellite)[Math.floor(cycle / data.load_cycles)];

  // The plots are in units of cycles across, and of percent downwards.
  function choose(satellite) {
    panel.hidden = satellite === null;
    if (panel.hidden) return;
    panel.querySelector("h3").textContent = data.names[satellite];
    for (const row of rows) {
      const steps = Array.from(series(row.dataset.measure, satellite), (pct) => `V${100 - pct}h${data.load_cycles}`);
      row.querySelector("path").setAttribute("d", `M0 100${steps.join("")}V100z`);
    }
  }

  function show(satellite, place, { cycle, time_s }) {
    panel.querySelector("p").textContent = placeText(place);
    for (const row of rows) {
      row.querySelector("line").setAttribute("transform", `translate(${time_s / data.cycle_s})`);
      row.querySelector("b").textContent = `${share(row.dataset.measure, satellite, cycle)}%`;
    }
  }

  return { choose, show, share };
}
