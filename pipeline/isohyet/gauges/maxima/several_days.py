"""Annual maxima of several consecutive observation days."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.calendar import first_day, month_of_day, water_year
from isohyet.core.durations import LONGEST_DAYS
from isohyet.core.messages import Message, message
from isohyet.readers.series import GaugeRecord

_FALL_SHARE = 0.1  # more than rounding, or a storm at the year's end, explains
# Four days and more do not all bring nearly the year's largest rain, but a jammed gauge does.
_STEADY_DAYS, _STEADY_SHARE = 4, 0.85
_SAME_RATE = 5e-4  # between n days and n + 1, as at a gauge that ticks evenly
_EVEN_GAIN, _LEAST_GAIN = 0.05, 0.2  # between two days' gains; and as a share of the wettest day
# Whether a window of each length, which starts so many days before a year, reaches into it.
_REACHES = np.tri(LONGEST_DAYS, LONGEST_DAYS - 1, -1, bool)[..., None]


class Total(NamedTuple):
    """The rain of several days, read on the last of them."""

    last: int
    days: int
    depth_mm: float


def n_day_maxima(
    record: GaugeRecord, start_month: int, totals: Iterable[Total] = ()
) -> tuple[IntArray, FloatArray]:
    """Each water year, and its largest totals of 1 to ``LONGEST_DAYS`` days (years by days).

    A missing day adds nothing to a window, and a total counts in the windows that cover all its
    days. A window across the year's end belongs to the year that holds more of its rain. No
    maximum is less than that of fewer days.
    """
    ends = month_of_day(np.array([record.first, record.first + len(record) - 1]))
    first_year, last_year = water_year(ends, start_month)
    years = np.arange(first_year, last_year + 2)
    starts = first_day((years - 1970) * 12 + start_month - 1)
    origin = starts[0] - LONGEST_DAYS
    depth_mm = record.window(origin, starts[-1] + LONGEST_DAYS - origin)
    depth_mm[np.isnan(depth_mm)] = 0
    totals = list(totals)
    for total in totals:
        depth_mm[total.last - origin] += total.depth_mm
    before_mm = np.zeros(len(depth_mm) + 1)  # the rain before each day
    depth_mm.astype(float).cumsum(out=before_mm[1:])
    edges = starts - origin

    total_mm = np.empty((LONGEST_DAYS, edges[-1]))  # by the window's length and first day
    for days, own_mm in enumerate(total_mm, start=1):
        np.subtract(before_mm[days : days + edges[-1]], before_mm[: edges[-1]], out=own_mm)
        for total in totals:
            end = total.last - origin + 1
            own_mm[end - min(days, total.days - 1) : end] -= total.depth_mm
    across = edges - np.arange(1, LONGEST_DAYS)[:, None]  # the days before each year's first
    across_mm, old_mm = total_mm.take(across, axis=1), before_mm[edges] - before_mm[across]
    is_new = (old_mm < across_mm / 2) & _REACHES
    total_mm[:, across] = np.where(is_new, 0, across_mm)
    opening_mm = np.where(is_new, across_mm, 0).max(axis=1)[:, :-1]
    largest_mm = np.maximum(np.maximum.reduceat(total_mm, edges[:-1], axis=1), opening_mm).T
    return years[:-1], np.maximum.accumulate(largest_mm, axis=1).round(3)


def coherent(depths_mm: FloatArray) -> tuple[FloatArray, list[Message | None]]:
    """A table's maxima, years by 1 to 10 days. Where they disagree, only the first is left."""
    days, rising_mm = np.arange(1, depths_mm.shape[1] + 1), np.fmax.accumulate(depths_mm, axis=1)
    share = np.where(days < _STEADY_DAYS, 1 + _FALL_SHARE, _STEADY_SHARE)
    most_mm = depths_mm[:, :1] * days * share
    wrong = (depths_mm < (1 - _FALL_SHARE) * rising_mm) | (depths_mm > most_mm)
    rate_mm = depths_mm / days
    steady = np.abs(np.diff(rate_mm, prepend=np.nan)) < _SAME_RATE * rate_mm
    wrong |= steady & (days >= _STEADY_DAYS)
    taken_mm = np.where(np.isnan(depths_mm), np.nan, rising_mm)
    reasons: list[Message | None] = [None] * len(depths_mm)
    for row in np.flatnonzero(wrong.any(axis=1)).tolist():
        at, taken_mm[row, 1:] = int(wrong[row].argmax()), np.nan
        depth_mm = float(depths_mm[row, at])
        reasons[row] = message("ingest.incoherent_days", depth=depth_mm, days=at + 1)
    return taken_mm, reasons


def gains_evenly(depths_mm: FloatArray) -> BoolArray:
    """The years in which two more days each add the same large depth, as at a jammed recorder."""
    gains_mm = np.diff(depths_mm)
    even = np.abs(np.diff(gains_mm)) < _EVEN_GAIN * gains_mm[:, 1:]
    return np.asarray((even & (gains_mm[:, 1:] > _LEAST_GAIN * depths_mm[:, :1])).any(axis=1))
