"""From a depth to a design. Depths come from the planted study, and factors from their formulas."""

import csv
import io
import json
import math
import re
import sys
import zipfile
from datetime import datetime, timedelta

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
import shapely
from hecdss import HecDss
from openpyxl import load_workbook
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import ObjectType, RainResult
from tests.conftest import ROOT
from tests.study.planted import CRS, growth, plane_mm, plant, share_of_day

import isohyet
from isohyet.study import layers
from isohyet.study.ddf import Depth, DepthTable

HERE = ("--lon", -63.98, "--lat", -30.98)
POINT_MM, BASIN_MM = plane_mm(2.5, 2.5), plane_mm(5, 5)
TEMEZ = 1 - math.log10(100) / 15
BASELINE_C = 0.59  # the used gauges have as many years of the 1980s (0.51) as of the 1990s (0.67)
WARMER = 1.07 ** (2.7 - BASELINE_C)
STORM = ("--storm", "--return-periods", 100, "--durations", "3h")
STORM_MM = growth(100) * share_of_day(180)


def planted(folder, **settings):
    context = plant(folder, (2, 100), (10, 60, 360), pmp_24h=True, **settings)
    maxima = [("007", year, 50 + year % 7) for year in range(1980, 2000)] + [("10", 1900, 50)]
    table = pd.DataFrame(maxima, columns=["station_id", "year", "depth_mm"])
    context.save_table("annual_maxima", table)
    own_curve = {"duration": "1d", "area_km2": [10, 1000], "factor": [0.9, 0.7]}
    context.save_table("areal_reduction", pd.DataFrame(own_curve))
    manifest = json.loads((path := folder / "study/manifest.json").read_text())
    manifest["files"] |= dict.fromkeys(
        ["tables/annual_maxima.csv", "tables/areal_reduction.csv"], ""
    )
    path.write_text(json.dumps(manifest))
    return folder / "study"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return planted(tmp_path_factory.mktemp("design"))


def basins(path, *names):
    shapes = [shapely.box(0, 0, 1e4, 1e4)] * len(names)
    gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=CRS).to_file(path)
    return "--area", path


@pytest.fixture(scope="module")
def basin(study):
    return basins(study.parent / "basin.gpkg", "Río Seco")


@pytest.fixture
def ask(cli, study):
    def as_json(*options):
        result = cli("query", study, *options, "--json")
        assert result.status == 0, result.err
        found = json.loads(result.out)
        return found[0] if isinstance(found, list) else found

    return as_json


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def total(storm, key="depth_mm"):
    return sum(float(block[key]) for block in storm)


def test_a_catchments_day_is_reduced_by_the_released_curve(cli, study, basin):
    storm = rows(cli("query", study, *basin, *STORM[:-1], "24h").out)
    point_mm = BASIN_MM * growth(100) * 1.13
    assert total(storm) == pytest.approx(point_mm, abs=0.001)
    assert total(storm, "areal_depth_mm") == pytest.approx(0.96 * point_mm, abs=0.001)  # WMO
    assert list(storm[0])[8:12] == ["start_min", "end_min", "depth_mm", "warnings"]


def test_a_catchments_storm_is_never_silently_unreduced(cli, ask, study, basin, tmp_path):
    found = ask(*basin, *STORM)
    assert {block["areal_depth_mm"] for block in found["storm"]} == {None}
    assert any("NOT reduced" in text and "tp29, temez, feh" in text for text in found["warnings"])
    to_model = ("query", study, *basin, *STORM, "--out", tmp_path / "storm.dat")
    assert "needs an areal reduction" in cli(*to_model).err
    assert not (tmp_path / "storm.dat").exists()
    assert cli(*to_model, "--areal-reduction", "none").status == 0
    assert "No areal reduction is applied" in (tmp_path / "storm.dat").read_text()


