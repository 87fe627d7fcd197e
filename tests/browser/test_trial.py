"""The trial page: its rules, its sliders under mouse, finger and keys, and what it records."""

import pytest
import soundfile
from playwright.sync_api import expect

from tests.browser.layout import assert_fits, each_font
from tests.browser.listening import (
    Ear,
    button,
    expect_scores,
    expect_trial,
    go_on,
    heading,
    missing,
    rate,
    slider,
    start,
    stored_scores,
)
from tests.studies import tone

PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}
ELEVEN = [f"codec-{number}" for number in range(11)]
RELAXED = {"require_heard": False, "require_rated": False, "require_100": False}


def point_of(page, letter, score):
    """Where a score is on the screen, by the slider's drawn rail."""
    slider(page, letter).scroll_into_view_if_needed()
    rail = slider(page, letter).locator("+ .rail").bounding_box()
    if rail["height"] > rail["width"]:
        return rail["x"] + rail["width"] / 2, rail["y"] + rail["height"] * (1 - score / 100)
    return rail["x"] + rail["width"] * score / 100, rail["y"] + rail["height"] / 2


def test_next_waits_for_each_rule_and_says_what_is_missing(page, serve_study):
    site = serve_study()
    start(page, site.url)
    expect_scores(page, A=None, B=None, C=None)
    expect(page.locator(".thumb:visible")).to_have_count(0)
    expect(missing(page)).to_have_text(
        "Still to hear: A, B, C. Still to rate: A, B, C. Give the best one 100."
    )
    rate(page, A=40, C=99)
    expect(missing(page)).to_have_text("Still to hear: B. Still to rate: B. Give the best one 100.")
    rate(page, B=50)
    expect(missing(page)).to_have_text("Give the best one 100.")
    expect(button(page, "Next")).to_be_disabled()
    button(page, "Next").click(force=True)
    rate(page, C=100)
    go_on(page)
    assert stored_scores(site.project) == [[40, 50, 100]]


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        ("require_heard", "Still to hear: A, B, C."),
        ("require_rated", "Still to rate: B, C."),
        ("require_100", "Give the best one 100."),
    ],
)
def test_each_rule_holds_without_the_others(page, serve_study, rule, sentence):
    start(page, serve_study(rating=RELAXED | {rule: True, "only_playing": False}).url)
    slider(page, "A").fill("30")
    expect(missing(page)).to_have_text(sentence)


def test_without_the_rules_an_unrated_stimulus_gets_no_score(page, serve_study):
    site = serve_study(rating=RELAXED)
    start(page, site.url)
    rate(page, B=30)
    go_on(page)
    ratings = site.project.ratings().dropna(subset="score")
    assert list(zip(ratings.position, ratings.score, strict=True)) == [(2, 30)]


def test_only_the_playing_slider_moves(page, serve_study):
    start(page, serve_study().url)
    rate(page, A=20, B=80)
    expect(slider(page, "A")).to_be_disabled()
    page.mouse.click(*point_of(page, "A", 60))
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "true")
    expect(button(page, "Play B")).to_have_attribute("aria-pressed", "false")
    button(page, "Play reference").click()
    page.keyboard.press("ArrowUp")
    expect(page.locator("input[type=range]:enabled")).to_have_count(0)
    expect_scores(page, A=20, B=80, C=None)


def test_a_mouse_sets_any_score_from_unset(page, serve_study):
    start(page, serve_study(conditions=ELEVEN[:4]).url)
    scores = {"A": 0, "B": 50, "C": 100, "D": 1, "E": 73}
    for letter, score in scores.items():
        button(page, f"Play {letter}").click()
        page.mouse.click(*point_of(page, letter, score))
    expect_scores(page, **scores)
    page.mouse.down()
    page.mouse.move(*point_of(page, "A", 18), steps=4)
    page.mouse.up()
    expect_scores(page, **scores | {"E": 18})


@pytest.mark.parametrize("systems", [4, 11])
def test_a_finger_sets_any_score_on_a_phone(new_page, serve_study, assert_accessible, systems):
    page = new_page(**PHONE)
    start(page, serve_study(conditions=ELEVEN[:systems]).url)
    scores = {"A": 0, "B": 50, "C": 100, "D": 37}
    for letter, score in scores.items():
        button(page, f"Play {letter}").tap()
        page.touchscreen.tap(*point_of(page, letter, score))
    expect_scores(page, **scores)

    touch = page.context.new_cdp_session(page)
    path = [point_of(page, "D", score) for score in (37, 50, 70, 82)]
    for index, (x, y) in enumerate(path):
        kind = "touchMove" if index else "touchStart"
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect_scores(page, D=82)
    assert_fits(page)
    assert_accessible(page)


