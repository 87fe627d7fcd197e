"""What users stored with a release opens, whole, today, and its listeners can go on."""

import json
import sqlite3
import zlib
from contextlib import closing

import pandas as pd
import pytest
import soundfile as sf
from alembic.autogenerate import compare_metadata
from alembic.command import upgrade
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from mushra.errors import MushraError
from mushra.project import Project
from mushra.storage import Database, schema
from mushra.storage.migrations import alembic_config
from stimuli_gen import methods
from stimuli_gen.manifest import read_manifest
from tests.files import contents
from tests.mushra.commands import mushra
from tests.mushra.kinds.test_mixed_study import answer_by_ear
from tests.mushra.released import HERE, STUDIES, copy_study
from tests.scripted import Listener

TABLES = ("ratings", "answers", "playback", "training", "listeners", "checks")
SCORES = {
    "one": {"reference": 20, "lowpass-3500": 20, "opus": 30, "aac": 40},
    "two": {"reference": 21, "lowpass-3500": 21, "opus": 31, "aac": 41},
}


def fingerprint(samples):
    """A score from 0 to 100 that shows which audio it was given to."""
    return zlib.crc32(samples.tobytes()) % 101


def fingerprints(listener, step):
    return {each["id"]: fingerprint(listener.hear(each["url"])[0]) for each in step["stimuli"]}


def finish(listener, scores_of=Listener.scores_by_ear):
    while (step := listener.next())["kind"] != "done":
        match step["kind"]:
            case "mushra":
                events = [{"time": 1, "type": "play", "stimulus": "reference"}]
                body = {"scores": scores_of(listener, step), "comment": "ü", "events": events}
            case "preference":
                scores = scores_of(listener, step)
                body = {"choice": max(scores, key=scores.get)}
            case "headphones":
                body = {"answers": listener.bursts_by_ear(step)}
            case "questions":
                name = step["questions"][0]["name"]
                body = {"answers": {name: {"age": 30, "ears": "good"}[name]}}
            case _:
                body = listener.answer(step)
        assert listener.save(step, body).status == 200
    assert step["code"] == "DONE"


def cells(file):
    return pd.read_csv(file, dtype=str, keep_default_na=False)


def exported(study, database, *options):
    out = study.with_name("exported.csv")
    where = ["--database", database] if database else []
    done = mushra("export", study, "--out", out, *where, *options)
    assert done.exit_code == 0, done.output
    return cells(out)


@pytest.fixture
def released(database, tmp_path):
    return Project.open(copy_study("format_1", tmp_path, database), database=database)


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


def test_the_run_goes_on(released, database, start_app, tmp_path):
    keys = json.loads((tmp_path / "listeners.json").read_text())
    app = start_app(database)
    invited = Listener(app).start(participant="late", invitation=keys["unused_invitation"])
    for listener in (Listener(app, keys["halfway"]), Listener(app, keys["new"]), invited):
        finish(listener)
    ratings = released.ratings()
    assert len(ratings) == 40
    assert all(row.score == SCORES[row.item][row.condition] for row in ratings.itertuples())


@pytest.mark.parametrize("name", STUDIES)
def test_every_exported_cell_is_as_the_release_wrote_it(name, database, tmp_path):
    study = copy_study(name, tmp_path, database)
    options = {f"{table}.csv": ("--table", table) for table in TABLES}
    options["mushra.csv"] = ("--format", "webmushra")
    for file in (HERE / name / "expected").glob("*.csv"):
        expected, found = cells(file), exported(study, database, *options[file.name])
        pd.testing.assert_frame_equal(found[expected.columns], expected, obj=file.name)


