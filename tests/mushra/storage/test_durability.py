"""Real servers under faults: every acknowledged trial survives, whole and once."""

import http.client
import shutil
import sqlite3
import sys
import threading
import time
from contextlib import closing, contextmanager
from random import Random

import psycopg
import pytest

from mushra.project import Project
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.servers import NEW_INTERPRETER, Server
from tests.studies import write_study

TRIALS = 30
PATIENCE = 300


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    names = [f"item{n}" for n in range(TRIALS)]
    Project.open(write_study(folder, item_names=names, seconds=0.1)).generate()
    return folder


@pytest.fixture
def study(generated, tmp_path):
    return shutil.copytree(generated, tmp_path, dirs_exist_ok=True) / "study.yaml"


def serve(study, database, *options):
    return Server(study, *(["--database", database, "--workers", 2] if database else []), *options)


class Crowd:
    """Listeners who save flat out and retry like the page does. Each trial's comment names it."""

    def __init__(self, server, size=8):
        self.acknowledged = {}
        self.statuses = set()
        self.gate = threading.Semaphore(0)
        self._deadline = time.monotonic() + 3 * PATIENCE
        self._threads = [
            threading.Thread(target=self._rate, args=[Listener(server.url).start()], daemon=True)
            for _ in range(size)
        ]
        self.total = size * TRIALS
        for thread in self._threads:
            thread.start()

    def _retry(self, listener, *request):
        while time.monotonic() < self._deadline:
            try:
                reply = listener.request(*request)
            except (OSError, http.client.HTTPException):
                self.statuses.add("unreachable")
            else:
                self.statuses.add(reply.status)
                if reply.status == 200:
                    return reply.json
            time.sleep(0.1)
        raise TimeoutError(request)

    def _rate(self, listener):
        while (step := self._retry(listener, "GET", "/api/next"))["kind"] != "done":
            self.gate.acquire()
            random = Random(step["id"])
            scores = {stimulus["id"]: random.randint(0, 100) for stimulus in step["stimuli"]}
            body = {"scores": scores, "comment": step["id"]}
            self._retry(listener, "PUT", f"/api/steps/{step['id']}", body)
            self.acknowledged[step["id"]] = list(scores.values())

    def run(self, saves, ahead=0):
        """Returns after `saves` more saves, with up to `ahead` further ones under way."""
        target = min(self.total, len(self.acknowledged) + saves)
        self.gate.release(saves + ahead)
        wait_until(lambda: len(self.acknowledged) >= target)

    def finish(self):
        self.run(self.total)
        for thread in self._threads:
            thread.join(PATIENCE)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def stored_trials(study, database=None, **options):
    ratings = Project.open(study, database=database, **options).ratings().sort_values("position")
    return {name: list(trial.score) for name, trial in ratings.groupby("trial_comment")}


def assert_whole(stored, acknowledged):
    assert acknowledged.items() <= stored.items()
    assert {len(scores) for scores in stored.values()} == {3}


def test_killing_the_server_under_concurrent_saves(study, database):
    with serve(study, database) as server:
        crowd = Crowd(server)
        for _ in range(3):
            crowd.run(30, ahead=20)
            server.kill()
            crowd.gate.release()  # in case all those saves were through before the kill
            wait_until(lambda: "unreachable" in crowd.statuses)
            acknowledged = dict(crowd.acknowledged)
            assert_whole(stored_trials(study, database), acknowledged)
            server.start()
        crowd.finish()
    assert crowd.statuses == {200, "unreachable"}
    assert stored_trials(study, database) == crowd.acknowledged
    assert len(crowd.acknowledged) == crowd.total


def test_a_crash_of_postgresql_under_concurrent_saves(study, postgresql):
    database = postgresql.new_database()
    with serve(study, database) as server:
        crowd = Crowd(server)
        crowd.run(40, ahead=100)
        postgresql.crash()
        try:
            crowd.gate.release(8)
            wait_until(lambda: 503 in crowd.statuses)
        finally:
            postgresql.start()
        crowd.finish()
    assert crowd.statuses == {200, 503}
    assert stored_trials(study, database) == crowd.acknowledged


