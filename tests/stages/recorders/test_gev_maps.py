"""A GEV for each short duration, on the planted network."""

import itertools
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from tests.stages.recorders.planted import (
    CONFIG,
    assert_in_order,
    cells_lonlat,
    daily_stages,
    raster,
    true_mm,
)

from isohyet.config.load import make_config
from isohyet.core.workers import in_turn
from isohyet.mapping.subdaily.choice import chosen_model, dit_model
from isohyet.mapping.validation import assemble, hold_out_durations
from isohyet.region.model import Region
from isohyet.stages import validate
from isohyet.stages.context import Context
from isohyet.stages.durations import daily_map


def test_the_gev_is_the_default_and_recovers_the_planted_depths(run):
    context = run(durations_min=(durations_min := [15, 20, 60, 360, 720, 1439, 1440]))
    assert set(context.table("recorders")["model"]) == {"gev"}
    assert context.table("recorders")["A"].notna().all() and len(context.table("recorder_fits"))
    lon, lat = cells_lonlat(context)
    for minutes, years in itertools.product((15, 60, 360), (2, 10)):
        truth = true_mm(lon, lat, minutes, norm.isf(1 / years))
        depth, lower, upper = (
            raster(context, f"{minutes}min", years, part) for part in (None, "lower", "upper")
        )
        assert np.sqrt(np.mean(np.log(depth / truth) ** 2)) < 0.08
        assert np.mean((lower < truth) & (truth < upper)) > 0.85
    assert_in_order(context, durations_min)
    assert raster(context, "1439min", 10) == pytest.approx(1.13 * raster(context, "1d", 10), 1e-3)


@pytest.mark.parametrize("source", [{}, {"recorders": [], "ratios": "temez"}])
def test_a_depth_does_not_depend_on_which_other_durations_are_mapped(run, source):
    alone = raster(run(durations_min=[100], **source), "100min", 10, "upper")
    among = raster(run(durations_min=[15, 99, 100, 101, 900], **source), "100min", 10, "upper")
    assert (alone == among).all()


@pytest.mark.parametrize("kept", [["G0"], ["G0", "G1", "G2"]])
def test_the_gev_serves_with_very_few_recorders(run, home, kept):
    table = pd.read_csv(home / "recorders.csv")
    context = run(table[table["station_id"].isin(kept)].to_csv(index=False))
    assert_in_order(context, [30, 60, 360, 720])
    lon, lat = cells_lonlat(context)
    truth = true_mm(lon, lat, 60, 0)
    lower, upper = (raster(context, "60min", 2, part) for part in ("lower", "upper"))
    assert np.mean((lower < truth) & (truth < upper)) > 0.7


@pytest.mark.parametrize("model", [{"model": "gev"}, {"model": "dit", "exponent": "fit"}])
def test_a_held_out_recorder_and_its_gauge_teach_the_model_nothing(home, tmp_path, model):
    def held_out_mm(name, factor):
        settings = tomllib.loads(CONFIG)
        settings["storms"] |= model
        for section, key in (("gauges", "records"), ("storms", "recorders")):
            table = pd.read_csv(home / settings[section][key])
            table.loc[table["station_id"] == "G0", "depth_mm"] *= factor
            table.to_csv(path := tmp_path / f"{name}-{key}.csv", index=False)
            settings[section][key] = str(path)
        daily_stages(config := make_config(settings, home), tmp_path / name)
        validate.run(context := Context(config, tmp_path / name))
        tested = context.table("holdout_by_duration")
        assert list(tested["duration"].unique()) == ["30min", "60min", "360min"]
        assert set(tested["gauge_years"]) == {20 * 40}
        recorders, region = context.load("recorders", list), context.load("region", Region)
        fitted = chosen_model(dit_model(daily_map(context), recorders, region))
        folds = hold_out_durations(fitted, context.load("folds", dict)["gauge"], in_turn)
        row = [recorder.station.station_id for recorder in recorders].index("G0")
        return assemble([fold["60min"] for fold in folds])[0], row

    (plain_mm, row), (raised_mm, _) = held_out_mm("plain", 1), held_out_mm("raised", 1.2)
    assert raised_mm[row] == pytest.approx(plain_mm[row], rel=1e-9)
    assert raised_mm != pytest.approx(plain_mm, rel=1e-3)  # the other fold does learn from it


@pytest.mark.parametrize("distribution", ["gev", "gumbel"])
def test_the_gev_keeps_its_order_at_extreme_return_periods(home, tmp_path, distribution):
    periods, settings = [1.05, 2, 100, 10000], tomllib.loads(CONFIG)
    settings["frequency"] = {"return_periods": periods, "distribution": distribution}
    settings["storms"]["durations_min"] = durations_min = [15, 60, 360, 720, 1440]
    daily_stages(config := make_config(settings, home), tmp_path / "study")
    assert_in_order(Context(config, tmp_path / "study"), durations_min, periods)


def test_the_gev_has_no_maps_of_dit(run):
    assert all(layer.kind != "parameter" for layer in run().layers)
