"""The atlas in a real browser, with the network off.

Expected values come from `isohyet query`, from the GeoTIFFs read by rasterio, and from the inputs.
"""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
from PIL import Image
from pypdf import PdfReader
from tests.render import atlas_studies
from tests.render.atlas_studies import FORMULA_ID, GAUGE_NAME, NAME, simulate

study, browser, open_page = atlas_studies.study, atlas_studies.browser, atlas_studies.open_page

CHOOSERS = ("#layer", "#map-duration", "#map-period")


@pytest.fixture
def atlas(study, open_page):
    def open_atlas(name, **options):
        page = open_page(study(name) / "atlas.html", **options)
        page.wait_for_selector("#map")
        return page

    return open_atlas


def type_place(page, lon, lat):
    page.fill("#lon", str(lon))
    page.fill("#lat", str(lat))
    page.press("#lat", "Enter")
    page.wait_for_selector("#panel > *")


def click_map(page, x, y):
    """Clicks at a point of the map, and returns the coordinates that the page then gives."""
    page.click("#map", position={"x": x, "y": y})
    page.wait_for_selector("#panel h2")
    return float(page.input_value("#lon")), float(page.input_value("#lat"))


def cells(page, table):
    rows = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    found = page.eval_on_selector_all(f"{table} tbody tr", rows)
    if page.get_attribute("html", "lang") == "en":
        return found
    assert not re.search(r"\d\.\d", str(found))
    return [[re.sub(r"(?<=\d),(?=\d)", ".", cell) for cell in row] for row in found]


def download(page, button, **options):
    with page.expect_download() as started:
        page.click(button)
    return pd.read_csv(started.value.path(), **options)


def with_limits(depth_mm, lower_mm, upper_mm, **_):
    return f"{depth_mm:.1f} {lower_mm:.1f}–{upper_mm:.1f}"


def geotiff(path, lon, lat):
    with rasterio.open(path) as raster:
        (x,), (y,) = rasterio.warp.transform("EPSG:4326", raster.crs, [lon], [lat])
        return float(next(raster.sample([(x, y)]))[0])


def check_site(page, cli, folder, lon, lat, durations):
    outcome = cli("query", folder, "--lon", lon, "--lat", lat, "--durations", durations, "--json")
    answer, shown = json.loads(outcome.out), np.array(cells(page, "#rain"))[:, 1:]
    shown = shown if "min" in durations else shown.T  # durations by return periods
    assert shown.ravel().tolist() == [with_limits(**row) for row in answer["rain"]]
    assert [row[1] for row in cells(page, "#site-pmp")] == [with_limits(**p) for p in answer["pmp"]]
    assert [row[:2] for row in cells(page, "#nearby")] == [
        [f"{gauge['station_id']} {gauge['name']}", f"{gauge['distance_km']:.1f}"]
        for gauge in answer["nearby_gauges"]
    ]
    years, one_day = answer["rain"][-1]["return_period"], shown[-2, -1]
    parts = (f"rasters/rain_1d_T{years}{part}.tif" for part in ("", "_lower", "_upper"))
    assert one_day == with_limits(*(geotiff(folder / part, lon, lat) for part in parts))
    return answer


@pytest.mark.parametrize(
    ("name", "durations"),
    [("storms", "30min,3h,1d,24h"), ("shuffled", "1d,24h"), ("surface", "1d,24h")],
)
def test_a_click_gives_the_numbers_of_the_query_and_the_geotiff(name, durations, atlas, study, cli):
    page = atlas(name)
    page.uncheck("#show-gauges")
    box = page.locator("#map").bounding_box()
    latitudes = []
    for share in (0.35, 0.8):
        lon, lat = click_map(page, box["width"] / 2, share * box["height"])
        check_site(page, cli, study(name), lon, lat, durations)
        latitudes.append(lat)
    assert latitudes[0] > latitudes[1] + 0.5
    page.click("#storm summary")
    page.wait_for_selector("#storm :is(.chart, .warning)")
    assert page.locator("#panel .chart").count() == (3 if name == "storms" else 1)
    assert ("Curva de frecuencia" in page.inner_text("#panel")) == (name == "shuffled")


