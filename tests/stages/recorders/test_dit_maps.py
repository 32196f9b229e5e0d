"""The DIT model's maps, on the planted network."""

import io
import itertools
import json
import tomllib

import numpy as np
import pandas as pd
import pytest
import shapely
from benchmarks import kostra
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from tests.stages.recorders.planted import (
    CONFIG,
    PARAMETERS,
    cells_lonlat,
    daily_stages,
    keys,
    raster,
    true_mm,
)

import isohyet
from isohyet.config.load import make_config
from isohyet.core.messages import message
from isohyet.mapping.dit.depths import dit_depths
from isohyet.mapping.estimates import from_logs, in_rising_order
from isohyet.stages.context import Context
from isohyet.stats.idf.ratios import Ratios


def test_dit_recovers_the_planted_depths_within_its_limits(run):
    context = run(model="dit")
    lon, lat = cells_lonlat(context)
    for minutes, years in itertools.product((30, 60, 360), (2, 10)):
        truth = true_mm(lon, lat, minutes, norm.isf(1 / years))
        depth, lower, upper, sd = (
            raster(context, f"{minutes}min", years, part) for part in (None, "lower", "upper", "sd")
        )
        assert np.sqrt(np.mean(np.log(depth / truth) ** 2)) < 0.08
        assert np.mean((lower < truth) & (truth < upper)) > 0.85
        # The recorders' errors come on top of the one-day map's.
        assert (
            sd / depth > raster(context, "1d", years, "sd") / raster(context, "1d", years)
        ).all()
    scores = context.table("recorder_validation").query("chosen")
    assert set(scores["transposition"]) == {"kriging"}
    assert scores["bias_percent"].abs().max() < 3
    assert context.warnings == [message("query.wide_duration_gap", shorter=60, longer=360)]


def test_the_query_gives_the_whole_table_and_a_storm(home, cli, tmp_path):
    assert cli("run", home / "study.toml", "--out", tmp_path, "--jobs", 1).status == 0
    where = ("query", tmp_path, "--lon", -63.5, "--lat", -31)
    rain = json.loads(cli(*where, "--json").out)["rain"]
    durations = ("30min", "60min", "360min", "720min", "1d")
    assert [(r["duration"], r["return_period"]) for r in rain] == [
        *itertools.product(durations, (2, 10))
    ]
    table = isohyet.open_study(tmp_path).point(-63.5, -31).depths
    day_mm = table.depth(10, "24h").depth_mm
    assert table.depth(10, "1439min").depth_mm == pytest.approx(day_mm, rel=0.001)
    storm = cli(*where, "--storm", "--durations", "24h", "--return-periods", 10)
    blocks_mm = pd.read_csv(io.StringIO(storm.out))["depth_mm"]
    assert len(blocks_mm) == 48 and blocks_mm.min() > 0
    assert blocks_mm.sum() == pytest.approx(day_mm, abs=0.3)


def test_zones_take_one_recorders_ratio_and_few_recorders_their_mean(run):
    # Planted: C − μ − B·(ln 60)^(5/3) at each of the two.
    west, east = np.exp(np.array([0.8, 1.1]) - 0.15 * np.log(60) ** (5 / 3))
    zoned = run(PARAMETERS, transposition="zones")
    lon, _ = cells_lonlat(zoned)
    share = raster(zoned, "60min", 2) / raster(zoned, "1d", 2)
    assert share[lon < -63.6] == pytest.approx(west, rel=1e-4)
    assert share[lon > -63.4] == pytest.approx(east, rel=1e-4)
    assert "storms.few_recorders" not in keys(zoned)

    mean = run(PARAMETERS)
    share = raster(mean, "60min", 2) / raster(mean, "1d", 2)
    assert share == pytest.approx(np.sqrt(west * east), rel=1e-4)
    assert "storms.few_recorders" in keys(mean)
    gaps = mean.table("recorder_zones").query("duration_min == 60").iloc[0]
    expected = 100 * (1 - np.exp([0.15, -0.15]))
    assert gaps[["min_percent", "max_percent"]].tolist() == pytest.approx(expected)


def test_a_drawn_zone_is_served_by_its_own_recorder(run, tmp_path):
    zone = shapely.box(-66, -33, -62.6, -29)
    (tmp_path / "zones.geojson").write_text(shapely.to_geojson(zone))
    context = run(PARAMETERS, transposition="zones", zones=str(tmp_path / "zones.geojson"))
    share = raster(context, "60min", 2) / raster(context, "1d", 2)
    lon, _ = cells_lonlat(context)
    assert share[lon < -62.65] == pytest.approx(share.min(), rel=1e-4)
    assert share[lon > -62.55] == pytest.approx(share.min() * np.exp(0.3), rel=1e-4)
    assert "storms.no_zone" in keys(context)


def test_one_recorder_without_daily_statistics_keeps_its_depth_but_not_above_a_days(run):
    context = run(
        "name,lon,lat,A,B,C\nonly,-63.5,-31,0.3,0.11,5.0\n", durations_min=[60, 360, 1440]
    )
    lon, lat = cells_lonlat(context)
    at = np.hypot(lon + 63.5, lat + 31).argmin()
    own_mm = np.exp(5 - 0.11 * np.log(60) ** (5 / 3))
    assert raster(context, "60min", 2)[at] == pytest.approx(own_mm, rel=0.03)
    assert (raster(context, "360min", 2) <= raster(context, "24h", 2)).all()
    assert raster(context, "24h", 10) == pytest.approx(1.13 * raster(context, "1d", 10))
    assert {"storms.one_recorder", "storms.capped"} <= set(keys(context))


