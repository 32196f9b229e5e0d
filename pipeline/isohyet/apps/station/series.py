"""One station's record, whatever it was read from."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.calendar import month_of_day, water_year
from isohyet.core.messages import Language, Message
from isohyet.readers.series import Variable
from isohyet.render.results import NOT_IN_JSON
from isohyet.stats.frequency.quantiles import Quantile


@dataclass(frozen=True)
class Days:
    """The days that have a value, in order, numbered from the start of 1970."""

    numbers: IntArray
    values: FloatArray
    year_start: int

    @property
    def years(self) -> IntArray:
        return np.asarray(water_year(month_of_day(self.numbers), self.year_start))


class LeftOut(NamedTuple):
    """A year, month or day that is not analysed."""

    when: str
    value: float
    reason: Message | str


@dataclass(frozen=True)
class InStudy:
    """What a finished study made of the gauge."""

    name: str
    language: Language
    simulated: bool
    fit: tuple[str, str]
    return_periods: tuple[float, ...]
    mapped: list[Quantile]  # the maps' depths at the gauge; empty if it lies off them


@dataclass(frozen=True)
class RebuiltYears:
    """Maxima estimated from a second gauge, as coefficient · donor ^ exponent."""

    donor_id: str
    years: list[int]
    pairs: int
    coefficient: float
    exponent: float
    correlation: float  # of the logarithms
    equivalent_years: float  # measured years that would fix the mean as well as all these do
    # The donor's values and the gauge's, for the report's chart.
    paired: FloatArray = field(metadata=NOT_IN_JSON)
    estimated: FloatArray = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class AnnualSeries:
    """Annual maxima, in time order if they have years."""

    station_id: str
    values: FloatArray
    years: IntArray | None
    unit: str = ""
    name: str = ""
    variable: Variable = "rain"
    column: str = ""  # the header of the values, in a table of maxima
    days: Days | None = None
    historical: tuple[float, ...] = ()  # floods that the table marks as older than the gauge
    duration_min: float | None = None
    observation_days: int | None = None  # of maxima of several days read at a fixed hour
    durations: dict[float, "AnnualSeries"] = field(default_factory=dict)  # all of a recorder's
    study: InStudy | None = None
    rebuilt: "RebuiltYears | None" = None
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
