"""A year's maximum is right or the year goes. Every truth is planted in a simulated network."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest
from tests.gauges.planted import annual_rain, daily_rain, examined, places, run_ingest, write

from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.gauges.maxima.several_days import coherent
from isohyet.gauges.quality.hidden_maxima import checked_years
from isohyet.gauges.quality.neighbours import DailyGauge
from isohyet.readers.series import GaugeRecord, QualityFlag

DAY = "1993-01-15"  # in the water year 1992
DOUBTFUL, ACCUMULATED = 3, 4  # Hidroweb's statuses


@pytest.fixture
def rain():
    """Under 100 mm on every day, and dry for ten days around DAY."""
    table = daily_rain().clip(upper=99)
    table.loc["1993-01-08":"1993-01-17"] = 0
    return table


def hidroweb(folder, rain, statuses):
    """``statuses`` are by gauge and date; all other days are marked as real."""
    names = [form % day for form in ("Chuva%02d", "Chuva%02dStatus") for day in range(1, 32)]
    lines = [";".join(["EstacaoCodigo;NivelConsistencia;Data", *names])]
    for gauge, days in rain.items():
        for month, own in days.groupby(rain.index.to_period("M")):
            rest = [""] * (31 - len(own))
            depths = ["" if np.isnan(depth) else str(depth) for depth in own]
            marks = [str(statuses.get((gauge, day), 1)) for day in own.index.strftime("%Y-%m-%d")]
            lines.append(";".join([f"{gauge};1;{month}-01", *depths, *rest, *marks, *rest]))
    return write(folder / "ana.csv", "\n".join(lines))


def marked(folder, rain, statuses, **sections):
    hidroweb(folder, rain, statuses)
    return examined(folder, rain, gauges={"records": "ana.csv"}, **sections)


@pytest.mark.parametrize("doubted", [["G0"], [f"G{n}" for n in range(12)]])
def test_a_doubted_storm_that_the_neighbours_share_stays(tmp_path, rain, doubted):
    rain.loc[DAY] = 140 - np.arange(12)
    tables = marked(tmp_path, rain, {(gauge, DAY): DOUBTFUL for gauge in doubted})
    assert tables["maxima"]["G0", 1992] == 140
    assert "but kept: a neighbour had 139 mm" in tables["checked_values"]["reason"][0]


def test_a_doubted_day_without_a_witness_takes_its_year_only_if_it_is_the_largest(tmp_path, rain):
    rain.loc[DAY, ["G0", "G11"]] = 140, 12
    statuses = {("G0", DAY): DOUBTFUL, ("G11", DAY): DOUBTFUL}
    tables = marked(tmp_path, rain, statuses)
    assert tables["dropped_years"][["station_id", "year"]].to_numpy().tolist() == [["G0", 1992]]
    keep = {"station_id": "G0", "date": datetime.date.fromisoformat(DAY)}
    assert marked(tmp_path, rain, statuses, quality={"keep": keep})["maxima"]["G0", 1992] == 140


@pytest.mark.parametrize(("days_mm", "stays"), [([10, 160, 10], False), ([45, 45, 45], True)])
def test_a_total_takes_its_year_if_it_holds_the_wettest_day(tmp_path, rain, days_mm, stays):
    rain.loc["1992-12-01"] = 99
    rain.loc["1993-01-13":DAY] = np.array(days_mm)[:, None]
    rain.loc["1993-01-13":DAY, "G0"] = [np.nan, np.nan, sum(days_mm)]
    tables = marked(tmp_path, rain, {("G0", DAY): ACCUMULATED})
    assert tables["maxima"].get(("G0", 1992)) == (99 if stays else None)
    by_days = tables["annual_maxima_by_days"].set_index(["station_id", "year"]).loc["G0", 1992]
    assert by_days["depth_3d_mm"] >= sum(days_mm)
    assert by_days["depth_2d_mm"] < sum(days_mm) if stays else np.isnan(by_days["depth_2d_mm"])


@pytest.mark.parametrize("false_mm", [2016, -5])
def test_a_false_depth_on_the_day_of_the_years_storm_takes_its_year(tmp_path, rain, false_mm):
    rain.loc[DAY] = 200
    rain.loc[DAY, "G0"] = false_mm
    assert "its maximum may lie in" in examined(tmp_path, rain)["dropped_years"]["reason"].item()


def test_a_storm_spread_evenly_over_its_week_takes_its_year(tmp_path, rain):
    rain.loc[DAY] = 180
    rain.loc["1993-01-10":DAY, "G0"] = 30
    assert ("G0", 1992) not in examined(tmp_path, rain)["maxima"]


def test_false_zeros_over_the_years_storm_take_its_year(tmp_path, rain):
    rain.loc[DAY] = 220
    rain.loc["1993-01", "G0"] = 0
    assert "a month of zeros" in examined(tmp_path, rain)["dropped_years"]["reason"].item()


def test_dropping_those_years_leaves_the_mean_unbiased():
    """An observer who is away each weekend leaves three days in seven inside totals."""
    random = np.random.default_rng(2)
    storm_mm = (random.random(146_097) < 0.25) * random.exponential(15, 146_097)  # 400 years
    true_mm = (storm_mm * random.lognormal(0, 0.2, (4, len(storm_mm)))).astype(np.float32)
    others = [DailyGauge("", GaugeRecord(0, mm), GaugeRecord(0, mm), 0) for mm in true_mm[1:]]
    read_mm, totals = true_mm[0].copy(), []
    for monday in range(2, len(read_mm), 7):
        weekend = slice(monday - 2, monday + 1)
        if (total_mm := float(read_mm[weekend].sum())) > 30:
            reason = message("ingest.agency_accumulated")
            totals.append(QualityFlag("", "day", monday, total_mm, reason))
            read_mm[weekend] = np.nan
    years = np.arange(len(read_mm)).astype("datetime64[D]").astype("datetime64[Y]").astype(int)
    true_mean_mm = pd.Series(true_mm[0]).groupby(years).max().mean()
    found = checked_years(GaugeRecord(0, read_mm), totals, (), others, 1)
    mean_mm = np.nanmean([found[year].depths_mm[0] for year in range(1970, 2370)])
    assert pd.Series(read_mm).groupby(years).max().mean() < 0.92 * true_mean_mm
    assert mean_mm == pytest.approx(true_mean_mm, rel=0.03)


def two_seasons():
    """G9 to G11 have their rain in winter, and G11 lacks the winter of 1993."""
    rain = daily_rain(years=8)
    rain.iloc[:, 9:] = np.roll(rain.iloc[:, 9:], 182, axis=0)
    rain.loc["1993-04":"1993-09", "G11"] = np.nan
    rain.loc["1995-10":"1996-03", "G10"] = np.nan
    return rain


def test_each_gauge_is_judged_by_its_own_wet_season(tmp_path):
    quality = {"checks": []}
    tables = examined(tmp_path, two_seasons(), gauges={"water_year_start": 7}, quality=quality)
    dropped = tables["dropped_years"][["station_id", "year"]].to_numpy().tolist()
    assert dropped == [["G11", 1992], ["G11", 1993]]


def test_given_wet_months_are_checked_against_each_gauge(cli, tmp_path):
    more = "long_record_years = 5\nwet_months = [10, 11, 12, 1, 2, 3]"
    err = run_ingest(cli, tmp_path, two_seasons(), more=more).err
    assert "not that of gauges.wet_months (3): G10, G11, G9" in err


def test_a_unit_that_is_set_is_still_checked(cli, tmp_path):
    rain = annual_rain()
    with pytest.raises(InputError, match=r'tenths_mm.*"mm"'):
        examined(tmp_path, rain, gauges={"units": "inches"})
    assert "Check that setting" in run_ingest(cli, tmp_path, rain * 10, more='units = "mm"').err
    cured = examined(tmp_path, rain * 10, gauges={"units": "tenths_mm"})
    assert cured["maxima"]["G0", 1990] == pytest.approx(rain.loc[1990, "G0"])
    believed = examined(tmp_path, rain * 10, gauges={"units": "mm"})
    assert believed["maxima"]["G0", 1990] == pytest.approx(10 * rain.loc[1990, "G0"])
    assert "Check that setting" in run_ingest(cli, tmp_path, rain, more='units = "tenths_mm"').err
    inches = (rain / 25.4).round(3)
    assert "Check that setting" in run_ingest(cli, tmp_path, inches, more='units = "mm"').err
    cured = examined(tmp_path, inches, gauges={"units": "inches"})
    assert cured["maxima"]["G0", 1990] == pytest.approx(rain.loc[1990, "G0"], abs=0.02)


def by_duration(folder, factors, name="rain.csv"):
    """A config for a table whose maxima are these multiples of one day's, by their minutes."""
    day = annual_rain().melt(ignore_index=False, var_name="station_id", value_name="depth_mm")
    parts = [day.assign(duration_min=m, depth_mm=day["depth_mm"] * f) for m, f in factors.items()]
    pd.concat(parts).round(2).to_csv(folder / name)
    places().to_csv(folder / "stations.csv", index=False)
    return '[gauges]\nrecords = "rain.csv"\nstations = "stations.csv"\n'


