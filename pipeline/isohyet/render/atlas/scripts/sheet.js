// The site sheet, for the browser to print. It has the parts of apps/query/sheet.py.

import { sumOf } from "./arithmetic.js";
import {
  drawLand,
  drawOverlays,
  drawPlaceNames,
  drawRelief,
  drawWatersAndBorders,
} from "./base_map.js";
import { extentOf } from "./catchment.js";
import { choices } from "./choices.js";
import {
  durationCurves,
  frequencyCurve,
  hasCurves,
  idfEquation,
  pmpTable,
  rainTable,
} from "./depth_tables.js";
import { byId, element, note, table } from "./elements.js";
import { drawScaleBar } from "./graticule.js";
import { Lettering, MAP_INK } from "./lettering.js";
import { toGrid } from "./projection.js";
import { designTable, shownText, stormChart } from "./storm_panel.js";
import { attempt, fixed, Refusal, say, study } from "./study.js";
import { drawCatchment, drawChoice, screenPath } from "./symbols.js";
import { View } from "./view.js";

const LOCATOR = { width: 340, height: 250, ratio: 3, leastKm: 80 };
const [MOST_LISTED_STEPS, STEPS_A_ROW] = [48, 16];
const PAGE_PIXELS = 920; // what fits within the margins of both A4 and Letter
const TYPE_POINTS = [8.5, 8, 7.6, 7.2, 6.9, 6.6, 6.3, 6];
const LEVEL_NAMES = { good: "grade.good", doubt: "grade.doubt", bad: "grade.bad" };

function locatorMap(site) {
  const { width, height, ratio, leastKm } = LOCATOR;
  const place = toGrid(site.lon, site.lat);
  const view = Object.assign(new View(), { width, height });
  view.frame(extentOf(site.outline?.flat() ?? [place]), leastKm / study.grid.cellKm);
  const canvas = element("canvas", { width: ratio * width, height: ratio * height });
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  for (const draw of [drawLand, drawRelief, drawWatersAndBorders]) draw(pen, view);
  Object.assign(pen, { strokeStyle: MAP_INK, lineWidth: 1 }).stroke(
    screenPath(view, study.boundary),
  );
  if (site.outline) drawCatchment(pen, view, site.outline);
  else drawChoice(pen, view, place);
  const lettering = new Lettering(pen);
  for (const draw of [drawScaleBar, drawOverlays, drawPlaceNames]) draw(pen, view, lettering);
  return canvas;
}

function siteFacts({ site, climate }, nearby) {
  const gauges = nearby
    .slice(0, 3)
    .map(({ gauge, km }) => say("sheet.gauge", { name: gauge.name || gauge.id, km }));
  const facts = [
    [say("sheet.project"), choices.project],
    [site.areaKm2 ? say("sheet.catchment") : say("sheet.place"), site.name],
    [say("sheet.area"), site.areaKm2 && say("sheet.km2", { area: site.areaKm2 })],
    [site.areaKm2 ? say("sheet.centroid") : say("sheet.position"), say("sheet.degrees", site)],
    [say("sheet.study"), study.name],
    [say("sheet.climate"), climate ? say("sheet.warmer", climate) : say("sheet.unadjusted")],
    [say("sheet.gauges"), gauges.join("; ")],
  ];
  return table(
    { class: "facts" },
    null,
    [],
    facts.filter(([, text]) => text),
  );
}

const batchesOf = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, k) =>
    items.slice(k * size, (k + 1) * size),
  );

function stepsTable({ rainMm, pointMm, stepMin, duration }) {
  const together = Math.ceil(pointMm.length / MOST_LISTED_STEPS);
  const minutes = together * stepMin;
  const cells = batchesOf(rainMm ?? pointMm, together).map((depths, k) => [
    fixed(sumOf(depths), 2),
    element("small", {}, Math.min((k + 1) * minutes, duration.minutes)),
  ]);
  return table(
    { class: "wide across" },
    say("sheet.steps", { minutes }),
    [],
    batchesOf(cells, STEPS_A_ROW),
  );
}

