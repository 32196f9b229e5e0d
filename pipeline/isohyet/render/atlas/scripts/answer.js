// What the study says to the reader's choices at a place: the twin of apps/query/answers.py.
// A warning has its `text` for files, may be `shown` in other words, and may be its place's `own`.

import { arealCurves, arealFactor, whyNoFactor } from "./areal.js";
import { ascending } from "./arithmetic.js";
import { warmingData } from "./climate.js";
import { DepthTable, returnPeriods } from "./ddf.js";
import { byDepth, DAY_MIN, slidingDuration, tabledDurations } from "./duration.js";
import { pmpNote } from "./pmp.js";
import { hyetograph, roundedSteps } from "./storm.js";
import { attempt, Refusal, say, study } from "./study.js";

const { grades, gaps, testedYears } = study.design;
const asWarning = (text) => ({ text });

/** Even on a knot, and odd between two. */
function bracket(value, knots) {
  const below = knots.findLastIndex((knot) => knot <= value);
  return 2 * below + (knots[below] < value);
}

/** The level, headline and warnings of one depth, or of all those of a duration. */
export function gradeOf(duration, years = null) {
  const row =
    grades.days[duration.name] ?? grades.sliding[bracket(duration.minutes, grades.minutes)];
  return grades.verdicts[row.at(years === null ? -1 : bracket(years, grades.years))];
}

export class Answer {
  /** `asked` is what `askedNow` gives. If its event is refused, `design` is that refusal. */
  constructor(site, asked) {
    Object.assign(this, {
      site,
      asked,
      climate: asked.climate,
      curve: asked.curve ?? arealCurves[0],
    });
    this.depths = new DepthTable(site.layers, asked.climate?.factors);
    const note = pmpNote(new DepthTable(site.layers));
    this.pmpNote = note && asked.climate ? say("climate.unadjusted", { note }) : note;
    const design = attempt(() => this.#design(asked.event()));
    const named = [...tabledDurations, ...(design.duration ? [design.duration] : [])];
    this.design = design;
    this.durations = [...new Map(named.map((each) => [each.name, each])).values()].sort(byDepth);
    this.periods = ascending([...returnPeriods, ...(design.years ? [design.years] : [])]);
  }

  /** Undefined at a point, and null where the curve does not apply. */
  arealFactor(duration, years) {
    return this.site.areaKm2 && arealFactor(this.curve, this.site.areaKm2, duration, years);
  }

  #depthMm(years, duration) {
    return years === null ? this.depths.pmpMm(duration) : this.depths.depth(years, duration)[0];
  }

  /** The depth that was asked for. The PMP of any duration has no interval. */
  #design({ duration, years }) {
    const depth =
      years === null ? [this.#depthMm(years, duration)] : this.depths.depth(years, duration);
    const factor = this.arealFactor(duration, years);
    const why = factor === null && whyNoFactor(this.curve, this.site.areaKm2, duration, years);
    return { duration, years, depth, factor, why, grade: gradeOf(duration, years) };
  }

  /** The storm of the design depth, with all that it assumes. */
  storm() {
    const { site, climate, curve } = this;
    const { duration, years, factor, why, grade } = this.design;
    if (why && this.asked.curve) throw new Refusal(why.shown);
    const { step, shape, peak } = this.asked.form();
    const depthMm = (window) => this.#depthMm(years, window);
    const pointMm = hyetograph(depthMm, duration, step, shape, peak);
    const [depth, stepMin] = [depthMm(duration), duration.minutes / pointMm.length];
    const sliding = slidingDuration(duration.minutes);

    const key = shape === "chicago" ? "hyetograph.chicago" : "hyetograph.blocks";
    const how = shape.source ?? say(key, { percent: 100 * peak });
    const event = years ? say("hyetograph.of_years", { years }) : say("hyetograph.of_pmp");
    const assumptions = [
      say("hyetograph.storm", { event, how, depth, duration: duration.words, step: stepMin }),
      factor &&
        curve.kind !== "none" &&
        say("areal.storm_reduced", { factor, area: site.areaKm2, depth: factor * depth }),
      factor && curve.source,
      climate?.assumption,
      climate && say("climate.storm_factor", { factor: climate.factors(duration)[0] }),
    ];
    const inDays = { days: duration.words, hours: sliding.name, depth: depthMm(sliding) };
    const own = [
      inDays.depth > depth && say("hyetograph.in_days", inDays),
      !years && this.pmpNote,
      !years && stepMin < DAY_MIN && say("hyetograph.pmp_ratios", { years: returnPeriods.at(-1) }),
    ];
    const warnings = this.#warnings(grade, [duration], years ? [years] : returnPeriods, [
      ...own.filter(Boolean).map(asWarning),
      ...(climate?.cautions({ minutes: stepMin }) ?? []),
      ...(why ? [unreduced("areal.storm_not_reduced", why)] : []),
    ]);
    return {
      ...this.design,
      stepMin,
      pointMm: roundedSteps(pointMm),
      // What a runoff model is given: null if a catchment's storm is not reduced.
      rainMm: why ? null : roundedSteps(pointMm.map((mm) => (factor ?? 1) * mm)),
      assumptions: assumptions.filter(Boolean),
      warnings,
    };
  }

  /** Those of the whole table of depths. */
  tableWarnings() {
    const cells = [
      ...this.durations.flatMap((duration) => this.periods.map((years) => [duration, years])),
      ...this.depths.pmp.map(({ duration }) => [duration, null]),
    ];
    const missed = cells.find((cell) => this.arealFactor(...cell) === null);
    const why = missed && whyNoFactor(this.curve, this.site.areaKm2, ...missed);
    return this.#warnings(grades.verdicts[grades.whole], this.durations, this.periods, [
      ...(why ? [unreduced("areal.blank", why)] : []),
      ...(this.climate?.cautions(this.durations[0]) ?? []),
    ]);
  }

  /** How to read the tables. */
  notes() {
    const { site, curve, climate } = this;
    const isInterpolated =
      this.durations.length > tabledDurations.length || this.periods.length > returnPeriods.length;
    const isReduced = this.durations.some((each) => this.arealFactor(each, this.periods[0]));
    return [
      ...study.depths.notes,
      isInterpolated && say("query.interpolated"),
      site.areaKm2 && say("query.area_mean"),
      isReduced && curve.source,
      climate?.assumption,
      climate && warmingData.check,
    ].filter(Boolean);
  }

  #warnings(grade, durations, periods, others) {
    const within = (found, values) =>
      found.filter(([low, high]) => values.some((x) => x > low && x < high)).map((gap) => gap[2]);
    const rarest = returnPeriods.at(-1);
    const isRaised = this.depths.pmp.some(
      ({ duration, values }) => values[0] === this.depths.depth(rarest, duration)[0],
    );
    return [
      ...(study.simulated ? [asWarning(say("query.simulated"))] : []),
      ...grade.warnings.map((text) => ({ text, ofGrade: true })),
      ...this.site.warnings,
      ...others,
      ...within(gaps.years, periods).map(asWarning),
      periods.at(-1) > testedYears && {
        text: say("query.beyond_tests", { years: testedYears }),
        ofRarest: true,
      },
      isRaised && { text: say("query.pmp_raised", { years: rarest }), own: true },
      ...within(
        gaps.minutes,
        durations.map(({ minutes }) => minutes),
      ).map(asWarning),
    ].filter(Boolean);
  }
}

const unreduced = (key, why) => ({
  text: say(key, { why: why.text }),
  shown: say(key, { why: why.shown }),
  own: true,
});
