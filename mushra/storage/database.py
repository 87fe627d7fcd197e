"""Connections and transactions, set up so that a commit is on disk when it returns."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, create_engine, event, exc, make_url

from mushra.errors import MushraError, NoDatabaseError, StorageError
from mushra.storage import migrations
from mushra.storage.checkpoints import IdleCheckpoints
from mushra.storage.copying import BACKUP_FOLDER, compact_json, copy_database, new_backup_file

# How long a request waits for a lock before it gives up and the page tries again.
LOCK_SECONDS = 5
CONNECTIONS = 16

_SQLITE_SETTINGS = (
    "synchronous = FULL",
    "fullfsync = ON",  # macOS leaves data in the drive's cache otherwise
    "foreign_keys = ON",
    "secure_delete = ON",  # an erased listener must not linger in free pages
)
# Set in each transaction: behind PgBouncer, a connection's next one may run in another session.
_POSTGRESQL_SETTINGS = (
    f"SET LOCAL synchronous_commit = on; SET LOCAL lock_timeout = '{LOCK_SECONDS}s'"
)
_POSTGRESQL_OPTIONS = {
    "connect_timeout": LOCK_SECONDS,
    "client_encoding": "utf8",
    "prepare_threshold": None,  # prepared statements belong to a session too
}
# SQL_ASCII stores whatever bytes it is given.
_ENCODINGS_FOR_ANY_TEXT = ("UTF8", "SQL_ASCII")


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


def _configure_sqlite(settings: Sequence[str], connection: Any, _: object) -> None:
    for setting in settings:
        connection.execute(f"PRAGMA {setting}")


class Database:
    """An open database."""

    def __init__(
        self,
        location: str | Path | URL,
        *,
        simulated: bool = False,
        create: bool = True,
        backups: Path | None = None,
    ) -> None:
        """Open a database, after creating it or migrating it to today's format.

        `simulated` marks one that is being created as holding no real ratings. A migration first
        keeps a copy in the folder `backups`. Without `create`, the database is left as it is, in
        whatever format, and one that is missing or empty raises NoDatabaseError.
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
                max_overflow=0,
                pool_timeout=LOCK_SECONDS,
                pool_pre_ping=self.file is None,
                json_serializer=compact_json,
                hide_parameters=True,
                connect_args=(
                    # The driver's own transactions start too late to hold a lock or a snapshot.
                    {"timeout": LOCK_SECONDS, "isolation_level": None}
                    if self.file
                    else _POSTGRESQL_OPTIONS
                ),
            )
        except ImportError:
            raise MushraError(
                'PostgreSQL needs the postgres extra. Run pip install "mushra-lab[postgres]".'
            ) from None
        if self.file:
            # The journal's mode is written into the file.
            settings = ("journal_mode = WAL", *_SQLITE_SETTINGS) if create else _SQLITE_SETTINGS
            event.listen(self.engine, "connect", partial(_configure_sqlite, settings))
            # Many rows in one statement: the driver gives up the interpreter's lock for each.
            self.engine.dialect.use_insertmanyvalues_wo_returning = True
        self._checkpoints = IdleCheckpoints(self._checkpoint)
        # SQLite's own waiting is a sleep that grows; a lock wakes the next writer at once.
        self._writer = threading.Lock()
        self._inode: int | None = None
        try:
            with self.snapshot() as connection:
                self.format = migrations.stored_format(connection, self.name)
                if create and not self.file:
                    self._require_any_text(connection)
            if self.format is None and not create:
                raise NoDatabaseError(f"The database {self.name} is empty.")
            if create and not self.is_current:
                nearby = (self.file.parent if self.file else Path()) / BACKUP_FOLDER
                self.migrate(backups=backups or nearby, simulated=simulated)
        except (MushraError, OSError):
            self.close()
            raise
        self._inode = self.file.stat().st_ino if self.file else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_current(self) -> bool:
        return self.format == migrations.current_format()

    def migrate(self, *, backups: Path | None, simulated: bool = False) -> None:
        """Bring the tables to today's format, unless their copy in `backups` cannot be written."""
        current = migrations.current_format()
        with self.write() as connection:
            migrations.lock_format(connection)
            # Another process may have come first.
            found = migrations.stored_format(connection, self.name)
            if found is None:
                migrations.create_tables(connection, simulated=simulated)
            elif found != current:
                if backups is not None:
                    self._keep_copy(new_backup_file(backups, f"ratings-format-{found}"))
                migrations.upgrade(connection, current)
        self.format = current

    def _keep_copy(self, file: Path) -> None:
        with self.snapshot() as connection:
            copy_database(connection, self.name, file)
        logging.getLogger(__name__).warning(
            "%s is being migrated to format %s. The release that wrote it can open the copy %s.",
            self.name,
            migrations.current_format(),
            file,
        )

    def close(self) -> None:
        """Folds SQLite's log into its file, and closes idle connections. Reusable afterwards."""
        self._checkpoints.finish()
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
                else:
                    connection.exec_driver_sql(_POSTGRESQL_SETTINGS)
                yield connection
                connection.commit()
                if self.file:
                    self._checkpoints.note_write()
        finally:
            if self.file:
                self._writer.release()

    def _check_file(self, file: Path) -> None:
        """SQLite would go on writing to a deleted file, which vanishes when the server stops."""
        if self._inode is not None and (not file.exists() or file.stat().st_ino != self._inode):
            raise StorageError(f"{self.name} was moved or deleted while in use. Put it back.")

    def _checkpoint(self) -> bool:
        """False where it is worth another try, as a long read or a full disk is in the way."""
        if self.file is None or not self.file.exists():  # connecting would make an empty one
            return True
        with suppress(StorageError), self.read() as connection:
            busy, logged, folded = connection.exec_driver_sql("PRAGMA wal_checkpoint").one()
            return not busy and logged == folded
        return False

    def _require_any_text(self, connection: Connection) -> None:
        """Else a trial with a comment in another script could never be saved."""
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding not in _ENCODINGS_FOR_ANY_TEXT:
            raise MushraError(
                f"{self.name} has the encoding {encoding}, which cannot hold all that listeners "
                "may type. Create it with `createdb --encoding=UTF8 --template=template0`. "
                "If it has ratings, move them with pg_dump or `mushra backup`."
            )

    def _unavailable(self, cause: object) -> StorageError:
        cure = (
            "Check that it is a ratings database, that no other program holds it, "
            "and that its disk has room."
            if self.file
            else "Check the URL, and that the server is running."
        )
        return StorageError(f"{self.name}: {str(cause).strip().splitlines()[0]}. {cure}")
