"""Reading a database without changing it, whichever release wrote it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from mushra.errors import MushraError
from mushra.storage.copying import copy_database
from mushra.storage.database import Database


def back_up(source: Database, target: Path) -> int:
    """Copy one moment of a SQLite or PostgreSQL database to a new SQLite file of its format.

    Return the number of ratings in the copy.
    """
    if target.exists():
        raise MushraError(f"{target} exists, and a backup never overwrites. Choose another name.")
    with source.snapshot() as connection:
        return copy_database(connection, source.name, target)


@contextmanager
def in_current_format(source: Database) -> Iterator[Database]:
    """Yield the database or, if its format is an earlier one, a migrated temporary copy."""
    if source.is_current:
        yield source
        return
    with TemporaryDirectory(prefix="mushra-") as folder:
        file = Path(folder, "copy.sqlite3")
        back_up(source, file)
        with Database(file, create=False) as copy:
            copy.name = source.name
            copy.migrate(backups=None)
            yield copy
