import json
import shutil
import socket
import sys

import numpy as np
import pytest

from mushra.authoring import demo as demos
from mushra.cli import demo, serve
from mushra.kinds import KINDS
from stimuli_gen import METHODS
from tests.files import ROOT, contents
from tests.mushra.commands import mushra


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Shared, so that the sounds are synthesised once."""
    return tmp_path_factory.mktemp("demo")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.slow
def test_a_taken_port_is_given_up_unless_it_was_asked_for(folder, monkeypatch, named):
    asked = {}
    monkeypatch.setattr(serve.command, "callback", lambda **options: asked.update(options))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(
            next(p for p in demo.command.params if p.name == "port"), "default", port
        )
        mushra("demo", "--workdir", folder, *["--port", port] * named)
    assert asked["port"] == (port if named else 0)


@pytest.fixture
def served(monkeypatch, tmp_path):
    """The options that `serve` gets each time, in an empty folder and without real sounds."""
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(demos, "_synthesised", lambda name: np.zeros((8, 1)))
    monkeypatch.setattr(serve.command, "callback", lambda **options: calls.append(options))
    return calls


def test_the_list_names_what_is_bundled_and_documented(served, tmp_path):
    names = [line.split()[0] for line in mushra("demo", "--list").stdout.splitlines()]
    bundled = [path.stem for path in (ROOT / "mushra/authoring/demo/studies").iterdir()]
    assert sorted(names) == sorted(["short", *bundled])
    manual = (ROOT / "docs/stimuli.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` |" in manual for name in names)
    assert (served, list(tmp_path.iterdir())) == ([], [])


def test_each_demo_has_a_folder_and_a_database_of_its_own(served, monkeypatch):
    monkeypatch.setenv("MUSHRA_DATABASE", "shared.sqlite3")
    for options in ([], ["--study", "Kinds"], ["--study", "kinds"], ["--study", "short"]):
        mushra("demo", *options)
    folders = ["mushra-demo", "mushra-demo-kinds", "mushra-demo-kinds", "mushra-demo"]
    assert [call["study"].parent.name for call in served] == folders
    assert [call["database"] for call in served] == [None] * 4


@pytest.mark.parametrize(
    ("first", "second"), [("short", "kinds"), ("kinds", "short"), ("kinds", "he-gan-tan")]
)
def test_a_folder_that_holds_another_demo_is_left_alone(served, tmp_path, first, second):
    mushra("demo", "--study", first, "--workdir", "one")
    before = contents(tmp_path)
    result = mushra("demo", "--study", second, "--workdir", "one")
    assert (result.exit_code, len(served), contents(tmp_path)) == (1, 1, before)
    assert "--workdir" in result.stderr


def test_a_misspelt_demo_gets_the_nearest_name(served, tmp_path):
    assert "'he-gan-tan'" in mushra("demo", "--study", "he-gan-tang").stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_codec_demo_says_what_to_install(folder, tmp_path, monkeypatch):
    shutil.copytree(demos.write_demo(folder).with_name("sources"), tmp_path / "sources")
    monkeypatch.setitem(sys.modules, "av", None)
    result = mushra("demo", "--study", "codecs", "--workdir", tmp_path, "--port", 0)
    assert result.exit_code == 1
    assert 'pip install "mushra-lab[av]"' in result.stderr


# For each demo: its tasks' kinds, the number of items and the conditions of the first task.
DESIGNS = {
    "he-gan-tan": (["mushra"] * 3, 6, {"reference", "mixture", "mask-levels", "pca", "apex"}),
    "zhu-shi-wang": (["preference"] * 2, 4, {"pca", "apes", "paef"}),
    "all-methods": (["mushra"], 3, {"reference", "mixture", "hybrid-auto", *METHODS}),
    "upmix": (["mushra"], 3, {"reference", "mixture", "mask-levels", "pca", "apex", "hybrid"}),
    "codecs": (
        ["mushra"],
        3,
        {"reference", "lowpass-3500", "lowpass-7000", "opus-8", "opus-16", "opus-32"}
        | {"mp3-32", "mp3-48", "mp3-64"},
    ),
    "kinds": (list(KINDS), 1, {"reference", "hiss", "muffled", "lowpass-3500", "lowpass-7000"}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in demos.STUDIES if name != "short"])
def test_a_demo_checks_and_simulates(folder, tmp_path, blank_figures, name):
    shutil.copytree(demos.write_demo(folder).with_name("sources"), tmp_path / "sources")
    study = demos.write_demo(tmp_path, name)
    brief = "\npae:\n  duration: 0.6\n  rate: 16000\n"
    study.write_text(study.read_text("utf-8").replace("\npae:\n", brief), "utf-8")
    assert mushra("check", study).exit_code == 0
    assert mushra("simulate", study, "--listeners", 2, "--out", tmp_path / "out").exit_code == 0
    tasks = list(json.loads((tmp_path / "out/results.json").read_bytes())["tasks"].values())
    kinds, items, conditions = DESIGNS[name]
    assert {task["test"] for task in tasks} == set(kinds)
    assert len(tasks) >= len(kinds)
    assert set(tasks[0]["conditions"]) == conditions
    assert len({cell["level"] for cell in tasks[0]["views"]["item"]}) == items
