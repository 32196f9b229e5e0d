"""Where mapped depths lie so far apart that a straight line between them misses the curve."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from isohyet.core.durations import ONE_DAY, Duration, wide_gaps
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN

TESTED_YEARS = 100  # no record confirms a longer return period
_WIDE_GAP = 10  # a ratio of neighbouring return periods across which a straight line errs by 2 %
_WIDE_GAP_DAYS = 4  # likewise of neighbouring numbers of days


class WideGap(NamedTuple):
    """The warning for any value between two mapped ones, in years or in minutes."""

    low: float
    high: float
    warning: Message


def period_gaps(return_periods: Sequence[float]) -> list[WideGap]:
    return [
        WideGap(shorter, longer, message("query.wide_gap", shorter=shorter, longer=longer))
        for shorter, longer in pairwise(return_periods)
        if longer > _WIDE_GAP * shorter
    ]


def duration_gaps(mapped: Sequence[Duration], join_min: float) -> list[WideGap]:
    gaps = [
        WideGap(shorter, longer, message("query.wide_duration_gap", shorter=shorter, longer=longer))
        for shorter, longer in wide_gaps((each.minutes for each in mapped), join_min)
    ]
    for shorter, longer in pairwise(each.minutes / DAY_MIN for each in mapped if each >= ONE_DAY):
        if longer > _WIDE_GAP_DAYS * shorter:
            warning = message("query.wide_days_gap", shorter=shorter, longer=longer)
            gaps.append(WideGap(shorter * DAY_MIN, longer * DAY_MIN, warning))
    return gaps
