"""The stages in order, what each reads, and the keys that tell when one is stale."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from isohyet.config import Config
from isohyet.config.frequency import FrequencySettings
from isohyet.core.errors import InputError
from isohyet.core.input_paths import SHAPEFILE_PARTS, expand
from isohyet.core.version import build
from isohyet.readers.tables.files import check_file_size

_RECORDER_FILES = tuple(
    f"storms.{name}"
    for name in ("recorders", "ratios", "temez_index", "exponent", "fit_durations_min")
)
_PRODUCTS = _DAYS, _PERIODS = "frequency.durations_days", "frequency.return_periods"
_FITS = sorted({f"frequency.{name}" for name in FrequencySettings.model_fields} - {*_PRODUCTS})
# The settings that each stage reads. A stage also reruns after any earlier one, so a setting need
# only be listed where it is first read.
STAGES: dict[str, tuple[str, ...]] = {
    "ingest": (
        "gauges",
        "quality",
        "region",
        "kriging.kind",
        "outputs.csv_style",
        *_RECORDER_FILES,
    ),
    "local": ("method", "seed", *_FITS, "pmp"),
    "screen": ("screening", "kriging.weigh_records", "kriging.lognormal"),
    "variogram": ("variogram",),
    "krige": ("kriging", "simulated", "storms", *_PRODUCTS),
    "validate": ("validation",),
    "publish": ("name", "language", "climate", "outputs"),
}
# Settings that a stage reads only for tables that the next stages do not use. They rerun that
# stage alone, and must be listed above for the first stage that does depend on them.
ASIDE: dict[str, tuple[str, ...]] = {"local": _PRODUCTS}
# The methods whose fields serve any return period. The others screen a field for each.
ANY_PERIOD = {"lmoments"}

_READ_IN_PARTS = {".nc", ".nc4", ".tif", ".tiff", ".img", ".bil", ".gpkg"}  # so of any size
_LARGE_BYTES = 50_000_000
_OTHER_NAMES = {"storms": "validate"}  # where the short durations are finished
_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "pyproj",
    "rasterio",
    "esda",
    "scikit-gstat",
    "matplotlib",
)


@dataclass(frozen=True)
class Step:
    """A stage as one config asks for it."""

    stage: str
    key: str
    inputs: dict[str, str]  # SHA-256 of each file that it or an earlier stage reads


def plan(config: Config, folder: Path, until: str | None = None) -> list[Step]:
    """The steps up to a stage. Paths count relative to ``folder``, so a project can be moved."""
    until = until and _OTHER_NAMES.get(until, until)
    if until is not None and until not in STAGES:
        raise InputError("run.no_stage", name=until, stages=", ".join(STAGES))
    steps: list[Step] = []
    key, inputs = program_key(), dict[str, str]()
    for stage, names in STAGES.items():
        if stage == "screen" and config.method not in ANY_PERIOD:
            names = (*names, _PERIODS)
        settings = _settings(config, names)
        files = list(_files(settings))
        for file in {*files} & {
            *config.gauges.records,
            *config.storms.recorders,
            config.gauges.stations,
        }:
            if file.suffix.lower() not in _READ_IN_PARTS:
                check_file_size(file)
        inputs = inputs | {_relative(file, folder): _input_digest(file) for file in files}
        key = _key(key, stage, plain(settings, folder), inputs)
        steps.append(Step(stage, _key(key, _settings(config, ASIDE.get(stage, ()))), inputs))
        if stage == until:
            break
    return steps


def _settings(config: Config, names: tuple[str, ...]) -> list[Any]:
    return [reduce(getattr, name.split("."), config) for name in names]


def _key(*state: Any) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()[:20]


def digest(path: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError("run.unreadable", path=path, cause=error.strerror) from error


def _input_digest(path: Path) -> str:
    """Inputs are checked after every stage, but a large one is hashed again only if touched."""
    with suppress(OSError):
        if (found := path.stat()).st_size > _LARGE_BYTES:
            return _digest_as_of(
                path.absolute(), found.st_size, found.st_mtime_ns, found.st_ctime_ns
            )
    return digest(path)


@cache
def _digest_as_of(path: Path, *state: int) -> str:
    return digest(path)


def plain(value: Any, folder: Path) -> Any:
    """Settings as JSON values, with paths relative to a folder."""
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, dict):
        return {str(key): plain(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, folder) for item in value]
    if isinstance(value, Path):
        return _relative(value, folder)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.as_posix()


def _files(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        for file in expand([value]):
            yield file
            if file.suffix.lower() == ".shp":
                parts = [part for p in SHAPEFILE_PARTS for part in (p, p.upper())]
                yield from filter(Path.exists, map(file.with_suffix, parts))
    elif isinstance(value, BaseModel | dict):
        yield from _files(list(dict(value).values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _files(item)


@cache
def program_key() -> str:
    """Changes with any file of the package, and with the libraries that shape the results."""
    return _key(build(), *map(metadata.version, _LIBRARIES))
