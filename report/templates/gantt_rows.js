// The rows of the Gantt chart for one satellite or station. Times are in ms from the horizon's start.
function listGanttRows(data, node) {
  // Its place among the kinds of row, and its label.
  function describe({ from, to, core }) {
    if (core >= 0) return [0, `Core ${core}`];
    if (to === node) return [1, `From ${data.names[from]}`];
    return to < data.satellites ? [2, `To ${data.names[to]}`] : [3, `Down to ${data.names[to]}`];
  }

  return data.lanes.filter((lane) => lane.from === node || lane.to === node).map((lane) => {
    const [rank, label] = describe(lane);
    const bars = [
      ...lane.contacts.map(([start, ms]) => ({ start, ms, kind: "Contact", shade: 1 })),
      ...lane.bookings.map(([start, ms, booking, antenna]) => (
        { start, ms, kind: "Booking", booking, antenna, shade: 0.75 })),
      ...lane.bars.map(([start, ms, kind, first, count, topic], i) => (
        { start, ms, kind: data.kinds[kind], first, count, topic, shade: i % 2 ? 0.7 : 1 })),
    ];
    return { rank, core: lane.core, label, bars };
  });
}

// Those that have a step or a booking in a stretch of time, each with its bars there. Links come in the order in which
// they are used. The rows of `kept` stay, and come first.
function ganttRowsIn(data, rows, left, right, kept) {
  const laps = data.periodic ? [0, -data.length_ms, data.length_ms] : [0];
  const cut = (row) => {
    const bars = laps.flatMap((lap) => row.bars
      .filter((bar) => bar.start + lap < right && bar.start + lap + bar.ms >= left)
      .map((bar) => ({ ...bar, at: bar.start + lap })));
    const first = bars.reduce((least, bar) => (bar.kind === "Contact" ? least : Math.min(least, bar.at)), Infinity);
    return { row, bars, first };
  };
  const used = rows.filter((row) => !kept.includes(row)).map(cut).filter(({ first }) => first < Infinity);
  used.sort((a, b) => a.row.rank - b.row.rank || a.row.core - b.row.core || a.first - b.first);
  return [...kept.map(cut), ...used];
}

function ganttTip(data, label, { kind, start, ms, first, count, topic, booking, antenna }) {
  const services = count ? { Services: count > 1 ? `${first} to ${first + count - 1}` : `${first}` } : {};
  const [product, stage] = data.topics[topic] ?? [];
  const about = { ...(product && { Product: product }), ...(stage && { Stage: stage }) };
  const what = { What: kind === "Booking" ? `Booking ${booking}` : kind, ...(antenna >= 0 && { Antenna: antenna }) };
  const times = { Start: utcText(data.start_ms + start), End: utcText(data.start_ms + start + ms), Seconds: ms / 1000 };
  return { Row: label, ...what, ...about, ...services, ...times };
}
