"""Making items on all cores, with the same bytes as on one.

A small study is done before processes could start, so it gets threads, as numpy works outside
the interpreter's lock. A large one gets processes, which scale further. A user's own method may
not be safe in threads, and never runs in them.
"""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager

from joblib import Parallel, cpu_count, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.item_files import Job, MadeItem, make_item
from stimuli_gen.generation.pae_items import forget_prepared_pair
from stimuli_gen.methods import register_method, registered_methods
from stimuli_gen.methods.base import Method

# The size of the stimuli from which processes are worth their start.
LARGE_BYTES = 1000 * 10**6
LARGE_BYTES_WITH_OWN_METHOD = 30 * 10**6
MEMORY_BUDGET = 8 * 10**9
MEMORY_PER_BYTE_WRITTEN = 8
IDLE_SECONDS = 10

Result = tuple[MadeItem, dict[str, bytes]]


def make_items(jobs: list[Job], processes: int | None) -> Generator[Result]:
    """Each job's result as it is ready, on `processes`, or else in the way that suits the jobs."""
    if not jobs:
        return
    sizes = [job.plan.total_bytes for job in jobs]
    own_method = any(slot.own_method for job in jobs for slot in job.plan.slots)
    large = sum(sizes) > (LARGE_BYTES_WITH_OWN_METHOD if own_method else LARGE_BYTES)
    count = min(len(jobs), effective_n_jobs(processes or items_at_once(max(sizes))))
    if count > 1 and (processes or large):
        results = _in_processes(jobs, count)
    else:
        results = _in_threads(jobs, 1 if own_method else count)
    try:
        for result in results:  # noqa: UP028 - `yield from` would close it with joblib's warning
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):
            results.close()


def items_at_once(largest_bytes: int) -> int:
    """One for each core, as far as they fit in memory."""
    return max(1, min(cpu_count(), MEMORY_BUDGET // (MEMORY_PER_BYTE_WRITTEN * largest_bytes)))


def _in_threads(jobs: list[Job], count: int) -> Generator[Result]:
    """Waits for the items under way: a thread that Python's exit finds in C++ aborts it."""
    with ExitStack() as stack:
        stack.callback(forget_prepared_pair)
        # BLAS rounds differently on each number of threads.
        stack.enter_context(threadpool_limits(1))
        if count == 1:
            yield from map(make_item, jobs)
            return
        pool = ThreadPoolExecutor(count)
        stack.callback(pool.shutdown, cancel_futures=True)
        for future in as_completed(pool.submit(make_item, job) for job in jobs):
            yield future.result()


def _in_processes(jobs: list[Job], count: int) -> Generator[Result]:
    parallel = Parallel(
        count,
        "loky",
        return_as="generator_unordered",
        batch_size=1,
        idle_worker_timeout=IDLE_SECONDS,
        initializer=_serve,
        initargs=(os.getpid(),),
    )
    setting = (os.getcwd(), registered_methods())  # noqa: PTH109
    try:
        with _deaf_to_interrupts():
            results = parallel(delayed(_make_in_process)(job, *setting) for job in jobs)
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


def _make_in_process(job: Job, directory: str, methods: dict[str, Method]) -> Result:
    os.chdir(directory)
    for name, method in methods.items():
        register_method(name, method)
    with threadpool_limits(1):
        return make_item(job)


def _serve(parent: int) -> None:
    """Leave Ctrl+C to the parent, and end with it, or a result would wait for it for ever."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a process's parent id never changes
        threading.Thread(target=watch, daemon=True).start()
