"""The kriging system of one set of gauges. Every variant is built on it."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray
from isohyet.stats.spatial.cholesky import Cholesky, bands
from isohyet.stats.spatial.fields import Field, Prediction, Selection, Sites
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Variogram

_CHUNK_SITES = 256  # whose covariances stay in the processor's cache


@dataclass(frozen=True)
class Model:
    """What is assumed of a field. With a known mean, kriging is simple and the trend unused."""

    variogram: Variogram
    trend: Trend = Trend()
    known_mean: float | None = None

    def design(self, sites: Sites, gauges: Sites) -> FloatArray:
        """F: the terms of the mean that are to be estimated."""
        if self.known_mean is not None:
            return np.empty((len(sites), 0))
        return self.trend.design(sites, gauges)


class System:
    """A field and its model, factorised once for any number of predictions."""

    def __init__(self, field: Field, model: Model) -> None:
        self.field, self.model = field, model
        self._offset = model.known_mean or 0.0
        self._factor = factor = gauge_factor(field, model.variogram)
        # With L⁻¹·F = Q·R, the covariance of the drift's coefficients is R⁻¹·R⁻ᵀ.
        basis, triangle = np.linalg.qr(factor.whiten(model.design(field.sites, field.sites)))
        self._drift_scale = np.linalg.inv(triangle)
        white = factor.whiten(field.values - self._offset)
        explained = basis.T @ white
        self._coefficients = self._drift_scale @ explained
        # The weights C⁻¹·(z − F·β), and then L⁻ᵀ·Q.
        self._linear = factor.weigh(np.column_stack([white - basis @ explained, basis]))

    def predict(self, sites: Sites, block_m: float | None = None) -> Prediction:
        """The long-run value at points, or its mean over squares of side ``block_m``.

        value = fᵀ·β + cᵀ·C⁻¹·(z − F·β)
        variance = C(0) − cᵀ·C⁻¹·c + gᵀ·(Fᵀ·C⁻¹·F)⁻¹·g, with g = f − Fᵀ·C⁻¹·c (Cressie 1993, §3.4)
        """
        variogram = self.model.variogram
        offsets_m, shares = _support(block_m)
        design = block_design(self.model, self.field.sites, sites, block_m)
        products, explained = np.zeros((len(sites), self._linear.shape[1])), np.zeros(len(sites))
        # With a nugget alone, c is zero.
        for start in range(0, len(sites) if variogram.structures else 0, _CHUNK_SITES):
            rows = slice(start, start + _CHUNK_SITES)
            covariance = covariance_between(
                self.model, self.field.sites.points_m, sites.points_m[rows], block_m
            )
            products[rows] = covariance.T @ self._linear
            white = self._factor.whiten(covariance, out=covariance)
            explained[rows] = np.einsum("ij,ij->j", white, white)
        own = variogram.variance
        if block_m is not None:
            own = float(shares @ variogram.covariance(offsets_m, offsets_m) @ shares)
        scaled = design @ self._drift_scale
        gap = scaled - products[:, 1:]
        return Prediction(
            self._offset + design @ self._coefficients + products[:, 0],
            np.maximum(own - explained + (gap**2).sum(axis=1), 0),
            -(gap * scaled).sum(axis=1),
        )

    def leave_one_out(self) -> Prediction:
        """What the map would say at each gauge without it, and the variance of the gauge's miss.

        With P = C⁻¹ − C⁻¹·F·(Fᵀ·C⁻¹·F)⁻¹·Fᵀ·C⁻¹ and a = P·z, the miss is aᵢ/Pᵢᵢ and its variance
        1/Pᵢᵢ (Dubrule 1983). That would also use the neighbours' sampling errors E to guess the
        gauge's own, which a map cannot, so the guess is taken out again.
        """
        precision, weights, drift = self._factor.inverse(), self._linear[:, 0], self._linear[:, 1:]
        precision -= drift @ drift.T
        diagonal = np.maximum(np.diag(precision), np.finfo(float).tiny)
        miss, variance = weights / diagonal, 1 / diagonal
        if self.field.errors is not None and self.field.errors.storms is not None:
            errors = self.field.error_covariance()
            product = errors @ precision
            own = np.diag(product)
            variance = variance + np.einsum("ij,ij->i", product, errors) - own**2 / diagonal
            miss = miss + errors @ weights - own * miss
        return Prediction(self.field.values - miss, variance, np.zeros(len(miss)))


def gauge_covariance(
    field: Field, variogram: Variogram, rows: Selection, columns: Selection
) -> FloatArray:
    """Of some gauges' values with others', shared sampling errors included."""
    first_m, second_m = field.sites.points_m[rows], field.sites.points_m[columns]
    distance_m = cdist(first_m, second_m)
    covariance = variogram.covariance(first_m, second_m, distance_m)
    if field.errors is not None:
        covariance += field.errors.shared(rows, columns, distance_m)
    return covariance


def gauge_variance(field: Field, variogram: Variogram) -> FloatArray:
    """The diagonal of C, which alone holds the nugget and a gauge's whole sampling error."""
    return variogram.variance + field.error_variance


def gauge_factor(field: Field, variogram: Variogram) -> Cholesky:
    """Of C, the covariance of the gauges' values with one another."""
    lower = np.zeros((len(field), len(field)))
    for rows in bands(len(field)):
        lower[rows, : rows.stop] = gauge_covariance(field, variogram, rows, slice(rows.stop))
    np.fill_diagonal(lower, gauge_variance(field, variogram))
    return Cholesky(lower)


def block_design(model: Model, gauges: Sites, sites: Sites, block_m: float | None) -> FloatArray:
    design: FloatArray = np.sum(
        [
            share * model.design(Sites(sites.points_m + offset_m, sites.covariates), gauges)
            for offset_m, share in zip(*_support(block_m), strict=True)
        ],
        axis=0,
    )
    return design


def covariance_between(
    model: Model, first_m: FloatArray, second_m: FloatArray, block_m: float | None
) -> FloatArray:
    """Covariance of points with points, or with blocks; either set may be the blocks."""
    if block_m is None:
        return model.variogram.covariance(first_m, second_m)
    total = np.zeros((len(first_m), len(second_m)))
    for offset_m, share in zip(*_support(block_m), strict=True):
        total += share * model.variogram.covariance(first_m, second_m + offset_m)
    return total


def _support(block_m: float | None) -> tuple[FloatArray, FloatArray]:
    """Offsets and weights: a point, or 4 × 4 Gauss-Legendre nodes over a block, as in gstat."""
    nodes, weights = np.polynomial.legendre.leggauss(1 if block_m is None else 4)
    east, north = np.meshgrid(nodes, nodes)
    offsets_m = np.column_stack([east.ravel(), north.ravel()]) * (block_m or 0) / 2
    return offsets_m, np.outer(weights, weights).ravel() / 4
