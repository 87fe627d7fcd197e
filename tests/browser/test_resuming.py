"""A trial after a reload, in a second tab, and after an error in playing."""

import pytest
from playwright.sync_api import expect

from tests.browser.listening import (
    button,
    expect_scores,
    expect_trial,
    go_on,
    notice,
    rate,
    slider,
    start,
)
from tests.browser.trials import begin, hear_all, reload, second_tab, started, wait_for_audio

ONE_CLIP = {"test": "mos", "item_names": ["one"], "conditions": ["opus"]}
# Each makes a part of Web Audio throw while `window.broken` is true.
FAULTS = {
    "no context": """window.AudioContext = class extends AudioContext {
        constructor(options) { if (window.broken) throw new Error("busy"); super(options); } }""",
    "no memory": """window.AudioBuffer = class extends AudioBuffer {
        constructor(options) { if (window.broken) throw new RangeError(); super(options); } }""",
    "no start": """{ const { start } = AudioBufferSourceNode.prototype;
        AudioBufferSourceNode.prototype.start = function (...values) {
            if (window.broken) throw new RangeError(); start.apply(this, values); } }""",
}


def change_step(page, change):
    """Has the page get its step as if the study had been edited."""

    def answer(route):
        step = route.fetch().json()
        change(step)
        route.fulfill(json=step)

    page.route("**/api/next", answer)


@pytest.mark.parametrize("key", ["a", "r", "Space"])
def test_a_loop_that_starts_late_plays_after_a_reload(page, serve_study, key):
    begin(page, serve_study(seconds=4).url)
    page.keyboard.type("..[")
    reload(page)
    expect(page.locator(".clock")).to_contain_text("2.0 /")
    page.keyboard.press(key)
    assert [(clip["offset"], clip["duration"]) for clip in started(page)] == [(0, 2)]
    page.keyboard.press("b")
    expect(slider(page, "B")).to_be_enabled()


def test_a_loop_is_forgotten_once_the_study_allows_none(page, serve_study):
    begin(page, serve_study(seconds=4).url)
    page.keyboard.type("..[")
    change_step(page, lambda step: step["player"].update(loop=False, max_plays=1))
    reload(page)
    page.keyboard.press("a")
    assert [clip["duration"] for clip in started(page)] == [4]


def test_a_draft_stays_with_its_question_when_another_is_taken_out(page, serve_study):
    questions = [{"name": name, "type": "text", "when": "each-trial"} for name in ("who", "what")]
    begin(page, serve_study(questions=questions).url)
    page.get_by_label("who").fill("a man")
    page.get_by_label("what").fill("a song")
    change_step(page, lambda step: step["questions"].pop(0))
    reload(page)
    expect(page.get_by_label("what")).to_have_value("a song")


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_an_error_in_playing_is_shown_and_costs_no_play(page, serve_study, fault):
    page.add_init_script(fault)
    begin(page, serve_study(**ONE_CLIP, seconds=0.3, player={"max_plays": 1}).url)
    page.evaluate("broken = true")
    button(page, "Play").click()
    expect(notice(page)).to_contain_text("The sound could not be played")
    expect(button(page, "Reload")).to_be_visible()
    expect(button(page, "Play")).to_have_accessible_description("Plays left: 1")
    page.evaluate("broken = false")
    assert len(hear_all(page)) == 1
    expect(notice(page)).to_have_count(0)
    expect(button(page, "Play")).to_have_accessible_description("Plays left: 0")


@pytest.mark.parametrize("key", ["b", ".", "]"])
def test_an_error_in_a_switch_a_seek_or_a_loop_pauses_and_is_translated(page, serve_study, key):
    page.add_init_script(FAULTS["no start"])
    page.goto(serve_study(language="de", seconds=20).url)
    button(page, "Starten").click()
    wait_for_audio(page)
    page.keyboard.press("a")
    page.evaluate("broken = true")
    page.keyboard.press(key)
    expect(notice(page)).to_contain_text("Der Ton konnte nicht abgespielt werden")
    expect(page.locator(".play-button[aria-pressed=true]")).to_have_count(0)
    page.evaluate("broken = false")
    page.keyboard.press("b")
    expect(button(page, "B abspielen")).to_have_attribute("aria-pressed", "true")


