"""Read every file that the config names, and note what became of each."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

import numpy as np
from shapely.geometry.base import BaseGeometry

from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.messages import Message, message, some
from isohyet.core.workers import Mapper, in_turn
from isohyet.readers import positions
from isohyet.readers.agencies import formats
from isohyet.readers.batches import read_paths
from isohyet.readers.contents import OTHER_SUFFIXES, Contents, Found
from isohyet.readers.gridded import grid
from isohyet.readers.layouts import plausibility
from isohyet.readers.series import (
    DAILY_RAIN,
    NotDailyRainError,
    Reading,
    Station,
    ValuesRead,
    Wanted,
)
from isohyet.readers.tables import columns, headers
from isohyet.readers.tables.files import File, open_files, other_script
from isohyet.readers.tables.finding import refuse_headers
from isohyet.readers.tables.sheets import NotATableError, Sheet, read_sheets

_SHOWN_FAULTS = 5


@dataclass(frozen=True)
class FileNote:
    """A row of the table of files."""

    file: str
    format: Message | None
    gauges: int = 0
    values: int = 0
    skipped_rows: int = 0
    reason: Message | None = None
    rain_column: str = ""
    unit: str = ""
    unit_from: Message | None = None
    identifier_from: Message | None = None
    position_from: Message | None = None
    unread_columns: str = ""
    unread_titles: str = ""


@dataclass
class Readings(ValuesRead):
    """The readings of all the files together."""

    listed: list[Station] = field(default_factory=list)  # in gauges.stations
    described: list[Station] = field(default_factory=list)  # in or among the records
    formats: set[str] = field(default_factory=set)
    garbled: list[str] = field(default_factory=list)  # files
    files: list[FileNote] = field(default_factory=list)

    def skip(self, name: str, reason: str) -> None:
        self.files.append(FileNote(name, None, reason=message(f"ingest.{reason}")))

    def add(self, name: str, reading: Reading) -> None:
        self.series += reading.series
        self.by_duration += reading.by_duration
        self.described += reading.stations
        self.flagged += reading.flagged
        self.withheld += reading.withheld
        self.unreadable += reading.unreadable
        self.coded += reading.coded
        self.codes += reading.codes
        self.formats.add(reading.format)
        self.cautions += reading.cautions
        self.warnings += [warning for warning in reading.warnings if warning not in self.warnings]
        self.files.append(_note(name, reading))


def _note(name: str, reading: Reading) -> FileNote:
    """What a file gave, and where in it each part was found."""
    series = reading.series or reading.by_duration
    gauges = {item.station_id for item in series or reading.stations}
    values = sum(int(np.isfinite(own.values).sum()) for own in series)
    sources = [own.source for own in series]
    # An agency's format settles whatever its reader does not say.
    unit_from = next((source.unit_from or "format" for source in sources), None)
    identifier_from = next((source.identifier_from or "format" for source in sources), None)
    return FileNote(
        name,
        message(f"ingest.format_{reading.format}"),
        len(gauges),
        values,
        reading.skipped_rows,
        rain_column=some(dict.fromkeys(filter(None, (source.column for source in sources)))),
        unit=some(dict.fromkeys(filter(None, (source.unit for source in sources)))),
        unit_from=message(f"source.unit_{unit_from}") if unit_from else None,
        identifier_from=message(f"source.identifier_{identifier_from}")
        if identifier_from
        else None,
        position_from=next(
            (station.source for station in reading.stations if station.source), None
        ),
        unread_columns=some(reading.unread_columns, 20),
        unread_titles=some(reading.unread_titles, 20),
    )


def read_all(
    settings: GaugeSettings,
    others: Iterable[Path | None] = (),
    progress: Callable[[list[Path]], Iterable[Path]] = iter,
    boundary: BaseGeometry | None = None,
    wanted: Wanted = DAILY_RAIN,
    mapper: Mapper = in_turn,
) -> Readings:
    """The station list and the records. ``others`` are inputs that may lie among the records."""
    readings = Readings()
    lists = expand([settings.stations]) if settings.stations else []
    for path in lists:
        for name, reading in _read_list(path, settings, readings.garbled):
            readings.add(name, reading)
    readings.listed, readings.described, readings.series = readings.described, [], []

    paths = expand(settings.records)
    aside = {*others, *lists} - set(settings.records)
    records = _Records(settings, readings, wanted)
    stacks = grid.open_stacks([path for path in paths if path not in aside], settings)
    if stacks:
        names = some((stack.path.name for stack in stacks), 2)
        readings.add(names, grid.read(stacks, settings, boundary))
        records.bytes_read += sum(stack.path.stat().st_size for stack in stacks)
        aside |= {stack.path for stack in stacks}
    paths = [path for path in paths if path not in aside]
    for path, files in zip(
        progress(paths), read_paths(paths, settings, wanted, mapper), strict=True
    ):
        records.add(path, files)
    records.conclude()
    plausibility.part_namesakes(readings.series, readings.listed, readings.described)
    return readings


@dataclass
class _Records:
    """A file named in the config must read. Among many, a faulty one is reported and left out."""

    settings: GaugeSettings
    readings: Readings
    wanted: Wanted
    faults: list[tuple[int, InputError]] = field(default_factory=list)  # with the file's size
    unknown: Sheet | None = None  # the last that no reader understood
    bytes_read: int = 0

    def add(self, path: Path, files: list[Contents]) -> None:
        notes, faults, unknown = len(self.readings.files), len(self.faults), self.unknown
        for contents in files:
            if contents.fatal:
                raise contents.fatal
            count = len(self.readings.series)
            for name, found in contents.parts:
                self._add_part(contents, name, found)
                self.readings.garbled += [name] * (contents.garbled and found is not None)
            self.bytes_read += contents.size * (len(self.readings.series) > count)
        files.clear()  # so that a series is freed once it is merged
        named = path in self.settings.records
        if named and all(note.reason for note in self.readings.files[notes:]):
            own_unknown = None if self.unknown is unknown else self.unknown
            self._refuse(path, self.faults[faults:], own_unknown)

    def conclude(self) -> None:
        if not self.readings.series or sum(size for size, _ in self.faults) > self.bytes_read:
            self._refuse(self.settings.records[0], self.faults, self.unknown)
        left_out = [(note.file, note.reason) for note in self.readings.files if note.reason]
        faults = [reason for _, reason in left_out if reason.key == "ingest.fault"]
        warnings = self.readings.warnings
        values = max(1, sum(note.values for note in self.readings.files))
        for key, count in sorted(self.readings.cautions.items()):
            warnings.append(message(key, count=count, percent=min(100, 100 * count / values)))
        warnings += [
            message("ingest.file_left_out", fault=fault) for fault in faults[:_SHOWN_FAULTS]
        ]
        if unread := [name for name, reason in left_out if reason.key == "ingest.not_understood"]:
            warnings.append(message("ingest.unread_files", count=len(unread), files=some(unread)))
        if garbled := self.readings.garbled:
            warnings.append(other_script(garbled))
        if more := faults[_SHOWN_FAULTS:]:
            warnings.append(message("ingest.more_left_out", count=len(more)))

    def _add_part(self, contents: Contents, name: str, found: Found) -> None:
        if isinstance(found, Reading):
            self.readings.add(name, found)
        elif found is None:
            self.readings.skip(name, "not_records")
        elif isinstance(found, Sheet | NotATableError):
            self.readings.skip(name, "not_understood")
            self.unknown = found if isinstance(found, Sheet) else self.unknown
        else:
            size = contents.size // len(contents.parts)
            self.faults.append((0 if isinstance(found, NotDailyRainError) else size, found))
            fault = _without_folders(found.message, File(contents.name, b""))
            self.readings.files.append(
                FileNote(name, None, reason=message("ingest.fault", fault=fault))
            )

    def _refuse(
        self, path: Path, faults: list[tuple[int, InputError]], unknown: Sheet | None
    ) -> NoReturn:
        if faults:
            raise max(faults, key=lambda fault: fault[0])[1]
        if unknown is not None and self.wanted.variables == ("flow",):
            required = {"date": headers.DATE, "flow": headers.MEAN_FLOW}
            refuse_headers(unknown.name, [unknown], required, message("cure.flows_file"))
        if unknown is not None:
            required = columns.wanted(self.settings, "date", "depth")
            required["date"] += columns.wanted(self.settings, "year")["year"]
            refuse_headers(unknown.name, [unknown], required, message("cure.records_setting"))
        if self.readings.by_duration:
            raise InputError("reading.over_a_day", place=path)
        if any(note.format and not note.gauges for note in self.readings.files):
            raise InputError("reading.no_rows", place=path)
        raise InputError("reading.no_records", file=path, cure=message("cure.layout_setting"))


def _without_folders(fault: Message, file: File) -> Message:
    """The table of files must not depend on where the inputs lie."""
    facts = dict(fault.values)
    for name, fact in fault.values.items():
        if isinstance(fact, Message):
            facts[name] = _without_folders(fact, file)
        elif name in ("file", "place") and str(fact).startswith(file.name):
            facts[name] = file.short_name + str(fact).removeprefix(file.name)
    return Message(fault.key, facts)


def _read_list(
    path: Path, settings: GaugeSettings, garbled: list[str]
) -> Iterator[tuple[str, Reading]]:
    if path.suffix.lower() in (".json", ".xml"):
        for file in open_files([path]):
            if reading := formats.read_file(file, settings.model_copy(update={"format": None})):
                yield file.short_name, reading
                return
    if path.suffix.lower() in positions.VECTOR_SUFFIXES:
        yield path.name, positions.read_points(path, settings)
        return
    if path.suffix.lower() in OTHER_SUFFIXES and path != settings.stations:
        return
    sheets, found = [], False
    for file in open_files([path]):
        if file.suffix == ".shp":
            yield path.name, positions.read_points(path, settings)
            return
        if file.suffix in OTHER_SUFFIXES:
            continue
        garbled += [file.short_name] * file.is_garbled
        if reading := formats.read_file(file, settings.model_copy(update={"format": None})):
            found = True
            yield file.short_name, reading
            continue
        for sheet in read_sheets(file):
            sheets.append(sheet)
            if reading := formats.read_list(sheet, settings):
                found = True
                yield sheet.short_name, reading
    if not found:
        required = columns.wanted(settings, "station_id", "lon", "lat")
        refuse_headers(str(path), sheets, required, message("cure.stations_setting"))
