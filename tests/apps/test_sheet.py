"""The site sheet, read back from its PDF. Its numbers are held to those of the query's JSON."""

import hashlib
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader
from tests.render import atlas_studies
from tests.render.atlas_studies import NAME, write_box
from tests.surface import LAT, LON

import isohyet

study = atlas_studies.study
POINT = ("--lon", -63.1, "--lat", -31.2)


@pytest.fixture
def sheet(cli, tmp_path):
    """The text of each page, on one line."""

    def pages(*options):
        outcome = cli("query", *options, "--out", tmp_path / "sheet.pdf")
        assert outcome.status == 0, outcome.err
        found = PdfReader(tmp_path / "sheet.pdf").pages
        return [" ".join(page.extract_text().split()) for page in found]

    return pages


def test_a_catchments_sheet_has_the_querys_numbers_and_says_what_they_rest_on(
    sheet, study, cli, tmp_path
):
    folder, area = study("storms"), write_box(tmp_path / "a.geojson", -63.1, -31.2, 12, "Río $x^$")
    asked = [folder, "--area", area, "--areal-reduction", "feh", "--warming", 2.7]
    storm = ["--storm", "--durations", "90min", "--return-periods", 25, "--shape", "chicago"]
    pages = sheet(*asked, *storm, "--agency", "Vialidad & <b>", "--project", r"Route $\frac$ 9")
    assert len(pages) == 2
    assert all("SIMULATED" in page.upper() for page in pages)
    text = " ".join(pages)
    for words in ("Vialidad & <b>", r"Route $\frac$ 9", "Río $x^$", NAME, "2.7 °C", "maxima.csv"):
        assert words in text

    (design,) = json.loads(cli("query", *asked, *storm, "--json").out)
    (tables,) = json.loads(cli("query", *asked, "--json").out)
    assert f"{design['design_storm']['areal_depth_mm']:.1f}" in pages[0]
    assert design["grade"]["headline"] in text
    assert tables["idf"]["equation"] in text
    assert "not a physical upper limit" in text
    for row in (*design["rain"], *tables["rain"], *tables["pmp"]):
        assert re.search("{depth_mm:.1f} ?{lower_mm:.1f}–{upper_mm:.1f}".format(**row), text)

    rasters = [p for p in sorted(folder.glob("rasters/*.tif")) if re.match("rain|pmp", p.name)]
    content = b"".join(p.read_bytes() for p in rasters if not p.stem.endswith("_sd"))
    assert all(hashlib.sha256(content).hexdigest()[:16] in page for page in pages)
    assert json.loads((folder / "manifest.json").read_text())["date"] in text


def test_a_study_of_the_first_release_gives_a_sheet_in_spanish(sheet, tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "data/format_1/project.zip") as project:
        project.extractall(tmp_path)
    folder = next(tmp_path.rglob("manifest.json")).parent
    text = " ".join(pages := sheet(folder, "--lon", LON, "--lat", LAT, "--language", "es"))
    assert len(pages) <= 2
    assert "ficha del sitio" in text
    assert "El estudio no indica su fecha" in text
    assert re.search(r"\d+,\d–\d+,\d", text)
    assert not re.search(r"\b(the|of|and|years)\b", text)


def test_long_names_are_printed_whole_and_a_daily_study_says_why_it_has_no_storm(sheet, study):
    pages = sheet(study("surface"), *POINT, "--agency", "W" * 300, "--project", "long name " * 30)
    assert len(pages) <= 2
    assert "W" * 300 in pages[0].replace(" ", "")
    assert ("long name " * 30).strip() in pages[0]
    assert "daily gauges alone" in pages[0]


def test_only_a_design_beyond_100_years_is_cautioned_for_it(sheet, study):
    for years, on_first_page in ((25, False), (1000, True)):
        asked = ("--durations", "1h", "--return-periods", years, "--language", "en")
        first, second = sheet(study("design"), *POINT, *asked)
        assert ("beyond 100 years" in first) == on_first_page
        assert "beyond 100 years" in second  # its tables run to 1000 years


def test_a_file_that_was_skipped_is_not_among_the_inputs(sheet, study, tmp_path):
    given = study("surface").parent
    (records := tmp_path / "records").mkdir()
    shutil.copy(given / "maxima.csv", records)
    (records / "remarks.txt").write_text("Ask the office about 1984.")
    write_box(records / "outline.geojson", -63.1, -31.2, 2000, "")
    config = {
        "gauges": {"records": records, "stations": given / "stations.csv", "min_gauges": 5},
        "region": {"boundary": records / "outline.geojson"},
        "frequency": {"return_periods": [100]},
        "kriging": {"kind": "trend_surface"},
        "validation": {"schemes": []},
        "outputs": {"maps": False},
    }
    isohyet.run(config, tmp_path / "out")
    assert "remarks.txt" in (tmp_path / "out/manifest.json").read_text()
    first, *_ = sheet(tmp_path / "out", *POINT)
    assert "Input files: maxima.csv, outline.geojson, stations.csv." in first


def test_what_cannot_be_printed_is_said(study, cli, tmp_path):
    asked, out = ("query", study("surface"), *POINT), tmp_path / "sheet.pdf"
    assert "--out sheet.pdf" in cli(*asked, "--project", "Bridge").err
    assert "300 letters" in cli(*asked, "--project", "x" * 301, "--out", out).err
    storm = ("--storm", "--durations", "24h", "--return-periods", 100)
    assert "recorders" in cli(*asked, *storm, "--out", out).err
    assert not out.exists()
    assert "水" in cli(*asked, "--project", "水", "--out", out).err
