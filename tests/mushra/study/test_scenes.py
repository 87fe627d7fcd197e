"""The keys of a scene, from the study file to the export and the report."""

import numpy as np
import pandas as pd
import pytest

from mushra.study import read_study
from tests.mushra.commands import line_of, mushra, write_text
from tests.stimuli_gen.recordings import noise, save

STUDY = """\
pae:
  pairs:
    voice:
      primary: a.wav
      room: [rooms/hall.wav, den.wav]
    duo:
      primary:
        - {file: a.wav, k: 0.5}
        - {file: b.wav, k: 2}
      ambient: c.wav
  k: 2
  gamma: 0.5
  delay: [0, 0.5]
  methods: [pca, ls]
  tasks: primary
  rate: 16000
"""


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate("abc"):
        save(tmp_path / f"{name}.wav", noise(0.6, seed=seed))
    for seed, name in enumerate(["rooms/hall", "den"], 3):
        save(tmp_path / f"{name}.wav", noise(0.1, seed=seed) * np.linspace(1, 0, 1600)[:, None])
    return write_text(tmp_path / "study.yaml", STUDY)


def test_the_factors_reach_the_export_and_the_report(study, tmp_path, blank_figures):
    assert mushra("simulate", study, "--listeners", 3, "--out", tmp_path / "report").exit_code == 0
    mushra("export", study, "--simulated", "--out", tmp_path / "ratings.csv")
    columns = ["item", "k", "delay", "room", "primaries"]
    items = pd.read_csv(tmp_path / "ratings.csv")[columns].drop_duplicates().fillna(-1)
    assert sorted(items.to_numpy().tolist()) == [
        ["duo_g0.5", -1, 0, "none", 2],
        ["duo_g0.5_d0.5", -1, 0.5, "none", 2],
        ["voice_k2_g0.5_d0.5_den", 2, 0.5, "den", 1],
        ["voice_k2_g0.5_d0.5_hall", 2, 0.5, "hall", 1],
        ["voice_k2_g0.5_den", 2, 0, "den", 1],
        ["voice_k2_g0.5_hall", 2, 0, "hall", 1],
    ]
    mushra("analyze", tmp_path / "ratings.csv", "--out", tmp_path / "again")
    for folder in ("report", "again"):
        report = (tmp_path / folder / "report.html").read_text(encoding="utf-8")
        assert "method × delay × scene" in report
        assert "delay = 0, 0.5 ms" in report
        assert "one level of “primaries”" in report


def test_k_is_needed_only_by_a_primary_without_its_own(study):
    text = STUDY.replace("  k: 2\n", "")
    assert "'k' is missing" in read_study(study, text=text).problems[0].message
    file = read_study(study, text=text.replace("primary: a.wav", "primary: {file: a.wav, k: 4}"))
    assert file.problems == []
    assert file.study.item_names[0] == "voice_k4_g0.5_hall"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[0, 0.5]", "[0, 60]", "at most 50"),
        ("[0, 0.5]", "[0,5]", "0.5"),
        ("[0, 0.5]", "[0.5, 0.50]", "twice"),
        ("rate: 16000", "spread: 0", "at least 0.1"),
        ("b.wav, k: 2", "b.wav, k: wide", "needs a number"),
        ("b.wav, k: 2", "b.wav, gain: 2", "Unknown key 'gain'"),
        ("b.wav, k: 2", "gone.wav, k: 2", "does not exist"),
        ("den.wav]", "gone.wav]", "does not exist"),
        ("den.wav]", "hall.flac]", "Two rooms have one name"),
        ("ambient: c.wav", "room: {hall: c.wav}", "in another pair"),
        ("ambient: c.wav", "room: {none: c.wav}", "stands for no room"),
        ("      room:", "      ambient: b.wav\n      room:", "either `ambient` or `room`"),
    ],
)
def test_a_mistake_is_reported_once_at_its_line(study, old, new, said):
    text = STUDY.replace(old, new)
    [problem] = read_study(study, text=text).problems
    assert said in problem.message
    assert problem.line == line_of(text, new.splitlines()[0])


@pytest.mark.parametrize("matched", [False, True])
def test_unfair_trials_are_pointed_out_by_generate_and_the_report(study, blank_figures, matched):
    write_text(study.with_name("own.py"), "def idle(x, rate):\n    return 0.99 * x, 0.99 * x\n")
    text = STUDY.replace("ls]", "own.py:idle]").replace("[0, 0.5]", "0")
    write_text(study, text + "audio: {match_loudness: true}\n" * matched)
    printed = mushra("generate", study).output
    mushra("simulate", study, "--listeners", 2, "--out", study.parent / "report")
    report = (study.parent / "report/report.html").read_text(encoding="utf-8")
    assert printed.count("in loudness") == ("LU around the reference" in report) == (not matched)
    assert "o better than the mixture, by their ESR: idle (primary, every item)" in printed
    assert "No better than the mixture, by the mean ESR: “idle”." in report
    assert matched or "too little to hear: “idle” and “mixture” (3 items)" in report
