"""KNMI, the Netherlands: a row a day under a long legend, with rain in tenths of a millimetre.

``RD`` is a rain gauge's total to 08:00 UTC, and ``RH`` a weather station's for the day in UTC, in
which -1 is a trace. The answers of its web service list the gauges' positions above the header.
"""

import re

from isohyet.config.gauges import GaugeSettings
from isohyet.core.units import NAMED_UNITS
from isohyet.readers.agencies import rows
from isohyet.readers.series import Reading
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import Sheet

_HEADER = re.compile(r'^[#" ]*STN"? *([,;\t])[ "]*YYYYMMDD\b', re.MULTILINE)
_LISTED = re.compile(
    r"# *(?P<station_id>\d+):? +(?P<lon>-?\d+\.\d+) +(?P<lat>\d+\.\d+) +(?P<elevation>-?[\d.]+)"
    r" +(?P<name>.*)"
)
_RAIN = ("RD", "RH")


def read_text(file: File, settings: GaugeSettings) -> Reading | None:
    if "YYYYMMDD" not in file.head or not (header := _HEADER.search(file.head)):
        return None
    return _read(file, rows.lines_of(file), header[1], settings)


def read(sheet: Sheet, settings: GaugeSettings) -> Reading | None:
    """The same file, saved again as a workbook."""
    if sheet.delimiter or "YYYYMMDD" not in sheet.texts:
        return None
    lines = ["\t".join(sheet.row(row)) for row in range(len(sheet))]
    return _read(sheet.file, lines, "\t", settings)


def _read(file: File, lines: list[str], delimiter: str, settings: GaugeSettings) -> Reading | None:
    if (at := next((n for n, line in enumerate(lines) if _HEADER.match(line)), None)) is None:
        return None
    names = [name.strip('#" ') for name in lines[at].split(delimiter)]
    if (header := next((name for name in _RAIN if name in names), None)) is None:
        rows.not_rain(file.name, "KNMI", names[2:])
    if {"H", "HH"} & set(names):
        rows.not_daily(file.name, "KNMI", names[2:3])
    rain, days = names.index(header), list[list[str]]()
    for number, line in enumerate(lines):
        fields = [field.strip('" ') for field in line.split(delimiter)]
        if number <= at or not fields[0].isdigit():
            days.append([])
        elif len(fields) <= rain or any(fields[len(names) :]):
            rows.damaged(file, number + 1, "KNMI")
        else:
            days.append([*fields[:2], "<0.05" if fields[rain] == "-1" else fields[rain]])
    table = rows.table_of(file, ("station_id", "date", "depth"), days)
    if any(re.search(r"[.,]\d*[1-9]", text) for text in table.distinct("depth") if text[0] != "<"):
        return None  # no longer whole tenths, so someone has converted them
    unit = NAMED_UNITS["tenths_mm"]
    reading = rows.read_rain("knmi", table, rows.days_in(table), settings, unit=unit, header=header)
    listed = filter(None, map(_LISTED.match, lines[:at]))
    reading.stations += [rows.labelled_gauge(file, own.groupdict(), settings) for own in listed]
    return reading
