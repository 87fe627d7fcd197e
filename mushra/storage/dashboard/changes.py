"""The experimenter's decisions about the study and its listeners."""

from sqlalchemy import Connection, delete, update

from mushra.errors import StorageError
from mushra.storage.database import Database
from mushra.storage.listeners import update_listener
from mushra.storage.schema import listeners, study


def set_state(connection: Connection, state: str) -> None:
    connection.execute(update(study).values(state=state))


def set_exclusion(connection: Connection, listener: int, reason: str | None) -> None:
    """None includes the listener again, also one who failed a check."""
    update_listener(connection, listener, excluded=reason, **({} if reason else {"failed": None}))


def erase_listener(connection: Connection, listener: int) -> None:
    """All that is theirs goes too, as the foreign keys cascade."""
    connection.execute(delete(listeners).where(listeners.c.id == listener))


def wipe_remains(database: Database) -> bool:
    """Clears what was deleted out of a SQLite file and its log.

    False where a long read or a full disk prevented it. PostgreSQL reuses the space later.
    """
    if database.file is None:
        return True
    try:
        with database.read() as connection:
            # `secure_delete` misses the copies that rows leave behind when their page is split.
            connection.exec_driver_sql("VACUUM")
            busy, *_ = connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()
    except StorageError:
        return False
    return not busy
