"""Audio replies that say nothing about their condition."""

import io
import math
import struct
from typing import IO

from flask import Response, request
from werkzeug.wsgi import wrap_file

from mushra.steps.catalogue import Clip

TOKEN_HEADER = "Listener-Token"

# In a plain WAV header, the `data` chunk starts here.
_DATA_OFFSET = 36
_BLOCK_BYTES = 256 * 1024


class _PaddedWav(io.RawIOBase):
    """A WAV file with a padding chunk put before the samples.

    The chunk starts with `mark`, without which the hidden reference would have the same checksum
    as the open one. The rest makes up what the file lacks of `size`. It is a seekable file so
    that the server can send it without a thread waiting on a slow listener.
    """

    def __init__(self, file: IO[bytes], mark: bytes, size: int) -> None:
        header = file.read(_DATA_OFFSET)
        own_size = file.seek(0, io.SEEK_END)
        lacking = max(size - own_size, 0)
        length = len(mark) + lacking
        length += length % 2
        self.size = own_size + 8 + length
        self._head = b"RIFF" + struct.pack("<I", self.size - 8) + header[8:]
        self._head += b"JUNK" + struct.pack("<I", length) + mark
        self._data_start = _DATA_OFFSET + 8 + length
        # Samples, since zeros would vanish in a proxy that compresses in spite of no-transform.
        file.seek(max((own_size - _BLOCK_BYTES) // 2, _DATA_OFFSET + 8))
        self._filler = file.read(_BLOCK_BYTES if lacking else 0) or b"\0"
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
        start = self._position
        end = self.size if size < 0 else start + size
        data = self._head[start:end]
        data += self._padding(start + len(data), min(end, self._data_start))
        if (position := start + len(data)) < end:
            self._file.seek(position - self._data_start + _DATA_OFFSET)
            data += self._file.read(end - position)
        self._position += len(data)
        return data

    def _padding(self, start: int, end: int) -> bytes:
        skipped, count = start % len(self._filler), max(end - start, 0)
        return (self._filler * math.ceil((skipped + count) / len(self._filler)))[skipped:][:count]

    def close(self) -> None:
        self._file.close()
        super().close()


def audio_response(clip: Clip, key: str, size: int | None = None) -> Response:
    """A reply as large as that for a file of `size` bytes, such as the largest of a trial.

    It has no file name, date or ETag: each would be the same for equal files.
    """
    file = io.BytesIO(clip) if isinstance(clip, bytes) else clip.open("rb")
    wav = _PaddedWav(file, key.encode("ascii"), size or 0)
    body = wrap_file(request.environ, wav, _BLOCK_BYTES)  # type: ignore[arg-type]
    response = Response(body, mimetype="audio/wav", direct_passthrough=True)
    response.content_length = wav.size
    response.headers["Cache-Control"] = "private, max-age=3600, no-transform"
    response.headers["Vary"] = f"Authorization, {TOKEN_HEADER}"
    return response
