"""Brings a database of any released format to today's, in one transaction."""

import secrets
import threading
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, insert, inspect, select

from mushra.errors import MushraError
from mushra.storage import schema

# Any number that all our processes agree on.
_POSTGRESQL_LOCK = 1534
# Alembic keeps the running migration in a global.
_UPGRADING = threading.Lock()


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


@cache
def _scripts() -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config())


def current_format() -> str:
    return str(_scripts().get_current_head())


def stored_format(connection: Connection, name: str) -> str | None:
    """Return the format of the database called `name`, or None if it is empty.

    Raise MushraError for a database that this release does not understand.
    """
    has_tables = bool(inspect(connection).get_table_names())
    found = MigrationContext.configure(connection).get_current_revision()
    if found is None and has_tables:
        raise MushraError(f"{name} holds another program's tables. Name an empty database.")
    if found is not None and found not in {each.revision for each in _scripts().walk_revisions()}:
        raise MushraError(
            f"{name} has format {found}, from a newer mushra-lab or another program. "
            "Upgrade mushra-lab, or name another database."
        )
    return found


def lock_format(connection: Connection) -> None:
    """Keep other processes from creating or migrating the tables until this transaction ends."""
    if connection.dialect.name == "postgresql":  # any write locks a SQLite file
        connection.execute(select(func.pg_advisory_xact_lock(_POSTGRESQL_LOCK)))


def upgrade(connection: Connection, format: str) -> None:
    """Run the migrations that lead up to `format`."""
    config = alembic_config()
    config.attributes["connection"] = connection
    with _UPGRADING:
        command.upgrade(config, format)


def create_tables(connection: Connection, *, simulated: bool) -> None:
    schema.metadata.create_all(connection, checkfirst=False)
    MigrationContext.configure(connection).stamp(_scripts(), "head")
    row = {"id": 1, "key": secrets.token_hex(8), "state": "open", "simulated": simulated}
    connection.execute(insert(schema.study).values(**row, enrolled=0, failed_logins=0))
