"""A gauge's flows as water years by months, with its gaps filled from a second gauge."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.readers.flows import Flows
from isohyet.readers.series import period_text
from isohyet.stats.streamflow import infilling, regime

_WEAK_R2 = 0.5


@dataclass(frozen=True)
class MonthlyRecord:
    """All but ``years`` are years by months."""

    years: IntArray
    months: IntArray
    flow_m3s: FloatArray
    status: NDArray[Any]  # measured, filled, extended or missing
    largest_m3s: FloatArray  # this and the next are NaN unless the flows are daily
    missing_days: FloatArray
    extrapolated: BoolArray
    lower_m3s: FloatArray  # this and the next bound an estimate
    upper_m3s: FloatArray
    donor_m3s: FloatArray
    outlying: BoolArray  # this and the next mark pairs of measured flows
    dropped: BoolArray

    @property
    def start(self) -> int:
        return int(self.months[0, 0] % 12 + 1)

    @property
    def complete(self) -> BoolArray:
        return np.asarray(np.isfinite(self.flow_m3s).all(axis=1))

    @property
    def measured(self) -> BoolArray:
        """The years with nothing missing or estimated."""
        return np.asarray((self.status == "measured").all(axis=1))

    @property
    def paired(self) -> BoolArray:
        """The months that the gauge and its donor both measured."""
        return np.asarray((self.status == "measured") & np.isfinite(self.donor_m3s))

    def named(self, cells: BoolArray) -> list[str]:
        """Some months, as 1987-08."""
        return [period_text(month, "month") for month in self.months[cells].tolist()]

    def __getitem__(self, years: slice) -> "MonthlyRecord":
        return MonthlyRecord(**{name: values[years] for name, values in vars(self).items()})


@dataclass(frozen=True)
class InfillingRequest:
    """How to estimate. Without a ``line``, gaps take least squares and extensions MOVE.1."""

    donor: Flows
    extend: bool = False
    line: infilling.Method | None = None
    min_r2: float = 0.0
    drop_pairs: tuple[str, ...] = ()  # months, as 1987-08, or "outlying"

    @property
    def lines(self) -> dict[str, infilling.Method]:
        extension: dict[str, infilling.Method] = {"extended": self.line or "move1"}
        return {"filled": self.line or "ols", **(extension if self.extend else {})}


@dataclass(frozen=True)
class DonorRegression:
    """The line of one calendar month, or of all months if ``month`` is None."""

    line: infilling.Method
    month: int | None
    pairs: int
    slope: float
    intercept_m3s: float
    r2: float
    usable: bool


def by_month(
    flows: Flows, max_missing_days: int
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """The months, their mean flows, their largest days and how many days they lack."""
    if flows.step == "month":
        unknown = np.full(len(flows.periods), np.nan)
        return flows.periods, flows.flow_m3s, unknown, unknown
    months, means, largest, missing = regime.monthly_means(
        flows.periods, flows.flow_m3s, max_missing_days
    )
    return months, means, largest, missing.astype(float)


def own_year_start(flows: Flows, max_missing_days: int) -> int:
    """The month in which the file starts its water years, or else the river's driest."""
    return flows.year_start or regime.driest_month(*by_month(flows, max_missing_days)[:2])


def lay_out(
    flows: Flows, start: int, max_missing_days: int, span: tuple[int, int] | None = None
) -> MonthlyRecord:
    """Over the water years of the gauge's own record, or of the months in ``span``."""
    own, *columns = by_month(flows, max_missing_days)
    first, last = span or (int(own[0]), int(own[-1]))
    years, months = regime.water_years(first, last, start)
    flow_m3s, largest_m3s, missing_days = (regime.lookup(own, c, months) for c in columns)
    status = np.where(np.isnan(flow_m3s), "missing", "measured").astype(object)
    nowhere = np.zeros(months.shape, dtype=bool)
    own_columns, unknown = (flow_m3s, status, largest_m3s, missing_days), flow_m3s * np.nan
    return MonthlyRecord(
        years, months, *own_columns, nowhere, unknown, unknown, unknown, nowhere, nowhere
    )


