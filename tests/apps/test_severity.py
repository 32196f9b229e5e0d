"""Expected values are planted (tests/study/planted.py), unless a test names another source."""

import io
import json
import time

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from tests.conftest import ROOT
from tests.study import planted
from tests.study.planted import degrees, growth, plane_mm, share_of_day

from isohyet.apps.severity import watch

# Three rows of Table 4.11 of Catalini (2018).
TABLE_4_11 = ROOT / "tests/data" / "severity" / "table_4_11.csv"
END = pd.Timestamp("2024-01-15 18:00")
PLACES_KM = {"A": (2.5, 2.5), "B": (12.5, 2.5), "C": (-32.5, -32.5)}


def design_mm(hours, years, gauge="A"):
    return plane_mm(*PLACES_KM[gauge]) * growth(years) * share_of_day(60 * hours)


def steps(gauge, last_mm=(), end=END, count=100):
    """Rows of 15 minutes: dry, and then these depths. None is a missing row."""
    depths = [0] * (count - len(last_mm)) + list(last_mm)
    times = pd.date_range(end=end, periods=count, freq="15min")
    return [f"{gauge},{t},{mm}\n" for t, mm in zip(times, depths, strict=True) if mm is not None]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("severity")
    planted.plant(
        folder, return_periods=(2, 5, 10, 100), durations_min=(60, 180, 360), pmp_24h=True
    )
    return folder / "study"


@pytest.fixture
def inputs(study, tmp_path):
    def write(*rows):
        (tmp_path / "rain.csv").write_text(
            "station_id,time,depth_mm\n" + "".join(line for part in rows for line in part), "utf-8"
        )
        places = "".join(f"{g},{x},{y}\n" for g, km in PLACES_KM.items() for x, y in [degrees(*km)])
        (tmp_path / "gauges.csv").write_text(f"station_id,lon,lat\n{places}")
        return "severity", study, tmp_path / "rain.csv", "--stations", tmp_path / "gauges.csv"

    return write


@pytest.fixture
def state(cli, inputs):
    def state(*rows, more=()):
        outcome = cli(*inputs(*rows), "--json", *more)
        assert outcome.status == 0, outcome.err
        found = json.loads(outcome.out)
        return found | {row["station_id"]: row for row in found["gauges"]}

    return state


@pytest.fixture
def basins(tmp_path):
    shapes = [shapely.box(0, 0, 22_500, 5000), shapely.box(-4e4, -4e4, -3e4, -3e4)]
    fields = {"nombre": ["Alta", "Baja"], "ventana": [None, 8], "amarillo": 20, "naranja": 40}
    path = tmp_path / "basins.gpkg"
    gpd.GeoDataFrame(fields | {"rojo": 60}, geometry=shapes, crs=planted.CRS).to_file(path)
    return "--basins", path


@pytest.mark.parametrize(
    ("gauge", "depth_mm", "hours", "level"),
    [
        # Catalini (2018), figures 4.36, 4.37 and 4.41.
        ("Tres Árboles", 34, 1, "yellow"),
        ("Tres Árboles", 48, 3, "yellow"),
        ("Tres Árboles", 66, 6, "orange"),
        ("Tres Árboles", 95, 6, "red"),
        ("La Hoyada", 53, 1, "red"),
        ("Puesto Las Calles Pampa de Achala", 52, 6, "yellow"),
    ],
)
def test_the_storms_of_the_thesis(state, gauge, depth_mm, hours, level):
    rows = steps(gauge, [depth_mm / (4 * hours)] * 4 * hours)
    found = state(rows, more=["--stations", TABLE_4_11])[gauge]
    assert (found[f"depth_{hours}h_mm"], found[f"level_{hours}h"]) == (depth_mm, level)
    pmp_mm = pd.read_csv(TABLE_4_11, index_col="name").loc[gauge, "pmp_24h"]
    assert found["pmp_share"] == round(depth_mm / pmp_mm, 3)


