"""Annual maxima from daily rain or flow, by the rules of the maps and of ``isohyet flows``."""

from pathlib import Path

import numpy as np

from isohyet.apps.flows.record import lay_out, own_year_start
from isohyet.apps.station.series import AnnualSeries, Days, LeftOut
from isohyet.config.frequency import PmpSettings
from isohyet.config.gauges import GaugeSettings, QualitySettings
from isohyet.core.durations import LONGEST_DAYS, ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.gauges.maxima import water_years
from isohyet.gauges.maxima.merging import by_water_year, lacks_dry_days, merge
from isohyet.gauges.quality import checks
from isohyet.gauges.quality.choices import QualityLog
from isohyet.gauges.quality.hidden_maxima import CheckedYear, checked_years, larger_totals
from isohyet.readers.flows import Flows
from isohyet.readers.rain_records import Readings
from isohyet.readers.series import GaugeRecord, NotDailyRainError, Series, gauge_names
from isohyet.stats.frequency.series_tests import spearman_serial
from isohyet.stats.idf.observation_days import sliding_factor

MAX_MISSING_DAYS = 5
_ARID_MM = 30  # a median annual maximum; below it a year of zeros is believed
_RIVER_T = 4 / 3  # t / sqrt(n) at a rank correlation of 0.8


def flow_maxima(flows: Flows, path: Path, start: int | None, unit: str) -> AnnualSeries:
    """A water year counts when none of its months lacks more than a few days."""
    if flows.step != "day":
        raise InputError("station_file.monthly_flows", file=path)
    start = start or own_year_start(flows, MAX_MISSING_DAYS)
    record = lay_out(flows, start, MAX_MISSING_DAYS)
    largest, whole = np.fmax.reduce(record.largest_m3s, axis=1), record.measured
    lacking = (record.status != "measured").sum(axis=1)
    left_out = []
    for row in np.flatnonzero(~whole):
        reason = message("station.reason_months", months=int(lacking[row]), days=MAX_MISSING_DAYS)
        left_out.append(LeftOut(str(record.years[row]), largest[row], reason))
    return AnnualSeries(
        flows.station_id,
        largest[whole],
        record.years[whole],
        unit,
        days=Days(flows.periods, flows.flow_m3s, start),
        left_out=left_out,
        warnings=list(flows.warnings),
    )


def rain_maxima(
    own: list[Series],
    readings: Readings,
    path: Path,
    settings: GaugeSettings,
    duration: Duration = ONE_DAY,
) -> AnnualSeries:
    """Any layout that a study reads, with the checks that need no neighbours."""
    station_id = own[0].station_id
    names = gauge_names([station_id], readings.described)
    start = by_water_year(own, settings.water_year_start) or settings.water_year_start
    merged = merge(own, {}, absent_is_dry=False)
    records = {step: found[station_id] for step, found in merged.records.items() if found}
    if not records:
        raise InputError("reading.no_values", place=path, gauge=station_id)
    step, record = next(iter(records.items()))  # the finest
    if step == "day" and (doubt := checks.not_daily(record)):
        raise InputError("station_file.not_daily", file=path, reason=doubt)
    if step == "day" and _looks_like_flow(record):
        raise InputError("station_file.looks_like_flow", file=path, gauge=station_id)

    months = [] if step == "year" else [water_years.by_month(record, step)]
    calendar = water_years.find_calendar(months, settings, start)
    monthly = water_years.Summaries(merged.records)
    quality_log = QualityLog(merged.records, QualitySettings(), calendar.start_month, monthly)
    quality_log.set_aside(
        checks.impossible(station_id, step, record, quality_log.quality.max_daily_mm)
    )
    quality_log.set_aside(readings.flagged)
    if step == "day":
        quality_log.set_aside(checks.stuck(station_id, record))
    findings = readings.unreadable + readings.withheld + merged.conflicts + quality_log.dropped
    findings = [finding for finding in findings if finding.station_id == station_id]
    left_out = [LeftOut(f.date, round(f.depth_mm, 3), f.reason) for f in findings]
    checked = {}
    if step == "day":
        if _days(duration) > LONGEST_DAYS:
            raise InputError("station_file.too_many_days", duration=duration, most=LONGEST_DAYS)
        checked = checked_years(record, findings, set(readings.flagged), [], calendar.start_month)
    elif duration != ONE_DAY:
        raise NotDailyRainError("station_file.no_days", file=path, duration=duration)
    years = list(water_years.with_completeness(record, step, calendar, settings))
    maxima, warnings = _maxima(years, checked, duration, left_out)
    if not maxima and step == "day" and lacks_dry_days(record.depth_mm):
        raise InputError("station_file.only_wet_days", file=path, gauge=station_id)
    known = np.flatnonzero(np.isfinite(record.depth_mm))
    days = Days(
        record.first + known, record.depth_mm[known].astype(float).round(3), calendar.start_month
    )
    return AnnualSeries(
        station_id,
        np.array(list(maxima.values())),
        np.array(list(maxima), dtype=np.int64),
        "mm",
        names[station_id],
        days=days if step == "day" and duration == ONE_DAY else None,
        duration_min=None if duration == ONE_DAY else duration.minutes,
        observation_days=None if duration == ONE_DAY or duration.is_sliding else _days(duration),
        left_out=left_out,
        warnings=warnings,
    )


def _days(duration: Duration) -> int:
    return round(duration.minutes / DAY_MIN)


def _maxima(
    years: list[water_years.YearMaximum],
    checked: dict[int, CheckedYear],
    duration: Duration,
    left_out: list[LeftOut],
) -> tuple[dict[int, float], list[Message]]:
    """The accepted maxima by year, and warnings. The other years are added to ``left_out``."""
    days = _days(duration)
    factor = sliding_factor(days, PmpSettings().interval_factor) if duration.is_sliding else 1
    wet_mm = [own.depth_mm for own in years if own.depth_mm > 0 and not own.doubt]
    arid = bool(wet_mm) and np.median(wet_mm) < _ARID_MM
    maxima, totals = {}, []
    for own in years:
        depth_mm, reason = own.depth_mm, own.doubt
        if (found := checked.get(own.year)) and not (reason := reason or found.against(days)):
            depth_mm = float(found.depths_mm[days - 1])
            totals += [found.larger_total] if found.larger_total and days == 1 else []
        if depth_mm == 0 and not arid:
            reason = reason or message("station_file.zero_year")
        if reason:
            left_out.append(LeftOut(str(own.year), depth_mm, reason))
        else:
            maxima[own.year] = round(depth_mm * factor, 3)
    warnings = [larger_totals(totals)] if totals else []
    if duration.is_sliding:
        facts = {"days": days, "hours": 24 * days, "factor": factor}
        warnings.append(message("station_file.made_sliding", **facts))
    return maxima, warnings


def _looks_like_flow(record: GaugeRecord) -> bool:
    """Whether each day is much like the one before, as a river's are and rain's are not."""
    values = record.depth_mm[np.isfinite(record.depth_mm)]
    if len(values) < 365 or (values > 0).mean() < 0.5:
        return False
    return bool(spearman_serial(values.astype(float)).statistic > _RIVER_T * np.sqrt(len(values)))
