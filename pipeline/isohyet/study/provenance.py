"""Where a study's numbers come from, as a signed document must say it."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatch
from pathlib import Path, PureWindowsPath
from typing import Any

from isohyet.core.messages import Message, message, some
from isohyet.study.folder import StudyFiles, finished_files, finished_manifest
from isohyet.study.manifest import MANIFEST

_FINGERPRINT_DIGITS = 16
_SHEET_TITLE = re.compile(r" \[.*\]$")  # after the name of a workbook


@dataclass(frozen=True)
class Provenance:
    """``agency`` publishes the study. ``notes`` name its records, its method and its date."""

    agency: str
    fingerprint: str
    notes: tuple[Message, ...]


def fingerprint(files: StudyFiles) -> str:
    """The start of the SHA-256 of the depth rasters, end to end in the order of their names."""
    digest, parts = hashlib.sha256(), (None, "lower", "upper")
    names = (layer.raster(part) for layer in files.layers if layer.has_limits for part in parts)
    for name in sorted(names):
        digest.update(files.paths[name].read_bytes())
    return digest.hexdigest()[:_FINGERPRINT_DIGITS]


def provenance(
    files: StudyFiles,
    config: Mapping[str, Any],
    inputs: Iterable[str],
    version: str,
    dated: Message,
) -> Provenance:
    """From the config as the manifest holds it, and the names of the input files."""
    outputs, settings, code = config.get("outputs", {}), files.settings, fingerprint(files)
    used = files.used_ids
    with files.rows("annual_maxima") as rows:
        years = [int(row["year"]) for row in rows if row["station_id"] in used]
        span = {"gauges": len(used), "maxima": len(years), "first": min(years), "last": max(years)}
    credit = outputs.get("credit")
    notes = [
        message("sheet.owner", credit=credit.rstrip(".")) if credit else message("sheet.no_owner"),
        message("sheet.records", **span),
    ]
    if settings.borrowed:
        notes.append(settings.borrowed)
    elif "recorders" in files.table_names:
        with files.rows("recorders") as rows:
            if count := sum(row["status"] == "used" for row in rows):
                notes.append(message("sheet.recorders", count=count))
    method = {"method": settings.method, "law": settings.distribution}
    notes += [
        message("sheet.inputs", names=some(_used_inputs(files, config, inputs), 5)),
        message("sheet.method", cell_km=files.grid.cell_m / 1e3, version=version, **method),
        message("sheet.fingerprint", dated=dated, fingerprint=code),
    ]
    return Provenance(outputs.get("agency", ""), code, tuple(notes))


def _used_inputs(files: StudyFiles, config: Mapping[str, Any], inputs: Iterable[str]) -> list[str]:
    """Without the files among the records that gave nothing, unless another setting names them."""
    skipped: set[str] = set()
    if "files" in files.table_names:
        with files.rows("files") as rows:
            named = [(_name(_SHEET_TITLE.sub("", row["file"])), row["format"]) for row in rows]
        skipped = {name for name, _ in named} - {name for name, known in named if known}
    for setting in (*config.get("region", {}).values(), *config.get("storms", {}).values()):
        patterns = [
            _name(str(own)) for own in (setting if isinstance(setting, list | tuple) else [setting])
        ]
        skipped = {name for name in skipped if not any(fnmatch(name, own) for own in patterns)}
    return sorted(name for name in map(_name, inputs) if name not in skipped)


def _name(path: str) -> str:
    return PureWindowsPath(path).name


def finished_provenance(folder: Path) -> Provenance:
    """A study that does not state its date is given that of its manifest's file, and says so."""
    manifest = finished_manifest(folder)
    dated = message("sheet.dated", date=manifest.date)
    if not manifest.date:
        saved = date.fromtimestamp((folder / MANIFEST).stat().st_mtime)
        dated = message("sheet.undated", date=saved.isoformat())
    files = finished_files(folder, manifest)
    return provenance(files, manifest.config, manifest.inputs, manifest.version, dated)
