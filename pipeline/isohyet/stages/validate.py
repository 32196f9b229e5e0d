"""Test the maps: each field by leave-one-out, and the whole method on held-out gauges."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from isohyet.config import Config
from isohyet.core.durations import ONE_DAY
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import LEAST_DEPTH_MM, AtSite, analyse_gauges
from isohyet.mapping.choice import RECIPES
from isohyet.mapping.daily_map import DailyMap
from isohyet.mapping.interpolation import search_of
from isohyet.mapping.recipe import Predictions, Recipe, wetness_field
from isohyet.mapping.several_days import several_days
from isohyet.mapping.validation import Fold, assemble, assign_folds, hold_out, score_maps
from isohyet.stages.context import Context
from isohyet.stages.durations import daily_map, validate_durations
from isohyet.stages.recorders import validate_short_durations
from isohyet.stats.spatial.fields import Field, Prediction
from isohyet.stats.spatial.neighbourhoods import leave_one_out
from isohyet.stats.spatial.scores import score
from isohyet.study.checks import cross_validation
from isohyet.study.layers import rain_layer


def run(context: Context) -> None:
    config, daily = context.config, daily_map(context)
    network = daily.recipe.network
    pending = _hand_out(context, network, daily.recipe.at_site, config)
    _leave_one_out(context, daily)  # here, while the workers map the folds
    folds = _collect(context, pending, config)
    context.save("folds", folds)
    tables = _scores(network, folds, config)
    if config.validation.compare_methods:
        for other in (config.with_method(name) for name in RECIPES if name != config.method):
            pending = _hand_out(context, network, analyse_gauges(network.maxima_mm, other), other)
            tables += _scores(network, _collect(context, pending, other), other)
    if tables:
        context.save_table("holdout", table := pd.concat(tables, ignore_index=True))
        _report(context, table)
    validate_short_durations(context)
    if longer := several_days(daily):
        validate_durations(context, longer)
    findings = cross_validation(context.files())
    context.warnings += [f.message for f in findings if f.headline or f.level == "bad"]


def _leave_one_out(context: Context, daily: DailyMap) -> None:
    recipe, fields = daily.recipe, list(daily.fields)
    ids = recipe.network.stations["station_id"].to_numpy()
    search = search_of(context.config)
    predicted = {
        f.name: context.recall(leave_one_out, f, daily.models[f.name], search) for f in fields
    }
    if recipe.kriges_parameters:
        # Planners think in depths, so those built from the left-out parameters are scored too.
        for field, prediction in _depths(recipe, fields, predicted):
            fields.append(field)
            predicted[field.name] = prediction
    scores = [
        {"field": f.name, "gauges": len(f), **asdict(score(f.values, predicted[f.name]))}
        | ({} if f.is_depth else {"nmse": np.nan})
        for f in fields
    ]
    context.save_table("validation", pd.DataFrame(scores))
    residuals = [
        {
            "field": field.name,
            "station_id": ids[field.gauges],
            "observed": field.values,
            "predicted": predicted[field.name].value,
            "residual": field.values - predicted[field.name].value,
            "sd": np.sqrt(predicted[field.name].variance),
        }
        for field in fields
    ]
    context.save_table("residuals", pd.concat(map(pd.DataFrame, residuals), ignore_index=True))
    rain = [row for row, field in zip(scores, fields, strict=True) if field.return_period]
    rain = [row for row in rain if np.isfinite(row["r"])] or rain  # among dry years, all are alike
    context.summary.append(
        message(
            "validation.leave_one_out",
            first=rain[0]["field"],
            first_r=rain[0]["r"],
            last=rain[-1]["field"],
            last_r=rain[-1]["r"],
        )
    )


def _depths(
    recipe: Recipe, fields: list[Field], predicted: Predictions
) -> list[tuple[Field, Prediction]]:
    """Each gauge's own depths, and those that a map without it would give."""
    # A miss includes the gauge's own sampling error, which is no part of the map's.
    of_map = {
        f.name: replace(p, variance=np.maximum(p.variance - f.error_variance, 0))
        for f, p in zip(fields, predicted.values(), strict=True)
    }
    common = wetness_field(fields)
    return [
        (
            Field(
                rain_layer(ONE_DAY, years).name,
                common.gauges,
                common.sites,
                own_mm,
                is_depth=True,
                return_period=years,
            ),
            Prediction(
                mapped.depth_mm, np.maximum(miss.sd_mm, LEAST_DEPTH_MM) ** 2, np.zeros(len(common))
            ),
        )
        for years, own_mm, mapped, miss in zip(
            recipe.config.frequency.return_periods,
            recipe.at_site.quantiles_mm[common.gauges].T,
            recipe.rain(of_map),
            recipe.rain(predicted),
            strict=True,
        )
    ]


def _hand_out(
    context: Context, network: Network, at_site: AtSite, config: Config
) -> dict[str, Iterator[Fold]]:
    """All folds are handed out before any is awaited, so that no core idles."""
    schemes = {s: assign_folds(network, s, config) for s in config.validation.schemes}
    return {
        scheme: hold_out(network, at_site, config, folds, context.mapper, context.recall)
        for scheme, folds in schemes.items()
    }


def _collect(
    context: Context, pending: dict[str, Iterator[Fold]], config: Config
) -> dict[str, list[Fold]]:
    folds: dict[str, list[Fold]] = {}
    for scheme, results in pending.items():
        try:
            folds[scheme] = list(
                context.with_progress("validate", results, config.validation.folds)
            )
        except InputError as error:
            values = {
                "method": config.method,
                "scheme": message(f"validation.{scheme}"),
                "cause": error.message,
            }
            context.warnings.append(message("validation.impossible", **values))
    return folds


def _scores(network: Network, folds: dict[str, list[Fold]], config: Config) -> list[pd.DataFrame]:
    tables = []
    for scheme, results in folds.items():
        table = score_maps(network.maxima_mm, *assemble(results), config)
        table.insert(0, "scheme", scheme)
        table.insert(0, "method", config.method)
        tables.append(table)
    return tables


def _report(context: Context, table: pd.DataFrame) -> None:
    for (_, scheme), rows in table.groupby(["method", "scheme"], sort=False):
        where, rarest = message(f"validation.{scheme}"), rows.iloc[-1]
        context.summary.append(message("validation.summary", **(dict(rarest) | {"scheme": where})))
