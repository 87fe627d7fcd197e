"""An event loop for waitress whose work does not grow with the number of open connections.

Waitress's own asks every connection what it waits for, several times a request. This one leaves
the waiting to the system (epoll or kqueue), and asks a connection only after something happened
to it.
"""

import selectors
import threading
from typing import Any

from waitress import wasyncore


class EventLoop:
    """Its sockets are waitress's dispatchers: the listening one, the trigger and the channels."""

    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._lock = threading.Lock()

    def refresh(self, dispatcher: Any) -> bool:
        """Waits for what `dispatcher` wants now, and says whether that is new. From any thread."""
        with self._lock:
            if dispatcher._fileno is None:
                return False
            wanted = selectors.EVENT_READ if dispatcher.readable() else 0
            wanted |= selectors.EVENT_WRITE if dispatcher.writable() else 0
            return self._wait_for(dispatcher, wanted)

    def forget(self, dispatcher: Any) -> None:
        """Must come before its socket closes, since the next one gets the same number."""
        with self._lock:
            if dispatcher._fileno is not None:
                self._wait_for(dispatcher, 0)
                wasyncore.dispatcher.del_channel(dispatcher)

    def turn(self, timeout: float) -> None:
        for key, events in self._selector.select(timeout):
            dispatcher = key.data
            if dispatcher._fileno is None:
                continue
            if events & selectors.EVENT_READ and dispatcher.readable():
                wasyncore.read(dispatcher)
                # A browser sends nothing more before its reply, so the socket can stay as it is.
                if not dispatcher.writable():
                    continue
            elif events & selectors.EVENT_WRITE and dispatcher.writable():
                wasyncore.write(dispatcher)
            self.refresh(dispatcher)

    def close(self) -> None:
        self._selector.close()

    def _wait_for(self, dispatcher: Any, events: int) -> bool:
        known = self._selector.get_map().get(dispatcher._fileno)
        if events == (known.events if known else 0):
            return False
        if known:
            self._selector.unregister(dispatcher._fileno)
        if events:
            self._selector.register(dispatcher._fileno, events, dispatcher)
        return True
