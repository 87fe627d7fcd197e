"""Runs `mushra` in a process of its own without importing every library again.

One process imports them, and is forked for each run. Tests of start-up use a new interpreter.
"""

import multiprocessing
import os
import signal
import subprocess
import sys

AVAILABLE = sys.platform == "linux"


def start(function, *arguments):
    """A process that calls `function`."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.preloaded"])
    process = context.Process(target=function, args=arguments)
    process.start()
    return process


class Forked:
    """The leader of a new session, with as much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, log, cwd=None):
        self._process = start(_run, arguments, log, cwd, dict(os.environ))
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("mushra", timeout)
        return self.poll()


def _run(arguments, log, cwd, environment):
    from mushra.cli import main

    os.setsid()
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # also where the tests run under nohup
    os.chdir(cwd or ".")
    os.environ.clear()
    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    main(arguments, prog_name="mushra")
