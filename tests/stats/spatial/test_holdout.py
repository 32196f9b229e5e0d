"""Folds and scores, on maxima whose true quantiles are planted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import KDTree

from isohyet.stats.spatial.holdout import (
    block_folds,
    count_exceedances,
    gauge_folds,
    quantile_loss_mm,
)


@given(st.integers(0, 1000), st.integers(2, 10), st.sampled_from([gauge_folds, block_folds]))
def test_folds_are_even_and_keep_twins_together(seed, folds, assign):
    points_m = np.random.default_rng(seed).uniform(0, 1e6, (200, 2))
    fold = assign(np.vstack([points_m, points_m[:5] + 100]), folds, seed)
    assert (fold[:5] == fold[200:]).all()
    assert np.ptp(np.bincount(fold[:200], minlength=folds)) <= 6


def test_blocks_hold_neighbours_out_together():
    points_m = np.random.default_rng(0).uniform(0, 1e6, (1000, 2))
    nearest = KDTree(points_m).query(points_m, k=2)[1][:, 1]
    by_block, by_gauge = (assign(points_m, 5, 0) for assign in (block_folds, gauge_folds))
    assert (by_block == by_block[nearest]).mean() > 0.85
    assert (by_gauge == by_gauge[nearest]).mean() < 0.3


def test_counts_and_loss_of_a_worked_case():
    maxima_mm = np.array([[10, 30, np.nan, 20], [50, 40, 45, 70.0]])
    mapped_mm = np.array([20.0, 48])
    (found,) = count_exceedances(maxima_mm, mapped_mm[:, None], [10], seed=0)
    assert (found.gauge_years, found.observed, found.expected) == (7, 3, 0.7)
    loss_mm = (0.9 * (10 + 2 + 22) + 0.1 * (10 + 8 + 3)) / 7
    assert quantile_loss_mm(maxima_mm, mapped_mm, 10) == pytest.approx(loss_mm)


def test_the_interval_holds_a_true_map_although_storms_are_shared():
    generator, held, held_if_independent = np.random.default_rng(0), [], []
    for _ in range(60):
        scores = 0.6 * generator.normal(size=60) + 0.8 * generator.normal(size=(80, 60))
        (found,) = count_exceedances(scores, np.full((80, 1), stats.norm.ppf(0.9)), [10], seed=0)
        held.append(found.ratio_lower <= 1 <= found.ratio_upper)
        held_if_independent.append(abs(found.observed - 480) <= 1.645 * (480 * 0.9) ** 0.5)
    assert np.mean(held) >= 0.82
    assert np.mean(held_if_independent) < 0.6
