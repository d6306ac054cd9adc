// Wheel, mouse, fingers and keys move the camera. `onPoint` gets the spot under an idle mouse, or null.
function watchGestures(surface, camera, { onPoint, onTap }) {
  const TAP_PX = 5, KEY_PX = 60, KEY_ZOOM = 1.5, WHEEL_PX_TO_DOUBLE = 300, LINE_PX = 30;
  const held = new Map(); // by pointer: its spot
  let travelled_px = 0;

  function spotOf(event) {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  function grip() {
    const [a, b = a] = held.values();
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], apart_px: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  }

  surface.onpointerdown = (event) => {
    if (event.button) return;
    surface.setPointerCapture(event.pointerId);
    held.set(event.pointerId, spotOf(event));
    travelled_px = held.size > 1 ? Infinity : 0;
  };

  surface.onpointermove = (event) => {
    if (!held.has(event.pointerId)) return onPoint(spotOf(event));
    const before = grip();
    held.set(event.pointerId, spotOf(event));
    const now = grip(), right_px = now.middle[0] - before.middle[0], down_px = now.middle[1] - before.middle[1];
    travelled_px += Math.hypot(right_px, down_px);
    camera.pan(right_px, down_px);
    if (before.apart_px && now.apart_px) camera.zoomBy(now.apart_px / before.apart_px, now.middle);
    onPoint(null);
  };

  surface.onpointerup = (event) => {
    if (held.delete(event.pointerId) && travelled_px < TAP_PX) onTap(spotOf(event), event.pointerType === "touch");
  };
  surface.onpointercancel = (event) => held.delete(event.pointerId);
  surface.onpointerleave = (event) => event.pointerType === "touch" || onPoint(null);
  surface.ondblclick = (event) => camera.zoomBy(2, spotOf(event));

  surface.addEventListener("wheel", (event) => {
    if (event.deltaY >= 0 && camera.isWhole && !event.ctrlKey) return; // the reader is on the way down the page
    event.preventDefault();
    const rolled_px = event.deltaY * (event.deltaMode ? LINE_PX : 1) * (event.ctrlKey ? 4 : 1); // ctrl: a pad's pinch
    camera.zoomBy(2 ** clamp(-rolled_px / WHEEL_PX_TO_DOUBLE, -1, 1), spotOf(event));
    onPoint(null);
  }, { passive: false });

  const keys = {
    ArrowLeft: () => camera.pan(KEY_PX, 0),
    ArrowRight: () => camera.pan(-KEY_PX, 0),
    ArrowUp: () => camera.pan(0, KEY_PX),
    ArrowDown: () => camera.pan(0, -KEY_PX),
    "+": () => camera.zoomBy(KEY_ZOOM),
    "=": () => camera.zoomBy(KEY_ZOOM),
    "-": () => camera.zoomBy(1 / KEY_ZOOM),
  };
  surface.onkeydown = (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}
