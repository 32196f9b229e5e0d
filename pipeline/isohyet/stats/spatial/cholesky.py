"""The Cholesky factor of a covariance matrix, band by band.

LAPACK does the small diagonal blocks. The rest is matrix products, which unlike SciPy's wrappers
let other threads run meanwhile.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from isohyet.core.arrays import FloatArray

# Narrower bands skip more of the factor's zero half, but make slower products.
_BAND_ROWS = 64


def bands(size: int) -> list[slice]:
    """The runs of rows that are worked on together."""
    return [slice(*ends) for ends in pairwise([*range(0, size, _BAND_ROWS), size])]


class Cholesky:
    """The lower-triangular L with L·Lᵀ = C. It reads C's lower triangle, and overwrites C."""

    def __init__(self, covariance: FloatArray) -> None:
        # Each diagonal block holds the inverse of L's.
        self._lower = lower = covariance
        self._bands = bands(len(lower))
        for rows in self._bands:
            panel, done = lower[rows.start :, rows], lower[rows.start :, : rows.start]
            width = panel.shape[1]
            if rows.start:
                panel = panel - done @ done[:width].T
            inverse = lapack.dtrtri(np.linalg.cholesky(panel[:width]), lower=True)[0]
            lower[rows, rows] = inverse
            lower[rows.stop :, rows] = panel[width:] @ inverse.T

    @property
    def log_determinant(self) -> float:
        """Of C."""
        return -2 * float(np.log(np.diag(self._lower)).sum())

    def whiten(self, columns: FloatArray, out: FloatArray | None = None) -> FloatArray:
        """L⁻¹·x, whose rows are uncorrelated if those of x have the covariance C."""
        lower, white = self._lower, np.empty(columns.shape) if out is None else out
        for rows in self._bands:
            rest = lower[rows, : rows.start] @ white[: rows.start]
            np.matmul(lower[rows, rows], np.subtract(columns[rows], rest, out=rest), white[rows])
        return white

    def weigh(self, white: FloatArray) -> FloatArray:
        """L⁻ᵀ·w, which is C⁻¹·x if w = L⁻¹·x."""
        lower, weights = self._lower, np.empty(white.shape)
        for rows in reversed(self._bands):
            rest = white[rows] - lower[rows.stop :, rows].T @ weights[rows.stop :]
            weights[rows] = lower[rows, rows].T @ rest
        return weights

    def inverse(self) -> FloatArray:
        """Z = C⁻¹, from the last band up, by Z·L = L⁻ᵀ, which is zero below the diagonal."""
        lower, inverse = self._lower, np.empty_like(self._lower)
        for rows in reversed(self._bands):
            later, own = slice(rows.stop, None), lower[rows, rows]
            pull = lower[later, rows] @ -own
            inverse[later, rows] = below = inverse[later, later] @ pull
            inverse[rows, later] = below.T
            inverse[rows, rows] = own.T @ own + pull.T @ below
        return inverse
