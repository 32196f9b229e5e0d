"""Take each year's maximum, and check the maxima against each other."""

import math
import statistics

import numpy as np

from isohyet.config.gauges import GaugeSettings, QualitySettings
from isohyet.core.arrays import FloatArray
from isohyet.core.durations import LONGEST_DAYS
from isohyet.core.messages import Message, message
from isohyet.core.projection import on_sphere_km
from isohyet.core.units import DAY_MIN
from isohyet.gauges.maxima import water_years
from isohyet.gauges.maxima.merging import lacks_dry_days
from isohyet.gauges.maxima.several_days import coherent, gains_evenly
from isohyet.gauges.quality import neighbours
from isohyet.gauges.quality.choices import by_user
from isohyet.gauges.quality.hidden_maxima import CheckedYear
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.readers.series import QualityFlag
from isohyet.stats.frequency.dry_years import wet_years

# In Australia's 8,343 gauges no median maximum is twice, or under half, all its neighbours'.
WRONG_UNIT_RATIO = 5
WRONG_UNIT_YEARS = 5
AGREEING_SHARE = 0.75  # one neighbour in four may share the fault
TOO_WET_MM, TOO_DRY_MM = 200, 20  # a median maximum between these may be right anywhere
LOW_YEAR_RATIO = 4
CONSTANT_YEARS = 3
JAMMED_RATIO = 1.75  # of a maximum of several days to the neighbours' median, in the same year
JAM_YEARS = 2  # before and after one in which a jam shows
TELLING_WET_DAYS = 50  # without dry ones between


def take(result: QualityControl, settings: GaugeSettings) -> None:
    """Where files of several kinds give a year, days come first, then months, then years."""
    for station_id in result.station_list.active:
        best: dict[int, water_years.YearMaximum] = {}
        for step in ("day", "month", "year"):
            if not (record := result.merged.records[step].get(station_id)):
                continue
            monthly = result.quality_log.monthly.get((station_id, step))
            years = water_years.with_completeness(record, step, result.calendar, settings, monthly)
            for new in years:
                listed = step != "year" or not math.isnan(new.depth_mm)
                if listed and (new.year not in best or (best[new.year].doubt and not new.doubt)):
                    best[new.year] = new
        result.maxima[station_id] = {year: best[year].depth_mm for year in sorted(best)}
        days = result.by_days.get(station_id, {})
        for year, maximum in best.items():
            if maximum.step != "day":
                result.undated.add((station_id, year))
                days.pop(year, None)
            if maximum.doubt:
                result.drop_year(station_id, year, maximum.doubt)
            elif year in days and (reason := days[year].against(1)):
                result.hidden.add((station_id, year))
                result.drop_year(station_id, year, reason)
    _drop_doubted_months(result)
    _list_lost_years(result)
    for choice in result.quality_log.quality.exclude:
        own = result.maxima.get(choice.station_id, {})
        if choice.year is not None:
            result.hidden.discard((choice.station_id, choice.year))
        if choice.year in own:
            reason = by_user("excluded_by_user", choice)
            finding = QualityFlag(
                choice.station_id, "year", choice.year, own.pop(choice.year), reason
            )
            result.dropped_years.append(finding)
            result.quality_log.used.add(choice)


def _drop_doubted_months(result: QualityControl) -> None:
    """A monthly maximum that its agency doubts has no day to show to the neighbours."""
    doubted = set(result.readings.flagged)
    for finding in result.quality_log.dropped:
        if finding.step == "month" and finding in doubted:
            name, year = finding.station_id, result.quality_log.year_of(finding)
            rest_mm = result.maxima[name].get(year, math.inf)
            if (name, year) in result.undated and finding.depth_mm > rest_mm:
                reason = message("ingest.hidden_maximum", date=finding.date, cause=finding.reason)
                result.drop_year(name, year, reason)