def test_a_table_by_duration_gives_its_whole_days(tmp_path):
    by_duration(tmp_path, {60: 0.5, 1440: 1, 4320: 1.4}, "long.csv")
    tables = examined(tmp_path, annual_rain(), gauges={"records": "long.csv"})
    table = tables["annual_maxima_by_days"].set_index(["station_id", "year"])
    assert table["depth_3d_mm"].to_dict() == pytest.approx(
        (1.4 * tables["maxima"]).to_dict(), abs=0.01
    )
    assert table["depth_2d_mm"].isna().all()


def test_sliding_maxima_are_suspected_until_the_config_says_so(cli, tmp_path):
    text, out = by_duration(tmp_path, {60: 0.5, 1440: 1}), tmp_path / "out"
    for more, warns in (("", True), ('day = "sliding"', False)):
        config = write(tmp_path / "a.toml", text + more)
        assert ("gauges.day" in cli("run", config, "--until", "ingest", "--out", out).err) == warns
    more = 'long_record_years = 5\nday = "sliding"'
    assert "a value for each day (12)" in run_ingest(cli, tmp_path, daily_rain(), more=more).err


@pytest.mark.parametrize(
    ("given_mm", "taken_mm"),
    [
        ([50, 70, 69, np.nan, 90], [50, 70, 70, np.nan, 90]),
        ([50, 70, 40, 80, 90], None),  # it falls
        ([50, 700, 710, 720, 730], None),  # two days hold more than twice the wettest
        ([50, 100, 150, 200, 250], None),  # a jammed gauge
        ([120, 140, 172.8, 230.4, 288], None),  # the same, under a real storm
    ],
)
def test_a_tables_maxima_of_several_days_must_agree(given_mm, taken_mm):
    (depths_mm,), (reason,) = coherent(np.array([given_mm], dtype=float))
    assert depths_mm == pytest.approx(taken_mm or given_mm[:1] + [np.nan] * 4, nan_ok=True)
    assert (reason is None) == (taken_mm is not None)


