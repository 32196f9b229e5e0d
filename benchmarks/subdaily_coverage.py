"""How often the GEV's 90 % intervals hold the true short depths of simulated regions.

Run as ``python -m benchmarks.subdaily_coverage [REGIONS]``. Each region draws its own slopes,
spreads and skewness, so none has the values that the model expects before it sees a recorder.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from benchmarks.networks import print_header, print_row
from isohyet.apps.demo.simulation import random_surface, record_spans
from isohyet.config.load import make_config
from isohyet.core.arrays import FloatArray
from isohyet.core.durations import Duration
from isohyet.core.units import DAY_MIN
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import analyse_gauges
from isohyet.mapping.choice import recipe_for
from isohyet.mapping.daily_map import fit_daily_map
from isohyet.mapping.dit.recorders import Recorder
from isohyet.mapping.subdaily.gev import GevModel
from isohyet.readers.series import Station
from isohyet.stats.frequency.distributions import Gev
from isohyet.stats.idf.dit import Maxima
from isohyet.stats.spatial.fields import Sites
from isohyet.stats.spatial.shared_storms import StormCorrelation

RECORDED_MIN = np.array([5.0, 15, 60, 180, 360, 720, DAY_MIN])
SHOWN_MIN, PERIODS = (5, 60, 360), (2, 10, 100)
_GAUGES, _UNGAUGED, _YEARS, _SIDE_M = 100, 100, 50, 400e3


def climates(generator: np.random.Generator, points_m: FloatArray) -> Gev:
    """The true distribution of each recorded duration at each point."""
    wetness, share, spread, daily_spread, skew = (
        random_surface(generator, sd, range_m).at(points_m)
        for sd, range_m in [
            (0.2, 120e3),
            (generator.uniform(0.05, 0.2), generator.uniform(40e3, 200e3)),
            (generator.uniform(0.03, 0.15), 100e3),
            (0.08, 150e3),
            (0.025, 200e3),
        ]
    )
    shortness = (np.log(DAY_MIN / RECORDED_MIN) / np.log(DAY_MIN / 5))[:, None]
    slope, wider, skewer = generator.uniform((0, -0.1, -0.08), (0.7, 0.4, 0.1))
    log_mean = wetness * (1 - (1 - slope) * shortness) + share * np.sqrt(shortness)
    mean_mm = 70 * np.exp(log_mean - 1.2 * shortness - 0.9 * shortness**2)
    l_cv = 0.18 * np.exp(daily_spread + (wider + spread) * shortness)
    return Gev.from_lmoments(mean_mm, mean_mm * l_cv, 0.19 + skew + skewer * shortness)


def simulate(generator: np.random.Generator, points_m: FloatArray, truth: Gev) -> FloatArray:
    """Maxima (durations × gauges × years) that share storms across gauges and durations."""
    in_space = StormCorrelation(0.8, 30e3, 0.7).at(cdist(points_m, points_m))
    np.fill_diagonal(in_space, 1)
    in_duration = np.exp(-np.abs(np.log(RECORDED_MIN[:, None] / RECORDED_MIN)) / 4)
    draws = generator.normal(size=(len(RECORDED_MIN), _GAUGES, _YEARS))
    scores = np.tensordot(np.linalg.cholesky(in_duration), np.linalg.cholesky(in_space) @ draws, 1)
    return np.maximum(truth[:, :, None].quantile(ndtr(scores)), 0.1)


def trial(recorders: int, seed: int) -> FloatArray:
    """Coverage, and true exceedances over those promised: each by duration and return period."""
    generator = np.random.default_rng(seed)
    points_m = generator.uniform(0, _SIDE_M, (_GAUGES + _UNGAUGED, 2))
    truth, gauges_m = climates(generator, points_m), points_m[:_GAUGES]
    maxima_mm = simulate(generator, gauges_m, truth[:, :_GAUGES])
    daily_years, short_years = (
        record_spans(generator, generator.integers(*lengths, _GAUGES), _YEARS)
        for lengths in ((20, 50), (10, 30))
    )
    stations = pd.DataFrame(gauges_m, columns=["easting_m", "northing_m"]).assign(
        station_id=np.arange(_GAUGES).astype(str), dem_m=np.nan, elevation_m=np.nan
    )
    network = Network(stations, np.arange(_YEARS), np.where(daily_years, maxima_mm[-1], np.nan))
    gauges = {"records": "simulated", "day": "sliding"}
    config = make_config({"gauges": gauges, "frequency": {"return_periods": PERIODS}}, Path())
    daily = fit_daily_map(recipe_for(network, analyse_gauges(network.maxima_mm, config), config))
    own = [
        Recorder(
            Station(str(row)),
            "maxima",
            gauges_m[row],
            maxima=Maxima(RECORDED_MIN, maxima_mm[:, row, short_years[row]]),
            water_years=tuple(np.flatnonzero(short_years[row])),
        )
        for row in range(recorders)
    ]
    durations = tuple(map(Duration.of_minutes, SHOWN_MIN))
    sites, available = Sites(gauges_m[:recorders]), np.ones(recorders, dtype=bool)
    model = GevModel(daily, durations, sites, {}, available, own)
    at = daily.at(Sites(points_m[_GAUGES:]))
    kriged = {f.name: model.predict(f, model.candidates(f)[0].model, at) for f in model.fields()}
    found = np.empty((2, len(SHOWN_MIN), len(PERIODS)))
    for j, (duration, row) in enumerate(model.rain(kriged, at).items()):
        climate = truth[int(np.searchsorted(RECORDED_MIN, duration.minutes)), _GAUGES:]
        for k, (years, mapped) in enumerate(zip(PERIODS, row, strict=True)):
            true_mm = climate.quantile(1 - 1 / years)
            covered = (mapped.lower_mm <= true_mm) & (true_mm <= mapped.upper_mm)
            found[:, j, k] = covered.mean(), years * (1 - climate.cdf(mapped.depth_mm)).mean()
    return found


def main(regions: int) -> None:
    print(f"{regions} regions a row. Each cell: coverage (true exceedances over promised).")
    print_header("Recorders", "Minutes", *(f"T = {years}" for years in PERIODS))
    for recorders in (3, 15, 60):
        covered, ratios = np.mean([trial(recorders, seed) for seed in range(regions)], axis=0)
        for minutes, *pairs in zip(SHOWN_MIN, covered, ratios, strict=True):
            cells = (f"{100 * c:.0f} % ({r:.2f})" for c, r in zip(*pairs, strict=True))
            print_row(recorders, minutes, *cells)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60)
