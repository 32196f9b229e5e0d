"""CONAGUA, Mexico: a text file a gauge, which its title lines name and place.

The headers do not stand over their columns: in the files of 2020 they take two lines, and in later
ones two tabs follow FECHA. So the fields are counted from the date. "Nulo" is missing.
"""

import re

from isohyet.config.gauges import GaugeSettings
from isohyet.readers.agencies import rows
from isohyet.readers.series import Reading
from isohyet.readers.tables import headers
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import Sheet

_LONGEST_LINE = 1000  # letters
_VARIABLES = ("precip", "evap", "tmax", "tmin")
_LABELS = {
    "station_id": "estaci.{0,2}n",
    "name": "nombre",
    "lat": "latitud",
    "lon": "longitud",
    "elevation": "altitud",
}
_OWN_TITLES = ("base de datos climatol", "registro diario hist", "cna-smn", "cve-omm")
_HEADER_WITHIN_LINES = 60


def read_text(file: File, settings: GaugeSettings) -> Reading | None:
    if not _recognised(file.head.split("\n", _HEADER_WITHIN_LINES), settings):
        return None
    return _read(file, rows.lines_of(file), settings)


def read(sheet: Sheet, settings: GaugeSettings) -> Reading | None:
    """The same file, saved again as a workbook."""
    top = ["\t".join(sheet.row(row)) for row in range(min(len(sheet), _HEADER_WITHIN_LINES))]
    if sheet.delimiter or not _recognised(top, settings):
        return None
    return _read(sheet.file, ["\t".join(sheet.row(row)) for row in range(len(sheet))], settings)


def _recognised(lines: list[str], settings: GaugeSettings) -> bool:
    top = lines[:_HEADER_WITHIN_LINES]
    text = "\n".join(top).lower()
    titled = any(title in text for title in _OWN_TITLES) and bool(_labels(top)["station_id"])
    at, variables = _header(top) if "precip" in text else (-1, ())
    if at < 0:
        return titled
    # Without its titles, a table whose headers do stand over their columns is a plain one.
    askew = not re.match(r'\W*fecha"?[\t;, ]"?precip', top[at], re.IGNORECASE)
    return titled or settings.format == "conagua" or (askew and variables == _VARIABLES)


def _header(lines: list[str]) -> tuple[int, tuple[str, ...]]:
    """The line that names the variables, and those; −1 if there is none."""
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        if "precip" not in line.lower():
            continue
        words = tuple(
            word for word in headers.words(line[:200]) if word not in ("fecha", "mm", "c")
        )
        if "precip" in words and set(words) <= set(_VARIABLES):
            return number, words
    return -1, ()


def _labels(lines: list[str]) -> dict[str, str]:
    text = "\n".join(lines[:_HEADER_WITHIN_LINES])
    found = {
        name: re.search(rf'^[ \t";,]*{label}[ \t]*:[ \t";,]*(.*)', text, re.I | re.MULTILINE)
        for name, label in _LABELS.items()
    }
    return {name: match[1].strip(' \t";,') if match else "" for name, match in found.items()}


def _read(file: File, lines: list[str], settings: GaugeSettings) -> Reading:
    labels = _labels(lines)
    for axis in ("lon", "lat"):  # the degree sign is often garbled
        labels[axis] = re.sub(r"(?<=\d)[^\dNSEWO]*$", "", labels[axis])
    station = rows.labelled_gauge(file, labels, settings)
    at, variables = _header(lines)
    if at < 0:
        rows.not_daily(file.name, "CONAGUA", [line.strip() for line in lines[:8]][2:])
    if (asked := headers.key(settings.columns.depth or "")) in _VARIABLES[1:]:
        rows.not_rain(file.name, "CONAGUA", [asked.upper()])
    split = [_fields(line) if number > at else [] for number, line in enumerate(lines)]
    split = [row if row and row[0][:1].isdigit() else [] for row in split]
    # Where the blank after FECHA is in every row as well, the columns were aligned by hand.
    start = 1 + all(len(row) > len(variables) + 1 and not row[1] for row in split if row)
    for number, row in enumerate(split, start=1):
        if row and _miscounted(row[start:], len(variables), lines[number - 1]):
            rows.damaged(file, number, "CONAGUA")
    rain = start + variables.index("precip")
    table = rows.table_of(file, ("date", "depth"), (row[:1] + row[rain:][:1] for row in split))
    table = rows.day_first(table, settings)
    return rows.read_rain("conagua", table, rows.days_in(table), settings, station, header="PRECIP")


def _fields(line: str) -> list[str]:
    line = re.sub(r'^"([^"]*)"$', r"\1", line)  # a spreadsheet took the line for one cell
    if not (mark := _delimiter(line)):
        return line.strip('" ').split()
    return [field.strip(' "') for field in re.split(f'{mark}(?=(?:[^"]*"[^"]*")*[^"]*$)', line)]


def _delimiter(line: str) -> str:
    """What follows the date; blank for spaces."""
    found = re.match(r'[ "]*[\d/.-]+(?: \d+:[\d:]+)?"? *([\t;,])', line)
    return found[1] if found and len(line) < _LONGEST_LINE else ""


def _miscounted(fields: list[str], count: int, line: str) -> bool:
    """Between spaces, a field that is left out would move the next one into its place."""
    return any(fields[count:]) or (0 < len(fields) < count and not _delimiter(line))
