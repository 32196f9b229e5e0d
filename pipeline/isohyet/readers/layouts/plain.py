"""The one reader of plain tables: any layout, variable and step, for every command.

shapes         finds the table, and the way in which time runs through it
value_columns  picks the columns of values
meaning        gives their variable and unit
periods        gives the time of each cell
values         turns the cells into series
plausibility   checks the series against the world
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.messages import Message, message, some
from isohyet.core.units import DAY_MIN
from isohyet.readers.layouts import clock, month_rows, periods, plausibility, value_columns
from isohyet.readers.layouts.meaning import Meaning, meaning_of, refuse_variable, rows_of_variable
from isohyet.readers.layouts.shapes import Layout, find_layouts, stacked
from isohyet.readers.layouts.value_columns import Labels
from isohyet.readers.layouts.values import RainCells, add_block, add_gauges
from isohyet.readers.series import DAILY_RAIN, NotDailyRainError, Reading, Source, Step, Wanted
from isohyet.readers.tables import cells, headers, titles, variables
from isohyet.readers.tables.finding import check_width
from isohyet.readers.tables.sheets import Sheet
from isohyet.readers.tables.table import Table

_DAYS = r"([2-9]|\d\d|dos|tres|varios|several|multi)(dias|days?)"
_DOUBTS = {
    "ingest.agency_accumulated": f"ac+umul[a-z]*({_DAYS})?|(total|suma|lluvia){_DAYS}|"
    f"{_DAYS}(total|ac+umul[a-z]*)",
    "ingest.agency_estimated": "estimad[ao]|estimated?|rellen[a-z]*|interpol[a-z]*",
    "ingest.agency_doubtful": "dudos[ao]|duvidos[ao]|doubtful|suspe[a-z]*|sospech[a-z]*|bad|"
    "rechazad[ao]|rejected|erroneo|error|wrong|invalid[ao]?",
}
_TOTAL = re.compile(r"\b(total(s|es)?|totais|acumulad[ao]s?|yearly rain|sum)\b")


def read(sheet: Sheet, settings: GaugeSettings, wanted: Wanted = DAILY_RAIN) -> Reading | None:
    """The series of a sheet; None if it is no table of values."""
    for layout in find_layouts(sheet, settings, wanted):
        if (reading := read_layout(layout, settings, wanted)) is not None:
            return reading
    return None


def read_layout(layout: Layout, settings: GaugeSettings, wanted: Wanted) -> Reading | None:
    """The series of a table that has been found."""
    if (
        wanted.recorder
        and wanted.steps == ("year",)
        and "year" not in layout.table
        and not layout.across
    ):
        return None  # a raw series, which is not worth reading twice
    whole = layout.table if layout.across else value_columns.aligned(layout.table)
    labels, wide = value_columns.labels_of(whole), False
    chosen = {at: labels.get(at, "") for at in layout.across}
    if not chosen:
        chosen, wide = value_columns.choose(whole, labels, settings, wanted)
    tips = wanted.steps == ("instant",) and all(map(value_columns.is_aside, labels.values()))
    if not chosen and not tips:
        _refuse_unless_list(whole, labels, wanted)
        return None
    check_width(whole)
    reading = Reading(layout.name if layout.across else "wide" if wide else "long")
    sheet_a_year = layout.name == "day_by_month" and "year" not in whole
    gauge = None
    for table in stacked(whole, every=sheet_a_year):
        if sheet_a_year:
            table = table.where(np.isin(table.parsed("day", cells.number), month_rows.DAYS))
        if gauge is None or titles.named_gauge(table.sheet, table.title_rows):
            gauge = titles.own_gauge(table, settings, of_one_year=sheet_a_year)
        if wide:
            table, described = titles.described_columns(table, chosen, settings)
        table, parameter = rows_of_variable(table, settings, wanted)
        reading.skipped_rows -= len(table)
        groups = [{at: text} for at, text in chosen.items()] if not layout.across else [chosen]
        table = (
            table.with_one_decimal(chosen, _is_large(table, chosen, wanted)) if chosen else table
        )
        for rows, stated in _by_duration(table) if len(table) else ():
            times = None
            for group in groups or [{}]:
                block = _cells(layout, rows, group, parameter, stated, times, settings, wanted)
                times = block
                if wide and not (len(chosen) == 1 and gauge.identifier_from == "title"):
                    station, source = described[next(iter(group))], block.source
                    origin = "lone_header" if len(chosen) == 1 else "header"
                    own_name = gauge.station.station_id * (len(chosen) == 1)
                    source = replace(source, identifier_from=origin, own_name=own_name)
                    add_block(
                        reading, rows, replace(block, source=source), settings, station.station_id
                    )
                    reading.stations.append(station)
                else:
                    add_gauges(reading, rows, block, settings, gauge)
    reading.skipped_rows += len(whole) + len(whole.notes)
    _note_unread(reading, whole, labels, chosen, wanted)
    if whole.sheet.rows_before is None:  # the pieces of a long file are checked together
        plausibility.check(reading, whole.sheet)
    return _by_length(reading, whole, wanted)


def _refuse_unless_list(table: Table, labels: Labels, wanted: Wanted) -> None:
    """Refuse a dated table, unless it may be a list of stations."""
    gauge = table.gauge_column
    if gauge and "lon" in table and len(np.unique(table.codes(gauge))) == len(table):
        return
    numeric = [text for text in labels.values() if text and not value_columns.is_aside(text)]
    if numeric and all(map(variables.of_header, numeric)):
        refuse_variable(table, numeric[0], wanted)
    value_columns.refuse_unchosen(table, labels)


def _is_large(table: Table, chosen: Labels, wanted: Wanted) -> bool:
    """Whether 26.737 may be thousands, as a river's flow may and rain may not."""
    about = [variables.of_header(text) for text in chosen.values()]
    about += [v for line in table.title_lines for v in variables.in_title(line)]
    return wanted.variables != ("rain",) and "rain" not in about


