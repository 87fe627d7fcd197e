"""Working on several cores, with joblib.

Its processes start afresh and do not import the main script. So they work alike on every platform,
in a server, in a notebook and in a script without a main guard.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable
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
    with parallel_config("loky", idle_worker_timeout=_IDLE_SECONDS):
        parallel = Parallel(
            processes,
            return_as="generator",
            pre_dispatch="all",
            batch_size=1,
            max_nbytes=None,  # Else large arrays pass through temporary files.
            initializer=_follow_parent,
            initargs=(os.getpid(),),
        )
    yield from parallel(delayed(function)(*arguments) for arguments in jobs)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl+C to the parent, and end if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere the parent's id never changes.
        threading.Thread(target=watch, daemon=True).start()
