"""The command's analysis, on planted truths."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats
from tests.conftest import ROOT

from isohyet.apps.station.request import PlottingPosition
from isohyet.stats.frequency.names import ESTIMATORS
from isohyet.stats.frequency.samples import PLOTTING_POSITIONS

SALADO = ROOT / "data" / "published" / "salado_peaks.csv"
TRUTH = stats.gumbel_r(100, 25)


def evenly(n=40, truth=TRUTH):
    """Evenly spread values, in an order that passes every test."""
    return truth.ppf((np.random.default_rng(4).permutation(n) + 0.5) / n)


def values(fit):
    return [row["value"] for row in fit["quantiles"]]


def warned(summary, words):
    return any(words in text for text in summary["warnings"])


def test_the_promised_json(station, maxima):
    (fit,) = station(maxima(evenly()), "--fit gev:lmoments")["fits"]
    assert (fit["distribution"], fit["estimator"]) == ("gev", "lmoments")
    assert list(fit["parameters"]) == ["location", "scale", "shape"]
    assert fit["quantiles"][-1]["return_period"] == 100
    assert fit["quantiles"][-1]["value"] == pytest.approx(TRUTH.ppf(0.99), rel=0.02)


@pytest.mark.parametrize("distribution", ESTIMATORS)
def test_every_fit_has_limits_round_the_truth(station, maxima, distribution):
    fits = ",".join(f"{distribution}:{estimator}" for estimator in ESTIMATORS[distribution])
    summary = station(maxima(evenly()), f"--fit {fits} --return-periods 5")
    assert [fit["estimator"] for fit in summary["fits"]] == list(ESTIMATORS[distribution])
    for fit in summary["fits"]:
        (row,) = fit["quantiles"]
        assert row["lower"] < row["value"] < row["upper"]
        assert row["lower"] < TRUTH.ppf(0.8) < row["upper"]


def test_a_clean_series_has_no_warning_and_its_own_family_nearest(station, maxima):
    summary = station(maxima(evenly()))
    assert (len(summary["fits"]), summary["warnings"]) == (4, [])
    gumbel = next(row for row in summary["lmoment_diagram"] if row["distribution"] == "gumbel")
    # Hosking and Wallis 1997, A.3.
    assert (gumbel["t3"], gumbel["t4"]) == pytest.approx((0.1699, 0.1504), abs=1e-4)
    assert gumbel["distance"] < 0.02


@pytest.mark.parametrize("formula", PlottingPosition.__args__)
def test_plotting_positions_follow_their_values(station, maxima, formula):
    rows = station(maxima([30, 50, 10, 40, 20]), f"--fit gumbel:ml --plotting-position {formula}")
    b = PLOTTING_POSITIONS[formula]
    expected = [(6 - 2 * b) / (rank - b) for rank in (3, 1, 5, 2, 4)]
    assert [row["return_period"] for row in rows["values"]] == pytest.approx(expected)


@pytest.mark.parametrize("option", ["auto", "20"])
def test_zeros_and_low_outliers_count_as_years(station, maxima, option):
    path = maxima([0, 3, *evenly(30), *[0] * 8])
    summary = station(path, f"--fit gumbel:ml --low-outliers {option} --return-periods 100")
    assert (summary["record"]["zeros"], summary["record"]["low_outliers"]) == (9, 1)
    truth = stats.gumbel_r(*stats.gumbel_r.fit(evenly(30)))
    assert values(summary["fits"][0]) == pytest.approx([truth.isf(0.01 * 40 / 30)], rel=1e-5)


def test_a_return_period_among_the_zero_years_gives_zero(station, maxima):
    summary = station(maxima([*evenly(10), *[0] * 15]), "--fit gumbel --return-periods 2,10")
    assert values(summary["fits"][0])[0] == 0


def test_a_planted_trend_is_warned_of_and_removed(station, maxima):
    path = maxima(np.r_[evenly(20), evenly(20)[::-1]] + 3 * np.arange(40))
    assert warned(station(path, "--fit gumbel"), "have a trend")
    adjusted = station(path, "--fit gumbel --adjust trend")
    assert not warned(adjusted, "have a trend")
    assert adjusted["statistics"]["mean"] == pytest.approx(evenly(20).mean() + 3 * 39)


@pytest.mark.parametrize(
    ("planted", "options", "words"),
    [
        (evenly(truth=stats.genextreme(-0.45, 100, 25)), "--fit gev", "very heavy tail"),
        (evenly(truth=stats.genextreme(0.4, 100, 25)), "--fit gev", "allows no value above"),
        (evenly(truth=stats.lognorm(1.2)), "--fit normal --return-periods 1.1", "is negative"),
        (evenly(truth=stats.lognorm(1.2)), "--fit gumbel,gev", "choice of distribution matters"),
        (np.geomspace(10, 300, 15) ** 2, "--fit gev:ml", "those of L-moments"),
        (evenly(), "--fit gev:ml", "unstable with 40 values"),
        (evenly(), "--fit gev:ml --symmetric", "remove --symmetric"),
        ([*evenly(), 900], "--fit gumbel", "High outliers"),
        ([*evenly(), 9999], "--fit gumbel", "9999 (1990) is left out"),
        (evenly(), "--fit gumbel --event 1000", "a long extrapolation"),
        (
            evenly(),
            "--fit gumbel:ml --history-years 300 --history-threshold 140 --history-count 1",
            "may have been forgotten",
        ),
    ],
)
def test_warnings(station, maxima, planted, options, words):
    assert warned(station(maxima(planted), options), words)


def test_fifteen_maxima_by_ml_are_plausible_or_say_that_they_fell_back(station, maxima):
    truth = stats.genextreme(-0.1, 70, 20)
    for sample in truth.rvs((6, 15), random_state=np.random.default_rng(0)):
        summary = station(maxima(sample), "--fit gev:ml")
        (fit,) = summary["fits"]
        assert 1 / 3 < values(fit)[-1] / truth.ppf(0.99) < 3
        assert (fit["status"] == "lmoments_fallback") == warned(summary, "those of L-moments")


def test_a_sharp_prior_pins_the_shape(station, maxima):
    # The mode of a beta density on (-0.5, 0.5) is (p - 1) / (p + q - 2) - 0.5.
    (fit,) = station(maxima(evenly()), "--fit gev:gml --prior 2001,6001")["fits"]
    assert fit["parameters"]["shape"] == pytest.approx(-0.25, abs=0.005)


def test_history_by_weighted_moments(station, maxima):
    # CFA88: each of the 40 values stands for (YT - NA) / NB = 99 / 40 years.
    options = "--fit normal:moments --history-years 60 --history-peaks 400"
    (fit,) = station(maxima(evenly()), options)["fits"]
    assert fit["parameters"]["mean"] == pytest.approx((99 * evenly().mean() + 400) / 100)


@pytest.fixture(scope="module")
def rivers(tmp_path_factory):
    """Three two-day floods a year on A. B is high during the first of them, in even years."""
    table = pd.DataFrame({"A (m3/s)": 10.0, "B (m3/s)": 5.0}, pd.date_range("1980", "1999-12-31"))
    peaks = evenly(60, stats.expon(50, 30)).reshape(20, 3)
    for year, sizes in zip(range(1980, 2000), peaks, strict=True):
        for month, size in zip((2, 6, 10), sizes, strict=True):
            table.loc[f"{year}-{month}-10" : f"{year}-{month}-11", "A (m3/s)"] = [size, 50.001]
        table.loc[f"{year}-02-09" : f"{year}-02-10", "B (m3/s)"] = 5 if year % 2 else 80
    path = tmp_path_factory.mktemp("rivers") / "rivers.csv"
    table.rename_axis("date").to_csv(path)
    return path, peaks


def test_peaks_over_a_threshold(station, rivers):
    path, peaks = rivers
    options = "--station A --water-year-start 1 --fit exponential:ml --return-periods 100 "
    summary = station(path, options + "--peaks-over 50")
    assert [row["value"] for row in summary["values"]] == pytest.approx(peaks.ravel())
    assert (summary["values"][0]["date"], summary["record"]["peaks"]["per_year"]) == (
        "1980-02-10",
        3,
    )
    # Poisson peaks of exponential size have Gumbel annual maxima (Stedinger et al. 1993, 18.6).
    truth = stats.gumbel_r(50 + 30 * np.log(3), 30)
    assert values(summary["fits"][0]) == pytest.approx([truth.ppf(0.99)], rel=0.01)
    largest = station(path, options + "--peaks-per-year 1")["values"]
    assert sorted(row["value"] for row in largest) == pytest.approx(np.sort(peaks, None)[-20:])


def test_two_rivers(station, cli, rivers):
    path, peaks = rivers
    options = (
        "--station A --water-year-start 1 --fit gumbel:ml --second-station B --second-above 50"
    )
    (row,) = station(path, options + " --event 40")["second"]["events"]
    assert (row["days_both"], row["days_first_only"], row["days_second_only"]) == (10, 110, 10)
    assert (row["first_given_second"], row["second_given_first"]) == pytest.approx((0.5, 1 / 12))
    joint = stats.gumbel_r(*stats.gumbel_r.fit(peaks[::2, 0]))
    assert row["joint_return_period"] == pytest.approx(2 / joint.sf(40), rel=1e-4)
    assert "P(A|B)" in cli("station", path, *options.split(), "--event", 40).out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--fit gumble", "did you mean gumbel?"),
        ("--fit wakeby:ml", "estimators of wakeby are lmoments"),
        ("--prior 6,9", "--fit gev:gml"),
        ("--years 2001-1971", "not a year or a span"),
        ("--exclude 1990", "no value in 1990"),
        ("--years 2001-", "has 4 annual maxima"),
        ("--split 1955", "each period needs 3"),
        ("--adjust step", "needs --split"),
        ("--event 120,150", "is not a number"),
        ("--design-life nan", "above 0"),
        ("--history-peaks 1750", "Add --history-years"),
        ("--history-years 86", "needs --history-peaks"),
        ("--history-years 86 --history-peaks 1750,5", "below the historical threshold"),
        ("--history-years 86 --history-peaks 1750 --history-threshold 2000", "is below"),
        ("--history-years 9 --history-count 2 --history-threshold 2000 --fit gev:moments", "sizes"),
        ("--peaks-over 500", "need daily values"),
        ("--second-above 5", "Two rivers need"),
        ("--split 1972 --adjust step-variance --fit lognormal", "needs values above zero"),
    ],
)
def test_impossible_requests_are_refused(refusal, options, words):
    assert words in refusal(SALADO, options)


def test_equal_values_and_an_area_for_rain_are_refused(refusal, maxima):
    assert "are 5, so nothing can be fitted" in refusal(maxima([5] * 20))
    assert "is for flows" in refusal(maxima(evenly(), "depth_mm"), "--fit gumbel --area-km2 100")


@pytest.mark.parametrize(
    ("language", "sign"), [("en", "Hosking's sign"), ("es", "signo de Hosking")]
)
def test_the_summary_the_page_and_the_tables_agree(cli, tmp_path, language, sign):
    path, out, name = tmp_path / "in.csv", tmp_path / "out", "=<script>[/b]"
    table = pd.DataFrame({"station_id": name, "year": range(1950, 1990), "depth_mm": evenly()})
    table.to_csv(path, index=False)
    text = " ".join(cli("station", path, "--out", out, "--language", language).out.split())
    page = (out / "report.html").read_text(encoding="utf-8").replace("&#39;", "'")
    row = json.loads((out / "summary.json").read_bytes())["fits"][0]["quantiles"][-1]
    for shown in (text, page):
        interval = f"{row['lower']:.1f}–{row['upper']:.1f}"
        assert interval.replace(".", "," if language == "es" else ".") in shown
        assert sign in shown
    assert name in text
    assert "<script" not in page
    assert (page.count('<figure class="chart">'), "nan" in page.split("</style>")[-1]) == (6, False)
    quantiles = pd.read_csv(out / "quantiles.csv")
    assert (quantiles["station_id"][0], quantiles["value"][5]) == ("'" + name, row["value"])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=10)
@given(st.lists(st.sampled_from([0, 0.01, 1, 2, 3, 50, 51, 1e6]), min_size=5, max_size=14))
def test_any_series_gives_ordered_figures_or_a_refusal(cli, maxima, tmp_path, planted):
    outcome = cli(
        "station", maxima(planted), "--fit", "gev,lognormal:ml", "--json", "--out", tmp_path / "out"
    )
    assert outcome.status in (0, 2)
    for fit in json.loads(outcome.out)["fits"] if outcome.status == 0 else ():
        known = [row for row in fit["quantiles"] if row["value"] is not None]
        assert [row["value"] for row in known] == sorted(row["value"] for row in known)
        assert all(0 <= (r["lower"] or 0) <= r["value"] <= (r["upper"] or math.inf) for r in known)


def test_every_option_is_in_the_manual(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    options = set(re.findall(r"--[a-z][a-z0-9-]+", cli("station", "--help").out)) - {"--help"}
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert len(options) > 30
    assert options - set(re.findall(r"--[a-z][a-z0-9-]+", manual)) == set()


def test_a_great_flood_in_an_incomplete_year_is_named(station, rivers, tmp_path):
    path, peaks = rivers
    year = 1980 + np.argsort(peaks.max(axis=1))[-2]
    table = pd.read_csv(path)
    table[~table["date"].str.startswith(f"{year}-12")].to_csv(tmp_path / "gap.csv", index=False)
    summary = station(tmp_path / "gap.csv", "--station A --water-year-start 1 --fit gumbel:ml")
    assert warned(summary, f"({year}) is left out, though it is among the largest")


def test_a_donor_in_the_same_file_is_read_with_the_same_missing_codes(cli, tmp_path):
    """Planted: the donor is twice the gauge, and its code for no value falls in the gauge's gap."""
    flows = dict(zip(range(1980, 2000), range(100, 500, 20), strict=True))
    rows = [f"A,{year},{flow},x" for year, flow in flows.items() if year not in (1985, 1990)]
    rows += [f"B,{year},{7777 if year == 1990 else 2 * flow},x" for year, flow in flows.items()]
    (file := tmp_path / "peaks.csv").write_text("\n".join(["station_id,year,flow,note", *rows]))
    asked = ("--station", "A", "--donor-station", "B", "--column", "flow", "--missing", 7777)
    found = json.loads(cli("station", file, *asked, "--fit", "gumbel:moments", "--json").out)
    assert found["rebuilt"]["years"] == [1985]
