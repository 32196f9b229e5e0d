"""One station's analysis, from its series to its result."""

from dataclasses import replace

import numpy as np

from isohyet.apps.station import events, fits, screening
from isohyet.apps.station.months import rain_months
from isohyet.apps.station.rebuilding import rebuild
from isohyet.apps.station.request import StationRequest
from isohyet.apps.station.result import (
    DurationFit,
    HistoricalFloods,
    LifeRisk,
    MappedAtGauge,
    PeakSelection,
    PlottedValue,
    RecordSummary,
    StationResult,
)
from isohyet.apps.station.sample import Sample, annual_exceedances, chosen_years, take_sample
from isohyet.apps.station.series import AnnualSeries, LeftOut
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.render.results import as_row
from isohyet.stats.frequency import risk
from isohyet.stats.frequency.curve import Curve
from isohyet.stats.frequency.names import USUAL_RETURN_PERIODS
from isohyet.stats.frequency.quantiles import FitName

_GREAT_VALUE = 0.9  # quantile of the sample; a larger value that is left out draws a warning
_MOST_NAMED = 3
_NOTABLE_CHANGE = 0.05  # of a quantile, if the multiple Grubbs-Beck test were followed


def analyse(
    series: AnnualSeries,
    request: StationRequest,
    second: AnnualSeries | None = None,
    donor: AnnualSeries | None = None,
) -> StationResult:
    series = rebuild(series, donor, request) if donor else series
    sample, study = take_sample(series, request), series.study
    years = request.return_periods or (study.return_periods if study else USUAL_RETURN_PERIODS)
    warnings = [*series.warnings, *_left_out(series.left_out, sample), *sample.warnings]
    outliers = screening.outliers(sample, warnings)
    tests, unadjusted, split = [], None, None
    early = screening.early_period(sample, request.split)
    if early is not None and sample.years is not None:
        tests, split = screening.run_tests(sample.values, early), sample.years[early.sum()]
        unadjusted = screening.run_tests(sample.observed, early) if request.adjust else None
        warnings += screening.failures(tests)

    pairs = request.fits(study.fit if study else None)
    tried = [fits.make_curve(sample.record, pair, request) for pair in pairs]
    doubts: list[Message] = []
    fitted = [fits.summarise(curve, sample, years, request.confidence, doubts) for curve in tried]
    if not (curves := [curve for curve in tried if curve.exists]):
        raise InputError("station.nothing_fits", station=series.station_id, cause=doubts[0])
    warnings += doubts + fits.comparisons(fitted, sample.record, years)
    warnings += _influential_low_values(series, request, curves, years[-1])
    statistics = screening.describe(sample)
    rated = events.rate_events(series, sample, curves, request, warnings)
    joint = events.two_rivers(series, second, curves[0], request, warnings) if second else None
    durations = _durations(series, curves[0], years, request, warnings)
    warnings += second.warnings if second else []
    return StationResult(
        station_id=series.station_id,
        name=series.name or None,
        unit=series.unit or None,
        duration_min=series.duration_min,
        observation_days=series.observation_days,
        record=_record(series, sample, request, request.split or split),
        statistics=statistics,
        outliers=outliers,
        tests=tests,
        tests_before_adjustment=unadjusted,
        confidence=request.confidence,
        fits=fitted,
        lmoment_diagram=screening.lmoment_diagram(statistics.t3, statistics.t4),
        life_years=request.design_life,
        risks=[LifeRisk(period, risk.risk(period, request.design_life)) for period in years],
        events=rated,
        second=joint,
        durations=durations,
        study=MappedAtGauge(study.name, study.simulated, study.mapped) if study else None,
        plotting_position=request.plotting_position,
        values=_values(sample, request, series.rebuilt.years if series.rebuilt else []),
        rebuilt=series.rebuilt,
        months=rain_months(series, request),
        annual_exceedances=annual_exceedances(series, sample).tolist(),
        left_out=series.left_out,
        warnings=list({warning.text(): warning for warning in warnings}.values()),
        column=series.column,
        area_km2=request.area_km2,
        sample=sample,
        curves=curves,
    )


def _left_out(items: list[LeftOut], sample: Sample) -> list[Message]:
    """One warning of it all, and more for great values: a flood can wreck its own year's record."""
    if not items:
        return []
    shown = some(dict.fromkeys(item.when for item in items if item.when))
    found = [message("station.left_out", count=len(items), when=shown)]
    great = np.quantile(sample.observed, _GREAT_VALUE)
    large = sorted((item for item in items if item.value > great), key=lambda item: -item.value)
    return found + [message("station.left_out_large", **as_row(v)) for v in large[:_MOST_NAMED]]


