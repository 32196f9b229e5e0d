"""Finding a table in a sheet: its header, its rows, and the notes among them.

    table = read_table(path, {"year": headers.YEAR, "flow": ("caudal|flow", "valor|value")})
    years, flows = table.years("year"), table.numbers("flow")

Encoding, delimiter, decimal mark, title rows, blank rows and footers are found from the file.
"""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np

from isohyet.core.arrays import BoolArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, joined, message
from isohyet.core.units import unit_in
from isohyet.readers.tables import cells, headers
from isohyet.readers.tables.files import open_files, other_script
from isohyet.readers.tables.headers import Names
from isohyet.readers.tables.memo import remembered
from isohyet.readers.tables.sheets import Place, Sheet, read_sheets
from isohyet.readers.tables.table import Dialect, Table

_log = logging.getLogger(__name__)

HEADER_WITHIN_ROWS = 100
_SUMMARY = re.compile(
    r"((sub)?total(es|s)?|totais|sum|suma|soma|mean|average|promedios?|medias?|median|mediana|"
    r"max|maxim[aou]m?s?|min|minim[aou]m?s?|count|desvio|desviacion|std|sd|"
    r"dias(lluviosos|lluvia|chuva)|rainy?days)(anual|annual|mensual|mensal|monthly|general)?"
)
_NEVER_A_NAME = re.compile(r"(sub)?tota[a-z]+|mean|average|promedios?|#[ #].*|//.*|.*:.*", re.I)
_REMARK = re.compile(r"#(?!N/A)|//|(source|fuente|fonte|not[ae]s?|obs\w*)\s*:", re.IGNORECASE)
_DATUM = re.compile(r"[-+−–(.,NSEWO ]*\d[^a-zA-Z]*(\w{0,5}|T.*)$")


def read_table(
    path: Path,
    required: Mapping[str, Names],
    optional: Mapping[str, Names] | None = None,
    dialect: Dialect | None = None,
) -> Table:
    """The one table in a file that has the required columns.

    Both mappings go from the name that the caller will use to the headers that it may bear.
    """
    sheets = [sheet for file in open_files([path]) for sheet in read_sheets(file)]
    tables = [find_table(sheet, required, optional, dialect) for sheet in sheets]
    found = [table for table in tables if table is not None]
    if not found:
        refuse_headers(str(path), sheets, required)
    filled = [table for table in found if len(table)]
    if not filled:
        raise InputError("reading.no_rows", place=path)
    if len(filled) > 1:
        raise InputError(
            "reading.two_tables", first=filled[0].sheet.name, second=filled[1].sheet.name
        )
    check_width(filled[0])
    if filled[0].sheet.file.is_garbled:
        _log.warning(other_script([path]))
    return filled[0]


def first_table(path: Path, required: Mapping[str, Names], error: str) -> Table:
    """The first table in a file that has the required columns; ``error`` is the code for none."""
    sheets = (sheet for file in open_files([path]) for sheet in read_sheets(file))
    table = next(filter(None, (find_table(sheet, required) for sheet in sheets)), None)
    if table is None:
        raise InputError(error, path=path)
    check_width(table)
    return table


def find_table(
    sheet: Sheet,
    required: Mapping[str, Names],
    optional: Mapping[str, Names] | None = None,
    dialect: Dialect | None = None,
) -> Table | None:
    """The table under the fullest of the first rows that have all the required headers."""
    if not (found := _header_rows(sheet, required)):
        return None
    # A title such as "Fecha: 12/03/2020" has a header's word too, but fewer cells.
    best = max(found, key=lambda number: np.count_nonzero(sheet.codes[number]))
    table = table_under(sheet, best, dialect).named(required)
    return table.named(optional or {}) if len(table.columns) == len(required) else None


def _header_rows(sheet: Sheet, required: Mapping[str, Names]) -> list[int]:
    """Those of the first rows that have all these headers."""
    top = sheet.codes[:HEADER_WITHIN_ROWS]
    worded = sheet.map(top, lambda text: text.lower() != text.upper() or text.isalpha(), bool)
    return [
        number
        for number in np.flatnonzero(worded.sum(axis=1) >= len(required)).tolist()
        if all(headers.matching(sheet.row(number), names) for names in required.values())
    ]


