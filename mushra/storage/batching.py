"""Group commit: saves that arrive while the disk is busy share the next transaction."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, NamedTuple, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


class _Caller(NamedTuple, Generic[Job, Result]):
    job: Job
    result: Future[Result]
    asleep: "threading.Lock"
    """Released when its batch has run, or when the next is its to run. So nobody wakes in vain."""


class Batcher(Generic[Job, Result]):
    """Runs jobs in batches, on the thread of one of their callers. Nobody waits for a batch to
    fill, and nobody returns before their own batch has succeeded or failed as a whole."""

    def __init__(self, run: Callable[[list[Job]], Sequence[Result]]) -> None:
        self._run = run
        self._lock = threading.Lock()
        # The batch that is running, and after it those who wait.
        self._callers: list[_Caller[Job, Result]] = []

    def submit(self, job: Job) -> Result:
        caller: _Caller[Job, Result] = _Caller(job, Future(), threading.Lock())
        with self._lock:
            if self._callers:
                caller.asleep.acquire()
            self._callers.append(caller)
        caller.asleep.acquire()
        if not caller.result.done():
            self._run_batch()
        return caller.result.result()

    def _run_batch(self) -> None:
        with self._lock:
            batch = self._callers.copy()
        try:
            results = list(zip(batch, self._run([caller.job for caller in batch]), strict=True))
        except BaseException as error:
            for caller in batch:
                caller.result.set_exception(error)
        else:
            for caller, result in results:
                caller.result.set_result(result)
        with self._lock:
            del self._callers[: len(batch)]
            for caller in batch + self._callers[:1]:
                caller.asleep.release()
