"""The meaning of one cell's text: a number, a date or a year."""

import datetime
import math
import re
from functools import lru_cache, partial
from typing import Literal, NamedTuple

from isohyet.core.calendar import DAY_S, day_number
from isohyet.readers.tables.headers import MONTH_NUMBERS, words
from isohyet.readers.tables.memo import remembered

DecimalMark = Literal[".", ","]
DateOrder = Literal["day_first", "month_first"]

FIRST_YEAR, LAST_YEAR = 1700, 2200
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_MISSING_WORDS = {
    "", "na", "nan", "nat", "nd", "n", "sd", "si", "sr", "nr", "m", "null", "nulo", "none",
    "missing", "nodata", "sindato", "sindatos", "semdado", "semdados", "falta", "falha", "faltante",
}  # fmt: skip
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}((?P=group)\d{3})*([.,]\d+)?")
_CLOCK = re.compile(
    r"[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? *(?:([ap])\.? ?m\.?)? *"
    r"(?:Z|UTC|GMT|hs?|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun|lun|mar|mie|jue|vie|sab|dom|"
    r"seg|ter|qua|qui|sex)[a-z]*( feira)? "
)


@remembered
def is_missing(text: str) -> bool:
    """Whether a cell is blank or says that there is no value: S/D, NA, Nulo, \\N, a dash."""
    return "".join(words(text)) in _MISSING_WORDS and (text.isascii() or not text.isalnum())


def _signed(text: str) -> str:
    return re.sub("^[−–‐‑] ?", "-", text)


@lru_cache(maxsize=2**16)
def number(text: str, decimal: DecimalMark = ".") -> float:
    """The number in a cell, or NaN. ``decimal`` settles only the likes of 1,234 and 1.234."""
    text = _signed(text).removesuffix("mm").strip()
    if _EITHER.fullmatch(text):
        text = text.replace("," if decimal == "." else ".", "")
    elif grouped := _GROUPED.fullmatch(text):
        if grouped[3] and grouped[3][0] == grouped["group"]:
            return math.nan
        text = text.replace(grouped["group"], "")
    text = text.replace(",", ".")
    value = float(text) if _PLAIN.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


# For whole columns: ``number`` with each decimal mark.
NUMBER_WITH = {mark: remembered(partial(number.__wrapped__, decimal=mark)) for mark in ".,"}


@remembered
def decimal_mark(text: str) -> str:
    """The decimal mark that a number shows: ".", ",", "?" if it could be either, or ""."""
    text = _signed(text).removesuffix("mm").strip()
    if _EITHER.fullmatch(text):
        return "?"
    if math.isnan(number(text)):
        return ""
    marks = re.findall("[.,]", text)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def metres(text: str, decimal: DecimalMark = ".") -> float:
    """A height such as 425, 425 m or 425 m s.n.m., or NaN."""
    return number(re.sub(r" *m[a-z. ]*$", "", text), decimal)


@remembered
def year(text: str) -> float:
    """The year that 1986, 1986/87 or 1986-1987 starts in, or NaN."""
    match = re.fullmatch(r"(\d[.,]?\d{3})(?:[.,]0+| *[-/–_] *(\d\d|\d{4}))?", text, re.ASCII)
    if not match:
        return math.nan
    first = int(re.sub(r"\D", "", match[1]))
    if match[2] and int(match[2]) not in (first + 1, (first + 1) % 100):
        return math.nan
    return first if 1000 <= first <= LAST_YEAR else math.nan


@remembered
def spans_two_years(text: str) -> bool:
    """Whether a year is written as 1986/87."""
    return not math.isnan(year(text)) and math.isnan(number(text))


@remembered
def month(text: str) -> float:
    """The number of a month given by number or name, or NaN."""
    value = MONTH_NUMBERS.get("".join(words(text)), number(text))
    return value if value in range(1, 13) else math.nan


class Stamp(NamedTuple):
    """A date as written. Unless ``settled``, its month and day may be the other way round."""

    year: int
    month: int
    day: int  # 0 where only a month is given
    second: int = 0
    settled: bool = True
    short_year: bool = False

    def seconds(self, order: DateOrder) -> float:
        """Since 1970, or NaN if the calendar has no such day."""
        swap = order == "month_first" and not self.settled
        month, day = (self.day, self.month) if swap else (self.month, self.day)
        if not FIRST_YEAR <= self.year <= LAST_YEAR:
            return math.nan
        try:
            return day_number(datetime.date(self.year, month, day)) * DAY_S + self.second
        except (ValueError, OverflowError):
            return math.nan


@remembered
def stamp(text: str) -> Stamp | None:
    """The parts of an ISO, day-first, month-first, spelt-out or Excel date."""
    second = 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1])
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4].lower() == "p")
        second = hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        text = text[: clock.start()]
        if second > DAY_S:
            return None
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
        return Stamp(int(compact[1]), int(compact[2]), int(compact[3]), second)
    if re.fullmatch(r"\d{3,5}([.,]\d+)?", text) and not re.fullmatch(r"\d{1,2}\.\d{4}", text):
        days, second = divmod(round(float(text.replace(",", ".")) * DAY_S), DAY_S)
        date = datetime.date.fromordinal(_EXCEL_EPOCH + days)
        return Stamp(date.year, date.month, date.day, second)
    parts = re.findall(r"\d+|[a-z]+", " ".join(words(text)))
    parts = [part for part in parts if part not in ("de", "del", "of", "st", "nd", "rd", "th")]
    if len(parts) > 3 and _WEEKDAY.match(" ".join(parts)):
        parts = parts[2 if parts[1] == "feira" else 1 :]
    return _from_parts(parts, second)


def dated_month(text: str) -> float:
    """The month, counted from 1970, of a date without a day such as 1986-07; else NaN."""
    date = stamp(text)
    if date is None or date.day or not FIRST_YEAR <= date.year <= LAST_YEAR:
        return math.nan
    return (date.year - 1970) * 12 + date.month - 1


def _from_parts(parts: list[str], second: int) -> Stamp | None:
    named = [MONTH_NUMBERS[part] for part in parts if part in MONTH_NUMBERS]
    digits = [part for part in parts if part.isdigit() and len(part) in (1, 2, 4)]
    if len(parts) not in (2, 3) or len(named) > 1 or len(named) + len(digits) != len(parts):
        return None
    year_first = len(digits[0]) == 4
    written = digits.pop(0 if year_first else -1)
    # ene-00 is a month, but 15-ene is a day that lacks its year.
    if len(written) == 1 or (len(parts) == 2 and len(written) != 4 and parts[0].isdigit()):
        return None
    full, short = int(written), len(written) == 2
    if short:  # the latest such year that is not in the future
        now = datetime.date.today().year
        full = now - (now - full) % 100
    rest = [*named, *map(int, digits)]
    if len(rest) == 1:
        return Stamp(full, rest[0], 0, short_year=short) if 1 <= rest[0] <= 12 else None
    if named or year_first:
        return Stamp(full, rest[0], rest[1], second, True, short)
    return Stamp(full, rest[1], rest[0], second, False, short)
