// A map's controls. All maps of a page share one camera, so that they show the same ground.

const MARGIN = 0.055; // of the frame, on each side of the places
const QUICK = 40; // milliseconds of painting, up to which a map is painted while it moves

class SitingMap {
  constructor(element, scene, camera) {
    Object.assign(this, { element, scene, camera, chosenSite: null });
    for (const part of ["frame", "scale", "tip", "legend", "layers"]) {
      this[part] = element.querySelector(`.${part}`);
    }
    [this.canvas, this.svg] = this.frame.children;
    const layers = element.dataset.layers.split(" ").map((name) => scene.layers[name]);
    this.layer = layers[0];
    if (layers.length > 1) this.layers.append(...layers.map((layer) => this.buttonFor(layer)));
    this.listen();
  }

  get view() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const { x, y, zoom } = this.camera;
    const { bounds } = this.scene;
    const room = (side) => Math.max(side * (1 - 2 * MARGIN), 1);
    const scale = zoom * Math.min(room(width) / bounds.width, room(height) / bounds.height);
    return {
      width,
      height,
      scale,
      centre: { x, y },
      growth: Math.min((zoom * Math.min(width, height, 640)) / 640, 25) ** 0.5,
      x: (cell) => width / 2 + (cell - x) * scale,
      y: (cell) => height / 2 - (cell - y) * scale,
    };
  }

  // Resolves once the tiles in view have come or failed.
  async draw() {
    const { scene, layer, canvas } = this;
    const began = performance.now();
    const view = this.annotate();
    const density = document.body.classList.contains("paper") ? 3 : devicePixelRatio;
    Object.assign(canvas, { width: density * view.width, height: density * view.height });
    canvas.style.transform = "";
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const tiles = scene.tiles ? paintTiles(context, scene, view) : [];
    const { sites } = scene.plans[layer.plans.at(-1)[1]];
    const isFaded = (client) => this.chosenSite !== null && sites[client] !== this.chosenSite;
    paint(context, scene, layer, view, isFaded);
    this.painted = { view, millis: performance.now() - began };

    const loaded = await Promise.all(tiles);
    if (scene.tiles) this.element.querySelector(".credit span").hidden = loaded.every(Boolean);
    if (loaded.some(Boolean)) await this.draw();
  }

  annotate() {
    this.legend.replaceChildren(...legendOf(this.scene, this.layer, this.view));
    const { view } = this; // The legend may have taken some of its room.
    this.svg.replaceChildren(...overlayOf(this.layer, view));
    const [width, label] = scaleBar(this.scene, view);
    this.scale.style.width = `${width}px`;
    this.scale.textContent = label;
    return view;
  }

  // The last painting is shifted at once, and painted anew when there is time.
  follow() {
    const [now, then] = [this.annotate(), this.painted.view];
    const ratio = now.scale / then.scale;
    const shift = ["x", "y"].map((axis) => `${now[axis](0) - ratio * then[axis](0)}px`);
    this.canvas.style.transform = `translate(${shift}) scale(${ratio})`;
    this.tip.hidden = true;
    clearTimeout(this.timer);
    const isQuick = this.painted.millis < QUICK && !this.scene.tiles;
    this.timer = setTimeout(() => this.draw(), isQuick ? 0 : 200);
  }

  buttonFor(layer) {
    const button = block("button", layer.title);
    button.setAttribute("aria-pressed", layer === this.layer);
    button.onclick = () => {
      for (const one of this.layers.children) one.setAttribute("aria-pressed", one === button);
      Object.assign(this, { layer, chosenSite: null }).draw();
    };
    return button;
  }

  listen() {
    const { svg, camera } = this;
    let dragged = 0;
    for (const button of this.frame.querySelectorAll("[data-zoom]")) {
      const factor = Number(button.dataset.zoom);
      button.onclick = () => (factor ? this.zoom(factor) : camera.reset());
    }
    svg.onpointerdown = (event) => {
      dragged = 0;
      this.grip = event;
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointerup = svg.onpointercancel = () => (this.grip = null);
    svg.onpointerleave = () => (this.tip.hidden = true);
    svg.onpointermove = (event) => {
      if (!this.grip) return this.describe(this.pixelOf(event));
      const [right, down] = [event.clientX - this.grip.clientX, event.clientY - this.grip.clientY];
      const { scale } = this.view;
      dragged += Math.hypot(right, down);
      this.grip = event;
      camera.move({ x: camera.x - right / scale, y: camera.y + down / scale });
    };
    svg.onclick = (event) => {
      if (dragged > 4) return;
      const site = this.markerAt(this.pixelOf(event))?.site ?? null;
      this.describe(this.pixelOf(event));
      if (site === null && this.chosenSite === null) return;
      this.chosenSite = site === this.chosenSite ? null : site;
      this.draw();
    };
    svg.ondblclick = (event) => this.zoom(2, this.pixelOf(event));
    const onWheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // The wheel alone scrolls the page.
      event.preventDefault();
      this.zoom(2 ** Math.max(Math.min(-event.deltaY / 60, 0.5), -0.5), this.pixelOf(event));
    };
    svg.addEventListener("wheel", onWheel, { passive: false });
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.svg.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  // The ground under the pixel stays where it is.
  zoom(factor, pixel) {
    const { camera, view } = this;
    const zoom = Math.min(Math.max(camera.zoom * factor, 0.25), 2 ** 12);
    const [right, down] = pixel ? [pixel[0] - view.width / 2, pixel[1] - view.height / 2] : [0, 0];
    const part = (1 - camera.zoom / zoom) / view.scale;
    camera.move({ x: camera.x + right * part, y: camera.y - down * part, zoom });
  }

  markerAt([x, y]) {
    const { view } = this;
    return this.layer.markers.findLast(({ at, shape: kind }) => {
      return Math.hypot(view.x(at[0]) - x, view.y(at[1]) - y) < (kind === "candidate" ? 4 : 10);
    });
  }

  // The client whose area holds the pixel, or else the nearest whose dot is at it.
  clientAt([x, y]) {
    const { scene, view, layer } = this;
    let [found, least] = [undefined, Infinity];
    for (let client = 0; client < scene.clients.x.length; client++) {
      if (layer.classes[client] < 0) continue;
      const [right, down] = [view.x(scene.clients.x[client]) - x, view.y(scene.clients.y[client]) - y];
      const apart = Math.sqrt(right * right + down * down);
      const reach = 6 + view.growth * scene.radiusOf(scene.weights?.[client]);
      if (apart < least && apart < reach) [found, least] = [client, apart];
    }
    const holds = (client) =>
      layer.classes[client] >= 0 && ruler.isPointInPath(areaOf(scene, client, view), x, y, "evenodd");
    return [...scene.shapes.keys()].findLast(holds) ?? found;
  }

  describe(pixel) {
    const marker = this.markerAt(pixel);
    let lines = marker ? [marker.name, ...marker.about] : [];
    // A town is often a candidate too, and its own figures matter more.
    if (!marker || marker.shape === "candidate") {
      const about = this.about(this.clientAt(pixel));
      if (about.length) lines = marker ? [...about, `Site ${lines.join(": ")}`] : about;
    }
    const { tip, frame } = this;
    tip.hidden = !lines.length;
    tip.replaceChildren(...lines.map((line) => block("div", line)));
    const beside = (at, size, room) => `${at + 14 + size < room ? at + 14 : Math.max(at - 14 - size, 0)}px`;
    tip.style.left = 0; // so that it takes its full width
    tip.style.left = beside(pixel[0], tip.offsetWidth, frame.clientWidth);
    tip.style.top = beside(pixel[1], tip.offsetHeight, frame.clientHeight);
  }

  about(client) {
    if (client === undefined) return [];
    const { clients, weights, noun, plans, tripUnit } = this.scene;
    const trips = this.layer.plans.map(([prefix, index]) => {
      const { names, sites, trips } = plans[index];
      if (sites[client] < 0) return prefix + (sites[client] === -1 ? "not served" : "not in the plan");
      return `${prefix}${spell(trips[client])}${tripUnit} to ${names[sites[client]]}`;
    });
    return [clients.names[client], ...(weights ? [`${spell(weights[client])} ${noun}`] : []), ...trips];
  }
}

async function openMaps() {
  const packed = document.getElementById("scene");
  if (!packed) return [];
  const scene = await readScene(packed);
  const whole = { x: scene.bounds.x, y: scene.bounds.y, zoom: 1 };
  const camera = {
    ...whole,
    move(to) {
      Object.assign(camera, to);
      for (const map of maps) map.follow();
    },
    reset: () => camera.move(whole),
  };
  const maps = [...document.querySelectorAll(".map")].map((one) => new SitingMap(one, scene, camera));
  // A frame changes with the window, and in a notebook when its cell is first shown.
  for (const map of maps) {
    map.complete = map.draw();
    new ResizeObserver(() => {
      const [now, then] = [map.view, map.painted.view];
      if (now.width !== then.width || now.height !== then.height) setTimeout(() => map.draw());
    }).observe(map.frame);
  }
  return maps;
}
