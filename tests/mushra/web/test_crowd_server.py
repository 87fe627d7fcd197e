"""Our adaptation of waitress, on sockets, with an app whose requests wait until they are let go."""

import errno
import random
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection, HTTPResponse
from io import BytesIO

import pytest
from flask import Flask, request, send_file
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer

from mushra.errors import MushraError
from mushra.steps.waiting import LARGE_BYTES, working_on
from mushra.web import server as web_server
from mushra.web import waitress_server
from tests import servers
from tests.servers import PATIENCE

# More than the buffers of two sockets hold, so that the loop has to send the rest.
LARGE = random.Random(1).randbytes(20_000_000)


class Served:
    def __init__(self, server, port, sockets):
        self.server, self.port, self._sockets = server, port, sockets
        self.has_begun, self.may_end = threading.Event(), threading.Event()

    def connect(self, sent=b""):
        peer = socket.create_connection(("127.0.0.1", self.port), timeout=PATIENCE)
        peer.sendall(sent)
        return self._sockets.enter_context(peer)


def get(path):
    return f"GET {path} HTTP/1.1\r\nHost: x\r\n\r\n".encode()


def reply(peer):
    response = HTTPResponse(peer)
    response.begin()
    return response.status, response.read()


@contextmanager
def serving(connections=1000):
    app = Flask(__name__)

    @app.route("/<path:path>", methods=["GET", "PUT"])
    def echo(path):
        if path.endswith("held"):
            served.has_begun.set()
            served.may_end.wait(PATIENCE)
        if path.endswith("large"):
            with working_on(LARGE_BYTES), working_on(LARGE_BYTES):
                served.may_end.wait(PATIENCE)
        if path.endswith("file"):
            return send_file(BytesIO(LARGE), "audio/wav")
        if path.endswith("stream"):
            return (LARGE[start : start + 10**6] for start in range(0, len(LARGE), 10**6))
        return request.data or path

    listener, _ = servers.listen()
    with servers.serving(app, listener, connections) as server, ExitStack() as sockets:
        served = Served(server, listener.getsockname()[1], sockets)
        sockets.callback(served.may_end.set)
        yield served


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr(waitress_server, "_TIDYING_SECONDS", 0.02)
    monkeypatch.setattr(waitress_server, "CROWDED_IDLE_SECONDS", 0.05)


@pytest.mark.parametrize("busy", ["/api/audio/held", "/lab/api/listeners/held", "/admin/held"])
def test_a_save_does_not_wait_behind_other_requests(busy):
    with serving() as served:
        waiting = [served.connect(get(busy)) for _ in range(50)]
        served.has_begun.wait(PATIENCE)
        assert reply(served.connect(get("/api/steps/1"))) == (200, b"api/steps/1")
        served.may_end.set()
        assert {reply(peer)[0] for peer in waiting} == {200}


def test_the_threads_that_stand_in_for_long_work_end_with_it():
    with serving() as served:
        threads = threading.active_count()
        waiting = [served.connect(get("/api/audio/large")) for _ in range(50)]
        assert reply(served.connect(get("/api/audio/small"))) == (200, b"api/audio/small")
        served.may_end.set()
        assert {reply(peer)[0] for peer in waiting} == {200}
        deadline = time.monotonic() + PATIENCE
        while threading.active_count() > threads:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        assert reply(served.connect(get("/api/audio/small")))[0] == 200


@pytest.mark.parametrize(
    ("owner", "name"),
    [(BaseWSGIServer, "add_task"), (BaseWSGIServer, "channel_class"), (HTTPChannel, "service")],
)
def test_a_waitress_without_what_we_replace_is_refused(monkeypatch, owner, name):
    monkeypatch.delattr(owner, name)
    with pytest.raises(MushraError, match=f"lacks .*{name}.*pip install"):
        web_server.listen("127.0.0.1", 0)


def test_so_is_one_whose_connections_lack_their_lock(monkeypatch):
    def without_the_lock(channel, *arguments, **keys):
        set_up(channel, *arguments, **keys)
        del channel.outbuf_lock

    set_up = HTTPChannel.__init__
    monkeypatch.setattr(HTTPChannel, "__init__", without_the_lock)
    with pytest.raises(MushraError, match="outbuf_lock"):
        web_server.listen("127.0.0.1", 0)


