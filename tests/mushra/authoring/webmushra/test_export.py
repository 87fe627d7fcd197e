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
