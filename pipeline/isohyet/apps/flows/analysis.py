"""A river's regime: its means, trend, duration curves and typical years."""

import numpy as np

from isohyet.apps.flows.record import (
    InfillingRequest,
    MonthlyRecord,
    fill,
    lay_out,
    own_year_start,
)
from isohyet.apps.flows.result import (
    AnnualFlow,
    FlowDecomposition,
    FlowExceeded,
    FlowsResult,
    FlowTrend,
    InfillingSummary,
    MonthlyFlow,
    RankedMonth,
    TypicalYear,
)
from isohyet.core.arrays import FloatArray
from isohyet.core.calendar import month_of_day
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.readers.flows import Flows
from isohyet.readers.series import period_text
from isohyet.stats.frequency.samples import largest
from isohyet.stats.frequency.series_tests import mann_kendall
from isohyet.stats.streamflow import flow_duration, regime
from isohyet.stats.streamflow.decomposition import DecompositionModel, decompose
from isohyet.stats.streamflow.infilling import fit_lines

_PERCENTS = np.arange(5, 100, 5)
_GREAT_FLOOD = 0.75  # quantile of the annual maxima
_TREND_YEARS = 10
_TREND_LEVEL = 0.05


def analyse(
    flows: Flows,
    year_start: int | None = None,
    max_missing_days: int = 5,
    curve: str = "auto",
    filling: InfillingRequest | None = None,
    model: DecompositionModel | None = None,
) -> FlowsResult:
    start = year_start or own_year_start(flows, max_missing_days)
    record, warnings, infilling = lay_out(flows, start, max_missing_days), [*flows.warnings], None
    if filling:
        record, regressions, doubts = fill(flows, filling, start, max_missing_days)
        warnings += [w for w in filling.donor.warnings if w not in warnings] + doubts
        measured = regime.annual_mean(record.flow_m3s[record.measured], start)
        infilling = InfillingSummary(
            filling.donor.station_id,
            filled_months=int((record.status == "filled").sum()),
            extended_months=int((record.status == "extended").sum()),
            measured_years=len(measured),
            measured_mean_flow_m3s=measured.mean() if len(measured) else None,
            regressions=regressions,
            outlying_pairs=record.named(record.outlying),
            dropped_pairs=record.named(record.dropped),
        )
    _require_a_year(flows, record, max_missing_days)
    complete = record.flow_m3s[record.complete]
    annual_m3s = regime.annual_mean(complete, start)
    if dropped := [str(year) for year in record.years[~record.complete]]:
        warnings.append(message("flows.dropped", count=len(dropped), years=some(dropped)))
    warnings += floods_left_out(record)
    return FlowsResult(
        station_id=flows.station_id,
        step=flows.step,
        water_year_start=start,
        complete_years=len(annual_m3s),
        mean_flow_m3s=annual_m3s.mean(),
        mean_volume_hm3=annual_m3s.mean() * regime.HM3_PER_M3S,
        trend=_trend(record, warnings),
        hydrograph=[
            MonthlyFlow(month, q.mean(), q.min(), q.max())
            for month, q in zip((record.months[0] % 12 + 1).tolist(), complete.T, strict=True)
        ],
        annual=_annual(record, annual_m3s.mean()),
        duration=_duration(flows, record, annual_m3s),
        typical_years=_typical_years(record, annual_m3s, curve, warnings),
        infilling=infilling,
        decomposition=_decomposition(record, model, warnings),
        warnings=warnings,
        record=record,
    )


def _require_a_year(flows: Flows, record: MonthlyRecord, max_missing_days: int) -> None:
    if not record.complete.any():
        first, last = (period_text(int(flows.periods[end]), flows.step) for end in (0, -1))
        days = (
            message("flows.missing_at_most", days=max_missing_days) if flows.step == "day" else ""
        )
        facts = {"count": len(flows.periods), "first": first, "last": last, "month": record.start}
        raise InputError("flows.no_whole_year", station=flows.station_id, days=days, **facts)
    if not record.flow_m3s[record.complete].any():
        raise InputError("flows.all_zero", station=flows.station_id)


def floods_left_out(record: MonthlyRecord) -> list[Message]:
    """A flood often destroys the gauge that measured it, and so makes its own year incomplete."""
    peaks = largest(record.largest_m3s)
    if not record.measured.any():
        return []
    lost = ~record.measured & (peaks > np.quantile(peaks[record.measured], _GREAT_FLOOD))
    return [
        message("flows.flood_left_out", year=year, flow=flow)
        for year, flow in zip(record.years[lost].tolist(), peaks[lost].tolist(), strict=True)
    ]


