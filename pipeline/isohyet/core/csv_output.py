"""CSV output in which users' text stays text, in the standard style or for Spanish Excel."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from isohyet.core.messages import Language, Message, recorded

if TYPE_CHECKING:
    import pandas as pd

CsvStyle = Literal["standard", "spanish"]

TEXT_COLUMNS = ("station_id", "name", "reason", "file")  # even where they look like numbers
_NAMES = (*TEXT_COLUMNS, "id", "site", "basin", "donor", "code")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel garbles accents
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: object, language: Language = "en") -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, Message):
        cell = recorded(cell) if language == "en" else cell.text(language)
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell


def from_text(cell: str) -> str:
    """Undo ``as_text``."""
    return cell[1:] if cell and as_text(cell[1:]) == cell else cell


def write_table(path: Path, table: pd.DataFrame, style: CsvStyle = "standard") -> None:
    """Write a table as UTF-8 CSV. Messages are in English, unless the style is Spanish."""
    import pandas as pd

    language: Language = "es" if style == "spanish" else "en"
    safe = table.copy()
    for name, column in table.items():
        if column.dtype == "str":
            formulas = column.str.lstrip(" ").str.startswith(_FORMULA_STARTS)
            safe[name] = column.mask(formulas, "'" + column)
        elif column.dtype == "float64":  # pandas takes several times as long over this
            rows, bits = pd.factorize(column.to_numpy().view("int64"))  # depths repeat
            texts = [f"{x:.8g}" if x == x else None for x in bits.view("float64").tolist()]
            safe[name] = pd.Series(texts, dtype=object).take(rows).set_axis(table.index)
        elif column.dtype.kind == "O":
            safe[name] = column.map(lambda cell: as_text(cell, language))
    text = safe.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    path.write_bytes(in_style(text, style).encode())


def in_style(text: str, style: CsvStyle) -> str:
    """Standard CSV in a style. Spanish Excel needs semicolons and decimal commas."""
    if style == "standard":
        return text
    return _BYTE_ORDER_MARK + _converted(text, separators=",;", marks=".,")


def from_style(text: str, style: CsvStyle) -> str:
    """Undo ``in_style``."""
    text = text.removeprefix(_BYTE_ORDER_MARK)
    return text if style == "standard" else _converted(text, separators=";,", marks=",.")


def _converted(text: str, separators: str, marks: str) -> str:
    """Each pair of characters is the old one and the new. A name such as 3.1 stays as it is."""
    number = re.compile(rf"-?\d+[{marks[0]}]\d+(e[-+]?\d+)?")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separators[0])
    header, result = next(rows, []), io.StringIO()
    names = {k for k, name in enumerate(header) if name in _NAMES or name.endswith("_id")}
    writer = csv.writer(result, delimiter=separators[1], lineterminator="\n")
    writer.writerow(header)
    writer.writerows(
        [
            cell.replace(marks[0], marks[1]) if k not in names and number.fullmatch(cell) else cell
            for k, cell in enumerate(row)
        ]
        for row in rows
    )
    return result.getvalue()
