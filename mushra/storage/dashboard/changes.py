"""The experimenter's decisions about the study and its listeners."""

from collections.abc import Sequence

from sqlalchemy import Connection, delete, insert, select, update

from mushra.errors import StorageError
from mushra.storage.database import Database
from mushra.storage.listeners import study_row, update_listener
from mushra.storage.schema import invitations, listeners, now, study


def set_state(connection: Connection, state: str) -> None:
    connection.execute(update(study).values(state=state))


def set_exclusion(connection: Connection, listener: int, reason: str | None) -> None:
    """Exclude a listener, or with None include them again. A check that they failed stays so."""
    update_listener(connection, listener, excluded=reason)


def overrule_failure(connection: Connection, listener: int) -> None:
    """Let a listener count although they failed a rule. The marks of their checks are kept."""
    update_listener(connection, listener, failed=None)


def add_invitations_once(connection: Connection, codes: Sequence[str]) -> None:
    """Add invitations with these codes, unless an earlier request did."""
    study_row(connection, lock=True)
    known = select(invitations.c.code).where(invitations.c.code.in_(codes)).limit(1)
    if connection.scalar(known) is None:
        connection.execute(insert(invitations), [{"code": c, "created_at": now()} for c in codes])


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
