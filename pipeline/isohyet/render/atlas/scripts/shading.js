// Colours a layer pixel by pixel: smooth classes with isohyets, or the cells as they are.

import { localDigits } from "./numbers.js";
import { COLUMNS, ROWS } from "./study.js";

const PADDED = COLUMNS + 2;
const HATCH_PIXELS = 9;
const LABEL_PIXELS = 110;
const DARK_LUMA = 125; // of 255; a darker class is hatched in white
const [EMPTY, CROSSED] = [-1, -2]; // a stretch with no value, and one that an isohyet may touch

/** The cells with a ring of their neighbours' means around them, to carry colour to the boundary. */
export function padCells(values) {
  const cells = new Float32Array(PADDED * (ROWS + 2)).fill(NaN);
  for (let row = 0; row < ROWS; row++) {
    cells.set(values.subarray(row * COLUMNS, (row + 1) * COLUMNS), (row + 1) * PADDED + 1);
  }
  const around = [-PADDED - 1, -PADDED, -PADDED + 1, -1, 1, PADDED - 1, PADDED, PADDED + 1];
  return cells.map((value, i) => {
    if (!Number.isNaN(value)) return value;
    let sum = 0;
    let count = 0;
    for (const step of around) {
      if (cells[i + step] >= 0) {
        sum += cells[i + step];
        count++;
      }
    }
    return sum / count;
  });
}

/** Moves a pixel, as its four bytes in one number, a share of the way to a grey. */
function blended(pixel, grey, share) {
  const own = (256 * (1 - share)) | 0;
  const redAndBlue = (Math.imul(pixel & 0xff00ff, own) >>> 8) & 0xff00ff;
  const green = (Math.imul(pixel & 0xff00, own) >>> 8) & 0xff00;
  return (redAndBlue + green + ((grey * share) | 0) * 0x10101) | 0xff000000;
}

/** The pixels along one axis in stretches, each within one cell and between two cells' centres. */
function stretches(start, step, pixels, cells) {
  const found = [];
  for (let pixel = 0; pixel < pixels; pixel++) {
    const half = Math.floor(2 * (start + (pixel + 0.5) * step));
    if (half < 0 || half >= 2 * cells) continue;
    if (found.at(-1)?.half === half) found.at(-1).to++;
    else found.push({ half, cell: half >> 1, corner: (half + 1) >> 1, from: pixel, to: pixel + 1 });
  }
  return found;
}

/** Most of a map lies far from any isohyet, and is filled a stretch at a time. */
class Shading {
  labels = new Map();

