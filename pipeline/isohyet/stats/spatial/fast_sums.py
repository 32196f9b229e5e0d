"""Sums of a kernel over all pairs of points, in about linear time.

Points are sorted into a tree of boxes. Between boxes that lie apart, a kernel is smooth, so it is
interpolated from a few Chebyshev nodes in each (Fong and Darve 2009). Each such interpolation is
tested first. Where it fails the boxes are divided, down to pairs that are summed exactly.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from isohyet.core.arrays import FloatArray, IntArray

Kernel = Callable[[FloatArray, FloatArray], FloatArray]
"""Its value between each of some points and each of others."""

_LEAF_POINTS = 256
_ORDER = 7
_LEAST_GAP = 0.4  # of the larger box's diagonal; nearer boxes would seldom pass the test
_LEAST_HALF_SIDE_M = 1.0


def _square(steps: FloatArray) -> FloatArray:
    return np.column_stack([np.repeat(steps, len(steps)), np.tile(steps, len(steps))])


_STEPS = chebyshev.chebpts1(_ORDER)
_TO_LAGRANGE = np.linalg.inv(chebyshev.chebvander(_STEPS, _ORDER - 1))


def _shares(unit: FloatArray) -> FloatArray:
    """Each node's share in the value at points of the square from −1 to 1."""
    east, north = (chebyshev.chebvander(axis, _ORDER - 1) @ _TO_LAGRANGE for axis in unit.T)
    return np.asarray(east[:, :, None] * north[:, None, :]).reshape(len(unit), -1)


_NODES = _square(_STEPS)
_PROBES = _square(chebyshev.chebpts2(_ORDER + 1)[[0, 2, 4, 5, 7]])  # where the error peaks
_AT_PROBES = _shares(_PROBES)


@dataclass(frozen=True, eq=False)
class Box:
    """Some rows of the points, the rectangle around them, and its two halves unless it is small."""

    rows: IntArray
    centre_m: FloatArray
    half_m: FloatArray
    halves: tuple["Box", ...]
    shares: FloatArray  # of its nodes in the halves' nodes, or else in its own points

    @property
    def diagonal_m(self) -> float:
        return 2 * float(np.hypot(*self.half_m))

    def at(self, unit: FloatArray) -> FloatArray:
        return self.centre_m + self.half_m * unit

    def from_the_top(self) -> Iterator["Box"]:
        """Itself and every box within it, each before its halves."""
        yield self
        for half in self.halves:
            yield from half.from_the_top()

    @cached_property
    def nodes_m(self) -> FloatArray:
        return self.at(_NODES)


Pairs = list[tuple[Box, Box]]


def tree(points_m: FloatArray, rows: IntArray | None = None) -> Box:
    rows = np.arange(len(points_m)) if rows is None else rows
    low_m, high_m = points_m[rows].min(axis=0), points_m[rows].max(axis=0)
    half_m, halves = np.maximum((high_m - low_m) / 2, _LEAST_HALF_SIDE_M), []
    if len(rows) > _LEAF_POINTS:
        order = rows[np.argsort(points_m[rows, half_m.argmax()], kind="stable")]
        halves = [tree(points_m, part) for part in np.array_split(order, 2)]
    centre_m = (low_m + high_m) / 2
    below_m = np.vstack([half.nodes_m for half in halves]) if halves else points_m[rows]
    return Box(rows, centre_m, half_m, tuple(halves), _shares((below_m - centre_m) / half_m))


def near_and_far(
    first: Box, second: Box, kernels: Sequence[Kernel], tolerance: float
) -> tuple[Pairs, Pairs]:
    """The pairs of boxes to sum exactly, and those where every kernel can be interpolated.

    Of a tree with itself, each pair is given one way round only.
    """
    near, far, waiting = Pairs(), Pairs(), [(first, second)]
    while waiting:
        a, b = pair = waiting.pop()
        gap_m = np.hypot(*np.maximum(np.abs(a.centre_m - b.centre_m) - a.half_m - b.half_m, 0))
        is_apart = gap_m > _LEAST_GAP * max(a.diagonal_m, b.diagonal_m)
        if is_apart and all(_error(kernel, a, b) <= tolerance for kernel in kernels):
            far.append(pair)
        elif not a.halves and not b.halves:
            near.append(pair)
        elif a is b:
            left, right = a.halves
            waiting += [(left, left), (left, right), (right, right)]
        elif a.halves and (a.diagonal_m >= b.diagonal_m or not b.halves):
            waiting += [(half, b) for half in a.halves]
        else:
            waiting += [(a, half) for half in b.halves]
    return near, far


def _error(kernel: Kernel, a: Box, b: Box) -> float:
    interpolated = _AT_PROBES @ kernel(a.nodes_m, b.nodes_m) @ _AT_PROBES.T
    return float(np.abs(interpolated - kernel(a.at(_PROBES), b.at(_PROBES))).max())


def far_sums(
    kernel: Kernel,
    far: Pairs,
    targets: Box,
    sources: Box,
    weights: FloatArray,
    loadings: FloatArray | None = None,
) -> FloatArray:
    """Σ kernel(target, source) · weight over the far pairs of two trees, for each column.

    Within one tree, ``loadings`` multiply the kernel by the dot product of the two points' rows.
    Weights pass up to each box's nodes from its halves' nodes, and sums pass down in the same
    way. That is exact for polynomials, and only the leaves touch the points.
    """

    def loaded(box: Box) -> FloatArray:
        return np.ones((len(box.rows), 1, 1)) if loadings is None else loadings[box.rows, :, None]

    gathered: dict[Box, FloatArray] = {}
    for box in reversed(list(sources.from_the_top())):
        if box.halves:
            below = np.vstack([gathered[half] for half in box.halves])
        else:
            below = (loaded(box) * weights[box.rows, None]).reshape(len(box.rows), -1)
        gathered[box] = box.shares.T @ below

    partners: dict[Box, list[Box]] = defaultdict(list)
    for a, b in far:
        partners[a].append(b)
    sums = np.zeros((len(targets.rows), weights.shape[1]))
    handed_down = {targets: np.zeros_like(gathered[sources])}
    for box in targets.from_the_top():
        at_nodes = handed_down.pop(box)
        if boxes := partners.get(box):
            between = kernel(box.nodes_m, np.vstack([b.nodes_m for b in boxes]))
            at_nodes = at_nodes + between @ np.vstack([gathered[b] for b in boxes])
        below = box.shares @ at_nodes
        if box.halves:
            handed_down.update(zip(box.halves, np.split(below, 2), strict=True))
        else:
            below = below.reshape(len(box.rows), -1, weights.shape[1])
            sums[box.rows] = (loaded(box) * below).sum(axis=1)
    return sums


def near_rows(near: Pairs) -> list[tuple[IntArray, IntArray]]:
    """The rows of each first box, with those of all the other boxes near it."""
    others: dict[Box, list[IntArray]] = defaultdict(list)
    for a, b in near:
        others[a] += [] if a is b else [b.rows]
    return [(a.rows, np.concatenate([a.rows[:0], *rows])) for a, rows in others.items()]
