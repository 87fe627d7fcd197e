"""Only what has sounded counts as heard, and a listener is told when nothing does."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.listening import Ear, button, go_on, heading, missing, notice, rate, start

# Until `deaf` is turned off, a context never starts. One made meanwhile stays dead, as on iOS.
DEAF = """
window.deaf = true;
window.contexts = [];
window.AudioContext = class extends AudioContext {
  constructor(options) {
    super(options);
    contexts.push(this);
    if (deaf) this.interrupt();
  }
  interrupt() {
    this.resume = () => new Promise(() => {});
    return this.suspend();
  }
};
"""
HAND_CLOCK = """() => {
  window.now = 0;
  Object.defineProperty(AudioContext.prototype, "currentTime", { get: () => (now += 1e-6) });
}"""
MOS = {"test": "mos", "item_names": ["one"], "conditions": ["opus"]}
MOS["rating"] = {"require_heard": True}


@pytest.fixture
def page(new_page):
    page = new_page(hasty=False)
    page.clock.install()
    page.add_init_script(DEAF)
    return page


def expect_stall(page):
    page.clock.run_for(3500)
    expect(notice(page)).to_contain_text("No sound is playing")
    expect(page.locator(".play-button[aria-pressed=true]")).to_have_count(0)


def test_a_trial_in_which_nothing_sounded_cannot_be_saved_and_a_press_recovers(
    page, serve_study, assert_accessible
):
    site = serve_study(item_names=["one"], conditions=["opus"])
    ear = Ear(page, site.project)
    start(page, site.url)
    for _ in range(2):
        rate(page, A=100, B=50)
        expect_stall(page)
    assert_accessible(page)
    button(page, "Next").click(force=True)
    expect(missing(page)).to_have_text("Still to hear: A, B.")

    page.evaluate("deaf = false")
    button(page, "Play A").click()
    expect(missing(page)).to_have_text("Still to hear: B.")
    expect(notice(page)).to_have_count(0)
    assert ear.identify().item == "one"
    button(page, "Play B").click()
    expect(missing(page)).to_have_text("")
    go_on(page)
    expect(heading(page)).to_have_text("Thank you")
    assert site.project.ratings().heard_seconds.min() >= 0.5


def test_an_interruption_pauses_and_costs_neither_a_play_nor_the_place(page, serve_study):
    page.add_init_script(path=Path(__file__).with_name("started.js"))
    start(page, serve_study(**MOS, seconds=20, player={"max_plays": 1}).url)
    page.evaluate("deaf = false")
    button(page, "Play").click()
    page.wait_for_function("() => contexts[0].currentTime > started[0].when + 0.2")
    page.evaluate("contexts[0].interrupt()")
    reached = page.evaluate("contexts[0].currentTime - started[0].when")
    expect_stall(page)
    button(page, "Play").click()
    assert page.evaluate("started[1].offset") == pytest.approx(reached, abs=0.02)
    page.wait_for_function("() => contexts[1].currentTime > started[1].when")
    expect(notice(page)).to_have_count(0)


def test_a_moment_is_not_enough_and_moments_add_up_across_a_reload(page, serve_study):
    start(page, serve_study(**MOS, seconds=2).url)
    for enough in (False, True):
        expect(button(page, "Play")).to_be_enabled()
        page.evaluate(HAND_CLOCK)
        button(page, "Play").click()
        page.evaluate("now = 0.3")
        button(page, "Play").click()
        assert ("Play it and listen." not in missing(page).inner_text()) == enough
        page.reload()


def test_a_very_short_clip_needs_one_play(page, serve_study):
    start(page, serve_study(**MOS, seconds=0.1).url)
    page.evaluate("deaf = false")
    expect(missing(page)).to_contain_text("Play it and listen.")
    button(page, "Play").click()
    expect(missing(page)).not_to_contain_text("Play it and listen.")


def test_the_level_page_waits_for_sound_too(page, serve_study):
    start(page, serve_study(level=True).url)
    button(page, "Play the sound").click()
    expect_stall(page)
    expect(missing(page)).to_have_text("Play the sound to go on.")
    page.evaluate("deaf = false")
    button(page, "Play the sound").click()
    expect(missing(page)).to_have_text("")
