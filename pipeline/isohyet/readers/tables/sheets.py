"""Any text file, spreadsheet or Parquet file as a grid of texts.

Records repeat the same few thousand texts millions of times. A sheet keeps each text once and an
integer a cell, so that a text is parsed once however long the file.
"""

import csv
import datetime
import io
import itertools
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isohyet.core.decoding import open_text
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.readers.tables.files import File
from isohyet.readers.tables.memo import remembered

MAX_CELLS = 500_000_000
MAX_WORKBOOK_CELLS = 50_000_000  # on one sheet, where each costs ten times the memory
_SAMPLE_LINES = 200
_WIDE_ROW = 64  # cells
_BULK_BYTES = range(10**4, 10**8)  # of the files that are worth splitting at once, and fit
_FEW_LINES, _NEARLY_AS_MANY = 0.3, 0.6  # with a delimiter: of all, and of the commonest mark's
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET_START = b"PAR1"
_ESCAPED_FORMULA = re.compile(r"^'(?=[=+\-@])")
_FILLED_CELL = re.compile(rb'[<:]c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_EXCEL_TEXT = re.compile(r'^="(.*)"$')

CellCodes = NDArray[np.int32]
Place = Message | str  # a file, or a sheet or row of one


class NotATableError(InputError):
    """A binary file of some other kind, such as a picture."""


@dataclass(frozen=True)
class Sheet:
    """Rows and columns of trimmed text; the cell is ``texts[codes[row, column]]``."""

    file: File
    title: str  # the tab's name in a workbook, else ""
    texts: list[str]  # the first is ""
    codes: CellCodes
    delimiter: str = ""  # none in a workbook or Parquet file
    siblings: int = 0  # the workbook's other sheets that hold anything
    widths: CellCodes | None = None  # cells in each row as written, blank ones too
    rows_before: int | None = None  # of data, if this is a piece of a long file under its header

    @property
    def short_name(self) -> str:
        return f"{self.file.short_name} [{self.title}]" if self.siblings else self.file.short_name

    @property
    def name(self) -> Place:
        in_workbook = message("reading.sheet", file=self.file.name, sheet=self.title)
        return in_workbook if self.title else self.file.name

    def place(self, row: int) -> Message:
        """File and row number, for a message."""
        return message("reading.row", place=self.name, row=self.number(row))

    def number(self, row: int) -> int:
        """A row's number in the file, from 1."""
        return int(row) + 1 + (self.rows_before or 0)

    def place_of(self, text: str) -> Message:
        """The first row that has a cell of this text."""
        return self.place(np.argwhere(self.codes == self.texts.index(text))[0, 0])

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, number: int) -> list[str]:
        return self.texts_of(self.codes[number])

    def block(self, rows: NDArray[Any], columns: Iterable[int]) -> CellCodes:
        """The cells where these rows and columns cross."""
        chosen = np.array(list(columns))
        if 2 * len(chosen) > self.codes.shape[1]:  # whole rows are copied several times faster
            return self.codes.take(rows, axis=0).take(chosen, axis=1)
        return np.asarray(self.codes[rows[:, None], chosen])

    def map(self, codes: CellCodes, parse: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """A function of the text of each of these cells."""
        if codes.shape == (1,):  # as for the position of a file's one gauge
            return np.fromiter([parse(self.texts[codes[0]])], dtype)
        used, results = self.used(codes), np.zeros(len(self.texts), dtype=dtype)
        results[used] = list(map(parse, self.texts_of(used)))
        return results.take(codes)

    def distinct(self, codes: CellCodes) -> list[str]:
        """The different texts of these cells."""
        return self.texts_of(self.used(codes))

    def texts_of(self, codes: NDArray[Any]) -> list[str]:
        texts = self.texts
        return [texts[code] for code in codes.tolist()]

    def used(self, codes: CellCodes) -> NDArray[np.intp]:
        """The different codes of these cells, found without sorting millions."""
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes.astype(np.intp)] = True
        return used.nonzero()[0]

    def text_of(self, rows: range) -> str:
        return "; ".join(text for number in rows for text in self.row(number) if text)