@pytest.mark.parametrize(
    ("years", "level"), [(1.5, "green"), (3, "yellow"), (7, "orange"), (40, "red"), (500, "red")]
)
def test_totals_take_the_colour_and_return_period_of_their_cell(state, years, level):
    depth_mm = design_mm(3, years)
    found = state(steps("A", [depth_mm / 12] * 12))["A"]
    assert (found["level"], found["level_3h"]) == (level, level)
    assert found["return_period_3h"] == (
        pytest.approx(years, rel=0.04) if 2 < years < 100 else None
    )
    assert found["range_3h"] == ("below" if years < 2 else "above" if years > 100 else "within")
    assert found["pmp_share"] == pytest.approx(depth_mm / (1.13 * 7 * plane_mm(2.5, 2.5)), abs=6e-4)


def test_a_silent_gauge_is_never_green(state):
    found = state(steps("A"), steps("B", [60, 0], end=END - pd.Timedelta("1h")))
    assert [found[gauge]["level"] for gauge in "ABC"] == ["green", "no_data", "no_data"]
    assert found["B"]["reason"] == "Silent since 2024-01-15 17:00, when it was red."
    assert (found["B"]["depth_1h_mm"], found["C"]["pmp_share"]) == (None, None)
    assert [event["station_id"] for event in found["events"]] == ["B"]


def test_a_gauge_that_is_a_little_late_is_summed_to_its_last_reading(state):
    found = state(steps("A"), steps("B", [10] * 4, end=END - pd.Timedelta("30min")))["B"]
    assert (found["depth_1h_mm"], found["coverage_1h"]) == (40, 1)


def test_a_gap_can_raise_an_alert_but_cannot_be_green(state):
    found = state(steps("A", [1, None, 1, 1]), steps("B", [30, None, 30, 0]))
    assert (found["A"]["level"], found["A"]["coverage_1h"]) == ("no_data", 0.75)
    assert (found["B"]["level_1h"], found["B"]["depth_1h_mm"]) == ("red", 60)


def test_when_the_whole_network_is_silent(state):
    assert "not the present" in state(steps("A"))["warnings"][0]
    found = state(steps("A"), more=["--at", "now", "--timezone", "UTC"])
    assert {row["level"] for row in found["gauges"]} == {"no_data"}


def test_a_row_from_the_future_does_not_move_the_clock(state):
    found = state(steps("A"), steps("B"), ["B,2099-01-01 00:00,0\n"])
    assert (found["time"], found["A"]["level"]) == ("2024-01-15T18:00:00", "green")
    assert "future" in found["warnings"][0]


def test_a_past_time_in_another_zone(state):
    more = ["--timezone", "America/Argentina/Cordoba", "--at", "2024-01-15T20:15Z"]
    found = state(steps("A", [1, 2, 4, 8, 16]), more=more)
    assert (found["time"], found["A"]["depth_1h_mm"]) == ("2024-01-15T17:15:00-03:00", 3)


def test_a_bucket_is_dry_after_its_last_tip_until_it_is_silent(state):
    tips = END - pd.to_timedelta([90_000, *(np.arange(40)[::-1] ** 2 + 600)], "s")
    rows = [f"B,{tip},1\n" for tip in tips]
    found = state(steps("A"), rows)["B"]
    assert (found["depth_1h_mm"], found["coverage_1h"], found["level"]) == (40, 1, "orange")
    assert state(steps("A"), rows, more=["--silent-min", "5"])["B"]["level"] == "no_data"


def test_events_are_whole_storms(state):
    first, drizzle, second = [2, 20, 20, 3], [1], [5] * 24
    found = state(steps("A", first + [0] * 30 + drizzle + [0] * 30 + second))
    newest, oldest = found["events"]
    assert (newest["level"], newest["duration_h"], newest["ongoing"]) == ("red", 6, True)
    assert {key: oldest[key] for key in ("start", "crossed", "end", "depth_mm", "level")} == {
        "start": "2024-01-14T19:45:00",
        "crossed": "2024-01-14T20:30:00",
        "end": "2024-01-14T20:45:00",
        "depth_mm": 45,
        "level": "red",
    }


def test_gauges_of_the_study_need_no_list(cli, study, inputs):
    found = json.loads(cli(*inputs(steps("007", [60]))[:3], "--json").out)["gauges"]
    assert [(row["station_id"], row["name"], row["level"]) for row in found] == [
        ("007", "=1+1", "red")
    ]


