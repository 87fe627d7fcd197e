"""Long work within a request, such as reading a large item, which must hold up nobody else."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

# Less audio than this is encoded in about a tenth of a second.
LARGE_BYTES = 2_000_000

# A server with few threads sets this to what lends its queue another thread for the duration.
stand_in: ContextVar[Callable[[], AbstractContextManager[object]]] = ContextVar(
    "stand_in", default=nullcontext
)


@contextmanager
def working_on(size: int) -> Iterator[None]:
    """Let the requests behind this one pass while it handles, or waits for, `size` bytes."""
    if size < LARGE_BYTES:
        yield
        return
    with stand_in.get()():
        outer = stand_in.set(nullcontext)  # one is enough for nested work
        try:
            yield
        finally:
            stand_in.reset(outer)
