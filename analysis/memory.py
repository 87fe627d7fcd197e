"""Keeping the garbage collector out of work that makes many objects."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MODULES_OF_A_LIBRARY = 100


@contextmanager
def collector_paused() -> Iterator[None]:
    """Its full rounds walk through every object of pandas, SciPy and matplotlib, again and again.

    Long work calls `gc.collect(0)` now and then, which looks only at what is new.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def loading_libraries() -> Iterator[None]:
    """For imports. What they make lives as long as the process, so the collector never sees it."""
    before = len(sys.modules)
    with collector_paused():
        yield
        if len(sys.modules) - before > _MODULES_OF_A_LIBRARY:
            gc.freeze()