def _influential_low_values(
    series: AnnualSeries, request: StationRequest, curves: list[Curve], years: float
) -> list[Message]:
    """Suggest the multiple Grubbs-Beck test where it would move some fit's rarest quantile."""
    if request.wants_peaks or request.low_outliers not in (None, "auto"):
        return []
    try:
        sample = take_sample(series, replace(request, low_outliers="mgbt"))
    except InputError:
        return []
    more = int(sample.record.set_aside[0] - curves[0].record.set_aside[0])
    if more <= 0:
        return []
    rarest, changes = np.array([years], dtype=float), []
    for curve in curves:
        other = replace(curve, record=sample.record)
        change = other.quantiles(rarest)[0] / curve.quantiles(rarest)[0] - 1 if other.exists else 0
        if abs(change) > _NOTABLE_CHANGE:
            changes.append(message("station.change", fit=curve.name, percent=100 * change))
    facts = {"count": more, "limit": sample.floor, "years": years, "fits": changes}
    return [message("station.try_mgbt", **facts)] if changes else []


def _record(
    series: AnnualSeries, sample: Sample, request: StationRequest, split: int | None
) -> RecordSummary:
    record, floods, peaks = sample.record, None, None
    years = None if series.years is None else series.years[chosen_years(series.years, request)]
    zeros = int((sample.observed == 0).sum())
    if history := record.history:
        sizes = None if history.peaks is None else history.peaks[0].tolist()
        floods = HistoricalFloods(history.years, history.threshold, history.count[0], sizes)
    if sample.dates:
        peaks = PeakSelection(sample.floor, sample.separation_days, record.rate[0])
    return RecordSummary(
        years=int(record.peak_years or len(sample.values)),
        first_year=None if years is None else years[0],
        last_year=None if years is None else years[-1],
        water_year_start=series.days.year_start if series.days else None,
        zeros=zeros,
        low_outliers=int(record.set_aside[0]) - zeros,
        adjust=request.adjust,
        history=floods,
        peaks=peaks,
        split=split,
        low_threshold=sample.floor if sample.floor and not sample.dates else None,
    )


def _values(sample: Sample, request: StationRequest, rebuilt: list[int]) -> list[PlottedValue]:
    """In time order, then the historical floods."""
    record = sample.record
    _, ranked = record.positions(request.plotting_position)
    exceedance = np.empty(len(ranked))
    exceedance[np.argsort(-record.values[0], kind="stable")] = ranked
    positions = iter(exceedance.tolist())
    rows = [
        PlottedValue(
            sample.year(row),
            sample.dates[row] if sample.dates else None,
            observed,
            sample.values[row],
            ("rebuilt" if sample.year(row) in rebuilt else "fitted")
            if sample.fitted[row]
            else "low_outlier"
            if observed
            else "zero",
            1 / next(positions) if sample.fitted[row] else np.nan,
        )
        for row, observed in enumerate(sample.observed.tolist())
    ]
    return rows + [
        PlottedValue(None, None, value, value, "historical", 1 / next(positions))
        for value in record.values[0, record.gauged.size :].tolist()
    ]


def _durations(
    series: AnnualSeries,
    first: Curve,
    years: tuple[float, ...],
    request: StationRequest,
    warnings: list[Message],
) -> list[DurationFit]:
    """The first fit for each of a recorder's durations, over the same years.

    History and a given low threshold belong to one duration, so with them there is no such table.
    """
    if (
        len(series.durations) < 2
        or request.history_years
        or request.low_outliers not in (None, "auto", "mgbt")
    ):
        return []
    alike = StationRequest(
        years=request.years,
        exclude=request.exclude,
        low_outliers=request.low_outliers,
        split=request.split,
        adjust=request.adjust,
    )
    rows = []
    for length_min, other in series.durations.items():
        try:
            sample = take_sample(other, alike)
        except InputError:
            warnings.append(message("station.duration_unfitted", minutes=length_min))
            continue
        curve = replace(first, record=sample.record)
        levels = fits.quantiles(curve, sample, years, request.confidence, [])
        name = FitName(curve.family, curve.estimator)
        rows.append(DurationFit(length_min, len(sample.values), name, levels))
    depths = np.array([[quantile.value for quantile in row.quantiles] for row in rows])
    if len(rows) > 1 and (np.diff(depths, axis=0) < 0).any():
        warnings.append(message("station.durations_cross"))
    return rows
