"""The region's own areal curve, storm patterns and rate of warming, as tables of the study."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from isohyet.core.arrays import FloatArray
from isohyet.core.calendar import first_day
from isohyet.core.durations import Duration
from isohyet.core.messages import message
from isohyet.core.projection import on_sphere_km
from isohyet.core.units import DAY_MIN
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.readers.series import windows
from isohyet.stages.context import Context
from isohyet.stats.design import sextiles
from isohyet.stats.design.areal_reduction import COMPARED, published_factor
from isohyet.stats.design.hyetograph import SEXTILES
from isohyet.stats.design.network_reduction import (
    LEAST_CIRCLES,
    LEAST_YEARS,
    Circles,
    measured_factors,
)
from isohyet.study.areal_curves import AREAL_TABLE
from isohyet.study.climate import RATE_TABLE, records_climate
from isohyet.study.storm import PATTERN_TABLE


def derive_areal_curve(context: Context, checked: QualityControl, stations: pd.DataFrame) -> None:
    """From the checked daily values of the accepted years, which no later stage has."""
    records = checked.merged.records["day"]
    stations = stations[stations["station_id"].isin(list(records))]
    names = stations["station_id"].tolist()
    accepted = defaultdict[int, list[int]](list)  # the rows of each year's gauges
    for row, name in enumerate(names):
        for year in checked.maxima[name]:
            if (name, year) not in checked.undated:
                accepted[year].append(row)
    if len(names) < LEAST_CIRCLES or len(accepted) < LEAST_YEARS:
        return

    def daily_rain() -> Iterator[FloatArray]:
        for year, rows in sorted(accepted.items()):
            month = (year - 1970) * 12 + checked.calendar.start_month - 1
            first, end = first_day(np.array([month, month + 12])).tolist()
            rain_mm = np.full((len(names), end - first), np.nan, np.float32)
            rain_mm[rows] = windows([records[names[row]] for row in rows], first, end - first)
            yield rain_mm

    circles = Circles(on_sphere_km(stations[["lon", "lat"]].to_numpy()))
    if not (factors := measured_factors(circles, daily_rain())):
        return
    table = pd.DataFrame(factors)
    for name in COMPARED:
        published = (published_factor(name, f.area_km2, f.days * DAY_MIN, None) for f in factors)
        table[name] = np.array(list(published), dtype=float).round(3)
    table.insert(0, "duration", [str(Duration.of_days(days)) for days in table.pop("days")])
    context.save_table(AREAL_TABLE, table)
    largest = max(factors, key=lambda found: (-found.days, found.area_km2))
    context.summary.append(message("areal.derived", area=largest.area_km2, factor=largest.factor))


def derive_storm_patterns(context: Context, storms: list[sextiles.RecordedStorm]) -> None:
    """A mass curve for each sextile in which enough storms peak."""
    rows = []
    for peak in range(SEXTILES):
        own = [storm for storm in storms if storm.shares.argmax() == peak]
        if len(own) >= sextiles.LEAST_STORMS:
            pattern = sextiles.ranked_pattern(np.array([storm.shares for storm in own]))
            about = {
                "sextile": peak + 1,
                "storms": len(own),
                "share_of_storms": round(len(own) / len(storms), 3),
                "median_duration_min": round(np.median([storm.duration_min for storm in own])),
            }
            rows += [
                about | {"time_fraction": index / SEXTILES, "depth_fraction": round(fallen, 4)}
                for index, fallen in enumerate([0.0, *np.cumsum(pattern).tolist()])
            ]
    if rows:
        context.save_table(PATTERN_TABLE, pd.DataFrame(rows))
        context.summary.append(message("hyetograph.derived", storms=len(storms)))


def measure_warming(context: Context) -> None:
    """The baseline and the observed rate, so that a query need not read every annual maximum."""
    baseline_c, observed = records_climate(context.files())
    row = {"baseline_c": baseline_c} | (asdict(observed) if observed else {})
    context.save_table(RATE_TABLE, pd.DataFrame([row]))
