"""Connections and transactions, set up so that a commit is on disk when it returns."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url

from mushra.errors import MushraError, NoDatabaseError, StorageError
from mushra.storage.migrations import is_current, migrate

# How long a request waits for a lock before it gives up and the page tries again.
LOCK_SECONDS = 5
CONNECTIONS = 8

_SQLITE_SETTINGS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "fullfsync = ON",  # macOS leaves data in the drive's cache otherwise
    "foreign_keys = ON",
    "secure_delete = ON",  # an erased listener must not linger in free pages
)
_POSTGRESQL_SETTINGS = ("synchronous_commit = on", f"lock_timeout = '{LOCK_SECONDS}s'")


def database_url(location: str | Path) -> URL:
    """`location` is a SQLite file, or a sqlite:// or postgresql:// URL."""
    if "://" not in str(location):
        return URL.create("sqlite", database=str(Path(location).resolve()))
    cure = "Give a SQLite file, or a URL such as postgresql://user:password@host/name."
    try:
        url = make_url(str(location))
    except (exc.ArgumentError, ValueError):
        raise MushraError(f"The database's URL cannot be read. {cure}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return database_url(Path(str(url.database)))
    raise MushraError(f"Ratings cannot be kept in {url}. {cure}")


def database_name(url: URL) -> str:
    """A database as it is shown to people: without its password."""
    if url.drivername == "sqlite":
        return str(url.database)
    return str(url.set(drivername="postgresql", query={}))


class Database:
    """An open database, created or migrated to today's format."""

    def __init__(
        self, location: str | Path | URL, *, simulated: bool = False, create: bool = True
    ) -> None:
        """`simulated` marks a database that is being created as holding no real ratings.

        Without `create`, one that is missing or empty raises NoDatabaseError.
        """
        url = location if isinstance(location, URL) else database_url(location)
        self.file = Path(str(url.database)) if url.drivername == "sqlite" else None
        self.name = database_name(url)
        if self.file and not self.file.exists():
            if not create:
                raise NoDatabaseError(f"There is no database {self.name}.")
            self.file.parent.mkdir(parents=True, exist_ok=True)
        try:
            self.engine = create_engine(
                url,
                pool_size=CONNECTIONS,
                max_overflow=CONNECTIONS,
                pool_timeout=LOCK_SECONDS,
                pool_pre_ping=self.file is None,
                json_serializer=partial(json.dumps, separators=(",", ":")),
                hide_parameters=True,
                connect_args=(
                    # The driver's own transactions start too late to hold a lock or a snapshot.
                    {"timeout": LOCK_SECONDS, "isolation_level": None}
                    if self.file
                    else {"connect_timeout": LOCK_SECONDS}
                ),
            )
        except ImportError:
            raise MushraError(
                'PostgreSQL needs the postgres extra. Run pip install "mushra-lab[postgres]".'
            ) from None
        event.listen(self.engine, "connect", self._configure)
        # SQLite's own waiting is a sleep that grows; a lock wakes the next writer at once.
        self._writer = threading.Lock()
        self._inode: int | None = None
        try:
            with self.read() as connection:
                current = is_current(connection, self.name)
            if not current:
                with self.write() as connection:
                    migrate(connection, self.name, simulated=simulated, create=create)
        except MushraError:
            self.close()
            raise
        self._inode = self.file.stat().st_ino if self.file else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes idle connections, which folds SQLite's log into its file. Reusable afterwards."""
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement sees the latest commit."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.IntegrityError:
            raise
        except (exc.DBAPIError, exc.TimeoutError) as error:
            raise self._unavailable(getattr(error, "orig", error)) from error

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection on which all statements see the same moment."""
        with self.read() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction: all of it is durable when the block ends, or StorageError is raised."""
        if self.file and not self._writer.acquire(timeout=LOCK_SECONDS):
            raise self._unavailable("database is locked")
        try:
            with self.read() as connection:
                if self.file:
                    self._check_file(self.file)
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
                connection.commit()
        finally:
            if self.file:
                self._writer.release()

    def _check_file(self, file: Path) -> None:
        """SQLite would go on writing to a deleted file, which vanishes when the server stops."""
        if self._inode is not None and (not file.exists() or file.stat().st_ino != self._inode):
            raise StorageError(f"{self.name} was moved or deleted while in use. Put it back.")

    def _configure(self, connection: Any, _: object) -> None:
        verb, settings = (
            ("PRAGMA", _SQLITE_SETTINGS) if self.file else ("SET", _POSTGRESQL_SETTINGS)
        )
        for setting in settings:
            connection.execute(f"{verb} {setting}")
        connection.commit()

    def _unavailable(self, cause: object) -> StorageError:
        cure = (
            "Check that it is a ratings database, that no other program holds it, "
            "and that its disk has room."
            if self.file
            else "Check the URL, and that the server is running."
        )
        return StorageError(f"{self.name}: {str(cause).strip().splitlines()[0]}. {cure}")
