"""Lines of equal value over a region."""

from collections.abc import Iterable, Iterator
from copy import copy
from threading import Lock
from typing import cast

import contourpy
import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from isohyet.core.arrays import FloatArray
from isohyet.region.model import Region

_ONE_AT_A_TIME = Lock()  # a prepared shape is not safe on two threads


class Contours:
    """Draws contours of any of a region's layers, in the grid's CRS."""

    def __init__(self, region: Region) -> None:
        grid = region.grid
        # Contours stop at cell centres. A ring of copied cells carries them to the boundary.
        inside = np.pad(grid.inside, 1)
        distance, nearest = distance_transform_edt(~inside, return_indices=True)
        self._cell = (np.cumsum(inside).reshape(inside.shape) - 1)[tuple(nearest)]
        self._beyond = distance > 1.5
        self._x_m = grid.west_m + (np.arange(inside.shape[1]) - 0.5) * grid.cell_m
        self._y_m = grid.north_m - (np.arange(inside.shape[0]) - 0.5) * grid.cell_m
        self._boundary = copy(region.boundary)

    def isohyets(
        self, values: FloatArray, levels: Iterable[float]
    ) -> list[tuple[float, shapely.LineString]]:
        """Each line with its level, cut to the boundary."""
        generator = self._generator(values)
        traced = [(level, points) for level in levels for points in generator.lines(level)]
        lines = np.array([shapely.linestrings(points) for _, points in traced], object)
        with _ONE_AT_A_TIME:
            shapely.prepare(self._boundary)
            crossing = ~shapely.contains_properly(self._boundary, lines)
        lines[crossing] = shapely.intersection(lines[crossing], self._boundary)
        parts, rows = shapely.get_parts(lines, return_index=True)
        kept = shapely.length(parts) > 0
        return [(traced[row][0], part) for row, part in zip(rows[kept], parts[kept], strict=True)]

    def rings_above(
        self, values: FloatArray, levels: Iterable[float]
    ) -> Iterator[list[FloatArray]]:
        """For each level, closed outlines of where values exceed it, not cut to the boundary.

        Holes wind the other way from the rings around them.
        """
        generator = self._generator(values)
        for level in levels:
            filled = generator.filled(level, np.inf)
            (points,), (offsets,) = cast(tuple[list[FloatArray | None], list[FloatArray]], filled)
            yield [] if points is None else np.split(points, offsets[1:-1].astype(int))

    def _generator(self, values: FloatArray) -> contourpy.ContourGenerator:
        image = values[self._cell]
        masked = np.ma.masked_array(image, self._beyond | ~np.isfinite(image))
        return contourpy.contour_generator(
            self._x_m, self._y_m, masked, line_type="Separate", fill_type="ChunkCombinedOffset"
        )
