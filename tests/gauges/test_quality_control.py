"""Faults planted in a simulated daily network, and real storms that must survive the checks."""

import datetime

import numpy as np
import pandas as pd
import pytest
from tests.gauges.planted import annual_rain, daily_rain, examined, places, run_ingest, write

from isohyet.core.errors import InputError

DAY = "1993-01-15"  # in the water year 1992


@pytest.fixture
def rain():
    """Dry for ten days around DAY."""
    table = daily_rain()
    table.loc["1993-01-08":"1993-01-17"] = 0
    return table


def listed(table):
    return [(row.station_id, row.date, row.depth_mm) for row in table.itertuples()]


def test_clean_records_lose_nothing_and_match_pandas(tmp_path, rain):
    tables = examined(tmp_path, rain)
    expected = rain.groupby(rain.index.year - (rain.index.month < 7)).max().unstack()
    assert tables["maxima"].to_dict() == pytest.approx(expected.to_dict())
    assert tables["dropped_values"].empty and tables["dropped_years"].empty


@pytest.mark.parametrize(("start", "years"), [(None, [1992]), (1, [1992, 1993])])
def test_storms_on_either_side_of_new_year(tmp_path, rain, start, years):
    rain.loc["1992-12-31"], rain.loc["1993-01-01"] = 210, 220
    maxima = examined(tmp_path, rain, gauges={"water_year_start": start})["maxima"]["G0"]
    assert maxima[maxima > 200].index.tolist() == years


def test_the_year_turns_between_30_june_and_1_july(tmp_path, rain):
    rain.loc["1992-06-30"], rain.loc["1992-07-01"] = 210, 220
    maxima = examined(tmp_path, rain, gauges={"water_year_start": 7})["maxima"]["G0"]
    assert (maxima[1991], maxima[1992]) == (210, 220)


@pytest.mark.parametrize(("until", "counts"), [("1992-12-06", True), ("1992-12-07", False)])
def test_a_year_needs_four_wet_months_with_four_fifths_of_their_days(tmp_path, rain, until, counts):
    rain.loc["1992-10-01":until, "G0"] = np.nan
    tables = examined(tmp_path, rain)
    assert (("G0", 1992) in tables["maxima"]) == counts
    reasons = ["3 of the 6 wet months have data, and 4 are needed"]
    assert tables["dropped_years"]["reason"].tolist() == reasons * (not counts)


@pytest.mark.parametrize(
    ("depth_mm", "said"), [(2016, "impossible"), (-5, "negative"), (400, "none of 8 neighbours")]
)
def test_a_false_depth_is_set_aside_and_its_year_stays(tmp_path, rain, depth_mm, said):
    true_mm = rain.loc["1992-07":"1993-06", "G0"].max()
    rain.loc[DAY, "G0"] = depth_mm
    tables = examined(tmp_path, rain)
    assert listed(tables["dropped_values"]) == [("G0", DAY, depth_mm)]
    assert said in tables["dropped_values"]["reason"][0]
    assert tables["maxima"]["G0", 1992] == true_mm


@pytest.mark.parametrize("booked", ["1993-01-14", DAY, "1993-01-16"])
@pytest.mark.parametrize("before", [0, np.nan])
def test_an_extreme_that_one_neighbour_confirms_stays(tmp_path, rain, booked, before):
    rain.loc["1993-01-10":"1993-01-14", "G0"] = before
    rain.loc[DAY, "G0"], rain.loc[booked, "G1"] = 400, 120
    tables = examined(tmp_path, rain)
    assert tables["maxima"]["G0", 1992] == 400
    assert tables["checked_values"]["reason"].tolist() == ["confirmed: a neighbour had 120 mm"]


def test_an_extreme_with_no_witness_stays_and_is_listed(tmp_path, rain):
    rain.loc["1993-01-10":"1993-01-20"] = np.nan
    rain.loc["1993-01-10":"1993-01-20", "G0"] = 0
    rain.loc[DAY, "G0"] = 400
    tables = examined(tmp_path, rain)
    assert tables["maxima"]["G0", 1992] == 400
    assert "unchecked" in tables["checked_values"]["reason"][0]


@pytest.mark.parametrize("idle", [np.nan, 0])
def test_a_total_of_several_days_is_set_aside(tmp_path, rain, idle):
    rain.loc["1993-01-09":"1993-01-12"] = np.array([[45], [50], [55], [40]])
    rain.loc["1993-01-09":"1993-01-14", "G0"] = idle
    rain.loc[DAY, "G0"] = 190
    dropped = examined(tmp_path, rain)["dropped_values"]
    assert listed(dropped) == [("G0", DAY, 190)]
    assert "total of several days" in dropped["reason"][0]


