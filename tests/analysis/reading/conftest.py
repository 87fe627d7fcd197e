import pytest


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """For files that each test, or each of its examples, writes anew."""
    return tmp_path_factory.mktemp("ratings")