@pytest.mark.parametrize("live", ["0.0.0.0", "127.0.0.1", None])
@pytest.mark.parametrize("second", ["0.0.0.0", "127.0.0.1"])
def test_a_live_servers_port_is_not_taken_on_windows(monkeypatch, live, second):
    """Microsoft's "Using SO_REUSEADDR and SO_EXCLUSIVEADDRUSE": between programs of one user, a
    second bind fails only for the very same address, and with SO_REUSEADDR not even then."""

    class WindowsSocket(socket.socket):
        def bind(self, address):
            may_share = self.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)
            if address[0] == live and not may_share:
                raise OSError(errno.EADDRINUSE, "Only one usage of each socket address")

    def create_server(address, **_):
        created = WindowsSocket()
        created.bind(address)
        return created

    monkeypatch.setattr(web_server, "require_internals", lambda: None)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(socket, "socket", WindowsSocket)
        patch.setattr(socket, "create_server", create_server)
        is_free = web_server.is_free(second, 8300)
    assert is_free == (live is None)


def test_a_listener_who_stops_reading_or_leaves_holds_up_nobody_elses_audio():
    with serving() as served:
        stalled, leaving = (served.connect(get("/api/audio/file")) for _ in range(2))
        leaving.recv(1)
        leaving.close()
        assert reply(served.connect(get("/api/audio/file"))) == (200, LARGE)
        assert reply(stalled) == (200, LARGE)
        stalled.sendall(get("/stream"))
        assert reply(stalled) == (200, LARGE)


def test_everyone_gets_their_own_replies_while_connections_come_and_go():
    def visit(seed):
        chance, connection = random.Random(seed), HTTPConnection("127.0.0.1", served.port, PATIENCE)
        for _ in range(20):
            body = chance.randbytes(chance.choice([1, 100, 100_000]))
            connection.request("PUT", chance.choice(["/api/steps/", "/static/", "/"]) + "x", body)
            if chance.random() < 0.8:
                assert connection.getresponse().read() == body
                if chance.random() < 0.7:
                    continue
            connection.close()
        connection.close()

    with serving() as served, ThreadPoolExecutor(12) as pool:
        list(pool.map(visit, range(12)))


def test_requests_that_are_pipelined_announced_or_malformed():
    with serving() as served:
        last = b"GET /api/steps/2 HTTP/1.1\r\nConnection: close\r\n\r\n"
        replies = served.connect(get("/api/audio/1") + last).makefile("rb").read()
        assert 0 < replies.index(b"api/audio/1") < replies.index(b"api/steps/2")
        peer = served.connect(
            b"PUT /x HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n"
        )
        assert peer.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        peer.sendall(b"ok")
        assert reply(peer) == (200, b"ok")
        assert reply(served.connect(b"nonsense\r\n\r\n"))[0] == 400


def test_idle_connections_are_not_visited(monkeypatch):
    with serving() as served:
        idle = [served.connect(get("/x")) for _ in range(100)]
        assert {reply(peer)[0] for peer in idle} == {200}
        asked, readable = [], waitress_server._Channel.readable
        monkeypatch.setattr(
            waitress_server._Channel, "readable", lambda self: asked.append(self) or readable(self)
        )
        for _ in range(20):
            idle[0].sendall(get("/x"))
            reply(idle[0])
        assert 20 <= len(asked) < 200  # waitress's own loop would ask 100 several times a request


def test_a_full_server_closes_idle_connections_for_newcomers_but_not_a_slow_request():
    with serving(connections=10) as served:
        slow = served.connect(b"PUT /x HTTP/1.1\r\nContent-Length: 2\r\n\r\no")
        idle, *_ = [served.connect() for _ in range(20)]
        assert reply(served.connect(get("/new"))) == (200, b"new")
        assert idle.recv(1) == b""
        slow.sendall(b"k")
        assert reply(slow) == (200, b"ok")


def test_a_download_that_nobody_reads_is_closed_in_the_end():
    with serving() as served:
        waitress = served.server._waitress
        stalled = served.connect(get("/api/audio/file"))
        stalled.recv(1)
        (channel,) = waitress.active_channels.values()
        closed = threading.Event()
        close, channel.handle_close = channel.handle_close, lambda: (close(), closed.set())
        waitress.adj.channel_timeout = 0
        assert closed.wait(PATIENCE)
        assert len(stalled.makefile("rb").read()) < len(LARGE)


@pytest.mark.parametrize("hard", [256, 4096, 10**6, -1])
def test_no_more_connections_are_taken_than_there_are_files_for(monkeypatch, hard):
    resource, limits = pytest.importorskip("resource"), [256, hard]
    monkeypatch.setattr(resource, "getrlimit", lambda _: limits)
    monkeypatch.setattr(resource, "setrlimit", lambda _, new: limits.__setitem__(0, new[0]))
    connections = waitress_server.connection_limit()
    assert limits[0] / 4 <= connections < limits[0] / 2
    assert limits[0] == hard or 10_000 <= limits[0] <= 10_240  # macOS refuses more
