"""The dashboard in Chromium."""

from contextlib import ExitStack
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
import soundfile as sf
from playwright.sync_api import expect

from mushra.project import Project
from mushra.web import create_app
from tests.browser.layout import assert_fits, each_width
from tests.experimenter import code_of, rate_all, read_xlsx
from tests.scripted import Listener
from tests.servers import SECRET, Server, listen, serving
from tests.studies import RATE, frequency, tone, write_study

MARKUP = "<img src=x onerror=alert(1)> Zoë"


@pytest.fixture
def open_dashboard(tmp_path, page):
    """Serves a study under a sub-path, logs the page in, and returns the app."""

    def serve(**keys):
        listener, url = listen()
        project = Project.open(write_study(tmp_path / str(listener.getsockname()[1]), **keys))
        app = create_app(project, secret=SECRET, public_url=f"{url}lab/")
        app.admin_url = f"{url}lab/admin"
        app.config["SEND_FILE_MAX_AGE_DEFAULT"] = 600
        servers.enter_context(serving(app, listener))
        page.goto(f"{app.admin_url}?secret={SECRET}")
        return app

    with ExitStack() as servers:
        yield serve
        page.close()


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def tile(page, label):
    return page.locator(".tiles > div", has_text=label).locator(".value")


def test_a_real_server_that_goes_away_and_comes_back(tmp_path, page, console):
    console.allow("Failed to load resource")
    with Server(write_study(tmp_path)) as server:
        page.goto(server.admin_url)
        assert page.url == f"{server.url}admin"
        assert page.evaluate("document.cookie") == ""
        page.evaluate("window.neverReloaded = true")
        listener = Listener(server.url).start()
        expect(tile(page, "Under way")).to_have_text("1")

        server.kill()
        expect(page.get_by_role("alert")).to_contain_text("The server cannot be reached.")
        server.start()
        listener.finish()
        expect(tile(page, "Finished")).to_have_text("1")
        expect(page.get_by_role("alert")).to_be_empty()
        assert page.evaluate("window.neverReloaded")

        page.context.clear_cookies()
        expect(page.get_by_role("alert")).to_contain_text("Your session has ended.")
        expect(page.locator("main")).to_be_empty()


def test_logging_out_clears_every_other_tab(open_dashboard, page, console, blank_figures):
    console.allow("status of 401")
    other = open_dashboard(title="Other")
    app = open_dashboard()
    rate_all(app, 95)
    tabs = []
    for path in ("/listeners/1", "/listeners/1/erase", "/stimuli", "/report"):
        tabs.append(page.context.new_page())
        tabs[-1].goto(app.admin_url + path)
        expect(tabs[-1].get_by_label("Secret")).to_have_count(0)
    expect(tabs[-1].locator("h1")).to_have_text("Codecs")
    elsewhere = page.context.new_page()
    elsewhere.goto(other.admin_url)
    button(page, "Log out").dblclick()
    for tab in (page, *tabs):
        expect(tab.get_by_label("Secret")).to_be_visible()
    expect(elsewhere).to_have_title("Overview · Other")


def test_a_double_click_acts_once(open_dashboard, page):
    app = open_dashboard(recruiting={"access": "invitation"})
    link(page, "Invitations").click()
    page.get_by_label("How many").fill("3")
    for total in (3, 4):
        button(page, "Make links").dblclick(delay=30)
        expect(page.locator("tbody tr")).to_have_count(total)
    Listener(app).start(invitation=code_of(page.locator("tbody code").first.inner_text()))
    page.goto(f"{app.admin_url}/listeners/1/erase")
    page.get_by_label("Type L001 to confirm").fill("L001")
    button(page, "Erase for good").dblclick(delay=30)
    expect(page.locator("#erased")).to_contain_text("The listener is erased.")


def test_a_download_is_named_after_its_item(open_dashboard, page):
    open_dashboard(item_names=["Zoë: live"])
    link(page, "Stimuli").click()
    with page.expect_download() as download:
        link(page, "opus as WAV").click()
    assert download.value.suggested_filename == "Zoë_ live opus.wav"


def test_logging_out_and_in_beside_another_study(open_dashboard, page, console, assert_accessible):
    console.allow("status of 401")
    first = open_dashboard(title="First")
    open_dashboard(title="Second")
    button(page, "Log out").click()
    page.get_by_label("Secret").fill("wrong")
    button(page, "Log in").click()
    expect(page.get_by_role("alert")).to_contain_text("not this dashboard's secret")
    assert_accessible(page)
    page.get_by_label("Secret").fill(SECRET)
    button(page, "Log in").click()
    expect(page).to_have_title("Overview · Second")
    page.goto(first.admin_url)
    expect(page).to_have_title("Overview · First")


