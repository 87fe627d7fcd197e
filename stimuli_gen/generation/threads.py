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
    """Closing it waits for those under way: a thread that Python's exit finds in C++ aborts it."""
    if count == 1:
        yield from map(function, inputs)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from in_order(lambda each: pool.submit(function, each), inputs, count)
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(
    submit: Callable[[Given], Future[Made]], inputs: Iterable[Given], workers: int
) -> Generator[Made]:
    """Only a few results are made ahead, so a slow reader, such as a disk, costs no memory."""
    ahead: deque[Future[Made]] = deque()
    for each in inputs:
        ahead.append(submit(each))
        if len(ahead) > 2 * workers:
            yield ahead.popleft().result()
    while ahead:
        yield ahead.popleft().result()


def cpu_count() -> int:
    """The cores that this process may use, within a container's quota."""
    import joblib

    return int(joblib.cpu_count())
