"""Serving the app: waitress in this process, or gunicorn with several workers."""

import errno
import gc
import os
import socket
import sys
from contextlib import suppress
from typing import Any

from flask import Flask

from mushra.errors import MushraError
from mushra.web.waitress_internals import require_internals
from mushra.web.waitress_server import THREADS, run_waitress

# By address family: all of this computer's addresses, and the one that only it can reach.
_EVERY_ADDRESS = {socket.AF_INET: "0.0.0.0", socket.AF_INET6: "::"}
_LOOPBACK = {socket.AF_INET: "127.0.0.1", socket.AF_INET6: "::1"}


def listen(host: str, port: int) -> socket.socket:
    """Takes the port before any work is done, so that a clash is reported at once."""
    require_internals()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        if port and sys.platform != "linux":
            _require_no_overlap(family, port)
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = (error.strerror or str(error)).partition(" (while")[0]
        raise MushraError(
            f"Cannot serve on {host}, port {port}: {reason}. Choose another --port or --host."
        ) from None


def _require_no_overlap(family: socket.AddressFamily, port: int) -> None:
    """Raise OSError where a server has the port on every address, or on loopback.

    Windows and macOS let a second program take 127.0.0.1 from one that serves on 0.0.0.0, and
    refuse only the very same address. SO_EXCLUSIVEADDRUSE would refuse a quick restart as well.
    """
    for address in (_EVERY_ADDRESS[family], _LOOPBACK[family]):
        with socket.socket(family) as probe:
            if sys.platform != "win32":  # where it would let the probe share a live port
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                probe.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            try:
                probe.bind((address, port))
            except OSError as error:
                if error.errno == errno.EADDRINUSE:
                    raise


def is_free(host: str, port: int) -> bool:
    with suppress(MushraError), listen(host, port):
        return True
    return False


def local_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def serve(app: Flask, listener: socket.socket, workers: int = 1) -> None:
    """Runs until interrupted or terminated."""
    database = app.extensions["experiment"].database
    least_threads = 1 if database.file else THREADS
    try:
        if workers == 1:
            run_waitress(app, listener, least_threads=least_threads)
        else:
            database.close()  # A connection must not be shared across a fork.
            gc.freeze()  # A worker that freed an FFmpeg decoder would wait for its threads.
            _run_gunicorn(app, listener, workers, least_threads)
    finally:
        database.close()


def _run_gunicorn(app: Flask, listener: socket.socket, workers: int, least_threads: int) -> None:
    """Have gunicorn start and watch the processes, each of which serves as a single one does."""
    try:
        from gunicorn.app.base import BaseApplication
        from gunicorn.workers.base import Worker
    except ImportError:
        raise MushraError(
            "--workers needs gunicorn, which does not run on Windows. "
            'Elsewhere, run pip install "mushra-lab[postgres]".'
        ) from None

    class WaitressWorker(Worker):
        def run(self) -> None:
            [shared] = self.sockets
            run_waitress(app, shared.sock, least_threads=least_threads, heartbeat=self.report)

        def report(self) -> None:
            if os.getppid() != self.ppid:  # its parent was killed
                sys.exit(0)
            self.notify()

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": WaitressWorker,
        "graceful_timeout": 10,
        "loglevel": "error",  # its warnings hold IP addresses
        "control_socket_disable": True,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name in settings.keys() & self.cfg.settings.keys():
                self.cfg.set(name, settings[name])

        def load(self) -> Any:
            return app

    Application().run()
