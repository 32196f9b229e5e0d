"""Whether the days that were set aside took a year's maximum with them.

Each such day is given its likely depth. Where that raises a maximum, the true one is unknown.
The test asks where the maximum fell and not how large it was, so it favours no size of year.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.calendar import month_of_day, water_year
from isohyet.core.durations import LONGEST_DAYS
from isohyet.core.messages import Message, message
from isohyet.gauges.maxima.several_days import Total, n_day_maxima
from isohyet.gauges.quality import neighbours
from isohyet.gauges.quality.neighbours import DailyGauge
from isohyet.readers.series import GaugeRecord, QualityFlag

AGENCY_TOTALS = {"ingest.agency_accumulated", "formats.total_of_days"}
_FOUND_TOTALS = {"ingest.accumulated", "ingest.accumulated_alone", "ingest.accumulated_zeros"}
# These leave ordinary gaps, which are for the rule of completeness.
_GAPS = {"ingest.outage", "ingest.excluded_by_user", "ingest.no_such_date"}
# By days: how far the likely maximum may exceed the known one. Most long windows lack a little.
_ALLOWED = np.r_[1.0, np.full(LONGEST_DAYS - 1, 1.1)]
_ROUNDING_MM = 0.05
# That rule accepts a missing month, so a month of false zeros must clearly hide a maximum.
_SHARE_IN_FALSE_ZEROS = 2 / 3


class CheckedYear(NamedTuple):
    """A water year's maxima of 1 to 10 days; NaN for those that are hidden."""

    depths_mm: FloatArray
    reason: Message | None = None  # why some are hidden
    larger_total: QualityFlag | None = None  # it exceeds the wettest day, and might hold a wetter

    def against(self, days: int) -> Message | None:
        """Why the year has no maximum of so many days, if it has none."""
        return self.reason if self.reason and np.isnan(self.depths_mm[days - 1]) else None


def checked_years(
    record: GaugeRecord,
    set_aside: Iterable[QualityFlag],
    doubted: Collection[QualityFlag],
    others: list[DailyGauge],
    start_month: int,
) -> dict[int, CheckedYear]:
    """The years of a checked daily record. ``doubted`` are the values that its agency flags."""
    blanked = [
        (finding.period, finding)
        for finding in set_aside
        if finding.step == "day" and finding.period is not None and finding.reason.key not in _GAPS
    ]
    if not blanked:
        years, known_mm = n_day_maxima(record, start_month)
        return dict(zip(years.tolist(), map(CheckedYear, known_mm), strict=True))

    # A total may lie just beyond the record's last daily value.
    first, length = record.first - LONGEST_DAYS, len(record) + 2 * LONGEST_DAYS
    known, likely = (GaugeRecord(first, record.window(first, length)) for _ in range(2))
    totals, causes, larger = [], dict[int, tuple[float, QualityFlag]](), dict[int, QualityFlag]()
    for day, finding in sorted(blanked, key=lambda pair: np.nan_to_num(pair[1].depth_mm)):
        if not first <= day < first + length or np.isfinite(known.depth_mm[day - first]):
            continue  # another file gives that day
        year = int(water_year(month_of_day(day), start_month))
        if finding.reason.key in AGENCY_TOTALS | _FOUND_TOTALS:
            if not finding.depth_mm > 0:
                continue
            days = _days_covered(known, finding, day)
            totals += [Total(day, days, finding.depth_mm)] if days else []
            depths_mm = _spread(known, finding.depth_mm, day, days, others)
            day, larger[year] = day + 1 - len(depths_mm), finding
        else:
            depths_mm = _likely_days(finding, day, finding in doubted, others)
        at = day - first + np.arange(len(depths_mm))
        inside = (at >= 0) & (at < length)
        likely.depth_mm[at[inside]] = np.fmax(likely.depth_mm[at[inside]], depths_mm[inside])
        for touched in {year, int(water_year(month_of_day(day), start_month))}:
            if depths_mm.max() >= causes.get(touched, (0,))[0]:
                causes[touched] = depths_mm.max(), finding

    years, known_mm = n_day_maxima(known, start_month, totals)
    hidden = n_day_maxima(likely, start_month)[1] > _ALLOWED * known_mm + _ROUNDING_MM
    found = {}
    for year, depths_mm, out in zip(years.tolist(), known_mm, hidden, strict=True):
        reason, total = None, larger.get(year)
        if year in causes and out.any():
            cause = causes[year][1]
            reason = message("ingest.hidden_maximum", date=cause.date, cause=cause.reason)
            depths_mm[out] = np.nan
        unsure = total is not None and total.depth_mm > depths_mm[0] and not others
        found[year] = CheckedYear(depths_mm, reason, total if unsure else None)
    return found


def larger_totals(totals: list[QualityFlag]) -> Message:
    """The warning of totals that no neighbour could share out, in years that stay."""
    most = max(totals, key=lambda total: total.depth_mm)
    facts = {"depth": most.depth_mm, "gauge": most.station_id, "date": most.date}
    return message("ingest.larger_totals", count=len(totals), **facts)


def _days_covered(record: GaugeRecord, total: QualityFlag, day: int) -> int | None:
    """As its finding says; else its own day and the blank ones before it, if there are any."""
    if days := total.reason.values.get("days"):
        return int(days) + (total.reason.key in _FOUND_TOTALS)
    blank = np.isnan(record.window(day - neighbours.LONGEST_GAP_DAYS, neighbours.LONGEST_GAP_DAYS))
    gap = int(np.cumprod(blank[::-1]).sum())
    return gap + 1 if gap else None


def _spread(
    record: GaugeRecord, total_mm: float, day: int, days: int | None, others: list[DailyGauge]
) -> FloatArray:
    """A total shared among its days as the neighbours' rain was, or else evenly."""
    zeros = record.window(day - neighbours.MOST_ZEROS, neighbours.MOST_ZEROS) == 0
    span = days or 1 + int(np.cumprod(zeros[::-1]).sum())
    around_mm = neighbours.days_around(others, day + 1 - span, span, slice(None)).astype(float)
    share = neighbours.CONFIRMS if days else neighbours.TOTAL_IN_GAP
    wet_mm = around_mm[around_mm.sum(axis=1) >= share * total_mm]
    if len(wet_mm):
        return _typical(total_mm * wet_mm / wet_mm.sum(axis=1, keepdims=True))
    if days:
        return np.full(days, total_mm / days)
    # Neither blank days nor the neighbours say when it fell.
    return _typical(around_mm) if len(around_mm) else np.array([total_mm / 2])


def _likely_days(
    finding: QualityFlag, day: int, is_doubted: bool, others: list[DailyGauge]
) -> FloatArray:
    """A doubted depth may be true. A false one says nothing, and the neighbours' stands in."""
    if is_doubted and not (others and finding.reason.key == "ingest.agency_failed"):
        return np.array([finding.depth_mm])
    around_mm = neighbours.days_around(others, day, finding.length, slice(None)).astype(float)
    if len(around_mm):
        share = _SHARE_IN_FALSE_ZEROS if finding.reason.key == "ingest.false_zeros" else 1
        return share * _typical(around_mm)
    spread_evenly = finding.reason.key == "ingest.stuck"
    return np.full(finding.length, finding.depth_mm if spread_evenly else 0.0)


def _typical(days_mm: FloatArray) -> FloatArray:
    """The row with the median peak. A mean of rows would flatten storms booked a day apart."""
    return np.asarray(days_mm[days_mm.max(axis=1).argsort()[(len(days_mm) - 1) // 2]])
