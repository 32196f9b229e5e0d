"""The answer about one place, which the JSON, CSV, tables and site sheet share."""

from dataclasses import dataclass, field
from typing import Literal

from isohyet.apps.query.design import (
    ArealDepth,
    ComparedCurve,
    StormRow,
    StormSummary,
)
from isohyet.core.durations import Duration
from isohyet.core.messages import Message
from isohyet.render.results import ABSENT_IF_NONE, INLINE, NOT_IN_JSON
from isohyet.stats.idf.equation import IdfEquation
from isohyet.study.climate import Climate
from isohyet.study.grade import Grade, Level
from isohyet.study.layers import PMP_1D_ENVELOPE
from isohyet.study.pmp import PmpContext
from isohyet.study.site import DitEquation, NearbyGauge, Pmp
from isohyet.study.storm import Storm


@dataclass(frozen=True)
class AnsweredPlace:
    site_id: str | None = field(metadata=ABSENT_IF_NONE)
    name: str | None = field(metadata=ABSENT_IF_NONE)
    lon: float | None
    lat: float | None
    area_km2: float | None = field(metadata=ABSENT_IF_NONE)
    coverage: float | None = field(metadata=ABSENT_IF_NONE)


@dataclass(frozen=True)
class Intensity:
    intensity_mm_h: float
    lower_mm_h: float
    upper_mm_h: float

    @property
    def with_limits(self) -> tuple[float, float, float]:
        return self.intensity_mm_h, self.lower_mm_h, self.upper_mm_h


@dataclass(frozen=True)
class RainRow:
    duration: Duration
    return_period: float
    depth_mm: float
    lower_mm: float
    upper_mm: float
    intensity: Intensity | None = field(metadata=INLINE)
    risk: float | None = field(metadata=ABSENT_IF_NONE)
    areal: ArealDepth | None = field(metadata=INLINE)
    climate_factor: float | None = field(metadata=ABSENT_IF_NONE)
    grade: Level = field(metadata=NOT_IN_JSON)  # of this duration and return period alone

    @property
    def with_limits(self) -> tuple[float, float, float]:
        return self.depth_mm, self.lower_mm, self.upper_mm


@dataclass(frozen=True)
class PmpRow(Pmp):
    areal: ArealDepth | None = field(metadata=INLINE)
    climate_factor: float | None = field(metadata=ABSENT_IF_NONE)

    @property
    def by_envelope(self) -> bool:
        return self.layer == PMP_1D_ENVELOPE.name


@dataclass(frozen=True)
class ObservedDepth:
    """Beyond the mapped return periods, a number of years is None and the risk is NaN."""

    duration: Duration
    depth_mm: float
    return_period: float | None
    lower_years: float | None
    upper_years: float | None
    range: Literal["below", "within", "above"]
    risk: float | None = field(metadata=ABSENT_IF_NONE)
    mapped_years: tuple[float, ...] = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class IdfCurve:
    return_period: float
    duration_min: tuple[float, ...]
    intensity_mm_h: tuple[float, ...]


@dataclass(frozen=True)
class Idf:
    """A place's IDF curves over all the mapped durations, and their fitted equation."""

    equation: str
    fit: IdfEquation = field(metadata=INLINE)
    curves: tuple[IdfCurve, ...]


@dataclass(frozen=True)
class Answer:
    """Everything about one place, rounded as it is shown. Off the map it has only a warning."""

    study: str
    simulated: bool
    grade: Grade = field(metadata=NOT_IN_JSON)  # it gives its own keys
    place: AnsweredPlace = field(metadata=INLINE)
    design_life_years: float | None = field(metadata=ABSENT_IF_NONE)
    rain: tuple[RainRow, ...] = ()
    pmp: tuple[PmpRow, ...] = ()
    pmp_context: PmpContext | None = field(default=None, metadata=ABSENT_IF_NONE)
    pmp_note: Message | None = field(default=None, metadata=ABSENT_IF_NONE)
    observed: ObservedDepth | None = field(default=None, metadata=ABSENT_IF_NONE)
    storm: tuple[StormRow, ...] | None = field(default=None, metadata=ABSENT_IF_NONE)
    design_storm: StormSummary | None = field(default=None, metadata=ABSENT_IF_NONE)
    climate: Climate | None = field(default=None, metadata=ABSENT_IF_NONE)
    areal_curve: str | None = field(default=None, metadata=ABSENT_IF_NONE)
    areal_curves: tuple[ComparedCurve, ...] | None = field(default=None, metadata=ABSENT_IF_NONE)
    idf: Idf | None = field(default=None, metadata=ABSENT_IF_NONE)
    dit: DitEquation | None = field(default=None, metadata=ABSENT_IF_NONE)
    nearby_gauges: tuple[NearbyGauge, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    sliding_days: bool = field(default=False, metadata=NOT_IN_JSON)
    own_warnings: tuple[Message, ...] = field(default=(), metadata=NOT_IN_JSON)  # of this place
    model_storm: Storm | None = field(default=None, metadata=NOT_IN_JSON)  # unrounded, for files
