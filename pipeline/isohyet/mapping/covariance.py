"""Choosing each field's trend and variogram among the candidates that the config allows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from isohyet.config import Config
from isohyet.config.spatial import VariogramSettings
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.recall import Recall, afresh
from isohyet.mapping.recipe import FEWEST_FOR_A_SURFACE
from isohyet.stats.spatial.experimental import Bins, experimental_variogram, sampling_semivariance
from isohyet.stats.spatial.families import Family, extent_m
from isohyet.stats.spatial.fields import ELEVATION, Field
from isohyet.stats.spatial.kriging import Model
from isohyet.stats.spatial.least_squares import fit_least_squares, least_squares_aic, weighted_sse
from isohyet.stats.spatial.likelihood import DriftFit, Likelihood
from isohyet.stats.spatial.surfaces import fit_surfaces
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.trend_choice import TrendTrial, choose_trend

_FEWEST_GAUGES = 5
_SMOOTH = "cauchy"
_NO_VARIATION = "none"
# A variogram fitted to mere sampling errors has a sill above zero half the time, which widens
# every interval. So it must lower the deviance by this much, which is AIC's price for the sill.
_EVIDENCE_OF_VARIATION = 2
_GAUGES_TO_TRUST_A_TREND = 50  # fewer could not show that the mean varies about it
_LEAST_NUGGET = 1e-6  # of the sampling variance


@dataclass(frozen=True)
class Candidate:
    """A fitted model. ``aic`` and ``block_rmse`` compare the candidates of one field only."""

    name: str
    model: Model
    aic: float
    gauges_missed: int | None = None  # by a trend surface: those whose limits it leaves
    block_rmse: float = np.nan  # of its trend, on blocks of gauges that are left out


def require_gauges(field: Field, config: Config) -> None:
    """Refuse a field with too few gauges to model."""
    if len(field) < (
        FEWEST_FOR_A_SURFACE if config.kriging.kind == "trend_surface" else _FEWEST_GAUGES
    ):
        raise InputError("mapping.too_few_left", count=len(field), field=field.name)


def rank_candidates(field: Field, config: Config, recall: Recall = afresh) -> list[Candidate]:
    """Every candidate, the chosen one first."""
    require_gauges(field, config)
    return recall(_ranked, field, config.variogram, config.kriging.kind)


def _ranked(field: Field, settings: VariogramSettings, kind: str) -> list[Candidate]:
    if kind == "trend_surface":
        return _by_acceptance(field, settings)
    if simple := kind == "simple":
        settings = settings.model_copy(update={"trend_orders": (0,)})
    covariates = [] if simple else _offered(field, settings)
    fixed = (settings.azimuth_deg, settings.range_ratio) if settings.anisotropy != "fit" else None
    families = [Family(name, extent_m(field.sites.points_m), fixed) for name in settings.models]
    if settings.fit == "reml":
        ranked = _by_likelihood(field, families, covariates, settings)
    else:
        ranked = _by_least_squares(field, families, covariates, settings)
    if simple:
        mean = float(field.values.mean())
        ranked = [replace(c, model=replace(c.model, known_mean=mean)) for c in ranked]
    return ranked


def residual_bins(
    field: Field, trends: Iterable[Trend], settings: VariogramSettings
) -> tuple[dict[Trend, Bins], FloatArray]:
    """The experimental variogram about each trend, and the part due to sampling errors."""
    points_m = field.sites.points_m
    reach_m = settings.max_lag_km * 1e3 if settings.max_lag_km else extent_m(points_m) / 3
    edges_m = np.linspace(0, reach_m, settings.bins + 1)[1:]
    directional, binned = settings.anisotropy != "none", {}
    for trend in trends:
        residuals = trend.residuals(field.sites, field.values)
        binned[trend] = bins = experimental_variogram(
            points_m, residuals, edges_m, settings.estimator, directional
        )
    return binned, sampling_semivariance(field, bins, edges_m)


def _trends(field: Field, settings: VariogramSettings) -> list[Trend]:
    """Each order that the gauges can support, with any covariate that the settings impose."""
    imposed = (ELEVATION,) if settings.elevation == "always" else ()
    asked = [Trend(order, imposed) for order in sorted(set(settings.trend_orders))]
    if not asked[0].can_be_fitted(field.sites):
        code = "mapping.no_trend_with_elevation" if imposed else "mapping.no_trend"
        raise InputError(code, count=len(field), field=field.name, order=asked[0].order)
    return [asked[0], *(trend for trend in asked[1:] if trend.is_well_founded(field.sites))]


def _offered(field: Field, settings: VariogramSettings) -> list[str]:
    """The covariates that may earn a place in the drift.

    A shape gets none. On real networks they made its depths worse away from gauges, even where
    they predicted the shape itself better.
    """
    names = [] if field.is_shape else field.sites.covariates
    return [name for name in names if name != ELEVATION or settings.elevation == "auto"]


def _by_least_squares(
    field: Field, families: list[Family], covariates: list[str], settings: VariogramSettings
) -> list[Candidate]:
    """The thesis's AIC chooses the order, and left-out blocks the covariates."""
    ranked = _fit_bins(field, families, _trends(field, settings), settings)
    best = ranked[0].model
    trials = choose_trend(field, best.variogram, best.trend, (), covariates)
    if trials and trials[0].trend != best.trend:
        ranked = _fit_bins(field, families, [trials[0].trend], settings) + ranked
    return _with_block_errors(ranked, trials)


