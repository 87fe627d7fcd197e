"""Serving the app: waitress in this process, or gunicorn with several workers."""

import gc
import socket
from contextlib import suppress
from typing import Any

from flask import Flask

from mushra.errors import MushraError
from mushra.web.waitress_server import THREADS, connection_limit, run_waitress


def listen(host: str, port: int) -> socket.socket:
    """Takes the port before any work is done, so that a clash is reported at once."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = (error.strerror or str(error)).partition(" (while")[0]
        raise MushraError(
            f"Cannot serve on {host}, port {port}: {reason}. Choose another --port or --host."
        ) from None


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
    try:
        if workers == 1:
            run_waitress(app, listener, least_threads=1 if database.file else THREADS)
        else:
            database.close()  # A connection must not be shared across a fork.
            gc.freeze()  # A worker that freed an FFmpeg decoder would wait for its threads.
            _run_gunicorn(app, listener, workers)
    finally:
        database.close()


def _run_gunicorn(app: Flask, listener: socket.socket, workers: int) -> None:
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:
        raise MushraError(
            "--workers needs gunicorn, which does not run on Windows. "
            'Elsewhere, run pip install "mushra-lab[postgres]".'
        ) from None

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "worker_connections": connection_limit(),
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
