// Marks of a pixel or two, written straight into an image. For hundreds of thousands of them,
// that is many times quicker than a call to the canvas for each.

class Specks {
  constructor(context, view) {
    const { width, height } = context.canvas;
    Object.assign(this, { context, density: width / view.width, inks: new Map() });
    this.image = new ImageData(width || 1, height || 1);
    this.pixels = { data: this.image.data, width, height }; // The image's own getters are slow.
  }

  // A square around a point of the view, in a colour such as "#3b74d9".
  square(x, y, side, colour, opacity) {
    const exact = side * this.density;
    const count = Math.max(Math.round(exact), 1);
    const left = Math.round(x * this.density - count / 2);
    const top = Math.round(y * this.density - count / 2);
    const cover = opacity * Math.min((exact / count) ** 2, 1);
    const ink = this.inkOf(colour);
    for (let row = top; row < top + count; row++) {
      for (let column = left; column < left + count; column++) this.blend(column, row, ink, cover);
    }
  }

  line(x, y, right, down, width, colour) {
    const { density } = this;
    const length = density * Math.sqrt(right * right + down * down);
    const count = Math.ceil(length);
    const cover = Math.min((width * density * length) / count, 1);
    const ink = this.inkOf(colour);
    for (let step = 0.5; step < count; step++) {
      const column = Math.floor((x + (right * step) / count) * density);
      this.blend(column, Math.floor((y + (down * step) / count) * density), ink, cover);
    }
  }

  // Lays them over what the canvas has.
  paint() {
    const { width, height } = this.image;
    const sheet = Object.assign(document.createElement("canvas"), { width, height });
    sheet.getContext("2d").putImageData(this.image, 0, 0);
    this.context.globalAlpha = 1;
    this.context.drawImage(sheet, 0, 0, width / this.density, height / this.density);
  }

  inkOf(colour) {
    if (!this.inks.has(colour)) this.inks.set(colour, parseInt(colour.slice(1), 16));
    return this.inks.get(colour);
  }

  blend(column, row, ink, cover) {
    const { data, width, height } = this.pixels;
    if (column < 0 || row < 0 || column >= width || row >= height) return;
    const at = 4 * (row * width + column);
    const opacity = cover + ((1 - cover) * data[at + 3]) / 255;
    const part = cover / opacity;
    data[at] += part * ((ink >> 16) - data[at]);
    data[at + 1] += part * (((ink >> 8) & 255) - data[at + 1]);
    data[at + 2] += part * ((ink & 255) - data[at + 2]);
    data[at + 3] = 255 * opacity;
  }
}
