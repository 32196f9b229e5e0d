"""A table's two coordinates, with all that other cells, headers and titles say of them."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.readers import angles
from isohyet.readers.angles import SIDE, SIGNS, Axis
from isohyet.readers.tables import cells, headers
from isohyet.readers.tables.table import Table

AXES: tuple[Axis, Axis] = ("lon", "lat")
_PACKED = re.compile(
    r"\b(?:gg|dd)[gd]?([.,]?)mm([.,]?ss)?\b"
    r"|\b([gd]ms|(?:gg|dd)[°º ]mm|(?:grad|grau|deg)\w*[.,/ ]+(?:(?:y|e|and) )?min\w*)\b",
    re.IGNORECASE,
)
_SIDE_WORDS = {
    "southern": "S", "austral": "S", "northern": "N", "boreal": "N", "western": "W",
    "occidental": "W", "ocidental": "W", "eastern": "E", "oriental": "E",
}  # fmt: skip
_OTHER_ANGLES = re.compile(r"\b(gons?|gradians|centesimal(es)?|madrid|paris|ferro|roma|lisboa)\b")
_NO_POSITION = re.compile(r"-?9{3,}([.,](9+0*|0+))?")
_SIDE_HEADER = re.compile(
    r"(lat(itude?)?|long?(itude?)?)?(ns|sn|e[wo]|[wo]e|[lo][ol]|h|hem[a-z]*|dir|direc[a-z]*|ref|"
    r"side|lado|sentido|orient[a-z]*|[cq]uadrante?|card[a-z]*|sign[o]?|sinal|nortesu[rl]|"
    r"northsouth|eastwest|l?esteoeste)?(lat(itude?)?|long?(itude?)?)?\d?"
)
_YES_OR_NO = re.compile(r"a[ck]?tiv|opera|vigen|telem|autom|funcion|pluvi|regist|usa|estado|status")
_TITLE_SIDE = re.compile(
    r"\b(?:hemisferio|hemisphere|latitude?s?|longitude?s?|grados|graus|degrees|coord\w+)"
    r"(?: (?:en|in|em|al))? (sur|sul|south|oeste|west)\b"
    r"(?: (?:y|e|and) (sur|sul|south|oeste|west))?"
    r"|\b(south|west)ern hemisphere|\bhemis\w+ ([swo])\b(?: ([swo])\b)?"
)
# So many different fractions all fall under .60 by chance once in 27,000 lists.
_TELLING_FRACTIONS = 20
_MOST_NOTES = 20


@dataclass
class Coordinate:
    """One axis of every row, as it is put together."""

    table: Table
    axis: Axis
    size: FloatArray
    minus: BoolArray
    side: FloatArray  # 1 or -1 where a row names its hemisphere, else 0
    plain: BoolArray  # one number, not written out in minutes
    columns: list[int] = field(default_factory=list)

    @property
    def header(self) -> str:
        return heading(self.table, self.columns[0])


def heading(table: Table, column: int) -> str:
    """A column's header, with what stands under it in a row of units."""
    under = [table.sheet.row(row)[column] for row in table.units_rows]
    return " ".join([table.header(column), *under]).strip()


def remarks(table: Table) -> str:
    """The title, and the notes under the table."""
    notes = [row for row in table.notes[-_MOST_NOTES:].tolist() if row not in table.units_rows]
    return "; ".join([table.title, *(table.sheet.text_of(range(row, row + 1)) for row in notes)])


def coordinates(table: Table) -> tuple[FloatArray, list[int]]:
    """Each row's x and y, in signed degrees or in metres, and the columns that gave them."""
    both = [_written(table, axis) for axis in AXES]
    decimal = not _unpack(both)
    for own in both:
        _add_minutes(own)
        decimal &= len(own.columns) == 1 and bool(own.plain.all())
    _add_sides(both)
    xy = np.column_stack([_signed(own) for own in both])
    said = "dec" in (both[0].header + both[1].header).lower() or "decimal" in remarks(table).lower()
    if decimal and not said:
        _refuse_packed(table, xy)
        _refuse_unnamed_minutes(both)
    return xy, sorted({*both[0].columns, *both[1].columns})


