"""The pictures, audio examples and videos that a study's texts show."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mushra.keys.problems import Place, Problem
from mushra.steps.markup import media_paths
from mushra.study import StudyFile
from mushra.study.files import explain_missing, is_file, resolve
from mushra.study.texts import markdown_texts
from stimuli_gen.file_cache import file_hash

# What browsers can show, by suffix. A file's content never decides its type.
CONTENT_TYPES = {
    "png": "image/png",
    "jpg": "image/jpeg",
    "jpeg": "image/jpeg",
    "gif": "image/gif",
    "webp": "image/webp",
    "avif": "image/avif",
    "svg": "image/svg+xml",
    "wav": "audio/wav",
    "flac": "audio/flac",
    "mp3": "audio/mpeg",
    "m4a": "audio/mp4",
    "aac": "audio/aac",
    "ogg": "audio/ogg",
    "oga": "audio/ogg",
    "opus": "audio/ogg",
    "mp4": "video/mp4",
    "m4v": "video/mp4",
    "webm": "video/webm",
}
MAX_MEGABYTES = {"image": 20, "audio": 100, "video": 500}


class MediaFile(NamedTuple):
    path: Path
    content_type: str
    key: str
    """What its URL ends in."""

    @property
    def tag(self) -> str:
        return self.content_type.partition("/")[0].replace("image", "img")


def content_type(path: str | Path) -> str | None:
    """None where a file of this name cannot be shown."""
    return CONTENT_TYPES.get(Path(path).suffix[1:].casefold())


def media_files(file: StudyFile, salt: str) -> dict[str, MediaFile]:
    """Each file that can be shown, by its path as typed.

    A key is made from `salt` and the file's content, never from anything in the study file.
    """
    files = {}
    for typed in dict.fromkeys(typed for _, typed in _named(file)):
        if _fault(file.path.parent, typed) is None:
            path = resolve(file.path.parent, typed)
            kind = content_type(path) or ""
            digest = file_hash(path)
            key = hashlib.sha256(f"{salt} {kind} {digest}".encode()).hexdigest()[:32]
            files[typed] = MediaFile(path, kind, key)
    return files


def media_problems(file: StudyFile) -> list[Problem]:
    """Each file that cannot be shown. That stops no study, as release 0.1.0 left them all out."""
    return [
        Problem(_line(file, place, typed), f"{fault} Until then listeners get the text without it.")
        for place, typed in _named(file)
        if (fault := _fault(file.path.parent, typed))
    ]


def _named(file: StudyFile) -> Iterator[tuple[Place, str]]:
    for place, text in markdown_texts(file.study):
        yield from ((place, typed) for typed in media_paths(text))


def _fault(folder: Path, typed: str) -> str | None:
    if typed.startswith("data:"):
        return "A picture is pasted into the text. Save it as a file, and give its path."
    if re.match(r"([a-z][a-z0-9+.-]+:)?//|www\.", typed, re.IGNORECASE):
        return (
            f"'{typed}' is a web address, which is never fetched. Download it, and give its path."
        )
    if not is_file(path := resolve(folder, typed)):
        return explain_missing(path, typed)
    if (kind := content_type(path)) is None:
        suffixes = ", ".join(CONTENT_TYPES)
        return f"'{typed}' is not of a type that browsers show. Convert it to one of {suffixes}."
    try:
        with path.open("rb") as stream:
            size = stream.seek(0, 2)
    except OSError as error:
        return f"'{typed}' cannot be read ({error.strerror}). Check its permissions."
    if size > (limit := MAX_MEGABYTES[kind.partition("/")[0]]) * 1e6:
        return f"'{typed}' has {size / 1e6:,.1f} MB, over the limit of {limit} MB. Make it smaller."
    return None if size else f"'{typed}' is empty. Copy the file again."


def _line(file: StudyFile, place: Place, typed: str) -> int:
    """A text can run over many lines, of which its key's is only the first."""
    first = file.document.line(*place)
    lines = file.document.text.split("\n")[max(first - 1, 0) :]
    named = re.compile(rf"(\]\(|\]:) *<?{re.escape(typed)}")
    return first + next((n for n, line in enumerate(lines) if named.search(line)), 0)
