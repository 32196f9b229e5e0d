"""The gauges nearest to a place."""

import numpy as np

from isohyet.core.units import EARTH_RADIUS_KM
from isohyet.study.folder import StudyFiles
from isohyet.study.site import NearbyGauge

_COUNT = 5


class GaugeIndex:
    """The used gauges of ``tables/gauges.csv``."""

    def __init__(self, files: StudyFiles) -> None:
        with files.rows("gauges") as rows:
            used = [row for row in rows if row["status"] == "used"]
            self._gauges = [
                (row["station_id"], row["name"], _known(row["years"]), _known(row["elevation_m"]))
                for row in used
            ]
            degrees = [(float(row["lon"]), float(row["lat"])) for row in used]
        self._lon, self._lat = np.radians(degrees).reshape(-1, 2).T

    def nearest(self, lon: float, lat: float) -> tuple[NearbyGauge, ...]:
        """The nearest few, by great-circle distance (the haversine formula)."""
        lon, lat = np.radians([lon, lat])
        across = np.cos(lat) * np.cos(self._lat) * np.sin((self._lon - lon) / 2) ** 2
        haversine = np.minimum(np.sin((self._lat - lat) / 2) ** 2 + across, 1)
        distance_km = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
        found = []
        for index in np.argsort(distance_km, kind="stable")[:_COUNT]:
            station_id, name, years, elevation_m = self._gauges[index]
            count = None if years is None else int(years)
            found.append(
                NearbyGauge(station_id, name, float(distance_km[index]), count, elevation_m)
            )
        return tuple(found)


def _known(cell: str) -> float | None:
    return float(cell) if cell else None
