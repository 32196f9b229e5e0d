// Durations, counted in observation days or sliding: the twin of core/durations.py.

import { Refusal, say, study } from "./study.js";

export const DAY_MIN = 1440;

/** `name` is as in files, `words` as in a sentence, and `label` as in a table. */
export function slidingDuration(length) {
  const minutes = +length.toPrecision(6);
  const hours = minutes / 60;
  const inHours = minutes >= DAY_MIN && minutes % 60 === 0;
  const short =
    minutes % 60 ? say("names.minutes", { count: minutes }) : say("names.hours", { count: hours });
  return {
    minutes,
    slides: true,
    name: inHours ? `${hours}h` : `${minutes}min`,
    words: short,
    label: minutes % DAY_MIN ? short : say("maps.duration_hours", { hours }),
  };
}

export function countedDuration(days) {
  const minutes = days * DAY_MIN;
  const label = days === 1 ? say("maps.duration_1d") : say("maps.duration_days", { days });
  return {
    minutes,
    slides: false,
    name: `${days}d`,
    words: say("names.days", { count: days }),
    label: study.design.slidingDays ? slidingDuration(minutes).label : label,
  };
}

export function parseDuration(text) {
  const [, digits, unit] =
    /^\s*(\d{1,6}(?:[.,]\d+)?)\s*(\p{L}+)\s*$/u.exec(text.toLowerCase()) ?? [];
  const [count, unitMin] = [+digits?.replace(",", "."), study.design.unitsMin[unit]];
  if (!(count * unitMin > 0)) throw new Refusal(say("atlas.bad_duration", { text }));
  const isGrouped = unitMin === 1 && /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits);
  if (isGrouped && text !== `${count}min`) {
    throw new Refusal(say("atlas.doubtful_minutes", { text }));
  }
  const isDays = unitMin === DAY_MIN && Number.isInteger(count);
  return isDays ? countedDuration(count) : slidingDuration(count * unitMin);
}

/** Sorts them as their depths do. */
export const byDepth = (a, b) => a.minutes - b.minutes || a.slides - b.slides;

/** Those that the study maps, and the sliding twins of its days. */
export const tabledDurations = study.depths.durations.map(parseDuration);
export const windows = tabledDurations.filter((duration) => duration.slides);
