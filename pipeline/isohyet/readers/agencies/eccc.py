"""Environment Canada's intensity-duration-frequency sheets.

Table 1 holds a recorder's annual maxima in mm for nine durations, with -99.9 for missing.
"""

import re

from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.core.units import DAY_MIN
from isohyet.readers.angles import degrees
from isohyet.readers.layouts.values import RainCells, add_block, to_periods
from isohyet.readers.series import Reading, Station
from isohyet.readers.tables import cells
from isohyet.readers.tables.files import File
from isohyet.readers.tables.finding import table_under
from isohyet.readers.tables.sheets import from_rows, text_stream

_GAUGE = re.compile(
    r"^ *(?P<name>\S.*?) +[A-Z]{2} +(?P<id>\w{7}) *$[\s\S]{0,200}?Latitude: *(?P<lat>[\d ']+[NS])"
    r" +Longitude: *(?P<lon>[\d ']+[WE]) +Elevation/Altitude: *(?P<elevation>\S*)",
    re.MULTILINE,
)
_TABLE = re.compile(
    r"Table 1 : Annual Maximum \(mm\).*? 24 h *$(.*?)-{10}", re.DOTALL | re.MULTILINE
)
_DURATIONS_MIN = (5, 10, 15, 30, 60, 120, 360, 720, 1440)


def read(file: File, settings: GaugeSettings) -> Reading | None:
    """The maxima of 24 hours."""
    readings = by_duration(file, settings)
    return readings[DAY_MIN] if readings else None


def by_duration(file: File, settings: GaugeSettings) -> dict[int, Reading] | None:
    """The maxima of each duration, by its minutes."""
    if b"Short Duration Rainfall Intensity-Duration-Frequency" not in file.data[:1000]:
        return None
    text = text_stream(file).read()
    gauge, maxima = _GAUGE.search(text), _TABLE.search(text)
    rows = [line.split() for line in maxima[1].splitlines()] if maxima else []
    rows = [row for row in rows if row and row[0].isdigit()]
    if not gauge or not rows or any(len(row) != 1 + len(_DURATIONS_MIN) for row in rows):
        raise InputError("reading.damaged_eccc", file=file.name)
    table = table_under(from_rows(file, rows), -1)
    lon, lat = degrees(gauge["lon"]), degrees(gauge["lat"])
    station = Station(gauge["id"], gauge["name"], lon, lat, cells.number(gauge["elevation"]))
    years, readings = to_periods(table.years(0).astype(float)), {}
    for column, duration_min in enumerate(_DURATIONS_MIN, start=1):
        reading = Reading("eccc", stations=[station], warnings=[message("ingest.durations")])
        block = RainCells("year", years, table.codes(column))
        add_block(reading, table, block, settings, station.station_id)
        readings[duration_min] = reading
    return readings
