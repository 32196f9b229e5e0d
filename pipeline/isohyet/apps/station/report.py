"""A station's result as a report, which prints on one page."""

import math
from importlib.resources import files

from isohyet.apps.station.charts import StationCharts
from isohyet.apps.station.events import RatedEvent, SecondRiver
from isohyet.apps.station.fits import StationFit
from isohyet.apps.station.months import RainMonth
from isohyet.apps.station.result import StationResult
from isohyet.core.messages import message, named
from isohyet.render.report.model import Report, ReportFold, ReportSection, ReportTable
from isohyet.render.report.text import MISSING, Text, joined, listed, number, significant, texts_of
from isohyet.render.results import as_row
from isohyet.stats.frequency.curve import LONGEST_YEARS
from isohyet.stats.frequency.names import HOSKING_SHAPES
from isohyet.stats.frequency.quantiles import Quantile

_say = texts_of("station")

_SMALLEST_SHARE, _LARGEST_SHARE = 0.001, 0.995  # beyond them a probability is not written out


def station_report(result: StationResult, *, with_charts: bool) -> Report:
    """The charts need the fits at many more return periods, which a terminal need not wait for."""
    charts = StationCharts(result)
    large, small = charts.rows() if with_charts else ([], [])
    folds = (
        [ReportFold(_say("further"), [more])] if with_charts and (more := charts.further()) else []
    )
    folds += [_months(result.months)] if result.months else []
    sections = [
        ReportSection("", [_record(result), _statistics(result)]),
        ReportSection("", [large], "large"),
        _quantiles(result),
        ReportSection("", [small], "small"),
        _fits(result.fits),
        _tests(result),
        *(_event(result, event) for event in result.events),
        *([_second(result.station_id, result.second)] if result.second else []),
        *([_durations(result)] if result.durations else []),
        ReportSection("", folds, "more"),
    ]
    name = f"{result.station_id} ({result.name})" if result.name else result.station_id
    simulated = bool(result.study and result.study.simulated)
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return Report(_say("title", name=name), sections, result.warnings, simulated, style)


def _value(result: StationResult, value: float) -> Text:
    """One number of decimals for all values, which gives the median three digits."""
    usual = abs(result.statistics.median) or 1
    decimals = 1 if result.unit == "mm" else max(2 - math.floor(math.log10(usual)), 0)
    return number(value, f".{decimals}f")


def _with_unit(result: StationResult, amount: Text) -> Text:
    return joined([amount, result.unit or ""])


def _record(result: StationResult) -> Text:
    record = result.record
    parts: list[Text] = [_say("maxima", count=record.years)]
    if peaks := record.peaks:
        facts = as_row(peaks) | {"threshold": _with_unit(result, number(peaks.threshold, "g"))}
        parts = [_say("peaks", count=result.statistics.count, years=record.years, **facts)]
    if result.observation_days:
        parts.append(message("station_file.observation_days", days=result.observation_days))
    elif result.duration_min:
        parts.append(_length(result.duration_min))
    if result.column:
        parts.append(_say("column", name=result.column))
    if record.first_year is not None:
        parts.append(_say("span", first=record.first_year, last=record.last_year))
    if record.water_year_start:
        parts.append(_say("water_year", month=message(f"ingest.month_{record.water_year_start}")))
    if result.study:
        parts.append(_say("of_study", name=result.study.name))
    lines = [joined([joined(parts, ", "), "."], "")]
    if record.zeros or record.low_outliers:
        lines.append(_say("aside", zeros=record.zeros, low=record.low_outliers))
    if record.low_outliers:
        floor = _with_unit(result, number(record.low_threshold, ".5g"))
        lines.append(_say("aside_below", threshold=floor))
    if rebuilt := result.rebuilt:
        lines.append(_say("rebuilt_by", count=len(rebuilt.years), **as_row(rebuilt)))
    if record.adjust:
        key = "adjusted_" + record.adjust.replace("-", "_")
        lines.append(_say(key, split=record.split, last=record.last_year))
    if history := record.history:
        sizes = listed(number(peak, "g") for peak in history.peaks or ())
        facts = as_row(history) | {"threshold": _with_unit(result, number(history.threshold, "g"))}
        lines.append(
            _say("history", sizes=_say("sizes", sizes=sizes) if history.peaks else "", **facts)
        )
    return joined(lines)


