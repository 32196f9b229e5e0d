"""A table's columns as numbers, dates and texts.

A cell that cannot be read, or can be read in two ways, raises an InputError that names its row.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.readers.angles import whole_angles
from isohyet.readers.tables import cells, headers
from isohyet.readers.tables.cells import DateOrder, DecimalMark
from isohyet.readers.tables.headers import Names
from isohyet.readers.tables.sheets import CellCodes, Sheet

Column = str | int  # a name given to read_table, or a position

_YES_OR_NO = {"sim", "nao", "si", "no", "yes", "s", "n", "y", "x", "true", "false"}
_NAMED_BY_USERS = {
    "station_id",
    "date",
    "year",
    "month",
    "day",
    "depth",
    "name",
    "lon",
    "lat",
    "elevation",
}
_NEAR_ROWS = 20  # above a header, in which a title may state the variable or the unit


@dataclass(frozen=True)
class Dialect:
    """What the user has said about a file, and how they can say it (for messages)."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    decimal_cure: Message = message("cure.decimal_file")
    date_cure: Message = message("cure.date_file")
    column_cure: Message = message("cure.column_file")


@dataclass(frozen=True)
class Table:
    """The rows of data under a header. Blank rows and notes are left out."""

    sheet: Sheet
    header_row: int
    rows: IntArray  # positions in the sheet
    notes: IntArray  # rows below the header that were taken for remarks, totals or footers
    dialect: Dialect = Dialect()
    columns: dict[str, int] = field(default_factory=dict)
    top: int = 0  # the first row of its title, where another table stands above it

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @cached_property
    def headers(self) -> list[str]:
        return self.sheet.row(self.header_row) if self.header_row >= 0 else []

    @property
    def title(self) -> str:
        """All that stands above the header."""
        return self.sheet.text_of(self.title_rows)

    @property
    def title_rows(self) -> range:
        return range(self.top, self.header_row)

    @property
    def title_lines(self) -> list[str]:
        """The cells near the header, nearest first. A label is joined to the cell after it."""
        rows = [*self.title_rows[-_NEAR_ROWS:], *self.units_rows][::-1]
        texts = [[text for text in self.sheet.row(row) if text] for row in rows]
        if self.sheet.delimiter == " ":
            return [" ".join(own) for own in texts if own]
        if self.units_rows and len(texts[0]) > 1:
            del texts[0]  # each cell belongs to its own column
        lines = ("\0".join(own).replace(":\0", ": ") for own in texts)
        return [text for line in lines for text in line.split("\0") if text]

    @property
    def footer_lines(self) -> list[str]:
        """The remarks under the table. A row of several cells is of totals, and is left out."""
        rows = self.notes[self.notes > self.rows[-1]][:_NEAR_ROWS] if len(self) else ()
        texts = ([text for text in self.sheet.row(row) if text] for row in rows)
        return [" ".join(own) for own in texts if len(own) == 1 or self.sheet.delimiter == " "]

    @property
    def time_column(self) -> str | None:
        return next((column for column in ("date", "year", "day") if column in self), None)

    @property
    def units_rows(self) -> list[int]:
        """The row just under the header, if it is not data."""
        return [row for row in self.notes[:1].tolist() if row == self.header_row + 1]

    @property
    def gauge_column(self) -> str | None:
        return next((column for column in ("station_id", "name") if column in self), None)

    def header(self, column: Column) -> str:
        """A column's header as written, with its unit."""
        return self.headers[self.position(column)] if self.header_row >= 0 else ""

    def position(self, column: Column) -> int:
        return self.columns[column] if isinstance(column, str) else column

    def place(self, row: int) -> Message:
        """File and row number, for a message."""
        return self.sheet.place(self.rows[row])

    def short_place(self, row: int) -> str:
        """A place without the folders, which would tie the outputs to one machine."""
        return f"{self.sheet.short_name}:{self.sheet.number(self.rows[row])}"

    def identified(self) -> "Table":
        """The same table, in which the gauges' names serve if they have no identifiers."""
        if (column := self.gauge_column) is None:
            return self
        return replace(self, columns=self.columns | {"station_id": self.columns[column]})

    def with_one_decimal(self, columns: Iterable[int], large: bool = False) -> "Table":
        """The same table, with the decimal mark that these columns show together."""
        decimal = self.decimal(self.sheet.block(self.rows, columns), large)
        return replace(self, dialect=replace(self.dialect, decimal=decimal))

    def where(self, keep: BoolArray) -> "Table":
        """Only these rows."""
        return replace(self, rows=self.rows[keep])

    def above(self, end: int) -> "Table":
        """The rows between its header and this row of the sheet."""
        rows, notes = (
            own[(own > self.header_row) & (own < end)] for own in (self.rows, self.notes)
        )
        return replace(self, rows=rows, notes=notes)

    def without(self, *names: str) -> "Table":
        """The same table, without these names for its columns."""
        return replace(self, columns={n: at for n, at in self.columns.items() if n not in names})

    def unmerged(self, *names: str) -> "Table":
        """The same table with these columns filled down, so that its rows can be parted."""
        blank = [name for name in names if name in self and not self.codes(name).all()]
        codes = self.sheet.codes.copy() if blank else self.sheet.codes
        for name in blank:
            codes[self.rows, self.position(name)] = self.filled_down(name)
        return replace(self, sheet=replace(self.sheet, codes=codes))

    def named(self, wanted: Mapping[str, Names]) -> "Table":
        """The same table, with names for those of these columns that it has."""
        columns, row = dict(self.columns), self.headers
        free = ["" if column in columns.values() else text for column, text in enumerate(row)]
        for name, names in wanted.items():
            if name in columns:
                continue
            found = headers.matching(free, names)
            if len(found) > 1 and name in ("lon", "lat"):
                found = whole_angles(row, found)
            if len(found) > 1 and name in ("station_id", "name"):  # "Pluviômetro" may be a tick
                ticks = [c for c in found if {*map(headers.key, self.distinct(c))} <= _YES_OR_NO]
                found = [column for column in found if column not in ticks] or found
            if any(not np.array_equal(self.codes(found[0]), self.codes(c)) for c in found[1:]):
                self.refuse_rivals(name, row[found[0]], row[found[-1]])
            if found:
                columns[name], free[found[0]] = found[0], ""
        return replace(self, columns=columns)

    def refuse_rivals(self, column: str, first: str, second: str) -> NoReturn:
        """Two headers fit one column. A setting can choose only between different ones."""
        cure = self.dialect.column_cure
        if column not in _NAMED_BY_USERS or first == second:
            cure = message("cure.column_file")
        facts = {"column": column, "first": first, "second": second, "cure": cure}
        raise InputError("reading.two_columns", place=self.sheet.name, **facts)

    def codes(self, column: Column) -> CellCodes:
        codes: CellCodes = self.sheet.codes[:, self.position(column)][self.rows]
        return codes

    def filled_down(self, column: Column) -> CellCodes:
        """Merged cells give a gauge or year only in its first row. Any other blank stays blank."""
        codes = self.codes(column)
        if codes.all() or not codes[0] or not np.diff(written := codes[codes != 0]).all():
            return codes
        return np.asarray(written[np.cumsum(codes != 0) - 1])

    def gauge_codes(self) -> CellCodes:
        """The gauge of each row. A row without one is refused."""
        gauges = self.filled_down("station_id")
        self.refuse(gauges == 0, "station_id", message("expected.identifier"))
        return gauges

    def parsed(
        self, column: Column, parse: Callable[[str], float], *, merged: bool = False
    ) -> FloatArray:
        """A number from each cell, such as its ``cells.year``."""
        return self.sheet.map((self.filled_down if merged else self.codes)(column), parse, float)

    def distinct(self, column: Column, rows: int | None = None) -> list[str]:
        """The different texts of a column, or of its first rows, that are not blank."""
        return [text for text in self.sheet.distinct(self.codes(column)[:rows]) if text]

    def stamps(self, column: Column, rows: int | None = None) -> list[cells.Stamp]:
        """The different dates of a column, or of its first rows."""
        return [stamp for stamp in map(cells.stamp, self.distinct(column, rows)) if stamp]

    def has_short_years(self) -> bool:
        return "date" in self and any(stamp.short_year for stamp in self.stamps("date", 100))

    def text(self, column: Column) -> NDArray[Any]:
        """Trimmed text; 007 stays 007."""
        return self.sheet.map(self.codes(column), str, object)

    def missing(self, column: Column) -> BoolArray:
        """Where a cell is blank or says S/D, NA, Nulo and the like."""
        return self.sheet.map(self.codes(column), cells.is_missing, bool)

    def numbers(self, column: Column, *, strict: bool = True) -> FloatArray:
        """NaN where missing. Codes such as -999 stay numbers. Other text is refused if strict."""
        codes = self.codes(column)
        values = self.sheet.map(codes, cells.NUMBER_WITH[self.decimal(codes)], float)
        if strict:
            self.refuse(
                np.isnan(values) & ~self.missing(column), column, message("expected.number")
            )
        return values

    def years(self, column: Column) -> IntArray:
        """The year in which 1986 or 1986/87 starts."""
        values = self.parsed(column, cells.year)
        self.refuse(np.isnan(values), column, message("expected.year"))
        return values.astype(np.int64)

    def times(self, column: Column, *, strict: bool = True) -> NDArray[np.datetime64]:
        """Dates with their clock time, as datetime64[s]. NaT for other text, unless strict."""
        order = self._date_order(column)

        def seconds(text: str) -> float:
            stamp = cells.stamp(text)
            return stamp.seconds(order) if stamp else np.nan

        values = self.parsed(column, seconds)
        times = self._unswapped(column, values).astype("datetime64[s]")
        if strict:
            self.refuse(np.isnat(times), column, message("expected.date"))
        return times

    def dates(self, column: Column, *, strict: bool = True) -> NDArray[np.datetime64]:
        """As datetime64[D]."""
        return self.times(column, strict=strict).astype("datetime64[D]")

    def refuse(self, bad: BoolArray, column: Column, expected: Message) -> None:
        """Raise an InputError at the first bad row, if there is one."""
        if bad.any():
            row = int(bad.argmax())
            cell = {"text": self.text(column)[row][:40], "header": self.header(column)}
            raise InputError("reading.bad_cell", place=self.place(row), expected=expected, **cell)

    def decimal(self, codes: CellCodes, large: bool = False) -> DecimalMark:
        """How to read 1,234 and 1.234 among these cells: as the numbers around them show.

        Where values may be ``large``, as flows may, only commas between cells vouch for a point.
        """
        if self.dialect.decimal:
            return self.dialect.decimal
        texts = self.sheet.distinct(codes)
        if "?" not in (shown := set(map(cells.decimal_mark, texts))):
            return "."
        doubts = [text for text in texts if cells.decimal_mark(text) == "?"]
        doubtful = min(doubts, key=lambda text: "." in text)
        shown &= {".", ","}
        if "." in doubtful and not self.sheet.delimiter and "," not in shown:
            return "."  # a spreadsheet's own numbers
        # 987 beside 1.234, with never a 12.5, is how thousands look.
        like_thousands = not shown and any(re.fullmatch(r"[1-9]\d\d?", text) for text in texts)
        if not shown and not like_thousands:
            shown = set(map(cells.decimal_mark, self.sheet.texts)) & {".", ","}
            if (
                not shown
                and "." in doubtful
                and self.sheet.delimiter in ("," if large else ",\t| ")
            ):
                return "."
        if len(shown) == 1:
            return "." if "." in shown else ","
        place, cure = self.sheet.place_of(doubtful), self.dialect.decimal_cure
        raise InputError("reading.doubtful_mark", place=place, text=doubtful, cure=cure)

    def _unswapped(self, column: Column, seconds: FloatArray) -> FloatArray:
        """Undo a spreadsheet that took 01/02/1986 for 2 January and left 13/02/1986 as text."""
        stamps = self.stamps(column)
        if len({s.settled for s in stamps}) < 2 or any(
            s.settled != (max(s.day, s.month) <= 12) for s in stamps
        ):
            return seconds

        def swapped(text: str) -> float:
            stamp = cells.stamp(text)
            if stamp is None or not stamp.settled:
                return np.nan
            return stamp._replace(settled=False).seconds("month_first")

        mended = self.parsed(column, swapped)
        mended = np.where(np.isnan(mended), seconds, mended)
        # The order of the rows shows which is right.
        return min(seconds, mended, key=lambda times: float(np.nansum(np.abs(np.diff(times)))))

    def _date_order(self, column: Column) -> DateOrder:
        if self.dialect.date_order:
            return self.dialect.date_order
        stamps = {text: cells.stamp(text) for text in self.distinct(column)}
        unsettled = {t: s for t, s in stamps.items() if s and not s.settled and s.day != s.month}
        day_first = [text for text, s in unsettled.items() if s.day > 12 >= s.month]
        month_first = [text for text, s in unsettled.items() if s.month > 12 >= s.day]
        # One date in a hundred the other way round is a slip, and fails as an impossible date.
        if len(month_first) * 100 < len(day_first) or not unsettled:
            return "day_first"
        if len(day_first) * 100 < len(month_first):
            return "month_first"
        if day_first:
            examples = {"day_first": day_first[0], "month_first": month_first[0]}
            raise InputError("reading.mixed_dates", place=self.sheet.name, **examples)
        if stated := re.search(r"dd.mm|mm.dd", self.header(column).lower()):
            return "day_first" if stated[0].startswith("d") else "month_first"
        text, cure = next(iter(unsettled)), self.dialect.date_cure
        raise InputError("reading.doubtful_dates", place=self.sheet.name, text=text, cure=cure)
