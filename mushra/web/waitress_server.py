"""Waitress, set up for a crowd of browsers."""

import logging
import signal
import socket
import sys
from typing import Any

import waitress
from flask import Flask
from waitress.channel import HTTPChannel

from mushra.storage.database import CONNECTIONS
from mushra.web.app import MAX_REQUEST_BYTES

THREADS = CONNECTIONS
# Windows' select() takes at most 512 sockets.
MAX_CONNECTIONS = 480 if sys.platform == "win32" else 2000
# Waitress visits every open connection several times a request, and each browser keeps six.
CROWDED_CONNECTIONS = 100
CROWDED_IDLE_SECONDS = 1


class _PatientChannel(HTTPChannel):
    def handle_write(self) -> None:
        """Waits for a thread that is sending. Waitress would spin instead, and so keep that
        thread from the interpreter's lock."""
        with self.outbuf_lock:
            super().handle_write()


def run_waitress(app: Flask, listener: socket.socket) -> None:
    # A short queue is normal when a class presses Next together.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # the last two come from a closed terminal
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: sys.exit(0))
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=THREADS,
        backlog=2048,
        connection_limit=MAX_CONNECTIONS,
        cleanup_interval=1,
        asyncore_use_poll=True,
        max_request_body_size=2 * MAX_REQUEST_BYTES,
        max_request_header_size=32 * 1024,
    )
    server.channel_class = _PatientChannel
    _shed_idle_connections(server)
    server.run()


def _shed_idle_connections(server: Any) -> None:
    """Waitress's own timeout cannot be this short, as it also cuts off a slow transfer."""
    close_stalled = server.maintenance

    def maintenance(now: float) -> None:
        close_stalled(now)
        if len(server.active_channels) <= CROWDED_CONNECTIONS:
            return
        for channel in list(server.active_channels.values()):
            busy = channel.requests or channel.request or channel.total_outbufs_len
            if not busy and now - channel.last_activity > CROWDED_IDLE_SECONDS:
                channel.will_close = True

    server.maintenance = maintenance
