"""The one reader of positions: of gauges, recorders, telemetry and sites, from any source.

Title rows, rows over columns of gauges, and layers of points are first laid out as a table.
``positions_in`` then reads that table, so a position means the same wherever it is written.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core import projection
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import FOOT_M
from isohyet.readers.angles import angle, part_of
from isohyet.readers.coordinates import AXES, coordinates, heading, unreadable
from isohyet.readers.reference_systems import to_lonlat
from isohyet.readers.series import Reading, Station
from isohyet.readers.tables import cells, columns, headers
from isohyet.readers.tables.files import File, open_files
from isohyet.readers.tables.finding import check_width, find_table, read_table
from isohyet.readers.tables.sheets import Sheet, from_rows
from isohyet.readers.tables.table import Dialect, Table
from isohyet.readers.title_positions import labelled_position

VECTOR_SUFFIXES = {
    ".gpkg", ".geojson", ".json", ".shp", ".kml", ".kmz", ".fgb", ".gml", ".geoparquet", ".gpx",
}  # fmt: skip
LOWEST_LAND_M, HIGHEST_LAND_M = -450, 8850

_FEET = re.compile(r"(?<![a-z])(ft|feet|foot|pies|p[eé]s|fasl)\b|(?<=\d)'$", re.IGNORECASE)
_HEIGHT_UNIT = ("(elev|alt|cota|height)[a-z]*(units?|unidade?)|(units?|unidade?)(elev|alt)[a-z]*",)
_TITLE_FEET = re.compile(r"\b(elev|alt|cota|height)\w* (\w+ )?(in|en|em) (ft|feet|pies|pes)\b")
_FROM_LAYER = ["lon (decimal)", "lat (decimal)"]
_CRS_FIELDS = ("epsg|srid|crs|src|.*datum.*|sistemareferencia|.*hem[a-z]*|ns|e[wo]|h",)


@dataclass(frozen=True)
class Positions:
    """Of each row of a table. NaN is unknown."""

    lonlat: FloatArray  # degrees, WGS 84
    elevation_m: FloatArray
    source: Message | None = None  # the headers or labels read, and any CRS converted from
    columns: tuple[int, ...] = ()  # those used, minutes and hemispheres too


def positions_in(table: Table, settings: GaugeSettings) -> Positions:
    """Where each row is. Whatever qualifies a position is honoured, or the table is refused."""
    if "lon" not in table or "lat" not in table or not len(table):
        return Positions(np.full((len(table), 2), math.nan), _elevations_m(table))
    xy, used = coordinates(table)
    from_layer = table.headers[:2] == _FROM_LAYER and not table.sheet.file.data
    lonlat, systems = to_lonlat(table, xy, None if from_layer else settings.stations_crs)
    labels = ", ".join(filter(None, map(table.header, used)))
    source = message("positions.from_layer" if from_layer else "positions.from", labels=labels)
    if systems:
        source = message("positions.converted", source=source, crs=", ".join(systems))
    return Positions(lonlat, _elevations_m(table), source, tuple(used))


def stations_in(table: Table, settings: GaugeSettings, station_id: str = "") -> list[Station]:
    """The different gauges that a table describes. A lone gauge may be placed by the title."""
    present = [column for column in columns.ABOUT_GAUGE if column in table]
    if not len(table) or not present:
        return []
    table = _first_mentions(table, [table.position(column) for column in present])
    count = len(table)
    identifiers = table.text("station_id") if "station_id" in table else [station_id] * count
    names = table.text("name") if "name" in table else [""] * count
    found = positions_in(table, settings)
    stations = [
        Station(identifier, name, float(lon), float(lat), float(elevation_m), found.source)
        for identifier, name, (lon, lat), elevation_m in zip(
            identifiers, names, found.lonlat, found.elevation_m, strict=True
        )
        if identifier
    ]
    if "lon" not in table and "station_id" in table and len({s.station_id for s in stations}) == 1:
        return [
            placed_by_title(s, table.sheet, range(table.header_row), settings) for s in stations
        ]
    return stations


def placed_by_title(
    station: Station, sheet: Sheet, rows: range, settings: GaugeSettings
) -> Station:
    """The gauge, with the position that these rows give, as in ``Latitud S: 33° 10'``."""
    if not (found := labelled_position(sheet, rows, settings)):
        return station
    own = placed_by_labels([station], list(found.items()), sheet, settings, sheet.text_of(rows))[0]
    return replace(own, source=own.source and message("positions.in_title", source=own.source))


def placed_by_labels(
    stations: Sequence[Station],
    labelled: Sequence[tuple[str, Sequence[str]]],
    sheet: Sheet,
    settings: GaugeSettings,
    title: str = "",
) -> list[Station]:
    """The gauges, placed by rows of ``lon``, ``lat`` or ``elevation``: a label, then cells."""
    if not labelled:
        return list(stations)
    laid_out = from_rows(sheet.file, [[title], *zip(*(row for _, row in labelled), strict=True)])
    named = {name: column for column, (name, _) in enumerate(labelled)}
    rows = np.arange(len(stations)) + 2
    found = positions_in(Table(laid_out, 1, rows, rows[:0], Dialect(), named), settings)
    return [
        replace(
            station,
            lon=float(lon),
            lat=float(lat),
            elevation_m=station.elevation_m if math.isnan(height_m) else float(height_m),
            source=found.source,
        )
        for station, (lon, lat), height_m in zip(
            stations, found.lonlat, found.elevation_m, strict=True
        )
    ]


