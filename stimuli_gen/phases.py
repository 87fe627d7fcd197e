"""Telling whoever waits how far a long loop has come, without passing a function down to it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Each = TypeVar("Each")
# Takes the title of a phase, how much of it is done, and its total.
Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """`watcher` is told of each `phase` that this thread goes through meanwhile."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def phase(title: str, steps: Iterable[Each], total: int | None = None) -> Iterator[Each]:
    """`steps`, counted as they are done. `total` is needed where they have no length."""
    watcher = _watcher.get() or (lambda title, done, total: None)
    total = len(steps) if isinstance(steps, Collection) else total or 0
    watcher(title, 0, total)
    for done, step in enumerate(steps, 1):
        yield step
        watcher(title, done, total)
