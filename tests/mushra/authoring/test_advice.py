"""Advice on checks, on Prolific's rules, and on scales whose labels do not fit their question."""

import re
from pathlib import Path

import pytest

from mushra.authoring.checking.advice import advise
from mushra.authoring.checking.crowds import advise_on_prolific
from mushra.study import read_study

DOCS = Path(__file__).parents[3] / "docs"
AUDIO = "reference: r.wav, conditions: {a: a.wav, b: b.wav}"
TRAP = "{conditions: {voice: v.wav}, check: trap, expect: 2}"
BACK = "{redirect: 'https://app.prolific.com/submissions/complete?cc=1'}"


def study_of(keys, *items):
    listed = "".join(f"  k{number}: {item}\n" for number, item in enumerate(items))
    text = keys if "\nitems:" in keys else f"items:\n  s: {{{AUDIO}}}\n{listed}{keys}"
    return read_study("study.yaml", text=text, check_sources=False).require_sound().study


def said(remarks, words):
    return [message for _, _, message in remarks if words in message]


def examples(page):
    return re.findall(r"```yaml\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    ("rules", "traps", "minutes", "cure"),
    [
        ("end_early: true", 1, 5, "a second one, and set `traps_needed: 1`"),
        ("end_early: true", 3, 5, "Set `traps_needed: 2`"),
        ("end_early: true, traps_needed: 2", 2, 5, "Set `traps_needed: 1`"),
        ("end_early: true, traps_needed: 1, checks_per_listener: 1", 2, 5, "a second one"),
        ("end_early: false", 2, 5, "Or pay those"),
        ("end_early: true, traps_needed: 1", 2, 5, None),
        ("end_early: true", 1, 4, None),
    ],
)
def test_prolific_asks_for_two_missed_checks(rules, traps, minutes, cure):
    keys = f"test: mos\nrecruiting: {{participant: PROLIFIC_PID}}\nscreening: {{{rules}}}"
    warnings = said(advise_on_prolific(study_of(keys, *[TRAP] * traps), minutes), "asks for two")
    assert [cure in each for each in warnings] == ([True] if cure else [])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("recruiting: {max_listeners: 9}", "stays taken for 60 minutes"),
        ("recruiting: {max_listeners: 9}", "the ending `full` have no way back"),
        ("consent: {text: Well}\nheadphone_check: true", "`declined` or `failed` have no way"),
        ("screening: {end_early: true}", "One missed hidden reference"),
    ],
)
def test_only_a_study_on_prolific_is_held_to_its_ways(keys, words):
    assert said(advise_on_prolific(study_of(f"{keys}\nend: {BACK}"), 10), words)
    assert not list(advise_on_prolific(study_of(keys), 10))


def test_the_manuals_prolific_example_keeps_its_rules():
    study = study_of(examples("crowds.md")[0])
    assert study.recruiting.participant == "PROLIFIC_PID"
    assert not list(advise_on_prolific(study, 10))


@pytest.mark.parametrize(
    ("keys", "item", "words"),
    [
        ("test: abx", f"{{{AUDIO}, check: gold}}", "cannot hear a, b, which is under test"),
        (
            "test: bs1116\nscreening: {training_attempts: 2}",
            f"{{{AUDIO}, training: true}}",
            "turns nobody away",
        ),
        ("test: cmos", f"{{{AUDIO}, check: gold, expect: a}}", "'a' better than the reference"),
        ("test: mushra", f"{{{AUDIO}, check: trap, expect: 20}}", "exactly 20"),
    ],
)
def test_a_check_that_a_careful_listener_could_miss_is_pointed_out(keys, item, words):
    assert said(advise(study_of(keys, item)), words)
    assert not said(advise(study_of(keys.split("\n")[0])), words)


@pytest.mark.parametrize(
    ("keys", "ends"),
    [
        ("test: rating\nscales: {width: How wide is it, overall: All in all}", "Bad to Excellent"),
        ("test: mos\nscales: {width: Wie breit ist der Klang}", "Bad to Excellent"),
        ("test: cmos\nscales: {width: Is B wider}", "Much worse to Much better"),
        ("test: p835\nscales: {SIG: The voice, width: How wide}", "Bad to Excellent"),
        ("test: rating\ntasks: {width: How wide is it}", "Bad to Excellent"),
        ("test: rating\nscales: {width: {labels: [Narrow, Wide]}}", None),
        ("test: rating\nscales: {width: How wide}\nrating: {labels: [Little, Much]}", None),
        ("test: rating\nscales: {width: {min: 0, max: 10}}", None),
        ("test: mos\nscales: {speech: How good is the speech, naturalness: {}}", None),
        ("test: mos\ntasks: [first, second]", None),
        ("test: mushra\ntasks: [width]", None),
        ("test: p835", None),
    ],
)
def test_labels_of_quality_on_another_attribute_are_pointed_out(keys, ends):
    warnings = said(advise(study_of(keys)), "`labels` of its own")
    assert [f"'width' from {ends}." in each for each in warnings] == ([True] if ends else [])


def test_the_manuals_scales_have_labels_that_fit():
    [example] = [each for each in examples("kinds.md") if "scales:" in each]
    assert not said(advise(study_of(example)), "`labels` of its own")
