"""The durations that the records allow, from recorders' minutes to ten days."""

from pathlib import Path

import pandas as pd

from isohyet.config import Config
from isohyet.config.storms import WHOLE_RANGE_MIN
from isohyet.core.durations import ONE_DAY
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.units import DAY_MIN
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.gauges.recorders import read_recorders
from isohyet.stats.frequency.samples import count

_USUAL_DAYS = (1, 2, 3, 5, 10)
_FEWEST_GAUGES = 3  # with a long record of a duration of several days
_FEWEST_DURATIONS = 3  # at a recorder, for a curve
_NEARLY_ALL = 0.9  # of the gauges


def days_allowed(result: QualityControl, config: Config) -> list[int]:
    """The usual numbers of days that enough gauges have recorded, and their longest."""
    gauges = list(result.station_list.active)
    longer_mm = result.longer_maxima(gauges, result.maxima_by_year(gauges)[0])
    found = [
        round(duration.minutes / DAY_MIN)
        for duration, maxima_mm in longer_mm.items()
        if (count(maxima_mm) >= config.frequency.min_years).sum() >= _FEWEST_GAUGES
    ]
    return sorted({1, *set(found) & set(_USUAL_DAYS), max(found, default=1)})


def recorders_found(result: QualityControl, config: Config) -> tuple[list[Path], list[int]]:
    """The files among the records that hold usable recorders, and the minutes that they span."""
    unread = [note.file for note in result.readings.files if note.reason]
    files, lengths_min, has_short = [], set[float](), bool(_with_short_maxima(result))
    for path in expand(config.gauges.records):
        if path == config.gauges.stations:
            continue
        is_suspect = has_short or any(path.name in name for name in unread)
        if is_suspect and (recorded_min := _recorded_min(path, result, config)):
            files.append(path)
            lengths_min |= recorded_min
    shortest_min = min(lengths_min, default=DAY_MIN)
    return files, [length_min for length_min in WHOLE_RANGE_MIN if length_min >= shortest_min]


def days_slide(result: QualityControl) -> bool:
    """Whether nearly every gauge is a recorder, whose daily maxima are of any 24 hours."""
    gauges = set(result.station_list.active)
    from_recorders = gauges & _with_short_maxima(result) - set(result.merged.records["day"])
    return len(from_recorders) >= _NEARLY_ALL * len(gauges)


def _with_short_maxima(result: QualityControl) -> set[str]:
    return {s.station_id for s in result.readings.by_duration if s.duration < ONE_DAY}


def _recorded_min(path: Path, result: QualityControl, config: Config) -> set[float]:
    """The durations under a day of which a file has long records, at recorders with a position."""
    try:
        files = read_recorders(
            config.gauges, config.storms.model_copy(update={"recorders": (path,)})
        )
    except InputError:
        return set()
    placed = {
        *result.station_list.active,
        *(s.station_id for s in files.stations if pd.notna(s.lon)),
    }
    maxima = files.maxima()
    usable = maxima["reason"].isna() & maxima["station_id"].isin(placed)
    years = maxima[usable & (maxima["duration_min"] < DAY_MIN)].value_counts(
        ["station_id", "duration_min"]
    )
    long = years[years >= config.storms.min_years].reset_index()
    has_curve = long.groupby("station_id")["duration_min"].transform("size") >= _FEWEST_DURATIONS
    return set(long["duration_min"][has_curve])
