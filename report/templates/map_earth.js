// Paints what moves only with the camera: sea, land and regions. Returns the regions, as things to point at.
function paintEarth(pen, camera, data) {
  const range = (from, to, step) => Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step);
  const meridians = range(-180, 150, 30).map((lon) => range(-90, 90, 30).map((lat) => [lon, lat]));
  const parallels = range(-60, 60, 30).map((lat) => range(-180, 180, 2).map((lon) => [lon, lat]));
  pen.clear();
  pen.paint(camera.outline({ type: "Sphere" }), { fill: "#eaf3fa", stroke: camera.isGlobe && "#b9cad8" });
  pen.paint(pen.lines([...meridians, ...parallels]), { stroke: "#d8e6f1", width: 0.7 });
  const land = camera.outline({ type: "FeatureCollection", features: data.land });
  pen.paint(land, { fill: "#d5dcdf", stroke: "white", width: 0.6 });
  return data.regions.map((region) => {
    const area = camera.outline(region);
    pen.paint(area, { fill: "#009e7333", stroke: "#009e73" });
    return { area, tip: [region.name, "Region"] };
  });
}
