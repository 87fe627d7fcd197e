"""What commands leave in a work folder for each other: where its ratings go, and who serves it."""

import atexit
import hashlib
import os
import secrets
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mushra.errors import MushraError
from mushra.study.files import typed_path

RATINGS_FILE = "ratings.sqlite3"
SIMULATED_FILE = "simulated.sqlite3"
# Names the database where that is not RATINGS_FILE, so that a command that is not told of it
# neither overwrites rated audio nor reports that there are no ratings.
ELSEWHERE_FILE = "ratings-elsewhere.txt"


def noted_database(workdir: Path) -> str | None:
    note = workdir / ELSEWHERE_FILE
    if not note.exists():
        return None
    name = note.read_text(encoding="utf-8").strip()
    return name if "://" in name else str((workdir / name).resolve())


def note_database(workdir: Path, name: str) -> None:
    """A file inside the folder is noted by its place there, so that the folder can move."""
    with suppress(ValueError):
        name = name if "://" in name else Path(name).relative_to(workdir.resolve()).as_posix()
    workdir.mkdir(parents=True, exist_ok=True)
    (workdir / ELSEWHERE_FILE).write_text(name + "\n", encoding="utf-8")


def mark_as_served(workdir: Path, study: Path) -> None:
    """The mark lasts as long as this process; the system releases it even after a kill."""
    file = workdir / f"{_mark_of(workdir, study)}-{secrets.token_hex(4)}.lock"
    lock, owner = FileLock(file, thread_local=False), os.getpid()
    lock.acquire()

    @atexit.register
    def unmark() -> None:
        if os.getpid() == owner:  # A forked worker leaves its parent's mark alone.
            lock.release()
            file.unlink(missing_ok=True)


def is_served(workdir: Path, study: Path) -> bool:
    """Whether a server is using the folder. Raises where that server has another study."""
    served = False
    for file in workdir.glob(".serving-*.lock"):
        try:
            with FileLock(file, blocking=False):
                pass
        except Timeout:
            served = True
            if not file.name.startswith(_mark_of(workdir, study)):
                raise MushraError(
                    f"Another study is being served from {workdir.resolve()}. "
                    f"Give {study} a folder of its own with --workdir."
                ) from None
        else:
            file.unlink(missing_ok=True)
    return served


def _mark_of(workdir: Path, study: Path) -> str:
    place = typed_path(workdir.resolve(), study.parent.resolve() / study.name)
    return ".serving-" + hashlib.sha256(place.encode(errors="replace")).hexdigest()[:8]
