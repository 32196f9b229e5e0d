"""Answers as tables to read in a terminal."""

from itertools import groupby

from isohyet.apps.query.design import ComparedCurve
from isohyet.apps.query.result import Answer, AnsweredPlace, ObservedDepth, RainRow
from isohyet.core.durations import Duration
from isohyet.core.messages import Language, Message, message
from isohyet.render.labels import duration_label
from isohyet.render.report.model import Report, ReportBlock, ReportSection, ReportTable
from isohyet.render.report.terminal import as_text
from isohyet.render.report.text import Text, joined, number

_LEAST_RISK = 0.001  # a risk is never shown as a certainty


def answers_text(answers: list[Answer], language: Language) -> str:
    """Each place's tables, then the notes that they share."""
    reports = [_report(answer, language) for answer in answers]
    shown = {answer.climate.assumption for answer in answers if answer.climate}
    if notes := dict.fromkeys(n for answer in answers for n in answer.notes if n not in shown):
        reports.append(Report("", [ReportSection("", list(notes))]))
    return "\n".join(as_text(report, language, with_warnings=True) for report in reports)


def _report(answer: Answer, language: Language) -> Report:
    blocks: list[ReportBlock] = [answer.grade.line] if answer.rain else []
    if answer.climate:
        blocks.append(answer.climate.assumption)
    warnings = [warning for warning in answer.warnings if warning != answer.grade.headline]
    if answer.observed:
        blocks.append(observed_depth(answer.observed, answer, language))
    if answer.rain:
        blocks += [_rain(answer, language), *idf_equation(answer), _pmp(answer, language)]
        blocks += [answer.pmp_note] if answer.pmp_note else []
    if answer.areal_curves:
        blocks.append(_areal_curves(answer.areal_curves))
    if answer.place.area_km2 is None:
        blocks.append(_gauges(answer))
    sections = [ReportSection("", [block]) for block in blocks]
    return Report(place_title(answer.study, answer.place), sections, warnings)


def place_title(study: str, place: AnsweredPlace) -> Text:
    parts: list[Text] = [study, joined([place.site_id or "", place.name or ""])]
    if place.area_km2:
        parts.append(joined([number(place.area_km2), "km²"]))
    elif place.lon is not None and place.lat is not None:
        parts.append(message("query.position", lon=place.lon, lat=place.lat))
    return joined(parts, " · ")


def observed_depth(observed: ObservedDepth, answer: Answer, language: Language) -> Text:
    under = message("query.under", years=observed.mapped_years[0])
    over = message("query.over", years=observed.mapped_years[-1])
    years = {"below": under, "above": over}.get(observed.range, number(observed.return_period, "g"))
    duration = _label(observed.duration, answer, language)
    parts = [message("query.observed", depth_mm=observed.depth_mm, duration=duration, years=years)]
    if observed.range == "within":
        lower = number(observed.lower_years, "g") if observed.lower_years else under
        upper = number(observed.upper_years, "g") if observed.upper_years else over
        parts.append(message("query.observed_limits", lower=lower, upper=upper))
        if observed.risk is not None:
            percent = risk_percent(observed.risk)
            parts.append(
                message("query.observed_risk", years=answer.design_life_years, percent=percent)
            )
    return joined(parts)


def _rain(answer: Answer, language: Language) -> ReportTable:
    rows: list[list[Text]] = []
    for duration, group in groupby(answer.rain, key=lambda row: row.duration):
        depths = list(group)
        limits = (
            message("query.indented", text=message(k)) for k in ("query.lower", "query.upper")
        )
        lines = zip(*((row.intensity or row).with_limits for row in depths), strict=True)
        labels: list[Text] = [_label(duration, answer, language), *limits]
        for label, line in zip(labels, lines, strict=True):
            rows.append(
                [label, *(number(x, ".2f" if depths[0].intensity else ".1f") for x in line)]
            )
        rows += _adjustments(depths)
        if answer.grade.level != "good":
            label = message("query.indented", text=message("query.grade"))
            rows.append([label, *(message(f"grade.{row.grade}") for row in depths)])
    if risks := [risk_percent(row.risk) for row in depths if row.risk is not None]:
        rows.append([message("query.risk", years=answer.design_life_years), *risks])
    header = [message("query.return_period"), *(number(row.return_period, "g") for row in depths)]
    caption = message("query.rain_intensity" if depths[0].intensity else "query.rain_depth")
    if answer.climate:
        caption = message(f"climate.{'intensity' if depths[0].intensity else 'depth'}_caption")
    return ReportTable(header, rows, caption)


