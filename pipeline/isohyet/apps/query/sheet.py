"""The site sheet: two pages on one place, to attach to a permit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TypeVar

import numpy as np
import shapely

from isohyet.apps.query.answers import SiteQuestion, answer
from isohyet.apps.query.report import idf_equation, observed_depth, risk_percent
from isohyet.apps.query.result import Answer, RainRow
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Language, Message, message, named
from isohyet.core.projection import WGS84
from isohyet.render.base_map.on_axes import draw_locator
from isohyet.render.labels import GRADE_MARKS, duration_label
from isohyet.render.report.axes import linear_axis, log_axis, marked_at
from isohyet.render.report.chart import COLOURS, Chart
from isohyet.render.report.model import Report, ReportBlock, ReportSection, ReportTable
from isohyet.render.report.paper import as_pdf
from isohyet.render.report.text import Text, annotated, joined, number, texts_of
from isohyet.study.areas import read_polygons
from isohyet.study.provenance import Provenance, finished_provenance
from isohyet.study.site import Site, Unmapped
from isohyet.study.storm import Storm, usual_storm
from isohyet.study.study import Study

_PAGES = 2
_MOST_LISTED_STEPS, _STEPS_A_ROW = 48, 16
_MOST_PERIODS_A_TABLE = 9
_LONGEST_NAME = 300  # letters of the agency or the project
_HOURS_FROM_MIN = 240  # a longer storm is drawn in hours
_SLOW_MIN = 600  # the intensity of a longer duration gets a second decimal
_ON_PAPER = {"climate.daily_rate": message("atlas.daily_rate")}  # with no option to type
_T = TypeVar("_T")
_say = texts_of("sheet")


@dataclass(frozen=True)
class Letterhead:
    """What the user names. The agency is by default the study's own."""

    agency: str = ""
    project: str = ""

    def __post_init__(self) -> None:
        if max(len(self.agency), len(self.project)) > _LONGEST_NAME:
            raise InputError("sheet.name_too_long", most=_LONGEST_NAME)


def site_sheets(
    study: Study,
    sites: Sequence[Site | Unmapped],
    polygons: Path | None,
    question: SiteQuestion,
    letterhead: Letterhead,
    language: Language,
) -> tuple[bytes, list[Message]]:
    """A PDF with a sheet for each site on the map, and any warning about the file.

    ``polygons`` is the file that the sites were read from, if they are catchments.
    """
    source = finished_provenance(study.folder)
    shapes = [shapely.Point(site.place.lon, site.place.lat) for site in sites]
    if polygons is not None:
        shapes = list(read_polygons(polygons).geometry.to_crs(WGS84))
    reports = [
        _Sheet(study, site, question, language).report(shape, letterhead, source)
        for site, shape in zip(sites, shapes, strict=True)
        if isinstance(site, Site)
    ]
    return as_pdf(reports, language, _PAGES)


def _tabled(site: Site, question: SiteQuestion) -> SiteQuestion:
    """Several durations or return periods replace the mapped ones, and one alone joins them."""
    mapped = site.depths
    durations, years = question.durations, question.return_periods
    if len(durations) < 2:
        durations = (*durations, *mapped.durations, *(each.sliding for each in mapped.durations))
    if len(years) < 2:
        years = (*years, *mapped.return_periods)
    return SiteQuestion(
        years, durations, intensity=True, areal_curve=question.areal_curve, climate=question.climate
    )


