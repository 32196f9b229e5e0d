"""A gauge of a finished study: the years that it accepted, and what it mapped there."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from isohyet.apps.station.series import AnnualSeries, InStudy, LeftOut
from isohyet.core.durations import LONGEST_DAYS, ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.core.units import DAY_MIN
from isohyet.readers.series import choose_gauge
from isohyet.stats.frequency.quantiles import Quantile
from isohyet.stats.idf.observation_days import sliding_factor
from isohyet.study.folder import (
    Row,
    StudyFiles,
    finished_files,
    number,
    reason_of,
)
from isohyet.study.study import Study, open_study


def read_study_gauge(
    folder: Path, station: str | None, duration: Duration = ONE_DAY
) -> AnnualSeries:
    study, files = open_study(folder), finished_files(folder)
    with files.rows("gauges") as rows:
        names = {row["station_id"]: row["name"] for row in rows}
        station_id = choose_gauge(folder, names, station)
        (gauge,) = _of(station_id, rows)
        lon, lat, reason = number(gauge["lon"]), number(gauge["lat"]), reason_of(gauge)
    with files.rows("annual_maxima") as rows:
        maxima = {int(row["year"]): float(row["depth_mm"]) for row in _of(station_id, rows)}
    if not maxima:
        raise InputError(
            "study.no_accepted_year", folder=folder, station_id=station_id, reason=reason
        )
    left_out = []
    for name, when in (("dropped_years", "year"), ("dropped_values", "date")):
        with files.rows(name) as rows:
            left_out += [
                LeftOut(row[when], number(row["depth_mm"]), reason_of(row))
                for row in _of(station_id, rows)
            ]
    settings, warnings = files.settings, _verdicts(files, gauge, duration)
    if duration.minutes % DAY_MIN or duration.minutes > LONGEST_DAYS * DAY_MIN:
        raise InputError("station_file.study_duration", duration=duration, most=LONGEST_DAYS)
    days = round(duration.minutes / DAY_MIN)
    if days > 1 and not (maxima := _several_days(files, station_id, days, maxima, left_out)):
        facts = {"folder": folder, "duration": duration, "gauge": station_id}
        raise InputError("station_file.study_without_days", **facts)
    slides, factor = settings.sliding_days, 1.0
    if duration.is_sliding and not slides:
        factor = sliding_factor(days, settings.interval_factor)
        warnings.append(
            message("station_file.made_sliding", days=days, hours=24 * days, factor=factor)
        )
    in_study = InStudy(
        study.name,
        study.language,
        study.simulated,
        (settings.distribution, settings.estimator),
        settings.return_periods,
        _mapped(study, lon, lat, duration),
    )
    return AnnualSeries(
        station_id,
        np.round(factor * np.array(list(maxima.values())), 6),
        np.array(list(maxima)),
        "mm",
        names[station_id],
        study=in_study,
        left_out=left_out,
        warnings=warnings,
        duration_min=None if duration == ONE_DAY else duration.minutes,
        observation_days=None if days == 1 or duration.is_sliding or slides else days,
    )


def _several_days(
    files: StudyFiles, station_id: str, days: int, years: Iterable[int], left_out: list[LeftOut]
) -> dict[int, float]:
    """Of these accepted years, those that have such a maximum. The others join ``left_out``."""
    if "annual_maxima_by_days" not in files.table_names:
        return {}
    maxima = {}
    with files.rows("annual_maxima_by_days") as rows:
        own = {int(row["year"]): row for row in _of(station_id, rows)}
        for year in years:
            row = own.get(year)
            if row and row[f"depth_{days}d_mm"]:
                maxima[year] = float(row[f"depth_{days}d_mm"])
            else:
                reason = (
                    reason_of(row) if row and row["reason"] else message("station.reason_blank")
                )
                left_out.append(LeftOut(str(year), np.nan, reason))
    return maxima


def _of(station_id: str, rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["station_id"] == station_id]


def _mapped(study: Study, lon: float, lat: float, duration: Duration) -> list[Quantile]:
    try:
        table = study.point(lon, lat).depths
    except InputError:  # a gauge beyond the boundary informs the map without lying on it
        return []
    if not any(duration in (mapped, mapped.sliding) for mapped in table.durations):
        return []
    depths = [table.depth(years, duration) for years in table.return_periods]
    return [Quantile(d.return_period, d.depth_mm, d.lower_mm, d.upper_mm) for d in depths]


def _verdicts(files: StudyFiles, gauge: Row, duration: Duration) -> list[Message]:
    found = [message("station.simulated")] if files.settings.simulated else []
    if gauge["status"] != "used":
        found.append(message("station.study_excluded", reason=reason_of(gauge)))
    if duration != ONE_DAY:  # the rest were judged on one day's maxima
        return found
    with files.rows("outliers") as rows:
        own = _of(gauge["station_id"], rows)
        if removed := [row["year"] for row in own if row["action"] == "removed"]:
            found.append(message("station.study_removed", years=",".join(removed)))
    with files.rows("screening") as rows:
        own = _of(gauge["station_id"], rows)
        for action in ("flagged", "removed"):
            if fields := [row["field"] for row in own if row["action"] == action]:
                found.append(message(f"station.screening_{action}", fields=some(fields)))
    return found
