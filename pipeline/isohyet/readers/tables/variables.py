"""What a header, a title or a tab says of the values: their variable, unit and duration."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from isohyet.core.durations import UNITS_MIN, Duration
from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN, Unit, unit_in, units_in
from isohyet.readers.series import Variable
from isohyet.readers.tables import headers

# These name a variable wherever they stand.
_SURE: dict[Variable, str] = {
    "rain": headers.RAIN_WORD.pattern + "|pmax|pmda?|rx",
    "flow": "(stream)?flows?|discharges?|caudal(es)?|vaz(ao|oes)|q(max|min|med|md|mean)",
    "stage": "cotas|stages?|(hidro|limni)metric[ao]s?",
    "other": "t(max|min|med|mean|avg)[a-z]*|temp((erat|max|min|med|air|comp)[a-z]*)?|swe|"
    "h?um[ei]d(ad|ade|ity)[a-z]*|presion|pressao|pressure|evap[a-z]*|radia[ct][a-z]+|"
    "heliofania|insola[ct][a-z]+|sunshine|nubosidad|nebulosidade|snow(fall|depth)|snwd|"
    "wind(speed|dir[a-z]*)|velocidade?|derrames?|volum(e|es|en|enes)|anomal[a-z]+",
}
# These do so only with no other word beside them: Paso del Viento is a gauge.
_ALONE: dict[Variable, str] = {
    "flow": "q|gastos?|descargas?|floods?|crecidas?",
    "stage": "nivel(es)?|niveis|levels?|cota|escala",
    "other": "vientos?|ventos?|wind|sol|solar|sun|nieve|neve|snow|ean|hr|rh|ur|h(med|max|min)|"
    "t[xnm]|et[op]|pet|rocio|dew(point)?|batt?er[a-z]+|batt|volt[a-z]*|clima|granizo|hail|"
    "runoff|escorrentia|escurrimiento|escoamento|riego|irriga(tion|cao)|turbid(ez|ity)|gusts?|"
    "rafagas?|rajadas?|infiltra[a-z]+|rec(h?arga|harge)|sediment[a-z]*|deficit",
}
_MAXIMUM = "p?max|maxim[a-z]*|pmda?|rx|amax|peaks?|picos?|wettest|largest|mayor"
_PLAIN = (
    f"{_MAXIMUM}|de|del|da|do|la|el|of|the|en|em|in|y|e|and|por|per|total(es|s)?|daily|diari[ao]s?|"
    "ann?ual(es)?|anuais|yearly|monthly|mensual(es)?|mensal|mean|average|avg|med|medi[ao]s?|"
    "promedio|min|minim[a-z]+|instant[a-z]*|dat[ao]s?|dados|values?|valor(es)?|series?|depth|"
    "amount|alturas?|registros?|records?|lecturas?|leituras?|readings?|medici?[oa][a-z]+|p|mm|"
    "observad[ao]s?|observed|ac+um[a-z]*|cumulative|horas|hours|agua|water|air|aire|ar|speed|"
    "direc[a-z]+|relativ[ae]|brillo|equivalente?|caida|cantidad|historic[a-z]*|intensi[a-z]+"
)
_ABOUT_RAIN = re.compile(  # and so not its depth
    r"\b(dias|days|n?dias?(?= (de|con|com) )|flags?|status|qual[a-z]*|qc|calidad|"
    r"estado|attrib[a-z]*|"
    r"prob[a-z]*|normal(es)?|count|durac[a-z]+|duration|source|fuente|horas?|hours|time|fecha|date|"
    r"ef+e[ct]+iv[ae])\b"
)
_NOT_DEPTHS = re.compile(  # counts of days, and the climate indices that are no maximum
    r"\b((rainy|wet|dry) days|dias (lluviosos|chuvosos|secos)|(new|fresh) snow)\b|"
    r"^(prcptot|sdii|cdd|cwd|r 9[59] p(tot)?|r \d\d mm)$"
)
_ABOUT_UNIT = re.compile("units?|unidad(es|e)?|values|valores|data|datos|dados|depths?")
_NAMES_VARIABLE = re.compile("variable|variavel|element|paramet|tipo|type|serie|dat[ao]|titl")
_UNIT_OF_TIME = {headers.key(name): length for name, length in UNITS_MIN.items()} | {"hrs": 60}
_DURATION = re.compile(
    rf"(?<![\d/.,:])(\d{{1,5}}(?:[.,]\d{{1,3}})?)[ _-]*({'|'.join(_UNIT_OF_TIME)}|')(?![a-z])"
)
_RIVER_LEVEL = re.compile(
    r"\b((nivel(es)?|alturas?) (del? |do )?(rio|arroyo)|nivel (del? |da )?agua|(river|water) level)"
)
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


class Description(NamedTuple):
    """``name`` holds the words that say nothing of the values, and so may name a gauge."""

    variable: Variable | None
    name: tuple[str, ...]
    maximum: bool


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z]+|\d+", " ".join(headers.words(text)))


def _named(words: list[str], vocabulary: dict[Variable, str]) -> list[Variable]:
    return [v for v, form in vocabulary.items() if any(re.fullmatch(form, w) for w in words)]


def _stage(words: list[str]) -> list[Variable]:
    return ["stage"] if _RIVER_LEVEL.search(" ".join(words)) else []


@lru_cache(maxsize=2**14)
def describe(label: str) -> Description:
    """What a header, a tab or a file's name says."""
    bare = _DURATION.sub(" ", headers.unaccented(label.lower()))
    words = _words(bare)
    known = re.compile("|".join([_PLAIN, *_SURE.values(), *_ALONE.values()]))
    outside = _words(_BRACKETS.sub(" ", bare))
    name = tuple(word for word in outside if not known.fullmatch(word))
    if unit_in(label):
        name = tuple(word for word in name if not re.fullmatch(headers.UNIT_WORD, word))
    named = _named(words, _SURE) or _stage(words)
    if not named and all(map(str.isdigit, name)) and words[:1] not in (["el"], ["la"]):  # El Sol
        named = _named(words, _ALONE)
    variable = named[0] if named else None
    if variable == "rain" and (_ABOUT_RAIN.search(" ".join(outside)) or "other" in named):
        variable = "other"
    if _NOT_DEPTHS.search(" ".join(outside)):
        variable, name = "other", ()
    return Description(variable, name, any(re.fullmatch(_MAXIMUM, word) for word in words))


