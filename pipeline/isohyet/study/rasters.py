"""Cloud-optimised GeoTIFFs, to and from vectors over the cells of a grid."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.windows import Window

from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.stats.spatial.grid import Grid

NODATA = -9999.0
SIMULATED_NOTE = "Made from simulated records. Not for design."

_BLOCK = 256
# No side files. GDAL would otherwise list the folder for each raster, and compress it twice.
_GDAL_OPTIONS = {
    "GDAL_PAM_ENABLED": False,
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "COG_TMP_COMPRESSION": "NONE",
}


def write_raster(
    path: Path,
    grid: Grid,
    values: FloatArray,
    description: str,
    unit: str,
    *,
    simulated: bool = False,
) -> None:
    """Write one value for each cell inside the region. NaN becomes nodata."""
    if values.shape != (grid.size,):
        raise ValueError(f"{path.name}: values of shape {values.shape} for {grid.size} cells")
    rows, columns = grid.inside.shape
    # GDAL makes a COG only as a copy. Its source stores no block that lies outside the region.
    with (
        rasterio.Env(**_GDAL_OPTIONS),
        rasterio.MemoryFile() as memory,
        memory.open(
            driver="GTiff",
            height=rows,
            width=columns,
            count=1,
            dtype="float32",
            nodata=NODATA,
            crs=grid.crs_wkt,
            transform=rasterio.Affine(*grid.affine),
            tiled=True,
            blockxsize=_BLOCK,
            blockysize=_BLOCK,
            sparse_ok=True,
        ) as source,
    ):
        for window, inside, cells in _strips(grid):
            strip = np.full(inside.shape, NODATA, dtype=np.float32)
            strip[inside] = np.where(np.isfinite(values[cells]), values[cells], NODATA)
            source.write(strip, 1, window=window)
        source.set_band_description(1, description)
        source.set_band_unit(1, unit)
        source.update_tags(TIFFTAG_IMAGEDESCRIPTION=description)
        if simulated:
            source.update_tags(SIMULATED=SIMULATED_NOTE)
        # Nearest keeps the overviews of the reliability layer to its own codes.
        rasterio.shutil.copy(
            source,
            path,
            driver="COG",
            compress="deflate",
            predictor="yes",
            level=1,
            blocksize=_BLOCK,
            overview_resampling="nearest",
        )


def read_raster(path: Path, grid: Grid) -> FloatArray:
    """The value of each cell inside the region. Nodata becomes NaN."""
    values = np.empty(grid.size)
    with (
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),  # of hundreds of rasters
        rasterio.open(path, driver="GTiff") as raster,
    ):
        if raster.shape != grid.inside.shape or not np.allclose(raster.transform[:6], grid.affine):
            raise ValueError(f"{path} is not on the region's grid")
        for window, inside, cells in _strips(grid):
            values[cells] = raster.read(1, window=window)[inside]
    values[values == NODATA] = np.nan
    return values


def _strips(grid: Grid) -> Iterator[tuple[Window, BoolArray, slice]]:
    """Each strip of rows: its window, its cells inside, and their place in a vector."""
    first = 0
    for row in range(0, grid.inside.shape[0], _BLOCK):
        inside = grid.inside[row : row + _BLOCK]
        count = int(inside.sum())
        yield Window(0, row, inside.shape[1], inside.shape[0]), inside, slice(first, first + count)
        first += count
