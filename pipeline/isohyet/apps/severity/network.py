"""The telemetered gauges together: each one's neighbours, and the zeros that they belie."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from isohyet.apps.severity.gauges import MIN_COVERAGE, TelemeteredGauge
from isohyet.core import projection
from isohyet.core.arrays import BoolArray, IntArray
from isohyet.stats.idf.severity import POURING_MM, REACH_M, neighbours_pour

_SUSPECT_WINDOWS_H = (3, 6)  # in one hour, a storm may simply not have arrived
_NEIGHBOURS = 8  # enough to ask four, where some are silent


class TelemeteredNetwork:
    """``neighbours`` lists, for each of ``gauges``, the others within reach, nearest first."""

    def __init__(self, gauges: Sequence[TelemeteredGauge]) -> None:
        self.gauges = list(gauges)
        stations = [gauge.design.station for gauge in gauges]
        self.lonlat = np.array([(s.lon, s.lat) for s in stations], dtype=float).reshape(-1, 2)
        self.neighbours: list[list[int]] = [[] for _ in gauges]
        if len(placed := np.flatnonzero(np.isfinite(self.lonlat).all(axis=1))):
            crs = projection.local_crs(*np.median(self.lonlat[placed], axis=0))
            points_m = projection.transform(self.lonlat[placed], projection.WGS84, crs)
            finite = np.isfinite(points_m).all(axis=1)
            placed, points_m = placed[finite], points_m[finite]
            _, near = KDTree(points_m).query(
                points_m, _NEIGHBOURS + 1, distance_upper_bound=REACH_M
            )
            for own, rows in zip(placed.tolist(), near, strict=True):
                others = placed[rows[rows < len(placed)]].tolist()
                self.neighbours[own] = [other for other in others if other != own]

    def suspect(self, index: int, times: IntArray) -> BoolArray:
        """Whether a gauge reported only zeros while its neighbours poured."""
        suspect = np.zeros(len(times), dtype=bool)
        others = [self.gauges[other] for other in self.neighbours[index]]
        if not any(other.total_mm >= POURING_MM for other in others):
            return suspect
        for hours in _SUSPECT_WINDOWS_H:
            own_mm, own_covered = self.gauges[index].totals(times, hours)
            if not (dry := (own_mm == 0) & (own_covered > 0)).any():
                break
            totals = np.array([other.totals(times[dry], hours) for other in others])
            depth_mm, covered = totals[:, 0], totals[:, 1]
            # The neighbours' rain may have fallen in a gap of this gauge.
            watched = own_covered[dry] >= MIN_COVERAGE * np.minimum(covered.max(axis=0), 1)
            reporting = (covered >= MIN_COVERAGE * own_covered[dry]) | (depth_mm >= POURING_MM)
            suspect[dry] |= watched & neighbours_pour(depth_mm, reporting)
        return suspect
