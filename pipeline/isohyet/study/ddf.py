"""A place's design depths, at and between the mapped return periods and durations.

Between two return periods a depth lies on the straight line that joins them on Gumbel paper.
Between two durations it lies on the straight line on log-log paper. Nothing is extrapolated.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.durations import ANY_24_HOURS, LONGEST_DAYS, ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN
from isohyet.stats.design import hyetograph
from isohyet.stats.frequency.risk import risk
from isohyet.stats.frequency.samples import gumbel_variate
from isohyet.stats.idf.equation import IdfEquation, fit_idf_equation
from isohyet.stats.idf.observation_days import sliding_factor

# Depths are shown to 0.1 mm, and a shown depth must give its own return period back.
_ROUNDING_MM = 0.051

_SHORTEST_STEP_MIN = 5  # that storms.durations_min takes


@dataclass(frozen=True)
class Depth:
    """A design depth and its 90 % limits.

    Parameters
    ----------
    duration, return_period
        What the depth is for; the return period is in years.

    Examples
    --------
    >>> round(isohyet.Depth(isohyet.Duration("1d"), 100, 150, 130, 175).risk(50), 3)
    0.395
    """

    duration: Duration
    return_period: float
    depth_mm: float
    lower_mm: float
    upper_mm: float

    @property
    def intensity_mm_h(self) -> float:
        return self.depth_mm * 60 / self.duration.minutes

    def risk(self, life_years: float) -> float:
        """The chance of at least one exceedance in a design life: 1 − (1 − 1/T)ⁿ."""
        if not 0 < life_years < np.inf:
            raise InputError("study.not_a_life", years=life_years)
        return risk(self.return_period, life_years)


@dataclass(frozen=True)
class Rarity:
    """The return period of a given depth, with its 90 % limits.

    Each is ``-inf`` below the mapped return periods and ``inf`` above them.

    Parameters
    ----------
    lower_years, upper_years
        The confidence interval of ``return_period``.

    Examples
    --------
    >>> isohyet.open_study("outputs/demo").point(-64.19, -31.42).depths.rarity(900).return_period
    inf
    """

    duration: Duration
    depth_mm: float
    return_period: float
    lower_years: float
    upper_years: float


@dataclass(frozen=True)
class Block:
    """One step of a design storm.

    Parameters
    ----------
    start_min, end_min
        Minutes from the start of the storm.

    Examples
    --------
    >>> isohyet.open_study("outputs/demo").point(-64.19, -31.42).depths.storm(10, "3h")[0].end_min
    5.0
    """

    start_min: float
    end_min: float
    depth_mm: float


class DepthTable:
    """Depth, duration and frequency at one place.

    Parameters
    ----------
    mapped
        The depths that the study maps.
    interval_factor
        The depth in any 24 hours over that in one observation day. Several days get less.

    Examples
    --------
    >>> depths = isohyet.open_study("outputs/demo").point(-64.19, -31.42).depths
    >>> round(depths.rarity(depths.depth(20, "2h").depth_mm, "2h").return_period)
    20
    """

    def __init__(self, mapped: Iterable[Depth], interval_factor: float) -> None:
        self.mapped = tuple(sorted(mapped, key=lambda depth: (depth.duration, depth.return_period)))
        self.durations = tuple(dict.fromkeys(depth.duration for depth in self.mapped))
        self.return_periods = tuple(sorted({depth.return_period for depth in self.mapped}))
        self._variates = gumbel_variate(1 / np.array(self.return_periods))
        self._interval_factor = interval_factor
        self._known: dict[Duration, FloatArray] = {}

    def depth(self, return_period: float, duration: str = ONE_DAY) -> Depth:
        """The depth for any return period and duration within the mapped ones."""
        duration = Duration(duration)
        shortest, longest = self.return_periods[0], self.return_periods[-1]
        if not shortest <= return_period <= longest:
            code = "period_not_mapped" if 1 < return_period < np.inf else "not_a_period"
            raise InputError(
                f"study.{code}", shortest=shortest, longest=longest, years=return_period
            )
        variate = gumbel_variate(1 / np.array(return_period))
        depth_mm, lower_mm, upper_mm = (
            float(np.interp(variate, self._variates, curve)) for curve in self._curves(duration)
        )
        years = int(return_period) if return_period == int(return_period) else return_period
        return Depth(duration, years, depth_mm, lower_mm, upper_mm)

    def rarity(self, depth_mm: float, duration: str = ONE_DAY) -> Rarity:
        """The return period of a depth: the inverse of ``depth``."""
        if not 0 <= depth_mm < np.inf:
            raise InputError("study.not_a_depth", depth_mm=depth_mm)
        duration = Duration(duration)
        # The curve of upper limits reaches the depth soonest, so it gives the shortest period.
        best, longest, shortest = (self._years(depth_mm, curve) for curve in self._curves(duration))
        return Rarity(duration, depth_mm, best, shortest, longest)

    def storm(self, return_period: float, duration: str, step: str | None = None) -> list[Block]:
        """An alternating-block storm with its peak in the middle. ``Site.storm`` has the others."""
        duration = Duration(duration)
        count = self.storm_steps(duration, step)
        if not duration.is_sliding:
            raise InputError("study.storm_in_days", hours=duration.sliding)

        def depth_mm(window: Duration) -> float:
            return self.depth(return_period, window).depth_mm

        rain_mm = rain_from_curve(
            depth_mm, duration, count, "blocks", 0.5, self.durations[0].minutes
        )
        return blocks_of(rain_mm, duration)

    def storm_steps(self, duration: Duration, step: str | None) -> int:
        """The number of steps. By default a step is the shortest mapped duration that fits."""
        windows = self._windows()
        if windows[0].minutes >= DAY_MIN and duration.minutes <= DAY_MIN:
            raise InputError("study.storm_needs_recorders")
        self._curves(duration)  # an unmapped duration is refused under its own name
        fitting = (window for window in windows if duration.minutes % window.minutes == 0)
        shorter = (window for window in fitting if window.minutes < duration.minutes)
        step_min = (Duration(step) if step else next(shorter, windows[0])).minutes
        if step_min < _SHORTEST_STEP_MIN:
            raise InputError(
                "study.step_too_short", least_min=_SHORTEST_STEP_MIN, shortest=windows[0]
            )
        self._curves(Duration.of_minutes(step_min))
        count = round(duration.minutes / step_min)
        if not np.isclose(count * step_min, duration.minutes):
            raise InputError("study.uneven_steps", duration=duration, step_min=step_min)
        return count

    def idf_curves(self) -> dict[float, list[Depth]]:
        """For each mapped return period, the depths and so the intensities of sliding durations."""
        columns = {window: self._curves(window).T.tolist() for window in self._windows()}
        return {
            years: [Depth(window, years, *depths_mm[k]) for window, depths_mm in columns.items()]
            for k, years in enumerate(self.return_periods)
        }

    def idf_equation(self) -> IdfEquation | None:
        """The equation fitted to the mapped depths as they are shown, to 0.1 mm.

        It spans the durations up to 24 hours or, where none is shorter, those from 24 hours on.
        A study of one day alone has none.
        """
        windows = self._windows()
        if windows[0] < ANY_24_HOURS:
            windows = [window for window in windows if window <= ANY_24_HOURS]
        depths_mm = np.rint(10 * np.array([self._curves(window)[0] for window in windows])) / 10
        if len(windows) < 2 or not depths_mm.all():
            return None
        minutes = np.array([window.minutes for window in windows], dtype=float)
        periods = np.array(self.return_periods, dtype=float)
        return fit_idf_equation(minutes, periods, 60 * depths_mm / minutes[:, None])

    def _windows(self) -> list[Duration]:
        """The sliding durations that can be had without interpolating."""
        return sorted({mapped.sliding for mapped in self.durations} | {ANY_24_HOURS})

    def _curves(self, duration: Duration) -> FloatArray:
        """Rows of depths, lower limits and upper limits; a column for each return period."""
        if duration not in self._known:
            self._known[duration] = self._work_out(duration)
        return self._known[duration]

    def _work_out(self, duration: Duration) -> FloatArray:
        if duration in self.durations:
            depths = [depth for depth in self.mapped if depth.duration == duration]
            return np.array([(d.depth_mm, d.lower_mm, d.upper_mm) for d in depths]).T
        days = duration.minutes / DAY_MIN
        if days.is_integer() and (counted := Duration.of_days(int(days))) in self.durations:
            return sliding_factor(days, self._interval_factor) * self._curves(counted)
        if not duration.is_sliding and ONE_DAY < duration < self._windows()[-1]:
            between_mm = self._curves(duration.sliding) / sliding_factor(
                days, self._interval_factor
            )
            # Any 24·n hours lie within n + 1 observation days.
            return np.maximum(between_mm, self._curves(Duration.of_days(int(days) - 1).sliding))
        length_min, windows = duration.minutes, self._windows()
        shorter = [window for window in windows if window.minutes < length_min]
        longer = [window for window in windows if window.minutes > length_min]
        if not longer:
            code = "study.days_not_mapped" if days <= LONGEST_DAYS else "study.too_long"
            raise InputError(code, longest=windows[-1], duration=duration, days=math.ceil(days))
        if not shorter and windows[0].minutes >= DAY_MIN:
            raise InputError("study.rain_needs_recorders", duration=duration)
        if not shorter:
            raise InputError(
                "study.too_short", shortest=windows[0], duration=duration, minutes=length_min
            )
        below, above = shorter[-1], longer[0]
        share = np.log(length_min / below.minutes) / np.log(above.minutes / below.minutes)
        return np.asarray(self._curves(below) ** (1 - share) * self._curves(above) ** share)

    def _years(self, depth_mm: float, curve_mm: FloatArray) -> float:
        if not curve_mm[0] - _ROUNDING_MM <= depth_mm <= curve_mm[-1] + _ROUNDING_MM:
            return -np.inf if depth_mm < curve_mm[0] else np.inf
        variate = np.interp(depth_mm, np.maximum.accumulate(curve_mm), self._variates)
        years = -1 / np.expm1(-np.exp(-variate))
        return float(np.clip(years, self.return_periods[0], self.return_periods[-1]))


class ScaledDepths(DepthTable):
    """Another table, times three factors for each duration: of its depths and of their limits."""

    def __init__(self, table: DepthTable, factors: Callable[[Duration], Sequence[float]]) -> None:
        super().__init__(table.mapped, table._interval_factor)
        self._table, self._factors = table, factors
        self.mapped = tuple(self.depth(each.return_period, each.duration) for each in self.mapped)

    def _work_out(self, duration: Duration) -> FloatArray:
        return np.asarray(self._table._curves(duration) * np.c_[list(self._factors(duration))])


def blocks_of(rain_mm: FloatArray, duration: Duration) -> list[Block]:
    """The rain of equal steps, with their times."""
    step_min = duration.minutes / len(rain_mm)
    return [Block(k * step_min, (k + 1) * step_min, mm) for k, mm in enumerate(rain_mm.tolist())]


def rain_from_curve(
    depth_mm: Callable[[Duration], float],
    duration: Duration,
    steps: int,
    shape: str,
    peak: float,
    shortest_min: float,
) -> FloatArray:
    """Each step of a storm of ``blocks`` or ``chicago``, from the depth of any window."""
    # A storm of observation days has the shape of as many sliding hours, and its own total.
    whole_mm = depth_mm(duration.sliding)
    scale = depth_mm(duration) / whole_mm if whole_mm else 0.0

    def window_mm(minutes: float) -> float:
        """The intensity is constant under the shortest mapped duration."""
        known = Duration.of_minutes(min(max(minutes, shortest_min), duration.minutes))
        return scale * depth_mm(known) * min(minutes / shortest_min, 1)

    if shape == "chicago":
        return hyetograph.chicago(window_mm, duration.minutes, steps, peak)
    totals_mm = [window_mm(duration.minutes * (k + 1) / steps) for k in range(steps)]
    # A rate of warming that falls with the duration can lift a shorter depth over a longer one.
    return hyetograph.alternating_blocks(np.minimum.accumulate(totals_mm[::-1])[::-1], peak)
