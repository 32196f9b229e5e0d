"""Reading a layer from any vector file."""

import logging
import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from isohyet.core.decoding import error_handler, in_other_script
from isohyet.core.errors import InputError
from isohyet.core.input_paths import SHAPEFILE_PARTS, misread_by_gdal
from isohyet.core.messages import message
from isohyet.core.projection import WGS84
from isohyet.readers.tables.files import open_files, other_script

_log = logging.getLogger(__name__)

MAX_VECTOR_BYTES, MAX_FEATURES = 2 * 10**9, 2_000_000
_IN_ARCHIVE = {".shp", ".gpkg", ".geojson", ".json", ".kml", ".fgb", ".gml"}
_PARQUET = (".parquet", ".geoparquet")
_FAULTS = (DataLayerError, DataSourceError, CRSError, ValueError, OSError, shapely.GEOSException)
_CODE_PAGE_BYTE = 29  # of a .dbf
_UNSTATED_OR_WESTERN = (b"\x00", b"\x03", b"\x57", b"")


def read_layer(
    path: Path, kind: str, layer: str | None = None, *, all_folders: bool = False
) -> gpd.GeoDataFrame:
    """The file's layer of this kind of geometry, "Point" or "Polygon".

    A KML's folders are its layers. They are read together for points, or with ``all_folders``.
    """
    with _opened(path) as sources:
        if path.suffix.lower() in _PARQUET:
            return gpd.read_parquet(path)
        return _choose(path, sources, kind, layer, all_folders or kind == "Point")


def read_every_layer(path: Path) -> dict[str, gpd.GeoDataFrame]:
    """The features that have a shape, by the name of their layer."""
    with _opened(path) as sources:
        if path.suffix.lower() in _PARQUET:
            layers = {path.stem: gpd.read_parquet(path)}
        else:
            layers = {name: _read(source, name) for name, _, source in _layers(sources)}
    kept = {n: rows[~(rows.geometry.isna() | rows.geometry.is_empty)] for n, rows in layers.items()}
    return {name: rows for name, rows in kept.items() if len(rows)}


def in_degrees(path: Path, shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """A file's shapes in longitude and latitude, which they are taken to be if it has no CRS."""
    if len(shapes) and (shapes.crs is None or shapes.crs.is_geographic):
        west, south, east, north = shapes.total_bounds
        if not (west >= -360 and east <= 360 and south >= -90.001 and north <= 90.001):
            raise InputError("region.no_crs", file=path)
    if shapes.crs is not None:
        shapes = shapes.to_crs(WGS84)
    if not np.isfinite(shapes.get_coordinates().to_numpy()).all():
        raise InputError("region.wrong_crs", file=path)
    return shapes


def _layers(sources: list[Path]) -> list[tuple[str, str, Path]]:
    return [
        (str(name), shape, source)
        for source in sources
        for name, shape in pyogrio.list_layers(source)
        if shape
    ]


@contextmanager
def _opened(path: Path) -> Iterator[list[Path]]:
    if not path.exists():
        raise InputError("reading.no_file", file=path)
    _check_size(path, path)
    try:
        with warnings.catch_warnings(), _sources(path) as sources:
            warnings.simplefilter("ignore")  # GDAL's remarks on files that it reads all the same
            for source in sources:
                _check_size(path, source)
            yield sources
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError("reading.not_vector", file=path) from error


def _check_size(path: Path, source: Path) -> None:
    """A shapefile counts with its table. Of a GeoPackage, only one layer is read."""
    table = _part(source, ".dbf") if source.suffix.lower() == ".shp" else None
    size = sum(part.stat().st_size for part in (source, table) if part)
    if size > MAX_VECTOR_BYTES and source.suffix.lower() != ".gpkg":
        raise _too_large(path)


def _too_large(path: Path) -> InputError:
    limits = {"limit_mb": MAX_VECTOR_BYTES // 10**6, "limit": MAX_FEATURES}
    return InputError("reading.large_layer", file=path, **limits)


@contextmanager
def _sources(path: Path) -> Iterator[list[Path]]:
    """The file as GDAL can open it: out of its zip, and away from a folder named ``!maps``."""
    zipped = path.suffix.lower() == ".zip"
    if not zipped and not misread_by_gdal(path):
        yield [path]
        return
    with TemporaryDirectory() as folder:
        if zipped and (unpacked := _unpack(path, Path(folder))):
            yield unpacked
            return
        copy = Path(folder, _harmless(path.name))
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, copy)
        for part in filter(None, (_part(path, suffix) for suffix in SHAPEFILE_PARTS)):
            shutil.copyfile(part, copy.with_suffix(part.suffix))
        yield [copy]


def _harmless(name: str) -> str:
    return re.sub(r'[!;#?:*"<>|]', "_", name)


def _unpack(path: Path, folder: Path) -> list[Path]:
    found, folders = [], dict[PurePosixPath, int]()
    for file in open_files([path]):
        if file.suffix in {*_IN_ARCHIVE, *SHAPEFILE_PARTS}:
            number = folders.setdefault(PurePosixPath(file.name).parent, len(folders))
            target = folder / str(number) / _harmless(file.stem + file.suffix)
            target.parent.mkdir(exist_ok=True)
            target.write_bytes(file.data)
            found += [target] * (file.suffix in _IN_ARCHIVE)
    return [source for source in found if source.suffix == ".shp"] or found


def _part(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.exists, map(path.with_suffix, (suffix, suffix.upper()))), None)


