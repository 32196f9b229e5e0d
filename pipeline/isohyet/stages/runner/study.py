"""One run of one config into one folder."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from isohyet.config import Config
from isohyet.config.load import load_config
from isohyet.core.errors import InputError
from isohyet.core.input_paths import WORK
from isohyet.core.messages import Language, message
from isohyet.core.pools import open_workers
from isohyet.core.version import FORMAT_VERSION, __version__
from isohyet.stages.runner.cache import Cache, Finished
from isohyet.stages.runner.install import install, previous_manifest, recover
from isohyet.stages.runner.plan import STAGES, Step, plain, plan
from isohyet.study.layers import Layer
from isohyet.study.manifest import Manifest

_STORAGE_FAULTS = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES, errno.EPERM}
_STORAGE_FAULTS |= {errno.ENOTDIR, errno.EEXIST, errno.ENAMETOOLONG}
_FULL_DISK_BYTES = 256 * 1024


class Observer:
    """Hears how a run is going. This one says nothing."""

    def progress(self, label: str, done: int, total: int) -> None: ...

    def finished(self, stage: str, seconds: float | None) -> None:
        """``seconds`` is None for a stage that was up to date."""


@dataclass(frozen=True)
class RunResult:
    """Where the results are, and what the user should read."""

    folder: Path
    summary: list[str]
    warnings: list[str]


def default_folder(config_file: Path) -> Path:
    return Path("outputs") / config_file.stem


def run_study(
    source: Path | Config,
    out: Path,
    *,
    until: str | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    observer: Observer | None = None,
    language: Language | None = None,
) -> RunResult:
    """Run the stale stages, then replace the study in ``out`` as a whole.

    ``language`` takes the place of the config's.
    """
    observer = observer or Observer()
    if isinstance(source, Path):
        config, home = load_config(source), source.absolute().parent
    else:
        config, home = source, Path.cwd()
    config = config.model_copy(update={"language": language or config.language})
    steps = plan(config, home, until)
    cache = Cache(out / WORK / "stages", force)

    def confirm() -> None:
        _check_space(out)
        if plan(config, home, step.stage)[-1] != step:
            raise InputError("run.input_changed")

    with _exclusive(out, cache), ExitStack() as stack:
        recover(out)
        previous = previous_manifest(out)
        _keep_inputs_apart(previous, out, home, steps[-1])
        results: list[Finished] = []
        mapper = None
        for step in steps:
            started = time.perf_counter()
            finished = cache.find(step)
            if finished is None:
                mapper = mapper or stack.enter_context(open_workers(jobs, scheduler))
                observer.progress(step.stage, 0, 0)
                finished = cache.run(step, config, results, mapper, observer.progress, confirm)
                observer.finished(step.stage, time.perf_counter() - started)
            else:
                observer.finished(step.stage, None)
            results.append(finished)

        files = {name: file for result in results for name, file in result.study_files().items()}
        manifest = _manifest(config, home, steps, results, files)
        # Part of a new study must not be mixed into a whole old one.
        folder = out / "preview" if previous.complete and not manifest.complete else out
        recover(folder)
        notes = install(folder, files, manifest)
        if manifest.complete:
            _remove_preview(out / "preview")
        cache.keep_only([*manifest.stages.values(), *previous_manifest(out).stages.values()])
    language = config.language
    where = message("init.finished" if manifest.complete else "init.so_far", folder=folder)
    summary, warnings = _said(results, language)
    warnings += [note.text(language) for note in notes]
    return RunResult(folder, [*summary, where.text(language)], warnings)


def _said(results: list[Finished], language: Language) -> tuple[list[str], list[str]]:
    """The summary and the warnings of all the stages."""
    summary = [line for result in results for line in result.summary[language]]
    return summary, [line for result in results for line in result.warnings[language]]


def _keep_inputs_apart(previous: Manifest, out: Path, home: Path, last: Step) -> None:
    written = {(out / name).resolve() for name in previous.files}
    for name in last.inputs:
        if (home / name).resolve() in written:
            raise InputError("run.input_is_output", name=name)


def _manifest(
    config: Config,
    home: Path,
    steps: list[Step],
    results: list[Finished],
    files: dict[str, tuple[Path, str]],
) -> Manifest:
    last, (summary, warnings) = results[-1], _said(results, "en")
    return Manifest(
        format_version=FORMAT_VERSION,
        version=__version__,
        complete=len(steps) == len(STAGES),
        date=last.date,
        grade=last.grade,
        summary=summary,
        warnings=warnings,
        config=plain(config, home),
        inputs=steps[-1].inputs,
        layers=tuple(Layer(**layer) for result in results for layer in result.layers),
        stages={step.stage: step.key for step in steps},
        files={name: sha256 for name, (_, sha256) in sorted(files.items())},
    )


def _remove_preview(preview: Path) -> None:
    if (preview / WORK).is_dir():
        recover(preview)
        install(preview, {}, None)
        shutil.rmtree(preview / WORK)
        if not any(preview.iterdir()):
            preview.rmdir()


def _check_space(out: Path) -> None:
    """GDAL and SQLite report a full disk in their own ways, or not at all."""
    if out.is_dir() and shutil.disk_usage(out).free < _FULL_DISK_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@contextmanager
def _exclusive(out: Path, cache: Cache) -> Iterator[None]:
    """Hold the folder for this run alone, and put failures to write there into plain words."""
    try:
        (out / WORK).mkdir(parents=True, exist_ok=True)
        with FileLock(out / WORK / "lock", timeout=0):
            try:
                yield
            except InputError:
                raise
            except Exception:
                _check_space(out)
                raise
            finally:
                cache.discard_unfinished()
                recover(out)
    except Timeout as error:
        raise InputError("run.busy", folder=out) from error
    except OSError as error:
        if error.errno not in _STORAGE_FAULTS:
            raise
        raise InputError("run.cannot_write", folder=out, cause=error.strerror) from error
