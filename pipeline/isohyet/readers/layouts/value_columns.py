"""Which columns hold the values, and what becomes of each of the others."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import message, some
from isohyet.core.units import DAY_MIN, unit_in
from isohyet.readers.layouts.missing_codes import is_trace
from isohyet.readers.series import NotDailyRainError, Wanted
from isohyet.readers.tables import cells, headers, variables
from isohyet.readers.tables.table import Table

Labels = dict[int, str]  # headers by their columns, each with what stands over or under it

_MOST_ROWS = 0.8
_SAMPLE_ROWS = 200
_BARE_MAXIMUM = "max|maxim[aou]m?s?"
# With no unit stated, durations that stop here are more likely hours than minutes.
_MOST_HOURS = 120


def aligned(table: Table) -> Table:
    """Put each header over its own values, or refuse rows that may have slipped to the left."""
    sheet, row = table.sheet, table.headers
    if sheet.delimiter not in ("\t", " ") or not len(table) or table.header_row < 0:
        return table
    filled = np.flatnonzero(sheet.codes[table.rows[:1000]].any(axis=0))
    headed = np.flatnonzero(sheet.codes[table.header_row])
    if row[0] and set(filled) - set(headed) and headed[-1] > filled[-1]:
        # Tabs that only line the headers up on a screen.
        if len(headed) < len(filled) or filled[-1] >= len(headed):
            raise InputError("reading.short_rows", place=table.place(0))
        codes, top = sheet.codes.copy(), [table.header_row, *table.units_rows]
        codes[top] = 0
        codes[top, : len(headed)] = sheet.block(np.array(top), headed)
        moved = {name: int(np.searchsorted(headed, at)) for name, at in table.columns.items()}
        return replace(table, sheet=replace(sheet, codes=codes), columns=moved)
    numeric = [at for at in headed.tolist() if at not in table.columns.values()]
    numeric = [at for at in numeric if _holds_numbers(table, at)]
    if sheet.delimiter == " " and len(numeric) > 1:  # a blank among spaces leaves no trace
        short = (table.codes(numeric[0]) != 0) & (table.codes(numeric[-1]) == 0)
        if short.any():
            raise InputError("reading.short_rows", place=table.place(int(short.argmax())))
    return table


def labels_of(table: Table) -> Labels:
    """The columns that are not of time or of the gauge. A header may take two rows."""
    sheet, own = table.sheet, table.headers or [""] * table.sheet.codes.shape[1]
    free = [at for at in range(len(own)) if at not in table.columns.values()]
    if table.header_row < 0:
        return {at: "" for at in free if table.codes(at).any()}
    written = [own[at] for at in free if own[at]]
    rows = [own]
    for under in map(sheet.row, table.units_rows):
        if not under[table.position(table.time_column or 0)][:1].isalpha() or any(
            unit_in(text) or variables.describe(text).variable for text in under
        ):
            # Under a gauge's identifier, its name is no part of the header.
            rows.append([t if _qualifies(t) or len(written) < len(free) else "" for t in under])
    only_units = all(re.fullmatch(r"[(\[].*[)\]]|mm", text) for text in written)
    if table.header_row > table.top and (only_units or len(set(written)) < len(written)):
        above = sheet.row(table.header_row - 1)
        count = sum(map(bool, above))
        if sheet.delimiter == " " and count == len(written):  # it starts over the first value
            above = ([""] * free[0] + above)[: len(own)]
        if count > 1 or (count and not above[0]):
            rows.insert(0, above)
    labels, spanning = {}, ""
    for at in free:
        upper, *lower = (row[at] for row in rows)
        spanning = upper or (spanning if any(lower) else "")  # a merged cell
        lower = [
            f"({t})" if unit_in(t) and not variables.describe(t).variable else t for t in lower
        ]
        labels[at] = (
            " ".join(filter(None, [spanning, *lower])).replace("((", "(").replace("))", ")")
        )
    return {at: label for at, label in labels.items() if label or table.codes(at).any()}


def _qualifies(text: str) -> bool:
    about = variables.describe(text)
    return bool(about.variable or unit_in(text) or not about.name)


def choose(
    table: Table, labels: Labels, settings: GaugeSettings, wanted: Wanted
) -> tuple[Labels, bool]:
    """The columns of values, and whether each is a gauge. There may be none."""
    if table.header_row < 0:
        return labels, False
    if (named := _named(table, labels, settings.columns.depth, wanted)) is not None:
        return {named: labels[named]}, False
    free = {at: text for at, text in labels.items() if text and _holds_numbers(table, at)}
    free = free or {at: text for at, text in labels.items() if text}
    if len(free) > 1 or not wanted.exact or wanted.recorder:  # alone, "media" holds the values
        free = {at: text for at, text in free.items() if not is_aside(text)}
    free = _without_row_maximum(table, free)
    kinds = {at: variables.of_header(text) for at, text in free.items()}
    usable = {at: text for at, text in free.items() if kinds[at] in (None, *wanted.variables)}
    annual = "year" in wanted.steps and _is_coarse(table)
    if annual and len(spans := durations_of(table, usable, wanted)) > 1:
        return {at: usable[at] for at in spans}, False
    if "year" in wanted.steps and not annual:  # beside the day's rain, that of 3 days or of an hour
        usable = {at: text for at, text in usable.items() if not _other_duration(text)}
    one_gauge = table.gauge_column is not None or "lon" in table
    stages = {at: text for at, text in usable.items() if kinds[at] == "stage"}
    if stages and wanted.variables[0] == "stage":  # a logger may write its rain beside them
        return (_only(table, stages), False) if one_gauge else (stages, len(stages) > 1)
    for names in _best_names(wanted, usable, coarse=annual):
        found = [list(usable)[at] for at in headers.matching(list(usable.values()), names)]
        if not annual:  # beside the day's own rain, a maximum is of some part of it
            found = [at for at in found if not variables.describe(usable[at]).maximum] or found
        if found:
            return _only(table, {at: usable[at] for at in found}), False
    for variable in wanted.variables:
        stated = {at: text for at, text in usable.items() if kinds[at] == variable}
        plain = {at: text for at, text in stated.items() if not variables.describe(text).name}
        lone = (
            len(usable) < 3 and len(headers.matching([*stated.values()], headers.VAGUE_DEPTH)) == 1
        )
        if stated and variable in ("rain", "flow") and (one_gauge or lone or plain == stated):
            if not one_gauge and len(stated) > 1 and all(map(_is_numbered, stated.values())):
                return stated, True
            return _only(table, plain or stated), False
        if stated and variable in ("rain", "flow"):  # pr.87022, pr.87178, tx.87022...
            return stated if len(usable) < len(free) or len(stated) > 1 else usable, True
    vague = {at: text for at, text in usable.items() if not variables.describe(text).name}
    vague = {at: text for at, text in vague.items() if kinds[at] is None} or vague
    if vague and (
        one_gauge or len(usable) < 3 or headers.matching([*vague.values()], headers.VALUE)
    ):
        return _only(table, vague), False
    others = [free[at] for at in free if kinds[at] and at not in usable]
    if one_gauge or any(not variables.describe(text).name for text in others):
        return (usable if len(usable) == 1 and "other" in wanted.variables else {}), False
    if repeated := [text for text, count in Counter(usable.values()).items() if count > 1]:
        raise InputError("reading.header_twice", place=table.sheet.name, header=repeated[0])
    return usable, bool(usable)


def is_aside(label: str) -> bool:
    """Whether a column is known to hold no values: a row's number, a remark, a flag."""
    return bool(headers.matching([label], (*headers.IRRELEVANT, *headers.FLAG, *headers.VARIABLE)))