def _annual(record: MonthlyRecord, mean_m3s: float) -> list[AnnualFlow]:
    annual_m3s = regime.annual_mean(record.flow_m3s, record.start)
    classes = np.array(regime.YEAR_CLASSES)[regime.year_class(annual_m3s / mean_m3s)]
    return [
        AnnualFlow(
            int(record.years[row]),
            flow_m3s,
            volume_hm3=flow_m3s * regime.HM3_PER_M3S,
            ratio=flow_m3s / mean_m3s,
            class_=str(classes[row]) if np.isfinite(flow_m3s) else None,
            estimated_months=int(np.isin(record.status[row], ("filled", "extended")).sum()),
            missing_months=int((record.status[row] == "missing").sum()),
        )
        for row, flow_m3s in enumerate(annual_m3s.tolist())
    ]


def _trend(record: MonthlyRecord, warnings: list[Message]) -> FlowTrend | None:
    """Of the measured years alone: estimates would carry the donor's trend."""
    if record.measured.sum() < _TREND_YEARS:
        return None
    annual_m3s = regime.annual_mean(record.flow_m3s[record.measured], record.start)
    slope = float(fit_lines(record.years[record.measured].astype(float), annual_m3s).slope)
    p_value = float(mann_kendall(annual_m3s).p_value)
    if p_value < _TREND_LEVEL:
        warnings.append(message("flows.trend_found", p=p_value))
    return FlowTrend(slope, p_value)


def _decomposition(
    record: MonthlyRecord, model: DecompositionModel | None, warnings: list[Message]
) -> FlowDecomposition | None:
    """Of the measured months alone. Its absence draws a warning only if it was asked for."""
    parts = decompose(
        np.where(record.status == "measured", record.flow_m3s, np.nan), model or "additive"
    )
    if parts is None:
        warnings += [message("flows.no_decomposition", model=model)] if model else []
        return None
    random = parts.random.ravel()
    line = fit_lines(random[:-1], random[1:])
    lag_one = float(np.sign(line.slope) * np.sqrt(line.r2))
    return FlowDecomposition(model or "additive", parts.seasonal[0].tolist(), lag_one, parts)


def _duration(flows: Flows, record: MonthlyRecord, annual_m3s: FloatArray) -> list[FlowExceeded]:
    """Of annual means, monthly means, and the days of the measured years."""
    samples = {"annual_m3s": annual_m3s, "monthly_m3s": record.flow_m3s[record.complete].ravel()}
    if flows.step == "day" and record.measured.any():
        months = month_of_day(flows.periods)
        samples["daily_m3s"] = flows.flow_m3s[np.isin(months, record.months[record.measured])]
    columns = {
        name: [sample.max(), *flow_duration.flow_exceeded(sample, _PERCENTS / 100), sample.min()]
        for name, sample in samples.items()
    }
    return [
        FlowExceeded(percent, **{name: column[row] for name, column in columns.items()})
        for row, percent in enumerate([0, *_PERCENTS.tolist(), 100])
    ]


def _typical_years(
    record: MonthlyRecord, annual_m3s: FloatArray, family: str, warnings: list[Message]
) -> list[TypicalYear]:
    years, monthly_m3s = record.years[record.complete], record.flow_m3s[record.complete]
    found = []
    for kind, share in flow_duration.TYPICAL_YEARS.items():
        target_m3s = float(flow_duration.flow_exceeded(annual_m3s, np.array(share)))
        if np.isnan(target_m3s):
            continue
        place = flow_duration.nearest_year(annual_m3s, target_m3s)
        scale = target_m3s / annual_m3s[place] if annual_m3s[place] else 0.0
        curve = flow_duration.fit_curve(monthly_m3s[place] * scale, family)
        name = message(f"flows.kind_{kind}")
        if not curve.is_possible:
            warnings.append(message("flows.impossible_curve", kind=name, curve=curve.family))
        if family not in ("auto", curve.family):
            warnings.append(message("flows.curve_of_zeros", kind=name, curve=family))
        if not record.measured[record.complete][place]:
            warnings.append(message("flows.estimated_typical", kind=name, year=int(years[place])))
        levels = {
            f"{n}_water_m3s": float(curve(np.array(x)))
            for n, x in flow_duration.WATER_LEVELS.items()
        }
        months = [
            RankedMonth(100 * x, 365 * x, flow, fitted)
            for x, flow, fitted in zip(
                flow_duration.SHARES, curve.months_m3s, curve(flow_duration.SHARES), strict=True
            )
        ]
        fit = curve.family, curve.coefficients, curve.r2
        found.append(TypicalYear(kind, int(years[place]), target_m3s, levels, *fit, months))
    if len(found) < len(flow_duration.TYPICAL_YEARS):
        warnings.append(message("flows.few_years", count=len(years)))
    return found
