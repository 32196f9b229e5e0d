"""The telemetered gauges: where each is, and the depths at which its colours begin."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import FloatArray
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.readers.positions import read_places, stations_in
from isohyet.readers.series import Station
from isohyet.readers.tables import columns, headers
from isohyet.readers.tables.table import Dialect, Table
from isohyet.stats.idf.severity import DURATIONS_H, RETURN_PERIODS
from isohyet.study.ddf import Depth, DepthTable
from isohyet.study.folder import finished_files, number
from isohyet.study.layers import PMP_24H
from isohyet.study.site import Place, Site, Unmapped
from isohyet.study.study import Study

# Named and ordered as in Table 4.11 of Catalini (2018).
THRESHOLD_COLUMNS = (
    *(f"T{years}_{hours}h" for hours in DURATIONS_H[::-1] for years in RETURN_PERIODS[::-1]),
    "pmp_24h",
)
_SAME_PLACE_DEG = 1e-3


@dataclass(frozen=True)
class ListedGauge:
    """A gauge of the operator's list, with any thresholds that the list sets."""

    station: Station
    own_mm: Mapping[str, float]


@dataclass(frozen=True)
class GaugeThresholds:
    """A gauge, with a depth-frequency curve for each duration that has one."""

    station: Station
    curves: Mapping[int, DepthTable]
    thresholds_mm: FloatArray  # durations by colours; NaN without a curve
    pmp_mm: float
    unmapped: Message | None

    def return_period(self, depth_mm: float, hours: int) -> float:
        """``-inf`` and ``inf`` are beyond the ends of the curve; NaN is no curve."""
        if hours not in self.curves:
            return math.nan
        return self.curves[hours].rarity(round(depth_mm, 1), f"{hours}h").return_period

    def row(self) -> dict[str, Any]:
        """Its row in the table of thresholds."""
        depths_mm = [*self.thresholds_mm[::-1, ::-1].ravel().tolist(), self.pmp_mm]
        place = {key: getattr(self.station, key) for key in ("station_id", "name", "lon", "lat")}
        return place | dict(zip(THRESHOLD_COLUMNS, depths_mm, strict=True))


def read_list(path: Path, dialect: Dialect) -> list[ListedGauge]:
    """A table of gauges, or a layer of points."""
    settings = GaugeSettings.model_construct()
    thresholds = {name: (headers.key(name),) for name in THRESHOLD_COLUMNS}
    about = columns.wanted(settings, "station_id", "name")
    table, _ = read_places(path, about | thresholds, dialect)
    if "station_id" not in table and "name" not in table:
        raise InputError("severity.no_identifier", path=path)
    table.columns.setdefault("station_id", table.columns.get("name", 0))
    identifiers = table.text("station_id")
    table.refuse(identifiers == "", "station_id", message("expected.identifier"))
    own = _own_thresholds(table)
    chosen = dict(zip(identifiers, own, strict=True))
    if clash := [name for name, mm in zip(identifiers, own, strict=True) if chosen[name] != mm]:
        raise InputError("severity.two_thresholds", path=path, gauge=clash[0])
    return _each_once(
        path, [ListedGauge(s, chosen[s.station_id]) for s in stations_in(table, settings)]
    )


def _each_once(path: Path, listed: list[ListedGauge]) -> list[ListedGauge]:
    first: dict[str, ListedGauge] = {}
    for gauge in listed:
        a, b = first.setdefault(gauge.station.station_id, gauge).station, gauge.station
        if not np.allclose((a.lon, a.lat), (b.lon, b.lat), 0, _SAME_PLACE_DEG, equal_nan=True):
            raise InputError("severity.two_places", path=path, gauge=a.station_id)
    return list(first.values())


def _own_thresholds(table: Table) -> list[dict[str, float]]:
    values = {name: table.numbers(name) for name in THRESHOLD_COLUMNS if name in table}
    for name, depth_mm in values.items():
        table.refuse(depth_mm <= 0, name, message("expected.depth"))
    return [
        {name: float(mm[row]) for name, mm in values.items() if np.isfinite(mm[row])}
        for row in range(len(table))
    ]


