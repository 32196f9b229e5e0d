"""A table's annual maxima of anything: peak flows, depths of rain, levels."""

import re
from dataclasses import replace

import numpy as np

from isohyet.apps.station.series import AnnualSeries, LeftOut
from isohyet.config.gauges import QualitySettings
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.core.units import DAY_MIN, UNITS
from isohyet.gauges.ingest import LEAST_USUAL_MM, MOST_USUAL_MM
from isohyet.readers.one_gauge import in_order
from isohyet.readers.rain_records import Readings
from isohyet.readers.series import Series
from isohyet.readers.subdaily.ordering import world_record_mm

_LONE_YEARS = 12  # between a flood and the next value, beyond which it may be historical


def annual_series(parts: list[Series], readings: Readings) -> AnnualSeries:
    """One gauge's values. Blank years and codes for no data are listed; any other fault stops."""
    own, repeated = in_order(parts, readings)
    periods, values, dated = (
        own.periods.astype(np.int64),
        own.values.astype(float),
        own.step != "row",
    )
    values = values.round(3) if own.values.dtype == np.float32 else values
    coded, flagged = (
        {f.period: f for f in found if (f.station_id, f.duration) == (own.station_id, own.duration)}
        for found in (readings.coded, readings.flagged)
    )
    left_out, historical, kept = [], [], np.zeros(len(values), dtype=bool)
    for at, (period, value) in enumerate(zip(periods.tolist(), values.tolist(), strict=True)):
        flag = flagged.get(period) or (coded.get(period) if np.isnan(value) else None)
        if flag and flag.reason.key == "reading.historical":
            historical += [value] * (value > 0)
        elif flag:
            left_out.append(LeftOut(str(period), flag.depth_mm, flag.reason))
        elif not value >= 0:
            reason = "station.reason_blank" if np.isnan(value) else "ingest.negative"
            left_out.append(LeftOut(str(period), value, message(reason)))
        else:
            kept[at] = True
    warnings = _lone_floods(periods[kept], values[kept]) if dated else [message("station.no_years")]
    if repeated:
        warnings.append(message("station.repeated", years=some(map(str, repeated))))
    if suspects := [f"{v:g}" for v in np.unique(values[kept]) if re.fullmatch("9{3,}", f"{v:g}")]:
        warnings.append(message("station.maybe_code", values=some(suspects)))
    return AnnualSeries(
        own.station_id,
        values[kept],
        periods[kept] if dated else None,
        own.unit,
        column=own.source.column,
        historical=tuple(historical),
        duration_min=own.duration.minutes if own.source.has_duration else None,
        left_out=left_out,
        warnings=warnings,
    )


def refuse_negative(parts: list[Series]) -> None:
    """A level may lie below its datum, and leaving it out would bias the sample."""
    for part in parts:
        if part.variable != "rain" and part.rows is not None and (part.values < 0).any():
            at = int((part.values < 0).argmax())
            place = message("reading.row", place=part.source.place, row=int(part.rows[at]) + 1)
            cell = {"text": f"{part.values[at]:g}", "header": part.source.column}
            expected = message("expected.not_negative")
            raise InputError("reading.bad_cell", place=place, expected=expected, **cell)


def as_written(series: AnnualSeries, own: Series) -> AnnualSeries:
    """Results keep the table's unit, such as inches or cfs, but fractions of a mm become mm.

    A flow whose table states no unit is given none.
    """
    unit = UNITS.get(own.source.unit)
    if own.source.unit_from == "assumed" and own.variable == "flow":
        return replace(series, unit="")
    if own.unit == own.source.unit or own.source.has_duration or not unit or "mm" in unit.name:
        return series
    if unit.quantity not in ("depth", "flow"):
        return series
    return replace(
        series,
        values=(series.values / unit.factor).round(6),
        unit=unit.name,
        historical=tuple(round(value / unit.factor, 6) for value in series.historical),
    )


def _lone_floods(years: np.ndarray, values: FloatArray) -> list[Message]:
    """Floods remembered for their size bias a fit that takes them for ordinary years."""
    gaps = np.flatnonzero(np.diff(years[:6]) > _LONE_YEARS)
    early = gaps[-1] + 1 if len(gaps) else 0
    if not early or values[:early].min() <= np.quantile(values[early:], 0.75):
        return []
    return [message("station.lone_floods", years=some(map(str, years[:early])))]


def check_depths(series: AnnualSeries) -> AnnualSeries:
    """Set aside rain beyond the world's record, and question what no neighbour can confirm."""
    if series.unit != "mm" or not (series.values > 0).any():
        return series
    quality, usual_mm = QualitySettings(), float(np.median(series.values[series.values > 0]))
    usual = series.duration_min or LEAST_USUAL_MM <= usual_mm <= MOST_USUAL_MM
    doubts = [] if usual else [message("station.odd_unit", depth=usual_mm)]
    limit_mm = quality.max_daily_mm
    if series.duration_min:
        record_mm = round(float(world_record_mm(np.array(60 * series.duration_min))))
        limit_mm = record_mm if series.duration_min > DAY_MIN else min(limit_mm, record_mm)
    possible = (series.values <= limit_mm) | bool(doubts)
    reason = message("ingest.too_deep", limit=limit_mm)
    left_out = [
        LeftOut("" if series.years is None else str(series.years[row]), series.values[row], reason)
        for row in np.flatnonzero(~possible)
    ]
    values, days = series.values[possible], max((series.duration_min or 0) / DAY_MIN, 1)
    if not doubts and values.max(initial=0) > quality.check_above_mm * days**0.5:
        doubts.append(message("station.unconfirmed", depth=values.max()))
    return replace(
        series,
        values=values,
        years=None if series.years is None else series.years[possible],
        durations={length: check_depths(own) for length, own in series.durations.items()},
        left_out=series.left_out + left_out,
        warnings=series.warnings + doubts,
    )
