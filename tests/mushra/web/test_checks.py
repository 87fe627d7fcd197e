"""Gold trials, traps, required training and early ends, as a listener meets them."""

import json
from collections import Counter

import pandas as pd
import pytest

from analysis import analyze
from mushra.authoring.checking.advice import advise
from mushra.running.habits import too_little_variance
from mushra.running.marking import Vote, failed_checks
from mushra.steps.plan import draw_plan
from mushra.study import Study, read_study
from mushra.study.known_answers import expected
from tests.mushra.commands import mushra
from tests.mushra.kinds.test_mixed_study import answer_by_ear
from tests.scripted import Listener, first_answer
from tests.studies import edit_study, frequency_of, write_study

ITEMS = ["one", "two", "known"]


@pytest.fixture
def study_with(tmp_path):
    """Writes a study whose last item has these keys."""

    def write(known, **keys):
        path = write_study(tmp_path, item_names=ITEMS, seconds=0.2, **keys)
        edit_study(path, lambda study: study["items"]["known"].update(known))
        return path

    return write


def is_known(listener, step):
    return frequency_of(*listener.hear(step["stimuli"][0]["url"])) % 100 == 20


def take(listener, careless_on_the_check=False):
    """Answers by ear, on which a lower tone is better; or else the wrong way round."""
    steps = []
    while (step := listener.next())["kind"] != "done":
        answer = answer_by_ear(listener, step)
        if careless_on_the_check and is_known(listener, step):
            answer = spoiled(step, answer)
        assert listener.save(step, answer).status == 200
        steps.append(step)
    return steps


def spoiled(step, answer):
    ids = [each["id"] for each in step["stimuli"][:2]]
    if "choice" in answer:
        return {"choice": next(key for key in ids if key != answer["choice"])}
    if "grade" in answer:
        return {"grade": -answer["grade"]}
    if step["kind"] == "p835":
        return {"scores": {ids[0]: answer["scores"][ids[0]] | {"OVRL": 1}}}
    scores = answer["scores"]
    if len(scores) == 1:
        return {"scores": {ids[0]: 1}}
    top, low = max(scores.values()), min(scores.values())
    return {
        "scores": {key: top if s == low else step["scales"][0]["min"] for key, s in scores.items()}
    }


@pytest.mark.parametrize(
    ("test", "known"),
    [
        ("mushra", {}),
        ("preference", {"expect": "opus"}),
        ("rating", {"expect": "reference"}),
        ("mos", {"expect": "Good"}),
        ("dmos", {"expect": 4}),
        ("p835", {"expect": 3.5, "tolerance": 0.5}),
        ("bs1116", {}),
        ("abx", {}),
        ("pairs", {"expect": "opus"}),
        ("cmos", {"expect": "reference"}),
    ],
)
def test_the_server_marks_a_check_that_the_page_cannot_tell(start_app, study_with, test, known):
    path = study_with({"check": "gold", **known}, test=test, screening={"checks_per_listener": 1})
    app = start_app()
    careful, careless = Listener(app).start(), Listener(app).start()
    steps = take(careful)
    take(careless, careless_on_the_check=True)

    def look(step):
        blank = dict.fromkeys(["id", "progress", "preload", "task"])
        return json.dumps(
            step | blank | {"stimuli": len(step["stimuli"]), "reference": bool(step["reference"])}
        )

    assert len(set(map(look, steps))) == 1
    assert f"Each listener: {len(steps)} trials" in mushra("check", path).stdout
    assert careless.next()["outcome"] == "finished"
    failed = app.project.table("listeners").set_index("listener")["failed"]
    assert failed.dropna().to_dict() == {"L002": "missed 1 of 1 gold trial"}
    checks = app.project.table("checks").groupby("listener")["passed"].all()
    assert checks.to_dict() == {"L001": True, "L002": False}
    ratings = app.project.ratings()
    assert set(ratings["item"]) == {"one", "two"}
    assert ratings["listener"].value_counts().nunique() == 1  # nothing of theirs is dropped


