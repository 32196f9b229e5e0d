"""The one reader of a study's files, whether it is finished or a run is still making it."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.csv_output import TEXT_COLUMNS, from_style, from_text
from isohyet.core.errors import InputError
from isohyet.core.input_paths import WORK
from isohyet.core.messages import Message, recognised
from isohyet.stats.spatial.grid import Grid
from isohyet.study.cells import read_grid, read_image
from isohyet.study.layers import Layer, headline_layer
from isohyet.study.manifest import MANIFEST, Manifest, StudySettings

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, str]

_REASON_AREAS = ("ingest", "local", "spatial", "reading", "storms")


@dataclass
class StudyFiles:
    """``paths`` says where each file lies, by its name in the study."""

    settings: StudySettings
    layers: Sequence[Layer]
    paths: Mapping[str, Path]

    @cached_property
    def grid(self) -> Grid:
        return read_grid(self.paths[headline_layer(self.layers).raster()])

    @cached_property
    def table_names(self) -> list[str]:
        names = map(PurePosixPath, self.paths)
        return sorted(name.stem for name in names if name.match("tables/*.csv"))

    @cached_property
    def used_ids(self) -> frozenset[str]:
        """The gauges that the maps were made from."""
        with self.rows("gauges") as rows:
            return frozenset(row["station_id"] for row in rows if row["status"] == "used")

    def values(self, layer: Layer, companion: str | None = None) -> FloatArray:
        """A raster's value in each cell of the region."""
        return read_image(self.paths[layer.raster(companion)], self.grid)[self.grid.inside]

    def table_path(self, name: str) -> Path:
        if name not in self.table_names:
            raise InputError("study.no_table", name=name, names=", ".join(self.table_names))
        return self.paths[f"tables/{name}.csv"]

    @contextmanager
    def rows(self, name: str, *, greatest: str | None = None) -> Iterator[list[Row]]:
        """A table as text, without the time that pandas takes to load.

        A missing column or a bad number, met inside the block, is reported as a changed table.
        With ``greatest``, only the row that has the most in that column is kept.
        """
        with _reading(path := self.table_path(name)):
            with self._standard(path) as file:
                lines: Iterable[list[str]] = filter(None, csv.reader(file))
                header: list[str] = next(iter(lines), [])
                if greatest is not None:
                    place = header.index(greatest)
                    lines = [max(lines, key=lambda line: float(line[place]))]
                if "'" in file.getvalue():
                    lines = (list(map(from_text, line)) for line in lines)
                rows = [dict(zip_longest(header, line, fillvalue="")) for line in lines]
            yield rows

    def table(self, name: str, *needed: str) -> "pd.DataFrame":
        """A table with its types, which must have the needed columns. Empty cells are NaN."""
        import pandas as pd

        with _reading(path := self.table_path(name)):
            table = pd.read_csv(
                self._standard(path),
                dtype=dict.fromkeys(TEXT_COLUMNS, str),
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
            if not set(needed) <= set(table):
                raise KeyError(needed)
        for column in table.select_dtypes("str"):
            table[column] = table[column].map(from_text, na_action="ignore").astype("str")
        return table

    def _standard(self, path: Path) -> io.StringIO:
        text = from_style(path.read_bytes().decode(), self.settings.csv_style)
        return io.StringIO(text, newline="")


def finished_manifest(folder: Path) -> Manifest:
    if (folder / WORK / "journal.json").exists():
        raise InputError("study.being_replaced", folder=folder)
    if not (manifest := Manifest.read(folder)).complete:
        raise InputError("study.unfinished", folder=folder)
    return manifest


def finished_files(folder: Path, manifest: Manifest | None = None) -> StudyFiles:
    """Only files that the manifest lists count, so a user's own table is never taken for ours."""
    manifest = manifest or finished_manifest(folder)
    rasters = [layer.raster(part) for layer in manifest.layers for part in layer.parts]
    paths = {name: folder / name for name in (*manifest.files, *rasters, "tables/gauges.csv")}
    try:
        headline_layer(manifest.layers)
        return StudyFiles(StudySettings.of(manifest.config), manifest.layers, paths)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError("study.damaged_manifest", path=folder / MANIFEST) from error


def reason_of(row: Row) -> Message | str:
    """A row's reason as a message again, so that it can be read in another language."""
    return recognised(row["reason"], *_REASON_AREAS)


def number(cell: str) -> float:
    """A cell of ``rows`` as a number; NaN if it is empty."""
    return float(cell) if cell else np.nan


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, LookupError, TypeError, ValueError, csv.Error) as error:
        raise InputError("study.changed_table", path=path) from error
