"""Checks of a gauge against the gauges around it (after Catalini 2018, section 2.4).

Heavy showers are local, and observers book a reading on one day or the next. A true extreme that
is thrown away lowers the design depths, so a value goes only on strong evidence.
"""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray
from isohyet.core.calendar import first_day
from isohyet.core.messages import Message, message
from isohyet.gauges.quality.checks import COPY_DAYS, copied_months, runs
from isohyet.readers.series import DepthArray, GaugeRecord, QualityFlag, windows

CANDIDATES = 40  # nearest gauges, of which only some were working at a given time
NEAREST = 8
ENOUGH = 3  # neighbours, for a firm verdict
REPORTING_SHARE = 0.8  # of the days in question

# The neighbours' rain, as shares of the depth in question.
CONFIRMS = 1 / 4
CONFIRMS_DOUBTED = 1 / 2
NEARLY_AS_MUCH = 2 / 3
TOTAL_IN_GAP, TOTAL_IN_ZEROS, MISSED_IN_ZEROS = 1 / 2, 3 / 4, 1 / 4
DRY_RATIO, DRY_RATIO_OF_TWO = 10, 20  # the depth over the wettest neighbour's

# Times the usual maximum. Cyclones over deserts reach nine, where gauges are too few to tell.
OUT_OF_SCALE, OUT_OF_SCALE_ALONE, LEAST_ALONE_MM = 5, 10, 500
RECORD_OVER_USUAL, RECORD_OVER_REST = 2, 1.25

LONGEST_GAP_DAYS = 20
FEWEST_ZEROS, MOST_ZEROS = 3, 7
WET_MONTH_MM, WET_MONTH_NEIGHBOURS = 100, 5


def nearest(points_km: FloatArray, radius_km: float) -> list[list[int]]:
    """For each gauge, the others within a radius, nearest first."""
    ranks = list(range(1, CANDIDATES + 2))
    found = KDTree(points_km).query(points_km, ranks, distance_upper_bound=radius_km)[1]
    return [
        [other for other in others if other not in (row, len(points_km))]
        for row, others in enumerate(found.tolist())
    ]


def judge(depth_mm: float, usual_mm: float, around_mm: NDArray[Any]) -> tuple[bool, Message]:
    """Whether an extreme stands, given the gauge's median maximum and each neighbour's depth."""
    count, wettest_mm = len(around_mm), float(around_mm.max(initial=0))
    values = {"count": count, "wettest": wettest_mm}
    if wettest_mm >= CONFIRMS * depth_mm:
        return True, message("ingest.confirmed", **values)
    dry_mm = depth_mm / (DRY_RATIO if count >= ENOUGH else DRY_RATIO_OF_TWO)
    if count >= 2 and wettest_mm <= dry_mm:
        return False, message("ingest.neighbours_dry", **values)
    ratio = depth_mm / usual_mm
    absurd = ratio > OUT_OF_SCALE_ALONE and depth_mm > LEAST_ALONE_MM
    if absurd or (count >= ENOUGH and ratio > OUT_OF_SCALE):
        return False, message("ingest.out_of_scale", ratio=ratio)
    return True, message("ingest.unconfirmed" if count else "ingest.unchecked", **values)


@dataclass(frozen=True)
class DailyGauge:
    """A gauge's days, and what the checks need to know of its climate."""

    station_id: str
    record: GaugeRecord
    monthly_mm: GaugeRecord  # totals of the months that have data
    usual_mm: float  # median annual maximum; infinite without a complete year


def days_around(others: list[DailyGauge], first: int, days: int, needed: slice) -> DepthArray:
    """These days at the nearest neighbours that have most of the needed ones."""
    rows = list(islice(_reporting(others, first, days, needed), NEAREST))
    around_mm = np.array(rows, dtype=np.float32).reshape(-1, days)
    around_mm[np.isnan(around_mm)] = 0
    return around_mm


