"""Interpolated sums against the plain sum over every pair."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from isohyet.stats.spatial.fast_sums import far_sums, near_and_far, tree


def kernel(first_m, second_m):
    return np.exp(-cdist(first_m, second_m) / 3e5)


@pytest.mark.parametrize("sides_m", [(1e6, 1e6), (3e6, 0)], ids=["square", "line"])
def test_near_and_far_pairs_add_up_to_the_whole_sum(sides_m):
    generator, tolerance = np.random.default_rng(0), 1e-6
    targets_m, sources_m = (generator.random((n, 2)) * sides_m for n in (2100, 3000))
    weights, targets, sources = generator.random((3000, 2)), tree(targets_m), tree(sources_m)
    near, far = near_and_far(targets, sources, [kernel], tolerance)
    assert far

    sums = far_sums(kernel, far, targets, sources, weights)
    for a, b in near:
        sums[a.rows] += kernel(targets_m[a.rows], sources_m[b.rows]) @ weights[b.rows]
    assert np.abs(sums - kernel(targets_m, sources_m) @ weights).max() < tolerance * len(weights)


def test_loadings_multiply_the_kernel():
    generator = np.random.default_rng(1)
    points_m, weights, loadings = (generator.random((3000, n)) for n in (2, 2, 3))
    root, exact = tree(points_m := 1e6 * points_m), np.zeros((3000, 2))
    _, far = near_and_far(root, root, [kernel], 1e-6)
    for a, b in far:
        block = kernel(points_m[a.rows], points_m[b.rows]) * (loadings[a.rows] @ loadings[b.rows].T)
        exact[a.rows] += block @ weights[b.rows]
    assert exact.max() > 1
    assert far_sums(kernel, far, root, root, weights, loadings) == pytest.approx(exact, abs=1e-3)
