"""The parts of an answer that lead to a design: areal depths and storms, rounded as shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.render.results import ABSENT_IF_NONE, INLINE
from isohyet.stats.design.areal_reduction import COMPARED
from isohyet.stats.design.hyetograph import rounded_steps
from isohyet.study.areal_curves import REGION, WMO, ArealCurve
from isohyet.study.ddf import Block, Depth
from isohyet.study.site import Pmp, Site
from isohyet.study.storm import Storm
from isohyet.study.study import Study


@dataclass(frozen=True)
class ArealDepth:
    """Both are None where the curve of areal reduction does not apply."""

    areal_reduction_factor: float | None
    areal_depth_mm: float | None


@dataclass(frozen=True)
class ComparedCurve:
    curve: str
    duration: Duration
    factor: float | None


@dataclass(frozen=True)
class StormRow(Block):
    areal: ArealDepth | None = field(metadata=INLINE)


@dataclass(frozen=True)
class StormSummary:
    """The return period is None for the PMP, and the peak for a pattern."""

    duration: Duration
    return_period: float | None
    shape: str
    peak: float | None
    step_min: float
    depth_mm: float
    areal: ArealDepth | None = field(metadata=INLINE)
    climate_factor: float | None = field(metadata=ABSENT_IF_NONE)


def areal_depth(depth: Depth | Pmp, site: Site, curve: ArealCurve) -> ArealDepth | None:
    if site.place.area_km2 is None:
        return None
    return _reduced(_factor(depth, site, curve), depth.depth_mm)


def unreduced(site: Site, depths: Sequence[Depth], asked: ArealCurve | None) -> list[Message]:
    """A warning if a depth has no factor. A curve that was asked for must serve one at least."""
    if (area_km2 := site.place.area_km2) is None:
        return []
    curve = asked or WMO
    missed = [depth for depth in depths if _factor(depth, site, curve) is None]
    pmps = [pmp for pmp in site.pmp if _factor(pmp, site, curve) is None]
    if not missed and not pmps:
        return []
    first: Depth | Pmp = missed[0] if missed else pmps[0]
    why = curve.out_of_range(area_km2, first.duration, _years(first))
    if asked is not None and len(missed) == len(depths):
        raise InputError(why)
    return [message("areal.blank", why=why)]


def compared_curves(study: Study, site: Site) -> tuple[ComparedCurve, ...] | None:
    """Where the region has its own curve, its factors beside the published ones."""
    own, area_km2 = _own_curve(study), site.place.area_km2
    if area_km2 is None or own is None or own.table is None:
        return None
    durations = [Duration.of_days(round(minutes / DAY_MIN)) for minutes in sorted(own.table)]
    return tuple(
        ComparedCurve(curve.name, duration, _rounded(curve.factor(area_km2, duration)))
        for curve in (own, *map(ArealCurve, COMPARED))
        for duration in durations
    )


def storm_rows(storm: Storm) -> tuple[StormRow, ...]:
    factor, count = storm.areal_reduction_factor, len(storm.blocks)
    areal: list[ArealDepth | None] = [None] * count
    if factor is not None:
        areal = [ArealDepth(round(factor, 3), rain_mm) for rain_mm in storm.rain_mm()]
    elif storm.place.area_km2 is not None:
        areal = [ArealDepth(None, None)] * count
    point_mm = rounded_steps([block.depth_mm for block in storm.blocks])
    return tuple(
        StormRow(block.start_min, block.end_min, depth_mm, reduced)
        for block, depth_mm, reduced in zip(storm.blocks, point_mm, areal, strict=True)
    )


def storm_summary(storm: Storm) -> StormSummary:
    is_area = storm.place.area_km2 is not None
    return StormSummary(
        storm.duration,
        storm.return_period,
        storm.shape,
        storm.peak,
        storm.step_min,
        round(storm.depth_mm, 1),
        _reduced(storm.areal_reduction_factor, storm.depth_mm) if is_area else None,
        round(storm.climate.factors(storm.duration).best, 4) if storm.climate else None,
    )


@lru_cache(maxsize=8)
def _own_curve(study: Study) -> ArealCurve | None:
    try:
        return study.areal_curve(REGION)
    except InputError as error:
        if error.code != "areal.no_region_curve":
            raise
        return None


def _factor(depth: Depth | Pmp, site: Site, curve: ArealCurve) -> float | None:
    return site.areal_reduction_factor(depth.duration, curve, _years(depth))


def _years(depth: Depth | Pmp) -> float | None:
    return depth.return_period if isinstance(depth, Depth) else None


def _reduced(factor: float | None, depth_mm: float) -> ArealDepth:
    return ArealDepth(_rounded(factor), None if factor is None else round(factor * depth_mm, 1))


def _rounded(factor: float | None) -> float | None:
    return None if factor is None else round(factor, 3)
