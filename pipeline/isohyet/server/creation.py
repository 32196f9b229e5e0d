"""A new server's folder, from a study and the lists of stations and basins."""

import logging
from pathlib import Path

from isohyet.apps.severity.thresholds import threshold_doubts
from isohyet.core.errors import InputError
from isohyet.core.messages import message, some
from isohyet.server.folder import open_folder, write_private
from isohyet.server.settings import SETTINGS_FILE, checked_settings, read_settings, settings_text
from isohyet.server.station_list import read_named_basins, read_stations
from isohyet.study.study import open_study

_log = logging.getLogger(__name__)


def init_server(
    folder: Path, study_folder: Path, stations: Path, basins: Path | None, **given: str | None
) -> tuple[int, int]:
    """Count the stations and basins read. In a folder that is a server's, only they are updated."""
    study, path = open_study(study_folder), folder / SETTINGS_FILE
    listed, polygons = read_stations(study, stations), read_named_basins(basins) if basins else []
    given = {key: value for key, value in given.items() if value is not None}
    if path.exists():
        settings = read_settings(folder)
        if changed := [key for key, value in given.items() if getattr(settings, key) != value]:
            raise InputError("server.edit_settings", path=path, key=changed[0])
        open_folder(folder)
    else:
        about = {"name": study.name, "simulated": study.simulated, "language": study.language}
        settings = checked_settings({**about, "study": study_folder.resolve(), **given}, path)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError("reading.unwritable", file=folder, cause=error.strerror) from error
        open_folder(folder, settings)
        write_private(path, settings_text(settings))
    from isohyet.server.registry import register_network

    register_network(listed, polygons)
    if names := [
        s.design.station.station_id for s in listed if "rain" in s.measures and not s.design.curves
    ]:
        _log.warning(message("severity.unrated_gauges", count=len(names), names=some(names)))
    for warning in threshold_doubts(study):
        _log.warning(warning)
    return len(listed), len(polygons)
