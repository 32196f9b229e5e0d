"""What reruns, what stays, and what a failed run leaves behind."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from tests.conftest import ROOT
from tests.mapping.test_several_days import write_study
from tests.small_region import contents, small_region

import isohyet
from isohyet.config import Config
from isohyet.config.load import load_config
from isohyet.config.section import Section
from isohyet.mapping.choice import RECIPES
from isohyet.stages import layer_files
from isohyet.stages.runner import install
from isohyet.stages.runner.plan import ANY_PERIOD, ASIDE, STAGES, plan
from isohyet.stages.runner.study import Observer, run_study
from isohyet.stats.spatial.cholesky import Cholesky

NAMES = list(STAGES)


class Log(Observer):
    def __init__(self):
        self.ran = []

    def finished(self, stage, seconds):
        if seconds is not None:
            self.ran.append(stage)


def run(folder, region=None, **settings):
    log = Log()
    run_study((region or small_region()).write(folder, **settings), folder / "out", observer=log)
    return log.ran


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    assert run(folder) == NAMES
    return folder


@pytest.fixture
def project(first, tmp_path):
    """A finished study, moved elsewhere with its inputs."""
    return Path(shutil.copytree(first, tmp_path / "project"))


@pytest.mark.parametrize(
    ("settings", "stale"),
    [
        ({}, 0),
        ({"language": "es"}, 1),
        ({"validation__folds": 3}, 2),
        ({"kriging__block": True}, 3),
    ],
)
def test_only_stale_stages_rerun(project, settings, stale):
    assert run(project, **settings) == NAMES[len(NAMES) - stale :]


def test_a_new_duration_or_return_period_reruns_only_what_depends_on_it(tmp_path):
    settings = {"storms__recorders": "recorders.csv", "storms__durations_min": [60], "days": [2]}

    def run_until_krige(out):
        log, config = Log(), write_study(tmp_path, **settings)
        run_study(config, tmp_path / out, until="krige", jobs=1, observer=log)
        return log.ran

    run_until_krige("out")
    for change, stale, raster in (
        ({"frequency__return_periods": [10, 50]}, ["local", "krige"], "rain_1d_T50"),
        ({"storms__durations_min": [45, 60]}, ["krige"], "rain_45min_T50"),
        ({"days": [2, 10]}, ["local", "krige"], "rain_10d_T50"),
    ):
        settings |= change
        assert run_until_krige("out") == stale
        assert (tmp_path / f"out/rasters/{raster}.tif").exists()
    run_until_krige("afresh")
    assert contents(tmp_path / "out") == contents(tmp_path / "afresh")


def test_a_new_return_period_fits_and_kriges_nothing_again(tmp_path, monkeypatch):
    settings = {"days": [2], "validation__schemes": "gauge", "validation__folds": 2}
    run_study(write_study(tmp_path, **settings), tmp_path / "out", until="validate")
    config = write_study(tmp_path, frequency__return_periods=[3, 200], **settings)
    afresh = run_study(config, tmp_path / "afresh", until="validate")

    def refuse(*_):
        raise AssertionError("a covariance matrix is factorised again")

    monkeypatch.setattr(Cholesky, "__init__", refuse)
    again = run_study(config, tmp_path / "out", until="validate")
    assert (again.summary[:-1], again.warnings) == (afresh.summary[:-1], afresh.warnings)
    assert contents(tmp_path / "out") == contents(tmp_path / "afresh")
    with pytest.raises(AssertionError, match="factorised again"):
        run_study(config, tmp_path / "out", until="validate", force=True)


def test_a_method_that_maps_each_depth_screens_a_new_return_period(tmp_path):
    assert {name for name, recipe in RECIPES.items() if recipe.kriges_parameters} == ANY_PERIOD
    before, after = (
        plan(
            load_config(
                small_region().write(tmp_path, method="catalini", frequency__return_periods=periods)
            ),
            tmp_path,
        )
        for periods in ([10], [10, 50])
    )
    assert [a.stage for a, b in zip(before, after, strict=True) if a != b] == NAMES[1:]


def test_a_large_input_that_changes_in_place_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr("isohyet.stages.runner.plan._LARGE_BYTES", 0)
    config = load_config(small_region().write(tmp_path))
    before, (records,) = plan(config, tmp_path), config.gauges.records
    assert plan(config, tmp_path) == before
    records.write_bytes(records.read_bytes().replace(b"7", b"8"))
    assert plan(config, tmp_path)[0].key != before[0].key


def test_a_changed_record_reruns_everything(project):
    assert run(project, small_region(seed=2)) == NAMES


def test_the_same_input_gives_the_same_files_on_any_number_of_cores(first, tmp_path):
    study = isohyet.run(small_region().write(tmp_path), tmp_path / "out", jobs=1)
    assert study.name == "small"
    assert contents(tmp_path / "out") == contents(first / "out")


def test_stages_read_only_the_settings_that_they_declare(tmp_path, monkeypatch):
    read, seen = set(), {}
    sections = {
        field.annotation: f"{name}."
        for name, field in Config.model_fields.items()
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section)
    }

    def watch(section, name):
        kind = type(section)
        if kind in (Config, *sections) and name in kind.model_fields:
            read.add(sections.get(kind, "") + name)
        return object.__getattribute__(section, name)

    class Reads(Observer):
        def progress(self, label, done, total):
            if label in STAGES and not total:
                read.clear()

        def finished(self, stage, seconds):
            seen[stage] = read - {prefix[:-1] for prefix in sections.values()}

    def unwatched_plan(*arguments):
        before, steps = set(read), plan(*arguments)
        read.intersection_update(before)
        return steps

    monkeypatch.setattr(Section, "__getattribute__", watch)
    monkeypatch.setattr("isohyet.stages.runner.study.plan", unwatched_plan)
    config = small_region().write(tmp_path, validation__schemes="gauge", validation__folds=2)
    run_study(config, tmp_path / "out", observer=Reads())
    declared = ()
    for stage, names in STAGES.items():
        declared += names
        assert seen[stage]
        allowed = {*declared, *ASIDE.get(stage, ())}
        assert not {k for k in seen[stage] if not {k, k.split(".")[0]} & allowed}, stage


def test_lost_outputs_come_back_and_the_users_files_stay(project):
    out = project / "out"
    before = contents(out)
    (out / "rasters/pmp_1d.tif").unlink()
    (out / "rasters/mine.tif").write_text("mine")
    (out / "tables/gauges.csv").write_text("my notes")
    assert run(project) == []
    kept = {"rasters/mine.tif": b"mine", "tables/gauges.edited-1.csv": b"my notes"}
    assert contents(out) == before | kept
    run(project, frequency__return_periods=[10])
    after = contents(out)
    assert kept.items() <= after.items()
    assert not any("T100" in name for name in after)


def test_a_foreign_file_is_never_overwritten(cli, tmp_path):
    (mine := tmp_path / "out/tables/gauges.csv").parent.mkdir(parents=True)
    mine.write_text("mine")
    config = small_region().write(tmp_path)
    outcome = cli("run", config, "--out", tmp_path / "out", "--until", "ingest")
    assert (outcome.status, contents(tmp_path / "out")) == (2, {"tables/gauges.csv": b"mine"})
    assert "name of an output" in outcome.err


def test_part_of_a_new_run_is_not_mixed_into_a_whole_study(cli, project):
    before = contents(project / "out")
    config = small_region(seed=2).write(project)
    assert "preview" in cli("run", config, "--out", project / "out", "--until", "ingest").out
    after = contents(project / "out")
    assert {name: after[name] for name in after if not name.startswith("preview/")} == before


def test_a_second_run_into_the_same_folder_is_refused(cli, project):
    with FileLock(project / "out/.isohyet/lock"):
        outcome = cli("run", project / "small.toml", "--out", project / "out")
    assert outcome.status == 2
    assert "Another run" in outcome.err


def test_a_study_inside_the_records_folder_is_not_read_as_records(tmp_path):
    config = small_region().write(tmp_path, gauges__records="**/*maxima.csv")
    logs = Log(), Log()
    for log in logs:
        run_study(config, tmp_path / "out", until="ingest", observer=log)
    assert [log.ran for log in logs] == [["ingest"], []]


# Forks a run for each stage, so that the libraries load once, and kills it as that stage ends.
KILLER = """
import importlib, os, signal, sys
from pathlib import Path
from isohyet.stages.runner import install
from isohyet.stages.runner.study import run_study
from tests.small_region import contents

