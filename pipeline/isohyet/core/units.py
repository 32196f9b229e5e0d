"""Every unit that a file may state, and how it is written."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

Quantity = Literal["depth", "intensity", "flow", "length", "other"]
FOOT_M = 0.3048
DAY_MIN = 1440
EARTH_RADIUS_KM = 6371.0


class Unit(NamedTuple):
    """``factor`` turns it into mm, mm/h, m³/s or m, as its quantity is."""

    name: str
    quantity: Quantity
    factor: float = 1.0


_MM = r"(mm|mms|mil+imet(ro|re|er)s?)"
_KG_M2 = r"((l|litros|kg) ?/ ?m(\^|\*\*)?2|kg[ .]?m(\^|\*\*)?-2)"
_CM = r"(cm|centimet(ro|re|er)s?)"
_INCH = r"(inch(es)?|pulg(adas?)?|pol(egadas?)?|ins?(?= *([)\]/.]|$)))"
_OF = r"[ _]*(of |de )?(an? |un |uma? )?"
_PER = r" *(/|_|por |per ) *"
_SECOND = rf"(({_PER})?(s|seg|sec|sg|segundo|second)|[ .]*s\^?[-−]1)"
_HOUR = rf"({_PER}(h|hr|hs|hora|hour)|[ .]?hr?\^?[-−]1)"
_THOUSANDS = rf"(1[ .,]?000|10\^?3|thousands?|miles|mil){_OF}"
_TENTHS = r"(tenths?|decim[ao]s?|0[.,_]1|1/10)"

MM = Unit("mm", "depth")
M3S = Unit("m³/s", "flow")
# The longer forms come first, since "mm/h" and "0.1 mm" hold "mm".
_WRITTEN = {
    r"(l|lts?|m3)/s(eg)?/(km2|ha)|m/s|km/h|[°o]c(?= *([)\]]|$))|°[cf]|deg ?[cf]|celsius|hpa|kpa|"
    r"mbar|mm ?hg|w/m2|mj/m2|hm3|dam3|m3/(d|dia|day|h)|mg/l": Unit("", "other"),
    rf"{_THOUSANDS}m\^?3{_SECOND}": Unit("1000 m³/s", "flow", 1000),
    rf"{_THOUSANDS}(cfs|ft\^?3{_SECOND})|kcfs": Unit("1000 cfs", "flow", 1000 * FOOT_M**3),
    rf"(m\^?3|mts3|metros cubicos|cubic met[er]+s){_SECOND}|cumecs?": M3S,
    rf"(l|lts?|litros|lit[er]+s)(?![a-z]){_SECOND}|lps": Unit("l/s", "flow", 0.001),
    rf"((ft|pies?)\^?3|cubic feet){_SECOND}|cfs|cusecs?": Unit("cfs", "flow", FOOT_M**3),
    rf"({_MM}|{_KG_M2})({_PER}s(e[cg])?|[ .]s(\^|\*\*)?-1)": Unit("mm/s", "intensity", 3600),
    rf"{_MM}{_HOUR}": Unit("mm/h", "intensity"),
    rf"{_MM}{_PER}min": Unit("mm/min", "intensity", 60),
    rf"(in|inch(es)?|pulg){_HOUR}": Unit("in/h", "intensity", 25.4),
    rf"(hundredths?|centesim[ao]s?|0[.,]01|1/100){_OF}{_INCH}": Unit("0.01 in", "depth", 0.254),
    rf"{_TENTHS}{_OF}{_INCH}": Unit("0.1 in", "depth", 2.54),
    rf"(hundredths?|centesim[ao]s?|0[.,]01|1/100){_OF}{_MM}|mm *[/x*] *100": Unit(
        "0.01 mm", "depth", 0.01
    ),
    rf"{_TENTHS}{_OF}{_MM}|tenths|decim[ao]s|mm *[/x*] *10(?! *min)|dmm": Unit(
        "0.1 mm", "depth", 0.1
    ),
    rf"{_MM}|{_KG_M2}": MM,
    _INCH + r'|[(\[](′′|")[)\]]': Unit("in", "depth", 25.4),
    _CM: Unit("cm", "depth", 10),
    r"(?<=[(\[])(m|metros|met[er]+s)(?=[)\]])|(?<=_)m$": Unit("m", "length"),
    r"ft|feet|pies": Unit("ft", "length", FOOT_M),
    r"m3": Unit("", "other"),
}
_FORMS = [(re.compile(rf"(?<![a-z])({form})(?![a-z\d])"), unit) for form, unit in _WRITTEN.items()]
_RATE = re.compile(
    r"(.+?)(?: */ *| per |[ ._*]*(?=[a-z]+\W*-1))(s|sec|h|hr|hour|d|day|d[ií]a)(?:\W*-1)?"
)
_TIMES_A_DAY = {"s": 86400, "h": 24, "d": 1}
UNITS = {unit.name: unit for unit in _WRITTEN.values() if unit.name}
# By their names in the config and in options.
NAMED_UNITS = {
    "mm": MM, "tenths_mm": UNITS["0.1 mm"], "cm": UNITS["cm"], "inches": UNITS["in"],
    "m3/s": M3S, "l/s": UNITS["l/s"], "cfs": UNITS["cfs"],
}  # fmt: skip
MM_PER_UNIT = {name: unit.factor for name, unit in NAMED_UNITS.items() if unit.quantity == "depth"}


@lru_cache(maxsize=2**12)
def units_in(text: str) -> tuple[Unit, ...]:
    """Each unit that a text states. One of another quantity, such as hPa, is named as written."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).lower()
    rest = "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()
    found = [Unit("%", "other")] if "%" in rest else []
    for form, unit in _FORMS:
        if match := form.search(rest):
            found.append(unit._replace(name=unit.name or match[0]))
            rest = form.sub(" ", rest)
    return tuple(found)


def unit_in(text: str) -> Unit | None:
    """The unit that a header states, if it states one."""
    return next(iter(units_in(text)), None)


def daily_mm(text: str) -> float | None:
    """A day's millimetres in one of a unit that stands alone, such as CF's ``kg m-2 s-1``."""
    rate = _RATE.fullmatch(text := text.strip().lower())
    amount, times = (rate[1], _TIMES_A_DAY[rate[2][0]]) if rate else (text, 1)
    for form, unit in _FORMS:
        if (match := form.search(f"({amount})")) and match[0] == amount:
            per = {"depth": 1, "length": 1000}.get(unit.quantity)
            return per and per * unit.factor * times
    return None
