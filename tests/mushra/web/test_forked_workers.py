"""A forked worker inherits what decoding a study left behind, but not FFmpeg's threads."""

import socket
import subprocess
import sys

import av
import pytest

from tests.scripted import Listener
from tests.servers import SECRET, Server
from tests.studies import RATE, edit_study, tone, write_study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run on Windows")


def python_running(module):
    """The worst case, in which a worker is the first to collect that garbage."""
    late = "gc.disable(); os.register_at_fork(after_in_child=gc.collect)"
    run = f"runpy.run_module({module!r}, run_name='__main__')"
    return [sys.executable, "-c", f"import gc, os, runpy; {late}; {run}"]


@pytest.fixture
def study(tmp_path):
    """With a file that only FFmpeg decodes."""
    samples = tone(500).astype("float32").reshape(1, -1)
    frame = av.AudioFrame.from_ndarray(samples, format="flt", layout="stereo")
    frame.sample_rate = RATE
    with av.open(tmp_path / "opus.mka", "w", format="matroska") as file:
        stream = file.add_stream("pcm_f32le", RATE, layout="stereo")
        file.mux(stream.encode(frame) + stream.encode(None))
    path = write_study(tmp_path, item_names=["one"])
    edit_study(path, lambda study: study["items"]["one"]["conditions"].update(opus="opus.mka"))
    return path


def assert_served(url):
    listener = Listener(url).start()
    assert sorted(listener.scores_by_ear(listener.next()).values()) == [20, 40, 50]


def test_the_workers_of_serve_answer(study):
    with Server(study, "--workers", 2, program=python_running("mushra")) as server:
        assert_served(server.url)


def test_so_do_those_of_a_server_that_loads_the_app_first(study, monkeypatch):
    monkeypatch.setenv("MUSHRA_STUDY", str(study))
    monkeypatch.setenv("MUSHRA_SECRET", SECRET)
    with socket.create_server(("127.0.0.1", 0)) as port:
        options = ["--preload", f"--bind=fd://{port.fileno()}", "mushra.wsgi:create()"]
        command = [*python_running("gunicorn"), *options]
        with subprocess.Popen(command, pass_fds=[port.fileno()], cwd=study.parent) as gunicorn:
            try:
                assert_served(f"http://127.0.0.1:{port.getsockname()[1]}")
            finally:
                gunicorn.terminate()
