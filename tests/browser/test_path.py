"""The pages around the trials, and whose place the browser remembers."""

import io

import pytest
import soundfile
from playwright.sync_api import expect

from mushra.project import Project
from tests.browser.layout import assert_fits, each_width
from tests.browser.listening import (
    Ear,
    button,
    expect_scores,
    expect_trial,
    go_on,
    heading,
    missing,
    rate,
    start,
    stored_scores,
)
from tests.servers import Server
from tests.studies import burst_with_the_tone, write_study

QUESTIONS = [
    {"name": "age", "label": "Age", "min": 18, "max": 99},
    {"name": "ears", "label": "Experience", "choices": ["none", "some"], "required": False},
    {"name": "model", "label": "Headphone model", "default": "unknown"},
    {"name": "remarks", "label": "Remarks", "type": "long-text", "when": "after"},
]


def finish_trial(page):
    rate(page, A=100, B=60, C=20)
    go_on(page)


def answers(site):
    table = site.project.table("answers").fillna("")
    return list(zip(table.question, table.answer, strict=True))


def take_headphone_check(page, step, *, mistakes):
    for index, round_ in enumerate(step["trials"]):
        reply = page.request.get(round_["url"], headers=step["headers"])
        right = burst_with_the_tone(*soundfile.read(io.BytesIO(reply.body())))
        burst = (right + (index < mistakes)) % 3
        button(page, f"Play round {index + 1}").click()
        page.get_by_role("group", name=f"Round {index + 1}").get_by_role("radio").nth(burst).check()


def open_step(page, site):
    """Reloads, and returns the step as the page got it, with what is needed to fetch its audio."""
    with page.expect_response("**/api/next") as reply:
        page.reload()
    step = reply.value.json()
    step["headers"] = {"Listener-Token": reply.value.request.headers["listener-token"]}
    step["trials"] = [{"url": site.url + each["url"].lstrip("/")} for each in step["trials"]]
    return step


def test_every_page_of_a_study(page, serve_study, assert_accessible):
    site = serve_study(
        instructions="### Welcome\n\nPlease *listen* closely. [More](https://example.org)",
        consent={"text": "# Your data\n\n### Storage\n\nWe keep your ratings."},
        questions=QUESTIONS,
        level=True,
        training=True,
        breaks={"every": 1, "seconds": 90},
        order=["one", {"title": "Second half", "text": "Nearly **there**."}, "two"],
        end={"code": "C0DE", "report": True},
    )
    ear = Ear(page, site.project)

    def check(title):
        expect(heading(page)).to_have_text(title)
        for _ in each_width(page):
            assert_fits(page)
            assert_accessible(page)

    page.goto(site.url)
    check("Codecs")
    button(page, "Start").click()

    check("Consent")
    expect(button(page, "Next")).to_be_disabled()
    page.get_by_label("I agree").check()
    go_on(page)

    page.get_by_label("Age").fill("31")
    page.get_by_label("some").check()
    check("Before you begin")
    go_on(page)

    expect(button(page, "Next")).to_be_disabled()
    button(page, "Play the sound").click()
    assert ear.identify().condition == "reference"
    check("Set your volume")
    go_on(page)

    button(page, "Play A").click()
    button(page, "Example 1").click()
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "false")
    ear.identify()
    expect(page.get_by_text("Practice")).to_be_visible()
    check("Overall quality")
    finish_trial(page)

    expect_trial(page, 1)
    page.evaluate("{ const now = Date.now(); Date.now = () => now; }")  # for the countdown
    finish_trial(page)
    for _ in range(2):
        if heading(page).inner_text() != "Second half":
            expect(page.get_by_role("timer")).to_have_text("1:30")
        check(heading(page).inner_text())
        go_on(page)
    expect_trial(page, 2)
    finish_trial(page)

    page.get_by_label("Remarks").fill("Fine,\nthanks")
    go_on(page)
    check("Thank you")
    expect(page.get_by_text("C0DE")).to_be_visible()
    expect(page.get_by_role("link", name="See the report")).to_be_visible()

    assert stored_scores(site.project) == [[100, 60, 20]] * 2
    assert len(site.project.table("training")) == 3
    assert answers(site)[1:] == [
        ("age", "31"),
        ("ears", "some"),
        ("model", "unknown"),
        ("remarks", "Fine,\nthanks"),
    ]


def test_declining_ends_the_test(page, serve_study):
    start(page, serve_study(consent={"text": "May we?"}, end={"code": "C0DE"}).url)
    page.get_by_label("I do not agree").check()
    go_on(page)
    expect(page.get_by_role("main")).to_contain_text("You chose not to take part")
    expect(page.get_by_text("C0DE")).to_have_count(0)


def test_questions_are_checked_and_survive_a_reload(page, serve_study):
    site = serve_study(questions=QUESTIONS)
    start(page, site.url)
    for typed, complaint in [
        (" ", "Still to answer: “Age”"),
        ("17", "“Age” must be from 18 to 99."),
        ("thirty", "“Age” needs a number"),
        ("20,000", "“Age” needs a number"),
    ]:
        page.get_by_label("Age").fill(typed)
        expect(missing(page)).to_contain_text(complaint)
    page.get_by_label("Age").fill(" 30,5")
    page.get_by_label("Headphone model").fill("007")
    page.get_by_label("some").check()
    button(page, "Clear").click()
    page.reload()
    go_on(page)
    assert answers(site) == [("age", "30.5"), ("ears", ""), ("model", "007")]


