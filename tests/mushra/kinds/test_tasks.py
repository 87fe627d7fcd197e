"""Which keys, items and advice a task ends up with."""

import pytest

from mushra.authoring.checking.advice import advise
from mushra.project import Project
from mushra.project.allowed_changes import MeaningChangedError
from mushra.study import read_study
from mushra.study.design import build_design
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.studies import edit_study

ITEMS = """items:
  s1: {reference: r.wav, conditions: {one: a.wav, two: b.wav}}
  s2: {conditions: {one: a.wav, two: b.wav}}
"""
NO_REFERENCE = "items: {s1: {conditions: {one: a.wav, two: b.wav}}}\n"


def read(text):
    return read_study("study.yaml", text=text, check_sources=False)


def test_a_key_comes_from_the_task_then_the_study_then_the_kind():
    text = """
repeats: 3
player: {loop: true}
rating: {comments: true, require_100: false}
tasks:
  a: {test: mos, repeats: 2}
  b: {test: mushra, items: s1, rating: {comments: false}}
"""
    a, b = read(ITEMS + text).require_sound().study.setups.values()
    assert (a.repeats, a.rating.comments, a.player.loop) == (2, True, False)
    assert (b.repeats, b.rating.comments, b.player.loop) == (3, False, True)
    assert (a.rating.require_heard, b.rating.require_heard) == ("to-the-end", True)
    assert (list(a.items), list(b.items), b.rating.require_100) == (["s1", "s2"], ["s1"], False)


@pytest.mark.parametrize("test", ["mushra", "dmos", "bs1116", "abx"])
def test_a_kind_that_plays_the_reference_needs_one(test):
    [problem] = read(f"{ITEMS}test: {test}").problems
    assert (problem.line, f"`{test}` needs one" in problem.message) == (3, True)


@pytest.mark.parametrize("test", ["preference", "rating", "mos", "p835", "pairs", "cmos"])
def test_the_other_kinds_need_none(test):
    task = read(f"{NO_REFERENCE}test: {test}").require_sound().study.setups["overall"]
    assert not task.player.open_reference


def test_without_a_test_only_a_study_with_no_reference_at_all_is_a_rating():
    study = read(NO_REFERENCE).require_sound().study
    assert study.setups["overall"].kind.name == "rating"
    assert any("taken to be `rating`" in message for _, _, message in advise(study))
    assert "`mushra` needs one" in read(ITEMS).problems[0].message


def test_audio_is_made_for_the_tasks_that_have_it(tmp_path):
    text = "anchors: lowpass-3500\ntasks: {a: {test: mos, anchors: []}, b: {items: [s1]}}"
    study = read(ITEMS + text).require_sound().study
    s1, s2 = build_design(study, tmp_path).items
    assert (s1.tasks, s1.anchors, s1.own_lengths) == (("a", "b"), ("lowpass-3500",), False)
    assert (s2.tasks, s2.anchors, s2.own_lengths) == (("a",), (), True)
    assert ["lowpass-3500" in task.items["s1"] for task in study.setups.values()] == [False, True]


def test_very_many_pairs_are_refused_without_listing_them():
    conditions = ", ".join(f"c{n}: a.wav" for n in range(20_000))
    [problem] = read(f"test: pairs\nitems: {{s1: {{conditions: {{{conditions}}}}}}}").problems
    assert "over 250,000 possible trials" in problem.message


@pytest.mark.parametrize(
    ("text", "departure", "cure"),
    [
        ("test: mos", "rating: {require_heard: true}", "P.800 plays it whole"),
        ("test: mos", "rating: {max: 7}", "runs from 1 to 5"),
        ("test: dmos", "rating: {hidden_reference: false}", "reference with itself"),
        ("test: cmos", "rating: {null_pair: false}", "reference with itself"),
        ("test: p835", "training: false", "P.835 requires training"),
        ("test: bs1116", "rating: {require_top: false}", "gets 5.0"),
        ("test: abx", "items_per_listener: 4", "Raise `repeats`"),
        ("test: pairs", "rating: {require_heard: false}", "without hearing both"),
    ],
)
def test_a_departure_from_the_kinds_standard_is_a_warning(text, departure, cure):
    items = "".join(
        f"  s{n}: {{reference: r.wav, conditions: {{a: a.wav, b: b.wav}}}}\n" for n in range(5)
    )

    def warnings(keys):
        study = read(f"items:\n{items}{keys}").require_sound().study
        return [message for level, _, message in advise(study) if level == "warning"]

    assert warnings(text) == []
    [warning] = warnings(f"{text}\n{departure}")
    assert cure in warning


@pytest.mark.parametrize("test", ["mushra", "bs1116"])
@pytest.mark.parametrize(("items", "warned"), [(5, True), (6, False)])
def test_four_systems_need_six_items(test, items, warned):
    item = "{reference: r.wav, conditions: {a: a.wav, b: b.wav, c: c.wav, d: d.wav}}"
    study = read(
        f"test: {test}\nitems:\n" + "".join(f"  s{n}: {item}\n" for n in range(items))
    ).study
    assert any("at least 6 items" in message for _, _, message in advise(study)) == warned


def test_check_counts_the_trials_that_a_listener_then_gets(start_app, tmp_path):
    tasks = {"a": {"test": "abx", "repeats": 3}, "b": {"test": "mos", "trials_per_listener": 4}}
    app = start_app(tasks=tasks, seconds=0.5)
    assert Listener(app).start().next()["progress"]["total"] == 2 * 2 * 3 + 4
    assert "Each listener: 16 trials" in mushra("check", tmp_path / "study.yaml").stdout


def test_a_rated_task_keeps_its_kind_scale_and_opponent_but_not_its_words(start_app, tmp_path):
    Listener(start_app(test="cmos", item_names=["one"], seconds=0.5)).start().advance()
    path = tmp_path / "study.yaml"
    refused = {
        "`test` was cmos and is now pairs": {"test": "pairs"},
        "-3 to 3 in 7 steps and is now -2 to 2": {"rating": {"min": -2, "max": 2}},
        "`rating.against` was not set and is now opus": {"rating": {"against": "opus"}},
    }
    for words, change in refused.items():
        edit_study(path, {"test": "cmos"} | change)
        with pytest.raises(MeaningChangedError, match=words):
            Project.open(path).generate()
    edit_study(path, {"rating": {"labels": list("abcdefg")}, "repeats": 2})
    assert Listener(start_app()).start().next()["scales"][0]["points"][0]["label"] == "a"


@pytest.mark.parametrize(
    "case",
    [
        "no-reference",
        "preference-no-reference",
        "scale-0-to-6",
        "play-limits",
        "question-after-trial",
    ],
)
def test_studies_that_people_brought(shared, case):
    assert (
        read_study(shared / "cases/studies" / case / "study.yaml", check_sources=False).problems
        == []
    )
