// The bulk of a map, on a canvas: areas, roads and the clients' dots.
// A `view` turns cells into pixels with `x` and `y`, and knows its `width`, `height` and `scale`.

const INK = "#1b2432";
const DENSE = 20000; // clients or roads, past which the smallest are specks
const SPECK = 3; // pixels across, at most
const LINES_PER_PATH = 500; // Browsers are slow to stroke one huge path.

// The corners of each shape but the round "dot", for a radius of 1.
const CORNERS = {
  up: [[0, -1.5], [1.3, 0.8], [-1.3, 0.8]],
  down: [[0, 1.5], [1.3, -0.8], [-1.3, -0.8]],
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
};
CORNERS.cross = [[1, 0], [0, -1], [-1, 0], [0, 1]].flatMap(([cos, sin]) =>
  [[0, 0.3], [0.75, 1.05], [1.05, 0.75]].map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]),
);

// With a `chosen` site, the clients of all others fade.
function paint(context, scene, layer, view, chosen) {
  const isFaded = (client) => chosen !== undefined && !clientsOf(scene, chosen).has(client);
  context.lineJoin = "round";
  paintAreas(context, scene, layer, view, isFaded);
  if (scene.roads) paintRoads(context, scene.roads, view);
  const isAbove = layer.districtsAre === "outlines";
  if (!isAbove) paintDistricts(context, layer, view, chosen);
  paintDots(context, scene, layer, view, isFaded);
  if (isAbove) paintDistricts(context, layer, view, chosen);
}

function traceLine(path, lines, line, view) {
  const start = lines.starts[line];
  path.moveTo(view.x(lines.x[start]), view.y(lines.y[start]));
  for (let at = start + 1; at < start + lines.sizes[line]; at++) {
    path.lineTo(view.x(lines.x[at]), view.y(lines.y[at]));
  }
}

function strokeLines(context, lines, chosen, view) {
  let count = 0;
  context.beginPath();
  for (const line of chosen) {
    traceLine(context, lines, line, view);
    if (++count % LINES_PER_PATH) continue;
    context.stroke();
    context.beginPath();
  }
  context.stroke();
}

function paintRoads(context, roads, view) {
  const isDense = roads.sizes.length > DENSE;
  const colour = isDense ? "#b4bdc9" : "#a3adbb";
  const width = isDense ? Math.min(0.5 * view.growth, 1) : 1;
  const specks = isDense && new Specks(context, view);
  const longer = [];
  roads.starts.forEach((start, line) => {
    if (!specks || roads.sizes[line] > 2) return longer.push(line);
    const x = view.x(roads.x[start]);
    const y = view.y(roads.y[start]);
    const right = view.x(roads.x[start + 1]) - x;
    const down = view.y(roads.y[start + 1]) - y;
    const reach = Math.abs(right) + Math.abs(down);
    if (!isNear(view, x, y, reach)) return;
    if (reach > SPECK) longer.push(line);
    else specks.line(x, y, right, down, width, colour);
  });
  Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: 1 });
  strokeLines(context, roads, longer, view);
  if (specks) specks.paint();
}

function isNear(view, x, y, reach) {
  return x > -reach && y > -reach && x < view.width + reach && y < view.height + reach;
}

function paintDistricts(context, { districts, districtsAre, styles }, view, chosen) {
  if (!districts) return;
  if (districtsAre !== "spokes") {
    const isBorder = districtsAre === "borders";
    context.setLineDash(isBorder ? [] : [5, 3]);
    Object.assign(context, { strokeStyle: INK, globalAlpha: isBorder ? 0.9 : 0.55, lineWidth: 1 });
    strokeLines(context, districts, districts.sizes.keys(), view);
    context.setLineDash([]);
    return;
  }
  Object.assign(context, { globalAlpha: districts.sizes.length > 300 ? 0.3 : 0.5, lineWidth: 0.8 });
  districts.owners.forEach((site, line) => {
    if (chosen && !chosen.clusters.includes(site)) return;
    context.strokeStyle = styles[site].colour;
    strokeLines(context, districts, [line], view);
  });
}

function areaOf(scene, client, view) {
  const path = new Path2D();
  for (const ring of scene.shapes.get(client)) traceLine(path, scene.areas, ring, view);
  return path;
}

function paintAreas(context, scene, layer, view, isFaded) {
  const hatching = hatchingFor(context);
  Object.assign(context, { strokeStyle: "white", lineWidth: scene.shapes.size > 2000 ? 0.25 : 0.7 });
  for (const client of scene.shapes.keys()) {
    const style = layer.styles[layer.classes[client]];
    if (!style) continue;
    const path = areaOf(scene, client, view);
    context.globalAlpha = isFaded(client) ? 0.12 : scene.tiles ? 0.5 : 0.66;
    context.fillStyle = style.shape === "cross" ? "white" : style.colour;
    context.fill(path, "evenodd");
    context.fillStyle = hatching;
    if (style.hatched) context.fill(path, "evenodd");
    context.stroke(path);
  }
}

function hatchingFor(context) {
  const cell = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const pen = cell.getContext("2d");
  pen.strokeStyle = INK;
  pen.stroke(new Path2D("M0 6L6 0"));
  return context.createPattern(cell, "repeat");
}

function paintDots(context, scene, layer, view, isFaded) {
  const { clients, weights, shapes } = scene;
  const isDense = clients.x.length > DENSE;
  const specks = isDense && new Specks(context, view);
  Object.assign(context, { strokeStyle: "white", lineWidth: 0.6 });
  for (const client of scene.order) {
    const style = layer.styles[layer.classes[client]];
    if (!style || (!weights && shapes.has(client))) continue;
    const x = view.x(clients.x[client]);
    const y = view.y(clients.y[client]);
    let radius = view.growth * scene.radiusOf(weights?.[client]);
    if (style.shape === "cross" && !isDense) radius = Math.max(radius, 2.5);
    if (!isNear(view, x, y, radius)) continue;
    const fill = shapes.has(client) ? INK : style.colour;
    const opacity = isFaded(client) ? 0.1 : shapes.has(client) ? 0.4 : 0.88;
    if (specks && 2 * radius < SPECK) {
      specks.square(x, y, 2 * radius, fill, opacity);
      continue;
    }
    Object.assign(context, { fillStyle: fill, globalAlpha: opacity }).beginPath();
    if (style.shape === "dot") context.arc(x, y, radius, 0, 2 * Math.PI);
    else for (const [dx, dy] of CORNERS[style.shape]) context.lineTo(x + dx * radius, y + dy * radius);
    context.closePath();
    context.fill();
    if (radius > 3 && style.shape !== "cross") context.stroke();
  }
  if (specks) specks.paint();
}