def _written(table: Table, axis: Axis) -> Coordinate:
    texts = table.text(axis)
    found = [angles.Angle() if _NO_POSITION.fullmatch(t) else angles.angle(t) for t in texts]
    size = np.array([each.size for each in found])
    minus = np.array([each.minus for each in found], dtype=bool)
    if np.isnan(size).all() or (size > 360).any():  # metres, with thousands marks
        numbers = table.numbers(axis, strict=False)
        numbers[[bool(_NO_POSITION.fullmatch(text)) for text in texts]] = math.nan
        metres = ~(size <= 360) & np.isfinite(numbers)
        size, minus = np.where(metres, np.abs(numbers), size), np.where(metres, numbers < 0, minus)
    if {"rad", "radians", "radianes", "radianos"} & set(headers.words(table.header(axis))):
        size = np.degrees(size)
    if _OTHER_ANGLES.search(" ".join(headers.words(table.header(axis)))):
        raise InputError(
            "positions.other_angles", place=table.sheet.name, header=table.header(axis)
        )
    # A latitude marked W is no latitude.
    side = np.array([SIGNS[axis].get(each.side, math.nan) if each.side else 0.0 for each in found])
    plain = np.array([each.parts <= 1 for each in found], dtype=bool)
    return Coordinate(table, axis, size, minus, side, plain, [table.position(axis)])


def _unpack(both: list[Coordinate]) -> bool:
    """31.2436 or 312436 is 31°24'36" if a header or title says so; 312436S says so itself."""
    table = both[0].table
    # In 3124S and 312436S the latitude's length tells the two apart; a northing is longer.
    lettered = [each for each in map(angles.angle, table.distinct("lat")) if each.side]
    digits = max((each.digits for each in lettered), default=0)
    forms = [_PACKED.search(own.header.replace("_", " ")) for own in both]
    shared = forms[0] or forms[1] or _PACKED.search(remarks(table))
    packed, large = False, any((own.size[own.plain] > 360).any() for own in both)
    for own, form in zip(both, forms, strict=True):
        form = form or (None if "dec" in own.header.lower() else shared)
        if form and (form[1] or (form[3] and not large)):
            scale = 10_000
        elif form and large:
            scale = 1 if form[2] or form[3] else 100
        elif not form and 4 <= digits <= 6:
            scale = 1 if digits > 4 else 100
        else:
            continue
        whole, rest = np.divmod(np.round(np.minimum(own.size, 1e9) * scale, 4), 10_000)
        minutes, seconds = np.divmod(rest, 100)
        if scale == 100:
            minutes, seconds = rest / 100, np.zeros(len(rest))  # 3124.6 is 31°24.6'
        sound = (minutes <= 60) & (seconds <= 60)
        if (unsound := own.plain & ~sound & np.isfinite(own.size)).sum() > max(1, len(sound) / 10):
            row = int(unsound.argmax())
            text = table.text(own.axis)[row]
            raise InputError("positions.not_packed", place=table.place(row), text=text)
        unpacked = np.where(sound, whole + minutes / 60 + seconds / 3600, math.nan)
        own.size, packed = np.where(own.plain, unpacked, own.size), True
    return packed