def _statistics(result: StationResult) -> Text:
    facts = as_row(result.statistics)
    facts |= {key: _value(result, facts[key]) for key in ("sd", "median", "smallest", "largest")}
    facts["mean"] = _with_unit(result, _value(result, result.statistics.mean))
    nearest = ", ".join(point.distribution for point in result.lmoment_diagram[:2])
    return joined([_say("statistics", **facts), _say("nearest", names=nearest)])


def _levels(
    result: StationResult, label: Text, quantiles: list[Quantile], limits: Text = ""
) -> list[list[Text]]:
    """A row of values, and one of their confidence intervals."""
    intervals = [
        joined([_value(result, q.lower), _value(result, q.upper)], "–") if q.lower >= 0 else MISSING
        for q in quantiles
    ]
    return [[label, *(_value(result, q.value) for q in quantiles)], [limits, *intervals]]


def _by_period(result: StationResult, rows: list[list[Text]]) -> ReportTable:
    periods = (number(row.return_period, "g") for row in result.risks)
    return ReportTable([_say("return_period_years"), *periods], rows)


def _quantiles(result: StationResult) -> ReportSection:
    rows = [row for fit in result.fits for row in _levels(result, _name(fit), fit.quantiles)]
    if result.study and result.study.map:
        mapped = {quantile.return_period: quantile for quantile in result.study.map}
        blank = Quantile(*[math.nan] * 4)
        quantiles = [mapped.get(row.return_period, blank) for row in result.risks]
        rows += _levels(result, _say("map"), quantiles, _say("map_limits"))
    rows.append(
        [_say("risk_in", life=result.life_years), *(_percent(r.risk) for r in result.risks)]
    )
    unit = f" ({result.unit})" if result.unit else ""
    title = _say("quantiles", unit=unit, percent=100 * result.confidence)
    return ReportSection(title, [_by_period(result, rows)], "quantiles")


def _fits(fits: list[StationFit]) -> ReportSection:
    rows, keys = [], {}
    for fit in fits:
        goodness, family = fit.goodness, fit.name.distribution
        p_values = goodness.chi_square_p, goodness.kolmogorov_smirnov_p, goodness.anderson_darling_p
        values = (
            number(value, ".3f") if name in ("shape", "skew", "log_skew") else significant(value)
            for name, value in fit.parameters.items()
        )
        shown = MISSING if fit.status == "failed" else listed(values)
        rows.append([_name(fit), shown, *map(_p, p_values), number(goodness.aic)])
        names = joined((_say(f"parameter_{name}") for name in fit.parameters), ", ")
        keys[family] = joined([named(family), names], ": ")
    notes = [joined([joined(keys.values(), "; "), "."], "")]
    if signed := [name for name in keys if name in HOSKING_SHAPES]:
        notes.append(_say("hosking", names=", ".join(signed)))
    if any(fit.status == "lmoments_fallback" for fit in fits):
        notes.append(_say("fallback_mark"))
    table = ReportTable([_say("fit"), _say("parameters"), "χ² p", "K-S p", "A-D p", "AIC"], rows)
    return ReportSection(_say("fits"), [joined(notes), table], "fits")


def _tests(result: StationResult) -> ReportSection:
    if not result.tests:
        return ReportSection("", [_say("untested")], "tests")
    header: list[Text] = [_say("test"), _say("statistic"), "p", _say("result")]
    rows = [
        [
            _say(f"test_{t.test}"),
            number(t.statistic, ".2f"),
            _p(t.p_value),
            _say(f"result_{t.result}"),
        ]
        for t in result.tests
    ]
    if before := result.tests_before_adjustment:
        header.append(_say("p_before"))
        rows = [[*row, _p(test.p_value)] for row, test in zip(rows, before, strict=True)]
    notes = [_say("split", year=result.record.split)]
    if outliers := result.outliers:
        low, high = _value(result, outliers.low), _with_unit(result, _value(result, outliers.high))
        notes.append(_say("grubbs_beck", low=low, high=high, count=len(outliers.values)))
    return ReportSection(_say("tests"), [joined(notes), ReportTable(header, rows)], "tests")


