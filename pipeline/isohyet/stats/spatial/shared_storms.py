"""How alike neighbours' sampling errors are, because the same storms make them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray

_MIN_COMMON_YEARS = 8
_SAMPLED_GAUGES = 400
_DISTANCE_CLASSES = 20
# Two gauges at one place still disagree a little; the cap also keeps covariances invertible.
_MAX_CORRELATION = 0.98


@dataclass(frozen=True)
class StormCorrelation:
    """ρ(d) = nearby · exp(−(d / range)^shape)."""

    nearby: float
    range_m: float
    shape: float

    def at(self, distance_m: FloatArray) -> FloatArray:
        correlation = np.power(distance_m / self.range_m, self.shape)
        np.exp(np.negative(correlation, out=correlation), out=correlation)
        correlation *= self.nearby
        return correlation


def fit_storm_correlation(points_m: FloatArray, influence: FloatArray) -> StormCorrelation | None:
    """Fit ρ(d) to the correlations, over common years, of each year's influence on a statistic.

    A statistic's sampling error is the mean of those influences (gauges by years), so it shares ρ.
    Returns None when too few pairs of gauges overlap in time to tell.
    """
    distance_m, correlation, years = _pair_correlations(points_m, influence)
    if len(distance_m) < 10:
        return None
    # Classes even in log distance, so that the few close pairs are heard.
    classes = np.log(np.maximum(distance_m, 1e3))
    classes = np.digitize(classes, np.linspace(classes.min(), classes.max(), _DISTANCE_CLASSES))
    weight = np.bincount(classes, years)
    filled = weight > 0
    mean_distance_m = np.bincount(classes, years * distance_m)[filled] / weight[filled]
    mean_correlation = np.bincount(classes, years * correlation)[filled] / weight[filled]
    # Pairs in a class are far from independent, so their number counts only by its root.
    trust = weight[filled] ** 0.25

    def model(x: FloatArray) -> StormCorrelation:
        return StormCorrelation(float(x[0]), float(np.exp(x[1])), float(x[2]))

    from scipy.optimize import least_squares  # slow to load

    best = least_squares(
        lambda x: trust * (model(x).at(mean_distance_m) - mean_correlation),
        x0=[0.7, np.log(5e4), 0.7],
        bounds=([0, np.log(1e2), 0.25], [_MAX_CORRELATION, np.log(5e6), 1.5]),
    )
    return model(best.x)


def _pair_correlations(
    points_m: FloatArray, influence: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Distance, correlation and common years of a sample of gauges with all the others."""
    seen, scores = np.isfinite(influence).astype(float), np.nan_to_num(influence)
    rows = np.arange(0, len(scores), -(-len(scores) // _SAMPLED_GAUGES))
    years = seen[rows] @ seen.T
    years[np.arange(len(rows)), rows] = 0
    usable = years >= _MIN_COMMON_YEARS

    def total(first: FloatArray, second: FloatArray) -> FloatArray:
        sums: FloatArray = (first[rows] @ second.T)[usable]
        return sums

    n, sum_x, sum_y = years[usable], total(scores, seen), total(seen, scores)
    spread = (total(scores**2, seen) - sum_x**2 / n) * (total(seen, scores**2) - sum_y**2 / n)
    correlation = (total(scores, scores) - sum_x * sum_y / n) / np.sqrt(np.maximum(spread, 1e-12))
    return cdist(points_m[rows], points_m)[usable], correlation, n