def _add_minutes(own: Coordinate) -> None:
    """Add the minutes and seconds that stand in columns of their own."""
    table, row = own.table, own.table.headers
    if (own.size % 1 > 0).sum() > len(own.size) / 2:
        return
    whole = own.size % 1 == 0
    for step, part in enumerate(("minutes", "seconds"), start=1):
        named = [c for c, text in enumerate(row) if angles.part_of(text) == part]
        named = [column for column in named if column not in table.columns.values()]
        column = next((c for c in named if angles.axis_of(row[c]) == own.axis), None)
        beside = own.columns[-1] + 1
        # A header merged over the three leaves the others blank, or repeats itself.
        if column is None and beside < len(row) and beside not in table.columns.values():
            merged = row[beside] in ("", row[own.columns[0]]) or row[beside].startswith("Unnamed")
            if merged or (beside in named and not angles.axis_of(row[beside])):
                column = beside
        if column is None or column in own.columns:
            return
        found = [angles.angle(text) for text in table.text(column)]
        size = np.array([each.size for each in found])
        if not (size <= 60).any() or (column not in named and (size > 60).mean() > 0.5):
            return
        own.minus |= (own.size == 0) & np.array([each.minus for each in found])  # 0, -9, 25
        own.side = np.where(own.side, own.side, [SIGNS[own.axis].get(f.side, 0) for f in found])
        size[table.missing(column) & (~whole | (part == "seconds"))] = 0
        sound = (size <= 60) & (whole | (size == 0))
        own.size = own.size + np.where(sound, size, math.nan) / 60**step
        own.columns.append(column)


@lru_cache(maxsize=2**12)
def _sign_in(text: str, axis: Axis) -> float:
    """Of S, Oeste, SW or a lone minus; 0 for a blank, and NaN for any other text."""
    if text in ("-", "+", "-1", "+1", "1"):
        return -1 if "-" in text else 1
    named = [_SIDE_WORDS.get(word, word.upper()) for word in headers.words(text)]
    if len(named) == 1 and re.fullmatch("[NS][EWO]", named[0]):
        named = list(named[0])
    signs = [SIGNS[axis].get(word[0]) for word in named if re.fullmatch(SIDE, word)]
    if len(signs) == len(named) and len(own := [sign for sign in signs if sign]) == 1:
        return own[0]
    return math.nan if text else 0


@lru_cache(maxsize=2**12)
def _names_side(header: str) -> bool:
    """``Hemisferio``, ``N or S``, or ``Lat. letra``."""
    named = [word.upper() for word in headers.words(header) if word not in ("or", "ou", "u")]
    only_sides = len(named) > 1 and all(re.fullmatch(SIDE, word) for word in named)
    return bool(only_sides or angles.axis_of(header) or _SIDE_HEADER.fullmatch(headers.key(header)))


def _add_sides(both: list[Coordinate]) -> None:
    """Honour columns of hemispheres. One of S and N may also be of sí and no."""
    table = both[0].table
    taken = {*table.columns.values(), *both[0].columns, *both[1].columns}
    sure: dict[Axis, int] = {}
    doubtful: dict[Axis, int] = {}
    for own in both:
        last = max(*both[0].columns, *both[1].columns)
        beside = (own.columns[-1] + 1, own.columns[0] - 1, last + 1, last + 2)
        free = [c for c, text in enumerate(table.headers) if c in beside or _names_side(text)]
        for column in sorted(set(free) - taken, key=lambda c: (c not in beside, c)):
            header = table.header(column)
            key = "" if (key := headers.key(header)).startswith("unnamed") else key
            named = _names_side(header) if key else column in beside
            if not (named or column in beside) or angles.axis_of(header) not in (None, own.axis):
                continue
            texts = table.distinct(column)
            sides = [text for text in texts if abs(_sign_in(text, own.axis)) == 1]
            other = any(abs(_sign_in(text, axis)) == 1 for text in texts for axis in AXES)
            if key.startswith("hemis") and not other:
                table.refuse(~table.missing(column), column, message("expected.hemisphere"))
            if not any(map(str.isalpha, "".join(sides))) and not re.search("sign|sinal", key):
                continue
            if named and len(sides) >= len(texts) / 2 and sides:
                sure.setdefault(own.axis, column)
            elif sides == texts and max(map(len, texts)) == 1 and not _YES_OR_NO.search(key):
                doubtful.setdefault(own.axis, column)
    for own in both:
        if (chosen := sure.get(own.axis, doubtful.get(own.axis))) is None:
            continue
        signs = np.array([_sign_in(text, own.axis) for text in table.text(chosen)], float)
        if own.axis not in sure and len(sure | doubtful) == 1:
            if (signs < 0).any() and not own.minus.any() and not own.side.any():
                header = table.header(chosen)
                raise InputError("positions.doubtful_side", place=table.sheet.name, header=header)
            continue
        if (signs < 0).any() and "-" not in table.distinct(chosen):
            signs[signs == 0] = math.nan  # a blank could be either side
        stated = own.minus | (own.side != 0)
        own.side = np.where(own.side * signs < 0, math.nan, np.where(stated, own.side, signs))
        own.columns.append(chosen)


