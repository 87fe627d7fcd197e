"""A score changes only when the listener means it to, and keys work wherever the focus was left."""

import pytest
from playwright.sync_api import expect

from tests.browser.listening import (
    button,
    expect_scores,
    expect_trial,
    heading,
    rate,
    slider,
    stored_scores,
)
from tests.browser.trials import PHONE, begin, double_tap, point_on, radio, shown_answers, swipe

SHORT_PHONE = PHONE | {"viewport": {"width": 360, "height": 480}}
MANY = [f"codec-{number}" for number in range(8)]
FREE = {"require_heard": False}
SLIDERS = {
    "upright": {},
    "rows": {"conditions": MANY},
    "all free": {"rating": {"only_playing": False}},
    "categories": {"test": "rating", "rating": {"values": ["bad", "poor", "fair", "good", "best"]}},
    "vote": {"test": "mos", "rating": FREE | {"type": "slider", "min": 0, "max": 100}},
}
every_slider = pytest.mark.parametrize("study", SLIDERS.values(), ids=SLIDERS)


def rated_track(page):
    """The first slider, playing, at its highest score and in the middle of the screen."""
    page.keyboard.press("a")
    page.keyboard.press("End")
    track = page.locator(".track").first
    track.evaluate("track => track.scrollIntoView({block: 'center'})")
    return track


@every_slider
def test_a_finger_scrolls_from_a_slider_and_leaves_its_score(new_page, serve_study, study):
    page = new_page(**SHORT_PHONE)
    begin(page, serve_study(**study).url)
    track = rated_track(page)
    answers, scrolled = shown_answers(page), page.evaluate("scrollY")
    swipe(page, point_on(track, 0.25), right=6, down=90)
    assert shown_answers(page) == answers
    page.wait_for_function("before => scrollY < before", arg=scrolled)


def test_a_row_scrolls_even_from_its_thumb_and_slides_from_anywhere(new_page, serve_study):
    page = new_page(**SHORT_PHONE)
    begin(page, serve_study(conditions=MANY).url)
    track = rated_track(page)
    swipe(page, point_on(track, 1), right=-20, down=90)
    expect_scores(page, A=100)
    start, end = point_on(track, 0.25), point_on(track, 0.6)
    swipe(page, start, right=end[0] - start[0], down=10)
    expect_scores(page, A=60)


def test_a_swipe_across_upright_sliders_gives_no_score(new_page, serve_study):
    page = new_page(**PHONE)
    begin(page, serve_study(rating={"only_playing": False}).url)
    swipe(page, point_on(page.locator(".track").first, 0.7), right=90)
    expect_scores(page, A=None, B=None, C=None)


@every_slider
def test_the_wheel_other_buttons_and_shortcuts_leave_a_score(page, serve_study, study):
    begin(page, serve_study(**study).url)
    track = rated_track(page)
    answers = shown_answers(page)
    for shortcut in ("Control+Home", "Alt+ArrowDown", "Meta+ArrowDown"):
        page.keyboard.press(shortcut)
    for mouse_button in ("right", "middle"):
        page.mouse.click(*point_on(track, 0.25), button=mouse_button)
    page.mouse.wheel(0, 120)
    assert shown_answers(page) == answers


@pytest.mark.parametrize("sort", ["upright", "rows", "categories"])
@pytest.mark.parametrize("pointer", ["mouse", "finger"])
def test_a_double_click_on_a_locked_slider_only_plays_it(new_page, serve_study, sort, pointer):
    page = new_page(**PHONE if pointer == "finger" else {"viewport": PHONE["viewport"]})
    begin(page, serve_study(**SLIDERS[sort]).url)
    track = rated_track(page)
    page.keyboard.press("b")
    answers = shown_answers(page)
    x, y = point_on(track, 0.25)
    if pointer == "mouse":
        page.mouse.dblclick(x, y)
    else:
        double_tap(page, (x, y))
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "true")
    assert shown_answers(page) == answers

    press = page.mouse.click if pointer == "mouse" else page.touchscreen.tap
    press(*point_on(track, 0.75))
    expect(slider(page, "A")).to_have_value("4" if sort == "categories" else "75")


