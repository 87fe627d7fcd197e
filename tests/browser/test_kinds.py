"""Each kind of test from its page to the export.

The listener likes opus better than aac, and is never told which is which. So the export is right
only if every answer is stored for the sound that it was given to.
"""

import re

import pytest
from playwright.sync_api import expect

from mushra.kinds import KINDS
from mushra.kinds.pairs import PairsKind
from tests.browser.layout import assert_fits
from tests.browser.listening import button, go_on, heading, missing, slider
from tests.browser.trials import (
    PHONE,
    SMALL_LAPTOP,
    assert_in_view,
    begin,
    hear,
    hear_all,
    press_enter,
    radio,
    wait_for_audio,
    wait_for_silence,
)
from tests.files import ROOT

WORTH = {"reference": 5, "opus": 4, "aac": 2}
ONE_ITEM = {"item_names": ["one"], "seconds": 0.5}


@pytest.fixture
def take(new_page, serve_study, assert_accessible):
    """Gives `answer` every trial of a study on a small laptop, and returns the exported ratings.

    The first answer is given again by the draft, after a reload.
    """

    def run(answer, **keys):
        site = serve_study(**ONE_ITEM | keys)
        page = new_page(**SMALL_LAPTOP)
        begin(page, site.url)
        expect(button(page, "Next")).to_be_disabled()
        answer(page)
        assert_in_view(page)
        assert_accessible(page)
        page.reload()
        wait_for_audio(page)
        while press_enter(page):
            answer(page)
        return site.project.ratings()

    return run


def scores(ratings, column="score"):
    return dict(zip(ratings.condition, ratings[column], strict=True))


def test_mos_takes_space_a_digit_and_enter(take):
    def vote(page):
        (condition,) = hear_all(page)
        page.keyboard.type(str(WORTH[condition]))

    ratings = take(vote, test="mos")
    assert scores(ratings).items() >= {"opus": 4, "aac": 2}.items()
    assert list(ratings.heard_seconds) == [0.5] * len(ratings)


def test_p835_takes_a_digit_for_each_scale(take):
    words = {"SIG": "Not distorted", "BAK": "Not noticeable", "OVRL": "Excellent"}
    added = {"SIG": 0, "BAK": -1, "OVRL": 1}

    def vote(page):
        (condition,) = hear_all(page)
        for text in page.locator(".vote").get_by_role("group").all_inner_texts():
            (scale,) = [name for name, word in words.items() if word in text]
            page.keyboard.type(str(min(WORTH[condition] + added[scale], 5)))

    ratings = take(vote, test="p835")
    for scale, rows in ratings.groupby("scale"):
        assert [scores(rows)[name] - added[scale] for name in ("opus", "aac")] == [4, 2]
    assert set(ratings.scale) == set(words)


def test_dmos_plays_the_reference_first(take):
    def vote(page):
        first, second = hear_all(page)
        assert first == "reference"
        page.keyboard.type(str(WORTH[second]))

    assert scores(take(vote, test="dmos")) == WORTH


def test_cmos_grades_the_second_against_the_first(take):
    def grade(page):
        first, second = hear_all(page)
        page.keyboard.type(str(WORTH[second] - WORTH[first]))

    ratings = take(grade, test="cmos")
    assert list(ratings.score) == list(ratings.a.map(WORTH) - ratings.b.map(WORTH))
    assert ratings.score.abs().max() >= 2


def test_bs1116_needs_the_top_grade_for_one_of_b_and_c(take):
    def grade(page):
        assert hear(page, "a") == "reference"
        heard = {}
        for letter in "bc":
            heard[hear(page, letter)] = letter
            page.keyboard.press("Home")
        expect(missing(page)).to_have_text("Give 5.0 to the one that is the same as A.")
        for condition, letter in heard.items():
            page.keyboard.press(letter)
            keys = {"reference": ["End"], "opus": ["End", *["ArrowDown"] * 3], "aac": ["PageUp"]}
            for key in keys[condition]:
                page.keyboard.press(key)

    ratings = take(grade, test="bs1116")
    assert scores(ratings) == {"opus": 4.7, "aac": 2}
    assert list(ratings.reference_score) == [5, 5]


def test_abx_marks_what_was_heard(take):
    given = {"opus": [], "aac": []}

    def identify(page):
        a, b, x = (hear(page, letter) for letter in "abx")
        (system,) = {a, b} - {"reference"}
        # Right about aac. About opus, wrong and undecided in turn.
        mark = 1 if system == "aac" else [0, 0.5][len(given[system]) % 2]
        given[system].append(mark)
        page.keyboard.type("3" if mark == 0.5 else "1" if (x == a) == mark else "2")

    ratings = take(identify, test="abx", repeats=2, rating={"tie": True})
    assert {name: list(rows.correct) for name, rows in ratings.groupby("condition")} == given
    assert given == {"opus": [0, 0.5], "aac": [1, 1]}


