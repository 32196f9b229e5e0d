"""The fits and kriged fields of a stage's last run, each under a hash of all its inputs.

A new return period or duration makes a stage run again, but changes few of these inputs.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from isohyet.core.workers import Result
from isohyet.stages import store


class Memory:
    """A ``Recall`` that starts from saved files, and saves only what is asked of it again."""

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self._known: dict[str, Any] = {}
        self._used: dict[str, Any] = {}
        for file in files:
            with suppress(OSError, ValueError, EOFError, BadZipFile):  # then the work is redone
                self._known |= store.load(file)

    def __call__(self, function: Callable[..., Result], /, *inputs: Any, **means: Any) -> Result:
        key = store.fingerprint((function.__module__, function.__qualname__, inputs))
        result: Result = self._known[key] if key in self._known else function(*inputs, **means)
        self._known[key] = self._used[key] = result
        return result

    def __reduce__(self) -> tuple[type["Memory"], tuple[()]]:
        """A cluster's worker starts empty, so that a task does not carry every result."""
        return Memory, ()

    def save(self, path: Path) -> None:
        if self._used:
            store.save(path, dict(sorted(self._used.items())))