def _event(result: StationResult, event: RatedEvent) -> ReportSection:
    keys = ["return_period", "shortest_return_period"]
    if any(not math.isnan(row.return_period_without) for row in event.fits):
        keys.append("return_period_without")
    header = [_say("fit"), *map(_say, keys), _say("risk_in", life=result.life_years), _say("class")]
    rows = [
        [
            named(str(row.fit)),
            *(_years(getattr(row, key)) for key in keys),
            _percent(row.risk),
            _say(f"class_{row.class_}") if row.class_ else MISSING,
        ]
        for row in event.fits
    ]
    index, flow = event.francou_rodier, significant(event.flow_m3s_per_km2, 3)
    note = "" if index is None else _say("francou_rodier", k=index, flow=flow)
    title = _say("event", value=_with_unit(result, number(event.value, ".6g")))
    return ReportSection(title, [note, ReportTable(header, rows)])


def _second(station_id: str, second: SecondRiver) -> ReportSection:
    counts = ("days_both", "days_first_only", "days_second_only", "days_neither")
    rows = [
        [
            number(row.value, "g"),
            *(number(getattr(row, key), ".0f") for key in counts),
            *map(_percent, (row.first_given_second, row.second_given_first)),
            _years(row.joint_return_period),
        ]
        for row in second.events
    ]
    table = ReportTable(["A >", *map(_say, counts), "P(A|B)", "P(B|A)", _say("joint")], rows)
    about = _say("second_about", first=station_id, fit=str(second.fit), **as_row(second))
    return ReportSection(_say("second"), [about, table])


def _durations(result: StationResult) -> ReportSection:
    rows = [_levels(result, _length(d.duration_min), d.quantiles)[0] for d in result.durations]
    title = _say("durations", fit=str(result.durations[0].fit))
    return ReportSection(title, [_by_period(result, rows)], "durations")


def _months(months: list[RainMonth]) -> ReportFold:
    header = [_say("year"), *(message(f"flows.month_{row.month}") for row in months[:12])]
    tables = []
    for key, spec in (("largest_mm", ".1f"), ("rain_days", ".0f")):
        cells = [
            joined(
                [
                    number(getattr(row, key), spec),
                    "*" if row.missing_days and row.rain_days is not None else "",
                ],
                "",
            )
            for row in months
        ]
        rows: list[list[Text]] = [
            [str(months[at].water_year), *cells[at : at + 12]] for at in range(0, len(months), 12)
        ]
        tables.append(ReportTable(header, rows, _say(f"months_{key}")))
    return ReportFold(_say("months"), [_say("months_note"), *tables])


def _length(minutes: float) -> Text:
    """A table of maxima does not tell whether its 24 hours slide, so this does not either."""
    return joined(
        [number(minutes, "g"), "min"] if minutes % 60 else [number(minutes / 60, "g"), "h"]
    )


def _name(fit: StationFit) -> Text:
    return joined([named(str(fit.name)), "*" if fit.status == "lmoments_fallback" else ""], "")


def _p(p_value: float) -> Text:
    shown = number(max(p_value, _SMALLEST_SHARE), ".3f")
    return joined(["<", shown], "") if p_value < _SMALLEST_SHARE else shown


def _percent(share: float) -> Text:
    if math.isnan(share):
        return MISSING
    if share < _SMALLEST_SHARE:
        return joined(["<", number(100 * _SMALLEST_SHARE), " %"], "")
    shown = number(100 * share, ".0f" if share >= 0.1 else ".1f")
    return ">99 %" if share >= _LARGEST_SHARE else joined([shown, "%"])


def _years(years: float) -> Text:
    if math.isinf(years):
        return joined([">", number(LONGEST_YEARS, ".0f")], "")
    return number(years, ".0f" if years >= 10 else ".1f")
