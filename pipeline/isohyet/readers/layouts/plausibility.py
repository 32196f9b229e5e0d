"""Check what was read against the world. No setting switches these checks off."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.readers.series import NotDailyRainError, Reading, Series, Station, period_text
from isohyet.readers.tables.sheets import Sheet

_TELLING_DAYS = 55  # in a row
# The standard deviation of daily rain is above its mean even where it rains nearly every day.
_LEAST_VARIATION, _FEW_DRY_DAYS = 0.75, 0.25
_SMOOTH = 0.9  # a day's correlation with the day before; that of rain is under 0.6
_MANY_NEGATIVE = 0.1
# A total over a month so far, or over the last few days, stays the same on a dry day.
_CARRIED_SHARE, _CARRIED_FROM_MM, _CARRIED_DEPTHS = 0.3, 2, 10
_TELLING_GAPS, _EVEN_GAPS = 30, 1.4  # the longest over the shortest; dekads have 8 to 11 days
_LIKE_CODES = np.array([77.7, 88.8, 99, 99.9, 111, 222, 333, 444, 555, 666, 777], np.float32)
_CODE_TIMES, _NEAR_CODE = 5, 0.2
_FEWEST_CONFLICTS = {"day": 20, "instant": 20}  # and 4 of months or years
_CONFLICT_SHARE = 0.5


def check(reading: Reading, sheet: Sheet) -> None:
    """Leave out each series that cannot be rain, and refuse a table that mixes two."""
    place, doubts = sheet.name, {}
    for series in reading.series:
        if series.step != "instant" and (when := many_conflicts([series])):
            cure = message("cure.gauge_setting")
            raise InputError(
                "reading.two_series", place=place, gauge=series.station_id, when=when, cure=cure
            )
        if series.variable == "rain" and series.step == "day" and (doubt := unlike_rain(series)):
            doubts[series.station_id] = doubt
        elif series.variable == "rain" and (code := _likely_code(series)):
            warning = message("reading.likely_code", place=sheet.short_name, code=code)
            reading.warnings += [warning] * (warning not in reading.warnings)
    if not doubts:
        return
    facts = {"gauges": some(doubts), "reason": next(iter(doubts.values()))}
    reading.series = [series for series in reading.series if series.station_id not in doubts]
    if not reading.series:
        raise NotDailyRainError("reading.unlike_rain", place=place, **facts)
    reading.warnings.append(message("reading.unlike_rain", place=sheet.short_name, **facts))


def unlike_rain(series: Series) -> Message | None:
    """Why these days are not of rain, if they are not."""
    known = np.flatnonzero(np.isfinite(series.values))
    known = known[np.argsort(series.periods[known], kind="stable")]
    values, gaps = series.values[known].astype(float), np.diff(series.periods[known])
    following = gaps == 1
    if len(gaps) >= _TELLING_GAPS and not following.any():
        shortest, longest = np.percentile(gaps, [10, 90])
        if shortest > 1 and longest <= min(_EVEN_GAPS * shortest, 16):
            return message("reading.even_gaps", days=round(float(np.median(gaps))))
    # A gauge that notes only its wet days has few in a row.
    if following.sum() < max(_TELLING_DAYS, 0.8 * len(following)) or not values.any():
        return None
    negative = values[values < 0]
    if len(negative) > _MANY_NEGATIVE * len(values) and len(np.unique(negative)) > 3:
        return message("reading.negative_days")
    values = np.maximum(values, 0)
    dry = np.mean(values == 0)
    if dry < 0.5 and values.var() > np.mean(np.diff(values) ** 2) / (2 * (1 - _SMOOTH)):
        return message("reading.too_smooth")
    if dry < _FEW_DRY_DAYS and values.std() < _LEAST_VARIATION * values.mean():
        return message("reading.no_dry_days")
    wet = following & (values[1:] >= _CARRIED_FROM_MM)
    carried = values[1:][wet & (np.diff(values) == 0)]
    if len(carried) > _CARRIED_SHARE * wet.sum() and len(np.unique(carried)) >= _CARRIED_DEPTHS:
        return message("reading.carried_on")
    return None


def _likely_code(series: Series) -> str | None:
    """A depth such as 99.9 that comes more often than all the depths near it together."""
    large = series.values[series.values > (1 - _NEAR_CODE) * _LIKE_CODES[0]].astype(np.float32)
    if len(large) < _CODE_TIMES:
        return None
    times = (large == _LIKE_CODES[:, None]).sum(axis=1)
    near = (np.abs(large / _LIKE_CODES[:, None] - 1) < _NEAR_CODE).sum(axis=1) - times
    found = _LIKE_CODES[(times >= _CODE_TIMES) & (times > near)]
    return f"{found[0]:g}" if len(found) and series.source.unit == "mm" else None


def many_conflicts(parts: list[Series]) -> str | None:
    """The first of many times with two different values, if most repeated wet times have two."""
    periods = np.concatenate([part.periods for part in parts])
    if (np.diff(periods) > 0).all():
        return None
    values = np.concatenate([part.values for part in parts])
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.argsort(periods[known], kind="stable")]
    periods, values = periods[known], values[known]
    again = (np.diff(periods) == 0) & (values[1:] + values[:-1] > 0)
    differ = again & ~np.isclose(values[1:], values[:-1], rtol=0.02, atol=0.51)
    least = _FEWEST_CONFLICTS.get(parts[0].step, 4)
    # A few years that two sources share are merged, with a warning.
    shorter = min((part.values > 0).sum() for part in parts) / (2 if len(parts) == 1 else 1)
    if differ.sum() < max(least, _CONFLICT_SHARE * max(again.sum(), shorter)):
        return None
    return period_text(int(periods[differ.argmax()]), parts[0].step)


def part_namesakes(series: list[Series], listed: list[Station], described: list[Station]) -> None:
    """Rename the series that share a guessed identifier but are of two gauges.

    Tables with the same lone header, such as Registro, are of the gauges that name their files or
    tabs. Any other such pair is refused.
    """
    same: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for at, own in enumerate(series):
        same[own.station_id, own.step, own.variable, own.duration].append(at)
    placed = {station.station_id for station in listed + described if np.isfinite(station.lon)}
    for (gauge, *_), found in same.items():
        parts = [series[at] for at in found]
        guessed = [p for p in parts if p.source.identifier_from in ("lone_header", "tab", "file")]
        if len(guessed) < 2 or parts[0].variable in ("stage", "other"):
            continue
        lone = all(part.source.identifier_from == "lone_header" for part in parts)
        names = {part.source.own_name for part in parts}
        when = many_conflicts(parts)
        if lone and len(names) > 1 and (when or (gauge not in placed and names <= placed)):
            for at in found:
                series[at] = replace(series[at], station_id=series[at].source.own_name)
            described[:] = [station for station in described if station.station_id != gauge]
        elif when:
            places = {"place": parts[0].source.place, "other": parts[-1].source.place}
            raise InputError("reading.two_gauges", gauge=gauge, when=when, **places)
