"""Run the checks of the daily records in their order, and take what maxima they leave."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.messages import message, some
from isohyet.core.projection import on_sphere_km
from isohyet.gauges.maxima import water_years
from isohyet.gauges.quality import checks, neighbours
from isohyet.gauges.quality.hidden_maxima import AGENCY_TOTALS, checked_years
from isohyet.gauges.quality.neighbours import DailyGauge
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.readers.series import GaugeRecord, QualityFlag

Progress = Callable[[str, list[Any], int], Iterable[Any]]  # label, items and their number


def check_days(result: QualityControl, settings: GaugeSettings, progress: Progress) -> None:
    """Set aside the days that fail, and fill in each gauge's maxima of 1 to 10 days."""
    quality_log, records = result.quality_log, result.merged.records["day"]
    quality, names = quality_log.quality, list(records)
    flagged = result.readings.flagged
    doubted = [f for f in flagged if f.step == "day" and f.reason.key not in AGENCY_TOTALS]
    is_doubted = set(doubted)
    quality_log.set_aside([finding for finding in flagged if finding not in is_doubted])
    if not records:
        return
    _check_seasons(result, settings)
    near = neighbours.nearest(on_sphere_km(result.station_list.lonlat(names)), quality.neighbour_km)

    def neighbourhoods() -> dict[str, tuple[DailyGauge, list[DailyGauge]]]:
        gauges = [_daily(station_id, result, settings) for station_id in names]
        return {
            own.station_id: (own, [gauges[row] for row in rows])
            for own, rows in zip(gauges, near, strict=True)
        }

    around = neighbourhoods()
    if doubted:
        _judge_doubted(result, doubted, {name: others for name, (_, others) in around.items()})
        around = neighbourhoods()
    found: list[QualityFlag] = []
    for station_id in progress("checking", names, len(names)):
        own, others = around[station_id]
        if "repeats" in quality.checks:
            found += checks.stuck(station_id, own.record) + neighbours.copies(own, others)
        if "false_zeros" in quality.checks:
            found += neighbours.false_zeros(own, others)
        if "accumulations" in quality.checks:
            found += neighbours.accumulations(own, others)
        if "extremes" in quality.checks:
            for stands, finding in neighbours.extremes(own, others, quality.check_above_mm):
                (quality_log.kept if stands else found).append(finding)
    # Only now, so that no verdict depends on the order of the gauges.
    quality_log.set_aside(found)

    set_aside = defaultdict(list)
    for finding in (*result.readings.withheld, *result.readings.unreadable, *quality_log.dropped):
        set_aside[finding.station_id].append(finding)
    for name, (own, others) in around.items():
        result.by_days[name] = checked_years(
            own.record, set_aside[name], is_doubted, others, result.calendar.start_month
        )


def _check_seasons(result: QualityControl, settings: GaugeSettings) -> None:
    """Find the outages in each gauge's own wet season, and name the gauges whose season differs."""
    differing, filled = [], set(result.merged.filled)
    for name, record in result.merged.records["day"].items():
        months = result.quality_log.monthly[name, "day"]
        own = water_years.own_season(months, result.calendar, settings)
        differing += [name] if own else []
        if name in filled:
            season = own if own and not settings.wet_months else result.calendar
            result.quality_log.set_aside(checks.outages(name, record, season))
    if differing:
        facts = {"count": len(differing), "gauges": some(differing)}
        if settings.wet_months:
            result.warnings.append(message("ingest.other_season_given", **facts))
        else:
            result.notes.append(message("ingest.other_season", **facts))


def _judge_doubted(
    result: QualityControl, doubted: list[QualityFlag], others: dict[str, list[DailyGauge]]
) -> None:
    """An agency often doubts a great storm at every gauge, so doubted days can be witnesses."""
    quality_log, refused, kept = result.quality_log, [], 0
    for finding in doubted:
        if reason := neighbours.bears_out(finding, others.get(finding.station_id, [])):
            quality_log.kept.append(replace(finding, reason=reason))
            kept += 1
        elif finding.station_id in others:
            refused.append(finding)
    quality_log.set_aside(refused)
    if kept or refused:
        result.warnings.append(
            message("ingest.agency_doubts", count=kept + len(refused), kept=kept)
        )


def usual_maximum_mm(
    months: water_years.Months, result: QualityControl, settings: GaugeSettings
) -> float:
    """The median annual maximum, before the checks; infinite without a complete year."""
    _, largest_mm, wet_months = water_years.annual_maxima(months, result.calendar, settings)
    complete = largest_mm[(wet_months >= settings.min_wet_months) & (largest_mm > 0)]
    return float(statistics.median(complete.tolist())) if len(complete) else np.inf


def _daily(station_id: str, result: QualityControl, settings: GaugeSettings) -> DailyGauge:
    record = result.merged.records["day"][station_id]
    months = result.quality_log.monthly[station_id, "day"]
    days = np.diff(water_years.month_starts(record)[1])
    totals_mm = np.where(water_years.has_data(months, settings), months.mean_mm * days, np.nan)
    monthly = GaugeRecord(int(months.numbers[0]), totals_mm.astype(np.float32))
    return DailyGauge(station_id, record, monthly, usual_maximum_mm(months, result, settings))
