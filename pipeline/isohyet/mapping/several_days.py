"""Several days, as ratios to the one-day map.

A gauge's n-day and one-day maxima come mostly from the same storms, so their ratio is far better
known than either. It needs no screening of its own, and gauges with one-day maxima alone still
inform every duration. With G a growth curve of the configured distribution,

    depth(n, T) = depth(1 day, T) · mean ratio(n) · G(T; L-CV(n), L-skewness(n)) / G(T; one day's)

Each duration has the region's own mean ratio, and a shape that is smooth in ln n. Three fields
carry the local departures from these, however many durations are mapped.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN
from isohyet.mapping.at_site import hershfield_factor
from isohyet.mapping.daily_map import DailyDepths, DailyMap
from isohyet.mapping.duration_model import ByDuration, DurationModel
from isohyet.mapping.estimates import Estimate
from isohyet.mapping.recipe import Predictions, wetness_field
from isohyet.stats.frequency.distributions import DISTRIBUTIONS, Gev
from isohyet.stats.frequency.lmoment_errors import influences, lmoment_errors
from isohyet.stats.frequency.samples import count, sample_lmoments, varies
from isohyet.stats.spatial.fields import Field

_MEAN, _L_CV = 0, 1  # of the three statistics: ln mean, ln L-CV and L-skewness
_FIELD_NAMES = {_MEAN: "log_mean_ratio", _L_CV: "log_l_cv_ratio"}
_FEWEST_KRIGED = 15  # gauges; with fewer, the region's ratio serves everywhere
_LEAST_SPREAD = 1e-3  # of a log ratio among gauges; less is the rounding of the records
_LEAST_GROWTH = 0.01  # some distributions dip below zero just above one year
_L_CV_STEP = 0.02  # in its logarithm, for slopes
_PMP_L_SKEWNESS = (-0.1, 0.45)  # beyond these a GEV has no finite variance, or too tight a bound


@dataclass(frozen=True)
class _Pairs:
    """One duration against one day, in the wet years that have both."""

    rows: IntArray
    years: IntArray
    one_day: FloatArray  # the region's three statistics, its L-kurtosis and its fifth ratio
    changes: FloatArray  # from one day to this duration: the three statistics by gauges
    influence: FloatArray  # of each year on those changes

    @property
    def regional(self) -> FloatArray:
        return np.asarray(np.average(self.changes, axis=1, weights=self.years))

    def sampling_variance(self, statistic: int) -> FloatArray:
        """One variance a year for all gauges, since a record's own is too noisy to weigh it by."""
        yearly = np.average(np.nanvar(self.influence[statistic], axis=1), weights=self.years)
        return np.asarray(yearly / (self.years - 1))


def _pair(rows: IntArray, one_day_mm: FloatArray, longer_mm: FloatArray) -> _Pairs:
    years, statistics, higher = count(longer_mm), [], []
    for maxima_mm in (one_day_mm, longer_mm):
        sample = sample_lmoments(maxima_mm)
        values = raw = np.array([np.log(sample.l1), np.log(sample.l2 / sample.l1), sample.t3])
        for _ in range(2):  # the small-sample bias is that of the region's corrected shape
            _, log_l_cv, t3 = np.average(values, axis=1, weights=years)[:, None] + 0 * years
            values = raw - lmoment_errors(np.exp(log_l_cv), t3, years)[0].T
        statistics.append(values)
        higher.append(sample[3:])
    one_day = np.average(np.vstack([statistics[0], higher[0]]), axis=1, weights=years)
    influence = influences(longer_mm) - influences(one_day_mm)
    return _Pairs(rows, years, one_day, statistics[1] - statistics[0], influence)


