"""What each cell means: a value, a trace, no value, or nothing that can be read."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.readers.series import Series, Variable
from isohyet.readers.tables import cells
from isohyet.readers.tables.sheets import CellCodes
from isohyet.readers.tables.table import Table

TRACES = {"t", "tr", "trace", "traza", "trazas", "traco", "ip", "inap", "inapreciable"}
_LOW_CODES = (
    -1, -9, -9.9, -9.99, -88, -99, -99.9, -99.99, -888, -999, -999.9, -999.99, -6999, -7999, -8888,
    -9999, -9999.9, -9999.99, -99999, -32768, -999999,
)  # fmt: skip
HIGH_CODES = (
    99.99, 888, 888.8, 999, 999.9, 999.99, 6999, 7999, 8888, 9999, 9999.9, 9999.99, 99999, 99999.9,
    999999,
)  # fmt: skip
# A high code that comes to less rain may be a storm: 999 tenths of a millimetre is one.
_LEAST_CODED_MM = 690
_LOWEST_STAGE = -50
_LEAST_DECLARED = 77  # a smaller number that a title calls missing may be a reading too
_LEAST_FILL_VALUE = 1e19  # of NetCDF's
_UNLIKE = 3  # times the values beside it, or that many times less
_DECLARED = re.compile(
    r"(?:missing|no ?data|sin datos?|faltantes?|ausentes?|falhas?)[^\d:=;]{0,25}[:=] *(-?[\d.]+)\b|"
    r"(?<![\d/])(-?[\d.]+) *[:=] *(?:missing|no ?data|sin datos?|(?:dato )?faltante|falha)",
    re.IGNORECASE,
)


def is_trace(text: str) -> bool:
    return text.lower().rstrip(".").replace("ç", "c") in TRACES or (
        text.startswith("<") and cells.number(text[1:].strip()) <= 1
    )


def declared_in(remarks: str) -> list[float]:
    """The codes that a title or footer declares, as in ``Missing value: -77``."""
    return [cells.number("".join(found)) for found in _DECLARED.findall(remarks)]


def meanings(
    table: Table, codes: CellCodes, variable: Variable, factor: float, settings: GaugeSettings
) -> tuple[FloatArray, BoolArray, BoolArray]:
    """For each text of the sheet: its number, whether that is a code, and whether it is neither."""
    used, texts = table.sheet.used(codes), table.sheet.texts
    number = cells.NUMBER_WITH[table.decimal(used.astype(np.int32))]
    given = [str(code).strip().casefold() for code in settings.missing]
    written, unreadable = np.full(len(texts), np.nan), np.zeros(len(texts), dtype=bool)
    written[used] = np.fromiter(map(number, table.sheet.texts_of(used)), float, len(used))
    for code in used[np.isnan(written[used])].tolist():
        if (text := texts[code]).casefold() not in given:
            if is_trace(text) and variable in ("rain", "unknown"):
                written[code] = 0
            else:
                unreadable[code] = not cells.is_missing(text)
    title = table.title if table.header_row < table.rows[:1].sum() else ""
    declared = declared_in("; ".join([title, *table.footer_lines]))
    missing = [code for code in _LOW_CODES if variable != "stage" or code < _LOWEST_STAGE]
    missing += [*map(cells.number, given), *(c for c in declared if not 0 <= c < _LEAST_DECLARED)]
    if variable in ("rain", "tips"):
        missing += [c for c in HIGH_CODES if c * factor >= _LEAST_CODED_MM or c in (999.9, 999.99)]
    coded = among(written, missing) | (np.abs(written) >= _LEAST_FILL_VALUE)
    return written, coded | (written < 0) & (variable == "flow"), unreadable


def among(values: NDArray[Any], codes: Sequence[float]) -> BoolArray:
    """``np.isin``, which takes several times as long over one file's few values."""
    ordered = np.sort(np.array(codes, float))
    return np.asarray(ordered.take(ordered.searchsorted(values), mode="clip") == values)


def out_of_place(series: Series, written: FloatArray) -> BoolArray:
    """Where a series of anything but rain holds a high code.

    A great river can truly carry 999 or 9999, so those are codes only if they top every other
    value, or are unlike both neighbours: in time, or in size among annual maxima.
    """
    order = np.argsort(written if series.step in ("year", "row") else series.periods, kind="stable")
    values = np.where(np.isnan(series.values), np.nan, written)[order]
    suspect = np.isin(values, HIGH_CODES[1:])
    sure = np.flatnonzero(np.isfinite(values) & ~suspect)
    if len(sure) and suspect.any():
        after = np.searchsorted(sure, np.arange(len(values)))
        beside = values[sure[np.clip([after - 1, after], 0, len(sure) - 1)]]
        unlike = ((values > _UNLIKE * beside) | (values < beside / _UNLIKE)).all(axis=0)
        suspect &= unlike | (values > values[sure].max())
    return suspect[np.argsort(order)]
