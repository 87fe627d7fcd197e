"""Data flows one way, so each package imports only what lies before it."""

import ast

import pytest

from tests.files import ROOT

SERVER = {"mushra", "flask", "werkzeug", "sqlalchemy", "sqlite3"}
FORBIDDEN = {
    "stimuli_gen": {*SERVER, "analysis"},
    "analysis": {*SERVER, "stimuli_gen", "soundfile", "soxr"},
    "mushra": set(),
}


def imported(package):
    """The top-level names, whether they are imported on loading or in a function."""
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_package_imports_nothing_that_lies_after_it(package):
    names = set(imported(package))
    assert "numpy" in names
    assert names & {*FORBIDDEN[package], "tests", "benchmarks"} == set()
