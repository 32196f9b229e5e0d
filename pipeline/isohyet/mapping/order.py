"""The order that depths keep across durations, outward from the one-day map."""

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.durations import ANY_24_HOURS, ONE_DAY, Duration
from isohyet.core.units import DAY_MIN
from isohyet.mapping.estimates import Estimate
from isohyet.stats.idf.observation_days import sliding_factor

# A step from one duration to the next begins to bend this far from its bound, in logarithms.
_BEND = 0.01
_FLOAT32_MARGIN = 1e-6  # so that rounding to a raster cannot undo the order
_NO_RAIN_MM = 1e-9  # a lower limit may be zero


def in_duration_order(
    depths: dict[Duration, list[Estimate]], one_day: list[Estimate], interval_factor: float
) -> dict[Duration, list[Estimate]]:
    """Depths and limits that rise with duration, while their intensities fall.

    A depth that is clear of both bounds is left as it is. One that nears a bound is bent away
    from it smoothly, so a curve gets no flat step. Rising return periods stay in order.
    """
    ordered = {}
    any_24_hours = [estimate.times(interval_factor) for estimate in one_day]
    known, row = ANY_24_HOURS, any_24_hours
    for duration in sorted((d for d in depths if d <= ANY_24_HOURS), reverse=True):
        least = np.log(duration.minutes / known.minutes)
        row = [_step(*pair, least, 0) for pair in zip(row, depths[duration], strict=True)]
        known, ordered[duration] = duration, row
    known, row = ONE_DAY, one_day
    for duration in sorted(d for d in depths if d > ANY_24_HOURS):
        # Any 24·n hours lie within n + 1 observation days.
        least = np.log(sliding_factor(known.minutes / DAY_MIN, interval_factor))
        most = np.log(duration.minutes / known.minutes)
        row = [_step(*pair, least, most) for pair in zip(row, depths[duration], strict=True)]
        known, ordered[duration] = duration, row
    return dict(sorted(ordered.items()))


def _step(known: Estimate, wanted: Estimate, least: float, most: float) -> Estimate:
    """``wanted``, with its log ratio to ``known`` kept between two bounds."""

    def held(known_mm: FloatArray, wanted_mm: FloatArray) -> FloatArray:
        rise = np.log(np.maximum(wanted_mm, _NO_RAIN_MM) / np.maximum(known_mm, _NO_RAIN_MM))
        return np.asarray(known_mm * np.exp(_bent(rise, least, most)))

    depth_mm = held(known.depth_mm, wanted.depth_mm)
    return Estimate(
        depth_mm,
        wanted.sd_mm * depth_mm / wanted.depth_mm,
        held(known.lower_mm, wanted.lower_mm),
        held(known.upper_mm, wanted.upper_mm),
    )


def _bent(values: FloatArray, least: float, most: float) -> FloatArray:
    """The values themselves between two bounds, with tails that approach each exponentially."""
    least, most = least + _FLOAT32_MARGIN, most - _FLOAT32_MARGIN
    if most <= least:
        return np.full_like(values, (least + most) / 2)
    width = min(_BEND, (most - least) / 4)
    inside = np.clip(values, least + width, most - width)
    beyond = values - inside
    return np.asarray(inside - np.sign(beyond) * width * np.expm1(-np.abs(beyond) / width))
