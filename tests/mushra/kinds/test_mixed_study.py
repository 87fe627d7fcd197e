"""One study with every kind of test, taken by a script that answers by what it hears.

Each condition is a tone of its own, and higher counts as worse. So an exported row is right only
if the answer was stored for the audio that was played.
"""

import io

import pandas as pd
import pytest
import soundfile as sf

from mushra.project import Project
from mushra.web import create_app
from tests.scripted import Listener
from tests.studies import RATE, edit_study, frequency, frequency_of, tone, write_study

RANKS = {"reference": 0, "opus": 1, "aac": 2}
WORDS = ["awful", "passable", "fine"]
TASKS = {
    "likeness": {"test": "mushra", "items": ["one"]},
    "favourite": {"test": "preference", "items": ["one"]},
    "width": {"test": "rating", "rating": {"min": -1, "max": 0, "step": 0.1}},
    "words": {"test": "rating", "rating": {"values": WORDS, "hidden_reference": False}},
    "natural": {"test": "ACR", "repeats": 2},
    "noise": {"test": "p835", "items": ["one"]},
    "damage": {"test": "dcr", "items": ["one"]},
    "small": {"test": "bs1116", "items": ["one"]},
    "audible": {"test": "abx", "items": ["one"], "repeats": 6},
    "better": {"test": "pairs", "rating": {"hidden_reference": True, "tie": True}},
    "gain": {"test": "cmos"},
}


def rank_by_ear(listener, stimulus):
    return (frequency_of(*listener.hear(stimulus["url"])) - 200) // 100


def answer_by_ear(listener, step):
    ranks = {each["id"]: rank_by_ear(listener, each) for each in step["stimuli"]}
    first, *_, last = [*ranks, *ranks]
    if step["kind"] == "abx":
        return {"choice": next(key for key in ranks if ranks[key] == ranks[last])}
    if step["kind"] == "cmos":
        return {"grade": ranks[first] - ranks[last]}
    if step["kind"] == "pairs" and set(ranks.values()) == {0, 1}:
        return {"choice": "tie"}
    if not step["scales"]:
        return {"choice": min(ranks, key=ranks.get)}
    scores = {}
    for key, rank in ranks.items():
        by_name = {
            scale["name"]: scale["max"] - scale["step"] * (rank + (scale["name"] == "BAK"))
            for scale in step["scales"]
        }
        scores[key] = by_name.get("", by_name)
    return {"scores": scores}


@pytest.fixture(scope="module")
def taken(tmp_path_factory):
    """The app once two listeners have finished, and the steps that they were given."""
    folder = tmp_path_factory.mktemp("mixed")
    question = {"name": "sure", "choices": ["yes", "no"], "when": "each-trial", "tasks": "audible"}
    path = write_study(folder, tasks=TASKS, audio={"lengths": "own"}, questions=[question])
    edit_study(path, lambda study: study["items"]["two"].pop("reference"))
    sf.write(folder / "audio/0-1.wav", tone(frequency(0, 1), 1.5), RATE, "PCM_16")
    app = create_app(Project.open(path), secret="a-long-enough-secret")
    app.project, steps = Project.open(path), []
    for _ in range(2):
        listener = Listener(app).start()
        while (step := listener.next())["kind"] != "done":
            urls = filter(None, [step["reference"], *(each["url"] for each in step["stimuli"])])
            steps.append(step | {"files": [listener.request("GET", url).data for url in urls]})
            answers = {"answers": {"sure": "yes"}} if step["questions"] else {}
            reply = listener.save(step, answer_by_ear(listener, step) | answers)
            assert reply.status == 200, reply.data
    yield app, steps
    app.extensions["experiment"].database.close()


@pytest.fixture(scope="module")
def exported(taken):
    return dict(list(taken[0].project.ratings().groupby("task")))


