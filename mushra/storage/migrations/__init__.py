"""Brings a database of any released format to today's, in one transaction."""

import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, insert, inspect, select

from mushra.errors import MushraError, NoDatabaseError
from mushra.storage import schema

if TYPE_CHECKING:
    from mushra.storage.database import Database

# Any number that all our processes agree on.
_POSTGRESQL_LOCK = 1534


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def migrate(database: "Database", *, simulated: bool, create: bool) -> None:
    config = alembic_config()
    scripts = ScriptDirectory.from_config(config)
    with database.read() as connection:
        found = MigrationContext.configure(connection).get_current_revision()
    if found == scripts.get_current_head():
        return
    if found is not None and found not in {script.revision for script in scripts.walk_revisions()}:
        raise MushraError(
            f"{database.name} has format {found}, from a newer mushra-lab or another program. "
            "Upgrade mushra-lab, or name another database."
        )
    with database.write() as connection:
        if database.file is None:
            connection.execute(select(func.pg_advisory_xact_lock(_POSTGRESQL_LOCK)))
        tables = inspect(connection).get_table_names()
        if tables and "alembic_version" not in tables:
            raise MushraError(
                f"{database.name} holds another program's tables. Name an empty database."
            )
        if not tables and not create:
            raise NoDatabaseError(f"The database {database.name} is empty.")
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        if not tables:
            connection.execute(
                insert(schema.study).values(
                    id=1,
                    key=secrets.token_hex(8),
                    state="open",
                    simulated=simulated,
                    enrolled=0,
                    failed_logins=0,
                )
            )
