"""The banded factor against LAPACK's, as NumPy calls it."""

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from isohyet.stats.spatial.cholesky import Cholesky


@settings(max_examples=25, deadline=None, derandomize=True)
@given(size=st.integers(1, 200), seed=st.integers(0, 99))
@example(size=64, seed=0)
@example(size=65, seed=0)
def test_the_lower_triangle_alone_gives_what_lapack_gives(size, seed):
    generator = np.random.default_rng(seed)
    points, columns = generator.random((size, 2)), generator.normal(size=(size, 3))
    covariance = np.exp(-3 * cdist(points, points)) + 1e-3 * np.eye(size)
    factor = Cholesky(np.tril(covariance))
    white = np.linalg.solve(np.linalg.cholesky(covariance), columns)

    assert np.allclose(factor.whiten(columns), white)
    assert np.allclose(factor.whiten(columns[:, 0]), white[:, 0])
    assert np.allclose(factor.weigh(white), np.linalg.solve(covariance, columns))
    assert np.allclose(factor.inverse(), np.linalg.inv(covariance))
    assert np.isclose(factor.log_determinant, np.linalg.slogdet(covariance)[1])
    assert np.allclose(factor.whiten(columns, out=columns), white)
