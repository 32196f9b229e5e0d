"""The default method: krige three L-moment statistics, and build every depth from them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.mapping.at_site import LEAST_DEPTH_MM, hershfield_factor
from isohyet.mapping.estimates import Estimate, from_logs
from isohyet.mapping.recipe import Predictions, Recipe
from isohyet.stats.frequency import dry_years
from isohyet.stats.frequency.distributions import DISTRIBUTIONS, Gev
from isohyet.stats.frequency.distributions.base import HasQuantiles
from isohyet.stats.frequency.expected_probability import expected_probability_factor
from isohyet.stats.frequency.lmoment_errors import influences, lmoment_errors
from isohyet.stats.frequency.regional.kappa import Kappa
from isohyet.stats.frequency.regional.tail import l_kurtosis_excess, regional_h
from isohyet.stats.frequency.samples import count, sample_lmoments
from isohyet.stats.pmp.factors import WMO_PEAK_MM
from isohyet.stats.spatial.fields import Field
from isohyet.stats.spatial.tiles import split
from isohyet.study.layers import LIMIT_Z

FIELDS = _MEAN, _L_CV, _SKEWNESS = "log_mean", "log_l_cv", "l_skewness"
_WHOLE = "whole_"
DRY_SHARE = "dry_share"  # a fourth field, only where some years have no rain

# A gauge's bias and variance are taken at its neighbourhood's L-CV and L-skewness. Its own are
# too noisy, and would give the gauges that caught a big storm the least weight.
_PILOT_GAUGES = 40
# Beyond these a GEV has no finite variance, or an upper bound too tight for rain.
_L_SKEWNESS_RANGE = (-0.1, 0.45)
_LONGEST_SHARE = 0.1  # of the records, which stand for the best that a gauge can tell
_TAIL_BLOCKS = 25
_STEP_RANGE = (1e-4, 0.05)

# From the mean (mm), L-CV and L-skewness to depths (mm), one row a kind of depth.
_Depths = Callable[[FloatArray, FloatArray, FloatArray], FloatArray]


class _Statistics(NamedTuple):
    """One row a gauge."""

    values: FloatArray  # the three fields, freed of their small-sample bias
    covariance: FloatArray  # of their sampling errors
    l_kurtosis_excess: FloatArray


def _held(predictions: Predictions) -> FloatArray:
    values = np.array([predictions[name].value for name in FIELDS])
    values[2] = np.clip(values[2], *_L_SKEWNESS_RANGE)
    return values


def _statistics_of(values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    return np.exp(values[0]), np.exp(values[1]), values[2]


class LMomentRecipe(Recipe):
    kriges_parameters = True

    def rain_fields(self) -> list[Field]:
        fields = self._fields("", self.gauges, self.at_site.maxima_mm, self._statistics)
        return [*fields, self._dry_field()] if self.at_site.dry_share[self.gauges].any() else fields

    def pmp_fields(self) -> list[Field]:
        """The PMP keeps outliers, so where the depths lose them it needs the whole records'."""
        if not self._pmp_prefix:
            return []
        rows = np.union1d(self.gauges, self._pmp_gauges())
        maxima_mm = dry_years.wet_years(self.network.maxima_mm)
        return self._fields(_WHOLE, rows, maxima_mm, self._unbiased(rows, maxima_mm))

    def rain(self, predictions: Predictions) -> list[Estimate]:
        settings = self.config.frequency
        family = DISTRIBUTIONS[settings.distribution]
        probabilities = 1 - 1 / np.array(settings.return_periods, dtype=float)[:, None]
        # Only the Wakeby asks for more than three L-moments; it gets the network's.
        maxima_mm = self.at_site.maxima_mm[self.gauges]
        t4, t5 = np.average(sample_lmoments(maxima_mm)[3:], axis=1, weights=count(maxima_mm))

        def climate(mean_mm: FloatArray, l_cv: FloatArray, t3: FloatArray) -> HasQuantiles:
            if self.tail:
                return Kappa.with_h(mean_mm, mean_mm * l_cv, t3, self.tail[0])
            fitted = family.from_lmoments(mean_mm, mean_mm * l_cv, t3, t4, t5)
            if not fitted.valid.all():
                raise InputError(
                    "mapping.no_distribution",
                    distribution=settings.distribution,
                    count=int((~fitted.valid).sum()),
                )
            return fitted

        dry = predictions.get(DRY_SHARE)
        share = np.maximum(dry.value, 0) if dry else 0.0
        estimates = self._propagate(
            lambda *at: dry_years.quantile_with_dry_years(climate(*at), probabilities, share),
            predictions,
            self._tail_variance(probabilities),
        )
        # The map errs both ways, and its low errors add more exceedances than its high ones take
        # away. The part of the mean's error that even the longest records have is left out.
        best_variance = np.quantile(self._statistics.covariance[:, 0, 0], _LONGEST_SHARE)
        excess = np.array([(estimate.sd_mm / estimate.depth_mm) ** 2 for estimate in estimates])
        excess = np.maximum(excess - np.minimum(predictions[_MEAN].variance, best_variance), 0)
        mapped = climate(*_statistics_of(_held(predictions)))
        if dry:
            margin = LIMIT_Z * np.sqrt(dry.variance)
            least_mm, most_mm = (
                np.maximum(
                    dry_years.quantile_with_dry_years(mapped, probabilities, at), LEAST_DEPTH_MM
                )
                for at in (share + margin, share - margin)
            )
            estimates = list(map(Estimate.widened, estimates, least_mm, most_mm))
        wet = dry_years.wet_probability(probabilities, share)
        factors = expected_probability_factor(mapped, wet, excess)
        return [
            replace(estimate, depth_mm=estimate.depth_mm * factor)
            for estimate, factor in zip(estimates, factors, strict=True)
        ]

    def pmp(self, predictions: Predictions, kept: IntArray) -> tuple[Estimate, Estimate]:
        """PMP = mean · (1 + factor · Cv), the Cv being that of a GEV with the mapped L-moments.

        Hershfield's adjustments mend one short record's statistics; mapped ones need none.
        """
        gauges = np.isin(np.arange(len(self.available)), np.intersect1d(kept, self._pmp_gauges()))
        envelope = self.at_site.envelope(gauges)

        def pmp_mm(mean_mm: FloatArray, l_cv: FloatArray, t3: FloatArray) -> FloatArray:
            cv = Gev.from_lmoments(1.0, l_cv, t3).sd()
            # The synthetic curve is fitted up to Cv = 1, and explodes beyond.
            factors = [
                hershfield_factor(np.minimum(mean_mm, WMO_PEAK_MM), np.minimum(cv, 1), self.config),
                envelope.factor(mean_mm),
            ]
            return mean_mm * (1 + np.array(factors) * cv)

        whole = {name: predictions.get(_WHOLE + name, predictions[name]) for name in FIELDS}
        chosen, by_envelope = self._propagate(pmp_mm, whole)
        return chosen, by_envelope

    @cached_property
    def tail(self) -> tuple[float, float] | None:
        """The h of the kappa distribution that is mapped in place of a GEV, and its error."""
        settings, statistics = self.config.frequency, self._statistics
        if settings.distribution != "gev" or not settings.regional_tail:
            return None
        years = count(self.at_site.maxima_mm[self.gauges])
        t3 = np.clip(np.average(statistics.values[:, 2], weights=years), *_L_SKEWNESS_RANGE)
        blocks = [tile.members for tile in split(self.sites.points_m[self.gauges], _TAIL_BLOCKS)]
        return regional_h(statistics.l_kurtosis_excess, years, t3, blocks)

    def _tail_variance(self, probabilities: FloatArray) -> FloatArray | float:
        """Of ln(depth), from the error of the tail's h, in the network's usual climate."""
        if not self.tail:
            return 0.0
        (h, sd), (_, log_l_cv, t3) = self.tail, np.median(self._statistics.values, axis=0)
        heavy, light = (
            Kappa.with_h(1.0, np.exp(log_l_cv), t3, at).quantile(np.maximum(probabilities, 0.5))
            for at in (h - sd / 2, h + sd / 2)
        )
        return np.asarray(np.log(heavy / light) ** 2)

    def labels(self) -> dict[str, Message]:
        labels = super().labels() | {DRY_SHARE: message("atlas_report.field_dry_share")}
        for name in FIELDS:
            labels[name] = message(f"atlas_report.field_{name}")
            labels[_WHOLE + name] = message("atlas_report.field_whole", field=labels[name])
        return labels

    def _fields(
        self,
        prefix: str,
        rows: IntArray,
        maxima_mm: FloatArray,
        statistics: _Statistics,
    ) -> list[Field]:
        values, covariance, _ = statistics
        influence, sites = influences(maxima_mm[rows]), self.sites.take(rows)
        return [
            Field(
                prefix + name,
                rows,
                sites,
                values[:, k],
                self.sampling_errors(rows, covariance[:, k, k], influence[k]),
                one_storm_can_raise=name != _MEAN,
                is_log=name != _SKEWNESS,
                is_log_mean=name == _MEAN,
                is_shape=name != _MEAN,
                tells_wetness=prefix + name == _MEAN,
                has_pmp_gauges=prefix + name == self._pmp_prefix + _MEAN,
            )
            for k, name in enumerate(FIELDS)
        ]

    def _dry_field(self) -> Field:
        """The share of dry years. Its binomial variance is taken at the neighbourhood's share."""
        rows, sites = self.gauges, self.sites.take(self.gauges)
        maxima_mm, share = self.network.maxima_mm[rows], self.at_site.dry_share[rows]
        years, points_m = count(maxima_mm), sites.points_m
        nearest = KDTree(points_m).query(points_m, k=min(_PILOT_GAUGES, len(rows)))[1]
        pilot = ((share * years)[nearest].sum(axis=1) + 1) / (years[nearest].sum(axis=1) + 2)
        is_dry = np.where(np.isnan(maxima_mm), np.nan, maxima_mm == 0)
        errors = self.sampling_errors(rows, pilot * (1 - pilot) / years, is_dry)
        return Field(DRY_SHARE, rows, sites, share, errors, can_condemn=False)

    @property
    def _pmp_prefix(self) -> str:
        return _WHOLE if self.config.frequency.outliers == "remove" else ""

    @cached_property
    def _statistics(self) -> _Statistics:
        return self._unbiased(self.gauges, self.at_site.maxima_mm)

    def _unbiased(self, rows: IntArray, maxima_mm: FloatArray) -> _Statistics:
        maxima_mm = maxima_mm[rows]
        sample, years = sample_lmoments(maxima_mm), count(maxima_mm)
        raw = np.column_stack([np.log(sample.l1), np.log(sample.l2 / sample.l1), sample.t3])
        points_m = self.sites.points_m[rows]
        nearest = KDTree(points_m).query(points_m, k=min(_PILOT_GAUGES, len(points_m)))[1]
        shares = years[nearest] / years[nearest].sum(axis=1, keepdims=True)
        values = raw
        # The bias grows with the skewness that it hides, so the pilot is corrected in turn.
        for _ in range(3):
            pilot = np.einsum("gn,gnk->kg", shares, values[nearest])
            bias, covariance = lmoment_errors(np.exp(pilot[1]), pilot[2], years)
            values = raw - bias
        pilot_t3 = np.clip(pilot[2], *_L_SKEWNESS_RANGE)
        excess = l_kurtosis_excess(sample.t4, values[:, 2], pilot_t3, years)
        return _Statistics(values, covariance, excess)

    def _propagate(
        self, depths_mm: _Depths, predictions: Predictions, more_variance: FloatArray | float = 0.0
    ) -> list[Estimate]:
        """Carry the fields' kriging errors to the depths' logarithms by the delta method.

        One storm raises all three statistics, so their errors correlate as a record's do, but only
        as far as they rest on the same records. A field as good as the mean of n records and one
        as good as the mean of m > n have the correlation of a record times √(n/m).
        """
        values = _held(predictions)
        covariance = np.median(self._statistics.covariance, axis=0)

        def log_depths(at: FloatArray) -> FloatArray:
            return np.log(np.maximum(depths_mm(*_statistics_of(at)), LEAST_DEPTH_MM))

        # Slopes are taken across the error's own width: some families change form abruptly.
        sd = np.sqrt([predictions[name].variance for name in FIELDS])
        steps = np.clip(sd, *_STEP_RANGE)
        nudges = np.eye(3)[:, :, None] * steps
        rises = np.array([log_depths(values + by) - log_depths(values - by) for by in nudges])
        centre, slopes = log_depths(values), rises / (2 * steps[:, None])
        shares = sd**2 / np.diag(covariance)[:, None]  # 1/n
        errors = covariance[:, :, None] * np.minimum(shares[:, None], shares[None])
        variance = np.einsum("aks,abs,bks->ks", slopes, errors, slopes) + more_variance
        return [from_logs(*pair) for pair in zip(centre, variance, strict=True)]
