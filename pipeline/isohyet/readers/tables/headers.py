"""What columns are called in English, Spanish and Portuguese.

A column's names are regular expressions, best first. Each must match the whole `key` of a header.
"""

import re
import unicodedata
from functools import lru_cache

Names = tuple[str, ...]

_GAUGE = "(station|gauge|gage|site|estacion(es)?|estacao|postos?|pluviometro)"
_CODE = "(id|cod|code|codigo|clave|no|nro|num|numero|number)"
_RAIN = (
    "(precip[a-z]*|prcp|prec|prectot(corr)?|lluvias?|chuvas?|rain(fall)?|ppt?|pcp|pr|rr|pd|lamina)"
)
_LARGEST = "(max|maxim[aou]m?s?)"

STATION_ID: Names = (
    f"{_GAUGE}{_CODE}|{_CODE}{_GAUGE}",
    "idinterno|ommid|idomm|wmoid|codigobna|codigonacional|staid|stnid|indicativo|[a-z]+stationnumber",
    "id|cod|code|codigo|clave",
    _GAUGE,
)
RIVER: Names = ("sitio|rio|river", "cuenca|basin|catchment")
NAME: Names = (f"{_GAUGE}?(name|nombre|nome){_GAUGE}?", _GAUGE, "localidad|localidade|place")
_DEGREES = "(dd?|g|gr|grados?|graus?|deg|degrees?|dec|decimal(es)?|[gd]ms|ggmmss|ddmmss|wgs84)"
LON: Names = (
    f"{_DEGREES}?(lon|long|lng|longitude?){_DEGREES}{{0,2}}([weo]|e[wo]|oeste|west|east|este)?",
)
LAT: Names = (f"{_DEGREES}?(lat|latitude?){_DEGREES}{{0,2}}([sn]|ns|sur|sul|south|north|norte)?",)
EASTING: Names = ("(utm|coord|coordenada|point)?(x|east|easting|este|leste)(utm|coord)?", "utme")
NORTHING: Names = ("(utm|coord|coordenada|point)?(y|north|northing|norte)(utm|coord)?", "utmn")
ELEVATION: Names = ("elev|elevation|elevacion|elevacao|alt|altitude?|cota", "altura|height|z")
PLAIN_DATE: Names = (
    "date|fecha|data",
    "(date|fecha|data)(y?hora|ehora|time|obs[a-z]*|medicao|medicion|lectura)|timestamp|obs?date",
    "yyyymmdd|aaaamm(dd|jj)",
)
DATE: Names = (*PLAIN_DATE, "time|tiempo")
_ZONE = r"(utc|gmt|local|loc)?\d{0,4}"
INSTANT: Names = tuple(f"({name}){_ZONE}" for name in (*DATE, "instante|dt|ts"))
CLOCK = {
    "hour": (f"(horas?|horario|hour|hh|hhmm)(medicao|medicion|lectura)?{_ZONE}", f"time{_ZONE}"),
    "minute": ("minutes?|minutos?",),
}
# The days over which a reading gathered.
DAYS_COVERED: Names = (
    "(n|no|nro|num|numero|number|cant|cantidad)(dias|days)|dapr|obdaycnt|"
    "period[a-z]*(measured|accumulation)"
    "(days)?|(dias|days)(ac+um[a-z]*|covered|medidos|measured)|ac+um[a-z]*(days|dias|period)",
    "=periodo (días)",
    "=period (days)",
)
YEAR: Names = (
    "years?|yr|anos?|anio|anho|agno|yyyy|aaaa",
    "(water|hydrological|hydro)year|(ano|anio|ciclo)hidro[a-z]*",
    "periodo|period|ciclo|temporada|campana|season",
)
MONTH: Names = ("months?|mes|meses|mo",)
DAY: Names = ("days?|dias?|dd|dy",)
DAY_OF_YEAR: Names = ("doy|yday|dayyear|julian(day)?|diajuliano|diaano",)
VALUE: Names = ("values?|valor(es)?|dat[ao]s?|dados",)
VAGUE_DEPTH: Names = (
    "values?|valor(es)?|p|mm|milimetros|altura(chuva|lluvia|precipitacion)",
    r"(precip|lluvia|chuva|rain)(?!.*(flag|status|qual|calidad|estado|attrib|dias|days|min)).*",
)
PLAIN_DEPTH: Names = (
    "depth|precipitacionpluviometrica",
    f"(daily)?{_RAIN}(diaria|daily|24h|24hs|1d|depth|amount|amt)?",
)
NAMED_DEPTH: Names = (
    *PLAIN_DEPTH,
    f"(annual)?{_LARGEST}?(annual|daily)*({_RAIN}|p|depth)?{_LARGEST}(diari[ao]|anual|24h|1d)*"
    f"|(annual)?{_LARGEST}(annual|daily)*({_RAIN}|depth)(diaria|anual)*|pmda?|rx1day|amax",
    f"{_RAIN}total(diaria)?|total{_RAIN}",
)
DEPTH: Names = (*NAMED_DEPTH, "24(h|hs|hr|horas|hours)|1(dia|day)", *VAGUE_DEPTH)
UNIT: Names = ("units?|unidad(es|e)?(medida)?|uom|units?measure(ment)?",)
SCALE: Names = ("scale(factor)?|factor(escala)?|multiplier|multiplicador",)
DURATION: Names = ("(duration|duracion|duracao|dur)(m|minut[eo]s|h|hs|hours|horas|d|days|dias)?",)
VARIABLE: Names = (
    "(variable|variavel|element|parameter|parametro|magnitud|grandeza)[a-z]*|"
    "var|elem|param|sensor|etiqueta|descripcionserie|datatype|tipodato",
)
RAIN_WORD = re.compile(f"{_RAIN}|pluviom[a-z]*")
STEP_DEPTH: Names = (
    "(ac+umul[a-z]*|ac+um|cumulative|counter|contador)(rain(fall)?|precip[a-z]*)?",
)
TIPS: Names = ("n?(tips?|pulses?|pulsos?|vuelcos?|basculadas?|basculamentos?|ticks?)(count)?",)
_FLOW = "(q|flows?|streamflow|discharge|caudal(es)?|gasto|vazao|descarga)"
_MEAN = (
    "(mean|average|avg|daily|monthly|medi?[ao]?s?|promedio|diari[ao]s?|mensual(es)?|mensal|[md])*"
)
_PEAK = "(annual|anual|peak|pico|max|maxim[aou]m?s?|instant[a-z]*|daily|diari[ao]|medi[ao]|mean)"
_FLOW_UNIT = "(m3s(eg|ec)?|ls|lps|cfs|ft3s|cumecs)?"
MEAN_FLOW: Names = (f"{_MEAN}{_FLOW}{_MEAN}{_FLOW_UNIT}",)
PEAK_FLOW: Names = (
    f"(?=.*(peak|pico|max|flood|crecida|instant)){_PEAK}*({_FLOW}|flood|crecida|peaks?|pico){_PEAK}*{_FLOW_UNIT}",
)
FLAG: Names = (
    "[a-z]*(flags?|status|quality|calidad|qualidade|attributes)|qc|estado|calificador|grado|"
    "nivel(aprobacion|consistencia)",
)
# Columns that say nothing of which gauge, variable, unit or time a value has.
IRRELEVANT: Names = (
    "n|no|nro|num|numero|index|unnamed0|record|rank|rango|orden|order|fid|objectid|productcode|"
    "total|mean|promedio|media|modulo|anual|annual|obs(s|erva[ct]i?on[a-z]*|ervac[a-z]+)?|"
    "remarks?|not[ae]s?|comm?ent[a-z]*|days?|dias?|months?|mes|doy|julian(day)?",
)
# So are these, but over numbers they may name gauges, as Cuenca does.
DESCRIPTIVE: Names = (
    "source|fuente|fonte|provincia|province|state|uf|departamento|municipios?|city|ciudad|cidade|"
    "country|pais|region|(sub)?(cuenca|bacia|basin)|rio|river|institu[a-z]+|entidad|red|network|"
    "kind|tipo|type",
)
UNIT_WORD = (
    r"\d+|[cm]m|m|ins?|inch(es)?|pulgadas|polegadas|tenths|decim[ao]s|m3s?|s|seg|l|ls|cfs|h|c|de|of"
)

