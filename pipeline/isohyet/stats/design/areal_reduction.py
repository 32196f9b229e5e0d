"""Areal reduction: the mean depth of a storm over an area, as a share of the point depths.

The formulas do not check their ranges; ``published_factor`` does.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from isohyet.core.units import DAY_MIN
from isohyet.stats.pmp.hershfield import LARGEST_AREA_KM2, area_factor


class CurveRange(NamedTuple):
    shortest_min: float
    longest_min: float
    largest_km2: float


# a to i of the equation for 24 to 168 hours (Australian Rainfall and Runoff 2019, Book 2, ch. 4).
ARR_ZONES = {
    "arr-east-coast-north": (0.327, 0.241, 0.448, 0.36, 0.00096, 0.48, -0.21, 0.012, -0.0013),
    "arr-semi-arid-inland-qld": (0.159, 0.283, 0.25, 0.308, 7.3e-07, 1.0, 0.039, 0.0, 0.0),
    "arr-tasmania": (0.0605, 0.347, 0.2, 0.283, 0.00076, 0.347, 0.0877, 0.012, -0.00033),
    "arr-sw-wa": (0.183, 0.259, 0.271, 0.33, 3.845e-06, 0.41, 0.55, 0.00817, -0.00045),
    "arr-central-nsw": (0.265, 0.241, 0.505, 0.321, 0.00056, 0.414, -0.021, 0.015, -0.00033),
    "arr-se-coast": (0.06, 0.361, 0.0, 0.317, 8.11e-05, 0.651, 0.0, 0.0, 0.0),
    "arr-southern-semi-arid": (0.254, 0.247, 0.403, 0.351, 0.0013, 0.302, 0.058, 0.0, 0.0),
    "arr-southern-temperate": (0.158, 0.276, 0.372, 0.315, 0.000141, 0.41, 0.15, 0.01, -0.0027),
    "arr-northern-coastal": (0.326, 0.223, 0.442, 0.323, 0.0013, 0.58, -0.374, 0.013, -0.0015),
    "arr-inland-arid": (0.297, 0.234, 0.449, 0.344, 0.00142, 0.216, 0.129, 0.0, 0.0),
}
ARR_YEARS = (2, 2000)
ARR_SHORT = CurveRange(1, 720, 1000)  # beyond this area, only 24 hours and more are covered

RANGES = {
    "wmo": CurveRange(DAY_MIN, DAY_MIN, LARGEST_AREA_KM2),
    "tp29": CurveRange(30, DAY_MIN, 1000),
    "temez": CurveRange(1, DAY_MIN, 3000),
    "feh": CurveRange(1, 25 * DAY_MIN, 30_000),
    **dict.fromkeys(ARR_ZONES, CurveRange(1, 7 * DAY_MIN, 30_000)),
}
COMPARED = ("wmo", "tp29", "temez", "feh")  # shown beside a region's own curve
# The British formula falls towards zero for short storms over large areas, which it was not
# fitted to. ARR's limit for short storms is kept for it too, below this duration.
FEH_ANY_AREA_MIN = 360


def tp29(area_km2: float, duration_min: float) -> float:
    """Leclerc and Schaake's (1972) fit to the US Weather Bureau's TP-29, with D in hours.

    1 − exp(−1.1·D^0.25) + exp(−1.1·D^0.25 − 0.00386·A)
    """
    decay = -1.1 * math.pow(duration_min / 60, 0.25)
    return 1 - math.exp(decay) + math.exp(decay - 0.00386 * area_km2)


def temez(area_km2: float) -> float:
    """1 − log₁₀(A)/15, from 1 km² (Spain's Norma 5.2-IC).

    The standard reduces the daily rain, and derives every shorter duration from the result.
    """
    return 1 - math.log10(max(area_km2, 1)) / 15


def feh(area_km2: float, duration_min: float) -> float:
    """1 − b·D^−a, with D in hours: the Flood Studies Report's curve, as the FEH gives it."""
    gap = abs(4.6 - math.log(area_km2))
    a = 0.4 - (0.00382 * gap**2 if 20 < area_km2 < 500 else 0.0208 * math.log(gap))
    if area_km2 < 100:
        b = 0.0394 * area_km2**0.354
    else:
        b = 0.0627 * area_km2**0.254 if area_km2 < 1000 else 0.1050 * area_km2**0.180
    return float(1 - b * (duration_min / 60) ** -a)


def arr(area_km2: float, duration_min: float, years: float, zone: Sequence[float]) -> float:
    """Australian Rainfall and Runoff 2019, with D in minutes and k = 0.3 + log₁₀(1/T).

    It has one equation up to 12 hours and one from 24 hours, and is linear in D between them.
    From 1 to 10 km² it is 1 − 0.6614·(1 − factor at 10 km²)·(A^0.4 − 1).
    """
    if area_km2 < 10:
        at_ten = arr(10, duration_min, years, zone)
        return 1 - 0.6614 * (1 - at_ten) * (math.pow(max(area_km2, 1), 0.4) - 1)
    k, half_day = 0.3 - math.log10(years), ARR_SHORT.longest_min
    short = _arr_short(area_km2, min(duration_min, half_day), k)
    long = _arr_long(area_km2, max(duration_min, DAY_MIN), k, zone)
    return float(np.interp(duration_min, (half_day, DAY_MIN), (short, long)))


def _arr_short(area: float, minutes: float, k: float) -> float:
    factor = 1 - 0.287 * (area**0.265 - 0.439 * math.log10(minutes)) * minutes**-0.36
    factor += 0.00226 * area**0.226 * minutes**0.125 * k
    factor += 0.0141 * area**0.213 * 10 ** (-0.021 * (minutes - 180) ** 2 / DAY_MIN) * k
    return min(float(factor), 1.0)


def _arr_long(area: float, minutes: float, k: float, zone: Sequence[float]) -> float:
    a, b, c, d, e, f, g, h, i = zone
    factor = 1 - a * (area**b - c * math.log10(minutes)) * minutes**-d
    factor += e * area**f * minutes**g * k + h * 10 ** (i * area * minutes / DAY_MIN) * k
    return min(float(factor), 1.0)


def published_factor(
    name: str, area_km2: float, duration_min: float, years: float | None
) -> float | None:
    """The factor of a named curve, or None outside its range. ``years`` is None for the PMP."""
    shortest_min, longest_min, largest_km2 = RANGES[name]
    if not (shortest_min <= duration_min <= longest_min and 0 < area_km2 <= largest_km2):
        return None
    is_large = area_km2 > ARR_SHORT.largest_km2
    if name == "wmo":
        factor = float(area_factor(area_km2))
    elif name == "tp29":
        factor = tp29(area_km2, duration_min)
    elif name == "temez":
        factor = temez(area_km2)
    elif name == "feh":
        if is_large and duration_min < FEH_ANY_AREA_MIN:
            return None
        factor = feh(area_km2, duration_min)
    else:
        if years is None or not ARR_YEARS[0] <= years <= ARR_YEARS[1]:
            return None
        if is_large and duration_min < DAY_MIN:
            return None
        factor = arr(area_km2, duration_min, years, ARR_ZONES[name])
    return factor if factor > 0 else None


def tabled_factor(
    table: Mapping[float, Mapping[float, float]], area_km2: float, duration_min: float
) -> float | None:
    """From factors by minutes and then by km², linear in the logarithms of both.

    Below the smallest area it runs in a straight line to 1 at 0 km², which errs towards more
    rain. It is None beyond the table.
    """
    shorter = max((minutes for minutes in table if minutes <= duration_min), default=None)
    longer = min((minutes for minutes in table if minutes >= duration_min), default=None)
    if shorter is None or longer is None:
        return None
    factors = []
    for by_area in (table[shorter], table[longer]):
        if area_km2 > max(by_area):
            return None
        areas, values = np.array(sorted(by_area.items())).T
        within = np.interp(math.log(area_km2), np.log(areas), values)
        factors.append(1 - (1 - within) * min(area_km2 / areas[0], 1))
    return float(np.interp(math.log(duration_min), np.log([shorter, longer]), factors))
