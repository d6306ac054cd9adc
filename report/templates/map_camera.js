// The page has only Vega's embedder, so d3's projections come from a view that is never shown.
async function loadProjections() {
  const projections = [{ name: "flat", type: "equirectangular" }, { name: "globe", type: "orthographic" }];
  const { view } = await vegaEmbed(document.createElement("div"), { projections }, { mode: "vega", actions: false });
  return { flat: view.scale("flat"), globe: view.scale("globe") };
}

// Which part of the Earth is in view, on a flat map or a globe. Places are [longitude, latitude], and spots [x, y].
function makeCamera(frame, { flat, globe }, onMove) {
  const MOST_ZOOM = 64, MOST_FITTED_ZOOM = 5, MARGIN_PX = 45, LEAST_GAP_DEG = 40;
  let projection = flat, lon = 0, lat = 0, zoom = 1, width = 2, height = 1;

  // In pixels a radian. At zoom 1 all of the Earth is in view.
  const wholeScale = () => (projection === globe ? 0.47 * Math.min(width, height) : width / (2 * Math.PI));

  function aim() {
    zoom = clamp(zoom, 1, MOST_ZOOM);
    const scale = zoom * wholeScale();
    const mostLat = projection === globe ? 90 : Math.max(90 - height / 2 / scale / DEGREE, 0);
    lat = clamp(lat, -mostLat, mostLat);
    projection.scale(scale).translate([width / 2, height / 2]);
    if (projection === globe) globe.rotate([-lon, -lat]);
    else flat.rotate([-lon, 0]).center([0, lat]);
    onMove();
  }

  // Null if it is on the far side of the globe.
  function spotOf(place) {
    let spot = null;
    projection.stream({ point: (x, y) => { spot = [x, y]; } }).point(...place);
    return spot;
  }

  // Null if it is beside the globe.
  function placeAt([x, y]) {
    const isOff = projection === globe && Math.hypot(x - width / 2, y - height / 2) > 0.95 * globe.scale();
    return isOff ? null : projection.invert([x, y]);
  }

  function pan(right_px, down_px) {
    // Near a pole, a degree of longitude takes fewer pixels of a globe.
    const narrowing = projection === globe ? Math.max(Math.cos(lat * DEGREE), 1 / zoom, 0.2) : 1;
    lon -= right_px / projection.scale() / DEGREE / narrowing;
    lat += down_px / projection.scale() / DEGREE;
    aim();
  }

  // What is under the spot stays there.
  function zoomBy(factor, spot = [width / 2, height / 2]) {
    const before = placeAt(spot);
    zoom *= factor;
    aim();
    for (let round = 0; before && round < 4; round++) { // a flat map needs only one
      const now = placeAt(spot) ?? before;
      lon += before[0] - now[0];
      lat += before[1] - now[1];
      aim();
    }
  }

  function centreOn(place) {
    [lon, lat] = place;
    aim();
  }

  // Of the shortest range of longitudes that holds all these places, and of their latitudes. Null if they leave no gap.
  function middle(places) {
    const lons = places.map((place) => place[0]).sort((a, b) => a - b);
    const lats = places.map((place) => place[1]).sort((a, b) => a - b);
    const gaps = lons.map((each, i) => (lons[i + 1] ?? lons[0] + 360) - each);
    const widest = gaps.reduce((best, gap, i) => (gap > gaps[best] ? i : best), 0);
    if (gaps[widest] < LEAST_GAP_DEG) return null;
    return [lons[widest] + gaps[widest] / 2 + 180, (lats[0] + lats.at(-1)) / 2];
  }

  // Their mean direction from the Earth's centre, which suits a globe also over a pole.
  function centroid(places) {
    const sum = (part) => places.reduce((total, [east, north]) => total + part(east * DEGREE, north * DEGREE), 0);
    const x = sum((east, north) => Math.cos(north) * Math.cos(east));
    const y = sum((east, north) => Math.cos(north) * Math.sin(east));
    return [Math.atan2(y, x) / DEGREE, Math.atan2(sum((_, north) => Math.sin(north)), Math.hypot(x, y)) / DEGREE];
  }

  function isInView(spot, margin_px = 0) {
    const isWithin = (px, most_px) => px >= margin_px && px <= most_px - margin_px;
    return Boolean(spot) && isWithin(spot[0], width) && isWithin(spot[1], height);
  }

  // Comes as near as it can with all these places in view. The stops matter more, if the way goes round the Earth.
  function fit(way, stops) {
    const places = [...way, ...stops];
    const centre = projection === globe ? centroid(places) : middle(places) ?? middle(stops) ?? [0, 0];
    // A flat map has no margin to give beyond a pole.
    const fits = (place) => isInView(spotOf(place), projection === flat && Math.abs(place[1]) > 70 ? 0 : MARGIN_PX);
    zoom = MOST_FITTED_ZOOM;
    centreOn(centre);
    while (zoom > 1 && !places.every(fits)) {
      zoom /= 1.1;
      centreOn(centre);
    }
    if (!spotOf(stops[0])) centreOn(stops[0]); // a globe cannot show it all
  }

  // A flat map then fills the frame, also where that is taller than the map.
  function reset() {
    zoom = projection === globe ? 1 : 2 * height / width;
    centreOn([0, projection === globe ? 20 : 0]);
  }

  function setGlobe(isGlobe) {
    const scale = projection.scale();
    projection = isGlobe ? globe : flat;
    zoom = scale / wholeScale();
    aim();
  }

  function measure() {
    const box = frame.getBoundingClientRect();
    if (box.width && box.height) ({ width, height } = box); // a hidden frame has neither
    aim();
  }

  function outline(geometry) {
    const path = new Path2D();
    projection.path.context(path)(geometry);
    return path;
  }

  return {
    spotOf, isInView, pan, zoomBy, centreOn, fit, reset, setGlobe, measure, outline,
    get size() { return [width, height]; },
    get isGlobe() { return projection === globe; },
    get isWhole() { return zoom < 1.001; },
    get movesUpAndDown() { return projection === globe || zoom * width > 2.01 * height; },
  };
}
