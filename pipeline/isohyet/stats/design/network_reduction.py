"""Areal reduction measured on a network of daily gauges, over circles around them.

The factor is the mean annual maximum of a circle's mean rain, over the mean of its gauges' own
annual maxima in the same years: the fixed-area method, at the mean annual maximum.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from isohyet.core.arrays import BoolArray, FloatArray

AREAS_KM2 = (50, 100, 250, 500, 1000, 2000, 5000, 10_000, 20_000, 30_000)
DAYS = (1, 2, 3, 5, 10)
LEAST_YEARS, LEAST_CIRCLES = 10, 5
_MOST_CIRCLES = 100  # of one area; more would overlap, and add only time
# A circle needs three gauges, and one more for each further 500 km².
_LEAST_GAUGES, _KM2_A_GAUGE = 3, 500
# Of the radius: how far the gauges' middle may lie from the centre, and their least spread about
# that middle. Gauges that cover a circle evenly have 0 and 0.71.
_MOST_OFFSET, _LEAST_SPREAD = 0.4, 0.5
_RESAMPLES = 500


class MeasuredFactor(NamedTuple):
    """With its 90 % confidence interval, from resampling whole years."""

    days: int
    area_km2: float
    factor: float
    lower: float
    upper: float
    circles: int
    years: int


class Circles:
    """The circles, of each area, that the gauges at these positions in km could cover."""

    def __init__(self, points_km: FloatArray) -> None:
        self._points_km, tree = points_km, KDTree(points_km)
        centres, areas, members = [], [], []
        for area_km2 in AREAS_KM2:
            near = tree.query_ball_point(points_km, math.sqrt(area_km2 / math.pi))
            self._lay(points_km, np.full(len(near), area_km2), near)
            able = np.flatnonzero(self.covered(np.ones(len(points_km), bool)))
            chosen = able[:: max(math.ceil(len(able) / _MOST_CIRCLES), 1)]
            centres += chosen.tolist()
            areas += [area_km2] * len(chosen)
            members += near[chosen].tolist()
        self._lay(points_km[centres], np.array(areas), members)

    def _lay(self, centres_km: FloatArray, areas_km2: FloatArray, members: list[list[int]]) -> None:
        columns = np.array([gauge for own in members for gauge in own], dtype=int)
        starts = np.cumsum([0, *map(len, members)])
        self.members = sparse.csr_array(
            (np.ones(len(columns), np.float32), columns, starts),
            shape=(len(members), len(self._points_km)),
        )
        self._centres_km, self.areas_km2 = centres_km, areas_km2

    def covered(self, working: BoolArray) -> BoolArray:
        """Whether the working gauges of each circle are enough, and spread over it."""
        count = self.members @ working.astype(float)
        points_km, divisor = self._points_km * working[:, None], np.maximum(count, 1)
        middle_km = self.members @ points_km / divisor[:, None]
        spread_km2 = self.members @ (points_km**2).sum(axis=1) / divisor - (middle_km**2).sum(
            axis=1
        )
        offset_km2 = ((middle_km - self._centres_km) ** 2).sum(axis=1)
        radius_km2 = self.areas_km2 / math.pi
        needed = _LEAST_GAUGES + np.ceil(self.areas_km2 / _KM2_A_GAUGE) - 1
        centred = offset_km2 <= _MOST_OFFSET**2 * radius_km2
        return np.asarray(
            (count >= needed) & centred & (spread_km2 >= _LEAST_SPREAD**2 * radius_km2)
        )


def measured_factors(circles: Circles, years: Iterable[FloatArray]) -> list[MeasuredFactor]:
    """From each year's daily rain, gauges by days. A gauge that is not to count is all NaN.

    An area with too few circles has no factor. No factor is left below that of a larger area.
    """
    if not len(circles.areas_km2):
        return []
    maxima_mm = np.array([_annual_maxima(circles, rain_mm) for rain_mm in years])
    counted = maxima_mm[:, 1, 0] > 0  # years by circles
    long = counted.sum(axis=0) >= LEAST_YEARS
    found, least = [], np.zeros((3, len(DAYS)))
    for area_km2 in AREAS_KM2[::-1]:
        if (own := long & (circles.areas_km2 == area_km2)).sum() < LEAST_CIRCLES:
            continue
        sums_mm = maxima_mm[counted[:, own].any(axis=1)][..., own].sum(axis=-1)
        drawn = np.random.default_rng(0).integers(len(sums_mm), size=(_RESAMPLES, len(sums_mm)))
        areal_mm, point_mm = sums_mm.sum(axis=0)
        resampled_mm = sums_mm[drawn].sum(axis=1)
        limits = np.quantile(resampled_mm[:, 0] / resampled_mm[:, 1], (0.05, 0.95), axis=0)
        least = np.clip([areal_mm / point_mm, *limits], least, 1)
        found += [
            MeasuredFactor(days, area_km2, best, lower, upper, int(own.sum()), len(sums_mm))
            for days, (best, lower, upper) in zip(DAYS, least.T.round(3).tolist(), strict=True)
        ]
    return sorted(found)


def _annual_maxima(circles: Circles, rain_mm: FloatArray) -> FloatArray:
    """The areal maxima and the mean point maxima, days by circles; 0 where one is not covered."""
    known = np.isfinite(rain_mm)
    working = np.asarray(known.any(axis=1))
    covered = circles.covered(working)
    members, known = circles.members[covered][:, working], known[working]
    rain_mm = np.where(known, rain_mm[working], np.float64(0))
    count, gappy = np.diff(members.indptr)[:, None], ~known.all(axis=1)
    absent = members[:, gappy] @ (~known[gappy]).astype(np.float32)
    maxima_mm = np.zeros((2, len(DAYS), len(covered)))
    maxima_mm[0][:, covered] = _largest(members @ rain_mm / np.maximum(count - absent, 1))
    maxima_mm[1][:, covered] = (members @ _largest(rain_mm).T / count).T
    return maxima_mm


def _largest(rain_mm: FloatArray) -> FloatArray:
    before_mm = np.zeros((rain_mm.shape[1] + 1, len(rain_mm)))  # days first, for long inner loops
    np.cumsum(rain_mm.T, axis=0, out=before_mm[1:])
    return np.array([(before_mm[n:] - before_mm[:-n]).max(axis=0) for n in DAYS])
