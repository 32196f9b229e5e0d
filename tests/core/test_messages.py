"""The catalogue is whole in both languages."""

import ast
import builtins
import pickle
from pathlib import Path
from string import Formatter

import pytest

import isohyet
from isohyet import InputError
from isohyet.core.messages import catalogue, in_catalogue, in_sliding_hours, message

PACKAGE = Path(isohyet.__file__).parent
AREAS = sorted(file.stem for file in (PACKAGE / "core/messages").glob("*.toml"))


@pytest.mark.parametrize("area", AREAS)
def test_both_languages_have_every_text_with_the_same_blanks(area):
    for name, texts in catalogue(area).items():
        assert set(texts) == {"en", "es"}, name
        assert blanks(texts["en"]) == blanks(texts["es"]), name
        assert texts["es"].strip() or not texts["en"].strip(), name


@pytest.mark.parametrize("area", AREAS)
def test_an_install_command_has_the_quotes_that_windows_understands(area):
    assert not [
        texts for texts in catalogue(area).values() if "install '" in "".join(texts.values())
    ]


def blanks(template):
    """Less the plurals, which one language may need where the other does not."""
    return {part[1:3] for part in Formatter().parse(template) if part[1] and "|" not in part[2]}


def calls(function):
    """Each call of a function in the package, with its place."""
    for file in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and function(getattr(node.func, "id", "")):
                yield f"{file.relative_to(PACKAGE)}:{node.lineno}", node


def is_error(name):
    return name.endswith("Error") and not hasattr(builtins, name)


def test_every_message_that_the_code_names_exists_and_gets_its_facts():
    checked = 0
    for place, call in calls(lambda name: name == "message" or is_error(name)):
        first = call.args[0]
        if isinstance(first, ast.JoinedStr):  # a code may be put together; prose may not
            assert not any(
                " " in str(getattr(part, "value", ""))
                for part in first.values
                if isinstance(part, ast.Constant)
            ), place
        if not isinstance(first, ast.Constant):
            continue
        key = first.value
        assert in_catalogue(key), place
        area, name = key.split(".")
        blanks = {part[1] for part in Formatter().parse(catalogue(area)[name]["en"]) if part[1]}
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or {blank.split(".")[0] for blank in blanks} <= given, place
        checked += 1
    assert checked > 100


def test_an_error_keeps_its_code_and_facts_between_processes():
    error = pickle.loads(pickle.dumps(InputError("core.not_a_duration", text="soon")))
    assert (error.code, error.facts) == ("core.not_a_duration", {"text": "soon"})
    assert str(error).startswith("'soon' is not a duration")
    assert error.text("es").startswith("'soon' no es una duración")


@pytest.mark.parametrize("text", ["My own fault: {braces}.", "core.unknown", "../x.y", ""])
def test_a_program_can_still_raise_the_error_with_its_own_text(text):
    assert str(InputError(text)) == text


def test_the_days_of_sliding_maxima_are_named_as_hours():
    said = message("spatial.pmp_exceeded", layer="pmp_1d_envelope", count=2)
    longer = message("spatial.longer_pmp_exceeded", durations="3d, 10d", count=2)
    assert "PMP in 24 h has" in str(in_sliding_hours(said))
    assert "72 h y 240 h" in in_sliding_hours(longer).text("es")