def take_longer(result: QualityControl) -> None:
    """The maxima of several days that tables give, for the years that no daily record does."""
    given: dict[tuple[str, int], list[float]] = {}
    for series in result.readings.by_duration:
        name = result.station_list.renamed.get(series.station_id, series.station_id)
        days, rest_min = divmod(series.duration.minutes, DAY_MIN)
        if rest_min or not 1 < days <= LONGEST_DAYS or series.step != "year":
            continue
        for year, depth_mm in zip(series.periods.tolist(), series.depth_mm.tolist(), strict=True):
            if (name, year) in result.undated and year in result.maxima[name]:
                own_mm = given.setdefault((name, year), [math.nan] * LONGEST_DAYS)
                own_mm[0], at = result.maxima[name][year], int(days) - 1
                if math.isnan(own_mm[at]) or depth_mm > own_mm[at]:
                    own_mm[at] = round(depth_mm, 3)
    depths_mm, reasons = coherent(np.array(list(given.values())).reshape(-1, LONGEST_DAYS))
    checked = dict(zip(given, map(CheckedYear, depths_mm, reasons), strict=True))
    for (name, year), own in (checked | _jammed(result, checked)).items():
        result.by_days.setdefault(name, {})[year] = own


def _jammed(
    result: QualityControl, checked: dict[tuple[str, int], CheckedYear]
) -> dict[tuple[str, int], CheckedYear]:
    """Years far wetter than the neighbours', at a gauge that shows other signs of a jam.

    Being wetter is not enough, since a true storm is too. The year must also gain evenly from
    day to day, or lie close to a year that does or that contradicts itself.
    """
    quality, names = result.quality_log.quality, sorted({name for name, _ in checked})
    if not names or "extremes" not in quality.checks:
        return {}
    near = neighbours.nearest(on_sphere_km(result.station_list.lonlat(names)), quality.neighbour_km)
    others = {name: [names[row] for row in rows] for name, rows in zip(names, near, strict=True)}

    def if_wetter(name: str, year: int) -> CheckedYear | None:
        depths_mm = checked[name, year].depths_mm
        at = int(np.flatnonzero(np.isfinite(depths_mm)).max(initial=0))
        around = (checked[other, year] for other in others[name] if (other, year) in checked)
        around_mm = [other.depths_mm[at] for other in around if other.depths_mm[at] > 0]
        if not at or len(around_mm) < neighbours.ENOUGH:
            return None
        if not depths_mm[at] > JAMMED_RATIO * (usual_mm := float(statistics.median(around_mm))):
            return None
        reason = message("ingest.jammed", depth=float(depths_mm[at]), days=at + 1, usual=usual_mm)
        first_mm = np.where(np.arange(LONGEST_DAYS), np.nan, depths_mm)
        return CheckedYear(first_mm, reason)

    even = gains_evenly(np.array([own.depths_mm for own in checked.values()])).tolist()
    faulty = [
        key
        for (key, own), is_even in zip(checked.items(), even, strict=True)
        if own.reason or (is_even and if_wetter(*key))
    ]
    spoilt = {(name, year + n) for name, year in faulty for n in range(-JAM_YEARS, JAM_YEARS + 1)}
    return {key: wet for key in checked if key in spoilt and (wet := if_wetter(*key))}


def _list_lost_years(result: QualityControl) -> None:
    """An annual maximum that was missing, or was set aside, takes its year with it."""
    blank = message("ingest.blank_year")
    lost = [finding for finding in result.quality_log.dropped if finding.step == "year"]
    lost += [
        QualityFlag(name, "year", year, math.nan, blank) for name, year in result.merged.blank_years
    ]
    listed = {(finding.station_id, finding.period) for finding in result.dropped_years}
    for finding in lost:
        own, key = result.maxima.get(finding.station_id), (finding.station_id, finding.period)
        if own is not None and finding.period not in own and key not in listed:
            result.dropped_years.append(finding)


