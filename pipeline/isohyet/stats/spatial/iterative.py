"""The kriging weights of a network too large to factorise, found without storing its matrix."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.workers import Mapper
from isohyet.stats.spatial.fast_sums import (
    Box,
    Kernel,
    Pairs,
    far_sums,
    near_and_far,
    near_rows,
    tree,
)
from isohyet.stats.spatial.fields import Field, Sites
from isohyet.stats.spatial.kriging import (
    Model,
    block_design,
    covariance_between,
    gauge_covariance,
    gauge_factor,
    gauge_variance,
)
from isohyet.stats.spatial.shared_storms import StormCorrelation
from isohyet.stats.spatial.tiles import split

_BLOCK_GAUGES = 400
_NEAR_TASKS = 8
_TASK_SITES = 20_000
_INTERPOLATION_ERROR = 1e-4  # of the variance of a gauge's own noise
_TOLERANCE = 1e-4  # of the values' own spread
_MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Dual:
    """Kriging's value alone, from weights found once: offset + fᵀ·β + cᵀ·weights."""

    field: Field
    model: Model
    offset: float
    coefficients: FloatArray
    weights: FloatArray

    def values(self, sites: Sites, block_m: float | None, mapper: Mapper) -> FloatArray:
        parts = [tile.members for tile in split(sites.points_m, -(-len(sites) // _TASK_SITES))]
        work = partial(_value, self, tree(self.field.sites.points_m), block_m)
        values = np.empty(len(sites))
        for rows, part in zip(parts, mapper(work, map(sites.take, parts)), strict=True):
            values[rows] = part
        return values


def solve_dual(
    field: Field, model: Model, patches: list[tuple[IntArray, IntArray]], mapper: Mapper
) -> Dual:
    """Solve C·X = [F, z], then β = (Fᵀ·C⁻¹·F)⁻¹·Fᵀ·C⁻¹·z and the weights C⁻¹·(z − F·β).

    Each patch is some gauges and a wider set around them. Solving within the wider sets proposes
    a correction, and the best mix of all corrections so far is kept (restricted additive Schwarz,
    Cai and Sarkis 1999). About five rounds suffice, each about linear in time and memory.
    """
    offset = float(field.values.mean()) if model.known_mean is None else model.known_mean
    targets = np.column_stack([model.design(field.sites, field.sites), field.values - offset])
    local = [(field.take(around), np.searchsorted(around, own)) for own, around in patches]
    inverses = list(mapper(partial(_inverse_rows, model), local))
    covariance = _Covariance(field, model, mapper)
    basis = images = np.empty((len(field), 0))  # basisᵀ·C·basis = I, and images = C·basis
    residuals = targets
    for _ in range(_MAX_ITERATIONS):
        unsolved = np.abs(residuals).max(axis=0) > _TOLERANCE * np.abs(targets).max(axis=0)
        if not unsolved.any():
            break
        steps = np.empty((len(field), unsolved.sum()))
        for (own, around), inverse in zip(patches, inverses, strict=True):
            steps[own] = inverse @ residuals[around][:, unsolved]
        steps /= np.linalg.norm(steps, axis=0)
        steps -= basis @ (images.T @ steps)
        moved = covariance.times(steps)
        sizes, axes = np.linalg.eigh(steps.T @ moved)
        useful = sizes > 1e-12 * sizes.max()
        scaling = axes[:, useful] / np.sqrt(sizes[useful])
        basis, images = np.hstack([basis, steps @ scaling]), np.hstack([images, moved @ scaling])
        residuals = targets - images @ (basis.T @ targets)
    else:
        raise ArithmeticError(f"the kriging weights of {field.name} did not converge")
    white = basis.T @ targets
    coefficients = np.linalg.lstsq(white[:, :-1], white[:, -1])[0].astype(float)
    weights = basis @ (white[:, -1] - white[:, :-1] @ coefficients)
    return Dual(field, model, offset, coefficients, weights)


def _inverse_rows(model: Model, patch: tuple[Field, IntArray]) -> FloatArray:
    field, rows = patch
    factor = gauge_factor(field, model.variogram)
    return factor.weigh(factor.whiten((np.arange(len(field))[:, None] == rows) * 1.0)).T


class _Covariance:
    """Products with the gauges' covariance matrix C, which is never stored."""

    def __init__(self, field: Field, model: Model, mapper: Mapper) -> None:
        self._root, self._mapper = tree(field.sites.points_m), mapper
        # C's far part is Σ kernel ∘ (loadings · loadingsᵀ).
        self._terms: list[tuple[Kernel, FloatArray | None]] = [(model.variogram.covariance, None)]
        if (errors := field.errors) is not None and errors.storms is not None:
            usual = max(float(errors.variance.mean()), np.finfo(float).tiny)
            shared = partial(_shared_errors, errors.storms, usual)
            self._terms.append((shared, errors.loadings() / np.sqrt(usual)))
        root, kernels = self._root, [kernel for kernel, _ in self._terms]
        near, far = near_and_far(root, root, kernels, _negligible(field, model))
        self._far, bands = far + [(b, a) for a, b in far], near_rows(near)
        self._near = partial(_near_product, field, model)
        self._bands = [bands[first::_NEAR_TASKS] for first in range(_NEAR_TASKS)]

    def times(self, vectors: FloatArray) -> FloatArray:
        # The far part goes first, since its tasks are the longest.
        far = self._mapper(partial(_far_product, self._far, self._root, vectors), self._terms)
        near = self._mapper(partial(self._near, vectors), self._bands)
        return np.asarray(sum(far) + sum(near))


def _negligible(field: Field, model: Model) -> float:
    """A covariance too small to matter. The less noise the gauges have, the less C may err."""
    return _INTERPOLATION_ERROR * (model.variogram.nugget + float(np.median(field.error_variance)))


def _shared_errors(
    storms: StormCorrelation, variance: float, first_m: FloatArray, second_m: FloatArray
) -> FloatArray:
    return variance * storms.at(cdist(first_m, second_m))


def _far_product(
    far: Pairs, root: Box, vectors: FloatArray, term: tuple[Kernel, FloatArray | None]
) -> FloatArray:
    return far_sums(term[0], far, root, root, vectors, term[1])


def _near_product(
    field: Field, model: Model, vectors: FloatArray, bands: list[tuple[IntArray, IntArray]]
) -> FloatArray:
    """The part of C·vectors due to some bands of one triangle of C, and to their mirror images."""
    product, variance = np.zeros_like(vectors), gauge_variance(field, model.variogram)
    for rows, around in bands:
        block = gauge_covariance(field, model.variogram, rows, rows)
        np.fill_diagonal(block, variance[rows])
        product[rows] += block @ vectors[rows]
        for first in range(0, len(around), _BLOCK_GAUGES):
            columns = around[first : first + _BLOCK_GAUGES]
            block = gauge_covariance(field, model.variogram, rows, columns)
            product[rows] += block @ vectors[columns]
            product[columns] += block.T @ vectors[rows]
    return product


def _value(dual: Dual, gauges: Box, block_m: float | None, sites: Sites) -> FloatArray:
    field, model = dual.field, dual.model
    kernel = partial(covariance_between, model, block_m=block_m)
    targets = tree(sites.points_m)
    near, far = near_and_far(targets, gauges, [kernel], _negligible(field, model))
    value = dual.offset + block_design(model, field.sites, sites, block_m) @ dual.coefficients
    value += far_sums(kernel, far, targets, gauges, dual.weights[:, None])[:, 0]
    for a, b in near:
        value[a.rows] += (
            kernel(sites.points_m[a.rows], field.sites.points_m[b.rows]) @ dual.weights[b.rows]
        )
    return value