def test_one_storm_booked_days_late_is_not_a_total(tmp_path, rain):
    rain.loc["1993-01-11", "G1":] = 150
    rain.loc[DAY, "G0"] = 160
    assert examined(tmp_path, rain)["maxima"]["G0", 1992] == 160


def test_zeros_where_the_observer_stopped(tmp_path, rain):
    rain.loc["1992-07":"1993-06", "G0"] = 0
    rain.loc["1994-01", "G1"] = 0
    rain.loc["1995-05", "G2"] = 0  # the dry season, when it may well be true
    tables = examined(tmp_path, rain)
    assert tables["dropped_years"][["station_id", "year"]].to_numpy().tolist() == [["G0", 1992]]
    others = tables["dropped_values"].query("station_id != 'G0'")
    assert listed(others) == [("G1", "1994-01-01", 0)]


def test_a_drought_at_every_gauge_is_not_false_zeros(tmp_path, rain):
    rain.loc["1994-01"] = 0
    assert examined(tmp_path, rain)["dropped_values"].empty


def test_stuck_and_copied_blocks(tmp_path, rain):
    rain.loc["1993-01-09":"1993-01-14", "G0"] = 25
    rain.loc["1991-12", "G1"] = rain.loc["1994-12", "G1"].to_numpy()
    assert examined(tmp_path, rain)["dropped_values"]["reason"].tolist() == [
        "the same depth 6 days running",
        "the month repeats 1994-12 day by day",
    ]


def test_a_repeated_date_is_merged_or_keeps_the_larger(cli, tmp_path):
    rain = annual_rain()
    rain.loc[1990, ["G0", "G1"]] = 70, 80
    repeat = pd.DataFrame({"G0": [70], "G1": [95]}, pd.Index([1990], name="year"))
    result = run_ingest(cli, tmp_path, pd.concat([repeat, rain]))
    maxima = pd.read_csv(tmp_path / "out/tables/annual_maxima.csv").query("year == 1990")
    assert maxima["depth_mm"].tolist()[:2] == [70, 95]
    assert "different depths (1), at G1. The larger is kept" in result.err


def test_a_gauge_whose_maxima_never_vary(tmp_path):
    tables = examined(tmp_path, annual_rain().assign(G3=50.0))
    assert tables["why"][tables["why"] != ""].to_dict() == {
        "G3": "every annual maximum is the same, 50 mm"
    }


@pytest.mark.parametrize(("factor", "said"), [(10, "tenths"), (1 / 25.4, "inches")])
def test_another_unit_is_suspected_at_a_gauge_or_everywhere(tmp_path, factor, said):
    rain = annual_rain()
    assert said in examined(tmp_path, rain.assign(G3=(rain["G3"] * factor).round(2)))["why"]["G3"]
    with pytest.raises(InputError, match=f"{said}.*gauges.units"):
        examined(tmp_path, (rain * factor).round(2))


def test_monthly_totals_among_daily_gauges(tmp_path, rain):
    rain["G0"] = rain["G0"].resample("ME").sum().round(1).reindex(rain.index, fill_value=0)
    assert "monthly totals" in examined(tmp_path, rain)["why"]["G0"]


def test_blanks_are_dry_only_when_the_config_says_so_and_the_gauge_has_no_zeros(tmp_path, rain):
    expected = examined(tmp_path, rain)["maxima"]
    rain["G0"] = rain["G0"].replace(0, np.nan)
    rain.loc["1992-10":"1993-03", "G1"] = np.nan
    assert "gauges.absent_days" in examined(tmp_path, rain)["why"]["G0"]
    tables = examined(tmp_path, rain, gauges={"absent_days": "dry"})
    assert tables["maxima"].to_dict() == expected.drop(("G1", 1992)).to_dict()
    assert tables["dropped_values"].empty


def test_annual_maxima_given_only_by_date_fall_in_their_water_years(tmp_path, rain):
    by_year = rain.groupby(rain.index.year - (rain.index.month < 7))
    depths_mm = by_year.max().unstack()
    dated = pd.DataFrame({"date": by_year.idxmax().unstack(), "depth_mm": depths_mm})
    dated.rename_axis(["station_id", None]).droplevel(1).to_csv(tmp_path / "dated.csv")
    maxima = examined(tmp_path, rain, gauges={"records": "dated.csv"})["maxima"]
    assert maxima.to_dict() == pytest.approx(depths_mm.to_dict())


