"""What there is to draw within a frame, in the map's own CRS."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from PIL import Image

from isohyet.core.arrays import FloatArray
from isohyet.core.messages import Language, message
from isohyet.core.projection import WGS84
from isohyet.region.geography.edges import edges
from isohyet.region.geography.extracts import Bounds, Shapes, column, within
from isohyet.region.geography.outlines import country_name
from isohyet.region.geography.relief import height_m
from isohyet.region.geography.towns import Town, bounds_in_degrees, positions, towns_within
from isohyet.region.overlays import Overlay
from isohyet.render.base_map import style
from isohyet.render.labels import printable

_SAME_LINE_M = 6000  # the outlines may lie this far from an agency's own
_RELIEF_PIXELS, _FINEST_RELIEF_M = 700, 2000
_NET_LINES = 100
_SHADES = 14  # few, so that a PNG stays small
_STEEP = 0.045  # the slope, over 9 km, that gets most of the shade
_FLAT = 0.004  # the steps of the grid alone make such slopes
_HOME_SHARE = 0.25  # of the region
_ONE_PROVINCE_SHARE = 0.7  # of the region, which then goes without the province's name


@dataclass(frozen=True)
class NamedShape:
    """``kind`` is a key of the typefaces."""

    name: str
    kind: str
    shape: shapely.Geometry


class BaseMap:
    """The geography around a region. Detail under ``detail_m`` is left out."""

    def __init__(
        self,
        crs: pyproj.CRS,
        bounds_m: Bounds,
        detail_m: float,
        region: shapely.Geometry,
        language: Language,
        overlays: Sequence[Overlay] = (),
    ) -> None:
        self.crs, self.bounds_m, self.region = crs, bounds_m, region
        self._detail_m, self.language = detail_m, language
        self._to_map = pyproj.Transformer.from_crs(WGS84, crs, always_xy=True)
        self._box = bounds_in_degrees(crs, bounds_m)
        self._rows, self._outlines = within("provinces", self._box)
        self._countries = column("provinces", "country")[self._rows]
        self.provinces = self._on_map(self._outlines)
        self.overlays = [replace(own, shapes=self._on_map(own.shapes)) for own in overlays]

    @cached_property
    def _shares(self) -> FloatArray:
        """How much of the region lies in each province."""
        region = widened(self.region, self._detail_m)
        areas = shapely.area(shapely.intersection(shapely.make_valid(self.provinces), region))
        return np.asarray(areas / region.area)

    @cached_property
    def at_home(self) -> NDArray[np.bool_]:
        """Which provinces are of a country that holds a fair part of the region."""
        codes = set(self._countries)
        homes = [
            code for code in codes if self._shares[self._countries == code].sum() > _HOME_SHARE
        ]
        return np.isin(self._countries, homes)

    @cached_property
    def lakes(self) -> list[NamedShape]:
        return self._waters("lakes")

    @cached_property
    def outlines(self) -> dict[str, Shapes]:
        """Coasts, borders, and the provinces' lines at home."""
        found = edges(self._outlines, self._countries, self.at_home)
        return {kind: self._on_map(lines) for kind, lines in found.items()}

    @cached_property
    def lines(self) -> dict[str, Shapes]:
        """By the keys of the strokes. What only doubles the region's own outline is left out."""
        shores = shapely.boundary([lake.shape for lake in self.lakes])
        return {
            # Rivers go unnamed: the source gives some reaches the name of a tributary.
            "river": np.array([river.shape for river in self._waters("rivers")], dtype=object),
            "shore": np.concatenate([self.outlines["shore"], shores]),
            **{kind: self._off_outline(self.outlines[kind]) for kind in ("province", "border")},
        }

    def key(self) -> list[tuple[str, style.Stroke, bool]]:
        """The name of each kind of line that is on the map, its stroke, and if it is points."""
        entries = [
            (message(f"maps.{kind}").text(self.language), style.STROKES[kind], False)
            for kind in ("river", "province", "border")
            if shapely.intersects(self.lines[kind], shapely.box(*self.bounds_m)).any()
        ]
        for number, overlay in enumerate(self.overlays):
            if not shapely.is_empty(overlay.shapes).all():
                is_points = not shapely.length(overlay.shapes).any()
                entries.append((printable(overlay.title), style.overlay_stroke(number), is_points))
        return entries

    def towns(self, most: int | None) -> tuple[list[Town], FloatArray]:
        """The largest first, and their positions."""
        towns = towns_within(self._box, most)
        points_m = self._project(positions(towns))
        inside = ((points_m > self.bounds_m[:2]) & (points_m < self.bounds_m[2:])).all(axis=1)
        return [towns[row] for row in np.flatnonzero(inside)], points_m[inside]

    def territories(self) -> list[NamedShape]:
        """Foreign countries and the provinces at home, the largest first."""
        valid = shapely.make_valid(self.provinces, method="structure", keep_collapsed=False)
        names = column("provinces", "name")[self._rows]
        found = [
            NamedShape(names[row].upper(), "province", valid[row])
            for row in np.flatnonzero(self.at_home & (self._shares < _ONE_PROVINCE_SHARE))
        ]
        for code in sorted(set(self._countries[~self.at_home])):
            parts = shapely.buffer(valid[self._countries == code], 2 * self._detail_m, quad_segs=1)
            name = country_name(code, self.language).upper()
            found.append(NamedShape(name, "country", shapely.union_all(parts)))
        return sorted(found, key=lambda named: (named.kind, -named.shape.area))

    @cached_property
    def relief(self) -> Image.Image:
        """The shade of a light from the north-west, over the whole frame; clear on flat land."""
        west, south, east, north = self.bounds_m
        pixel_m = max(max(east - west, north - south) / _RELIEF_PIXELS, _FINEST_RELIEF_M)
        x_m, y_m = (
            start + (np.arange(count) + 0.5) * (end - start) / count
            for start, end in ((west, east), (north, south))
            for count in [max(round(abs(end - start) / pixel_m), 8)]
        )
        heights_m = height_m(*self._in_degrees(x_m, y_m))
        northward, eastward = np.gradient(heights_m, y_m, x_m)
        away = (northward - eastward) / np.sqrt(2)
        slope = np.maximum(0.75 * away + 0.55 * np.hypot(northward, eastward) - _FLAT, 0)
        # The grid cannot show the hills of a small map, which would get only smudges.
        sharpness = np.clip(max(east - west, north - south) / 400_000, 0.4, 1)
        steep = max(_STEEP, 1.3 * np.percentile(slope, 95))  # or mountains would be all shade
        shade = Image.fromarray((sharpness * np.tanh(slope / steep)).astype(np.float32))
        size = np.array(shade.size) * max(1, _RELIEF_PIXELS / max(shade.size))
        smooth = np.asarray(shade.resize((int(size[0]), int(size[1])), Image.Resampling.BICUBIC))
        image = Image.fromarray(np.rint(smooth.clip(0, 1) * _SHADES).astype(np.uint8))
        opacities = np.rint(np.linspace(0, 255 * style.MOST_SHADE, _SHADES + 1)).astype(int)
        image.putpalette([part for a in opacities.tolist() for part in (*style.SHADE, a)], "RGBA")
        return image

    def _in_degrees(self, x_m: FloatArray, y_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude over a grid: exact on a coarse net, and linear between."""
        east_m, north_m = (np.linspace(axis[0], axis[-1], _NET_LINES) for axis in (x_m, y_m))
        lon, lat = self._to_map.transform(*np.meshgrid(east_m, north_m), direction="INVERSE")
        lon, lat = (np.nan_to_num(angle, posinf=0, neginf=0) for angle in (lon, lat))
        lines = np.arange(_NET_LINES)
        across, down = (
            np.maximum(1 - np.abs(np.linspace(0, lines[-1], len(axis))[:, None] - lines), 0)
            for axis in (x_m, y_m)
        )
        return down @ ((lon - self._box[0]) % 360 + self._box[0]) @ across.T, down @ lat @ across.T

    def _waters(self, name: str) -> list[NamedShape]:
        rows, shapes = within(name, self._box)
        shapes = self._on_map(shapes)
        # A continent's map keeps only the main waters.
        ranks, last_rank = column(name, "rank")[rows], 12 - self._detail_m / 300
        return [
            NamedShape(printable(column(name, "name")[rows[n]]), "water", shapes[n])
            for n in np.argsort(ranks, kind="stable")
            if ranks[n] <= max(last_rank, 6) and not shapes[n].is_empty
        ]

    def _off_outline(self, lines: Shapes) -> Shapes:
        band_m = float(np.clip(_SAME_LINE_M, 4 * self._detail_m, 30 * self._detail_m))
        rings = shapely.get_rings(shapely.get_parts(self.region))
        near = shapely.STRtree(rings).query(lines, "dwithin", band_m)[1]
        band = widened(shapely.geometrycollections(rings[np.unique(near)]), band_m)
        inside = shapely.get_parts(shapely.intersection(lines, band))
        crossing = inside[shapely.length(inside) < 4 * band_m]
        return np.concatenate([shapely.difference(lines, band), crossing])

    def _project(self, lonlat: FloatArray) -> FloatArray:
        return np.column_stack(self._to_map.transform(*lonlat.T.tolist())).reshape(-1, 2)

    def _on_map(self, shapes: Shapes) -> Shapes:
        """Projected, simplified and cut a little beyond the frame; empty if off the map."""
        flat = shapely.transform(shapely.segmentize(shapes, 0.25), self._project)
        flat[~np.isfinite(shapely.length(flat))] = shapely.Point()
        flat = shapely.simplify(flat, self._detail_m, preserve_topology=False)
        spare_m = 8 * self._detail_m * np.array([-1, -1, 1, 1])
        return np.asarray(shapely.clip_by_rect(flat, *(self.bounds_m + spare_m)))


def widened(area: shapely.Geometry, by_m: float) -> shapely.Geometry:
    """Roughly, and part by part, which is far quicker for a coast of many islands."""
    parts = shapely.simplify(shapely.get_parts(area), by_m / 2)
    return shapely.union_all(shapely.buffer(parts, by_m, quad_segs=1))


def paths(shapes: Sequence[shapely.Geometry] | Shapes) -> list[FloatArray]:
    """The corners of each line and ring. A hole winds against the ring around it."""
    parts = shapely.get_parts(shapely.get_parts(np.asarray(shapes, dtype=object)))
    rings = shapely.get_rings(shapely.orient_polygons(parts))
    lines = np.concatenate([parts[shapely.get_dimensions(parts) == 1], rings])
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(line)) + 1) if len(points) else []


def spots(overlay: Overlay) -> list[tuple[str, FloatArray]]:
    """The name and position of each of an overlay's points."""
    rows = np.flatnonzero(
        (shapely.get_dimensions(overlay.shapes) == 0) & ~shapely.is_empty(overlay.shapes)
    )
    points = shapely.get_coordinates(overlay.shapes[rows])
    return [(printable(overlay.names[row]), xy) for row, xy in zip(rows, points, strict=True)]