def _reporting(
    others: list[DailyGauge], first: int, days: int, needed: slice
) -> Iterator[DepthArray]:
    count = len(range(days)[needed])
    for other in others:
        at, all_mm = first - other.record.first, other.record.depth_mm
        if -days < at < len(all_mm):
            inside = 0 <= at <= len(all_mm) - days
            values = all_mm[at : at + days] if inside else other.record.window(first, days)
            if np.count_nonzero(np.isfinite(values[needed])) / count >= REPORTING_SHARE:
                yield values


def _storms_mm(others: list[DailyGauge], day: int) -> Iterator[np.float32]:
    """Each neighbour's rain on a day and the wetter one beside it: a reading can split a storm."""
    for days_mm in islice(_reporting(others, day - 1, 3, slice(1, 2)), NEAREST):
        yield days_mm[1] + max(0 if math.isnan(mm) else mm for mm in days_mm[::2].tolist())


def _confirmed(others: list[DailyGauge], day: int, depth_mm: float) -> bool:
    return any(storm_mm >= CONFIRMS * depth_mm for storm_mm in _storms_mm(others, day))


def extremes(
    own: DailyGauge, others: list[DailyGauge], above_mm: float
) -> list[tuple[bool, QualityFlag]]:
    """Each depth above a threshold, and whether it stands."""
    found = []
    for at in np.flatnonzero(own.record.depth_mm > above_mm).tolist():
        day, depth_mm = own.record.first + at, float(own.record.depth_mm[at])
        stands, reason = judge(depth_mm, own.usual_mm, np.array([*_storms_mm(others, day)]))
        found.append((stands, QualityFlag(own.station_id, "day", day, depth_mm, reason)))
    return found


def bears_out(doubted: QualityFlag, others: list[DailyGauge]) -> Message | None:
    """Why a day that its agency doubts should stand, if it should."""
    if doubted.period is None or not doubted.depth_mm > 0:
        return None
    wettest_mm = max([0.0, *map(float, _storms_mm(others, doubted.period))])
    if wettest_mm < CONFIRMS_DOUBTED * doubted.depth_mm:
        return None
    return message("ingest.borne_out", doubt=doubted.reason, wettest=wettest_mm)


def accumulations(own: DailyGauge, others: list[DailyGauge]) -> list[QualityFlag]:
    """A large depth after days without a reading, or with zeros in place of readings."""
    depth_mm, found = own.record.depth_mm, []
    for test, idle in ((_total_after_gap, np.isnan(depth_mm)), (_total_after_zeros, depth_mm == 0)):
        starts, ends = runs(idle[:-1])
        suspect = depth_mm[ends] >= own.usual_mm
        for start, end in zip(starts[suspect].tolist(), ends[suspect].tolist(), strict=True):
            if reason := test(own, others, end, end - start):
                day = own.record.first + end
                found.append(QualityFlag(own.station_id, "day", day, float(depth_mm[end]), reason))
    return found


def _total_after_gap(
    own: DailyGauge, others: list[DailyGauge], at: int, gap: int
) -> Message | None:
    if gap > LONGEST_GAP_DAYS:
        return None
    depth_mm, day = float(own.record.depth_mm[at]), own.record.first + at
    days = days_around(others, day - gap, gap + 2, slice(0, -1))
    if days[:, -3:].max(initial=0) >= NEARLY_AS_MUCH * depth_mm:
        return None  # a neighbour had nearly as much in one day
    total_mm = float(np.median(days[:, :-1].sum(axis=1))) if len(days) >= 2 else 0
    wet_gap = total_mm >= TOTAL_IN_GAP * depth_mm
    if wet_gap and np.median(days[:, :-2].sum(axis=1)) >= total_mm / 3:  # a third fell earlier
        return message("ingest.accumulated", days=gap, total=total_mm)
    if _confirmed(others, day, depth_mm):
        return None  # the neighbours had a storm on that day, and little before
    # That a record should by chance follow a gap is unlikely.
    rest_mm = float(np.nanmax(np.delete(own.record.depth_mm, at)))
    if gap >= 2 and depth_mm > max(RECORD_OVER_REST * rest_mm, RECORD_OVER_USUAL * own.usual_mm):
        return message("ingest.accumulated_alone", days=gap)
    return None