def of_header(header: str) -> Variable | None:
    """The variable of a column. A unit that does not suit the name overrules it."""
    named, unit = describe(header).variable, unit_in(header)
    if unit is None:
        unknown_rate = re.search(r"[(\[] *[a-z][a-z0-9³ ]*/[a-z0-9²/ ]+[)\]]", header.lower())
        return "other" if unknown_rate and named == "flow" else named
    suits: dict[str, tuple[Variable | None, ...]] = {
        "depth": (None, "rain", "stage"),
        "intensity": (None, "rain"),
        "length": ("rain", "stage"),
    }
    if named in suits.get(unit.quantity, ()):
        return named
    if unit.quantity == "flow":
        return "flow"
    return "stage" if unit.quantity == "length" and named is None else "other"


def in_title(line: str) -> list[Variable]:
    """The variables that a line of a title names; none in ``Estación: Las Lluvias``."""
    label, colon, _ = line.partition(":")
    about = _NAMES_VARIABLE.search(headers.key(label)) or _ABOUT_UNIT.search(headers.key(label))
    if colon and not about and describe(label).variable in (None, "stage"):
        return []
    found = _named(_words(line), _SURE) + _stage(_words(line))
    if (alone := describe(line.rpartition(":")[2]).variable) and not re.search(r"\d", line):
        found.append(alone)
    for unit in units_in(line):
        if unit.quantity in ("flow", "other") and unit.name != "%":
            found.append("flow" if unit.quantity == "flow" else "other")
    return found


def unit_in_title(line: str) -> Unit | None:
    """The unit of a line such as ``Rain in inches``; not that of ``Rim height: 150 cm``."""
    words = headers.words(line)
    about = bool(in_title(line)) or describe(line).maximum or any(map(_ABOUT_UNIT.fullmatch, words))
    stated = re.search(r"(?:[(\[]|\b(?:in|en|em) |(?:units?|unidad\w*) *:)(.*)", line, re.I)
    if not stated and len(words) > 1 and words[-1] == "in":
        return None  # Muncie, IN
    text = stated[1] if stated else line
    unit = unit_in(_DURATION.sub(" ", text) if re.search(r"\d *h", text, re.I) else text)
    if unit is None or (not about and describe(line).name[1:] and len(words) > 3):
        return None
    if unit.quantity == "depth" and re.search(r"\d *(mm|cm|in|pulg|poleg)", text, re.I):
        is_scale = unit.name[0] == "0" and re.match(r" *(0[.,]0?1|1/10)", text)
        return unit if is_scale and (about or not stated) else None
    return unit if about or all(re.fullmatch(headers.UNIT_WORD, w) for w in words) else None


@lru_cache(maxsize=2**12)
def duration_in(text: str, unit_min: int | None = None) -> Duration | None:
    """The duration of ``P_30min``, ``1,5 h`` or ``3 días``; of a bare number, in ``unit_min``."""
    text = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", headers.unaccented(text.lower()))
    found = set(_DURATION.findall(text))
    if unit_min and (bare := re.fullmatch(r"[a-z_ ]*(\d{1,5}(?:[.,]\d+)?) *(\(.*\)|mm)?", text)):
        found = {(bare[1], "")}
    if len(found) != 1:
        return None
    number, unit = found.pop()
    if unit == "m" and describe(text).name:
        return None  # Cerro Negro 1200 m
    length_min = _UNIT_OF_TIME.get(unit, 1) if unit else unit_min or 1
    count = float((_ungrouped(number) if length_min == 1 else number).replace(",", "."))
    if count * length_min < 1:
        return None
    if length_min == DAY_MIN and count.is_integer():
        return Duration.of_days(int(count))
    return Duration.of_minutes(round(count * length_min, 1))


def _ungrouped(minutes: str) -> str:
    """In a table, 1.440 and 10.080 are thousands, since they make whole hours; 5.000 is five."""
    digits = re.sub(r"^([1-9]\d?)[.,\s](?!000)(\d{3})$", r"\1\2", minutes)
    return digits if digits.isdecimal() and not int(digits) % 60 else minutes


def minutes_of(text: str) -> float:
    """Of a cell that is only a number and its unit of time; NaN for anything else."""
    text = re.sub(r"(?i)^[\d.,\s]+\d(?=\s*m)", lambda number: _ungrouped(number[0]), text)
    try:
        return Duration(text.replace(",", ".")).minutes
    except InputError:
        return math.nan


def unit_of_time(header: str) -> int | None:
    """The minutes in the unit of a header such as ``Duración (h)``."""
    stated = [_UNIT_OF_TIME[word] for word in headers.words(header) if word in _UNIT_OF_TIME]
    return stated[-1] if stated else None
