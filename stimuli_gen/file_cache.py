"""What was measured of files, kept from one command to the next.

    with open_cache(Path("study.yaml")) as cache:
        digest = cache.of(path).measure("sha256", file_hash)

A value holds while its file has the same size, times and inode. It is only a cache: where it is
lost, damaged or cannot be written, files are measured again.
"""

import hashlib
import json
import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

Value = TypeVar("Value")

# A file system's clock moves in ticks. Some count only every other second.
TICK_NS = 20 * 10**6
COARSE_TICK_NS = 2 * 10**9

_LIBRARIES = ("numpy", "scipy", "soundfile", "soxr", "av")


class Stamp(NamedTuple):
    """No program can change a file and keep all of these, as it cannot set `ctime_ns`."""

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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


@dataclass(slots=True)
class Measured:
    """What is known of a file as it was at `stamp`. Values are what JSON holds, and not None.

    The stamp is taken before the file is read, so a change meanwhile outdates what is found.
    """

    path: Path
    stamp: Stamp | None
    values: dict[str, Any]
    _cache: "FileCache"

    def measure(self, what: str, function: Callable[[Path], Value]) -> Value:
        """`function(path)`, which is called only if that is not known."""
        value: Value | None = self.values.get(what)
        if value is None and (value := function(self.path)) is not None:
            self.remember(what, value)
        return cast(Value, value)

    def remember(self, what: str, value: Any) -> None:
        self.values[what] = value
        self._cache.changed |= self.stamp is not None


class FileCache:
    """Without a `file`, it lasts as long as this object."""

    def __init__(self, file: Path | None = None) -> None:
        self._file = file
        # By inode and name, a file's path, its stamp, and its values by what they are.
        self._entries: dict[str, list[Any]] = {}
        self.changed = False
        if file is not None:
            with suppress(OSError, ValueError):
                program, entries = json.loads(file.read_bytes())
                if program == _program():
                    self._entries = entries

    def of(self, path: Path, *, anywhere: bool = False) -> Measured:
        """Return what is known of a file.

        One whose name tells its content is known `anywhere`, as after its folder has moved.
        """
        if (stamp := stamp_of(path)) is None:
            return Measured(path, None, {}, self)
        key, place = f"{stamp.inode} {path.name}", str(path.absolute())
        entry = self._entries.get(key)
        if entry is None or tuple(entry[1]) != stamp or not (anywhere or entry[0] == place):
            entry = self._entries[key] = [place, stamp, {}]
        entry[0] = place
        return Measured(path, stamp, entry[2], self)

    def save(self) -> None:
        """Write what is known of the files that still exist, replacing the cache in one step."""
        if self._file is None or not self.changed:
            return
        kept = {
            key: (place, stamp, values)
            for key, (place, stamp, values) in self._entries.items()
            if values and os.path.exists(place)  # noqa: PTH110
        }
        partial = self._file.with_suffix(f".{secrets.token_hex(4)}")
        with suppress(OSError):
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                partial.write_text(json.dumps([_program(), kept]), encoding="ascii")
                partial.replace(self._file)
            finally:
                partial.unlink(missing_ok=True)


@contextmanager
def open_cache(study: Path) -> Iterator[FileCache]:
    """A study's cache, which is the user's and not in the study's folder."""
    name = hashlib.sha256(os.fsencode(os.path.realpath(study))).hexdigest()[:32]
    folder = cache_folder()
    opened = FileCache(folder and folder / f"{name}.json")
    try:
        yield opened
    finally:
        opened.save()


def cache_folder() -> Path | None:
    """None for an account without a home."""
    if named := os.environ.get("MUSHRA_CACHE"):
        return Path(named)
    from platformdirs import user_cache_path

    with suppress(RuntimeError):
        if (folder := user_cache_path("mushra-lab", appauthor=False)).is_absolute():
            return folder
    return None


@cache
def _program() -> str:
    """Differs after any change to the code that measures, or to a library that it uses."""
    files = sorted(Path(__file__).parent.rglob("*.py"))
    files += [Path(spec.origin) for spec in map(find_spec, _LIBRARIES) if spec and spec.origin]
    states = [(file.name, file.stat().st_size, file.stat().st_ctime_ns) for file in files]
    return hashlib.sha256(repr(states).encode()).hexdigest()