def test_each_task_has_its_own_kind_items_and_number_of_rows(exported):
    found = {
        task: (*rows["test"].unique(), rows["item"].nunique(), len(rows) // 2)
        for task, rows in exported.items()
    }
    assert found == {
        "likeness": ("mushra", 1, 3),
        "favourite": ("preference", 1, 2),
        "width": ("rating", 2, 3 + 2),
        "words": ("rating", 2, 2 + 2),
        "natural": ("mos", 2, 2 * (3 + 2)),
        "noise": ("p835", 1, 3 * 3),
        "damage": ("dmos", 1, 3),
        "small": ("bs1116", 1, 2),
        "audible": ("abx", 1, 2 * 6),
        "better": ("pairs", 2, 3 + 1),
        "gain": ("cmos", 2, 3 + 1),
    }


@pytest.mark.parametrize(
    ("task", "scores"),
    [
        ("likeness", [100, 99, 98]),
        ("width", [0, -0.1, -0.2]),
        ("natural", [5, 4, 3]),
        ("damage", [5, 4, 3]),
        ("small", [5, 4.9, 4.8]),
    ],
)
def test_a_score_is_exported_for_the_audio_that_got_it(exported, task, scores):
    rows = exported[task]
    assert list(rows["score"]) == [scores[RANKS[name]] for name in rows["condition"]]


def test_words_are_exported_with_their_rank(exported):
    rows = exported["words"][["condition", "score", "answer"]].drop_duplicates()
    assert sorted(rows.to_numpy().tolist()) == [["aac", 1, "awful"], ["opus", 2, "passable"]]


def test_each_scale_keeps_its_own_score_in_whatever_order_it_was_asked(taken, exported):
    rows = exported["noise"]
    assert list(rows["score"]) == list(5 - rows["condition"].map(RANKS) - (rows["scale"] == "BAK"))
    asked = {
        tuple(s["name"] for s in step["scales"]) for step in taken[1] if step["kind"] == "p835"
    }
    assert asked == {("SIG", "BAK", "OVRL"), ("BAK", "SIG", "OVRL")}


def test_comparisons_are_exported_a_row_a_trial(exported):
    assert set(exported["small"]["reference_score"]) == {5}
    assert sorted(exported["small"]["position"]) == [1, 1, 2, 2]
    assert set(exported["audible"]["correct"]) == {1}
    assert set(exported["audible"]["x"]) == {"reference", "opus", "aac"}
    for row in exported["better"].itertuples():
        best = (
            "tie" if {row.a, row.b} == {"reference", "opus"} else min(row.a, row.b, key=RANKS.get)
        )
        assert row.choice == best
    gain = exported["gain"]
    assert list(gain["score"]) == list(gain["b"].map(RANKS) - gain["a"].map(RANKS))
    assert set(gain["score"]) == {-2, -1, 0, 1, 2}


def test_a_question_on_a_trial_is_exported_with_that_trial(taken, exported):
    answers = taken[0].project.table("answers")
    both = pd.merge(answers, exported["audible"], on=["listener", "task", "item", "trial"])
    assert len(both) == len(answers) == 24
    assert set(answers["answer"]) == {"yes"}


def test_no_step_names_a_condition_and_no_two_files_look_alike(taken):
    for step in taken[1]:
        told = str({key: value for key, value in step.items() if key != "files"})
        assert "opus" not in told
        assert "'aac'" not in told
        assert len({len(file) for file in step["files"]}) == 1
    files = [file for step in taken[1] for file in step["files"]]
    assert len(set(files)) == len(files)
    assert {sf.info(io.BytesIO(file)).frames for file in files} == {RATE, 1.5 * RATE}
    assert (
        len({len(file) for step in taken[1] if step["kind"] == "dmos" for file in step["files"]})
        == 1
    )


def test_the_dashboard_shows_every_kinds_answers(taken):
    client = taken[0].test_client()
    client.get("/admin?secret=a-long-enough-secret")
    page = client.get("/admin/listeners/1").text
    for shown in (
        "opus: <b>right",
        "aac: <b>awful",
        "opus BAK: <b>3",
        "<b>no preference",
        "sure: ",
    ):
        assert shown in page
    assert client.get("/admin").status_code == 200
    assert client.get("/admin/stimuli?item=two").status_code == 200
    assert client.get("/admin/stimuli?item=two&task=likeness").status_code == 404


@pytest.mark.parametrize(
    ("keys", "wrong", "message"),
    [
        ({"test": "mos"}, lambda a: {"scores": {a: 6}}, "not a score on the scale from 1 to 5"),
        ({"test": "mos"}, lambda a: {"scores": {a: 2.5}}, "not a score"),
        ({"test": "mos"}, lambda a: {"scores": {}}, "no score for A"),
        ({"test": "p835"}, lambda a: {"scores": {a: 3}}, "a score for each of SIG, BAK, OVRL"),
        ({"test": "p835"}, lambda a: {"scores": {a: {"SIG": 3}}}, "no score for A"),
        ({"test": "bs1116"}, lambda b, c: {"scores": {b: 4.9, c: 3}}, "must get 5"),
        ({"test": "abx"}, lambda a, b, x: {"choice": x}, "A or of B"),
        ({"test": "pairs"}, lambda a, b: {"choice": "tie"}, "A or of B"),
        ({"test": "cmos"}, lambda a, b: {"grade": -4}, "from -3 to 3"),
        ({"test": "cmos"}, lambda a, b: {"grade": {}}, "needs an answer"),
        (
            {"test": "mos", "questions": [{"name": "why", "when": "each-trial"}]},
            lambda a: {"scores": {a: 3}},
            "Please answer",
        ),
    ],
)
def test_an_answer_that_the_kind_does_not_allow_is_refused(start_app, keys, wrong, message):
    app = start_app(item_names=["one"], seconds=0.5, **keys)
    listener = Listener(app).start()
    step = listener.next()
    reply = listener.save(step, wrong(*(each["id"] for each in step["stimuli"])))
    assert (reply.status, message in reply.json["message"]) == (400, True)
    assert listener.next()["id"] == step["id"]


def test_negative_grades_and_several_scales_fit_either_database(start_app, database):
    scales = {"timbre": {"min": -200, "max": 200}, "space": "Which is wider?"}
    keys = {"scales": scales, "trials_per_listener": 2, "rating": {"null_pair": False}}
    app = start_app(database, test="cmos", seconds=0.5, **keys)
    for _ in range(2):
        Listener(app).start().finish()
    rows = app.project.ratings()
    by_scale = rows.groupby("scale")["score"].agg(list).to_dict()
    assert by_scale == {"timbre": [-200] * 4, "space": [-3] * 4}
    pairs = rows.apply(lambda row: (row["item"], *sorted([row["a"], row["b"]])), axis=1)
    assert pairs.nunique() == 4  # the second listener gets what the first did not
