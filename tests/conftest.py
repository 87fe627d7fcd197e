import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from tests import quick
from tests.figures import figures_left_blank
from tests.files import ROOT

SHARED = ROOT.parent / "shared"

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# OpenBLAS's idle threads otherwise spin, on the core that the next test needs.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
# Python's own 700 suits small programs. Here the collector would take a tenth of the time.
gc.set_threshold(50_000)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests (tests/quick.py)")


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """Two for each core, since many tests wait for audio to play or for a disk."""
    return (yield) * (1 if config.getoption("--quick") else 2)


def pytest_configure(config):
    if config.getoption("--quick"):
        config.pluginmanager.register(quick)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks through all the libraries again


@pytest.fixture(scope="session", autouse=True)
def _not_the_users_cache(tmp_path_factory):
    os.environ["MUSHRA_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def blank_figures():
    """For a test of a report that does not look at its figures, whose drawing takes seconds."""
    with figures_left_blank():
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and ratings, which is not part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("needs the real recordings and ratings in ../shared")
    return SHARED