def _fit_bins(
    field: Field, families: list[Family], trends: list[Trend], settings: VariogramSettings
) -> list[Candidate]:
    candidates = []
    binned, noise = residual_bins(field, trends, settings)
    for trend, bins in binned.items():
        if len(bins.pairs) < 4:
            raise InputError("mapping.too_few_classes", count=len(bins.pairs), field=field.name)
        for family in families:
            variogram = fit_least_squares(bins, family, noise)
            sse = weighted_sse(bins, variogram, noise)
            aic = least_squares_aic(sse, len(bins.pairs), family.parameters)
            candidates.append(Candidate(family.name, Model(variogram, trend), aic))
    return sorted(candidates, key=lambda candidate: candidate.aic)


def _by_likelihood(
    field: Field, families: list[Family], covariates: list[str], settings: VariogramSettings
) -> list[Candidate]:
    """Left-out blocks choose the trend, and the restricted likelihood the model about it."""
    likelihood, trends = Likelihood(field), _trends(field, settings)
    has_choice = len(families) > 1
    if not field.is_log_mean:
        families = [family for family in families if family.name != _SMOOTH] or families
    first, trend = families[0], trends[0]
    fit, theta = likelihood.maximise(first, trend)
    variogram = fit.variogram
    trials = choose_trend(field, variogram, trend, [t.order for t in trends], covariates)
    if trials and trials[0].trend != trend:
        trend = trials[0].trend
        fit, _ = likelihood.maximise(first, trend, theta)

    def candidate(name: str, fit: DriftFit, price: float) -> Candidate:
        aic = fit.restricted_deviance + price + 2 * trend.terms
        return Candidate(name, Model(fit.variogram, trend), aic)

    ranked = [
        candidate(
            family.name,
            fit if family is first else likelihood.maximise(family, trend)[0],
            2 * (family.parameters + (family.name == _SMOOTH)),  # smoothness counts as one more
        )
        for family in families
    ]
    rivals = [
        Candidate(
            first.name,
            Model(variogram, trial.trend),
            ranked[0].aic
            + trial.deviance
            - trials[0].deviance
            + 2 * (trial.trend.terms - trend.terms),
        )
        for trial in trials[1:]
    ]
    if has_choice and _may_not_vary(field, trend):
        nugget = _LEAST_NUGGET * float(field.error_variance.mean())
        level = replace(fit.variogram, nugget=nugget, structures=())
        price = 2 * min(family.parameters for family in families) - _EVIDENCE_OF_VARIATION
        ranked.append(candidate(_NO_VARIATION, likelihood.fit_drift(level, trend), price))
    return _with_block_errors(sorted(ranked, key=lambda c: c.aic) + rivals, trials)


def _may_not_vary(field: Field, trend: Trend) -> bool:
    """Whether the trend and the sampling errors could be all that there is to a field."""
    is_explained = trend.terms > 1 and len(field) >= _GAUGES_TO_TRUST_A_TREND
    return field.errors is not None and (field.is_shape or (field.is_log_mean and is_explained))


def _with_block_errors(ranked: list[Candidate], trials: list[TrendTrial]) -> list[Candidate]:
    errors = {trial.trend: trial.block_rmse for trial in trials}
    return [replace(c, block_rmse=errors.get(c.model.trend, np.nan)) for c in ranked]


def _by_acceptance(field: Field, settings: VariogramSettings) -> list[Candidate]:
    """The lowest order that stays within every gauge's limits, or else misses the fewest."""
    simplest = _trends(field, settings)[0]
    trends = [replace(simplest, order=order) for order in sorted(set(settings.trend_orders))]
    candidates = [
        Candidate("trend_surface", model, np.nan, missed)
        for model, missed in fit_surfaces(field, trends)
    ]
    return sorted(candidates, key=lambda candidate: candidate.gauges_missed or 0)
