"""A study's work folder: where its stimuli and ratings are, and whether it is being served."""

import atexit
import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from filelock import FileLock, Timeout

from analysis.outputs import write_whole
from mushra.errors import MushraError, NoDatabaseError
from mushra.study.files import typed_path

if TYPE_CHECKING:
    from sqlalchemy import URL

    from mushra.storage import Database

RATINGS_FILE = "ratings.sqlite3"
SIMULATED_FILE = "simulated.sqlite3"
# Names the database where that is not RATINGS_FILE, so that a command that is not told of it
# neither overwrites rated audio nor reports that there are no ratings.
ELSEWHERE_FILE = "ratings-elsewhere.txt"


class _Url:
    """Takes a file too, so that a command which finds no database need not load SQLAlchemy."""

    def __set__(self, folder: "WorkFolder", location: "URL | Path") -> None:
        vars(folder)["_database"] = location.resolve() if isinstance(location, Path) else location

    def __get__(self, folder: Any, owner: type) -> "URL":
        location = folder._database  # of the class it raises, which means "no default"
        from mushra.storage.database import database_url

        return database_url(location) if isinstance(location, Path) else location


@dataclass
class WorkFolder:
    """Where a study's file, stimuli and database are."""

    path: Path
    workdir: Path
    database_url: _Url = _Url()
    simulated: bool = False
    database_was_named: bool = field(default=False, compare=False)

    @property
    def stimuli_folder(self) -> Path:
        return self.workdir / "stimuli"

    @property
    def database_name(self) -> str:
        from mushra.storage.database import database_name

        return database_name(self.database_url)

    @property
    def may_have_ratings(self) -> bool:
        """False where both the project's database and the folder's are files that do not exist."""
        places = (vars(self)["_database"], self.workdir / RATINGS_FILE)
        return any(not isinstance(place, Path) or place.exists() for place in places)

    @property
    def is_unserved(self) -> bool:
        """Whether nothing suggests that the study has a database, here or elsewhere."""
        named = self.simulated or self.database_was_named or noted_database(self.workdir)
        return not named and not (self.workdir / RATINGS_FILE).exists()

    @property
    def backup_folder(self) -> Path:
        from mushra.storage.copying import BACKUP_FOLDER

        return self.workdir / BACKUP_FOLDER

    def database(self, *, create: bool = True) -> "Database":
        """Open the database to write to it. Without `create`, its format is left as it is."""
        from mushra.storage import Database

        if create and is_served(self.workdir, self.path):
            self._require_current_format()
        return Database(
            self.database_url, simulated=self.simulated, create=create, backups=self.backup_folder
        )

    def _require_current_format(self) -> None:
        """Refuse to change the tables under the server of an earlier release."""
        with suppress(NoDatabaseError), self.database(create=False) as stored:
            if not stored.is_current:
                raise MushraError(
                    f"An earlier release is serving {self.path}, and could not go on once "
                    f"{stored.name} is migrated. Stop that server first."
                )

    @contextmanager
    def database_to_read(self) -> Iterator["Database"]:
        """Yield what is stored, in today's format, and leave the database as it is."""
        from mushra.storage.backup import in_current_format

        with self.stored_database() as stored, in_current_format(stored) as database:
            yield database

    def with_default_database(self) -> Self:
        return type(self)(self.path, self.workdir, self.workdir / RATINGS_FILE)

    def require_own_database(self) -> None:
        """Refuses a database other than the one that this folder's ratings go to."""
        noted = noted_database(self.workdir)
        if noted and noted != self.database_name and not self.simulated:
            raise MushraError(
                f"The ratings of {self.path} are kept in {noted}. Name it with --database, or "
                f"start a new run with --workdir. If they have moved, delete {ELSEWHERE_FILE}."
            )

    def note_database(self) -> None:
        if not self.simulated and self != self.with_default_database():
            note_database(self.workdir, self.database_name)

    def stored_database(self) -> "Database":
        """Open the database as it is, in whatever format. Any may be named, such as a backup."""
        if not self.database_was_named:
            self.require_own_database()
        try:
            return self.database(create=False)
        except NoDatabaseError as error:
            cure = "Check --workdir and --database."
            cure = "Run `mushra simulate` first." if self.simulated else cure
            raise MushraError(f"{error} {cure}") from None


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
    write_whole(workdir / ELSEWHERE_FILE, f"{name}\n".encode())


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
