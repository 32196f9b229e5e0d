"""From the recorders and the one-day depths to depths for durations under a day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isohyet.config import Config
from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.core.units import DAY_MIN
from isohyet.gauges.stations.misplaced import shared_places
from isohyet.mapping.dit.recorders import Recorder
from isohyet.mapping.estimates import Estimate, from_logs, in_rising_order
from isohyet.mapping.subdaily.knots import between
from isohyet.stats.idf.ratios import FIELDS, Ratios, to_fields
from isohyet.stats.idf.transposition import Transposition, by_kriging, by_mean
from isohyet.stats.spatial.fields import Field, SamplingErrors, Sites

# Rounding to a raster's float32 must not lift a depth above that of 24 hours.
_JUST_UNDER = 1 - 1e-6


def transpose(recorders: list[Recorder], config: Config) -> tuple[str, Transposition]:
    """Kriging or, from too few places, the mean; and which it is."""
    assert recorders[0].dit is not None
    exponent = recorders[0].dit.exponent
    sites = Sites(np.array([recorder.point_m for recorder in recorders]))
    values = np.array([recorder.fields for recorder in recorders]).T
    errors = _sampling_errors(recorders, exponent)
    fields = [
        Field(name, np.arange(len(sites)), sites, values[k], errors[k])
        for k, name in enumerate(FIELDS)
    ]
    places = len(sites) - sum(len(rows) - 1 for rows in shared_places(sites.points_m))
    if places < config.storms.min_recorders:
        return "mean", by_mean(fields, exponent)
    return "kriging", by_kriging(fields, exponent)


def _sampling_errors(recorders: list[Recorder], exponent: float) -> Sequence[SamplingErrors | None]:
    """One variance a year for all, since a record's own would favour those that saw no big storm.

    A row of parameters counts as a record of the usual length. Errors are taken as independent:
    allowing for shared storms leans on the few oldest records, and did worse on those left out.
    """
    fits, matrix = [r.calibration for r in recorders if r.calibration], to_fields(exponent)
    if not fits:
        return [None] * len(FIELDS)
    yearly = np.mean([f.years * np.diag(matrix @ f.covariance @ matrix.T) for f in fits], axis=0)
    usual = np.median([fit.years for fit in fits])
    years = np.array([r.calibration.years if r.calibration else usual for r in recorders])
    return [SamplingErrors(variance / years) for variance in yearly]


def misfit_variance(
    recorders: list[Recorder], duration_min: float, periods: FloatArray
) -> FloatArray:
    """The square of the equation's mean miss at a duration: an error that no recorder averages out.

    Each recorder's miss is interpolated between its own durations. Parameters show none.
    """
    misses = []
    for recorder in recorders:
        if recorder.maxima is not None and recorder.dit is not None:
            known = np.log(recorder.maxima.durations_min)
            misfit = recorder.maxima.misfit(recorder.dit, periods)
            misses.append([np.interp(np.log(duration_min), known, miss) for miss in misfit.T])
    return np.mean(misses, axis=0) ** 2 if misses else np.zeros(len(periods))


@dataclass(frozen=True)
class DitDepths:
    """Estimates by duration and then by return period, and the sites held to the 24-hour depth."""

    estimates: dict[float, list[Estimate]]
    capped: BoolArray


def dit_depths(
    daily: list[Estimate],
    ratios: Ratios,
    recorders: list[Recorder],
    durations_min: Sequence[float],
    config: Config,
) -> DitDepths:
    """Depths and limits that never fall with duration or return period, and end at 24 hours'.

    The variance of a log depth is the sum of the one-day map's, the ratio's and the misfit's.
    """
    periods = np.array(config.frequency.return_periods, dtype=float)
    join_min = config.storms.join_min
    days = [estimate.times(config.pmp.interval_factor) for estimate in daily]
    found: dict[float, list[Estimate]] = {}
    capped = np.zeros(len(daily[0].depth_mm), dtype=bool)
    shorter: list[Estimate] | None = None
    for duration_min in sorted({min(d, join_min) for d in durations_min}):
        misfits, row = misfit_variance(recorders, duration_min, periods), []
        for years, one_day, misfit in zip(periods, daily, misfits, strict=True):
            log_ratio, variance = ratios.log_ratio(duration_min, years)
            variance = variance + misfit + (one_day.sd_mm / one_day.depth_mm) ** 2
            row.append(from_logs(np.log(one_day.depth_mm) + log_ratio, variance))
        # No part of a day is less intense than the whole.
        even = [day.times(duration_min / DAY_MIN) for day in days]
        row = [e.at_least(floor) for e, floor in zip(in_rising_order(row), even, strict=True)]
        if shorter is not None:
            row = [estimate.at_least(floor) for estimate, floor in zip(row, shorter, strict=True)]
        for estimate, day in zip(row, days, strict=True):
            capped |= estimate.depth_mm > day.depth_mm
        shorter = found[duration_min] = [_at_most(e, d) for e, d in zip(row, days, strict=True)]
    for duration_min in (d for d in durations_min if d > join_min):
        share = float(np.log(duration_min / join_min) / np.log(DAY_MIN / join_min))
        found[duration_min] = [
            between(start, day, share) for start, day in zip(found[join_min], days, strict=True)
        ]
    return DitDepths({d: found[d] for d in durations_min}, capped)


def _at_most(estimate: Estimate, day: Estimate) -> Estimate:
    ceiling = day.times(_JUST_UNDER)
    depth_mm = np.minimum(estimate.depth_mm, ceiling.depth_mm)
    return Estimate(
        depth_mm,
        estimate.sd_mm * depth_mm / estimate.depth_mm,
        np.minimum(estimate.lower_mm, ceiling.lower_mm),
        np.minimum(estimate.upper_mm, ceiling.upper_mm),
    )
