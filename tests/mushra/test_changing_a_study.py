"""What may change once there are ratings, and what may not."""

import shutil
import sys

import numpy as np
import pytest
import soundfile as sf
from sqlalchemy import select

from mushra.errors import MushraError
from mushra.project import Project
from mushra.project.allowed_changes import MeaningChangedError
from mushra.running.study_info import study_ratings
from mushra.storage import schema
from tests.files import contents
from tests.scripted import Listener
from tests.servers import Server, under_gunicorn
from tests.studies import RATE, edit_study, frequency_of, tone, write_study


@pytest.fixture
def rated(start_app):
    """A listener who has rated one trial of two."""
    listener = Listener(start_app()).start()
    listener.advance()
    return listener


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"test": "preference"}, "`test` was mushra"),
        ({"anchors": ["lowpass-3500"]}, "gains 'lowpass-3500'"),
        ({"tasks": ["timbre"]}, "task 'overall' is gone"),
        ({"player": {"open_reference": False}}, "open_reference"),
        ({"rating": {"labels": ["Bad", "Good"]}}, "scale"),
        ({"rating": {"labels": ["Excellent", "Good", "Fair", "Poor", "Bad"]}}, "scale"),
        ({"audio": {"rate": 48000}}, "audio of the item 'one'"),
        (lambda study: study["items"].pop("two"), "item 'two' is gone"),
        (lambda study: study["items"]["one"]["conditions"].pop("aac"), "loses 'aac'"),
        (lambda s: s["items"]["one"]["conditions"].update(aac="audio/1-1.wav"), "item 'one'"),
    ],
)
def test_a_change_of_meaning_is_refused_with_a_way_forward(rated, tmp_path, change, named):
    study, before = tmp_path / "study.yaml", contents(tmp_path / "stimuli")
    edit_study(study, change)
    with pytest.raises(MeaningChangedError, match=named) as refusal:
        Project.open(study).generate()
    assert "--workdir" in str(refusal.value)
    assert contents(tmp_path / "stimuli") == before

    ratings, info = study_ratings(Project.open(study))
    assert (len(ratings), info.test, list(info.tasks)) == (3, "mushra", ["overall"])
    assert Project.open(study, workdir=tmp_path / "second-run").generate().built


def test_rated_audio_is_not_overwritten_when_its_source_is(start_app, database, tmp_path):
    app = start_app(database)
    Listener(app).start().finish()
    before = contents(tmp_path / "stimuli")
    sf.write(tmp_path / "audio/0-1.wav", tone(999), RATE)
    # Forgetting --database must not get around the guard either.
    for named in {database, None}:
        with pytest.raises(MeaningChangedError):
            Project.open(app.project.path, database=named).generate()
    assert contents(tmp_path / "stimuli") == before


def test_a_forgotten_or_mistyped_database_is_refused(start_app, tmp_path):
    start_app()  # a first look leaves an empty default database
    Listener(start_app(tmp_path / "elsewhere.sqlite3")).start().finish()
    with pytest.raises(MushraError, match=r"elsewhere\.sqlite3.*--database"):
        Project.open(tmp_path / "study.yaml").ratings()
    for wrong in (None, tmp_path / "eslewhere.sqlite3"):
        with pytest.raises(MushraError, match=r"kept in .*elsewhere\.sqlite3"):
            start_app(wrong)

    moved = shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name}-moved"))
    Project.open(moved / "study.yaml", database=moved / "elsewhere.sqlite3").require_own_database()


def test_a_neighbours_ratings_are_not_a_studys_own_but_it_may_be_renamed(rated, tmp_path):
    other = shutil.copy(tmp_path / "study.yaml", tmp_path / "other.yaml")
    for use in (Project.generate, Project.ratings):
        with pytest.raises(MushraError, match=r"those of .*study\.yaml.*--workdir"):
            use(Project.open(other))
    (tmp_path / "study.yaml").unlink()
    assert len(Project.open(other).ratings()) == 3


@pytest.mark.parametrize("difference", [{"title": "Vocoders"}, {"item_names": ["three"]}])
def test_nor_are_those_of_a_namesake_that_shares_the_work_folder(tmp_path, difference):
    first, pilot = write_study(tmp_path / "first"), tmp_path / "pilot"
    with Server(first, "--workdir", pilot) as server:
        second = Project.open(write_study(tmp_path / "second", **difference), workdir=pilot)
        with pytest.raises(MushraError, match="Another study is being served"):
            second.generate()
        Listener(server.url).start().advance()
    for use in (Project.generate, Project.ratings):
        with pytest.raises(MushraError, match=r"those of .*first.study\.yaml.*--workdir"):
            use(second)
    copy = shutil.copytree(first.parent, tmp_path / "deployed") / first.name
    assert len(Project.open(copy, workdir=pilot).ratings()) == 3


