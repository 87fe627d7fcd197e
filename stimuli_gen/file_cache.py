"""What was measured of files, kept from one command to the next.

    with open_cache(Path("study.yaml")) as cache:
        digest = cache.measure(path, "sha256", file_hash)

A value holds while its file has the same size, times and inode. It is only a cache: where it is
lost, damaged or cannot be written, files are measured again.
"""

import hashlib
import json
import os
import re
import secrets
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")

# A file system's clock moves in ticks. Some count only every other second.
TICK_NS = 20 * 10**6
COARSE_TICK_NS = 2 * 10**9
# By then the system has put a changed file on the disk, where a power cut cannot spoil it.
WRITTEN_OUT_SECONDS = 600
TIDY_SECONDS = 3600
UNUSED_SECONDS = 30 * 24 * 3600

_LIBRARIES = ("numpy", "scipy", "soundfile", "soxr", "av")
_OUR_FILE = re.compile(r"[0-9a-f]{32}\.measured(\.[0-9a-f]{8})?")


class Stamp(NamedTuple):
    """No program can change a file and keep all of these, as it cannot set `ctime_ns`."""

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int


def stamp_of(path: Path | str) -> Stamp | None:
    """None where it could stay the same through a change: within a tick of the last one."""
    now = time.time_ns()
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    modified, changed = status.st_mtime_ns, status.st_ctime_ns
    tick = TICK_NS if modified % 10**9 and changed % 10**9 else COARSE_TICK_NS
    if changed > now - tick or abs(modified - now) < tick:
        return None
    return Stamp(status.st_size, modified, changed, status.st_ino)


class FileCache:
    """Values are what JSON holds, and not None. Without a `file`, they last as long as this."""

    def __init__(self, file: Path | None = None) -> None:
        self._file = file
        # By inode and name, a file's path, its stamp, and its values by what they are.
        self._entries: dict[str, list[Any]] = {}
        self._tidied = time.time()
        self._changed = False
        if file is not None:
            with suppress(OSError, ValueError):
                self._load(file)

    def measure(
        self, path: Path, what: str, function: Callable[[Path], Value], *, anywhere: bool = False
    ) -> Value:
        """`function(path)`, called only if that is not known of the file as it is now.

        A file whose name tells its content is known `anywhere`, as after its folder has moved.
        """
        stamp = stamp_of(path)
        value: Value | None = self.recall(path, stamp, what, anywhere=anywhere)
        if value is None:
            value = function(path)
            self.remember(path, stamp, what, value)
        return value

    def recall(self, path: Path, stamp: Stamp | None, what: str, *, anywhere: bool = False) -> Any:
        entry = self._entries.get(_key(path, stamp)) if stamp else None
        if entry is None or tuple(entry[1]) != stamp:
            return None
        # Some file systems deal their inodes anew each time that they are mounted.
        if entry[0] != (place := _place(path)):
            if not anywhere:
                return None
            entry[0], self._changed = place, True
        return entry[2].get(what)

    def remember(self, path: Path, stamp: Stamp | None, what: str, value: Any) -> None:
        """`stamp` was taken before the file was read, so a change meanwhile outdates `value`."""
        if stamp is None:
            return
        key, place = _key(path, stamp), _place(path)
        entry = self._entries.get(key)
        if entry is None or (entry[0], tuple(entry[1])) != (place, stamp):
            entry = self._entries[key] = [place, stamp, {}]
        entry[2][what] = value
        self._changed = True

    def save(self) -> None:
        """In one step, so that of two commands at once the later one's cache is kept whole."""
        if self._file is None or not self._changed:
            return
        if abs(time.time() - self._tidied) > TIDY_SECONDS:
            self._tidied = time.time()
            self._entries = {
                key: entry
                for key, entry in self._entries.items()
                if stamp_of(entry[0]) == tuple(entry[1])
            }
        partial = self._file.with_name(f"{self._file.name}.{secrets.token_hex(4)}")
        with suppress(OSError):
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self._file.exists():
                _remove_unused(self._file.parent)
            try:
                with partial.open("wb") as file:
                    file.writelines(map(_line, self._records()))
                partial.replace(self._file)
            finally:
                partial.unlink(missing_ok=True)

    def _records(self) -> Iterator[list[Any]]:
        yield [_program(), _boot_time(), time.time(), self._tidied]
        for key, entry in self._entries.items():
            yield [key, *entry]

    def _load(self, file: Path) -> None:
        """As far as the file is sound."""
        with file.open("rb") as lines:
            program, booted, saved, tidied = _record(lines.readline())
            if program != _program():
                return
            self._tidied = tidied
            restarted = abs(booted - _boot_time()) > 2
            for key, place, stamp, values in map(_record, lines):
                if not (restarted and Stamp(*stamp).ctime_ns / 1e9 > saved - WRITTEN_OUT_SECONDS):
                    self._entries[key] = [place, stamp, values]
        os.utime(file)  # so that it does not pass for unused


@contextmanager
def open_cache(study: Path) -> Iterator[FileCache]:
    """A study's cache, which is the user's and not in the study's folder."""
    name = hashlib.sha256(os.fsencode(os.path.realpath(study))).hexdigest()[:32]
    opened = FileCache(cache_folder() / f"{name}.measured")
    try:
        yield opened
    finally:
        opened.save()


def cache_folder() -> Path:
    if named := os.environ.get("MUSHRA_CACHE"):
        return Path(named)
    from platformdirs import user_cache_path

    return user_cache_path("mushra-lab", appauthor=False)


def _key(path: Path, stamp: Stamp) -> str:
    return f"{stamp.inode} {path.name}"


def _place(path: Path) -> str:
    return os.path.abspath(path)  # noqa: PTH100 - far quicker than `resolve`


def _line(record: list[Any]) -> bytes:
    text = json.dumps(record).encode()
    return b"%08x %b\n" % (zlib.crc32(text), text)


def _record(line: bytes) -> list[Any]:
    if int(line[:8], 16) != zlib.crc32(line[9:-1]):
        raise ValueError("damaged")
    return list(json.loads(line[9:].decode()))


@cache
def _program() -> str:
    """Differs after any change to the code that measures, or to a library that it uses."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    files += [Path(spec.origin) for spec in map(find_spec, _LIBRARIES) if spec and spec.origin]
    states = [(file.name, file.stat().st_size, file.stat().st_ctime_ns) for file in files]
    return hashlib.sha256(repr(states).encode()).hexdigest()


def _boot_time() -> float:
    """It also moves after the computer has slept, which costs no more than measuring again."""
    return time.time() - time.monotonic()


def _remove_unused(folder: Path) -> None:
    for entry in os.scandir(folder):
        with suppress(OSError):
            if _OUR_FILE.fullmatch(entry.name) and (
                entry.stat().st_mtime < time.time() - UNUSED_SECONDS
            ):
                Path(entry).unlink()