@pytest.mark.parametrize(
    ("mistakes", "outcome"), [(0, "Overall quality"), (1, "This test needs headphones")]
)
def test_the_headphone_check_gives_a_second_try(
    page, serve_study, assert_accessible, mistakes, outcome
):
    site = serve_study(headphone_check=True)
    start(page, site.url)
    expect(heading(page)).to_have_text("Headphone check")
    take_headphone_check(page, open_step(page, site), mistakes=2)
    page.reload()
    go_on(page)
    expect(page.get_by_text("This is try 2 of 2")).to_be_visible()
    take_headphone_check(page, open_step(page, site), mistakes=mistakes)
    assert_accessible(page)
    go_on(page)
    expect(heading(page)).to_have_text(outcome)
    assert [answer for _, answer in answers(site)] == ["4 of 6", f"{6 - mistakes} of 6"]


def test_a_change_of_task_is_announced(page, serve_study):
    start(page, serve_study(tasks=["Timbre", "Space"]).url)
    for trial in range(1, 5):
        expect_trial(page, trial)
        expect(page.get_by_text("New task")).to_have_count(int(trial == 3))
        finish_trial(page)


def test_the_next_listener_on_a_lab_computer_inherits_nothing(page, serve_study):
    site = serve_study(item_names=["one"])
    start(page, site.url)
    finish_trial(page)
    page.once("dialog", lambda dialog: dialog.dismiss())
    button(page, "New listener").click()
    page.reload()
    page.once("dialog", lambda dialog: dialog.accept())
    button(page, "New listener").click()
    expect(button(page, "Start")).to_be_visible()
    assert page.evaluate("[localStorage.length, history.state ?? {}]") == [0, {}]

    button(page, "Start").click()
    rate(page, A=7)  # and walks away
    page.once("dialog", lambda dialog: dialog.dismiss())
    button(page, "Not you?").click()
    expect_scores(page, A=7)
    page.once("dialog", lambda dialog: dialog.accept())
    button(page, "Not you?").click()
    button(page, "Start").click()
    expect_scores(page, A=None, B=None, C=None)
    rate(page, A=1, B=100)
    page.reload()
    rate(page, C=2)
    go_on(page)
    assert stored_scores(site.project) == [[100, 60, 20], [1, 100, 2]]
    assert list(site.project.ratings().listener.unique()) == ["L001", "L003"]


def test_participants_who_share_a_browser_keep_their_own_places(page, serve_study):
    leave_for = "https://recruiter.test/done?id="
    page.route("https://recruiter.test/**", lambda route: route.fulfill(body="Back"))
    site = serve_study(
        recruiting={"participant": "PID"}, end={"redirect": leave_for + "{participant}"}
    )
    start(page, site.url + "?PID=ann")
    finish_trial(page)
    rate(page, A=5)
    start(page, site.url + "?PID=bob")
    expect_trial(page, 1)
    expect_scores(page, A=None)
    expect(button(page, "Not you?")).to_have_count(0)

    page.goto(site.url + "?PID=ann")
    expect_trial(page, 2)
    expect_scores(page, A=5)
    finish_trial(page)
    page.wait_for_url(leave_for + "ann")
    assert set(site.project.ratings().participant) == {"ann"}

    page.clock.install()
    page.goto(site.url + "?PID=ann")
    expect(page.get_by_text("quote L001")).to_be_visible()
    page.clock.run_for(10_000)
    expect(page.get_by_role("link", name="Continue")).to_be_visible()
    assert page.url.startswith(site.url)


def test_a_welcome_page_left_over_from_a_pilot_counts_nobody_twice(page, console, tmp_path):
    console.allow("status of 409|net::ERR_")  # the pilot may be gone before the icon has loaded
    study = write_study(tmp_path)
    with Server(study, "--workdir", tmp_path / "pilot") as pilot:
        page.goto(pilot.url)
        expect(button(page, "Start")).to_be_visible()
    real = Server(study)
    real.port = pilot.port
    with real:
        with page.expect_event("load"):
            button(page, "Start").click()
        button(page, "Start").click()
        expect_trial(page, 1)
        page.reload()
        expect_trial(page, 1)
        page.close()
    assert len(Project.open(study).table("listeners")) == 1


def test_a_full_study_says_so_and_lets_those_under_way_go_on(
    new_page, serve_study, console, assert_accessible
):
    console.allow("status of 403")
    site = serve_study(recruiting={"max_listeners": 1})
    first, late = new_page(), new_page()
    late.goto(site.url)
    start(first, site.url)
    expect_trial(first, 1)
    button(late, "Start").click()
    expect(late.get_by_role("main")).to_contain_text("all the listeners it needs")
    assert_accessible(late)
    expect(button(late, "Start")).to_have_count(0)
    first.reload()
    expect_trial(first, 1)


def test_it_works_over_plain_http_under_a_sub_path(page, serve_study):
    address = "http://lab.test/listening/"
    site = serve_study(public_url=address, joined_scripts=False, item_names=["one"])

    def proxy(route):
        assert route.request.url.startswith(address)
        route.fulfill(response=route.fetch(url=route.request.url.replace(address, site.url)))

    page.route("**/*", proxy)
    ear = Ear(page, site.project)
    start(page, address)
    assert page.evaluate("isSecureContext") is False
    button(page, "Play reference").click()
    assert ear.identify().condition == "reference"
    finish_trial(page)
    page.once("dialog", lambda dialog: dialog.accept())
    button(page, "New listener").click()
    expect(button(page, "Start")).to_be_visible()
    assert page.url == address