def test_a_trial_can_be_taken_with_the_keyboard_alone(page, serve_study):
    site = serve_study(conditions=ELEVEN[:3], seconds=3)
    ear = Ear(page, site.project)
    page.goto(site.url)
    expect(heading(page)).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(button(page, "Play A")).to_be_enabled()
    expect(page.get_by_text("Pause, resume")).to_be_in_viewport()

    page.keyboard.press("r")
    assert ear.identify().condition == "reference"
    page.keyboard.press("Space")
    assert ear.hears_silence()
    page.keyboard.press("Space")
    assert not ear.hears_silence()
    keys = "a Home b ArrowUp ArrowDown c End D PageDown Shift+ArrowDown ArrowRight Enter"
    for key in keys.split():
        page.keyboard.press(key)
    expect_trial(page, 2)
    assert stored_scores(site.project) == [[0, 50, 100, 31]]
    assert ear.hears_silence()


def test_the_loop_follows_mouse_and_keys_and_survives_a_reload(page, serve_study):
    start(page, serve_study(seconds=4).url)
    handles = [page.get_by_role("slider", name=f"Loop {edge}") for edge in ("from", "to")]

    def loop():
        return pytest.approx([float(h.get_attribute("aria-valuenow")) for h in handles], abs=0.02)

    def point_at(seconds):
        strip = page.locator(".strip").bounding_box()
        page.mouse.move(strip["x"] + strip["width"] * seconds / 4, strip["y"] + 20)

    def drag(begin, end):
        point_at(begin)
        page.mouse.down()
        # Measured again on the way, as the strip makes room for the button that then appears.
        point_at((begin + end) / 2)
        point_at(end)
        page.mouse.up()

    assert loop() == [0, 4]
    drag(3, 1)
    assert loop() == [1, 3]
    drag(3, 0.2)  # by its handle
    assert loop() == [1, 1.5]
    handles[1].press("PageUp")
    handles[0].press("ArrowLeft")
    page.reload()
    assert loop() == [0.9, 2.5]
    drag(2, 2)
    page.keyboard.type(",[.]")
    assert loop() == [1, 2]
    button(page, "Whole clip").click()
    assert loop() == [0, 4]


def test_the_study_words_the_page_and_its_text_stays_text(page, serve_study):
    site = serve_study(
        title="<b>A & B</b>",
        tasks={"width": {"title": "<i>Width</i>", "instructions": "How **wide** is it?"}},
        rating={"labels": ["<u>Narrow", "Medium", "Wide"]},
        player={"open_reference": False, "loop": False},
    )
    start(page, site.url)
    rate(page, A=67)
    expect(heading(page)).to_have_text("<i>Width</i>")
    expect(page.get_by_role("banner")).to_contain_text("<b>A & B</b>")
    expect(page.locator("strong")).to_have_text("wide")
    expect(page.get_by_role("listitem")).to_have_text(["<u>Narrow", "Medium", "Wide"])
    expect(slider(page, "A")).to_have_attribute("aria-valuetext", "67, Wide")
    expect(button(page, "Play reference")).to_have_count(0)
    expect(page.get_by_role("slider", name="Loop")).to_have_count(0)
    # A clip that has played to its end can still be rated.
    expect(button(page, "Play A")).to_have_attribute("aria-pressed", "false")
    expect(slider(page, "A")).to_be_enabled()


def test_restart_on_switch_reaches_the_player(page, serve_study):
    site = serve_study(seconds=20, player={"restart_on_switch": True}, rating=RELAXED)
    start(page, site.url)
    button(page, "Play A").click()
    page.locator(".strip").click()
    button(page, "Play B").click()
    go_on(page)
    *_, seek, switch = site.project.table("playback").itertuples()
    assert (seek.event, round(seek.position)) == ("seek", 10)
    assert (switch.event, switch.position) == ("play", 0)


def test_comments_time_and_listening_are_stored_across_a_reload(page, serve_study):
    site = serve_study(rating={"comments": True})
    ear = Ear(page, site.project)
    start(page, site.url)
    rate(page, A=100)
    for _ in range(3):
        first = ear.identify()  # a fifth of a second each
    page.get_by_label("Comment on A").press_sequentially("a bit dull, r")
    page.get_by_label("Trial comment").fill("Füße <b>")
    page.reload()
    expect(page.get_by_label("Comment on A")).to_have_value("a bit dull, r")
    rate(page, B=10, C=20)
    expect(page.get_by_label("Comment on C")).to_be_visible()
    go_on(page)

    ratings = site.project.ratings().sort_values("position")
    a = ratings.iloc[0]
    assert (a.condition, a.comment, a.trial_comment) == (
        first.condition,
        "a bit dull, r",
        "Füße <b>",
    )
    assert ratings.comment.notna().sum() == 1
    assert 0.5 < a.heard_seconds <= ratings.heard_seconds.sum() < a.seconds
    assert a.browser_rate == page.evaluate("new AudioContext().sampleRate")
    events = site.project.table("playback")
    assert list(events.event) == ["play", "rate"] * 3
    assert list(events.condition[::2]) == list(ratings.condition)
    assert list(events.value[1::2]) == [100, 10, 20]
    assert events.time.is_monotonic_increasing


