"""Storm patterns by the sextile of the peak: the sixth of its duration that has the most rain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.units import DAY_MIN
from isohyet.stats.design.hyetograph import SEXTILES

DRY_SPELL_S = 6 * 3600  # parts two storms
HEAVY_MM = 20
SHORTEST_MIN, LONGEST_MIN = 30, DAY_MIN
LEAST_STORMS = 10  # of one pattern
_TRACE = 0.01  # of the depth, at each end: drizzle there would stretch the storm


@dataclass(frozen=True)
class RecordedStorm:
    duration_min: float
    shares: FloatArray  # of its rain, in each sextile


def heavy_storms(
    starts: IntArray, ends: IntArray, depth_mm: FloatArray, wet_from: IntArray
) -> Iterator[RecordedStorm]:
    """The heavy storms of a record whose rows cover (start, end], in seconds.

    A row's rain falls from ``wet_from``. A storm counts only if it was recorded without a gap,
    with the dry spells on both sides, and in steps no longer than a sextile.
    """
    wet = np.flatnonzero(depth_mm > 0)
    missed_s = np.r_[0, np.cumsum(starts[1:] - ends[:-1])]
    for rows in np.split(
        wet, np.flatnonzero(wet_from[wet[1:]] - ends[wet[:-1]] >= DRY_SPELL_S) + 1
    ):
        if (total_mm := depth_mm[rows].sum()) < HEAVY_MM:
            continue
        before_s, after_s = wet_from[rows[0]] - DRY_SPELL_S, ends[rows[-1]] + DRY_SPELL_S
        first = np.searchsorted(starts, before_s, side="right") - 1
        last = np.searchsorted(ends, after_s)
        if first < 0 or last == len(ends) or missed_s[last] > missed_s[first]:
            continue
        fallen = np.cumsum(depth_mm[rows]) / total_mm
        rows = rows[(fallen > _TRACE) & (fallen - depth_mm[rows] / total_mm < 1 - _TRACE)]
        times = np.column_stack([wet_from[rows], ends[rows]]).ravel()
        length_s = times[-1] - times[0]
        is_fine = SEXTILES * (ends[rows] - wet_from[rows]).max() <= length_s
        if is_fine and SHORTEST_MIN <= length_s / 60 <= LONGEST_MIN:
            running_mm = np.repeat(np.r_[0, np.cumsum(depth_mm[rows])], 2)[1:-1]
            edges = np.linspace(times[0], times[-1], SEXTILES + 1)
            shares = np.diff(np.interp(edges, times, running_mm)) / running_mm[-1]
            yield RecordedStorm(float(length_s / 60), shares)


def ranked_pattern(shares: FloatArray) -> FloatArray:
    """One pattern from storms by sextiles, by the means of their ranked shares.

    The sextile of the best mean rank takes the mean of the storms' largest shares, and so on down.
    A plain mean of each sextile would flatten the storm.
    """
    pattern = np.empty(shares.shape[1])
    from scipy.stats import rankdata  # slow to import, and every ingest loads this module

    order = np.argsort(rankdata(shares, axis=1).mean(axis=0), kind="stable")
    pattern[order] = np.sort(shares, axis=1).mean(axis=0)
    return pattern
