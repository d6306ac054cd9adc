// What the sections' scripts share. Users' names reach the page through textContent, canvases and Vega's data only.
const DEGREE = Math.PI / 180;

function draw(frame, chart, renderer = "svg") {
  return vegaEmbed(frame, chart, { actions: false, renderer });
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}

// As in 2026-01-01 00:01:40.250.
function utcText(ms) {
  return new Date(Math.round(ms)).toISOString().slice(0, 23).replace("T", " ");
}

// Of the widest of these labels of an axis, in pixels.
function labelWidth(labels) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "11px sans-serif";
  return Math.ceil(labels.reduce((widest, label) => Math.max(widest, pen.measureText(label).width), 0));
}

// Lets a chart scroll sideways rather than cut its labels or squeeze its plot.
function leaveRoom(frame, labelPx) {
  const LEAST_PLOT_PX = 170;
  frame.style.minWidth = `${labelPx + LEAST_PLOT_PX}px`;
}

function unpack(base64, ArrayKind) {
  const letters = atob(base64), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return new ArrayKind(bytes.buffer);
}

function inflate(base64) {
  const stream = new Blob([unpack(base64, Uint8Array)]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("deflate"))).json();
}
