"""What each cell of a table stands for: an instant, a day, a month or a year."""

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, FloatArray, IntArray, Periods
from isohyet.core.calendar import DAY_S, first_day, month_of_day
from isohyet.core.errors import InputError
from isohyet.readers.layouts import clock, month_rows
from isohyet.readers.layouts.shapes import Layout
from isohyet.readers.layouts.values import (
    NO_PERIOD,
    days_of,
    in_water_years,
    months_of,
    row_months,
    to_periods,
)
from isohyet.readers.series import Step, Wanted
from isohyet.readers.tables import cells, titles
from isohyet.readers.tables.table import Table

_TELLING_MONTHS = 5  # each dated by the same day, which is then no chance
_ONE_EACH_SHARE = 0.9  # of the rows, where there is one a year or one a month
_SEVERAL_A_DAY = 1.5  # readings, on average
_YEARLY_GAP_DAYS = 200  # the median, between dated annual maxima
_SAMPLE_ROWS = 2000


def periods_across(layout: Layout, table: Table, settings: GaugeSettings) -> tuple[Step, Periods]:
    """Rows by columns, where days, months or years run across."""
    across = np.array(list(layout.across.values()))
    if layout.name == "month_rows":
        return "day", month_rows.days(table, settings)
    if layout.name == "year_columns":
        return "year", to_periods(np.tile(across, (len(table), 1)))
    if "year" in table:
        years = table.parsed("year", cells.year, merged=True)[:, None]
        if across[-1] - across[0] != 11 or across[0] == 1:
            across = in_water_years(table, across, settings)
    else:
        rows = range(table.top, int(table.rows[0]))
        years = np.array([[titles.stated_year(table.sheet, rows, alone=not table.top)]])
        if np.isnan(years).any():
            raise InputError("reading.no_year", place=table.sheet.place(table.header_row))
    months = months_of(years, across)
    if "day" not in table:
        return "month", to_periods(months)
    return "day", days_of(months, table.numbers("day", strict=False)[:, None])


def row_periods(
    table: Table, settings: GaugeSettings, wanted: Wanted, valued: BoolArray, *, rain: bool
) -> tuple[Step, Periods]:
    """Of each row. ``valued`` marks those that hold a value, which alone show the step."""
    if table.time_column is None:
        return "row", to_periods(table.rows + 1.0)
    if wanted.steps == ("instant",) and ("date" in table or "day" in table):
        return "instant", clock.wall_times(table, settings)
    if "year" in table and "year" in wanted.steps and _one_row_each(table, "year"):
        return "year", _years(table, wanted)
    if "date" in table:
        texts, stamps = table.distinct("date", _SAMPLE_ROWS), table.stamps("date", _SAMPLE_ROWS)
        if texts and all(cells.year(text) >= 1800 for text in texts):
            return "year", to_periods(table.parsed("date", cells.year))
        if sum(stamp.day == 0 for stamp in stamps) > len(stamps) / 2:
            months = to_periods(table.parsed("date", cells.dated_month))
            days = np.where(months == NO_PERIOD, months, first_day(months * (months != NO_PERIOD)))
            years = _dated_years(table, days, settings) if "year" in wanted.steps else None
            return ("month", months) if years is None else ("year", years)
    elif "month" in table:
        if "day" not in table or (
            titles.says_maxima(table) and len(table) > 11 and _one_row_each(table, "year", "month")
        ):
            return "month", to_periods(row_months(table, settings))
    elif "day" not in table and "day_of_year" not in table:
        return "year", _years(table, wanted)

    seconds = clock.wall_times(table, settings)
    known = seconds != NO_PERIOD
    if _within_days(table, seconds, known & valued, rain=rain):
        return "instant", seconds
    if "hour" in table:  # of the daily reading, which may be blank or 24:00
        seconds = clock.wall_times(table.without("hour", "minute"), settings)
    days = np.where(seconds != NO_PERIOD, seconds // DAY_S, NO_PERIOD).astype(np.int32)
    if "year" in wanted.steps and (years := _dated_years(table, days, settings)) is not None:
        return "year", years
    return _coarsened(days, _TELLING_MONTHS if rain else 1)


def _years(table: Table, wanted: Wanted) -> Periods:
    counted = table.parsed("year", cells.number)
    if "row" in wanted.steps and counted[0] in (0, 1) and (np.diff(counted) == 1).all():
        return to_periods(counted)  # 1, 2, 3...
    return to_periods(table.parsed("year", cells.year, merged=True))


def _gauges(table: Table) -> IntArray:
    column = table.gauge_column
    return table.filled_down(column).astype(np.int64) if column else np.zeros(len(table), np.int64)


def _one_row_each(table: Table, *columns: str) -> bool:
    """Whether a date beside these columns only says when the maximum fell."""
    if not 1 < len(table) < 2_000_000:
        return False
    rows = _gauges(table)
    for column in columns:
        rows = (rows << 21) + table.filled_down(column)
    return len(np.unique(rows)) > _ONE_EACH_SHARE * len(table)


def _within_days(table: Table, seconds: IntArray, valued: BoolArray, *, rain: bool) -> bool:
    """A river is read at any hour. Rain has steps under a day if most days have several."""
    if not rain:
        return bool(valued.any() and np.ptp(seconds[valued] % DAY_S))
    gauges = _gauges(table)[valued]
    sample = np.unique(seconds[valued][gauges == gauges[:1]][:_SAMPLE_ROWS])
    return len(sample) > 3 and len(sample) > _SEVERAL_A_DAY * len(np.unique(sample // DAY_S))


def _dated_years(table: Table, days: Periods, settings: GaugeSettings) -> Periods | None:
    """The years of dated annual maxima. They start in the month that gives each its own."""
    known = days != NO_PERIOD
    if settings.absent_days == "dry" or not 1 < known.sum() < 2_000_000:
        return None
    gauges = _gauges(table)[known] << 32
    gaps = np.diff(np.sort(gauges + days[known], kind="stable"))
    gaps = gaps[(gaps > 0) & (gaps < 2**31)]
    daily = np.count_nonzero(gaps == 1) > len(gaps) / 2  # which spares the median of millions
    if len(gaps) < 2 or daily or np.median(gaps) < _YEARLY_GAP_DAYS:
        return None
    starts = [settings.water_year_start or 1, *range(1, 13)]
    labels = [1970 + (month_of_day(days[known]) - start + 1) // 12 for start in starts]
    years = days.copy()
    years[known] = max(labels, key=lambda years: len(np.unique(gauges + years)))
    return years


def _coarsened(days: Periods, telling_months: int) -> tuple[Step, Periods]:
    """Spreadsheets date a monthly value by the first, the last or some one day of its month."""
    known = days != NO_PERIOD
    for sample in (days[:_SAMPLE_ROWS][known[:_SAMPLE_ROWS]], days[known]):
        months = month_of_day(sample)
        edges = (sample - first_day(months), first_day(months + 1) - sample)
        if not len(sample) or all(np.ptp(edge) for edge in edges):
            return "day", days
    if len(np.unique(months)) < telling_months:
        return "day", days
    periods = days.copy()
    periods[known] = months
    return "month", periods


def sum_of_months(table: Table, values: FloatArray, last_month: int) -> str | None:
    """The header of a column that adds the months up, which shows that they are totals."""
    values = np.where(values > 0, values, 0)
    rows = (values > 0).sum(axis=1) > 1
    for column in range(last_month + 1, len(table.headers)):
        annual = table.parsed(column, cells.number)
        if np.isclose(annual, values.sum(axis=1), atol=0.6)[rows].sum() > rows.sum() / 2:
            return table.header(column)
    return None