def test_a_check_can_come_anywhere_even_in_a_fixed_order(start_app, study_with):
    study_with({"check": "trap"}, order="fixed")
    experiment = start_app().extensions["experiment"]
    plans = [draw_plan(experiment.study, experiment.catalogue, number) for number in range(60)]
    places = Counter([step.item for step in plan].index("known") for plan in plans)
    assert sorted(places) == [0, 1, 2]
    assert min(places.values()) > 10


def test_a_failed_listener_is_ended_early_and_frees_their_place_and_items(
    start_app, study_with, database
):
    study_with(
        {"check": "trap", "expect": "opus"},
        test="pairs",
        items_per_listener=1,
        repeats=3,
        screening={"end_early": True},
        recruiting={"max_listeners": 2},
        end={"code": "GOOD", "early": {"failed": {"code": "BAD", "text": "Sorry."}}},
    )
    app = start_app(database)
    take(Listener(app).start())
    careless = Listener(app).start()
    steps = take(careless, careless_on_the_check=True)
    assert is_known(careless, steps[-1])
    last = careless.next()
    assert (last["outcome"], last["code"], last["html"]) == ("failed", "BAD", "<p>Sorry.</p>\n")
    take(Listener(app).start())
    ratings = app.project.ratings()
    assert ratings[ratings["listener"] != "L002"]["item"].nunique() == 2

    client = app.test_client()
    client.get(f"/admin?secret={app.config['ADMIN_SECRET']}")
    assert "missed 1 of 1 trap trial" in client.get("/admin/listeners?show=failing").text
    assert "Trap: missed" in client.get("/admin/listeners/2").text


def test_the_report_leaves_out_and_names_who_failed(start_app, study_with):
    study_with({"check": "gold", "expect": 4}, test="mos", screening={"checks_per_listener": 1})
    app = start_app()
    for careless in (False, False, True):
        take(Listener(app).start(), careless)
    [task] = analyze(app.project.ratings()).tasks.values()
    assert task.listeners == ["L001", "L002"]
    assert "missed 1 of 1 gold trial" in task.excluded["L003"]


def test_mushra_ends_once_the_hidden_reference_has_been_missed_too_often(start_app):
    """15% of seven items allows one slip."""
    app = start_app(item_names=list("abcdefg"), seconds=0.2, screening={"end_early": True})
    listener = Listener(app).start()
    for slips in (True, False, True):
        step = listener.next()
        answer = answer_by_ear(listener, step)
        listener.save(step, spoiled(step, answer) if slips else answer)
    assert listener.next()["outcome"] == "failed"
    assert set(app.project.ratings()["failed"]) == {
        "rated the hidden reference below 90 in 2 of 7 items"
    }


@pytest.mark.parametrize("mistakes", [0, 1, 2])
def test_training_must_be_passed_within_its_attempts(start_app, study_with, mistakes):
    practice = {"training": True, "conditions": {"obvious": "audio/2-1.wav"}}
    study_with(practice, test="abx", training=True, screening={"training_attempts": 2})
    app = start_app()
    listener = Listener(app).start()
    for attempt in range(min(mistakes + 1, 2)):
        step = listener.next()
        assert (step["training"], "try again" in (step["html"] or "")) == (True, attempt > 0)
        answer = answer_by_ear(listener, step)
        listener.save(step, spoiled(step, answer) if attempt < mistakes else answer)
    following = listener.next()
    assert following.get("outcome") == ("failed" if mistakes == 2 else None)
    assert not following.get("training")
    assert (
        list(app.project.table("training")["passed"]) == [False, False, True][-1 - mistakes :][:2]
    )