def _by_duration(table: Table) -> Iterator[tuple[Table, Duration | None]]:
    """The rows of each duration, where a column gives it."""
    if "duration" not in table:
        yield table, None
        return
    unit_min = variables.unit_of_time(table.header("duration"))
    spans = value_columns.read_durations(table, table.distinct("duration"), unit_min)
    known = table.sheet.map(table.codes("duration"), lambda text: bool(spans.get(text)), bool)
    table.refuse(~known, "duration", message("expected.duration"))
    table = table.unmerged("station_id", "name", "year")
    for span in sorted(set(filter(None, spans.values()))):
        own = table.sheet.map(table.codes("duration"), lambda t, s=span: spans[t] == s, bool)  # type: ignore[misc]
        yield table.where(own), span


def _cells(
    layout: Layout,
    table: Table,
    group: Labels,
    parameter: str,
    duration: Duration | None,
    beside: RainCells | None,
    settings: GaugeSettings,
    wanted: Wanted,
) -> RainCells:
    """The cells of one column, or of all that run across. Columns ``beside`` share their times."""
    sheet, label = table.sheet, next(iter(group.values()), "")
    if layout.across:  # the header is a day, a month or a year, perhaps with a variable or a unit
        label = label if variables.of_header(label) or "(" in label else ""
    meaning = meaning_of(table, label, parameter, settings, wanted)
    codes = sheet.block(table.rows, group) if group else np.zeros((len(table), 1), np.int32)
    if layout.across:
        step, times = periods.periods_across(layout, table, settings)
    elif beside:
        step, times = beside.step, beside.periods
    else:
        others = [at for at in range(sheet.codes.shape[1]) if at not in table.columns.values()]
        shown = codes if table.gauge_column or len(others) < 9 else sheet.block(table.rows, others)
        valued = np.asarray(~sheet.map(shown, cells.is_missing, bool).all(axis=1))
        rain = meaning.variable == "rain"
        step, times = periods.row_periods(table, settings, wanted, valued, rain=rain)
    if step in ("year", "row", "month"):
        duration = duration or _stated_duration(table, group, parameter, wanted)
    if meaning.unit.quantity == "intensity" and duration is None:
        if "other" not in wanted.variables or step not in ("year", "row"):
            raise NotDailyRainError("subdaily.intensity", place=sheet.name, header=label)
        meaning = replace(meaning, variable="other")
    _check_step(layout, table, label, step, meaning, settings, wanted)
    variable = meaning.variable
    if step == "instant" and (not group or headers.matching([label], headers.TIPS)):
        variable = "tips"
    first = (
        next(iter(layout.across.values()), 1) if layout.name in ("monthly", "day_by_month") else 1
    )
    source = Source(
        label or parameter.lstrip("="),
        meaning.unit.name,
        meaning.unit_from,
        place=sheet.name,
        overruled=meaning.overruled.name if meaning.overruled else "",
        year_start=int(first) if first > 1 else None,
        has_duration=duration is not None,
    )
    return RainCells(
        step,
        times,
        codes,
        meaning.factor(duration or ONE_DAY),
        _flags(table, step, variable == "rain", wanted) if codes.shape[1] == 1 else {},
        variable,
        meaning.base_unit,
        duration or ONE_DAY,
        source,
        exact=wanted.exact,
        offsets_s=clock.offsets_s(table) if step == "instant" else None,
        days=table.numbers("days", strict=False) if "days" in table and step == "day" else None,
    )