def test_pairs_store_the_choice_or_the_third_answer(take):
    choices = []

    def choose(page):
        heard = [hear(page, letter) for letter in "ab"]
        choices.append("tie" if len(choices) == 1 else max(heard, key=WORTH.get))
        if choices[-1] == "tie":
            radio(page, "All the same").check()
        else:
            page.keyboard.type(str(heard.index(choices[-1]) + 1))

    ratings = take(choose, test="pairs", repeats=2, rating={"tie": "All the same"})
    assert list(ratings.sort_values("trial").choice) == choices
    assert {"opus", "tie"} <= set(choices)


def test_rating_takes_several_scales_one_after_another(take):
    scales = {
        "width": {"question": "How wide?", "min": -0.3, "max": 0.3, "step": 0.1, "type": "slider"},
        "tone": {"question": "How bright?", "values": ["dull", "fair", "bright"]},
    }
    keys = {
        "How wide?": {"opus": ["Home", *["ArrowUp"] * 4], "aac": ["End", *["ArrowDown"] * 5]},
        "How bright?": {"opus": ["3"], "aac": ["1"]},
    }

    def rate(page):
        for question, answers in keys.items():
            expect(page.get_by_role("heading", name=question)).to_be_visible()
            for letter in "ab":
                for key in answers[hear(page, letter)]:
                    page.keyboard.press(key)
            if question == "How wide?":
                expect(missing(page)).to_have_text("Scales still to do: 2.")
                page.keyboard.press("Enter")

    ratings = take(rate, test="rating", scales=scales, rating={"hidden_reference": False})
    assert scores(ratings.query("scale == 'width'")) == {"opus": 0.1, "aac": -0.2}
    assert scores(ratings.query("scale == 'tone'"), "answer") == {"opus": "bright", "aac": "dull"}


def tap_through(page):
    """Hears everything on the page, and gives the first answer that it offers."""
    for play in page.locator(".panel .play-button").all():
        play.tap()
        wait_for_silence(page)
        for free in page.locator(".track input:enabled:visible").all():
            box = free.bounding_box()
            free.tap(position={"x": box["width"] / 2, "y": 1})
    for group in page.locator(".categories, .versions").all():
        group.get_by_role("radio").first.tap()


def test_a_study_of_every_kind_can_be_taken_on_a_phone(new_page, serve_study, assert_accessible):
    kinds = [
        "mushra",
        "preference",
        "rating",
        "mos",
        "p835",
        "dmos",
        "bs1116",
        "abx",
        "pairs",
        "cmos",
    ]
    tasks = {kind: {"test": kind, "title": kind, "trials_per_listener": 1} for kind in kinds}
    site = serve_study(**ONE_ITEM, tasks=tasks, player={"loop": False}, rating={"comments": True})
    page = new_page(**PHONE)
    begin(page, site.url)
    for _ in kinds:
        wait_for_audio(page)
        tap_through(page)
        page.get_by_label("Trial comment").fill(heading(page).inner_text())
        assert_fits(page)
        assert_accessible(page)
        go_on(page)
    expect(heading(page)).to_have_text("Thank you")
    ratings = site.project.ratings()
    assert set(ratings.trial_comment) == set(kinds)
    assert list(ratings.trial_comment) == list(ratings.task)


@pytest.mark.parametrize("screen", [PHONE, SMALL_LAPTOP], ids=["phone", "laptop"])
def test_twelve_stimuli_with_long_labels_fit(new_page, serve_study, assert_accessible, screen):
    labels = ["Extremely unnatural and robotic", "Donaudampfschifffahrtsgesellschaft", *"345"]
    scales = {
        "natural": {
            "question": "How natural is the voice, leaving aside any noise?",
            "labels": labels,
        },
        "delay": {"question": "How late?", "min": -1000, "max": 1000, "step": 0.25},
    }
    conditions = [f"codec-{number}" for number in range(11)]
    site = serve_study(**ONE_ITEM, test="rating", conditions=conditions, scales=scales)
    page = new_page(**screen)
    begin(page, site.url)
    for _ in scales:
        page.keyboard.press("l")
        page.keyboard.press("Home")
        assert_fits(page)
        assert_accessible(page)
        page.keyboard.press("s")
    expect(slider(page, "L: How natural")).to_have_attribute("aria-valuetext", f"0, {labels[0]}")


def test_an_outside_kind_brings_the_page_that_the_manual_shows(
    page, console, serve_study, tmp_path, monkeypatch
):
    (source,) = re.findall(
        r"```js\n(.*?)```", (ROOT / "docs/listening.md").read_text("utf-8"), re.S
    )
    (tmp_path / "louder.js").write_text(source, "utf-8")

    class Louder(PairsKind):
        name = "louder"
        script = tmp_path / "louder.js"

    monkeypatch.setitem(KINDS, "louder", Louder())
    site = serve_study(**ONE_ITEM, test="louder", joined_scripts=False)
    console.allow("Failed to load resource")
    dropped = []
    page.route(re.compile("louder"), lambda route: dropped.append(route.abort()), times=1)
    begin(page, site.url)
    assert len(dropped) == 1
    _, louder = hear(page, "a"), hear(page, "b")
    radio(page, "B is louder").check()
    press_enter(page)
    assert list(site.project.ratings().choice) == [louder]
