"""Finished stages, each in a folder named for its key."""

import importlib
import json
import shutil
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, get_args

from isohyet.config import Config
from isohyet.core.messages import Language, Message, in_sliding_hours
from isohyet.core.renaming import rename
from isohyet.core.workers import Mapper, one_blas_thread
from isohyet.stages.runner.plan import Step, digest


@dataclass(frozen=True)
class Finished:
    """A stage's folder, and what the run has to say once that stage is done."""

    folder: Path
    files: dict[str, str]  # SHA-256 of everything that the stage wrote
    warnings: dict[str, list[str]]  # by language
    summary: dict[str, list[str]]
    layers: list[dict[str, Any]]
    grade: dict[str, Any] | None
    date: str

    def study_files(self) -> dict[str, tuple[Path, str]]:
        """Place and hash of each file meant for the user, by its name in the study."""
        return {
            name.removeprefix("study/"): (self.folder / name, sha256)
            for name, sha256 in self.files.items()
            if name.startswith("study/")
        }


class Cache:
    """A stage's folder appears, by one rename, only when the stage has finished."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def find(self, step: Step) -> Finished | None:
        """The step's results, if they are there and undamaged."""
        folder = self._folder(step)
        try:
            finished = Finished(folder, **json.loads((folder / "done.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        return finished if _hashes(folder) == finished.files else None

    def run(
        self,
        step: Step,
        config: Config,
        earlier: list[Finished],
        mapper: Mapper,
        progress: Callable[[str, int, int], None],
        confirm: Callable[[], None],
    ) -> Finished:
        """Run a stage. Its results are kept only if ``confirm`` then raises nothing."""
        # Imported here, so that a run with nothing to do loads no numerical library.
        from isohyet.region.model import Region
        from isohyet.stages.context import Context
        from isohyet.stages.runner.size import check_size

        stage = importlib.import_module(f"isohyet.stages.{step.stage}")
        working, folder = self.root / "working", self._folder(step)
        shutil.rmtree(working, ignore_errors=True)
        working.mkdir(parents=True)
        folders = tuple(finished.folder for finished in earlier)
        context = Context(config, working, folders, step.inputs, mapper, progress)
        if step.stage in ("local", "krige"):  # which rerun whenever the number of maps changes
            check_size(config, context.load("region", Region).grid)
        if earlier:
            context.warnings, context.summary, context.layers = context.load("notes", tuple)
        with one_blas_thread():
            stage.run(context)
        if config.gauges.day == "sliding":
            for notes in (context.warnings, context.summary):
                notes[:] = map(in_sliding_hours, notes)
        context.save("notes", (context.warnings, context.summary, context.layers))
        confirm()
        record: dict[str, Any] = {
            "files": _hashes(working),
            "warnings": _in_each_language(context.warnings),
            "summary": _in_each_language(context.summary),
            "layers": [asdict(layer) for layer in context.layers],
            "date": context.date,
            "grade": context.grade and context.grade.to_dict(),
        }
        (working / "done.json").write_text(json.dumps(record), encoding="utf-8")
        shutil.rmtree(folder, ignore_errors=True)
        rename(working, folder)
        return Finished(folder, **record)

    def discard_unfinished(self) -> None:
        shutil.rmtree(self.root / "working", ignore_errors=True)

    def keep_only(self, keys: Iterable[str]) -> None:
        """Free the space of results that no longer belong to the study."""
        endings = tuple(keys)
        for folder in self.root.iterdir():
            if not folder.name.endswith(endings):
                shutil.rmtree(folder, ignore_errors=True)

    def _folder(self, step: Step) -> Path:
        return self.root / f"{step.stage}-{step.key}"


def _in_each_language(messages: list[Message]) -> dict[str, list[str]]:
    return {language: [m.text(language) for m in messages] for language in get_args(Language)}


def _hashes(folder: Path) -> dict[str, str]:
    files = sorted(
        file for file in folder.rglob("*") if file.is_file() and file.name != "done.json"
    )
    return {file.relative_to(folder).as_posix(): digest(file) for file in files}