function sheetPages(answer, nearby) {
  const { grade, years, why } = answer.design;
  const found = attempt(() => answer.storm());
  const storm = found instanceof Refusal ? null : found;
  const assumed = storm?.assumptions ?? [answer.climate?.assumption, found.message].filter(Boolean);
  // A dash in the table says which of the other depths have no areal factor.
  const ofTables = answer.tableWarnings().filter(({ own, shown }) => !(own && shown));
  const warnings = [...(storm?.warnings ?? (why ? [why] : [])), ...ofTables].filter(
    (w) => !w.ofGrade && !(w.ofRarest && years && years <= study.design.testedYears),
  );
  const cautions = new Set([...grade.warnings.slice(1), ...warnings.map(shownText)]);
  cautions.delete(answer.pmpNote);
  const level = say(LEVEL_NAMES[grade.level]);
  const verdict = years ? say("sheet.grade", { level }) : say("sheet.grade_of_maps", { level });
  const heading = (text) => element("h3", {}, text);
  const tinted = (tone, title, text) =>
    element("div", { class: `banner ${tone}` }, element("b", {}, title), element("p", {}, text));
  // That the tables' rarest depths are extrapolated is said beside the tables.
  const rarest = ofTables.find((w) => w.ofRarest)?.text;
  const notes = [rarest, ...answer.notes().filter((text) => !assumed.includes(text))];
  const signatures = [
    say("sheet.prepared_by"),
    say("sheet.checked_by"),
    say("sheet.date"),
    say("sheet.signature"),
  ];
  const first = [
    element("header", {}, element("b", {}, choices.agency), element("h1", {}, say("sheet.title"))),
    element(
      "div",
      { class: "site" },
      element("div", {}, heading(say("sheet.site")), siteFacts(answer, nearby)),
      locatorMap(answer.site),
    ),
    tinted(grade.level, verdict, grade.headline),
    heading(say("sheet.design")),
    designTable(answer, "sheet-design"),
    element("p", {}, assumed.join(" ")),
    element(
      "div",
      { class: "pair" },
      storm && stormChart(storm),
      hasCurves ? durationCurves(answer, true) : frequencyCurve(answer),
    ),
    storm && stepsTable(storm),
    idfEquation(answer, {}),
    cautions.size > 0 && tinted("doubt", say("sheet.cautions"), [...cautions].join(" ")),
    pmpTable(answer, true),
    heading(say("sheet.source")),
    note(study.design.source.notes),
  ];
  const second = [
    rainTable(answer, false, { id: "sheet-depths", onPaper: true }),
    rainTable(answer, true, { id: "sheet-intensities", onPaper: true }),
    heading(say("sheet.notes")),
    note([study.caution && say("sheet.marks"), ...notes].filter(Boolean).join(" ")),
    element(
      "p",
      { class: "signatures" },
      signatures.map((label) => element("span", {}, label)),
    ),
  ];
  const footer = [study.design.source.fingerprint, study.name, choices.project]
    .filter(Boolean)
    .join(" · ");
  return [first, second].map((parts) =>
    element("section", {}, parts, element("footer", {}, footer)),
  );
}

/** The type of each page shrinks until it fits. What still does not takes another page. */
export function printSheet(answer, nearby) {
  byId("sheet")?.remove();
  const sheet = element("div", { id: "sheet" }, sheetPages(answer, nearby));
  document.body.append(sheet);
  for (const page of sheet.children) {
    for (const size of TYPE_POINTS) {
      page.style.fontSize = `${size}pt`;
      if (page.offsetHeight <= PAGE_PIXELS && page.scrollWidth <= page.clientWidth) break;
    }
  }
  // On a phone `afterprint` comes before the preview is made, so the next touch removes it.
  for (const kind of ["pointerdown", "keydown"])
    addEventListener(kind, () => sheet.remove(), { once: true, capture: true });
  print();
}