@pytest.mark.parametrize("test", ["mos", "abx"])
def test_one_answer_throughout_is_pointed_out_and_can_fail(start_app, test):
    app = start_app(test=test, repeats=2, seconds=0.2, screening={"min_variance": 0.1})
    take(Listener(app).start())
    lazy = Listener(app).start()
    while (step := lazy.next())["kind"] != "done":
        heard = {each["id"]: 0.1 for each in step["stimuli"]}
        lazy.save(step, first_answer(step) | {"heard": heard})
    assert list(app.project.table("listeners")["failed"].notna()) == [False, True]
    client = app.test_client()
    client.get(f"/admin?secret={app.config['ADMIN_SECRET']}")
    page = client.get("/admin/listeners").text
    assert (page.count("Answers never vary"), page.count("Little listening")) == (1, 1)
    warnings = analyze(app.project.ratings(), screening=False).warnings
    alike, hurried = (warning for warning in warnings if warning.startswith("L0"))
    assert alike.startswith("L002 gave the same answer")
    assert hurried.startswith("L002 heard over a quarter")


def test_simulated_listeners_are_not_failed(study_with, blank_figures):
    path = study_with({"check": "trap", "expect": 1}, test="mos", screening={"end_early": True})
    assert "3 listeners" in mushra("simulate", path, "--listeners", 3).stdout


@pytest.mark.parametrize(
    ("known", "keys", "words"),
    [
        ("check: gold", "test: mos", "give a score from 1 to 5"),
        ("check: gold, expect: 7", "test: mos", "give a score from 1 to 5"),
        ("check: trap, expect: 5", "test: pairs", "the condition that must win (a, b, reference)"),
        ("check: gold, expect: 1", "test: abx", "Delete `expect`"),
        ("expect: 5", "test: mos", "Add `check: gold`"),
        ("check: gold, training: true", "", "Delete one"),
        ("training: true, expect: 5", "test: mos", "`training_attempts`"),
        ("check: gold", "screening: {traps_needed: 1}", "No item has such a `check`"),
        (
            "",
            "test: mos\nscreening: {training_attempts: 2}",
            "No practice trial has a right answer",
        ),
        ("check: trap", "order: [s, k]", "mixed in at random"),
    ],
)
def test_a_rule_that_could_mark_nothing_is_refused(known, keys, words):
    audio = "reference: r.wav, conditions: {a: a.wav, b: b.wav}"
    text = f"items:\n  s: {{{audio}}}\n  k: {{{audio}, {known}}}\n{keys}"
    [problem] = read_study("study.yaml", text=text, check_sources=False).problems
    assert words in problem.message


def test_a_check_that_looks_different_is_pointed_out():
    item = {"reference": "r.wav", "conditions": {"a": "a.wav"}}

    def warned(**keys):
        study = Study.model_validate({"items": {"s": item, "k": item | {"check": "gold"} | keys}})
        return any("could tell this check" in message for _, _, message in advise(study))

    assert not warned()
    assert warned(title="Attention")
    assert warned(conditions={"a": "a.wav", "b": "b.wav"})


def test_the_rules_keep_the_sessions_that_the_p808_toolkit_kept(shared):
    folder = shared / "ratings/acr_p808"
    published = json.loads((folder / "expected.json").read_text("utf-8"))["sessions"]
    clip = {"conditions": {"clip": "x.wav"}}
    rules = {"gold_needed": 1, "min_variance": 0.1}
    failed, kept = {"trap": [], "gold": [], "variance": []}, 0
    for name, rows in pd.read_csv(folder / "sessions.csv").groupby("session"):
        known = {
            str(row.position): clip | {"check": row.role, "expect": f"{row.expected:g}"}
            for row in rows[rows["role"] != "rating"].itertuples()
        }
        study = Study.model_validate({"test": "mos", "items": known, "screening": rules})
        votes = []
        for row in rows.itertuples():
            item = str(row.position)
            right = expected(study, study.setups["overall"], item, ["clip"])
            mark = (row.role, right.is_met([row.score])) if right else (None, None)
            votes.append(Vote(row.position, "overall", item, *mark, 1, score=row.score))
        broken = [*failed_checks(study.screening, votes), *too_little_variance(study, votes)]
        for rule, sessions in failed.items():
            sessions += [name] * any(rule in reason for reason in broken)
        # Their check of both ears is our headphone check, and the page plays each clip whole.
        kept += not broken and not (rows["stereo_check"] == 0).any()
    assert failed == {rule: published["failed"][rule] for rule in failed}
    assert kept == published["n_used"] == 319
