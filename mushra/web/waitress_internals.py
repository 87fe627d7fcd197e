"""What our server uses of waitress beyond its public interface.

Most of it is replaced or overridden, which would go unnoticed if waitress renamed it: saves would
then wait behind downloads, or connections would hang. So a server looks for all of it first.
"""

import inspect
import socket
from importlib import import_module
from importlib.metadata import version

from mushra.errors import MushraError

_USED = {
    "waitress.server:TcpWSGIServer": (
        "channel_class add_task pull_trigger readable maintenance close"
    ),
    "waitress.channel:HTTPChannel": (
        "service del_channel handle_write handle_close readable writable request last_activity "
        "total_outbufs_len will_close"
    ),
    "waitress.task:ThreadedTaskDispatcher": "add_task set_thread_count shutdown",
    "waitress.trigger:trigger": "pull_trigger",
    "waitress.wasyncore:dispatcher": "del_channel",
    "waitress:wasyncore": "read write",
}
_USED_OF_A_CHANNEL = ("outbuf_lock", "requests", "server", "_fileno")
_USED_OF_A_SERVER = ("active_channels", "trigger")


def require_internals() -> None:
    """Raise MushraError if the installed waitress lacks something that our server relies on."""
    try:
        missing = _missing_from_classes() or _missing_from_instances()
    except (ImportError, AttributeError, TypeError) as error:
        missing = [str(error)]
    if missing:
        raise MushraError(
            f"waitress {version('waitress')} lacks what this server relies on: "
            f'{", ".join(missing)}. Run pip install "waitress==3.0.*".'
        )


def _missing_from_classes() -> list[str]:
    missing = []
    for place, names in _USED.items():
        module, _, name = place.partition(":")
        owner = getattr(import_module(module), name)
        missing += [f"{name}.{each}" for each in names.split() if not hasattr(owner, each)]
    if "_dispatcher" not in inspect.signature(import_module("waitress").create_server).parameters:
        missing.append("create_server(_dispatcher)")
    return missing


def _missing_from_instances() -> list[str]:
    from waitress.channel import HTTPChannel
    from waitress.server import TcpWSGIServer
    from waitress.task import ThreadedTaskDispatcher

    with socket.socket() as idle, socket.socket() as unconnected:
        idle.bind(("127.0.0.1", 0))  # waitress asks for its name, which Windows gives only now
        server = TcpWSGIServer(
            None,
            map={},
            _start=False,
            _sock=idle,
            dispatcher=ThreadedTaskDispatcher(),
            bind_socket=False,
        )
        try:
            channel = HTTPChannel(server, unconnected, None, server.adj, map={})
        finally:
            server.close()
    return [
        *(f"server.{name}" for name in _USED_OF_A_SERVER if not hasattr(server, name)),
        *(f"channel.{name}" for name in _USED_OF_A_CHANNEL if not hasattr(channel, name)),
    ]
