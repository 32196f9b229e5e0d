"""Making a study from Python."""

import hashlib
import os
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from isohyet.config import Config
from isohyet.config.load import make_config
from isohyet.core.errors import InputError
from isohyet.core.input_paths import WORK
from isohyet.stages.runner.study import default_folder, run_study
from isohyet.study.folder import finished_manifest
from isohyet.study.frames import frame_as_csv
from isohyet.study.study import Study, open_study

_COPIES = Path(WORK, "inputs")


def run(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    *,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Do what ``isohyet run`` does, in silence. Read the study's ``grade`` and ``warnings``.

    Parameters
    ----------
    config
        A config file, or its settings as a dict. In a dict, paths are relative to the working
        folder, and ``gauges.records`` and ``gauges.stations`` may be DataFrames.
    out
        The study's folder. The default is ``outputs/`` and the name of the file, or of the dict.
    force
        Run every stage, even those that are up to date.
    jobs
        The number of processes; by default, one for each core, up to 8.
    scheduler
        The address of a Dask scheduler to work on instead.

    Returns
    -------
    Study

    Examples
    --------
    >>> isohyet.run("config/demo.toml").simulated
    True
    """
    source: Path | Config
    if isinstance(config, Mapping):
        settings = {"name": "study", **config}
        folder = Path(out or Path("outputs", re.sub(r"\W+", "-", str(settings["name"]))))
        source = _with_frames_as_files(settings, folder)
    else:
        source = Path(config)
        folder = default_folder(source) if out is None else Path(out)
    run_study(source, folder, force=force, jobs=jobs, scheduler=scheduler)
    study = open_study(folder)
    used = {Path(name).name for name in finished_manifest(folder).inputs}
    for copy in (folder / _COPIES).glob("*.csv"):
        if copy.name not in used:
            copy.unlink()
    return study


def _with_frames_as_files(settings: dict[str, Any], folder: Path) -> Config:
    """Each DataFrame is kept in the study, named for its content, so reruns see any change."""
    copies: dict[Path, bytes] = {}
    gauges: Any = settings.get("gauges")

    def as_file(key: str, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [as_file(key, item) for item in value]
        if not isinstance(value, pd.DataFrame):
            return os.fspath(value) if isinstance(value, PathLike) else value
        content = frame_as_csv(value, "," if gauges.get("decimal") == "," else ".")
        name = f"{key}-{hashlib.sha256(content).hexdigest()[:12]}.csv"
        copies[path := folder.absolute() / _COPIES / name] = content
        return str(path)

    if isinstance(gauges, Mapping):
        tables = {
            key: as_file(key, gauges[key]) for key in ("records", "stations") if key in gauges
        }
        settings = settings | {"gauges": {**gauges, **tables}}
    config = make_config(settings, Path.cwd())
    try:
        for path, content in copies.items():
            if not path.exists() or path.read_bytes() != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
    except OSError as error:
        raise InputError("run.cannot_write", folder=folder, cause=error.strerror) from error
    return config
