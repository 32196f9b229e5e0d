"""The axes of a chart: their reach, their scale and their round ticks."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from isohyet.core.arrays import FloatArray
from isohyet.render.report.text import Text, joined, number
from isohyet.render.scales import round_step
from isohyet.stats.frequency.samples import gumbel_variate

_MARGIN = 0.04
_LEAST_GAP = 0.08  # between ticks, as a share of the axis
_DIGIT_WIDTH = 0.023  # on the narrowest chart, that of the site sheet
_YEARS = (2, 10, 100, 1000, 10_000, 5, 50, 500, 25, 1.1, 200, 1.01)  # the most wanted first


@dataclass(frozen=True)
class Axis:
    """``ticks`` are values with their labels. ``scale`` makes values evenly spaced."""

    label: Text
    low: float
    high: float
    ticks: tuple[tuple[float, Text], ...] = ()
    scale: Callable[[FloatArray], FloatArray] = np.asarray

    def share(self, values: ArrayLike) -> FloatArray:
        """How far along the axis values lie, from 0 to 1; not finite where they have no place."""
        with np.errstate(all="ignore"):
            low, high = self.scale(np.array([self.low, self.high], dtype=float))
            return np.asarray((self.scale(np.asarray(values, dtype=float)) - low) / (high - low))


def linear_axis(label: Text, *values: ArrayLike, zero: bool = False) -> Axis:
    """An axis that holds all the finite values, and zero if asked."""
    finite = _finite(*values, [0] if zero else [])
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    flat = math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-12)
    margin = (0.1 * abs(high) or 1) if flat else _MARGIN * (high - low)
    low, high = 0 if zero and low == 0 else low - margin, high + margin
    step = round_step((high - low) / 6)
    ticks = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(label, low, high, tuple((tick, _plain(tick)) for tick in ticks))


def log_axis(label: Text, *values: ArrayLike) -> Axis:
    """A logarithmic axis that holds all the positive values."""
    finite = _finite(*values)
    powers = np.log10(finite[finite > 0]) if (finite > 0).any() else np.zeros(1)
    margin = max(_MARGIN * np.ptp(powers), 0.05)
    first, last = powers.min() - margin, powers.max() + margin
    if last - first < 1:
        ticks = [tick for tick, _ in linear_axis(label, 10**powers).ticks]
    else:
        factors = (1, 2, 5) if last - first < 2.7 else (1,)
        ticks = [f * 10.0**p for p in range(math.floor(first), math.ceil(last)) for f in factors]
    labelled = tuple((tick, _plain(tick)) for tick in ticks if 10**first <= tick <= 10**last)
    return Axis(label, 10**first, 10**last, labelled, np.log)


def return_period_axis(label: Text, *years: ArrayLike) -> Axis:
    """Gumbel paper, marked in years."""

    def scale(values: FloatArray) -> FloatArray:
        return gumbel_variate(1 / values)

    finite = _finite(*years)
    variates = linear_axis(label, scale(finite[finite > 1]))
    low, high = -1 / np.expm1(-np.exp(-np.array([variates.low, variates.high])))
    return marked_at(Axis(label, low, high, scale=scale), _YEARS)


def marked_at(axis: Axis, wanted: Iterable[float]) -> Axis:
    """The axis with as many of these ticks as there is room for, earlier ones first."""
    ticks: list[float] = []
    for tick in wanted:
        digits = np.array([len(f"{other:.8g}{tick:.8g}") for other in ticks]) / 2
        least_gaps = np.maximum(_LEAST_GAP, (digits + 1) * _DIGIT_WIDTH)
        has_room = np.all(np.abs(axis.share(ticks) - axis.share(tick)) > least_gaps)
        if axis.low <= tick <= axis.high and has_room:
            ticks.append(tick)
    return replace(axis, ticks=tuple((tick, _plain(tick)) for tick in sorted(ticks)))


def _finite(*values: ArrayLike) -> FloatArray:
    joined = np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in values])
    return np.asarray(joined[np.isfinite(joined)])


def _plain(value: float) -> Text:
    return joined(["−" if value < 0 else "", number(abs(value), ".8g")], "")
