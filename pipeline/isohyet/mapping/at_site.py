"""Each gauge on its own: tests, fits and PMP."""

from dataclasses import dataclass

import numpy as np

from isohyet.config import Config
from isohyet.config.frequency import FrequencySettings
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.messages import Message, message
from isohyet.stats.frequency import dry_years, series_tests
from isohyet.stats.frequency.estimators import Fit, fit
from isohyet.stats.frequency.outliers import grubbs_beck
from isohyet.stats.frequency.samples import count, pack, varies
from isohyet.stats.frequency.uncertainty import standard_errors
from isohyet.stats.pmp import factors
from isohyet.stats.pmp.envelope import Envelope, fit_envelope, fit_rising_envelope
from isohyet.stats.pmp.hershfield import Hershfield, hershfield

LEAST_DEPTH_MM = 0.1
_TESTED_YEARS = 100


@dataclass(frozen=True)
class AtSite:
    """Results with one row a gauge of the network. Values are NaN where a reason is given."""

    maxima_mm: FloatArray  # gauges by years, less dry years and the outliers that settings remove
    dry_share: FloatArray  # of each gauge's years
    quantile_reasons: tuple[Message | None, ...]  # why a gauge gives no quantiles
    pmp_reasons: tuple[Message | None, ...]  # why it gives no PMP
    quantiles_mm: FloatArray  # gauges by return periods, of the fit that the settings choose
    quantile_sd_mm: FloatArray
    pmp_mm: FloatArray  # one observation day, by the factor that the settings choose
    pmp_envelope_mm: FloatArray
    envelope_phi0: float  # the regional envelope is phi0 * exp(-decay * mean)
    envelope_decay_per_mm: float
    envelope_rises: bool
    # The rest cover every gauge, whatever its reasons.
    fit: Fit
    hershfield: Hershfield  # of the whole record, outliers included
    test_statistics: dict[str, FloatArray]
    test_p_values: dict[str, FloatArray]

    @property
    def has_quantiles(self) -> BoolArray:
        return _unexplained(self.quantile_reasons)

    @property
    def has_pmp(self) -> BoolArray:
        return _unexplained(self.pmp_reasons)

    def envelope(self, gauges: BoolArray | None = None) -> Envelope:
        """The regional envelope of the gauges that have a PMP, or of those of them in a mask."""
        among = self.has_pmp if gauges is None else self.has_pmp & gauges
        return _envelope(self.hershfield, among, self.envelope_rises)


def analyse_gauges(maxima_mm: FloatArray, config: Config) -> AtSite:
    """Test and fit every row of a gauges-by-years array, in which NaN is a missing year.

    A zero is a dry year. Tests, fits and the PMP take the other years; quantiles allow for both.
    """
    settings = config.frequency
    dry_share, years = dry_years.dry_share(maxima_mm), count(maxima_mm)
    maxima_mm = dry_years.wet_years(maxima_mm)
    kept = maxima_mm
    if settings.outliers == "remove":
        kept = np.where(grubbs_beck(maxima_mm).outside(maxima_mm), np.nan, maxima_mm)
    series = pack(kept)
    tests = {
        "runs": series_tests.runs(series),
        "wilcoxon": series_tests.wilcoxon(series, series_tests.first_half(series)),
        "mann_kendall": series_tests.mann_kendall(series),
    }
    p_values = {name: outcome.p_value for name, outcome in tests.items()}

    fitted = fit(series, settings.distribution, settings.estimator)
    # A fit is judged at one return period, so that asking for another changes no map.
    probabilities = 1 - 1 / np.array([*settings.return_periods, _TESTED_YEARS], dtype=float)
    quantiles, errors = _quantiles(fitted, probabilities, dry_share, years)
    failed = ~np.isfinite(quantiles + errors)[:, -1]
    quantiles, errors = quantiles[:, :-1], errors[:, :-1]
    quantile_reasons = _record_reasons(maxima_mm, settings.min_years)
    if settings.outliers == "remove":
        _explain_outliers(quantile_reasons, series, settings.min_years)
    _explain_tests(quantile_reasons, p_values, settings)
    _explain(quantile_reasons, failed, "local.fit_failed", fit=fitted.name)

    statistics = hershfield(maxima_mm)
    pmp_reasons = _record_reasons(maxima_mm, config.pmp.min_years)
    _explain(pmp_reasons, np.isnan(statistics.observed_factor), "local.equal_but_one")
    _explain_tests(pmp_reasons, p_values, settings)
    has_pmp = _unexplained(pmp_reasons)
    envelope_rises = config.pmp.envelope == "rising"
    envelope = _envelope(statistics, has_pmp, envelope_rises)
    mean_mm = np.where(has_pmp, statistics.adjusted_mean_mm, np.nan)
    factor = hershfield_factor(mean_mm, np.where(has_pmp, statistics.adjusted_cv, np.nan), config)

    has_quantiles = _unexplained(quantile_reasons)[:, None]
    return AtSite(
        maxima_mm=kept,
        dry_share=dry_share,
        quantile_reasons=tuple(quantile_reasons),
        pmp_reasons=tuple(pmp_reasons),
        quantiles_mm=np.where(has_quantiles, quantiles, np.nan),
        quantile_sd_mm=np.where(has_quantiles, errors, np.nan),
        pmp_mm=statistics.pmp_mm(factor),
        pmp_envelope_mm=statistics.pmp_mm(
            envelope.factor(np.where(has_pmp, statistics.mean_mm, np.nan))
        ),
        envelope_phi0=envelope.phi0,
        envelope_decay_per_mm=envelope.decay_per_mm,
        envelope_rises=envelope_rises,
        fit=fitted,
        hershfield=statistics,
        test_statistics={name: outcome.statistic for name, outcome in tests.items()},
        test_p_values=p_values,
    )


