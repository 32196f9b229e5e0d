"""From a table's cells to each gauge's series: the part that all readers share."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, FloatArray, Periods
from isohyet.core.calendar import first_day
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.readers.layouts import missing_codes
from isohyet.readers.positions import stations_in
from isohyet.readers.series import QualityFlag, Reading, Series, Source, Step, Variable
from isohyet.readers.tables import cells, headers, titles
from isohyet.readers.tables.sheets import CellCodes
from isohyet.readers.tables.table import Table

NO_PERIOD = np.iinfo(np.int32).min  # a date that is unreadable or not in the calendar


@dataclass(frozen=True)
class RainCells:
    """Cells of values, as rows of the table by any number of columns, and the period of each."""

    step: Step
    periods: NDArray[Any]
    codes: CellCodes
    mm_per_unit: float = 1.0  # or m³/s, of a flow
    flags: Mapping[Message, BoolArray] = field(default_factory=dict)  # the agency's doubts
    variable: Variable = "rain"
    unit: str = "mm"  # once converted
    duration: Duration = ONE_DAY
    source: Source = field(default_factory=Source)
    exact: bool = False
    offsets_s: FloatArray | None = None  # of each row, as is the next
    days: FloatArray | None = None  # over which its value gathered


def to_periods(values: NDArray[Any]) -> Periods:
    """Period numbers from floats or datetime64, with NO_PERIOD for NaN and NaT."""
    unknown = np.isnan(values)
    periods = np.where(unknown, np.zeros(1, values.dtype), values).astype(np.int32)
    periods[unknown] = NO_PERIOD
    return periods


def months_of(years: FloatArray, months: FloatArray) -> FloatArray:
    """Months since the start of 1970."""
    return np.where(years >= cells.FIRST_YEAR, (years - 1970) * 12 + months - 1, np.nan)


def row_months(table: Table, settings: GaugeSettings) -> FloatArray:
    """Each row's month, from columns of years and months."""
    years = table.parsed("year", cells.year, merged=True)
    months = table.parsed("month", cells.month, merged=True)
    wraps = np.count_nonzero((years[:-1] == years[1:]) & (months[:-1] == 12) & (months[1:] == 1))
    falls = np.count_nonzero(~(months[1:] >= months[:-1]))
    shown = wraps and wraps >= falls and wraps > len(np.unique(years)) / 2
    return months_of(years, in_water_years(table, months, settings, shown=bool(shown)))


def in_water_years(
    table: Table, months: FloatArray, settings: GaugeSettings, *, shown: bool = False
) -> FloatArray:
    """Months from the January of the year that labels them: January of 1986/87 is month 13."""
    header, spans = table.header("year"), any(map(cells.spans_two_years, table.distinct("year")))
    if not (shown or spans or re.search("hidro|hydro|water|ciclo", headers.key(header))):
        return months
    if settings.water_year_start is None:
        cure = message("cure.water_year_setting")
        raise InputError("reading.water_years", place=table.sheet.name, header=header, cure=cure)
    return months + 12 * (months < settings.water_year_start)


def days_of(months: FloatArray, days: FloatArray) -> Periods:
    """The number of each day of a month, or NO_PERIOD for the likes of 30 February."""
    known = np.isfinite(months)
    numbers = np.where(known, months, 0).astype(np.int64)
    start = first_day(numbers)
    length = ((first_day(numbers + 1) - start) * known).astype(np.int32)
    after = np.where((days >= 1) & (days <= 31) & (days % 1 == 0), days - 1, 31).astype(np.int32)
    return np.where(after < length, start.astype(np.int32) + after, NO_PERIOD)


def days_of_year(years: FloatArray, days: FloatArray) -> Periods:
    """The number of each day of a year, from 1 to 366, or NO_PERIOD."""
    first, end = (days_of(months_of(own, np.ones(1)), np.ones(1)) for own in (years, years + 1))
    real = (first != NO_PERIOD) & (days >= 1) & (first + days <= end) & (days % 1 == 0)
    return to_periods(np.where(real, first + days - 1, np.nan))


