"""Designs made in the atlas, in a real browser with the network off.

Expected values and files come from `isohyet query`, which shares no code with the page's scripts.
"""

import io
import json
import re
import zipfile

import pandas as pd
import pytest
from pypdf import PdfReader
from tests.render import atlas_studies
from tests.render.atlas_studies import write_box

import isohyet
from isohyet import Duration, open_study
from isohyet.core.messages import message
from isohyet.render.atlas import design, surfaces
from isohyet.stages.runner.study import run_study
from isohyet.stats.design.areal_reduction import RANGES

study, browser, open_page = atlas_studies.study, atlas_studies.browser, atlas_studies.open_page

MIDDLE = (-63.1, -31.2)
IN_2070 = {"climate": "ssp2-4.5", "year": "2070"}
CULVERT = {"duration": "45 min", "years": "25", "curve": "feh", "shape": "chicago", "peak": "40"}
DAM = {"duration": "3d", "years": "1000", "curve": "feh", "step": "1 h"}
JOBS = [
    (km2, choices | climate)
    for climate in ({}, IN_2070)
    for km2, choices in ((12, CULVERT), (2000, DAM), (2000, DAM | {"years": "PMP"}))
]
FILES = {"dat": (), "inp": (), "txt": ("--two-column",)}


def options_of(choices):
    """What the choices of the page are on the command line."""
    flags = {"duration": "--durations", "curve": "--areal-reduction", "years": "--return-periods"}
    options = []
    for key, text in choices.items():
        if key == "climate":
            options += ["--scenario", text] if text != "warming" else []
        elif text == "PMP":
            options.append("--pmp")
        else:
            options += [flags.get(key, f"--{key}"), float(text) / 100 if key == "peak" else text]
    return options


def choose(page, choices):
    for key, text in choices.items():
        field = page.locator(f"#choice-{key}")
        is_list = key in ("curve", "climate", "rate", "shape")
        field.select_option(text) if is_list else field.fill(text)


def open_catchment(page, path):
    page.wait_for_selector("#map")
    page.set_input_files("#catchment-file", path)
    page.wait_for_selector("#panel > *")


def saved(page, button):
    with page.expect_download() as started:
        page.click(button)
    return started.value.suggested_filename, started.value.path().read_bytes()


def numbers_in(text):
    return [float(found.replace(",", ".")) for found in re.findall(r"\d+(?:[.,]\d+)?", text)]


def same_csv(content, text):
    ours, theirs = pd.read_csv(io.BytesIO(content)), pd.read_csv(io.StringIO(text))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_exact=True)


def check_design(page, cli, folder, where, choices, tmp_path):
    """The numbers on the page, and every file, against those of the command line."""
    opened = open_study(folder)
    common = ["query", folder, *where, "--language", opened.language]
    asked = [*common, "--storm", *options_of(choices)]
    choose(page, choices)
    answer = json.loads((outcome := cli(*asked, "--json")).out or pytest.fail(outcome.err))
    answer = answer[0] if isinstance(answer, list) else answer
    storm, shown = answer["design_storm"], page.locator("#design td").all_text_contents()
    row = answer["rain"][0]
    limits = [] if choices["years"] == "PMP" else [row["lower_mm"], row["upper_mm"]]
    assert numbers_in(shown[1]) == [storm["depth_mm"], *limits]
    if "areal_depth_mm" in storm:
        assert numbers_in(" ".join(shown[-2:])) == [
            storm["areal_reduction_factor"],
            storm["areal_depth_mm"],
        ]
    for form, flags in FILES.items():
        name, content = saved(page, f"#download-{form}")
        assert cli(*asked, *flags, "--out", tmp_path / name).status == 0
        assert content.decode() == (tmp_path / name).read_text(encoding="utf-8")
    same_csv(saved(page, "#download-storm")[1], cli(*asked, "--csv").out)

    mapped = [layer for layer in opened.layers if layer.kind == "rain"]
    durations = {each for layer in mapped for each in (layer.duration, layer.duration.sliding)}
    years = {str(layer.return_period) for layer in mapped} | {choices["years"]} - {"PMP"}
    whole = {key: text for key, text in choices.items() if key not in ("shape", "peak", "step")}
    whole["duration"] = ",".join(durations | {Duration(choices["duration"])})
    tables = cli(*common, *options_of(whole | {"years": ",".join(years)}), "--csv")
    same_csv(saved(page, "#download")[1], tables.out)