def read_sheets(file: File) -> list[Sheet]:
    """The sheets of a file, told apart by content and not by name."""
    if file.data.startswith(WORKBOOK_STARTS):
        return _workbook(file)
    if file.data.startswith(PARQUET_START):
        return [_parquet(file)]
    return [_delimited(file)]


def text_stream(file: File) -> io.TextIOWrapper:
    """The lines of a text file."""
    if (stream := open_text(file.data)) is None:
        raise NotATableError("reading.not_a_table", file=file.name)
    return stream


def _delimited(file: File) -> Sheet:
    lines = text_stream(file)
    sample = list(itertools.islice(lines, _SAMPLE_LINES))
    delimiter = _delimiter(sample)
    if delimiter != " " and len(file.data) in _BULK_BYTES and (whole := _bulk(file, delimiter)):
        return whole
    if sample:  # most files that are too large show it before they are parsed
        usual_width = sorted(line.count(delimiter) for line in sample)[len(sample) // 2] + 1
        _check_cells(file, file.data.count(b"\n") * (1 if delimiter == " " else usual_width))
    every_line = itertools.chain(sample, lines)
    if delimiter == " ":
        every_line = itertools.chain(line.strip() for line in every_line)
    rows = csv.reader(every_line, delimiter=delimiter, skipinitialspace=True)
    try:
        sheet = _encode(file, "", rows, delimiter)
    except csv.Error as error:
        raise InputError(
            "reading.open_quote", place=message("reading.row", place=file.name, row=rows.line_num)
        ) from error
    if rows.line_num > len(sheet):
        _refuse_swallowed_rows(sheet)
    return sheet


def _bulk(file: File, delimiter: str) -> Sheet | None:
    """Text with no quotes and rows of one width, split several times faster than by ``csv``."""
    if b'"' in file.data:
        return None
    import pyarrow as pa

    text = file.data
    if not text.isascii() or b"\r" in text or b"\0" in text:
        text = text_stream(file).read().encode()
    # Each cell is taken with the mark before it: a line's end, or the delimiter.
    data = b"".join([b"\n", text, b"" if text.endswith(b"\n") else b"\n"])
    letters = np.frombuffer(data, np.uint8)
    breaks = letters == ord("\n")
    starts = (breaks | (letters == ord(delimiter))).nonzero()[0].astype(np.int32)
    count, height = len(starts) - 1, np.count_nonzero(breaks) - 1
    width, uneven = divmod(count, height)
    if uneven or not 1 < width <= _WIDE_ROW or not breaks[starts[::width]].all():
        return None
    cells = pa.StringArray.from_buffers(count, pa.py_buffer(starts), pa.py_buffer(data))
    coded = cells.dictionary_encode()
    # Arrow's own conversions are slower than its buffers, and would import pandas.
    _, offsets, joined = coded.dictionary.buffers()
    end = np.frombuffer(offsets, np.int32)[len(coded.dictionary)]
    texts = str(joined[:end], "utf-8").replace(delimiter, "\n").split("\n")[1:]
    codes = np.frombuffer(coded.indices.buffers()[1], np.int32, count).reshape(height, width)
    sheet = _trimmed(file, "", texts, [codes], delimiter)
    return replace(sheet, widths=np.full(height, width, np.int32)) if delimiter == "," else sheet


def _refuse_swallowed_rows(sheet: Sheet) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    swallowed = re.compile(rf"\n[^\n]*{re.escape(sheet.delimiter)} *[-\d.,]+ *(\n|$|[,;\t|])")
    for text in sheet.texts:
        if swallowed.search(text):
            raise InputError("reading.open_quote", place=sheet.place_of(text))


def _delimiter(sample: list[str]) -> str:
    """The mark that splits most lines alike. Commas come last: they may be decimal marks."""
    if sample and (declared := re.match(r'"?sep=(.)"?\s*$', sample[0], re.IGNORECASE)):
        return declared[1] if declared[1] in ",;\t|" else ","
    lines, whole = list(filter(str.strip, sample)), "".join(sample)
    if '"' in whole:
        lines = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    if "#" in whole or "/" in whole:
        lines = [line for line in lines if not line.startswith(("#", "//"))] or lines
    shares = dict.fromkeys("\t;|,", 0.0)
    for mark in filter(whole.__contains__, shares):
        shares[mark] = len([1 for line in lines if mark in line]) / max(len(lines), 1)
    best = max(shares.values())
    # Decimal commas never stand beside a letter, as the commas of a header do.
    if shares[","] and not any(re.search(r"\D,|,\D|^,|,.*,", line) for line in lines):
        lettered = [line for line in lines if re.search(r"[^\W\d]", line)]
        if lettered and not any("," in line for line in lettered):
            shares[","] = 0
            best = max(shares.values())
    if best < _FEW_LINES:
        spaced = sum(bool(re.search(r"\S +[-\d]", line)) for line in lines)
        timed = sum(bool(re.match(r"[\d/.-]+ \d+:[\d:]+\s*$", line)) for line in lines)
        if spaced - timed > len(lines) / 2:
            return " "
    return next(
        (m for m, share in shares.items() if share and share >= _NEARLY_AS_MANY * best), ";"
    )


def _workbook(file: File) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    sheets = []
    try:
        _check_extent(file)
        with CalamineWorkbook.from_filelike(io.BytesIO(file.data)) as book:
            for title in book.sheet_names:
                rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                sheets.append(_encode(file, title, ([*map(_cell_text, row)] for row in rows)))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError("reading.damaged_workbook", file=file.name) from error
    filled = [sheet for sheet in sheets if sheet.codes.any()] or sheets[:1]
    return [replace(sheet, siblings=len(filled) - 1) for sheet in filled]


def _check_extent(file: File) -> None:
    """One stray cell in a far corner of an xlsx would make calamine abort for lack of memory."""
    if not file.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        for name in archive.namelist():
            if name == "content.xml":
                _check_ods_extent(file, archive.read(name))
            if not re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                continue
            last_column, last_row = "A", 1
            with archive.open(name) as stream:
                while block := stream.read(2**22):
                    block += stream.readline(2**10)
                    if found := _FILLED_CELL.findall(block):
                        letters = {last_column, *(column.decode() for column, _ in found)}
                        last_column = max(letters, key=lambda column: (len(column), column))
                        last_row = max(last_row, int(found[-1][1]))
            width = sum(26**n * (ord(c) - 64) for n, c in enumerate(reversed(last_column)))
            if width * last_row > MAX_WORKBOOK_CELLS:
                extent = {"column": last_column, "row": last_row, "limit": MAX_WORKBOOK_CELLS}
                raise InputError("reading.stray_cell", file=file.name, **extent)


def _check_ods_extent(file: File, content: bytes) -> None:
    """An ods counts its blank rows and cells, so a small file may stand for a vast sheet."""

    def extent(xml: bytes, tag: bytes, axis: bytes) -> int:
        """The rows or cells up to the last that has a value."""
        xml = xml[: xml.find(b">", last)] if (last := xml.rfind(b"office:value-type")) >= 0 else b""
        repeats = re.findall(rb'number-%b-repeated="(\d{1,12})"' % axis, xml)
        return len(re.findall(tag + rb"[ />]", xml)) + sum(int(count) - 1 for count in repeats)

    for table in re.split(rb"<table:table[ >]", content)[1:]:
        height = extent(table, b"<table:table-row", b"rows")
        rows = table.split(b"<table:table-row")[1:]
        width = max(
            (extent(row, b"table-cell(?<!/table:table-cell)", b"columns") for row in rows),
            default=0,
        )
        if width * height > MAX_WORKBOOK_CELLS:
            far = {"column": width, "row": height, "limit": MAX_WORKBOOK_CELLS}
            raise InputError("reading.stray_cell", file=file.name, **far)


def _parquet(file: File) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    known: dict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    try:
        parquet = pq.ParquetFile(pa.BufferReader(file.data))
        names = [name for name in parquet.schema_arrow.names if not name.startswith("__index")]
        _check_cells(file, parquet.metadata.num_rows * len(names))
        blocks = [np.array([[known[name] for name in names]], dtype=np.int32)]
        for batch in parquet.iter_batches(2**20, columns=names, use_threads=False):
            blocks.append(np.zeros((len(batch), len(names)), dtype=np.int32))
            for number, column in enumerate(batch.columns):
                if pa.types.is_nested(column.type):
                    continue
                if pa.types.is_float32(column.type):  # or 0.1 would become 0.10000000149
                    column = column.cast(pa.string()).cast(pa.float64())
                coded = column.dictionary_encode()
                codes = [known[_cell_text(cell)] for cell in coded.dictionary.to_pylist()]
                indices = coded.indices.cast(pa.int64()).fill_null(len(codes)).to_numpy()
                blocks[-1][:, number] = np.array([*codes, 0])[indices]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError("reading.damaged_parquet", file=file.name) from error
    return _trimmed(file, "", list(known), blocks, "")


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cell.replace(tzinfo=None).isoformat(" ", "seconds")
    return "" if cell is None else str(cell)


def from_rows(file: File, rows: Iterable[Sequence[object]]) -> Sheet:
    """A sheet of cells that another library has read."""
    return _encode(file, "", ([*map(_cell_text, row)] for row in rows))


def _encode(file: File, title: str, rows: Iterable[list[str]], delimiter: str = "") -> Sheet:
    known: dict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
    blocks, written = [], [np.zeros(0, dtype=np.int32)]
    rows, height, width = iter(rows), 0, 1
    while chunk := list(itertools.islice(rows, 500)):
        widths = np.fromiter(map(len, chunk), dtype=np.int32)
        written.append(widths.copy())
        # Thousands of blank cells after a header must not widen every row below it.
        for row in (
            np.flatnonzero(widths > _WIDE_ROW) if widths.max() > max(width, _WIDE_ROW) else ()
        ):
            while len(chunk[row]) > _WIDE_ROW and not chunk[row][-1]:
                chunk[row].pop()
            widths[row] = len(chunk[row])
        height, width = height + len(chunk), max(width, int(widths.max()))
        _check_cells(file, height * width)
        block = np.zeros((len(chunk), width), dtype=np.int32)
        cells = map(known.__getitem__, itertools.chain.from_iterable(chunk))
        block[np.arange(width) < widths[:, None]] = np.fromiter(cells, dtype=np.int32)
        blocks.append(block)
    sheet = _trimmed(file, title, list(known), blocks, delimiter)
    return replace(sheet, widths=np.concatenate(written)) if delimiter == "," else sheet


def _trimmed(
    file: File, title: str, raw: list[str], blocks: list[CellCodes], delimiter: str
) -> Sheet:
    known = {"": 0}
    recode = np.array([known.setdefault(text, len(known)) for text in map(_trim, raw)], np.int32)
    width = max((block.shape[1] for block in blocks), default=1)
    codes = np.zeros((sum(map(len, blocks)), width), dtype=np.int32)
    end = len(codes)
    while blocks:
        block = blocks.pop()
        codes[end - len(block) : end, : block.shape[1]] = recode.take(block)
        end -= len(block)
    return Sheet(file, title, list(known), codes, delimiter)


@remembered
def _trim(text: str) -> str:
    text = text.strip(" \t\n\0\x1a")
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b-\u200f\u2060]", "", text))
        text = re.sub("[\xa0\u202f\u2009]", " ", text).strip()
    if text.startswith(("'", "=")):
        text = _EXCEL_TEXT.sub(r"\1", _ESCAPED_FORMULA.sub("", text))
    return text


def _check_cells(file: File, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError("reading.too_many_cells", file=file.name, limit=MAX_CELLS)
