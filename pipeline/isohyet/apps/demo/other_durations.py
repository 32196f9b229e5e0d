"""Simulated maxima of other durations, each grown from its year's one-day maximum.

From one duration to the next, depth goes as duration^u, with u drawn between 0 and 1. So depths
rise and intensities fall in every year, as in real records.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from isohyet.core.arrays import FloatArray
from isohyet.core.units import DAY_MIN

_SEED = 2020
_INTERVAL_FACTOR = 1.13
_RECORDERS, _LEAST_RECORDER_YEARS = 60, 25
# The usual u on the way to each duration: near the thesis's recorders under a day, and near the
# gauges of the Pampas beyond it.
_SHORTER_MIN = {
    720: 0.13,
    360: 0.16,
    180: 0.2,
    120: 0.26,
    60: 0.32,
    30: 0.43,
    15: 0.54,
    10: 0.62,
    5: 0.7,
}
_LONGER_DAYS = {2: 0.3, 3: 0.2, 5: 0.2, 10: 0.27}
_YEAR_SD, _STEP_SD = 0.3, 0.4  # of logit(u): shared by a year's steps, and of each step alone
_STORM_EFFECT = 0.2  # on logit(u), of a day one standard deviation wetter than usual
_EASTWARD_EFFECT = 0.05  # of a degree of longitude: rain lasts longer in the humid east


def several_day_maxima(stations: pd.DataFrame, daily: pd.DataFrame) -> pd.DataFrame:
    """Every gauge's maxima of 2 to 10 observation days. A great day adds least from the others."""
    lengths_min = {days * DAY_MIN: usual for days, usual in _LONGER_DAYS.items()}
    shift = _eastward(stations, daily) - _STORM_EFFECT * _wetness(daily)
    return _cascade(np.random.default_rng(_SEED), daily, 1, lengths_min, shift)


def recorder_maxima(stations: pd.DataFrame, daily: pd.DataFrame) -> pd.DataFrame:
    """Maxima of 5 minutes to 12 hours at some long records. A great day is also a long storm."""
    generator, years = np.random.default_rng(_SEED + 1), daily.groupby("station_id").size()
    long = years.index[years >= _LEAST_RECORDER_YEARS]
    daily = daily[daily["station_id"].isin(generator.choice(long, _RECORDERS, replace=False))]
    shift = _eastward(stations, daily) + _STORM_EFFECT * _wetness(daily)
    return _cascade(generator, daily, _INTERVAL_FACTOR, _SHORTER_MIN, shift)


def _cascade(
    generator: np.random.Generator,
    daily: pd.DataFrame,
    factor: float,
    usual_u: dict[int, float],
    shift: FloatArray,
) -> pd.DataFrame:
    shift = shift + generator.normal(0, _YEAR_SD, len(daily))
    depth_mm, known_min, parts = factor * daily["depth_mm"].to_numpy(), DAY_MIN, []
    for length_min, usual in usual_u.items():
        u = expit(logit(usual) + shift + generator.normal(0, _STEP_SD, len(daily)))
        depth_mm, known_min = depth_mm * (length_min / known_min) ** u, length_min
        columns = {"duration_min": length_min, "depth_mm": depth_mm.round(1)}
        parts.append(daily[["station_id", "year"]].assign(**columns))
    return pd.concat(parts).sort_values(["station_id", "year", "duration_min"])


def _wetness(daily: pd.DataFrame) -> FloatArray:
    """Each log maximum's departure from its gauge's mean, in the network's standard deviations."""
    logs = pd.Series(np.log(daily["depth_mm"]))
    departures = logs - logs.groupby(daily["station_id"]).transform("mean")
    return np.asarray(departures / departures.std())


def _eastward(stations: pd.DataFrame, daily: pd.DataFrame) -> FloatArray:
    lon = daily["station_id"].map(stations.set_index("station_id")["lon"]).clip(-69, -55)
    return np.asarray(_EASTWARD_EFFECT * (lon - lon.median()))