def check_jobs(folder, middle, open_page, cli, tmp_path):
    for km2, choices in JOBS:
        area = write_box(tmp_path / "area.geojson", *middle, km2, "=Río Seco, km 3")
        open_catchment(page := open_page(folder / "atlas.html"), area)
        check_design(page, cli, folder, ("--area", area), choices, tmp_path)
        page.close()


def test_a_culvert_a_dam_and_both_in_2070_are_the_querys(study, open_page, cli, tmp_path):
    check_jobs(study("design"), MIDDLE, open_page, cli, tmp_path)


def test_the_same_jobs_on_the_wupper_network(real_data, open_page, cli, tmp_path):
    maxima = real_data("wupper/annual_maxima_by_duration.csv").as_posix()
    config = {
        "gauges": {"records": maxima, "stations": real_data("wupper/stations.csv").as_posix()},
        "region": {"cell_km": 2},
        "frequency": {"return_periods": [2, 10, 100, 1000], "durations_days": [1, 2, 3]},
        "storms": {"recorders": maxima, "durations_min": [5, 15, 30, 60, 360]},
        "validation": {"folds": 2, "schemes": ["gauge"]},
        "outputs": {"maps": False},
    }
    folder = isohyet.run(config, tmp_path / "wupper", jobs=1).folder
    check_jobs(folder, (7.25, 51.12), open_page, cli, tmp_path)


@pytest.mark.parametrize(
    "choices",
    [
        {"duration": "4 d", "years": "37.5", "peak": "100"},
        {"duration": "1.5h", "years": "PMP", "climate": "warming", "warming": "3", "rate": "arr"},
        {"duration": "36h", "years": "2", "shape": "chicago", "peak": "0", "step": "90min"},
    ],
)
def test_a_points_design_is_the_querys(choices, study, open_page, cli, tmp_path):
    page = open_page(study("design") / "atlas.html", "#lon=-63.1&lat=-31.2")
    where = ("--lon", MIDDLE[0], "--lat", MIDDLE[1])
    check_design(page, cli, study("design"), where, choices, tmp_path)


def test_every_curve_gives_the_querys_factors_within_its_range_alone(study, open_page, tmp_path):
    page, opened = open_page(study("design") / "atlas.html"), open_study(study("design"))
    read = """names => names.map(name => {
        const list = document.getElementById("choice-curve");
        list.value = name;
        list.dispatchEvent(new Event("input"));
        const [head, ...rows] = document.getElementById("rain").rows;
        return rows.map(row => head.textContent.includes("areal") ? row.lastChild.textContent : "");
    })"""
    durations = ["15min", "30min", "1h", "6h", "15h", "1d", "24h", "2d", "48h", "5d", "120h"]
    for km2 in (4, 60, 700, 2500):
        open_catchment(page, area := write_box(tmp_path / f"{km2}.json", *MIDDLE, km2, f"n{km2}"))
        page.wait_for_selector(f"h2:has-text('n{km2}')")
        choose(page, {"duration": "15 h"})
        (site,) = opened.areas(area)
        for name, shown in zip(RANGES, page.evaluate(read, list(RANGES)), strict=True):
            factors = [
                {site.areal_reduction_factor(each, name, years) for years in (2, 1000)} - {None}
                for each in durations
            ]
            expected = [sorted({round(factor, 3) for factor in own}) for own in factors]
            assert list(map(numbers_in, shown)) == expected, (name, km2)


def test_minutes_that_may_be_thousands_are_refused_as_in_the_query(study, open_page, tmp_path):
    page = open_page(study("design") / "atlas.html")
    open_catchment(page, write_box(tmp_path / "a.json", *MIDDLE, 60, "n60"))
    page.wait_for_selector("h2:has-text('n60')")
    choose(page, {"duration": "1.440 min"})
    assert "puede leerse de dos maneras" in page.inner_text("body")


