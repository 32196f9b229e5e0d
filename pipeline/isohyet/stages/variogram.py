"""Fit each field's candidate variograms, and choose one."""

from functools import partial

import numpy as np
import pandas as pd

from isohyet.config.spatial import VariogramSettings
from isohyet.core.arrays import FloatArray
from isohyet.core.messages import message
from isohyet.mapping.covariance import Candidate, rank_candidates, residual_bins
from isohyet.stages.context import Context
from isohyet.stats.spatial.experimental import Bins
from isohyet.stats.spatial.fields import ELEVATION, Field
from isohyet.stats.spatial.least_squares import weighted_sse
from isohyet.stats.spatial.trend import Trend


def run(context: Context) -> None:
    fields: list[Field] = context.load("fields", list)
    results = context.mapper(
        partial(rank_candidates, config=context.config, recall=context.recall), fields
    )
    ranked = list(context.with_progress("variogram", results, len(fields)))
    context.save(
        "models", {f.name: best.model for f, (best, *_) in zip(fields, ranked, strict=True)}
    )
    fits, bins = variogram_tables(context, fields, ranked)
    context.save_table("variograms", fits)
    context.save_table("variogram_bins", bins)
    if context.config.region.covariates:
        used = sorted({name for best, *_ in ranked for name in _rasters(best.model.trend)})
        said = (
            message("covariates.used", names=", ".join(used))
            if used
            else message("covariates.unused")
        )
        context.summary.append(said)


def variogram_tables(
    context: Context, fields: list[Field], ranked: list[list[Candidate]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each field's candidates, and their fit to the experimental variogram."""
    fits, curves = [], []
    tasks = list(zip(fields, ranked, strict=True))
    found = context.mapper(partial(_bins, context.config.variogram), tasks)
    for (field, candidates), (binned, noise) in zip(tasks, found, strict=True):
        for candidate in candidates:
            variogram, trend = candidate.model.variogram, candidate.model.trend
            bins = binned[trend]
            label = {
                "field": field.name,
                "model": candidate.name,
                "trend_order": trend.order,
                "elevation": ELEVATION in trend.covariates,
                "chosen": candidate is candidates[0],
            }
            others = {"covariates": " + ".join(_rasters(trend))}
            sse = weighted_sse(bins, variogram, noise) if len(bins.pairs) else np.nan
            fits.append(
                label
                | _parameters(candidate)
                | {"weighted_sse": sse, "aic": candidate.aic, "block_rmse": candidate.block_rmse}
                | others
            )
            curve = {
                "azimuth_deg": np.nan if bins.azimuth_deg is None else bins.azimuth_deg,
                "distance_km": bins.distance_m / 1e3,
                "pairs": bins.pairs,
                "semivariance": bins.semivariance,
                "sampling": noise,
                "fitted": bins.expected(variogram) + noise,
            }
            curves.append(pd.DataFrame(label | curve | others))
        if missed := candidates[0].gauges_missed:
            context.warnings.append(
                message("spatial.surface_misses", field=field.name, count=missed)
            )
    return pd.DataFrame(fits), pd.concat(curves, ignore_index=True)


def _bins(
    settings: VariogramSettings, task: tuple[Field, list[Candidate]]
) -> tuple[dict[Trend, Bins], FloatArray]:
    field, candidates = task
    return residual_bins(field, {candidate.model.trend for candidate in candidates}, settings)


def _rasters(trend: Trend) -> list[str]:
    return [name for name in trend.covariates if name != ELEVATION]


def _parameters(candidate: Candidate) -> dict[str, object]:
    variogram = candidate.model.variogram
    terms = [(s.sill, s.range_m / 1e3) for s in variogram.structures] + [(np.nan, np.nan)] * 2
    return {
        "nugget": variogram.nugget,
        "partial_sill": terms[0][0],
        "range_km": terms[0][1],
        "partial_sill_2": terms[1][0],
        "range_2_km": terms[1][1],
        "exponent": variogram.structures[0].exponent if candidate.name == "power" else np.nan,
        "azimuth_deg": variogram.azimuth_deg,
        "range_ratio": variogram.range_ratio,
        "gauges_missed": candidate.gauges_missed,
    }
