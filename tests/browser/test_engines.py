"""The page in Firefox and in WebKit. The other browser tests run in Chromium."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest
from flask import Flask, Response, send_from_directory
from werkzeug.serving import make_server

from tests.browser.engines import ENGINES, missing_packages
from tests.browser.listening import left_channels, stimulus_holding
from tests.browser.rendering import decode_on, flac, make_clips, render_on, varied_samples
from tests.files import ROOT

# From inside the two drivers' packages.
pytestmark = pytest.mark.filterwarnings(
    "ignore:'telnetlib' is deprecated", "ignore:setting remote_server_addr"
)

TASKS = {
    "likeness": {"test": "mushra", "title": "likeness"},
    "natural": {"test": "mos", "title": "natural"},
    "better": {"test": "pairs", "title": "better", "rating": {"hidden_reference": True}},
}
# WebDriver's codes for these keys.
HOME, END, PAGE_UP = "\ue011", "\ue010", "\ue00e"
SCORES = {"reference": 100, "opus": 40}
VOTES = {"reference": 5, "opus": 2}


@pytest.fixture(scope="module", params=ENGINES)
def engine(request):
    if missing := missing_packages(request.param):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{request.param} needs {', '.join(missing)}: run python -m tests.install_programs")
    with ENGINES[request.param]() as engine:
        yield engine


class BlankPage:
    """Like rendering.blank_page, in an engine."""

    def __init__(self, engine):
        self.engine, self.files = engine, {"/": ("text/html", "<!doctype html>")}

    def serve(self, path=""):
        if f"/{path}" not in self.files:
            return send_from_directory(ROOT, path, mimetype="text/javascript")
        mimetype, body = self.files[f"/{path}"]
        return Response(body, mimetype=mimetype)

    def evaluate(self, function, value):
        return self.engine.run(f"return ({function})(values[0]);", value)


def check_samples(engine):
    page, app = BlankPage(engine), Flask(__name__, static_folder=None)
    for rule in ("/", "/<path:path>"):
        app.add_url_rule(rule, "serve", page.serve)
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        engine.go(f"http://127.0.0.1:{server.port}/")
        check_decoding(page)
        for rate in (44_100, 48_000):
            check_switch_and_loop(page, rate)
    finally:
        server.shutdown()


def check_decoding(page):
    samples = varied_samples(9000, 8, 1)
    np.testing.assert_array_equal(decode_on(page, page.files, flac(samples, 96_000))[1], samples)


def check_switch_and_loop(page, rate):
    """A fades out, B goes on from there, and at its end B starts again."""
    clips = make_clips(rate, 0.6)
    del clips["c"]
    actions = (0, "play", "a"), (0.2, "play", "b")
    heard = render_on(page, page.files, clips, rate, 1, *actions, encode=flac, loop=True)
    first, second, again = heard.onsets
    assert again - first == pytest.approx(0.6 * rate, abs=20)
    switched = len(clips["b"]) - (again - second)
    heard.assert_plays(
        (first, clips["a"][:switched]), (second, clips["b"][switched:]), (again, clips["b"])
    )


class Listener:
    """Answers by ear: what sounds must be, sample for sample, in one stimulus's file."""

    def __init__(self, engine, project):
        self.engine, self.stimuli = engine, left_channels(project)

    def listen_in(self):
        self.engine.run(Path(__file__).with_name("tap.js").read_text())

    def hear(self, name):
        control = self.engine.element(f'[aria-label="{name}"]')

        def overhear():
            # Again if the page has paused, as it does when a busy machine's sound starts late.
            if control.get_attribute("aria-pressed") != "true":
                control.click()
            return self.engine.run("return overhear();")

        return stimulus_holding(self.stimuli, overhear).condition

    def go_on(self):
        self.engine.wait_for("document.querySelector('#missing').textContent === ''")
        self.engine.run("document.querySelector('form').id = 'answered';")
        self.engine.element(".actions .primary").click()
        self.engine.wait_for("!document.querySelector('#answered')")

    def wait_to_have_heard(self, letter):
        still = f"/Still to hear: [^.]*{letter}|Play it/"
        self.engine.wait_for(f"!{still}.test(document.querySelector('#missing').textContent)")

    def mushra(self):
        for letter in "AB":
            score = SCORES[self.hear(f"Play {letter}")]
            keys = END if score == 100 else HOME + PAGE_UP * (score // 10)
            self.engine.element(f'[aria-label="Rating {letter}"]').send_keys(keys)
            self.wait_to_have_heard(letter)

    def mos(self):
        vote = VOTES[self.hear("Play")]
        self.wait_to_have_heard("A")
        self.engine.element('[aria-label="Play"]').send_keys(str(vote))

    def pairs(self):
        heard = {}
        for letter in "AB":
            heard[self.hear(f"Play {letter}")] = letter
            self.wait_to_have_heard(letter)
        place = 1 + "AB".index(heard["reference"])
        self.engine.element(f".version:nth-child({place}) label").click()


# One test, so that each engine starts once however the tests are shared among processes.
def test_the_samples_are_exact_and_a_listener_gets_through_a_mixed_study(engine, serve_study):
    check_samples(engine)
    keys = {"player": {"loop": True}, "rating": {"require_heard": True}, "level": True}
    keys |= {"item_names": ["one"], "conditions": ["opus"], "seconds": 1, "tasks": TASKS}
    site = serve_study(joined_scripts=False, **keys)
    listener = Listener(engine, site.project)
    engine.go(site.url)
    engine.element("#start").click()
    listener.listen_in()
    assert listener.hear("Play the sound") == "reference"
    listener.go_on()
    for number in range(4):
        if number == 1:
            engine.go(site.url)
            listener.listen_in()
        engine.element(".panel .play-button")
        task = TASKS[engine.run("return document.querySelector('h1').textContent;")]
        getattr(listener, task["test"])()
        listener.go_on()
    engine.wait_for("document.querySelector('h1').textContent === 'Thank you'")

    ratings = site.project.ratings()
    for task, expected in {"likeness": SCORES, "natural": VOTES}.items():
        rows = ratings[ratings.task == task]
        assert dict(zip(rows.condition, rows.score, strict=True)) == expected
        assert rows.heard_seconds.min() >= 0.5
    assert list(ratings[ratings.task == "better"].choice) == ["reference"]
    assert len(list((site.project.workdir / "flac-cache").glob("*.flac"))) == 2
