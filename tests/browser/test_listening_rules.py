"""Hearing to the end, limited plays, questions on a trial and clips of their own length."""

import soundfile
from playwright.sync_api import expect

from tests.browser.listening import button, expect_trial, go_on, missing, slider
from tests.browser.trials import (
    begin,
    hear,
    hear_all,
    press_enter,
    radio,
    reload,
    started,
    wait_for_silence,
)
from tests.studies import RATE, frequency, tone

ONE_ITEM = {"item_names": ["one"], "seconds": 0.5}


def test_a_vote_stays_locked_after_a_brief_start_or_a_skip_to_the_end(page, serve_study):
    begin(page, serve_study(test="mos", item_names=["one"], seconds=20).url)
    button(page, "Play").click()
    strip = page.locator(".strip")
    strip.click(position={"x": strip.bounding_box()["width"] * 0.99, "y": 10})
    wait_for_silence(page)
    page.keyboard.press("4")
    expect(radio(page, "4 Good")).to_be_disabled()
    expect(radio(page, "4 Good")).not_to_be_checked()
    expect(missing(page)).to_have_text("Listen from start to end. Give your answer.")


def test_a_looping_clip_counts_as_heard_while_it_plays_on(page, serve_study):
    begin(page, serve_study(**ONE_ITEM, test="abx", rating={"require_heard": "to-the-end"}).url)
    page.keyboard.type("1b")
    expect(missing(page)).to_have_text("Still to hear in full: A, X.")
    expect(button(page, "Play B")).to_have_attribute("aria-pressed", "true")
    reload(page)
    expect(missing(page)).to_have_text("Still to hear in full: A, X.")


def test_a_reload_gives_no_play_back_and_takes_none_away(page, serve_study, assert_accessible):
    begin(page, serve_study(**ONE_ITEM, test="dmos", player={"max_plays": 2}).url)
    play = button(page, "Play")
    assert len(hear_all(page)) == 2
    reload(page)
    expect(play).to_have_accessible_description("Plays left: 1")
    expect(page.get_by_role("radio").first).to_be_enabled()
    assert len(hear_all(page)) == 2
    reload(page)
    expect(play).to_be_disabled()
    assert hear_all(page) == []
    assert_accessible(page)
    page.keyboard.press("3")
    assert press_enter(page)
    expect(play).to_have_accessible_description("Plays left: 2")


def test_nobody_is_stuck_whose_only_plays_were_cut_short(page, serve_study):
    rules = {"require_heard": "to-the-end", "hidden_reference": False, "min": 1, "max": 5}
    site = serve_study(**ONE_ITEM, test="rating", player={"max_plays": 1}, rating=rules)
    begin(page, site.url)
    # At one stroke, so that A is cut short on any machine.
    page.evaluate("document.querySelectorAll('.lane:not(.head) button').forEach(b => b.click())")
    wait_for_silence(page)
    reload(page)
    expect(missing(page)).to_contain_text("Still to hear in full: A.")
    page.keyboard.press("a")
    wait_for_silence(page)
    page.keyboard.type("2b4a")
    assert len(started(page)) == 1
    expect(slider(page, "B")).to_be_enabled()
    press_enter(page)
    assert list(site.project.ratings().sort_values("position").score) == [2, 4]


def test_questions_on_a_trial_keep_their_keys_and_survive_a_reload(page, serve_study):
    questions = [
        {"name": "sure", "choices": ["yes", "no"], "when": "each-trial"},
        {"name": "words", "type": "text", "when": "each-trial"},
    ]
    site = serve_study(**ONE_ITEM, test="mos", questions=questions)
    begin(page, site.url)
    hear_all(page)
    page.keyboard.press("4")
    expect(missing(page)).to_have_text("Still to answer: “sure”")
    radio(page, "yes").check()
    page.keyboard.press("ArrowDown")
    page.get_by_label("words").press_sequentially("2 cats, 1 dog.")
    reload(page)
    go_on(page)
    expect_trial(page, 2)
    expect(radio(page, "no")).not_to_be_checked()
    assert list(site.project.ratings().score) == [4]
    answers = site.project.table("answers")
    assert dict(answers[["question", "answer"]].values) == {"sure": "no", "words": "2 cats, 1 dog."}


def test_clips_of_their_own_length_play_whole_and_show_no_length(page, serve_study, tmp_path):
    seconds = {"reference": 1.3, "opus": 0.7, "aac": 2.1}
    for index, (name, length) in enumerate(seconds.items()):
        soundfile.write(tmp_path / f"{name}.wav", tone(frequency(0, index), length), RATE)
    item = {"reference": "reference.wav", "conditions": {c: f"{c}.wav" for c in ("opus", "aac")}}
    sizes = set()
    page.on(
        "response",
        lambda r: (
            "/audio/" in r.url and "/api/" in r.url and sizes.add(r.headers["content-length"])
        ),
    )
    begin(page, serve_study(items={"one": item}, audio={"lengths": "own"}).url)
    looks = set()
    for letter in "abc":
        hear(page, letter)
        looks.add(page.locator(".waveform path").first.get_attribute("d"))
        looks.add(page.get_by_role("slider", name="Loop to").get_attribute("aria-valuenow"))
        expect(page.locator(".clock")).not_to_contain_text("/")
    assert {clip["condition"]: clip["duration"] for clip in started(page)} == seconds
    assert [clip["offset"] for clip in started(page)] == [0, 0, 0]
    assert (len(looks), len(sizes)) == (2, 1)


def test_an_example_costs_no_play_and_unlocks_no_vote(page, serve_study):
    site = serve_study(**ONE_ITEM, test="mos", training=True, player={"max_plays": 1})
    begin(page, site.url)
    button(page, "Example 1").click()
    wait_for_silence(page)
    expect(radio(page, "4 Good")).to_be_disabled()
    expect(button(page, "Play")).to_have_accessible_description("Plays left: 1")
    button(page, "Play").click()
    radio(page, "4 Good").check()
    go_on(page)
    assert site.project.ratings().empty
