"""`pytest --quick`, for everyday work. It finds slow tests by what they do, so few need a mark.

It runs the first case of each test. It leaves out property-based tests, those that need a browser,
PostgreSQL or the real recordings, and those marked `slow`. A test that starts Python again or
renders a figure is skipped at that point.
"""

import subprocess
import sys

import pytest
from hypothesis import is_hypothesis_test

from tests.forking import Forked

SLOW_FIXTURES = {"postgresql", "shared"}


def is_slow(item):
    return (
        item.path.parent.name == "browser"
        or not SLOW_FIXTURES.isdisjoint(item.fixturenames)
        or is_hypothesis_test(item.obj)
        or item.get_closest_marker("slow") is not None
    )


def pytest_collection_modifyitems(config, items):
    first_cases = {}
    for item in items:
        if not is_slow(item):
            first_cases.setdefault(item.nodeid.partition("[")[0], item)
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
        patch.setattr(Forked, "__init__", skip)
        patch.setattr("matplotlib.figure.Figure.savefig", skip)
        patch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", skip)
        yield
