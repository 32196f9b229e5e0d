"""Experimental variograms, by scikit-gstat's estimators."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.stats.spatial.fields import Field
from isohyet.stats.spatial.variogram import Variogram

DIRECTIONS_DEG = (0.0, 45.0, 90.0, 135.0)

# Every pair is held at once. Larger networks are dealt into hands whose bins are pooled, so
# memory stays flat and time linear.
_MAX_GAUGES, _HAND_GAUGES = 2000, 500


@dataclass(frozen=True)
class Bins:
    """The distance classes that hold pairs, each at its pairs' mean distance."""

    pairs: IntArray
    distance_m: FloatArray
    semivariance: FloatArray
    azimuth_deg: FloatArray | None = None  # of each class, if directional

    def expected(self, variogram: Variogram) -> FloatArray:
        """The model's semivariance in each class, averaged across its sector if it has one."""
        if self.azimuth_deg is None:
            return variogram.semivariance(self.distance_m)
        turns_deg = np.array([-3, -1, 1, 3]) / 8 * 180 / len(DIRECTIONS_DEG)
        curves = [variogram.semivariance(self.distance_m, self.azimuth_deg + t) for t in turns_deg]
        mean: FloatArray = np.mean(curves, axis=0)
        return mean


def experimental_variogram(
    points_m: FloatArray,
    values: FloatArray,
    edges_m: FloatArray,
    estimator: str = "matheron",
    directional: bool = False,
) -> Bins:
    """Semivariance in the classes that end at ``edges_m``; if directional, in four sectors."""
    sectors = len(DIRECTIONS_DEG) if directional else 1
    totals = np.zeros((3, sectors * len(edges_m)))
    hands = 1 if len(values) <= _MAX_GAUGES else -(-len(values) // _HAND_GAUGES)
    for hand in range(hands):
        totals += _totals(points_m[hand::hands], values[hand::hands], edges_m, estimator, sectors)
    filled = totals[0] > 0
    pairs, distance_m, semivariance = totals[:, filled]
    azimuth_deg = np.repeat(DIRECTIONS_DEG, len(edges_m))[filled] if directional else None
    return Bins(pairs.astype(np.int64), distance_m / pairs, semivariance / pairs, azimuth_deg)


def sampling_semivariance(field: Field, bins: Bins, edges_m: FloatArray) -> FloatArray:
    """The part of each bin's semivariance that sampling errors alone would give."""
    if field.errors is None:
        return np.zeros(len(bins.pairs))
    sample = field.take(slice(None, None, -(-len(field) // _MAX_GAUGES)))
    first, second = np.triu_indices(len(sample), 1)
    errors, variance = sample.error_covariance(), sample.error_variance
    pair_noise = (variance[first] + variance[second]) / 2 - errors[first, second]
    classes = np.searchsorted(edges_m, pdist(sample.sites.points_m), side="right")
    counts = np.bincount(classes, minlength=len(edges_m))
    noise = np.bincount(classes, pair_noise, len(edges_m)) / np.maximum(counts, 1)
    noise = np.where(counts > 0, noise, variance.mean())
    return noise[np.searchsorted(edges_m, bins.distance_m, side="right")]


def _totals(
    points_m: FloatArray, values: FloatArray, edges_m: FloatArray, estimator: str, sectors: int
) -> FloatArray:
    """Each class's pairs, and its sums over them of distance and of the semivariance."""
    from skgstat import estimators  # slow to import, and a fit by likelihood needs no classes

    # Compiling the estimator would take far longer than running it as plain NumPy.
    function = getattr(estimators, estimator)
    function = getattr(function, "py_func", function)
    pairs = KDTree(points_m).query_pairs(edges_m[-1], output_type="ndarray")
    first, second = pairs.T
    east_m, north_m = (axis[first] - axis[second] for axis in points_m.T)
    distance_m = np.sqrt(east_m**2 + north_m**2)
    differences = np.abs(values[first] - values[second])
    classes = np.searchsorted(edges_m, distance_m, side="right")
    within = classes < len(edges_m)
    if sectors > 1:
        sector = np.rint(np.arctan2(east_m, north_m) * sectors / np.pi).astype(int) % sectors
        classes = classes + sector * len(edges_m)
    totals = np.zeros((3, sectors * len(edges_m)))
    for index in np.flatnonzero(np.bincount(classes[within])):
        members = np.flatnonzero(within & (classes == index))
        semivariance = function(differences[members])
        totals[:, index] = len(members), distance_m[members].sum(), len(members) * semivariance
    return totals
