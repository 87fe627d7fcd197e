"""The listener's page in other languages."""

import re
from pathlib import Path
from string import ascii_letters

import pytest
from playwright.sync_api import expect

from mushra.kinds import KINDS
from mushra.languages import catalogues
from mushra.languages.tags import BUILT_IN
from mushra.steps import KINDS as STEPS
from tests.browser.layout import assert_fits, each_font
from tests.browser.listening import button, heading, missing, notice
from tests.browser.trials import PHONE, wait_for_audio
from tests.scripted import Listener

GREEK = str.maketrans(ascii_letters, "αβψδεφγηιξκλμνοπϙρστθωϝχυζ" * 2)
# A study with every kind of step and of test, whose own words have no Latin letter.
MIXED = {
    "title": None,
    "item_names": ["one"],
    "conditions": ["opus"],
    "seconds": 0.6,
    "consent": "Συμφωνείτε;",
    "level": True,
    "headphone_check": True,
    "breaks": 6,
    "questions": [
        {"name": "α", "min": 0.5, "max": 9.5},
        {"name": "β", "choices": ["ναι", "όχι"], "required": False, "when": "after"},
    ],
    "rating": {"comments": True},
    "trials_per_listener": 1,
    "task_order": "fixed",
    "tasks": {
        "overall": {"test": "mushra", "training": True, "order": [{"text": "Κείμενο"}, "one"]},
        "1": {"test": "preference", "anchors": ["lowpass-3500"]},
        "2": {"test": "rating", "scales": {"γ": {"min": -1, "max": 1, "step": 0.1}, "δ": None}},
        "3": {"test": "mos", "rating": {"hidden_reference": False}, "player": {"max_plays": 2}},
        "4": {"test": "p835", "rating": {"hidden_reference": False}},
        "5": {"test": "dmos"},
        "6": {"test": "bs1116"},
        "7": {"test": "abx", "rating": {"tie": True}},
        "8": {"test": "pairs", "rating": {"tie": True, "hidden_reference": True}},
        "9": {"test": "cmos"},
    },
    "end": {"code": "123", "redirect": "https://example.org/", "report": True},
}
SHOW_SAVED = """async () => (await import("/static/listener/shell.js")).showSaved()"""


def pseudo_language():
    """Every phrase in Greek letters, so that any Latin word on a page was not translated."""
    return {
        source: re.sub(
            r"\{\w+\}|\w+", lambda m: m[0] if "{" in m[0] else m[0].translate(GREEK), source
        )
        for source in catalogues.known_phrases()
    }


def walk(page, site):
    """Yields each step once the page shows it. A script answers, so that no clip is waited for."""
    page.goto(site.url)
    expect(page.locator("#start")).to_be_visible()
    yield {"kind": "welcome"}
    with page.expect_response("**/api/listeners") as enrolled:
        page.locator("#start").click()
    listener = Listener(site.url, enrolled.value.json()["token"])
    while (step := listener.next())["kind"] != "done":
        expect(page.locator("form")).to_be_visible()
        if "stimuli" in step:
            wait_for_audio(page)
        yield step
        answer = listener.answer(step)
        if step["kind"] == "questions":
            answer = {"answers": {q["name"]: q["min"] for q in step["questions"]}}
        elif step["kind"] == "headphones":
            right = listener.bursts_by_ear(step)
            answer = {"answers": right if step["attempt"] > 1 else [n % 3 + 1 for n in right]}
        assert listener.save(step, answer).status == 200
        page.reload()
    expect(page.locator(".seal")).to_be_visible()
    yield step


def test_no_english_is_left_in_a_study_of_every_kind(page, serve_study):
    site = serve_study(language="el", phrases=pseudo_language(), **MIXED)
    page.add_init_script(path=Path(__file__).with_name("texts.js"))
    texts, kinds = set(), set()
    for step in walk(page, site):
        kinds.add(step["kind"])
        if "stimuli" in step:
            page.keyboard.press("Space")
            page.keyboard.press("End")
        texts.update(page.evaluate("[...texts]"))
    assert kinds == {"welcome", "done", *KINDS, *STEPS} - {"loudspeakers"}  # needs a sound card
    assert {word for text in texts for word in re.findall("[A-Za-z]{2,}|[a-z]", text)} == set()
    assert {"Next".translate(GREEK), "Not rated".translate(GREEK)} <= texts
    assert page.locator("html").get_attribute("lang") == "el"