@pytest.mark.parametrize("shape", ["blocks", "chicago"])
@pytest.mark.parametrize("rate", ["ipcc", "arr"])
def test_a_storm_sums_to_the_depth_of_its_table(ask, basin, shape, rate):
    options = ("--areal-reduction", "Témez", "--warming", 2.7, "--rate", rate)
    found = ask(*basin, *STORM, "--shape", shape, "--peak", 0.25, *options)
    warmer = {"ipcc": 1.07, "arr": 1.118}[rate] ** (2.7 - BASELINE_C)
    expected_mm = TEMEZ * warmer * BASIN_MM * STORM_MM
    assert total(found["storm"], "areal_depth_mm") == pytest.approx(expected_mm, abs=0.001)
    assert found["rain"][0]["areal_depth_mm"] == round(expected_mm, 1)
    assert max(found["storm"], key=lambda block: block["depth_mm"])["start_min"] == 40


@pytest.mark.parametrize(("duration", "share"), [("24h", 1.13), ("1d", 1), ("6h", None)])
def test_the_storm_of_the_pmp_sums_to_the_pmp(ask, duration, share):
    found = ask(*HERE, "--storm", "--pmp", "--durations", duration)
    expected_mm = 7 * POINT_MM * (share or share_of_day(360))
    assert total(found["storm"]) == pytest.approx(expected_mm, abs=0.001)
    assert any("ask for 24h" in text for text in found["warnings"]) == (duration == "1d")


def test_a_curve_that_lacks_only_the_pmp_does_not_blame_the_daily_depths(ask, basin):
    found = ask(*basin, "--durations", "1d", "--areal-reduction", "arr-se-coast")
    assert "no areal reduction for the PMP of 1 day" in " ".join(found["warnings"])


def test_the_regions_curve_stands_beside_the_published_ones(ask, basin):
    found = ask(*basin, "--durations", "24h", "--areal-reduction", "region")
    assert {row["areal_reduction_factor"] for row in found["rain"] + found["pmp"]} == {0.8}
    compared = {each["curve"]: each["factor"] for each in found["areal_curves"]}
    assert compared == {"region": 0.8, "wmo": 0.96, "tp29": 0.972, "temez": 0.867, "feh": 0.943}


def test_a_released_study_answers_and_says_what_needs_a_new_run(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/data/format_1/project.zip") as archive:
        archive.extractall(tmp_path)
    study = isohyet.open_study(tmp_path / "study")
    site, climate = study.point(-63.1, -31.2), study.climate(2)
    expected_mm = site.depths.depth(10, "3h").depth_mm * 1.07 ** (2 - climate.baseline_c)
    assert site.in_climate(climate).storm(10, "3h").depth_mm == pytest.approx(expected_mm)
    with pytest.raises(isohyet.InputError, match="run it again"):
        study.areal_curve("region")


def test_several_days_need_no_recorders():
    days = {"1d": 100, "2d": 130, "3d": 150}
    depths = [Depth(isohyet.Duration(d), 1000, mm, mm, mm) for d, mm in days.items()]
    pmp = [
        isohyet.Pmp(layers.pmp_layer(each.duration).name, each.duration, *[2 * each.depth_mm] * 3)
        for each in depths
    ]
    site = isohyet.Site(isohyet.Place(0, 0), DepthTable(depths, 1), tuple(pmp), (), ())
    assert site.storm(1000, "3d").rain_mm() == [20, 100, 30]
    assert site.storm("pmp", "72h", peak=1).rain_mm() == [40, 60, 200]
    even = isohyet.StormPattern("even", (0, 1), (0, 1))
    assert site.storm(1000, "1d", "6h", shape=even).rain_mm() == [25] * 4


def test_the_users_pattern_and_curve_in_spanish_tables(ask, basin, tmp_path):
    (pattern := tmp_path / "patrón.csv").write_text("Tiempo (%);Lluvia (%)\n50;80,5\n100;100\n")
    curve = tmp_path / "curva.csv"
    curve.write_text("Área (km²);Duración (h);Factor\n10;3;0,95\n1000;3;0,65\n")
    found = ask(*basin, *STORM, "--step", "90min", "--shape", pattern, "--areal-reduction", curve)
    expected_mm = [share * 0.8 * BASIN_MM * STORM_MM for share in (0.805, 0.195)]
    assert [b["areal_depth_mm"] for b in found["storm"]] == pytest.approx(expected_mm, abs=0.002)


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("--shape", "time,depth\n0.5,0.7\n1,0.3\n", "never falls"),
        ("--shape", "time,depth\n0.5,0.3\n1,0.7\n", "ends at 1 or 100"),
        ("--shape", "time,depth\n0.5,\n1,1\n", "fallen so far"),
        ("--shape", "a,b\n1,1\n", "time_fraction"),
        ("--areal-reduction", "area_km2,duration,factor\n200,3,0.9\n", "with its unit"),
        ("--areal-reduction", "area_km2;duration_min;factor\n200;1.440;0,9\n", "covers 24"),
        ("--areal-reduction", "area_km2;duration;factor\n200;1.440 min;0,9\n", "covers 24"),
        ("--areal-reduction", "area_km2,duration,factor\n200,3h,90\n", "at most 1"),
        ("--areal-reduction", "area_km2,duration,factor\n20,3h,.8\n200,3h,.9\n", "does not rise"),
        ("--areal-reduction", "area_km2,duration,factor\n50,3h,0.9\n", "up to 50 km²"),
    ],
)
def test_a_faulty_table_is_refused(cli, study, basin, tmp_path, option, text, words):
    (path := tmp_path / "own.csv").write_text(text)
    result = cli("query", study, *basin, *STORM, option, path)
    assert (result.status, words in result.err) == (2, True), result.err


