// Where a node is at any time, as [longitude, latitude]. Times are in seconds from the horizon's start.
//
// Between samples, the Earth's turning is taken out, and each of the nearest four samples is carried along the orbit
// to the time that is asked for. They then almost agree, and a cubic through them gives the rest. That is exact for a
// circular orbit however far apart the samples are, and it assumes nothing about any other smooth track.
function makeTracks(data) {
  const EARTH_RAD_S = 7.292115e-5, NEAREST = 4, LINE_STEP_S = 40, MOST_LINE_POINTS = 3000;
  const { samples, step_s, last_s } = data.tracks;
  const lons = unpack(data.tracks.lon_centideg, Int16Array), lats = unpack(data.tracks.lat_centideg, Int16Array);
  const stations = new Map(data.stations.map(({ node, lon, lat }) => [node, [lon, lat]]));
  const timeOf = (sample) => Math.min(sample * step_s, last_s);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

  // A sample's direction in space, in the axes that the Earth has at `time_s`.
  function direction(satellite, sample, time_s) {
    const lon = lons[satellite * samples + sample] / 100 * DEGREE + EARTH_RAD_S * (timeOf(sample) - time_s);
    const lat = lats[satellite * samples + sample] / 100 * DEGREE;
    return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  }

  function turned(vector, axis, angle) {
    const across = cross(axis, vector), cos = Math.cos(angle), sin = Math.sin(angle);
    const along = dot(axis, vector) * (1 - cos);
    return vector.map((part, i) => part * cos + across[i] * sin + axis[i] * along);
  }

  // The axis and the rate of the turn from one sample to the next.
  function motion(satellite, sample, time_s) {
    const from = direction(satellite, sample, time_s), to = direction(satellite, sample + 1, time_s);
    const normal = cross(from, to), sine = Math.hypot(...normal);
    const rate = Math.atan2(sine, dot(from, to)) / (timeOf(sample + 1) - timeOf(sample));
    return { axis: normal.map((part) => part / (sine || 1)), rate: sine ? rate : 0 };
  }

  function satelliteAt(satellite, time_s) {
    const before = clamp(Math.floor(time_s / step_s), 0, samples - 2);
    const { axis, rate } = motion(satellite, before, time_s);
    const first = clamp(before - 1, 0, Math.max(samples - NEAREST, 0)), stop = Math.min(first + NEAREST, samples);
    const sum = [0, 0, 0];
    for (let sample = first; sample < stop; sample++) {
      let weight = 1; // Lagrange's
      for (let other = first; other < stop; other++) {
        if (other !== sample) weight *= (time_s - timeOf(other)) / (timeOf(sample) - timeOf(other));
      }
      const carried = turned(direction(satellite, sample, time_s), axis, rate * (time_s - timeOf(sample)));
      carried.forEach((part, i) => { sum[i] += weight * part; });
    }
    const [x, y, z] = sum;
    return [Math.atan2(y, x) / DEGREE, Math.atan2(z, Math.hypot(x, y)) / DEGREE];
  }

  // A journey may run on past the end of a periodic horizon.
  const folded = (time_s) => (data.periodic && time_s > data.length_s ? time_s % data.length_s : time_s);

  // Undefined for a station that has no position.
  function at(node, time_s) {
    return node < data.satellites ? satelliteAt(node, folded(time_s)) : stations.get(node);
  }

  // The ground track between two times, as one line for each lap of the horizon.
  function lines(satellite, from_s, to_s) {
    const found = [];
    for (let lap_s = Math.floor(from_s / data.length_s) * data.length_s; lap_s < to_s; lap_s += data.length_s) {
      if (lap_s && !data.periodic) continue;
      const start_s = Math.max(from_s - lap_s, 0), end_s = Math.min(to_s - lap_s, data.length_s);
      const steps = clamp(Math.ceil((end_s - start_s) / LINE_STEP_S), 1, MOST_LINE_POINTS);
      const time_s = (step) => start_s + (end_s - start_s) * step / steps;
      found.push(Array.from({ length: steps + 1 }, (_, step) => satelliteAt(satellite, time_s(step))));
    }
    return found;
  }

  return { at, lines, folded };
}
