// One image's way to the ground: along the track of each satellite that holds it, and across each link.
function makeJourney({ journey: stops, story }, tracks, data) {
  const COLOURS = { raw: "#d55e00", partly: "#cc79a7", processed: BLUE }, CROWDED_PX = 28, MOST_BADGES = 12;
  const legs = [];
  stops.forEach(({ time_s, node, to, state }, i) => {
    const before = stops[i - 1];
    if (!before) return;
    const held = tracks.lines(node, Math.min(before.time_s, time_s), Math.max(before.time_s, time_s));
    legs.push({ lines: held, state: before.state, dash: time_s < before.time_s ? [0.1, 6] : [] });
    const end = to !== node && to !== null && tracks.at(to, time_s);
    if (end) legs.push({ lines: [[tracks.at(node, time_s), end]], state, dash: [7, 7] });
  });
  // A stop is marked where it leaves the data. Its number is that of its sentence in the story.
  const marks = stops.map(({ time_s, node, to, state }, i) => {
    const where = to !== null && tracks.at(to, time_s) ? to : node;
    const isRelay = where !== node && i < stops.length - 1;
    const [, sentence] = story[i];
    return { place: tracks.at(where, time_s), node: where, time_s, state, isRelay, number: i + 1, sentence };
  });

  // Marks that would cover each other become one.
  function crowds(camera) {
    const found = [];
    for (const mark of marks) {
      const spot = camera.spotOf(mark.place), last = found.at(-1);
      if (!camera.isInView(spot)) continue;
      const follows = last && last.marks.at(-1).number === mark.number - 1;
      if (follows && Math.hypot(spot[0] - last.spot[0], spot[1] - last.spot[1]) < CROWDED_PX) last.marks.push(mark);
      else found.push({ spot, marks: [mark] });
    }
    return found;
  }

  // The last stop that the image has made at a time of the horizon. None before it is taken, or once it has landed.
  function holder(time_s) {
    const isLater = data.periodic && time_s < stops[0].time_s;
    const next = stops.findIndex((stop) => stop.time_s > time_s + (isLater ? data.length_s : 0));
    return next > 0 ? stops[next - 1] : null;
  }

  // Returns the marks, as things to point at.
  function paint(pen, camera, time_s) {
    const shapes = legs.map(({ lines }) => pen.lines(lines));
    for (const shape of shapes) pen.paint(shape, { stroke: "white", width: 6, opacity: 0.8 });
    legs.forEach(({ state, dash }, i) => pen.paint(shapes[i], { stroke: COLOURS[state], width: 3, dash }));
    const now = holder(time_s), spot = now && now.to < data.satellites && camera.spotOf(tracks.at(now.to, time_s));
    if (spot) pen.dots([spot], 7, { fill: COLOURS[now.state], stroke: INK, width: 2 });

    const groups = crowds(camera), named = new Set();
    // The numbers of a long chain of relays would hide it, until the reader zooms in.
    const isMinor = ({ marks: own }) => groups.length > MOST_BADGES && own.every(({ isRelay }) => isRelay);
    for (const { spot, marks: own } of groups.filter(isMinor)) {
      pen.dots([spot], 4, { fill: "white", stroke: COLOURS[own.at(-1).state], width: 2 });
    }
    const major = groups.filter((group) => !isMinor(group));
    for (const { spot, marks: own } of major) {
      const numbers = [...new Set([own[0].number, own.at(-1).number])].join("–");
      pen.badge(spot, numbers, COLOURS[own.at(-1).state]);
    }
    for (const { spot, marks: own } of major) {
      const { node } = own.at(-1);
      if (!named.has(node)) pen.label(spot, data.names[node], { gap: own.length > 1 ? 17 : 11, weight: 600 });
      named.add(node);
    }
    return groups.map(({ spot, marks: own }) => ({
      spot,
      isOnTop: true,
      time_s: tracks.folded(own[0].time_s),
      tip: own.map(({ number, sentence }) => `${number}. ${sentence}`),
    }));
  }

  const fit = (camera) => camera.fit(legs.flatMap(({ lines }) => lines.flat()), marks.map(({ place }) => place));
  return { paint, fit, start_s: stops[0].time_s };
}