def table_under(sheet: Sheet, header_row: int, dialect: Dialect | None = None) -> Table:
    """The rows of data below a row; -1 for a table with no header."""
    body = sheet.codes[header_row + 1 :]
    # Each row's first cell, and whether it has no other. Few rows are blank at either end.
    first, lone = body[:, 0].copy(), np.full(len(body), body.shape[1] == 1)
    if len(short := np.flatnonzero((first == 0) | (body[:, -1] == 0))):
        filled = (body != 0)[short]
        first[short], lone[short] = body[short, filled.argmax(axis=1)], filled.sum(axis=1) == 1
    note = sheet.map(first, _starts_note, bool)
    if note.any() and header_row >= 0:
        note &= ~_named_like_totals(sheet, header_row, note)
    if header_row >= 0:
        header = sheet.codes[header_row]
        if len(alike := np.flatnonzero(body[:, 0] == header[0])):
            note[alike] |= (body[alike] == header).all(axis=1)
        if lone.any() and np.count_nonzero(header) > 1:
            note |= lone & ~sheet.map(first, lambda text: bool(_DATUM.match(text)), bool)
    # A row of units under the header, and the lines of a footer, hold no number or date.
    for rows in (range(min(1, len(body))), range(len(body) - 1, -1, -1)):
        for row in rows:
            texts = sheet.row(header_row + 1 + row)
            if not note[row] and any(is_datum(text) and not _is_scale(text) for text in texts):
                break
            note[row] = True
    rows_kept, notes = (((first != 0) & own).nonzero()[0] + header_row + 1 for own in (~note, note))
    return Table(sheet, header_row, rows_kept, notes, dialect or Dialect())


def _named_like_totals(sheet: Sheet, header_row: int, note: BoolArray) -> BoolArray:
    """A gauge may be called #4, Suma or Media; unlike a total, its row has a date or a position."""
    row, body = sheet.row(header_row), sheet.codes[header_row + 1 :]
    found = np.zeros(len(body), dtype=bool)
    times = headers.matching_any(row, (*headers.DATE, *headers.YEAR))
    places = headers.matching_any(row, (*headers.LAT, *headers.NORTHING))
    if (keys := [*times, *places]) and 0 not in keys:
        texts = body[note, 0]
        named = (texts != 0) & ~sheet.map(texts, lambda t: bool(_NEVER_A_NAME.fullmatch(t)), bool)
        found[note] = named & sheet.map(body[note, keys[0]], is_datum, bool)
    return found


@remembered
def is_datum(text: str) -> bool:
    """Whether a cell holds a number, a date or an angle."""
    return bool(_DATUM.match(text) or cells.stamp(text))


def _is_scale(text: str) -> bool:
    """Whether a cell is a unit such as 0.1 mm."""
    return bool(re.match(r"\(?(0[.,]0?1|1/10+) *[a-z]", text) and unit_in(text))


def _starts_note(text: str) -> bool:
    if text[:1].isdigit():
        return False
    return bool(_REMARK.match(text) or _SUMMARY.fullmatch(headers.key(text)))


def check_width(table: Table) -> None:
    """Refuse rows longer than the header: a comma may have split 12,5 or 1,234.5 in two."""
    sheet = table.sheet
    if sheet.delimiter not in (",", " ") or table.header_row < 0 or not len(table):
        return
    width = int(np.argwhere(sheet.codes[[table.header_row, *table.units_rows]])[:, 1].max()) + 1
    if width == sheet.codes.shape[1]:
        return
    split = sheet.map(table.codes(width), lambda text: text[:1].isdigit(), bool)
    longer = table.codes(width) != 0
    if sheet.widths is not None:  # the cell pushed past the header may be blank
        widths = sheet.widths[table.rows]
        longer |= widths > max(sheet.widths[table.header_row], widths.min())
    codes = sheet.codes[table.rows[longer], :width]
    before = sheet.map(codes[:, :-1], lambda text: bool(re.fullmatch(r"-?\d{1,3}", text)), bool)
    after = sheet.map(codes[:, 1:], lambda text: bool(re.fullmatch(r"\d+|\d{3}\.\d+", text)), bool)
    split[longer] |= (before & after).any(axis=1)
    if split.any():
        raise InputError("reading.split_number", place=table.place(int(split.argmax())))


def refuse_headers(
    name: Place, sheets: Sequence[Sheet], required: Mapping[str, Names], cure: Message | None = None
) -> NoReturn:
    """Say which columns were looked for, and what stands in their place."""
    rows = [sheet.row(n) for sheet in sheets for n in range(min(len(sheet), HEADER_WITHIN_ROWS))]
    rows = [row for row in rows if any(row)]
    if not rows:
        raise InputError("reading.empty", place=name)

    def lacking(row: list[str]) -> list[str]:
        return [column for column, names in required.items() if not headers.matching(row, names)]

    best = min(rows, key=lambda row: len(lacking(row)))
    columns = joined("reading.either", lacking(best) or required)
    seen = ", ".join(text[:30] for text in best[:12] if text)
    if any(sheet.file.is_garbled for sheet in sheets):
        cure = message("cure.utf8")
    cure = cure or message("cure.headers", columns=", ".join(required))
    raise InputError("reading.no_column", place=name, columns=columns, found=seen, cure=cure)
