"""Each basin's mean areal rain and level, now and every half hour before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from isohyet.apps.severity.gauges import MIN_COVERAGE, TelemeteredGauge
from isohyet.apps.severity.network import TelemeteredNetwork
from isohyet.apps.severity.times import DisplayClock
from isohyet.core import projection
from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.calendar import HOUR_S
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.readers.tables import cells, headers
from isohyet.render.results import NOT_IN_JSON
from isohyet.stats.idf.severity import REACH_M, Level, Thiessen, levels, spells
from isohyet.study.areas import attribute, read_polygons
from isohyet.study.points import SITE_ID, SITE_NAME

EVERY_S = 1800
_WINDOW_H, SHORTEST_WINDOW_H, LONGEST_WINDOW_H = 6, 0.5, 72
MIN_AREA_REPORTING = 0.5  # of its area must be under reporting gauges for a basin to be green
_SAMPLES, _MOST_SAMPLES_ACROSS = 2500, 1000
_FIELDS: dict[str, headers.Names] = {
    "yellow_mm": ("yellow|amarill[oa]|amarel[oa]",),
    "orange_mm": ("orange|naranja|laranja",),
    "red_mm": ("red|roj[oa]|vermelh[oa]",),
    "window_h": ("(window|ventana|janela)(h|hs|hours|horas)?",),
}


@dataclass(frozen=True)
class Basin:
    """A polygon in degrees, with the operator's window and thresholds; NaN where none are set."""

    basin_id: str
    name: str
    shape: shapely.Geometry
    window_h: float
    thresholds_mm: FloatArray


class ArealRain(NamedTuple):
    """At each of some times. ``covered`` is the share of the area whose own gauge reports."""

    mean_mm: FloatArray
    covered: FloatArray
    gauges_wet: IntArray
    gauges_reporting: IntArray


@dataclass(frozen=True)
class _NamedBasin:
    basin_id: str
    name: str

    @property
    def label(self) -> str:
        return self.name or self.basin_id


@dataclass(frozen=True)
class BasinRain(_NamedBasin):
    """The mean areal rain in the window that ends at one time."""

    time: str
    level: Level
    mean_mm: float | None
    gauges_wet: int
    gauges_reporting: int
    gauges: int
    coverage: float


@dataclass(frozen=True)
class BasinEvent(_NamedBasin):
    level: Level
    crossed: str
    peak: str
    end: str
    ongoing: bool
    mean_mm: float | None


@dataclass(frozen=True)
class BasinState(BasinRain):
    """A basin's rain now, with its settings, its last 24 hours and its past alerts."""

    reason: Message | None
    yellow_mm: float
    orange_mm: float
    red_mm: float
    window_h: float
    shape: shapely.Geometry = field(metadata=NOT_IN_JSON)
    history: list[BasinRain] = field(metadata=NOT_IN_JSON)
    events: list[BasinEvent] = field(metadata=NOT_IN_JSON)


def read_basins(path: Path) -> list[Basin]:
    """One basin a feature. Features without an id are numbered from 1."""
    features = read_polygons(path).to_crs(projection.WGS84)
    *thresholds, windows_h = (_numbers(path, features, column) for column in _FIELDS)
    names = zip(attribute(features, SITE_ID), attribute(features, SITE_NAME), strict=True)
    basins = []
    for row, (basin_id, name) in enumerate(names):
        thresholds_mm, shape = np.array(thresholds)[:, row], features.geometry.iloc[row]
        window_h = _WINDOW_H if math.isnan(windows_h[row]) else float(windows_h[row])
        label = name or basin_id or message("severity.feature", number=row + 1)
        if shape.is_empty:
            raise InputError("severity.no_polygon", path=path, basin=label)
        if not (np.isnan(thresholds_mm).all() or (np.diff(thresholds_mm, prepend=0) > 0).all()):
            raise InputError("severity.basin_thresholds", path=path, basin=label)
        if not SHORTEST_WINDOW_H <= window_h <= LONGEST_WINDOW_H:
            span = {"least": SHORTEST_WINDOW_H, "most": LONGEST_WINDOW_H}
            raise InputError("severity.bad_window", path=path, basin=label, hours=window_h, **span)
        basins.append(Basin(basin_id or str(row + 1), name, shape, window_h, thresholds_mm))
    return basins


def _numbers(path: Path, features: gpd.GeoDataFrame, column: str) -> list[float]:
    texts = attribute(features, _FIELDS[column])
    for text in texts:
        if math.isnan(cells.number(text)) and not cells.is_missing(text):
            raise InputError("severity.not_a_number", path=path, text=text, column=column)
    return [cells.number(text) for text in texts]


