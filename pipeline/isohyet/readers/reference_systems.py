"""From a table's coordinates to WGS 84, by the CRS, datum, UTM zone or belt of each row."""

import math
import re
from functools import lru_cache

import numpy as np
from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion

from isohyet.core import projection
from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.core.errors import InputError
from isohyet.readers.coordinates import AXES, heading, remarks
from isohyet.readers.tables import cells, headers
from isohyet.readers.tables.table import Table

_LEAST_METRES = 1000  # a coordinate beyond this is no angle
_AREA_MARGIN_DEG = 5  # by which a projection is used beyond its area
_BELT_M = 1_000_000  # a Gauss-Krüger easting starts with the number of its belt
_NEAR_ZONES = 3
_BAND_S_M = (3_540_000, 4_430_000)  # northings of UTM's band S, from 32° to 40° north
_COLUMNS = {
    "epsg": ("(cod(igo)?)?(epsg|srid|crs|src)(code)?",),
    "datum": ("(geodetic|horizontal|deccoord)?datum(horizontal|geodesico|cd)?|sistemareferencia",),
    "zone": ("(utm)?(huso|fuso)(utm)?|utmzon[ae]|zon[ae]utm", "faja(gk)?|belt", "zon[ae]"),
    "band": ("band|banda|hemis[a-z]*|ns",),
}
# EPSG codes of the datums' geographic systems. The first are within 2 m of WGS 84.
_DATUMS = {
    r"wgs|sirgas|posgar|etrs|itrf|magna|regcan|gda ?(94|2020)|nad ?(19)?83": 4326,
    r"psad": 4248, r"sad ?(19)?69": 4618, r"inchauspe": 4221,
    r"corrego alegre": 4225, r"ed ?(19)?50": 4230, r"nad ?(19)?27": 4267, r"osgb": 4277,
    r"agd ?66": 4202, r"dhdn": 4314, r"datum bogota|bogota 1975": 4218, r"datum yacare": 4309,
}  # fmt: skip
_ZONE = r"(\d\d?)(?: 0)? ?(sur|sul|south|norte|north|[c-x])?\b"


def to_lonlat(table: Table, xy: FloatArray, given: str | None) -> tuple[FloatArray, list[str]]:
    """Longitudes and latitudes, and the names of the systems from which they were converted."""
    known = np.asarray(np.isfinite(xy).all(axis=1) & xy.any(axis=1))
    in_metres = (np.abs(xy[known]) > _LEAST_METRES).all(axis=1).sum() > known.sum() / 2
    crs = projection.parse_crs(given, "gauges.stations_crs") if given else None
    crs = crs if crs is not None and crs.is_projected == in_metres else None
    lonlat, names = xy.copy(), set()
    for stated, rows in _statements(table, known, crs).items():
        own = _crs(table, dict(zip(_COLUMNS, stated, strict=True)), crs, xy[rows], in_metres)
        if own is not None and not own.equals(projection.WGS84, ignore_axis_order=True):
            lonlat[rows] = _converted(table, xy[rows], own)
            names.add(own.name)
    lon = lonlat[:, 0]
    lonlat[:, 0] = np.where((lon >= 180) & (lon <= 360), lon - 360, lon)
    return np.where(np.isfinite(lonlat), lonlat, math.nan), sorted(names)


def _statements(
    table: Table, known: BoolArray, given: CRS | None
) -> dict[tuple[str, ...], list[int]]:
    """The rows that say the same in the columns of CRS, datum, zone and band."""
    found = [headers.matching(table.headers, names) for names in _COLUMNS.values()]
    texts = [table.text(at[0]) if at else [""] * len(table) for at in found]
    zones = list(_COLUMNS).index("zone")
    if given and given.utm_zone and headers.matching(table.headers, ("zon[ae]",)) == found[zones]:
        # A bare "Zona" far from the setting's zone numbers districts.
        numbers = np.array(re.findall(r"[0-9]{1,3}", " ".join(set(texts[zones]))), dtype=int)
        if (np.abs(numbers - int(given.utm_zone[:-1])) > _NEAR_ZONES).any():
            texts[zones] = [""] * len(table)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in np.flatnonzero(known).tolist():
        groups.setdefault(tuple(column[row] for column in texts), []).append(row)
    return groups


def _plain(text: str) -> str:
    return " ".join(headers.words(text))


@lru_cache(maxsize=2**8)
def _datum(text: str) -> CRS | None:
    codes = (code for name, code in _DATUMS.items() if re.search(rf"\b({name})", text))
    return next(map(CRS.from_epsg, codes), None)


