"""Making items on all cores, with the same bytes as on one.

A small study is done before processes could start, so it gets threads, as numpy works outside
the interpreter's lock. A large one on many cores gets processes, which scale further. A user's
own method may not be safe in threads, and never runs in them.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING

from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.item_files import Job, MadeItem, make_item
from stimuli_gen.machine.blas import one_blas_thread
from stimuli_gen.machine.heap import keep_freed_memory, reusing_memory
from stimuli_gen.machine.threads import Made, cpu_count, in_order, in_threads

if TYPE_CHECKING:
    from stimuli_gen.methods.base import Method

# The size of the stimuli from which processes are worth their start.
LARGE_BYTES = 1000 * 10**6
LARGE_BYTES_WITH_OWN_METHOD = 30 * 10**6
# On so few cores, threads lose less to the lock than processes do by sending their files back.
CORES_FOR_THREADS = 2
MEMORY_BUDGET = 8 * 10**9
MEMORY_PER_BYTE_WRITTEN = 8

Result = tuple[MadeItem, dict[str, bytes]]


def make_items(jobs: list[Job], processes: int | None) -> Generator[Result]:
    """Each job's result in turn, on `processes`, or else in the way that suits the jobs."""
    if not jobs:
        return
    from joblib import effective_n_jobs

    sizes = [job.plan.total_bytes for job in jobs]
    own_method = any(job.plan.has_own_method for job in jobs)
    count = min(len(jobs), effective_n_jobs(processes or items_at_once(max(sizes))))
    large = sum(sizes) > (LARGE_BYTES_WITH_OWN_METHOD if own_method else LARGE_BYTES)
    if count > 1 and (processes or (large and (own_method or count > CORES_FOR_THREADS))):
        yield from _in_processes(jobs, count)
    else:
        yield from work_through(make_item, jobs, count)


def items_at_once(largest_bytes: int) -> int:
    """One for each core, as far as they fit in memory."""
    return max(1, min(cpu_count(), MEMORY_BUDGET // (MEMORY_PER_BYTE_WRITTEN * largest_bytes)))


def work_through(
    function: Callable[[Job], Made], jobs: list[Job], threads: int | None = None
) -> Generator[Made]:
    """`function` of each job in this process, on as many `threads` as suit the jobs."""
    if not jobs:
        return
    import_module("scipy.signal")  # now, rather than in several threads at once
    threads = threads or items_at_once(max(job.plan.total_bytes for job in jobs))
    alone = any(job.plan.has_own_method for job in jobs)
    try:
        with one_blas_thread(), reusing_memory():
            yield from in_threads(function, jobs, 1 if alone else threads)
    finally:
        jobs[-1].plan.release()


def _in_processes(jobs: list[Job], count: int) -> Generator[Result]:
    from joblib.externals.loky import ProcessPoolExecutor

    from stimuli_gen.methods import registered_methods

    pool = ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),))
    setting = (os.getcwd(), registered_methods())  # noqa: PTH109

    def submit(job: Job) -> Future[Result]:
        # The first job starts the processes.
        with _deaf_to_interrupts() if job is jobs[0] else nullcontext():
            future: Future[Result] = pool.submit(_make_in_process, job, *setting)
        return future

    try:
        yield from in_order(submit, jobs, 2 * count)
    except BrokenExecutor as error:
        raise StimulusError(
            "A process that was making stimuli ended abruptly, for lack of memory or in a method's "
            "own code. Run again with fewer jobs: finished items are kept."
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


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


def _make_in_process(job: Job, directory: str, methods: dict[str, "Method"]) -> Result:
    from stimuli_gen.methods import register_method

    os.chdir(directory)
    for name, method in methods.items():
        register_method(name, method)
    with one_blas_thread():
        return make_item(job)


def _serve(parent: int) -> None:
    """Leave Ctrl+C to the parent, and end with it, or a result would wait for it for ever."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    keep_freed_memory()
    if os.name == "posix":  # elsewhere a process's parent id never changes
        threading.Thread(target=watch, daemon=True).start()
