"""A rain gauge's largest day and rain days, month by month (Catalini 2018, tables 2.2 and 2.3)."""

from dataclasses import dataclass

import numpy as np

from isohyet.apps.station.request import StationRequest
from isohyet.apps.station.sample import chosen_years
from isohyet.apps.station.series import AnnualSeries
from isohyet.core.calendar import first_day
from isohyet.stats.streamflow import regime

_WHOLE_MONTH = 31  # days that may be missing: every month is listed


@dataclass(frozen=True)
class RainMonth:
    """Of the days that have a value. A rain day has any rain at all."""

    water_year: int
    month: int
    largest_mm: float
    rain_days: int | None
    missing_days: int


def rain_months(series: AnnualSeries, request: StationRequest) -> list[RainMonth]:
    """Twelve for each water year that has a value; none unless the series is of daily rain."""
    if (days := series.days) is None or series.variable != "rain":
        return []
    own, _, largest_mm, _ = regime.monthly_means(days.numbers, days.values, _WHOLE_MONTH)
    years, months = regime.water_years(int(own[0]), int(own[-1]), days.year_start)
    wanted = np.isin(years, days.years) & chosen_years(years, request)
    years, months = np.repeat(years[wanted], 12), months[wanted].ravel()
    edges = first_day(np.array([months, months + 1]))
    known, wet = (
        np.diff(np.searchsorted(numbers, edges), axis=0)[0].tolist()
        for numbers in (days.numbers, days.numbers[days.values > 0])
    )
    largest_mm, lengths = regime.lookup(own, largest_mm, months), edges[1] - edges[0]
    return [
        RainMonth(
            int(years[at]),
            int(months[at] % 12 + 1),
            largest_mm[at],
            wet[at] if known[at] else None,
            int(lengths[at] - known[at]),
        )
        for at in range(len(months))
    ]
