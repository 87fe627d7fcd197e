"""Reading never migrates, a backup has its source's format, and a migration keeps a copy."""

import sqlite3
from contextlib import closing
from datetime import datetime

import psycopg
import pytest

from mushra.errors import MushraError
from mushra.project import Project
from mushra.project.workdir import mark_as_served
from mushra.storage import copying, migrations
from tests.mushra.commands import mushra
from tests.mushra.released import HERE, copy_study


def contents(file):
    """Each table's columns and rows, read without our code."""
    with closing(sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {
            table: (
                connection.execute(f"PRAGMA table_info({table})").fetchall(),
                sorted(connection.execute(f"SELECT * FROM {table}"), key=repr),
            )
            for (table,) in tables.fetchall()
        }


def format_of(study, database):
    query = "SELECT version_num FROM alembic_version"
    file = study.with_name("ratings.sqlite3")
    with closing(psycopg.connect(database) if database else sqlite3.connect(file)) as connection:
        return connection.execute(query).fetchone()[0]


def test_commands_that_read_leave_an_earlier_format_as_it_is(database, tmp_path, blank_figures):
    study = copy_study("format_1", tmp_path, database)
    where = ["--database", database] if database else []
    for command, *options in [
        ["check"],
        ["generate"],
        ["backup"],
        ["export", "--out", tmp_path / "ratings.csv"],
        ["export", "--format", "webmushra", "--out", tmp_path / "results"],
        ["analyze"],
        ["simulate", "--listeners", 2],
    ]:
        done = mushra(command, study, *options, *where)
        assert done.exit_code == 0, done.output
        assert format_of(study, database) == "1", command
    if database is None:
        released = HERE / "format_1/ratings.sqlite3"
        assert (tmp_path / "ratings.sqlite3").read_bytes() == released.read_bytes()


@pytest.mark.parametrize("name", ["format_1", "format_1_pae", "format_2", "format_2_scenes"])
def test_a_backup_holds_what_its_release_wrote(name, database, tmp_path):
    study, copy = copy_study(name, tmp_path, database), tmp_path / "copy.sqlite3"
    where = ["--database", database] if database else []
    assert mushra("backup", study, "--out", copy, *where).exit_code == 0
    assert contents(copy) == contents(HERE / name / "ratings.sqlite3")

    before = copy.read_bytes()
    assert not Project.open(study, database=copy).ratings().empty
    assert copy.read_bytes() == before


def test_a_migration_keeps_a_copy_first_and_only_once(database, start_app, tmp_path, caplog):
    study = copy_study("format_1", tmp_path, database)
    start_app(database)
    start_app(database)
    assert format_of(study, database) == "2"
    [copy] = (tmp_path / "backups").iterdir()
    assert contents(copy) == contents(HERE / "format_1/ratings.sqlite3")
    assert str(copy) in caplog.text


def test_no_copy_takes_the_place_of_an_earlier_one(start_app, tmp_path, monkeypatch):
    class StoppedClock:
        @staticmethod
        def now():
            return datetime(2030, 1, 1)

    monkeypatch.setattr(copying, "datetime", StoppedClock)
    for _ in range(2):
        study = copy_study("format_1", tmp_path)
        assert mushra("backup", study).exit_code == 0
        start_app().database.close()
    assert len(list((tmp_path / "backups").iterdir())) == 4


def test_nothing_is_migrated_where_no_copy_can_be_kept(database, start_app, tmp_path):
    study = copy_study("format_1", tmp_path, database)
    (tmp_path / "backups").write_text("in the way")
    with pytest.raises(OSError, match="backups"):
        start_app(database)
    assert format_of(study, database) == "1"


@pytest.mark.parametrize("command", [["invite"], ["serve", "--port", 0]])
def test_nothing_is_migrated_under_a_running_server(command, tmp_path):
    study = copy_study("format_1", tmp_path)
    mark_as_served(tmp_path, study)
    assert "Stop that server first" in mushra(command[0], study, *command[1:]).output
    assert mushra("backup", study).exit_code == 0
    assert format_of(study, None) == "1"


def test_a_migration_that_fails_changes_nothing(database, start_app, tmp_path, monkeypatch):
    def upgrade_and_fail(connection, format):
        upgrade(connection, format)
        raise MushraError("interrupted")

    study, upgrade = copy_study("format_1", tmp_path, database), migrations.upgrade
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "upgrade", upgrade_and_fail)
        with pytest.raises(MushraError, match="interrupted"):
            start_app(database)
    assert format_of(study, database) == "1"
    assert len(start_app(database).project.ratings()) == 20
