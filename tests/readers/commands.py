"""A gauge's values as each command reads them from a file."""

import pandas as pd
from tests.gauges.planted import readings_of, values_of

from isohyet.apps.regional.records import read_records
from isohyet.apps.station.reading import StationInput, read_series
from isohyet.cli.reading_options import ReadingOptions
from isohyet.config.storms import StormSettings
from isohyet.gauges.recorders import read_recorders
from isohyet.readers.flows import read_flows
from isohyet.readers.subdaily import RainOptions, read_rain

PLAIN = ReadingOptions().settings()
YEARS = range(1990, 1996)
DAYS = pd.date_range("1990-01-01", "1991-12-31")
TIMES = {
    "year": ("year", [str(year) for year in YEARS]),
    "day": ("date", [f"1990-01-{day}" for day in range(13, 19)]),
    "hour": ("time", [f"1990-01-13 {hour}:00" for hour in range(13, 19)]),
}


def options(water_year_start=None, **given):
    columns = [f"{key}={name}" for key, name in given.pop("columns", {}).items()]
    return ReadingOptions(columns=columns, **given).settings(None, water_year_start)


def by_run(path, gauge, **given):
    values = values_of(readings_of(path, **given))
    return [mm for (name, _), mm in sorted(values.items()) if name == gauge and mm >= 0]


def by_station(path, gauge, **given):
    series = read_series(StationInput(path, options(**given), gauge))
    return series.values * {"in": 25.4, "cm": 10}.get(series.unit, 1)


def by_regional(path, gauge, **given):
    return read_records(path, options(**given)).values.loc[gauge].dropna()


def by_severity(path, gauge, **given):
    rain = read_rain([path], RainOptions(kind="steps", settings=options(**given)))
    return next(series.depth_mm for series in rain.series if series.station_id == gauge)


def by_recorders(path, gauge, **given):
    table = read_recorders(options(**given), StormSettings(recorders=path)).maxima()
    return table["depth_mm"][(table["station_id"] == gauge) & (table["depth_mm"] >= 0)]


def by_flows(path, gauge, **given):
    return read_flows(path, options(**given), gauge).flow_m3s


COMMANDS = {
    "run": (by_run, "day", "rain"),
    "run of maxima": (by_run, "year", "rain"),
    "station": (by_station, "year", "rain"),
    "regional": (by_regional, "year", "rain"),
    "severity": (by_severity, "hour", "rain"),
    "recorders": (by_recorders, "year", "rain 1 h"),
    "flows": (by_flows, "day", "flow"),
}
