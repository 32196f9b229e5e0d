"""Water years, the completeness rule and annual maxima (Catalini 2018, sections 2.2 to 2.4)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.calendar import first_day, month_of_day, water_year
from isohyet.core.messages import Message, message
from isohyet.gauges.maxima.merging import GaugeRecords
from isohyet.readers.series import GaugeRecord, Step

_WET_MONTHS = 6
_WILD_MM = 1000
# A gauge has a season of its own when the network's wet months bring it less than this share of
# what its own wettest months do. Fewer years of a month cannot tell.
_OTHER_SEASON_SHARE, _SEASON_YEARS = 0.85, 2
# The months with data must bring this much of their fair share of the wet months' rain. It is
# more at a gauge with its own season, which the start of the network's year may cut in two.
_FAIR_SHARE, _FAIR_SHARE_OWN_SEASON = 0.5, 0.9


@dataclass(frozen=True)
class Months:
    """One gauge's record, month by month."""

    numbers: IntArray
    largest_mm: FloatArray  # NaN where there is no value at all
    mean_mm: FloatArray
    missing_share: FloatArray


@dataclass(frozen=True)
class Calendar:
    """When the year starts, and when its maximum is expected. January is 1."""

    start_month: int
    wet_months: tuple[int, ...]

    @cached_property
    def is_wet(self) -> BoolArray:
        """Of each month, from January."""
        return np.array([month in self.wet_months for month in range(1, 13)])


class YearMaximum(NamedTuple):
    """The wettest day of a water year, from values of this step."""

    year: int
    step: Step
    depth_mm: float
    doubt: Message | None  # of the year's completeness


def month_starts(record: GaugeRecord) -> tuple[IntArray, IntArray]:
    """The months that a daily record touches, and the first day of each and of the next."""
    return _month_starts(record.first, record.first + len(record) - 1)


@lru_cache(maxsize=2**10)  # each check asks again
def _month_starts(first: int, last: int) -> tuple[IntArray, IntArray]:
    numbers = np.arange(month_of_day(first), month_of_day(last) + 2)
    return numbers[:-1], first_day(numbers)


def by_month(record: GaugeRecord, step: Step) -> Months:
    """Summarise daily depths, or take monthly maxima as they are."""
    if step == "month":
        values = record.depth_mm.astype(float)
        return Months(record.first + np.arange(len(record)), values, values, np.isnan(values) * 1.0)
    numbers, starts = month_starts(record)
    depth_mm = record.window(starts[0], starts[-1] - starts[0])
    at, known = starts[:-1] - starts[0], np.isfinite(depth_mm)
    days = np.add.reduceat(known.view(np.uint8), at, dtype=np.uint8)  # 31 at most
    total_mm = np.add.reduceat(np.where(known, depth_mm, 0).astype(float), at)
    mean_mm = np.divide(total_mm, days, out=np.full(len(days), np.nan), where=days > 0)
    largest_mm = np.fmax.reduceat(depth_mm, at).astype(float)
    return Months(numbers, largest_mm, mean_mm, 1 - days / np.diff(starts))


class Summaries(dict[tuple[str, Step], Months]):
    """``by_month`` of each gauge and step, kept for all the checks until its record changes."""

    def __init__(self, records: GaugeRecords) -> None:
        self._records = records

    def __missing__(self, key: tuple[str, Step]) -> Months:
        station_id, step = key
        self[key] = months = by_month(self._records[step][station_id], step)
        return months


def has_data(months: Months, settings: GaugeSettings) -> BoolArray:
    return months.missing_share <= settings.max_missing_share + 1e-9


def find_calendar(
    monthly: Iterable[Months], settings: GaugeSettings, start_month: int | None
) -> Calendar:
    """The network's driest month and its six wettest, unless they are given."""
    mean_mm, _ = _climate(monthly, settings)
    start = start_month or int(mean_mm.argmin()) + 1
    wet = set(settings.wet_months or _wettest(mean_mm, _WET_MONTHS))
    return Calendar(start, tuple(sorted(wet, key=lambda month: (month - start) % 12)))


def _climate(monthly: Iterable[Months], settings: GaugeSettings) -> tuple[FloatArray, FloatArray]:
    """The mean depth in each month of the calendar, and how many months it rests on."""
    total_mm, count = np.zeros(12), np.zeros(12)
    for months in monthly:
        # A wild value, not yet checked, must not move the seasons.
        usable = has_data(months, settings) & (months.largest_mm < _WILD_MM) & (months.mean_mm >= 0)
        of_year = months.numbers[usable] % 12
        total_mm += np.bincount(of_year, months.mean_mm[usable], 12)
        count += np.bincount(of_year, minlength=12)
    # Where observers never report a month, it is because it does not rain then.
    return (total_mm / np.maximum(count, 1)).round(6), count


