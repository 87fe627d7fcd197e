import socket

import pytest

from mushra.cli import demo, serve
from tests.mushra.commands import mushra


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Shared, so that the sounds are synthesised once."""
    return tmp_path_factory.mktemp("demo")


@pytest.mark.parametrize("named", [False, True])
def test_a_taken_port_is_given_up_unless_it_was_asked_for(folder, monkeypatch, named):
    asked = {}
    monkeypatch.setattr(serve.command, "callback", lambda **options: asked.update(options))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(
            next(p for p in demo.command.params if p.name == "port"), "default", port
        )
        mushra("demo", "--workdir", folder, *["--port", port] * named)
    assert asked["port"] == (port if named else 0)