def collect(format: str, table: Table, block: RainCells, settings: GaugeSettings) -> Reading:
    """Read a block whose gauges are named in the table's rows, or else above it."""
    reading = Reading(format, skipped_rows=len(table.notes))
    add_gauges(reading, table, block, settings)
    return reading


def add_gauges(
    reading: Reading,
    table: Table,
    block: RainCells,
    settings: GaugeSettings,
    own: titles.OwnGauge | None = None,
) -> None:
    """Add a block and its gauges. ``own`` is the gauge of a table with no column for one."""
    table = table.identified()
    if "station_id" in table and not len(table):
        return
    gauges: CellCodes | str
    if "station_id" in table and (not block.exact or table.codes("station_id").any()):
        # Telemetry has garbled rows, which are listed with the unreadable ones.
        gauges = table.filled_down("station_id") if block.step == "instant" else table.gauge_codes()
        origin, stations = "column", stations_in(table, settings)
    else:
        station, origin = own or titles.own_gauge(table, settings, of_one_year=False)
        gauges = station.station_id
        stations = [station, *stations_in(table.without("station_id"), settings, gauges)]
    block = replace(block, source=replace(block.source, identifier_from=origin))
    add_block(reading, table, block, settings, gauges)
    reading.stations += stations


def add_block(
    reading: Reading,
    table: Table,
    block: RainCells,
    settings: GaugeSettings,
    gauges: CellCodes | str,
) -> None:
    """Add a block's values to a reading. ``gauges`` is one name, or the code of each row's."""
    sheet = table.sheet
    codes = block.codes if block.codes.ndim == 2 else block.codes[:, None]
    periods = block.periods.reshape(codes.shape)
    written, coded, unreadable = missing_codes.meanings(
        table, codes, block.variable, block.mm_per_unit, settings
    )
    by_code = np.where(coded, np.nan, written * block.mm_per_unit)
    by_code = by_code.round(9) if block.exact else by_code.astype(np.float32)
    values, dated = by_code.take(codes), periods != NO_PERIOD
    if not isinstance(gauges, str):
        dated &= (gauges != 0)[:, None]

    def findings(found: BoolArray, reason: Message | None, shown: FloatArray) -> list[QualityFlag]:
        return [
            QualityFlag(
                gauges if isinstance(gauges, str) else sheet.texts[gauges[row]],
                block.step,
                int(periods[row, column]) if dated[row, column] else None,
                float(shown[codes[row, column]]),
                reason or _fault(table, block, row, codes[row, column], dated[row, column]),
                duration=block.duration,
            )
            for row, column in (np.argwhere(found) if found.any() else ())
        ]

    slips = unreadable.take(codes)
    if not block.exact or block.step == "instant":
        good = np.isfinite(values) | (block.step == "instant") & ~slips
        _refuse_if_mostly(table, slips, good, "reading.unreadable_depths")
        _refuse_if_mostly(table, ~dated & (values > 0), dated, "reading.unreadable_dates")
    # Sheets with 31 days to every month fill the days that do not exist with zeros or codes.
    filler = missing_codes.among(by_code, missing_codes.HIGH_CODES) | ~(by_code > 0)
    undated = ~dated & (np.isfinite(values) if codes.shape[1] == 1 else ~filler.take(codes))
    reading.unreadable += findings(slips, None, by_code)
    reading.unreadable += findings(undated, None, by_code)
    for reason, flagged in block.flags.items():
        doubted = flagged.reshape(codes.shape) & dated & np.isfinite(values)
        reading.flagged += findings(doubted, reason, by_code)
    if block.step == "day" and settings.absent_days == "dry":
        dated &= ~sheet.map(codes, _is_blank, bool)  # blank days count as absent ones
    counts = np.bincount(codes[dated], minlength=len(by_code))
    for code in np.flatnonzero((counts > 0) & ~unreadable & ~(by_code > 0)).tolist():
        if math.isnan(by_code[code]) or missing_codes.is_trace(sheet.texts[code]):
            reading.codes[sheet.texts[code]] += int(counts[code])

    is_code = coded[codes] if block.exact else np.zeros((0, 0), bool)
    for gauge, rows in _rows_by_gauge(table, gauges):
        real = dated[rows]

        def of_cells(by_row: NDArray[Any], rows: Any = rows, real: BoolArray = real) -> Any:
            return np.broadcast_to(by_row[rows][:, None], real.shape)[real]

        own = Series(
            gauge,
            block.step,
            periods[rows][real],
            values[rows][real],
            block.variable,
            block.unit,
            block.duration,
            block.source,
            of_cells(table.rows) if block.exact else None,
            None if block.offsets_s is None else of_cells(block.offsets_s),
        )
        if block.exact and block.variable != "rain":
            odd = missing_codes.out_of_place(own, written[codes[rows][real]])
            own.values[odd] = np.nan
            marked = is_code[rows]
            marked[real] |= odd
            is_code[rows] = marked
        if block.days is not None:
            reading.withheld += _withhold(own, of_cells(block.days))
        reading.series += [own] if gauge else []
    if (block.exact and block.step != "instant") or block.variable == "flow":
        reading.coded += findings(is_code & dated, message("station.reason_code"), written)