def _crs(
    table: Table, row: dict[str, str], given: CRS | None, xy: FloatArray, in_metres: bool
) -> CRS | None:
    """A row's own words come first, then the setting, then the headers and the title."""
    above = _plain(" ".join([*(heading(table, table.position(a)) for a in AXES), remarks(table)]))
    own = _plain(f"{row['epsg']} ; {row['datum']}")
    code = re.fullmatch(r"(?:epsg ?)?(\d{4,5})(?: 0)?", _plain(row["epsg"]) or own)
    if not code and given is None:
        code = re.search(r"\b(?:epsg|srid) ?(\d{4,5})\b", f"{own} {above}")
    if code:
        named = projection.parse_crs(f"EPSG:{code[1]}", table.sheet.short_name)
        given = named if named.is_projected == in_metres else given
    datum = _datum(own) or (given.geodetic_crs if given else None)
    is_name = re.match("[a-z]", own) and not cells.is_missing(own) and not cells.stamp(own)
    if datum is None and is_name and not re.match("navd|ngvd|msl|utm", own):
        text = row["datum"] or row["epsg"]
        raise InputError("positions.unknown_datum", place=table.sheet.name, text=text)
    datum = datum or _datum(above) or projection.WGS84
    if not in_metres:
        return datum
    zone = re.fullmatch(rf"(?:[a-z]+ ?)?{_ZONE}", _plain(row["zone"]))
    if given is not None and not given.utm_zone:
        if zone and (belt := _belt(given)) and int(zone[1]) != belt and xy[:, 0].max() < _BELT_M:
            raise InputError("positions.other_belt", place=table.sheet.name, crs=given.name)
        return given
    if not zone and given is None:
        zone = re.search(rf"\b(?:utm|huso|fuso)(?: zon[ae])? ?{_ZONE}", f"{own} {above}")
    if zone and 1 <= int(zone[1]) <= 60:
        south = _is_south(zone[2] or _plain(row["band"]), xy, given, above)
        if south is not None:
            side = "S" if south else "N"
            name = f"{datum.name} / UTM zone {int(zone[1])}{side}"
            return ProjectedCRS(UTMConversion(str(int(zone[1])), side), name, geodetic_crs=datum)
    if given is None:
        raise InputError("reading.not_degrees", place=table.sheet.name, x=xy[0, 0], y=xy[0, 1])
    return given


def _is_south(letter: str, xy: FloatArray, given: CRS | None, above: str) -> bool | None:
    """A zone's letter is a hemisphere or a band of latitude, and S may be either."""
    in_band_s = ((xy[:, 1] > _BAND_S_M[0]) & (xy[:, 1] < _BAND_S_M[1])).all()
    if letter and not (letter == "s" and in_band_s):
        return letter.startswith("s") or letter < "n"
    if given is not None:
        return str(given.utm_zone).endswith("S")
    return True if re.search(r"hemisferio su[rl]|southern hemisphere", above) else None


def _belt(crs: CRS) -> int:
    """The number of a Gauss-Krüger belt, which its false easting starts with; else 0."""
    operation = crs.coordinate_operation
    if operation is None or operation.method_name != "Transverse Mercator":
        return 0
    false_m = next((float(p.value) for p in operation.params if p.name == "False easting"), 0)
    return int(false_m // _BELT_M) if false_m % _BELT_M == _BELT_M / 2 else 0


def _converted(table: Table, xy: FloatArray, crs: CRS) -> FloatArray:
    lonlat = projection.transform(xy, crs, projection.WGS84)
    if crs.is_geographic:
        return lonlat
    swapped = projection.transform(xy[:, ::-1], crs, projection.WGS84)
    within = _share_within(lonlat, crs)
    if within < 0.5 and _share_within(swapped, crs) > 2 * within:
        raise InputError("reading.swapped_axes", place=table.sheet.name, crs=crs.name)
    if belt := _belt(crs):
        belts = xy[:, 0] // _BELT_M
        if belt not in belts:
            raise InputError("positions.other_belt", place=table.sheet.name, crs=crs.name)
        for other in set(belts.tolist()) - {belt}:
            own, rows = _neighbour(crs, int(other) - belt), belts == other
            lonlat[rows] = projection.transform(xy[rows], own, projection.WGS84) if own else np.nan
    return lonlat


def _neighbour(crs: CRS, step: int) -> CRS | None:
    """The belts of one system have consecutive EPSG codes."""
    try:
        other = projection.parse_crs(f"EPSG:{(crs.to_epsg() or 0) + step}", "")
    except InputError:
        return None
    return other if other.datum == crs.datum and _belt(other) == _belt(crs) + step else None


def _share_within(lonlat: FloatArray, crs: CRS) -> float:
    area = crs.area_of_use
    if area is None:
        return 1.0
    west, width = area.west - _AREA_MARGIN_DEG, (area.east - area.west) % 360 or 360
    lon, lat = np.nan_to_num(lonlat, posinf=999, neginf=999).T
    within = (lat > area.south - _AREA_MARGIN_DEG) & (lat < area.north + _AREA_MARGIN_DEG)
    return float(np.mean(within & ((lon - west) % 360 < width + 2 * _AREA_MARGIN_DEG)))