def test_audio_is_not_replaced_under_a_running_server(tmp_path):
    study = write_study(tmp_path)
    with Server(study):
        before = contents(tmp_path / "stimuli")
        assert not Project.open(study).generate().built
        with pytest.raises(MushraError, match="Another study is being served"):
            Project.open(shutil.copy(study, tmp_path / "other.yaml")).generate()
        sf.write(tmp_path / "audio/0-1.wav", tone(999), RATE)
        with pytest.raises(MushraError, match="Stop the server first"):
            Project.open(study).generate()
        assert contents(tmp_path / "stimuli") == before
    assert Project.open(study).generate().built == ["one"]
    assert not list(tmp_path.glob(".serving*"))


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run on Windows")
def test_nor_under_a_wsgi_server_whose_workers_come_and_go(tmp_path):
    study = write_study(tmp_path)
    Project.open(study).generate()  # here, where its libraries are loaded
    # One request, and the worker leaves for another.
    with under_gunicorn(study, "--preload", "--max-requests=1") as url:
        Listener(url).start().next()
        sf.write(tmp_path / "audio/0-1.wav", tone(999), RATE)
        with pytest.raises(MushraError, match="Stop the server first"):
            Project.open(study).generate()
    assert not list(tmp_path.glob(".serving*"))


def test_an_item_that_nobody_was_given_can_be_taken_out_again(rated, start_app, tmp_path):
    edit_study(tmp_path / "study.yaml", lambda s: s["items"].update(new=s["items"]["one"]))
    start_app()
    edit_study(tmp_path / "study.yaml", lambda s: s["items"].pop("new"))
    assert len(Listener(start_app(), rated.token).finish()) == 1


def test_pages_stay_with_their_items_when_reordered_and_can_be_corrected(start_app, tmp_path):
    first, second = [{"title": "First"}, "one"], [{"title": "Secnod"}, "two"]
    tokens = [Listener(start_app(order=first + second)).start().token for _ in range(2)]
    orders = (second + first, [*first, {"title": "Second"}, "two"])
    for token, order, title in zip(tokens, orders, ("Secnod", "Second"), strict=True):
        edit_study(tmp_path / "study.yaml", {"order": order})
        steps = Listener(start_app(), token).finish()
        assert [step["title"] for step in steps] == ["First", None, title, None]


def test_corrected_wording_reaches_listeners_and_each_rating_names_its_revision(
    rated, start_app, tmp_path
):
    labels = ["Very bad", "Poor", "Fair", "Good", "Excellent"]
    wording = {"tasks": {"overall": "Listen closely."}, "rating": {"labels": labels}}
    edit_study(tmp_path / "study.yaml", wording | {"title": "Better title"})
    app = start_app()
    [step] = Listener(app, rated.token).finish()
    assert (step["task"]["html"], step["rating"]["labels"]) == ("<p>Listen closely.</p>\n", labels)

    with app.database.read() as connection:
        texts = {row.id: row.text for row in connection.execute(select(schema.revisions))}
    corrected = ["Better title" in texts[revision] for revision in app.project.ratings().revision]
    assert corrected == [False] * 3 + [True] * 3


def test_an_added_item_goes_to_new_listeners_only(rated, start_app, tmp_path):
    edit_study(tmp_path / "study.yaml", lambda s: s["items"].update(new=s["items"]["one"]))
    app = start_app()
    assert len(Listener(app, rated.token).finish()) == 1
    assert len(Listener(app).start().finish()) == 3


def test_before_the_first_rating_anything_may_change(start_app, database, tmp_path):
    listener = Listener(start_app(database, training=True, consent="May we?")).start()
    listener.advance(2)
    edit_study(tmp_path / "study.yaml", {"anchors": ["lowpass-3500"]})
    sf.write(tmp_path / "audio/0-0.wav", tone(990), RATE)
    app = start_app(database)
    again = Listener(app, listener.token)
    trials = [step for step in again.finish() if not step["training"]]
    assert [len(step["stimuli"]) for step in trials] == [4, 4]
    assert 990 in [frequency_of(*again.hear(step["reference"])) for step in trials]
    assert app.project.ratings().finished.all()
    assert list(app.project.table("answers").question) == ["consent"]


def test_audio_that_changes_under_a_running_server_is_never_played(rated, tmp_path):
    step = rated.next()
    rated.hear(step["reference"])
    for file in (tmp_path / "stimuli").rglob("*.wav"):
        file.write_bytes(file.read_bytes()[:-1000] + bytes(1000))
    reply = rated.request("GET", step["reference"])
    assert reply.status == 503
    assert b"reference" not in reply.data


def test_lost_stimuli_are_made_again_and_results_need_no_audio(rated, start_app, tmp_path):
    shutil.rmtree(tmp_path / "stimuli")
    listener = Listener(start_app(), rated.token)
    assert len(listener.scores_by_ear(listener.next())) == 3
    shutil.rmtree(tmp_path / "stimuli")
    shutil.rmtree(tmp_path / "audio")
    assert len(study_ratings(Project.open(tmp_path / "study.yaml"))[0]) == 3


def test_a_method_that_arrives_later_does_not_stop_a_rated_study_of_all(
    start_app, tmp_path, monkeypatch
):
    pair = {"primary": "audio/0-0.wav", "ambient": "noise.wav"}
    pae = {"pairs": {"p": pair}, "k": 2, "gamma": 0.5, "methods": "all", "tasks": "primary"}
    study = write_study(tmp_path, items={}, pae=pae | {"rate": RATE})
    sf.write(tmp_path / "noise.wav", np.random.default_rng(1).normal(0, 0.1, RATE), RATE)
    monkeypatch.setattr("stimuli_gen.METHODS", dict.fromkeys(["pca", "apes"]), raising=False)
    Listener(start_app()).start().finish()

    monkeypatch.undo()
    assert [len(step["stimuli"]) for step in Listener(start_app()).start().finish()] == [4]
    assert len(Project.open(study, workdir=tmp_path / "new").design.methods) > 10
