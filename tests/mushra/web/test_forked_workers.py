"""A forked worker inherits what decoding a study left behind, but not FFmpeg's threads."""

import sys

import pytest

from tests import ffmpeg
from tests.scripted import Listener
from tests.servers import Server, under_gunicorn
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
    ffmpeg.encode(tmp_path / "opus.mka", tone(500), RATE, "pcm_f32le", "stereo")
    path = write_study(tmp_path, item_names=["one"])
    edit_study(path, lambda study: study["items"]["one"]["conditions"].update(opus="opus.mka"))
    return path


def assert_served(url):
    listener = Listener(url).start()
    assert sorted(listener.scores_by_ear(listener.next()).values()) == [20, 40, 50]


def test_the_workers_of_serve_answer(study):
    with Server(study, "--workers", 2, program=python_running("mushra")) as server:
        assert_served(server.url)


def test_so_do_those_of_a_server_that_loads_the_app_first(study):
    with under_gunicorn(study, "--preload", program=python_running("gunicorn")) as url:
        assert_served(url)
