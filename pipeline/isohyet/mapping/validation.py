"""Hold-out validation: the whole method redone without some gauges, and scored on those."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.config import Config
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.recall import Recall, afresh
from isohyet.core.workers import Mapper
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import AtSite
from isohyet.mapping.choice import recipe_for
from isohyet.mapping.daily_map import DailyDepths, DailyMap, fit_daily_map
from isohyet.mapping.duration_model import DurationModel
from isohyet.mapping.estimates import Estimate
from isohyet.mapping.recipe import Predictions, Recipe
from isohyet.stats.spatial.fields import Field, Sites
from isohyet.stats.spatial.holdout import (
    Exceedances,
    block_folds,
    count_exceedances,
    gauge_folds,
    quantile_loss_mm,
)
from isohyet.stats.spatial.kriging import Model


@dataclass(frozen=True)
class Fold:
    """The held-out gauges, and the depths (gauges by return periods) mapped without them."""

    held: BoolArray
    mapped_mm: FloatArray
    flat_mm: FloatArray  # one depth everywhere: the quantiles of the other gauges' pooled maxima
    # The one-day map without them, on which the other durations are tested.
    fields: list[Field]
    models: dict[str, Model]
    predictions: Predictions  # of those fields, at the held-out gauges


def assign_folds(network: Network, scheme: str, config: Config) -> IntArray:
    """Each gauge's fold. It depends on positions alone, so every method gets the same."""
    assign = gauge_folds if scheme == "gauge" else block_folds
    return assign(network.points_m, config.validation.folds, config.seed)


def hold_out(
    network: Network,
    at_site: AtSite,
    config: Config,
    folds: IntArray,
    mapper: Mapper,
    recall: Recall = afresh,
) -> Iterator[Fold]:
    """Map each fold from the others."""
    held = [folds == fold for fold in np.unique(folds)]
    return mapper(partial(_map_without, network, at_site, config, recall), held)


def map_sites(recipe: Recipe, sites: Sites) -> list[Estimate]:
    """Screening, variograms and kriging in one go: the depths at some sites, by return period."""
    return fit_daily_map(recipe).at(sites, rough=True).rain


def _map_without(
    network: Network, at_site: AtSite, config: Config, recall: Recall, held: BoolArray
) -> Fold:
    # `at_site` needs no redoing: each of its rows comes from that gauge's record alone.
    daily = fit_daily_map(recipe_for(network, at_site, config, ~held, recall))
    at = daily.at(daily.recipe.sites.take(held), rough=True)
    return _fold(held, at.rain, network.maxima_mm, daily, at)


def _fold(
    held: BoolArray, rain: list[Estimate], maxima_mm: FloatArray, daily: DailyMap, at: DailyDepths
) -> Fold:
    probabilities = 1 - 1 / np.array(daily.recipe.config.frequency.return_periods, dtype=float)
    others_mm = maxima_mm[~held][np.isfinite(maxima_mm[~held])]
    flat_mm = np.quantile(others_mm if len(others_mm) else [np.nan], probabilities)
    mapped_mm = np.column_stack([estimate.depth_mm for estimate in rain])
    return Fold(held, mapped_mm, flat_mm, daily.fields, daily.models, at.predictions)


def hold_out_durations(
    model: DurationModel, folds: list[Fold], mapper: Mapper
) -> Iterator[dict[Duration, Fold]]:
    """Map a model's recorded durations at each fold's sites, on that fold's one-day map.

    A site is held out with its nearest daily gauge, so that gauge cannot vouch for it. A fold
    that holds no site is passed over.
    """
    nearest = KDTree(model.daily.recipe.sites.points_m).query(model.sites.points_m)[1]
    tasks = [(fold, fold.held[nearest]) for fold in folds if fold.held[nearest].any()]
    return mapper(partial(_map_durations_without, model), tasks)


def _map_durations_without(
    model: DurationModel, task: tuple[Fold, BoolArray]
) -> dict[Duration, Fold]:
    (fold, held), whole = task, model.daily.recipe
    if not (available := model.available & ~held).any():
        raise InputError("validation.one_fold")
    recipe = recipe_for(whole.network, whole.at_site, whole.config, ~fold.held, whole.recall)
    daily = DailyMap(recipe, fold.fields, fold.models)
    durations = tuple(sorted({*model.durations, *model.maxima_mm}))
    model = replace(model, daily=daily, durations=durations, available=available)
    sites = model.sites.take(held)
    if model.sites is whole.sites and np.array_equal(held, fold.held):
        at = daily.depths(sites, fold.predictions)
    else:
        at = daily.at(sites, rough=True)
    predictions = {
        field.name: model.predict(field, model.candidates(field)[0].model, at)
        for field in model.fields()
    }
    rain = model.ordered_rain(predictions, at)
    return {
        d: _fold(held, rain[d], maxima_mm, daily, at) for d, maxima_mm in model.maxima_mm.items()
    }


def score_durations(model: DurationModel, folds: list[dict[Duration, Fold]]) -> pd.DataFrame:
    """``score_maps`` for each duration that has a maximum."""
    tables = {
        duration: score_maps(maxima_mm, *assemble([f[duration] for f in folds]), model.config)
        for duration, maxima_mm in sorted(model.maxima_mm.items())
        if np.isfinite(maxima_mm).any()
    }
    table = pd.concat(tables.values(), keys=list(map(str, tables)), names=["duration", None])
    return table.reset_index("duration").reset_index(drop=True)


def assemble(folds: list[Fold]) -> tuple[FloatArray, FloatArray]:
    """Every gauge's held-out depths and flat-map depths, by return period."""
    mapped_mm, flat_mm = np.full((2, len(folds[0].held), len(folds[0].flat_mm)), np.nan)
    for fold in folds:
        mapped_mm[fold.held], flat_mm[fold.held] = fold.mapped_mm, fold.flat_mm
    return mapped_mm, flat_mm


def score_maps(
    maxima_mm: FloatArray, mapped_mm: FloatArray, flat_mm: FloatArray, config: Config
) -> pd.DataFrame:
    """One row a return period, scored on every maximum, those of excluded gauges included."""
    rows, periods = [], config.frequency.return_periods
    counted = count_exceedances(maxima_mm, mapped_mm, periods, config.seed)
    for k, (years, exceedances) in enumerate(zip(periods, counted, strict=True)):
        loss_mm = quantile_loss_mm(maxima_mm, mapped_mm[:, k], years)
        flat_loss_mm = quantile_loss_mm(maxima_mm, flat_mm[:, k], years)
        rows.append(
            {
                "return_period": years,
                **asdict(exceedances),
                "quantile_loss_mm": loss_mm,
                "flat_loss_mm": flat_loss_mm,
                "skill": 1 - loss_mm / flat_loss_mm,
                "verdict": verdict(exceedances, config.validation.tolerance),
            }
        )
    return pd.DataFrame(rows)


def verdict(exceedances: Exceedances, tolerance: float) -> str:
    """A map fails when it strays beyond the tolerance by more than chance explains."""
    if abs(exceedances.ratio - 1) <= tolerance:
        return "holds"
    if exceedances.ratio_lower > 1:
        return "too_low"
    return "too_high" if exceedances.ratio_upper < 1 else "uncertain"