def station_values(cli, path, *options):
    result = cli("station", path, "--water-year-start", "7", "--json", *options)
    return {row["year"]: row["observed"] for row in json.loads(result.out)["values"]}


@pytest.mark.parametrize(
    ("duration", "days", "factor"), [("1d", 1, 1), ("24h", 1, 1.13), ("3d", 3, 1), ("72h", 3, 1.04)]
)
def test_station_takes_several_days_from_daily_rain(cli, tmp_path, rain, duration, days, factor):
    own = rain["G0"].rename("rain_mm")
    own.to_csv(tmp_path / "one.csv")
    expected = own.rolling(days).sum().groupby(own.index.year - (own.index.month < 7)).max()
    found = station_values(cli, tmp_path / "one.csv", "--duration", duration)
    assert found == pytest.approx((expected * factor).to_dict(), rel=1e-3)


def test_station_drops_a_year_whose_wettest_day_is_doubted(cli, tmp_path, rain):
    rain.loc[DAY] = 140
    path = hidroweb(tmp_path, rain[["G0"]], {("G0", DAY): DOUBTFUL})
    assert list(station_values(cli, path)) == [1990, 1991, 1993, 1994, 1995]


def test_station_warns_of_a_total_that_might_hold_the_wettest_day(cli, tmp_path, rain):
    rain.loc["1992-12-01"] = 99
    rain.loc["1993-01-13":DAY, "G0"] = [np.nan, np.nan, 240]
    path = hidroweb(tmp_path, rain[["G0"]], {("G0", DAY): ACCUMULATED})
    assert station_values(cli, path)[1992] == 99
    assert station_values(cli, path, "--duration", "3d")[1992] == 240
    assert "may be too low" in cli("station", path, "--water-year-start", "7").err
