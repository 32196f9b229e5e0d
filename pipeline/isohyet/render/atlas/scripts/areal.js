// Areal reduction. The curves' ranges, tables and coefficients are data; the formulas are those
// of stats/design/areal_reduction.py, which gives their sources.

import { interpolated, rounded } from "./arithmetic.js";
import { DAY_MIN } from "./duration.js";
import { say, study } from "./study.js";

export const { curves: arealCurves, arr: ARR, fehAnyAreaMin } = study.design.areal;

const AREAL_FORMULAS = {
  none: () => 1,
  wmo: (area, minutes, years, { areas, factors }) => interpolated(area, areas, factors),
  temez: (area) => 1 - Math.log10(Math.max(area, 1)) / 15,
  tp29(area, minutes) {
    const decay = -1.1 * (minutes / 60) ** 0.25;
    return 1 - Math.exp(decay) + Math.exp(decay - 0.00386 * area);
  },
  feh(area, minutes) {
    if (area > ARR.shortKm2 && minutes < fehAnyAreaMin) return null;
    const gap = Math.abs(4.6 - Math.log(area));
    const a = 0.4 - (area > 20 && area < 500 ? 0.00382 * gap ** 2 : 0.0208 * Math.log(gap));
    const [scale, power] =
      area < 100 ? [0.0394, 0.354] : area < 1000 ? [0.0627, 0.254] : [0.105, 0.18];
    return 1 - scale * area ** power * (minutes / 60) ** -a;
  },
  arr(area, minutes, years, curve) {
    if (!(years >= ARR.years[0] && years <= ARR.years[1])) return null;
    if (area > ARR.shortKm2 && minutes < DAY_MIN) return null;
    if (area < 10) {
      const atTen = AREAL_FORMULAS.arr(10, minutes, years, curve);
      return 1 - 0.6614 * (1 - atTen) * (Math.max(area, 1) ** 0.4 - 1);
    }
    const [a, b, c, d, e, f, g, h, i] = curve.zone;
    const k = 0.3 - Math.log10(years);
    const [s, l] = [Math.min(minutes, ARR.shortMin), Math.max(minutes, DAY_MIN)];
    const short =
      1 -
      0.287 * (area ** 0.265 - 0.439 * Math.log10(s)) * s ** -0.36 +
      0.00226 * area ** 0.226 * s ** 0.125 * k +
      0.0141 * area ** 0.213 * 10 ** ((-0.021 * (s - 180) ** 2) / DAY_MIN) * k;
    const long =
      1 -
      a * (area ** b - c * Math.log10(l)) * l ** -d +
      (e * area ** f * l ** g + h * 10 ** ((i * area * l) / DAY_MIN)) * k;
    return interpolated(minutes, [ARR.shortMin, DAY_MIN], [Math.min(short, 1), Math.min(long, 1)]);
  },
  table(area, minutes, years, { rows }) {
    const around = [
      rows.findLast((row) => row.minutes <= minutes),
      rows.find((row) => row.minutes >= minutes),
    ];
    if (around.some((row) => !row || area > row.areas.at(-1))) return null;
    const factors = around.map(({ areas, factors }) => {
      const within = interpolated(Math.log(area), areas.map(Math.log), factors);
      return 1 - (1 - within) * Math.min(area / areas[0], 1);
    });
    return interpolated(
      Math.log(minutes),
      around.map((row) => Math.log(row.minutes)),
      factors,
    );
  },
};

/** Null outside the curve's range. `years` is null for the PMP. */
export function arealFactor(curve, areaKm2, { minutes }, years) {
  const area = rounded(areaKm2, 3) || areaKm2;
  const [shortest, longest, largest] = curve.range ?? [0, Infinity, Infinity];
  if (minutes < shortest || minutes > longest || area > largest) return null;
  const factor = AREAL_FORMULAS[curve.kind](area, minutes, years, curve);
  return factor > 0 ? factor : null;
}

/** Why a curve has no factor: as a query's files say it, and as the page does. */
export function whyNoFactor(curve, area, duration, years) {
  const able = arealCurves.filter((other) => arealFactor(other, area, duration, years));
  const published = able.filter((other) => other.range);
  const names = new Set(published.map(({ kind, name }) => (kind === "arr" ? "arr-ZONE" : name)));
  const labels = new Set(able.map((other) => (other.kind === "arr" ? "ARR 2019" : other.label)));
  const facts = { area, duration: duration.words, covers: curve.covers };
  const cure = names.size
    ? say("areal.choose", { names: [...names].join(", ") })
    : say("areal.bring_table");
  const onPage = say("atlas.choose_curve", { names: [...labels].join("; ") });
  const key = years ? "areal.out_of_range" : "areal.pmp_out_of_range";
  return {
    text: say(key, { ...facts, name: curve.name, cure }),
    shown: say(key, { ...facts, name: curve.label, cure: onPage }),
  };
}
