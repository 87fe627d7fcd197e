"""The listener's routes: what is stored, and what is refused."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event

from mushra.storage import progress
from tests.experimenter import Experimenter
from tests.scripted import Listener
from tests.studies import frequency


def test_each_score_is_stored_under_the_condition_that_was_heard(start_app, database):
    items, conditions = ["one", "two", "three"], ["reference", "opus", "aac", "mp3"]
    app = start_app(database, item_names=items, conditions=conditions[1:])
    for _ in range(3):
        listener = Listener(app).start()
        while (step := listener.next())["kind"] != "done":
            assert listener.save(step, {"scores": listener.scores_by_ear(step)}).status == 200

    ratings = app.project.ratings()
    assert list(ratings.columns[:5]) == ["listener", "task", "item", "condition", "score"]
    assert sorted(map(tuple, ratings.iloc[:, :5].to_numpy())) == sorted(
        (name, "overall", item, condition, frequency(i, c) // 10)
        for name in ("L001", "L002", "L003")
        for i, item in enumerate(items)
        for c, condition in enumerate(conditions)
    )


def test_the_record_of_a_trial_is_kept(start_app, database):
    app = start_app(database, item_names=["one"])
    listener = Listener(app).start()
    step = listener.next()
    scores = listener.scores_by_ear(step)
    opus = next(key for key, score in scores.items() if score == frequency(0, 1) // 10)
    body = {
        "scores": scores | {opus: 33.5},
        "comments": {opus: "=dull\x00"},
        "comment": "<b>hard</b>",
        "seconds": 12.5,
        "heard": {opus: 2.25, "reference": 4},
        "browser_rate": 96000,
        "events": [
            {"time": 0.5, "type": "play", "stimulus": "reference", "position": 0},
            {"time": 1.5, "type": "play", "stimulus": opus, "position": 1.0},
        ],
    }
    assert listener.save(step, body).status == 200

    row = app.project.ratings().set_index("condition").loc["opus"]
    assert (row.score, row.comment, row.trial_comment) == (33.5, "=dull", "<b>hard</b>")
    assert (row.seconds, row.heard_seconds, row.reference_seconds) == (12.5, 2.25, 4)
    assert (row.browser_rate, row.trial, row.position) == (96000, 1, list(scores).index(opus) + 1)
    playback = app.project.table("playback")
    assert list(playback.condition) == ["open reference", "opus"]
    assert list(playback.time) == [0.5, 1.5]


def test_a_repeat_is_harmless_and_a_different_answer_changes_nothing(start_app, database):
    app = start_app(database)
    listener = Listener(app).start()
    step = listener.next()
    body = listener.answer(step)
    assert [listener.save(step, body | {"seconds": n}).status for n in (1, 2)] == [200, 200]
    stored = app.project.ratings()

    other = listener.save(step, {"scores": dict.fromkeys(body["scores"], 5)})
    assert (other.status, other.json["error"]) == (409, "already_saved")
    assert len(stored) == 3
    assert app.project.ratings().equals(stored)
    assert listener.next()["progress"] == {"done": 1, "total": 2}


def test_racing_saves_store_exactly_the_acknowledged_one(start_app, database):
    app = start_app(database, item_names=list("abcde"))
    listener = Listener(app).start()
    winners = []
    while (step := listener.next())["kind"] != "done":
        ids = [stimulus["id"] for stimulus in step["stimuli"]]
        with ThreadPoolExecutor(8) as pool:
            bodies = [{"scores": dict.fromkeys(ids, score)} for score in range(8)]
            statuses = [reply.status for reply in pool.map(listener.save, [step] * 8, bodies)]
        assert sorted(statuses) == [200] + [409] * 7
        winners += [statuses.index(200)] * 3
    assert list(app.project.ratings().score) == winners


@pytest.mark.parametrize("score", [-1, 100.5, "50", True, None, [50], float("nan"), 10**400])
def test_a_bad_score_is_refused(start_app, score):
    app = start_app()
    listener = Listener(app).start()
    step = listener.next()
    body = listener.answer(step)
    body["scores"][step["stimuli"][1]["id"]] = score
    assert listener.save(step, body).status == 400
    assert app.project.ratings().empty
    assert listener.next()["id"] == step["id"]


def test_a_malformed_or_oversized_body_is_refused(start_app):
    app = start_app()
    listener = Listener(app).start()
    step = listener.next()
    good = listener.answer(step)
    first, *_ = good["scores"]
    for body, status in [
        (b"{", 400),
        (b"[" * 100_000, 400),
        (b"\xff\xfe\xfd", 400),
        ([], 400),
        ({}, 400),
        ({"scores": {first: 100}}, 400),
        ({"scores": good["scores"] | {"other": 1}}, 400),
        (good | {"comment": "x" * 2001}, 400),
        (good | {"events": [{}] * 5001}, 400),
        (good | {"comment": "x" * 1_000_000}, 413),
    ]:
        reply = listener.save(step, body)
        assert (reply.status, bool(reply.json["message"])) == (status, True)
    assert app.project.ratings().empty


def test_half_an_emoji_in_a_comment_does_not_cost_the_trial(start_app, database):
    app = start_app(database)
    listener = Listener(app).start()
    step = listener.next()
    assert listener.save(step, listener.answer(step) | {"comment": "cut \ud83d"}).status == 200
    assert set(app.project.ratings().trial_comment) == {"cut"}


def test_a_study_can_let_stimuli_go_unrated(start_app):
    app = start_app(rating={"require_rated": False})
    listener = Listener(app).start()
    step = listener.next()
    assert listener.save(step, {"scores": {step["stimuli"][0]["id"]: 0}}).status == 200
    assert sorted(app.project.ratings().score.fillna(-1)) == [-1, -1, 0]


def test_a_token_reaches_only_its_own_steps_and_audio(start_app, database):
    app = start_app(database)
    owner, other = Listener(app).start(), Listener(app).start()
    step = owner.next()
    for visitor, status in [(other, 404), (Listener(app), 401), (Listener(app, "guess"), 401)]:
        assert visitor.save(step, owner.answer(step)).status == status
        assert visitor.request("GET", step["reference"]).status == status
    assert Listener(app).request("GET", "/api/next").status == 401
    assert owner.request("PUT", "/api/steps/%00", {}).status == 404
    assert app.project.ratings().empty


def test_an_erased_listener_gets_no_more_audio_from_any_worker(start_app, monkeypatch):
    app, other_worker = start_app(), start_app()
    listener = Listener(app).start()
    elsewhere, url = Listener(other_worker, listener.token), listener.next()["reference"]
    assert [each.request("GET", url).status for each in (listener, elsewhere)] == [200, 200]
    Experimenter(app).change("/listeners/1/erase", name="L001")
    assert listener.request("GET", url).status == 401
    monkeypatch.setattr(progress, "monotonic", lambda: time.monotonic() + 10)
    assert elsewhere.request("GET", url).status == 401


def test_a_later_step_cannot_be_answered_first(start_app):
    listener = Listener(start_app()).start()
    *_, later, _ = listener.next()["preload"][0].split("/")
    assert listener.save({"id": later}, {"scores": {}}).json["error"] == "not_open"


def test_a_trial_that_fails_halfway_leaves_nothing(start_app, database):
    app = start_app(database)
    listener = Listener(app).start()
    step = listener.next()

    def break_ratings(_connection, _cursor, statement, parameters, *_):
        return statement.replace("INTO ratings", "INTO nowhere"), parameters

    event.listen(app.database.engine, "before_cursor_execute", break_ratings, retval=True)
    assert listener.save(step, listener.answer(step)).status == 503
    assert listener.next()["id"] == step["id"]
    event.remove(app.database.engine, "before_cursor_execute", break_ratings)
    assert listener.save(step, listener.answer(step)).status == 200
    assert len(app.project.ratings()) == 3


def test_a_restarted_server_resumes_where_the_listener_was(start_app, database):
    listener = Listener(start_app(database)).start()
    listener.advance()
    assert Listener(start_app(database), listener.token).next() == listener.next()


def test_training_is_stored_apart(start_app, database):
    app = start_app(database, training=True)
    steps = Listener(app).start().finish()
    assert [step["training"] for step in steps] == [True, False, False]
    assert (len(app.project.ratings()), len(app.project.table("training"))) == (6, 3)


def test_a_preference_is_one_among_zeros(start_app, database):
    app = start_app(database, test="preference", conditions=["opus", "aac", "mp3"])
    listener = Listener(app).start()
    while (step := listener.next())["kind"] != "done":
        heard = listener.scores_by_ear(step)
        assert listener.save(step, {"choice": "other"}).status == 400
        assert listener.save(step, {"choice": max(heard, key=heard.get)}).status == 200
    ratings = app.project.ratings()
    assert ratings.groupby("condition").score.sum().to_dict() == {"opus": 0, "aac": 0, "mp3": 2}
    assert set(ratings.test) == {"preference"}
