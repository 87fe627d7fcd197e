"""Using further cores, by forking this process where that is safe."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

Result = TypeVar("Result")

_inherited: list[Callable[[], Any]] = []
"""In a forked process, the jobs. Functions cannot be sent to it, so it inherits them."""


def usable_cores() -> int:
    """Only a fork starts quickly enough, and it is safe only on Linux and without other threads.

    Servers and notebooks have threads, so they work in their own process.
    """
    if sys.platform != "linux":
        return 1
    if threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return len(os.sched_getaffinity(0))


@contextmanager
def in_forks(jobs: Sequence[Callable[[], Result]], processes: int) -> Iterator[Iterator[Result]]:
    """Start the jobs at once in so many other processes, and yield their results in order.

    A job that fails there, for lack of memory say, is done in this process when its turn comes,
    and so are those after it. With no `processes` they all are.
    """
    pool, started = None, iter(list[Result]())

    def results() -> Iterator[Result]:
        done = 0
        with suppress(Exception):
            for result in started:
                yield result
                done += 1
        yield from (job() for job in jobs[done:])

    try:
        if processes:
            with suppress(OSError, NotImplementedError, RuntimeError):
                forking = multiprocessing.get_context("fork")
                pool = ProcessPoolExecutor(processes, forking, _start, (jobs,))
                started = pool.map(_do_inherited, range(len(jobs)))
        yield results()
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _start(jobs: Sequence[Callable[[], Any]]) -> None:
    """Leave Ctrl+C to the parent, and end with it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    gc.freeze()  # Collecting the parent's objects would copy all its memory.
    _inherited[:] = jobs


def _do_inherited(index: int) -> Any:
    return _inherited[index]()
