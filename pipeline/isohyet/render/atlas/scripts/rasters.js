// The values of the cells, unpacked when they are asked for. See surfaces.py.

import { byId } from "./elements.js";
import { COLUMNS, ROWS, study } from "./study.js";
import { unpackBands } from "./unpack.js";

const { rasters } = study;
const bandsText = byId("raster-data").textContent;
const BAND_CELLS = study.grid.bandRows * COLUMNS;

/** For each raster, a function from a cell of one band to its value. NaN is off the map. */
async function readBand(names, band) {
  const withTwin = (name) => (rasters[name].twin ? [rasters[name].twin, name] : [name]);
  const needed = [...new Set(names.flatMap(withTwin))];
  const packed = needed.map((name) => {
    const { cuts, twin } = rasters[name];
    return [bandsText.slice(cuts[band], cuts[band + 1]), !twin];
  });
  const codes = new Map((await unpackBands(packed, COLUMNS)).map((own, k) => [needed[k], own]));
  return names.map((name) => {
    const { twin, factor, decimals, exact } = rasters[name];
    const [own, oneDay, perUnit] = [codes.get(name), codes.get(twin), 10 ** decimals];
    if (exact) {
      const floats = new Float32Array(own.buffer, own.byteOffset, own.length);
      return (cell) => (own[cell] ? Math.abs(floats[cell]) : NaN);
    }
    return (cell) => {
      const code = twin ? own[cell] + Math.floor(factor * oneDay[cell] + 0.5) : own[cell];
      return code ? (code - 1) / perUnit : NaN;
    };
  });
}

/** The index of the cell that holds a place, row by row; null off the grid. */
export function cellOf(place) {
  if (!place) return null;
  const [column, row] = place.map(Math.floor);
  return column >= 0 && column < COLUMNS && row >= 0 && row < ROWS ? row * COLUMNS + column : null;
}

export const hasRaster = (name) => name in rasters;

/** Rasters by cells. Only the bands that hold those cells are unpacked. */
export async function valuesIn(names, cells) {
  const found = names.map(() => new Float64Array(cells.length));
  const bandOf = (cell) => Math.floor(cell / BAND_CELLS);
  for (const band of new Set(cells.map(bandOf))) {
    const own = [...cells.keys()].filter((k) => bandOf(cells[k]) === band);
    (await readBand(names, band)).forEach((valueOf, raster) => {
      for (const k of own) found[raster][k] = valueOf(cells[k] % BAND_CELLS);
    });
  }
  return found;
}

export async function wholeRaster(name) {
  const { cuts, decimals } = rasters[name];
  const values = new Float32Array(ROWS * COLUMNS);
  const bands = cuts.slice(1).map((_, band) => readBand([name], band));
  (await Promise.all(bands)).forEach(([valueOf], band) => {
    const part = values.subarray(band * BAND_CELLS, (band + 1) * BAND_CELLS);
    for (let cell = 0; cell < part.length; cell++) part[cell] = valueOf(cell);
  });
  return { values, decimals };
}
