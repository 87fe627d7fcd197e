"""Audio replies that say nothing about their condition."""

import hashlib
import io
import math
import struct
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import IO, NamedTuple

from flask import Response, request
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header
from werkzeug.wsgi import wrap_file

from mushra.steps.catalogue import Clip
from mushra.steps.compression import PaddedFlac

TOKEN_HEADER = "Listener-Token"
FLAC, WAV = "audio/flac", "audio/wav"

# In a plain WAV header, the `data` chunk starts here.
_DATA_OFFSET = 36
_BLOCK_BYTES = 256 * 1024
_MARK_BYTES = 32


class _Part(NamedTuple):
    size: int
    read: Callable[[int, int], bytes]
    """Takes a place in the part, and a number of bytes."""


class _Joined(io.RawIOBase):
    """Parts that read as one file, which closes `file` with it.

    It is seekable so that the server can send it without a thread waiting on a slow listener.
    """

    def __init__(self, file: IO[bytes], parts: Sequence[_Part]) -> None:
        self.size = sum(part.size for part in parts)
        self._file = file
        self._parts = parts
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.size)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        start, end = self._position, self.size if size < 0 else self._position + size
        pieces = []
        for part in self._parts:
            first, last = max(start, 0), min(end, part.size)
            if first < last:
                pieces.append(part.read(first, last - first))
            start, end = start - part.size, end - part.size
        data = b"".join(pieces)
        self._position += len(data)
        return data

    def close(self) -> None:
        self._file.close()
        super().close()


def _stretch(file: IO[bytes], start: int, end: int) -> _Part:
    def read(place: int, count: int) -> bytes:
        file.seek(start + place)
        return file.read(count)

    return _Part(end - start, read)


def _repeated(pattern: bytes, size: int) -> _Part:
    def read(place: int, count: int) -> bytes:
        skipped = place % len(pattern)
        return (pattern * math.ceil((skipped + count) / len(pattern)))[skipped:][:count]

    return _Part(size, read)


def _noise(key: str, size: int) -> _Part:
    """No block of it is like another, so no compression shrinks it."""

    def read(place: int, count: int) -> bytes:
        first, end = place - place % _BLOCK_BYTES, place + count
        blocks = (
            hashlib.shake_128(f"{key} {start}".encode()).digest(min(_BLOCK_BYTES, end - start))
            for start in range(first, end, _BLOCK_BYTES)
        )
        return b"".join(blocks)[place - first :]

    return _Part(size, read)


@lru_cache(maxsize=16)
def asks_for_flac(accept: str) -> bool:
    """The Accept header must name it: `*/*`, which most scripts send, gets WAV."""
    accepted = parse_accept_header(accept, MIMEAccept)
    return any(kind.lower() == FLAC and 0 < weight >= accepted[WAV] for kind, weight in accepted)


def flac_response(flac: PaddedFlac, key: str) -> Response:
    """The padding comes after the last frame, since a metadata block would give its length.

    Without noise of the key's own, the hidden reference would have the open one's checksum.
    """
    file = flac.file.open("rb", buffering=0)
    padding = [_noise(key, flac.noise + _MARK_BYTES), _repeated(b"\0", flac.zeros)]
    return _response(_Joined(file, [_stretch(file, 0, flac.size), *padding]), FLAC)


def audio_response(clip: Clip, key: str, size: int | None = None) -> Response:
    """A WAV reply as large as that for a file of `size` bytes, such as the largest of a trial.

    A padding chunk comes before the samples. It starts with `key`, without which the hidden
    reference would have the same checksum as the open one.
    """
    file = io.BytesIO(clip) if isinstance(clip, bytes) else clip.open("rb")
    header = file.read(_DATA_OFFSET)
    own_size = file.seek(0, io.SEEK_END)
    lacking = max((size or 0) - own_size, 0)
    length = len(key) + lacking
    length += length % 2
    head = b"RIFF" + struct.pack("<I", own_size + length) + header[8:]
    head += b"JUNK" + struct.pack("<I", length) + key.encode("ascii")
    # Samples, since zeros would vanish in a proxy that compresses in spite of no-transform.
    file.seek(max((own_size - _BLOCK_BYTES) // 2, _DATA_OFFSET + 8))
    filler = file.read(_BLOCK_BYTES if lacking else 0) or b"\0"
    parts = [
        _repeated(head, len(head)),
        _repeated(filler, length - len(key)),
        _stretch(file, _DATA_OFFSET, own_size),
    ]
    return _response(_Joined(file, parts), WAV)


def _response(audio: _Joined, mimetype: str) -> Response:
    """It has no file name, date or ETag: each would be the same for equal files."""
    body = wrap_file(request.environ, audio, _BLOCK_BYTES)  # type: ignore[arg-type]
    headers = {
        "Content-Length": str(audio.size),
        "Cache-Control": "private, max-age=3600, no-transform",
        "Vary": f"Accept, Authorization, {TOKEN_HEADER}",
    }
    return Response(body, headers=headers, content_type=mimetype, direct_passthrough=True)
