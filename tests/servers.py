"""Real servers on loopback: a `mushra serve` or gunicorn process, or a server in this one."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mushra.web import server as web_server
from mushra.web.waitress_server import LANES, CrowdServer
from tests import forking

SECRET = "a-secret-for-tests"
NEW_INTERPRETER = (sys.executable, "-m", "mushra")
PATIENCE = 300


def listen():
    listener = web_server.listen("127.0.0.1", 0)
    return listener, web_server.local_url(listener)


@contextmanager
def serving(app, listener, connections=400):
    """In a thread of this process, which is quicker to start than `Server`."""
    with listener, closing(CrowdServer(app, listener, LANES, connections)) as server:
        loop = threading.Thread(target=server.run, daemon=True)
        loop.start()
        try:
            yield server
        finally:
            server.stop()
            loop.join()


@contextmanager
def under_gunicorn(study, *options, program=(sys.executable, "-m", "gunicorn")):
    """The URL of the WSGI entry point, served as by someone who runs gunicorn themselves."""
    listener, url = listen()
    port = listener.fileno()
    command = [*program, *options, f"--bind=fd://{port}", "mushra.wsgi:create()"]
    env = os.environ | {"MUSHRA_STUDY": str(study), "MUSHRA_SECRET": SECRET}
    with listener, subprocess.Popen(command, pass_fds=[port], cwd=study.parent, env=env) as process:
        try:
            yield url
        finally:
            process.terminate()


class Server:
    """`options` go to `mushra serve`. After `kill`, `start` serves on the same port again.

    Unless a `program` is named, the process is forked where that is possible, which is quicker.
    """

    def __init__(self, study, *options, program=None, cwd=None):
        self.program = program
        self.arguments = ["serve", str(study), "--secret", SECRET, *map(str, options)]
        self.cwd = cwd
        self.port = 0
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    @property
    def admin_url(self):
        return f"{self.url}admin?secret={SECRET}"

    def start(self):
        with tempfile.NamedTemporaryFile(delete=False, prefix="mushra-server-") as log:
            self._log = Path(log.name)
            self.process = self._launch([*self.arguments, "--port", str(self.port)], log)
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"Serving on http://127.0.0.1:(\d+)", self.output())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The server did not start:\n{self.output()}")
            time.sleep(0.05)
        self.port = int(found[1])
        return self

    def _launch(self, arguments, log):
        if self.program is None and forking.AVAILABLE:
            return forking.Forked(arguments, log.name, self.cwd)
        command = [*(self.program or NEW_INTERPRETER), *arguments]
        return subprocess.Popen(
            command, stdout=log, stderr=log, cwd=self.cwd, start_new_session=True
        )

    def output(self):
        return self._log.read_text(errors="replace") if self.process else self._last_output

    def stop(self):
        """Asks the server to end, as a service manager does, and returns its exit status."""
        self.process.terminate()
        status = self.process.wait(PATIENCE)
        self.kill()
        return status

    def kill(self):
        """Ends the server and its workers with no chance to tidy up."""
        if self.process is None:
            return
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self._last_output = self.output()
        self.process = None
        self._log.unlink()