def _adjustments(depths: list[RainRow]) -> list[list[Text]]:
    """The rows of one duration's climate factor and areal reduction."""
    rows: list[tuple[Message, list[float | None], str]] = []
    if depths[0].climate_factor:
        rows.append((message("climate.factor_row"), [row.climate_factor for row in depths], ".3f"))
    areal = [row.areal for row in depths if row.areal]
    factors = [each.areal_reduction_factor for each in areal]
    if any(factors):
        label = message("query.reduced", factor=factors[0])
        if len(set(factors)) > 1:
            rows.append((message("query.areal_factor"), factors, ".3f"))
            label = message("query.reduced_by_period")
        rows.append((label, [each.areal_depth_mm for each in areal], ".1f"))
    return [
        [message("query.indented", text=label), *(number(value, spec) for value in values)]
        for label, values, spec in rows
    ]


def _areal_curves(compared: tuple[ComparedCurve, ...]) -> ReportTable:
    header: list[Text] = [message("areal.curve"), *dict.fromkeys(c.duration for c in compared)]
    rows: list[list[Text]] = [
        [curve, *(number(each.factor, ".3f") for each in own)]
        for curve, own in groupby(compared, key=lambda each: each.curve)
    ]
    return ReportTable(header, rows, message("areal.compared"))


def idf_equation(answer: Answer) -> list[Text]:
    dit = [message("query.dit_equation", **vars(answer.dit))] if answer.dit else []
    if answer.idf is None:
        return [*dit]
    fit = answer.idf.fit
    (first_min, last_min), (first_years, last_years) = fit.durations_min, fit.return_periods
    facts = {"first_min": first_min, "last_min": last_min, "rmse": fit.rmse_percent}
    facts |= {
        "first_years": first_years,
        "last_years": last_years,
        "largest": fit.max_error_percent,
    }
    return [
        message("query.idf_equation", equation=answer.idf.equation),
        message("query.idf_range", **facts),
        *dit,
    ]


def _label(duration: Duration, answer: Answer, language: Language) -> str:
    return duration_label(duration, language, sliding_days=answer.sliding_days)


def _pmp(answer: Answer, language: Language) -> ReportTable:
    header, rows = ["query.pmp", "query.depth", "query.lower", "query.upper"], []
    is_reduced = any(pmp.areal and pmp.areal.areal_reduction_factor for pmp in answer.pmp)
    for pmp in answer.pmp:
        if answer.sliding_days and pmp.duration.is_sliding:
            continue  # the row of as many days is the same
        label: Text = _label(pmp.duration, answer, language)
        if pmp.by_envelope:
            label = message("query.by_envelope", duration=label)
        reduced_mm = [pmp.areal.areal_depth_mm] if pmp.areal and is_reduced else []
        rows.append([label, *map(number, [pmp.depth_mm, pmp.lower_mm, pmp.upper_mm, *reduced_mm])])
        rows[-1] += [number(pmp.climate_factor, ".3f")] if answer.climate else []
    if is_reduced:
        header.append("query.reduced_column")
    if answer.climate:
        header.append("climate.factor_column")
    return ReportTable([message(key) for key in header], rows)


def _gauges(answer: Answer) -> ReportTable:
    header: list[Text] = [message("query.nearby"), "km"]
    rows = [
        [
            joined([gauge.station_id, gauge.name]),
            number(gauge.distance_km),
            number(gauge.years, ".0f"),
            number(gauge.elevation_m, ".0f"),
        ]
        for gauge in answer.nearby_gauges
    ]
    return ReportTable([*header, message("query.years"), message("query.elevation")], rows)


def risk_percent(risk: float) -> Text:
    shown = min(max(risk, _LEAST_RISK), 1 - _LEAST_RISK)
    return joined([">" if risk > shown else "<" if risk < shown else "", number(100 * shown)], "")
