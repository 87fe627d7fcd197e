"""Waitress, set up for a crowd of browsers. It relies on waitress's internals."""

import gc
import logging
import re
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from flask import Flask
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.task import ThreadedTaskDispatcher

from mushra.steps.waiting import stand_in
from mushra.web.app import MAX_REQUEST_BYTES
from mushra.web.event_loop import EventLoop
from mushra.web.waitress_internals import require_internals

THREADS = 8
# Requests whose path matches wait in a queue of their own, for so many threads. So a save never
# stands behind downloads, and saves that wait together share one commit. The interpreter runs one
# thread at a time, and handing over is dear: one thread lets more listeners in than three do.
LANES = {"/api/steps/": 32, "/static/|/api/audio/|/api/listeners": 1}
# Windows' select() takes at most 512 sockets.
MAX_CONNECTIONS = 480 if sys.platform == "win32" else 5000
# Beyond so many, or half of what the system allows, idle ones are closed to make room.
CROWDED_CONNECTIONS = MAX_CONNECTIONS // 2
CROWDED_IDLE_SECONDS = 1
_SPARE_FILES = 200
_TIDYING_SECONDS = 1


def run_waitress(
    app: Flask,
    listener: socket.socket,
    *,
    least_threads: int = 1,
    heartbeat: Callable[[], None] = lambda: None,
) -> None:
    """Serve until interrupted or terminated, and call `heartbeat` about once a second.

    Each lane gets `least_threads`. One is too few where requests wait for a network.
    """
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # the last two come from a closed terminal
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: sys.exit(0))
    # A save gives up the interpreter's lock dozens of times, and by default waits 5 ms for it.
    sys.setswitchinterval(0.001)
    gc.freeze()  # or a full collection stops every request while it walks through the libraries
    lanes = {part: max(threads, least_threads) for part, threads in LANES.items()}
    with suppress(SystemExit, KeyboardInterrupt):
        CrowdServer(app, listener, lanes, connection_limit()).run(heartbeat)


def connection_limit() -> int:
    """Asks for enough open files. Many systems allow 256 or 1024, and each download holds two."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * MAX_CONNECTIONS + _SPARE_FILES
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            allowed = min(wanted, hard) if hard > 0 else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            soft = allowed
        return max(soft - _SPARE_FILES, soft // 2) // 2
    return MAX_CONNECTIONS


class CrowdServer:
    """Waitress's parsing and buffers, with our event loop and a queue for each lane."""

    def __init__(
        self, app: Flask, listener: socket.socket, lanes: dict[str, int], connections: int
    ) -> None:
        require_internals()
        # A short queue is normal when a class presses Next together.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self.loop = EventLoop()
        self.serving = threading.local()
        self._lanes = {part: _Lane(count) for part, count in (lanes | {"": THREADS}).items()}
        self._crowded = min(CROWDED_CONNECTIONS, connections // 2)
        self._is_stopped = False
        self._waitress: Any = create_server(
            app,
            sockets=[listener],
            _dispatcher=self._lanes[""].workers,
            backlog=2048,
            connection_limit=connections,
            cleanup_interval=_TIDYING_SECONDS,
            max_request_body_size=2 * MAX_REQUEST_BYTES,
            max_request_header_size=32 * 1024,
        )
        self._waitress.channel_class = lambda *args, **keys: _Channel(self, *args, **keys)
        self._waitress.add_task = self._queue
        self._waitress.pull_trigger = self._wake
        self.loop.refresh(self._waitress)
        self.loop.refresh(self._waitress.trigger)

    def run(self, heartbeat: Callable[[], None] = lambda: None) -> None:
        """Until `stop` or an interrupt. Requests that have begun then come to their end."""
        tidied_at = time.monotonic()
        try:
            while not self._is_stopped:
                self.loop.turn(_TIDYING_SECONDS)
                if time.monotonic() - tidied_at >= _TIDYING_SECONDS:
                    self._close_idle_connections()
                    heartbeat()
                    tidied_at = time.monotonic()
        finally:
            for lane in self._lanes.values():
                lane.stop()
            for lane in self._lanes.values():
                lane.workers.shutdown()
            for channel in list(self._waitress.active_channels.values()):
                channel.handle_close()

    def stop(self) -> None:
        """From another thread."""
        self._is_stopped = True
        self._waitress.trigger.pull_trigger()

    def close(self) -> None:
        self._waitress.close()
        self.loop.close()

    def _queue(self, channel: Any) -> None:
        path = getattr(channel.requests[0], "path", "")  # a malformed request has none
        channel.lane = next(lane for part, lane in self._lanes.items() if re.search(part, path))
        channel.lane.workers.add_task(channel)

    def _wake(self) -> None:
        """A thread calls this when it has changed the connection that it serves."""
        if self.loop.refresh(self.serving.channel):
            self._waitress.trigger.pull_trigger()

    def _close_idle_connections(self) -> None:
        """Waitress's own timeout cannot be this short, as it also cuts off a slow transfer."""
        self.loop.refresh(self._waitress)  # which marks stalled ones, and heeds the limit
        channels = list(self._waitress.active_channels.values())
        is_crowded = len(channels) > self._crowded
        for channel in channels:
            if channel.is_stalled() or (is_crowded and channel.is_idle()):
                channel.handle_close()
        self.loop.refresh(self._waitress)  # which may have room for newcomers now


class _Lane:
    """A queue of requests, and the threads that serve it."""

    def __init__(self, threads: int) -> None:
        self.workers = ThreadedTaskDispatcher()
        self._threads = 0
        self._is_stopped = False
        self._lock = threading.Lock()
        self._add_threads(threads)

    @contextmanager
    def stand_in(self) -> Iterator[None]:
        """Have a further thread serve the queue, while this one is busy for long."""
        try:
            self._add_threads(1)
            yield
        finally:
            self._add_threads(-1)

    def stop(self) -> None:
        self._is_stopped = True
        self._add_threads(0)

    def _add_threads(self, count: int) -> None:
        with self._lock:
            self._threads += count
            self.workers.set_thread_count(0 if self._is_stopped else self._threads)


class _Channel(HTTPChannel):
    lane: _Lane

    def __init__(self, owner: CrowdServer, *args: Any, **keys: Any) -> None:
        self._owner = owner
        super().__init__(*args, **keys)
        owner.loop.refresh(self)

    def is_idle(self) -> bool:
        is_busy = self.requests or self.request or self.total_outbufs_len
        return not is_busy and time.time() - self.last_activity > CROWDED_IDLE_SECONDS

    def is_stalled(self) -> bool:
        return bool(self.will_close and not self.requests)

    def service(self) -> None:
        self._owner.serving.channel = self
        stand_in.set(self.lane.stand_in)
        super().service()

    def del_channel(self, map: Any = None) -> None:
        self.server.active_channels.pop(self._fileno, None)
        self._owner.loop.forget(self)

    def handle_write(self) -> None:
        """Waits for a thread that is sending. Waitress would spin instead, and so keep that
        thread from the interpreter's lock."""
        with self.outbuf_lock:
            super().handle_write()
