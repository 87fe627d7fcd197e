"""Seeded random walks over each sort of page: play, seek, loop, answer, reload, tabs, no network.

No step may raise an error, change an answer unasked or give a play back, and afterwards the page
can be finished. `MUSHRA_WALKS=50` takes so many walks over each.
"""

import os
import random
import re

import pytest
import soundfile
from playwright.sync_api import expect

from tests.browser.listening import button, heading, missing, start
from tests.browser.trials import PHONE, point_on, shown_answers, swipe, wait_for_silence
from tests.studies import RATE, frequency, tone

SEEDS = range(int(os.environ.get("MUSHRA_WALKS", "1")))
STEPS = 30
TO_THE_END = {"require_heard": "to-the-end"}
SURE = {"name": "sure", "choices": ["yes", "no"], "when": "each-trial"}
OWN_LENGTHS = {"reference": 1.3, "opus": 0.7, "aac": 1.8}
OWN_ITEM = {"reference": "reference.wav", "conditions": {"opus": "opus.wav", "aac": "aac.wav"}}
PAGES = {
    "mushra": {"rating": {"comments": True}},
    "phone": {"conditions": list("abcdefg")},
    "own lengths": {"items": {"one": OWN_ITEM}, "audio": {"lengths": "own"}},
    "bs1116": {"test": "bs1116", "player": {"restart_on_switch": True}},
    "two scales": {"test": "rating", "scales": {"a": None, "b": {"values": ["x", "y", "z"]}}},
    "limited sliders": {"test": "rating", "player": {"max_plays": 2}, "rating": TO_THE_END},
    "mos": {"test": "mos", "questions": [SURE]},
    "slider vote": {"test": "mos", "rating": {"type": "slider", "min": 0, "max": 100}},
    "p835": {"test": "p835"},
    "dmos": {"test": "dmos", "player": {"max_plays": 1}},
    "cmos": {"test": "cmos"},
    "abx": {"test": "abx", "rating": TO_THE_END},
    "pairs": {"test": "pairs", "rating": {"tie": True}, "player": {"loop": False}},
    "preference": {"test": "preference", "questions": [SURE]},
    "level": {"level": True},
    "headphones": {"headphone_check": True},
}
REVISIONS = """() => Object.keys(localStorage).filter((key) => key.includes(":draft:"))
    .map((key) => JSON.parse(localStorage[key]).revision).join()"""