def test_typed_places_and_their_warnings_are_the_querys(atlas, study, cli):
    page, folder = atlas("storms"), study("storms")
    with rasterio.open(folder / "rasters/reliability.tif") as raster:
        x, y = raster.xy(*np.argwhere(raster.read(1) == 1)[0])
        (far_lon,), (far_lat,) = rasterio.warp.transform(raster.crs, "EPSG:4326", [x], [y])
    for typed, place, count in (
        (("63° W", "31 30 S"), (-63, -31.5), 1),  # on the edge between two cells
        ((f"{far_lon:.5f}", f"{far_lat:.5f}"), (round(far_lon, 5), round(far_lat, 5)), 2),
    ):
        type_place(page, *typed)
        answer = check_site(page, cli, folder, *place, "30min,3h,1d,24h")
        shown = page.locator("#panel .warning").all_text_contents()
        assert len(shown) >= count
        usual = ("--lon", place[0], "--lat", place[1], "--durations", "24h", "--json")
        design = json.loads(cli("query", folder, *usual, "--return-periods", 100).out)
        assert sorted(shown) == sorted({*answer["warnings"], *design["warnings"]})


def test_a_place_off_the_map_gets_a_reason_and_no_numbers(atlas, study, cli):
    page = atlas("surface")
    for lon, lat in ((-31, -63), (-63, -33), (117, 31)):
        type_place(page, -63, -31)
        type_place(page, lon, lat)
        refusal = cli("query", study("surface"), "--lon", lon, "--lat", lat).err
        assert page.inner_text("#panel .warning") in " ".join(refusal.split())
        assert page.locator("#panel table").count() == 0
    type_place(page, "4380000", "6520000")
    assert "is not a longitude" in page.inner_text("#panel")


def test_downloads_and_intensities_are_the_querys(atlas, study, cli):
    page = atlas("storms")
    type_place(page, -63.1, -31.2)

    def query(*options):
        outcome = cli("query", study("storms"), "--lon", -63.1, "--lat", -31.2, "--csv", *options)
        return pd.read_csv(io.StringIO(outcome.out))

    ours, theirs = download(page, "#download"), query("--durations", "30min,3h,1d,24h")
    assert list(ours) == list(theirs)
    assert "simulated" in ours.pop("warnings")[0]
    assert "not a physical upper limit" in ours["pmp_note"].iloc[-1]
    pd.testing.assert_frame_equal(ours, theirs[list(ours)], check_dtype=False, check_exact=True)

    page.select_option("#units", "true")
    theirs = query("--durations", "30min,3h,1d,24h", "--intensity")
    shown = [float(cell.split()[0]) for cell in cells(page, "#rain")[0][1:]]
    assert shown == [round(mm_h, 1) for mm_h in theirs["intensity_mm_h"][:3]]
    pd.testing.assert_frame_equal(download(page, "#download"), theirs, check_dtype=False, rtol=0)


def test_a_click_on_a_gauge_shows_its_record_and_fit_and_its_name_stays_text(atlas, study):
    page, (stations, maxima) = atlas("storms"), simulate("storms")
    # The gauge's place on the screen, from two clicks and the map being linear in the grid's CRS.
    page.uncheck("#show-gauges")
    clicks = np.array([[150, 100], [550, 450]])
    lon, lat = np.array(
        [*(click_map(page, *map(int, at)) for at in clicks), stations.iloc[0, 2:]]
    ).T
    x, y = rasterio.warp.transform("EPSG:4326", "EPSG:32720", lon, lat)
    shares = [(v[2] - v[0]) / (v[1] - v[0]) for v in (x, y)]
    page.check("#show-gauges")
    click_map(page, *(clicks[0] + shares * (clicks[1] - clicks[0])).tolist())

    assert page.inner_text("#panel h2") == f"{FORMULA_ID} {GAUGE_NAME}"
    assert page.title() == page.inner_text("h1") == NAME
    assert page.locator("img").count() == 0
    record = download(page, "#download")
    assert set(record["station_id"]) == {f"'{FORMULA_ID}"}
    assert (
        record["depth_mm"].tolist()
        == maxima.query("station_id == @FORMULA_ID")["depth_mm"].tolist()
    )
    quantiles = pd.read_csv(study("storms") / "tables/quantiles.csv")
    own = quantiles[quantiles["station_id"] == f"'{FORMULA_ID}"].to_dict("records")
    assert [row[1] for row in cells(page, "#gauge-fit")[:3]] == [with_limits(**row) for row in own]
    assert "negative is a heavy tail" in page.inner_text("#panel")

    page.fill("#gauge-name", "001")
    page.press("#gauge-name", "Enter")
    assert "too few years: 3 of" in page.inner_text("#panel .warning")
    page.fill("#gauge-name", "nandu")
    page.press("#gauge-name", "Enter")
    page.click("#to-site")
    assert page.inner_text("#panel h2") == f"Site at lon {lon[2]}, lat {lat[2]}"


def find(page, text):
    page.fill("#gauge-name", text)
    page.press("#gauge-name", "Enter")
    page.wait_for_selector("#panel > *")


