"""Whoever does as a check asks passes it, in every kind of test and in every order."""

import pytest

from mushra.kinds import KINDS
from mushra.study import StudyError, read_study
from mushra.study.known_answers import expected
from tests.mushra.commands import mushra, write_text
from tests.scripted import Listener, first_answer
from tests.studies import edit_study, frequency_of, write_study

# The tones of the item `known`: its reference, a good version and a bad one.
REFERENCE, GOOD, BAD = 210, 310, 410
FILES = {"reference": "audio/1-0.wav", "good": "audio/1-1.wav", "bad": "audio/1-2.wav"}
SORTS = {"gold": {"check": "gold"}, "trap": {"check": "trap"}, "practice": {"training": True}}


def write_known(folder, test, sort, versions, expect, **keys):
    """A study with one rated trial or a few, and an item with these `versions`."""
    screening = {"training_attempts": 2} if sort == "practice" else {"end_early": True}
    keys = {"training": sort == "practice", "screening": screening} | keys
    path = write_study(folder, item_names=["one", "known"], seconds=0.1, test=test, **keys)
    known = {"conditions": {name: FILES[name] for name in versions.split() if name != "reference"}}
    if "reference" in versions:
        known["reference"] = FILES["reference"]
    if expect is not None:
        known["expect"] = expect
    edit_study(path, lambda study: study["items"].update(known=known | SORTS[sort]))
    return path


def honestly(step, tones):
    """The reference is perfect, the good version a little worse, and the bad one the worst."""
    ids = list(tones)
    if step["kind"] == "abx":
        return {"choice": next(key for key in ids if tones[key] == tones[ids[-1]])}
    if not step["scales"]:
        return {"choice": min(tones, key=tones.get)}
    quality = {key: {REFERENCE: 1, GOOD: 0.75, BAD: 0}[tone] for key, tone in tones.items()}
    if step["kind"] == "cmos":
        return {"grade": round(3 * (quality[ids[1]] - quality[ids[0]]))}
    return on_scales(step, quality)


def on_scales(step, quality):
    scores = {}
    for key, share in quality.items():
        by_name = {s["name"]: s["min"] + share * (s["max"] - s["min"]) for s in step["scales"]}
        scores[key] = by_name.get("", by_name)
    return {"scores": scores}


def upside_down(step, tones):
    if "choice" in (right := honestly(step, tones)):
        return {"choice": next(key for key in tones if key != right["choice"])}
    if "grade" in right:
        return {"grade": -right["grade"]}
    return on_scales(step, {key: tone == BAD for key, tone in tones.items()})


def pressing(grade):
    return lambda step, tones: {"grade": grade}


def take(app, on_the_known_item, listener=None):
    """Returns the outcome, and the orders in which the known item's tones were shown."""
    listener, orders = listener or Listener(app).start(), set()
    while (step := listener.next())["kind"] != "done":
        tones = {each["id"]: frequency_of(*listener.hear(each["url"])) for each in step["stimuli"]}
        answer = first_answer(step)
        if set(tones.values()) <= {REFERENCE, GOOD, BAD}:
            answer = on_the_known_item(step, tones)
            orders.add(tuple(tones.values()))
        assert listener.save(step, answer).status == 200
    return step["outcome"], orders


# The kind, the item's versions, `expect`, and how many orders its marked trials have.
CASES = [
    ("mushra", "reference bad", None, 2),
    ("mushra", "reference bad", "Bad", 2),
    ("mushra", "reference good", 75, 2),
    ("mushra", "reference good bad", "good", 6),
    ("rating", "good bad", "good", 2),
    ("rating", "reference good bad", "good", 6),
    ("rating", "reference good", "Good", 2),
    ("preference", "reference good bad", "good", 2),
    ("mos", "bad", "bad", 1),
    ("mos", "good", 3.5, 1),
    ("dmos", "reference bad", "Very annoying", 1),
    ("p835", "reference good", "Good", 1),
    ("bs1116", "reference bad", None, 2),
    ("bs1116", "reference bad", "Very annoying", 2),
    ("abx", "reference bad", None, 4),
    ("pairs", "good bad", "good", 2),
    ("cmos", "good bad", "good", 2),
    ("cmos", "reference bad", "reference", 2),
]


def test_the_cases_cover_every_kind():
    assert {case[0] for case in CASES} == set(KINDS)


@pytest.mark.parametrize("sort", SORTS)
@pytest.mark.parametrize(("test", "versions", "expect", "order_count"), CASES)
def test_care_passes_in_every_order_and_carelessness_fails(
    tmp_path, start_app, test, versions, expect, order_count, sort
):
    keys = {"rating": {"require_100": False}} if test == "mushra" else {}
    write_known(tmp_path, test, sort, versions, expect, **keys)
    app, seen = start_app(), set()
    for _ in range(60):
        outcome, orders = take(app, honestly)
        assert outcome == "finished"
        if len(seen := seen | orders) >= order_count:
            break
    assert len(seen) >= order_count
    assert take(app, upside_down)[0] == "failed"


@pytest.mark.parametrize("sort", ["gold", "practice"])
@pytest.mark.parametrize("against", [None, "all", "reference"])
def test_a_known_grade_turns_with_the_sides(tmp_path, start_app, sort, against):
    keys = {"rating": {"against": against}} if against else {}
    write_known(tmp_path, "cmos", sort, "reference bad", "Much worse", **keys)
    app = start_app()
    outcomes, orders = zip(*(take(app, honestly) for _ in range(2)), strict=True)
    assert outcomes == ("finished", "finished")
    assert set.union(*orders) >= {(REFERENCE, BAD), (BAD, REFERENCE)}
    assert [take(app, upside_down)[0] for _ in range(2)] == ["failed", "failed"]