def test_basins(state, basins):
    found = state(steps("A", [15, 15]), steps("B", [25] + [0] * 10 + [20, 0]), more=basins)
    upper, lower = found["basins"]
    # By hand: A has a third of the basin, and B the rest.
    assert upper["mean_mm"] == pytest.approx(30 / 3 + 45 * 2 / 3, abs=0.2)
    assert (upper["name"], upper["gauges_reporting"], upper["gauges"]) == ("Alta", 2, 2)
    assert (lower["level"], lower["mean_mm"], lower["window_h"]) == ("no_data", None, 8)
    assert [event["crossed"] for event in found["basin_events"]] == ["2024-01-15T18:00:00"]


def test_a_basin_mostly_under_a_silent_gauge_is_not_green(state, basins):
    assert state(steps("B"), more=basins)["basins"][-1]["level"] == "green"
    assert {basin["level"] for basin in state(steps("A"), more=basins)["basins"]} == {"no_data"}


def test_thresholds_are_exported_as_in_the_thesis_and_read_back(cli, inputs, state, tmp_path):
    arguments = inputs()
    text = cli(*arguments[:2], *arguments[3:], "--thresholds").out
    table = pd.read_csv(io.StringIO(text), index_col="station_id")
    assert list(table)[3:] == list(pd.read_csv(TABLE_4_11))[3:]
    assert table.loc["C", "T5_3h"] == pytest.approx(design_mm(3, 5, "C"), abs=0.051)
    table.loc["B", "T2_1h"] = 10
    table.to_csv(tmp_path / "own.csv")
    rows = steps("A", [design_mm(1, 50)]), steps("B", [10])
    found = state(*rows, more=["--stations", tmp_path / "own.csv"])
    assert found["A"]["return_period_1h"] == pytest.approx(50, rel=0.02)
    assert (found["B"]["level"], found["B"]["return_period_1h"]) == ("yellow", 2)


def test_the_files(cli, inputs, basins, tmp_path):
    hostile = "=1+1<script>alert(1)</script>"
    arguments = inputs(steps("A", [75]), steps("B"), steps(hostile, [5]))
    outcome = cli(*arguments, *basins, "--out", tmp_path / "out", "--language", "es")
    assert outcome.out.splitlines()[3] == "Estaciones: rojo 1, sin datos 1, sin umbral 1, verde 1"
    points = gpd.read_file(tmp_path / "out/gauges.geojson").set_index("station_id")
    assert points.geometry["A"].coords[0] == pytest.approx(degrees(2.5, 2.5))
    assert (points["level"]["A"], points.geometry[hostile]) == ("red", None)
    assert list(gpd.read_file(tmp_path / "out/basins.geojson")["level"]) == ["yellow", "no_data"]
    assert len(pd.read_csv(tmp_path / "out/basin_history.csv")) == 2 * 48
    for name in ("gauges.csv", "thresholds.csv"):
        assert f"'{hostile}" in set(pd.read_csv(tmp_path / "out" / name)["station_id"])
    page = (tmp_path / "out/status.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert "A · rojo" in page
    assert cli(*arguments, "--out", tmp_path / "out").status == 0
    assert not (tmp_path / "out/basins.csv").exists()


def test_watching_a_file_grow(cli, inputs, tmp_path, monkeypatch):
    now = END.tz_localize("UTC").timestamp()
    arguments, rain = inputs(steps("A")), tmp_path / "rain.csv"
    seen = []

    def append(text):
        with rain.open("a") as file:
            file.write(text)

    script = iter(
        [
            (15, lambda: append("A,2024-01-15 18:15:00,3")),  # caught in mid-line
            (0, lambda: append("5.5\n")),
            (1, rain.unlink),
            (60, lambda: rain.write_text("")),
        ]
    )

    def sleep(_):
        nonlocal now
        seen.append(pd.read_csv(tmp_path / "out/gauges.csv", index_col="station_id").loc["A"])
        minutes, act = next(script, (None, None))
        if act is None:
            raise KeyboardInterrupt
        now += 60 * minutes
        act()

    clock = type("Time", (), {"time": lambda: now, "monotonic": time.monotonic, "sleep": sleep})
    monkeypatch.setattr(watch, "time", clock)
    outcome = cli(*arguments, "--watch", "--timezone", "UTC", "--out", tmp_path / "out")
    assert outcome.status == 0
    assert [row["level"] for row in seen] == ["green", "green", "yellow", "yellow", "no_data"]
    assert [row["depth_1h_mm"] for row in seen[:4]] == [0, 0, 35.5, 35.5]
    assert "2024-01-15 18:15 UTC  A: green -> yellow" in outcome.out
    assert "earlier readings are still used" in outcome.err


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["--at", "yesterday"], "not a time"),
        (["--watch"], "Add --timezone"),
        (["--stations", TABLE_4_11], "the same station_id"),
        (["--tip-mm", "0"], "bucket's size"),
    ],
)
def test_refusals(cli, inputs, more, words):
    outcome = cli(*inputs(steps("A")), *more)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_daily_study_needs_recorders(cli, inputs, tmp_path):
    planted.plant(tmp_path)
    outcome = cli("severity", tmp_path / "study", *inputs(steps("A"))[2:])
    assert outcome.status == 2
    assert "recorders are needed" in outcome.err


