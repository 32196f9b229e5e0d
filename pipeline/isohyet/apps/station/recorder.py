"""A recording gauge's annual maxima by duration, such as Environment Canada's."""

from dataclasses import replace
from pathlib import Path

from isohyet.apps.station.series import AnnualSeries, LeftOut
from isohyet.config.gauges import GaugeSettings
from isohyet.config.storms import StormSettings
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN
from isohyet.gauges.recorders import read_recorders
from isohyet.readers.series import choose_gauge, gauge_names


def read_recorder(
    path: Path, station: str | None, duration: Duration | None, settings: GaugeSettings
) -> AnnualSeries:
    """The maxima of one duration, by default the longest, with all the others beside them."""
    storms, duration_min = StormSettings(recorders=(path,)), duration.minutes if duration else None
    if duration_min:  # a raw series gives whichever durations are asked of it
        storms = storms.model_copy(update={"fit_durations_min": (duration_min,)})
    found = read_recorders(settings, storms, max(duration_min or 0, DAY_MIN))
    maxima = found.maxima()
    if maxima.empty:
        raise InputError("station_file.no_maxima", file=path)
    names = gauge_names(maxima["station_id"], found.stations)
    station_id = choose_gauge(path, names, station)
    durations = {}
    own = maxima[maxima["station_id"] == station_id].drop_duplicates(
        ["year", "duration_min", "depth_mm"]
    )
    for length_min, rows in own.sort_values("year").groupby("duration_min"):
        sound = rows[rows["reason"].isna()]
        if (twice := sound["year"][sound["year"].duplicated()]).size:
            when = {"minutes": length_min, "year": int(twice.iloc[0])}
            raise InputError("station_file.two_depths", file=path, gauge=station_id, **when)
        rejected = rows[rows["reason"].notna()].itertuples()
        durations[length_min] = AnnualSeries(
            station_id,
            sound["depth_mm"].to_numpy(),
            sound["year"].to_numpy(),
            "mm",
            names[station_id],
            duration_min=length_min,
            left_out=[LeftOut(str(row.year), row.depth_mm, row.reason) for row in rejected],
            warnings=found.warnings,
        )
    if duration_min is not None and duration_min not in durations:
        known = ", ".join(f"{length_min:g}min" for length_min in durations)
        facts = {"minutes": duration_min, "durations": known}
        raise InputError("station_file.no_duration", file=path, gauge=station_id, **facts)
    return replace(durations[duration_min or max(durations)], durations=durations)