class BasinGauges:
    """A basin with the gauges that give its rain, which are worked out once."""

    def __init__(self, basin: Basin, network: TelemeteredNetwork) -> None:
        self.basin, self._network = basin, network
        self._thiessen = _thiessen(basin, network.lonlat)
        self.indices: list[int] = self._thiessen.gauges.tolist()

    def rain(self, times: IntArray, hours: float) -> ArealRain:
        """The rain of the hours up to each time. A suspect gauge counts as not reporting."""
        network, shape = self._network, (len(self.indices), len(times))
        totals = [network.gauges[index].totals(times, hours) for index in self.indices]
        depth_mm, observed = np.reshape(totals, (shape[0], 2, shape[1])).transpose(1, 2, 0)
        suspect = np.array([network.suspect(index, times) for index in self.indices], dtype=bool)
        reporting = (observed >= MIN_COVERAGE) & ~suspect.reshape(shape).T
        mean_mm, covered = self._thiessen.mean(depth_mm, reporting)
        wet = (reporting & (depth_mm > 0)).sum(axis=1)
        return ArealRain(mean_mm, covered, wet, reporting.sum(axis=1))

    def state(self, at: int, clock: DisplayClock, *, past: bool = True) -> BasinState:
        """The state at a time; without the ``past``, its history is that time alone."""
        gauges = [self._network.gauges[index] for index in self.indices]
        times = _half_hours(gauges, self.basin.window_h, at) if past else np.array([at])
        areal = self.rain(times, self.basin.window_h)
        return _state(self.basin, len(gauges), times, areal, clock)


def _state(
    basin: Basin, gauges: int, times: IntArray, areal: ArealRain, clock: DisplayClock
) -> BasinState:
    at, mean_mm, covered = times[-1], areal.mean_mm, areal.covered
    reached = levels(mean_mm, basin.thresholds_mm, covered >= MIN_AREA_REPORTING)

    def rain(row: int) -> BasinRain:
        return BasinRain(
            basin.basin_id,
            basin.name,
            clock.iso(times[row]),
            Level(reached[row]),
            mean_mm=round(float(mean_mm[row]), 1) if np.isfinite(mean_mm[row]) else None,
            gauges_wet=int(areal.gauges_wet[row]),
            gauges_reporting=int(areal.gauges_reporting[row]),
            gauges=gauges,
            coverage=round(float(covered[row]), 2),
        )

    def event(rows: IntArray) -> BasinEvent:
        peak = rain(rows[np.argmax(mean_mm[rows])])
        crossed, end = clock.iso(times[rows[0]]), clock.iso(times[rows[-1]])
        ongoing = bool(times[rows[-1]] == at)
        return BasinEvent(
            basin.basin_id, basin.name, peak.level, crossed, peak.time, end, ongoing, peak.mean_mm
        )

    alerts = np.flatnonzero(reached >= Level.YELLOW)
    yellow_mm, orange_mm, red_mm = basin.thresholds_mm.tolist()
    return BasinState(
        **vars(rain(-1)),
        reason=_reason(basin, gauges, covered[-1]),
        yellow_mm=yellow_mm,
        orange_mm=orange_mm,
        red_mm=red_mm,
        window_h=basin.window_h,
        shape=basin.shape,
        history=[rain(row) for row in np.flatnonzero(times > at - 24 * HOUR_S).tolist()],
        events=[event(alerts[spell]) for spell in spells(times[alerts], basin.window_h * HOUR_S)],
    )


def _reason(basin: Basin, gauges: int, covered: float) -> Message | None:
    if not gauges:
        return message("severity.no_gauges", km=REACH_M // 1000)
    if covered < MIN_AREA_REPORTING:
        return message("severity.few_reporting", percent=math.floor(100 * covered))
    return message("severity.no_basin_thresholds") if np.isnan(basin.thresholds_mm).any() else None


def _thiessen(basin: Basin, lonlat: FloatArray) -> Thiessen:
    inner = basin.shape.representative_point()
    crs = projection.local_crs(inner.x, inner.y)
    shape = projection.project(basin.shape, crs)
    points_m = [shapely.get_coordinates(shape.representative_point())]
    spacing_m = math.sqrt(shape.area / _SAMPLES)
    west, south, east, north = shape.bounds
    spacing_m = max(spacing_m, max(east - west, north - south) / _MOST_SAMPLES_ACROSS)
    x_m, y_m = np.meshgrid(
        np.arange(west + spacing_m / 2, east, spacing_m),
        np.arange(south + spacing_m / 2, north, spacing_m),
    )
    inside = shapely.contains_xy(shape, x_m, y_m)
    points_m.append(np.column_stack([x_m[inside], y_m[inside]]))
    return Thiessen(
        points_m[int(inside.any())], projection.transform(lonlat, projection.WGS84, crs)
    )


def _half_hours(gauges: Sequence[TelemeteredGauge], window_h: float, at: int) -> IntArray:
    """Those of the last day, every earlier one whose window holds rain, and ``at`` itself."""
    wet = np.concatenate([[at], *(g.series.ends[g.series.depth_mm > 0] for g in gauges)])
    after = np.arange(math.ceil(window_h * HOUR_S / EVERY_S) + 1)
    rainy = (np.unique(-(-wet // EVERY_S))[:, None] + after).ravel()
    times = np.union1d(rainy, at // EVERY_S - np.arange(24 * HOUR_S // EVERY_S)) * EVERY_S
    return np.append(times[times < at], at)
