"""What releases wrote, and programs written against them. Never make any of it again.

A `format_*` folder is a study in the middle of a run. Its `listeners.json` has the tokens of those
under way, and its `expected/` has what the release exported and analysed. For a new format or
release, add files beside these.
"""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).parent
STUDIES = sorted(folder.name for folder in HERE.glob("format_*"))


def copy_study(name, folder, postgresql=None):
    """Returns the copy's study file. Given an empty database's URL, it moves the ratings there."""
    shutil.copytree(HERE / name, folder, dirs_exist_ok=True)
    if postgresql:
        _copy_rows(folder / "ratings.sqlite3", postgresql)
        (folder / "ratings.sqlite3").unlink()
    return folder / "study.yaml"


def _copy_rows(file, url):
    """Uses none of today's code, so the database is of the file's own format."""
    import psycopg

    with closing(sqlite3.connect(file)) as source, psycopg.connect(url) as target:
        [(format,)] = source.execute("SELECT version_num FROM alembic_version")
        schema = (HERE / f"postgresql_{format}.sql").read_text(encoding="utf-8")
        target.execute(schema)
        for table in re.findall(r"CREATE TABLE (\w+)", schema):
            rows = source.execute(f"SELECT * FROM {table}")
            columns = ", ".join(f'"{column[0]}"' for column in rows.description)
            with target.cursor().copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        for table in re.findall(r"CREATE TABLE (\w+) \(\s+id SERIAL", schema):
            target.execute(f"SELECT setval('{table}_id_seq', max(id)) FROM {table}")
