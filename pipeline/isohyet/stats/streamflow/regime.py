"""Monthly and annual means, volumes and the classes of years (Frau 2020, section 2.2).

Months are numbered from January 1970, days from its first, and a missing flow is NaN.
"""

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.calendar import first_day, month_of_day

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
"""February always has 28, so that equal flows give equal volumes in any year."""

HM3_PER_M3S = 365 * 86400 / 1e6
YEAR_CLASSES = ("dry", "poor", "fairly_poor", "average", "fairly_rich", "rich", "extraordinary")


def monthly_means(
    days: IntArray, flow_m3s: FloatArray, max_missing_days: int
) -> tuple[IntArray, FloatArray, FloatArray, IntArray]:
    """Every month from the first day's to the last's: its mean, largest day and missing days."""
    month = month_of_day(days)
    edges = np.arange(month.min(), month.max() + 2)
    lengths = np.diff(first_day(edges))
    place = month - edges[0]
    counts = np.bincount(place[np.isfinite(flow_m3s)], minlength=len(lengths))
    means = np.bincount(place, np.nan_to_num(flow_m3s)) / np.maximum(counts, 1)
    largest = np.full(len(lengths), np.nan)
    np.fmax.at(largest, place, flow_m3s)
    enough = (counts > 0) & (lengths - counts <= max_missing_days)
    return edges[:-1], np.where(enough, means, np.nan), largest, (lengths - counts).astype(np.int64)


def driest_month(months: IntArray, flow_m3s: FloatArray) -> int:
    """The calendar month, 1 to 12, of lowest mean flow."""
    known = np.isfinite(flow_m3s)
    counts = np.bincount(months[known] % 12, minlength=12)
    totals = np.bincount(months[known] % 12, flow_m3s[known], 12)
    return int(np.where(counts > 0, totals / np.maximum(counts, 1), np.inf).argmin()) + 1


def water_years(first_month: int, last_month: int, start: int) -> tuple[IntArray, IntArray]:
    """The water years that these months touch, by their first year, and their 12 months each."""
    first, last = ((month - start + 1) // 12 for month in (first_month, last_month))
    years = np.arange(first, last + 1)
    return years + 1970, 12 * years[:, None] + start - 1 + np.arange(12)


def lookup(months: IntArray, values: FloatArray, wanted: IntArray) -> FloatArray:
    """The values of the wanted months, from those of ``months``, which rise."""
    place = np.minimum(np.searchsorted(months, wanted), len(months) - 1)
    return np.where(months[place] == wanted, values[place], np.nan)


def annual_mean(monthly_m3s: FloatArray, start: int) -> FloatArray:
    """sum(Q days) / 365 over the last axis, whose first month is ``start``."""
    return np.asarray(monthly_m3s @ np.roll(DAYS_IN_MONTH, 1 - start) / 365)


def year_class(ratio: FloatArray) -> IntArray:
    """Places in ``YEAR_CLASSES`` from volume over mean volume (table 2-3).

    A ratio on a boundary goes to the class nearer the average.
    """
    ratio = np.round(ratio, 10)
    below = np.searchsorted([0.65, 0.85, 0.95], ratio, side="right")
    return np.asarray(below + np.searchsorted([1.05, 1.15, 1.35], ratio, side="left"))