class Walk:
    """A listener who does anything, in one of up to two tabs."""

    def __init__(self, page, seed, has_touch):
        self.page = page
        self.other = None
        self.random = random.Random(seed)
        self.has_touch = has_touch
        self.trail = []

    def step(self):
        harmless = [self.play] * 4 + [self.transport] * 3 + [self.point_at_timeline] * 2
        harmless += [self.reload, self.change_tab, self.lose_network, self.scroll]
        action = self.random.choice(harmless + [self.answer] * 4)
        self.trail.append(action.__name__)
        answers, plays = shown_answers(self.page), self.plays_left()
        action()
        if action != self.answer:
            assert shown_answers(self.page) == answers, self.trail
        assert all(now <= before for now, before in zip(self.plays_left(), plays, strict=True))
        assert self.page.locator("#notices .danger").all_inner_texts() == [], self.trail

    def plays_left(self):
        return [int(text) for text in self.page.locator(".plays:visible").all_inner_texts()]

    def wait_until_ready(self):
        expect(self.page.locator(".play-button").first).to_be_attached()
        expect(self.page.locator(".play-button:disabled")).to_have_count(0)

    def play(self):
        self.random.choice(self.page.locator(".play-button").all()).click(force=True)

    def transport(self):
        for key in self.random.choices([*",..[[]]wabr", "Space"], k=2):
            self.page.keyboard.press(key)

    def point_at_timeline(self):
        """Clicks on the waveform, draws a loop on it, or drags one of the loop's ends."""
        for strip in self.page.locator(".strip").all():
            strip.scroll_into_view_if_needed()
            box = strip.bounding_box()
            first, second = (self.random.choice([0, 1, self.random.random()]) for _ in range(2))
            self.page.mouse.move(box["x"] + box["width"] * first, box["y"] + 20)
            self.page.mouse.down()
            if self.random.random() < 0.7:
                self.page.mouse.move(box["x"] + box["width"] * second, box["y"] + 20, steps=2)
            self.page.mouse.up()

    def scroll(self):
        """Scrolls from a slider, with a finger or the wheel."""
        for track in self.page.locator(".track:visible").all()[:2]:
            track.scroll_into_view_if_needed()
            point = point_on(track, self.random.random())
            if self.has_touch:
                swipe(self.page, point, down=self.random.choice([-60, 60]))
            else:
                self.page.mouse.move(*point)
                self.page.mouse.wheel(0, self.random.choice([-60, 60]))

    def answer(self):
        controls = self.page.locator(".track:visible, .choice:visible").all()
        if controls and self.random.random() < 0.5:
            self.random.choice(controls).click(force=True)
        else:
            self.page.keyboard.press(self.random.choice([*"123ps", "ArrowUp", "Home", "End"]))

    def reload(self):
        self.page.context.set_offline(False)
        self.page.reload()
        self.wait_until_ready()

    def lose_network(self):
        self.page.context.set_offline(self.random.random() < 0.7)

    def change_tab(self):
        """Pauses first: a clip that ends in the other tab would redraw this one in mid-step."""
        if self.page.locator(".toggle.playing, .panel .play-button[aria-pressed=true]").count():
            self.page.locator(".toggle").evaluate("toggle => toggle.click()")
        if self.other is None:
            self.page.context.set_offline(False)
            self.other = self.page.context.new_page()
            self.other.goto(self.page.url)
        # A tab notices at its next frame that a clip has been heard, and then writes once more.
        self.page.evaluate("new Promise(requestAnimationFrame)")
        self.page, self.other = self.other, self.page
        assert any(
            self.page.evaluate(REVISIONS) == self.other.evaluate(REVISIONS) for _ in range(200)
        ), self.trail
        self.wait_until_ready()

    def finish(self):
        """Does what the page asks for, and saves it while the network is still away."""
        page = self.page
        page.keyboard.press("w")
        self.hear_everything()
        for tab in page.locator(".tabs button").all() or [None]:
            if tab:
                tab.click()
            self.answer_everything()
        expect(missing(page)).to_have_text("")
        form = page.locator("form").element_handle()
        button(page, "Next").click()
        page.context.set_offline(False)
        form.wait_for_element_state("hidden")

    def hear_everything(self):
        page = self.page
        for play in page.locator(".play-button").all():
            if play.get_attribute("aria-pressed") == "false":
                play.click(force=True)
            if page.locator(".in-turn").count():
                self.hear_turn(play)
            elif "in full" in missing(page).inner_text():
                letter = play.get_attribute("aria-label").removeprefix("Play ")
                expect(missing(page)).not_to_contain_text(re.compile(rf"in full: [^.]*{letter}"))

    def hear_turn(self, play):
        """A turn that was resumed halfway is played once more from its start."""
        wait_for_silence(self.page)
        play.click(force=True)
        expect(self.page.locator(".vote.locked")).to_have_count(0)

    def answer_everything(self):
        page = self.page
        for lane in page.locator(".lane:has(.play-button):not(.head)").all():
            lane.locator(".play-button").click(force=True)
            page.keyboard.press("End")
        for vote in page.locator(".vote input[type=range]").all():
            vote.press("End")
        for group in page.locator(".categories, .versions, .choices, .round").all():
            if not group.locator("input:checked").count():
                group.get_by_role("radio").first.press("Space")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("sort", PAGES)
def test_a_page_survives_a_random_walk(new_page, serve_study, console, tmp_path, sort, seed):
    console.allow("ERR_INTERNET_DISCONNECTED")
    for index, (name, seconds) in enumerate(OWN_LENGTHS.items()):
        soundfile.write(tmp_path / f"{name}.wav", tone(frequency(0, index), seconds), RATE)
    site = serve_study(item_names=["one"], seconds=1.2, **PAGES[sort])
    page = new_page(**PHONE) if sort == "phone" else new_page()
    start(page, site.url)
    walk = Walk(page, f"{sort} {seed}", has_touch=sort == "phone")
    walk.wait_until_ready()
    for _ in range(STEPS):
        walk.step()
    walk.finish()
    expect(heading(walk.page)).to_be_visible()
    assert walk.page.locator("#notices .danger").all_inner_texts() == []
    if sort not in ("level", "headphones"):
        assert not site.project.ratings().empty
