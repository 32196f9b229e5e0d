"""Spatial autocorrelation by libpysal and esda, with the conventions of R's spdep.

Both take most of a second to import, and folds and reruns need neither, so they load on use.
"""

import warnings
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from isohyet.core.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from libpysal.weights import W

_FEWEST_GAUGES = 6
_PERMUTATION_BATCH = 100
# esda changes the process's warning filters, which is safe only one thread at a time.
_ESDA = Lock()


@dataclass(frozen=True)
class Neighbours:
    """Row-standardised weights among the gauges that have a neighbour, which are ``tested``."""

    tested: BoolArray
    weights: "W | None"  # None when too few are tested


@dataclass(frozen=True)
class GlobalMoran:
    """Moran's I with its permutation p-value (one-sided, for clustering), and Geary's C."""

    tested: int
    moran_i: float
    p_value: float
    geary_c: float


@dataclass(frozen=True)
class LocalMoran:
    """One value a gauge; NaN or False where it has no neighbour and so is untested."""

    neighbours: IntArray
    local_i: FloatArray
    z_score: FloatArray
    p_value: FloatArray  # two-sided, under conditional randomisation
    spatial_lag: FloatArray
    influential: BoolArray


def find_neighbours(
    points_m: FloatArray, radius_m: float, among: BoolArray | None = None
) -> Neighbours:
    """Neighbours are the other gauges within a radius, those at the same place included."""
    from libpysal.weights import W

    among = np.ones(len(points_m), dtype=bool) if among is None else among
    counts = KDTree(points_m[among]).query_ball_point(points_m, radius_m, return_length=True)
    tested = among & (counts > 1)
    if tested.sum() < _FEWEST_GAUGES:
        return Neighbours(np.zeros(len(points_m), dtype=bool), None)
    lists = KDTree(points_m[tested]).query_ball_point(points_m[tested], radius_m)
    for gauge, others in enumerate(lists):
        others.remove(gauge)
    weights = W(dict(enumerate(lists)), id_order=list(range(len(lists))), silence_warnings=True)
    weights.transform = "r"
    return Neighbours(tested, weights)


def global_moran(
    values: FloatArray, neighbours: Neighbours, permutations: int, seed: int
) -> GlobalMoran:
    """Moran's I and Geary's C over the tested gauges."""
    import esda

    values, weights = values[neighbours.tested], neighbours.weights
    if weights is None or np.ptp(values) == 0:
        return GlobalMoran(len(values), np.nan, np.nan, np.nan)
    # Where all gauges neighbour all, the normal approximations (unused here) divide by zero.
    with np.errstate(divide="ignore", invalid="ignore"):
        moran_i = float(esda.Moran(values, weights, permutations=0).I)
        geary_c = float(esda.Geary(values, weights, permutations=0).C)
    # esda shuffles with NumPy's global generator, which no argument seeds.
    generator, centred, as_high = np.random.default_rng(seed), values - values.mean(), 0
    for start in range(0, permutations, _PERMUTATION_BATCH):
        count = min(_PERMUTATION_BATCH, permutations - start)
        shuffled = generator.permuted(np.tile(centred, (count, 1)), axis=1).T
        simulated = (shuffled * (weights.sparse @ shuffled)).sum(axis=0) / (centred @ centred)
        as_high += int((simulated >= moran_i - 1e-12).sum())
    return GlobalMoran(len(values), moran_i, (as_high + 1) / (permutations + 1), geary_c)


def local_moran(values: FloatArray, neighbours: Neighbours) -> LocalMoran:
    """Local I (Anselin 1995), its test under conditional randomisation, and the scatter."""
    import esda

    tested, weights = neighbours.tested, neighbours.weights
    counts, influential = np.zeros(len(values), dtype=np.int64), np.zeros(len(values), dtype=bool)
    local_i, z_score, lag = np.full((3, len(values)), np.nan)
    if weights is not None and np.ptp(values[tested]) > 0:
        n = int(tested.sum())
        with _ESDA, warnings.catch_warnings():
            local = esda.Moran_Local(values[tested], weights, permutations=0)
        # esda's I is spdep's times (n − 1)/n, while its moments are spdep's own.
        local_i[tested] = local.Is * n / (n - 1)
        # A gauge that neighbours all the others has a lag that no shuffle can change.
        sd = np.sqrt(np.where(local.VIc > 1e-14, local.VIc, np.inf))
        z_score[tested] = (local_i[tested] - local.EIc) / sd
        lag[tested] = weights.sparse @ values[tested]
        counts[tested] = np.diff(weights.sparse.indptr)
        influential[tested] = influential_points(values[tested], lag[tested])
    return LocalMoran(
        counts, local_i, z_score, 2 * stats.norm.sf(np.abs(z_score)), lag, influential
    )


def influential_points(values: FloatArray, lag: FloatArray) -> BoolArray:
    """R's ``influence.measures`` rule for the regression of spatial lag on value.

    Any of: |DFBETAS| > 1; |DFFITS| > 3·√(2/(n−2)); |1 − COVRATIO| > 6/(n−2); Cook's distance
    above the median of F(2, n−2); leverage > 6/n.
    """
    n = len(values)
    design = np.column_stack([np.ones(n), values / np.abs(values).max()])
    pseudoinverse = np.linalg.pinv(design)
    leverage = np.einsum("ij,ji->i", design, pseudoinverse)
    residual = lag - design @ (pseudoinverse @ lag)
    variance = residual @ residual / (n - 2)
    if variance <= 1e-20 * lag.var():
        return np.zeros(n, dtype=bool)
    free = np.maximum(1 - leverage, 1e-12)
    without = np.maximum(((n - 2) * variance - residual**2 / free) / (n - 3), 1e-12 * variance)
    deleted = residual / free / np.sqrt(without)
    dfbetas = pseudoinverse * deleted / np.linalg.norm(pseudoinverse, axis=1, keepdims=True)
    flags: BoolArray = (
        (np.abs(dfbetas) > 1).any(axis=0)
        | (np.abs(deleted) * np.sqrt(leverage) > 3 * np.sqrt(2 / (n - 2)))
        | (np.abs(1 - (without / variance) ** 2 / free) > 6 / (n - 2))
        | ((residual / free) ** 2 * leverage / (2 * variance) > stats.f.median(2, n - 2))
        | (leverage > 6 / n)
    )
    return flags
