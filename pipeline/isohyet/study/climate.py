"""A warmer climate, counted from the years of a study's own records."""

from dataclasses import dataclass
from typing import get_type_hints

import numpy as np

from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.stats.design import warming as published
from isohyet.stats.design.warming import Spread
from isohyet.stats.design.warming_trend import ObservedRate, observed_rate
from isohyet.study.folder import StudyFiles

RATE_TABLE = "warming_rate"


@dataclass(frozen=True)
class Climate:
    """All that an adjusted depth assumes. Get one from ``Study.climate``.

    Parameters
    ----------
    warming_c, baseline_c
        Global warming above 1850–1900: that of the design, and the mean of the study's gauge-years.
    rate, rate_range
        ``"ipcc"``, ``"arr"`` or the user's per cent per °C, and the range of the user's.
    observed
        The rate in the region's own records. It is a check, and is never applied.

    Examples
    --------
    >>> isohyet.open_study("outputs/demo").climate(scenario="ssp2-4.5", year=2070).warming_c
    2.4
    """

    warming_c: float
    warming_range_c: tuple[float, float]
    baseline_c: float
    scenario: str | None
    year: int | None
    rate: str | float
    rate_range: tuple[float, float] | None
    observed: ObservedRate | None

    def rate_percent(self, duration: str = ONE_DAY) -> Spread:
        """The rate for a duration and the ends of its range, in per cent per °C."""
        if isinstance(self.rate, str):
            return published.rate_at(published.RATES[self.rate], Duration(duration).minutes)
        return Spread(self.rate, *(self.rate_range or (self.rate, self.rate)))

    def factors(self, duration: str = ONE_DAY) -> Spread:
        """What a depth, its lower limit and its upper limit are multiplied by."""
        warming_c = Spread(self.warming_c, *self.warming_range_c)
        return published.climate_factor(self.rate_percent(duration), warming_c, self.baseline_c)

    @property
    def assumption(self) -> Message:
        """The warming, the baseline and the rate, in words."""
        warming = message("climate.by_degrees", warming=self.warming_c)
        if self.scenario is not None:
            low, high = self.warming_range_c
            facts = {"scenario": self.scenario.upper(), "year": self.year, "low": low, "high": high}
            warming = message("climate.by_scenario", warming=self.warming_c, **facts)
        rate = self.rate_source
        return message("climate.assumes", warming=warming, baseline=self.baseline_c, rate=rate)

    @property
    def rate_source(self) -> Message:
        """The rate and its range, in words."""
        name = self.rate if isinstance(self.rate, str) else "own" if self.rate_range else "alone"
        return message(f"climate.rate_{name}", **self.rate_percent()._asdict())

    @property
    def check(self) -> Message:
        """The region's own rate, in words."""
        if self.observed is None:
            return message("climate.no_observed_rate")
        return message("climate.observed_rate", **vars(self.observed))

    def cautions(self, shortest: Duration) -> list[Message]:
        """Where the published figures are stretched, for depths down to this duration."""
        found = []
        if self.rate == "ipcc" and shortest.minutes < DAY_MIN:
            found.append(message("climate.daily_rate"))
        if (self.year or 0) > published.SCENARIO_YEARS[-1]:
            found.append(message("climate.last_period", year=published.SCENARIO_YEARS[-1]))
        return found


def study_climate(
    files: StudyFiles,
    warming: float | None = None,
    scenario: str | None = None,
    year: int | None = None,
    rate: str | float | None = None,
    rate_range: tuple[float, float] | None = None,
) -> Climate:
    """The climate of some degrees of warming, or of a scenario in a year."""
    if (warming is None) == (scenario is None) or (scenario is None) != (year is None):
        raise InputError("climate.say_which")
    baseline_c, observed = (_stored if RATE_TABLE in files.table_names else records_climate)(files)
    if scenario is not None and year is not None:
        scenario = _scenario(scenario, year)
        best_c, low_c, high_c = (round(c, 3) for c in published.projected_warming_c(scenario, year))
    elif warming is not None and baseline_c <= warming <= published.MOST_WARMING_C:
        best_c = low_c = high_c = warming
    else:
        facts = {"baseline": baseline_c, "most": published.MOST_WARMING_C}
        raise InputError("climate.not_a_warming", warming=warming, **facts)
    if rate is None:
        rate, rate_range = files.settings.climate_rate, rate_range or files.settings.rate_range
    rate = _rate(rate, rate_range)
    return Climate(best_c, (low_c, high_c), baseline_c, scenario, year, rate, rate_range, observed)


def records_climate(files: StudyFiles) -> tuple[float, ObservedRate | None]:
    """The baseline in °C and the observed rate, from the maxima of the gauges that were used."""
    used = files.used_ids
    with files.rows("annual_maxima") as rows:
        rows = [row for row in rows if row["station_id"] in used]
        years = np.array([int(row["year"]) for row in rows])
        depth_mm = np.array([float(row["depth_mm"]) for row in rows])
        gauge = np.unique([row["station_id"] for row in rows], return_inverse=True)[1]
        if not rows:
            raise ValueError(used)
    baseline_c = round(float(published.observed_warming_c(years).mean()), 2)
    return baseline_c, observed_rate(gauge, years, depth_mm)


def _stored(files: StudyFiles) -> tuple[float, ObservedRate | None]:
    with files.rows(RATE_TABLE) as (row,):
        baseline_c = float(row.pop("baseline_c"))
        types = get_type_hints(ObservedRate).items()
        return baseline_c, ObservedRate(*(kind(row[name]) for name, kind in types)) if row else None


def _scenario(text: str, year: int) -> str:
    """SSP2-4.5 and ssp245 are the same."""
    by_digits = {"".join(filter(str.isalnum, name)): name for name in published.SCENARIOS_C}
    if (name := by_digits.get("".join(filter(str.isalnum, text.lower())))) is None:
        raise InputError("climate.no_scenario", name=text, names=", ".join(published.SCENARIOS_C))
    if not published.FIRST_YEAR <= year <= published.LAST_YEAR:
        facts = {"first": published.FIRST_YEAR, "last": published.LAST_YEAR}
        raise InputError("climate.no_year", year=year, **facts)
    return name


def _rate(given: str | float, ends: tuple[float, ...] | None) -> str | float:
    least, most = published.LEAST_RATE, published.MOST_RATE
    if (name := str(given).strip().lower()) in published.RATES:
        if ends:
            raise InputError("climate.not_a_range")
        return name
    try:
        rate = float(name.removesuffix("%").replace(",", "."))
    except ValueError:
        rate = np.nan
    if not least <= rate <= most:
        raise InputError("climate.not_a_rate", rate=str(given), least=least, most=most)
    if ends and not (len(ends) == 2 and least <= ends[0] <= rate <= ends[1] <= most):
        raise InputError("climate.not_a_range")
    return rate
