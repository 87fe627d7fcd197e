"""A study's own pictures, audio examples and video on the listener's page."""

import av
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.layout import assert_fits
from tests.browser.listening import button, expect_trial, go_on, rate, start
from tests.browser.trials import PHONE, wait_for_audio, wait_for_silence
from tests.mushra.commands import write_audio

SCRIPTED_SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"
  onload="document.documentElement.id = 'ran'"><rect width="40" height="40" style="fill: teal"/>
  <script>document.documentElement.id = "ran"</script></svg>"""
ALL = "![A room](room.png) ![A plan](plan.svg) ![A clap](clap.wav) ![A walk](walk.webm)"


@pytest.fixture(autouse=True)
def media(tmp_path):
    Image.new("RGB", (1600, 400), "teal").save(tmp_path / "room.png")
    (tmp_path / "plan.svg").write_text(SCRIPTED_SVG)
    write_audio(tmp_path, "clap.wav", seconds=120)
    with av.open(tmp_path / "walk.webm", "w") as film:
        stream = film.add_stream("libvpx", rate=1, width=640, height=48)
        for second in range(120):
            frame = av.VideoFrame.from_ndarray(np.full((48, 640, 3), second, np.uint8))
            film.mux(stream.encode(frame))
        film.mux(stream.encode())


def play(element):
    element.evaluate("media => media.play()")
    expect(element).to_have_js_property("paused", False)


def test_media_show_fit_a_phone_and_seek(new_page, serve_study, assert_accessible):
    page = new_page(**PHONE)
    page.goto(serve_study(instructions=ALL).url)
    expect(page.get_by_alt_text("A room")).to_have_js_property("naturalWidth", 1600)
    expect(page.get_by_alt_text("A plan")).to_have_js_property("naturalWidth", 40)
    for player in (page.get_by_label("A clap"), page.get_by_label("A walk")):
        expect(player).to_have_js_property("duration", 120)
        player.evaluate("media => (media.currentTime = 100)")
        expect(player).to_have_js_property("seeking", False)
        expect(player).to_have_js_property("currentTime", 100)
    assert_fits(page)
    assert_accessible(page)


def test_a_picture_that_is_opened_by_itself_runs_no_script(page, serve_study, console):
    console.allow("sandboxed|Content Security Policy")
    page.goto(serve_study(instructions=ALL).url)
    page.goto(page.get_by_alt_text("A plan").evaluate("picture => picture.src"))
    assert page.evaluate("document.documentElement.id") == ""
    fill = page.evaluate("getComputedStyle(document.querySelector('rect')).fill")
    assert fill == "rgb(0, 128, 128)"


def test_one_thing_sounds_at_a_time_and_nothing_after_its_page(page, serve_study):
    start(page, serve_study(tasks={"overall": ALL}).url)
    wait_for_audio(page)
    audio, video = page.locator("audio"), page.locator("video")
    play(audio)
    play(video)
    expect(audio).to_have_js_property("paused", True)
    button(page, "Play A").click()
    expect(video).to_have_js_property("paused", True)

    # Space on an example is the example's, not the trial's.
    audio.press("Space")
    expect(audio).to_have_js_property("paused", False)
    wait_for_silence(page)

    rate(page, A=100, B=50, C=0)
    play(audio)
    example = audio.element_handle()
    go_on(page)
    expect_trial(page, 2)
    assert example.evaluate("media => media.paused")
