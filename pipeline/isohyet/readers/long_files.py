"""A long table of gauges and days, read in pieces so that the file is never in memory.

Each piece is read under the file's header. If a piece is in doubt, or unlike the others, nothing
is returned, and the file is read whole like any other.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.core.workers import Mapper
from isohyet.readers.agencies import formats
from isohyet.readers.contents import Contents, read_sheet
from isohyet.readers.layouts import missing_codes, plausibility
from isohyet.readers.layouts.shapes import find_layouts
from isohyet.readers.series import Reading, Series, Wanted
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import read_sheets

LONG_BYTES = 5 * 10**7
PIECE_BYTES = 12 * 10**6
_PIECES_AT_ONCE = 8
_TOP_BYTES, _FOOTER_BYTES = 10**5, 4000


def read(
    name: str, stream: IO[bytes], settings: GaugeSettings, wanted: Wanted, mapper: Mapper
) -> Contents | None:
    """The contents of the file, if it is such a table."""
    lines = (stream.read(_TOP_BYTES) + stream.readline(_TOP_BYTES)).splitlines(keepends=True)
    top = File(name, b"".join(lines))
    try:
        if wanted.exact or b"\0" in top.data or formats.read_file(top, settings):
            return None
        sheet = read_sheets(top)[0]
        table = next((layout.table for layout in find_layouts(sheet, settings, wanted)), None)
        if not table or not table.gauge_column or len(sheet) != len(lines):
            return None
        header = b"".join(lines[: table.rows[0]])
        stream.seek(len(header))
        pieces, readings = _pieces(name, header, stream), list[Reading]()
        while some := list(itertools.islice(pieces, _PIECES_AT_ONCE)):
            found = list(mapper(partial(_read_piece, settings, wanted), some))
            if not all(found):
                return None
            readings += filter(None, found)
        if len({series.source for own in readings for series in own.series}) != 1:
            return None
        plausibility.check(reading := _joined(readings), sheet)
    except InputError:
        return None
    return Contents(name, stream.tell(), [(top.short_name, reading)], garbled=top.is_garbled)


def _pieces(name: str, header: bytes, stream: IO[bytes]) -> Iterator[tuple[File, int]]:
    """Whole lines under the header, and the number of lines before them."""
    before = 0
    while block := stream.read(PIECE_BYTES) + stream.readline():
        yield File(name, header + block), before
        before += block.count(b"\n")


def _read_piece(settings: GaugeSettings, wanted: Wanted, piece: tuple[File, int]) -> Reading | None:
    file, before = piece
    if missing_codes.declared_in(file.data[-_FOOTER_BYTES:].decode("latin-1")):
        return None  # it holds for the other pieces too
    try:
        reading = read_sheet(replace(read_sheets(file)[0], rows_before=before), settings, wanted)
    except InputError:
        return None
    # A quoted cell, or a total of several days, may reach into another piece.
    open_quote = b'"' in file.data and file.data.count(b'"') % 2
    if not reading or reading.format != "long" or reading.withheld or open_quote:
        return None
    return reading if all(series.step == "day" for series in reading.series) else None


def _joined(readings: list[Reading]) -> Reading:
    """One reading, with one series for each gauge. The pieces' series are freed on the way."""
    whole, gauges = Reading("long"), defaultdict[str, list[Series]](list)
    for own in readings:
        for series in own.series:
            gauges[series.station_id].append(series)
        own.series.clear()
        whole.flagged += own.flagged
        whole.unreadable += own.unreadable
        whole.codes += own.codes
        whole.skipped_rows += own.skipped_rows
        whole.warnings += [warning for warning in own.warnings if warning not in whole.warnings]
    whole.stations = list({repr(s): s for own in readings for s in own.stations}.values())
    whole.unread_columns = list({text: 0 for own in readings for text in own.unread_columns})
    whole.unread_titles = readings[0].unread_titles
    for name in list(gauges):
        parts = gauges.pop(name)
        periods = np.concatenate([part.periods for part in parts])
        values = np.concatenate([part.values for part in parts])
        whole.series.append(replace(parts[0], periods=periods, values=values))
    return whole
