"""A longitude or latitude as one cell writes it, and what its header adds."""

import math
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from isohyet.readers.tables import cells, headers

Axis = Literal["lon", "lat"]
Part = Literal["degrees", "minutes", "seconds"]

SIDE = r"SUR|SUL|SUD|SOUTH|NORTE|NORTH|OESTE|WEST|ESTE|LESTE|EAST|[NSEWOL]"
SIGNS: dict[Axis, dict[str, int]] = {
    "lon": {"W": -1, "O": -1, "E": 1, "L": 1},
    "lat": {"S": -1, "N": 1},
}
_LONGEST_ANGLE = 60  # characters
_NUMBER = r"([-+]?) *(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"({SIDE})?\.? *{_NUMBER}(?:[°DG: ]+{_NUMBER}(?:['M: ]+{_NUMBER})?)?[°'\" ]*({SIDE})?\.?",
)
_MARKS = str.maketrans(",º˚′’‘´`″”“−–‐‑", ".°°'''''\"\"\"----")
_AXIS_WORD = re.compile(r"(?<![a-z])(latitude?|longitude?|lat|long?|lng)|(lat|long?)$")
_ALL_PARTS = re.compile(r"\b[dg][ ,/:.°-]*m[ ,/:.'-]*s\b|(gg|dd)\W*mm\W*ss", re.IGNORECASE)
_BOTH_SIDES = re.compile(r"(?<![a-z])(n\W?s|e\W?[wo])\b|hem", re.IGNORECASE)
_PARTS: dict[Part, re.Pattern[str]] = {
    "degrees": re.compile(r"d|dd|g|gg|gr|deg|degrees?|grad|grados?|graus?|°"),
    "minutes": re.compile(r"m|mm|mins?|minut[eo]s?|'"),
    "seconds": re.compile(r"s|ss|se[cg]s?|seconds?|segundos?|\"|''"),
}


class Angle(NamedTuple):
    """What a cell holds. The size is NaN if that is no angle."""

    size: float = math.nan
    minus: bool = False
    side: str = ""  # N, S, E, L, W or O
    parts: int = 0  # 3 for degrees, minutes and seconds
    digits: int = 0  # of the first part, before its decimal mark


@lru_cache(maxsize=2**14)
def angle(text: str) -> Angle:
    """The likes of -31.41, 31°24'36"S, S 31 24 36, 31-24-36 and 31.24.36."""
    if len(text) > _LONGEST_ANGLE:
        return Angle()
    text = re.sub(r"(m *[\d.,]+)s", r"\1", text)  # in 45d30m10s the s is not south
    text = text.translate(_MARKS).upper().replace("\t", " ").strip()
    text = re.sub(r"(?<![\d.])(\d{1,3})([-._])(\d\d?)\2(\d\d?(\.\d+)?)(?!\d)", r"\1 \3 \4", text)
    text = re.sub(r"^(\d+)([NSEW])(\d.*)", r"\1 \3\2", text)  # 31S24'36"
    text = re.sub(r"(\d)(['\"]+)(\.\d+)", r"\1\3\2", text)  # 36".5
    if not (match := _ANGLE.fullmatch(text)):
        plain = re.fullmatch(r"[-+]?\d*\.?\d*(E[-+]?\d+)?", text)
        value = cells.number(text) if plain else math.nan
        return Angle() if math.isnan(value) else Angle(abs(value), value < 0, "", 1)
    before, after = match[1], match[8]
    whole, minutes, seconds = (float(match[group] or 0) for group in (3, 5, 7))
    fraction_too_soon = (match[5] and whole % 1) or (match[7] and minutes % 1)
    if (before and after) or minutes > 60 or seconds > 60 or fraction_too_soon:
        return Angle()
    return Angle(
        whole + minutes / 60 + seconds / 3600,
        match[2] == "-" or (not whole and "-" in (match[4], match[6])),
        (before or after or "")[:1],
        sum(bool(match[group]) for group in (3, 5, 7)),
        len(match[3].partition(".")[0]),
    )


def degrees(text: str) -> float:
    """A lone angle in decimal degrees, or NaN. South and west (O) are negative."""
    found = angle(text)
    return -found.size if found.minus or found.side in ("S", "W", "O") else found.size


@lru_cache(maxsize=2**12)
def axis_of(header: str) -> Axis | None:
    """The axis that a header such as ``Min. latitud`` names."""
    found = _AXIS_WORD.search(header.lower())
    return None if not found else "lat" if found[0].startswith("lat") else "lon"


@lru_cache(maxsize=2**12)
def part_of(header: str) -> Part | None:
    """Which part of an angle a header such as ``Lat min`` or ``Seg.`` names."""
    rest = _AXIS_WORD.sub(" ", header.lower().translate(_MARKS))
    named = re.findall(r"[a-z]+", rest) or re.findall(r"[°'\"]+", rest)
    named = [word for word in named if word not in ("de", "en", "in", "of")]
    rest = "".join([word for word in named if not re.fullmatch(SIDE, word.upper())] or named)
    return next((part for part, name in _PARTS.items() if name.fullmatch(rest)), None)


def whole_angles(row: list[str], found: list[int]) -> list[int]:
    """Of the columns that could be one axis, those that are not its minutes, seconds or side."""
    parts = {column: part_of(row[column]) for column in found}
    if "minutes" in parts.values():
        found = [column for column in found if parts[column] not in ("minutes", "seconds")] or found
    found = [column for column in found if not _BOTH_SIDES.search(row[column])] or found
    return [column for column in found if "dec" in row[column].lower()] or found


@lru_cache(maxsize=2**12)
def stated_sign(header: str, axis: Axis) -> int:
    """-1 for ``Latitud S`` or ``Lon (°O)``; 0 if a header names neither side, or both."""
    if re.search(r"negativ|(?<!\w)- ?[SWO]\b|\b[SWO] ?(-(?! ?\w)|< ?0)", header, re.IGNORECASE):
        return 0  # it explains the signs
    plain = _ALL_PARTS.sub(" ", header.translate(_MARKS).replace("°", " ")).lower()
    named = [word.upper() for word in headers.words(_AXIS_WORD.sub(" ", plain))]
    signs = {SIGNS[axis].get(word[0], 0) for word in named if re.fullmatch(SIDE, word)} - {0}
    return signs.pop() if len(signs) == 1 else 0
