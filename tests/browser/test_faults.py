"""Whatever goes wrong between the page and the server, no score is lost or stored twice."""

import pytest
from playwright.sync_api import expect

from mushra.project import Project
from tests.browser.listening import (
    button,
    expect_scores,
    expect_trial,
    go_on,
    heading,
    missing,
    notice,
    rate,
    slider,
    start,
    stored_scores,
)
from tests.servers import Server
from tests.studies import write_study

SAVES = "**/api/steps/*"
AUDIO = "**/api/audio/**"
SCORES = {"A": 100, "B": 0, "C": 42}
STORED = [100, 0, 42]


@pytest.fixture(autouse=True)
def _failed_requests_are_expected(console):
    console.allow("Failed to load resource")


def expect_waiting(page):
    """The page owns up, and neither claims success nor lets the scores change."""
    expect(notice(page)).to_contain_text("have not reached the server")
    expect(page.get_by_text("Saved", exact=True)).to_have_count(0)
    expect(heading(page)).to_have_text("Overall quality")
    expect_scores(page, **SCORES)
    expect(slider(page, "C")).to_be_disabled()


def expect_finished(page, project):
    expect(heading(page)).to_have_text("Thank you")
    expect(notice(page)).to_have_count(0)
    assert stored_scores(project) == [STORED]


@pytest.fixture
def rated(page, serve_study):
    """A study whose only trial is rated, with Next still to be pressed."""
    site = serve_study(item_names=["one"])
    start(page, site.url)
    rate(page, **SCORES)
    return site


def test_scores_wait_for_the_network(page, rated, assert_accessible):
    page.context.set_offline(True)
    button(page, "Next").click()
    expect_waiting(page)
    assert_accessible(page)
    page.context.set_offline(False)
    expect_finished(page, rated.project)


def test_scores_outlive_a_killed_server_and_a_closed_tab(page, tmp_path):
    study = write_study(tmp_path, item_names=["one"])
    with Server(study) as server:
        start(page, server.url)
        rate(page, **SCORES)
        server.kill()
        button(page, "Next").click()
        expect_waiting(page)
        later = page.context.new_page()
        page.close()
        server.start()
        later.goto(server.url)
        expect_finished(later, Project.open(study))


@pytest.mark.parametrize(
    "reply",
    [
        {"status": 503, "json": {"error": "storage", "message": "The disk is full."}},
        {"status": 404, "body": "<h1>No such tunnel</h1>"},
        {"status": 200, "body": "<h1>Log in to this Wi-Fi</h1>"},
        {"status": 200, "json": {}},
    ],
    ids=["full disk", "proxy", "captive portal", "no confirmation"],
)
def test_only_the_servers_confirmation_counts_even_after_a_reload(page, rated, reply):
    page.route(SAVES, lambda route: route.fulfill(**reply))
    button(page, "Next").click()
    expect_waiting(page)
    page.reload()
    expect_waiting(page)
    page.unroute(SAVES)
    expect_finished(page, rated.project)


def test_a_save_that_hangs_shows_no_success_and_is_sent_again(page, serve_study):
    page.clock.install()
    site = serve_study(item_names=["one"])
    start(page, site.url)
    rate(page, **SCORES)
    page.route(SAVES, lambda route: None, times=1)
    with page.expect_request(SAVES):
        button(page, "Next").click()
    expect(missing(page)).to_have_text("Saving…")
    expect(page.get_by_text("Saved", exact=True)).to_have_count(0)
    page.clock.fast_forward(20_000)
    expect_finished(page, site.project)


@pytest.mark.parametrize("reload", [False, True])
def test_a_lost_confirmation_stores_nothing_twice(page, rated, reload):
    def lose_reply(route):
        route.fetch()
        route.abort()

    page.route(SAVES, lose_reply)
    button(page, "Next").click()
    expect_waiting(page)
    if reload:
        page.reload()
    page.unroute_all(behavior="wait")
    expect_finished(page, rated.project)


def test_a_refused_answer_comes_back_with_the_reason(page, rated):
    refusal = {"error": "invalid", "message": "There is no score for D."}
    page.route(SAVES, lambda route: route.fulfill(status=400, json=refusal), times=1)
    go_on(page)
    expect(notice(page)).to_contain_text("There is no score for D.")
    expect_scores(page, **SCORES)
    go_on(page)
    expect_finished(page, rated.project)


def test_a_proxys_size_limit_costs_only_the_playback_log(page, rated):
    page.route(SAVES, lambda route: route.fulfill(status=413, body="Too large"), times=1)
    go_on(page)
    expect_finished(page, rated.project)
    assert rated.project.table("playback").empty