@pytest.mark.parametrize(
    ("study", "control"),
    [
        ({"test": "pairs"}, ".choice"),
        ({"test": "mos", "rating": FREE}, ".choice"),
        (SLIDERS["all free"], ".track"),
    ],
    ids=["choice", "vote", "slider"],
)
def test_a_double_click_that_turned_the_page_answers_nothing(page, serve_study, study, control):
    begin(page, serve_study(**study).url)
    answers = shown_answers(page)
    heading(page).click()
    page.locator(control).first.hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert shown_answers(page) == answers
    # One that begins on the control is meant for it.
    page.locator(control).nth(1).dblclick()
    assert shown_answers(page) != answers


def test_a_drag_whose_release_was_lost_does_not_follow_the_mouse(page, serve_study):
    begin(page, serve_study().url)
    track = rated_track(page)
    page.mouse.move(*point_on(track, 0.8))
    page.mouse.down()
    x, y = point_on(track, 0.25)
    hover = {"type": "mouseMoved", "x": x, "y": y, "buttons": 0}
    page.context.new_cdp_session(page).send("Input.dispatchMouseEvent", hover)
    expect_scores(page, A=80)


@pytest.mark.parametrize(
    ("test", "keys", "last"),
    [
        ("preference", "a b p", "Play A"),
        ("pairs", "a b 1", "Play A"),
        ("abx", "a b x 1", "Play X"),
        ("mushra", "a End b End c End", "Play reference"),
        ("mushra", "a End b End c End", "Pause"),
        ("mos", "Space 4", "Play"),
    ],
)
def test_enter_saves_after_a_last_listen(page, serve_study, test, keys, last):
    study = {"test": test, "item_names": ["one", "two", "three"], "rating": FREE}
    begin(page, serve_study(**study).url)
    last_key = {"Play reference": "r", "Pause": "Space", "Play": "Space"}.get(last, last[-1])
    listens = [lambda: button(page, last).click(), lambda: page.keyboard.press(last_key)]
    for number, listen in enumerate(listens, 2):
        expect(page.locator(".panel .play-button").first).to_be_enabled()
        for key in keys.split():
            page.keyboard.press(key)
        listen()
        page.keyboard.press("Enter")
        expect_trial(page, number)


def test_enter_and_space_press_a_button_that_was_reached_with_tab(page, serve_study):
    begin(page, serve_study(test="preference").url)
    page.keyboard.type("bpa")
    for key in ("Tab", "Shift+Tab", "Space"):
        page.keyboard.press(key)
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "false")
    page.keyboard.press("Enter")
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "true")
    expect_trial(page, 1)


def test_space_pauses_after_a_click_on_another_button(page, serve_study):
    begin(page, serve_study().url)
    page.keyboard.press("a")
    button(page, "Next").click(force=True)
    page.keyboard.press("Space")
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "false")


@pytest.mark.parametrize(("test", "answer"), [("mos", "2 Poor"), ("pairs", "Choose B")])
def test_digits_answer_after_a_click_on_a_question(page, serve_study, test, answer):
    sure = {"name": "sure", "choices": ["yes", "no"], "when": "each-trial", "required": False}
    begin(page, serve_study(test=test, rating=FREE, questions=[sure]).url)
    for control in (radio(page, "yes"), button(page, "Clear")):
        page.keyboard.press("1")
        control.click()
        page.keyboard.press("2")
        expect(radio(page, answer)).to_be_checked()


def test_the_arrows_change_the_score_after_a_drag_on_the_loop(page, serve_study):
    site = serve_study(seconds=4)
    begin(page, site.url)
    rate(page, A=100, B=10, C=20)
    handle = page.get_by_role("slider", name="Loop from")
    handle.drag_to(page.locator(".strip"))
    expect(handle).not_to_have_attribute("aria-valuenow", "0.00")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect_trial(page, 2)
    assert stored_scores(site.project) == [[100, 10, 21]]
