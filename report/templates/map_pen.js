// Draws on one of the map's canvases. Shapes are Path2D objects, in pixels.
const INK = "#1c2733", BLUE = "#0072b2";

function makePen(canvas, camera) {
  const context = canvas.getContext("2d");
  let taken = []; // the boxes that labels must keep out of

  function clear() {
    const [width, height] = camera.size.map((px) => Math.round(px * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, ...camera.size);
    Object.assign(context, { lineCap: "round", lineJoin: "round", textBaseline: "middle", textAlign: "center" });
    taken = [];
  }

  function paint(shape, { fill, stroke, width = 1, dash = [], opacity = 1 }) {
    Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width, globalAlpha: opacity });
    context.setLineDash(dash);
    if (fill) context.fill(shape);
    if (stroke) context.stroke(shape);
    context.globalAlpha = 1;
    context.setLineDash([]);
  }

  function dots(spots, radius, style) {
    for (const [x, y] of spots) {
      const shape = new Path2D();
      shape.arc(x, y, radius, 0, 2 * Math.PI);
      paint(shape, style);
    }
  }

  const lines = (coordinates) => camera.outline({ type: "MultiLineString", coordinates });
  const overlap = (a, b) => Math.abs(a.x - b.x) < a.dx + b.dx && Math.abs(a.y - b.y) < a.dy + b.dy;
  const reserve = ([x, y], dx, dy = dx) => taken.push({ x, y, dx, dy });

  // White text on a coloured pill.
  function badge([x, y], text, fill) {
    context.font = "600 11px system-ui, sans-serif";
    const dx = Math.max(context.measureText(text).width / 2 + 5, 9), shape = new Path2D();
    shape.roundRect(x - dx, y - 9, 2 * dx, 18, 9);
    paint(shape, { fill, stroke: "white", width: 1.5 });
    context.fillStyle = "white";
    context.fillText(text, x, y + 0.5);
    reserve([x, y], dx, 9);
  }

  // On the first free side of a spot, or nowhere.
  function label([x, y], text, { gap = 8, weight = 400, colour = INK } = {}) {
    const MOST_LETTERS = 28, [width, height] = camera.size, letters = [...text];
    const shown = letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join("")}…` : text;
    context.font = `${weight} 11px system-ui, sans-serif`;
    const dx = context.measureText(shown).width / 2 + 2, dy = 7;
    const box = [[0, gap + dy], [gap + dx, 0], [-gap - dx, 0], [0, -gap - dy]]
      .map(([right, down]) => ({ x: x + right, y: y + down, dx, dy }))
      .filter((each) => each.x > dx && each.x < width - dx && each.y > dy && each.y < height - dy)
      .find((each) => !taken.some((other) => overlap(each, other)));
    if (!box) return;
    taken.push(box);
    Object.assign(context, { strokeStyle: "#ffffffdd", lineWidth: 3, fillStyle: colour });
    context.strokeText(shown, box.x, box.y);
    context.fillText(shown, box.x, box.y);
  }

  function isOnLine(shape, [x, y]) {
    context.lineWidth = 8;
    return context.isPointInStroke(shape, x * devicePixelRatio, y * devicePixelRatio);
  }

  const isInside = (shape, [x, y]) => context.isPointInPath(shape, x * devicePixelRatio, y * devicePixelRatio);
  return { clear, paint, dots, lines, reserve, badge, label, isOnLine, isInside };
}
