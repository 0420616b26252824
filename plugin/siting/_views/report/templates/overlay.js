// What stays sharp and readable over a map: the sites, their names, the longest trip, the legend
// and the scale bar. Names only ever become text nodes.

const EARTH = 40075017; // metres around
const MOST_NAMES = 60;
const NAME_WIDTHS = [190, 120]; // pixels, at which a name is wrapped; the narrower if it must be
const LINE = 17; // pixels
const MOST_LINES = 4;

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function block(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

// A site's or a client's symbol around 0, 0.
function symbol({ shape: kind, colour }, radius) {
  const outline = (corners) => `M${corners.map(([x, y]) => [x * radius, y * radius]).join("L")}Z`;
  if (kind === "dot") return shape("circle", { r: radius, fill: colour });
  if (CORNERS[kind]) return shape("path", { d: outline(CORNERS[kind]), fill: colour });
  const d = outline([[0, -1], [1, 0], [0, 1], [-1, 0]]);
  if (kind === "candidate") return shape("path", { d, fill: "#fff4", stroke: colour });
  const arm = 0.36 * radius;
  const signs = {
    opened: { d: `M${-arm} 0H${arm}M0 ${-arm}V${arm}`, stroke: "white" },
    closed: { d: `M${-arm} ${-arm}L${arm} ${arm}M${-arm} ${arm}L${arm} ${-arm}`, stroke: "#d92d20" },
  };
  return shape(
    "g",
    { "stroke-width": radius > 7 ? 1.8 : 1.2 },
    shape("path", { d, stroke: "white", "stroke-width": radius / 2, "stroke-linejoin": "round" }),
    shape("path", { d, fill: colour, stroke: kind === "closed" ? signs.closed.stroke : INK }),
    ...(signs[kind] ? [shape("path", signs[kind])] : []),
  );
}

// Names keep clear of the `covered` boxes.
function overlayOf(layer, view, chosen, covered) {
  const visible = layer.markers
    .map((marker) => ({ ...marker, isChosen: marker === chosen, x: view.x(marker.at[0]), y: view.y(marker.at[1]) }))
    .filter(({ x, y }) => x > 0 && y > 0 && x < view.width && y < view.height);
  const sites = visible.filter((marker) => marker.shape !== "candidate");
  const radius = sites.length > MOST_NAMES ? 5.5 : view.width < 600 ? 8 : 10;
  const markers = visible.map((marker) => {
    const place = { class: marker.shape, transform: `translate(${marker.x} ${marker.y})` };
    const ring = marker.isChosen ? [shape("circle", { r: radius + 3, fill: "white", stroke: INK })] : [];
    return shape("g", place, ...ring, symbol(marker, marker.shape === "candidate" ? 4.5 : radius));
  });
  const others = sites.length > MOST_NAMES ? [] : sites.filter((site) => !site.isChosen).reverse();
  const taken = [...covered, ...sites.map(({ x, y }) => [x - radius, y - radius, x + radius, y + radius])];
  const names = namesOf([...sites.filter((site) => site.isChosen), ...others], radius + 3, view, taken);
  return [...(layer.longest ? longestTrip(layer.longest, view) : []), ...markers, ...names];
}

function longestTrip({ x, y, colour }, view) {
  const points = x.map((_, at) => [view.x(x[at]), view.y(y[at])]);
  const line = { points: points.join(" "), fill: "none", "stroke-linejoin": "round" };
  const [cx, cy] = points[0];
  return [
    shape("polyline", { ...line, stroke: "white", "stroke-width": 5.5 }),
    shape("polyline", { ...line, stroke: colour, "stroke-width": 2.8, class: "longest" }),
    shape("circle", { cx, cy, r: 4.5, fill: "white", stroke: colour, "stroke-width": 2.5 }),
  ];
}

const ruler = document.createElement("canvas").getContext("2d");

// Each name takes the first free side of its site. It is never cut, as two could then read alike,
// and one that has no room waits for a closer view.
function namesOf(sites, gap, view, taken) {
  ruler.font = `600 12.5px ${getComputedStyle(document.body).fontFamily}`;
  const isFree = ([left, top, right, bottom]) =>
    left > 0 && top > 0 && right < view.width && bottom < view.height &&
    taken.every((box) => right <= box[0] || bottom <= box[1] || left >= box[2] || top >= box[3]);
  return sites.flatMap(({ name, x, y, shape: kind }) => {
    for (const lines of NAME_WIDTHS.map((most) => wrapped(name, most))) {
      if (lines.length > MOST_LINES) continue;
      const width = Math.max(...lines.map((line) => ruler.measureText(line).width)) + 4;
      const height = LINE * lines.length;
      const centred = Math.min(Math.max(x - width / 2, 1), view.width - width - 1);
      const box = [
        [centred, y - gap - height],
        [centred, y + gap],
        [x + gap, y - height / 2],
        [x - gap - width, y - height / 2],
      ].map(([left, top]) => [left, top, left + width, top + height]).find(isFree);
      if (!box) continue;
      taken.push(box);
      const place = (at) => ({ x: box[0] + width / 2, y: box[1] + LINE * (at + 1) - 4 });
      return shape("text", { class: kind }, ...lines.map((line, at) => shape("tspan", place(at), line)));
    }
    return [];
  });
}

const wordsOf = new Intl.Segmenter(undefined, { granularity: "word" });

function wrapped(name, width) {
  const lines = [""];
  for (const { segment, isWordLike } of wordsOf.segment(name)) {
    const isFull = lines.at(-1) && ruler.measureText(lines.at(-1) + segment).width > width;
    if (isWordLike && isFull) lines.push(segment);
    else lines[lines.length - 1] += segment;
  }
  return lines;
}

function legendOf(scene, layer, view) {
  const entry = (label, drawing, size = 22) => {
    const box = { width: size, height: size, viewBox: [-size / 2, -size / 2, size, size].join(" ") };
    return block("li", shape("svg", box, drawing), label);
  };
  layer.used ??= new Set(layer.classes);
  const entries = new Map();
  for (const { label, shape: kind, colour } of layer.markers.toReversed()) {
    const look = { shape: kind, colour: kind === "site" ? "white" : colour };
    if (!entries.has(label)) entries.set(label, entry(label, symbol(look, kind === "candidate" ? 4.5 : 8)));
  }
  layer.styles.forEach((style, index) => {
    if (!style.label || !layer.used.has(index)) return;
    entries.set(style.label, entry(style.label, scene.areas ? swatch(style) : symbol(style, 5), 16));
  });
  const others = [];
  if (layer.longest) {
    const { label, colour } = layer.longest;
    others.push(entry(label, shape("path", { d: "M-10 0H10", stroke: colour, "stroke-width": 2.8 })));
  }
  if (scene.roads) others.push(entry("Road", shape("path", { d: "M-10 0H10", stroke: "#a3adbb" })));
  for (const weight of scene.heaviest ? [0.1, 1].map((part) => roundDown(part * scene.heaviest)) : []) {
    const r = view.growth * scene.radiusOf(weight);
    const ring = shape("circle", { r, fill: "none", stroke: "#5d6b7e" });
    others.push(entry(`${spell(weight)} ${scene.noun}`, ring, 2 * r + 3));
  }
  return [...entries.values(), ...others];
}

function swatch({ colour, shape: kind, hatched }) {
  const fill = kind === "cross" ? "white" : colour;
  const square = shape("rect", { x: -7, y: -7, width: 14, height: 14, fill, opacity: 0.66 });
  const stripes = shape("path", { d: "M-7 0L0 -7M-7 7L7 -7M0 7L7 0", stroke: INK });
  return shape("g", {}, square, ...(hatched ? [stripes] : []));
}

// Its width in pixels and its label. On the globe it holds for the middle of the view.
function scaleBar(scene, view) {
  const north = scene.origin[1] + view.centre.y * scene.step;
  const stretch = scene.mercator ? EARTH / Math.cosh(2 * Math.PI * north) : 1;
  const perPixel = (stretch * scene.step) / view.scale;
  const length = roundDown(Math.min(140, view.width / 2) * perPixel);
  const inKm = scene.coordinateUnit === "m" && length >= 1000;
  const label = inKm ? `${spell(length / 1000)} km` : `${spell(length)} ${scene.coordinateUnit}`;
  return [length / perPixel, label];
}
