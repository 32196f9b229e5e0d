"""A GEV for each duration under a day, from recorders' maxima and the map of daily rain.

With m, τ and τ₃ the mean, L-CV and L-skewness, and capitals for those of the daily map:

    ln m(d) = b(d)·ln M + a kriged field
    ln τ(d) = c(d)·ln M + w(d)·ln T + a kriged field
      τ₃(d) = w(d)·T₃ + a regional value

The slopes b and c and the regional L-CV and L-skewness are fitted, and smooth in ln d.
w = √(d / 24 h) is close to the correlation of a year's maximum with its 24-hour maximum.
"""

from dataclasses import dataclass, replace

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.units import DAY_MIN
from isohyet.stats.frequency.distributions import Gev
from isohyet.stats.frequency.dry_years import wet_probability
from isohyet.stats.frequency.lmoment_errors import influences, lmoment_errors
from isohyet.stats.frequency.samples import count, sample_lmoments
from isohyet.stats.idf.ddf import error_correlation, smooth_in_duration
from isohyet.stats.spatial.families import Family, extent_m
from isohyet.stats.spatial.fields import Field, Prediction, SamplingErrors, Sites
from isohyet.stats.spatial.likelihood import Likelihood
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Structure, Variogram

_STATISTICS = ("log_mean", "log_l_cv")
_WETNESS = "daily_log_mean"
_DRIFT = Trend(covariates=(_WETNESS,))

# What is expected before any recorder is seen. It decides only where recorders are few.
_USUAL_SLOPE_POWER = 0.25  # b = (d / 24 h)^0.25: 0.24 at 5 minutes and 0.45 at an hour
_SLOPE_SD = 0.2  # of b and of c, whose usual value is 0
_LEVEL_SD = (0.25, 0.07)  # of the regional ln L-CV and L-skewness about those of a day
_PLACE_SD = (0.15, 0.13)  # of the two fields from place to place, at the shortest durations
_PLACE_SD_POWER = 0.7  # they shrink toward a day, as 1 − (d / 24 h)^0.7
_SKEWNESS_SD = 0.025  # from place to place. Records are too short to show it
_USUAL_RANGE_M = 100e3
_USUAL_NUGGET = 0.25  # of the variance
_USUAL_RECORDERS = 8  # the usual variogram counts as much as so many

_FEWEST_TO_FIT = 5  # recorders, for a variogram and a slope
_L_SKEWNESS_RANGE = (-0.1, 0.45)
_GREATEST_L_CV = 0.6
_LEAST_GROWTH = 0.01  # a depth over the mean
_SKEWNESS_STEP = 0.01  # of a derivative
_NO_INFORMATION = 1e4  # a variance


@dataclass(frozen=True)
class DailyClimate:
    """What the daily map says at some sites. ``variances`` has a row for each statistic."""

    log_mean: FloatArray
    log_l_cv: FloatArray
    l_skewness: FloatArray
    variances: FloatArray
    dry_share: FloatArray | float = 0.0  # of the years; the statistics are those of the others