def _wettest(mean_mm: FloatArray, count: int) -> tuple[int, ...]:
    return tuple((np.argsort(-mean_mm, kind="stable")[:count] + 1).tolist())


def own_season(months: Months, calendar: Calendar, settings: GaugeSettings) -> Calendar | None:
    """A gauge's own wet months, if they clearly differ from the calendar's."""
    mean_mm, count = _climate([months], settings)
    own = _wettest(mean_mm, len(calendar.wet_months))
    theirs, mine = np.array(calendar.wet_months) - 1, np.array(own) - 1
    known = (count[theirs] >= _SEASON_YEARS).all()
    differs = known and mean_mm[theirs].sum() < _OTHER_SEASON_SHARE * mean_mm[mine].sum()
    return Calendar(calendar.start_month, own) if differs else None


def _years(months: Months, calendar: Calendar) -> tuple[IntArray, IntArray]:
    """The water years, and where each starts among the months."""
    first = int(months.numbers[0])
    into = (first - calendar.start_month + 1) % 12
    at = np.maximum(np.arange(-into, len(months.numbers), 12), 0)
    return water_year(first, calendar.start_month) + np.arange(len(at)), at


def _rain_share(months: Months, calendar: Calendar, settings: GaugeSettings) -> FloatArray:
    """For each water year, the share of the wet months' usual rain that is in those with data."""
    _, at = _years(months, calendar)
    mean_mm, count = _climate([months], settings)
    is_wet = calendar.is_wet
    if (count[is_wet] < _SEASON_YEARS).any() or not mean_mm[is_wet].any():
        return np.ones(len(at))
    shares = (mean_mm * is_wet / mean_mm[is_wet].sum())[months.numbers % 12]
    return np.asarray(np.add.reduceat(shares * has_data(months, settings), at))


def annual_maxima(
    months: Months, calendar: Calendar, settings: GaugeSettings
) -> tuple[IntArray, FloatArray, IntArray]:
    """Each water year, its wettest day, and how many of its wet months have data."""
    years, at = _years(months, calendar)
    counted = has_data(months, settings) & calendar.is_wet[months.numbers % 12]
    wet_months = np.add.reduceat(counted, at, dtype=np.int64)
    return years, np.fmax.reduceat(months.largest_mm, at), wet_months


def with_completeness(
    record: GaugeRecord,
    step: Step,
    calendar: Calendar,
    settings: GaugeSettings,
    monthly: Months | None = None,
) -> Iterator[YearMaximum]:
    """The maximum of each water year, complete or not by the gauge's own wet season."""
    own = None
    if step == "year":  # taken as complete
        labels = record.first + np.arange(len(record))
        found = labels, record.depth_mm.astype(float), np.full(len(record), settings.min_wet_months)
        shares = np.ones(len(record))
    else:
        monthly = monthly or by_month(record, step)
        own = None if settings.wet_months else own_season(monthly, calendar, settings)
        found = annual_maxima(monthly, own or calendar, settings)
        shares = _rain_share(monthly, own or calendar, settings)
    fair = _FAIR_SHARE_OWN_SEASON if own else _FAIR_SHARE
    needed = fair * settings.min_wet_months / len(calendar.wet_months)
    blank = message("ingest.blank_year")
    for year, depth_mm, months, share in zip(*(a.tolist() for a in (*found, shares)), strict=True):
        doubt = blank if math.isnan(depth_mm) else incomplete(months, calendar, settings)
        if doubt and doubt is not blank and own:
            wet = ", ".join(map(str, sorted(own.wet_months)))
            doubt = message("ingest.incomplete_own", lack=doubt, months=wet)
        if not doubt and share < needed:
            doubt = message("ingest.wettest_missing", percent=100 * (1 - share))
        yield YearMaximum(year, step, round(depth_mm, 3), doubt)


def incomplete(months: int, calendar: Calendar, settings: GaugeSettings) -> Message | None:
    """Why a year with data in so many wet months does not count, if it does not."""
    if months >= (needed := settings.min_wet_months):
        return None
    return message("ingest.incomplete", months=months, wet=len(calendar.wet_months), needed=needed)
