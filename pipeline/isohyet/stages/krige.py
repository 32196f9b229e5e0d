"""Krige every field onto the cells, and write the rasters of one day and more."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.messages import message
from isohyet.mapping.estimates import Estimate
from isohyet.mapping.interpolation import held_in_range, interpolate
from isohyet.mapping.maps import one_day_depths
from isohyet.mapping.recipe import Predictions, Recipe, pmp_gauges, wetness_field
from isohyet.mapping.several_days import several_days
from isohyet.region.model import Region
from isohyet.stages.context import Context
from isohyet.stages.durations import daily_map
from isohyet.stages.layer_files import write_in_parts, write_layer
from isohyet.stages.recorders import map_subdaily
from isohyet.stages.several_days import map_several_days
from isohyet.stats.frequency.samples import largest
from isohyet.stats.spatial.fields import Sites
from isohyet.stats.spatial.reliability import above, beyond_covariates, far_from, gauges_reach_m
from isohyet.study import layers
from isohyet.study.pmp import pmp_ranges, record_storm, regional_note


def run(context: Context) -> None:
    config, region = context.config, context.load("region", Region)
    daily = daily_map(context)
    recipe, fields, models = daily.recipe, daily.fields, daily.models
    grid, kept = region.grid, pmp_gauges(fields)
    cells = region.cells()
    block_m = grid.cell_m if config.kriging.block else None

    in_cells: Predictions = {}
    at_gauges: Predictions = {}
    runaway, unseen = np.zeros((2, len(cells)), dtype=bool)
    for field in context.with_progress("krige", fields, len(fields)):
        model, sites = models[field.name], cells.followed_by(recipe.sites)
        raw = interpolate(
            field,
            model,
            sites,
            config,
            block_m=block_m,
            mapper=context.mapper,
            recall=context.recall,
        )
        held = held_in_range(field, raw)
        in_cells[field.name] = held.take(slice(len(cells)))
        at_gauges[field.name] = held.take(slice(len(cells), None))
        runaway |= ~np.isclose(held.value, raw.value, 1e-9, 1e-9)[: len(cells)]
        unseen |= beyond_covariates(model.trend, field.sites, cells)

    context.save("cells", (cells, in_cells))
    at_cells = daily.depths(cells, in_cells)
    rain_raised, pmp_raised = np.zeros((2, len(cells)), dtype=bool)
    pmp_mm = np.empty((4, len(cells)))
    with write_in_parts(context, grid) as parts:
        for rows, part in at_cells.parts():
            depths = one_day_depths(recipe, part.predictions, kept)
            for layer, estimate in depths.estimates.items():
                parts.add_estimate(layer, estimate)
            for layer, ratio in depths.ratios().items():
                parts.add(layer, ratio)
            rain_raised[rows], pmp_raised[rows] = depths.rain_raised, depths.pmp_raised
            pmp_mm[:, rows] = astuple(depths.estimates[layers.PMP_1D])
    write_layer(
        context,
        grid,
        layers.RELIABILITY,
        _reliability(context, wetness_field(fields).sites, cells, runaway | unseen),
    )
    for key, marked in (
        ("runaway", runaway),
        ("beyond_covariates", unseen),
        ("rain_raised", rain_raised),
        ("pmp_raised", pmp_raised),
    ):
        if marked.any():
            context.warnings.append(
                message(f"spatial.{key}", count=int(marked.sum()), cells=len(cells))
            )
    _check_pmp(context, recipe, at_gauges, kept)
    files = context.files()
    if note := regional_note(pmp_ranges(files, files.values), record_storm(files)):
        context.summary.append(note)
    map_subdaily(context)
    if longer := several_days(daily):
        map_several_days(context, longer, at_cells, Estimate(*pmp_mm))


def _reliability(context: Context, gauges: Sites, cells: Sites, runaway: BoolArray) -> FloatArray:
    reach_m = gauges_reach_m(gauges.points_m, context.config.kriging.far_km)
    far, high = far_from(gauges, cells, reach_m), above(gauges, cells)
    if far.any() or high.any():
        shares = {"far": float(far.mean()), "high": float(high.mean()), "km": reach_m / 1e3}
        context.summary.append(message("spatial.unreliable", **shares))
    codes = layers.FAR_FROM_GAUGES * far + layers.ABOVE_GAUGES * high
    return np.where(runaway & (codes == 0), layers.TREND_HELD, codes).astype(float)


def _check_pmp(context: Context, recipe: Recipe, at_gauges: Predictions, kept: IntArray) -> None:
    """List every gauge, used or not, that has recorded more than a mapped PMP."""
    network, estimates = recipe.network, one_day_depths(recipe, at_gauges, kept).estimates
    table = pd.DataFrame(
        {
            "station_id": network.stations["station_id"],
            "year": network.years[np.nanargmax(network.maxima_mm, axis=1)],
            "depth_mm": largest(network.maxima_mm),
            "pmp_1d_mm": estimates[layers.PMP_1D].depth_mm,
            "pmp_1d_envelope_mm": estimates[layers.PMP_1D_ENVELOPE].depth_mm,
        }
    )
    over = {name: table["depth_mm"] > table[f"{name}_mm"] for name in ("pmp_1d", "pmp_1d_envelope")}
    context.save_table("pmp_exceeded", table[over["pmp_1d"] | over["pmp_1d_envelope"]])
    for name, exceeded in over.items():
        if exceeded.any():
            context.warnings.append(
                message("spatial.pmp_exceeded", count=int(exceeded.sum()), layer=name)
            )
