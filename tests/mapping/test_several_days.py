"""Several days through the whole pipeline. Expected values are planted climates."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from tests.mapping.test_validation import CONFIG, network_of
from tests.small_region import SOUTH, WEST, cells, climate, small_region, table, wetter_northward

import isohyet
from isohyet import Duration
from isohyet.config.frequency import FrequencySettings
from isohyet.core.workers import in_turn
from isohyet.mapping.at_site import analyse_gauges
from isohyet.mapping.choice import recipe_for
from isohyet.mapping.daily_map import fit_daily_map
from isohyet.mapping.several_days import several_days
from isohyet.mapping.validation import hold_out, hold_out_durations

SHORT_MIN = (5, 15, 60, 180, 360, 720)


def planted_ratio(days, lon):
    """Rain lasts longer in the east: ten days hold 1.8 times one in the west, and 2.8 there."""
    return days ** (0.25 + 0.1 * (lon - WEST))


def write_study(folder, ratio=planted_ratio, days=(2, 3, 10), **settings):
    region = small_region()
    config = region.write(folder, **{"frequency__durations_days": days} | settings)
    daily = pd.read_csv(folder / "maxima.csv")
    lon = region.lon[daily["station_id"].str[1:].astype(int)]
    shares = {1440 * n: ratio(n, lon) for n in (1, 2, 3, 10)}
    pd.concat(
        daily.assign(duration_min=minutes, depth_mm=(daily["depth_mm"] * share).round(1))
        for minutes, share in shares.items()
    ).to_csv(folder / "maxima.csv", index=False)
    recorders = daily[daily["station_id"] < "G012"]
    noise = np.random.default_rng(2).uniform(0.28, 0.4, len(recorders))
    pd.concat(
        recorders.assign(
            duration_min=minutes,
            depth_mm=(1.13 * recorders["depth_mm"] * (minutes / 1440) ** noise).round(1),
        )
        for minutes in SHORT_MIN
    ).to_csv(folder / "recorders.csv", index=False)
    return config


@pytest.fixture(scope="module", params=["lmoments", "catalini"])
def study(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    config = write_study(
        folder,
        method=request.param,
        frequency__return_periods=[2, 10, 100],
        validation__schemes=["gauge"],
        validation__folds=2,
        storms__recorders="recorders.csv",
        storms__durations_min=[5, 15, 60, 360],
        outputs__formats=["netcdf"],
    )
    return isohyet.run(config, folder / "out", jobs=1)


@pytest.mark.parametrize("days", [2, 3, 10])
def test_the_planted_ratios_are_mapped(study, days):
    lon, lat, depth_mm = cells(study.folder, f"rain_{days}d_T10")
    ratio = depth_mm / cells(study.folder, "rain_1d_T10")[2]
    assert_allclose(ratio, planted_ratio(days, lon), rtol=0.03)
    true_mm = planted_ratio(days, lon) * climate(wetter_northward(lon, lat)).quantile(0.9)
    assert np.median(depth_mm / true_mm) == pytest.approx(1, abs=0.05)
    pmp_ratio = cells(study.folder, f"pmp_{days}d")[2] / cells(study.folder, "pmp_1d")[2]
    assert_allclose(pmp_ratio, planted_ratio(days, lon), rtol=0.03)


def test_depths_keep_their_order_from_five_minutes_to_ten_days(study):
    generator = np.random.default_rng(0)
    drawn = np.exp(generator.uniform(np.log(5), np.log(14400), 40)).round()
    sliding = sorted(
        {Duration.of_minutes(m) for m in (*drawn, *range(1440, 14401, 1440), 5, 1439, 1441)}
    )
    whole_days = [Duration(f"{n}d") for n in range(1, 11)]
    with_their_hours = sorted([*whole_days, *(days.sliding for days in whole_days)])
    periods = sorted([2, 100, *generator.uniform(2, 100, 3)])
    for lon, lat in generator.uniform([WEST + 0.5, SOUTH + 0.5], [WEST + 1.5, SOUTH + 1.5], (4, 2)):
        site = study.point(lon, lat)
        for durations in (sliding, whole_days, with_their_hours):
            found = [[site.depths.depth(t, d) for t in periods] for d in durations]
            mm = np.array([[(d.lower_mm, d.depth_mm, d.upper_mm) for d in row] for row in found])
            assert all((np.diff(mm, axis=axis) >= 0).all() for axis in range(3))
            if durations is not with_their_hours:
                rates = mm / np.array([d.minutes for d in durations])[:, None, None]
                assert (np.diff(rates, axis=0) <= 1e-9).all()
        before, after = (site.depths.depth(10, f"{m}min").depth_mm for m in (1439, 1441))
        assert after / before < 1.002  # no step where recorders meet daily gauges
        pmp = sorted((p for p in site.pmp if "envelope" not in p.layer), key=lambda p: p.duration)
        assert (np.diff([p.depth_mm for p in pmp]) > 0).all()
        assert all(p.depth_mm > site.depths.depth(100, p.duration).depth_mm for p in pmp)


def test_hours_exceed_days_by_a_factor_that_falls_with_their_number(study):
    depths = study.point(-63, -31).depths
    for days in (1, 3, 4, 10):
        hours, counted = (depths.depth(10, d).depth_mm for d in (f"{24 * days}h", f"{days}d"))
        weiss = days / (days - 1 / 8)  # Weiss (1964), whose 1.143 for one day is scaled to 1.13
        assert hours / counted == pytest.approx(1 + (weiss - 1) * 0.13 * 7)


def test_every_duration_is_tested_and_released_tables_keep_their_one_day_rows(study):
    assert len(study.table("holdout")) == 3 and "duration" not in study.table("quantiles")
    tested = study.table("holdout_by_duration").set_index(["duration", "return_period"])
    assert {"5min", "60min", "2d", "3d", "10d"} <= set(tested.index.levels[0])
    assert tested.loc[("10d", 2), "ratio"] == pytest.approx(1, abs=0.15)
    for name in ("tests", "fits", "quantiles", "pmp"):
        assert set(study.table(f"{name}_by_duration")["duration"]) == {"2d", "3d", "10d"}
    assert {"rain_3d", "pmp_3d_upper", "pmp_72h"} <= set(study.to_xarray())


def test_the_query_and_python_give_one_idf_equation(study, cli):
    answer = json.loads(cli("query", study.folder, "--lon", -63, "--lat", -31, "--json").out)
    depths = study.point(-63, -31).depths
    equation = depths.idf_equation()
    assert answer["idf"]["equation"] == str(equation)
    assert str(equation) in cli("query", study.folder, "--lon", -63, "--lat", -31).out
    misses = [
        100 * abs(equation.intensity_mm_h(curve["return_period"], minutes) / mm_h - 1)
        for curve in answer["idf"]["curves"]
        for minutes, mm_h in zip(curve["duration_min"], curve["intensity_mm_h"], strict=True)
        if minutes <= 1440
    ]
    assert max(misses) == pytest.approx(equation.max_error_percent, abs=0.6)


def test_sliding_maxima_are_not_raised_and_are_called_hours(tmp_path, cli):
    study = isohyet.run(write_study(tmp_path, gauges__day="sliding"), tmp_path / "out", jobs=1)
    depths = study.point(-63, -31).depths
    for days, hours in (("1d", "24h"), ("3d", "72h")):
        assert depths.depth(100, days).depth_mm == depths.depth(100, hours).depth_mm
        assert_array_equal(*(cells(study.folder, f"pmp_{name}")[2] for name in (days, hours)))
    assert_array_equal(*table(study.folder, "pmp")[["pmp_1d_mm", "pmp_24h_mm"]].to_numpy().T)
    text = cli("query", study.folder, "--lon", -63, "--lat", -31).out
    assert "any 72 hours" in text
    said = (study.folder / "manifest.json").read_text(encoding="utf-8")
    assert "depth in 24 h" in said
    assert "in 1 day" not in said
    assert "observation day" not in text + " ".join(layer.description for layer in study.layers)


def test_a_ratio_that_is_the_same_everywhere_needs_no_kriging(tmp_path):
    config = write_study(tmp_path, ratio=lambda days, lon: days**0.4, days=[3])
    folder = isohyet.run(config, tmp_path / "out", jobs=1).folder
    assert_allclose(
        cells(folder, "rain_3d_T100")[2], 3**0.4 * cells(folder, "rain_1d_T100")[2], 2e-3
    )


def test_a_duration_that_no_gauge_recorded_is_refused(tmp_path):
    with pytest.raises(isohyet.InputError, match="take 5 out of frequency"):
        isohyet.run(write_study(tmp_path, days=[3, 5]), tmp_path / "out", jobs=1)


def test_held_out_records_cannot_change_their_own_prediction():
    region, folds, three = small_region(), np.arange(50) % 2, Duration("3d")
    config = CONFIG.model_copy(update={"frequency": FrequencySettings(durations_days=3)})
    longer_mm = region.maxima_mm * np.random.default_rng(0).uniform(1.1, 1.9, (50, 40))
    mapped = []
    for spoilt in (1, 1.5):
        other_mm = {three: longer_mm * np.where(folds == 0, spoilt, 1)[:, None]}
        network = replace(network_of(region), other_maxima_mm=other_mm)
        at_site = analyse_gauges(network.maxima_mm, config)
        model = several_days(fit_daily_map(recipe_for(network, at_site, config)))
        daily = list(hold_out(network, at_site, config, folds, in_turn))
        mapped.append([fold[three].mapped_mm for fold in hold_out_durations(model, daily, in_turn)])
    assert_array_equal(mapped[0][0], mapped[1][0])
    assert (mapped[1][1] > 1.3 * mapped[0][1]).all()