def durations_of(table: Table, labels: Labels, wanted: Wanted) -> dict[int, Duration]:
    """The columns that are headed by a duration. Only a recorder's may be bare numbers."""
    spans = {at: variables.duration_in(text) for at, text in labels.items()}
    if len(set(filter(None, spans.values()))) < sum(map(bool, spans.values())):
        return {}  # one duration, at several gauges or of several variables
    if wanted.recorder:
        bare = {at: text for at, text in labels.items() if spans[at] is None}
        found = read_durations(table, list(bare.values()), None)
        spans |= {at: found[text] for at, text in bare.items()}
    return {at: span for at, span in spans.items() if span}


def read_durations(
    table: Table, texts: list[str], unit_min: int | None
) -> dict[str, Duration | None]:
    """Bare numbers are minutes only if they run too high for hours."""
    spans = {text: variables.duration_in(text, unit_min or 1) for text in texts}
    bare = [span.minutes for t, span in spans.items() if span and not variables.duration_in(t)]
    if unit_min is None and bare and max(bare) <= _MOST_HOURS:
        raise InputError("gauges.hours_or_minutes", place=table.sheet.name, number=max(bare))
    return spans


def refuse_unchosen(table: Table, labels: Labels) -> None:
    """Name the columns that might hold the values."""
    if free := [
        t for at, t in labels.items() if t and not is_aside(t) and _holds_numbers(table, at)
    ]:
        facts = {"columns": some(free, 20), "cure": message("cure.value_setting")}
        raise NotDailyRainError("reading.which_column", place=table.sheet.name, **facts)