def fill(
    flows: Flows, filling: InfillingRequest, start: int, max_missing_days: int
) -> tuple[MonthlyRecord, list[DonorRegression], list[Message]]:
    """The record with its estimates, the lines that gave them, and what to beware of."""
    own, other = (by_month(gauge, max_missing_days)[0] for gauge in (flows, filling.donor))
    span = int(min(own[0], other[0])), int(max(own[-1], other[-1]))
    record = lay_out(flows, start, max_missing_days, span)
    donor_m3s = lay_out(filling.donor, start, max_missing_days, span).flow_m3s
    outlying = infilling.outlying_pairs(donor_m3s, record.flow_m3s)
    record = replace(record, donor_m3s=donor_m3s, outlying=outlying)
    record = replace(record, dropped=_dropped(record, filling.drop_pairs))
    fitted_m3s = np.where(record.dropped, np.nan, record.flow_m3s)
    lines = infilling.fit_lines(donor_m3s.T, fitted_m3s.T)
    if lines.pairs.max() < infilling.MIN_PAIRS:
        facts = {
            "donor": filling.donor.station_id,
            "years": lines.pairs.max(),
            "least": infilling.MIN_PAIRS,
        }
        raise InputError("flows.little_overlap", station=flows.station_id, **facts)
    within = (record.months >= own[0]) & (record.months <= own[-1])
    gaps = np.isnan(record.flow_m3s) & np.isfinite(donor_m3s)
    wanted = {"filled": gaps & within, "extended": gaps & ~within & filling.extend}
    filled, negative = record, np.zeros_like(gaps)
    for status, method in filling.lines.items():
        estimates = infilling.estimate(donor_m3s, fitted_m3s, method, filling.min_r2)
        taken = wanted[status] & np.isfinite(estimates.flow_m3s)
        negative |= wanted[status] & estimates.negative
        filled = replace(
            filled,
            flow_m3s=np.where(taken, estimates.flow_m3s, filled.flow_m3s),
            lower_m3s=np.where(taken, estimates.lower_m3s, filled.lower_m3s),
            upper_m3s=np.where(taken, estimates.upper_m3s, filled.upper_m3s),
            status=np.where(taken, status, filled.status),
            extrapolated=filled.extrapolated | (taken & estimates.extrapolated),
        )

    needed = (wanted["filled"] | wanted["extended"]).any(axis=0)
    usable, calendar = infilling.usable(lines, filling.min_r2), record.months[0] % 12 + 1
    weak = usable & (lines.r2 < _WEAK_R2)
    warnings = [
        message(f"flows.{key}", months=some(list(map(str, calendar[which])), 12), r2=_WEAK_R2)
        for key, which in (("no_line", needed & ~usable), ("weak_line", needed & weak))
        if which.any()
    ]
    for key, cells in (("negative", negative), ("extrapolated", filled.extrapolated)):
        if months := record.named(cells):
            warnings.append(message(f"flows.{key}", count=len(months), months=some(months)))
    kept = np.flatnonzero((within | np.isfinite(filled.flow_m3s)).any(axis=1))
    return (
        filled[kept[0] : kept[-1] + 1],
        _regressions(replace(record, flow_m3s=fitted_m3s), donor_m3s, filling),
        warnings,
    )


def _dropped(record: MonthlyRecord, asked: tuple[str, ...]) -> BoolArray:
    """The pairs that the lines leave out. Their flows stay in the record."""
    names = record.months.astype("datetime64[M]").astype(str)
    for text in asked:
        if text != "outlying" and text not in names[record.paired]:
            raise InputError("flows.no_such_pair", text=text)
    return np.asarray(np.isin(names, asked) | (record.outlying & ("outlying" in asked)))


def _regressions(
    record: MonthlyRecord, donor_m3s: FloatArray, filling: InfillingRequest
) -> list[DonorRegression]:
    """Each month's line; and one for all months, which is shown but never used."""
    rows = []
    for method in dict.fromkeys(filling.lines.values()):
        for column in (*range(12), slice(None)):
            line = infilling.fit_lines(
                donor_m3s[:, column].ravel(), record.flow_m3s[:, column].ravel(), method
            )
            month = int(record.months[0, column] % 12 + 1) if isinstance(column, int) else None
            usable = month is not None and bool(infilling.usable(line, filling.min_r2))
            fitted = float(line.slope), float(line.intercept), float(line.r2)
            rows.append(DonorRegression(method, month, int(line.pairs), *fitted, usable))
    return rows
