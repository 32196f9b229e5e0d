"""Where a study's numbers come from, as a signed document must say it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import Any

from isohyet.core.messages import Message, message, some
from isohyet.study.folder import StudyFiles, finished_files, finished_manifest
from isohyet.study.manifest import MANIFEST

_FINGERPRINT_DIGITS = 16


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
        message("sheet.inputs", names=some(sorted(PureWindowsPath(n).name for n in inputs), 5)),
        message("sheet.method", cell_km=files.grid.cell_m / 1e3, version=version, **method),
        message("sheet.fingerprint", dated=dated, fingerprint=code),
    ]
    return Provenance(outputs.get("agency", ""), code, tuple(notes))


def finished_provenance(folder: Path) -> Provenance:
    """A study that does not state its date is given that of its manifest's file, and says so."""
    manifest = finished_manifest(folder)
    dated = message("sheet.dated", date=manifest.date)
    if not manifest.date:
        saved = date.fromtimestamp((folder / MANIFEST).stat().st_mtime)
        dated = message("sheet.undated", date=saved.isoformat())
    files = finished_files(folder, manifest)
    return provenance(files, manifest.config, manifest.inputs, manifest.version, dated)