def test_pausing_closing_and_opening(open_dashboard, page):
    app = open_dashboard()
    for press, state, error in [
        ("Pause", "Paused", "paused"),
        ("Close", "Closed", "closed"),
        ("Open", "Open", None),
    ]:
        button(page, press).click()
        expect(button(page, state)).to_have_attribute("aria-pressed", "true")
        assert Listener(app).try_to_start().json.get("error") == error


def test_updates_leave_a_half_typed_reason_alone(open_dashboard, page):
    app = open_dashboard(consent="Agreed?")
    listener = Listener(app).start()
    page.set_viewport_size({"width": 1200, "height": 400})
    link(page, "L001").click()
    reason = page.get_by_label("Reason")
    reason.fill("Used speakers")
    reason.evaluate("input => input.setSelectionRange(5, 5)")
    reason.evaluate("input => input.onblur = () => window.blurred = true")
    top = reason.bounding_box()["y"]
    assert page.evaluate("scrollY") > 0

    listener.advance(2)  # which adds the cards of answers and of screening
    expect(page.locator("#screening")).to_be_visible()
    assert reason.bounding_box()["y"] == pytest.approx(top, abs=2)
    assert not page.evaluate("window.blurred")
    page.keyboard.type("loud")
    page.keyboard.press("Enter")
    expect(page.locator("#exclusion q")).to_have_text("Used loudspeakers")
    button(page, "Include again").click()
    expect(page.locator("main .state")).to_have_text("Under way")


def test_the_focus_follows_a_row_that_moves(open_dashboard, page):
    app = open_dashboard()
    first, *_ = [Listener(app).start() for _ in range(3)]
    page.goto(f"{app.admin_url}/listeners?sort=-saved")
    link(page, "L001").focus()
    first.advance()
    expect(page.locator("tbody th")).to_have_text(["L001", "L003", "L002"])
    expect(link(page, "L001")).to_be_focused()


def test_finding_and_erasing_a_listener(open_dashboard, page):
    app = open_dashboard(recruiting={"participant": "PID"})
    for participant in ("stays", MARKUP):
        rate_all(app, 50, participant=participant)
    link(page, "Listeners").click()
    page.get_by_role("searchbox").fill("zoë")
    button(page, "Find").click()
    expect(page.locator("tbody code")).to_have_text([MARKUP])
    link(page, "L002").click()
    link(page, "Erase…").click()
    page.get_by_label("Type L002 to confirm").fill("L002")
    button(page, "Erase for good").click()
    expect(page.locator("#erased")).to_contain_text("The listener is erased.")
    expect(page.locator("tbody th")).to_have_text(["L001"])


def test_downloads_and_the_report(open_dashboard, page):
    app = open_dashboard()
    for score in (91, 95, 97):
        rate_all(app, score)
    for label, read in (("CSV", pd.read_csv), ("xlsx", read_xlsx)):
        with page.expect_download() as download:
            link(page, f"Ratings as {label}").click()
        assert set(read(download.value.path())["score"]) == {91, 95, 97, 100}
    link(page, "Open the current report").click(timeout=600_000)
    expect(page.locator("body")).to_contain_text("3 listeners")
    assert page.evaluate("document.images[0].naturalWidth") > 0
    with page.expect_download(timeout=600_000) as download:
        link(page, "Download").click(timeout=600_000)
    assert download.value.suggested_filename == "report.zip"
    assert "report/figures/boxplots.pdf" in ZipFile(download.value.path()).namelist()
    link(page, "← Dashboard").click()
    expect(link(page, "Report, figures and tables as ZIP")).to_have_attribute(
        "href", "/lab/admin/report.zip"
    )


def test_making_and_copying_an_invitation(open_dashboard, page):
    app = open_dashboard(recruiting={"access": "invitation"})
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    link(page, "Make invitation links").click()
    page.get_by_label("How many").fill("2")
    button(page, "Make links").click()
    expect(button(page, "Copy link 2")).to_be_visible()
    page.wait_for_load_state()
    button(page, "Copy link 2").click()
    address, code = page.evaluate("navigator.clipboard.readText()").split("?invitation=")
    assert address == app.config["PUBLIC_URL"]
    Listener(app).start(invitation=code)
    expect(page.locator("tbody td:nth-child(2)")).to_have_text(["Unused", "L001"])