def _withhold(series: Series, days: FloatArray) -> list[QualityFlag]:
    """Take totals of several days, and the dry days that they cover, out of a daily series."""
    found = []
    for at in np.flatnonzero((days > 1) & (series.values > 0)):
        last, total_mm = int(series.periods[at]), float(series.values[at])
        reason = message("formats.total_of_days", days=(count := int(min(days[at], 366))))
        found.append(QualityFlag(series.station_id, "day", last, total_mm, reason))
        covered = (series.periods > last - count) & (series.periods < last)
        series.values[covered & (series.values == 0)] = series.values[at] = np.nan
    return found


def _fault(table: Table, block: RainCells, row: int, code: int, dated: bool) -> Message:
    """A study lists a slip by the file's name alone. A command may stop at it."""
    text = table.sheet.texts[code][:40]
    number = not math.isnan(cells.number(text)) or not text
    if not block.exact or block.step == "instant":
        key = "ingest.no_such_date" if number and not dated else "ingest.not_a_number"
        return message(key, text=text, place=table.short_place(row))
    column = table.sheet.codes[table.rows[row]].tolist().index(code)
    expected = "expected.dated_value" if number else "expected.number"
    if number and (time := table.time_column) and (time == "date" or block.step == "year"):
        column, expected = table.position(time), f"expected.{time}"
    cell = {"text": table.sheet.row(table.rows[row])[column][:40], "header": table.header(column)}
    return message("reading.bad_cell", place=table.place(row), expected=message(expected), **cell)


def _is_blank(text: str) -> bool:
    return not text.strip("-–—.")


def _rows_by_gauge(table: Table, gauges: CellCodes | str) -> list[tuple[str, Any]]:
    if isinstance(gauges, str):
        return [(gauges, slice(None))]
    order = np.argsort(gauges, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(gauges[order])) + 1)
    return [(table.sheet.texts[gauges[rows[0]]], rows) for rows in groups]


def _refuse_if_mostly(table: Table, bad: BoolArray, good: BoolArray, code: str) -> None:
    """A few bad cells are slips, and are listed. Many mean that the file is misunderstood."""
    if np.count_nonzero(bad) > np.count_nonzero(good):
        row = int(bad.any(axis=1).argmax())
        shown = ", ".join(text[:20] for text in table.sheet.row(table.rows[row])[:8] if text)
        raise InputError(
            code, place=table.place(row), text=shown, cure=message("cure.unreadable_setting")
        )
