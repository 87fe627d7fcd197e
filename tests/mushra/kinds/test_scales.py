from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mushra.study import read_study

ITEMS = "items: {s1: {reference: r.wav, conditions: {one: a.wav, two: b.wav}}}\n"


def read(text):
    return read_study("study.yaml", text=ITEMS + text, check_sources=False)


def scale_of(text):
    [scale] = read(text).require_sound().study.setups["overall"].scales
    return scale


@pytest.mark.parametrize(
    ("text", "kind", "points"),
    [
        ("rating: {min: 0, max: 2}", "categories", {0: "", 1: "", 2: ""}),
        ("rating: {min: 1, max: 3, labels: [a, b]}", "categories", {1: "a", 2: "", 3: "b"}),
        ("rating: {min: -50, max: 50, labels: [a, b, c]}", "slider", {-50: "a", 0: "b", 50: "c"}),
        ("rating: {min: 0, max: 1, labels: [a, b]}", "slider", {0: "a", 1: "b"}),
        (
            "rating: {min: 1, max: 3, step: 0.1, labels: [a, b, c]}",
            "slider",
            {1: "a", 2: "b", 3: "c"},
        ),
        ("rating: {min: 1, max: 3, type: Slider}", "slider", {}),
        ("rating: {values: [no, yes]}", "categories", {1: "no", 2: "yes"}),
        (
            "rating: {values: [−1, 0.5, +3], labels: [a, b, c]}",
            "categories",
            {-1: "a", 0.5: "b", 3: "c"},
        ),
        ("test: mos\nrating: {labels: [a, b, c]}", "categories", {1: "a", 2: "b", 3: "c"}),
        ("test: cmos\nrating: {labels: [a, b, c]}", "categories", {-1: "a", 0: "b", 1: "c"}),
        ("test: mos\nscales: {only: {max: 2}}", "categories", {1: "", 2: ""}),
    ],
)
def test_a_scale_as_people_write_it(text, kind, points):
    scale = scale_of(text)
    assert (scale.type, scale.points, scale.name) == (kind, points, "")


def test_the_standards_scales():
    """The words and their places are those of P.800 and BS.1116."""
    assert scale_of("test: acr").points[5] == "Excellent"
    assert scale_of("test: dcr").points[4] == "Audible but not annoying"
    assert scale_of("test: ccr").points[-3] == "Much worse"
    small = scale_of("test: BS.1116")
    assert (small.type, small.step, small.points[5]) == ("slider", 0.1, "Imperceptible")
    assert scale_of("").bands == ("Bad", "Poor", "Fair", "Good", "Excellent")


@given(st.integers(-5000, 5000), st.integers(1, 500), st.integers(1, 2000), st.floats(-20, 120))
def test_scores_are_the_decimal_numbers_of_the_scale(low, step, steps, percent):
    low, step = Decimal(low) / 100, Decimal(step) / 100
    scale = scale_of(f"rating: {{min: {low}, max: {low + steps * step}, step: {step}}}")
    scores = [float(low + n * step) for n in range(steps + 1)]
    assert scale.at(percent) in scores
    assert (scale.at(0), scale.at(100)) == (scores[0], scores[-1])
    assert list(scale.points) == (scores if steps <= 10 else [])


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("rating:\n  min: 5\n  max: 1", 4, "greater than `min`"),
        ("rating:\n  max: 10\n  step: 3", 4, "Steps of 3 do not fit"),
        ("rating:\n  step: 0", 3, "at least"),
        ("rating:\n  max: 6\n  labels: [a, b, c, d, e]", 4, "5 labels do not fit 7 categories"),
        ("rating:\n  max: 1000000\n  type: categories", 4, "over the limit of 21"),
        ("rating:\n  values: [3, 2, 1]", 3, "from the lowest"),
        ("rating:\n  values: [a, a]", 3, "once"),
        ("rating:\n  values: [a, b]\n  max: 3", 3, "lists every answer"),
        ("test: mos\nscales:\n  a: Loud?\n  b:\n    max: 0", 6, "greater than `min`"),
        ("tasks:\n  a:\n    rating:\n      max: -1", 5, "greater than `min`"),
        ("test: cmos\nrating: {min: 1, max: 5}", 3, "even around 0"),
        ("test: mushra\nrating: {max: 6}", 3, "or set `test: rating`"),
        ("test: abx\nscales: {a: Loud?}", 3, "no use for `scales`"),
        ("test: mos\nrating: {tie: true}", 3, "no use for `tie`"),
        ("test: mos\nplayer: {loop: true}", 3, "`loop` is always false"),
        ("test: bs1116\nplayer: {open_reference: false}", 3, "always true"),
        ("test: bs1116\nrating: {require_rated: false}", 3, "both B and C"),
        ("player:\n  max_plays: 1\n  loop: true", 4, "starts from the beginning"),
        ("rating: {require_heard: fully}", 2, "true, false or to-the-end"),
        ("test: pairs\nrating: {against: tow}", 3, "Did you mean 'two'?"),
        ("test: moss", 2, "Did you mean 'mos'?"),
        ("tasks:\n  a: {items: [s1, s11]}", 3, "Did you mean 's1'?"),
        ("questions: [{name: a, when: each-trial, tasks: overal}]", 2, "Did you mean 'overall'?"),
        ("trials_per_listener: 9000\nrepeats: 200", 3, "over 250,000 trials"),
    ],
)
def test_a_key_that_cannot_work_is_named_with_its_line(text, line, words):
    [problem] = read(text).problems
    assert (problem.line, words in problem.message) == (line, True), problem
