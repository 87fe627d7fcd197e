"""Brings a database of any released format to today's, in one transaction."""

import secrets
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, insert, inspect, select

from mushra.errors import MushraError, NoDatabaseError
from mushra.storage import schema

# Any number that all our processes agree on.
_POSTGRESQL_LOCK = 1534


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


@cache
def _scripts() -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config())


def is_current(connection: Connection, name: str) -> bool:
    """Whether the database called `name` has today's format. Raises for an unknown one."""
    scripts = _scripts()
    found = MigrationContext.configure(connection).get_current_revision()
    if found is not None and found not in {script.revision for script in scripts.walk_revisions()}:
        raise MushraError(
            f"{name} has format {found}, from a newer mushra-lab or another program. "
            "Upgrade mushra-lab, or name another database."
        )
    return found == scripts.get_current_head()


def migrate(connection: Connection, name: str, *, simulated: bool, create: bool) -> None:
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_POSTGRESQL_LOCK)))
    tables = inspect(connection).get_table_names()
    if tables and "alembic_version" not in tables:
        raise MushraError(f"{name} holds another program's tables. Name an empty database.")
    if not tables and not create:
        raise NoDatabaseError(f"The database {name} is empty.")
    if tables:
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        return
    schema.metadata.create_all(connection, checkfirst=False)
    MigrationContext.configure(connection).stamp(_scripts(), "head")
    row = {"id": 1, "key": secrets.token_hex(8), "state": "open", "simulated": simulated}
    connection.execute(insert(schema.study).values(**row, enrolled=0, failed_logins=0))
