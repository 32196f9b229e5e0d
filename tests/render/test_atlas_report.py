"""The report and its verdict. Expected values are the study's own tables, or planted results."""

import hashlib
import html
import re

import pandas as pd
import pytest
from tests.render import atlas_studies

from isohyet.core.durations import ONE_DAY
from isohyet.core.messages import Message
from isohyet.render.atlas import page as atlas_page
from isohyet.render.atlas.verdict import verdict
from isohyet.stages.runner.study import run_study
from isohyet.study.grade import Finding, Grade

study = atlas_studies.study


def sections(folder):
    """The text of each section of the report, by name."""
    page = (folder / "atlas.html").read_text(encoding="utf-8")
    return {
        name: " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
        for name, body in re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.DOTALL)
    }


def test_the_report_gives_what_a_reviewer_would_check(study):
    folder = study("storms")
    report = sections(folder)
    assert "simulated records" in report["verdict"]
    assert "based on 3 recorders" in report["verdict"]
    assert "too few years: 3 of the 8 needed 001 Gauge 1" in report["gauges"]
    for row in pd.read_csv(folder / "tables/holdout.csv").itertuples():
        numbers = f"{row.return_period} {row.expected:.1f} {row.observed} {row.ratio:.2f}"
        assert f"cross-validation by {row.scheme}s {numbers}" in report["validation"]
    envelope = pd.read_csv(folder / "tables/pmp_envelope.csv").query("chosen").iloc[0]
    assert f"{envelope['phi0']:.2f}·exp(−{envelope['decay_per_mm']:.5f}" in report["pmp"]
    assert "Moran scatter" in report["screening"]
    for section, words in (
        ("gauges", "Width of a gauge's own 95 % confidence interval"),
        ("pmp", "Percentile 99 of the factor"),
        ("screening", "before and after screening"),
        ("screening", "Latitude (°)"),
    ):
        assert words in report[section]
    assert "Elevation (m)" not in report["screening"]  # these gauges have none
    assert "exponential (chosen)" in report["variograms"]
    recorder = pd.read_csv(folder / "tables/recorders.csv").iloc[0]
    assert "{A:.4f} {B:.4f} {C:.4f}".format(**recorder) in report["recorders"]
    digest = hashlib.sha256((folder.parent / "maxima.csv").read_bytes()).hexdigest()
    assert f"maxima.csv {digest}" in report["settings"]
    assert "kriging.far_km 20" in report["settings"]


def test_the_file_names_no_address_but_openstreetmaps_and_no_folder_of_its_author(study):
    page = (study("storms") / "atlas.html").read_text(encoding="utf-8")
    assert not re.search(r"https?:(?!//(tile|www)\.openstreetmap\.org\b)|\bsrc=\"", page)
    assert str(study("storms").parent) not in page
    assert "<img" not in page


def test_the_atlas_lists_what_is_where(study):
    folder = study("storms")
    listed = sections(folder)["files"]
    assert f"QGIS style {len(list(folder.glob('rasters/*')))}" in listed
    assert all(table.name in listed for table in folder.glob("tables/*.csv"))
    assert "rasters/pmp_1d.tif" in listed


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ([("good", None, 10)], "good"),
        ([("good", None, 10), ("doubt", "uncertain_gauge", 100)], "some_doubt"),
        ([("doubt", "untested", None)], "doubt"),
        ([("good", None, 10), ("doubt", "unreliable", None)], "hatched"),
        ([("good", None, 10), ("bad", "too_low_gauge", 100)], "some_bad"),
        ([("good", None, 10), ("bad", "no_structure", None)], "bad"),
    ],
)
def test_the_verdict_is_one_sentence_that_follows_the_grade(findings, expected):
    grade = Grade(
        tuple(
            Finding(level, Message("grade.note"), why and Message(f"grade.verdict_{why}"), *scope)
            for level, why, years in findings
            for scope in [((ONE_DAY,), (years,)) if years else ()]
        )
    )
    sentence = verdict(grade, simulated=False)
    assert sentence.key == f"atlas.verdict_{expected}"
    assert sentence.text().count(".") == sentence.text("es").count(".") == 1
    assert verdict(grade, simulated=True).text().startswith("Do not design")


def test_shuffled_gauges_are_said_to_have_no_structure(study):
    report = sections(study("shuffled"))
    assert report["verdict"].startswith("Cuánto confiar en los mapas")
    assert "no muestran estructura espacial: no confíe" in report["verdict"]
    assert "simulados" not in report["verdict"]
    assert "validación cruzada por estaciones (" in report["validation"]
    assert "recorders" not in report


def test_a_trend_surface_without_hold_out_is_said_to_be_untested(study):
    report = sections(study("surface"))
    assert "have not been tested by cross-validation" in report["verdict"]
    assert "pass cross-validation" not in report["verdict"]
    assert report["variograms"].startswith("Trend surfaces")


def test_an_atlas_too_large_to_mail_is_warned_of(study, tmp_path, monkeypatch):
    monkeypatch.setattr(atlas_page, "_MAIL_MB", 0.01)
    outcome = run_study(study("surface").parent / "study.toml", tmp_path, jobs=1)
    assert "too large for most e-mail" in " ".join(outcome.warnings)
