"""`pytest --quick`, for everyday work. It finds slow tests by what they do, so few need a mark.

It runs the first case of each test, and of the tests that need a folder only each file's first few.
It leaves out property-based tests, those that need a browser, PostgreSQL or the real recordings,
and those marked `slow`. A test that starts Python again or renders a figure is skipped there.
"""

import subprocess
import sys
from collections import Counter

import pytest
from hypothesis import is_hypothesis_test

SLOW_FIXTURES = {"postgresql", "shared"}
# Such a test usually writes, generates and serves a study.
WITH_A_FOLDER_PER_FILE = 2


def is_slow(item):
    return (
        not SLOW_FIXTURES.isdisjoint(item.fixturenames)
        or is_hypothesis_test(item.obj)
        or item.get_closest_marker("slow") is not None
    )


def pytest_ignore_collect(collection_path):
    return collection_path.name == "browser" or None


def pytest_collection_modifyitems(config, items):
    first_cases, with_a_folder = {}, Counter()
    for item in items:
        test = item.nodeid.partition("[")[0]
        if test in first_cases or is_slow(item):
            continue
        if "tmp_path" in item.fixturenames:
            with_a_folder[item.path] += 1
            if with_a_folder[item.path] > WITH_A_FOLDER_PER_FILE:
                continue
        first_cases[test] = item
    kept = set(first_cases.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = first_cases.values()


@pytest.fixture(scope="session", autouse=True)
def _skip_at_slow_work():
    start = subprocess.Popen.__init__

    def skip(*_, **__):
        pytest.skip("too slow for --quick")

    def start_unless_python(self, args, *rest, **options):
        if isinstance(args, list | tuple) and args[0] == sys.executable:
            skip()
        start(self, args, *rest, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess.Popen, "__init__", start_unless_python)
        patch.setattr("tests.forking.start", skip)
        patch.setattr("concurrent.futures.ProcessPoolExecutor.submit", skip)
        patch.setattr("matplotlib.figure.Figure.savefig", skip)
        patch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", skip)
        yield
