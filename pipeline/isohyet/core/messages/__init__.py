"""The message catalogue: every error, warning and label, in English and Spanish.

Each TOML file here covers one area. The table ``[few_years]`` of ``local.toml`` is the message
``local.few_years``, and holds an ``en`` and an ``es`` template. ``facts.py`` says how its blanks
are filled, and docs/glossary.md which words to use.
"""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, reduce
from importlib.resources import files
from string import Formatter
from typing import Any, get_args

from isohyet.core.messages.facts import Language as Language
from isohyet.core.messages.facts import fact_text

LANGUAGES: tuple[Language, ...] = get_args(Language)
_TEMPLATES = Formatter()
_CODES = {  # those made of parts, by their message in names.toml
    "fit": r"(?P<distribution>\w+):(?P<estimator>\w+)",
    "polynomial": r"poly(?P<degree>\d)",
    "days": r"(?P<count>\d+)d",
    "hours": r"(?P<count>[\d.]+)h",
    "minutes": r"(?P<count>[\d.]+)min",
    "rain": r"(?:log_)?rain_(?P<duration>[^_]+)_T(?P<years>[\d.]+)",
    "pmp": r"(?:log_)?pmp_(?P<duration>[^_]+)",
    "envelope": r"(?:log_)?pmp_(?P<duration>[^_]+)_envelope",
    "whole": r"whole_(?P<field>\w+)",
    "of_duration": r"(?P<field>\w+)_(?P<duration>[\d.]+(?:d|h|min))",
}
_DAYS = re.compile(r"(?<![^\W_])(\d+)d(?![^\W_])")  # within a code, as in rain_3d_T100
_USERS_OWN = ("text", "file", "sheet", "header", "note", "name")  # blanks never to be reworded
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:e[-+]\d+)?"


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    """The templates of one area, by name and language."""
    return tomllib.loads(files(__name__).joinpath(f"{area}.toml").read_text(encoding="utf-8"))


def in_catalogue(key: str) -> bool:
    """Whether a text is the name of a message."""
    area, _, name = key.partition(".")
    return f"{area}.toml" in _files() and name in catalogue(area)


@cache
def _files() -> frozenset[str]:
    return frozenset(file.name for file in files(__name__).iterdir())


@dataclass(frozen=True)
class Message:
    """A reason or warning that is put into words only when its reader's language is known.

    Parameters
    ----------
    key, values
        Its name in the catalogue, and the facts that it states.

    Examples
    --------
    >>> isohyet.Message("grade.good").text("es")
    'Cumple'
    """

    key: str
    values: dict[str, Any] = field(default_factory=dict, hash=False)

    def text(self, language: Language = "en") -> str:
        return _filled(self, language, keep_codes=False)

    def __str__(self) -> str:
        return self.text()


def recorded(reason: Message) -> str:
    """A reason as the standard tables hold it: in English, with its codes unchanged."""
    return _filled(reason, "en", keep_codes=True) if type(reason) is Message else reason.text()


def _filled(said: Message, language: Language, *, keep_codes: bool) -> str:
    def worded(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [worded(item) for item in value]
        if isinstance(value, Message):
            return recorded(value) if keep_codes else value.text(language)
        return value

    area, name = said.key.split(".", 1)
    text = ""
    for words, blank, spec, conversion in _TEMPLATES.parse(catalogue(area)[name][language]):
        text += words
        if blank:
            value = _TEMPLATES.get_field(blank, (), said.values)[0]
            if conversion == "n" and not keep_codes and not isinstance(value, Message):
                value = [named(code) for code in str(value).split(", ")]
            elif blank == "cause" and isinstance(value, str) and language != "en":
                value = recognised(value, "system")  # what the system or a library said
            spec = (spec or "").format_map(said.values)
            text += fact_text(worded(value), conversion, spec, language)
    return text


def named(code: str) -> Message | str:
    """What a person calls ``gev:ml``, ``poly3`` or ``rain_1d_T2``. In a template: ``!n``."""
    if code in catalogue("names") and code not in _CODES:
        return Message(f"names.{code}")
    if (found := re.fullmatch(r"(\d+)min", code)) and not int(found[1]) % 60:
        code = f"{int(found[1]) // 60}h"
    for name, pattern in _CODES.items():
        if found := re.fullmatch(pattern, code):
            return Message(f"names.{name}", found.groupdict())
    return code


def in_sliding_hours(said: Message) -> Message:
    """The same message for a study of sliding maxima, whose ``3d`` is called 72 h."""
    if type(said) is not Message:
        return said
    area, name = said.key.split(".", 1)
    parts = _TEMPLATES.parse(catalogue(area)[name]["en"])
    codes = {blank for _, blank, _, conversion in parts if conversion == "n"}

    def renamed(blank: str, value: Any) -> Any:
        if isinstance(value, Message):
            return in_sliding_hours(value)
        if blank in codes and isinstance(value, str):
            return _DAYS.sub(lambda days: f"{24 * int(days[1])}h", value)
        return value

    return Message(said.key, {blank: renamed(blank, value) for blank, value in said.values.items()})


def message(key: str, /, **values: Any) -> Message:
    """A message from the catalogue, with the values of its placeholders."""
    return Message(key, values)


def joined(key: str, parts: Iterable[Message | str]) -> Message | str:
    """One or more parts in a row, each added by a message of ``first`` and ``second``."""
    return reduce(lambda first, second: message(key, first=first, second=second), parts)


def some(names: Iterable[str], most: int = 8) -> str:
    """The first few of many names."""
    names = list(names)
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def recognised(text: str, *areas: str) -> Message | str:
    """The message of these areas that a finished text came from, or else the text itself.

    This is for words that reach us with no code: a library's, or a reason in a study's table.
    """
    for key, pattern, specs in _patterns(areas):
        if found := pattern.fullmatch(text):
            facts: dict[str, Any] = {}
            for blank, part in found.groupdict().items():
                if specs[blank]:
                    number = float(part.replace(",", "."))
                    facts[blank] = int(number) if number.is_integer() else number
                else:
                    facts[blank] = part if blank in _USERS_OWN else recognised(part, *areas)
            return Message(key, facts)
    return text


@cache
def _patterns(areas: tuple[str, ...]) -> list[tuple[str, re.Pattern[str], dict[str, str]]]:
    """Each template as a pattern, with the formats of its numbers. The wordiest come first."""
    found = []
    for area in areas:
        for name, templates in catalogue(area).items():
            for template in templates.values():
                pattern, letters, specs = "", 0, dict[str, str]()
                for words, blank, spec, _ in _TEMPLATES.parse(template):
                    pattern += re.escape(words)
                    letters += sum(map(str.isalpha, words))
                    if blank and (blank in specs or "|" in (spec or "")):
                        pattern += ".*?"
                    elif blank:
                        specs[blank] = spec or ""
                        pattern += f"(?P<{blank}>{_NUMBER if spec else '.*?'})"
                if letters:
                    found.append((letters, f"{area}.{name}", re.compile(pattern, re.S), specs))
    return [entry[1:] for entry in sorted(found, key=lambda entry: -entry[0])]