class _Sheet:
    """``tables`` answers for every depth of the tables, and ``design`` for the storm's alone."""

    def __init__(self, study: Study, site: Site, question: SiteQuestion, language: Language):
        self.study, self.language = study, language
        self.tables = answer(study, site, _tabled(site, question))
        self.observed = answer(study, site, question) if question.depth_mm is not None else None
        usual_years, usual_duration = usual_storm(site.depths.return_periods)
        asked = replace(
            question,
            return_periods=question.return_periods[-1:] or (() if question.pmp else (usual_years,)),
            durations=question.durations[-1:] or (usual_duration,),
            depth_mm=None,
        )
        alone = replace(asked, storm=False, step=None, pmp=False, intensity=True)
        self.design = answer(study, site, alone)
        self.storm_answer: Answer | None = None
        self.no_storm: Message | None = None
        try:
            self.storm_answer = answer(
                study, site, replace(asked, storm=True, intensity=False, design_life=None)
            )
        except InputError as error:
            if question.storm:
                raise
            daily = error.code == "study.storm_needs_recorders"
            self.no_storm = _say("no_storm") if daily else error.message
        self.is_pmp, self.life = question.pmp, question.design_life

    def report(self, shape: shapely.Geometry, names: Letterhead, source: Provenance) -> Report:
        tables, design = self.tables, self.storm_answer or self.design
        storm, grade = design.model_storm, self.design.grade
        said = {grade.headline, tables.pmp_note, *tables.grade.warnings} - set(grade.warnings[1:])
        # A dash in the table says which of the other depths have no areal factor.
        of_tables = [w for w in tables.warnings if w.key != "areal.blank"]
        # That the tables' rarest depths are extrapolated is said beside the tables.
        overleaf = [w for w in of_tables if w.key == "query.beyond_tests"]
        found = (*design.warnings, *(w for w in of_tables if w not in overleaf))
        warnings = dict.fromkeys(_ON_PAPER.get(w.key, w) for w in found if w not in said)
        told = (*(storm.assumptions if storm else ()), _assumption(tables))
        notes = (n for n in tables.notes if n not in told and n.key != "query.study_warnings")
        locator = partial(draw_locator, place=shape, language=self.language)
        verdict = _say(
            "grade_of_maps" if self.is_pmp else "grade", level=message(f"grade.{grade.level}")
        )
        marks = [_say("marks")] if any(row.grade != "good" for row in tables.rain) else []
        sections = [
            ReportSection(_say("site"), self._facts(names), picture=locator),
            ReportSection(verdict, [grade.headline], tone=grade.level),
            ReportSection(_say("design"), list(self._design(storm))),
            ReportSection("", [self._charts(storm)]),
            ReportSection("", [*_steps(storm), *idf_equation(tables)], tone="note"),
            ReportSection(_say("cautions"), [joined(warnings)] if warnings else [], tone="doubt"),
            ReportSection("", [self._pmp(), tables.pmp_note or ""], tone="note"),
            ReportSection(_say("source"), [joined(source.notes)], tone="note"),
            ReportSection("", list(self._tables(intensity=False)), overleaf=True),
            ReportSection("", list(self._tables(intensity=True))),
            ReportSection(_say("notes"), [joined([*marks, *overleaf, *notes])], tone="note"),
        ]
        return Report(
            _say("title"),
            sections,
            simulated=tables.simulated,
            issuer=names.agency or source.agency,
            footer=joined([source.fingerprint, tables.study, names.project], " · "),
            signatures=[_say(name) for name in ("prepared_by", "checked_by", "date", "signature")],
        )

    def _label(self, duration: Duration) -> str:
        return duration_label(duration, self.language, sliding_days=self.study.sliding_days)

    def _facts(self, names: Letterhead) -> list[ReportBlock]:
        place, climate = self.tables.place, self.tables.climate
        is_area = place.area_km2 is not None
        gauges = (
            _say("gauge", name=gauge.name or gauge.station_id, km=gauge.distance_km)
            for gauge in self.tables.nearby_gauges[:3]
        )
        facts: dict[str, Text] = {
            "project": names.project,
            "catchment" if is_area else "place": place.name or place.site_id or "",
            "area": _say("km2", area=place.area_km2) if is_area else "",
            "centroid" if is_area else "position": _say("degrees", lon=place.lon, lat=place.lat),
            "study": self.tables.study,
            "climate": _say("warmer", warming=climate.warming_c) if climate else _say("unadjusted"),
            "gauges": joined(gauges, "; "),
        }
        rows = [[_say(name), text] for name, text in facts.items() if text]
        return [ReportTable(["", ""], rows, text_columns=(0, 1))]

    def _design(self, storm: Storm | None) -> Iterator[ReportBlock]:
        row, summary = self.design.rain[0], (self.storm_answer or self.design).design_storm
        depth: Text = _with_interval(row.with_limits, ".1f")
        event, areal = number(row.return_period, "g"), row.areal
        intensity = number((row.intensity or row).with_limits[0], _rate_spec(row))
        if self.is_pmp and summary and storm:
            event, areal, depth = "PMP", summary.areal, number(summary.depth_mm)
            intensity = number(60 * storm.depth_mm / storm.duration.minutes, _rate_spec(row))
        cells: dict[Text, Text] = {
            _say("duration"): self._label(row.duration),
            message("query.return_period"): event,
            _say("point_depth"): depth,
            _say("mean_intensity"): intensity,
        }
        if row.climate_factor:
            cells[_say("climate_factor")] = number(row.climate_factor, ".3f")
        if areal:
            cells[_say("areal_factor")] = number(areal.areal_reduction_factor, ".3f")
            cells[_say("areal_depth")] = number(areal.areal_depth_mm)
        if row.risk is not None:
            cells[message("query.risk", years=self.life)] = risk_percent(row.risk)
        yield ReportTable(list(cells), [list(cells.values())], marks=["chosen"])
        yield joined(
            storm.assumptions if storm else [_assumption(self.design), self.no_storm or ""]
        )
        if self.observed and self.observed.observed:
            yield observed_depth(self.observed.observed, self.observed, self.language)

    def _charts(self, storm: Storm | None) -> list[Chart]:
        charts = [_hyetograph(storm)] if storm else []
        if (idf := self.tables.idf) is None:
            return [*charts, self._frequency_curve()]
        minutes = idf.curves[0].duration_min
        chart = Chart(
            message("atlas.intensity_curves"),
            marked_at(log_axis(message("atlas.duration_axis"), minutes), minutes),
            log_axis(message("atlas.intensity"), [curve.intensity_mm_h for curve in idf.curves]),
        )
        for k, curve in reversed(list(enumerate(idf.curves))):
            label = _say("years", years=curve.return_period)
            chart.line(minutes, curve.intensity_mm_h, COLOURS[k % len(COLOURS)], label)
        return [*charts, chart]

    def _frequency_curve(self) -> Chart:
        rows = [row for row in self.tables.rain if row.duration == self.design.rain[0].duration]
        years = [row.return_period for row in rows]
        depth_mm, lower_mm, upper_mm = np.transpose([row.with_limits for row in rows])
        chart = Chart(
            message("atlas.frequency_curve"),
            marked_at(log_axis(message("query.return_period"), years), years),
            linear_axis(message("maps.legend_depth"), upper_mm, zero=True),
        )
        chart.band(years, lower_mm, upper_mm, label=_say("interval"))
        chart.line(years, depth_mm, label=self._label(rows[0].duration))
        chart.points(years, depth_mm)
        return chart

    def _tables(self, *, intensity: bool) -> Iterator[ReportTable]:
        """An intensity is of a sliding duration. Where maxima slide, days are not shown twice."""
        tabled = {row.duration for row in self.tables.rain}
        twice = intensity or self.study.sliding_days
        by_duration = [
            list(rows)
            for duration, rows in groupby(self.tables.rain, key=lambda row: row.duration)
            if duration.is_sliding or not (twice and duration.sliding in tabled)
        ]
        is_reduced = not intensity and any(map(_areal_factors, by_duration))
        caption = _say("intensities" if intensity else "depths")
        if self.tables.climate:
            caption = _say("in_warmer", caption=caption)
        parts = (_batches(rows, _MOST_PERIODS_A_TABLE) for rows in by_duration)
        for part in zip(*parts, strict=True):
            header = [
                message("atlas.years_heading"),
                *(number(r.return_period, "g") for r in part[0]),
            ]
            body: list[list[Text]] = []
            for rows in part:
                factors = [_areal_factors(rows) or number(None)] if is_reduced else []
                cells = (_graded(row, intensity) for row in rows)
                body.append([self._label(rows[0].duration), *cells, *factors])
            chosen = self.design.rain[0].duration
            marks = ["chosen" if rows[0].duration == chosen else "" for rows in part]
            yield ReportTable(
                header + [_say("areal_factor")] * is_reduced, body, caption, marks=marks
            )

    def _pmp(self) -> ReportTable:
        header: list[Text] = []
        cells: list[Text] = []
        for pmp in self.tables.pmp:
            if not (self.study.sliding_days and pmp.duration.is_sliding):
                label = named(pmp.duration)
                header.append(
                    message("query.by_envelope", duration=label) if pmp.by_envelope else label
                )
                cells.append(_with_interval((pmp.depth_mm, pmp.lower_mm, pmp.upper_mm), ".1f"))
        caption = _say("in_warmer", caption=_say("pmp")) if self.tables.climate else _say("pmp")
        return ReportTable(header, [cells] if cells else [], caption, text_columns=())


