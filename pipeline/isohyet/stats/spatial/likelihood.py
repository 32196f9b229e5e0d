"""Fitting a variogram by restricted maximum likelihood (REML)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.stats.spatial.cholesky import Cholesky
from isohyet.stats.spatial.families import Family
from isohyet.stats.spatial.fields import Field
from isohyet.stats.spatial.tiles import split
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Variogram

_BLOCK_GAUGES = 300
_MAX_ITERATIONS = 40
_CONVERGED_DEVIANCE = 0.02
_DERIVATIVE_STEP = 1e-5


@dataclass(frozen=True)
class _Block:
    points_m: FloatArray
    distance_m: FloatArray
    errors: FloatArray
    rows: IntArray

    def covariance(self, variogram: Variogram) -> FloatArray:
        """Of the long-run values, without their sampling errors."""
        covariance = variogram.covariance(self.points_m, self.points_m, self.distance_m)
        np.fill_diagonal(covariance, variogram.variance)
        return covariance


@dataclass(frozen=True)
class DriftFit:
    """Generalised least squares of the values on a drift, for one variogram."""

    variogram: Variogram
    covariances: list[FloatArray]  # of each block's long-run values
    factors: list[Cholesky]
    white_design: list[FloatArray]
    white_residuals: list[FloatArray]
    information: FloatArray  # Fᵀ·C⁻¹·F
    coefficients: FloatArray
    deviance: float  # −2 · log likelihood, less a constant

    @property
    def restricted_deviance(self) -> float:
        return self.deviance + float(np.linalg.slogdet(self.information)[1])


class Likelihood:
    """The Gaussian likelihood of a field with its sampling errors.

    Compact blocks of up to ``block_gauges`` are taken to be independent, which keeps time and
    memory linear. With no more gauges than that, it is exact.
    """

    def __init__(self, field: Field, block_gauges: int = _BLOCK_GAUGES) -> None:
        self.field = field
        count = -(-len(field) // block_gauges)
        self._blocks = []
        for tile in split(field.sites.points_m, count):
            part = field.take(tile.members)
            points_m = part.sites.points_m
            distance_m = cdist(points_m, points_m)
            errors = part.error_covariance(distance_m)
            self._blocks.append(_Block(points_m, distance_m, errors, tile.members))
        self._columns: dict[Trend, list[FloatArray]] = {}

    def fit_drift(self, variogram: Variogram, trend: Trend) -> DriftFit:
        """The trend's fit under a variogram."""
        if trend not in self._columns:
            design = trend.design(self.field.sites, self.field.sites)
            columns = np.column_stack([design, self.field.values])
            self._columns[trend] = [columns[block.rows] for block in self._blocks]
        covariances = [block.covariance(variogram) for block in self._blocks]
        factors = [Cholesky(c + b.errors) for c, b in zip(covariances, self._blocks, strict=True)]
        whites = list(map(Cholesky.whiten, factors, self._columns[trend]))
        design, values = np.hsplit(np.vstack(whites), [-1])
        coefficients = np.linalg.lstsq(design, values[:, 0])[0].astype(float)
        residuals = [white[:, -1] - white[:, :-1] @ coefficients for white in whites]
        deviance = sum(f.log_determinant for f in factors) + sum(float(r @ r) for r in residuals)
        designs, information = [white[:, :-1] for white in whites], design.T @ design
        return DriftFit(
            variogram, covariances, factors, designs, residuals, information, coefficients, deviance
        )

    def maximise(
        self, family: Family, trend: Trend, start: FloatArray | None = None
    ) -> tuple[DriftFit, FloatArray]:
        """The fit with the REML variogram, and its parameters as a start for a related fit.

        Newton steps on the average information (Gilmour, Thompson and Cullis 1995), which take
        about six factorisations where a general optimiser takes sixty.
        """
        scale = max(float(trend.residuals(self.field.sites, self.field.values).var()), 1e-12)
        amounts = 1 + family.terms
        bounds = np.vstack([np.log([[1e-6, 1e3]] * amounts) + np.log(scale), family.shape_bounds])

        def build(theta: FloatArray) -> Variogram:
            return family.build(np.exp(theta[:amounts]), theta[amounts:])

        if start is None:
            signal = max(scale - float(self.field.error_variance.mean()), 0.1 * scale)
            shares = [0.15] + [0.85 / family.terms] * family.terms
            start = np.concatenate(
                [np.log(signal * np.array(shares)), family.shapes(family.terms)[0]]
            )
        theta = np.clip(start, *bounds.T)
        fit = self.fit_drift(build(theta), trend)
        for _ in range(_MAX_ITERATIONS):
            nudged = [build(theta + _DERIVATIVE_STEP * unit) for unit in np.eye(len(theta))]
            gradient, curvature = self._derivatives(fit, nudged)
            step = _bounded_step(gradient, curvature, *(bounds.T - theta))
            if -gradient @ step < _CONVERGED_DEVIANCE:
                break
            for length in (1, 0.4, 0.1):
                trial = self.fit_drift(build(theta + length * step), trend)
                if trial.restricted_deviance < fit.restricted_deviance:
                    theta, fit = theta + length * step, trial
                    break
            else:
                break
        return fit, theta

    def _derivatives(self, fit: DriftFit, nudged: list[Variogram]) -> tuple[FloatArray, FloatArray]:
        """Of the restricted deviance: tr(P·Ċ) − aᵀ·Ċ·a with a = P·z, and (Ċ·a)ᵀ·P·(Ċ·a)."""
        drift_scale = np.linalg.inv(np.linalg.cholesky(fit.information)).T
        variogram, gradient, white_changes = fit.variogram, np.zeros(len(nudged)), []
        parts = self._blocks, fit.covariances, fit.factors, fit.white_design, fit.white_residuals
        for block, base, factor, design, residual in zip(*parts, strict=True):
            explained = factor.weigh(np.column_stack([design @ drift_scale, residual]))
            kernel, weights, changes = factor.inverse(), explained[:, -1].copy(), []
            kernel -= explained @ explained.T.copy()  # NumPy mirrors a symmetric product slowly
            for index, other in enumerate(nudged):
                if replace(other, nugget=variogram.nugget) == variogram:
                    change = other.nugget - variogram.nugget
                    gradient[index] += change * np.trace(kernel)
                    changes.append(change * weights)
                else:
                    difference = block.covariance(other)
                    difference -= base
                    gradient[index] += np.vdot(kernel, difference)
                    changes.append(difference @ weights)
            white_changes.append(factor.whiten(np.column_stack(changes)))
        jacobian = np.vstack(white_changes) / _DERIVATIVE_STEP
        along_drift = drift_scale.T @ (np.vstack(fit.white_design).T @ jacobian)
        return gradient / _DERIVATIVE_STEP, jacobian.T @ jacobian - along_drift.T @ along_drift


def _bounded_step(
    gradient: FloatArray, curvature: FloatArray, lowest: FloatArray, highest: FloatArray
) -> FloatArray:
    """The Newton step within the bounds, and within a distance at which it can be trusted."""
    root = np.linalg.cholesky(curvature + (1e-3 + 1e-9 * curvature.max()) * np.eye(len(gradient)))
    limits = np.clip(lowest, -1.5, -1e-12), np.clip(highest, 1e-12, 1.5)
    step: FloatArray = lsq_linear(root.T, -np.linalg.solve(root, gradient), limits, "bvls").x
    return step