def _choose(
    path: Path, sources: list[Path], kind: str, layer: str | None, together: bool
) -> gpd.GeoDataFrame:
    layers = _layers(sources)
    if layer is not None:
        names = ", ".join(name for name, _, _ in layers)
        if not (layers := [found for found in layers if found[0] == layer]):
            raise InputError("reading.no_layer", file=path, layer=layer, layers=names)
    if not layers:
        raise InputError("reading.no_geometry", file=path)
    fitting = [found for found in layers if kind in found[1]] or layers
    if all(source.suffix.lower() in (".kml", ".kmz") for source in sources):
        # A folder does not declare its geometry, and may hold an outlet beside a basin.
        folders = [(found, _read(found[2], found[0])) for found in layers]
        for shapes in (kind, "Collection|Line|Polygon" if kind == "Polygon" else kind):
            own = [(f, rows[rows.geom_type.str.contains(shapes, na=False)]) for f, rows in folders]
            if own := [(found, rows) for found, rows in own if len(rows)]:
                break
        if len(own) == 1 or (own and together):
            return gpd.GeoDataFrame(pd.concat([rows for _, rows in own], ignore_index=True))
        fitting = [found for found, _ in own] or layers[:1]
    if len(fitting) > 1:
        cure = message("cure.layer_file" if together else "cure.layer_setting")
        names = ", ".join(name for name, _, _ in fitting)
        raise InputError("reading.several_layers", file=path, layers=names, cure=cure)
    return _read(fitting[0][2], fitting[0][0])


def _read(source: Path, layer: str) -> gpd.GeoDataFrame:
    if source.suffix.lower() in (".gpkg", ".shp", ".fgb"):  # these state their number of features
        count = pyogrio.read_info(source, layer, encoding="ISO-8859-1")["features"]
        if count > MAX_FEATURES:
            raise _too_large(source)
    options = {"layer": layer, "force_2d": True, "on_invalid": "fix"}
    table = _part(source, ".dbf") if source.suffix.lower() == ".shp" else None
    if table is None or _states_code_page(source, data := table.read_bytes()):
        return gpd.read_file(source, **options)
    # The .cpg is often absent or wrong, so the texts are read as bytes and decoded like any other.
    features = gpd.read_file(source, encoding="ISO-8859-1", **options)
    errors = error_handler(rows := data[int.from_bytes(data[8:10], "little") :])
    if in_other_script(rows):
        _log.warning(other_script([table.name]))

    def decoded(text: object) -> object:
        return text.encode("latin-1").decode("utf-8", errors) if isinstance(text, str) else text

    for name in features.select_dtypes(["object", "string"]):
        features[name] = features[name].map(decoded)
    return features.rename(columns=decoded)


def _states_code_page(source: Path, table: bytes) -> bool:
    """Whether a shapefile names an encoding other than UTF-8 or Windows-1252."""
    if page := _part(source, ".cpg"):
        return not re.search(rb"(?i)utf|65001|1252|8859.?1\b|latin.?1|^\s*$", page.read_bytes())
    return table[_CODE_PAGE_BYTE : _CODE_PAGE_BYTE + 1] not in _UNSTATED_OR_WESTERN