@pytest.mark.parametrize("sort", SORTS)
def test_a_known_grade_against_a_condition_leaves_its_null_pair_unmarked(tmp_path, start_app, sort):
    path = write_known(tmp_path, "cmos", sort, "good bad", "Worse", rating={"against": "good"})
    edit_study(path, lambda study: study["items"]["one"]["conditions"].update(good="audio/0-1.wav"))
    app = start_app()
    answer = pressing(-2) if sort == "trap" else honestly
    assert [take(app, answer)[0] for _ in range(2)] == ["finished", "finished"]


@pytest.mark.parametrize("versions", ["reference good", "good bad", "reference good bad"])
def test_the_grade_that_a_voice_names_passes_on_either_side(tmp_path, start_app, versions):
    write_known(tmp_path, "cmos", "trap", versions, "Better")
    app = start_app()
    outcomes = [take(app, pressing(grade))[0] for grade in (2, 2, -2, -2, 1)]
    assert outcomes == ["finished", "finished", "failed", "failed", "failed"]


def test_a_grade_that_could_be_either_conditions_is_refused_until_there_are_ratings(
    tmp_path, start_app
):
    path = write_known(tmp_path, "cmos", "gold", "good bad", "Much better")
    checked = mushra("check", path)
    assert checked.exit_code == 1
    assert "give the condition that must win" in checked.stderr
    with pytest.raises(StudyError, match="the condition that must win"):
        start_app()

    edit_study(path, lambda study: study["items"]["known"].update(expect="good"))
    take(start_app(), honestly)
    edit_study(path, lambda study: study["items"]["known"].update(expect="Much better"))
    assert "Warning: " in next(e for e in mushra("check", path).stdout.split("\n") if "win" in e)
    app = start_app()
    assert [take(app, honestly)[0] for _ in range(2)] == ["finished", "finished"]


@pytest.mark.parametrize("test", ["abx", "bs1116"])
@pytest.mark.parametrize("training", [True, "all"])
def test_nobody_must_hear_the_difference_under_test(tmp_path, start_app, test, training):
    keys = {"training": training, "screening": {"training_attempts": 2}}
    path = write_study(tmp_path, item_names=["one", "two"], seconds=0.1, test=test, **keys)
    edit_study(path, lambda study: study["items"].pop("one"))
    edit_study(path, lambda study: study["items"]["two"]["conditions"].pop("opus"))
    assert "turns nobody away" in mushra("check", path).stdout
    app = start_app()
    listener = Listener(app).start()
    assert listener.next()["must_pass"] is False
    assert take(app, upside_down, listener)[0] == "finished"
    assert list(app.project.table("training")["passed"]) == [False, False]


@pytest.mark.parametrize("test", ["abx", "bs1116"])
def test_a_practice_item_screens_only_on_conditions_that_are_not_tested(tmp_path, start_app, test):
    path = write_known(tmp_path, test, "practice", "reference good bad", None)
    edit_study(path, lambda study: study["items"]["one"]["conditions"].update(good="audio/0-1.wav"))
    assert "turns nobody away" not in mushra("check", path).stdout
    app = start_app()

    def deaf_to(tone):
        mixed_up = {tone: REFERENCE, REFERENCE: tone}

        def answer(step, tones):
            if tone not in tones.values():
                return honestly(step, tones)
            if test == "abx":
                return upside_down(step, tones)
            return honestly(step, {key: mixed_up[each] for key, each in tones.items()})

        return answer

    assert [take(app, deaf_to(tone))[0] for tone in (GOOD, BAD)] == ["finished", "failed"]


def test_practice_that_must_be_passed_says_so_and_counts_its_attempts(tmp_path, start_app):
    write_known(tmp_path, "mos", "practice", "bad", "Bad")
    steps = Listener(start_app()).start().advance(3)
    said = [(step["must_pass"], step["attempt"], step["attempts"]) for step in steps]
    assert said == [(True, 1, 2), (True, 2, 2)]


PO = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\nmsgid "Bad"\nmsgstr "Mies"\n'


@pytest.mark.parametrize(
    ("keys", "label", "score"),
    [
        ("test: mos\nlanguage: de", "schlecht", 1),
        ("test: mos\nlanguage: de", "Bad", 1),
        ("test: mos\nlanguage: de\nphrases: de.po", "Mies", 1),
        ("test: mos\nphrases: {Poor: Bad, Bad: Awful}", "Bad", 2),
        ("test: mushra\nlanguage: de", "Gut", 70),
        ("test: cmos\nlanguage: de", "Viel besser", 3),
    ],
)
def test_expect_takes_the_label_that_listeners_see(tmp_path, keys, label, score):
    write_text(tmp_path / "de.po", PO)
    audio = "reference: r.wav, conditions: {a: a.wav}"
    text = f"items:\n  s: {{{audio}}}\n  k: {{{audio}, check: trap, expect: {label}}}\n{keys}"
    study = read_study(tmp_path / "s.yaml", text=text, check_sources=False).require_sound().study
    answer = expected(study, study.setups["overall"], "k", ["reference", "a"])
    assert answer.is_met([0, score])
    assert not answer.is_met([0, score * 1.5])


def test_ratings_outlive_the_file_of_phrases_that_expect_needs(tmp_path, start_app):
    write_text(tmp_path / "de.po", PO)
    path = write_known(tmp_path, "mos", "trap", "bad", "Mies", language="de", phrases="de.po")
    app = start_app()
    assert take(app, honestly)[0] == "finished"
    (tmp_path / "de.po").unlink()
    assert mushra("export", path, "--out", tmp_path / "ratings.csv").exit_code == 0
    assert app.project.served_study().language == "de"