def compare(result: QualityControl, quality: QualitySettings) -> None:
    """Look for gauges in another unit, and for years far out of line with the neighbours'."""
    names = [name for name in result.station_list.active if any(result.maxima[name].values())]
    if not names:
        return
    years, maxima_mm = result.maxima_by_year(names)
    usual_mm = np.nanmedian(wet_years(maxima_mm), axis=1)
    near = neighbours.nearest(on_sphere_km(result.station_list.lonlat(names)), quality.neighbour_km)

    if "units" in quality.checks:
        long = (maxima_mm > 0).sum(axis=1) >= WRONG_UNIT_YEARS
        for row in np.flatnonzero(long).tolist():
            others = [other for other in near[row] if long[other]][: neighbours.NEAREST]
            reason = _wrong_unit(usual_mm[row], usual_mm[others])
            if reason and not result.quality_log.spares(names[row], reason):
                result.station_list.exclude(names[row], reason)
                maxima_mm[row] = np.nan
    for row, station_id in enumerate(names):
        high = (maxima_mm[row] > quality.check_above_mm) & ("extremes" in quality.checks)
        low = (maxima_mm[row] < usual_mm[row] / LOW_YEAR_RATIO) & ("false_zeros" in quality.checks)
        low &= not (maxima_mm[row] == 0).any()  # where years can be dry, they can be nearly so
        for column in np.flatnonzero(high | low).tolist():
            around_mm = maxima_mm[near[row], column]
            around_mm = around_mm[np.isfinite(around_mm)][: neighbours.NEAREST]
            check = _check_high if high[column] else _check_low
            check(result, station_id, int(years[column]), usual_mm[row], around_mm)


def _wrong_unit(usual_mm: float, around_mm: FloatArray) -> Message | None:
    if len(around_mm) < neighbours.ENOUGH:
        return None
    ratio = usual_mm / float(statistics.median(around_mm))
    if (usual_mm > WRONG_UNIT_RATIO * around_mm).mean() >= AGREEING_SHARE and usual_mm > TOO_WET_MM:
        return message("ingest.gauge_too_wet", ratio=ratio)
    if (usual_mm < around_mm / WRONG_UNIT_RATIO).mean() >= AGREEING_SHARE and usual_mm < TOO_DRY_MM:
        return message("ingest.gauge_too_dry", ratio=1 / ratio)
    return None


def _check_high(
    result: QualityControl, station_id: str, year: int, usual_mm: float, around_mm: FloatArray
) -> None:
    if (station_id, year) not in result.undated:
        return  # it was compared with the neighbours' days, which say more
    depth_mm = result.maxima[station_id][year]
    stands, reason = neighbours.judge(depth_mm, usual_mm, around_mm)
    finding = QualityFlag(station_id, "year", year, depth_mm, reason)
    if stands:
        result.quality_log.kept.append(finding)
    elif result.drop_year(station_id, year, reason):
        result.quality_log.dropped.append(finding)


def _check_low(
    result: QualityControl, station_id: str, year: int, usual_mm: float, around_mm: FloatArray
) -> None:
    count, least_mm = len(around_mm), float(around_mm.min(initial=np.inf))
    if count >= neighbours.ENOUGH and result.maxima[station_id][year] < least_mm / LOW_YEAR_RATIO:
        reason = message("ingest.year_too_low", usual=float(usual_mm), count=count, least=least_mm)
        result.drop_year(station_id, year, reason)


def exclude_unusable(result: QualityControl) -> None:
    """Gauges left without a year, and those whose maxima never vary."""
    for station_id in result.station_list.active:
        depths_mm = [depth_mm for depth_mm in result.maxima[station_id].values() if depth_mm]
        if not depths_mm:
            record = result.merged.records["day"].get(station_id)
            wet_days = (record.depth_mm > 0).sum() if record else 0
            wet_only = record and wet_days > TELLING_WET_DAYS and lacks_dry_days(record.depth_mm)
            reason = "ingest.only_wet_days" if wet_only else "ingest.no_years"
            result.station_list.exclude(station_id, message(reason))
        elif len(depths_mm) >= CONSTANT_YEARS and min(depths_mm) == max(depths_mm):
            result.station_list.exclude(station_id, message("ingest.constant", depth=depths_mm[0]))
