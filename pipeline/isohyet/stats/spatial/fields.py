"""A field: a named value at each gauge, with an optional sampling error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.stats.spatial.shared_storms import StormCorrelation

Selection = IntArray | BoolArray | slice

ELEVATION = "elevation"  # the covariate that a DEM gives, in metres


def log_name(covariate: str) -> str:
    """What a covariate's logarithm is called, where it is offered too."""
    return f"ln({covariate})"


@dataclass(frozen=True)
class Sites:
    """Gauges or cells: easting and northing, and by name whatever may serve there as a drift."""

    points_m: FloatArray
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.points_m)

    def take(self, rows: Selection) -> "Sites":
        return Sites(self.points_m[rows], {name: x[rows] for name, x in self.covariates.items()})

    def followed_by(self, other: "Sites") -> "Sites":
        """Both sets of sites, with the covariates that both have."""
        shared = {
            name: np.concatenate([values, other.covariates[name]])
            for name, values in self.covariates.items()
            if name in other.covariates
        }
        return Sites(np.vstack([self.points_m, other.points_m]), shared)

    def nearest_to(self, points_m: FloatArray) -> "Sites":
        """Other points, each with the covariates of the nearest of these sites."""
        return Sites(points_m, self.take(KDTree(self.points_m).query(points_m)[1]).covariates)


@dataclass(frozen=True)
class SamplingErrors:
    """How far each value may lie from the gauge's long-run one, because its record is finite."""

    variance: FloatArray
    observed: BoolArray | None = None  # gauges by years
    storms: StormCorrelation | None = None  # of two gauges' errors, had they the same years

    def take(self, rows: Selection) -> "SamplingErrors":
        observed = None if self.observed is None else self.observed[rows]
        return SamplingErrors(self.variance[rows], observed, self.storms)

    def loadings(self) -> FloatArray:
        """Each year's share of each gauge's error."""
        years, yearly_sd = self._by_year
        return years * yearly_sd[:, None]

    def shared(
        self, rows: Selection, columns: Selection, distance_m: FloatArray
    ) -> FloatArray | float:
        """cov(i, j) = ρ(d) · n_ij / √(n_i·n_j) · sd_i · sd_j (after Tasker and Stedinger 1989).

        n_ij counts the years that both gauges observed. A network's matrix is an elementwise
        product of two positive semi-definite ones, so it is one too.
        """
        if self.storms is None:
            return 0.0
        (years, yearly_sd), covariance = self._by_year, self.storms.at(distance_m)
        covariance *= years[rows] @ years[columns].T
        covariance *= yearly_sd[rows, None]
        covariance *= yearly_sd[columns]
        return covariance

    @cached_property
    def _by_year(self) -> tuple[NDArray[np.float32], FloatArray]:
        """1 in each observed year, and sd / √n. With no years given, all gauges have the same."""
        observed = np.ones((len(self.variance), 1)) if self.observed is None else self.observed
        # Single precision counts years exactly, in half the time.
        return observed.astype(np.float32), np.sqrt(self.variance / observed.sum(axis=1))


@dataclass(frozen=True)
class Field:
    """One variable to map. ``gauges`` holds each value's row in the network."""

    name: str
    gauges: IntArray
    sites: Sites
    values: FloatArray
    errors: SamplingErrors | None = None
    one_storm_can_raise: bool = False  # then a high value is no evidence against the gauge
    can_condemn: bool = True  # else screening may flag a gauge, but never removes it
    is_depth: bool = False  # in mm, and so above zero
    is_log: bool = False
    is_log_mean: bool = False  # of the annual maxima, the one statistic that records tell well
    is_shape: bool = False  # a ratio of L-moments, in which sampling error outweighs the climate
    return_period: float | None = None  # of a field that is a design depth, or its logarithm
    tells_wetness: bool = False  # the one field of a method that says how wet a place is
    has_pmp_gauges: bool = False  # the one whose gauges are those behind the envelope PMP

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Selection) -> Self:
        return replace(
            self,
            gauges=self.gauges[rows],
            sites=self.sites.take(rows),
            values=self.values[rows],
            errors=None if self.errors is None else self.errors.take(rows),
        )

    @property
    def error_variance(self) -> FloatArray:
        return np.zeros(len(self)) if self.errors is None else self.errors.variance

    def error_covariance(self, distance_m: FloatArray | None = None) -> FloatArray:
        """Of the gauges' sampling errors. Known distances between the gauges save time."""
        if self.errors is None or self.errors.storms is None:
            return np.diag(self.error_variance)
        points_m, every = self.sites.points_m, slice(None)
        distance_m = cdist(points_m, points_m) if distance_m is None else distance_m
        covariance = np.asarray(self.errors.shared(every, every, distance_m))
        np.fill_diagonal(covariance, self.error_variance)
        return covariance


@dataclass(frozen=True)
class Prediction:
    """A field's value at some sites, and the variance of its error."""

    value: FloatArray
    variance: FloatArray
    # Lagrange multipliers times the drift; lognormal kriging needs it to transform back.
    multiplier: FloatArray

    def take(self, rows: Selection) -> "Prediction":
        return Prediction(self.value[rows], self.variance[rows], self.multiplier[rows])
