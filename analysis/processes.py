"""Working on several cores, with joblib.

Its processes start afresh and do not import the main script. So they work alike on every platform,
in a server, in a notebook and in a script without a main guard.
"""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config

Result = TypeVar("Result")

_IDLE_SECONDS = 10


def in_processes(
    function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]], processes: int
) -> Generator[Result]:
    """Call `function` with each job's arguments in other processes, and yield results in order.

    The jobs are taken from `jobs` in the calling thread, while the first ones already run.
    """
    # The processes start here, and load the function while the first job is made.
    with _deaf_to_interrupts():
        loading = _parallel(processes)([delayed(callable)(function)] * processes)
    with _dropped_quietly(loading):
        results = _parallel(processes)(delayed(function)(*arguments) for arguments in jobs)
        with _dropped_quietly(results):
            list(loading)
            # `yield from` would close the results itself, with that warning.
            for result in results:  # noqa: UP028
                yield result


def _parallel(processes: int) -> Parallel:
    """Those with the same number of processes share them."""
    with parallel_config("loky", idle_worker_timeout=_IDLE_SECONDS):
        return Parallel(
            processes,
            return_as="generator",
            pre_dispatch="all",
            batch_size=1,
            max_nbytes=None,  # Else large arrays pass through temporary files.
            initializer=_start_process,
            initargs=(os.getpid(),),
        )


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


@contextmanager
def _dropped_quietly(results: Generator[Any]) -> Iterator[None]:
    """Cancel what is left of the work at the end, without joblib's warning about it."""
    try:
        yield
    finally:
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _start_process(parent: int) -> None:
    """Leave Ctrl+C to the parent, and end if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere the parent's id never changes.
        threading.Thread(target=watch, daemon=True).start()
