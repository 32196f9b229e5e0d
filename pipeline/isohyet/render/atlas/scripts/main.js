// Joins the controls, the map and the panel.

import { followAddress } from "./address.js";
import { extentOf } from "./catchment.js";
import { offerCatchments } from "./catchment_tools.js";
import { chosenLayer } from "./choosers.js";
import { byId } from "./elements.js";
import { followGestures } from "./gestures.js";
import { legend } from "./legend.js";
import { MapCanvas } from "./map.js";
import { localDigits } from "./numbers.js";
import { openPanel } from "./panel.js";
import { prepareForPrint } from "./printing.js";
import { toDegrees } from "./projection.js";
import { cellOf } from "./rasters.js";
import { StreetMap } from "./street_map.js";
import { gaugeLabel, say, study } from "./study.js";
import { gaugeUnder } from "./symbols.js";

const map = new MapCanvas(byId("map"));
const { view } = map;

const panel = openPanel((place, outline) => {
  Object.assign(map, { chosen: place, outline });
  if (outline?.length) view.reveal(extentOf(outline.flat()));
  if (place && !view.shows(view.toScreen(place))) view.centre = [...place];
  map.drawMarks();
  readOut(place);
}, () => map.layer.values);
const addCorner = offerCatchments(map, panel);

/** Says the layer's value at a place, in the map's corner. */
function readOut(place, gauge = null) {
  const { values, classes, decimals, unit } = map.layer;
  const value = values[cellOf(place)];
  const text = classes?.[value] ?? (value >= 0 && `${localDigits(value.toFixed(decimals))} ${unit}`);
  byId("readout").textContent = gauge ? gaugeLabel(gauge) : text;
  byId("readout").hidden = !gauge && !text;
}

async function switchLayer() {
  const chosen = chosenLayer();
  byId("show-error").disabled = !chosen.error;
  map.showsGauges = byId("show-gauges").checked;
  if (!(await map.load((byId("show-error").checked && chosen.error) || chosen))) return;
  byId("map-title").textContent = map.layer.title;
  byId("legend").replaceChildren(...legend(map.layer, map.showsGauges));
  readOut(map.chosen);
}

const gaugeAt = (point) => (point && map.showsGauges ? gaugeUnder(view, point) : null);

function pick(point) {
  const [gauge, degrees] = [gaugeAt(point), toDegrees(view.toPlace(point))];
  if (addCorner(point, degrees)) return;
  if (gauge) panel.showGauge(gauge);
  // The depths are those of the coordinates as shown, so that typing them gives the same.
  else if (degrees) panel.showSite(...degrees.map((value) => +value.toFixed(4)));
  else panel.complain(say("atlas.off_map"));
}

function hover(point) {
  const gauge = gaugeAt(point);
  map.canvas.style.cursor = gauge ? "pointer" : "";
  readOut(point ? view.toPlace(point) : map.chosen, gauge);
}

function zoomIn() {
  if (map.chosen && view.shows(view.toScreen(map.chosen))) view.centre = [...map.chosen];
  view.zoomBy(2);
}

function fitToScreen() {
  const { width, height } = map.canvas.getBoundingClientRect();
  map.resize(width, height);
}

await switchLayer();
for (const id of ["layer", "map-duration", "map-period", "show-error", "show-gauges"])
  byId(id).addEventListener("change", switchLayer);
const streets = new StreetMap((loaded) => {
  if (loaded) map.moved();
  else byId("no-streets").hidden = !map.streets;
});
byId("show-streets").addEventListener("change", ({ target: { checked } }) => {
  streets.forgetFailures();
  map.streets = checked ? streets : null;
  byId("street-credit").hidden = !checked;
  byId("no-streets").hidden = true;
  map.draw();
});
const zooms = { in: zoomIn, out: () => view.zoomBy(0.5), all: () => view.showAll() };
for (const [name, zoom] of Object.entries(zooms)) {
  byId(`zoom-${name}`).addEventListener("click", () => {
    zoom();
    map.draw();
  });
}
followGestures(map.canvas, view, { moved: () => map.moved(), pick, hover });
const isPrinting = prepareForPrint(map, fitToScreen);
byId("unsupported").remove();
byId("explorer").hidden = false;
fitToScreen();
followAddress(panel.showAddressed, (text) => panel.complain(say("atlas.bad_address", { text })));
new ResizeObserver(() => isPrinting() || fitToScreen()).observe(byId("frame"));