def test_surround_stimuli_are_named_and_never_mixed_down(open_dashboard, page, tmp_path):
    file = tmp_path / "six.wav"
    sf.write(file, np.tile(tone(300), 3), RATE)
    open_dashboard(items={"one": {"reference": str(file), "conditions": {"aac": str(file)}}})
    link(page, "Stimuli").click()
    expect(page.get_by_text("5.1 (L, R, C, LFE, Ls, Rs)")).to_be_visible()
    expect(page.get_by_alt_text("Spectrogram of aac")).to_have_js_property("naturalWidth", 600)
    button(page, "Play aac").click()
    expect(page.get_by_text("It has 6 channels, and this device has 2 outputs.")).to_be_visible()

    page.add_init_script("window.outputs = 6")
    page.add_init_script(path=Path(__file__).with_name("sound_card.js"))
    page.reload()
    expect(page.get_by_alt_text("Spectrogram of aac")).to_have_js_property("naturalWidth", 600)
    button(page, "Play aac").click()
    expect(button(page, "Play aac")).to_have_attribute("aria-pressed", "true")
    assert page.evaluate("lastContext.destination.channelCount") == 6


def test_playing_by_name_among_hundreds_of_stimuli(open_dashboard, page, console):
    page.add_init_script(path=Path(__file__).with_name("tap.js"))
    names = [f"item {number}" for number in range(70)]
    open_dashboard(item_names=names, seconds=0.6, player={"loop": True})
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    link(page, "Stimuli").click()
    page.get_by_label("Find an item").fill("M 42")
    expect(page.locator(".items a:visible")).to_have_text(["item 42"])
    link(page, "item 42").click()
    expect(link(page, "item 42")).to_have_attribute("aria-current", "page")
    expect(page.get_by_alt_text("Spectrogram of aac")).to_have_js_property("naturalWidth", 600)
    assert len([url for url in requested if "/admin/stimuli/" in url]) <= 6

    def overhear():
        heard = page.evaluate("overhear()")
        return np.abs(np.fft.rfft(heard["samples"], heard["rate"]))

    button(page, "Play aac").click()
    expect(button(page, "Play aac")).to_have_attribute("aria-pressed", "true")
    assert overhear().argmax() == pytest.approx(frequency(42, 2), abs=20)
    page.locator(".spectrogram").nth(1).click()
    expect(button(page, "Play opus")).to_have_attribute("aria-pressed", "true")
    assert overhear().argmax() == pytest.approx(frequency(42, 1), abs=20)
    button(page, "Play opus").click()
    assert not overhear().any()

    console.allow("Failed to load resource")
    page.route("**/*.wav", lambda route: route.abort())
    button(page, "Play reference").click()
    expect(page.get_by_role("alert")).to_contain_text("reference cannot be played.")


def test_every_page_is_accessible_and_fits(open_dashboard, page, console, assert_accessible):
    console.allow("status of 404")
    long = "a_very_long_name_with_no_place_to_break_it" * 2
    app = open_dashboard(
        title=long,
        item_names=[long, MARKUP],
        conditions=[long, MARKUP],
        tasks=["timbre", "space"],
        consent="Agreed?",
        recruiting={"access": "invitation", "participant": "PID", "max_listeners": 2},
    )
    for _ in each_width(page):
        assert_accessible(page)
    page.goto(f"{app.admin_url}/invitations")
    page.get_by_label("How many").fill("3")
    button(page, "Make links").click()
    expect(page.locator("td code")).to_have_count(3)
    for steps, url in zip((9, 2), page.locator("td code").all_inner_texts(), strict=False):
        code = code_of(url)
        Listener(app).start(invitation=code, participant=f"{long}{steps}").advance(steps)
    page.goto(f"{app.admin_url}/listeners/2")
    page.get_by_label("Reason").fill(long)
    button(page, "Exclude").click()
    expect(button(page, "Include again")).to_be_visible()

    listeners = ["?erased=partly", "/1", "/2", "/1/erase", "/9"]
    for path in ["", "/stimuli", "/invitations", *(f"/listeners{each}" for each in listeners)]:
        page.goto(app.admin_url + path)
        for _ in each_width(page):
            assert_fits(page)
            assert_accessible(page)
