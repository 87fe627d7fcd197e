"""Just enough HTTP/1.1 to leave the processor to the server."""

import asyncio
import json
import re
import socket
from typing import Any

TIMEOUT = 30
_DISCARDED = memoryview(bytearray(1 << 20))


class Connection:
    """A keep-alive connection to a port on loopback."""

    def __init__(self, port: int, timeout: float = TIMEOUT) -> None:
        self._timeout = timeout
        self._port = port
        self._socket: socket.socket | None = None

    async def request(self, method: str, path: str, token: str = "", body: bytes = b"") -> Any:
        """The reply's JSON, or its length where it is not JSON. Raises unless the status is 2xx."""
        message = (
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
            "Accept: audio/flac, */*\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        ).encode() + body
        async with asyncio.timeout(self._timeout):
            if self._socket is not None:
                try:
                    return await self._exchange(self._socket, message)
                except ConnectionError:  # closed while idle: a browser reconnects too
                    self.close()
            self._socket = socket.socket()
            self._socket.setblocking(False)
            await asyncio.get_running_loop().sock_connect(self._socket, ("127.0.0.1", self._port))
            return await self._exchange(self._socket, message)

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    async def _exchange(self, peer: socket.socket, message: bytes) -> Any:
        loop = asyncio.get_running_loop()
        await loop.sock_sendall(peer, message)
        received = b""
        while b"\r\n\r\n" not in received:
            received += _some(await loop.sock_recv(peer, 65536))
        head, _, body = received.partition(b"\r\n\r\n")
        length = re.search(rb"(?i)content-length: (\d+)", head)
        if not head.startswith(b"HTTP/1.1 2") or length is None:
            raise RuntimeError(head.splitlines()[0].decode())
        size = int(length[1])
        if b"application/json" in head:
            while len(body) < size:
                body += _some(await loop.sock_recv(peer, size - len(body)))
            return json.loads(body)
        left = size - len(body)
        while left:
            left -= _some(await loop.sock_recv_into(peer, _DISCARDED[:left]))
        return size


def _some(received: Any) -> Any:
    if not received:
        raise ConnectionResetError
    return received


def trial_body(ids: list[str]) -> bytes:
    """A save as the page sends it, with 20 playback events."""
    events = [
        {"time": 1.5 * n, "type": "play", "stimulus": ids[n % len(ids)], "position": 0.123 * n}
        for n in range(20)
    ]
    body = {
        "scores": {key: 100 - 9 * n for n, key in enumerate(ids)},
        "heard": dict.fromkeys([*ids, "reference"], 4.5),
        "seconds": 30.0,
        "browser_rate": 48000,
        "events": events,
    }
    return json.dumps(body).encode()
