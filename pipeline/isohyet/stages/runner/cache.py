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
from isohyet.stages.runner.plan import Step, digest, program_key


@dataclass(frozen=True)
class Finished:
    """A stage's folder, and what that stage has to say."""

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

    def __init__(self, root: Path, force: bool = False) -> None:
        self.root = root
        self._force = force  # then nothing of an earlier run is used

    def find(self, step: Step) -> Finished | None:
        """The step's results, if they are there and undamaged."""
        if self._force:
            return None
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
        from isohyet.stages import store
        from isohyet.stages.context import Context
        from isohyet.stages.memory import Memory
        from isohyet.stages.runner.size import check_size

        stage = importlib.import_module(f"isohyet.stages.{step.stage}")
        working, folder = self.root / "working", self._folder(step)
        shutil.rmtree(working, ignore_errors=True)
        working.mkdir(parents=True)
        folders = tuple(finished.folder for finished in earlier)
        remembered = f"memory-{program_key()}.npz"
        memory = Memory(() if self._force else self.root.glob(f"{step.stage}-*/{remembered}"))
        context = Context(config, working, folders, step.inputs, mapper, progress, memory)
        if step.stage in ("local", "krige"):  # which rerun whenever the number of maps changes
            check_size(config, context.load("region", Region).grid)
        # Each stage saves only its own notes, since an earlier one may run again without it.
        notes: tuple[list[Any], ...] = context.warnings, context.summary, context.layers
        for before in folders:
            for whole, part in zip(notes, store.load(before / "notes.npz"), strict=True):
                whole.extend(part)
        known = [len(whole) for whole in notes]
        with one_blas_thread():
            stage.run(context)
        warnings, summary, layers = (own[n:] for own, n in zip(notes, known, strict=True))
        if config.gauges.day == "sliding":
            warnings, summary = ([*map(in_sliding_hours, own)] for own in (warnings, summary))
        context.save("notes", (warnings, summary, layers))
        memory.save(working / remembered)
        confirm()
        record: dict[str, Any] = {
            "files": _hashes(working),
            "warnings": _in_each_language(warnings),
            "summary": _in_each_language(summary),
            "layers": [asdict(layer) for layer in layers],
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
