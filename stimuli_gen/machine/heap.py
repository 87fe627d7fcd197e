"""Keeping freed memory for the next array.

glibc hands large blocks back to the system, which then has to fault each page in again. Threads
do that far more often than one process does, and wait for each other while they do. Without
this, two threads take a fifth longer (`benchmarks/generation_speed.py`).
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# From malloc.h.
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3
_MEGABYTE = 2**20


def keep_freed_memory() -> None:
    """Does nothing with another C library."""
    if libc := _glibc():
        libc.mallopt(_MMAP_THRESHOLD, 32 * _MEGABYTE)  # the most that it takes
        libc.mallopt(_TRIM_THRESHOLD, 1024 * _MEGABYTE)
        libc.mallopt(_TOP_PAD, 64 * _MEGABYTE)  # or a thread's heaps, of that size, still go


@contextmanager
def reusing_memory() -> Iterator[None]:
    """`keep_freed_memory` for a while, as in a server that goes on afterwards."""
    keep_freed_memory()
    try:
        yield
    finally:
        if libc := _glibc():
            # Where glibc's own tuning ends up once it has seen large blocks.
            libc.mallopt(_TRIM_THRESHOLD, 64 * _MEGABYTE)
            libc.mallopt(_TOP_PAD, _MEGABYTE // 8)
            libc.malloc_trim(0)


def _glibc() -> ctypes.CDLL | None:
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    return libc if hasattr(libc, "malloc_trim") else None
