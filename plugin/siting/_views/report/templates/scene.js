// Unpacks what `map/scene.py` and `map/layers.py` sent. Positions are cells of its grid, y upward.

async function readScene(element) {
  const text = atob(element.textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const scene = await new Response(stream).json();

  const layers = Object.values(scene.layers);
  const lines = layers.flatMap((layer) => [layer.districts, layer.longest]);
  [scene.clients, scene.roads, scene.areas, ...lines].filter(Boolean).forEach(addUpSteps);
  const isInView = (marker) => marker.shape !== "candidate" || !scene.clients.x.length;
  const sites = layers.flatMap((layer) => layer.markers).filter(isInView);
  const places = { x: sites.map((site) => site.at[0]), y: sites.map((site) => site.at[1]) };
  scene.bounds = boundsOf([scene.clients, scene.areas, places, ...lines].filter(Boolean));
  scene.shapes = shapesOfClients(scene);
  sizeDots(scene);
  return scene;
}

function addUpSteps(points) {
  for (const values of [points.x, points.y]) {
    for (let at = 1; at < values.length; at++) values[at] += values[at - 1];
  }
  let start = 0;
  points.starts = points.sizes?.map((size) => (start += size) - size);
}

function boundsOf(sets) {
  const [left, right, bottom, top] = ["x", "y"].flatMap((axis) => [
    sets.reduce((low, set) => set[axis].reduce((a, b) => Math.min(a, b), low), Infinity),
    sets.reduce((high, set) => set[axis].reduce((a, b) => Math.max(a, b), high), -Infinity),
  ]);
  const isPoint = left === right && bottom === top;
  const [width, height] = isPoint ? [2 ** 20, 2 ** 20] : [right - left, top - bottom];
  return { x: (left + right) / 2, y: (bottom + top) / 2, width, height };
}

// For each client that has an area, the numbers of its rings.
function shapesOfClients({ areas }) {
  const shapes = new Map();
  areas?.owners.forEach((client, ring) => {
    if (!shapes.has(client)) shapes.set(client, []);
    shapes.get(client).push(ring);
  });
  return shapes;
}

// All clients of a site's marker, also those that have other sites too.
function clientsOf(scene, marker) {
  if (!marker.clients) {
    const { sites, further } = scene.plans[marker.plan];
    const clusters = new Set(marker.clusters);
    marker.clients = new Set(further.clients.filter((_, at) => clusters.has(further.sites[at])));
    sites.forEach((site, client) => clusters.has(site) && marker.clients.add(client));
  }
  return marker.clients;
}

// How many pixels lie between the clients where there are any, on a map of the usual size.
function spacingOf({ clients: { x, y }, bounds }) {
  const side = 20;
  const perCell = Math.min(1000 / bounds.width, 570 / bounds.height) / side;
  const squareOf = (_, at) => Math.floor(x[at] * perCell) * 1000 + Math.floor(y[at] * perCell);
  return side * Math.sqrt(new Set(x.map(squareOf)).size / x.length);
}

// A dot's area is in proportion to its weight. The heaviest go first, so that they hide no others.
function sizeDots(scene) {
  const { weights } = scene;
  const count = scene.clients.x.length;
  const usual = Math.min(Math.max(0.36 * spacingOf(scene), 0.45), 5) * (scene.areas ? 0.5 : 1);
  scene.order = Uint32Array.from({ length: count }, (_, client) => client);
  scene.heaviest = weights?.reduce((a, b) => Math.max(a, b), 0);
  scene.radiusOf = () => usual;
  if (!scene.heaviest) return;
  const mean = weights.reduce((a, b) => a + b) / count;
  const largest = Math.min(1.1 * usual * Math.sqrt(scene.heaviest / mean), 24);
  const least = Math.min(1.6, 0.5 * usual);
  scene.radiusOf = (weight) => Math.max(largest * Math.sqrt(weight / scene.heaviest), least);
  scene.order.sort((a, b) => weights[b] - weights[a]);
}

// The largest of 1, 2, 5, 10, 20 and so on that is no more than the number.
function roundDown(number) {
  const power = 10 ** Math.floor(Math.log10(number));
  return power * ([5, 2].find((step) => step * power <= number) ?? 1);
}

const numberFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });
const spell = (number) => numberFormat.format(number);
