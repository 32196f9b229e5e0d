"""A run's progress on standard error: a bar in a terminal, plain lines in a log."""

import logging
import sys
from typing import TYPE_CHECKING

from isohyet.cli.language import say
from isohyet.core.messages import in_catalogue
from isohyet.stages.runner.study import Observer

if TYPE_CHECKING:
    from rich.progress import Progress

_log = logging.getLogger(__name__)


class TerminalObserver(Observer):
    def __init__(self) -> None:
        self._bar: Progress | None = None

    def progress(self, label: str, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            return
        label = _name(label)
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

            console = Console(stderr=True, markup=False, highlight=False)
            columns = (
                TextColumn("{task.description}", markup=False),
                BarColumn(),
                TimeElapsedColumn(),
            )
            self._bar = Progress(*columns, console=console, transient=True)
            self._bar.add_task(label, total=None)
            self._bar.start()
        self._bar.update(
            self._bar.task_ids[0], description=label, completed=done, total=total or None
        )

    def finished(self, stage: str, seconds: float | None) -> None:
        self.close()
        took = "up_to_date" if seconds is None else "took"
        _log.info(say(f"progress.{took}", stage=_name(stage), seconds=seconds))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _name(label: str) -> str:
    """What a stage, or a step of one, is called."""
    return say(f"progress.{label}") if in_catalogue(f"progress.{label}") else label
