"""Stimuli of more than two channels in Chromium, and the page that identifies the loudspeakers."""

import re
from pathlib import Path

import numpy as np
import pytest
import soundfile as sf
from playwright.sync_api import expect

from tests.browser.layout import assert_fits
from tests.studies import RATE

# In the order of the outputs.
FIVE_ONE = ["Front left", "Front right", "Centre", "Subwoofer", "Surround left", "Surround right"]
SILENT = -1
TOO_FEW = "This test needs 6 audio outputs, and this device has 2."


@pytest.fixture
def start(serve_study, tmp_path, page):
    """Starts a study whose files hold noise. Without `outputs`, on Chromium's own stereo device."""

    def begin(channels, outputs=None, **keys):
        steps = np.random.default_rng(1).integers(-(2**21), 2**21, (3 * RATE, channels))
        sf.write(tmp_path / "noise.wav", steps.astype(np.int32) << 8, RATE, "PCM_24")
        items = {"one": {"reference": "noise.wav", "conditions": {"same": "noise.wav"}}}
        site = serve_study(items=items, **keys)
        if outputs:
            page.add_init_script(f"window.outputs = {outputs}")
            page.add_init_script(path=Path(__file__).with_name("sound_card.js"))
        page.goto(site.url)
        page.locator("#start").click()
        return steps / 2**23

    return begin


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def recorded(page):
    outputs = page.evaluate("recorded()")
    return np.column_stack([np.array(text.split(","), float) for text in outputs])


@pytest.mark.parametrize(
    ("channels", "outputs", "heard_from"),
    [
        (6, 8, range(6)),
        (8, 8, range(8)),
        (5, 6, [0, 1, 2, SILENT, 3, 4]),
        (4, 4, range(4)),
        (2, 8, [0, 1]),
        (1, 8, [0, 0]),
    ],
)
def test_each_channel_reaches_its_own_output_exactly(start, page, channels, outputs, heard_from):
    clip = start(channels, outputs, loudspeaker_check=False)
    page.locator(".play-button:enabled").first.click()
    output = recorded(page)

    opened = page.evaluate("lastContext.destination.channelCount")
    assert opened == (outputs if channels > 2 else 2)
    expected = np.zeros((len(clip), 8))
    expected[:, : len(heard_from)] = np.pad(clip, ((0, 0), (0, 1)))[:, heard_from]
    # At most one of the two halves holds the fades of the loop's seam.
    exact = 0
    for half in np.split(output, 2):
        for first in np.flatnonzero(expected[:, 0] == half[0, 0]):
            exact += np.array_equal(half, expected[first : first + len(half)])
    assert exact >= 1


def test_a_listener_identifies_each_loudspeaker(start, page, assert_accessible):
    start(6, outputs=8)
    expect(page.get_by_role("heading", name="Check your loudspeakers")).to_be_visible()
    page.get_by_label("Yes").check()
    for output, name in enumerate(FIVE_ONE):
        expect(button(page, "Next")).to_have_attribute("aria-disabled", "true")
        button(page, name).click()
        assert list(np.flatnonzero(recorded(page).any(axis=0))) == [output]
    left, right, back = (button(page, FIVE_ONE[n]).bounding_box() for n in (0, 1, 4))
    assert left["x"] == back["x"] < right["x"] and left["y"] == right["y"] < back["y"]

    page.get_by_label("No", exact=True).check()
    page.reload()
    expect(page.get_by_text("Check the cables")).to_be_visible()
    expect(page.locator("#missing")).to_have_text("You can go on once every loudspeaker is right.")
    assert_accessible(page)
    page.set_viewport_size({"width": 320, "height": 640})
    assert_fits(page)
    page.get_by_label("Yes").check()
    button(page, "Next").click()
    expect(page.get_by_role("heading", name="Overall quality")).to_be_visible()


@pytest.mark.parametrize("outputs", [8, 2])
def test_no_word_of_the_check_escapes_translation(start, page, outputs):
    start(8, outputs, language="ja")
    expect(page.locator("main .notice")).to_have_count(1)
    assert not re.search("[A-Za-z]", page.locator("main").text_content())


def test_a_stereo_device_is_told_so_and_cannot_go_on(start, page, assert_accessible):
    start(6)
    expect(page.get_by_text(TOO_FEW)).to_be_visible()
    expect(page.locator("main").get_by_role("button")).to_have_text(["Check again"])
    assert_accessible(page)
    page.add_init_script("window.outputs = 6")
    page.add_init_script(path=Path(__file__).with_name("sound_card.js"))
    button(page, "Check again").click()
    expect(button(page, "Centre")).to_be_enabled()


def test_a_trial_is_never_mixed_down_without_the_check_either(start, page):
    start(6, loudspeaker_check=False)
    expect(page.locator("#missing")).to_have_text(TOO_FEW)
    page.locator(".play-button:enabled").first.click()
    expect(page.get_by_role("alert")).to_contain_text(TOO_FEW)
    expect(page.locator(".play-button[aria-pressed=true]")).to_have_count(0)


def test_unplugging_the_loudspeakers_stops_a_trial_until_they_are_back(start, page):
    start(6, outputs=6, loudspeaker_check=False)
    plug = "n => { outputs = n; navigator.mediaDevices.dispatchEvent(new Event('devicechange')) }"
    page.locator(".play-button:enabled").first.click()
    page.evaluate(plug, 2)
    expect(page.locator("#missing")).to_have_text(TOO_FEW)
    assert not recorded(page).any()
    page.evaluate(plug, 6)
    expect(page.get_by_text(TOO_FEW)).to_have_count(0)
    page.locator(".play-button:enabled").first.click()
    assert recorded(page).any(axis=0).sum() == 6
