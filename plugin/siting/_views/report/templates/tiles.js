// Street tiles under a map, and what the page says when they do not come.

const tileImages = new Map();
const isOnServer = location.protocol.startsWith("http");

// Paints the tiles that have come. For each of the others it returns a promise of what went wrong.
function paintTiles(context, scene, view) {
  if (scene.tiles.needsServer && !isOnServer) return [{ isWithheld: true }];
  const world = view.scale / scene.step; // its width in pixels
  const level = Math.min(Math.max(Math.round(Math.log2(world / 256)), 0), 19);
  const count = 2 ** level;
  const size = world / count;
  const left = view.x((-0.5 - scene.origin[0]) / scene.step);
  const top = view.y((0.5 - scene.origin[1]) / scene.step);
  const awaited = [];
  context.globalAlpha = 0.55;
  for (let x = Math.floor(-left / size); left + x * size < view.width; x++) {
    for (let y = Math.max(Math.floor(-top / size), 0); y < count && top + y * size < view.height; y++) {
      const place = { z: level, x: ((x % count) + count) % count, y };
      const tile = tileAt(scene.tiles.url.replace(/\{([zxy])\}/g, (_, name) => place[name]));
      const [x0, x1] = [x, x + 1].map((edge) => Math.round(left + edge * size));
      const [y0, y1] = [y, y + 1].map((edge) => Math.round(top + edge * size));
      if (tile.image) context.drawImage(tile.image, x0, y0, x1 - x0, y1 - y0);
      else awaited.push(tile.loading);
    }
  }
  return awaited;
}

function tileAt(address) {
  if (!tileImages.has(address)) {
    const tile = {};
    tile.loading = load(tile, address);
    tileImages.set(address, tile);
  }
  return tileImages.get(address);
}

// A refusal often comes as a picture, which an image would show like any tile. Only `fetch` tells
// the two apart, but not every server lets a page use it.
async function load(tile, address) {
  const reply = await fetch(address).catch(() => null);
  if (reply && !reply.ok) return { status: reply.status };
  const image = new Image();
  try {
    image.src = reply ? URL.createObjectURL(await reply.blob()) : address;
    await image.decode();
    tile.image = image;
    return null;
  } catch {
    return {};
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

function troubleWithTiles({ origin }, failure) {
  if (!failure) return "";
  const serve =
    "put the page on a web server, or run “python -m http.server --bind 127.0.0.1” in its folder " +
    "and open it from http://127.0.0.1:8000";
  const rest = "The rest of the map is complete.";
  if (failure.isWithheld) {
    return `There are no streets: OpenStreetMap refuses a page that is opened from a file. ${rest} For the streets, ${serve}. Or write it with --tile-url and a server that allows files.`;
  }
  if (!failure.status) return `Some street tiles could not be loaded from ${origin}. ${rest}`;
  const mayBeTheFile = !isOnServer && [401, 403].includes(failure.status);
  const advice = mayBeTheFile ? ` If it refuses pages that are opened from a file, ${serve}.` : "";
  return `Some street tiles are missing: ${origin} answered with the status ${failure.status}. ${rest}${advice}`;
}
