"""Settings and terrain under which a map could go wrong in silence. Truths are planted."""

import json

import numpy as np
import pandas as pd
import pytest
from tests.small_region import SOUTH, WEST, cells, climate, small_region, table, wetter_northward


def depths(study, name="rain_1d_T100"):
    return cells(study, name)[2]


@pytest.mark.parametrize(("summit_m", "status"), [(2000, "used"), (150, "excluded")])
def test_a_wet_gauge_stays_if_it_stands_on_a_summit(cli, tmp_path, summit_m, status):
    region = small_region(80)
    region.maxima_mm[0] *= 2
    config, listed = region.write(tmp_path), tmp_path / "stations.csv"
    pd.read_csv(listed).assign(elevation_m=[summit_m] + [100] * 79).to_csv(listed, index=False)
    outcome = cli("run", config, "--out", tmp_path / "out", "--until", "screen")
    assert table(tmp_path / "out", "gauges")["status"][0] == status
    assert ("G000. If one is correct" in outcome.err) == (status == "excluded")


def test_ridges_and_valleys_are_spatial_structure(mapped):
    region = small_region(200, mean_mm=lambda lon, lat: 80 + 30 * np.sin(7.5 * (lon - WEST)))
    study, warnings = mapped(region, until="screen")
    assert table(study, "moran")["moran_i"][0] > 0.4
    assert "no spatial structure" not in warnings


@pytest.mark.parametrize("setting", [{"kriging__radius_km": 40}, {"kriging__neighbours": 5}])
def test_few_neighbours_err_no_more_than_the_worst_gauge(mapped, setting):
    def worst(lat, depth_mm):
        return np.abs(np.log(depth_mm / climate(wetter_northward(0, lat)).quantile(0.99))).max()

    study, _ = mapped(region := small_region(), until="krige", variogram__trend_orders=1, **setting)
    own_mm = table(study, "quantiles").query("return_period == 100")["depth_mm"]
    assert worst(*cells(study, "rain_1d_T100")[1:]) < worst(region.lat, own_mm)


def test_the_pmp_keeps_the_outliers_that_the_depths_lose(mapped):
    region = small_region()
    region.maxima_mm[np.arange(10), np.arange(10)] = 290
    flagged, _ = mapped(region, "flagged", until="krige")
    removed, _ = mapped(region, "removed", until="publish", frequency__outliers="remove")
    assert np.median(depths(removed) / depths(flagged)) < 0.97
    assert depths(removed, "pmp_1d") == pytest.approx(depths(flagged, "pmp_1d"), rel=0.01)


def test_a_return_period_near_one_year_drops_no_arid_gauge(mapped):
    region = small_region(years=15)
    region.maxima_mm = np.random.default_rng(0).exponential(30, (50, 15)) + 1
    usual, _ = mapped(region, "usual", until="krige")
    more, _ = mapped(region, "more", frequency__return_periods=[1.01, 100])
    assert depths(more) == pytest.approx(depths(usual))


def test_a_trend_surface_takes_the_orders_that_are_given(mapped):
    surface = {"until": "variogram", "kriging__kind": "trend_surface"}
    for orders, given in [({0, 1, 2, 3}, {}), ({2, 3}, {"variogram__trend_orders": [2, 3]})]:
        study, _ = mapped(small_region(), **surface, **given)
        assert set(table(study, "variograms")["trend_order"]) == orders


def test_screening_that_leaves_no_gauge_gets_a_plain_message(cli, tmp_path):
    config = small_region().write(tmp_path, method="catalini", screening__sd_limit=0.001)
    outcome = cli("run", config, "--out", tmp_path / "out")
    assert (outcome.status, "gauges are left" in outcome.err) == (2, True)


def test_a_failed_test_and_a_raised_pmp_reach_the_query(cli, mapped):
    study, warnings = mapped(
        small_region(years=60),
        until="publish",
        language="es",
        frequency__distribution="normal",
        frequency__return_periods=[100, 1000],
        pmp__factor=2,
        validation__schemes="gauge",
    )
    assert "son demasiado bajas" in warnings
    answer = json.loads(cli("query", study, "--lon", WEST + 1, "--lat", SOUTH + 1, "--json").out)
    for said in ("they are too low", "beyond 100 years", "was raised to it"):
        assert said in " ".join(answer["warnings"])