def test_long_german_words_fit_a_phone(new_page, serve_study):
    page = new_page(**PHONE)
    for _ in walk(page, serve_study(language="de", **MIXED)):
        assert_fits(page)


@pytest.mark.parametrize("language", BUILT_IN)
def test_the_counter_the_rounds_and_the_buttons_are_whole_on_a_phone(
    new_page, serve_study, language
):
    page = new_page(**PHONE)
    keys = {"headphone_check": True, "item_names": ["one"], "repeats": 20, "conditions": ["opus"]}
    overflowing = """() =>
        [...document.querySelectorAll("#progress span, .round > *, .play-button")]
        .filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.textContent)"""
    rows = """() => [...document.querySelectorAll(".round")]
        .map((round) => new Set([...round.children].map((node) => node.offsetTop)).size)"""
    for step in walk(page, serve_study(language=language, **keys)):
        page.evaluate(SHOW_SAVED)
        for _ in each_font(page):
            assert page.evaluate(overflowing) == []
            assert set(page.evaluate(rows)) <= {1}
        assert_fits(page)
        if "stimuli" in step:
            break


def test_numbers_are_shown_and_read_with_a_decimal_comma(page, serve_study, assert_accessible):
    questions = [{"name": "Größe", "min": 0.5}, {"name": "Anteil", "min": 0, "default": "1.125"}]
    site = serve_study(
        language="de", test="bs1116", item_names=["one"], conditions=["opus"], questions=questions
    )
    page.goto(site.url)
    expect(page.get_by_text("1 Durchgang · etwa 1 Minute")).to_be_visible()
    button(page, "Starten").click()
    size = page.get_by_label("Größe (mindestens 0,5)")
    size.fill("1.500")  # which a German reads as fifteen hundred
    expect(missing(page)).to_contain_text("„Größe“ erfordert eine Zahl")
    size.fill("１,５")
    button(page, "Weiter").click()

    for letter, key in {"B": "End", "C": "ArrowUp"}.items():
        button(page, f"{letter} abspielen").click()
        page.keyboard.press(key)
    grade = page.get_by_role("slider", name="Bewertung B")
    expect(grade).to_have_attribute("aria-valuetext", "5,0, Nicht wahrnehmbar")
    expect(page.locator(".readout")).to_have_text(["5,0", "3,1"])
    expect(page.locator(".clock")).to_contain_text("/ 1,0 s")
    assert_accessible(page)
    button(page, "Weiter").click()
    expect(heading(page)).to_have_text("Vielen Dank")
    [row] = site.project.ratings().itertuples()
    assert {row.score, row.reference_score} == {5, 3.1}
    assert set(site.project.table("answers")["answer"]) == {"1.5", "1.125"}


@pytest.mark.parametrize(("trials", "word"), [(1, "próby"), (2, "prób")])
def test_the_page_picks_polish_plurals_and_reports_faults(page, serve_study, console, trials, word):
    console.allow("Failed to load resource")
    site = serve_study(language="pl", item_names=["one", "two"][:trials], consent="Zgoda?")
    page.goto(site.url)
    button(page, "Rozpocznij").click()
    expect(page.locator("#progress")).to_have_text(f"Ukończono 0 z {trials} {word}")
    page.route("**/api/steps/*", lambda route: route.abort())
    page.get_by_label("Zgadzam się", exact=True).check()
    button(page, "Dalej").click()
    expect(notice(page)).to_contain_text("Odpowiedzi nie dotarły")


def test_a_right_to_left_page_keeps_its_scales_running_rightwards(new_page, serve_study):
    phrases = {"Start": "התחל", "Next": "</script> הבא"}
    site = serve_study(language="he", phrases=phrases, conditions=list("abcdefg"), seconds=0.6)
    page = new_page(**PHONE)
    page.goto(site.url)
    button(page, "התחל").click()
    assert page.locator("html").get_attribute("dir") == "rtl"
    button(page, "Play A").click()
    rail = page.locator(".rail").first
    rail.scroll_into_view_if_needed()
    box = rail.bounding_box()
    page.touchscreen.tap(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2)
    expect(page.get_by_role("slider", name="Rating A")).to_have_value("90")
    labels = [page.get_by_text(word, exact=True).bounding_box() for word in ("Bad", "Excellent")]
    assert labels[0]["x"] < labels[1]["x"]
    expect(button(page, "</script> הבא")).to_be_visible()
    assert_fits(page)
