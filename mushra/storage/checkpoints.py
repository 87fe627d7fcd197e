"""Keeping a SQLite file whole by itself. Commits go to a log beside it, which a copy would miss."""

import threading
from collections.abc import Callable

IDLE_SECONDS = 1


class IdleCheckpoints:
    """Calls `checkpoint` once nothing has been written for a moment, until it succeeds."""

    def __init__(self, checkpoint: Callable[[], bool]) -> None:
        self._checkpoint = checkpoint
        self._lock = threading.Lock()
        self._writes = 0
        self._timer: threading.Timer | None = None

    def note_write(self) -> None:
        with self._lock:
            self._writes += 1
            if self._timer is None:
                self._wait()

    def finish(self) -> None:
        """Checkpoints now if one is due, and leaves no timer behind."""
        with self._lock:
            timer, self._timer = self._timer, None
        if timer is not None:
            timer.cancel()
            timer.join()
            self._checkpoint()

    def _wait(self) -> None:
        self._timer = threading.Timer(IDLE_SECONDS, self._look, [self._writes])
        self._timer.daemon = True
        self._timer.start()

    def _look(self, writes: int) -> None:
        done = writes == self._writes and self._checkpoint()
        with self._lock:
            if self._timer is threading.current_thread():
                self._timer = None
                if not done or writes != self._writes:
                    self._wait()
