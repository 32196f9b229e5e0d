"""Sherman's (1931) IDF equation, i = K·T^m / (t + c)^n, fitted to a table of intensities."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isohyet.core.arrays import FloatArray
from isohyet.core.units import DAY_MIN

_OFFSETS_MIN = np.arange(0, 120.5, 0.5)  # the values of c that are tried


@dataclass(frozen=True)
class IdfEquation:
    """i = k·T^m / (t + c)^n, with i in mm/h, T in years and t in minutes.

    Parameters
    ----------
    k, m, c_min, n
        The coefficients, rounded as they are printed.
    rmse_percent, max_error_percent
        How far the rounded equation lies from the mapped intensities. The maps' own uncertainty
        is no part of this.
    durations_min, return_periods
        The first and the last that it was fitted to. It does not hold beyond them.

    Examples
    --------
    >>> equation = isohyet.open_study("outputs/demo").point(-64.19, -31.42).depths.idf_equation()
    >>> equation.intensity_mm_h(10, 60) > equation.intensity_mm_h(10, 120)
    True
    """

    k: float
    m: float
    c_min: float
    n: float
    rmse_percent: float
    max_error_percent: float
    durations_min: tuple[float, float]
    return_periods: tuple[float, float]

    def intensity_mm_h(self, return_period: float, duration_min: float) -> float:
        """The equation's value."""
        return float(self.k * return_period**self.m / (duration_min + self.c_min) ** self.n)

    def __str__(self) -> str:
        return f"i = {self.k:g} · T^{self.m:g} / (t + {self.c_min:g})^{self.n:g}"


def fit_idf_equation(
    durations_min: FloatArray, return_periods: FloatArray, intensity_mm_h: FloatArray
) -> IdfEquation:
    """Least squares on the logarithms of a table of two or more durations by return periods.

    In a full table m is found apart from c and n. Two durations, or none under a day, say nothing
    of c, which is then zero. The atlas repeats these steps in ``idf.js``.
    """
    logs, log_years = np.log(intensity_mm_h), np.log(return_periods)
    has_offset = len(durations_min) > 2 and durations_min[0] < DAY_MIN
    offsets_min = _OFFSETS_MIN if has_offset else _OFFSETS_MIN[:1]
    slopes, misses = _lines(np.log(durations_min + offsets_min[:, None]), logs.mean(axis=1))
    c_min, n = float(offsets_min[misses.argmin()]), round(-float(slopes[misses.argmin()]), 3)
    m = round(float(_lines(log_years, logs.mean(axis=0))[0]), 3) if len(log_years) > 1 else 0.0
    shape = m * log_years - n * np.log(durations_min + c_min)[:, None]
    k = float(f"{np.exp(np.mean(logs - shape)):.4g}")
    percent = 100 * (k * np.exp(shape) / intensity_mm_h - 1)
    rmse, largest = float(np.sqrt(np.mean(percent**2))), float(np.abs(percent).max())
    spans = ((float(ends[0]), float(ends[-1])) for ends in (durations_min, return_periods))
    return IdfEquation(k, m, c_min, n, round(rmse, 1), round(largest, 1), *spans)


def _lines(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The slope of y on each row of x, and the sum of its squared residuals."""
    x, y = x - x.mean(axis=-1, keepdims=True), y - y.mean()
    slopes = (x @ y) / (x**2).sum(axis=-1)
    return slopes, ((y - slopes[..., None] * x) ** 2).sum(axis=-1)


def frequency_factor(return_period: ArrayLike) -> FloatArray:
    """DIT's Φ(T) = 2.584458·(ln T)^(3/8) − 2.252573, close to the normal quantile."""
    return np.asarray(2.584458 * np.log(return_period) ** 0.375 - 2.252573)
