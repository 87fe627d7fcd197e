"""Replies with a study's picture, audio example or video, which say nothing about its file."""

import io
from pathlib import Path

from flask import Response, abort, request
from werkzeug.exceptions import RequestedRangeNotSatisfiable
from werkzeug.wsgi import wrap_file

from mushra.steps.media import MediaFile
from mushra.web.headers import MEDIA_POLICY

_BLOCK_BYTES = 256 * 1024


class _Part(io.RawIOBase):
    """A file that stands at `start` and ends at `stop`.

    Werkzeug's own ranges are iterators, and one would hold a thread that saves need for as long
    as a video is paused. A seekable file is sent without one.
    """

    def __init__(self, path: Path, start: int, stop: int) -> None:
        self._file, self._stop = path.open("rb"), stop
        self._file.seek(start)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset + (0, self._file.tell(), self._stop)[whence])

    def read(self, size: int = -1) -> bytes:
        left = max(self._stop - self._file.tell(), 0)
        return self._file.read(left if size < 0 else min(size, left))

    def close(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()
        super().close()


def media_response(file: MediaFile) -> Response:
    """The file, or the one range of it that is asked for, without a name, date or ETag."""
    try:
        size = file.path.stat().st_size
        span = _asked_span(size)
        start, stop = span or (0, size)
        part = _Part(file.path, start, stop)
    except OSError:
        abort(404)
    body = wrap_file(request.environ, part, _BLOCK_BYTES)  # type: ignore[arg-type]
    response = Response(body, content_type=file.content_type, direct_passthrough=True)
    response.content_length = stop - start
    if span:
        response.status_code = 206
        response.headers["Content-Range"] = f"bytes {start}-{stop - 1}/{size}"
    response.headers["Accept-Ranges"] = "bytes"
    response.headers["Cache-Control"] = "private, max-age=3600, no-transform"
    response.headers["Content-Security-Policy"] = MEDIA_POLICY
    return response


def _asked_span(size: int) -> tuple[int, int] | None:
    asked = request.range
    if asked is None or asked.units != "bytes" or len(asked.ranges) != 1:
        return None
    if asked.ranges[0][0] < -size:  # more last bytes than there are
        return 0, size
    if (span := asked.range_for_length(size)) is None:
        raise RequestedRangeNotSatisfiable(size)
    return span
