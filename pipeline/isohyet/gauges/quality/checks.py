"""Checks that need only a gauge's own record."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from isohyet.core.arrays import BoolArray, IntArray
from isohyet.core.messages import Message, message
from isohyet.gauges.maxima.water_years import Calendar, by_month, month_starts
from isohyet.readers.series import GaugeRecord, QualityFlag, Step

STUCK_DAYS, STUCK_MM = 5, 10
COPY_WET_DAYS, COPY_DIFFERENT_DEPTHS = 5, 4
COPY_DAYS = 28  # compared, so that a copy is found in a month of another length
OUTAGE_WET_MONTHS = 3
TOTALS_WET_DAYS, TOTALS_SHARE = 12, 0.9  # monthly totals fall on one day of the month


def runs(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """Where each run of True starts, and where it has ended."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def impossible(
    station_id: str, step: Step, record: GaugeRecord, limit_mm: float
) -> list[QualityFlag]:
    """Negative depths, and depths above the limit."""
    too_deep, negative = message("ingest.too_deep", limit=limit_mm), message("ingest.negative")
    found = np.flatnonzero((record.depth_mm < 0) | (record.depth_mm > limit_mm))
    return [
        QualityFlag(station_id, step, record.first + at, depth, too_deep if depth > 0 else negative)
        for at, depth in zip(found.tolist(), record.depth_mm[found].tolist(), strict=True)
    ]


def stuck(station_id: str, record: GaugeRecord) -> list[QualityFlag]:
    """The same considerable depth day after day: a stuck gauge, or a total spread evenly."""
    depth_mm = record.depth_mm
    starts, ends = runs((depth_mm[1:] == depth_mm[:-1]) & (depth_mm[1:] >= STUCK_MM))
    return [
        QualityFlag(station_id, "day", record.first + start, float(depth_mm[start]), reason, days)
        for start, days in zip(starts.tolist(), (ends - starts + 1).tolist(), strict=True)
        if days >= STUCK_DAYS and (reason := message("ingest.stuck", days=days))
    ]


def outages(station_id: str, record: GaugeRecord, calendar: Calendar) -> list[QualityFlag]:
    """Where only rainy days are noted, much of a wet season without one is no drought."""
    months, (_, starts) = by_month(record, "day"), month_starts(record)
    wet = np.isin(months.numbers % 12 + 1, calendar.wet_months)
    found = []
    for first, end in zip(*runs(~(months.largest_mm > 0)), strict=True):
        if wet[first:end].sum() >= OUTAGE_WET_MONTHS:
            reason = message("ingest.outage", months=int(end - first))
            days = int(starts[end] - starts[first])
            found.append(QualityFlag(station_id, "day", int(starts[first]), 0.0, reason, days))
    return found


def copied_months(record: GaugeRecord) -> list[tuple[int, int]]:
    """Pairs of months with the same varied rain on the same days, the earlier first."""
    numbers, starts = month_starts(record)
    depth_mm = record.window(starts[0], starts[-1] - starts[0])
    depth_mm[np.isnan(depth_mm)] = 0
    days = sliding_window_view(depth_mm, COPY_DAYS)[starts[:-1] - starts[0]]
    seen: dict[bytes, int] = {}
    pairs = []
    for row in np.flatnonzero((days > 0).sum(axis=1) >= COPY_WET_DAYS).tolist():
        earlier = seen.setdefault(days[row].tobytes(), row)
        if earlier != row and len(set(days[row].tolist()) - {0}) >= COPY_DIFFERENT_DEPTHS:
            pairs.append((int(numbers[earlier]), int(numbers[row])))
    return pairs


def not_daily(record: GaugeRecord) -> Message | None:
    """Why a series dated by day cannot be daily rain, if it cannot."""
    wet = record.first + np.flatnonzero(record.depth_mm > 0)
    if len(wet) < TOTALS_WET_DAYS:
        return None
    _, starts = month_starts(record)
    months = starts.searchsorted(wet, "right") - 1
    day_of_month = np.where(wet == starts[months + 1] - 1, 31, wet - starts[months])
    if np.bincount(day_of_month).max() > TOTALS_SHARE * len(wet):
        return message("ingest.monthly_totals")
    return None
