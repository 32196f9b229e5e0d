// Sherman's IDF equation, i = K·T^m / (t + c)^n, as stats/idf/equation.py fits it.

import { DAY_MIN } from "./duration.js";

const OFFSETS_MIN = Array.from({ length: 241 }, (_, k) => k / 2);

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function centred(values) {
  const mean = average(values);
  return values.map((value) => value - mean);
}

function straightLine(xs, ys) {
  const [x, y] = [xs, ys].map(centred);
  const slope = average(x.map((value, k) => value * y[k])) / average(x.map((value) => value ** 2));
  return { slope, miss: average(y.map((value, k) => (value - slope * x[k]) ** 2)) };
}

/** From intensities by duration and then by return period. */
export function fitIdfEquation(minutes, years, intensities) {
  const logs = intensities.map((row) => row.map(Math.log));
  const offsets = minutes.length > 2 && minutes[0] < DAY_MIN ? OFFSETS_MIN : [0];
  const byDuration = logs.map(average);
  const lineWith = (c) =>
    straightLine(
      minutes.map((t) => Math.log(t + c)),
      byDuration,
    );
  const { c, slope } = offsets
    .map((c) => ({ c, ...lineWith(c) }))
    .reduce((best, other) => (other.miss < best.miss ? other : best));
  const byPeriod = years.map((_, t) => average(logs.map((row) => row[t])));
  const m = years.length > 1 ? +straightLine(years.map(Math.log), byPeriod).slope.toFixed(3) : 0;
  const n = -slope.toFixed(3);
  const gaps = logs.flatMap((row, d) =>
    row.map((log, t) => log - m * Math.log(years[t]) + n * Math.log(minutes[d] + c)),
  );
  const k = +Math.exp(average(gaps)).toPrecision(4);
  const percent = gaps.map((gap) => 100 * (k / Math.exp(gap) - 1));
  return {
    text: `i = ${k} · T^${m} / (t + ${c})^${n}`,
    rmse: Math.sqrt(average(percent.map((value) => value ** 2))),
    largest: Math.max(...percent.map(Math.abs)),
  };
}
