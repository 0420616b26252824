// What a reader would call broken on a page, as a list of sentences. It is empty on a sound one.
// With a screenshot of the whole page, text must also stand out from what is behind it.
async (screenshot) => {
  const faults = [];
  const boxesOf = (node, start = 0, end = node.length) => {
    const range = new Range();
    range.setStart(node, start);
    range.setEnd(node, end);
    return [...range.getClientRects()].filter((box) => box.width > 1);
  };
  const middle = (box) => (box.top + box.bottom) / 2;

  const lines = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    const [text, parent] = [node.data.trim(), node.parentElement];
    if (!text || !parent.checkVisibility()) continue;
    for (const { 0: word, index } of node.data.matchAll(/\d[\d,.]*\d|\b[A-Za-z]{2,14}\b/g)) {
      const heights = boxesOf(node, index, index + word.length).map(middle);
      if (Math.max(...heights) - Math.min(...heights) > 5) faults.push(`"${word}" is split in "${text}"`);
    }
    if (text.includes("…")) faults.push(`"${text}" is cut short`);
    const room = parent.closest("td, th, .frame, .tile, .card, body").getBoundingClientRect();
    const scroller = parent.closest(".scroll")?.getBoundingClientRect();
    for (const box of boxesOf(node)) {
      if (scroller && box.bottom > scroller.bottom) continue; // It comes when the table is scrolled.
      const right = Math.min(room.right, scroller?.right ?? Infinity, innerWidth);
      const fitsAcross = box.left > Math.max(room.left, 0) - 1 && box.right < right + 1;
      if (!fitsAcross || middle(box) < room.top || middle(box) > room.bottom) faults.push(`"${text}" is clipped`);
      lines.push({ text, box, size: parseFloat(getComputedStyle(parent).fontSize) });
    }
  }
  if (!lines.length) faults.push("The page has no text");
  if (document.documentElement.scrollWidth > innerWidth) faults.push("The page scrolls sideways");

  lines.forEach((one, at) => {
    for (const other of lines.slice(0, at)) {
      const across = Math.min(one.box.right, other.box.right) - Math.max(one.box.left, other.box.left);
      const apart = Math.abs(middle(one.box) - middle(other.box));
      if (across > 1 && apart < 0.45 * (one.size + other.size)) faults.push(`"${one.text}" overlaps "${other.text}"`);
    }
  });

  if (screenshot) {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(screenshot), (c) => c.charCodeAt())]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
    canvas.drawImage(image, 0, 0);
    for (const { text, box } of lines.filter((line) => /\w\w/.test(line.text) && line.box.width > 12)) {
      const { data } = canvas.getImageData(box.left, box.top, box.width, box.height);
      const greens = data.filter((_, at) => at % 4 === 1).sort();
      if (greens.at(-1) - greens[0] < 90) faults.push(`"${text}" is too faint`);
    }
  }
  return faults;
}
