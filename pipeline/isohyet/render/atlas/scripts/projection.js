// Between degrees and the grid, by the series of projection.py. A place is [column, row], in cells.

import { study } from "./study.js";

const { box, series, lean, doubt } = study.projection;
const boxMiddle = [0, 1].map((axis) => (box[0][axis] + box[1][axis]) / 2);

function chebyshev(degrees, axis) {
  const x = (2 * (degrees - boxMiddle[axis])) / (box[1][axis] - box[0][axis]);
  const terms = [1, x];
  while (terms.length < series[0].length) terms.push(2 * x * terms.at(-1) - terms.at(-2));
  return terms;
}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function evaluate(lon, lat) {
  const [across, up] = [chebyshev(lon, 0), chebyshev(lat, 1)];
  return series.map((matrix, axis) => lean[axis] + dot(across, matrix.map((row) => dot(row, up))));
}

export const wrapLongitude = (lon, around = 0) => lon - 360 * Math.round((lon - around) / 360);

/** Null far from the region, where the series does not hold. */
export function toGrid(lon, lat) {
  const point = [wrapLongitude(lon, boxMiddle[0]), lat];
  const held = point.every((value, axis) => value >= box[0][axis] && value <= box[1][axis]);
  return held ? evaluate(...point) : null;
}

/** By Newton's method, so that it is the exact inverse of toGrid. Null far from the region. */
export function toDegrees(place) {
  const step = 1e-5;
  let [lon, lat] = boxMiddle;
  for (let turn = 0; turn < 40; turn++) {
    const here = evaluate(lon, lat);
    const [dx, dy] = [place[0] - here[0], place[1] - here[1]];
    if (Math.hypot(dx, dy) < 1e-6) return [wrapLongitude(lon), lat];
    const [a, c] = evaluate(lon + step, lat).map((value, axis) => (value - here[axis]) / step);
    const [b, d] = evaluate(lon, lat + step).map((value, axis) => (value - here[axis]) / step);
    const held = (value, axis) => Math.min(Math.max(value, box[0][axis]), box[1][axis]);
    lon = held(lon + (d * dx - b * dy) / (a * d - b * c), 0);
    lat = held(lat + (a * dy - c * dx) / (a * d - b * c), 1);
  }
  return null;
}

/** Whether the series is too rough to tell on which side of a cell's edge a place lies. */
export function onCellEdge(place) {
  return place.some((value) => Math.abs(value - Math.round(value)) < doubt);
}