def _stated_duration(
    table: Table, group: Labels, parameter: str, wanted: Wanted
) -> Duration | None:
    """The duration in the header, the parameter, the title or the tab. Alone, 24 h is a day."""
    spans = value_columns.durations_of(table, value_columns.labels_of(table), wanted)
    at = next(iter(group), -1)
    if at in spans and len(spans) > 1:
        return spans[at]
    lines = [line for line in table.title_lines if variables.describe(line).maximum]
    texts = (group.get(at, ""), parameter, *lines, table.sheet.title)
    span = next(filter(None, map(variables.duration_in, texts)), None)
    return span if span and (span.minutes != DAY_MIN or wanted.recorder) else None


def _check_step(
    layout: Layout,
    table: Table,
    label: str,
    step: Step,
    meaning: Meaning,
    settings: GaugeSettings,
    wanted: Wanted,
) -> None:
    """Refuse a step that the command cannot use, and totals of months or years."""
    place = table.sheet.name
    if step not in wanted.steps and "instant" not in wanted.steps:
        raise NotDailyRainError("reading.several_a_day", place=place)
    if meaning.variable != "rain" or step not in wanted.steps:
        return
    maxima = variables.describe(label).maximum or titles.says_maxima(table, headers_too=not label)
    if layout.name == "monthly":
        values = table.sheet.map(table.sheet.block(table.rows, layout.across), cells.number, float)
        if (header := periods.sum_of_months(table, values, max(layout.across))) is not None:
            raise NotDailyRainError("reading.sum_of_months", place=place, header=header)
    if step == "month" and not maxima and not settings.monthly_maxima:
        cure = message("cure.monthly_setting")
        raise NotDailyRainError("reading.monthly_totals", place=place, cure=cure)
    about = " ".join(headers.words(f"{label} {table.title}"))
    if step == "year" and not maxima and _TOTAL.search(about) and "other" not in wanted.variables:
        raise NotDailyRainError("reading.annual_totals", place=place)


