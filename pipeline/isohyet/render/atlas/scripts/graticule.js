// What tells where the map is and how large: meridians, parallels and the scale bar.

import { MAP_INK } from "./lettering.js";
import { localDigits } from "./numbers.js";
import { toDegrees, toGrid, wrapLongitude } from "./projection.js";
import { say, study } from "./study.js";

const STEPS_DEG = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30];
const KM_A_DEGREE = 111;
const SAMPLES = 20;

export function degreesLabel(degrees, axis, decimals = 5) {
  const value = +wrapLongitude(degrees).toFixed(decimals);
  const letter = axis ? "NS"[+(value < 0)] : value < 0 ? say("maps.west") : "E";
  return `${localDigits(Math.abs(value))}°${value % 180 ? letter : ""}`;
}

/** For longitude and for latitude, the least and greatest that the screen may show. */
export function degreesInView(view) {
  const [low, high] = study.projection.box;
  const corners = [0, 0.5, 1].flatMap((a) =>
    [0, 0.5, 1].map((b) => [a * view.width, b * view.height]),
  );
  const found = corners.map((point) => toDegrees(view.toPlace(point)));
  return [0, 1].map((axis) => {
    if (found.includes(null)) return [low[axis] + 1e-6, high[axis] - 1e-6];
    const values = found.map((pair) =>
      wrapLongitude(pair[axis], axis ? 0 : (low[0] + high[0]) / 2),
    );
    const margin = (Math.max(...values) - Math.min(...values)) / 20;
    return [Math.min(...values) - margin, Math.max(...values) + margin];
  });
}

export function drawGraticule(pen, view, lettering) {
  const pixelsADegree = (KM_A_DEGREE / study.grid.cellKm) * view.scale;
  const step = STEPS_DEG.find((degrees) => degrees * pixelsADegree > 90) ?? STEPS_DEG.at(-1);
  const reach = degreesInView(view);
  for (const axis of [0, 1]) {
    const [from, to] = reach[1 - axis];
    for (let k = Math.ceil(reach[axis][0] / step); k * step < reach[axis][1]; k++) {
      const points = Array.from(
        { length: SAMPLES + 1 },
        (_, i) => from + ((to - from) * i) / SAMPLES,
      )
        .map((along) => (axis ? toGrid(along, k * step) : toGrid(k * step, along)))
        .filter(Boolean)
        .map((place) => view.toScreen(place));
      pen.beginPath();
      for (const point of points) pen.lineTo(...point);
      Object.assign(pen, { strokeStyle: "#1d23291c", lineWidth: 0.8 });
      pen.stroke();
      const at = labelPoint(points, axis, view);
      const style = { align: axis ? "left" : "center", colour: "#56616b" };
      if (at) lettering.write(degreesLabel(k * step, axis), at, style);
    }
  }
}

/** Where a meridian comes in at the bottom of the screen, or a parallel at the left. */
function labelPoint(points, axis, view) {
  const inward = ([x, y]) => (axis ? x - 4 : view.height - 9 - y);
  const first = points.findIndex((point) => inward(point) >= 0);
  if (first < 0) return null;
  const [a, b] = [points[Math.max(first - 1, 0)], points[first]];
  const share = first ? inward(a) / (inward(a) - inward(b)) : 0;
  const point = a.map((value, k) => value + share * (b[k] - value));
  const along = axis ? [point[1], view.height] : [point[0], view.width];
  return view.shows(point) && along[0] > 22 && along[0] < along[1] - 22 ? point : null;
}

export function drawScaleBar(pen, view, lettering) {
  const pixelsAKm = view.scale / study.grid.cellKm;
  const longestKm = Math.min(130, view.width / 4) / pixelsAKm;
  const power = 10 ** Math.floor(Math.log10(longestKm));
  const km = +(power * [5, 2, 1].find((factor) => factor * power <= longestKm)).toPrecision(1);
  const [right, y, length] = [view.width - 14, view.height - 26, km * pixelsAKm];
  const bar = new Path2D(`M${right - length} ${y - 5}v5h${length}v-5`);
  for (const [strokeStyle, lineWidth] of [
    ["#fff", 4],
    [MAP_INK, 1.4],
  ]) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.stroke(bar);
  }
  lettering.write(`${localDigits(km)} km`, [right - length / 2, y - 10]);
  lettering.reserve(right - length, y - 6, length, 10);
}
