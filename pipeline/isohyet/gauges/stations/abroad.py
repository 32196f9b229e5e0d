"""Gauges that stand in the sea, or in another country than the rest. They are only named."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from isohyet.core import projection
from isohyet.core.arrays import FloatArray
from isohyet.core.messages import Language, Message, message, some
from isohyet.region.geography.extracts import column, within
from isohyet.region.geography.outlines import country_name
from isohyet.region.geography.towns import positions_within

# The outlines are a few kilometres out, and lack the smallest islands, though not their towns.
COAST_KM, BORDER_KM = 5, 5
FEW_ABROAD_SHARE = 0.1  # more than this in a country is a network that crosses the border
_DEGREE_KM = 111.2


def at_sea_or_abroad(station_ids: Sequence[str], lonlat: FloatArray) -> list[Message]:
    """A warning for the gauges in the sea, and one for each country that holds only a few."""
    if not len(lonlat):
        return []
    middle = projection.centre(lonlat)[0]
    lonlat = np.column_stack([projection.near_longitude(lonlat[:, 0], middle), lonlat[:, 1]])
    (west, south), (east, north) = lonlat.min(axis=0) - 1, lonlat.max(axis=0) + 1
    rows, provinces = within("provinces", (west, south, east, north))
    codes, points = column("provinces", "country")[rows], shapely.points(lonlat)
    country = np.full(len(points), "", dtype=object)
    province, gauge = shapely.STRtree(points).query(provinces, "intersects")
    country[gauge] = codes[province]

    land = list(provinces)
    if not all(country):
        _, towns = positions_within((west, south, east, north))
        towns[:, 0] = (towns[:, 0] - west) % 360 + west
        land.append(shapely.multipoints(towns))
    at_sea = [
        station_ids[row]
        for row in np.flatnonzero(country == "").tolist()
        if not _is_near(lonlat[row], land, COAST_KM)
    ]
    warnings = [message("geography.at_sea", count=len(at_sea), gauges=some(at_sea))] * bool(at_sea)
    counts = Counter(filter(None, country)).most_common()
    for code, count in counts[1:]:
        home = counts[0][0]
        if count > max(1, FEW_ABROAD_SHARE * len(points)):
            continue
        abroad = [
            station_ids[row]
            for row in np.flatnonzero(country == code).tolist()
            if not _is_near(lonlat[row], list(provinces[codes == home]), BORDER_KM)
        ]
        if abroad:
            facts = {"country": _country(code), "home": _country(home), "count": len(abroad)}
            warnings.append(message("geography.abroad", gauges=some(abroad), **facts))
    return warnings


class _Country(Message):
    """A name that the geography, not the catalogue, has in each language."""

    def text(self, language: Language = "en") -> str:
        return country_name(self.values["code"], language)


def _country(code: str) -> Message:
    return _Country("core.text", {"text": country_name(code), "code": code})


def _is_near(lonlat: FloatArray, shapes: list[shapely.Geometry], km: float) -> bool:
    radii = km / _DEGREE_KM / np.array([max(np.cos(np.radians(lonlat[1])), 0.01), 1])
    around = shapely.transform(shapely.Point(0, 0).buffer(1), lambda unit: lonlat + unit * radii)
    return bool(shapely.intersects(shapes, around).any())