  constructor(image, view, ratio, layer, smooth) {
    const { breaks, values, padded } = layer;
    const [west, north] = view.toPlace([0, 0]);
    const step = 1 / (view.scale * ratio);
    const { width, height } = image;
    Object.assign(this, { values, padded, smooth, west, north, step, width, ratio });
    this.pixels = new Int32Array(image.data.buffer);
    this.bands = new Int8Array(width * height).fill(EMPTY);
    const rgb = layer.colours.map((hex) => [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16)));
    this.colours = Int32Array.from(rgb, ([r, g, b]) => r | (g << 8) | (b << 16) | 0xff000000);
    this.hatchGreys = rgb.map(([r, g, b]) => (0.3 * r + 0.59 * g + 0.11 * b < DARK_LUMA ? 255 : 0));
    // A value rounded onto a break belongs below it, so the line runs half a last digit higher.
    const shift = layer.classes ? 0 : 0.5 / 10 ** layer.decimals;
    this.edges = Float64Array.from([-Infinity, ...breaks, Infinity], (value) => value + shift);
    this.lineCells = step * (0.5 + 0.35 * ratio);
    this.across = stretches(west, step, width, COLUMNS);
    this.down = stretches(north, step, height, ROWS);
  }

  bandOf(value) {
    let band = 0;
    while (value > this.edges[band + 1]) band++;
    return band;
  }

  /** The class of all the pixels where two stretches cross, if they have but one. */
  kindOf(rows, columns) {
    const { padded, edges } = this;
    const value = this.values[rows.cell * COLUMNS + columns.cell];
    if (Number.isNaN(value)) return EMPTY;
    const band = this.bandOf(value);
    if (!this.smooth) return band;
    const i = rows.corner * PADDED + columns.corner;
    const least = Math.min(padded[i], padded[i + 1], padded[i + PADDED], padded[i + PADDED + 1]);
    const most = Math.max(padded[i], padded[i + 1], padded[i + PADDED], padded[i + PADDED + 1]);
    const reach = Math.SQRT2 * (most - least) * this.lineCells;
    return least - reach > edges[band] && most + reach < edges[band + 1] ? band : CROSSED;
  }

  paintRows(rows) {
    const { across, width, pixels, bands } = this;
    let [from, kind] = [0, EMPTY];
    for (let k = 0; k <= across.length; k++) {
      const next = k < across.length ? this.kindOf(rows, across[k]) : EMPTY;
      if (next === kind) continue;
      const to = k < across.length ? across[k].from : across[k - 1].to;
      for (let y = rows.from; y < rows.to && kind !== EMPTY; y++) {
        if (kind === CROSSED) {
          this.paintSmoothly(y, from, to);
        } else {
          pixels.fill(this.colours[kind], y * width + from, y * width + to);
          bands.fill(kind, y * width + from, y * width + to);
        }
      }
      from = to;
      kind = next;
    }
  }

  paintSmoothly(y, from, to) {
    const { padded, edges, step, width } = this;
    const row = this.north + (y + 0.5) * step + 0.5;
    const down = row - Math.floor(row);
    for (let x = from; x < to; x++) {
      const column = this.west + (x + 0.5) * step + 0.5;
      const across = column - Math.floor(column);
      const i = Math.floor(row) * PADDED + Math.floor(column);
      const riseAbove = padded[i + 1] - padded[i];
      const riseBelow = padded[i + PADDED + 1] - padded[i + PADDED];
      const above = padded[i] + across * riseAbove;
      const slopeX = riseAbove + down * (riseBelow - riseAbove);
      const slopeY = padded[i + PADDED] + across * riseBelow - above;
      const value = above + down * slopeY;
      const band = this.bandOf(value);
      const edge = value - edges[band] < edges[band + 1] - value ? band : band + 1;
      const gap = Math.abs(value - edges[edge]);
      const reach = Math.sqrt(slopeX * slopeX + slopeY * slopeY) * this.lineCells;
      this.bands[y * width + x] = band;
      this.pixels[y * width + x] = this.colours[band];
      if (gap >= reach) continue;
      this.pixels[y * width + x] = blended(this.colours[band], 0, 0.5 * (1 - gap / reach));
      this.offerLabel(x, y, edge - 1, -slopeX / slopeY);
    }
  }

  /** Each square of the screen keeps the place that is nearest to its middle. */
  offerLabel(x, y, line, slope) {
    const square = Math.round(LABEL_PIXELS * this.ratio);
    const key = Math.floor(y / square) * this.width + Math.floor(x / square);
    const offCentre = Math.abs((x % square) - square / 2) + Math.abs((y % square) - square / 2);
    if (offCentre >= (this.labels.get(key)?.offCentre ?? square / 2)) return;
    const point = [x / this.ratio, y / this.ratio];
    this.labels.set(key, { offCentre, line, point, angle: Math.atan(slope) });
  }

  hatchRows(rows, doubts) {
    const { across, pixels, bands, ratio } = this;
    const apart = Math.round(HATCH_PIXELS * ratio);
    for (let k = 0; k < across.length; k++) {
      if (!(doubts[rows.cell * COLUMNS + across[k].cell] > 0)) continue;
      for (let y = rows.from; y < rows.to; y++) {
        for (let x = across[k].from; x < across[k].to; x++) {
          const at = y * this.width + x;
          if ((x + y) % apart < ratio && bands[at] !== EMPTY)
            pixels[at] = blended(pixels[at], this.hatchGreys[bands[at]], 0.45);
        }
      }
    }
  }
}

/**
 * Fills an ImageData of `ratio` pixels to a CSS pixel. `doubts` is 1 in the cells to hatch.
 * Returns a place for an isohyet's label in each square of the screen that one crosses.
 */
export function shade(image, view, ratio, layer, doubts, smooth) {
  const shading = new Shading(image, view, ratio, layer, smooth);
  for (const rows of shading.down) {
    shading.paintRows(rows);
    if (doubts) shading.hatchRows(rows, doubts);
  }
  const bandAt = (x, y) => shading.bands[Math.round(y * ratio) * image.width + Math.round(x * ratio)];
  return [...shading.labels.values()]
    .filter((label) => followsLine(label, bandAt))
    .map((label) => ({ ...label, text: localDigits(layer.breaks[label.line]) }));
}

/** Whether the isohyet runs under the whole label, which would otherwise hide a small loop. */
function followsLine({ point: [x, y], angle, line }, bandAt) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [-10, 0, 10].every((along) => {
    const sides = [-4, 4].map((off) =>
      bandAt(x + along * cos - off * sin, y + along * sin + off * cos),
    );
    return sides.includes(line) && sides.includes(line + 1);
  });
}
