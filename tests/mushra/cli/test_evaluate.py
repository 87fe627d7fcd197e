import numpy as np
import pandas as pd

from tests.mushra.commands import mushra, write_audio, write_text
from tests.studies import write_study

STUDY = """\
title: Objective
pae:
  pairs:
    tones: {primary: a.wav, ambient: b.wav}
  k: [2]
  gamma: [0.3, 0.7]
  methods: [apes]
"""


def pae_study(folder):
    write_audio(folder, "a.wav", "b.wav", seconds=0.5)
    return write_text(folder / "study.yaml", STUDY)


def test_evaluate_writes_tables_and_plots_under_the_work_folder_and_no_stimuli(
    tmp_path, blank_figures
):
    study, work = pae_study(tmp_path), tmp_path / "work"
    result = mushra("evaluate", study, "--workdir", work, "--frame", 4096)
    assert result.exit_code == 0
    assert "frames of 4096 samples" in result.stdout
    assert [path.name for path in work.iterdir()] == ["evaluation"]
    table = pd.read_csv(work / "evaluation/measures.csv")
    assert len(table) == 2 * 2 * 2
    assert len(pd.read_csv(work / "evaluation/frames.csv")) == len(table) * (22050 // 4096)
    esr = table.query("condition == 'apes' and component == 'primary'")["esr"]
    mean = 10 * np.log10(np.mean(10 ** (esr / 10)))
    assert ["apes", f"{mean:.2f}"] in [line.split()[:2] for line in result.stdout.splitlines()]
    plotted = {path.stem for path in (work / "evaluation/figures").glob("*.pdf")}
    assert plotted == set(table.columns[6:])
    assert len(plotted) == 11


def test_the_papers_table_has_each_methods_errors_and_time_under_the_legend(
    tmp_path, blank_figures
):
    text = STUDY.replace("[2]", "[0.5, 2]").replace("[apes]", "[apes, pca]")
    write_text(pae_study(tmp_path), text + "legend: {pca: PCA, mixture: Input}")
    assert mushra("evaluate", tmp_path / "study.yaml").exit_code == 0
    summary = pd.read_csv(tmp_path / "evaluation/summary.csv", index_col=0)
    assert list(summary) == ["PCA", "apes"]
    rows = ["Primary ESR (dB)", "Ambient ESR (dB)", "Ambient ICC", "Computing time (ms)"]
    assert list(summary.index) == rows
    assert summary.loc["Ambient ICC", "PCA"] > 0.99  # Its two ambient channels are one signal.
    assert (summary.loc["Computing time (ms)"] > 0).all()
    # The mixture's ICLD is too small at both k, with opposite signs that must not cancel.
    table = pd.read_csv(tmp_path / "evaluation/measures.csv")
    mixture = table.query("condition == 'mixture' and component == 'primary'")
    error = (mixture["icld"] - 20 * np.log10(mixture["k"])).abs().mean()
    means = pd.read_csv(tmp_path / "evaluation/means-primary.csv", index_col=0)
    assert error > 1
    assert np.isclose(means.loc["Input", "ICLD error (dB)"], error)
    assert means["ICLD (dB)"].isna().all()
    # Programs read these columns, by name or by place.
    assert list(means)[4:7] == ["ICC", "ICLD (dB)", "ICTD (ms)"]
    ambient = pd.read_csv(tmp_path / "evaluation/means-ambient.csv", index_col=0)
    icld = table.query("condition == 'apes' and component == 'ambient'")["icld"]
    assert np.isclose(ambient.loc["apes", "ICLD (dB)"], icld.mean())


def test_frames_are_refused_without_scenes(tmp_path):
    result = mushra("evaluate", write_study(tmp_path), "--frame", 4096)
    assert result.exit_code == 2
    assert "mixed scenes" in result.stderr
    assert not (tmp_path / "evaluation").exists()


def test_a_damaged_recording_is_named_with_its_line(tmp_path):
    study = pae_study(tmp_path)
    (tmp_path / "b.wav").write_bytes(b"not audio")
    result = mushra("evaluate", study)
    assert result.exit_code == 1
    assert "b.wav" in result.stderr
    assert "study.yaml:4" in result.stderr or "line 4" in result.stderr


def test_an_output_folder_that_cannot_be_made_is_reported(tmp_path):
    result = mushra("evaluate", pae_study(tmp_path), "--out", tmp_path / "a.wav" / "out")
    assert result.exit_code == 1
    assert "a.wav" in result.stderr
    assert "Measuring" not in result.stderr
