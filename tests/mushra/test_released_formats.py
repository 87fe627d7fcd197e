"""What users stored with a release opens, whole, today.

Each folder in `released/` is a study as that format left it, in the middle of a run.
Never make one again: add a folder for a new format.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from mushra.errors import MushraError
from mushra.project import Project
from mushra.storage import Database, schema
from tests.scripted import Listener

RELEASED = sorted(Path(__file__).with_name("released").iterdir())
SCORES = {
    "one": {"reference": 20, "lowpass-3500": 20, "opus": 30, "aac": 40},
    "two": {"reference": 21, "lowpass-3500": 21, "opus": 31, "aac": 41},
}


def take_steps(listener, count):
    for _ in range(count):
        step = listener.next()
        match step["kind"]:
            case "done":
                return
            case "mushra":
                events = [{"time": 1, "type": "play", "stimulus": "reference"}]
                body = {"scores": listener.scores_by_ear(step), "comment": "ü", "events": events}
            case "headphones":
                body = {"answers": listener.bursts_by_ear(step)}
            case "questions":
                name = step["questions"][0]["name"]
                body = {"answers": {name: {"age": 30, "ears": "good"}[name]}}
            case _:
                body = listener.answer(step)
        assert listener.save(step, body).status == 200


@pytest.fixture(params=RELEASED, ids=lambda folder: folder.name)
def released(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    return Project.open(tmp_path / "study.yaml")


def test_everything_that_was_stored_is_read(released):
    ratings = released.ratings()
    assert ratings.groupby("participant").size().to_dict() == {
        "finished": 8,
        "excluded": 8,
        "halfway": 4,
    }
    assert all(row.score == SCORES[row.item][row.condition] for row in ratings.itertuples())
    assert set(ratings.trial_comment) == {"ü"}
    assert set(ratings.dropna(subset="excluded").listener) == {"L002"}
    sizes = [len(released.table(name)) for name in ("answers", "playback", "training", "listeners")]
    assert sizes == [11, 8, 12, 4]


def test_the_run_goes_on(released, start_app, tmp_path):
    keys = json.loads((tmp_path / "listeners.json").read_text())
    app = start_app()
    invited = Listener(app).start(participant="late", invitation=keys["unused_invitation"])
    for listener in (Listener(app, keys["halfway"]), Listener(app, keys["new"]), invited):
        take_steps(listener, 99)
        assert listener.next()["code"] == "DONE"
    ratings = released.ratings()
    assert len(ratings) == 40
    assert all(row.score == SCORES[row.item][row.condition] for row in ratings.itertuples())


def test_the_migrations_arrive_at_todays_schema(database, tmp_path):
    with Database(database or tmp_path / "new.sqlite3") as opened, opened.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE alembic_version SET version_num = '999'", "newer mushra-lab"),
        ("DROP TABLE alembic_version", "another program's tables"),
    ],
)
def test_a_database_that_is_not_understood_is_left_alone(released, tmp_path, statement, message):
    file = tmp_path / "ratings.sqlite3"
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(statement)
    before = file.read_bytes()
    with pytest.raises(MushraError, match=message):
        released.ratings()
    assert file.read_bytes() == before
