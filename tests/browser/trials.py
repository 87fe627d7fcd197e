"""A listener at a trial of any kind, who knows the conditions by their tones alone."""

import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from tests.browser.layout import assert_fits, each_font
from tests.browser.listening import button, heading, start
from tests.studies import frequency_of

PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
SMALL_LAPTOP = {"viewport": {"width": 1280, "height": 650}}
CONDITIONS = ["reference", "opus", "aac"]


def begin(page, url):
    page.add_init_script(path=Path(__file__).with_name("started.js"))
    start(page, url)
    wait_for_audio(page)


def wait_for_audio(page):
    expect(page.locator(".panel .play-button").first).to_have_js_property("disabled", False)


def started(page):
    """The clips that the page has started since it was loaded, each with its `condition`."""
    clips = page.evaluate("started")
    for clip in clips:
        hertz = frequency_of(np.array(clip["samples"].split(","), float)[:, None], clip["rate"])
        clip["condition"] = CONDITIONS[(hertz - 200) // 100]
    return clips


def hear(page, key):
    """Presses a key that plays something, and names its condition."""
    page.keyboard.press(key)
    return started(page)[-1]["condition"]


def hear_all(page):
    """Plays a turn to its end, and names its conditions in their order."""
    before = page.evaluate("started.length")
    page.keyboard.press("Space")
    wait_for_silence(page)
    return [clip["condition"] for clip in started(page)[before:]]


def wait_for_silence(page):
    expect(page.locator(".play-button[aria-pressed=true]")).to_have_count(0)


def radio(page, name):
    return page.get_by_role("radio", name=name, exact=True)


def press_enter(page):
    """Saves the trial, and says whether another follows."""
    form = page.locator("form").element_handle()
    page.keyboard.press("Enter")
    form.wait_for_element_state("hidden")
    if heading(page).inner_text() == "Thank you":
        return False
    wait_for_audio(page)
    return True


def assert_in_view(page):
    """The whole panel shows above Next or beside it, in either font."""
    assert_fits(page)
    for _ in each_font(page):
        panel, save = page.locator(".panel").bounding_box(), button(page, "Next").bounding_box()
        assert panel["y"] >= 0
        beside = save["x"] + save["width"] <= panel["x"]
        floor = page.viewport_size["height"] if beside else save["y"]
        assert panel["y"] + panel["height"] <= floor
        expect(button(page, "Next")).to_be_in_viewport(ratio=1)


def reload(page):
    page.reload()
    wait_for_audio(page)


def second_tab(page):
    """Opens the same listener's open trial in another tab."""
    other = page.context.new_page()
    other.add_init_script(path=Path(__file__).with_name("started.js"))
    other.goto(page.url)
    wait_for_audio(other)
    return other


def point_on(track, share):
    """The place on the screen that lies `share` of the way along a slider's drawn rail."""
    rail = track.locator(".rail").bounding_box()
    if rail["height"] > rail["width"]:
        return rail["x"] + rail["width"] / 2, rail["y"] + rail["height"] * (1 - share)
    return rail["x"] + rail["width"] * share, rail["y"] + rail["height"] / 2


def touch(page, events):
    """Sends a finger's events: seconds ago, the type, and the place or None for a lift."""
    session, now = page.context.new_cdp_session(page), time.time()
    for seconds_ago, kind, place in events:
        points = [{"x": place[0], "y": place[1]}] if place else []
        event = {"type": kind, "touchPoints": points, "timestamp": now - seconds_ago}
        session.send("Input.dispatchTouchEvent", event)
    session.detach()


def swipe(page, point, right=0, down=0):
    """Moves a finger by so many pixels. It rests before it lifts, so that nothing coasts."""
    x, y = point
    shares = np.linspace(0, 1, 7)[1:]
    moves = [(0.4 - 0.2 * s, "touchMove", (x + right * s, y + down * s)) for s in shares]
    touch(page, [(0.4, "touchStart", point), *moves, (0, "touchEnd", None)])


def double_tap(page, point):
    taps = [("touchStart", point), ("touchEnd", None)] * 2
    touch(page, [(0.3 - 0.08 * index, *event) for index, event in enumerate(taps)])


def shown_answers(page):
    """Every slider's words and every radio button's state, in the order of the page."""
    return page.evaluate(
        """() => [...document.querySelectorAll("input[type=range], input[type=radio]")]
            .map((input) => input.getAttribute("aria-valuetext") ?? input.checked)"""
    )
