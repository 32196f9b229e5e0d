"""Recording gauges' files: DIT parameters, annual maxima by duration, or raw series."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from isohyet.config.gauges import GaugeSettings
from isohyet.config.storms import StormSettings
from isohyet.core.arrays import FloatArray
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.messages import Message, message, some
from isohyet.core.units import DAY_MIN
from isohyet.gauges.maxima.recorder_series import RecorderMaximum, series_maxima
from isohyet.readers.agencies import eccc
from isohyet.readers.layouts import plain
from isohyet.readers.positions import stations_in
from isohyet.readers.series import NotDailyRainError, Reading, Station, Wanted
from isohyet.readers.subdaily import RainOptions, netcdf, read_rain
from isohyet.readers.tables import columns, headers
from isohyet.readers.tables.files import File, open_files, other_script
from isohyet.readers.tables.finding import check_width, find_table
from isohyet.readers.tables.sheets import Place, Sheet, read_sheets
from isohyet.readers.tables.table import Table
from isohyet.stats.design.sextiles import RecordedStorm, heavy_storms
from isohyet.stats.idf.dit import Dit

RecorderKind = Literal["parameters", "maxima", "series"]
SHORTEST_MIN = 5

_PARAMETERS = {name: (f"(dit|param[a-z]*)?{name.lower()}",) for name in "ABC"}
_WITH_PARAMETERS = {
    "log_mean": ("logmean|meanlog|medialog|mu", "=μ"),
    "log_sd": ("logsd|sdlog|desviolog|sigma", "=σ"),
    "exponent": ("exponente?|q",),
}
_PLAUSIBLE = {
    "A": (0.05, 1.5), "B": (0.003, 1), "C": (2.5, 9), "log_mean": (2.2, 6.5), "log_sd": (0.05, 1.5),
}  # fmt: skip
_EXPONENT_ROUNDING = 0.01
_SUMMARY = ("total|mean|average|promedios?|medias?",)
_MAXIMA = Wanted(steps=("year",), recorder=True)


@dataclass(frozen=True)
class Published:
    """A row of a table of parameters. The daily μ and σ are NaN where it lacks them."""

    dit: Dit
    log_mean: float
    log_sd: float


@dataclass
class RecorderFiles:
    """All that the files held. A maximum with a reason is not to be used."""

    longest_min: float = DAY_MIN  # longer durations are for the daily maps
    sources: dict[str, RecorderKind] = field(default_factory=dict)
    stations: list[Station] = field(default_factory=list)
    published: dict[str, Published] = field(default_factory=dict)
    rows: list[RecorderMaximum] = field(default_factory=list)
    storms: dict[str, list[RecordedStorm]] = field(default_factory=dict)  # of raw series
    warnings: list[Message] = field(default_factory=list)

    def maxima(self) -> pd.DataFrame:
        kinds = {"year": int, "duration_min": float, "depth_mm": float, "reason": object}
        return pd.DataFrame(self.rows, columns=RecorderMaximum._fields).astype(kinds)

    def add(self, reading: Reading, place: Place) -> None:
        """Take a table's annual maxima."""
        for series in reading.by_duration:
            if (length_min := series.duration.minutes) <= self.longest_min:
                self.note(series.station_id, "maxima", place)
                pairs = zip(series.periods.tolist(), series.depth_mm.tolist(), strict=True)
                self.rows += [
                    RecorderMaximum(series.station_id, year, length_min, round(depth_mm, 3))
                    for year, depth_mm in pairs
                    if not np.isnan(depth_mm)
                ]
        for fault in reading.unreadable:
            if fault.period is None:
                raise InputError("gauges.bad_year", place=place, reason=fault.reason)
            if (length_min := fault.duration.minutes) <= self.longest_min:
                row = RecorderMaximum(
                    fault.station_id, fault.period, length_min, np.nan, fault.reason
                )
                self.rows.append(row)
        self.warnings += [note for note in reading.warnings if note not in self.warnings]
        self.stations += reading.stations

    def note(self, station_id: str, source: RecorderKind, place: Place) -> None:
        kinds = {self.sources.setdefault(station_id, source), source}
        if "parameters" in kinds and len(kinds) > 1:
            raise InputError("gauges.parameters_and_records", place=place, gauge=station_id)


