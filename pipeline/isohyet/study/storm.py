"""A place's design storm: a depth, spread over time and reduced for its area."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from isohyet.core.durations import ANY_24_HOURS, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.stats.design import hyetograph
from isohyet.stats.design.hyetograph import SEXTILES
from isohyet.study.areal_curves import NO_REDUCTION, REGION, WMO, ArealCurve
from isohyet.study.climate import Climate
from isohyet.study.ddf import Block, blocks_of, rain_from_curve
from isohyet.study.folder import StudyFiles
from isohyet.study.layers import PMP_1D_ENVELOPE

if TYPE_CHECKING:
    from isohyet.study.site import Place, Site

PATTERN_TABLE = "storm_patterns"
CURVE_SHAPES = ("blocks", "chicago")
USUAL_STEPS_MIN = (1, 5, 10, 15, 20, 30, 60, 120, 180, 360, 720, DAY_MIN)
_USUAL_YEARS = 100
PATTERN_STEPS = 24  # at least, by default


@dataclass(frozen=True)
class StormPattern:
    """A dimensionless mass curve, from (0, 0) to (1, 1).

    Parameters
    ----------
    name, source
        What it is called, and where it comes from in words.

    Examples
    --------
    >>> even = isohyet.StormPattern("even", (0, 1), (0, 1))
    >>> site = isohyet.open_study("outputs/demo").point(-64.19, -31.42)
    >>> len(site.storm(10, "24h", shape=even).blocks)
    24
    """

    name: str
    time_fraction: tuple[float, ...]
    depth_fraction: tuple[float, ...]
    source: Message | None = None

    def __post_init__(self) -> None:
        times, depths = self.time_fraction, self.depth_fraction
        ends = (*times[:1], *depths[:1], *times[-1:], *depths[-1:])
        rises = (np.diff(times) > 0).all() and (np.diff(depths) >= 0).all()
        if len(times) != len(depths) or ends != (0, 0, 1, 1) or not rises:
            raise InputError("hyetograph.not_a_pattern", name=self.name)


ShapeChoice = StormPattern | str | PathLike[str]


@dataclass(frozen=True)
class Storm:
    """A design storm, with all that it assumes. Get one from ``Site.storm``.

    Parameters
    ----------
    return_period
        In years; None for the PMP.
    blocks
        The point depths, or their means over an area.
    areal_reduction_factor
        That of the whole duration. None at a point, and where the default curve does not apply.
    assumptions, warnings
        How it was made, and why to doubt it.

    Examples
    --------
    >>> site = isohyet.open_study("outputs/demo").point(-64.19, -31.42)
    >>> storm = site.storm(10, "3h", shape="chicago", peak=0.4)
    >>> round(storm.depth_mm / site.depths.depth(10, "3h").depth_mm, 6)
    1.0
    """

    place: "Place"
    duration: Duration
    return_period: float | None
    shape: str
    peak: float | None
    blocks: tuple[Block, ...]
    areal_curve: str | None
    areal_reduction_factor: float | None
    climate: Climate | None
    assumptions: tuple[Message, ...]
    warnings: tuple[Message, ...]

    @property
    def step_min(self) -> float:
        return self.blocks[0].end_min

    @property
    def depth_mm(self) -> float:
        """The total, before areal reduction."""
        return sum(block.depth_mm for block in self.blocks)

    def rain_mm(self) -> list[float]:
        """The rain of each step for a runoff model, to 0.001 mm: reduced, if over an area."""
        factor = 1.0 if self.place.area_km2 is None else self.areal_reduction_factor
        if factor is None:
            why = WMO.out_of_range(self.place.area_km2 or 0, self.duration, self.return_period)
            raise InputError("areal.model_needs_curve", why=why)
        return hyetograph.rounded_steps([factor * block.depth_mm for block in self.blocks])


def usual_storm(return_periods: Sequence[float]) -> tuple[float, Duration]:
    """The storm that a site sheet and the atlas show until another is asked for."""
    return min(max(_USUAL_YEARS, min(return_periods)), max(return_periods)), ANY_24_HOURS


def storm_shape(
    choice: ShapeChoice, peak: float | None, files: StudyFiles | None
) -> StormPattern | str:
    """One of ``CURVE_SHAPES``, the region's pattern for the sextile of a peak, or a file's."""
    if peak is not None and not 0 <= peak <= 1:
        raise InputError("hyetograph.not_a_peak", peak=peak)
    if (name := str(choice).strip().lower()) in CURVE_SHAPES:
        return name
    if name == REGION:
        return _region_pattern(files, peak)
    if not isinstance(choice, StormPattern) and not (Path(choice).suffix or Path(choice).is_file()):
        raise InputError("hyetograph.no_shape", name=str(choice))
    if peak is not None:
        raise InputError("hyetograph.pattern_has_peak")
    if isinstance(choice, StormPattern):
        return choice
    from isohyet.study.design_tables import read_pattern

    return StormPattern(Path(choice).name, *read_pattern(Path(choice)))


def region_patterns(files: StudyFiles) -> dict[int, tuple[int, StormPattern]]:
    """By the sextile of the peak, the number of recorded storms and their pattern."""
    if PATTERN_TABLE not in files.table_names:
        return {}
    found = {}
    with files.rows(PATTERN_TABLE) as rows:
        for sextile in sorted({int(row["sextile"]) for row in rows}):
            own = [row for row in rows if int(row["sextile"]) == sextile]
            times = tuple(float(row["time_fraction"]) for row in own)
            depths = tuple(float(row["depth_fraction"]) for row in own)
            storms, hours = int(own[0]["storms"]), float(own[0]["median_duration_min"]) / 60
            source = message("hyetograph.region", sextile=sextile, storms=storms, hours=hours)
            found[sextile] = storms, StormPattern(f"{REGION}-{sextile}", times, depths, source)
    return found


def _region_pattern(files: StudyFiles | None, peak: float | None) -> StormPattern:
    if not (patterns := region_patterns(files) if files else {}):
        raise InputError("hyetograph.no_region_patterns")
    if peak is None:
        return max(patterns.values(), key=lambda found: found[0])[1]
    if (sextile := hyetograph.peak_step(peak, SEXTILES) + 1) not in patterns:
        known = ", ".join(f"{(each - 0.5) / SEXTILES:.2f}" for each in patterns)
        raise InputError("hyetograph.few_storms", sextile=sextile, peaks=known)
    return patterns[sextile][1]


def design_storm(
    site: "Site",
    years: float | None,
    duration: Duration,
    step: str | None,
    shape: StormPattern | str,
    peak: float | None,
    curve: ArealCurve | None,
) -> Storm:
    """The storm of a return period or, where that is None, of the PMP."""

    def depth_mm(window: Duration) -> float:
        return pmp_mm(site, window) if years is None else site.depths.depth(years, window).depth_mm

    if isinstance(shape, StormPattern):
        steps, peak = _pattern_steps(duration, step), None
        fractions = shape.time_fraction, shape.depth_fraction
        rain_mm = hyetograph.from_pattern(*fractions, depth_mm(duration), steps)
        name, how = shape.name, shape.source or message("hyetograph.pattern", name=shape.name)
    else:
        steps, peak = site.depths.storm_steps(duration, step), 0.5 if peak is None else peak
        shortest_min = site.depths.durations[0].minutes
        rain_mm = rain_from_curve(depth_mm, duration, steps, shape, peak, shortest_min)
        name, how = shape, message(f"hyetograph.{shape}", percent=100 * peak)
    step_min = duration.minutes / steps

    event = message("hyetograph.of_pmp" if years is None else "hyetograph.of_years", years=years)
    facts = {"duration": duration, "step": step_min, "depth": depth_mm(duration)}
    assumptions = [message("hyetograph.storm", event=event, how=how, **facts)]
    warnings = list(_warnings(site, years, duration, step_min, depth_mm))
    factor, area_km2 = None, site.place.area_km2
    if area_km2 is not None:
        used = curve or WMO
        if (factor := used.factor(area_km2, duration, years)) is None:
            if curve is not None:
                raise InputError(used.out_of_range(area_km2, duration, years))
            why = used.out_of_range(area_km2, duration, years)
            warnings.append(message("areal.storm_not_reduced", why=why))
        elif used.name == NO_REDUCTION:
            assumptions.append(used.source)
        else:
            facts = {"factor": factor, "area": area_km2, "depth": factor * depth_mm(duration)}
            assumptions += [message("areal.storm_reduced", **facts), used.source]
    if site.climate is not None:
        applied = message("climate.storm_factor", factor=site.climate.factors(duration).best)
        assumptions += [site.climate.assumption, applied]
    return Storm(
        site.place,
        duration,
        years,
        name,
        peak,
        tuple(blocks_of(rain_mm, duration)),
        None if factor is None else (curve or WMO).name,
        factor,
        site.climate,
        tuple(assumptions),
        (*site.warnings, *warnings),
    )


def pmp_mm(site: "Site", duration: Duration) -> float:
    """The PMP of any duration up to the longest that has one.

    It is the rarest mapped depth times the ratio of the PMP to that depth. The ratio is linear in
    the logarithm of the duration between the mapped PMPs, and constant under one day.
    """
    mapped = {pmp.duration: pmp.depth_mm for pmp in site.pmp if pmp.layer != PMP_1D_ENVELOPE.name}
    if duration in mapped:
        return mapped[duration]
    if not mapped:
        raise InputError("hyetograph.no_pmp")
    if duration.minutes > max(mapped).minutes:
        days = math.ceil(duration.minutes / DAY_MIN)
        raise InputError("hyetograph.pmp_too_long", longest=max(mapped), days=days)

    def rarest_mm(window: Duration) -> float:
        return site.depths.depth(site.depths.return_periods[-1], window).depth_mm

    ratios = {each.minutes: mapped[each] / rarest_mm(each) for each in sorted(mapped)}
    ratio = np.interp(np.log(duration.minutes), np.log(list(ratios)), list(ratios.values()))
    return float(ratio) * rarest_mm(duration)


def _pattern_steps(duration: Duration, step: str | None) -> int:
    """A pattern needs no short durations, so any whole number of minutes can be its step."""
    even = [each for each in USUAL_STEPS_MIN if duration.minutes % each == 0]
    fine = [each for each in even if each * PATTERN_STEPS <= duration.minutes]
    step_min = Duration(step).minutes if step else max(fine, default=1)
    if step_min < 1 or not (duration.minutes / step_min).is_integer():
        raise InputError("study.uneven_steps", duration=duration, step_min=step_min)
    return round(duration.minutes / step_min)


def _warnings(
    site: "Site",
    years: float | None,
    duration: Duration,
    step_min: float,
    depth_mm: Callable[[Duration], float],
) -> Iterator[Message]:
    if (sliding_mm := depth_mm(duration.sliding)) > depth_mm(duration):
        yield message("hyetograph.in_days", days=duration, hours=duration.sliding, depth=sliding_mm)
    if years is None and site.pmp_note:
        yield site.pmp_note
    if years is None and step_min < DAY_MIN:
        yield message("hyetograph.pmp_ratios", years=site.depths.return_periods[-1])
    if site.climate is not None:
        yield from site.climate.cautions(Duration.of_minutes(step_min))
