"""Folds of gauges, and scores of a quantile map against maxima that it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import gammaincinv

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.stats.spatial.tiles import split

_SAME_SITE_M = 1000.0
_BLOCKS_PER_FOLD = 5
_RESAMPLES = 1000


def gauge_folds(points_m: FloatArray, folds: int, seed: int) -> IntArray:
    """Random folds. Gauges within 1 km stay together, or one would vouch for its twin."""
    sites = _sites(points_m)
    fold: IntArray = np.random.default_rng(seed).permutation(sites.max() + 1)[sites] % folds
    return fold


def block_folds(points_m: FloatArray, folds: int, seed: int) -> IntArray:
    """Folds made of five compact blocks each, all with about equally many gauges."""
    sites = _sites(points_m)
    tiles = split(points_m[np.unique(sites, return_index=True)[1]], folds * _BLOCKS_PER_FOLD)
    fold = np.empty(sites.max() + 1, dtype=np.int64)
    for tile, draw in zip(tiles, np.random.default_rng(seed).permutation(len(tiles)), strict=True):
        fold[tile.members] = draw % folds
    return fold[sites]


def _sites(points_m: FloatArray) -> IntArray:
    pairs = KDTree(points_m).query_pairs(_SAME_SITE_M, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points_m),) * 2)
    sites: IntArray = connected_components(links, directed=False)[1]
    return sites


@dataclass(frozen=True)
class Exceedances:
    """How often maxima rose above a map, against the promise of its return period."""

    gauge_years: int
    observed: int
    expected: float
    ratio: float
    ratio_lower: float  # 90 % interval
    ratio_upper: float


def count_exceedances(
    maxima_mm: FloatArray, mapped_mm: FloatArray, return_periods: Sequence[float], seed: int
) -> list[Exceedances]:
    """Count maxima (gauges by years) above the mapped depths (gauges by return periods).

    One storm exceeds the map at many gauges at once, and one poor site in many years, so the
    interval resamples whole years and whole gauges (Owen's pigeonhole bootstrap, 2007).
    """
    maxima_mm = maxima_mm[:, np.isfinite(maxima_mm).any(axis=0)]
    seen, generator = np.isfinite(maxima_mm), np.random.default_rng(seed)
    gauges, years = (generator.exponential(size=(_RESAMPLES, count)) for count in seen.shape)

    def resampled(cases: BoolArray) -> FloatArray:
        return np.asarray(((gauges @ (cases * 1.0)) * years).sum(axis=1))

    gauge_years, totals, found = int(seen.sum()), resampled(seen), []
    for depth_mm, return_period in zip(mapped_mm.T, return_periods, strict=True):
        above = maxima_mm > depth_mm[:, None]
        lower, upper = np.quantile(resampled(above) / totals * return_period, [0.05, 0.95])
        observed, expected = int(above.sum()), gauge_years / return_period
        # With few or no exceedances there is little to resample; Poisson's limit is then the wider.
        upper = max(upper, gammaincinv(observed + 1, 0.95) / expected)
        found.append(
            Exceedances(gauge_years, observed, expected, observed / expected, lower, upper)
        )
    return found


def quantile_loss_mm(maxima_mm: FloatArray, mapped_mm: FloatArray, return_period: float) -> float:
    """mean((x − q)·(p − [x < q])) with p = 1 − 1/T; the true quantile makes it least."""
    gap_mm = maxima_mm - mapped_mm[:, None]
    return float(np.nanmean(gap_mm * (1 - 1 / return_period - (gap_mm < 0))))
