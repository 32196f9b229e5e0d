// The map's canvas: what is drawn, in which order, and when.

import { drawLand, drawOverlays, drawPlaceNames, drawRelief, drawWatersAndBorders } from "./base_map.js";
import { drawGraticule, drawScaleBar } from "./graticule.js";
import { Lettering, MAP_INK } from "./lettering.js";
import { hasRaster, wholeRaster } from "./rasters.js";
import { padCells, shade } from "./shading.js";
import { study } from "./study.js";
import { drawCatchment, drawChoice, drawGauges, drawRecorders, drawSketch, nameGauges } from "./symbols.js";
import { View } from "./view.js";

// Zoomed in beyond this many pixels a cell, the map shows the very cells that a click reads.
const CELLS_FROM = 24;
const SETTLE_MS = 140;
const [SLOW_OPENING_MS, LONGEST_WAIT_MS] = [400, 1000];
const RAIN_OVER_STREETS = 0.55; // its opacity
const ZOOM_BUTTONS = [48, 120]; // the corner that they take, in pixels

const boundary = new Path2D(study.boundary.map((ring) => `M${ring.join("L")}Z`).join(""));
export const doubts = hasRaster("reliability") ? (await wholeRaster("reliability")).values : null;

export class MapCanvas {
  view = new View();
  layer = null;
  showsGauges = true;
  streets = null; // a StreetMap, while the reader wants one
  chosen = null;
  outline = null; // a catchment's rings
  sketch = null; // the corners of one that is being drawn
  #wanted = null;
  #frame = 0;
  #settling = 0;
  #colours = document.createElement("canvas");
  #picture = document.createElement("canvas"); // all but the reader's own marks
  #pictured = ""; // the view that it shows
  #ratio = 1;
  #finishing = 0;

  constructor(canvas) {
    this.canvas = canvas;
  }

  /** False if another layer was asked for meanwhile. */
  async load(map) {
    this.#wanted = map;
    const raster = await wholeRaster(map.name);
    if (this.#wanted !== map) return false;
    this.layer = { ...map, ...raster, padded: padCells(raster.values) };
    this.draw();
    return true;
  }

  resize(width, height, ratio) {
    if (!ratio && width === this.view.width && height === this.view.height) return;
    Object.assign(this.view, { width, height });
    this.draw(ratio);
  }

  /** While the view moves it is drawn coarsely, and sharply once it rests. */
  moved() {
    cancelAnimationFrame(this.#frame);
    clearTimeout(this.#settling);
    this.#frame = requestAnimationFrame(() => {
      this.draw(1, false);
      if (devicePixelRatio !== 1 || this.streets) this.#settling = setTimeout(() => this.draw(), SETTLE_MS);
    });
  }

  draw(ratio = Math.min(devicePixelRatio, 2), atRest = true) {
    if (!this.layer || !this.view.width || !this.view.height) return;
    // A page that opens slowly shows the rain coarsely, and the rest once a click has had its time.
    // On any device, a click takes about as long as the opening did.
    const isOpening = !this.#pictured && performance.now() > SLOW_OPENING_MS;
    clearTimeout(this.#finishing);
    if (isOpening)
      this.#finishing = setTimeout(() => this.draw(), Math.min(performance.now(), LONGEST_WAIT_MS));
    [this.#pictured, this.#ratio] = [JSON.stringify(this.view), isOpening ? 1 : ratio];
    this.#paint(this.#ratio, atRest, isOpening);
    this.drawMarks();
  }

  #paint(ratio, atRest, rainAlone) {
    const size = { width: Math.round(this.view.width * ratio), height: Math.round(this.view.height * ratio) };
    if (!size.width || !size.height) return;
    const { view, layer, streets } = this;
    const smooth = !layer.classes && (view.scale < CELLS_FROM || view.zoom <= 1);
    const image = new ImageData(size.width, size.height);
    const labels = shade(image, view, ratio, layer, layer.classes ? null : doubts, smooth);
    Object.assign(this.#colours, size).getContext("2d").putImageData(image, 0, 0);

    const pen = Object.assign(this.#picture, size).getContext("2d");
    const outline = new Path2D();
    outline.addPath(
      boundary,
      new DOMMatrix([view.scale, 0, 0, view.scale, ...view.toScreen([0, 0])]),
    );
    pen.scale(ratio, ratio);
    drawLand(pen, view);
    streets?.draw(pen, view, atRest);
    pen.save();
    if (smooth) pen.clip(outline, "evenodd");
    pen.globalAlpha = streets ? RAIN_OVER_STREETS : 1;
    pen.drawImage(this.#colours, 0, 0, size.width / ratio, size.height / ratio);
    if (smooth && layer.shaded && !streets) drawRelief(pen, view);
    pen.restore();
    if (rainAlone) return;

    if (!streets) drawWatersAndBorders(pen, view);
    Object.assign(pen, { strokeStyle: MAP_INK, lineWidth: 1.1, lineJoin: "round" });
    pen.stroke(outline);

    const lettering = new Lettering(pen);
    lettering.reserve(view.width - ZOOM_BUTTONS[0], 0, ...ZOOM_BUTTONS);
    drawScaleBar(pen, view, lettering);
    drawGraticule(pen, view, lettering);
    if (this.showsGauges) {
      drawGauges(pen, view);
      if (layer.short) drawRecorders(pen, view);
    }
    drawOverlays(pen, view, lettering);
    if (!streets) drawPlaceNames(pen, view, lettering);
    // From afar the towns say where a gauge is.
    if (this.showsGauges && view.zoom > 1.5) nameGauges(view, lettering);
    for (const { text, point, angle } of labels) {
      const within = pen.isPointInPath(outline, point[0] * ratio, point[1] * ratio, "evenodd");
      if (within && view.shows(point, 14)) lettering.write(text, point, { angle });
    }
  }

  /** The chosen place and the catchment. The rest is drawn again only if the view has moved. */
  drawMarks() {
    const { canvas, view } = this;
    if (this.#pictured !== JSON.stringify(view)) return this.draw();
    const { width, height } = this.#picture;
    const pen = Object.assign(canvas, { width, height }).getContext("2d");
    pen.drawImage(this.#picture, 0, 0);
    pen.scale(this.#ratio, this.#ratio);
    pen.lineJoin = "round";
    if (this.chosen) drawChoice(pen, view, this.chosen);
    if (this.outline) drawCatchment(pen, view, this.outline);
    if (this.sketch) drawSketch(pen, view, this.sketch);
  }
}
