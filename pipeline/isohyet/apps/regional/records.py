"""The annual maxima of many sites, from a table or a finished study."""

from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import pandas as pd

from isohyet.apps.station.annual import as_written
from isohyet.apps.station.reading import maxima_of, read_record
from isohyet.config.gauges import GaugeSettings
from isohyet.core.durations import ONE_DAY
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.core.units import DAY_MIN
from isohyet.readers.series import Variable
from isohyet.study.folder import finished_files


@dataclass(frozen=True)
class AboutSites:
    """What the maxima are of, and the sites' names, as far as the records say."""

    variable: Variable = "unknown"
    unit: str = ""
    names: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SiteMaxima:
    """``values`` has a row a site and a column a year, both in order."""

    values: pd.DataFrame
    descriptors_file: Path  # where to look for the sites' descriptors, unless the user names a file
    excluded: dict[str, Message] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    about: AboutSites = field(default_factory=AboutSites)


def read_records(path: Path, settings: GaugeSettings) -> SiteMaxima:
    """Any file of several gauges that ``isohyet station`` reads, or the folder of a study."""
    if path.is_dir():
        return _of_study(path)
    readings = read_record(path, settings)
    # The other columns may be the sites' descriptors.
    warnings = [note for note in readings.warnings if note.key != "reading.unread_columns"]
    found = sorted(readings.series, key=lambda series: series.station_id)
    if len(durations := {series.duration for series in found}) > 1:
        day = min((span for span in durations if span.minutes == DAY_MIN), default=ONE_DAY)
        found = [series for series in found if series.duration == day]
        warnings.append(message("ingest.durations"))
    sites = {name: list(parts) for name, parts in groupby(found, lambda own: own.station_id)}
    one_site = len(sites) == 1 and found[0].source.identifier_from != "column"
    if not found or one_site or any(series.step == "row" for series in found):
        raise InputError("regional.not_sites", file=path)
    one_unit = len({series.source.unit for series in found}) == 1
    values, left_out, names, kinds = {}, {}, {}, set()
    for name, parts in sites.items():
        series = maxima_of(parts, readings, path, settings)
        series = as_written(series, parts[0]) if one_unit and parts[0].step == "year" else series
        values[name] = pd.Series(series.values, series.years)
        names[name] = series.name
        kinds.add((series.variable, series.unit))
        out = [*(item.value for item in series.left_out), *series.historical]
        if shown := [f"{value:g}" for value in out if pd.notna(value)]:
            left_out[name] = shown
    if left_out:
        shown = [value for own in left_out.values() for value in own]
        facts = {"count": len(shown), "values": some(dict.fromkeys(shown))}
        warnings.append(message("regional.values_left_out", sites=some(left_out), **facts))
    table = pd.DataFrame(values).sort_index().T.rename_axis(index="site", columns="year")
    variable, unit = kinds.pop() if len(kinds) == 1 else (found[0].variable, "")
    if variable == "stage":
        warnings.append(message("regional.stages"))
    return SiteMaxima(table, path, {}, warnings, AboutSites(variable, unit, names))


def _of_study(folder: Path) -> SiteMaxima:
    """Its maxima have been checked already, and are taken as they are."""
    files = finished_files(folder)
    gauges = files.table("gauges", "station_id", "status")
    maxima = files.table("annual_maxima", "station_id", "year", "depth_mm")
    values = maxima.pivot_table(index="station_id", columns="year", values="depth_mm")
    values = values.astype(float).rename_axis(index="site")
    named = gauges.reindex(columns=["station_id", "name"]).dropna()
    unused = gauges["station_id"][gauges["status"] != "used"]
    return SiteMaxima(
        values.reindex(sorted({*values.index, *unused})),
        files.table_path("gauges"),
        dict.fromkeys(unused, message("regional.by_study")),
        [message("query.simulated")] if files.settings.simulated else [],
        AboutSites("rain", "mm", dict(named.to_numpy())),
    )
