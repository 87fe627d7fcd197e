"""The whole job from an installed package, run from another folder."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from random import Random

import pandas as pd
import pytest
from statsmodels.stats.anova import AnovaRM

from tests.files import ROOT, contents
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import frequency, write_study

SHIPPED = ["mushra", "stimuli_gen", "analysis", "templates", "static"]


def run(*command, cwd):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(requirement, folder):
    """A new environment with `requirement`; returns its `mushra` command.

    It borrows this one's libraries, but not the link to the checkout: a path in a .pth file
    does not bring that folder's own .pth files along.
    """
    venv.create(folder)
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    python = Path(paths["scripts"]) / "python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--no-deps", "--no-compile", requirement, cwd=folder)
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    origin = run(python, "-c", "import mushra; print(mushra.__file__)", cwd=folder)
    assert Path(origin.strip()).is_relative_to(folder)
    return python.with_name("mushra")


@pytest.fixture(scope="module", autouse=True)
def _no_path_to_the_checkout():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


@pytest.fixture(scope="module")
def mushra(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    # By way of the source distribution, which must therefore be whole too.
    # The test of a git URL builds in isolation, as pip does for a user.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    return install(next(folder.glob("*.whl")), folder / "environment")


def test_the_listening_test_of_he_gan_and_tan(mushra, shared, tmp_path):
    study, here = shared / "studies/pae/study.yaml", ("--workdir", "run")
    assert "18 trials" in run(mushra, "check", study, cwd=tmp_path)
    run(mushra, "generate", study, *here, cwd=tmp_path)
    with Server(study, *here, program=[mushra], cwd=tmp_path) as server:
        random = Random(1)
        for _ in range(4):
            listener = Listener(server.url).start()
            while (step := listener.next())["kind"] != "done":
                scores = {stimulus["id"]: random.randint(0, 100) for stimulus in step["stimuli"]}
                assert listener.save(step, {"scores": scores}).status == 200
    run(mushra, "export", study, *here, "--out", "ratings.csv", cwd=tmp_path)
    run(mushra, "analyze", study, *here, "--out", "report", "--no-screening", cwd=tmp_path)

    ratings = pd.read_csv(tmp_path / "ratings.csv")
    assert len(ratings) == 4 * 18 * 5
    assert set(ratings.condition) == {"reference", "mixture", "mask-levels", "pca", "apex"}
    tasks = json.loads((tmp_path / "report/results.json").read_text(encoding="utf-8"))["tasks"]
    assert list(tasks) == ["primary", "ambient", "diffuseness"]
    for task, scores in ratings.groupby("task"):
        expected = AnovaRM(scores, "score", "listener", ["condition", "item"]).fit().anova_table
        found = tasks[task]["anova"]["condition"]
        assert (found["F"], found["p"]) == pytest.approx(
            tuple(expected.loc["condition", ["F Value", "Pr > F"]])
        )


def test_a_study_of_ready_made_audio_with_every_file_of_its_pages(mushra, tmp_path):
    study = write_study(tmp_path, language="de")
    with Server(study, program=[mushra], cwd=tmp_path) as server:
        listener = Listener(server.url).start()
        assert listener.next()["task"]["title"] == "Gesamtqualität"
        assert b"Codecs" in listener.request("GET", "/").data
        assert listener.request("GET", "/admin").status == 401
        for file in (file for file in (ROOT / "static").rglob("*") if file.is_file()):
            served = listener.request("GET", "/" + file.relative_to(ROOT).as_posix())
            assert served.data == file.read_bytes()
        while (step := listener.next())["kind"] != "done":
            listener.save(step, {"scores": listener.scores_by_ear(step)})
    run(mushra, "analyze", study, "--out", "report", "--no-screening", cwd=tmp_path)
    results = json.loads((tmp_path / "report/results.json").read_text(encoding="utf-8"))
    opus = (frequency(0, 1) + frequency(1, 1)) / 20
    assert results["tasks"]["overall"]["conditions"]["opus"]["mean"] == opus


def test_the_demo_needs_nothing_but_the_package(mushra, tmp_path):
    server = Server(None, program=[mushra], cwd=tmp_path)
    server.arguments = ["demo"]
    with server:
        listener = Listener(server.url).start()
        minutes = re.search(r"(\d+)\s+minutes", listener.request("GET", "/").data.decode())
        assert 4 <= int(minutes[1]) <= 6
        listener.finish()
        report = listener.request("GET", listener.next()["report"])
    assert report.status == 200
    assert b"apex" in report.data


def test_every_demo_is_in_the_package(mushra):
    bundled = Path("mushra/authoring/demo/studies")
    installed = next(mushra.parents[1].rglob(bundled.as_posix()))
    assert contents(installed) == contents(ROOT / bundled) != {}


@pytest.mark.skipif(shutil.which("git") is None, reason="needs git")
def test_installing_from_a_git_url(tmp_path):
    source = tmp_path / "source"
    for folder in SHIPPED:
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, source)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=0"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "Snapshot"]):
        run("git", *command, cwd=source)
    mushra = install(f"git+{source.as_uri()}", tmp_path / "environment")
    with Server(write_study(tmp_path / "study"), program=[mushra], cwd=tmp_path) as server:
        assert b"Codecs" in Listener(server.url).request("GET", "/").data
