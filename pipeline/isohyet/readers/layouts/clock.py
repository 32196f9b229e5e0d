"""The times of a table's rows, as written and in UTC."""

import datetime
import re
import zoneinfo

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.calendar import DAY_S
from isohyet.core.errors import InputError
from isohyet.readers.layouts.values import NO_PERIOD, days_of, days_of_year, row_months
from isohyet.readers.tables import cells
from isohyet.readers.tables.table import Table

_WIDEST_OFFSET_S = 14 * 3600
_FARTHEST_S = 1e10  # from 1970
_OFFSET = r"(?:([-+−])(\d\d?):?(\d\d)?)"
_WRITTEN_ZONE = re.compile(
    rf":\d\d(?:[.,]\d+)? *(?:[ap]\.? ?m\.? *)?(?:Z|UTC|GMT|{_OFFSET})$", re.IGNORECASE
)
_HEADED_ZONE = re.compile(rf"(?<![a-z])(?:UTC|GMT)(?![a-z]) *{_OFFSET}?", re.IGNORECASE)
_ISO = re.compile(r"(?:1[7-9]|2[01])\d\d-\d\d-\d\d[ T][0-2]\d:\d\d(?::\d\d)?", re.ASCII)


def _offset_s(match: re.Match[str] | None) -> float:
    if match is None:
        return np.nan
    seconds = int(match[2] or 0) * 3600 + int(match[3] or 0) * 60
    return seconds if match[1] == "+" else -seconds


def parse_zone(name: str) -> datetime.tzinfo:
    """A zone from its IANA name, or from an offset such as -03:00 or UTC-3."""
    match = re.fullmatch(rf"(?=.)(?:UTC|GMT|Z)? *{_OFFSET}?", name.strip(), re.IGNORECASE)
    if abs(seconds := _offset_s(match)) <= _WIDEST_OFFSET_S:
        return datetime.timezone(datetime.timedelta(seconds=seconds))
    try:
        return zoneinfo.ZoneInfo(name.strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError("subdaily.not_a_zone", name=name) from None


def written_offset_s(text: str) -> float:
    """The offset from UTC that a time bears, or NaN."""
    return _offset_s(_WRITTEN_ZONE.search(text))


def wall_times(table: Table, settings: GaugeSettings) -> IntArray:
    """Each row's time as written, in seconds since 1970, or NO_PERIOD."""
    if "date" in table:
        wall = _stamps(table)
    else:
        of_year = "day_of_year" in table and "month" not in table
        numbers = table.numbers("day_of_year" if of_year else "day", strict=False)
        if "month" in table:
            days = days_of(row_months(table, settings), numbers)
        else:  # a logger may give the time as a fraction of the day of the year
            days = days_of_year(table.parsed("year", cells.year, merged=True), numbers // 1)
        wall = np.where(days != NO_PERIOD, ((days + numbers % 1) * DAY_S).round(), np.nan)
    if "hour" in table and not ("date" in table and np.ptp(np.nan_to_num(wall) % DAY_S)):
        wall = wall // DAY_S * DAY_S + _times_of_day(table)
    if "minute" in table:
        wall += 60 * table.numbers("minute", strict=False)
    return np.where(np.abs(wall) < _FARTHEST_S, wall, NO_PERIOD).astype(np.int64)


def offsets_s(table: Table) -> FloatArray:
    """The offset from UTC that each row or its header bears, or NaN."""
    timed = [column for column in ("date", "hour") if column in table]
    headed = _offset_s(_HEADED_ZONE.search(" ".join(map(table.header, timed))))
    offsets = np.full(len(table), headed)
    for column in timed:
        own = table.parsed(column, written_offset_s)
        offsets = np.where(np.isnan(own), offsets, own)
    return offsets


def _stamps(table: Table) -> FloatArray:
    sheet, codes = table.sheet, table.codes("date")
    texts = sheet.texts_of(used := sheet.used(codes))
    if all(map(_ISO.fullmatch, texts)):  # a recorder has a million different times: read in bulk
        try:
            return np.array(texts, "datetime64[s]").astype(np.float64)[used.searchsorted(codes)]
        except ValueError:
            pass  # 24:00, or a day that the calendar lacks
    if all(re.fullmatch(r"\d{10}(\d\d){0,2}", text) or not text for text in texts):
        return sheet.map(codes, _digits, float)
    times = table.times("date", strict=False)
    return np.where(np.isnat(times), np.nan, times.astype(np.float64))


def _digits(text: str) -> float:
    """202401311800 and the like. Ten digits that are no hour of a day are Unix seconds."""
    stamp = cells.stamp(f"{text[:8]} {text[8:10]}:{text[10:12] or '00'}:{text[12:] or '00'}")
    if len(text) == 10 and not text.startswith(("19", "20")):
        return float(text)
    return stamp.seconds("day_first") if stamp else np.nan


def _times_of_day(table: Table) -> FloatArray:
    """From 18:30, 6:30 PM, 1830, 18 or a spreadsheet's fraction of a day."""
    bare = [re.sub(r" *(UTC|GMT|Z)$", "", text) for text in table.distinct("hour")]
    numbers = np.array([value for text in bare if (value := cells.number(text)) >= 0] or [1])
    hhmm, fraction = numbers.max() > 24, numbers.max() < 1

    def seconds(text: str) -> float:
        value = cells.number(re.sub(r" *(UTC|GMT|Z)$", "", text))
        if value >= 0:
            hours = value // 100 + value % 100 / 60 if hhmm else value * (24 if fraction else 1)
            return round(hours * 3600) if hours <= 24 else np.nan
        stamp = cells.stamp(f"2000-01-01 {text}") or cells.stamp(text)
        return stamp.second if stamp and ":" in text else np.nan

    return table.parsed("hour", seconds)


def to_utc(wall: FloatArray, zone: datetime.tzinfo) -> FloatArray:
    """One gauge's clock times, in the order written, in UTC; NaN for one that the clock skipped.

    Of the hour that is repeated when summer time ends, the rows before the clock goes back are
    taken for the first and the rest for the second.
    """
    import pandas as pd

    clock = pd.DatetimeIndex(wall.astype("datetime64[s]"))

    def as_utc(summer: bool) -> FloatArray:
        local = clock.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        return np.where(local.isna(), np.nan, local.as_unit("s").asi8)

    early, late = np.sort([as_utc(True), as_utc(False)], axis=0)
    second: BoolArray = np.zeros(len(wall), dtype=bool)
    twice = np.flatnonzero(late > early)
    newest_first = len(wall) > 1 and np.nanmedian(np.diff(wall)) < 0
    for night in np.unique(late[twice] // (30 * DAY_S)):
        rows = twice[late[twice] // (30 * DAY_S) == night][:: -1 if newest_first else 1]
        steps = np.diff(wall[rows])
        if len(steps) and steps.min() <= 0:
            second[rows[steps.argmin() + 1 :]] = True
    return np.asarray(np.where(second, late, early))
