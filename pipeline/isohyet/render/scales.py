"""Round classes and their colours, shared by the maps, the atlas and the GIS styles."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from isohyet.core.arrays import FloatArray
from isohyet.study.layers import Layer

RELIABILITY_COLOURS = ("#eef0ec", "#e69f00", "#56b4e9", "#7a3e8e", "#009e73")
"""For the codes 0 to 3. They differ in lightness as well as in hue."""

# ColorBrewer's sequential ramps darken steadily, so they survive colour blindness and photocopies.
_RAMPS = {"rain": "YlGnBu", "pmp": "BuPu", "ratio": "YlGn", "parameter": "Purples", "sd": "YlOrBr"}
_RAMP_ENDS = (0.04, 0.82)  # short of the darkest shades, on which gauges and lines would be lost
_MOST_CLASSES = 9
_MOST_LEVELS = 40
_TAIL_PERCENT = 0.5  # a few extreme cells must not use up the classes


@dataclass(frozen=True)
class Scale:
    """Classes of equal, round width; the first and last stretch to the extreme values.

    A value has the colour ``colours[np.searchsorted(breaks, value)]``.
    """

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    step: float
    lowest: float
    highest: float

    def levels(self) -> tuple[float, ...]:
        """Where to draw isohyets: the breaks, carried on through the outer classes."""
        levels = _multiples(self.step, self.lowest, self.highest)
        return levels if len(levels) <= _MOST_LEVELS else self.breaks

    def class_labels(self, unit: str = "") -> list[str]:
        """Such as "≤ 80 mm", "80 – 90 mm" and "> 90 mm"."""
        unit = f" {unit}" if unit not in ("", "1") else ""
        if not self.breaks:
            return [f"{self.highest:.4g}{unit}"]
        ends = [f"{value:g}" for value in self.breaks]
        between = [f"{ends[i]} – {ends[i + 1]}" for i in range(len(ends) - 1)]
        return [label + unit for label in (f"≤ {ends[0]}", *between, f"> {ends[-1]}")]


def layer_scale(layer: Layer, values: FloatArray, companion: str | None = None) -> Scale:
    """The classes of a layer, or of one of its companions, from its values."""
    if layer.kind == "reliability":
        return Scale((0.5, 1.5, 2.5, 3.5), RELIABILITY_COLOURS, 1, 0, 4)
    finite = values[np.isfinite(values)]
    if finite.size == 0:
        finite = np.zeros(1)
    lowest, low, high, highest = np.percentile(finite, [0, _TAIL_PERCENT, 100 - _TAIL_PERCENT, 100])
    if np.isclose(lowest, highest, rtol=1e-5):  # what varies is rounding, not geography
        lowest = low = high = highest
    step = round_step(max((high - low) / _MOST_CLASSES, 1e-3 * abs(high), 1e-6))
    breaks = _multiples(step, low, high)
    colours = _colours(_RAMPS["sd" if companion == "sd" else layer.kind], len(breaks) + 1)
    return Scale(breaks, colours, step, float(lowest), float(highest))


@cache
def _colours(ramp: str, count: int) -> tuple[str, ...]:
    shades = np.linspace(*_RAMP_ENDS, count) if count > 1 else [0.4]
    return tuple(map(to_hex, colormaps[ramp](shades)))


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, 25, 50, 100 … (or 0.5, 0.2 …) that is not below ``least``."""
    power = 10.0 ** math.floor(math.log10(least))
    factors = (1, 2, 2.5, 5, 10) if power >= 10 else (1, 2, 5, 10)
    return next(factor * power for factor in factors if factor * power >= least * (1 - 1e-9))


def _multiples(step: float, low: float, high: float) -> tuple[float, ...]:
    """The multiples of a step strictly between two values."""
    first, last = math.floor(low / step + 1e-6) + 1, math.ceil(high / step - 1e-6) - 1
    count = min(last - first + 1, _MOST_LEVELS + 1)
    return tuple(round((first + index) * step, 10) for index in range(count))