def test_a_town_or_pasted_coordinates_give_the_depths_of_the_query(atlas, study, cli):
    page, folder = atlas("storms"), study("storms")
    for text in ("ARROYITO", "rio primero, cordoba", "-31.42, -63.19", "-31,42; -63,19"):
        find(page, text)
        answer = json.loads(cli("query", folder, f"--place={text}", "--json").out)
        place = [float(page.input_value(axis)) for axis in ("#lon", "#lat")]
        assert place == [answer["lon"], answer["lat"]]
        assert answer.get("name", "Site at") in page.inner_text("#panel h2")
        depth_mm = geotiff(folder / "rasters/rain_1d_T10.tif", *place)
        assert f"{depth_mm:.1f}" in page.inner_text("#rain")
    assert place == [-63.19, -31.42]
    assert page.get_attribute("#rain tbody th small", "data-label") == "lower limit"
    find(page, "villa")
    page.click("#towns button >> nth=0")
    assert "Villa" in page.inner_text("#town")
    find(page, "Rosario")
    assert not page.is_visible("#rain")
    assert "outside the area" in cli("query", folder, "--place", "Río Cuarto").err
    assert '"Arroyito, Córdoba"' in cli("query", folder, "--place", "Aroyito").err


def test_street_tiles_are_fetched_only_when_asked_and_lie_where_they_belong(study, browser):
    """Each made-up tile has its column and row as its colour. No request leaves the browser."""
    asked = []

    def serve(route):
        level, x, y = map(int, route.request.url.removesuffix(".png").split("/")[-3:])
        asked.append(level)
        with io.BytesIO() as file:
            Image.new("RGB", (256, 256), (40 * (x % 6), 40 * (y % 6), 0)).save(file, "PNG")
            route.fulfill(body=file.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    with browser.new_context(offline=True, viewport={"width": 1500, "height": 800}) as context:
        context.route("https://tile.openstreetmap.org/**", serve)
        page = context.new_page()
        page.goto((study("surface") / "atlas.html").as_uri())
        lon, lat = click_map(page, 70, 150)  # beside the rain
        assert not asked and not page.is_visible("#street-credit")
        page.check("#show-streets")
        pixel = "[...map.getContext('2d').getImageData(70, 150, 1, 1).data]"
        find(page, "?")  # takes the mark away
        for _ in range(100):
            if asked and page.evaluate(pixel)[2] == 0:
                break
            page.wait_for_timeout(100)
        # The numbering of OpenStreetMap's wiki, "Slippy map tilenames".
        x = (lon + 180) / 360 * 2 ** asked[0]
        y = (1 - np.arcsinh(np.tan(np.radians(lat))) / np.pi) / 2 * 2 ** asked[0]
        assert page.evaluate(pixel)[:3] == [40 * (int(x) % 6), 40 * (int(y) % 6), 0]
        assert "OpenStreetMap" in page.inner_text("#street-credit")


def test_pan_and_zoom_keep_places_under_the_pointer(atlas):
    page = atlas("shuffled")
    page.uncheck("#show-gauges")
    box = page.locator("#map").bounding_box()
    before, beside = click_map(page, 300, 250), click_map(page, 400, 250)
    page.mouse.move(box["x"] + 300, box["y"] + 250)
    page.mouse.down()
    page.mouse.move(box["x"] + 340, box["y"] + 300, steps=2)
    page.mouse.up()
    assert float(page.input_value("#lon")) == beside[0]  # a drag chooses nothing
    page.mouse.wheel(0, -400)
    assert click_map(page, 340, 300) == pytest.approx(before, abs=0.004)
    assert 0 < click_map(page, 440, 300)[0] - before[0] < (beside[0] - before[0]) / 2
    page.click("#zoom-all")
    assert click_map(page, 300, 250) == before


def test_each_layer_shows_its_geotiff_in_its_legends_colours(atlas, study):
    page, folder = atlas("storms"), study("storms")
    page.uncheck("#show-gauges")
    for _ in range(4):
        page.click("#zoom-in")
    lon, lat = click_map(page, 320, 270)
    for name, choices in {
        "rain_30min_T2": ("rain", "30min", "2"),
        "pmp_24h": ("pmp", "24h"),
        "ratio_pmp_T100": ("ratio_pmp_T100",),
        "rain_1d_T10_sd": ("rain", "1d", "10"),
    }.items():
        title = page.text_content("#map-title")
        for chooser, value in zip(CHOOSERS, choices, strict=False):
            if page.is_enabled(chooser):
                page.select_option(chooser, value)
        assert [page.is_visible(chooser) for chooser in CHOOSERS].count(True) == len(choices)
        page.set_checked("#show-error", name.endswith("_sd"), force=True)
        wanted = page.locator("#map-title").filter(has_not_text=title)
        wanted.filter(has_text="error" if name.endswith("_sd") else "").wait_for(state="attached")
        shown = page.inner_text("#readout").split()[0]
        value = geotiff(folder / f"rasters/{name}.tif", lon, lat)
        assert shown == f"{value:.{len(shown.partition('.')[2])}f}"
        breaks = [float(text) for text in page.locator(".breaks span").all_inner_texts()[:-1]]
        swatch = page.locator(".ramp span").nth(int(np.searchsorted(breaks, float(shown))))
        pixel = page.evaluate("[...map.getContext('2d').getImageData(320, 270, 1, 1).data]")
        assert swatch.evaluate("e => e.style.backgroundColor") == f"rgb{tuple(pixel[:3])}"


def test_on_a_phone_it_takes_taps_and_pinches_and_nothing_is_wider_than_the_screen(atlas):
    page = atlas("storms", viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
    page.uncheck("#show-gauges")
    page.tap("#map")
    page.wait_for_selector("#rain")
    box, touch = page.locator("#map").bounding_box(), page.context.new_cdp_session(page)
    x, y = box["width"] / 2, box["height"] / 2
    middle, before = float(page.input_value("#lon")), click_map(page, x + 60, y)[0]
    box = page.locator("#map").bounding_box()
    for kind, spread in (("touchStart", [-30, 30]), ("touchMove", [-60, 60]), ("touchEnd", [])):
        points = [{"x": box["x"] + x + dx, "y": box["y"] + y} for dx in spread]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    after = click_map(page, x + 60, y)[0]
    assert (after - middle) / (before - middle) == pytest.approx(0.5, abs=0.1)
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_map_that_opens_in_steps_ends_as_one_drawn_at_once(atlas):
    page = atlas("storms")
    page.wait_for_selector("main.laid-out")
    opened = page.evaluate("map.toDataURL()")
    page.click("#zoom-all")
    assert page.evaluate("map.toDataURL()") == opened
    assert page.inner_text("main > section:last-of-type").strip()


@pytest.mark.parametrize("width", [360, 1400])
@pytest.mark.parametrize(
    "follow",
    [
        "location.hash = 'validation'",
        "document.querySelector('a[href=\"#validation\"]').click()",
        None,
    ],
)
def test_a_link_followed_while_the_page_opens_lands_on_its_section(study, browser, width, follow):
    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as context:
        page = context.new_page()
        if follow:
            page.add_init_script(f"addEventListener('DOMContentLoaded', () => {{ {follow} }})")
        page.goto((study("storms") / "atlas.html").as_uri() + ("" if follow else "#validation"))
        page.wait_for_selector("#map")
        page.wait_for_selector("main.laid-out")
        assert page.locator("#validation").bounding_box()["y"] == pytest.approx(0, abs=40)


def test_on_paper_each_test_of_a_duration_takes_one_line(atlas):
    text = "\n".join(p.extract_text() for p in PdfReader(io.BytesIO(atlas("storms").pdf())).pages)
    assert re.search(r"30 min +cross-validation by gauges +2 ", text)


def test_without_javascript_the_report_is_there_and_the_page_says_why_no_map(study, open_page):
    page = open_page(study("surface") / "atlas.html", java_script_enabled=False)
    assert page.is_visible("#unsupported")
    assert page.is_visible("#verdict")
    assert not page.is_visible("#map")


def test_the_idf_equation_and_each_depths_grade_are_the_querys(atlas, study, cli):
    page = atlas("storms")
    for lon, lat in ((-63.21, -31.52), (-62.83, -30.61)):
        type_place(page, lon, lat)
        page.wait_for_selector(f"#panel h2:has-text('{lat}')")
        asked = ("--lon", lon, "--lat", lat, "--durations", "30min,3h,1d,24h", "--json")
        answer, shown = (
            json.loads(cli("query", study("storms"), *asked).out),
            page.inner_text("#idf"),
        )
        assert answer["idf"]["equation"] in shown
        assert all(
            f"{answer['idf'][key]} %" in shown for key in ("rmse_percent", "max_error_percent")
        )
    marks = page.eval_on_selector_all("#rain b", "cells => cells.map(cell => cell.classList[1])")
    assert marks == [row["level"] for row in answer["grades"]]


def test_a_page_that_opens_slowly_ends_with_the_same_map(study, browser):
    def map_after(opening_ms):
        with browser.new_context(offline=True, device_scale_factor=2) as context:
            page = context.new_page()
            page.add_init_script(f"performance.now = () => {opening_ms}")
            page.goto((study("surface") / "atlas.html").as_uri())
            page.wait_for_selector("#map")
            page.wait_for_function("() => map.width > 1.5 * map.clientWidth")
            return page.evaluate("map.toDataURL()")

    assert map_after(500) == map_after(0)
