"""What one file of records holds. Each file is read on its own, so any worker can read it."""

import re
from dataclasses import dataclass, field, replace

from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.readers import positions
from isohyet.readers.agencies import formats
from isohyet.readers.layouts import plain
from isohyet.readers.series import NotDailyRainError, Reading, Wanted
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import Sheet, read_sheets

# What lies beside the records in a folder, and is not meant as records.
OTHER_SUFFIXES = {
    ".toml", ".md", ".pdf", ".doc", ".docx", ".html", ".xml", ".png", ".jpg", ".shx", ".dbf",
    ".prj", ".cpg", ".qmd", ".py", ".r", ".part", ".tif", ".tiff", ".jpeg", ".qgz", ".qgs",
    ".qml", ".sbn", ".sbx", *positions.VECTOR_SUFFIXES,
}  # fmt: skip
_NOTES = re.compile("readme|leeme|leia.?me|descri[pcç]|licen[cs]|not[ae]s", re.IGNORECASE)

# A reading, a fault, a sheet that no reader understood, or None for what is not meant as records.
Found = Reading | InputError | Sheet | None


@dataclass
class Contents:
    """What was found in a file, or in each of its sheets."""

    name: str
    size: int
    parts: list[tuple[str, Found]] = field(default_factory=list)
    fatal: InputError | None = None  # the fault of a file that the config names
    garbled: bool = False


def read_contents(file: File, settings: GaugeSettings, wanted: Wanted, *, alone: bool) -> Contents:
    """A file is ``alone`` if the config names it, and not its folder or archive."""
    contents = Contents(file.name, len(file.data), garbled=file.is_garbled)
    try:
        if reading := formats.read_file(file, settings):
            contents.parts = [(file.short_name, reading)]
        elif not alone and file.suffix in OTHER_SUFFIXES:
            contents.parts = [(file.short_name, None)]
        elif reading := formats.read_book(sheets := read_sheets(file), settings):
            contents.parts = [(file.short_name, reading)]
        else:
            contents.parts = [(s.short_name, _found(s, settings, wanted, alone)) for s in sheets]
    except InputError as error:
        error = error.with_traceback(None)  # its frames hold the whole file
        contents.parts, contents.fatal = [(file.short_name, error)], error if alone else None
    return contents


def _found(sheet: Sheet, settings: GaugeSettings, wanted: Wanted, alone: bool) -> Found:
    try:
        reading = read_sheet(sheet, settings, wanted)
    except InputError as error:
        if alone and not isinstance(error, NotDailyRainError):
            raise
        return error.with_traceback(None)
    is_note = not alone and _NOTES.search(f"{sheet.file.stem} {sheet.title}")
    return reading or (None if is_note else sheet)


def read_sheet(sheet: Sheet, settings: GaugeSettings, wanted: Wanted) -> Reading | None:
    """The agencies' formats are of rain. Their files of flows and stages are plain tables."""
    try:
        if "rain" in wanted.variables and (reading := formats.read_sheet(sheet, settings)):
            return reading
    except NotDailyRainError:
        flows = replace(wanted, variables=("flow", "stage", "unknown"))
        reading = plain.read(sheet, settings, flows) if "flow" in wanted.variables else None
        if not reading or any(series.variable == "unknown" for series in reading.series):
            raise
        return reading
    return plain.read(sheet, settings, wanted) or positions.read_list(sheet, settings)