def test_the_outputs_cannot_lie_among_the_rain(cli, study, inputs, tmp_path):
    inputs(steps("A"))
    assert "among the rain" in cli("severity", study, tmp_path, "--out", tmp_path / "out").err


def test_real_storms_match_running_sums_in_xarray(cli, study, real_data, tmp_path):
    path = real_data("storms/openrainer_gauges_8d.nc")
    with pytest.importorskip("xarray").open_dataset(path) as dataset:
        rain = dataset.rainfall_amount.to_pandas().T.rename(columns=str.strip)
    own = pd.read_csv(TABLE_4_11).iloc[[0] * rain.shape[1]].assign(name=rain.columns)
    own.to_csv(tmp_path / "own.csv", index=False)
    at = "2022-08-19 06:00"
    outcome = cli("severity", study, path, "--stations", tmp_path / "own.csv", "--at", at, "--json")
    found, rain = json.loads(outcome.out), rain[:at]
    for row in found["gauges"]:
        last_mm = rain[row["station_id"]].iloc[-12:]
        if last_mm.notna().all():
            assert row["depth_3h_mm"] == pytest.approx(last_mm.sum(), abs=0.051)
        elif last_mm.isna().all():
            assert row["level"] == "no_data"
    crossed = [
        rain.fillna(0).rolling(4 * hours, min_periods=1).sum().max().round(1)
        >= own[f"T2_{hours}h"].iloc[0]
        for hours in (1, 3, 6)
    ]
    expected = set(rain.columns[np.any(crossed, axis=0)])
    assert len(expected) > 20
    assert {event["station_id"] for event in found["events"]} == expected


def test_a_gauge_of_zeros_among_pouring_neighbours_is_suspect_and_leaves_its_basin(
    cli, study, basins, tmp_path
):
    places = {"Blocked": (7, 2.5), "W": (2, 2.5), "E": (12, 2.5), "Far": (-45, 40)}
    listed = "".join(f"{g},{x},{y}\n" for g, km in places.items() for x, y in [degrees(*km)])
    (tmp_path / "gauges.csv").write_text(f"station_id,lon,lat\n{listed}")

    def state(**last_mm):
        rows = "".join(row for gauge in places for row in steps(gauge, last_mm.get(gauge, ())))
        (tmp_path / "rain.csv").write_text(f"station_id,time,depth_mm\n{rows}")
        files = tmp_path / "rain.csv", "--stations", tmp_path / "gauges.csv", *basins
        found = json.loads(cli("severity", study, *files, "--json").out)
        return {row["station_id"]: row for row in found["gauges"]}, found["basins"][0]

    gauges, basin = state(W=[6] * 4, E=[6] * 4)
    assert [name for name, row in gauges.items() if row["suspect"]] == ["Blocked"]
    assert (gauges["Blocked"]["level"], gauges["Far"]["level"]) == ("no_data", "green")
    assert (basin["mean_mm"], basin["level"], basin["gauges_reporting"]) == (24, "yellow", 2)
    # A storm at one neighbour, a drizzle, or a little rain of its own is no reason to doubt it.
    for rain in ({"W": [20]}, {"W": [2], "E": [2]}, {"W": [20], "E": [20], "Blocked": [0.2]}):
        assert not any(row["suspect"] for row in state(**rain)[0].values())
