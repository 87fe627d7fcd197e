"""From a study to its report, on the oldest libraries that we allow and on Windows."""

import json
import re
import subprocess
import tomllib

import pandas as pd
import pytest
import soundfile as sf

from mushra import kinds
from tests.files import ROOT
from tests.install_programs import KEMAR
from tests.platforms import environments
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import RATE, frequency, tone

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def own_variables():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield patch


@pytest.fixture(scope="module")
def lowest(tmp_path_factory, own_variables):
    return environments.with_lowest_versions(tmp_path_factory.mktemp("lowest"))


@pytest.fixture(scope="module")
def windows(tmp_path_factory, own_variables):
    yield environments.on_windows(tmp_path_factory.mktemp("windows"), own_variables)
    subprocess.run(["wineserver", "--kill"], check=False)  # that of our own WINEPREFIX


@pytest.fixture(params=["lowest", pytest.param("windows", marks=pytest.mark.windows)])
def elsewhere(request):
    return request.getfixturevalue(request.param)


def results(report):
    return json.loads((report / "results.json").read_text(encoding="utf-8"))


def test_the_oldest_allowed_versions_are_the_ones_tested(lowest, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bound = next(each for each in project["dependencies"] if each.startswith("threadpoolctl"))
    code = "import numpy, threadpoolctl as t; print(t.__version__, len(t.threadpool_info()))"
    version, libraries = environments.run(*lowest.python, "-c", code, cwd=tmp_path).split()
    assert f"threadpoolctl>={version}".startswith(bound)
    assert int(libraries) >= 1, "it does not find NumPy's BLAS"


def test_the_kinds_demo_from_study_to_report(elsewhere, tmp_path):
    server = Server(None, program=elsewhere.program, cwd=tmp_path)
    server.arguments = ["demo", "--study", "kinds"]
    with server:
        assert Listener(server.url).start().finish()
    study = next(tmp_path.rglob("study.yaml")).relative_to(tmp_path)
    elsewhere.mushra("check", study, cwd=tmp_path)
    elsewhere.mushra("simulate", study, "--listeners", 12, "--out", "report", cwd=tmp_path)
    tasks = results(tmp_path / "report")["tasks"].values()
    assert {task["test"] for task in tasks} >= set(kinds.KINDS) - {"toy"}
    assert all(task["conditions"] for task in tasks)


def test_from_init_through_served_trials_to_the_report(elsewhere, tmp_path):
    folder = "Jürgen's study"
    for number, condition in enumerate(["reference", "opus", "aac"]):
        (tmp_path / folder / condition).mkdir(parents=True)
        for index, item in enumerate(["harp", "Flöte"]):
            file = tmp_path / folder / condition / f"{item}.wav"
            sf.write(file, tone(frequency(index, number)), RATE)
    study = f"{folder}/study.yaml"
    elsewhere.mushra("init", folder, "--layout", "{condition}/{item}", cwd=tmp_path)
    elsewhere.mushra("check", study, cwd=tmp_path)
    elsewhere.mushra("generate", study, "--jobs", 2, cwd=tmp_path)
    with Server(study, program=elsewhere.program, cwd=tmp_path) as server:
        for _ in range(3):
            listener = Listener(server.url).start()
            while (step := listener.next())["kind"] != "done":
                rated = step["kind"] == "mushra"
                body = {"scores": listener.scores_by_ear(step)} if rated else listener.answer(step)
                assert listener.save(step, body).status == 200
        elsewhere.mushra("backup", study, "--out", "copy.sqlite3", cwd=tmp_path)
    for _ in range(2):  # the second time replaces the files of the first
        elsewhere.mushra("export", study, "--out", "ratings.csv", cwd=tmp_path)
        elsewhere.mushra("analyze", study, "--out", "report", "--no-screening", cwd=tmp_path)

    assert set(pd.read_csv(tmp_path / "ratings.csv").item) == {"harp", "Flöte"}
    (task,) = results(tmp_path / "report")["tasks"].values()
    assert task["conditions"]["opus"]["mean"] == (frequency(0, 1) + frequency(1, 1)) / 20


@pytest.mark.skipif(not KEMAR.exists(), reason="needs the measured head of libmysofa1")
def test_a_measured_head_under_any_folder_name(elsewhere, tmp_path):
    (tmp_path / "Jürgen").mkdir()
    (tmp_path / "Jürgen/head.sofa").write_bytes(KEMAR.read_bytes())
    code = (
        "import sys, pathlib, numpy; from stimuli_gen.audio.sofa import read_sofa;"
        "head = read_sofa(pathlib.Path(sys.argv[1]).resolve());"
        "print('ears:', head.render(numpy.ones((99, 6)), 44100).shape[1])"
    )
    output = environments.run(*elsewhere.python, "-c", code, "Jürgen/head.sofa", cwd=tmp_path)
    assert re.search(r"ears: 2\b", output)