@contextmanager
def locked(study, database):
    if database:
        with psycopg.connect(database) as other:
            other.execute("LOCK TABLE ratings IN EXCLUSIVE MODE")
            yield
    else:
        with closing(sqlite3.connect(study.with_name("ratings.sqlite3"), timeout=60)) as other:
            other.execute("BEGIN EXCLUSIVE")
            yield


def test_a_locked_database_gives_an_error_to_retry_on(study, database):
    with serve(study, database) as server:
        crowd = Crowd(server, size=4)
        crowd.run(10)
        with locked(study, database):
            crowd.gate.release(4)
            wait_until(lambda: 503 in crowd.statuses)
            assert len(crowd.acknowledged) == 10
        crowd.finish()
    assert crowd.statuses == {200, 503}
    assert stored_trials(study, database) == crowd.acknowledged


def test_a_full_disk(study, small_disk):
    database = small_disk / "ratings.sqlite3"
    with Server(study, "--database", database) as server:
        crowd = Crowd(server)
        crowd.run(20, ahead=10)
        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(16 * 2**20))
        crowd.gate.release(crowd.total)
        wait_until(lambda: 503 in crowd.statuses)
        assert "disk is full" in server.output()
        server.kill()
        (small_disk / "filler").unlink()
        assert_whole(stored_trials(study, database), dict(crowd.acknowledged))
        server.start()
        crowd.finish()
    assert stored_trials(study, database) == crowd.acknowledged


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_saving_goes_on_by_itself_once_files_can_grow_again(study):
    import resource

    with Server(study) as server:
        crowd = Crowd(server)
        crowd.run(10)
        size = study.with_name("ratings.sqlite3-wal").stat().st_size
        unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size + 50_000, unlimited[1]))
        crowd.gate.release(100)
        wait_until(lambda: 503 in crowd.statuses)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, unlimited)
        crowd.finish()
    assert crowd.statuses == {200, 503}
    assert stored_trials(study) == crowd.acknowledged


def test_a_backup_under_concurrent_saves_is_one_moment(study, database, tmp_path):
    copy = tmp_path / "copies" / "copy.sqlite3"
    command = ["backup", study, "--out", copy, *(["--database", database] if database else [])]
    with serve(study, database) as server:
        crowd = Crowd(server)
        crowd.run(20, ahead=200)
        before = dict(crowd.acknowledged)
        assert mushra(*command).exit_code == 0
        crowd.finish()
    assert list(copy.parent.iterdir()) == [copy]
    copied = stored_trials(study, copy)
    assert_whole(copied, before)
    assert copied.items() <= crowd.acknowledged.items()
    assert Project.open(study, database=copy).table("listeners").trials_done.sum() == len(copied)
    assert "never overwrites" in mushra(*command).stderr


def test_a_stopped_server_leaves_all_ratings_in_the_one_file(study):
    with Server(study, program=NEW_INTERPRETER) as server:
        Listener(server.url).start().advance(3)
        assert server.stop() == 0
    assert [file.name for file in study.parent.glob("ratings.*")] == ["ratings.sqlite3"]
    assert len(Project.open(study).ratings()) == 9


def test_a_deleted_database_is_not_written_to_in_silence(start_app, tmp_path):
    listener = Listener(start_app()).start()
    step = listener.next()
    (tmp_path / "ratings.sqlite3").unlink()
    assert listener.save(step, listener.answer(step)).status == 503


def test_commits_wait_for_the_disk(start_app, database):
    setting, expected = ("SHOW synchronous_commit", "on") if database else ("PRAGMA synchronous", 2)
    with start_app(database).database.write() as connection:
        assert connection.exec_driver_sql(setting).scalar() == expected