@given(st.integers(0, 1000), st.sampled_from([60, 360, 720]), st.floats(1, 3))
def test_depths_and_limits_keep_their_order_whatever_the_parameters(seed, join_min, exponent):
    random, periods = np.random.default_rng(seed), (1.5, 2, 10, 1000)
    settings = {"gauges": {"records": "x"}, "frequency": {"return_periods": periods}}
    config = make_config(
        settings | {"storms": {"recorders": "x", "join_min": join_min}}, kostra.DATA
    )
    daily = in_rising_order(
        [from_logs(random.normal(4, 0.3, 50), random.uniform(0, 0.1, 50)) for _ in periods]
    )
    values = random.uniform([[-2], [0.01], [-0.5]], [[0.3], [0.4], [0.5]], (3, 50))
    ratios = Ratios(values, random.uniform(0, 0.002, (3, 50)), np.eye(3), exponent)
    found = dit_depths(daily, ratios, [], (5, 30, 60, 360, 361, 720, 1439, 1440), config)
    table = np.array(
        [[(e.lower_mm, e.depth_mm, e.upper_mm) for e in row] for row in found.estimates.values()]
    )
    for axis in range(3):  # durations, return periods, limits
        assert (np.diff(table, axis=axis) >= -1e-9).all()
    assert table[-1, :, 1] == pytest.approx(np.array([1.13 * e.depth_mm for e in daily]))


def test_the_wuppers_ten_year_depths_are_within_10_percent_of_kostras(real_data, tmp_path):
    real_data("wupper")
    settings = tomllib.loads(kostra.CONFIG.read_text())
    settings["storms"]["durations_min"], settings["region"]["cell_km"] = [60, 180, 360], 3
    config = make_config(settings, kostra.CONFIG.parent)
    daily_stages(config, tmp_path / "study")
    context = Context(config, tmp_path / "study")
    official = pd.read_csv(
        real_data("wupper/kostra2010r_at_stations.csv"), dtype={"station_id": str}
    )
    official = official.merge(context.table("gauges")).query("return_period_years == 10")
    lon, lat = cells_lonlat(context)
    for minutes in (60, 180, 360):
        rows = official[official["duration_min"] == minutes]
        cells = [np.hypot(0.63 * (lon - r.lon), lat - r.lat).argmin() for r in rows.itertuples()]
        ratios = raster(context, f"{minutes}min", 10)[cells] / rows["depth_mm"]
        assert ratios.median() == pytest.approx(1, abs=0.1)
    assert (
        context.table("recorders").set_index("station_id").loc["85", "reason"].key
        == "storms.faulty"
    )


def test_short_depths_do_not_depend_on_which_other_return_periods_are_mapped(home, tmp_path):
    found = []
    for periods in ([10], [2, 10, 1000, 10000]):
        settings = tomllib.loads(CONFIG) | {"frequency": {"return_periods": periods}}
        config, folder = make_config(settings, home), tmp_path / str(len(periods))
        daily_stages(config, folder)
        found.append(raster(Context(config, folder), "60min", 10))
    assert found[1] == pytest.approx(found[0], rel=1e-5)


@pytest.mark.parametrize("asked", [{"model": "dit"}, {"transposition": "zones"}, {"join_min": 120}])
def test_any_setting_of_dit_asks_for_it(run, asked):
    assert set(run(**asked).table("recorders")["model"]) == {"dit"}


def test_dits_parameters_are_mapped_where_it_serves_and_give_a_site_its_equation(
    home, cli, tmp_path
):
    (home / "dit.toml").write_text(CONFIG + 'model = "dit"\n')
    study = isohyet.run(home / "dit.toml", tmp_path / "out")
    site = study.point(-63.5, -31)
    dit = site.dit
    planted = 0.3, 0.15, 4.2 - 0.8 + 0.15 * np.log(60) ** (5 / 3)  # see true_mm
    assert (dit.a, dit.b, dit.c) == pytest.approx(planted, rel=0.12)
    assert (dit.first_min, dit.max_error_percent) == (30, pytest.approx(0, abs=0.5))
    hour_mm = np.exp(dit.a * norm.ppf(0.9) - dit.b * np.log(60) ** dit.exponent + dit.c)
    assert hour_mm == pytest.approx(site.depths.depth(10, "60min").depth_mm, rel=0.005)
    assert f"ln i = {dit.a:.4f}" in cli("query", study.folder, "--lon", -63.5, "--lat", -31).out

    # The hour's share of the day was planted as a smooth rise eastward.
    assert study.table("recorder_moran").set_index("field").loc["level", "p_value"] < 0.05
    rasters = study.to_xarray()
    gaps = study.table("recorder_zones").query("duration_min == 60 and return_period == 10")
    percent = 100 * (1 - 1 / rasters["ratio_zones_60min_T10"])
    assert float(percent.max()) == pytest.approx(gaps["max_percent"].item(), abs=0.01)
    factor = rasters["pmp_24h_envelope"] / rasters["pmp_1d_envelope"]
    assert (float(factor.min()), float(factor.max())) == pytest.approx((1.13, 1.13))
    assert [pmp.layer for pmp in site.pmp if pmp.duration == "24h"] == ["pmp_24h"]
    assert (
        "Variogram" in (study.folder / "atlas.html").read_text("utf-8").split('id="recorders"')[1]
    )
