"""Towns of 500 people or more, and seats of local government."""

from dataclasses import dataclass

import numpy as np
import pyproj

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.projection import WGS84, near_longitude
from isohyet.region.geography.extracts import PER_DEGREE, Bounds, column, extract
from isohyet.region.geography.names import name_key, name_keys, readings


@dataclass(frozen=True)
class Town:
    """``other_names`` are separated by "|", and only cities have them."""

    name: str
    other_names: str
    province: str
    country: str  # ISO 3166-1
    lon: float
    lat: float
    population: int

    @property
    def full_name(self) -> str:
        return f"{self.name}, {self.province}"


def bounds_in_degrees(crs: pyproj.CRS, bounds_m: Bounds) -> Bounds:
    """A box around a map's frame. Across the 180th meridian its east edge is over 180."""
    x_m, y_m = np.meshgrid(*np.linspace(bounds_m[:2], bounds_m[2:], 33).T)
    to_degrees = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    lon, lat = to_degrees.transform(x_m.ravel(), y_m.ravel())
    lon, lat = lon[np.isfinite(lon)], lat[np.isfinite(lon)]
    lon = near_longitude(lon, lon[len(lon) // 2])
    spare = max(np.ptp(lon), np.ptp(lat)) / 50
    south, north = max(lat.min() - spare, -90), min(lat.max() + spare, 90)
    return float(lon.min() - spare), float(south), float(lon.max() + spare), float(north)


def positions_within(bounds: Bounds) -> tuple[IntArray, FloatArray]:
    """The rows of the towns in a box, and their longitudes and latitudes."""
    west, south, east, north = bounds
    lon, lat = (column("towns", axis) / PER_DEGREE for axis in ("lon", "lat"))
    rows = np.flatnonzero(((lon - west) % 360 <= east - west) & (lat >= south) & (lat <= north))
    return rows, np.column_stack([lon[rows], lat[rows]])


def towns_within(bounds: Bounds, most: int | None = None) -> list[Town]:
    """The largest first."""
    rows, lonlat = positions_within(bounds)
    order = np.argsort(-column("towns", "population")[rows], kind="stable")[:most]
    rows = rows[order]
    province = column("towns", "province")[rows]
    fields = (
        *(extract("towns", field).take(rows).to_pylist() for field in ("name", "other_names")),
        *(column("provinces", field)[province] for field in ("name", "country")),
        *lonlat[order].T.tolist(),
        column("towns", "population")[rows].tolist(),
    )
    return [Town(*values) for values in zip(*fields, strict=True)]


def positions(towns: list[Town]) -> FloatArray:
    return np.array([(town.lon, town.lat) for town in towns]).reshape(-1, 2)


def towns_named(text: str, towns: list[Town]) -> list[Town]:
    """Those called "Río Cuarto", which may be followed by the province, the country or both."""
    keys = [name_key(town.name) for town in towns]
    for name, where in readings(text):
        own = [town for town, key in zip(towns, keys, strict=True) if key == name]
        for named in (
            own,
            [t for t in towns if t.other_names and name in name_keys(t.other_names)],
        ):
            if found := [town for town in named if where in _surroundings(town)]:
                return found
    return []


def _surroundings(town: Town) -> set[str]:
    (names,) = column("countries", "names")[column("countries", "code") == town.country]
    countries, province = name_keys(names) | {town.country.lower()}, name_key(town.province)
    return {"", province, *countries, *(f"{province} {country}" for country in countries)}
