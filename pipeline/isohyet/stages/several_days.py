"""What the krige stage does for several days: their rain, their PMP, and its check."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray
from isohyet.core.durations import Duration
from isohyet.core.messages import message
from isohyet.core.units import DAY_MIN
from isohyet.mapping.daily_map import DailyDepths
from isohyet.mapping.estimates import Estimate
from isohyet.mapping.recipe import wetness_field
from isohyet.mapping.several_days import SeveralDays
from isohyet.region.model import Region
from isohyet.stages.context import Context
from isohyet.stages.durations import map_durations
from isohyet.stages.layer_files import write_in_parts
from isohyet.stats.frequency.samples import largest
from isohyet.stats.idf.observation_days import sliding_factor
from isohyet.stats.spatial.grid import Grid
from isohyet.study.layers import pmp_layer

_FEW_GAUGES = 0.25  # of those in the one-day map


def map_several_days(
    context: Context, model: SeveralDays, cells: DailyDepths, one_day_pmp: Estimate
) -> None:
    """Each PMP is written for observation days and for sliding hours, as one day's is."""
    grid = context.load("region", Region).grid
    pmp_mm = {duration: np.empty(grid.size) for duration in model.durations}
    with write_in_parts(context, grid) as layers:
        for rows, predictions, rain in map_durations(context, model, cells, layers):
            for duration, pmp in model.ordered_pmp(
                predictions, one_day_pmp.take(rows), rain
            ).items():
                factor = sliding_factor(
                    duration.minutes / DAY_MIN, context.config.pmp.interval_factor
                )
                layers.add_estimate(pmp_layer(duration), pmp)
                layers.add_estimate(pmp_layer(duration.sliding), pmp.times(factor))
                pmp_mm[duration][rows] = pmp.depth_mm
    _check_pmp(context, model, grid, pmp_mm)

    counts, gauges = model.gauge_counts(), len(wetness_field(model.daily.fields))
    duration, count = min(counts.items(), key=lambda item: item[1])
    context.summary.append(
        message("spatial.several_days", durations=", ".join(counts), count=count)
    )
    if count < _FEW_GAUGES * gauges:
        context.warnings.append(
            message("spatial.few_with_days", duration=duration, count=count, gauges=gauges)
        )


def _check_pmp(
    context: Context, model: SeveralDays, grid: Grid, pmp_mm: dict[Duration, FloatArray]
) -> None:
    """List every gauge on the map, used or not, that has recorded more than its cell's PMP."""
    network, parts = model.daily.recipe.network, []
    distance_m, cell = KDTree(grid.centres_m()).query(network.points_m)
    for duration, depth_mm in pmp_mm.items():
        maxima_mm = model.maxima_mm[duration]
        columns = {
            "station_id": network.stations["station_id"],
            "duration": str(duration),
            "year": network.years[np.nan_to_num(maxima_mm).argmax(axis=1)],
            "depth_mm": largest(maxima_mm),
            "pmp_mm": depth_mm[cell],
        }
        parts.append(pd.DataFrame(columns)[distance_m <= grid.cell_m])
    table = pd.concat(parts, ignore_index=True).query("depth_mm > pmp_mm")
    context.save_table("pmp_exceeded_by_duration", table)
    if count := table["station_id"].nunique():
        durations = ", ".join(table["duration"].unique())
        context.warnings.append(
            message("spatial.longer_pmp_exceeded", durations=durations, count=count)
        )
