"""The steps that every duration other than one day goes through, whatever its model."""

from collections.abc import Iterator

from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import AtSite
from isohyet.mapping.choice import recipe_for
from isohyet.mapping.daily_map import DailyDepths, DailyMap, predictions_at
from isohyet.mapping.duration_model import ByDuration, DurationModel
from isohyet.mapping.recipe import Predictions
from isohyet.mapping.validation import Fold, hold_out_durations, score_durations
from isohyet.stages.context import Context
from isohyet.stages.layer_files import LayerParts
from isohyet.stages.variogram import variogram_tables
from isohyet.study.layers import rain_layer


def daily_map(context: Context) -> DailyMap:
    """The one-day map, as the variogram stage left it."""
    network, at_site = context.load("network", Network), context.load("at_site", AtSite)
    recipe = recipe_for(network, at_site, context.config, recall=context.recall)
    return DailyMap(recipe, context.load("fields", list), context.load("models", dict))


def daily_cells(context: Context, daily: DailyMap) -> DailyDepths:
    """The one-day map in the cells, as the krige stage left it."""
    return daily.depths(*context.load("cells", tuple))


def map_durations(
    context: Context, model: DurationModel, cells: DailyDepths, layers: LayerParts
) -> Iterator[tuple[slice, Predictions, ByDuration]]:
    """Krige a model's fields and add its rain to ``layers``. Yields both for each run of cells."""
    fields, predictions = model.fields(), {}
    if ranked := list(context.mapper(model.candidates, fields)):
        fits, _ = variogram_tables(context, fields, ranked)
        context.extend_table("variograms_by_duration", fits)
    for field, (best, *_) in zip(fields, ranked, strict=True):
        predictions[field.name] = model.predict(field, best.model, cells, context.mapper)
    periods = context.config.frequency.return_periods
    for rows, part in cells.parts():
        rain = model.ordered_rain(own := predictions_at(predictions, rows), part)
        for duration in model.durations:
            for years, estimate in zip(periods, rain[duration], strict=True):
                layers.add_estimate(rain_layer(duration, years), estimate)
        yield rows, own, rain


def validate_durations(context: Context, model: DurationModel) -> None:
    """Count the exceedances of a model's depths in the folds of the validate stage."""
    if not model.maxima_mm:
        return
    schemes: dict[str, list[Fold]] = context.load("folds", dict)
    pending = {s: hold_out_durations(model, f, context.mapper) for s, f in schemes.items()}
    for scheme, results in pending.items():
        durations = ", ".join(sorted(model.maxima_mm))
        facts = {"durations": durations, "scheme": message(f"validation.{scheme}")}
        try:
            folds = list(context.with_progress("validate", results, len(schemes[scheme])))
        except InputError as error:
            facts["cause"] = error.message
            context.warnings.append(message("validation.durations_impossible", **facts))
            continue
        table = score_durations(model, folds)
        table.insert(0, "scheme", scheme)
        table.insert(0, "method", context.config.method)
        context.extend_table("holdout_by_duration", table)
        years = context.config.frequency.return_periods[-1]
        ratios = table["ratio"][table["return_period"] == years]
        facts |= {"return_period": years, "least": ratios.min(), "most": ratios.max()}
        context.summary.append(message("validation.durations_summary", **facts))
