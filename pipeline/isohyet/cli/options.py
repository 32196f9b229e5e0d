"""Options that mean the same in several commands."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from isohyet.cli.language import choice
from isohyet.core.csv_output import CsvStyle
from isohyet.core.errors import InputError
from isohyet.core.messages import Language, Message, message

_log = logging.getLogger(__name__)

INPUT, OUTPUT = "Input", "Output"
_LONGEST_RETURN_PERIOD = 100_000
_LEAST_CONFIDENCE = 0.5


def option(text: str, panel: str, *names: str, metavar: str | None = None) -> object:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


Json = Annotated[bool, option("Print JSON instead of the summary.", OUTPUT, "--json")]
OutFolder = Annotated[
    Path | None, option("Write the tables and summary.json here.", OUTPUT, metavar="DIR")
]
CsvStyleOption = Annotated[
    CsvStyle, option("spanish: semicolons and decimal commas, for Excel in Spanish.", OUTPUT)
]
InLanguage = Annotated[Language, option("The language of the summary and the warnings.", OUTPUT)]
Rating = Annotated[
    Path | None,
    option("A rating curve, which turns FILE's stages into flows.", INPUT, metavar="FILE"),
]


def items(options: Sequence[str] | None) -> tuple[str, ...]:
    """The items of an option that may be repeated, and may list several."""
    for text in options or ():
        if ";" in text and re.search(r"\d,\d", text):
            _log.warning(message("options.comma_in_list", text=text))
    found = (item.strip() for text in options or () for item in re.split("[,;]", text))
    return tuple(filter(None, found))


def with_point(option: str, text: str) -> str:
    """One number, typed with either decimal mark, as Python reads it.

    1,500 may be a thousand and a half in English, and 1.500 in Spanish. The first is refused; the
    second has always been 1.5, and draws a warning.
    """
    is_spanish = choice().language == "es"
    if found := re.fullmatch(r"\s*[-+]?[1-9]\d{0,2}([.,])\d{3}\s*", text):
        facts = {"option": option, "text": text, "whole": text.replace(found[1], "")}
        if found[1] == "," and not is_spanish:
            raise InputError("options.doubtful_comma", decimal=text.replace(",", "."), **facts)
        if found[1] == "." and is_spanish:
            _log.warning(message("options.doubtful_point", value=float(text), **facts))
    return text.replace(",", ".") if re.fullmatch(r"\s*[-+]?\d*,\d+\s*", text) else text


def return_periods(options: Sequence[str] | None, default: Sequence[float]) -> tuple[float, ...]:
    """The years of ``--return-periods``, in order."""
    years = set()
    for text in items(options):
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 1 < value <= _LONGEST_RETURN_PERIOD:
            raise InputError("options.return_period", text=text, longest=_LONGEST_RETURN_PERIOD)
        years.add(value)
    return tuple(int(value) if value % 1 == 0 else value for value in sorted(years or default))


def confidence(level: float) -> float:
    """The value of ``--confidence``, checked."""
    if not _LEAST_CONFIDENCE <= level < 1:
        raise InputError("options.confidence", level=level, least=_LEAST_CONFIDENCE)
    return level


def warn(warnings: Iterable[Message | str]) -> None:
    """Standard error is for a person, so it is in the command's language even beside JSON."""
    for warning in warnings:
        _log.warning(warning)
