"""Write the reference pages from the code: python -m tools.reference"""

import ast
import inspect
import json
import re
import typing
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel

from isohyet.cli import app
from isohyet.config import CATALINI_DEFAULTS, Config
from isohyet.server.settings import ServerSettings

DOCS = Path(__file__).parents[1] / "docs"
_SHARED_FROM = 3  # commands
_NOTICE = "<!-- Written by `make docs`. Edit the code, not this page. -->"

_CONFIG = """\
# Config

One TOML file describes one region and holds only what differs from the defaults. Only
`gauges.records` is required. Paths are relative to the file. A list of one may be written as the
value alone. An unknown key is an error that suggests the nearest one.

A method is a set of defaults, and each of them can be overridden."""

_SERVER = """\
# Server settings

These are the settings of `server.toml`, in the folder of [the hazard server](server.md). Restart
the server after you change them."""
_COMMANDS = """\
# Commands

Results go to standard output, and progress and warnings to standard error. The exit status is 0
for success, 2 for a fault in the input (one plain message), and 1 for a fault in Isohyet.

Every command takes `--language en|es`, and a decimal comma in an option that holds one number. See
[Language](language.md)."""


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    parts = {
        "config.md": [_CONFIG, *_section(Config, "")],
        "server-settings.md": [_SERVER, *_section(ServerSettings, "")],
        "commands.md": [_COMMANDS, *_command_sections()],
    }
    return {name: "\n\n".join([_NOTICE, *blocks]) + "\n" for name, blocks in parts.items()}


def _table(*rows: tuple[str, ...]) -> str:
    lines = [[" ".join(cell.split()).replace("|", "\\|") for cell in row] for row in rows]
    lines.insert(1, ["---"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _leaves(annotation: Any) -> Iterator[Any]:
    """The literal values and classes that an annotation is made of."""
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _leaves(argument)


def _descriptions(model: type[BaseModel]) -> dict[str, str]:
    """The string under each setting. Pydantic could read them, but at the start of every run."""
    return {
        setting.target.id: inspect.cleandoc(text.value.value)
        for own in reversed(model.__mro__[:-2])
        for setting, text in pairwise(ast.parse(inspect.getsource(own)).body[0].body)
        if isinstance(setting, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _section(model: type[BaseModel], name: str) -> Iterator[str]:
    rows, inner = [("Key", "Default", "Meaning")], {}
    descriptions = _descriptions(model)
    for key, field in model.model_fields.items():
        leaves = list(_leaves(field.annotation))
        tables = [x for x in leaves if isinstance(x, type) and issubclass(x, BaseModel)]
        for table in tables:
            inner.setdefault(table, []).append(f"{name}.{key}".lstrip("."))
        if field.annotation in tables:
            continue
        default = "required"
        if not field.is_required():
            default = _value(field.get_default(call_default_factory=True))
        if key in CATALINI_DEFAULTS.get(name, {}):
            default += f"; under `catalini` {_value(CATALINI_DEFAULTS[name][key])}"
        choices = [f"`{x}`" for x in leaves if isinstance(x, str)]
        unnamed = [choice for choice in choices if choice not in descriptions[key]]
        meaning = descriptions[key] + (f" Choices: {', '.join(choices)}." if unnamed else "")
        rows.append((f"`{key}`", default, meaning))
    yield f"## {name or 'Top level'}"
    if name:
        yield model.__doc__.split("\n")[0]
    yield _table(*rows)
    for table, names in inner.items():
        yield from _section(table, ", ".join(names))


def _value(value: Any) -> str:
    return "–" if value in (None, (), {}, "") else f"`{json.dumps(value)}`"


def _commands(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
    for key, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {key}")


def _command_sections() -> Iterator[str]:
    """An option that is the same in several commands is described once, after them all."""
    commands = dict(_commands(typer.main.get_command(app), "isohyet"))
    rows = {name: list(_options(command)) for name, command in commands.items()}
    uses = Counter(row for own in rows.values() for row in own if row[0].startswith("`--"))
    shared = [row for row, count in uses.items() if count >= _SHARED_FROM]
    for name, command in commands.items():
        arguments = (_value_name(p) for p in command.params if p.param_type_name == "argument")
        yield f"## {' '.join([name, *arguments])}"
        yield re.sub(r"\s+", " ", command.help)
        yield _table(("Option", "Meaning"), *(r for r in rows[name] if r not in shared))
        if flags := [f"`{row[0].strip('`').split()[0]}`" for row in rows[name] if row in shared]:
            yield f"[Shared options](#shared-options): {', '.join(flags)}."
    yield "## Shared options"
    yield _table(("Option", "Meaning"), *shared)


def _value_name(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper())


def _options(command: Any) -> Iterator[tuple[str, str]]:
    hints = typing.get_type_hints(inspect.unwrap(command.callback))
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            label = _value_name(parameter)
        elif parameter.is_flag:
            label = parameter.opts[0]
        else:
            choices = [x for x in _leaves(hints[parameter.name]) if isinstance(x, str)]
            label = f"{parameter.opts[0]} {'|'.join(choices) or _value_name(parameter)}"
        yield f"`{label}`", parameter.help or ""


if __name__ == "__main__":
    for file, text in pages().items():
        (DOCS / file).write_text(text, encoding="utf-8")
