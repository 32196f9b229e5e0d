"""Short durations by a GEV for each, whose mean and L-CV are kriged from the recorders."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.mapping.covariance import Candidate
from isohyet.mapping.daily_map import DailyDepths
from isohyet.mapping.duration_model import ByDuration
from isohyet.mapping.estimates import from_logs
from isohyet.mapping.lmoments import DRY_SHARE, FIELDS
from isohyet.mapping.recipe import Predictions
from isohyet.mapping.subdaily.knots import through_knots
from isohyet.mapping.subdaily.recorder_model import RecorderModel, recorded_maxima
from isohyet.stats.frequency.samples import count, sample_lmoments
from isohyet.stats.idf.ddf import knots_from
from isohyet.stats.idf.gev import DailyClimate, DriftedField, DurationGev, fit_gevs
from isohyet.stats.spatial.fields import Field
from isohyet.stats.spatial.kriging import Model


@dataclass(frozen=True)
class GevModel(RecorderModel):
    name = "gev"

    def fields(self) -> list[Field]:
        rows = np.flatnonzero(self.available)
        return [replace(s.field, gauges=rows[s.field.gauges]) for s in self._statistics]

    def candidates(self, field: Field) -> list[Candidate]:
        (variogram,) = (s.variogram for s in self._statistics if s.field.name == field.name)
        return [Candidate("exponential", Model(variogram), np.nan)]

    def rain(self, predictions: Predictions, at: DailyDepths) -> ByDuration:
        periods, daily = np.array(self.config.frequency.return_periods, dtype=float), _climate(at)
        at_knots = {}
        for gev in self._gevs:
            kriged = [predictions[statistic.field.name] for statistic in gev.statistics]
            found = gev.log_depths(kriged, daily, periods)
            at_knots[Duration.of_minutes(gev.duration_min)] = list(map(from_logs, *found))
        return through_knots(self, at_knots, at)

    @property
    def _statistics(self) -> list[DriftedField]:
        return [statistic for gev in self._gevs for statistic in gev.statistics]

    @cached_property
    def _gevs(self) -> list[DurationGev]:
        rows = np.flatnonzero(self.available)
        recorders, sites = [self.recorders[row] for row in rows], self.sites.take(rows)
        knots_min = knots_from(r.maxima.durations_min for r in recorders if r.maxima)
        maxima_mm = np.array([recorded_maxima(recorders, knot) for knot in knots_min])
        with np.errstate(all="ignore"):
            varies = sample_lmoments(maxima_mm).l2 > 1e-6
        maxima_mm[(count(maxima_mm) < self.config.storms.min_years) | ~varies] = np.nan
        if not (known := np.isfinite(maxima_mm).any(axis=(1, 2))).any():
            raise InputError("storms.no_gev", needed=self.config.storms.min_years)
        daily = _climate(self.daily.at(sites))
        # Beyond the gauges' reach the map is a guess, and a recorder's own days tell more.
        own = np.array([r.log_mean + r.log_sd**2 / 2 for r in recorders])
        is_far = np.array([r.daily_from == "recorder" for r in recorders])
        daily = replace(daily, log_mean=np.where(is_far, own, daily.log_mean))
        inputs = knots_min[known], maxima_mm[known], sites.points_m, daily
        return self.daily.recipe.recall(fit_gevs, *inputs)


def _climate(at: DailyDepths) -> DailyClimate:
    mean, l_cv, skewness = found = [at.predictions[name] for name in FIELDS]
    variances, dry = np.array([p.variance for p in found]), at.predictions.get(DRY_SHARE)
    return DailyClimate(mean.value, l_cv.value, skewness.value, variances, dry.value if dry else 0)
