"""What a stage is given to read, write and report with."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from isohyet.config import Config
from isohyet.core.csv_output import write_table
from isohyet.core.messages import Message
from isohyet.core.recall import Recall, afresh
from isohyet.core.workers import Mapper, in_turn
from isohyet.stages import store
from isohyet.study.folder import StudyFiles
from isohyet.study.grade import Grade
from isohyet.study.layers import Layer
from isohyet.study.manifest import StudySettings

T = TypeVar("T")


@dataclass
class Context:
    """One stage's view of a run.

    A stage writes only inside ``folder``. What lies under ``folder/study`` goes to the user when
    the whole run has succeeded; a later stage's file replaces an earlier one of the same name.
    """

    config: Config
    folder: Path
    earlier: tuple[Path, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)  # SHA-256 of each input file
    mapper: Mapper = in_turn
    report_progress: Callable[[str, int, int], None] = lambda label, done, total: None
    recall: Recall = afresh
    # These three start with what earlier stages gave, and end up in the manifest.
    warnings: list[Message] = field(default_factory=list)
    summary: list[Message] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    grade: Grade | None = None
    date: str = ""  # of publication

    def files(self) -> StudyFiles:
        """The study so far, to be read as it will be when it is finished."""
        roots = [folder / "study" for folder in (*self.earlier, self.folder)]
        paths = {p.relative_to(root).as_posix(): p for root in roots for p in root.rglob("*.*")}
        return StudyFiles(StudySettings.of(self.config.model_dump()), self.layers, paths)

    def save(self, name: str, value: Any) -> None:
        """Keep a result for later stages."""
        store.save(self.folder / f"{name}.npz", value)

    def load(self, name: str, kind: type[T]) -> T:
        """The latest result saved under a name."""
        value = store.load(self._latest(f"{name}.npz"))
        if not isinstance(value, kind):
            raise TypeError(f"{name} is a {type(value).__name__}, not a {kind.__name__}")
        return value

    def output(self, name: str) -> Path:
        """Where to write the study's file of this name, such as ``maps/pmp_1d.png``."""
        path = self.folder / "study" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def written(self, name: str) -> Path:
        """Where to read a file of the study that this stage or an earlier one wrote."""
        return self._latest(f"study/{name}")

    def save_table(self, name: str, table: pd.DataFrame) -> None:
        """Write ``tables/<name>.csv``, and keep the table with its types and messages."""
        write_table(self.output(f"tables/{name}.csv"), table, self.config.outputs.csv_style)
        self.save(f"table-{name}", table)

    def extend_table(self, name: str, rows: pd.DataFrame) -> None:
        """Add rows to a table, which this stage or an earlier one may have begun."""
        with suppress(FileNotFoundError):
            rows = pd.concat([self.table(name), rows], ignore_index=True)
        self.save_table(name, rows)

    def table(self, name: str) -> pd.DataFrame:
        """The latest table saved under a name."""
        return self.load(f"table-{name}", pd.DataFrame)

    def with_progress(self, label: str, items: Iterable[T], total: int) -> Iterator[T]:
        """Yield the items while showing progress."""
        self.report_progress(label, 0, total)
        for done, item in enumerate(items, start=1):
            yield item
            self.report_progress(label, done, total)

    def _latest(self, name: str) -> Path:
        for folder in (self.folder, *reversed(self.earlier)):
            if (folder / name).exists():
                return folder / name
        raise FileNotFoundError(f"no stage wrote {name}")
