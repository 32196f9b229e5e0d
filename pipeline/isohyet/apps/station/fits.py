"""Each fit's parameters, quantiles and goodness, and what to beware of in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from isohyet.apps.station.request import StationRequest
from isohyet.apps.station.sample import Sample
from isohyet.apps.station.screening import FAILURE_LEVEL
from isohyet.core.messages import Message, message
from isohyet.render.results import INLINE
from isohyet.stats.frequency.curve import Curve, Goodness, Levels
from isohyet.stats.frequency.distributions import Wakeby
from isohyet.stats.frequency.gev_likelihood import MARTINS_STEDINGER
from isohyet.stats.frequency.names import shape_convention
from isohyet.stats.frequency.quantiles import FitName, Quantile
from isohyet.stats.frequency.record import Record
from isohyet.study.grade import listed_periods

EXTRAPOLATION = 5  # times the years of record (Frau 2020, annex B)
_WILD_SHAPE = 0.3
_STABLE_ML_VALUES = 50  # as the Salado annex has it
_NEAR_BOUND = 1.5  # times the largest value


@dataclass(frozen=True)
class StationFit:
    """A fit that failed keeps its place in the list, with no numbers."""

    name: FitName = field(metadata=INLINE)
    status: Literal["fitted", "lmoments_fallback", "failed"]
    parameters: dict[str, float]
    shape_convention: str | None
    limits: str | None  # how the confidence intervals were found
    quantiles: list[Quantile]
    goodness: Goodness


def make_curve(record: Record, pair: tuple[str, str], request: StationRequest) -> Curve:
    prior = (request.prior[0], request.prior[1]) if request.prior else MARTINS_STEDINGER
    return Curve(record, *pair, prior, request.bootstrap, request.symmetric)


def quantiles(
    curve: Curve, sample: Sample, years: Sequence[float], confidence: float, warnings: list[Message]
) -> list[Quantile]:
    """No quantile or limit is below zero, and a return period among the zero years gives zero."""
    periods = np.array(years, dtype=float)
    levels = Levels(*np.full((3, len(periods)), np.nan))
    if curve.exists:
        value, lower, upper = curve.levels(periods, confidence)
        unreached = np.isnan(curve.record.probabilities(periods)[0])
        doubts = {
            "unreached": unreached & bool(sample.floor),
            "negative": value < 0,
            "negative_limit": (value >= 0) & (lower < 0),
            "falling_limit": (np.diff(lower, prepend=lower[0]) < 0) & (curve.limits == "delta"),
            "no_limits": (value >= 0) & ~np.isfinite(lower + upper),
        }
        for key, which in doubts.items():
            if which.any():
                blanks = {} if key == "unreached" else {"fit": curve.name}
                warnings.append(
                    message(f"station.{key}", years=listed_periods(periods[which]), **blanks)
                )
        levels = Levels(*np.where(value >= 0, [value, np.maximum(lower, 0), upper], np.nan))
        levels.value[unreached & (not sample.floor)] = 0
    return [Quantile(*row) for row in zip(years, *levels, strict=True)]


def summarise(
    curve: Curve, sample: Sample, years: Sequence[float], confidence: float, warnings: list[Message]
) -> StationFit:
    exists = curve.exists
    warnings += _doubts(curve) if exists else [_failure(curve)]
    return StationFit(
        FitName(curve.family, curve.estimator),
        ("lmoments_fallback" if curve.fitted.fell_back[0] else "fitted") if exists else "failed",
        {name: float(value) for name, value in curve.distribution.parameters.items()},
        shape_convention(curve.family) or None,
        curve.limits if exists else None,
        quantiles(curve, sample, years, confidence, warnings),
        curve.goodness if exists else Goodness(*[np.nan] * len(Goodness._fields)),
    )


def comparisons(fits: list[StationFit], record: Record, years: Sequence[float]) -> list[Message]:
    """Warn of long extrapolation, and of fits that differ by more than the first one's limits."""
    found = []
    span = float(record.years[0])
    if beyond := [period for period in years if period > EXTRAPOLATION * span]:
        blanks = {"years": listed_periods(beyond), "span": span, "times": EXTRAPOLATION}
        found.append(message("station.extrapolated", **blanks))
    longest = [fit.quantiles[-1] for fit in fits if np.isfinite(fit.quantiles[-1].value)]
    if any(q.value < longest[0].lower or q.value > longest[0].upper for q in longest):
        values = [quantile.value for quantile in longest]
        found.append(
            message("station.disagree", years=years[-1], low=min(values), high=max(values))
        )
    return found


def _failure(curve: Curve) -> Message:
    needs_positive = curve.distribution.in_logs or curve.family == "gamma"
    negative = needs_positive and curve.record.values.min() <= 0
    return message(f"station.{'needs_positive' if negative else 'no_fit'}", fit=curve.name)


def _doubts(curve: Curve) -> list[Message]:
    fitted, values, found = curve.distribution, curve.record.values[0], []

    def doubt(key: str, **blanks: object) -> None:
        found.append(message(f"station.{key}", fit=curve.name, **blanks))

    if curve.fitted.fell_back[0]:
        doubt("fell_back")
    unaided = curve.estimator == "ml" and len(fitted.free) > 2 and not curve.record.history
    if unaided and not curve.fitted.fell_back[0] and len(values) < _STABLE_ML_VALUES:
        doubt("unstable", count=len(values))
    if curve.estimator == "ml" and len(fitted.free) > 2 and curve.limits == "delta":
        doubt("symmetric")
    shape = float(fitted.shape) if curve.family in ("gev", "pareto") else 0.0
    if isinstance(fitted, Wakeby):
        shape = -float(fitted.delta)
        if fitted.is_pareto:
            doubt("wakeby_pareto")
    if shape < -_WILD_SHAPE:
        doubt("heavy_tail", shape=shape)
    lowest, highest = float(fitted.quantile(0.0)), float(fitted.quantile(1.0))
    if highest < values.max():
        doubt("bound_passed", bound=highest, largest=values.max())
    elif highest < _NEAR_BOUND * values.max() or (shape > _WILD_SHAPE and np.isfinite(highest)):
        doubt("bounded", bound=highest)
    if lowest > values.min():
        doubt("floor_passed", bound=lowest, count=int((values < lowest).sum()))
    goodness = curve.goodness
    p_values = {
        "χ²": goodness.chi_square_p,
        "Kolmogorov-Smirnov": goodness.kolmogorov_smirnov_p,
        "Anderson-Darling": goodness.anderson_darling_p,
    }
    if failed := [test for test, p_value in p_values.items() if p_value < FAILURE_LEVEL]:
        doubt("rejected", tests=", ".join(failed))
    return found
