// A map. All maps of a page share one camera, so that they show the same ground.

const MARGIN = 0.055; // of the frame, on each side of the places
const QUICK = 40; // milliseconds of painting, up to which a map is painted while it moves

class SitingMap {
  constructor(element, scene, camera) {
    Object.assign(this, { element, scene, camera });
    for (const part of ["frame", "scale", "tip", "legend", "layers", "sites", "status", "trouble"]) {
      this[part] = element.querySelector(`.${part}`);
    }
    [this.canvas, this.svg] = this.frame.children;
    const layers = element.dataset.layers.split(" ").map((name) => scene.layers[name]);
    this.layer = layers[0];
    if (layers.length > 1) this.layers.append(...layers.map((layer) => this.buttonFor(layer)));
    this.paintGround();
    this.listSites();
    listenToControls(this);
    listenToPointers(this);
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
    paint(context, scene, layer, view, this.chosen);
    this.painted = { view, millis: performance.now() - began };

    const failures = await Promise.all(tiles);
    if (scene.tiles) this.trouble.textContent = troubleWithTiles(scene.tiles, failures.find(Boolean));
    if (failures.includes(null)) await this.draw();
  }

  // A browser that darkens a page by force turns backgrounds black, but leaves a canvas as it is.
  paintGround() {
    const ground = this.frame.querySelector(".ground").getContext("2d");
    ground.fillStyle = getComputedStyle(this.frame).backgroundColor;
    ground.fillRect(0, 0, 1, 1);
  }

  annotate() {
    this.legend.replaceChildren(...legendOf(this.scene, this.layer, this.view));
    const { view } = this; // The legend may have taken some of its room.
    const [width, label] = scaleBar(this.scene, view);
    this.scale.style.width = `${(100 * width) / view.width}%`;
    this.scale.textContent = label;
    const covered = [...this.frame.querySelectorAll(".zoom, .scale")].map(boxOf);
    this.svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    this.svg.replaceChildren(...overlayOf(this.layer, view, this.chosen, covered));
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
      this.layer = layer;
      this.listSites();
      this.choose(undefined);
    };
    return button;
  }

  listSites() {
    const options = this.layer.markers.flatMap(({ clusters, name, shape: kind }, at) =>
      clusters ? new Option(kind === "site" ? name : `${name} (${kind})`, at) : [],
    );
    this.sites.replaceChildren(new Option("All sites", -1), ...options);
  }

  // Shows the clients of one site's marker alone, or with `undefined` those of all.
  choose(marker) {
    const { view } = this;
    this.chosen = marker;
    this.sites.value = this.layer.markers.indexOf(marker);
    this.status.textContent = marker ? `${marker.name}: ${marker.about.join(", ")}` : "";
    const [x, y] = marker?.at ?? [];
    if (marker && !isNear(view, view.x(x), view.y(y), 0)) this.camera.move({ x, y });
    this.draw();
  }

  // Moves the ground by so many pixels.
  shift([right, down]) {
    const { camera, view } = this;
    camera.move({ x: camera.x - right / view.scale, y: camera.y + down / view.scale });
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
    showTip(this.tip, lines, pixel, this.frame);
  }

  about(client) {
    if (client === undefined) return [];
    const { clients, weights, noun, plans, tripUnit } = this.scene;
    const trips = this.layer.plans.flatMap(([prefix, index]) => {
      const { names, sites, trips, nearest, further } = plans[index];
      if (client in nearest) return `${prefix}not served, ${spell(trips[client])}${tripUnit} from ${nearest[client]}`;
      if (sites[client] < 0) return prefix + (sites[client] === -1 ? "not served" : "not in the plan");
      const words = (trip, site) => `${prefix}${spell(trip)}${tripUnit} to ${names[site]}`;
      const shorter = further.clients.flatMap((one, at) =>
        one === client ? words(further.trips[at], further.sites[at]) : [],
      );
      return [...shorter, words(trips[client], sites[client])];
    });
    return [clients.names[client], ...(weights ? [`${spell(weights[client])} ${noun}`] : []), ...trips];
  }
}

function boxOf({ offsetLeft: left, offsetTop: top, offsetWidth, offsetHeight }) {
  return [left, top, left + offsetWidth, top + offsetHeight];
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
