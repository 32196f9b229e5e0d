"""A report laid out for a terminal."""

import textwrap

from isohyet.core.messages import Language
from isohyet.render.report.model import Report, ReportBlock, ReportFold, ReportTable
from isohyet.render.report.text import worded

_WIDTH = 96


def as_text(report: Report, language: Language, *, with_warnings: bool = False) -> str:
    """The title and the sections. Most commands send their warnings to stderr instead."""
    title = worded(report.title, language)
    parts = [[title, "=" * min(len(title), _WIDTH)] if title else []]
    for warning in report.warnings if with_warnings else ():
        text = worded(warning, language)
        parts[0] += textwrap.wrap(text, _WIDTH, initial_indent="! ", subsequent_indent="  ")
    for section in report.sections:
        lines = [line for block in section.blocks for line in _lines(block, language)]
        if lines:
            parts.append([*_lines(section.title, language), *lines])
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def _lines(block: ReportBlock, language: Language) -> list[str]:
    if isinstance(block, list | ReportFold):
        return []
    if not isinstance(block, ReportTable):
        return textwrap.wrap(worded(block, language), _WIDTH)
    if not block.rows:
        return []
    rows = [[worded(cell, language) for cell in row] for row in (block.header, *block.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return _lines(block.caption, language) + [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