def _flags(table: Table, step: Step, rain: bool, wanted: Wanted) -> dict[Message, BoolArray]:
    """The rows that a word in a column of flags or remarks sets apart."""
    forms = dict(_DOUBTS) if rain and step != "instant" else {}
    found = headers.matching_any(table.headers, (*headers.FLAG, "obs[a-z]*|remarks?|not[ae]s?"))
    if own := headers.matching(table.headers, ("total(rain|precip)flag",)) if forms else []:
        found = own  # Environment Canada's, in which A and F mark totals of several days
        forms = {"ingest.agency_accumulated": "[af]", "ingest.agency_estimated": "e"}
    if not rain:
        forms["reading.estimate"] = "filled|extended"  # as in the monthly.csv of isohyet flows
    if "row" in wanted.steps and step in ("year", "row"):
        forms, found = {"reading.historical": "historic(al|[ao])?"}, list(range(len(table.headers)))
    codes, flags = table.sheet.block(table.rows, found or [0]), {}
    for key, form in forms.items() if found else ():
        says = re.compile(f"(dato|valor|value)?({form})").fullmatch
        marked = table.sheet.map(codes, lambda t, s=says: bool(s(headers.key(t))), bool).any(axis=1)  # type: ignore[misc]
        if 0 < marked.mean() < (0.5 if key == "reading.historical" else 1):
            flags[message(key)] = np.asarray(marked)
    return flags


def _note_unread(
    reading: Reading, table: Table, labels: Labels, chosen: Labels, wanted: Wanted
) -> None:
    """Note each column, title and row that was neither used nor known to be irrelevant."""
    sheet, warnings = table.sheet, reading.warnings
    unread = [
        text or f"#{at + 1}"
        for at, text in labels.items()
        if at not in chosen and table.codes(at).any()
        if not headers.matching(
            [text or "?"], (*headers.IRRELEVANT, *headers.DESCRIPTIVE, *headers.VARIABLE)
        )
        if variables.of_header(text) in (None, *{series.variable for series in reading.series})
        or (reading.format == "wide" and variables.describe(text).name)
    ]
    reading.unread_columns = list(dict.fromkeys(unread))
    reading.unread_titles = titles.unread(table)
    if unread and reading.series:
        warnings.append(message("reading.unread_columns", names=some(reading.unread_columns)))
    if table.gauge_column or (wanted.exact and "day" not in table):
        values = sheet.map(sheet.block(table.notes, chosen or [0]), cells.number, float)
        rows = table.notes[np.isfinite(values).any(axis=1)]
        rows = rows[(sheet.codes[rows] != sheet.codes[table.header_row]).any(axis=1)]
        if len(rows):
            shown = some(str(sheet.number(row)) for row in rows)
            warnings.append(message("flows.skipped", file=sheet.short_name, rows=shown))
    for series in reading.series[:1] if reading.format == "long" else ():
        said = re.search(r"[(\[]([^\W\d]{2,12})[)\]]", series.source.column)
        assumed = series.source.unit_from == "assumed" and series.unit
        if said and assumed and variables.describe(said[1]).name:
            warnings.append(message("reading.unknown_unit", text=said[1], unit=series.unit))
    if table.has_short_years():
        warnings.append(message("ingest.short_years"))
    for stated, unit in {(s.source.overruled, s.source.unit) for s in reading.series}:
        if stated:
            warnings.append(message("reading.unit_overruled", stated=stated, unit=unit))


def _by_length(reading: Reading, table: Table, wanted: Wanted) -> Reading:
    """Where a table states durations, ``series`` keeps those of one day, or else of 24 hours."""
    stated = [series for series in reading.series if series.source.has_duration]
    if not stated:
        return reading
    reading.by_duration = [series for series in stated if series.step == "year"]
    day = min((s.duration for s in stated if s.duration.minutes == DAY_MIN), default=None)
    if wanted.exact or wanted.recorder:
        return reading
    if max(series.duration.minutes for series in stated) < DAY_MIN:
        raise NotDailyRainError("reading.under_a_day", place=table.sheet.name)
    reading.series = [series for series in stated if series.duration == day]
    reading.unreadable = [flag for flag in reading.unreadable if flag.duration == day]
    reading.flagged = [flag for flag in reading.flagged if flag.duration == day]
    reading.warnings.append(message("ingest.durations"))
    return reading
