"""The grade. Expected values are planted results and planted climates."""

import html
import json

import numpy as np
import pandas as pd
import pytest
from tests.small_region import small_region
from tests.study import planted

import isohyet
from isohyet.render.print_maps.page import Page
from isohyet.stages.runner.study import run_study
from isohyet.study.checks import grade_study


@pytest.mark.parametrize(
    ("scheme", "changes", "grade", "words"),
    [
        ("gauge", {}, "good", "pass cross-validation"),
        ("gauge", {"verdict": "too_low"}, "bad", "T = 100 years are too low in cross-validation"),
        ("block", {"verdict": "too_low"}, "bad", "Away from the gauges, the depths for T = 100"),
        ("gauge", {"verdict": "too_high"}, "doubt", "T = 100 years are too high"),
        ("gauge", {"verdict": "uncertain"}, "doubt", "are not enough to confirm"),
        ("gauge", {"ratio_lower": 0, "ratio_upper": 3}, "doubt", "are not enough to confirm"),
        ("gauge", {"skill": -0.01}, "doubt", "no better than one depth"),
        ("gauge", {"verdict": "too_low", "method": "catalini"}, "good", "pass cross-validation"),
    ],
)
def test_the_grade_is_that_of_the_worst_finding(scheme, changes, grade, words, tmp_path):
    context = planted.plant(tmp_path, return_periods=[100])
    context.save_table("holdout", planted.holdout_table("lmoments", scheme, **changes))
    found = isohyet.open_study(tmp_path / "study").grade
    assert found.level == grade
    assert words in str(found.headline)
    assert all(f.return_periods == (100,) for f in found.findings if f.headline)
    # Two columns and two rows are marked: 76 of the 364 cells. The limits are 0.9 and 1.2 times.
    findings = " ".join(str(finding.message) for finding in found.findings)
    assert "21 % of the cells are far" in findings
    assert "10 % below it to 20 % above" in findings


TESTED = {"validation__schemes": ["gauge"], "validation__folds": 3}


@pytest.mark.parametrize(
    ("settings", "shuffled", "level", "words"),
    [
        (TESTED | {"frequency__return_periods": [10]}, False, "good", "pass cross-validation"),
        ({}, False, "doubt", "not been tested"),
        ({}, True, "bad", "no spatial structure"),
        (TESTED | {"frequency__distribution": "normal"}, False, "bad", "too low"),
    ],
)
def test_every_product_shows_the_same_grade(
    settings, shuffled, level, words, tmp_path, monkeypatch
):
    region, printed, write = small_region(), [], Page.write
    if shuffled:
        np.random.default_rng(0).shuffle(region.maxima_mm)

    def write_and_note(page, x, y, text, *more, **style):
        printed.append(text)
        return write(page, x, y, text, *more, **style)

    monkeypatch.setattr(Page, "write", write_and_note)
    config = region.write(tmp_path, outputs__maps=True, outputs__dpi=72, **settings)
    run = run_study(config, out := tmp_path / "out", jobs=1)
    study = isohyet.open_study(out)
    site, headline, line = study.point(-63, -31), str(study.grade.headline), str(study.grade.line)
    assert study.grade.level == level and words in headline
    assert line in run.summary + run.warnings
    assert line in " ".join(printed)
    assert json.loads((out / "manifest.json").read_bytes())["grade"] == study.grade.to_dict()
    assert f'banner {level}">{headline}' in html.unescape((out / "atlas.html").read_text("utf-8"))
    assert site.grade == study.grade
    assert (headline in map(str, site.warnings)) == (level != "good")


def test_each_duration_and_return_period_has_its_own_grade(tmp_path, cli):
    context = planted.plant(tmp_path, return_periods=[2, 100], durations_min=[5, 10, 30, 60])
    tests = {"10min": {"verdict": "too_low"}, "60min": {}}
    tables = [planted.holdout_table("lmoments", **tests[d]).assign(duration=d) for d in tests]
    context.save_table("holdout_by_duration", pd.concat(tables))
    context.save_table("holdout", planted.holdout_table("lmoments", verdict="uncertain"))
    grade = grade_study(context.files())
    expected = {
        ("1d", 2): "good",
        ("24h", 100): "doubt",
        ("1d", 50): "doubt",  # between two return periods, or two durations, both tests count
        ("30min", 100): "bad",
        ("10min", 100): "bad",
        ("10min", 2): "good",
        ("60min", 100): "good",
        ("5min", 2): "doubt",  # no shorter duration was tested
    }
    assert {(d, t): grade.of([d], [t]).level for d, t in expected} == expected
    assert grade.level == "bad" and "Duration 10 min" in str(grade.headline)
    assert "one-day depths for T = 2 years pass" in str(grade.headline)

    def asked(years):
        place = ("--lon", -64, "--lat", -31, "--durations", "1d", "--return-periods", years)
        return json.loads(cli("query", tmp_path / "study", *place, "--json").out)

    assert (asked("2")["grade"]["level"], asked("2")["warnings"]) == ("good", [])
    assert [row["level"] for row in asked("2,100")["grades"]] == ["good", "doubt"]
