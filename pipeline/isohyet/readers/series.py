"""What a reader gives back, whatever the format."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, some
from isohyet.readers.tables.headers import words

# Instants (in seconds), days and months are numbered from the start of 1970, as NumPy does. Years
# are themselves, and so are the rows of a sample that has no dates.
Step = Literal["instant", "day", "month", "year", "row"]
# A stage is a river's level, and tips are those of a bucket. A bare "value" is unknown.
Variable = Literal["rain", "flow", "stage", "tips", "other", "unknown"]
DepthArray = NDArray[np.float32]  # half the memory, and exact to 0.001 mm


def period_text(period: int, step: Step) -> str:
    """1986-07-31, 1986-07 or 1986."""
    if step in ("year", "row"):
        return str(period)
    time = np.datetime64(period, "D" if step == "day" else "M" if step == "month" else "s")
    return str(time).replace("T", " ")


@dataclass(frozen=True)
class Wanted:
    """What a command can use, best first. Values that do not say what they are count as the
    first variable, unless "unknown" is among them."""

    variables: tuple[Variable, ...] = ("rain",)
    steps: tuple[Step, ...] = ("day", "month", "year")
    exact: bool = False  # keep each value's row and all its digits, at thrice the memory
    recorder: bool = False  # columns may be headed by bare minutes, and a stated unit stands


DAILY_RAIN = Wanted()


class NotDailyRainError(InputError):
    """A sound table of something else: temperatures, flows, monthly totals, a recorder's steps."""


@dataclass(frozen=True)
class Source:
    """Where a series came from, for the table of files."""

    column: str = ""  # the header of the values, as written
    unit: str = ""  # the unit in the file, before conversion
    unit_from: str = ""  # this and the next name a message of the area "source", or are blank
    identifier_from: str = ""
    place: Message | str = ""  # the file or sheet
    own_name: str = ""  # that of the tab or file, where a header names the gauge
    overruled: str = ""  # the unit that the file states, where a setting gives another
    year_start: int | None = None  # the first of twelve months across, unless it is January
    has_duration: bool = False  # whether the table states it


@dataclass(frozen=True)
class Series:
    """Values of one variable at one gauge, from one file, in any order. NaN is missing.

    Values by month or year are the largest total over ``duration`` in each. The flags of a
    series are in its ``Reading``.
    """

    station_id: str
    step: Step
    periods: NDArray[Any]
    values: NDArray[Any]
    variable: Variable = "rain"
    unit: str = "mm"  # rain is always in mm
    duration: Duration = ONE_DAY
    source: Source = Source()
    rows: IntArray | None = None  # of each value in its sheet, where the command asks for them
    offsets_s: FloatArray | None = None  # from UTC, of each instant that bears one

    @property
    def depth_mm(self) -> DepthArray:
        """The values of a series of rain."""
        return self.values


@dataclass(frozen=True)
class Station:
    """What a file says about a gauge. Anything but the identifier may be unknown."""

    station_id: str
    name: str = ""
    lon: float = math.nan
    lat: float = math.nan
    elevation_m: float = math.nan
    source: Message | None = field(default=None, compare=False)  # of the position


@dataclass(frozen=True)
class QualityFlag:
    """A value, or a run of ``length`` values, and what was found about it."""

    station_id: str
    step: Step
    period: int | None  # None where the date itself could not be read
    depth_mm: float
    reason: Message
    length: int = 1
    duration: Duration = ONE_DAY

    @property
    def date(self) -> str:
        return "" if self.period is None else period_text(self.period, self.step)


@dataclass(kw_only=True)
class ValuesRead:
    """The series of one file or of many, and what is known of their values."""

    series: list[Series] = field(default_factory=list)
    # Annual maxima of every duration that the file gives. Those of one day are in ``series`` too.
    by_duration: list[Series] = field(default_factory=list)
    # Values that the agency doubts are in ``series`` too, so that the user can keep them.
    flagged: list[QualityFlag] = field(default_factory=list)
    # Totals of several days, which are not in ``series``.
    withheld: list[QualityFlag] = field(default_factory=list)
    unreadable: list[QualityFlag] = field(default_factory=list)
    # Numbers such as -999, one by one, where the command asks for exact series.
    coded: list[QualityFlag] = field(default_factory=list)
    codes: Counter[str] = field(default_factory=Counter)  # missing and trace codes, as written
    # How many values each warning is about. It is given once for all files, with their share.
    cautions: Counter[str] = field(default_factory=Counter)
    warnings: list[Message] = field(default_factory=list)


@dataclass
class Reading(ValuesRead):
    """All that one file or sheet held."""

    format: str  # its name is the message ingest.format_<format>
    stations: list[Station] = field(default_factory=list)
    unread_columns: list[str] = field(default_factory=list)
    unread_titles: list[str] = field(default_factory=list)
    skipped_rows: int = 0  # remarks, totals, other variables


@dataclass(frozen=True)
class GaugeRecord:
    """One gauge's values at consecutive periods. NaN is missing or set aside."""

    first: int
    depth_mm: DepthArray

    def __len__(self) -> int:
        return len(self.depth_mm)

    def window(self, first: int, length: int) -> DepthArray:
        """The values from one period on, NaN beyond the record."""
        values: DepthArray = windows([self], first, length)[0]
        return values


def windows(records: Sequence[GaugeRecord], first: int, length: int) -> DepthArray:
    """Records by periods, from one period on. NaN is beyond a record."""
    values = np.empty((len(records), length), dtype=np.float32)
    values.fill(np.nan)  # quicker than np.full, and this is called for every neighbour
    for row, record in enumerate(records):
        if (start := record.first - first) < 0:
            own = record.depth_mm[-start : length - start]
            values[row, : len(own)] = own
        elif start < length:
            own = record.depth_mm[: length - start]
            values[row, start : start + len(own)] = own
    return values


def gauge_names(station_ids: Iterable[str], stations: Iterable[Station]) -> dict[str, str]:
    """The name of each of these gauges; blank where no station gives one."""
    names = {station.station_id: station.name for station in stations if station.name}
    return {station_id: names.get(station_id, "") for station_id in station_ids}


def choose_gauge(
    place: object, names: Mapping[str, str], wanted: str | None, option: str = "--station"
) -> str:
    """The identifier, among the keys of ``names``, of the gauge asked for by identifier or name."""
    if wanted is None:
        found, code = list(names), "reading.several_gauges"
    elif wanted in names:
        return wanted
    else:
        asked = words(wanted)
        found = [key for key in names if asked and asked in (words(key), words(names[key]))]
        code = "reading.same_name" if found else "reading.no_gauge"
    if len(found) == 1:
        return found[0]
    gauges = some(found or names, 20)
    raise InputError(
        code, place=place, count=len(names), wanted=wanted, option=option, gauges=gauges
    )