@pytest.mark.parametrize(
    ("name", "ratings_given"),
    [
        # Trials left to those under way and to a newcomer, times the stimuli of a trial.
        ("format_1_pae", (6 + 3 + 2 + 12) * 4),
        ("format_1_preference", (1 + 3 + 3) * 3),
        ("format_2_scenes", (3 + 4 + 4) * 4),
        ("format_2_aligned", (1 + 2 + 2) * 4),
    ],
)
def test_a_half_rated_study_is_finished(name, ratings_given, database, start_app, tmp_path):
    study = copy_study(name, tmp_path, database)
    app = start_app(database)
    tokens = json.loads((tmp_path / "listeners.json").read_text()).values()
    for listener in [*(Listener(app, token) for token in tokens), Listener(app).start()]:
        finish(listener, fingerprints)

    assert set(app.project.table("listeners").outcome) == {"finished"}
    added = {}
    for table in ("ratings", "answers", "playback", "training"):
        before = cells(tmp_path / f"expected/{table}.csv").drop(columns="finished", errors="ignore")
        both = exported(study, database, "--table", table).merge(before, "outer", indicator=True)
        assert (both["_merge"] == "both").sum() == len(before), table
        added[table] = both[both["_merge"] == "left_only"]
    assert len(added["ratings"]) == ratings_given

    files = {
        (each.task, each.item, each.condition, each.sha256): tmp_path / "stimuli" / each.file
        for each in read_manifest(tmp_path / "stimuli/manifest.json").stimuli
    }
    stimuli = ["task", "item", "condition", "sha256"]
    assert set(cells(tmp_path / "expected/ratings.csv")[stimuli].itertuples(False)) <= set(files)
    for _, trial in added["ratings"].groupby(["listener", "trial"]):
        heard = [fingerprint(sf.read(files[key])[0]) for key in trial[stimuli].itertuples(False)]
        scores = list(trial.score.astype(float))
        if set(trial.test) == {"preference"}:
            assert sorted(scores) == [0, 0, 1]
            assert heard[scores.index(1)] == max(heard)
        else:
            assert scores == heard


def test_a_half_rated_study_of_several_kinds_is_finished(database, start_app, tmp_path):
    copy_study("format_2", tmp_path, database)
    app = start_app(database)
    for token in json.loads((tmp_path / "listeners.json").read_text()).values():
        listener = Listener(app, token)
        while (step := listener.next())["kind"] != "done":
            answer = answer_by_ear(listener, step) if "stimuli" in step else listener.answer(step)
            assert listener.save(step, {"answers": {"sure": "no"}} | answer).status == 200
        assert step["code"] == "DONE"
    ratings = app.project.ratings()
    assert set(ratings[ratings["failed"].notna()]["listener"]) == {"L003"}
    given = ratings[ratings["failed"].isna()].groupby(["task", "listener"]).size().unstack()
    assert given.shape == (9, 4)
    assert set(given.nunique(axis=1, dropna=False)) == {1}


def layout(connection):
    found = inspect(connection)
    parts = ("pk_constraint", "foreign_keys", "unique_constraints", "check_constraints", "indexes")
    tables = {}
    for table in found.get_table_names():
        tables[table] = [[repr(column) for column in found.get_columns(table)]]
        for part in parts:
            described = getattr(found, f"get_{part}")(table)
            tables[table].append(sorted(described, key=repr) if part != parts[0] else described)
    return tables


def test_the_migrations_arrive_at_what_a_new_database_has(database, tmp_path):
    with Database(database or tmp_path / "new.sqlite3") as opened, opened.write() as connection:
        new = layout(connection)
        schema.metadata.drop_all(connection)
        connection.exec_driver_sql("DROP TABLE alembic_version")
        config = alembic_config()
        config.attributes["connection"] = connection
        upgrade(config, "head")
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
        assert layout(connection) == new


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE alembic_version SET version_num = '999'", "newer mushra-lab"),
        ("DROP TABLE alembic_version", "another program's tables"),
    ],
)
def test_a_database_that_is_not_understood_is_left_alone(tmp_path, statement, message):
    released = Project.open(copy_study("format_1", tmp_path))
    file = tmp_path / "ratings.sqlite3"
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(statement)
    before = file.read_bytes()
    with pytest.raises(MushraError, match=message):
        released.ratings()
    assert file.read_bytes() == before


def test_a_half_rated_study_keeps_one_version_of_a_method(tmp_path, monkeypatch):
    study = copy_study("format_1_pae", tmp_path, None)
    before = contents(tmp_path / "stimuli")
    monkeypatch.setattr(methods, "VERSION", "next")
    monkeypatch.setitem(methods._BUILT_IN, "pca", methods.METHODS["ls"])
    assert Project.open(study).generate().built == []

    study.write_text(study.read_text("utf-8").replace("0.7, 0.5]", "0.7, 0.5, 0.9]"), "utf-8")
    for command in ("check", "generate"):
        result = mushra(command, study)
        assert result.exit_code == 1
        assert "differently from the one that made the rated stimuli" in result.output
    after = contents(tmp_path / "stimuli")
    assert all(after[name] == before[name] for name in after | before if name != "manifest.json")