def _total_after_zeros(
    own: DailyGauge, others: list[DailyGauge], at: int, zeros: int
) -> Message | None:
    if zeros < FEWEST_ZEROS:
        return None
    depth_mm, day = float(own.record.depth_mm[at]), own.record.first + at
    zeros = min(zeros, MOST_ZEROS)
    if _confirmed(others, day, depth_mm):
        return None
    if len(days := days_around(others, day - zeros, zeros + 2, slice(None))) < ENOUGH:
        return None
    missed_mm, total_mm = days[:, :-3].sum(axis=1), float(np.median(days[:, :-1].sum(axis=1)))
    spread = (
        days.max() < NEARLY_AS_MUCH * depth_mm
    )  # else it may be one storm, booked on another day
    wet = total_mm >= TOTAL_IN_ZEROS * depth_mm and missed_mm.min() >= MISSED_IN_ZEROS * depth_mm
    if spread and wet:
        return message("ingest.accumulated_zeros", days=zeros, total=total_mm)
    return None


def false_zeros(own: DailyGauge, others: list[DailyGauge]) -> list[QualityFlag]:
    """Months of nothing but zeros while the nearest neighbours all had a wet month."""
    months = own.monthly_mm
    dry = np.flatnonzero(months.depth_mm == 0)
    if len(others) < ENOUGH or not len(dry):
        return []
    around_mm = windows([other.monthly_mm for other in others], months.first, len(months))
    dry = dry[(around_mm[:, dry] >= WET_MONTH_MM).any(axis=0)]
    if not len(dry):
        return []
    # A gauge in a rain shadow is expected to get only its usual share of a neighbour's rain.
    both = np.isfinite(around_mm) & (months.depth_mm > 0)
    mine, theirs = (np.where(both, mm, 0).sum(axis=1) for mm in (months.depth_mm, around_mm))
    share = np.divide(mine, theirs, out=np.ones(len(others)), where=theirs > mine)
    expected_mm = around_mm[:, dry] * share[:, None]
    expected_mm[np.cumsum(np.isfinite(expected_mm), axis=0) > WET_MONTH_NEIGHBOURS] = np.nan
    wet = np.isfinite(expected_mm).sum(axis=0) >= ENOUGH
    wet &= ~(expected_mm < WET_MONTH_MM / 2).any(axis=0)
    found = []
    for at, totals_mm in zip(dry[wet].tolist(), expected_mm.T[wet], strict=True):
        known_mm = totals_mm[np.isfinite(totals_mm)].tolist()
        if statistics.median(known_mm) >= WET_MONTH_MM:
            reason = message("ingest.false_zeros", count=len(known_mm), least=min(known_mm))
            found.append(_whole_month(own, months.first + at, reason))
    return found


def copies(own: DailyGauge, others: list[DailyGauge]) -> list[QualityFlag]:
    """Of two months with the same rain, the one less like the neighbours' (else the later)."""
    found = {}
    for pair in copied_months(own.record):
        likeness = [_likeness(own, others, int(first_day(month))) for month in pair]
        original, copy = pair[::-1] if likeness[1] > likeness[0] else pair
        reason = message("ingest.copied", month=str(np.datetime64(original, "M")))
        found[copy] = _whole_month(own, copy, reason)
    return list(found.values())


def _likeness(own: DailyGauge, others: list[DailyGauge], first: int) -> float:
    """Correlation of a month's days with the neighbours' mean; NaN without neighbours."""
    days = days_around(others, first, COPY_DAYS, slice(None))
    if not len(days):
        return np.nan
    mine = np.sqrt(np.nan_to_num(own.record.window(first, COPY_DAYS)))
    mean = np.sqrt(days.mean(axis=0))
    return float(np.corrcoef(mine, mean)[0, 1]) if np.ptp(mean) > 0 else 0.0


def _whole_month(own: DailyGauge, month: int, reason: Message) -> QualityFlag:
    first, end = first_day(np.array([month, month + 1])).tolist()
    first, end = max(first, own.record.first), min(end, own.record.first + len(own.record))
    largest_mm = float(np.nanmax(own.record.window(first, end - first)))
    return QualityFlag(own.station_id, "day", first, largest_mm, reason, end - first)
