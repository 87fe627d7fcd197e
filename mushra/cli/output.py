"""Printing to a stream that cannot hold every character, such as a pipe on Windows."""

import codecs
import io
import sys

_PLAINLY = {
    "γ": "gamma",
    "−": "-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "′": "'",
    "χ": "chi",
    "η": "eta",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAINLY.get(each) or ascii(each)[1:-1] for each in letters), error.end


def print_any_text() -> None:
    """What the encoding of the output lacks is spelt out, rather than ending the command."""
    codecs.register_error("mushra-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="mushra-spell-out")
