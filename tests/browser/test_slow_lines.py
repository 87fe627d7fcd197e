"""Audio reaches the page over a slow or faulty line, and through a proxy with a login."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.layout import assert_fits
from tests.browser.listening import (
    Ear,
    button,
    expect_trial,
    go_on,
    heading,
    notice,
    rate,
    start,
    stored_scores,
)
from tests.browser.proxy import LOGIN, guarded

AUDIO = "**/api/audio/**"
TEN = [f"codec{number}" for number in range(10)]
# Each audio request's fate, the most that were open together, and all that notices have said.
WATCH = """
window.seen = { replies: [], open: 0, most: 0, notices: [] };
const requests = [];
const send = XMLHttpRequest.prototype.send;
XMLHttpRequest.prototype.send = function (body) {
  seen.open++;
  requests.push(this);
  seen.most = Math.max(seen.most, requests.filter((each) => each.readyState < 4).length);
  this.addEventListener("loadend", () => {
    seen.open--;
    const type = this.getResponseHeader("Content-Type");
    if (type !== "application/json") seen.replies.push(type);
  });
  send.call(this, body);
};
new MutationObserver(() => {
  for (const each of document.querySelectorAll("#notices > *")) seen.notices.push(each.textContent);
}).observe(document, { childList: true, subtree: true, characterData: true });
"""


@pytest.fixture
def page(page):
    page.add_init_script(WATCH)
    return page


def throttle(page, bytes_a_second):
    line = {"offline": False, "latency": 20, "uploadThroughput": -1}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", line | {"downloadThroughput": bytes_a_second})


def wait_for_replies(page, count):
    page.wait_for_function("(count) => seen.replies.length >= count && !seen.open", arg=count)


def test_a_full_trial_on_a_slow_line_shows_progress_and_no_warning(page, serve_study):
    page.goto(serve_study(item_names=["one"], conditions=TEN).url)
    expect(button(page, "Start")).to_be_visible()
    throttle(page, 150_000)
    button(page, "Start").click()
    expect(button(page, "Play K")).to_be_enabled()
    seen = page.evaluate("seen")
    assert seen["replies"] == ["audio/flac"] * 12
    assert seen["most"] == 4
    shown = [int(re.fullmatch(r"Loading the sounds: (\d+)%", text)[1]) for text in seen["notices"]]
    assert shown == sorted(shown) and len(set(shown)) > 3
    expect(page.locator("#notices > *")).to_have_count(0)


def test_only_a_silent_download_is_given_up_however_long_others_take(
    page, serve_study, assert_accessible
):
    page.clock.install()
    held = []
    page.route(AUDIO, lambda route: held.append(route))
    start(page, serve_study(item_names=["one"], conditions=TEN).url)
    expect(page.get_by_role("progressbar", name="Loading the sounds")).to_be_visible()
    assert_accessible(page)
    assert_fits(page)
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    page.reload()
    page.wait_for_function("() => seen.open === 4")
    # The last four wait 20 s for their turn, and 10 s for their answer.
    for done in (4, 8):
        page.clock.run_for(10_000)
        while len(held) < done + 4:
            page.wait_for_timeout(10)
        for route in held[done : done + 4]:
            route.continue_()
        while len(held) < done + 8:
            page.wait_for_timeout(10)
    page.clock.run_for(10_000)
    assert page.evaluate("seen.replies") == ["audio/flac"] * 8
    expect(notice(page)).to_have_count(0)
    page.route(AUDIO, lambda route: route.continue_())
    page.clock.run_for(5_000)
    expect(notice(page)).to_contain_text("The audio has not arrived")
    page.clock.resume()
    expect(button(page, "Play K")).to_be_enabled()
    expect(notice(page)).to_have_count(0)


def test_the_first_trial_loads_behind_the_first_page_in_spite_of_failures(
    page, serve_study, console
):
    console.allow("Failed to load resource")
    page.route(AUDIO, lambda route: route.abort(), times=3)
    start(page, serve_study(item_names=["one"], consent="May we?", level=True).url)
    wait_for_replies(page, 8)
    expect(page.get_by_text("May we?")).to_be_visible()
    page.route(AUDIO, lambda route: route.abort())
    page.get_by_role("radio").first.check()
    go_on(page)
    button(page, "Play the sound").click()
    go_on(page)
    expect(button(page, "Play C")).to_be_enabled()
    seen = page.evaluate("seen")
    assert (seen["replies"].count("audio/flac"), len(seen["replies"])) == (5, 8)
    assert seen["notices"] == []


def test_damaged_flac_is_never_played_and_wav_takes_its_place(page, serve_study):
    def flip_a_bit(route):
        reply = route.fetch()
        body = bytearray(reply.body())
        body[5000] ^= body.startswith(b"fLaC")
        route.fulfill(response=reply, body=bytes(body))

    site = serve_study()
    ear = Ear(page, site.project)
    page.route(AUDIO, flip_a_bit)
    start(page, site.url)
    button(page, "Play reference").click()
    assert ear.identify().condition == "reference"
    wait_for_replies(page, 12)
    seen = page.evaluate("seen")
    assert sorted(seen["replies"]) == ["audio/flac"] * 4 + ["audio/wav"] * 8
    assert not any("not arrived" in text for text in seen["notices"])


def test_a_listener_gets_through_a_proxy_with_basic_authentication(new_page, serve_study):
    site = serve_study()
    with guarded(site.url) as url:
        page = new_page(http_credentials=LOGIN)
        assert new_page().request.get(url).status == 401
        start(page, url)
        rate(page, A=100, B=1, C=2)
        go_on(page)
        page.reload()
        expect_trial(page, 2)
        rate(page, A=3, B=100, C=4)
        go_on(page)
        expect(heading(page)).to_have_text("Thank you")
    assert stored_scores(site.project) == [[100, 1, 2], [3, 100, 4]]
