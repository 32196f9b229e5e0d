// Which part of the grid the map shows, in CSS pixels.

import { COLUMNS, ROWS } from "./study.js";

const MOST_PIXELS_A_CELL = 160;
const [LEAST_SEEN_PIXELS, LEAST_FRAMED_CELLS] = [30, 12];
const between = (value, low, high) => Math.min(Math.max(value, low), high);

export class View {
  width = 0; // until the map is shown
  height = 0;
  zoom = 1;
  centre = [COLUMNS / 2, ROWS / 2];

  /** Pixels a cell. At zoom 1 the whole region fits. */
  get scale() {
    return this.zoom * 0.93 * Math.min(this.width / COLUMNS, this.height / ROWS);
  }

  toScreen([column, row]) {
    const { scale, centre } = this;
    return [
      this.width / 2 + (column - centre[0]) * scale,
      this.height / 2 + (row - centre[1]) * scale,
    ];
  }

  toPlace([x, y]) {
    const { scale, centre } = this;
    return [centre[0] + (x - this.width / 2) / scale, centre[1] + (y - this.height / 2) / scale];
  }

  shows([x, y], margin = 0) {
    return x >= margin && x <= this.width - margin && y >= margin && y <= this.height - margin;
  }

  panBy(dx, dy) {
    const [column, row] = this.toPlace([this.width / 2 - dx, this.height / 2 - dy]);
    // The margin lets gauges beyond the boundary be reached.
    this.centre = [between(column, -COLUMNS, 2 * COLUMNS), between(row, -ROWS, 2 * ROWS)];
  }

  zoomBy(factor, around = [this.width / 2, this.height / 2]) {
    const place = this.toPlace(around);
    const most = Math.max(4, (this.zoom * MOST_PIXELS_A_CELL) / this.scale);
    this.zoom = between(this.zoom * factor, 0.5, most);
    const moved = this.toScreen(place);
    this.panBy(around[0] - moved[0], around[1] - moved[1]);
  }

  /** Shows an extent, [[left, right], [top, bottom]], with as much again around it. */
  frame(extent, leastCells = 1) {
    const [across, down] = extent.map(([low, high]) => Math.max(2 * (high - low), leastCells));
    this.centre = extent.map(([low, high]) => (low + high) / 2);
    this.zoom *= Math.min(this.width / across, this.height / down) / this.scale;
  }

  /** Moves to an extent, unless it is in sight and large enough to make out. */
  reveal(extent) {
    const corners = [0, 1].map((end) => this.toScreen(extent.map((axis) => axis[end])));
    const pixels = Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]);
    if (pixels < LEAST_SEEN_PIXELS || !corners.every((corner) => this.shows(corner)))
      this.frame(extent, LEAST_FRAMED_CELLS);
  }

  showAll() {
    this.zoom = 1;
    this.centre = [COLUMNS / 2, ROWS / 2];
  }
}
