"""Short durations from borrowed ratios, on the planted network."""

import re
import sqlite3
from contextlib import closing

import pytest
import rasterio
from tests.stages.recorders.planted import CONFIG, assert_in_order, keys, raster

import isohyet
from isohyet.apps.severity.thresholds import threshold_doubts
from isohyet.core.errors import InputError
from isohyet.gauges.ratio_table import THESIS_RECORDERS


@pytest.mark.parametrize(
    ("ratios", "share"),
    [
        ("CETESB", 0.42),  # CETESB (1979)
        ("temez", 10 / 24 / 1.132),  # I1/Id is 10, and the norm's 24 hours are 1.132 days
        ("duración;relación\n30;0,3\n1 h;0,5\n6 h;0,8\n1.440;1\n", 0.5),
    ],
)
def test_borrowed_ratios_scale_the_24_hour_map(run, tmp_path, ratios, share):
    if "\n" in ratios:
        (tmp_path / "ratios.csv").write_text(ratios, encoding="utf-8")
        ratios = str(tmp_path / "ratios.csv")
    context = run(recorders=[], ratios=ratios, durations_min=[30, 60, 180, 360, 720, 1440])
    hour, day = (raster(context, duration, 10) for duration in ("60min", "24h"))
    assert hour / day == pytest.approx(share, rel=1e-3)
    # In British Columbia the true share is half of these.
    assert (raster(context, "60min", 10, "lower") < hour / 2).all()
    assert_in_order(context, [30, 60, 180, 360, 720, 1440])


def test_the_thesis_recorders_are_borrowed_with_wider_limits(run):
    own = run(THESIS_RECORDERS.read_text(encoding="utf-8"))
    depth, lower = (raster(own, "60min", 10, part) for part in (None, "lower"))
    borrowed = run(recorders=[], ratios="catalini")
    assert raster(borrowed, "60min", 10) == pytest.approx(depth, rel=1e-5)
    assert (raster(borrowed, "60min", 10, "lower") < lower).all()
    assert "storms.borrowed_error" in keys(borrowed)
    assert "borrowed from 22" in " ".join(map(str, borrowed.summary))
    said = [{line.key for line in context.summary} for context in (own, borrowed)]
    assert ["storms.left_out" in keys for keys in said] == [True, False]
    assert_in_order(borrowed, [30, 60, 360, 720])


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("30,31\n60,42", "at most 1"),
        ("30,0.3\n1440,1.14", "1 at 1440"),
        ("30,0.5\n60,0.4", "depth rises"),
        ("30,0.1\n60,0.4", "intensity falls"),
        ("30,0.3\n30,0.4", "one for each duration"),
        ("1,0.4\n6,0.7\n24,1", "look like hours"),
        ("half,0.3", "a duration from 1 to 1440"),
        ("60,0.4", "shortest duration in .* is 60"),
        ("", "a row for each duration"),
    ],
)
def test_a_faulty_table_of_ratios_is_refused(run, tmp_path, rows, complaint):
    (tmp_path / "ratios.csv").write_text(f"duration_min,ratio\n{rows}\n")
    with pytest.raises(InputError, match=complaint):
        run(recorders=[], ratios=str(tmp_path / "ratios.csv"))


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        (None, {"recorders": []}),
        ("station_id,year,duration_min,depth_mm\nG1,1990,1440,50\n", {}),
        ("name,A,B,C\nx,0.3,0.15,5\n", {}),
        (None, {"durations_min": [5]}),
    ],
)
def test_a_runs_refusal_offers_ratios_that_cure_it(run, text, changes):
    with pytest.raises(InputError) as refusal:
        run(text, **changes)
    offered = re.search(r'storms.ratios = "(\w+)"', str(refusal.value))[1]
    context = run(**changes | {"recorders": [], "ratios": offered})
    assert raster(context, f"{context.config.storms.durations_min[0]}min", 2).min() > 0


def test_a_querys_refusal_is_cured_and_every_product_says_borrowed(home, cli, tmp_path):
    daily = CONFIG.split("[storms]")[0].replace('"stations', f'"{home.as_posix()}/stations')
    daily = daily.replace('"daily', f'"{home.as_posix()}/daily')
    config, out = tmp_path / "study.toml", tmp_path / "out"
    config.write_text(daily)
    assert cli("run", config, "--out", out, "--jobs", 1).status == 0
    where = ("query", out, "--lon", -63.5, "--lat", -31, "--return-periods", 10)
    questions = [("--durations", "10min"), ("--storm", "--durations", "6h")]
    (offered,) = {re.search(r'storms\.(ratios = "\w+")', cli(*where, *q).err)[1] for q in questions}

    config.write_text(f'{daily}formats = ["kml", "netcdf"]\n[storms]\n{offered}\n')
    outcome = cli("run", config, "--out", out, "--jobs", 1)
    study = isohyet.open_study(out)
    with rasterio.open(out / "rasters/rain_60min_T10_upper.tif") as short:
        described = short.descriptions[0]
    with closing(sqlite3.connect(out / "layers.gpkg")) as package:
        contents = package.execute("SELECT table_name, description FROM gpkg_contents").fetchall()
    answers = [cli(*where, *question) for question in questions]
    assert [answer.status for answer in answers] == [0, 0]
    for text in (
        outcome.err,
        " ".join(map(str, threshold_doubts(study))),
        *(answer.out + answer.err for answer in answers),
        " ".join(map(str, study.point(-63.5, -31).warnings)),
        str(study.to_xarray().attrs),
        (out / "atlas.html").read_text(encoding="utf-8"),
        described,
        dict(contents)["cells"],
    ):
        assert "borrowed from CETESB" in " ".join(text.split())
    # Print maps, styles and KML share their titles.
    assert "(borrowed ratios)" in (out / "layers.kml").read_text(encoding="utf-8")
    assert study.grade.level != "good"