def test_warming_counts_from_the_used_gauges_years_and_widens_the_interval(ask):
    asked = (*HERE, "--return-periods", 100, "--durations", "1d")
    assert "climate_factor" not in json.dumps(ask(*asked))
    found, depth_mm = ask(*asked, "--warming", 2.7), POINT_MM * growth(100)
    assert (found["climate"]["warming_c"], found["climate"]["baseline_c"]) == (2.7, BASELINE_C)
    row, degrees = found["rain"][0], 2.7 - BASELINE_C
    assert row["climate_factor"] == round(WARMER, 4)
    expected = [WARMER, 0.9 * 1.02**degrees, 1.2 * 1.15**degrees]
    shown = [row[key] for key in ("depth_mm", "lower_mm", "upper_mm")]
    assert shown == [round(depth_mm * factor, 1) for factor in expected]
    assert found["pmp"][0]["depth_mm"] == round(7 * POINT_MM * WARMER, 1)
    observed = ask(*HERE, "--warming", 2.7, "--depth-mm", round(0.999 * WARMER * depth_mm, 2))
    assert observed["observed"]["return_period"] == pytest.approx(100, rel=0.02)


def test_the_configs_rate_is_the_default(tmp_path):
    study = isohyet.open_study(planted(tmp_path, climate={"rate": 5, "rate_range": [3, 9]}))
    assert study.climate(BASELINE_C + 1).factors() == pytest.approx((1.05, 1.03, 1.09))
    assert study.climate(BASELINE_C + 1, rate=6).factors() == pytest.approx([1.06] * 3)
    warmer = study.point(-63.98, -30.98).in_climate(study.climate(2))
    assert set(warmer.to_frame()["warming_c"]) == {2}
    with pytest.raises(isohyet.InputError, match="already adjusted"):
        warmer.in_climate(study.climate(2))


@pytest.mark.parametrize(
    "options",
    [
        ("--out", "a.txt"),
        ("--out", "a.csv"),
        ("--out", "a.json"),
        ("--out", "a.xlsx"),
        *((*STORM, "--out", f"a.{form}") for form in ("csv", "xlsx", "dat", "inp", "dss")),
        (*STORM, "--two-column", "--out", "a.csv"),
    ],
)
def test_every_format_says_what_it_assumes(cli, study, basin, tmp_path, options):
    out = tmp_path / options[-1]
    design = ("--scenario", "SSP245", "--year", 2070, "--areal-reduction", "feh")
    assert cli("query", study, *basin, *design, *options[:-1], out).status == 0
    text = out.read_bytes().decode(errors="ignore").lower()
    if out.suffix == ".xlsx":
        text = str([list(sheet.values) for sheet in load_workbook(out)]).lower()
    assert all(fact in text for fact in ("ssp2-4.5", "2070", "2.4", "0.59", "feh"))


