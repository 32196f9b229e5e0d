"""Published ratios of short rain to the rain of any 24 hours, and how wrong they are elsewhere."""

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.units import DAY_MIN

# CETESB (1979) gives each over the 24-hour depth, down to an hour; 30 minutes over the hour; and
# the shorter ones over 30 minutes.
_CETESB_HALF_HOUR = 0.74 * 0.42
CETESB = {
    minutes: share * _CETESB_HALF_HOUR
    for minutes, share in {5.0: 0.34, 10: 0.54, 15: 0.70, 20: 0.81, 25: 0.91, 30: 1.0}.items()
} | {60: 0.42, 360: 0.72, 480: 0.78, 600: 0.82, 720: 0.85}

# The 5th and 95th percentiles of ln(a recorder's own ratio / the borrowed one), as
# benchmarks/subdaily.py measures them. They are far too high where rain is frontal.
_ERROR_MIN = np.array([5.0, 10, 15, 30, 60, 120, 180, 360, 720, DAY_MIN])
_ERROR_BELOW = np.array([1.2, 1.2, 1.2, 1.2, 1.11, 0.88, 0.75, 0.49, 0.26, 0])
_ERROR_ABOVE = np.array([0.64, 0.61, 0.59, 0.54, 0.42, 0.31, 0.24, 0.15, 0.08, 0])


def temez_ratio(duration_min: FloatArray, index: float) -> FloatArray:
    """Depth over the 24-hour depth by Norma 5.2-IC: i(t)/i_d = (I₁/I_d)^(3.5287 − 2.5287·t^0.1).

    t is in hours, and i_d is an observation day's mean intensity. At 24 hours the formula gives
    1.13 for an index of 10, so it holds an interval factor of its own, which is divided out.
    """
    hours = np.r_[duration_min, DAY_MIN] / 60
    depths = hours * index ** (3.5287 - 2.5287 * hours**0.1)
    return np.asarray(depths[:-1] / depths[-1])


def borrowing_error(duration_min: float) -> tuple[float, float]:
    """How far, in logarithms, the 90 % interval of a borrowed ratio reaches below and above it."""
    below, above = (
        float(np.interp(np.log(duration_min), np.log(_ERROR_MIN), error))
        for error in (_ERROR_BELOW, _ERROR_ABOVE)
    )
    return below, above