def read_list(sheet: Sheet, settings: GaugeSettings) -> Reading | None:
    """A table with a row a gauge, and its coordinates."""
    table = find_table(sheet, columns.wanted(settings, *AXES), None, columns.dialect(settings))
    if table is None:
        return None
    table = table.named(columns.wanted(settings, *columns.ABOUT_GAUGE)).identified()
    if "station_id" not in table:
        return None
    check_width(table)
    return Reading("stations", stations=stations_in(table, settings), skipped_rows=len(table.notes))


def read_points(path: Path, settings: GaugeSettings) -> Reading:
    """The gauges of a GeoPackage, GeoJSON, KML or shapefile of points."""
    sheet = _layer_as_sheet(path, settings)
    if (reading := read_list(sheet, settings)) is None:
        raise InputError("reading.no_identifier", file=path, fields=", ".join(sheet.row(0)[2:]))
    return reading


def read_places(
    path: Path, optional: Mapping[str, headers.Names] | None = None, dialect: Dialect | None = None
) -> tuple[Table, Positions]:
    """A table or layer of places that is named on the command line, and where each row is."""
    settings = GaugeSettings.model_construct()
    if _is_layer(path):
        sheet = _layer_as_sheet(path, settings)
        rows = np.arange(1, len(sheet))
        table = Table(sheet, 0, rows, rows[:0], Dialect(), {"lon": 0, "lat": 1})
        table = table.named(optional or {})
    else:
        table = read_table(path, columns.wanted(settings, *AXES), optional, dialect)
    found = positions_in(table, settings)
    for axis, values in zip(AXES, found.lonlat.T, strict=True):
        table.refuse(unreadable(table, axis), axis, message("expected.angle"))
        table.refuse(np.abs(values) > 360, axis, message("expected.lonlat"))
    return table, found


def _is_layer(path: Path) -> bool:
    if path.suffix.lower() == ".zip":
        return any(file.suffix in VECTOR_SUFFIXES for file in open_files([path]))
    return path.suffix.lower() in VECTOR_SUFFIXES


def _layer_as_sheet(path: Path, settings: GaugeSettings) -> Sheet:
    """The points in degrees, then the fields but for those that would place them otherwise."""
    from isohyet.readers.vectors import read_layer

    features = read_layer(path, "Point")
    if not set(features.geom_type.dropna()) <= {"Point", "MultiPoint"}:
        raise InputError("reading.not_points", file=path)
    points = features.geometry.representative_point()
    xy, file = np.column_stack([points.x, points.y]), File(str(path), b"")
    if settings.stations_crs or features.crs is None:
        rows = np.arange(len(xy)) + 1
        bare = Table(
            from_rows(file, [AXES, *xy]), 0, rows, rows[:0], Dialect(), {"lon": 0, "lat": 1}
        )
        lonlat, _ = to_lonlat(bare, xy, settings.stations_crs)
    else:
        lonlat = projection.transform(xy, features.crs, projection.WGS84)
    fields = features.drop(columns=features.geometry.name)
    for names in (*columns.wanted(settings, *AXES).values(), _CRS_FIELDS):
        while found := headers.matching(list(fields), names):
            fields = fields.drop(columns=fields.columns[found])
    values = fields.astype(object).where(fields.notna(), None).to_numpy()
    described = ([*place, *row] for place, row in zip(lonlat, values, strict=True))
    return from_rows(file, [[*_FROM_LAYER, *fields], *described])


def _first_mentions(table: Table, present: list[int]) -> Table:
    """Records repeat a gauge's position in every row. Minutes may be all that differs."""
    if "lon" in table and "lat" in table and all(map(_is_whole, table.distinct("lat", 100))):
        present = present + [c for c, text in enumerate(table.headers) if part_of(text) or not text]
    changes = np.zeros(len(table), dtype=bool)
    changes[0] = True
    for column in present:
        codes = table.codes(column)
        changes[1:] |= codes[1:] != codes[:-1]
    if len(table := table.where(changes)) == 1:
        return table
    firsts = np.zeros(len(table), dtype=bool)
    firsts[np.unique(table.sheet.block(table.rows, present), axis=0, return_index=True)[1]] = True
    return table.where(firsts)


def _is_whole(text: str) -> bool:
    return not angle(text).size % 1 > 0


def _elevations_m(table: Table) -> FloatArray:
    if "elevation" not in table:
        return np.full(len(table), math.nan)
    decimal = table.decimal(table.codes("elevation"))
    values = table.parsed(
        "elevation", lambda text: cells.metres(_FEET.sub("", text).strip(), decimal)
    )
    values[values == -99] = math.nan
    units = [table.position("elevation"), *headers.matching(table.headers, _HEIGHT_UNIT)]
    in_feet = table.sheet.map(
        table.sheet.block(table.rows, units), lambda text: bool(_FEET.search(text)), bool
    ).any(axis=1)
    title = " ".join(headers.words(table.title))
    in_feet |= bool(_FEET.search(heading(table, units[0])) or _TITLE_FEET.search(title))
    values *= 1000 if "km" in headers.words(heading(table, units[0])) else 1
    values = np.where(in_feet & (values > -999), values * FOOT_M, values)
    return np.where((values > LOWEST_LAND_M) & (values < HIGHEST_LAND_M), values, math.nan)
