"""Working on a stream's blocks in threads, which lets one long `extract` use a second core.

Separate items go to processes instead: see `generation.workers`. joblib cannot serve here, as it
does not wait for the reader of its results, and an hour of audio would pile up in memory.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def in_threads(
    function: Callable[[Given], Made], inputs: Iterable[Given], count: int
) -> Generator[Made]:
    """Yield `function` of each input in order, with at most `count` made ahead of the reader.

    Closing it waits for those under way: a thread that Python's exit finds in C++ aborts it.
    """
    if count == 1:
        yield from map(function, inputs)
        return
    waiting: deque[Future[Made]] = deque()
    with ThreadPoolExecutor(count) as pool:
        for each in inputs:
            waiting.append(pool.submit(function, each))
            if len(waiting) > count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
