"""The flat map on which distances and cells are measured."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError
from shapely.geometry.base import BaseGeometry

from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.core.units import EARTH_RADIUS_KM

WGS84 = CRS.from_epsg(4326)


def parse_crs(text: str, setting: str) -> CRS:
    """The horizontal CRS that a setting names."""
    try:
        crs = CRS.from_user_input(text)
    except CRSError as error:
        raise InputError("region.unknown_crs", setting=setting, text=text) from error
    if not (crs.is_projected or crs.is_geographic):
        raise InputError("region.not_horizontal", setting=setting, text=text, crs=crs.name)
    return crs


def working_crs(text: str) -> CRS:
    """The user's CRS for the maps, which must be in metres."""
    crs = parse_crs(text, "region.crs")
    axis = crs.axis_info[0]
    if not crs.is_projected or axis.unit_conversion_factor != 1:
        unit = message("region.feet") if "foot" in axis.unit_name else axis.unit_name
        unit = message("region.degrees") if crs.is_geographic else unit
        raise InputError("region.not_metres", text=text, unit=unit)
    return crs


def on_sphere_km(lonlat: FloatArray) -> FloatArray:
    """Positions in space, between which straight lines are distances without a projection."""
    lon, lat = np.radians(lonlat).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_KM * unit)


def near_longitude(lon: FloatArray, middle: float) -> FloatArray:
    """The same meridians within 180° of another, so they are unbroken across the 180th."""
    return (lon - middle + 180) % 360 - 180 + middle


def centre(lonlat: FloatArray) -> tuple[float, float]:
    """The middle of the points' extent, also across the 180th meridian."""
    x, y, _ = on_sphere_km(lonlat).mean(axis=0)
    around = np.degrees(np.arctan2(y, x))
    east = (lonlat[:, 0] - around + 180) % 360 - 180
    lon = (around + (east.min() + east.max()) / 2 + 180) % 360 - 180
    return round(float(lon), 2), round(float(lonlat[:, 1].min() + lonlat[:, 1].max()) / 2, 2)


def local_crs(lon: float, lat: float) -> CRS:
    """Lambert's azimuthal equal-area projection, centred on a place."""
    return CRS.from_dict({"proj": "laea", "lon_0": lon, "lat_0": lat, "datum": "WGS84"})


def equal_area(lonlat: FloatArray) -> CRS:
    """The same, centred on some points and named for a GIS."""
    lon, lat = centre(lonlat)
    # With a base named "unknown", QGIS takes the rasters and the GeoPackage for two systems.
    named = {"name": f"Equal area at {lon}, {lat}", "base_crs": WGS84.to_json_dict()}
    return CRS.from_json_dict(local_crs(lon, lat).to_json_dict() | named)


def scale_error(crs: CRS, lonlat: FloatArray) -> float:
    """How much a projection stretches or shrinks distances amid these points, as a share."""
    factors = Proj(crs).get_factors(*centre(lonlat))
    return float(max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)))


def is_made_for(crs: CRS, lonlat: FloatArray) -> bool:
    """Whether the points' centre lies in the CRS's area of use, if it states one."""
    if not (area := crs.area_of_use):
        return True
    lon, lat = centre(lonlat)
    width = (area.east - area.west) % 360 or 360
    return (lon - area.west) % 360 <= width and area.south <= lat <= area.north


def transform(points: FloatArray, source: CRS, target: CRS) -> FloatArray:
    """Points as x, y (longitude first) in another CRS; infinite where it has no place for them."""
    transformer = Transformer.from_crs(source, target, always_xy=True)
    x, y = points.T.tolist() if len(points) == 1 else points.T
    return np.column_stack(transformer.transform(x, y))


def short_way(shape: BaseGeometry) -> BaseGeometry:
    """A shape in degrees. A part that crosses the 180th meridian goes on past 180."""

    def jumps(lon: FloatArray) -> bool:
        steps = np.abs(np.diff(lon))
        return bool(((steps > 180) & (steps < 360)).any())

    lon = shapely.get_coordinates(shape)[:, 0]
    if not len(lon) or not np.isfinite(lon).all() or np.ptp(lon) <= 180:
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    for number, part in enumerate(parts):
        points = shapely.get_coordinates(part)
        if jumps(points[:, 0]) and not jumps(points[:, 0] % 360):
            points[:, 0] %= 360
            parts[number] = shapely.set_coordinates(part, points)
    if len(parts) == 1:
        return parts[0]
    polygons = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON).all()
    return shapely.multipolygons(parts) if polygons else shapely.geometrycollections(parts)


def mended_area(shapes: BaseGeometry | ArrayLike) -> BaseGeometry:
    """The polygons among some shapes as one valid area, which is empty if there are none."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    polygons = parts[shapely.get_dimensions(parts) == 2]
    mended = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    return shapely.union_all(mended) if len(mended) else shapely.Polygon()


def project(shape: BaseGeometry, crs: CRS) -> BaseGeometry:
    """A shape in longitude and latitude, in a CRS. Long edges still follow their parallels."""
    flat = shapely.transform(
        shapely.segmentize(short_way(shape), 0.1), lambda p: transform(p, WGS84, crs)
    )
    if not np.isfinite(shapely.get_coordinates(flat)).all():
        raise InputError("region.outside_projection", crs=crs.name)
    return shapely.make_valid(flat, method="structure", keep_collapsed=False)
