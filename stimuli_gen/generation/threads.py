"""Array work on all cores of one process. numpy and hashing run outside the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def in_threads(
    function: Callable[[Given], Made], inputs: Iterable[Given], count: int
) -> Generator[Made]:
    """The results in order. Only a few are made ahead, so a slow reader costs no memory.

    Closing it waits for those under way: a thread that Python's exit finds in C++ aborts it.
    """
    if count == 1:
        yield from map(function, inputs)
        return
    pool = ThreadPoolExecutor(count)
    ahead: deque[Future[Made]] = deque()
    try:
        for each in inputs:
            ahead.append(pool.submit(function, each))
            if len(ahead) >= 2 * count:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def cpu_count() -> int:
    """The cores that this process may use, within a container's quota."""
    import joblib

    return int(joblib.cpu_count())
