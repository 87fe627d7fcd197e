"""A user's file with the name of one of our packages."""

import os
import subprocess
import sys

import pytest

from tests.files import ROOT


def import_beside(folder):
    return subprocess.run(
        [sys.executable, "-c", "from mushra.project import Project"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(
    ("file", "culprit"),
    [
        ("analysis.py", "analysis.py"),
        ("analysis/__init__.py", "analysis"),
        ("stimuli_gen.py", "stimuli_gen.py"),
    ],
)
def test_the_file_is_named_and_not_run(tmp_path, file, culprit):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('my own script ran')")
    done = import_beside(tmp_path)
    assert f"{tmp_path / culprit} hides" in done.stderr
    assert f"Rename it, for example to my_{culprit}." in done.stderr
    assert done.stdout == ""


def test_a_plain_folder_of_that_name_does_no_harm(tmp_path):
    (tmp_path / "analysis").mkdir()
    (tmp_path / "analysis/plot.py").touch()
    assert import_beside(tmp_path).returncode == 0
