// Draws the maps, on the screen and again for paper, and gives the charts' marks their tips.

// Beside the pixel, on the side that has room.
function showTip(tip, lines, pixel, room) {
  tip.hidden = !lines.length;
  tip.replaceChildren(...lines.map((line) => block("div", line)));
  const beside = (at, size, end) => `${at + 14 + size < end ? at + 14 : Math.max(at - 14 - size, 0)}px`;
  tip.style.left = beside(pixel[0], tip.offsetWidth, room.clientWidth);
  tip.style.top = beside(pixel[1], tip.offsetHeight, room.clientHeight);
}

function describeMarks() {
  const tip = Object.assign(block("div"), { className: "tip", hidden: true });
  document.body.append(tip);
  const describe = ({ target, clientX, clientY }) =>
    showTip(tip, target.dataset?.tip?.split("\n") ?? [], [clientX, clientY], document.documentElement);
  addEventListener("pointermove", describe);
  addEventListener("pointerdown", describe);
  addEventListener("scroll", () => (tip.hidden = true));
}

async function drawPage() {
  describeMarks();
  const maps = await openMaps();
  // A browser lays the page out for paper only after this event, so the class sizes the maps first.
  const fit = (onPaper) => {
    document.body.classList.toggle("paper", onPaper);
    for (const map of maps) map.draw();
  };
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));
  await Promise.all(maps.map((map) => map.complete));
  document.body.dataset.drawn = "true";
  return maps;
}

const drawn = drawPage();
