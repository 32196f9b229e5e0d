"""What the user is told: what was read, what is usable, and why a network is refused."""

import math
from collections import defaultdict

import numpy as np

from isohyet.config import Config
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, joined, message, some
from isohyet.core.units import DAY_MIN
from isohyet.gauges.network import Network
from isohyet.gauges.quality.hidden_maxima import larger_totals
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.gauges.stations import misplaced
from isohyet.gauges.stations.abroad import at_sea_or_abroad
from isohyet.readers.layouts.missing_codes import is_trace

TREND_SURFACE_GAUGES = 3
# Exclusions that are the normal lot of a national list, and need no warning.
_ROUTINE = {"ingest.far_from_region", "ingest.excluded_by_user", "ingest.no_years"}
_DOUBTFUL = {"ingest.unconfirmed", "ingest.unchecked"}
_CURES = {
    "ingest.no_station": "gauges.add_station_list",
    "ingest.far_from_region": "gauges.widen_margin",
}
_SHORT_RECORD_YEARS = {"five": 5, "eight": 8, "ten": 10}
_BY_DURATION = "ingest.durations"  # a reader's word that a table also has other durations
_INCOMPLETE = {"ingest.incomplete", "ingest.incomplete_own", "ingest.wettest_missing"}
_DEGREE_M = 111_000


def summary(result: QualityControl, config: Config) -> list[Message]:
    """What was read and what is usable, a line each."""
    readings, station_list = result.readings, result.station_list
    values = sum(note.values for note in readings.files)
    files = sum(note.reason is None for note in readings.files)
    missing = sum(count for code, count in readings.codes.items() if not is_trace(code))
    gauges = len(station_list.stations)
    lines = [message("ingest.read", values=values, gauges=gauges, files=files, missing=missing)]
    records, start = result.merged.records, _start(result)
    if records["day"] or records["month"]:
        wet = ", ".join(map(str, result.calendar.wet_months))
        lines.append(message("ingest.calendar", start=start, wet=wet))
    lines += result.notes
    if result.dated_from:
        lines.append(message("ingest.years_from_dates", start=start))
    elif records["year"]:
        lines.append(message("ingest.years_as_labelled"))
    years = sum(math.isfinite(finding.depth_mm) for finding in result.dropped_years)
    values, gauges = sum(f.length for f in result.dropped_values), len(station_list.excluded)
    lines.append(message("ingest.set_aside", gauges=gauges, years=years, values=values))
    if maxima := [result.maxima[station_id] for station_id in station_list.active]:
        years = config.gauges.long_record_years
        size = {"gauges": len(maxima), "maxima": sum(map(len, maxima))}
        span = {"first": min(map(min, maxima)), "last": max(map(max, maxima))}
        long = sum(len(own) >= years for own in maxima)
        lines.append(message("ingest.usable", **size, **span, long=long, years=years))
    quality = result.quality_log.quality
    if quality.keep or quality.exclude:
        kept, excluded = (
            some((c.label for c in own), 20) or "–" for own in (quality.keep, quality.exclude)
        )
        lines.append(message("ingest.choices", kept=kept, excluded=excluded))
    return lines


def _start(result: QualityControl) -> Message:
    return message(f"ingest.month_{result.calendar.start_month}")


def _exclusions(result: QualityControl) -> dict[str, list[str]]:
    """The excluded gauges by the kind of their reason, or its cause; the commonest first."""
    kinds = defaultdict(list)
    for name, reason in sorted(result.station_list.excluded.items()):
        kinds[reason.values.get("cause", reason).key].append(name)
    return dict(sorted(kinds.items(), key=lambda kind: -len(kind[1])))


def _excluded_line(result: QualityControl, names: list[str]) -> Message:
    reasons = {result.station_list.excluded[name].text() for name in names}
    key = "ingest.excluded_alike" if len(reasons) == 1 else "ingest.excluded_such"
    reason = result.station_list.excluded[names[0]]
    return message(key, count=len(names), gauges=some(names, 5), first=names[0], reason=reason)


def warnings(result: QualityControl, config: Config) -> list[Message]:
    found = [warning for warning in result.readings.warnings if warning.key != _BY_DURATION]
    found += result.warnings + _sliding(result, config) + _hidden_maxima(result)
    quality_log = result.quality_log
    records, choices = result.merged.records, (*config.quality.keep, *config.quality.exclude)
    given_start = config.gauges.water_year_start or result.dated_from
    if records["year"] and (records["day"] or records["month"]) and not given_start:
        found.append(message("ingest.mixed_years", start=_start(result)))
    if idle := [c for c in choices if not c.whole_gauge and c not in quality_log.used]:
        found.append(message("ingest.idle_choices", choices=some(c.label for c in idle)))
    if renamed := result.station_list.renamed:
        pairs = some(f"{old} = {new}" for old, new in renamed.items())
        found.append(message("ingest.renamed", count=len(renamed), pairs=pairs))
    kinds = _exclusions(result).items()
    found += [_excluded_line(result, names) for kind, names in kinds if kind not in _ROUTINE]
    found += _at_sea_or_abroad(result)
    if conflicts := result.merged.conflicts:
        gauges = some(dict.fromkeys(finding.station_id for finding in conflicts))
        found.append(message("ingest.conflicts", count=len(conflicts), gauges=gauges))
    if large := [f for f in quality_log.dropped if f.depth_mm > quality_log.quality.check_above_mm]:
        gauges = some(dict.fromkeys(finding.station_id for finding in large))
        found.append(message("ingest.extremes_dropped", count=len(large), gauges=gauges))
    if unreadable := result.readings.unreadable:
        found.append(
            message("ingest.unreadable", count=len(unreadable), first=unreadable[0].reason)
        )
    if doubtful := [f for f in result.kept_values if f.reason.key in _DOUBTFUL]:
        worst = max(doubtful, key=lambda finding: finding.depth_mm)
        values = {"depth": worst.depth_mm, "gauge": worst.station_id, "date": worst.date}
        found.append(message("ingest.doubtful", count=len(doubtful), **values))
    return found + _lost_records(result, config.gauges.long_record_years)


