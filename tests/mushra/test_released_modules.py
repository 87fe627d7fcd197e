"""Every module path of a release still imports, and warns if the module has moved."""

import json
import re
import subprocess
import sys

import pytest

from tests.files import ROOT
from tests.mushra.released.old_paths import released_names


@pytest.fixture(scope="module")
def outcomes():
    """From a new process, since a path warns only when it is first imported."""
    command = [sys.executable, "-m", "tests.mushra.released.old_paths"]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def has_moved(path):
    place = ROOT.joinpath(*path.split("."))
    return not (place.with_suffix(".py").is_file() or (place / "__init__.py").is_file())


def test_every_path_imports(outcomes):
    assert {path: each["error"] for path, each in outcomes.items() if "error" in each} == {}


def test_a_path_warns_exactly_when_it_has_moved(outcomes):
    ours = re.compile(r"\b(mushra|analysis|stimuli_gen)\.")
    warned = {
        path for path, each in outcomes.items() if any(map(ours.search, each.get("warnings", ())))
    }
    assert warned == set(filter(has_moved, released_names()))