def test_scores_outlive_a_server_that_has_opened_the_wrong_database(page, rated):
    stranger = {"error": "unknown_token", "message": "This test has no record of you."}
    page.route("**/api/**", lambda route: route.fulfill(status=401, json=stranger))
    go_on(page)
    expect(notice(page)).to_contain_text("no record of you")
    page.unroute("**/api/**")
    page.reload()
    expect_finished(page, rated.project)


def test_a_listener_whom_the_server_has_forgotten_can_start_again(page, rated):
    page.evaluate(
        """() => Object.keys(localStorage).filter((key) => key.startsWith("mushra:["))
            .forEach((key) => localStorage.setItem(key, '"erased"'))"""
    )
    page.reload()
    expect(notice(page)).to_contain_text("no record of you")
    button(page, "Start").click()
    expect_scores(page, A=None)


def test_a_new_listener_does_not_discard_the_last_ones_unsent_scores(page, rated):
    page.route(SAVES, lambda route: route.abort())
    button(page, "Next").click()
    expect_waiting(page)
    page.goto(rated.url + "?new")
    expect(notice(page)).to_contain_text("have not reached the server")
    page.unroute(SAVES)
    expect(button(page, "Start")).to_be_visible()
    assert stored_scores(rated.project) == [STORED]


def test_a_double_click_starts_one_listener_and_answers_one_page(page, serve_study):
    pages = [{"title": title, "text": "Read this."} for title in ("First", "Second")]
    site = serve_study(order=[*pages, "one", "two"])
    page.goto(site.url)
    button(page, "Start").dblclick()
    expect(heading(page)).to_have_text("First")
    # Slowly, so that the second click lands on the following page's button.
    button(page, "Next").hover()
    for clicks in (1, 2):
        page.mouse.down(click_count=clicks)
        page.mouse.up(click_count=clicks)
        expect(heading(page)).to_have_text("Second")
    page.reload()
    expect(heading(page)).to_have_text("Second")
    go_on(page)
    rate(page, **SCORES)
    button(page, "Next").dblclick()
    expect_trial(page, 2)
    assert stored_scores(site.project) == [STORED]
    assert len(site.project.table("listeners")) == 1


def test_two_tabs_are_one_listener_whose_first_answer_counts(page, serve_study):
    site = serve_study()
    other = page.context.new_page()
    other.goto(site.url)
    expect(button(other, "Start")).to_be_visible()
    start(page, site.url)
    expect_trial(page, 1)
    button(other, "Start").click()

    rate(other, A=1, B=2, C=100)
    rate(page, **SCORES)
    go_on(page)
    rate(page, A=77)
    go_on(other)
    expect(notice(other)).to_contain_text("already answered in another tab")
    expect_scores(other, A=77, B=None)

    # Closing the idle tab does not put its older draft in the place of the newer.
    rate(page, B=100)
    other.goto("about:blank")
    page.reload()
    expect_scores(page, A=77, B=100)
    assert stored_scores(site.project) == [STORED]
    assert len(site.project.table("listeners")) == 1


@pytest.mark.parametrize("fault", ["dropped", "cut short", "not audio"])
def test_a_failed_download_is_tried_again_and_keeps_the_scores(page, rated, fault):
    def damage(route):
        if fault == "dropped":
            route.abort()
        else:
            route.fulfill(body=route.fetch().body()[:9000] if fault == "cut short" else "<html>")

    page.route(AUDIO, damage)
    page.reload()
    expect(notice(page)).to_contain_text("The audio has not arrived")
    expect(button(page, "Play A")).to_be_disabled()
    expect_scores(page, **SCORES)
    page.unroute_all(behavior="wait")
    button(page, "Play A").click()
    go_on(page)
    expect_finished(page, rated.project)


def test_start_can_be_pressed_again_after_a_failure(page, serve_study):
    page.route("**/api/listeners", lambda route: route.abort(), times=1)
    start(page, serve_study().url)
    expect(notice(page)).to_contain_text("cannot be reached")
    button(page, "Start").click()
    expect_trial(page, 1)
    expect(notice(page)).to_have_count(0)


@pytest.mark.parametrize(
    "obstacle",
    [
        "Object.defineProperty(window, 'localStorage', {get() { throw new Error('blocked') }})",
        "Storage.prototype.setItem = () => { throw new Error('full') }",
    ],
    ids=["blocked", "full"],
)
def test_a_reload_resumes_without_local_storage(page, serve_study, obstacle):
    page.add_init_script(obstacle)
    site = serve_study(item_names=["one"])
    start(page, site.url)
    rate(page, **SCORES)
    page.wait_for_function("() => JSON.stringify(history.state).includes(':42}')")
    page.reload()
    expect_scores(page, **SCORES)
    go_on(page)
    expect_finished(page, site.project)
    page.once("dialog", lambda dialog: dialog.accept())
    button(page, "New listener").click()
    expect(button(page, "Start")).to_be_visible()