def test_a_date_among_annual_maxima_needs_the_water_year(tmp_path):
    quality = {"exclude": [{"station_id": "G0", "date": DAY}]}
    with pytest.raises(InputError, match=r"gauges.water_year_start"):
        examined(tmp_path, annual_rain(), quality=quality)
    tables = examined(tmp_path, annual_rain(), gauges={"water_year_start": 7}, quality=quality)
    assert tables["dropped_years"]["year"].tolist() == [1992]


def test_annual_tables_beside_daily_records_get_a_warning(cli, tmp_path):
    write(tmp_path / "old.csv", "station_id,year,depth_mm\nG0,1980,88\n")
    run_ingest(cli, tmp_path, daily_rain(), more="long_record_years = 5")
    config = write(tmp_path / "b.toml", '[gauges]\nrecords = "*.csv"\nlong_record_years = 5')
    result = cli("run", config, "--until", "ingest", "--out", tmp_path / "out")
    assert "a storm may count twice" in result.err
    assert "G0,1980,88" in (tmp_path / "out/tables/annual_maxima.csv").read_text()


def test_the_user_overrules_either_verdict(tmp_path, rain):
    rain.loc[DAY, "G0"] = 400
    rain.loc["1995-01-15", ["G4", "G5"]] = 350
    day = datetime.date.fromisoformat
    quality = {
        "keep": [{"station_id": "G0", "date": day(DAY), "note": "in the press"}],
        "exclude": [
            "G1",
            {"station_id": "G2", "year": 1991},
            {"station_id": "G4", "date": day("1995-01-15")},
        ],
    }
    tables = examined(tmp_path, rain, quality=quality)
    assert tables["maxima"]["G0", 1992] == 400
    assert tables["checked_values"]["reason"][0].startswith("kept in the config (in the press)")
    assert tables["why"]["G1"] == tables["dropped_years"]["reason"][0] == "excluded in the config"
    assert ("G2", 1991) not in tables["maxima"]
    assert tables["maxima"]["G4", 1994] < 300


def test_a_kept_gauge_still_loses_its_bad_days_and_years(tmp_path, rain):
    rain.loc[DAY, "G0"] = 2016
    rain.loc["1994-10":"1995-03", "G0"] = np.nan
    maxima = examined(tmp_path, rain, quality={"keep": "G0"})["maxima"]["G0"]
    assert maxima.max() < 300 and 1994 not in maxima
    keep = {"station_id": "G0", "year": 1994}
    assert ("G0", 1994) in examined(tmp_path, rain, quality={"keep": keep})["maxima"]


def test_choices_that_miss_are_refused_or_reported(cli, tmp_path):
    result = run_ingest(cli, tmp_path, annual_rain(), more='[quality]\nexclude = ["g10"]')
    assert result.status == 2 and 'the nearest is "G10"' in result.err
    more = '[quality]\nkeep = [{ station_id = "G1", year = 1890 }]'
    assert (
        "have no effect on the checks of the records: G1 1890"
        in run_ingest(cli, tmp_path, annual_rain(), more=more).err
    )


def test_a_record_storm_in_a_dropped_year_gets_a_warning(cli, tmp_path, rain):
    rain.loc[DAY] = 240
    rain.loc["1992-10":"1992-12", "G0"] = np.nan
    result = run_ingest(cli, tmp_path, rain, more="long_record_years = 5")
    assert "the largest is 240 mm at G0 (1992)" in result.err


def test_a_wet_season_without_a_row_is_an_outage_and_not_a_drought(tmp_path, rain):
    rain /= 4  # too little for the neighbours to prove the zeros false
    rain["G0"] = rain["G0"].replace(0, np.nan)
    rain.loc["1992-10":"1993-03", "G0"] = np.nan
    tables = examined(tmp_path, rain, gauges={"absent_days": "dry"})
    assert list(tables["maxima"]["G0"].index) == [1990, 1991, 1993, 1994, 1995]
    assert "without rain through the wet season" in tables["dropped_values"]["reason"].item()


def test_a_mistyped_gauge_is_matched_by_its_number(tmp_path):
    names = {f"G{n}": f"{10 * n + 6:03d}" for n in range(12)}
    with pytest.raises(InputError, match='the nearest is "006"'):
        examined(
            tmp_path,
            annual_rain().rename(columns=names),
            places().replace(names),
            quality={"exclude": [6]},
        )
