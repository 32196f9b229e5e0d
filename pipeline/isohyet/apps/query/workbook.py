"""Answers as a workbook: tables to read, the rows of the CSV, and the notes."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from isohyet.apps.query.answers import distinct_warnings
from isohyet.apps.query.formats import answer_rows
from isohyet.apps.query.report import place_title
from isohyet.apps.query.result import Answer
from isohyet.core.messages import Language, Message, message
from isohyet.render.labels import duration_label
from isohyet.render.report.text import worded

_BOLD = Font(bold=True)
_WIDEST_NUMBERS = 16


class _Heading(list[Any]):
    """A row in bold."""


def answers_workbook(answers: list[Answer], language: Language) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])

    def sheet(name: str, rows: Iterable[Sequence[Any]], first_width: int) -> Worksheet:
        added = book.create_sheet(message(f"query.sheet_{name}").text(language))
        _fill(added, rows, language)
        added.column_dimensions["A"].width = first_width
        return added

    sheet("tables", (row for answer in answers for row in _tables(answer, language)), 34)
    names, rows = answer_rows(answers, language)
    data = [_Heading(names), *([row.get(name) for name in names] for row in rows)]
    sheet("data", data, _WIDEST_NUMBERS).freeze_panes = "A2"
    notes = dict.fromkeys(note for answer in answers for note in answer.notes)
    texts = ([text] for text in (*distinct_warnings(answers), *notes))
    for cell in sheet("notes", texts, 130)["A"]:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    book.save(file := io.BytesIO())
    return file.getvalue()


def _tables(answer: Answer, language: Language) -> Iterator[Sequence[Any]]:
    """Durations down and return periods across, for each quantity."""
    yield _Heading([worded(place_title(answer.study, answer.place), language)])
    if not answer.rain:
        yield from ([text] for text in (*answer.warnings, None))
        return
    if answer.simulated:
        yield [message("query.simulated")]
    yield [answer.grade.line]
    if answer.climate:
        yield [answer.climate.assumption]
    cells: dict[str, list[Any]] = {
        "depth": [row.depth_mm for row in answer.rain],
        "lower": [row.lower_mm for row in answer.rain],
        "upper": [row.upper_mm for row in answer.rain],
        "areal": [row.areal and row.areal.areal_depth_mm for row in answer.rain],
        "intensity": [row.intensity and row.intensity.intensity_mm_h for row in answer.rain],
    }
    periods = list(dict.fromkeys(row.return_period for row in answer.rain))
    for name, values in cells.items():
        if any(value is not None for value in values):
            yield from ([], _Heading([message(f"query.table_{name}")]))
            yield _Heading([message("query.return_period"), *periods])
            pairs = zip(answer.rain, values, strict=True)
            for duration, own in groupby(pairs, key=lambda pair: pair[0].duration):
                label = duration_label(duration, language, sliding_days=answer.sliding_days)
                yield [label, *(value for _, value in own)]
    yield []


def _fill(sheet: Worksheet, rows: Iterable[Sequence[Any]], language: Language) -> None:
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, Message | str):
                text = value.text(language) if isinstance(value, Message) else str(value)
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", text)
                cell.data_type = "s"  # a name that starts with = is no formula
            else:
                cell.value = value
            if isinstance(row, _Heading):
                cell.font = _BOLD
                sheet.column_dimensions[cell.column_letter].width = _WIDEST_NUMBERS
