const NUMBERS = new Intl.NumberFormat("en");

// Paints one moment: tracks, links, stations and satellites.
// Returns them as things to point at, and `labels`, which names some once all else has taken its room.
function paintSky(pen, camera, tracks, data, { time_s, cycle, chosen, isDimmed, isProcessing }) {
  const TRAIL_S = 240, CHOSEN_TRACK_S = 2700, MOST_TRAILS = 200, MOST_LABELS = 30;
  const [width, height] = camera.size, opacity = isDimmed ? 0.3 : 1;
  const places = data.names.map((_, node) => tracks.at(node, time_s));
  const nodes = places
    .map((place, node) => ({ node, spot: place && camera.spotOf(place), tip: [data.names[node]] }))
    .filter(({ spot }) => camera.isInView(spot));
  const satellites = nodes.filter(({ node }) => node < data.satellites);
  const stations = nodes.filter(({ node }) => node >= data.satellites);
  const radius = clamp(Math.sqrt(width * height / (satellites.length + 1)) / 16, 1.5, 4.5);

  if (data.tracks.is_smooth && satellites.length <= MOST_TRAILS) {
    const trails = satellites.flatMap(({ node }) => tracks.lines(node, Math.max(time_s - TRAIL_S, 0), time_s));
    pen.paint(pen.lines(trails), { stroke: "#8fa6ba", width: 0.8, opacity });
  }
  if (data.tracks.is_smooth && chosen !== null) {
    const behind = tracks.lines(chosen, Math.max(time_s - CHOSEN_TRACK_S, 0), time_s);
    const ahead = tracks.lines(chosen, time_s, Math.min(time_s + CHOSEN_TRACK_S, data.length_s));
    pen.paint(pen.lines(behind), { stroke: INK, width: 1.2 });
    pen.paint(pen.lines(ahead), { stroke: INK, width: 1.2, dash: [4, 5] });
  }

  const links = data.links[cycle]
    .filter(([, to, start_s, end_s]) => start_s <= time_s && time_s <= end_s && places[to])
    .map(([from, to, , , mb]) => {
      const line = pen.lines([[places[from], places[to]]]);
      const stroke = to < data.satellites ? "#d55e00" : "#e69f00";
      pen.paint(line, { stroke, width: Math.max(radius / 1.8, 1.2), opacity });
      return { line, tip: [`${data.names[from]} → ${data.names[to]}`, `${NUMBERS.format(mb)} Mb in this cycle`] };
    });

  for (const { spot, tip } of stations) {
    pen.paint(new Path2D(`M${spot[0]} ${spot[1] - 6} l6 10 h-12 z`), { fill: INK, stroke: "white", width: 0.6 });
    pen.reserve(spot, 6);
    tip.push("Station");
  }
  for (const { node, spot, tip } of satellites) {
    const fill = isProcessing(node) ? BLUE : "white";
    pen.dots([spot], radius, { fill, stroke: BLUE, width: Math.min(radius / 2.5, 1.3), opacity: isDimmed ? 0.5 : 1 });
    tip.push(placeText(places[node]));
  }
  const ringed = satellites.filter(({ node }) => node === chosen);
  pen.dots(ringed.map(({ spot }) => spot), radius + 4, { stroke: INK, width: 2 });

  function labels() {
    for (const { spot, tip } of ringed) pen.label(spot, tip[0], { gap: 11, weight: 600 });
    if (stations.length <= MOST_LABELS && (width > 500 || stations.length <= 6)) {
      for (const { spot, tip } of stations) pen.label(spot, tip[0]);
    }
    if (satellites.length <= MOST_LABELS && !camera.isWhole && !isDimmed && width > 500) {
      for (const { spot, tip, node } of satellites) if (node !== chosen) pen.label(spot, tip[0], { colour: BLUE });
    }
  }

  return { things: [...nodes, ...links], links: links.length, labels };
}

function placeText([lon, lat]) {
  return `${Math.abs(lat).toFixed(2)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(2)}° ${lon < 0 ? "W" : "E"}`;
}