def study_stations(study: Study) -> dict[str, Station]:
    """The study's own gauges and recorders, for telemetry that shares their identifiers."""
    files, stations = finished_files(study.folder), []
    for name in ("gauges", "recorders"):
        if name in files.table_names:
            with files.rows(name) as rows:
                stations += [
                    Station(row["station_id"], row["name"], number(row["lon"]), number(row["lat"]))
                    for row in rows
                ]
    return {s.station_id: s for s in stations if math.isfinite(s.lon + s.lat)}


def threshold_doubts(study: Study) -> list[Message]:
    """That the study's depths under a day are borrowed, or too low in cross-validation."""
    grade = study.grade.of([f"{hours}h" for hours in DURATIONS_H], RETURN_PERIODS)
    return [
        finding.message
        for finding in grade.findings
        if finding.level == "bad" or finding.message.key == "storms.borrowed_error"
    ]


def gauge_thresholds(study: Study, gauges: Sequence[ListedGauge]) -> list[GaugeThresholds]:
    """Take from the study whatever the operator has not set."""
    sites = study.places([Place(gauge.station.lon, gauge.station.lat) for gauge in gauges])
    return [_thresholds(study, gauge, site) for gauge, site in zip(gauges, sites, strict=True)]


def _thresholds(study: Study, gauge: ListedGauge, site: Site | Unmapped) -> GaugeThresholds:
    curves: dict[int, DepthTable] = {}
    thresholds_mm = np.full((len(DURATIONS_H), len(RETURN_PERIODS)), np.nan)
    for row, hours in enumerate(DURATIONS_H):
        own_mm = np.array([gauge.own_mm.get(f"T{T}_{hours}h", np.nan) for T in RETURN_PERIODS])
        mapped_mm = _mapped_mm(study, site, hours, needed=bool(np.isnan(own_mm).any()))
        thresholds_mm[row] = np.where(np.isnan(own_mm), mapped_mm, own_mm)
        if np.array_equal(thresholds_mm[row], mapped_mm, equal_nan=True):
            if isinstance(site, Site):  # the study's own curve, which reaches beyond 10 years
                curves[hours] = site.depths
            continue
        if not (np.diff(thresholds_mm[row]) > 0).all():
            name, given = gauge.station.station_id, ", ".join(f"{x:g}" for x in thresholds_mm[row])
            raise InputError("severity.thresholds_fall", gauge=name, hours=hours, depths=given)
        curves[hours] = curve_through(hours, RETURN_PERIODS, thresholds_mm[row].tolist())
    mapped = site.pmp if isinstance(site, Site) else ()
    pmp_mm = next((round(p.depth_mm, 1) for p in mapped if p.layer == PMP_24H.name), math.nan)
    unmapped = site.reason if isinstance(site, Unmapped) else None
    return GaugeThresholds(
        gauge.station, curves, thresholds_mm, gauge.own_mm.get("pmp_24h", pmp_mm), unmapped
    )


def curve_through(hours: int, years: Sequence[float], depths_mm: Sequence[float]) -> DepthTable:
    """The depth-frequency curve of one duration, from some of its points."""
    duration, pairs = Duration.of_minutes(60 * hours), zip(years, depths_mm, strict=True)
    return DepthTable([Depth(duration, T, mm, mm, mm) for T, mm in pairs], interval_factor=1)


def _mapped_mm(study: Study, site: Site | Unmapped, hours: int, *, needed: bool) -> FloatArray:
    try:
        if isinstance(site, Site):
            depths = [site.depths.depth(years, f"{hours}h") for years in RETURN_PERIODS]
            return np.round([depth.depth_mm for depth in depths], 1)
    except InputError as error:
        if needed:
            raise InputError(
                "severity.no_thresholds", path=study.folder, cause=error.message
            ) from None
    return np.full(len(RETURN_PERIODS), np.nan)
