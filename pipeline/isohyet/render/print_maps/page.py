"""The page that all of a study's maps share: frame, base map, graticule, boundary and gauges."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.transforms import Affine2D, TransformedPatchPath
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray
from isohyet.core.projection import mended_area
from isohyet.core.version import __version__
from isohyet.region.geography.extracts import Bounds
from isohyet.render.base_map.names import MapName, place_names
from isohyet.render.base_map.on_axes import (
    draw_inset,
    draw_land,
    draw_lines,
    draw_names,
    draw_relief,
    draw_towns,
    frame,
    key_entries,
    outline,
)
from isohyet.render.base_map.style import SHADE_OVER_RAIN
from isohyet.render.print_maps.graticule import graticule
from isohyet.render.print_maps.lettering import Label
from isohyet.render.publication import Publication
from isohyet.study.layers import Layer

# The page is laid out in inches from the left, and from just under the key.
WIDTH = 7.5
LEFT, RIGHT = 0.55, 7.2
LEGEND_Y = 0.86
KEY_Y, KEY_GAP = 0.42, 0.17
_LOWER_KEY_Y, _KEY_LINE = 0.23, 0.19
_NOTE_LINE, _NOTE_LETTERS, _AGENCY_BAND = 0.115, 150, 0.36
AREA_ORDER = 0.8  # of a layer's colours: over the land, and under all else
INK, GREY, ALERT = "#1c1c1c", "#5a5a5a", "#b3261e"
_FOOT, _HEAD = 1.5, 0.4
_GRADE_LINE, _GRADE_LETTERS = 0.14, 120
_GRADE_COLOURS = {"good": GREY, "doubt": "#8a5300", "bad": ALERT}
_FRAME_HEIGHTS = (3.4, 7.6)
_MARGIN = 0.3
_SCALE_BAND = 0.25  # kept clear below the region, so that the scale bar covers none of it
_INSET, _INSET_GAP = np.array([1.05, 1.3]), 0.08
_MOST_SHRINKING = 1.3  # of the region, to clear a corner for the inset
_DETAIL, _FROM_NAMES = 1 / 250, 0.13  # inches


def _grade_lines(study: Publication, layer: Layer) -> list[tuple[str, str]]:
    """Each line and its colour: the grade, and then what must go with a PMP."""
    grade = study.grade_of(layer)
    texts = [(grade.line.text(study.language), _GRADE_COLOURS[grade.level])]
    if layer.kind in ("pmp", "ratio"):
        texts.append((study.pmp_note, GREY))
    return [(line, ink) for text, ink in texts for line in textwrap.wrap(text, _GRADE_LETTERS)]


class Page:
    """A figure with the parts that never change. ``overlay`` holds those that cover a layer."""

    def __init__(self, study: Publication, dpi: int) -> None:
        self._study, self.figures = study, study.figures
        west, south, east, north = study.region.boundary.bounds
        spare = 2 * _MARGIN + _SCALE_BAND
        self.inch_m = max(
            (east - west) / (RIGHT - LEFT - 2 * _MARGIN),
            (north - south) / (_FRAME_HEIGHTS[1] - spare),
        )
        frame_height = max(round((north - south) / self.inch_m + spare, 1), _FRAME_HEIGHTS[0])
        self.top = _FOOT + frame_height
        self._grade_rows = max(len(_grade_lines(study, layer)) for layer in study.layers)
        self.title_y = self.top + 0.24 + _GRADE_LINE * self._grade_rows
        self._head = self.title_y + _HEAD
        inset = self._fit_region_and_inset()
        self._corners_m = self._in_metres((LEFT, _FOOT, RIGHT, self.top))
        self.base = study.base_map(self._corners_m, _DETAIL * self.inch_m)
        self.figure = Figure(dpi=dpi, facecolor="white")
        self.canvas = FigureCanvasAgg(self.figure)
        self._above_notes = Affine2D()
        self.inches = self._above_notes + self.figure.dpi_scale_trans
        self.metres = self.to_inches + self.inches
        foot = 0.16 - self._write_notes(self._write_base_key())
        self._above_notes.translate(0, foot)
        height = foot + self._head + 0.07 + _AGENCY_BAND * bool(study.agency)
        self.figure.set_size_inches(WIDTH, round(height * dpi) / dpi)
        self.frame = self.box(LEFT, _FOOT, RIGHT - LEFT, frame_height, fill=False, ec=INK, zorder=8)
        self.overlay: list[Artist] = [self.frame]
        self.key_x = LEFT  # where the next symbol of the key goes
        self._draw_boundary()
        self._draw_graticule()
        self._draw_gauges()
        names = self._draw_base_map([self._draw_scale_bar(), inset])
        self.overlay.append(axes := self._axes(inset, zorder=8))
        draw_inset(axes, study.region.boundary, study.crs)
        self._write_heading()
        edge = shapely.segmentize(study.region.boundary, self.inch_m / 20)
        taken_m = np.vstack([shapely.get_coordinates(edge), study.gauges_m])
        dots = [shapely.Point(name.dot_m) for name in names if name.dot_m is not None]
        self._names = shapely.STRtree([*(name.room for name in names), *dots])
        self._obstacles = KDTree(taken_m[np.isfinite(taken_m).all(axis=1)])

    def write_grade(self, layer: Layer) -> list[Label]:
        """The layer's own grade, under its title."""
        lines = _grade_lines(self._study, layer)
        top = self.title_y - 0.08
        return [
            self.write(LEFT, top - _GRADE_LINE * row, line, colour=colour, room=RIGHT - LEFT)
            for row, (line, colour) in enumerate(lines, start=1)
        ]

    def write(self, x: float, y: float, text: str, size: float = 7.5, **style: Any) -> Label:
        label = Label(x, y, text, size, self.inches, **{"colour": INK, **style})
        self.figure.add_artist(label)
        return label

    def add_key(self, symbol_width: float, text: str) -> Label:
        """Name the symbol that was drawn at ``key_x``, and move on."""
        label = self.write(self.key_x + symbol_width, KEY_Y, text)
        self.key_x += symbol_width + label.width + KEY_GAP
        return label

    def box(self, x: float, y: float, width: float, height: float, **style: Any) -> Rectangle:
        box = Rectangle((x, y), width, height, transform=self.inches, **{"lw": 0.5, **style})
        self.figure.add_artist(box)
        return box

    def area(self, rings: Sequence[FloatArray], **style: Any) -> Artist:
        """A part of the region, from rings that may run past its boundary."""
        style = {"zorder": AREA_ORDER, "lw": 0, **style}
        patch = PathPatch(outline(rings), transform=self.metres, snap=False, **style)
        patch.set_clip_path(self.boundary)
        return self.figure.add_artist(patch)

    def reach(self) -> Artist:
        """All that a layer's rings can cover."""
        cells = np.zeros(self._study.region.grid.size)
        (rings,) = self._study.contours.rings_above(cells, [-np.inf])
        return PathPatch(outline(rings), transform=self.metres, lw=1)

    def clearance(self, points_m: FloatArray) -> FloatArray:
        """Inches from each point to the nearest gauge or the boundary; 0 beside a name."""
        inches = np.asarray(self._obstacles.query(points_m)[0] / self.inch_m)
        near_m = _FROM_NAMES * self.inch_m
        inches[self._names.query(shapely.points(points_m), "dwithin", near_m)[0]] = 0
        return inches

    def _fit_region_and_inset(self) -> Bounds:
        """Set the scale, as large as leaves a corner clear. Returns that corner."""
        boundary = self._study.region.boundary
        middle_m = np.reshape(boundary.bounds, (2, 2)).mean(axis=0)
        lows = np.array([LEFT, _FOOT]) + _INSET_GAP
        highs = np.array([RIGHT, self.top]) - _INSET_GAP - _INSET
        starts = (highs, (lows[0], highs[1]), (highs[0], lows[1]))
        corners = [(x, y, x + _INSET[0], y + _INSET[1]) for x, y in starts]
        for inch_m in self.inch_m * np.geomspace(1, _MOST_SHRINKING, 8):
            self.inch_m = float(inch_m)
            spare = max((RIGHT - LEFT - 2 * _MARGIN - np.ptp(boundary.bounds[::2]) / inch_m) / 2, 0)
            for shift in (0, -spare / 2, spare / 2, -spare, spare):
                self.to_inches = (
                    Affine2D()
                    .translate(*-middle_m)
                    .scale(1 / self.inch_m)
                    .translate((LEFT + RIGHT) / 2 + shift, (_FOOT + _SCALE_BAND + self.top) / 2)
                )
                boxes = [shapely.box(*self._in_metres(corner)) for corner in corners]
                covered = shapely.area(shapely.intersection(boxes, boundary))
                if not covered.all():
                    return corners[int(np.argmin(covered))]
        return corners[int(np.argmin(covered))]

    def _in_metres(self, box: Bounds) -> Bounds:
        low, high = self.to_inches.inverted().transform(np.reshape(box, (2, 2)))
        return low[0], low[1], high[0], high[1]

    def _axes(self, box: Bounds, zorder: float) -> Axes:
        to_figure = self.inches - self.figure.transFigure
        low, high = to_figure.transform(np.reshape(box, (2, 2)))
        return self.figure.add_axes((low[0], low[1], *(high - low)), zorder=zorder)

    def _draw_base_map(self, taken: list[Bounds]) -> list[MapName]:
        """Land and relief lie under a layer. Lines, names and a faint ``shade`` lie over it."""
        whole = (LEFT, _FOOT, RIGHT, self.top)
        under, self.shade, lines, lettering = (self._axes(whole, z) for z in (0.5, 4.2, 4.5, 6.5))
        for axes in (under, self.shade, lines, lettering):
            frame(axes, self._corners_m)
            axes.set_axis_off()
        draw_land(under, self.base)
        draw_relief(under, self.base)
        draw_relief(self.shade, self.base, SHADE_OVER_RAIN).set_clip_path(self.boundary)
        draw_lines(lines, self.base)
        taken_m = list(map(self._in_metres, taken))
        names = place_names(self.base, self.inch_m / 72, taken_m, self._study.gauges_m)
        draw_towns(lines, names)
        draw_names(lettering, names)
        self.overlay += [self.shade, lines, lettering]
        return names

    def _write_base_key(self) -> float:
        """Explain what the base map has. Returns the height of the last line."""
        x, y = LEFT, _LOWER_KEY_Y
        for name, look in key_entries(self.base):
            label = self.write(x + 0.3, y, name, 7, room=3)
            if label.x + label.width > RIGHT:
                x, y = LEFT, y - _KEY_LINE
                label.x, label.y = x + 0.3, y
            ends = [x + 0.05] if "marker" in look else [x, x + 0.24]
            label.x = ends[-1] + 0.1 if "marker" in look else label.x
            self.figure.add_artist(Line2D(ends, [y] * len(ends), transform=self.inches, **look))
            x = label.x + label.width + KEY_GAP
        return y

    def _draw_boundary(self) -> None:
        # Detail finer than a third of a pixel costs time and shows nothing.
        shape = self._study.region.boundary.simplify(self.inch_m / self.figure.dpi / 3)
        # Provinces that do not quite meet leave slivers, which would print as heavy lines.
        sliver_m = self.inch_m / 200
        closed = shape.buffer(sliver_m, join_style="mitre").buffer(-sliver_m, join_style="mitre")
        shape = mended_area([closed, shape])  # mitred corners can cross each other
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
        line = PathPatch(
            outline([shapely.get_coordinates(ring) for ring in rings]),
            transform=self.metres,
            fill=False,
            ec=INK,
            lw=0.7,
            joinstyle="round",
            zorder=5,
        )
        self.overlay.append(self.figure.add_artist(line))
        self.boundary = TransformedPatchPath(line)

    def _draw_graticule(self) -> None:
        corners_m = np.reshape(self._corners_m, (2, 2))
        lines = graticule(self._study.to_map, corners_m, self._study.text("west"))
        net = LineCollection(
            [line.points_m for line in lines],
            transform=self.metres,
            colors="#00000024",
            linewidths=0.35,
            zorder=4.4,
        )
        net.set_clip_path(self.frame)
        self.overlay.append(self.figure.add_artist(net))
        for line in lines:
            if line.label_at_m is None:
                continue
            x, y = self.to_inches.transform(line.label_at_m)
            if line.is_meridian:
                self.write(x, y - 0.11, self.figures(line.label), 7, align="centre", colour=GREY)
            else:
                self.write(
                    x - 0.1, y, self.figures(line.label), 7, align="centre", angle=90, colour=GREY
                )

    def _draw_gauges(self) -> None:
        used = (self._study.gauges["status"] == "used").to_numpy(bool)
        size = float(np.clip(60 / np.sqrt(max(used.sum(), 1)), 0.9, 3.2))
        dot: dict[str, Any] = {"marker": "o", "mfc": INK, "mec": "white", "mew": size / 9}
        cross: dict[str, Any] = {"marker": "x", "mec": GREY, "mew": min(size / 5, 0.5)}
        kinds = (("gauge_used", used, dot), ("gauge_excluded", ~used, cross))
        for column, (name, chosen, symbol) in enumerate(kinds):
            x_m, y_m = self._study.gauges_m[chosen].T
            marks = Line2D(x_m, y_m, ls="", ms=size, transform=self.metres, **symbol)
            marks.set(clip_path=self.frame, zorder=6 - column / 2)
            self.overlay.append(self.figure.add_artist(marks))
            if np.isfinite(x_m).any():
                key = Line2D([self.key_x + 0.05], [KEY_Y], ms=3.2, transform=self.inches, **symbol)
                key.set_markeredgewidth(0.5)
                self.figure.add_artist(key)
                self.add_key(0.15, self._study.text(name))

    def _draw_scale_bar(self) -> Bounds:
        most_km = 1.9 * self.inch_m / 1000
        power = 10.0 ** np.floor(np.log10(most_km))
        length_km = max(factor * power for factor in (1, 2, 4, 5) if factor * power <= most_km)
        half = length_km * 500 / self.inch_m
        x, y = LEFT + 0.2, _FOOT + 0.11
        for index, colour in enumerate((INK, "white")):
            self.overlay.append(
                self.box(x + index * half, y, half, 0.05, fc=colour, ec=INK, zorder=8)
            )
        for index in range(3):
            label = self.figures(f"{index * length_km / 2:g}")
            self.overlay.append(self.write(x + index * half, y + 0.14, label, 6.5, align="centre"))
        self.overlay.append(self.write(x + 2 * half + 0.07, y + 0.025, "km", 6.5))
        width, height = 2 * half + 0.45, 0.3
        ground = {"fc": "#ffffffd9", "lw": 0, "zorder": 7.5}
        self.overlay.append(self.box(x - 0.13, y - 0.06, width, height, **ground))
        return LEFT, _FOOT, x - 0.13 + width, y - 0.06 + height

    def _write_heading(self) -> None:
        study = self._study
        if study.agency:
            self.write(LEFT, self._head + 0.19, study.agency, 10.5, bold=True, room=RIGHT - LEFT)
            self.box(LEFT, self._head + 0.03, RIGHT - LEFT, 0.012, fc=INK, lw=0)
        room = 3.4 if study.simulated else RIGHT - LEFT
        self.write(LEFT, self.title_y + 0.25, study.name, 10, colour=GREY, room=room)
        if study.simulated:
            warning = study.text("simulated")
            self.write(
                RIGHT, self.title_y + 0.25, warning, 9, align="right", colour=ALERT, bold=True
            )

    def _write_notes(self, below: float) -> float:
        """The method and the credits, under the key. Returns the height of the last line."""
        study = self._study
        code = study.crs.to_json_dict().get("id")
        operation = study.crs.coordinate_operation
        projection = operation.method_name if operation else study.crs.name
        if projection == "Lambert Azimuthal Equal Area":
            projection = study.text("laea")
        credit = study.text(
            "credit",
            gauges=int((study.gauges["status"] == "used").sum()),
            method=study.method,
            law=study.distribution,
            cell_km=study.region.grid.cell_m / 1000,
            projection=f"{code['authority']}:{code['code']}" if code else projection,
            version=__version__,
        )
        y = below - 0.1
        for note in (credit, *study.credits()):
            for line in textwrap.wrap(note, _NOTE_LETTERS):
                y -= _NOTE_LINE
                self.write(LEFT, y, line, 6.2, colour=GREY, room=RIGHT - LEFT)
        return y
