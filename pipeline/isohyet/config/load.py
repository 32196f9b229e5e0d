"""From a TOML file to a checked config."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from isohyet.config import CATALINI_DEFAULTS, Config
from isohyet.config.section import Section
from isohyet.core.decoding import open_text
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, in_catalogue, message

Checked = TypeVar("Checked", bound=Section)

MAX_CONFIG_BYTES = 10**7

_STRING = r""""[^"\n]*"|'[^'\n]*'|#[^\n]*"""  # or a comment
_ODD_SPACES = {0xA0: " ", 0x2007: " ", 0x2009: " ", 0x202F: " ", 0x200B: "", 0xFEFF: ""}


def load_config(path: Path) -> Config:
    """Read a config file. Paths in it become absolute."""
    settings = read_toml(path, Config)
    try:
        return make_config({"name": path.stem, **settings}, path.absolute().parent)
    except InputError as error:
        raise InputError("config.in_file", file=path, fault=error.message) from error


def read_toml(path: Path, model: type[Section]) -> dict[str, Any]:
    """The unchecked settings of a file, however its editor saved it."""
    try:
        if path.stat().st_size > MAX_CONFIG_BYTES:
            raise InputError("config.too_large", file=path, limit_mb=MAX_CONFIG_BYTES // 10**6)
        stream = open_text(path.read_bytes())
    except OSError as error:
        raise InputError("reading.unreadable", file=path, cause=error.strerror) from error
    if stream is None:
        raise InputError("config.not_text", file=path)
    try:
        return tomllib.loads(_as_meant(stream.read(), model))
    except ValueError as error:
        raise InputError("config.not_toml", file=path, cause=str(error)) from error
    except RecursionError as error:
        raise InputError("config.not_toml", file=path, cause=message("config.nested")) from error


def _as_meant(text: str, model: type[Section]) -> str:
    """TOML refuses the spaces of a web page, and reads "datos\\temporal.csv" as holding a tab."""
    pieces = re.split(f"({_STRING})", text)
    pieces[::2] = [piece.translate(_ODD_SPACES) for piece in pieces[::2]]
    paths = "|".join(sorted(set(_path_settings(model))))
    setting = (
        rf"""\b(?:{paths})\s*=\s*(?:"[^"\n]*"|\[(?:"[^"\n]*"|'[^'\n]*'|#[^\n]*\n|[^]["'#])*\])"""
    )
    return re.sub(setting, lambda found: re.sub(_STRING, _with_slashes, found[0]), "".join(pieces))


def _with_slashes(string: re.Match[str]) -> str:
    """Backslashes may be doubled, as TOML asks, or single, as Windows copies them."""
    text, backslash = string[0], r"\\(?!u[0-9a-fA-F]{4})"
    if not text.startswith('"'):
        return text
    halved = text.replace("\\\\", "/")
    if not re.search(backslash, halved):
        return halved
    return re.sub(backslash, "/", text.replace("\\\\", "//"))


def _path_settings(model: type[BaseModel]) -> Iterator[str]:
    """The last word of each setting whose type has a path in it."""
    for name, field in model.model_fields.items():
        kinds = [field.annotation]
        while kinds:
            kind = kinds.pop()
            kinds += get_args(kind)
            if kind is Path:
                yield name
            elif isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _path_settings(kind)


def make_config(settings: dict[str, Any], folder: Path) -> Config:
    """Check settings, fill in the method's defaults and resolve paths against a folder."""
    settings = dict(settings)
    implied = []
    kriging = settings.get("kriging")
    if isinstance(kriging, dict) and kriging.get("kind") == "trend_surface":
        implied.append(("variogram", {"trend_orders": (0, 1, 2, 3)}))
    if settings.get("method") == "catalini":
        implied += CATALINI_DEFAULTS.items()
    for name, defaults in implied:
        if isinstance(given := settings.get(name, {}), dict):
            settings[name] = defaults | given
    settings.setdefault("gauges", {})
    return checked(Config, settings, folder)


def checked(model: type[Checked], settings: dict[str, Any], folder: Path) -> Checked:
    """Settings as their model, or an error that words the first fault among them."""
    try:
        return model.model_validate(settings, context={"folder": folder})
    except ValidationError as error:
        faults = error.errors()
        # A misspelt key also leaves the right one missing; the misspelling is the news.
        unknown = [fault for fault in faults if fault["type"] == "extra_forbidden"]
        raise InputError(_describe((unknown or faults)[0], model)) from error


def _describe(fault: ErrorDetails, model: type[Section]) -> Message:
    key = ".".join(part for part in fault["loc"] if isinstance(part, str) and "[" not in part)
    if fault["type"] == "extra_forbidden":
        return message("config.unknown", setting=key, nearest=_nearest_key(key, model))
    if fault["type"] == "missing":
        return message("config.required", setting=key)
    if isinstance(fault["input"], dict):
        return message("config.section" if key else "config.whole", setting=key, rule=_rule(fault))
    return message("config.value", setting=key, value=repr(fault["input"])[:200], rule=_rule(fault))


def _rule(fault: ErrorDetails) -> Message:
    """Our own validator's rule, or pydantic's by its code: int_parsing is config.must_be_int."""
    facts = fault.get("ctx", {})
    if isinstance(error := facts.get("error"), InputError):
        return error.message
    if fault["type"] == "literal_error":
        *others, last = re.findall("'[^']*'", facts["expected"])
        return message("config.must_be_one_of", others=", ".join(others), last=last)
    keys = (f"config.must_be_{kind}" for kind in (fault["type"], fault["type"].split("_")[0]))
    return Message(next(filter(in_catalogue, keys), "config.not_valid"), facts)


def setting_names(model: type[BaseModel], prefix: str = "") -> list[str]:
    """Every dotted key of a section."""
    keys = []
    for name, field in model.model_fields.items():
        keys.append(prefix + name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            keys += setting_names(field.annotation, f"{prefix}{name}.")
    return keys


def _nearest_key(key: str, model: type[Section]) -> str:
    def likeness(known: str) -> float:
        whole = difflib.SequenceMatcher(None, key.lower(), known).ratio()
        last = difflib.SequenceMatcher(None, key.lower().split(".")[-1], known.split(".")[-1])
        return whole + 2 * last.ratio()

    return max(setting_names(model), key=likeness)