def _at_sea_or_abroad(result: QualityControl) -> list[Message]:
    """Of the gauges that were not already excluded for their position, or for having no values."""
    station_list = result.station_list
    placed = sorted({*station_list.active, *result.maxima} & station_list.stations.keys())
    return at_sea_or_abroad(placed, station_list.lonlat(placed))


def _sliding(result: QualityControl, config: Config) -> list[Message]:
    """Whether the records agree with ``gauges.day``."""
    readings, active = result.readings, set(result.station_list.active)
    if config.gauges.day == "sliding":
        daily = sorted(active & result.merged.records["day"].keys())
        return [message("ingest.not_sliding", count=len(daily), gauges=some(daily))] * bool(daily)
    renamed = result.station_list.renamed
    short = {own.station_id for own in readings.by_duration if own.duration.minutes < DAY_MIN}
    if recorders := active & {renamed.get(name, name) for name in short}:
        return [message("ingest.maybe_sliding", count=len(recorders), gauges=len(active))]
    said = [warning for warning in readings.warnings if warning.key == _BY_DURATION]
    return [] if readings.by_duration else said


def _hidden_maxima(result: QualityControl) -> list[Message]:
    """The years whose maximum went, or may have gone, with a value that was set aside."""
    found = []
    if lost := [
        f.station_id for f in result.dropped_years if f.reason.key == "ingest.hidden_maximum"
    ]:
        found.append(
            message("ingest.hidden_maxima", count=len(lost), gauges=some(dict.fromkeys(lost)))
        )
    years = [
        (name, checked)
        for name in result.station_list.active
        for year, checked in result.by_days.get(name, {}).items()
        if year in result.maxima[name]
    ]
    if totals := [checked.larger_total for _, checked in years if checked.larger_total]:
        found.append(larger_totals(totals))
    if partial := [name for name, checked in years if checked.reason]:
        gauges = some(dict.fromkeys(partial))
        found.append(message("ingest.longer_left_out", count=len(partial), gauges=gauges))
    return found


def shared_places(network: Network) -> list[Message]:
    """A warning of gauges that stand together."""
    places, names = misplaced.shared_places(network.points_m), network.stations["station_id"]
    sets = some((" + ".join(names.to_numpy()[rows]) for rows in places), 20)
    return [message("ingest.shared_places", count=len(places), gauges=sets)] if places else []


def _lost_records(result: QualityControl, long_years: int) -> list[Message]:
    """Keeping such years only when they are large would bias the fits, so the user decides."""
    lost = [
        finding
        for finding in result.dropped_years
        if finding.reason.key in _INCOMPLETE
        and len(own := result.maxima[finding.station_id]) >= long_years
        and finding.depth_mm > max(own.values())
    ]
    if not lost:
        return []
    worst = max(lost, key=lambda finding: finding.depth_mm)
    values = {"depth": worst.depth_mm, "gauge": worst.station_id, "year": worst.date}
    return [message("ingest.records_in_dropped_years", count=len(lost), **values)]


def require_enough_gauges(result: QualityControl, config: Config) -> None:
    """Refuse a network that is too small or too young to map, with an account of it."""
    settings = config.gauges
    trend_only = config.kriging.kind == "trend_surface"
    needed = TREND_SURFACE_GAUGES if trend_only else settings.min_gauges
    lengths = np.array([len(result.maxima[name]) for name in result.station_list.active])
    long = int((lengths >= settings.long_record_years).sum())
    if long >= needed:
        return
    years, kinds, lines = settings.long_record_years, _exclusions(result), summary(result, config)
    headline = message("gauges.too_few_long", count=long, years=years, needed=needed)
    if len(lengths):
        counts = {name: int((lengths >= n).sum()) for name, n in _SHORT_RECORD_YEARS.items()}
        lines.append(message("gauges.record_lengths", longest=int(lengths.max()), **counts))
    lines += [_excluded_line(result, names) for names in kinds.values()]
    lines += result.readings.warnings
    lines += [message(cure) for kind, cure in _CURES.items() if kind in kinds]
    lines.append(message("gauges.add_records"))
    if not trend_only:
        lines.append(message("gauges.try_trend_surface", count=TREND_SURFACE_GAUGES))
    raise InputError("gauges.too_few", headline=headline, details=joined("gauges.next_line", lines))


def require_spread(lonlat: FloatArray, points_m: FloatArray) -> None:
    """Refuse gauges on whole degrees, or in a line: straight on the map or along a parallel."""
    if not (lonlat % 1).any() and len(np.unique(lonlat, axis=0)) < len(lonlat) / 2:
        raise InputError("gauges.whole_degrees")
    offsets = (lonlat - lonlat[0] + 180) % 360 - 180  # also across the 180th meridian
    if misplaced.on_a_line(points_m) or misplaced.on_a_line(offsets * _DEGREE_M):
        raise InputError("gauges.on_a_line")
