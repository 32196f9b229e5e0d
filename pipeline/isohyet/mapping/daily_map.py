"""The one-day map, ready to be read at any sites. Every other duration is built on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.mapping.covariance import rank_candidates
from isohyet.mapping.estimates import Estimate, in_rising_order
from isohyet.mapping.interpolation import held_in_range, interpolate
from isohyet.mapping.recipe import Predictions, Recipe, wetness_field
from isohyet.mapping.screening import condemned_in, without_condemned
from isohyet.stats.spatial.fields import Field, Sites
from isohyet.stats.spatial.kriging import Model

_PART_SITES = 16_384


@dataclass(frozen=True)
class DailyDepths:
    """What the one-day map says at some sites."""

    recipe: Recipe
    sites: Sites
    predictions: Predictions
    # Of the annual maximum in mm. A method that maps no mean gives its most frequent depth's.
    log_mean: FloatArray

    @cached_property
    def rain(self) -> list[Estimate]:
        """By return period."""
        return in_rising_order(self.recipe.rain(self.predictions))

    def parts(self) -> Iterator[tuple[slice, "DailyDepths"]]:
        """Runs of the sites, so that every layer of a large grid is never in memory at once."""
        for first in range(0, len(self.sites), _PART_SITES):
            rows = slice(first, first + _PART_SITES)
            own = self.sites.take(rows), predictions_at(self.predictions, rows), self.log_mean[rows]
            yield rows, DailyDepths(self.recipe, *own)


def predictions_at(predictions: Predictions, rows: slice) -> Predictions:
    return {name: prediction.take(rows) for name, prediction in predictions.items()}


@dataclass(frozen=True)
class DailyMap:
    """A method's screened fields, and the model of each by its name."""

    recipe: Recipe
    fields: list[Field]
    models: dict[str, Model]

    def at(self, sites: Sites, *, rough: bool = False) -> DailyDepths:
        config, recall = self.recipe.config, self.recipe.recall
        predictions = {
            f.name: held_in_range(
                f, interpolate(f, self.models[f.name], sites, config, rough=rough, recall=recall)
            )
            for f in self.fields
        }
        return self.depths(sites, predictions)

    def depths(self, sites: Sites, predictions: Predictions) -> DailyDepths:
        """The same, from fields that are already kriged."""
        wetness = wetness_field(self.fields)
        value = predictions[wetness.name].value
        log_mean = value if wetness.is_log else np.log(value)
        return DailyDepths(self.recipe, sites, predictions, log_mean)


def fit_daily_map(recipe: Recipe) -> DailyMap:
    """Screening and variograms in one go, without the PMP's fields."""
    fields = recipe.rain_fields()
    fields = without_condemned(fields, [condemned_in(field, recipe) for field in fields], recipe)
    models = {f.name: rank_candidates(f, recipe.config, recipe.recall)[0].model for f in fields}
    return DailyMap(recipe, fields, models)
