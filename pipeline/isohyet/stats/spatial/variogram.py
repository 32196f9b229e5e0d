"""Variogram models, in gstat's conventions: partial sills, and the a of exp(−h/a) as range."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray

# The power model has no sill. Kriging with an unknown mean is blind to a constant added to the
# covariance, so a large one stands in for it; this one suffices up to the greatest exponent.
_POWER_CONSTANT = 20.0
MAX_EXPONENT = 1.9


@dataclass(frozen=True)
class Structure:
    """One term of a variogram, with r = h / range.

    exponential: sill·(1 − exp(−r)); gaussian: sill·(1 − exp(−r²));
    spherical: sill·(1.5r − 0.5r³) up to r = 1; power: sill·r^exponent;
    cauchy: sill·r² / (1 + r²), which is smooth like the Gaussian but keeps a long reach.
    """

    model: str
    sill: float
    range_m: float
    exponent: float = 1.0

    @property
    def variance(self) -> float:
        return self.sill * (_POWER_CONSTANT if self.model == "power" else 1)

    def covariance(self, distance_m: FloatArray) -> FloatArray:
        # In place where it can be: this runs on every pair of a cell and a gauge.
        r = distance_m * (-1 / self.range_m)
        match self.model:
            case "exponential":
                np.exp(r, out=r)
            case "gaussian":
                # Far tails are cut off before they become subnormal numbers, which are slow.
                np.exp(np.maximum(-r * r, -100), out=r)
            case "cauchy":
                np.reciprocal(1 + r * r, out=r)
            case "spherical":
                np.maximum(r, -1, out=r)
                r = 1 + r * (1.5 - 0.5 * r * r)
            case "power":
                r = _POWER_CONSTANT - (-r) ** self.exponent
            case _:
                raise ValueError(f"unknown variogram model {self.model!r}")
        r *= self.sill
        return r


@dataclass(frozen=True)
class Variogram:
    """A nugget and structures, whose ranges hold along the azimuth and shrink across it.

    The nugget belongs to each gauge alone, so two gauges at one place may disagree.
    """

    nugget: float
    structures: tuple[Structure, ...] = ()
    azimuth_deg: float = 0.0
    range_ratio: float = 1.0

    @property
    def variance(self) -> float:
        return self.nugget + sum(structure.variance for structure in self.structures)

    def stretch(self, points_m: FloatArray) -> FloatArray:
        """Coordinates, or lags, in which the variogram is the same in all directions."""
        if self.range_ratio == 1:
            return points_m
        sin, cos = np.sin(np.radians(self.azimuth_deg)), np.cos(np.radians(self.azimuth_deg))
        axes: FloatArray = np.array([[sin, cos], [cos, -sin]]) / [1, self.range_ratio]
        return points_m @ axes

    def covariance_at(self, distance_m: FloatArray) -> FloatArray:
        """Covariance of distinct sites at distances along the azimuth."""
        if not self.structures:
            return np.zeros_like(distance_m)
        covariance = self.structures[0].covariance(distance_m)
        for structure in self.structures[1:]:
            covariance += structure.covariance(distance_m)
        return covariance

    def covariance(
        self, first_m: FloatArray, second_m: FloatArray, distance_m: FloatArray | None = None
    ) -> FloatArray:
        """Covariance between two sets of points, without the nugget. Known distances save time."""
        if distance_m is None or self.range_ratio != 1:
            distance_m = cdist(self.stretch(first_m), self.stretch(second_m))
        return self.covariance_at(distance_m)

    def semivariance(
        self, distance_m: FloatArray, azimuth_deg: FloatArray | None = None
    ) -> FloatArray:
        """γ(h) in given directions, or else along the longest range."""
        if azimuth_deg is not None:
            angle = np.radians(azimuth_deg)
            direction = np.column_stack([np.sin(angle), np.cos(angle)])
            distance_m = distance_m * np.linalg.norm(self.stretch(direction), axis=1)
        return self.variance - self.covariance_at(distance_m)
