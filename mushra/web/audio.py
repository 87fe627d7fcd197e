"""Audio replies that say nothing about their condition."""

import io
import struct
from typing import IO

from flask import Response, request
from werkzeug.wsgi import wrap_file

from mushra.steps.catalogue import Clip

# In a plain WAV header, the `data` chunk starts here.
_DATA_OFFSET = 36
_BLOCK_BYTES = 256 * 1024


class _MarkedWav(io.RawIOBase):
    """A WAV file with a padding chunk of its own put before the samples.

    Without it, the hidden reference would have the same checksum as the open one. It is a
    seekable file so that the server can send it without a thread waiting on a slow listener.
    """

    def __init__(self, file: IO[bytes], mark: bytes) -> None:
        padding = b"JUNK" + struct.pack("<I", len(mark)) + mark
        header = file.read(_DATA_OFFSET)
        self.size = file.seek(0, io.SEEK_END) + len(padding)
        self._head = b"RIFF" + struct.pack("<I", self.size - 8) + header[8:] + padding
        self._shift = len(padding)
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.size)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        end = self.size if size < 0 else self._position + size
        data = self._head[self._position : end]
        self._file.seek(max(self._position, len(self._head)) - self._shift)
        data += self._file.read(max(0, end - self._position - len(data)))
        self._position += len(data)
        return data

    def close(self) -> None:
        self._file.close()
        super().close()


def audio_response(clip: Clip, key: str) -> Response:
    """No file name, date or ETag: each would be the same for equal files."""
    file = io.BytesIO(clip) if isinstance(clip, bytes) else clip.open("rb")
    wav = _MarkedWav(file, key.encode("ascii"))
    body = wrap_file(request.environ, wav, _BLOCK_BYTES)  # type: ignore[arg-type]
    response = Response(body, mimetype="audio/wav", direct_passthrough=True)
    response.content_length = wav.size
    response.headers["Cache-Control"] = "private, max-age=3600, no-transform"
    response.headers["Vary"] = "Authorization"
    return response