def swmm_rain(folder, raingages, gauges):
    """The rain in each minute of four hours at each gauge, and each total, as SWMM sees them."""
    basins = "".join(f"S{k} {name} OUT 1 100 100 1 0\n" for k, name in enumerate(gauges))
    (folder / "model.inp").write_text(
        "[OPTIONS]\nFLOW_UNITS CMS\nSTART_DATE 01/01/2000\nEND_DATE 01/01/2000\nEND_TIME 04:00\n"
        "WET_STEP 0:01:00\nDRY_STEP 0:01:00\nREPORT_STEP 0:01:00\nROUTING_STEP 60\n"
        f"{raingages}\n[SUBCATCHMENTS]\n{basins}[OUTFALLS]\nOUT 0 FREE\n",
        encoding="utf-8",
    )
    solver.swmm_open(*(str(folder / f"model.{suffix}") for suffix in ("inp", "rpt", "out")))
    solver.swmm_start(0)
    indices = [solver.project_get_index(ObjectType.GAGE, name) for name in gauges]
    minutes = []
    while solver.swmm_step():
        minutes.append([solver.raingage_get_precipitation(k, RainResult.TOTAL) for k in indices])
    totals_mm = [solver.subcatch_get_stats(k).precip for k in range(len(gauges))]
    solver.swmm_end()
    solver.swmm_close()
    return [[mm_h / 60 for mm_h in own] for own in zip(*minutes, strict=True)], totals_mm


@pytest.mark.parametrize("form", ["dat", "inp"])
@pytest.mark.parametrize("event", [STORM[1:3], ("--pmp",)])
@pytest.mark.parametrize("shape", ["blocks", "chicago"])
def test_swmm_reads_back_each_total_and_its_timing(cli, ask, study, tmp_path, form, event, shape):
    places = basins(tmp_path / "two.gpkg", "Río Seco", "río; seco\n[END]")
    options = (*places, "--storm", *event, *STORM[3:], "--shape", shape, "--peak", 0.25)
    options += ("--areal-reduction", "temez", "--warming", 2.7)
    out = tmp_path / f"storm.{form}"
    assert cli("query", study, *options, "--out", out).status == 0
    text = out.read_text(encoding="utf-8")
    if form == "dat":  # the lines that the file itself tells its user to write
        text = "\n".join(["[RAINGAGES]", *re.findall(r"^; (\S+ VOLUME .*)", text, re.MULTILINE)])
    by_minute, totals_mm = swmm_rain(tmp_path, text, ["RIO_SECO", "RIO_SECO_END"])
    index = 7 if "--pmp" in event else growth(100)
    expected_mm = TEMEZ * WARMER * BASIN_MM * index * share_of_day(180)
    assert totals_mm == pytest.approx([expected_mm] * 2, abs=0.002)
    for block in ask(*options)["storm"]:
        during = slice(int(block["start_min"]), int(block["end_min"]))
        assert sum(by_minute[1][during]) == pytest.approx(block["areal_depth_mm"], abs=1e-4)


def test_hecdss_reads_back_a_storm_timed_at_the_ends_of_its_steps(cli, ask, study, basin, tmp_path):
    options, out = (*basin, *STORM, "--areal-reduction", "temez"), tmp_path / "año.dss"
    cli("query", study, *HERE, *STORM, "--out", out)  # replaced, and not added to
    assert cli("query", study, *options, "--out", out).out == ""
    with HecDss(str(out)) as file:
        (path,) = (str(each) for each in file.get_catalog() if "PRECIP" in str(each))
        record = file.get(path)
    assert re.fullmatch(r"/ISOHYET/RIO_SECO/PRECIP-INC/.*/10Minute/T100-180MIN-ARF0.867/", path)
    assert (record.units, record.data_type) == ("MM", "PER-CUM")
    assert sum(record.values) == pytest.approx(TEMEZ * BASIN_MM * STORM_MM, abs=0.001)
    storm = ask(*options)["storm"]
    assert list(record.values) == pytest.approx([block["areal_depth_mm"] for block in storm])
    assert record.times == [datetime(2000, 1, 1) + timedelta(minutes=b["end_min"]) for b in storm]


def test_dss_without_its_extra_names_the_cure(cli, study, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "hecdss", None)
    assert "isohyet[dss]" in cli("query", study, *HERE, *STORM, "--out", tmp_path / "a.dss").err


