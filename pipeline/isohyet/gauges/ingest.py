"""From what the files held to each gauge's accepted annual maxima."""

from dataclasses import replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from isohyet.config import Config
from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.messages import message
from isohyet.core.workers import Mapper, in_turn
from isohyet.gauges.maxima import annual, water_years
from isohyet.gauges.maxima.merging import Merged, by_water_year, merge
from isohyet.gauges.quality import checks, choices, daily_checks, zero_years
from isohyet.gauges.quality.daily_checks import Progress, usual_maximum_mm
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.gauges.stations import misplaced
from isohyet.gauges.stations.station_list import StationList, match_stations
from isohyet.readers.rain_records import read_all

# A network's median annual maximum is doubted beyond the usual, and refused beyond the possible.
LEAST_USUAL_MM, MOST_USUAL_MM = 15, 170
LEAST_POSSIBLE_MM, MOST_POSSIBLE_MM = 5, 350


def examine(
    config: Config,
    boundary: BaseGeometry | None,
    progress: Progress = lambda label, items, total: items,
    mapper: Mapper = in_turn,
) -> QualityControl:
    """Read the files, place the gauges, check their values and take each year's maximum."""
    settings, quality = config.gauges, config.quality
    region = config.region
    short = [path for path in config.storms.files if path not in settings.records]
    others = (
        region.boundary,
        *expand(region.overlays),
        region.dem,
        settings.grid.pixels,
        *expand((*short, *region.covariates)),
    )
    readings = read_all(
        settings,
        others,
        lambda paths: progress("reading", paths, len(paths)),
        boundary,
        mapper=mapper,
    )
    recorded = {series.station_id for series in readings.series}
    station_list = match_stations(recorded, readings.listed, readings.described)
    renamed = station_list.renamed
    for findings in (readings.flagged, readings.withheld, readings.unreadable):
        findings[:] = [
            replace(f, station_id=renamed.get(f.station_id, f.station_id)) for f in findings
        ]
    choices.require_gauges(quality, station_list)
    dated_from = by_water_year(readings.series, settings.water_year_start)
    merged = merge(readings.series, renamed, absent_is_dry=settings.absent_days == "dry")
    for choice in quality.exclude:
        if choice.whole_gauge:
            station_list.excluded[choice.station_id] = choices.by_user("excluded_by_user", choice)
    _place(station_list, merged, boundary, region.margin_km)

    summaries = water_years.Summaries(merged.records)
    monthly = (summaries[name, step] for step in ("day", "month") for name in merged.records[step])
    start_month = settings.water_year_start or dated_from
    if start_month is None:
        choices.require_years(quality, merged.records)
    calendar = water_years.find_calendar(monthly, settings, start_month)
    quality_log = choices.QualityLog(merged.records, quality, calendar.start_month, summaries)
    result = QualityControl(readings, station_list, merged, quality_log, calendar, dated_from)
    if "units" in quality.checks:
        _check_units(result, settings)
    quality_log.exclude_days()
    for step, records in merged.records.items():
        for station_id, record in records.items():
            quality_log.set_aside(checks.impossible(station_id, step, record, quality.max_daily_mm))
    daily_checks.check_days(result, settings, progress)
    annual.take(result, settings)
    annual.take_longer(result)
    zero_years.judge(result)
    annual.compare(result, quality)
    annual.exclude_unusable(result)
    return result


def _place(
    station_list: StationList, merged: Merged, boundary: BaseGeometry | None, margin_km: float
) -> None:
    """Exclude the gauges without values, a sound position or daily rain."""
    valued = {station_id for records in merged.records.values() for station_id in records}
    for station_id in station_list.stations.keys() - valued:
        if station_list.excluded.get(station_id) in (None, message("ingest.no_station")):
            station_list.excluded[station_id] = message("ingest.no_values")
    active = station_list.active
    lonlat = station_list.lonlat(active)
    for row, reason in misplaced.misplaced(lonlat, boundary, margin_km).items():
        station_list.exclude(active[row], reason)
    for station_id, record in merged.records["day"].items():
        if station_id not in station_list.excluded and (doubt := checks.not_daily(record)):
            station_list.exclude(station_id, doubt)
    for records in merged.records.values():
        for station_id in station_list.excluded.keys() & records.keys():
            del records[station_id]


def _check_units(result: QualityControl, settings: GaugeSettings) -> None:
    """A whole network in another unit has no neighbour to give it away."""
    usual_mm = []
    for step, records in result.merged.records.items():
        for name, record in records.items():
            if step != "year":
                months = result.quality_log.monthly[name, step]
                usual_mm.append(usual_maximum_mm(months, result, settings))
            elif (record.depth_mm > 0).any():
                usual_mm.append(float(np.median(record.depth_mm[record.depth_mm > 0])))
    if not np.isfinite(usual_mm).any():
        return
    depth_mm = float(np.median(np.array(usual_mm)[np.isfinite(usual_mm)]))
    # A few climates are that dry or that wet, so "mm" turns the refusal into a warning.
    if settings.units != "mm" and not LEAST_POSSIBLE_MM <= depth_mm <= MOST_POSSIBLE_MM:
        code = "gauges.too_dry" if depth_mm < LEAST_POSSIBLE_MM else "gauges.too_wet"
        raise InputError(code, file=settings.records[0], depth=depth_mm)
    if not LEAST_USUAL_MM <= depth_mm <= MOST_USUAL_MM:
        key = "ingest.maybe_inches" if depth_mm < LEAST_USUAL_MM else "ingest.maybe_tenths"
        key = "ingest.odd_with_units" if settings.units else key
        result.warnings.append(message(key, depth=depth_mm, units=settings.units))