def test_a_drawn_catchment_and_the_choices_stay_in_the_address(study, open_page, cli, tmp_path):
    folder = study("storms")
    page = open_page(folder / "atlas.html")
    page.click("#draw")
    for x, y in ((300, 250), (340, 240), (10, 10)):
        page.click("#map", position={"x": x, "y": y})
    page.click("#undo-corner")
    for x, y in ((345, 290), (310, 280), (301, 251)):
        page.click("#map", position={"x": x, "y": y})
    (area := tmp_path / "drawn.geojson").write_bytes(saved(page, "#download-outline")[1])
    assert len(json.loads(area.read_text())["features"][0]["geometry"]["coordinates"][0][0]) == 5
    choices = {"duration": "2h", "years": "50", "curve": "temez", "peak": "25"} | IN_2070
    check_design(page, cli, folder, ("--area", area), choices, tmp_path)

    page.click("nav a >> nth=0")
    page.wait_for_url(re.compile("#.*area=.*climate="))
    again = open_page(folder / "atlas.html", "#" + page.url.partition("#")[2])
    assert saved(again, "#download-dat") == saved(page, "#download-dat")


def test_kml_and_kmz_with_a_hole_and_a_part_off_the_map_are_the_querys(
    study, open_page, cli, tmp_path
):
    def ring(side, corners):
        text = " ".join(f"{lon},{lat},0" for lon, lat in [*corners, corners[0]])
        return f"<{side}><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}>"

    outer = ring("outerBoundaryIs", [(-63.2, -31.6), (-63.0, -31.62), (-63.1, -32.3)])
    inner = ring("innerBoundaryIs", [(-63.12, -31.65), (-63.08, -31.65), (-63.1, -31.7)])
    (kml := tmp_path / "basin.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>'
        f"<name>&lt;img src=x&gt; Ñu</name><Polygon>{outer}{inner}</Polygon>"
        "</Placemark></Document></kml>",
        encoding="utf-8",
    )
    with zipfile.ZipFile(kmz := tmp_path / "basin.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(kml, "doc.kml")
    page = open_page(study("storms") / "atlas.html")
    page.wait_for_selector("#map")
    drop = """bytes => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "basin.kmz"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(drop, list(kmz.read_bytes()))
    assert "<img src=x> Ñu" in page.inner_text("#panel h2")
    assert "of the area is on the map" in page.inner_text("#panel")
    choices = {"duration": "24h", "years": "10"}
    check_design(page, cli, study("storms"), ("--area", kml), choices, tmp_path)


def test_what_cannot_be_answered_gets_a_reason_and_no_file(study, open_page, tmp_path):
    page = open_page(study("storms") / "atlas.html")
    open_catchment(page, write_box(tmp_path / "a.json", *MIDDLE, 300, "a"))
    usual = {
        "duration": "3h",
        "years": "10",
        "curve": "feh",
        "climate": "",
        "peak": "50",
        "step": "",
    }
    for choices, reason in (
        ({"duration": "45"}, "is not a duration"),
        ({"duration": "10 min"}, "nothing is extrapolated"),
        ({"years": "500"}, "nothing is extrapolated"),
        ({"years": "1.000"}, "is not a return period"),
        ({"curve": "wmo"}, "choose one that applies"),
        ({"curve": ""}, "NOT reduced"),
        ({"peak": "140"}, "from 0 to 100"),
        ({"step": "50 min"}, "must divide"),
        ({"climate": "warming", "warming": "0.1"}, "not from today"),
        ({"climate": "ssp5-8.5", "year": "2150"}, "2021 to 2100"),
    ):
        choose(page, usual)
        assert page.is_enabled("#download-dat")
        choose(page, choices)
        assert reason in " ".join(page.locator("#panel .warning").all_inner_texts())
        assert page.locator("#download-dat:enabled").count() == 0

    def polygon(*corners):
        return json.dumps({"type": "Polygon", "coordinates": [[*corners, corners[0]]]})

    for text, reason in (
        (polygon((-63, -31), (-63.1, -31.2), (-63, -31.1), (-63.1, -31)), "crosses itself"),
        (polygon((4e6, 6e6), (4.1e6, 6e6), (4e6, 6.1e6)), "EPSG:4326"),
        (polygon((-31, -63), (-31.1, -63), (-31, -63.1)), "swapped coordinates"),
        ('{"type": "Point", "coordinates": [-63, -31]}', "has no polygon"),
        ("PK and nothing else", "cannot be read"),
    ):
        (tmp_path / "bad.json").write_text(text)
        page.set_input_files("#catchment-file", tmp_path / "bad.json")
        page.wait_for_selector(f"#panel .warning:has-text('{reason}')")
        assert page.locator("#panel table").count() == 0


def test_a_pattern_of_ones_own_gives_a_daily_study_a_storm(study, open_page, cli, tmp_path):
    page = open_page(study("surface") / "atlas.html", "#lon=-63.1&lat=-31.2&step=2h")
    assert "daily gauges alone" in page.inner_text("#storm")
    choose(page, {"shape": "own", "pattern": "10 70,5 90 100"})
    (table := tmp_path / "p.csv").write_text("time,depth\n25,10\n50,70.5\n75,90\n100,100\n")
    asked = ("--lon", MIDDLE[0], "--lat", MIDDLE[1], "--durations", "24h", "--return-periods", 100)
    theirs = cli("query", study("surface"), *asked, "--storm", "--shape", table, "--step", "2h")
    same_csv(saved(page, "#download-storm")[1], theirs.out)


def test_the_printed_sheet_has_two_pages_and_the_numbers_of_the_querys(
    study, open_page, cli, tmp_path
):
    folder, area = study("design"), write_box(tmp_path / "a.json", *MIDDLE, 12, "Río Seco")
    open_catchment(page := open_page(folder / "atlas.html"), area)
    page.click("#sheet-choices summary")
    choices = CULVERT | IN_2070 | {"agency": "<b>Vialidad</b>", "project": "W" * 300}
    choose(page, choices)
    page.evaluate("window.print = () => {}, null")  # the dialog would keep the printer busy
    page.click("#print-sheet")
    cli(
        "query",
        folder,
        "--area",
        area,
        "--storm",
        *options_of(choices),
        "--out",
        tmp_path / "s.pdf",
    )
    ours, theirs = PdfReader(io.BytesIO(page.pdf(format="A4"))), PdfReader(tmp_path / "s.pdf")
    assert len(ours.pages) == len(theirs.pages) == 2
    for pdf in (ours, theirs):  # a design of 25 years, and tables that run to 1000
        assert ["extrapolan la" in " ".join(p.extract_text().split()) for p in pdf.pages] == [0, 1]
    ours, theirs = ("\n".join(page.extract_text() for page in pdf.pages) for pdf in (ours, theirs))
    assert "<b>Vialidad</b>" in ours
    assert re.search(r"256\):\s(\w{16})", theirs)[1] in ours
    intervals = re.findall(r"\d+,\d+–\d+,\d+", theirs)
    assert len(intervals) > 80
    assert all(interval in "".join(ours.split()) for interval in intervals)


def test_an_atlas_too_large_for_exact_depths_says_so(study, open_page, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(surfaces, "_MOST_EXACT_VALUES", 0)
    folder = run_study(study("surface").parent / "study.toml", tmp_path / "out", jobs=1).folder
    page = open_page(folder / "atlas.html", "#lon=-63.1&lat=-31.2")
    asked = ("--lon", MIDDLE[0], "--lat", MIDDLE[1], "--durations", "1d,24h", "--csv")
    same_csv(saved(page, "#download")[1], cli("query", folder, *asked).out)
    assert "keeps the mapped depths to 0.1 mm" in page.inner_text("#panel")


def test_a_regions_own_curve_and_pattern_reach_the_page(study, open_page, tmp_path, monkeypatch):
    """They are planted, since annual maxima give neither. The expected storm is Python's."""
    curve = isohyet.ArealCurve("region", {1440: {50: 0.95, 1000: 0.8}, 2880: {50: 0.97, 500: 0.9}})
    pattern = isohyet.StormPattern("region-2", (0, 0.3, 1), (0, 0.7, 1), message("grade.note"))
    monkeypatch.setattr(design, "region_curve", lambda files: curve)
    monkeypatch.setattr(design, "region_patterns", lambda files: {2: (15, pattern)})
    folder = run_study(study("surface").parent / "study.toml", tmp_path / "out", jobs=1).folder
    page = open_page(folder / "atlas.html", "#curve=region&shape=region-2")
    for km2 in (20, 300):
        open_catchment(page, area := write_box(tmp_path / "a.json", *MIDDLE, km2, f"n{km2}"))
        page.wait_for_selector(f"h2:has-text('n{km2}')")
        storm = (
            open_study(folder)
            .areas(area)[0]
            .storm(100, "24h", shape=pattern, areal_reduction=curve)
        )
        ours = pd.read_csv(io.BytesIO(saved(page, "#download-storm")[1]))
        assert ours["areal_depth_mm"].tolist() == storm.rain_mm()
