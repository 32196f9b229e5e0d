"""Which recorders a run reads, keeps and refuses, on the planted network."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from tests.stages.recorders.planted import CONFIG, PARAMETERS, keys

from isohyet.config.load import make_config
from isohyet.core.errors import InputError
from isohyet.stages import ingest
from isohyet.stages.context import Context
from isohyet.study.storm import region_patterns, storm_shape


def test_a_recorder_unlike_the_daily_gauges_goes_unless_it_is_kept(home, run):
    table = pd.read_csv(home / "recorders.csv").query("duration_min == 360")
    days = table.assign(duration_min=1440, depth_mm=4 * table["depth_mm"]).query(
        "station_id == 'G0'"
    )
    text = pd.concat([pd.read_csv(home / "recorders.csv"), days]).to_csv(index=False)
    for keep, code in (([], "storms.unlike_daily"), (["G0"], None)):
        reason = run(text, keep=keep).table("recorders").set_index("station_id").loc["G0", "reason"]
        assert getattr(reason, "key", None) == code


def test_every_unusable_recorder_is_listed_with_its_reason(run, home):
    table = pd.read_csv(home / "recorders.csv")
    table.loc[table["station_id"] == "G1", "depth_mm"] /= 25.4
    table = table.query("station_id != 'G2' or year < 1985").replace({"G3": "unknown"})
    table.loc[table["station_id"] == "G4", ["lon", "lat"]] = 63.5, -31
    table.loc[table["station_id"] == "G5", ["lon", "lat"]] = -68, -31
    context = run(table.to_csv(index=False), exclude="G6", exponent="fit")
    listed = context.table("recorders").set_index("station_id")
    assert {name: reason.key for name, reason in listed["reason"].dropna().items()} == {
        "G1": "storms.wrong_unit",
        "G2": "storms.few_years",
        "unknown": "storms.no_position",
        "G4": "storms.too_far",
        "G5": "storms.no_daily",
        "G6": "ingest.excluded_by_user",
    }
    assert listed.loc["G0", "exponent"] == pytest.approx(5 / 3, abs=0.01)
    assert "storms.excluded" in keys(context)


def test_raw_series_give_the_regions_patterns(run):
    # Storms of six hours, whose second hour is the wettest.
    days = pd.date_range("2000-01-01", "2009-12-31")
    starts = days[days.day == 15]
    dry = pd.date_range("2000-01-01", "2010-01-01", freq="h")
    rain = pd.Series(0.0, dry)
    for step, share in enumerate([0.1, 0.5, 0.2, 0.1, 0.05, 0.05], start=1):
        rain[starts + pd.Timedelta(hours=step)] = share * (24 + 2 * (starts.year - 2000))
    series = {"station_id": "R", "lon": -68, "lat": -31, "time": dry, "depth_mm": rain.round(2)}
    context = run(pd.DataFrame(series).to_csv(index=False), durations_min=[60, 360])
    ((sextile, (storms, pattern)),) = region_patterns(context.files()).items()
    assert (sextile, storms) == (2, 120)
    assert pattern.depth_fraction == pytest.approx([0, 0.1, 0.6, 0.8, 0.9, 0.95, 1])
    assert storm_shape("region", 0.3, context.files()) == pattern
    with pytest.raises(InputError, match=r"have one: 0\.25"):
        storm_shape("region", 0.9, context.files())


def test_a_raw_series_far_from_the_gauges_is_set_by_its_own_days(run):
    # One storm a year, logged as tips 40 s apart: 0.5 mm each, for 40 to 76 minutes.
    tips = [
        f"R,-68,-31,{pd.Timestamp(year, month, 15) + pd.Timedelta(seconds=40 * n + 7)},0.5"
        for year in range(2000, 2010)
        for month in range(1, 13)
        for n in range(60 + 6 * (year - 2000) if month == 7 else 2)
    ]
    context = run("\n".join(["station_id,lon,lat,time,depth_mm", *tips, ""]))
    (recorder,) = context.table("recorders").itertuples()
    assert (recorder.source, recorder.daily_from, recorder.years) == ("series", "recorder", 10)
    days_mm = np.arange(30, 60, 3) / 1.13
    assert recorder.log_mean == pytest.approx(np.log(days_mm).mean(), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "changes", "complaint"),
    [
        (None, {"recorders": []}, "recorders are needed"),
        ("station_id,year,duration_min,depth_mm\nG1,1990,1440,50\n", {}, "recorders are needed"),
        (None, {"durations_min": [5]}, "shortest that a recorder has for 8 years is 15"),
        (None, {"exclude": "G99"}, "'G99', which is not a recorder"),
        ("name,A,B,C\nx,0.3,0.15,5\n", {}, "no recorder can be used.*no position"),
        (PARAMETERS, {"exponent": "fit"}, "cannot be fitted"),
        (PARAMETERS, {"model": "gev"}, "'west' gives only DIT parameters"),
        (None, {"model": "gev", "transposition": "zones"}, "no effect.*transposition"),
        (None, {"ratios": "cetesb"}, "either storms.recorders or storms.ratios"),
        (None, {"recorders": [], "ratios": "cetseb"}, "not a set of ratios"),
        (None, {"recorders": [], "ratios": "cetesb", "temez_index": 9}, "no effect.*temez_index"),
    ],
)
def test_what_cannot_be_mapped_is_refused(run, text, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        run(text, **changes)


def test_one_glob_may_name_both_the_daily_and_the_short_maxima(home, tmp_path):
    daily = pd.read_csv(home / "daily.csv").assign(duration_min=1440)
    pd.concat([pd.read_csv(home / "recorders.csv"), daily]).to_csv(tmp_path / "a.csv", index=False)
    settings = tomllib.loads(CONFIG)
    settings["gauges"]["records"] = settings["storms"]["recorders"] = str(tmp_path / "*.csv")
    ingest.run(context := Context(make_config(settings, home), tmp_path))
    assert len(context.table("annual_maxima")) == len(daily)
