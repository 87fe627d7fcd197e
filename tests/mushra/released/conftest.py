import pytest


@pytest.fixture(autouse=True)
def _programs_do_not_look_at_figures(blank_figures):
    pass
