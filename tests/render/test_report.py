"""The shared page pieces. Expected positions are worked out from the axes' definitions."""

import io
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from isohyet.core.messages import message
from isohyet.render.report.axes import Axis, linear_axis, log_axis, marked_at, return_period_axis
from isohyet.render.report.chart import Chart
from isohyet.render.report.model import Report, ReportSection, ReportTable
from isohyet.render.report.page import as_page, render_page
from isohyet.render.report.paper import as_pdf
from isohyet.render.report.terminal import as_text
from isohyet.render.report.text import annotated, joined, number, significant
from isohyet.render.results import ABSENT_IF_NONE, INLINE, NOT_IN_JSON, plain


def test_a_page_keeps_text_as_text_and_speaks_its_language(tmp_path, monkeypatch):
    package = tmp_path / "some_page"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "page.html").write_text(
        '{% extends "base.html" %}{% block body %}[{{ reason }}|{{ gap }}|{{ gap|number }}]'
        "{{ chart }}{% endblock %}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    name, axis = "<script>\x1b", linear_axis("<script>", [0, 1])
    chart = Chart(name, axis, axis)
    chart.line([0, 1], [0, 1], label=name)
    values = {"reason": message("maps.boundary"), "gap": np.nan, "chart": chart}
    page = render_page("some_page", "page.html", "es", title=name, simulated=True, **values)
    assert "<script" not in page
    assert "\x1b" not in page
    assert "[Límite||–]<figure" in page
    assert '<p class="simulated">Registros simulados' in page


def test_marks_lie_where_their_values_say_and_gaps_break_a_line():
    axis = Axis("", 0, 4)
    chart = Chart("", axis, axis)
    chart.line([0, 1, 2, 3, 4], [0, 1, np.nan, 3, 4])
    plot = ElementTree.fromstring(chart.html("en")).find("svg/g/svg")
    path = plot.find("path").get("d")
    points = np.array(re.findall(r"[\d.]+", path), dtype=float).reshape(-1, 2)
    shares = points / [float(plot.get("width")), float(plot.get("height"))]
    assert shares == pytest.approx(np.array([[0, 4], [1, 3], [3, 1], [4, 0]]) / 4, abs=1e-3)
    assert path.count("M") == 2


def test_gumbel_paper_spaces_return_periods_by_their_variate():
    shares = return_period_axis("", [2, 100]).share([2, 10, 100])
    # The reduced variates of 2, 10 and 100 years are 0.3665, 2.2504 and 4.6001.
    assert (shares[1] - shares[0]) / (shares[2] - shares[0]) == pytest.approx(0.4450, abs=1e-4)


@pytest.mark.parametrize("make", [linear_axis, log_axis, return_period_axis])
@given(st.lists(st.floats(1.01, 1e5), min_size=1, max_size=5))
def test_an_axis_holds_its_values_and_its_ticks(make, values):
    axis = make("", [*values, np.nan])
    shares = axis.share([*values, *(tick for tick, _ in axis.ticks)])
    assert np.all((shares > -1e-9) & (shares < 1 + 1e-9))


def test_long_labels_of_an_axis_get_more_room_than_short_ones():
    minutes = [5, 15, 30, 60, 180, 360, 1440, 2880, 4320]
    ticks = [tick for tick, _ in marked_at(log_axis("", minutes), minutes).ticks]
    assert {15, 30, 60, 1440} <= set(ticks)
    assert 2880 not in ticks  # as far from 1440 as 30 is from 15


def test_one_report_is_laid_out_for_a_terminal_and_for_a_page():
    boundary, axis = message("maps.boundary"), linear_axis("", [0, 1])
    rows = [["<b>\x1b", number(-0.01)], [boundary, significant(1234.56)], ["c", number(np.nan)]]
    table = ReportTable(["", "mm"], rows, "Caption", folded=True)
    sections = [
        ReportSection(joined([boundary, "", "2"]), ["Text.", table, [Chart(boundary, axis, axis)]]),
    ]
    report = Report("Title", sections, ["Beware."])
    assert as_text(report, "es", with_warnings=True) == (
        "Title\n=====\n! Beware.\n\nLímite 2\nText.\nCaption\n"
        "          mm\n<b>      0,0\nLímite  1235\nc          –\n"
    )
    page = as_page(report, "es")
    for part in ("Beware.", "Caption</summary>", "&lt;b&gt;", "<figcaption>Límite"):
        assert part in page


def test_a_typed_result_says_which_keys_are_null_absent_or_inline():
    @dataclass(frozen=True)
    class Answer:
        class_: object
        more: object = field(metadata=INLINE)
        risk: object = field(default=None, metadata=ABSENT_IF_NONE)
        hidden: int = field(default=1, metadata=NOT_IN_JSON)

    assert plain(Answer(None, None)) == {"class": None}
    answer = Answer(message("maps.boundary"), {"depth_mm": np.nan}, np.float64(0.5))
    assert plain([answer], "es") == [{"class": "Límite", "depth_mm": None, "risk": 0.5}]


def test_on_paper_nothing_is_cut_when_a_report_outgrows_its_pages():
    rows = [[f"row{k}", "x" * 400 * (k == 7), annotated(f"{k}.5", "1–2")] for k in range(70)]
    report = Report("Title", [ReportSection("", [ReportTable(["a", "b", "c"], rows)])])
    content, warnings = as_pdf([report], "en", pages=1)
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]
    assert not warnings
    assert "Page 2 of 2" in pages[-1]
    assert all(f"row{k}" in "".join(pages) for k in range(70))
    assert "".join(pages).count("x") == 400