def _quantiles(
    fitted: Fit, probabilities: FloatArray, dry_share: FloatArray, years: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Depths and their standard errors, which include the binomial error of the dry share."""

    def depths_mm(share: FloatArray) -> FloatArray:
        wet = fitted.distribution[:, None]
        depth_mm = dry_years.quantile_with_dry_years(wet, probabilities, share[:, None])
        # A fit may dip below zero just above one year, and that is no fault of the gauge.
        return np.maximum(depth_mm, LEAST_DEPTH_MM)

    errors = np.empty((len(years), len(probabilities)))
    for share in np.unique(dry_share):
        rows = dry_share == share
        errors[rows] = standard_errors(
            fitted[rows], dry_years.wet_probability(probabilities, share)
        )
    sd = np.sqrt(dry_share * (1 - dry_share) / np.maximum(years, 1))
    of_share = (depths_mm(dry_share - sd) - depths_mm(dry_share + sd)) / 2
    return depths_mm(dry_share), np.hypot(errors, of_share)


def synthetic_curve(config: Config) -> tuple[float, float]:
    """The a and b of a·exp(b·Cv). An experiment runs only once in a process."""
    pmp = config.pmp
    if pmp.experiment is None:
        return pmp.synthetic_coefficient, pmp.synthetic_exponent
    return factors.derive_curve(
        pmp.experiment,
        pmp.experiment_series,
        pmp.experiment_years,
        pmp.experiment_percentile,
        config.seed,
    )


def hershfield_factor(mean_mm: FloatArray, cv: FloatArray, config: Config) -> FloatArray:
    """The factor that the settings choose: PMP = mean · (1 + factor · Cv)."""
    if config.pmp.factor == "synthetic":
        return factors.synthetic_factor(cv, *synthetic_curve(config))
    if config.pmp.factor == "wmo":
        return factors.wmo_factor(mean_mm)
    return np.where(np.isnan(mean_mm), np.nan, config.pmp.factor)


def _envelope(statistics: Hershfield, gauges: BoolArray, rises: bool) -> Envelope:
    draw = fit_rising_envelope if rises else fit_envelope
    return draw(np.where(gauges, statistics.mean_mm, np.nan), statistics.observed_factor)


Reasons = list[Message | None]


def _unexplained(reasons: Reasons | tuple[Message | None, ...]) -> BoolArray:
    return np.array([reason is None for reason in reasons], dtype=bool)


def _explain(reasons: Reasons, gauges: BoolArray, key: str, **values: object) -> None:
    """Give a reason to those of the gauges that have none yet; an array is a value a gauge."""
    for row in np.flatnonzero(gauges):
        own = {k: v[row].item() if isinstance(v, np.ndarray) else v for k, v in values.items()}
        reasons[row] = reasons[row] or message(key, **own)


def _record_reasons(maxima_mm: FloatArray, min_years: int) -> Reasons:
    reasons: Reasons = [None] * len(maxima_mm)
    n = count(maxima_mm)
    _explain(reasons, n < min_years, "local.few_years", years=n, needed=min_years)
    _explain(reasons, ~varies(maxima_mm), "local.all_equal")
    return reasons


def _explain_outliers(reasons: Reasons, series: FloatArray, min_years: int) -> None:
    n = count(series)
    remaining = grubbs_beck(series).outside(series).sum(axis=1)
    _explain(reasons, remaining > 0, "local.outliers_remain")
    _explain(reasons, n < min_years, "local.few_years_left", years=n, needed=min_years)
    _explain(reasons, ~varies(series), "local.equal_but_one")


def _explain_tests(
    reasons: Reasons, p_values: dict[str, FloatArray], settings: FrequencySettings
) -> None:
    if settings.failed_tests == "remove":
        for name, p in p_values.items():
            _explain(reasons, p < settings.failure_level, f"local.failed_{name}", p=p)
