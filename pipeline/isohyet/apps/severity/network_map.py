"""The map of a telemetered network, as SVG: the status page's and the hazard server's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from markupsafe import Markup

from isohyet.core import projection
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Language
from isohyet.readers.vectors import read_layer
from isohyet.render.base_map.content import BaseMap
from isohyet.render.base_map.names import place_names
from isohyet.render.base_map.svg import ground_svg, names_svg, path_data
from isohyet.render.report.page import render_page
from isohyet.render.report.text import Text
from isohyet.render.scales import round_step

_HEIGHTS, _MARGIN = (280, 620), 36
_LEAST_SPAN_M = 30_000
_LETTER = 6.5  # the width of one on the map
_LONGEST_NAME = 22
_LEFT_OF = {"start": 0, "middle": 0.5, "end": 1}  # the share of a text left of its anchor
_POINT = 1.5  # of type, on the map
_ZOOMS = {"wide": 1, "narrow": 1.7}  # a phone shrinks the map, so its type is larger
_LAYOUTS_KEPT = 16


@dataclass(frozen=True)
class MapMark:
    """``symbol`` is the id of a shape in symbols.html. ``text`` is written if there is room."""

    lon: float
    lat: float
    symbol: str
    title: Text
    text: str = ""
    link: str = ""


class MapArea(NamedTuple):
    """``tint`` is the key of a level. ``text`` is written if there is room."""

    tint: str
    title: Text
    text: str = ""
    link: str = ""


class _Lettering(NamedTuple):
    text: str
    x: float
    y: float
    anchor: str


class NetworkMap:
    """A picture, north up, that holds some points and basins over the region of a study."""

    def __init__(
        self, lonlat: FloatArray, basins: Sequence[shapely.Geometry], study: Path, width: int = 720
    ) -> None:
        lonlat = np.vstack([lonlat.reshape(-1, 2), shapely.get_coordinates(basins)])
        lonlat = lonlat[np.isfinite(lonlat).all(axis=1)]
        lonlat = lonlat if len(lonlat) else np.zeros((1, 2))
        self._crs = projection.local_crs(*np.median(lonlat, axis=0))
        points_m = projection.transform(lonlat, projection.WGS84, self._crs)
        low, high = points_m.min(axis=0), points_m.max(axis=0)
        self._centre_m, span_m = (low + high) / 2, np.maximum(high - low, _LEAST_SPAN_M)
        self._unit_m = float(np.max(span_m / (np.array([width, _HEIGHTS[1]]) - 2 * _MARGIN)))
        height = max(round(span_m[1] / self._unit_m) + 2 * _MARGIN, _HEIGHTS[0])
        self._size = np.array([width, height])
        region = _region(study / "layers.gpkg")
        self._region = "" if region is None else self._path(region)
        half_m = self._size * self._unit_m / 2
        (west, south), (east, north) = self._centre_m - half_m, self._centre_m + half_m
        self._bounds_m = (west, south, east, north)
        shown = shapely.box(*self._bounds_m).buffer(40 * self._unit_m)
        self._focus = shown if region is None else shown & projection.project(region, self._crs)
        self._focus = self._focus if self._focus.area else shown
        self._bases: dict[Language, tuple[BaseMap, Markup]] = {}
        self._names_drawn: dict[object, Markup] = {}
        self._basins = [self._path(basin) for basin in basins]
        inner = shapely.get_coordinates(shapely.point_on_surface(basins))
        self._inner = self._spots(inner)

    def svg(self, areas: Sequence[MapArea], marks: Sequence[MapMark], language: Language) -> Markup:
        """``areas`` are the basins, in their order. Earlier areas and marks lie on top."""
        lonlat = np.array([(mark.lon, mark.lat) for mark in marks], dtype=float).reshape(-1, 2)
        spots = self._spots(lonlat)
        width, height = self._size.tolist()
        placed = [
            (mark, x, y)
            for mark, (x, y) in zip(marks, spots, strict=True)
            if 0 <= x <= width and 0 <= y <= height
        ]
        texts = _lettering(placed, list(zip(areas, self._inner, strict=True)), width)
        base, ground = self._base(language)
        bar_km = round_step(80 * self._unit_m / 1000)
        return Markup(
            render_page(
                __package__,
                "map.html",
                language,
                width=width,
                height=height,
                region=self._region,
                basins=list(zip(areas, self._basins, strict=True)),
                marks=placed,
                texts=texts,
                ground=ground,
                names={
                    size: self._names(base, placed, texts, zoom) for size, zoom in _ZOOMS.items()
                },
                bar_km=bar_km,
                bar=round(1000 * bar_km / self._unit_m, 1),
            )
        )

    def _base(self, language: Language) -> tuple[BaseMap, Markup]:
        if language not in self._bases:
            base = BaseMap(self._crs, self._bounds_m, self._unit_m / 2, self._focus, language)
            self._bases[language] = base, ground_svg(base, self._to_picture, _POINT)
        return self._bases[language]

    def _names(
        self,
        base: BaseMap,
        placed: Sequence[tuple[MapMark, float, float]],
        texts: Sequence[_Lettering],
        zoom: float,
    ) -> Markup:
        """The towns that fit between the marks, their texts and the scale bar."""
        boxes = [(x - 8, y + 8, x + 8, y - 8) for _, x, y in placed]
        for text in texts:
            length = zoom * _LETTER * len(text.text)
            left = text.x - length * _LEFT_OF[text.anchor]
            boxes.append((left, text.y + 7 * zoom, left + length, text.y - 7 * zoom))
        boxes.append((0, self._size[1], 130 + 50 * zoom, self._size[1] - 30))
        key = (base.language, zoom, tuple(sorted(boxes)))
        if key not in self._names_drawn:
            corners = np.reshape(boxes, (-1, 2)) - self._size / 2
            taken_m = (corners * (self._unit_m, -self._unit_m) + self._centre_m).reshape(-1, 4)
            point = zoom * _POINT
            names = place_names(base, point * self._unit_m, list(map(tuple, taken_m)))
            if len(self._names_drawn) > _LAYOUTS_KEPT:
                self._names_drawn.clear()
            self._names_drawn[key] = names_svg(names, self._to_picture, point, base.language)
        return self._names_drawn[key]

    def _spots(self, lonlat: FloatArray) -> list[tuple[float, float]]:
        points_m = projection.transform(lonlat, projection.WGS84, self._crs)
        return [(x, y) for x, y in self._to_picture(points_m).round(1).tolist()]

    def _to_picture(self, points_m: FloatArray) -> FloatArray:
        scale = (self._unit_m, -self._unit_m)
        return np.asarray((points_m - self._centre_m) / scale + self._size / 2)

    def _path(self, shape: shapely.Geometry) -> str:
        drawn = projection.project(shape, self._crs).simplify(0.4 * self._unit_m)
        reach_m = (self._size / 2 + 9) * self._unit_m
        cut = shapely.clip_by_rect(drawn, *(self._centre_m - reach_m), *(self._centre_m + reach_m))
        return path_data([cut], self._to_picture)


def _lettering(
    marks: Sequence[tuple[MapMark, float, float]],
    areas: Sequence[tuple[MapArea, tuple[float, float]]],
    width: int,
) -> list[_Lettering]:
    """Each text in turn, at the first of its places where it hides no other."""
    marks = [(mark, x, y) for mark, x, y in marks if mark.text]
    wanted = [(m.text, [(x + 11, y, "start"), (x - 11, y, "end")]) for m, x, y in marks]
    wanted += [
        (area.text, [(x, y + down, "middle") for down in (0, 12, -12, 24, -24, 36, -36)])
        for area, (x, y) in areas
        if area.text
    ]
    taken = np.array([(x - 8, y - 8, x + 8, y + 8) for _, x, y in marks]).reshape(-1, 4)
    texts = []
    for whole, places in wanted:
        text = whole[: _LONGEST_NAME - 1] + "…" if whole[_LONGEST_NAME:] else whole
        length = _LETTER * len(text)
        for x, y, anchor in places:
            left = x - length * _LEFT_OF[anchor]
            box = np.array([left, y - 6, left + length, y + 6])
            hidden = ((taken[:, :2] <= box[2:]) & (taken[:, 2:] >= box[:2])).all(axis=1)
            if 0 < left < width - length and not hidden.any():
                texts.append(_Lettering(text, round(x, 1), round(y, 1), anchor))
                taken = np.vstack([taken, box])
                break
    return texts


@lru_cache(maxsize=1)
def _region(path: Path) -> shapely.Geometry | None:
    """The study's boundary, which is only a background."""
    try:
        return read_layer(path, "Polygon", "boundary").to_crs(projection.WGS84).geometry.iloc[0]
    except InputError:
        return None
