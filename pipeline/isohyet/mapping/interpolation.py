"""Kriging as the config asks for it, held to values that the gauges make plausible."""

from dataclasses import replace

import numpy as np

from isohyet.config import Config
from isohyet.core.recall import Recall, afresh
from isohyet.core.workers import Mapper, in_turn
from isohyet.stats.spatial.fields import Field, Prediction, Sites
from isohyet.stats.spatial.kriging import Model
from isohyet.stats.spatial.neighbourhoods import Search, krige
from isohyet.stats.spatial.reliability import extrapolation_variance

# How far beyond the gauges' values a trend may lead, as a share of their range, and of the
# greatest value itself where the field is a logarithm.
_OVERSHOOT = 0.25


def search_of(config: Config) -> Search:
    kriging = config.kriging
    radius_m = None if kriging.radius_km is None else kriging.radius_km * 1e3
    return Search(kriging.global_limit, kriging.neighbours, radius_m)


def interpolate(
    field: Field,
    model: Model,
    sites: Sites,
    config: Config,
    *,
    block_m: float | None = None,
    rough: bool = False,
    mapper: Mapper = in_turn,
    recall: Recall = afresh,
) -> Prediction:
    """The field at some sites, by the configured engine and neighbourhood."""
    how = config.kriging.engine, search_of(config), block_m, rough
    return recall(_interpolated, field, model, sites, *how, mapper=mapper)


def _interpolated(
    field: Field,
    model: Model,
    sites: Sites,
    engine: str,
    search: Search,
    block_m: float | None,
    rough: bool,
    *,
    mapper: Mapper,
) -> Prediction:
    if engine == "pykrige":
        from isohyet.stats.spatial.pykrige_engine import krige_with_pykrige

        kriged = krige_with_pykrige(field, model, sites)
    else:
        kriged = krige(field, model, sites, search, block_m=block_m, rough=rough, mapper=mapper)
    if not field.is_log_mean:
        return kriged
    unseen = extrapolation_variance(field, model.trend, sites)
    return replace(kriged, variance=kriged.variance + unseen)


def held_in_range(field: Field, prediction: Prediction) -> Prediction:
    """Stop a polynomial trend from running away outside the network, or a depth below zero."""
    low, high = float(field.values.min()), float(field.values.max())
    margin = min(_OVERSHOOT * (high - low), np.log1p(_OVERSHOOT) if field.is_log else np.inf)
    floor = max(low - margin, low / 2) if field.is_depth else low - margin
    return replace(prediction, value=np.clip(prediction.value, floor, high + margin))