@dataclass(frozen=True)
class DriftedField:
    """A statistic of one duration: a slope on the daily ln M, and a field of what that leaves."""

    field: Field
    variogram: Variogram
    slope: float
    slope_variance: float
    shared_variance: float  # of an error common to the recorders, which kriging does not see

    def at(
        self, kriged: Prediction, wetness: FloatArray, wetness_variance: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The statistic and its variance, where ln M is ``wetness`` above the recorders' mean."""
        drift_variance = self.slope**2 * wetness_variance + self.slope_variance * wetness**2
        variance = kriged.variance + drift_variance + self.shared_variance
        return kriged.value + self.slope * wetness, variance


@dataclass(frozen=True)
class DurationGev:
    """One duration's model."""

    duration_min: float
    statistics: tuple[DriftedField, DriftedField]  # ln m, and ln τ − w·ln T
    centre: float  # the recorders' mean ln M
    skewness: float  # τ₃ − w·T₃
    skewness_variance: float

    def log_depths(
        self, kriged: list[Prediction], daily: DailyClimate, return_periods: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """ln(depth in mm) and its variance, return periods by sites.

        An uncertain mean adds more exceedances where it errs low than it saves where it errs
        high. So its variance v widens the L-CV to √(τ² + v/π), as it would a lognormal's.
        """
        wetness, tie = daily.log_mean - self.centre, _tie(self.duration_min)
        (log_mean, mean_variance), (log_l_cv, l_cv_variance) = (
            statistic.at(prediction, wetness, daily.variances[0])
            for statistic, prediction in zip(self.statistics, kriged, strict=True)
        )
        l_cv_sd = np.sqrt(l_cv_variance + tie**2 * daily.variances[1])
        t3_sd = np.sqrt(self.skewness_variance + tie**2 * daily.variances[2])
        l_cv = np.sqrt(np.exp(2 * (log_l_cv + tie * daily.log_l_cv)) + mean_variance / np.pi)
        l_cv = np.minimum(l_cv, _GREATEST_L_CV)
        t3 = np.clip(self.skewness + tie * daily.l_skewness, *_L_SKEWNESS_RANGE)

        probabilities = wet_probability(1 - 1 / return_periods[:, None], daily.dry_share)
        growth, skewer = (
            np.maximum(Gev.from_lmoments(1.0, l_cv, t).quantile(probabilities), _LEAST_GROWTH)
            for t in (t3, t3 + _SKEWNESS_STEP)
        )
        by_l_cv = l_cv_sd * (1 - 1 / growth)
        by_skewness = t3_sd * np.log(skewer / growth) / _SKEWNESS_STEP
        return log_mean + np.log(growth), mean_variance + by_l_cv**2 + by_skewness**2


def fit_gevs(
    knots_min: FloatArray, maxima_mm: FloatArray, points_m: FloatArray, daily: DailyClimate
) -> list[DurationGev]:
    """The model of each duration, from maxima (durations × recorders × years; NaN if missing)."""
    records = [_Records.of(*pair, daily) for pair in zip(knots_min, maxima_mm, strict=True)]
    levels = np.array([r.levels for r in records]).T
    level_variances = np.array([r.level_variances for r in records]).T
    l_cv, _ = smooth_in_duration(knots_min, levels[1], level_variances[1], _LEVEL_SD[0])
    t3, t3_variances = smooth_in_duration(knots_min, levels[2], level_variances[2], _LEVEL_SD[1])

    centre = float(daily.log_mean.mean())
    sites = Sites(points_m, {_WETNESS: daily.log_mean - centre})
    usual_slopes, nothing = (knots_min / DAY_MIN) ** _USUAL_SLOPE_POWER, np.zeros(len(knots_min))
    means = _fit_statistic(0, records, sites, usual_slopes, shifts=nothing)
    l_cvs = _fit_statistic(1, records, sites, nothing, shifts=l_cv - levels[1])
    return [
        DurationGev(
            r.duration_min,
            (means[j], l_cvs[j]),
            centre,
            float(t3[j] + (1 - _tie(r.duration_min)) * r.daily_levels[2]),
            float(t3_variances[j] + _SKEWNESS_SD**2),
        )
        for j, r in enumerate(records)
    ]


def _fit_statistic(
    k: int, records: list["_Records"], sites: Sites, usual_slopes: FloatArray, shifts: FloatArray
) -> list[DriftedField]:
    """The k-th statistic at every duration. ``shifts`` move its regional means onto a curve."""
    knots_min = np.array([r.duration_min for r in records])
    fields = [r.field(k, sites) for r in records]
    usual_sds = _PLACE_SD[k] * (1 - (knots_min / DAY_MIN) ** _PLACE_SD_POWER)
    variograms, found, doubts = zip(*map(_fit_field, fields, usual_sds), strict=True)
    departures, variances = smooth_in_duration(
        knots_min, np.array(found) - usual_slopes, np.array(doubts), _SLOPE_SD
    )
    fitted: list[DriftedField] = []
    for j in reversed(range(len(records))):
        slope, field = usual_slopes[j] + departures[j], fields[j]
        values = field.values + shifts[j] - slope * field.sites.covariates[_WETNESS]
        field, shared = replace(field, values=values), records[j].storm_variances[k]
        if fitted:
            step = 1 - error_correlation(knots_min[j : j + 2])[0, 1]
            field, doubt = _completed(field, fitted[-1].field, step * usual_sds[j] ** 2)
            shared += doubt
        fitted.append(DriftedField(field, variograms[j], slope, variances[j], shared))
    return fitted[::-1]


def _completed(field: Field, longer: Field, step_variance: float) -> tuple[Field, float]:
    """With the recorders that have only the next longer duration, and the error that they share.

    Each takes its value there, plus the mean step between the two durations at those that have
    both. Otherwise a curve would jump where the many hourly recorders end.
    """
    _, own, other = np.intersect1d(field.gauges, longer.gauges, return_indices=True)
    added = longer.take(~np.isin(longer.gauges, field.gauges))
    if not (len(own) and len(added)):
        return field, 0.0
    weights = 1 / field.error_variance[own]
    step = np.average(field.values[own] - longer.values[other], weights=weights)
    whole = Field(
        field.name,
        np.r_[field.gauges, added.gauges],
        field.sites.followed_by(added.sites),
        np.r_[field.values, added.values + step],
        SamplingErrors(np.r_[field.error_variance, added.error_variance + step_variance]),
    )
    return whole, (step_variance + np.median(field.error_variance)) / len(own) * len(added) / len(
        whole
    )


def _tie(duration_min: float) -> float:
    return float(np.sqrt(duration_min / DAY_MIN))


@dataclass(frozen=True)
class _Records:
    """The three statistics at the recorders of one duration, and their regional means."""

    duration_min: float
    rows: IntArray
    values: FloatArray  # statistics by recorders, freed of small-sample bias and of w·ln T
    variances: FloatArray
    daily_levels: FloatArray  # the daily map's means over these recorders
    levels: FloatArray  # the recorders' means less those
    level_variances: FloatArray
    storm_variances: FloatArray  # the part of them that is due to sharing storms

    @classmethod
    def of(cls, duration_min: float, maxima_mm: FloatArray, daily: DailyClimate) -> "_Records":
        rows = np.flatnonzero(count(maxima_mm))
        maxima_mm = maxima_mm[rows]
        sample, years = sample_lmoments(maxima_mm), count(maxima_mm)
        raw = np.array([np.log(sample.l1), np.log(sample.l2 / sample.l1), sample.t3])
        values, shares = raw, years / years.sum()
        for _ in range(3):  # the bias grows with the skewness that it hides
            _, log_l_cv, t3 = np.outer(values @ shares, np.ones(len(rows)))
            bias, covariance = lmoment_errors(np.exp(log_l_cv), t3, years)
            values = raw - bias.T
        variances = np.einsum("nkk->kn", covariance)
        # A year's influences are summed over the recorders before they are squared.
        influence = influences(maxima_mm)
        influence -= np.nanmean(influence, axis=2, keepdims=True)
        together = (np.nansum(influence, axis=1) ** 2).sum(axis=1)
        sharing = np.maximum(together / np.nansum(influence**2, axis=(1, 2)), 1)
        apart = variances @ shares**2
        day = np.array([daily.log_mean, daily.log_l_cv, daily.l_skewness])[:, rows]
        levels = (values - day) @ shares
        values[1] -= _tie(duration_min) * day[1]
        return cls(
            float(duration_min),
            rows,
            values,
            variances,
            day @ shares,
            levels,
            apart * sharing,
            apart * (sharing - 1),
        )

    def field(self, k: int, sites: Sites) -> Field:
        name, errors = f"{_STATISTICS[k]}_{self.duration_min:g}min", self.variances[k]
        return Field(name, self.rows, sites.take(self.rows), self.values[k], SamplingErrors(errors))


def _fit_field(field: Field, usual_sd: float) -> tuple[Variogram, float, float]:
    """The variogram about the drift; and the drift's slope, with its variance.

    The variogram is a mean of the one that REML finds and the usual one, so that a few recorders
    that happen to agree do not make the map certain.
    """
    nugget = _USUAL_NUGGET * usual_sd**2
    usual = Structure("exponential", usual_sd**2 - nugget, _USUAL_RANGE_M)
    extent = extent_m(field.sites.points_m)
    if len(field) < _FEWEST_TO_FIT or not extent:
        return Variogram(nugget, (usual,)), 0.0, _NO_INFORMATION
    trend = _DRIFT if _DRIFT.can_be_fitted(field.sites) else Trend()
    likelihood = Likelihood(field)
    fitted = likelihood.maximise(Family("exponential", extent), trend)[0].variogram
    freedom = len(field) - trend.terms
    share, (own,) = freedom / (freedom + _USUAL_RECORDERS), fitted.structures
    variogram = Variogram(
        share * fitted.nugget + (1 - share) * nugget,
        (replace(own, sill=share * own.sill), replace(usual, sill=(1 - share) * usual.sill)),
    )
    if trend != _DRIFT:
        return variogram, 0.0, _NO_INFORMATION
    fit = likelihood.fit_drift(variogram, trend)
    spread = field.sites.covariates[_WETNESS].std()
    variance = min(np.linalg.inv(fit.information)[1, 1] / spread**2, _NO_INFORMATION)
    return variogram, float(fit.coefficients[1] / spread), float(variance)
