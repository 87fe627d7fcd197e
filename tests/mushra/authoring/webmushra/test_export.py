"""`mushra export --format webmushra` writes the mushra.csv that people's scripts expect."""

import csv
import json
from random import Random

import pytest
from sqlalchemy import update

from analysis import analyze, read_ratings
from mushra.project import Project
from mushra.simulation import simulate
from mushra.storage.schema import listeners
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.studies import edit_study, frequency, write_study

COLUMNS = ["session_uuid", "trial_id"]
COLUMNS += [f"rating_{name}" for name in ("stimulus", "score", "time", "comment")]
ANCHORS = ["lowpass-3500", "lowpass-7000"]


def export(folder, *options):
    out = folder / "mushra.csv"
    result = mushra(
        "export", folder / "study.yaml", "--format", "webmushra", "--out", out, *options
    )
    assert result.exit_code == 0, result.output
    with out.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file)), result.stderr


def figures(ratings):
    """Under our names for the anchors."""
    text = json.dumps(analyze(ratings).to_dict()["tasks"])
    return json.loads(text.replace("anchor35", ANCHORS[0]).replace("anchor70", ANCHORS[1]))


def test_columns_and_values(tmp_path, start_app):
    questions = [
        {"name": "zone"},
        {"name": "age", "min": 0},
        {"name": "trial_id", "required": False},
    ]
    app = start_app(anchors=ANCHORS, consent="May we?", questions=questions, test_id="codecs_2")
    listener = Listener(app).start()
    listener.advance()
    listener.save(listener.next(), {"answers": {"zone": "007", "age": 31}})
    while (step := listener.next())["kind"] != "done":
        scores = listener.scores_by_ear(step)
        comments = dict.fromkeys(scores, '=1+1, "dull"\nand thin')
        listener.save(step, {"scores": scores, "comments": comments, "seconds": 12.3456})
    rows, notes = export(tmp_path)
    assert notes == ""
    assert b"\r" not in (tmp_path / "mushra.csv").read_bytes()
    assert list(rows[0]) == ["session_test_id", "zone", "age", "trial_id-2", *COLUMNS]
    assert {(*list(row.values())[:5], row["rating_time"]) for row in rows} == {
        ("codecs_2", "007", "31", "", "L001", "12346")
    }
    heard = {"reference": 0, "anchor35": 0, "anchor70": 0, "opus": 1, "aac": 2}
    assert {(r["trial_id"], r["rating_stimulus"]): r["rating_score"] for r in rows} == {
        (item, name): str(frequency(i, index) // 10)
        for i, item in enumerate(["one", "two"])
        for name, index in heard.items()
    }
    assert rows[0]["rating_comment"] == '\'=1+1, "dull"\nand thin'

    edit_study(tmp_path / "study.yaml", {"test_id": None})
    assert export(tmp_path)[0][0]["session_test_id"] == "Codecs"


def test_several_tasks_are_analysed_to_the_same_figures(tmp_path, start_app):
    question = {"name": "excluded", "required": False}
    tasks = ["timbre", "left/right"]
    app = start_app(tasks=tasks, title="A/B", questions=question, anchors=ANCHORS, max_signals=4)
    for number, trials in enumerate([8, 8, 8, 8, 8, 5]):
        listener, random = Listener(app).start(), Random(number)
        listener.save(listener.next(), {"answers": {"excluded": "yes"}})
        for _ in range(trials):
            step = listener.next()
            scores = {
                key: random.randint(91, 100) if tenth < 25 else tenth + random.randint(0, 30)
                for key, tenth in listener.scores_by_ear(step).items()
            }
            assert listener.save(step, {"scores": scores, "seconds": number}).status == 200
    with app.database.write() as connection:
        connection.execute(update(listeners).where(listeners.c.id == 2).values(excluded="tired"))

    rows, notes = export(tmp_path)
    assert {row["session_test_id"] for row in rows} == {"A-B/timbre", "A-B/left/right"}
    assert "more than once under one trial_id" in notes
    assert "L002 is left out" in notes
    assert "L006 is left out" in notes
    ours, theirs = figures(app.project.ratings()), figures(read_ratings(tmp_path / "mushra.csv"))
    assert set(ours) == set(theirs)
    assert sorted(task["n_listeners"] for task in ours.values()) == [4, 5]
    for task in ours:
        for key in ("n_listeners", "conditions", "anova", "pairs"):
            assert theirs[task][key] == ours[task][key]


def test_simulated_ratings_stay_marked(tmp_path):
    project = simulate(Project.open(write_study(tmp_path, anchors=ANCHORS)), 4)
    export(tmp_path, "--simulated")
    ours, theirs = analyze(project.ratings()), analyze(read_ratings(tmp_path / "mushra.csv"))
    assert theirs.simulated
    assert theirs.tasks["overall"].roles.mid_anchor == "anchor70"
    assert theirs.tasks["overall"].listeners == ours.tasks["overall"].listeners


def test_without_ratings_there_is_the_header(tmp_path):
    write_study(tmp_path, questions=["age"])
    export(tmp_path)
    header = ",".join(["session_test_id", "age", *COLUMNS])
    assert (tmp_path / "mushra.csv").read_text(encoding="utf-8").strip() == header


@pytest.mark.parametrize(
    ("keys", "options", "says"),
    [({"test": "preference"}, [], "preference"), ({}, ["--table", "answers"], "--table")],
)
def test_what_the_layout_cannot_hold(tmp_path, keys, options, says):
    study, out = write_study(tmp_path, **keys), tmp_path / "mushra.csv"
    result = mushra("export", study, "--format", "webmushra", "--out", out, *options)
    assert result.exit_code != 0
    assert says in result.stderr
    assert not out.exists()


TASKS = {
    "natural": {"test": "mos"},
    "noise": {"test": "p835", "items": ["one"]},
    "width": {"test": "rating", "rating": {"min": -2, "max": 2}},
    "audible": {"test": "abx", "repeats": 3, "rating": {"tie": True}},
    "small": {"test": "bs1116"},
    "likeness": {"test": "mushra"},
    "better": {"test": "pairs"},
}
# As webMUSHRA heads them, after the questionnaire.
HEADINGS = {
    "lss": "stimuli_rating1 stimuli_rating2 stimuli_rating3 stimuli rating_time",
    "lms": "stimuli_rating stimuli rating_time",
    "paired_comparison": "choice_reference choice_non_reference choice_answer choice_time "
    "choice_comment",
    "bs1116": "rating_reference rating_non_reference rating_reference_score "
    "rating_non_reference_score rating_time choice_comment",
    "mushra": "rating_stimulus rating_score rating_time rating_comment",
}


def export_to(study, out, *options):
    result = mushra("export", study, "--format", "webmushra", "--out", out, *options)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """The folder, the ordinary export, and what the command said."""
    folder = tmp_path_factory.mktemp("mixed")
    study = write_study(folder, tasks=TASKS, questions=["city"], training=False)
    ratings = simulate(Project.open(study), 3).ratings()
    return folder, ratings, export_to(study, folder / "results", "--simulated")


def test_a_mixed_study_writes_a_file_for_each_layout(mixed):
    folder, _, result = mixed
    assert {path.stem for path in (folder / "results").iterdir()} == set(HEADINGS)
    for name, headings in HEADINGS.items():
        path = folder / f"results/{name}.csv"
        expected = ["session_test_id", "city", *COLUMNS[:2], *headings.split(), "simulated"]
        assert path.read_text(encoding="utf-8").partition("\n")[0].split(",") == expected
        assert f"Wrote {path} " in result.stdout
    assert "'better' is left out, as webMUSHRA has no file for a pairs test" in result.stderr
    assert "stimuli_rating1 is SIG, 2 is BAK, 3 is OVRL" in result.stderr
    assert "more than once" not in result.stderr
    assert ", 2 ," in (folder / "results/lms.csv").read_text(encoding="utf-8")


def test_several_files_are_named_after_out(mixed):
    export_to(mixed[0] / "study.yaml", mixed[0] / "named/run.tsv", "--simulated")
    written = {path.name for path in (mixed[0] / "named").iterdir()}
    assert written == {f"run-{name}.tsv" for name in HEADINGS}


@pytest.mark.parametrize(
    ("name", "tasks", "test", "answers"),
    [
        ("lss", ["natural", "noise"], "mos", ["score"]),
        ("lms", ["width"], "rating", ["score"]),
        ("paired_comparison", ["audible"], "abx", ["correct"]),
        ("bs1116", ["small"], "bs1116", ["score", "reference_score"]),
    ],
)
def test_each_file_is_read_back_as_the_same_ratings(mixed, name, tasks, test, answers):
    folder, ratings, _ = mixed
    ours = ratings[ratings["task"].isin(tasks)]
    theirs = read_ratings(folder / f"results/{name}.csv")
    columns = ["listener", "item", "condition", *answers]
    if len(tasks) > 1:
        scales = {"rating1": "SIG", "rating2": "BAK", "rating3": "OVRL"}
        ours = ours.fillna({"scale": ""})
        theirs["scale"] = theirs["scale"].map(scales).where(theirs["task"] == "noise", "")
        columns += ["task", "scale"]
    assert set(theirs["test"]) == {test}
    assert sorted(theirs[columns].to_numpy().tolist()) == sorted(ours[columns].to_numpy().tolist())


def test_words_and_missing_answers(tmp_path, start_app):
    rating = {"values": ["poor", "fine"], "require_rated": False, "hidden_reference": False}
    listener = Listener(start_app(test="rating", rating=rating)).start()
    step = listener.next()
    assert listener.save(step, {"scores": {step["stimuli"][1]["id"]: 2}}).status == 200
    assert [row["stimuli_rating"] for row in export(tmp_path)[0]] == [" NA ", " fine "]


def test_without_ratings_each_file_has_its_header(tmp_path):
    export_to(write_study(tmp_path, tasks=TASKS), tmp_path / "results")
    lines = [path.read_text(encoding="utf-8").count("\n") for path in tmp_path.glob("results/*")]
    assert lines == [1] * len(HEADINGS)
