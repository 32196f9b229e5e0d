"""What every distribution offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from scipy import special

from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.stats.frequency.samples import LMoments, lmoments_from_pwms

Values = FloatArray | float

_SCORES = np.linspace(-7, 7, 141)
NODES: FloatArray = special.ndtr(_SCORES)
WEIGHTS: FloatArray = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
"""Probabilities and weights for expectations: equal steps of the normal score reach the tails."""


class HasQuantiles(Protocol):
    """A ``Distribution``, or the kappa, which is none of the families that users fit."""

    def quantile(self, probability: FloatArray) -> FloatArray: ...


@dataclass(frozen=True)
class Distribution(ABC):
    """Any number of distributions of one family: the parameters are arrays of one shape.

    Arguments broadcast against the parameters. Parameters are NaN where no member of the family
    has the moments asked for, and so is everything computed from them.
    """

    name: ClassVar[str]
    parameter_names: ClassVar[tuple[str, ...]]
    """What the fitted fields are called in print, in order."""
    in_logs: ClassVar[bool] = False
    """Whether the parameters describe the natural logarithm of the variable."""

    location: Values
    scale: Values
    shape: Values = 0.0

    @abstractmethod
    def quantile(self, probability: Values) -> FloatArray:
        """The value that is not exceeded with this probability."""

    @abstractmethod
    def cdf(self, value: Values) -> FloatArray:
        """The probability of not exceeding a value."""

    @abstractmethod
    def log_density(self, value: Values) -> FloatArray:
        """Minus infinity outside the distribution's range."""

    @abstractmethod
    def mean(self) -> FloatArray:
        """Infinite where the tail is too heavy to have one."""

    @abstractmethod
    def sd(self) -> FloatArray:
        """Infinite where the tail is too heavy to have one."""

    @classmethod
    @abstractmethod
    def from_lmoments(
        cls, l1: Values, l2: Values, t3: Values = np.nan, t4: Values = np.nan, t5: Values = np.nan
    ) -> Self:
        """The member with these L-moments; it uses as many of them as it has parameters."""

    @classmethod
    def from_moments(cls, mean: Values, sd: Values, skew: Values = np.nan) -> Self:
        """The member with these moments (of the logarithms, if ``in_logs``)."""
        raise NotImplementedError(f"{cls.name} is not fitted by moments")

    @property
    def free(self) -> list[FloatArray]:
        """The fitted fields, from which the constructor rebuilds the distribution."""
        values = [getattr(self, field.name) for field in fields(self)]
        return list(np.broadcast_arrays(*values[: len(self.parameter_names)]))

    @property
    def parameters(self) -> dict[str, FloatArray]:
        return dict(zip(self.parameter_names, self.free, strict=True))

    @property
    def valid(self) -> BoolArray:
        return np.asarray(np.isfinite(self.free).all(axis=0) & (np.asarray(self.scale) > 0))

    def __getitem__(self, index: Any) -> Self:
        """Index every parameter: ``fit[3]`` is one gauge, ``fit[..., None]`` adds an axis."""
        return type(self)(*(values[index] for values in self.free))

    def where(self, keep: BoolArray, other: Self | None = None) -> Self:
        """These parameters where ``keep`` holds; elsewhere those of ``other``, or NaN."""
        others = [np.array(np.nan)] * len(self.free) if other is None else other.free
        return type(self)(*(np.where(keep, a, b) for a, b in zip(self.free, others, strict=True)))

    def return_levels(self, return_periods: Sequence[float] | FloatArray) -> FloatArray:
        """Quantiles for return periods in years, which make a new last axis."""
        return self[..., None].quantile(1 - 1 / np.asarray(return_periods, dtype=float))

    @np.errstate(all="ignore")
    def lmoments(self) -> LMoments:
        """The distribution's own L-moments, by quadrature."""
        return lmoments_at_nodes(self[..., None].quantile(NODES))

    def _standardise(self, value: Values) -> FloatArray:
        return np.asarray(np.subtract(value, self.location) / self.scale)


def lmoments_at_nodes(quantiles: FloatArray) -> LMoments:
    """L-moments of the distributions whose quantiles at ``NODES`` lie along the last axis."""
    l1, l2, l3, l4, l5 = lmoments_from_pwms([quantiles @ (WEIGHTS * NODES**r) for r in range(5)])
    return LMoments(l1, l2, l3 / l2, l4 / l2, l5 / l2)


def solve(
    function: Callable[[FloatArray], FloatArray], target: Values, low: float, high: float
) -> FloatArray:
    """Where a monotonic function takes each target value; NaN if not between low and high."""
    from scipy.optimize.elementwise import find_root  # slow to load

    root = find_root(
        lambda x, wanted: function(x) - wanted,
        (low, high),
        args=(target,),
        tolerances={"xatol": 1e-12},
    )
    return np.where(root.success, root.x, np.nan)


def bend(reduced: Values, shape: Values) -> FloatArray:
    """Hosking's transform (1 - exp(-k y)) / k, which is y itself at k = 0."""
    return np.where(shape == 0, reduced, -np.expm1(-np.multiply(shape, reduced)) / shape)


def unbend(standard: Values, shape: Values) -> FloatArray:
    """The inverse of ``bend``; infinite beyond the bound at 1 / k."""
    inside = np.maximum(-np.multiply(shape, standard), -1)
    return np.where(shape == 0, standard, -np.log1p(inside) / shape)
