"""Where independent tasks run: here, on threads, or on a dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeGuard

from isohyet.core.errors import InputError
from isohyet.core.version import build
from isohyet.core.workers import Mapper, Result, Task, in_turn, one_blas_thread

_CONNECT_TIMEOUT_S = 10
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
_IN_HAND = 2  # tasks of each process, so that it never waits for the next
_IDLE_S = 10  # after which a process ends, and frees its memory for the later stages


def _cores() -> int:
    """Those that this process may use; more than eight add memory and little speed."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)


@dataclass(frozen=True)
class _Pool:
    map: Mapper
    jobs: int
    is_local: bool = True

    def __call__(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], /
    ) -> Iterator[Result]:
        return self.map(function, tasks)


def _is_threads(mapper: Mapper) -> TypeGuard[_Pool]:
    return isinstance(mapper, _Pool) and mapper.is_local


def worker_count(mapper: Mapper) -> int:
    return mapper.jobs if isinstance(mapper, _Pool) else 1


def on_this_machine(mapper: Mapper) -> Mapper:
    """The same workers, unless they are a cluster's: for work on this run's own files."""
    return mapper if _is_threads(mapper) else in_turn


def in_processes(mapper: Mapper) -> Mapper:
    """The same workers, as processes where they were threads: for work that Python itself does.

    joblib's processes, unlike those of multiprocessing, do not run the user's script again.
    """
    if not _is_threads(mapper):
        return mapper

    def on_processes(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        from joblib import Parallel, delayed, parallel_config

        with parallel_config("loky", idle_worker_timeout=_IDLE_S):
            results = Parallel(mapper.jobs, max_nbytes=None)(map(delayed(function), tasks))
        yield from results

    return on_processes


@contextmanager
def beside_processes(mapper: Mapper) -> Iterator[Mapper]:
    """As ``in_processes``, but this process is one of the workers, and the others end with the
    block. For work of seconds, much of which can be done before another process has started."""
    if not _is_threads(mapper):
        yield mapper
        return
    others, pool = mapper.jobs - 1, None

    def shared(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        from joblib.externals.loky import ProcessPoolExecutor

        nonlocal pool
        pool = pool or ProcessPoolExecutor(others, timeout=_IDLE_S, env=_ONE_THREAD)
        futures: list[Future[Result]] = []
        for task in tasks:
            if sum(not future.done() for future in futures) < _IN_HAND * others:
                futures.append(pool.submit(function, task))
            else:
                futures.append(own := Future[Result]())
                own.set_result(function(task))
        return (future.result() for future in futures)

    try:
        yield shared
    finally:
        if pool:
            pool.shutdown(kill_workers=True)


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Mapper]:
    """A mapper on ``jobs`` threads, or on the dask scheduler at an address."""
    jobs = _cores() if jobs is None else jobs
    if jobs < 1:
        raise InputError("core.too_few_jobs", jobs=jobs)
    if scheduler is not None:
        with _cluster(scheduler) as mapper:
            yield mapper
    elif jobs == 1:
        yield in_turn
    else:
        pool = ThreadPoolExecutor(jobs)
        try:
            yield _Pool(pool.map, jobs)
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Mapper]:
    try:
        import distributed
    except ImportError as error:
        raise InputError("core.needs_dask") from error
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("core.no_scheduler", address=address, cause=str(error)) from error

    ours = build()

    # Nested, so that dask sends their code to a worker whose Isohyet may lack them.
    def its_build() -> str:
        try:
            from isohyet.core import version
        except ImportError:
            return "—"
        return version.build() if hasattr(version, "build") else version.__version__

    def attempt(function: Callable[[Task], Result], task: Task) -> tuple[str, Result | None]:
        if (theirs := its_build()) != ours:  # a worker may join at any time
            return theirs, None
        with one_blas_thread():
            return theirs, function(task)

    def accepted(theirs: str, result: Any = None) -> Any:
        if theirs != ours:
            raise InputError("core.other_version", address=address, theirs=theirs, ours=ours)
        return result

    def on_cluster(function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        # Nothing is scattered: dask can redo a lost task only if the task carries its own data.
        futures = [client.submit(attempt, function, task, pure=False) for task in tasks]
        return (accepted(*future.result()) for future in futures)

    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise InputError("core.no_workers", address=address) from error
        for theirs in client.run(its_build).values():
            accepted(theirs)
        # A worker's threads share one matplotlib, so they do not count.
        yield _Pool(on_cluster, len(client.nthreads()), is_local=False)
