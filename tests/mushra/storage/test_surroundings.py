"""Ratings survive a closed terminal, a copied file, and the servers that institutions run."""

import os
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mushra.errors import MushraError
from mushra.project import Project
from mushra.storage import checkpoints
from tests.mushra.storage.test_durability import PATIENCE, wait_until
from tests.postgresql import find_pgbouncer
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import write_study

COMMENT = "It’s 好, żółć"


def ratings_in_a_copy(study):
    """Of the database's file alone, without the log beside it."""
    copy = shutil.copy(study.with_name("ratings.sqlite3"), study.with_name("copy.sqlite3"))
    try:
        return len(Project.open(study, database=copy).ratings())
    except MushraError:  # it has no tables yet, or was copied in mid-checkpoint
        return 0


def comment_on_a_trial(app):
    listener = Listener(app).start()
    step = listener.next()
    assert listener.save(step, listener.answer(step) | {"comment": COMMENT}).status == 200


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGHUP")
def test_closing_the_terminal_leaves_every_rating_in_the_file(tmp_path):
    study = write_study(tmp_path, seconds=0.1)
    with Server(study) as server:
        Listener(server.url).start().finish()
        os.kill(server.process.pid, signal.SIGHUP)
        assert server.process.wait(PATIENCE) == 0
    assert not (tmp_path / "ratings.sqlite3-wal").exists()
    assert ratings_in_a_copy(study) == 6


def test_an_idle_server_brings_the_file_up_to_date(start_app, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "IDLE_SECONDS", 0.01)
    app = start_app(seconds=0.1)
    for listeners in (1, 2):
        Listener(app).start().finish()
        wait_until(lambda count=6 * listeners: ratings_in_a_copy(tmp_path / "study.yaml") == count)


def test_closing_folds_the_log_in_although_a_request_is_still_open(
    start_app, tmp_path, monkeypatch
):
    monkeypatch.setattr(checkpoints, "IDLE_SECONDS", 3600)
    app = start_app(seconds=0.1)
    Listener(app).start().finish()
    assert ratings_in_a_copy(tmp_path / "study.yaml") == 0
    with app.database.read():
        app.database.close()
        assert ratings_in_a_copy(tmp_path / "study.yaml") == 6


def test_postgresql_without_an_encoding_holds_any_text(start_app, postgresql):
    app = start_app(postgresql.new_database("SQL_ASCII"), title=COMMENT, seconds=0.1)
    comment_on_a_trial(app)
    assert set(app.project.ratings()["trial_comment"]) == {COMMENT}


def test_the_clients_own_encoding_does_not_count(start_app, postgresql, monkeypatch):
    monkeypatch.setenv("PGCLIENTENCODING", "LATIN1")
    comment_on_a_trial(start_app(postgresql.new_database(), seconds=0.1))


def test_postgresql_in_a_narrow_encoding_is_refused_at_the_start(start_app, postgresql):
    with pytest.raises(MushraError, match=r"encoding LATIN1.*--encoding=UTF8"):
        start_app(postgresql.new_database("LATIN1"), seconds=0.1)


def test_listeners_finish_behind_pgbouncer(start_app, postgresql):
    if find_pgbouncer() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PgBouncer is not installed")
    with postgresql.behind_pgbouncer(postgresql.new_database()) as url:
        app = start_app(url, seconds=0.1, repeats=5)
        listeners = [Listener(app).start() for _ in range(4)]
        with ThreadPoolExecutor(4) as threads:
            assert [len(steps) for steps in threads.map(Listener.finish, listeners)] == [10] * 4
        assert len(app.project.ratings()) == 4 * 10 * 3
