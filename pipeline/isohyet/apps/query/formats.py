"""Answers as JSON and as CSV, and the file that they are saved in."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from isohyet.apps.query.result import Answer
from isohyet.core.csv_output import as_text
from isohyet.core.errors import InputError
from isohyet.core.messages import Language
from isohyet.render.results import as_row, plain

_AREAL_COLUMNS = ("areal_reduction_factor", "areal_depth_mm")
_RATE_COLUMNS = ("rate_percent_per_c", "rate_low_percent_per_c", "rate_high_percent_per_c")
# These follow the warnings, so that no column of the first release changes its place.
_ADDED_COLUMNS = (
    *("grade", "pmp_note", "areal_curve", "climate_factor", "warming_c", "baseline_c"),
    *(*_RATE_COLUMNS, "scenario", "year"),
)


def answers_json(answers: list[Answer], language: Language, *, single: bool) -> str:
    """An object for one point; a list for a file of places. A position keeps all its digits."""
    objects = [
        plain(answer, language) | as_row(answer.place) | _grades(answer, language)
        for answer in answers
    ]
    return json.dumps(objects[0] if single else objects, indent=2) + "\n"


def _grades(answer: Answer, language: Language) -> dict[str, Any]:
    """The grade of all that was asked, and the level of each row of ``rain``."""
    levels = [
        {"duration": row.duration, "return_period": row.return_period, "level": row.grade}
        for row in answer.rain
    ]
    return {"grade": answer.grade.to_dict(language), "grades": levels}


def answers_csv(answers: list[Answer], language: Language) -> str:
    names, rows = answer_rows(answers, language)
    text = io.StringIO()
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: as_text(cell) for key, cell in row.items()} for row in rows)
    return text.getvalue()


def answer_rows(
    answers: list[Answer], language: Language
) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns, and a row for each depth. A place off the map keeps one row, with its reason.

    A place's own warnings stand on each of its rows, and any other only on the first that it fits.
    """
    columns, rows = dict.fromkeys(as_row(answers[0].place)), []
    said: set[str] = set()
    for answer in answers:
        own = [warning.text(language) for warning in answer.own_warnings]
        texts = (warning.text(language) for warning in answer.warnings)
        warnings = [text for text in texts if text in own or text not in said]
        said.update(warnings)
        for row in plain(list(_rows(answer)), language) or [{}]:
            row |= _assumed(answer, row)
            columns |= dict.fromkeys(row)
            rows.append(as_row(answer.place) | row | {"warnings": " ".join(warnings)})
            warnings = own
    is_storm = any(answer.storm for answer in answers)
    added = [*(_AREAL_COLUMNS if is_storm else ()), *_ADDED_COLUMNS]
    names = [name for name in (*columns, "warnings") if name not in added]
    return names + [name for name in added if name in columns], rows


def _assumed(answer: Answer, row: dict[str, Any]) -> dict[str, Any]:
    """What the row's adjusted numbers rest on, so that a row can be read alone."""
    cells: dict[str, Any] = {}
    if row.get("areal_depth_mm") is not None:
        cells["areal_curve"] = answer.areal_curve
    if (climate := answer.climate) is not None:
        rates = (round(rate, 2) for rate in climate.rate_percent(row["duration"]))
        cells["climate_factor"] = round(climate.factors(row["duration"]).best, 4)
        cells |= {"warming_c": climate.warming_c, "baseline_c": climate.baseline_c}
        cells |= dict(zip(_RATE_COLUMNS, rates, strict=True))
        if climate.scenario is not None:
            cells |= {"scenario": climate.scenario, "year": climate.year}
    return cells


def _rows(answer: Answer) -> Iterator[dict[str, Any]]:
    if answer.storm and (storm := answer.design_storm):
        event = {"duration": storm.duration, "return_period": storm.return_period or "PMP"}
        yield from (event | as_row(block) for block in answer.storm)
    elif answer.observed:
        yield as_row(answer.observed)
    else:
        yield from (
            {"quantity": "rain"} | as_row(row) | {"grade": row.grade} for row in answer.rain
        )
        note = {"pmp_note": answer.pmp_note}
        for pmp in answer.pmp:
            cells = {key: cell for key, cell in as_row(pmp).items() if key != "layer"}
            yield {"quantity": "pmp_envelope" if pmp.by_envelope else "pmp"} | cells | note


def save_answers(out: Path, content: bytes, study: Path, *inputs: Path | None) -> None:
    """Write the file, unless it is one that the query has read."""
    read = (study / "manifest.json", study / "tables", study / "rasters", *inputs)
    if out.exists() and any(path and out.resolve().is_relative_to(path.resolve()) for path in read):
        raise InputError("query.out_is_input", path=out)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(content)
    except OSError as error:
        raise InputError("query.cannot_write", path=out, cause=error.strerror) from error