def _named(table: Table, labels: Labels, name: str | None, wanted: Wanted) -> int | None:
    """The column that the user names. Among many files, only some may have it."""
    if name is None:
        return None
    own = {at: table.header(at) for at in labels}
    for same in (str.casefold, headers.words, headers.key):
        for texts in (labels, own):
            if found := {at: labels[at] for at in texts if same(name) == same(texts[at])}:
                return next(iter(_only(table, found)))
    if wanted.exact and not wanted.recorder:
        columns = some(filter(None, labels.values()), 20)
        raise InputError(
            "reading.no_such_column", place=table.sheet.name, wanted=name, columns=columns
        )
    return None


def _best_names(wanted: Wanted, labels: Labels, *, coarse: bool) -> list[headers.Names]:
    """In a table of months or years, the maximum comes before the total or the mean."""
    flows = [headers.PEAK_FLOW, headers.MEAN_FLOW][:: 1 if coarse else -1]
    largest = tuple(headers.exactly(text) for text in labels.values() if _is_largest_rain(text))
    rain: list[headers.Names]
    if coarse and len(largest) == 1:
        rain = [largest]
    else:
        rain = [headers.NAMED_DEPTH[len(headers.PLAIN_DEPTH) :]] * (coarse and bool(largest))
    rain.append(headers.NAMED_DEPTH)
    if wanted.steps == ("instant",):
        rain += [headers.STEP_DEPTH, headers.TIPS]
    return (flows if "flow" in wanted.variables else []) + (rain * ("rain" in wanted.variables))


def _is_coarse(table: Table) -> bool:
    """Whether the rows are of years or months: any day that they give is in a month of its own."""
    if "date" in table:
        days = {stamp[:3] for stamp in table.stamps("date", _SAMPLE_ROWS)}
    elif {"year", "month", "day"} <= set(table.columns):
        parts = (table.filled_down(name)[:_SAMPLE_ROWS] for name in ("year", "month", "day"))
        days = set(zip(*parts, strict=True))
    else:
        return "day_of_year" not in table or len(table) < _SAMPLE_ROWS
    return len(days) != 1 and len({day[:2] for day in days}) >= _MOST_ROWS * len(days)


def _is_largest_rain(label: str) -> bool:
    """A bare Max may be of anything; peak_24h and Prec.max are of rain."""
    variable, name, maximum = variables.describe(label)
    bare = headers.matching([label], (_BARE_MAXIMUM,))
    return maximum and not name and variable in ("rain", None) and not bare


def _is_numbered(label: str) -> bool:
    return bool(re.search(r"\d", headers.key(label)))


def _other_duration(label: str) -> bool:
    span = variables.duration_in(label)
    shorter = variables.describe(label).maximum
    return span is not None and (span.minutes > DAY_MIN or (shorter and span.minutes < DAY_MIN))


def _only(table: Table, found: Labels) -> Labels:
    first, *others = found
    for at in others:
        if not np.array_equal(table.codes(first), table.codes(at)):
            table.refuse_rivals("depth", found[first], found[at])
    return {first: found[first]}


def _holds_numbers(table: Table, column: int) -> bool:
    """True too of a blank column, which may be a gauge with no readings."""
    written = (text for text in table.distinct(column) if not cells.is_missing(text))
    first = next(written, "0")
    return any(is_trace(t) or not math.isnan(cells.number(t)) for t in (first, *written))


def _without_row_maximum(table: Table, labels: Labels) -> Labels:
    """A column headed Max may hold the largest of the gauges beside it."""
    found = [c for c, name in labels.items() if headers.matching([name], (_BARE_MAXIMUM,))]
    if len(found) != 1 or len(labels) < 3:
        return labels
    others = {column: name for column, name in labels.items() if column != found[0]}
    cut = table.sheet.block(table.rows[:1000], [*found, *others])
    values = np.nan_to_num(table.sheet.map(cut, cells.number, float))
    is_largest = values[:, 0] == values[:, 1:].max(axis=1)
    return others if is_largest.sum() > _MOST_ROWS * len(cut) else labels
