"""One station's annual maxima, from whatever kind of record a file holds."""

from dataclasses import dataclass, replace
from pathlib import Path

from isohyet.apps.station.annual import annual_series, as_written, check_depths, refuse_negative
from isohyet.apps.station.daily import flow_maxima, rain_maxima
from isohyet.apps.station.recorder import read_recorder
from isohyet.apps.station.series import AnnualSeries
from isohyet.apps.station.study import read_study_gauge
from isohyet.config.gauges import GaugeSettings
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.core.units import DAY_MIN
from isohyet.readers.flows import mean_flows, read_rated
from isohyet.readers.one_gauge import chosen_series, read_file
from isohyet.readers.rain_records import Readings
from isohyet.readers.series import DAILY_RAIN, NotDailyRainError, Series, Wanted
from isohyet.readers.tables import headers
from isohyet.readers.tables.columns import option_cures

ANY_RECORD = Wanted(
    ("flow", "rain", "unknown", "stage", "other"),
    ("day", "instant", "month", "year", "row"),
    exact=True,
)


@dataclass(frozen=True)
class StationInput:
    """A file or a study, and what the user has said of it."""

    path: Path
    settings: GaugeSettings
    station: str | None = None
    duration: str | None = None
    option: str = "--station"  # by which the user names the gauge
    rating: Path | None = None


def read_series(source: StationInput) -> AnnualSeries:
    """From a study, a table of maxima, a recorder's maxima by duration, or daily rain or flow."""
    path, settings = source.path, source.settings
    if path.is_dir():
        if settings.columns.depth or source.rating or settings.water_year_start:
            raise InputError("station_file.options_for_files")
        return read_study_gauge(path, source.station, Duration(source.duration or ONE_DAY))
    if source.rating:
        if source.duration:
            raise InputError("station_file.rating_and_duration")
        parts, readings = read_rated(path, settings, source.station, source.option, source.rating)
        series = maxima_of(parts, readings, path, settings)
        return replace(series, warnings=readings.warnings + series.warnings)
    if source.duration:
        return _of_duration(source, Duration(source.duration))
    readings = read_record(path, settings, source.station)
    parts = chosen_series(readings, path, source.station, source.option)
    first = parts[0]
    several = len({part.duration for part in parts}) > 1 or "eccc" in readings.formats
    if several or (first.variable, first.step) == ("rain", "instant"):
        return _of_recorder(source, None)
    sample = first.step in ("year", "row")
    refuse_negative(parts if sample else [])
    series = maxima_of(parts, readings, path, settings)
    if sample:
        series = as_written(series, first)
    if sample and first.source.own_name:  # a lone header may name anything
        series = replace(series, station_id=source.station or first.source.own_name)
    return replace(series, warnings=readings.warnings + series.warnings)


def _of_duration(source: StationInput, duration: Duration) -> AnnualSeries:
    """Whole days come from daily rain, if that is what the file holds; all else from a recorder."""
    path, settings, fault = source.path, source.settings, None
    if duration.minutes % DAY_MIN == 0:
        try:
            readings = read_file(path, settings, DAILY_RAIN)
            parts = chosen_series(readings, path, source.station, source.option)
            series = rain_maxima(parts, readings, path, settings, duration)
            if series.days or series.duration_min:
                return check_depths(replace(series, warnings=readings.warnings + series.warnings))
        except InputError as error:
            fault = None if isinstance(error, NotDailyRainError) else error
    try:
        return _of_recorder(source, duration)
    except InputError as error:
        raise fault or error from None


def _of_recorder(source: StationInput, duration: Duration | None) -> AnnualSeries:
    with option_cures():
        return check_depths(read_recorder(source.path, source.station, duration, source.settings))


def read_record(path: Path, settings: GaugeSettings, station: str | None = None) -> Readings:
    """The series of the variable that a file is about: flow, else rain, else whatever it has.

    Days that do not say what they are count as rain, but for a bare ``date, value``: the checks of
    rain would drop a river's floods.
    """
    readings = read_file(path, settings, ANY_RECORD)
    found = [s for s in readings.series if station in (s.station_id, s.source.own_name)]
    found = found if len({(s.variable, s.step) for s in found}) == 1 else readings.series
    best = min(
        found,
        key=lambda s: (ANY_RECORD.variables.index(s.variable), ANY_RECORD.steps.index(s.step)),
    )
    sample = best.step in ("year", "row")
    if not sample and best.variable not in ("flow", "stage") and not _is_bare_value(best):
        unsure = [s for s in readings.series if s.variable != "rain" and s.step != "year"]
        named = settings.columns.depth and best.variable == "other"
        if unsure and not named:
            return read_file(path, settings, DAILY_RAIN)
    # Beside daily values, a sheet of years is only a summary.
    alike = {best.variable, "unknown"}
    readings.series = [
        s for s in readings.series if s.variable in alike and (s.step in ("year", "row")) == sample
    ]
    return readings


def _is_bare_value(series: Series) -> bool:
    return series.variable == "unknown" and bool(
        headers.matching([series.source.column], ("values?|valor(es)?",))
    )


def maxima_of(
    parts: list[Series], readings: Readings, path: Path, settings: GaugeSettings
) -> AnnualSeries:
    """One gauge's annual maxima, in mm or m³/s where they are of rain or flow."""
    first = parts[0]
    if first.step in ("year", "row"):
        series = annual_series(parts, readings)
    elif first.variable == "rain":
        series = rain_maxima(list(parts), readings, path, settings)
    else:
        flows = mean_flows(parts, readings)
        series = flow_maxima(flows, path, settings.water_year_start, first.unit)
    name = next((s.name for s in readings.described if s.station_id == first.station_id), "")
    series = replace(series, name=series.name or name, variable=first.variable)
    if first.variable != "stage":
        return check_depths(series)
    if series.days and series.years is not None and (series.values <= 0).any():
        facts = {"year": series.years[series.values.argmin()], "stage": series.values.min()}
        raise InputError("station_file.stage_below_datum", file=path, **facts)
    return replace(series, warnings=[*series.warnings, message("station_file.stages")])