@dataclass(frozen=True)
class SeveralDays(DurationModel):
    """The durations of ``frequency.durations_days`` beyond one day, under either method."""

    def fields(self) -> list[Field]:
        fields = []
        for statistic in _FIELD_NAMES:
            for duration in self._anchors(statistic):
                pairs = self._pairs[duration]
                values, sites = pairs.changes[statistic], self.sites.take(pairs.rows)
                if len(values) < _FEWEST_KRIGED or values.std() < _LEAST_SPREAD:
                    continue
                variance, influence = pairs.sampling_variance(statistic), pairs.influence[statistic]
                errors = self.daily.recipe.sampling_errors(pairs.rows, variance, influence)
                name = f"{_FIELD_NAMES[statistic]}_{duration}"
                field = Field(name, pairs.rows, sites, values, errors, is_log=True)
                fields.append(replace(field, is_shape=statistic == _L_CV))
        return fields

    def rain(self, predictions: Predictions, at: DailyDepths) -> ByDuration:
        return {
            duration: [
                one_day.times_uncertain(*ratio)
                for one_day, *ratio in zip(at.rain, log_ratios[:-1], variances[:-1], strict=True)
            ]
            for duration in self.durations
            for log_ratios, variances in [self._log_ratios(duration, predictions)]
        }

    def pmp(self, predictions: Predictions, one_day: Estimate) -> dict[Duration, Estimate]:
        ratios = {duration: self._log_ratios(duration, predictions) for duration in self.durations}
        return {
            duration: one_day.times_uncertain(log_ratios[-1], variances[-1])
            for duration, (log_ratios, variances) in ratios.items()
        }

    def _log_ratios(
        self, duration: Duration, predictions: Predictions
    ) -> tuple[FloatArray, FloatArray]:
        """ln(n-day over one-day depth) and its variance: a row a return period, then the PMP's."""
        mean, mean_sd = self._local(_MEAN, duration, predictions)
        l_cv, l_cv_sd = self._local(_L_CV, duration, predictions)
        t3, one_day = self._regional[duration][2], self._pairs[duration].one_day
        growth = self._log_growth(one_day, l_cv, t3)
        slope = (self._log_growth(one_day, l_cv + _L_CV_STEP, t3) - growth) / _L_CV_STEP
        log_ratios = mean + growth - self._log_growth(one_day, np.zeros(1), 0)
        return log_ratios, mean_sd**2 + (slope * l_cv_sd) ** 2

    def _log_growth(
        self, one_day: FloatArray, l_cv_change: FloatArray, t3_change: float
    ) -> FloatArray:
        """ln(depth / mean) by return period, and then for the PMP, once the shape has changed."""
        settings = self.config.frequency
        log_mean, log_l_cv, t3, t4, t5 = one_day
        l_cv = np.exp(log_l_cv + l_cv_change)
        moments = np.ones_like(l_cv), l_cv, np.full_like(l_cv, t3 + t3_change)
        curve = DISTRIBUTIONS[settings.distribution].from_lmoments(*moments, t4, t5)
        if not curve.valid.all():
            facts = {"distribution": settings.distribution, "count": int((~curve.valid).sum())}
            raise InputError("mapping.no_distribution", **facts)
        growth = curve.quantile(1 - 1 / np.array(settings.return_periods, dtype=float)[:, None])
        # The L-skewness stays one day's: the sd that it gives rests on a tail that no record sees.
        cv = Gev.from_lmoments(1.0, l_cv, np.clip(t3, *_PMP_L_SKEWNESS)).sd()
        # WMO's factor is drawn against the one-day mean, so every duration takes that one's.
        factor = hershfield_factor(np.exp(log_mean) + 0 * cv, np.minimum(cv, 1), self.config)
        return np.asarray(np.log(np.vstack([np.maximum(growth, _LEAST_GROWTH), 1 + factor * cv])))

    def _local(
        self, statistic: int, duration: Duration, predictions: Predictions
    ) -> tuple[FloatArray, FloatArray]:
        """A statistic's change from one day at the sites, and its standard error.

        The departure from the region is zero at one day, kriged at the anchors, and linear in
        ln n between them.
        """
        anchors = self._anchors(statistic)
        knots = [0, *map(_log_days, anchors)]
        value, sd = np.full(1, self._regional[duration][statistic]), np.zeros(1)
        for anchor, unit in zip(anchors, np.eye(len(knots))[1:], strict=True):
            share, pairs = np.interp(_log_days(duration), knots, unit), self._pairs[anchor]
            if kriged := predictions.get(f"{_FIELD_NAMES[statistic]}_{anchor}"):
                value = value + share * (kriged.value - pairs.regional[statistic])
                sd = sd + share * np.sqrt(kriged.variance)
            else:  # any place may differ from the few gauges as much as one of them may
                spread = max(pairs.changes[statistic].var(), *pairs.sampling_variance(statistic))
                sd = sd + share * np.sqrt(spread)
        return value, sd

    def _anchors(self, statistic: int) -> list[Duration]:
        """Where a statistic is kriged: the longest duration, and for the mean one half-way too."""
        longest = self.durations[-1]
        middle = min(self.durations, key=lambda d: abs(_log_days(d) - _log_days(longest) / 2))
        return sorted({middle, longest}) if statistic == _MEAN else [longest]

    @cached_property
    def _regional(self) -> dict[Duration, FloatArray]:
        """The region's changes from one day. Those of the shape follow a·ln n + b·(ln n)²."""
        changes = np.array([self._pairs[duration].regional for duration in self.durations])
        log_days = np.array([_log_days(duration) for duration in self.durations])
        terms = np.column_stack([log_days, log_days**2])
        changes[:, 1:] = terms @ np.linalg.lstsq(terms, changes[:, 1:])[0]
        return dict(zip(self.durations, changes, strict=True))

    @cached_property
    def _pairs(self) -> dict[Duration, _Pairs]:
        """Only gauges that are in the one-day map count, so its screening serves all durations."""
        rows, needed = wetness_field(self.daily.fields).gauges, self.config.frequency.min_years
        rows, found = rows[self.available[rows]], {}
        for duration in self.durations:
            both_mm = np.array([self.daily.recipe.network.maxima_mm, self.maxima_mm[duration]])
            both_mm = np.where((both_mm > 0).all(axis=0), both_mm, np.nan)[:, rows]
            usable = (count(both_mm[0]) >= needed) & varies(both_mm).all(axis=0)
            if not usable.any():
                raise InputError("mapping.no_days", days=duration.minutes / DAY_MIN, needed=needed)
            found[duration] = _pair(rows[usable], *both_mm[:, usable])
        return found

    def gauge_counts(self) -> dict[Duration, int]:
        """How many gauges give each duration's ratio."""
        return {duration: len(pairs.rows) for duration, pairs in self._pairs.items()}


def several_days(daily: DailyMap) -> SeveralDays | None:
    """The model of the config's durations beyond one day, if it has any."""
    recipe = daily.recipe
    if not (durations := recipe.config.frequency.durations[1:]):
        return None
    maxima_mm = {duration: recipe.network.of(duration).maxima_mm for duration in durations}
    return SeveralDays(daily, durations, recipe.sites, maxima_mm, recipe.available)


def _log_days(duration: Duration) -> float:
    return float(np.log(duration.minutes / DAY_MIN))