def test_an_error_between_two_clips_is_shown_and_a_press_goes_on(page, serve_study):
    page.add_init_script(FAULTS["no memory"])
    begin(page, serve_study(test="cmos", seconds=0.3, player={"max_plays": 1}).url)
    button(page, "Play").evaluate("play => { play.click(); broken = true }")
    expect(notice(page)).to_contain_text("The sound could not be played")
    page.evaluate("broken = false")
    assert len(hear_all(page)) == 1
    expect(page.get_by_role("radio").first).to_be_enabled()


def test_an_error_in_playing_is_shown_on_the_level_page(page, serve_study):
    page.add_init_script(FAULTS["no start"] + "; broken = true")
    start(page, serve_study(level=True).url)
    button(page, "Play the sound").click()
    expect(notice(page)).to_contain_text("The sound could not be played")


def test_a_trial_is_saved_although_the_sound_card_has_gone(page, serve_study):
    page.add_init_script(FAULTS["no context"])
    begin(page, serve_study().url)
    rate(page, A=100, B=1, C=2)
    page.evaluate("broken = true")
    go_on(page)
    expect_trial(page, 2)


def test_any_other_error_offers_a_reload_that_keeps_the_scores(page, serve_study, console):
    console.allow("toFixed")
    begin(page, serve_study().url)
    rate(page, A=70)
    page.evaluate("delete Number.prototype.toFixed")
    expect(notice(page)).to_contain_text("Something went wrong")
    with page.expect_navigation():
        button(page, "Reload").click()
    expect_scores(page, A=70)


def test_a_second_tab_has_no_plays_of_its_own(page, serve_study):
    begin(page, serve_study(**ONE_CLIP, seconds=0.3, player={"max_plays": 2}).url)
    other = second_tab(page)
    assert len(hear_all(page)) == 1
    expect(button(other, "Play")).to_have_accessible_description("Plays left: 1")
    expect(other.get_by_role("radio").first).to_be_enabled()
    assert len(hear_all(other)) == 1
    for tab in (page, other):
        expect(button(tab, "Play")).to_have_accessible_description("Plays left: 0")
        expect(tab.get_by_role("radio").first).to_be_enabled()
        assert hear_all(tab) == []
    reload(page)
    assert hear_all(page) == []


def test_a_second_tab_carries_the_last_play_on_and_silences_the_first(page, serve_study):
    begin(page, serve_study(**ONE_CLIP, seconds=60, player={"max_plays": 1}).url)
    other = second_tab(page)
    page.keyboard.press("Space")
    page.wait_for_function("() => parseFloat(document.querySelector('.clock').textContent) > 1.5")
    other.keyboard.press("Space")
    assert started(other)[0]["offset"] > 0.5
    expect(button(page, "Play")).to_have_attribute("aria-pressed", "false")


def test_listening_in_an_older_tab_keeps_the_newer_scores(page, serve_study):
    begin(page, serve_study().url)
    other = second_tab(page)
    rate(page, A=80)
    expect_scores(other, A=80)
    rate(other, B=30)
    reload(page)
    expect_scores(page, A=80, B=30, C=None)


def test_a_tab_that_was_hidden_comes_back_at_the_open_trial(page, serve_study):
    begin(page, serve_study().url)
    other = second_tab(page)
    show = """shown => {
        Object.defineProperty(document, "hidden", { value: !shown, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    other.evaluate(show, False)
    rate(page, A=100, B=1, C=2)
    go_on(page)
    rate(page, A=55)
    other.wait_for_function("() => JSON.stringify(localStorage).includes(':55}')")
    other.evaluate(show, True)
    expect_trial(other, 2)
    expect_scores(other, A=55)
