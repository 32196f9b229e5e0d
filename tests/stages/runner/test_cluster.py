"""A real dask scheduler on this machine, with two worker processes."""

import os
import signal
from contextlib import contextmanager

import pytest
from tests.small_region import contents, small_region

from isohyet import InputError
from isohyet.core.pools import open_workers
from isohyet.stages import publish
from isohyet.stages.runner.study import Observer, run_study

distributed = pytest.importorskip("distributed")

# Enough gauges for tiles, and folds too.
SETTINGS = {"kriging__global_limit": 100, "validation__schemes": "gauge", "validation__folds": 6}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as local:
        yield local


def test_several_regions_run_on_the_workers(cli, cluster, tmp_path):
    configs = [small_region(seed=seed).write(tmp_path / f"in{seed}", f"r{seed}") for seed in (1, 2)]
    address = cluster.scheduler_address
    for out, more in (("there", ["--scheduler", address]), ("here", [])):
        assert cli("run", *configs, "--out", tmp_path / out, "--until", "krige", *more).status == 0
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_maps_have_the_same_bytes_on_one_core_on_two_and_on_the_cluster(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr(publish, "_LEAST_BATCH_MAPS", 1)
    outputs = {"maps": True, "map_layers": "main", "formats": ["pdf"], "dpi": 72}
    config = small_region().write(tmp_path, **{f"outputs__{k}": v for k, v in outputs.items()})
    ways = {
        "one": {"jobs": 1},
        "two": {"jobs": 2},
        "processes": {"jobs": 3},
        "there": {"scheduler": cluster.scheduler_address},
    }
    for name, way in ways.items():
        run_study(config, tmp_path / name, **way)
    one, *others = (contents(tmp_path / name) for name in ways)
    assert sum(name.startswith("maps/") for name in one) == 8
    assert [name for name in one if any(other[name] != one[name] for other in others)] == []


@contextmanager
def of_another_version(cluster, workers):
    def disguise():
        from isohyet.core import version

        version.true_build, version.build = version.build, lambda: "0.0.9"

    def restore():
        from isohyet.core import version

        version.build = version.true_build

    with distributed.Client(cluster, set_as_default=False) as client:
        chosen = list(client.nthreads())[:workers]
        client.run(disguise, workers=chosen)
        try:
            yield
        finally:
            client.run(restore, workers=chosen)


def test_a_worker_of_another_version_is_refused(cli, cluster, tmp_path):
    config, address = small_region().write(tmp_path), cluster.scheduler_address
    with of_another_version(cluster, workers=1):
        outcome = cli("run", config, "--out", tmp_path / "out", "--scheduler", address)
    assert (outcome.status, contents(tmp_path / "out")) == (2, {})
    assert "(0.0.9)" in outcome.err


def test_so_is_one_that_appears_during_the_run(cluster):
    with open_workers(scheduler=cluster.scheduler_address) as mapper:
        assert list(mapper(abs, [-1, -2])) == [1, 2]
        with of_another_version(cluster, workers=2), pytest.raises(InputError) as refusal:
            list(mapper(abs, [-1, -2]))
    assert refusal.value.code == "core.other_version"


def test_the_numbers_are_the_same_although_a_worker_is_killed(cluster, tmp_path):
    config, killed = small_region(gauges=300).write(tmp_path, **SETTINGS), []

    class Killer(Observer):
        def progress(self, label, done, total):
            if label == "validate" and done == 1:
                busiest = max(cluster.scheduler.workers.values(), key=lambda w: len(w.processing))
                killed.append(len(busiest.processing))
                os.kill(busiest.pid, signal.SIGKILL)

    run_study(config, tmp_path / "there", scheduler=cluster.scheduler_address, observer=Killer())
    run_study(config, tmp_path / "here")
    assert len(killed) == 1 and killed[0] > 0
    assert contents(tmp_path / "there") == contents(tmp_path / "here")