config, out = map(Path, sys.argv[1:3])
before = contents(out)
for module in [importlib.import_module(f"isohyet.stages.{name}") for name in sys.argv[3:]]:
    if os.fork() == 0:
        work = module.run
        module.run = lambda context: (work(context), os.kill(os.getpid(), signal.SIGKILL))
        run_study(config, out)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == -signal.SIGKILL
    assert contents(out) == before, module
move, moves = install._move, iter(range(20, -1, -1))
install._move = lambda *paths: move(*paths) if next(moves) else os.kill(os.getpid(), signal.SIGKILL)
run_study(config, out)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_kill_at_any_stage_leaves_the_old_study_and_the_next_run_completes(project, tmp_path):
    out, config = project / "out", small_region(seed=2).write(project)
    before = contents(out)
    command = [sys.executable, "-c", KILLER, config, out, *NAMES]
    killed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    # The last kill fell among the renames: until it is mended, no reader accepts the folder.
    with pytest.raises(isohyet.InputError):
        isohyet.open_study(out)
    install.recover(out)
    assert contents(out) == before
    assert run(project, small_region(seed=2)) == []
    run(tmp_path, small_region(seed=2))
    assert contents(out) == contents(tmp_path / "out")


@pytest.mark.parametrize(
    ("where", "name", "code"),
    [
        (layer_files, "_write", errno.ENOSPC),
        (install, "_write", errno.ENOSPC),
        (install, "_write", errno.EROFS),
        (install, "_move", errno.EACCES),
    ],
)
def test_a_failed_write_is_plain_and_harmless(cli, project, monkeypatch, where, name, code):
    out, config = project / "out", small_region().write(project, kriging__block=True)
    before, work, calls = contents(out), getattr(where, name), []

    def fail_once(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise OSError(code, os.strerror(code))
        return work(*arguments)

    monkeypatch.setattr(where, name, fail_once)
    outcome = cli("run", config, "--out", out)
    assert (outcome.status, contents(out)) == (2, before)
    assert f"Cannot write to {out}: {os.strerror(code)}" in outcome.err
    assert cli("run", config, "--out", out).status == 0
    assert json.loads((out / "manifest.json").read_text())["config"]["kriging"]["block"]


def test_one_failed_region_does_not_stop_the_next(cli, tmp_path):
    bad = small_region().write(tmp_path, "bad", gauges__records="absent.csv")
    good = small_region().write(tmp_path, "good")
    outcome = cli("run", bad, good, "--out", tmp_path / "out", "--until", "local")
    assert outcome.status == 2
    assert "absent.csv" in outcome.err
    assert (tmp_path / "out/good/tables/quantiles.csv").exists()


def test_statistics_that_a_gis_left_are_kept_and_called_stale(cli, project):
    (sidecar := project / "out/rasters/pmp_1d.tif.aux.xml").write_text("<PAMDataset/>")
    outcome = cli(
        "run", small_region().write(project, kriging__block=True), "--out", project / "out"
    )
    assert sidecar.exists()
    assert "Delete rasters/pmp_1d.tif.aux.xml" in outcome.err
