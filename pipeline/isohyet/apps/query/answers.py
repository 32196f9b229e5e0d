"""A question about each place, and what a study says to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from isohyet.apps.query.design import (
    areal_depth,
    compared_curves,
    storm_rows,
    storm_summary,
    unreduced,
)
from isohyet.apps.query.result import (
    Answer,
    AnsweredPlace,
    Idf,
    IdfCurve,
    Intensity,
    ObservedDepth,
    PmpRow,
    RainRow,
)
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.render.labels import day_notes
from isohyet.study.areal_curves import WMO, ArealCurve
from isohyet.study.climate import Climate
from isohyet.study.ddf import Depth, DepthTable, Rarity
from isohyet.study.gaps import TESTED_YEARS, duration_gaps, period_gaps
from isohyet.study.grade import Grade
from isohyet.study.site import Pmp, Site, Unmapped
from isohyet.study.storm import StormPattern
from isohyet.study.study import Study

_MOST_NAMED_PLACES = 5
_OF_ONE_PLACE = {
    *(f"query.{doubt}{area}" for doubt in ("far", "above", "held") for area in ("", "_area")),
    *("query.partly_mapped", "query.pmp_raised", "areal.blank", "areal.storm_not_reduced"),
}


@dataclass(frozen=True)
class SiteQuestion:
    """What is asked of each place. By default, the mapped layers."""

    return_periods: tuple[float, ...] = ()
    durations: tuple[str, ...] = ()
    intensity: bool = False
    design_life: float | None = None
    depth_mm: float | None = None
    storm: bool = False
    step: str | None = None
    pmp: bool = False  # the storm is that of the PMP
    shape: StormPattern | str = "blocks"
    peak: float | None = None
    areal_curve: ArealCurve | None = None  # None is WMO's, where it applies
    climate: Climate | None = None

    def __post_init__(self) -> None:
        """Refuse options that would otherwise be ignored, or be read in two ways."""
        if self.step is not None and not self.storm:
            raise InputError("query.step_needs_storm")
        counts = len(self.return_periods), len(self.durations)
        if self.pmp and counts != (0, 1):
            raise InputError("hyetograph.pmp_needs_one")
        if self.storm and not self.pmp and counts != (1, 1):
            raise InputError("query.storm_needs_one")
        if self.storm and (self.intensity or (self.depth_mm, self.design_life) != (None, None)):
            raise InputError("query.storm_alone")
        if self.depth_mm is not None and len(self.durations) > 1:
            raise InputError("query.depth_needs_one")


def answer(study: Study, site: Site | Unmapped, question: SiteQuestion) -> Answer:
    """What the study says to the question at one place."""
    heading = Answer(study.name, study.simulated, study.grade, _place(site), question.design_life)
    if isinstance(site, Unmapped):
        return replace(heading, warnings=(site.reason,), own_warnings=(site.reason,))

    if question.climate is not None:
        site = site.in_climate(question.climate)
    curve = question.areal_curve or WMO
    table, observed, storm = site.depths, None, None
    durations = sorted(set(map(Duration, question.durations)))
    return_periods = sorted(set(question.return_periods)) or table.return_periods
    depths = [
        table.depth(return_period, duration)
        for duration in durations or table.durations
        for return_period in return_periods
    ]
    if question.depth_mm is not None:
        rarity = table.rarity(question.depth_mm, durations[0] if durations else ONE_DAY)
        observed = _observed(rarity, table, question.design_life)
    if question.storm:
        storm = site.storm(
            "pmp" if question.pmp else return_periods[0],
            durations[0],
            question.step,
            shape=question.shape,
            peak=question.peak,
            areal_reduction=question.areal_curve,
        )
    gauges = (replace(g, distance_km=round(g.distance_km, 1)) for g in site.nearby_gauges)
    asked = () if question.depth_mm is not None else question.return_periods
    grade, grade_warnings = _graded(study, tuple(durations), tuple(asked))
    of_study = _graded(study, (), ())[1]
    of_place = [w for w in (storm or site).warnings if w not in of_study]
    simulated = of_place[: int(study.simulated)]  # that warning stays the first
    if storm is None:
        of_place += unreduced(site, depths, question.areal_curve)
        of_place += site.climate.cautions(depths[0].duration) if site.climate else []
    warnings = (
        *simulated,
        *grade_warnings,
        *of_place[len(simulated) :],
        *_warnings(study, site, depths),
    )
    is_area = site.place.area_km2 is not None
    return replace(
        heading,
        grade=grade,
        sliding_days=study.sliding_days,
        idf=_idf(table),
        dit=None if site.climate else site.dit,
        rain=tuple(_rain(depth, study, site, question) for depth in depths),
        pmp_context=site.pmp_context,
        pmp_note=site.pmp_note,
        pmp=tuple(_pmp(pmp, site, curve) for pmp in site.pmp),
        observed=observed,
        storm=storm_rows(storm) if storm else None,
        design_storm=storm_summary(storm) if storm else None,
        model_storm=storm and replace(storm, warnings=warnings),
        climate=site.climate,
        areal_curve=curve.name if is_area else None,
        areal_curves=compared_curves(study, site),
        nearby_gauges=tuple(gauges),
        notes=tuple(
            dict.fromkeys(
                [*_notes(study, site, depths, curve), *(storm.assumptions if storm else ())]
            )
        ),
        warnings=warnings,
        own_warnings=tuple(warning for warning in warnings if warning.key in _OF_ONE_PLACE),
    )


@lru_cache(maxsize=1024)
def _graded(
    study: Study, durations: tuple[Duration, ...], return_periods: tuple[float, ...]
) -> tuple[Grade, tuple[Message, ...]]:
    """The grade of some depths and its warnings, worked out once for all places."""
    grade = study.grade.of(durations, return_periods)
    return grade, grade.warnings


def _idf(table: DepthTable) -> Idf | None:
    if (equation := table.idf_equation()) is None:
        return None
    curves = (
        IdfCurve(
            years,
            tuple(depth.duration.minutes for depth in depths),
            tuple(round(depth.intensity_mm_h, 2) for depth in depths),
        )
        for years, depths in table.idf_curves().items()
    )
    return Idf(str(equation), equation, tuple(curves))


def distinct_warnings(answers: list[Answer]) -> Iterator[Message]:
    """Each warning once, with the places that it is about unless it is about them all."""
    places: dict[Message, list[str]] = {}
    for one in answers:
        for warning in one.warnings:
            places.setdefault(warning, []).append(one.place.name or one.place.site_id or "")
    for warning, names in places.items():
        named, more = ", ".join(names[:_MOST_NAMED_PLACES]), len(names) - _MOST_NAMED_PLACES
        key = "query.at_many_places" if more > 0 else "query.at_places"
        is_general = len(names) == len(answers)
        yield warning if is_general else message(key, names=named, more=more, warning=warning)


def _place(site: Site | Unmapped) -> AnsweredPlace:
    place, area_km2, coverage = site.place, None, None
    if place.area_km2 is not None:
        area_km2 = round(place.area_km2, 3)
        coverage = round(site.coverage, 3) if isinstance(site, Site) else 0
    site_id, name = (place.site_id, place.name) if place.site_id else (None, place.name or None)
    lon, lat = _round(place.lon, 6), _round(place.lat, 6)
    return AnsweredPlace(site_id, name, lon, lat, area_km2, coverage)


def _rain(depth: Depth, study: Study, site: Site, question: SiteQuestion) -> RainRow:
    intensity, risk = None, None
    if question.intensity:
        hours = depth.duration.minutes / 60
        rates = (depth.intensity_mm_h, depth.lower_mm / hours, depth.upper_mm / hours)
        intensity = Intensity(*(round(mm_h, 2) for mm_h in rates))
    if question.design_life is not None:
        risk = round(depth.risk(question.design_life), 4)
    areal = areal_depth(depth, site, question.areal_curve or WMO)
    factor = _climate_factor(depth, site)
    level = _graded(study, (depth.duration,), (depth.return_period,))[0].level
    return RainRow(
        depth.duration,
        depth.return_period,
        *_shown_mm(depth),
        intensity,
        risk,
        areal,
        factor,
        level,
    )


def _pmp(pmp: Pmp, site: Site, curve: ArealCurve) -> PmpRow:
    areal, factor = areal_depth(pmp, site, curve), _climate_factor(pmp, site)
    return PmpRow(pmp.layer, pmp.duration, *_shown_mm(pmp), areal, factor)


def _climate_factor(depth: Depth | Pmp, site: Site) -> float | None:
    return round(site.climate.factors(depth.duration).best, 4) if site.climate else None


def _shown_mm(depth: Depth | Pmp) -> tuple[float, float, float]:
    return round(depth.depth_mm, 1), round(depth.lower_mm, 1), round(depth.upper_mm, 1)


def _observed(rarity: Rarity, table: DepthTable, design_life: float | None) -> ObservedDepth:
    years, risk = rarity.return_period, None
    if design_life is not None:
        known = table.depth(years, rarity.duration) if math.isfinite(years) else None
        risk = round(known.risk(design_life), 4) if known else math.nan
    return ObservedDepth(
        rarity.duration,
        rarity.depth_mm,
        _round(years, 1),
        _round(rarity.lower_years, 1),
        _round(rarity.upper_years, 1),
        "within" if math.isfinite(years) else "above" if years > 0 else "below",
        risk,
        table.return_periods,
    )


def _warnings(study: Study, site: Site, depths: list[Depth]) -> Iterator[Message]:
    for low, high, warning in period_gaps(site.depths.return_periods):
        if any(low < depth.return_period < high for depth in depths):
            yield warning
    if any(depth.return_period > TESTED_YEARS for depth in depths):
        yield message("query.beyond_tests", years=TESTED_YEARS)
    years = site.depths.return_periods[-1]
    rarest_mm = {d.duration: d.depth_mm for d in site.depths.mapped if d.return_period == years}
    if any(pmp.depth_mm == rarest_mm.get(pmp.duration) for pmp in site.pmp):
        yield message("query.pmp_raised", years=years)
    for low, high, warning in duration_gaps(site.depths.durations, study.join_min):
        if any(low < depth.duration.minutes < high for depth in depths):
            yield warning


def _notes(study: Study, site: Site, depths: list[Depth], curve: ArealCurve) -> Iterator[Message]:
    """How to read the numbers."""
    table, asked = site.depths, {depth.duration for depth in depths}
    yield from day_notes(
        asked, table.durations, study.interval_factor, sliding_days=study.sliding_days
    )
    if asked - {*table.durations, *(mapped.sliding for mapped in table.durations)} or any(
        depth.return_period not in table.return_periods for depth in depths
    ):
        yield message("query.interpolated")
    if site.place.area_km2 is not None:
        yield message("query.area_mean")
        if curve != WMO or site.areal_reduction_factor() is not None:
            yield curve.source
    if site.climate is not None:
        yield from (site.climate.assumption, site.climate.check)
    if study.warnings:
        yield message("query.study_warnings", count=len(study.warnings))


def _round(value: float, decimals: int) -> float | None:
    return round(value, decimals) if math.isfinite(value) else None
