// Mouse, touch and keyboard on the map.

const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

function listenToGestures(frame, map) {
  const pressed = new Map();
  let travelled = 0;

  function spot(event) {
    const box = frame.getBoundingClientRect();
    return [event.clientX - box.left - frame.clientLeft, event.clientY - box.top - frame.clientTop];
  }

  frame.addEventListener("pointerdown", (event) => {
    if (event.target.closest("button")) return;
    frame.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, spot(event));
    travelled = 0;
  });
  frame.addEventListener("pointermove", (event) => {
    const [x, y] = spot(event);
    if (!pressed.has(event.pointerId)) return map.point(x, y);
    const [lastX, lastY] = pressed.get(event.pointerId);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, [x, y]);
    travelled += Math.hypot(x - lastX, y - lastY);
    if (!other) return map.pan(x - lastX, y - lastY);
    const apart = (fromX, fromY) => Math.max(1, Math.hypot(fromX - other[0], fromY - other[1]));
    map.zoom(apart(x, y) / apart(lastX, lastY), ...other);
  });
  frame.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled < 5) map.tap(...spot(event));
  });
  frame.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  frame.addEventListener("mouseleave", () => map.point());
  frame.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      map.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...spot(event));
    },
    { passive: false },
  );
  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS) map.pan(...PAN_KEYS[event.key].map((way) => 60 * way));
    else if (event.key in ZOOM_KEYS) map.zoom(ZOOM_KEYS[event.key]);
    else if (event.key === "0") map.fit();
    else return;
    event.preventDefault();
  });
  byId("zoom-in").onclick = () => map.zoom(ZOOM_KEYS["+"]);
  byId("zoom-out").onclick = () => map.zoom(ZOOM_KEYS["-"]);
  byId("zoom-all").onclick = () => map.fit();
}
