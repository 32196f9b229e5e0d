"""Depth against duration under a day: fixed durations, and the curves between them.

A model gives its depths at fixed durations, its knots, and any other is read from the straight
lines between them on log-log paper. So no depth depends on which others were asked for.
"""

from collections.abc import Iterable

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.units import DAY_MIN

KNOTS_MIN = np.array([5.0, 10, 15, 30, 60, 120, 180, 360, 720])


def knots_from(recorded_min: Iterable[FloatArray]) -> FloatArray:
    """The fixed durations that lie within some recorder's, and the shortest recorded of all."""
    spans = np.array([(own[0], own[-1]) for own in recorded_min])
    first_min = max(spans[:, 0].min(), KNOTS_MIN[0])
    return np.asarray(
        np.r_[first_min, KNOTS_MIN[(first_min < KNOTS_MIN) & (spans.max() >= KNOTS_MIN)]]
    )


def at_duration(
    known_min: FloatArray, logs: FloatArray, duration_min: float, widest_gap: float = np.inf
) -> FloatArray:
    """Log depths, whose first axis is duration, at one duration.

    They are NaN beyond the known ones, and between two whose ratio is above ``widest_gap``.
    """
    if not known_min[0] <= duration_min <= known_min[-1]:
        return np.full(logs.shape[1:], np.nan)
    above = int(np.searchsorted(known_min, duration_min))
    if known_min[above] == duration_min:
        return np.asarray(logs[above])
    shorter_min, longer_min = known_min[above - 1 : above + 1]
    if longer_min > widest_gap * shorter_min:
        return np.full(logs.shape[1:], np.nan)
    share = np.log(duration_min / shorter_min) / np.log(longer_min / shorter_min)
    return np.asarray((1 - share) * logs[above - 1] + share * logs[above])


def error_correlation(durations_min: FloatArray) -> FloatArray:
    """Of sampling errors at different durations, which the same storms make: exp(−|Δ ln d|/2.5)."""
    return np.asarray(np.exp(-np.abs(np.log(durations_min[:, None] / durations_min)) / 2.5))


def smooth_in_duration(
    knots_min: FloatArray, departures: FloatArray, variances: FloatArray, usual_sd: float
) -> tuple[FloatArray, FloatArray]:
    """A smooth curve through noisy departures from what 24 hours suggest, and its variance.

    It is a Gaussian process in x = ln(24 h / d) that is nearly zero at x = 0, with covariance
    s²·(R(x − x′) − 0.9·R(x)·R(x′)) and R(x) = exp(−x²/8). Many records outweigh it; few do not.
    """
    x = np.log(DAY_MIN / knots_min)
    to_day = np.exp(-(x**2) / 8)
    prior = usual_sd**2 * (np.exp(-((x[:, None] - x) ** 2) / 8) - 0.9 * np.outer(to_day, to_day))
    covariance = error_correlation(knots_min) * np.sqrt(np.outer(variances, variances))
    gain = np.linalg.solve(prior + covariance, prior).T
    return gain @ departures, np.diag(prior - gain @ prior)