_MONTHS = (
    "january enero janeiro", "february febrero fevereiro", "march marzo marco", "april abril",
    "may mayo maio", "june junio junho", "july julio julho", "august agosto",
    "september septiembre setiembre setembro", "october octubre outubro",
    "november noviembre novembro", "december diciembre dezembro",
)  # fmt: skip
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, None)
}

_FILLERS = {"de", "del", "da", "do", "la", "el", "of", "the", "en", "em"}
_UNITS = {
    "mm", "cm", "in", "inch", "inches", "pulgadas", "polegadas", "tenths", "decimas", "decimos",
    "m", "msnm", "masl", "ft", "feet", "deg", "degrees", "grados", "graus", "min", "m3s",
}  # fmt: skip


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=2**14)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return tuple(re.findall("[a-z0-9]+", plain.lower()))


@lru_cache(maxsize=2**14)
def key(header: str) -> str:
    """A header without case, accents, spaces or units: ``Precipitación (mm)`` is precipitacion."""
    found = list(words(re.sub(r"\(.*?\)|\[.*?\]", " ", header)) or words(header))
    while len(found) > 1 and found[-1] in _UNITS:
        found.pop()
    return "".join([word for word in found if word not in _FILLERS] or found)


def exactly(header: str) -> str:
    """A name for this very header, where its key would not tell it from another."""
    return "=" + header.strip().casefold()


def matching(headers: list[str], names: Names) -> list[int]:
    """The columns that bear the best of these names."""
    return _matching(tuple(headers), tuple(names)).copy()


@lru_cache(maxsize=2**10)  # the files of a folder share their headers
def _matching(headers: tuple[str, ...], names: Names) -> list[int]:
    for name in names:
        literal = name.startswith("=")
        keys = map(exactly if literal else key, headers)
        pattern = re.compile(re.escape(name) if literal else name)
        if found := [column for column, text in enumerate(keys) if pattern.fullmatch(text)]:
            return found
    return []


def matching_any(headers: list[str], names: Names) -> list[int]:
    """The columns that bear any of these names."""
    return sorted({column for name in names for column in matching(headers, (name,))})
