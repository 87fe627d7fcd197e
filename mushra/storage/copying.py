"""Copying a database into a SQLite file of the same format, which its own release can open."""

import json
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, create_engine, delete, exc, func, insert, select

from analysis.outputs import drafting_file
from mushra.errors import StorageError
from mushra.storage.migrations import stored_format, upgrade

BACKUP_FOLDER = "backups"
_ROWS_AT_A_TIME = 2000

compact_json = partial(json.dumps, separators=(",", ":"))


def new_backup_file(folder: Path, stem: str = "ratings") -> Path:
    """Return a name with the date and time that no file in `folder` has."""
    dated = f"{stem}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (dated if number == 1 else f"{dated}_{number}" for number in count(1))
    return next(file for name in names if not (file := folder / f"{name}.sqlite3").exists())


def copy_database(source: Connection, name: str, target: Path) -> int:
    """Write all that `source` sees to `target`, whole or not at all. Return the number of ratings.

    `name` is what errors call the source.
    """
    format, source_tables = stored_format(source, name), MetaData()
    assert format is not None
    source_tables.reflect(source)
    with drafting_file(target) as draft:
        url = URL.create("sqlite", database=str(draft))
        engine = create_engine(url, json_serializer=compact_json, hide_parameters=True)
        try:
            with engine.begin() as copy:
                return _copy_rows(source, source_tables, copy, format)
        except exc.DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise StorageError(
                f"{name} could not be copied to {target}: {cause}. "
                "Check that the disk has room, and that the database can be read."
            ) from error
        finally:
            engine.dispose()


def _copy_rows(source: Connection, source_tables: MetaData, copy: Connection, format: str) -> int:
    copy.exec_driver_sql("PRAGMA synchronous = OFF")  # the finished draft is synced once
    upgrade(copy, format)
    tables = MetaData()
    tables.reflect(copy)
    for table in tables.sorted_tables:
        copy.execute(delete(table))  # a migration may have put a row in
        rows = select(source_tables.tables[table.name])
        found = source.execute(rows.execution_options(yield_per=_ROWS_AT_A_TIME))
        for batch in found.mappings().partitions():
            copy.execute(insert(table), [dict(row) for row in batch])
    return copy.execute(select(func.count()).select_from(tables.tables["ratings"])).scalar_one()
