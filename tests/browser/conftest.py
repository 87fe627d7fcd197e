"""A real Chromium for the pages' tests. A test fails on any error in a page's console."""

import os
import re
import shutil
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT, AxeResults
from playwright.sync_api import Error, expect, sync_playwright

from mushra.project import Project
from mushra.web import create_app
from tests.browser.joined_scripts import serve_joined_scripts
from tests.browser.rendering import blank_page, render_on
from tests.servers import listen, serving
from tests.studies import write_study

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Fewer processes pass fewer messages.
    "--in-process-gpu",
    "--enable-features=NetworkServiceInProcess2",
]
# The headless shell is Chromium without its window, and takes half the time.
NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    """Chromium from $MUSHRA_CHROMIUM, else from the PATH, else Playwright's own."""
    path = os.environ.get("MUSHRA_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        except Error as error:
            pytest.fail(
                "Chromium did not start. Install it, run `playwright install chromium`, "
                f"or set MUSHRA_CHROMIUM to its path.\n{error}",
                pytrace=False,
            )
        yield chromium
        chromium.close()


class Console:
    """Uncaught exceptions and console errors, which include content security policy violations."""

    def __init__(self):
        self._errors = []
        self._allowed = []

    def watch(self, context):
        context.on("weberror", lambda event: self._errors.append(f"Uncaught: {event.error}"))
        context.on("console", self._hear)

    def allow(self, pattern):
        """Accept the errors that a test provokes, such as "Failed to load resource"."""
        self._allowed.append(pattern)

    def unexpected(self):
        return [e for e in self._errors if not any(re.search(p, e) for p in self._allowed)]

    def _hear(self, message):
        if message.type == "error":
            self._errors.append(f"{message.text} ({message.location['url']})")


@pytest.fixture
def console():
    return Console()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Checks the console before any fixture takes a server away from under its page."""
    yield
    if console := item.funcargs.get("console"):
        assert console.unexpected() == []


@pytest.fixture
def new_page(browser, console):
    """Opens a page in a fresh profile; takes the options of Playwright's `new_context`.

    Unless `hasty` is turned off, a sound counts as heard as soon as its button is pressed, and
    the page draws ten frames a second, without animations.
    """
    contexts = []

    def open_page(hasty=True, **options):
        motion = "reduce" if hasty else "no-preference"
        usual = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": motion}
        context = browser.new_context(**usual | options)
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(path=Path(__file__).with_name("fonts.js"))
        if hasty:
            context.add_init_script(path=Path(__file__).with_name("hasty.js"))
        console.watch(context)
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="module")
def render(browser):
    """Runs the player offline, and returns a `Rendering`."""

    def run(*arguments, **options):
        rendering = render_on(page, files, *arguments, **options)
        assert console.unexpected() == []
        return rendering

    console, files = Console(), {}
    with blank_page(browser, files) as page:
        console.watch(page.context)
        yield run


@dataclass
class Site:
    url: str
    project: Project


@pytest.fixture
def serve_study(tmp_path):
    """Serves a study of `write_study` from this process, which is quicker than `mushra serve`.

    So are `joined_scripts`. Without them the page loads each module, as it does from a `Server`.
    """

    def serve(public_url=None, joined_scripts=True, **keys):
        project = Project.open(write_study(tmp_path, **keys))
        listener, url = listen()
        app = create_app(project, public_url=public_url)
        app.config["SEND_FILE_MAX_AGE_DEFAULT"] = 600  # so a reload does not ask for every script
        if joined_scripts:
            serve_joined_scripts(app)
        servers.enter_context(serving(app, listener))
        return Site(url, project)

    with ExitStack() as servers:
        yield serve


@pytest.fixture(scope="session")
def assert_accessible():
    """Runs axe-core on a page as it stands, in light and in dark."""
    # Only colours differ between the two, so the other rules run once.
    rules = {"dark": {"runOnly": ["color-contrast", "link-in-text-block"]}, "light": {}}
    run = """async (options) => {
        const { violations } = await axe.run({ resultTypes: ["violations"], ...options });
        return { violations };
    }"""

    def check(page):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE_SCRIPT)
        for scheme, options in rules.items():
            # Without motion, no colour is measured halfway through a transition.
            page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
            results = AxeResults(page.evaluate(run, options))
            assert results.violations_count == 0, f"{scheme}: {results.generate_report()}"

    return check
