"""What all sections of the config share."""

import os
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, field_validator

from isohyet.core.errors import InputError

T = TypeVar("T")


class Section(BaseModel):
    """A table of the config. The string under each setting is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: Any, info: ValidationInfo) -> Any:
        is_switch = cls.model_fields[info.field_name or ""].annotation is bool
        if not is_switch and any(isinstance(item, bool) for item in _listed(value)):
            raise InputError("config.not_a_switch")
        return value


def _resolve(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    if not value.strip():
        raise InputError("config.empty_path")
    folder = (info.context or {}).get("folder", Path.cwd())
    if "\0" in value:
        raise InputError("config.not_valid")
    # Unlike Path's, this expanduser leaves alone a name such as ~lluvias.csv.
    path = os.path.expanduser(value.strip().replace("\\", "/"))  # noqa: PTH111
    return Path(os.path.normpath(folder / path))


def in_order(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(set(values)))


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


InputPath = Annotated[Path, BeforeValidator(_resolve)]
"""A file, folder or glob, relative to the config. A stage reruns when its contents change."""

OneOrMore = Annotated[tuple[T, ...], BeforeValidator(_listed)]
"""A list, which may be written as a single value."""
