// Moving a map and choosing a site on it: by mouse, by fingers and by keyboard.

const KEY_STEP = 60; // pixels
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5, 0: 0, Home: 0 }; // 0 shows everything.

function listenToControls(map) {
  const zoom = (factor) => (factor ? map.zoom(factor) : map.camera.reset());
  for (const button of map.frame.querySelectorAll("[data-zoom]")) {
    button.onclick = () => zoom(Number(button.dataset.zoom));
  }
  map.sites.onchange = () => map.choose(map.layer.markers[map.sites.value]);
  map.frame.onkeydown = (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return; // Those are the browser's.
    if (key in ARROWS) map.shift(ARROWS[key].map((way) => way * KEY_STEP));
    else if (key in ZOOM_KEYS) zoom(ZOOM_KEYS[key]);
    else if (key === "Escape") map.choose(undefined);
    else return;
    event.preventDefault();
  };
}

function listenToPointers(map) {
  const { svg } = map;
  const held = new Map(); // the pixel of each pointer that is down
  let dragged = 0;
  const pixelOf = ({ clientX, clientY }) => {
    const { left, top } = svg.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const grip = () => {
    const [one, other = one] = held.values();
    const middle = [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];
    return { middle, span: Math.hypot(one[0] - other[0], one[1] - other[1]) };
  };
  svg.onpointerdown = (event) => {
    if (event.button) return;
    if (!held.size) dragged = 0;
    held.set(event.pointerId, pixelOf(event));
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointerup = svg.onpointercancel = (event) => held.delete(event.pointerId);
  svg.onpointerleave = () => (map.tip.hidden = true);
  svg.onpointermove = (event) => {
    if (!held.has(event.pointerId)) return map.describe(pixelOf(event));
    const then = grip();
    held.set(event.pointerId, pixelOf(event));
    const now = grip();
    const moved = [0, 1].map((axis) => now.middle[axis] - then.middle[axis]);
    dragged += Math.hypot(...moved);
    map.shift(moved);
    if (now.span && then.span) map.zoom(now.span / then.span, now.middle);
  };
  svg.onclick = (event) => {
    if (dragged > 4) return;
    const marker = map.markerAt(pixelOf(event));
    map.choose(marker?.clusters && marker !== map.chosen ? marker : undefined);
    map.describe(pixelOf(event));
  };
  svg.ondblclick = (event) => map.zoom(2, pixelOf(event));
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // The wheel alone scrolls the page.
    event.preventDefault();
    map.zoom(2 ** Math.max(Math.min(-event.deltaY / 60, 0.5), -0.5), pixelOf(event));
  };
  // One finger may scroll the page, and two belong to the map.
  const onTouch = (event) => event.touches.length > 1 && event.cancelable && event.preventDefault();
  svg.addEventListener("wheel", onWheel, { passive: false });
  svg.addEventListener("touchmove", onTouch, { passive: false });
}