def _assumption(one: Answer) -> Text:
    return one.climate.assumption if one.climate else ""


def _with_interval(values: tuple[float, float, float], spec: str, mark: str = "") -> Message:
    best, lower, upper = (number(value, spec) for value in values)
    return annotated(joined([mark, best]), joined([lower, upper], "–"))


def _rate_spec(row: RainRow) -> str:
    return ".2f" if row.duration.minutes > _SLOW_MIN else ".1f"


def _graded(row: RainRow, intensity: bool) -> Message:
    if intensity and row.intensity:
        return _with_interval(row.intensity.with_limits, _rate_spec(row), GRADE_MARKS[row.grade])
    return _with_interval(row.with_limits, ".1f", GRADE_MARKS[row.grade])


def _areal_factors(rows: Sequence[RainRow]) -> Text:
    """The factor of one duration, or its range where it changes with the return period."""
    known = {row.areal.areal_reduction_factor for row in rows if row.areal}
    factors = sorted(factor for factor in known if factor is not None)
    ends = dict.fromkeys(factors[:1] + factors[-1:])
    return joined((number(end, ".3f") for end in ends), "–") if ends else ""


def _storm_mm(storm: Storm) -> tuple[list[float], Message]:
    """The rain of each step, and what it is."""
    if storm.areal_reduction_factor is None:
        return [block.depth_mm for block in storm.blocks], _say("point_storm")
    return storm.rain_mm(), _say("areal_storm")


