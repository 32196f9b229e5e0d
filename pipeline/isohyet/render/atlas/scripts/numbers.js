// Numbers and plurals in the page's language: the twin of core/messages/facts.py.

import { evenDigits } from "./arithmetic.js";

// Intl would tell these, but a phone takes a tenth of a second to load it.
const DECIMAL_MARK = { en: ".", es: "," }[document.documentElement.lang || "en"];
const THOUSANDS_MARK = DECIMAL_MARK === "." ? "," : "\u00a0";

/** A number, or a text of nothing but numbers and symbols, as a person reads it. Never grouped. */
export function localDigits(digits) {
  return String(digits).replace(/(?<=\d)\.(?=\d)/g, DECIMAL_MARK);
}

/** One blank of a template. Text stays as it is. */
export function factText(value, conversion, spec) {
  if (spec.includes("|")) return spec.split("|")[Math.abs(value) === 1 ? 0 : 1];
  if (typeof value !== "number") return conversion === "f" ? localDigits(value) : value;
  const [, places, kind] = spec.match(/\.(\d+)([fg])$/) ?? [];
  const digits =
    kind === "f"
      ? evenDigits(value, +places)
      : +value.toPrecision(places ?? (spec === "g" ? 6 : 12));
  if (conversion === "t") return digits;
  const [whole, ...decimals] = String(digits).split(".");
  const grouped = spec.includes(",") ? whole.replace(/\B(?=(\d{3})+$)/g, THOUSANDS_MARK) : whole;
  return [grouped, ...decimals].join(DECIMAL_MARK);
}
