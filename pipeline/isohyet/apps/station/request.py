"""What the user asks of one station. The command line imports this, so it stays light."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from isohyet.core.errors import InputError
from isohyet.stats.frequency.names import ESTIMATORS

Adjustment = Literal["step", "step-variance", "trend", "trend-variance"]
PlottingPosition = Literal[
    "gringorten", "weibull", "cunnane", "blom", "hazen", "tukey", "chegodayev"
]
LowOutlierTest = Literal["auto", "mgbt"]
YearSpan = tuple[int, int]

_LIKELIHOODS = ("ml", "gml", "bayes")
_USUAL_FITS = ("gev:lmoments", "gumbel:moments", "lognormal:ml", "logpearson3:moments")
_HISTORY_FITS = ("gev:gml", "gumbel:ml", "lognormal:ml", "logpearson3:bayes")
_PEAK_FITS = ("pareto:lmoments", "pareto:ml", "exponential:ml")
_LONGEST_HISTORY_YEARS = 20_000
_LARGEST_PRIOR = 1e4


@dataclass(frozen=True)
class StationRequest:
    """Each field is the option of the same name; empty ones take their defaults."""

    fit: tuple[str, ...] = ()
    return_periods: tuple[float, ...] = ()
    confidence: float = 0.95
    bootstrap: bool = False
    symmetric: bool = False
    prior: tuple[float, ...] = ()
    plotting_position: PlottingPosition = "gringorten"
    years: tuple[YearSpan, ...] = ()
    exclude: tuple[YearSpan, ...] = ()
    low_outliers: float | LowOutlierTest | None = None
    split: int | None = None
    adjust: Adjustment | None = None
    history_years: int | None = None
    history_threshold: float | None = None
    history_peaks: tuple[float, ...] = ()
    history_count: int | None = None
    peaks_over: float | None = None
    peaks_per_year: float | None = None
    separation_days: int | None = None
    event: tuple[float, ...] = ()
    design_life: float = 100
    area_km2: float | None = None
    second_above: float | None = None

    def __post_init__(self) -> None:
        self._check_ranges()
        self._check_combinations()
        self.fits()

    @property
    def wants_peaks(self) -> bool:
        return self.peaks_over is not None or self.peaks_per_year is not None

    def fits(self, first: tuple[str, str] | None = None) -> list[tuple[str, str]]:
        """Distributions with their estimators. ``first`` heads the usual ones."""
        usual = _PEAK_FITS if self.wants_peaks else _USUAL_FITS
        usual = _HISTORY_FITS if self.history_years else usual
        pairs = [pair for text in self.fit or usual for pair in self._pairs(text)]
        if first and not self.fit and usual is _USUAL_FITS:
            pairs.insert(0, first)
        if self.prior and all(estimator != "gml" for _, estimator in pairs):
            raise InputError("station.prior_needs_gml")
        return list(dict.fromkeys(pairs))

    def _pairs(self, text: str) -> list[tuple[str, str]]:
        name, _, estimator = re.sub(r"[-_\s]", "", text.lower()).partition(":")
        if name != "all" and name not in ESTIMATORS:
            near = difflib.get_close_matches(name, ESTIMATORS, 1)
            code = "station.misspelt_distribution" if near else "station.unknown_distribution"
            raise InputError(code, text=text, near="".join(near), known=", ".join(ESTIMATORS))
        names = list(ESTIMATORS) if name == "all" else [name]
        known = list(dict.fromkeys(each for one in names for each in ESTIMATORS[one]))
        estimator = estimator or ("ml" if self.history_years and "ml" in known else "lmoments")
        if estimator not in known:
            raise InputError(
                "station.unknown_estimator", text=text, name=name, known=", ".join(known)
            )
        if self.history_count and estimator not in _LIKELIHOODS:
            raise InputError("station.needs_flood_sizes", text=text, estimator=estimator)
        return [(one, estimator) for one in names if estimator in ESTIMATORS[one]]

    def _check_ranges(self) -> None:
        low_outliers = None if isinstance(self.low_outliers, str) else self.low_outliers
        positive = {
            "--low-outliers": [low_outliers],
            "--history-threshold": [self.history_threshold],
            "--history-peaks": self.history_peaks,
            "--peaks-over": [self.peaks_over],
            "--event": self.event,
            "--design-life": [self.design_life],
            "--second-above": [self.second_above],
        }
        for option, values in positive.items():
            for value in values:
                if value is not None and not 0 < value < math.inf:
                    raise InputError("station.not_positive", option=option, value=value)
        for option, value, low, high in (
            ("--history-years", self.history_years, 1, _LONGEST_HISTORY_YEARS),
            ("--history-count", self.history_count, 0, _LONGEST_HISTORY_YEARS),
            ("--peaks-per-year", self.peaks_per_year, 0.2, 20),
            ("--separation-days", self.separation_days, 1, 180),
            ("--area-km2", self.area_km2, 1, 10_000_000),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(
                    "station.out_of_range", option=option, value=value, low=low, high=high
                )
        if self.prior and not (
            len(self.prior) == 2 and all(1 < p < _LARGEST_PRIOR for p in self.prior)
        ):
            raise InputError("station.bad_prior")

    def _check_combinations(self) -> None:
        counted = self.history_count is not None
        floods = self.history_count or len(self.history_peaks)
        of_maxima = self.adjust or self.history_years or self.low_outliers
        is_step = self.adjust in ("step", "step-variance")
        has_floods = counted or floods or self.history_threshold
        faults = {
            "station.needs_history_years": has_floods and not self.history_years,
            "station.two_kinds_of_limits": self.bootstrap and self.symmetric,
            "station.peaks_and_count": counted and self.history_peaks,
            "station.needs_history_threshold": counted and not self.history_threshold,
            "station.too_many_floods": floods > (self.history_years or 0),
            "station.adjusted_history": self.adjust and self.history_years,
            "station.needs_split": is_step and self.split is None,
            "station.two_thresholds": self.peaks_over and self.peaks_per_year,
            "station.not_for_peaks": self.wants_peaks and of_maxima,
            "station.needs_peaks": self.separation_days and not self.wants_peaks,
        }
        for code, faulty in faults.items():
            if faulty:
                raise InputError(code)


def numbers(option: str, items: Sequence[str]) -> tuple[float, ...]:
    """The numbers of an option that lists several."""
    for text in items:
        if not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)", text):
            raise InputError("station.not_a_number", option=option, text=text)
    return tuple(map(float, items))


def spans(option: str, items: Sequence[str]) -> tuple[YearSpan, ...]:
    """The first and last year of each of 1986, 1971-2001, 1971- and -2001."""
    found = []
    for text in items:
        match = re.fullmatch(r"(\d{4})?(?: *([-–]) *(\d{4})?)?", text)
        if match and (match[1] or match[3]):
            first = int(match[1] or 0)
            found.append((first, int(match[3] or 9999) if match[2] else first))
        if not match or not (match[1] or match[3]) or found[-1][0] > found[-1][1]:
            raise InputError("station.not_a_span", option=option, text=text)
    return tuple(found)