def _hyetograph(storm: Storm) -> Chart:
    rain_mm, title = _storm_mm(storm)
    in_hours = storm.duration.minutes > _HOURS_FROM_MIN
    step = storm.step_min / (60 if in_hours else 1)
    starts = step * np.arange(len(rain_mm))
    chart = Chart(
        title,
        linear_axis(
            message("atlas.hours" if in_hours else "atlas.minutes"), [0, starts[-1] + step]
        ),
        linear_axis(_say("step_rain", step=storm.step_min), rain_mm, zero=True),
    )
    gap = 0.04 * step * (len(rain_mm) <= _MOST_LISTED_STEPS)
    chart.bars(starts + gap, starts + step - gap, rain_mm)
    return chart


def _steps(storm: Storm | None) -> list[ReportBlock]:
    if storm is None:
        return []
    rain_mm, together = _storm_mm(storm)[0], math.ceil(len(storm.blocks) / _MOST_LISTED_STEPS)
    cells: list[Text] = [
        annotated(number(sum(depths_mm), ".2f"), number(blocks[-1].end_min, "g"))
        for blocks, depths_mm in zip(
            _batches(storm.blocks, together), _batches(rain_mm, together), strict=True
        )
    ]
    count = min(len(cells), _STEPS_A_ROW)
    rows = [[*row, *[""] * (count - len(row))] for row in _batches(cells, count)]
    caption = _say("steps", minutes=together * storm.step_min)
    return [ReportTable([""] * count, rows, caption, text_columns=())]


def _batches(items: Sequence[_T], size: int) -> list[Sequence[_T]]:
    return [items[first : first + size] for first in range(0, len(items), size)]