def test_two_columns_are_the_ends_of_the_steps_and_their_rain(cli, study):
    text = cli("query", study, *HERE, *STORM, "--step", "1h", "--two-column").out
    table = pd.read_csv(io.StringIO(text), sep="\t", comment="#")
    assert table["time_min"].tolist() == [60, 120, 180]
    assert table["depth_mm"].sum() == pytest.approx(POINT_MM * STORM_MM, abs=0.001)


def test_a_workbook_holds_numbers_and_keeps_names_as_text(cli, study, tmp_path):
    out, places = tmp_path / "a.xlsx", basins(tmp_path / "a.gpkg", "=1+1\x07")
    assert cli("query", study, *places, "--out", out, "--language", "es").status == 0
    book = load_workbook(out)
    assert book.sheetnames == ["Tablas", "Datos", "Notas"]
    depths_mm = tuple(round(BASIN_MM * growth(years), 1) for years in (2, 100))
    assert depths_mm in [row[1:] for row in book["Tablas"].values]
    assert (book["Datos"]["B2"].value[:4], book["Datos"]["B2"].data_type) == ("=1+1", "s")


def test_only_a_places_own_warning_is_repeated_in_a_csv(cli, study, tmp_path):
    (sites := tmp_path / "sites.csv").write_text("name,lon,lat\nA,-63.98,-30.98\nFar,-64.47,-31\n")
    found = rows(cli("query", study, "--points", sites, "--warming", 2, "--csv").out)
    assert ["for daily rain" in row["warnings"] for row in found].count(True) == 1
    assert all(("far from" in row["warnings"]) == (row["name"] == "Far") for row in found)


def test_adjusted_layers_equal_the_query_and_say_what_they_assume(cli, study, tmp_path):
    assert cli("query", study, "--warming", 2.7, "--layers", tmp_path).status == 0
    for limit, factor in (("", WARMER), ("_upper", 1.2 * 1.15 ** (2.7 - BASELINE_C))):
        with rasterio.open(tmp_path / f"rain_1d_T100_2.7C_ipcc{limit}.tif") as raster:
            (depth_mm,) = next(raster.sample([(2500, 2500)]))
            assert depth_mm == pytest.approx(factor * POINT_MM * growth(100), rel=1e-6)
            assert "2.7 °C of global warming" in raster.descriptions[0]
    assert "0.59 °C" in (tmp_path / "assumptions_2.7C_ipcc.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--warming", 0.3), "not from today"),
        (("--warming", "nan"), "cannot be used"),
        (("--warming", 2, "--scenario", "ssp245", "--year", 2070), "in one way"),
        (("--scenario", "ssp245"), "in one way"),
        (("--rate", "arr"), "in one way"),
        (("--scenario", "rcp8.5", "--year", 2070), "ssp5-8.5"),
        (("--scenario", "ssp245", "--year", 2150), "2021 to 2100"),
        (("--warming", 2, "--rate", 70), "not a rate"),
        (("--warming", 2, "--rate", 7, "--rate-range", "8,9"), "one number below"),
        (("--warming", 2, "--layers", "warmer"), "no place"),
        (("--areal-reduction", "bell"), "no areal curve 'bell'"),
        (("--areal-reduction", "tp29", "--durations", "10min"), "30 minutes to 24 hours"),
        (("--areal-reduction", "wmo", *STORM), "one day and 24 hours"),
        (("--peak", 0), "Add --storm"),
        (("--out", "a.inp"), "Add --storm"),
        ((*STORM, "--peak", 40), "from 0 to 1"),
        ((*STORM, "--shape", "huff"), "no storm shape"),
        ((*STORM, "--shape", "region"), "run it again"),
        ((*STORM, "--pmp"), "no return period"),
        (("--storm", "--pmp", "--durations", "72h"), "frequency.durations_days"),
        ((*STORM, "--step", "45min", "--out", "a.dss"), "no interval of 45"),
    ],
)
def test_a_fault_names_its_cure(cli, study, basin, options, words):
    result = cli("query", study, *basin, *options)
    assert (result.status, result.out, words in result.err) == (2, "", True), result.err