def read_recorders(
    settings: GaugeSettings, storms: StormSettings, longest_min: float = DAY_MIN
) -> RecorderFiles:
    """Read every file of ``storms.recorders`` as its headers show."""
    found, raw, garbled = RecorderFiles(longest_min), [], []
    exponent = None if storms.exponent == "fit" else storms.exponent
    for path in expand(storms.recorders):
        if path == settings.stations and path not in storms.recorders:
            continue
        read: dict[str, bool] = {}
        for file in open_files([path]):
            read |= _read_file(file, settings, exponent, found)
            garbled += [file.short_name] * file.is_garbled
        unread = [name for name, understood in read.items() if not understood]
        if len(unread) == len(read):
            raw.append(path)
        elif unread:
            found.warnings.append(message("storms.unread", files=some(unread)))
    if garbled:
        found.warnings.append(other_script(garbled))
    if raw:
        _read_series(raw, settings, storms, found)
    return found


def _read_file(
    file: File, settings: GaugeSettings, exponent: float | None, found: RecorderFiles
) -> dict[str, bool]:
    """Whether each of its sheets was understood."""
    if file.data.startswith(netcdf.SIGNATURES):
        return {file.short_name: False}
    if readings := eccc.by_duration(file, settings):
        for duration_min, reading in readings.items():
            span = Duration.of_minutes(duration_min)
            maxima = [replace(series, duration=span) for series in reading.series]
            faults = [replace(fault, duration=span) for fault in reading.unreadable]
            found.add(
                replace(reading, by_duration=maxima, unreadable=faults, warnings=[]), file.name
            )
        return {file.short_name: True}
    return {s.short_name: _read_sheet(s, settings, exponent, found) for s in read_sheets(file)}


def _read_series(
    paths: list[Path], settings: GaugeSettings, storms: StormSettings, found: RecorderFiles
) -> None:
    try:
        rain = read_rain(paths, RainOptions(settings=settings))
    except InputError as error:
        raise InputError("gauges.read_as_series", fault=error.message) from error
    for series in rain.series:
        found.note(series.station_id, "series", str(paths[0]))
        rows = series.starts, series.ends, series.depth_mm, series.wet_from
        found.storms[series.station_id] = list(heavy_storms(*rows))
    found.rows += series_maxima(rain.series, settings, storms.fit_durations_min or ())
    found.stations += rain.stations.values()
    found.warnings += rain.warnings


def _read_sheet(
    sheet: Sheet, settings: GaugeSettings, exponent: float | None, found: RecorderFiles
) -> bool:
    about = _WITH_PARAMETERS | columns.wanted(settings, *columns.ABOUT_GAUGE)
    if (table := find_table(sheet, _PARAMETERS, about, columns.dialect(settings))) is not None:
        if not len(table):
            raise InputError("reading.no_rows", place=sheet.name)
        check_width(table)
        _read_parameters(table, settings, exponent, found)
        return True
    try:
        reading = plain.read(sheet, settings, _MAXIMA)
    except NotDailyRainError:
        return False
    if reading and not reading.series:
        raise InputError("reading.no_rows", place=sheet.name)
    if reading and reading.by_duration:
        found.add(reading, sheet.name)
    return bool(reading and reading.by_duration)


def _read_parameters(
    table: Table, settings: GaugeSettings, exponent: float | None, found: RecorderFiles
) -> None:
    if exponent is None:
        raise InputError("gauges.exponent_of_parameters", place=table.sheet.name)
    if "station_id" not in (table := table.identified()):
        raise InputError("gauges.unnamed_recorders", place=table.sheet.name)
    labels = table.text("station_id").tolist()
    table = table.where(~np.isin(np.arange(len(table)), headers.matching(labels, _SUMMARY)))
    if ("log_mean" in table) != ("log_sd" in table):
        raise InputError("gauges.one_log_moment", place=table.sheet.name)

    def within(column: str, low: float, high: float, expected: Message) -> FloatArray:
        if column not in table:
            return np.full(len(table), np.nan)
        values = table.numbers(column)
        blank = np.isnan(values) & (column not in _PARAMETERS)
        table.refuse(~((values >= low) & (values <= high) | blank), column, expected)
        return values

    given = {}
    for name, (low, high) in _PLAUSIBLE.items():
        key = "expected.dit_parameter" if name in _PARAMETERS else "expected.log_moment"
        given[name] = within(name, low, high, message(key, low=low, high=high))
    same = message("expected.exponent", exponent=exponent)
    within("exponent", exponent - _EXPONENT_ROUNDING, exponent + _EXPONENT_ROUNDING, same)
    table.refuse(table.codes("station_id") == 0, "station_id", message("expected.identifier"))
    for row, station_id in enumerate(table.text("station_id")):
        own = {name: float(values[row]) for name, values in given.items()}
        if station_id in found.published:
            raise InputError("gauges.parameters_twice", place=table.place(row), gauge=station_id)
        found.note(station_id, "parameters", table.place(row))
        dit = Dit(own["A"], own["B"], own["C"], exponent)
        found.published[station_id] = Published(dit, own["log_mean"], own["log_sd"])
    found.stations += stations_in(table, settings)
