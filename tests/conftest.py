import pytest
from hypothesis import settings

from tests.files import ROOT

SHARED = ROOT.parent / "shared"

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and ratings, which is not part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("needs the real recordings and ratings in ../shared")
    return SHARED
