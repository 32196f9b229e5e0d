"""The DIT model of intensity, duration and return period (Catalini 2018, eq. 4-13).

ln i = A·Φ(T) − B·(ln d)^q + C, with i in mm/h, d in minutes and T in years.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from isohyet.core.arrays import FloatArray
from isohyet.stats.frequency.samples import count, sample_moments
from isohyet.stats.idf.equation import frequency_factor

EXPONENT = 5 / 3
FIT_PERIODS = np.array([2.0, 5, 10, 25, 50, 100])


@dataclass(frozen=True)
class Dit:
    """One place's parameters."""

    a: float
    b: float
    c: float
    exponent: float = EXPONENT

    def depth_mm(self, duration_min: ArrayLike, return_period: ArrayLike) -> FloatArray:
        """i·d/60, as the equation stands: it falls again at long durations."""
        decay = self.b * np.log(duration_min) ** self.exponent
        intensity_mm_h = np.exp(self.a * frequency_factor(return_period) - decay + self.c)
        return np.asarray(intensity_mm_h * np.asarray(duration_min) / 60)


def peak_min(b: FloatArray, exponent: float) -> FloatArray:
    """The duration beyond which the equation's depth falls: ln d = (q·B)^(−1/(q − 1))."""
    power = 1 / max(exponent - 1, 1e-9)
    log_log = -power * np.log(exponent * np.maximum(b, 1e-9))
    return np.asarray(np.exp(np.exp(np.minimum(log_log, 5))))


@dataclass(frozen=True)
class Maxima:
    """A recorder's annual maxima, durations by years. NaN is a missing year."""

    durations_min: FloatArray
    depth_mm: FloatArray

    def log_quantiles(self, return_periods: FloatArray) -> FloatArray:
        """μ + σ·z of each duration's logarithms, durations by return periods."""
        return _log_quantiles(np.log(self.depth_mm), return_periods)

    def log_quantile_variance(self, return_periods: FloatArray) -> FloatArray:
        """Their sampling variance, σ²·(1 + z²/2)/n."""
        of_mean = sample_moments(np.log(self.depth_mm)).sd ** 2 / count(self.depth_mm)
        return np.outer(of_mean, 1 + ndtri(1 - 1 / return_periods) ** 2 / 2)

    def misfit(self, dit: Dit, return_periods: FloatArray) -> FloatArray:
        """ln(model / lognormal quantile), durations by return periods."""
        model_mm = dit.depth_mm(self.durations_min[:, None], return_periods)
        return np.log(model_mm) - self.log_quantiles(return_periods)


@dataclass(frozen=True)
class Calibration:
    """A fit, how closely it follows the quantiles, and the sampling covariance of A, B and C."""

    dit: Dit
    r2: float  # of ln i
    log_rmse: float
    covariance: FloatArray
    years: int


def calibrate(maxima: Maxima, exponent: float = EXPONENT) -> Calibration:
    """Least squares on the lognormal quantiles of two durations or more.

    The covariance is the jackknife's over whole years, since one storm sets several durations.
    """
    logs = np.log(maxima.depth_mm)
    design, log_intensity = _regression(maxima.durations_min, logs, exponent)
    solver = np.linalg.pinv(design)
    parameters = solver @ log_intensity
    squares = float(np.mean((design @ parameters - log_intensity) ** 2))

    observed = count(logs.T) > 0
    without_a_year = np.where(np.eye(len(observed), dtype=bool)[observed, None], np.nan, logs)
    refits = _regression(maxima.durations_min, without_a_year, exponent)[1] @ solver.T
    a, b, c = parameters.tolist()
    return Calibration(
        Dit(a, b, c, exponent),
        1 - squares / max(float(log_intensity.var()), 1e-12),
        squares**0.5,
        (len(refits) - 1) * np.cov(refits.T, bias=True),
        len(refits),
    )


def best_exponent(recorders: Sequence[Maxima]) -> float:
    """The q from 1 to 3 that fits all the recorders best; B and C compare only under one q."""

    def squares(exponent: float) -> float:
        return sum(m.depth_mm.size * calibrate(m, exponent).log_rmse ** 2 for m in recorders)

    from scipy.optimize import minimize_scalar  # slow to load

    return float(minimize_scalar(squares, bounds=(1, 3), options={"xatol": 1e-4}).x)


def _log_quantiles(logs: FloatArray, return_periods: FloatArray) -> FloatArray:
    mean, sd, _, _ = sample_moments(logs)
    return np.asarray(mean[..., None] + sd[..., None] * ndtri(1 - 1 / return_periods))


def _regression(
    durations_min: FloatArray, logs: FloatArray, exponent: float
) -> tuple[FloatArray, FloatArray]:
    """The terms of A, B and C, and ln i, for each pair of a duration and a return period."""
    factor, decay = np.meshgrid(frequency_factor(FIT_PERIODS), np.log(durations_min) ** exponent)
    design = np.column_stack([factor.ravel(), -decay.ravel(), np.ones(factor.size)])
    log_intensity = _log_quantiles(logs, FIT_PERIODS) + np.log(60 / durations_min)[:, None]
    return design, log_intensity.reshape(*logs.shape[:-2], -1)
