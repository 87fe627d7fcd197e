"""Array work on all cores of one process. numpy and hashing run outside the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def in_threads(
    function: Callable[[Given], Made], inputs: Iterable[Given], count: int, ahead: int = 2
) -> Generator[Made]:
    """`map` in `count` threads, each of which gets so many inputs `ahead` of the reader.

    Closing it waits for those under way: a thread that Python's exit finds in C++ aborts it.
    """
    if count == 1:
        yield from map(function, inputs)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from in_order(lambda each: pool.submit(function, each), inputs, ahead * count)
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(
    submit: Callable[[Given], Future[Made]], inputs: Iterable[Given], ahead: int
) -> Generator[Made]:
    """Only so many results are made ahead, so a slow reader, such as a disk, costs no memory."""
    waiting: deque[Future[Made]] = deque()
    for each in inputs:
        waiting.append(submit(each))
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def cpu_count() -> int:
    """The cores that this process may use, within a container's quota."""
    import joblib

    return int(joblib.cpu_count())