def test_a_comment_field_grows_with_its_text_also_after_a_reload(new_page, serve_study):
    page = new_page(**PHONE)
    start(page, serve_study(rating={"comments": True}).url)
    field = page.get_by_label("Trial comment")
    one_line = field.bounding_box()["height"]
    field.fill("The cymbals hiss, and the voice moves to the left.\n" * 3)
    for _ in range(2):
        assert field.bounding_box()["height"] > 3 * one_line
        assert field.evaluate("field => field.scrollHeight - field.clientHeight") <= 1
        page.reload()


def test_each_trial_plays_losslessly_at_its_own_rate(page, serve_study, tmp_path):
    rates = [16_000, 44_100, 48_000, 96_000]
    items = {}
    for hertz in rates:
        for pitch in (300, 400):
            soundfile.write(
                tmp_path / f"{hertz}-{pitch}.wav", tone(pitch, 2, hertz), hertz, "PCM_24"
            )
        conditions = {"codec": f"{hertz}-400.wav"}
        items[f"at-{hertz}"] = {"reference": f"{hertz}-300.wav", "conditions": conditions}
    site = serve_study(items=items, order="fixed", rating=RELAXED)
    ear = Ear(page, site.project)
    start(page, site.url)
    for hertz in rates:
        heard = []
        for letter in "AB":
            button(page, f"Play {letter}").click()
            heard.append(ear.identify())
        assert {(s.rate, s.condition) for s in heard} == {(hertz, "reference"), (hertz, "codec")}
        go_on(page)


def test_the_next_trial_loads_while_this_one_is_rated(page, serve_study):
    loaded = []
    page.on("response", lambda reply: "/api/audio/" in reply.url and loaded.append(reply))
    start(page, serve_study().url)
    rate(page, A=100, B=1, C=2)
    while len(loaded) < 8:
        page.wait_for_event("response")
    page.route("**/api/audio/**", lambda route: route.abort())
    go_on(page)
    expect_trial(page, 2)
    expect(button(page, "Play A")).to_be_enabled()


@pytest.mark.parametrize("height", [768, 650])
def test_twelve_stimuli_fit_a_laptop(new_page, serve_study, assert_accessible, height):
    page = new_page(viewport={"width": 1366, "height": height})
    start(page, serve_study(conditions=ELEVEN, training=True, rating={"comments": True}).url)
    expect(button(page, "Play A")).to_be_enabled()  # Playwright scrolls while it waits to click.
    rate(page, A=100, E=5, L=50)
    for _ in each_font(page):
        for control in [slider(page, "A"), slider(page, "L"), button(page, "Next")]:
            expect(control).to_be_in_viewport(ratio=1)
        assert page.evaluate("scrollY") == 0
    keys, actions = (page.locator(part).bounding_box() for part in (".keys", ".actions"))
    beside = keys["x"] + keys["width"] <= actions["x"]
    assert beside or actions["y"] + actions["height"] <= keys["y"]
    assert_fits(page)
    assert_accessible(page)
    page.set_viewport_size({"width": 360, "height": 700})
    best, worst = (page.locator(".rows .scale").get_by_text(word) for word in ("Excellent", "Bad"))
    assert best.bounding_box()["height"] == worst.bounding_box()["height"]


def test_the_sliders_are_ten_centimetres_long_on_a_small_laptop(new_page, serve_study):
    page = new_page(viewport={"width": 1366, "height": 650})
    start(page, serve_study().url)
    expect(button(page, "Play A")).to_be_enabled()
    for _ in each_font(page):
        assert page.locator(".rail").first.bounding_box()["height"] >= 10 * 96 / 2.54
        for control in [slider(page, "A"), button(page, "Next")]:
            expect(control).to_be_in_viewport(ratio=1)


def test_a_preference_trial_stores_the_version_that_was_heard(page, serve_study, assert_accessible):
    site = serve_study(test="preference", conditions=ELEVEN[:3])
    ear = Ear(page, site.project)
    start(page, site.url)
    expect(missing(page)).to_have_text("Still to hear: A, B, C. Pick your favourite.")
    for letter in "ACB":
        button(page, f"Play {letter}").click()
    favourites = [ear.identify()]
    page.get_by_label("Prefer A").check()
    page.keyboard.press("p")
    page.reload()
    expect(page.get_by_label("Prefer B")).to_be_checked()
    assert_accessible(page)
    go_on(page)

    expect(button(page, "Play A")).to_be_enabled()
    page.keyboard.type("abc")
    favourites.append(ear.identify())
    page.keyboard.press("p")
    page.keyboard.press("Enter")
    expect(heading(page)).to_have_text("Thank you")
    chosen = site.project.ratings().query("score == 1")
    assert list(zip(chosen["item"], chosen.condition, strict=True)) == [
        (favourite.item, favourite.condition) for favourite in favourites
    ]