def _signed(own: Coordinate) -> FloatArray:
    """A letter or a minus in the row wins over the header, and the header over the title."""
    table = own.table
    header = own.header if len(own.columns) == 1 else table.header(own.columns[0])
    sign = angles.stated_sign(header, own.axis)
    title = " ".join(headers.words(remarks(table)))
    if not sign and "negativ" not in title:
        named = [side[0].upper() for found in _TITLE_SIDE.findall(title) for side in found if side]
        sign = -any(side in SIGNS[own.axis] for side in named)
    bare = (own.side == 0) & ~own.minus & (own.size > 0) & (own.size <= 360)
    if sign < 0 and (signed := own.minus & np.isfinite(own.size)).any():
        if bare.sum() >= signed.sum():
            place = table.place(int(signed.argmax()))
            raise InputError("positions.mixed_signs", place=place, header=header)
        sign = 0
    side = np.where(own.minus, -1, np.where(bare, sign or 1, np.where(own.side, own.side, 1)))
    side = np.where((own.size > 360) & ~own.minus, 1, side)  # a northing has no sign in the south
    return np.asarray(np.where(np.isnan(own.side), math.nan, own.size * side) + 0.0)


def _refuse_packed(table: Table, xy: FloatArray) -> None:
    """Decimal degrees that cross a whole degree do not all stop short of .60."""
    sexagesimal = "sexag" in table.header("lat").lower()
    if xy.size < _TELLING_FRACTIONS and not sexagesimal:
        return
    sizes = np.abs(xy[(np.abs(xy) <= 360).all(axis=1) & xy.any(axis=1)])
    if not len(sizes):
        return
    fractions, crosses = np.unique((sizes % 1).round(6)), np.ptp(sizes // 1, axis=0).any()
    hinted = sexagesimal and fractions.any()
    if (hinted or (crosses and len(fractions) >= _TELLING_FRACTIONS)) and fractions.max() < 0.6:
        raise InputError("reading.packed_angles", place=table.sheet.name)


def _refuse_unnamed_minutes(both: list[Coordinate]) -> None:
    """Whole degrees, with numbers under 60 beside them, have probably lost their minutes."""
    table = both[0].table
    if any((own.size % 1 > 0).any() or (own.size > 360).any() for own in both):
        return
    free = sorted(set(range(len(table.headers))) - set(table.columns.values()))
    beside = [own.columns[0] + 1 for own in both]
    for column in free:
        header = table.header(column)
        is_named = angles.part_of(header) == "minutes" or angles.axis_of(header)
        if is_named or (column in beside and set(beside) <= set(free)):
            sizes = np.abs(table.parsed(column, cells.number))
            if (sizes > 0).any() and not (sizes > 60).any():
                raise InputError("positions.maybe_minutes", place=table.sheet.name, header=header)


def unreadable(table: Table, axis: Axis) -> BoolArray:
    """Where a cell holds words in place of a coordinate."""
    return table.sheet.map(
        table.codes(axis), lambda text: not (cells.is_missing(text) or re.search(r"\d", text)), bool
    )
