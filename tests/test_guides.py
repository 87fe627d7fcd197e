"""The worked guides are followed as they stand: their files are saved, and their commands run."""

import json
import re
import shlex
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

from tests.files import ROOT
from tests.mushra.commands import mushra, write_text
from tests.scripted import Listener
from tests.servers import Server
from tests.stimuli_gen.recordings import noise, save, tone

RATE = 44100
LISTENERS = 3

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_figures")]


class AttentiveListener(Listener):
    """It scores a stimulus by its error against the reference, and so passes the screening."""

    def answer(self, step):
        if step["kind"] != "mushra":
            return super().answer(step)
        reference, _ = self.hear(step["reference"])
        scores = {}
        for stimulus in step["stimuli"]:
            error = np.std(self.hear(stimulus["url"])[0] - reference) / np.std(reference)
            slip = zlib.crc32(stimulus["id"].encode()) % 5
            scores[stimulus["id"]] = round(90 / (1 + error)) - slip if error else 100
        return {"scores": scores}


def follow(guide):
    """Do what a page says in the current folder. Return the results, and what was printed."""
    page = (ROOT / "docs" / guide).read_text(encoding="utf-8")
    for seed, name in enumerate(re.findall(r"(?:ref|sources)/\w+\.wav", page)):
        sound = noise(0.6, rate=RATE, seed=seed) + tone(200 + 90 * seed, 0.6, rate=RATE) / 4
        save(Path(name), sound * np.hanning(len(sound))[:, None], RATE)
    printed = ""
    for prose, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            printed += "".join(run(*shlex.split(line)) for line in code.splitlines())
        else:
            write_text(Path(re.search(r"Save \w+ as\s`(.+?)`", prose)[1]), code)
    return json.loads(Path("report/results.json").read_bytes()), printed


def run(program, *arguments):
    if program == "python":
        return subprocess.check_output([sys.executable, *arguments], text=True)
    assert program == "mushra"
    if arguments[0] == "serve":
        with Server(*arguments[1:], cwd=Path.cwd()) as server:
            for _ in range(LISTENERS):
                AttentiveListener(server.url).start().finish()
            return server.output()
    result = mushra(*arguments)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_compare_your_codec():
    results, printed = follow("compare-codec.md")
    [task] = results["tasks"].values()
    assert {"ours-32", "ours-64", "opus-16", "mp3-64", "lowpass-3500"} <= set(task["conditions"])
    assert [(claim["a"], claim["b"]) for claim in task["claims"]] == [
        ("ours-32", "mp3-32"),
        ("ours-32", "opus-32"),
    ]
    assert Path("report/tables/overall_curve.csv").is_file()
    assert "asked for" not in printed
    assert "libopus" in Path("stimuli/manifest.json").read_text(encoding="utf-8")
    assert Path("simulated-report/report.html").is_file()
    assert {"si-sdr", "lsd"} <= set(task["measures"])
    assert "SI-SDR (dB)" in Path("evaluation/means.tex").read_text(encoding="utf-8")


def test_compare_your_pae_method():
    results, _ = follow("compare-pae.md")
    for name in ("primary", "ambient"):
        assert {"ours", "pca", "apex", "mixture"} <= set(results["tasks"][name]["conditions"])
    [claim] = results["tasks"]["primary"]["claims"]
    assert (claim["claim"], claim["a"], claim["b"]) == ("better", "ours", "pca")
    assert {"esr", "lsd", "icc-error"} <= set(results["tasks"]["primary"]["measures"])
    assert "Computing time" in Path("measures/summary.tex").read_text(encoding="utf-8")
    assert "ours" in Path("measures/measures.csv").read_text(encoding="utf-8")
