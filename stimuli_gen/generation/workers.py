"""Sharing items among the cores, with the same bytes as on one."""

import os
import secrets
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, TypeVar

from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.item_files import Job
from stimuli_gen.machine.blas import one_blas_thread

if TYPE_CHECKING:
    from stimuli_gen.methods.base import Method

Work = TypeVar("Work")
Result = TypeVar("Result")

# Processes take a second or two to start, so less work than this is done without them.
WORTH_PROCESSES_SECONDS = 5
MEMORY_BUDGET = 8 * 10**9
MEMORY_PER_BYTE_WRITTEN = 8
# joblib does not wait for the reader of its results, so it gets only so much at a time.
BYTES_PER_PROCESS = 200 * 10**6
IDLE_SECONDS = 10


def work_through(
    function: Callable[[Job], Result], jobs: Sequence[Job], processes: int | None = None
) -> Generator[Result]:
    """Yield `function` of each item's job, in their order, as `share_out` does."""
    if not jobs:
        return
    largest = max(job.plan.total_bytes or job.plan.bytes_per_stimulus for job in jobs)
    try:
        yield from share_out(function, jobs, processes, largest)
    finally:
        jobs[-1].plan.release()


def share_out(
    function: Callable[[Work], Result], jobs: Sequence[Work], processes: int | None, largest: int
) -> Generator[Result]:
    """Yield `function` of each job, in their order. The `largest` has that many bytes of audio.

    Without a number of `processes`, the work starts in this one. It moves to one for each core
    once the first items show that the rest would take long.
    """
    from joblib import effective_n_jobs

    fit_in_memory = max(1, MEMORY_BUDGET // (MEMORY_PER_BYTE_WRITTEN * largest))
    count = effective_n_jobs(processes) if processes else min(effective_n_jobs(-1), fit_in_memory)
    seconds: list[float] = []
    try:
        with one_blas_thread():
            for done, job in enumerate(jobs):
                left = len(jobs) - done
                if min(count, left) > 1 and (processes or _takes_long(seconds, left)):
                    yield from _in_processes(function, jobs[done:], min(count, left), largest)
                    return
                start = time.perf_counter()
                result = function(job)
                seconds.append(time.perf_counter() - start)
                yield result
    finally:
        if loading := sys.modules.get("stimuli_gen.methods.loading"):
            loading.forget_files()


def _takes_long(seconds: list[float], left: int) -> bool:
    """Tell from the `seconds` of the items so far. The first also pays for loading libraries."""
    if len(seconds) < 2:
        return sum(seconds) > WORTH_PROCESSES_SECONDS
    return left * sum(seconds[1:]) / len(seconds[1:]) > WORTH_PROCESSES_SECONDS


def _in_processes(
    function: Callable[[Work], Result], jobs: Sequence[Work], count: int, largest_bytes: int
) -> Generator[Result]:
    from joblib import Parallel, delayed

    from stimuli_gen.methods import registered_methods

    # joblib would reuse the processes of an earlier run, which hold what a user's code read then.
    run = secrets.token_hex(8)
    parallel = Parallel(
        count,
        return_as="generator",
        batch_size=1,
        max_nbytes=None,
        idle_worker_timeout=IDLE_SECONDS,
        initializer=_start_worker,
        initargs=(os.getpid(), run),
    )
    methods, step = registered_methods(), count * max(1, BYTES_PER_PROCESS // largest_bytes)
    try:
        for start in range(0, len(jobs), step):
            calls = [delayed(_call)(function, job, methods) for job in jobs[start : start + step]]
            with _deaf_to_interrupts():
                results = parallel(calls)
            with warnings.catch_warnings(), closing(results):
                warnings.filterwarnings("ignore", module="joblib")  # of the work that a stop drops
                yield from results
    except BrokenExecutor as error:
        raise StimulusError(
            "A process that was making stimuli ended abruptly, for lack of memory or in a method's "
            "own code. Run again with fewer jobs: finished items are kept."
        ) from error


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Processes that start meanwhile inherit this, so Ctrl+C does not hit them mid-import."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _call(function: Callable[[Work], Result], job: Work, methods: dict[str, "Method"]) -> Result:
    for name, method in methods.items():
        from stimuli_gen.methods import register_method

        register_method(name, method)
    with one_blas_thread():
        return function(job)


def _start_worker(parent: int, run: str) -> None:
    """Leave Ctrl+C to the parent, and end with it, or a result would wait for it for ever."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a process's parent id never changes
        threading.Thread(target=watch, daemon=True).start()
