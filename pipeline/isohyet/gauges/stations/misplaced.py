"""Gauges that cannot be where their coordinates say, or are too far away to matter."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from isohyet.core import projection
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import EARTH_RADIUS_KM
from isohyet.region.boundary import without_remote_parts

SAME_PLACE_M = 50
MENDED_WITHIN_KM = 25.0  # of the boundary, once a slip is undone
FEW_SHARE = 0.1  # of the gauges
# Gaps between gauges: one that cuts a network, one that a slip may explain, and an ordinary one.
CUT_OFF_KM, APART_KM, NEAR_KM = 500, 150, 50
APART_SPACINGS, NEAR_SPACINGS = 10, 3
_ANTIPODES_KM = 20_000
# Each slip, as the matrix that undoes it.
_SLIPS = {
    "lost_lat_sign": [[1, 0], [0, -1]],
    "lost_lon_sign": [[-1, 0], [0, 1]],
    "swapped": [[0, 1], [1, 0]],
    "lost_signs": [[-1, 0], [0, -1]],
}
Distance = Callable[[FloatArray], FloatArray]


def misplaced(
    lonlat: FloatArray, boundary: BaseGeometry | None, margin_km: float
) -> dict[int, Message]:
    """The reason against each gauge whose position is unsound, by row."""
    at_origin = ~lonlat.any(axis=1)
    sound = _on_earth(lonlat) & ~at_origin
    reasons = {row: message("ingest.off_earth") for row in np.flatnonzero(~sound).tolist()}
    reasons |= dict.fromkeys(np.flatnonzero(at_origin).tolist(), message("ingest.at_origin"))
    if boundary is not None:
        distance_km, near_km = distance_to(boundary), MENDED_WITHIN_KM
        far = ~(distance_km(lonlat) <= margin_km)
        far_reason = "ingest.far_from_region"
    elif sound.any():
        far = ~sound
        far[sound], near_km = _isolated(lonlat[sound])
        distance_km, far_reason = _distance_among(lonlat[~far]), "ingest.far_from_network"
    else:
        return reasons
    rows = np.flatnonzero(far & ~at_origin)
    slips = _likely_slips(lonlat[rows], distance_km, near_km)
    for row, km, slip in zip(rows.tolist(), distance_km(lonlat[rows]), slips, strict=True):
        if slip:
            reasons[row] = message("ingest.slip", cause=message(f"ingest.{slip}"))
        elif sound[row]:
            reasons[row] = message(far_reason, km=float(min(km, _ANTIPODES_KM)))
    if boundary is not None and len(rows) and len(reasons) == len(lonlat):
        _refuse_all_far(slips, float(distance_km(lonlat[rows]).min()))
    if boundary is not None and (near := np.flatnonzero(~far & sound)).size:
        for row, km in _remote_gauges(lonlat[near], boundary, margin_km).items():
            reasons[int(near[row])] = message("ingest.far_from_network", km=km)
    return reasons


def _remote_gauges(
    lonlat: FloatArray, boundary: BaseGeometry, margin_km: float
) -> dict[int, float]:
    """A few gauges on a remote island or polar claim, which would stretch the grid to reach it."""
    if len(shapely.get_parts(boundary)) == 1:
        return {}
    isolated, _ = _isolated(lonlat)
    if not 0 < isolated.mean() <= FEW_SHARE:
        return {}
    mainland, _ = without_remote_parts(boundary, lonlat[~isolated])
    rows = np.flatnonzero(isolated & (distance_to(mainland)(lonlat) > margin_km))
    distances_km = _distance_among(lonlat[~isolated])(lonlat[rows])
    return dict(zip(rows.tolist(), distances_km.tolist(), strict=True))


def _refuse_all_far(slips: list[str], nearest_km: float) -> None:
    slip, count = Counter(slips).most_common(1)[0]
    cause = message("gauges.unknown_slip")
    if slip and count > len(slips) / 2:
        cause = message("gauges.common_slip", slip=message(f"ingest.{slip}"))
    nearest = message("gauges.nearest", km=nearest_km) if np.isfinite(nearest_km) else ""
    raise InputError("gauges.all_far", nearest=nearest, cause=cause)


def _on_earth(lonlat: FloatArray) -> BoolArray:
    return np.asarray((np.abs(lonlat) <= [180, 90]).all(axis=1))


def _likely_slips(lonlat: FloatArray, distance_km: Distance, near_km: float) -> list[str]:
    mended_km = np.array([distance_km(lonlat @ np.array(undo)) for undo in _SLIPS.values()])
    return [
        list(_SLIPS)[best] if km <= near_km else ""
        for best, km in zip(mended_km.argmin(axis=0), mended_km.min(axis=0), strict=True)
    ]


def _distance_among(lonlat: FloatArray) -> Distance:
    tree = KDTree(projection.on_sphere_km(lonlat))

    def distance_km(points: FloatArray) -> FloatArray:
        chord = tree.query(projection.on_sphere_km(points))[0] / (2 * EARTH_RADIUS_KM)
        arc_km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord, 1))
        return np.where(_on_earth(points), arc_km, np.inf)

    return distance_km


def distance_to(boundary: BaseGeometry) -> Distance:
    """A function from longitudes and latitudes to kilometres outside the boundary."""
    to_edge_km = _distance_among(shapely.get_coordinates(shapely.segmentize(boundary, 0.01)))
    shapely.prepare(boundary)

    def distance_km(points: FloatArray) -> FloatArray:
        lon, lat = points.T
        inside = shapely.intersects_xy(boundary, lon, lat)
        inside |= shapely.intersects_xy(boundary, lon + 360, lat)
        return np.where(inside, 0, to_edge_km(points))

    return distance_km


def _isolated(lonlat: FloatArray) -> tuple[BoolArray, float]:
    """Gauges cut off from the main network, and the distance that counts as within it."""
    points_km = projection.on_sphere_km(lonlat)
    places_km = np.unique(points_km, axis=0)
    if len(places_km) < 4:
        return np.zeros(len(lonlat), dtype=bool), 0.0
    spacing_km = float(np.median(KDTree(places_km).query(places_km, k=2)[0][:, 1]))
    radius_km = float(np.median(np.linalg.norm(points_km - np.median(points_km, axis=0), axis=1)))
    isolated = ~_in_main_group(points_km, max(CUT_OFF_KM, APART_SPACINGS * spacing_km, radius_km))
    near_km = max(NEAR_KM, NEAR_SPACINGS * spacing_km)
    # Near the equator or Greenwich a lost sign moves a gauge only a short way.
    apart = ~_in_main_group(points_km, max(APART_KM, APART_SPACINGS * spacing_km))
    if apart.mean() <= FEW_SHARE:
        slips = _likely_slips(lonlat[apart], _distance_among(lonlat[~apart]), near_km)
        isolated[apart] |= np.array(slips, dtype=str) != ""
    return isolated, near_km


def _in_main_group(points_km: FloatArray, link_km: float) -> BoolArray:
    # Rounding first keeps the pairs few in a dense network.
    coarse, owner = np.unique(np.round(points_km * 5 / link_km), axis=0, return_inverse=True)
    group = _groups(coarse, 5)[owner]
    return np.asarray(group == np.bincount(group).argmax())


def _groups(points: FloatArray, link: float) -> IntArray:
    pairs = KDTree(points).query_pairs(link, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(points), len(points)))
    return np.asarray(connected_components(graph, directed=False)[1])


def shared_places(points_m: FloatArray) -> list[list[int]]:
    """The rows of each set of gauges that stand at one place."""
    group = _groups(points_m, SAME_PLACE_M)
    return [np.flatnonzero(group == g).tolist() for g in np.flatnonzero(np.bincount(group) > 1)]


def on_a_line(points_m: FloatArray) -> bool:
    """Whether the gauges' spread across their main axis is under 1 % of that along it."""
    along, across = np.linalg.svd(points_m - points_m.mean(axis=0), compute_uv=False)[:2]
    return bool(across <= 0.01 * along or along < SAME_PLACE_M)
