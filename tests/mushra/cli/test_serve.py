"""`mushra serve`, and the entry point for other servers."""

import socket

import pytest

from mushra import wsgi
from mushra.errors import MushraError
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import write_study


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--secret", "short"], "12 characters"),
        (["--database", "mysql://user:hidden@127.0.0.1/x"], "postgresql://"),
        (["--database", "audio/0-0.wav"], "not a database"),
        (["--public-url", "lab"], "https://"),
        (["--public-url", "https://example.org:abc/"], "not a public address"),
    ],
)
def test_serve_explains_a_wrong_option(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = mushra("serve", write_study(tmp_path), "--port", 0, *options)
    assert result.exit_code == 1
    assert message in result.stderr
    assert "hidden" not in result.stderr


def test_serve_reports_a_port_in_use_before_any_work(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = mushra("serve", write_study(tmp_path), "--port", other.getsockname()[1])
    assert "another --port" in result.stderr
    assert not (tmp_path / "stimuli").exists()


def test_audio_arrives_whole_from_a_real_server(tmp_path, database):
    study = write_study(tmp_path, item_names=["one"], seconds=5, rate=48000)
    options = ["--database", database, "--workers", 2] if database else []
    with Server(study, *options) as server:
        listener = Listener(server.url).start()
        step = listener.next()
        assert listener.hear(step["reference"])[0].shape == (240_000, 2)
        assert sorted(listener.scores_by_ear(step).values()) == [20, 30, 40]
        assert server.admin_url in server.output()


def test_the_wsgi_entry_point_needs_a_secret_that_all_workers_share(tmp_path, monkeypatch):
    monkeypatch.setenv("MUSHRA_STUDY", str(write_study(tmp_path)))
    with pytest.raises(MushraError, match="MUSHRA_SECRET"):
        wsgi.create()
    monkeypatch.setenv("MUSHRA_SECRET", "the same everywhere")
    one, other = wsgi.create(), wsgi.create()
    listener = Listener(one).start()
    assert Listener(other, listener.token).next() == listener.next()
