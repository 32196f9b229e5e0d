"""How the files in ``data/`` are stored. ``tools/geography.py`` writes them.

Each is a Parquet table. A shape is its corners' steps in thousandths of a degree, which take an
eighth of the space of GeoParquet's coordinates.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from numpy.typing import NDArray

DATA = Path(__file__).parent / "data"
PER_DEGREE = 1000

Shapes = NDArray[np.object_]
Bounds = tuple[float, float, float, float]  # west, south, east, north


@cache
def extract(name: str, field: str) -> pa.ChunkedArray:
    """One column, since unpacking them all takes several times as long as most uses need."""
    with pq.ParquetFile(DATA / f"{name}.parquet") as file:
        return file.read([field], use_threads=False).combine_chunks()[field]


@cache
def column(name: str, field: str) -> NDArray[Any]:
    return np.asarray(extract(name, field).to_numpy())


def packed(shape: shapely.Geometry) -> dict[str, Any]:
    """The columns that hold polygons or lines."""
    is_area = shapely.get_dimensions(shape) == 2
    whole = (shapely.multipolygons if is_area else shapely.multilinestrings)(
        shapely.get_parts(shape)
    )
    _, points, offsets = shapely.to_ragged_array([whole])
    corners = np.rint(points * PER_DEGREE).astype(np.int32)
    steps = np.diff(corners, axis=0, prepend=np.zeros((1, 2), np.int32))
    unsigned = (steps << 1) ^ (steps >> 31)  # 0, -1, 1, -2... become 0, 1, 2, 3...
    bounds = np.r_[corners.min(axis=0), corners.max(axis=0)]
    return {
        **dict(zip(("west", "south", "east", "north"), bounds, strict=True)),
        "corners": np.diff(offsets[0]).astype(np.int32),
        "rings": np.diff(offsets[1] if is_area else [0]).astype(np.int32),
        "steps": unsigned.T.ravel(),
    }


def shapes(name: str, rows: NDArray[np.intp] | list[int]) -> Shapes:
    """The shapes of some rows, in longitude and latitude."""
    found = np.empty(len(rows), dtype=object)
    for number, row in enumerate(rows):
        unsigned, corners, rings = (
            extract(name, field)[row].values.to_numpy() for field in ("steps", "corners", "rings")
        )
        steps = ((unsigned >> 1) ^ -(unsigned & 1)).reshape(2, -1).T
        counts = (corners, rings, [len(rings)]) if len(rings) else (corners, [len(corners)])
        kinds = shapely.GeometryType
        (found[number],) = shapely.from_ragged_array(
            kinds.MULTIPOLYGON if len(rings) else kinds.MULTILINESTRING,
            np.ascontiguousarray(steps.cumsum(axis=0) / PER_DEGREE),
            [np.r_[0, np.cumsum(count)] for count in counts],
        )
    return found


def within(name: str, bounds: Bounds) -> tuple[NDArray[np.intp], Shapes]:
    """The rows that reach into a box, and their parts there. The box may run past ±180°."""
    west, south, east, north = (
        column(name, edge) / PER_DEGREE for edge in ("west", "south", "east", "north")
    )
    all_rows, parts = [], []
    for turn in (-360, 0, 360):
        near = (west + turn < bounds[2]) & (east + turn > bounds[0])
        rows = np.flatnonzero(near & (south < bounds[3]) & (north > bounds[1]))
        moved = shapely.transform(shapes(name, rows), np.array([turn, 0]).__add__)
        all_rows.append(rows)
        parts.append(shapely.intersection(moved, shapely.box(*bounds)))
    found = np.concatenate(parts)
    there = ~shapely.is_empty(found)
    return np.concatenate(all_rows)[there], found[there]
