"""A study's `measures`, from its file to the export, the dashboard and the report."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile as sf

from mushra.project import Project
from stimuli_gen.measures.registry import MEASURES
from tests.mushra.commands import mushra, write_audio, write_text

pytestmark = pytest.mark.usefixtures("blank_figures")

RATE = 16000
SNR = {"low": 5, "high": 20}
STUDY = """\
items:
  one: {reference: one.wav}
  "007": {reference: 007.wav}
conditions:
  low: {files: "low-{item}.wav"}
  high: {files: "high-{item}.wav"}
anchors: []
training: false
legend: {high: Good one}
"""
FUNCTIONS = """\
from pathlib import Path

def myError(reference, samples, rate):
    with Path(__file__).with_name("calls").open("a") as calls:
        calls.write("x")
    return (samples - reference).std() / reference.std()

def swapped(samples, reference, rate):
    return samples.std() / reference.std()

def blind(samples, rate):
    return rate + samples.ndim

def broken(reference, samples, rate):
    raise OSError("no model")
"""


@pytest.fixture
def study(tmp_path):
    """Return a function that writes the study with some further lines."""
    random = np.random.default_rng(1)
    for item in ("one", "007"):
        clean = random.normal(0, 0.1, RATE)
        sf.write(tmp_path / f"{item}.wav", clean, RATE)
        for name, snr in SNR.items():
            noisy = clean + random.normal(0, 0.1 * 10 ** (-snr / 20), RATE)
            sf.write(tmp_path / f"{name}-{item}.wav", noisy, RATE)
    write_text(tmp_path / "mine.py", FUNCTIONS)
    return lambda lines="": write_text(tmp_path / "study.yaml", STUDY + lines)


def evaluated(path):
    result = mushra("evaluate", path)
    assert result.exit_code == 0, result.output
    return pd.read_csv(path.parent / "evaluation/measures.csv", dtype={"item": str}), result


def exported(path):
    result = mushra("export", path, "--simulated", "--out", path.parent / "out.csv")
    assert result.exit_code == 0, result.output
    return pd.read_csv(path.parent / "out.csv", dtype={"item": str}), result


def test_a_study_that_names_none_gets_the_usual_ones_under_its_legend(study):
    table, result = evaluated(study())
    assert list(table) == ["item", "condition", "si-sdr", "lsd"]
    assert table["si-sdr"].tolist() == pytest.approx(table["condition"].map(SNR), abs=0.2)
    means = pd.read_csv(study().parent / "evaluation/means.csv")
    assert means["Condition"].tolist() == ["Good one", "low"]
    assert means["SI-SDR (dB)"].tolist() == pytest.approx([20, 5], abs=0.2)
    assert "Warning" not in result.stderr


def test_a_measure_added_after_the_ratings_reaches_the_export_and_the_report(study, tmp_path):
    assert mushra("simulate", study(), "--listeners", 3).exit_code == 0
    files = {path: path.read_bytes() for path in (tmp_path / "stimuli").rglob("*.*")}
    before, _ = exported(study())
    path = study("measures: [SI_SDR, {name: mine.py:myError, better: lower, unit: ppm}]")
    assert Project.open(path, simulated=True).ratings()["measure_si-sdr"].isna().all()
    after, _ = exported(path)
    pd.testing.assert_frame_equal(after[list(before)], before)
    expected = after["condition"].map(SNR)
    np.testing.assert_allclose(after["measure_si-sdr"], expected, atol=0.2)
    np.testing.assert_allclose(after["measure_myError"], 10 ** (-expected / 20), rtol=0.03)
    assert files == {path: path.read_bytes() for path in (tmp_path / "stimuli").rglob("*.*")}

    shutil.rmtree(tmp_path / "stimuli")
    (tmp_path / "mine.py").unlink()
    assert mushra("analyze", path, "--simulated", "--no-screening").exit_code == 0
    results = json.loads((tmp_path / "simulated-report/results.json").read_text("utf-8"))
    assert set(results["tasks"]["overall"]["measures"]) >= {"si-sdr", "myError"}


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("myError = max", "no signature"),
        ("def myError(:", "not valid Python"),
        ("def myError(a, b, rate): raise OSError('\\udce9')", "the function failed"),
        ("import os; os.chdir(os.path.dirname(os.getcwd())); myError = 1", "no function"),
    ],
)
def test_a_function_that_was_spoilt_costs_no_rating_and_leaves_no_old_figure(
    study, tmp_path, monkeypatch, code, words
):
    monkeypatch.chdir(tmp_path)
    path = study("measures: [lsd, mine.py:myError]")
    assert mushra("simulate", path, "--listeners", 2).exit_code == 0
    before, _ = exported(path)
    write_text(tmp_path / "mine.py", code)
    assert Project.open(path, simulated=True).ratings()["measure_myError"].isna().all()
    after, result = exported(path)
    pd.testing.assert_frame_equal(after, before.assign(measure_myError=np.nan))
    assert words in result.stderr
    assert Path.cwd() == tmp_path


@pytest.mark.slow
def test_the_ratings_are_written_though_a_function_crashes_python(study, tmp_path):
    assert mushra("simulate", study(), "--listeners", 2).exit_code == 0
    write_text(tmp_path / "mine.py", "import os\ndef crash(samples, rate): os._exit(7)")
    out = tmp_path / "out.csv"
    arguments = ["export", study("measures: mine.py:crash"), "--simulated", "--out", out]
    assert subprocess.run([sys.executable, "-m", "mushra", *arguments], check=False).returncode == 7
    assert len(pd.read_csv(out)) == 2 * 2 * 3


def test_a_misspelt_measure_is_not_left_out_of_the_export_without_a_word(study):
    assert mushra("simulate", study(), "--listeners", 2).exit_code == 0
    table, result = exported(study("measures: [sidsr]"))
    assert len(table) == 2 * 2 * 3
    assert "Run mushra check" in result.stderr


def test_an_unserved_study_with_a_function_overwrites_no_export(study, tmp_path):
    out = write_text(tmp_path / "out.csv", "ratings")
    assert mushra("export", study("measures: mine.py:myError"), "--out", out).exit_code == 1
    assert out.read_text() == "ratings"


def test_the_analysis_says_when_figures_cannot_be_kept(study, tmp_path):
    assert mushra("simulate", study(), "--listeners", 3).exit_code == 0
    (tmp_path / "measured.json").mkdir()
    result = mushra("analyze", study("measures: lsd"), "--simulated", "--no-screening")
    assert result.exit_code == 0
    assert "cannot be kept in measured.json" in result.stderr


def test_only_what_has_changed_is_measured_again(study, tmp_path):
    path, calls = study("measures: [mine.py:myError]"), tmp_path / "calls"
    assert "the measure myError runs mine.py:myError" in mushra("check", path).stdout
    assert not calls.exists()
    assert "Measuring 2/2" in mushra("generate", path).stderr
    evaluated(study("measures: [mine.py:myError, lsd]"))
    assert len(calls.read_text()) == 4
    shutil.copy(tmp_path / "low-one.wav", tmp_path / "low-007.wav")
    evaluated(path)
    assert len(calls.read_text()) == 5
    write_text(tmp_path / "mine.py", FUNCTIONS + "# changed")
    evaluated(path)
    assert len(calls.read_text()) == 9


def test_functions_get_what_they_ask_for_and_a_failure_leaves_cells_empty(study):
    blind = "{name: mine.py:blind, label: MOSnet, rate: 8000, channels: mono}"
    table, result = evaluated(study(f"measures: [mine.py:swapped, {blind}, mine.py:broken]"))
    assert set(table["MOSnet"]) == {8001}
    assert "reference" in set(table["condition"])
    assert table.query("condition == 'low'")["swapped"].min() > 1.1
    assert table["broken"].isna().all()
    assert "broken is left empty for" in result.stderr
    assert "no model" in result.stderr


def test_two_processes_give_the_same_figures(study, tmp_path):
    path = study("measures: [lsd, mine.py:swapped]")
    alone, _ = evaluated(path)
    (tmp_path / "measured.json").write_text("{damaged")
    assert "Measuring 2/2" in mushra("generate", path, "--jobs", 2).stderr
    pd.testing.assert_frame_equal(evaluated(path)[0], alone)


def test_a_missing_package_is_named_and_tried_again(study, monkeypatch):
    path = study("measures: [lsd, icc-error]")
    with monkeypatch.context() as patch:
        patch.setitem(MEASURES, "lsd", replace(MEASURES["lsd"], package="absent"))
        assert "absent is not installed" in mushra("check", path).stdout
        table, result = evaluated(path)
    assert table[["lsd", "icc-error"]].isna().all(axis=None)
    assert "absent is not installed" in result.stderr
    assert "not stereo" in result.stderr
    assert evaluated(path)[0]["lsd"].notna().all()


def test_a_table_is_read_as_a_spreadsheet_saves_it_and_stray_rows_are_named(study, tmp_path):
    rows = (
        "Scores\n\nItem;System;ViSQOL\nONE.wav;low;1,5\n7;Good one;4,25\ntwo;low;3\none;high;err\n"
    )
    (tmp_path / "visqol.csv").write_text(rows, encoding="utf-16")
    table, result = evaluated(study("measures: visqol.csv"))
    found = table.dropna().set_index(["item", "condition"])["ViSQOL"].to_dict()
    assert found == {("one", "low"): 1.5, ("007", "high"): 4.25}
    for words in ("row 6 (two, low)", "row 7 (“err”)", "low of 007"):
        assert words in result.stderr


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (None, "no table of measures"),
        ("item,m\none,1\n", "needs the headings item and condition"),
        ("item,condition,m\none,low,1\none,low,2\n", "rows 2 and 3 give different figures"),
        ("item,condition,m\ntwo,low,1\n", "no stimulus matches row 2"),
        ("item,condition,Loudness\none,low,1\n", "has a measure Loudness already"),
    ],
)
def test_a_faulty_table_is_a_warning_and_stops_nothing(study, tmp_path, rows, words):
    if rows:
        write_text(tmp_path / "m.csv", rows)
    assert words in evaluated(study("measures: [lsd, m.csv]"))[1].stderr


@pytest.mark.parametrize(
    ("measures", "words"),
    [
        ("[sisdr]", "Did you mean 'si-sdr'"),
        ("[mine.py]", "mine.py:distance"),
        ("[lsd, LSD]", "twice"),
        ("[{name: lsd, rate: 8000}]", "`rate` has no effect"),
    ],
)
def test_a_mistake_in_the_key_has_its_line(study, measures, words):
    result = mushra("check", study(f"measures: {measures}"))
    assert result.exit_code == 1
    assert words in result.stderr
    assert "10" in result.stderr


def test_a_pae_study_keeps_its_own_columns_and_gains_the_new_ones(tmp_path):
    write_audio(tmp_path, "a.wav", "b.wav", seconds=0.5)
    text = (
        "pae: {pairs: {p: {primary: a.wav, ambient: b.wav}}, k: 2, gamma: 0.5, methods: [apex]}\n"
    )
    before, _ = evaluated(write_text(tmp_path / "study.yaml", text))
    after, _ = evaluated(write_text(tmp_path / "study.yaml", text + "measures: [icld-error]"))
    pd.testing.assert_frame_equal(after.loc[before.index, list(before)], before, check_dtype=False)
    row = after.query("condition == 'apex' and component == 'primary'").iloc[0]
    assert row["icld-error"] == pytest.approx(abs(row["icld"] - 20 * np.log10(2)), abs=0.01)


@pytest.mark.slow
def test_real_codecs_against_their_listeners(shared, tmp_path):
    """The expected correlations were worked out apart from this program."""
    pytest.importorskip("zimtohrli"), pytest.importorskip("pystoi")
    folder = shutil.copytree(shared / "studies/neural-codecs", tmp_path / "codecs")
    text = (folder / "study.yaml").read_text("utf-8") + "\nmeasures: [zimtohrli, estoi, si-sdr]\n"
    evaluated(write_text(folder / "study.yaml", text))
    ratings, measures = (
        shared / "ratings/bvrnn_codec/ratings.csv",
        folder / "evaluation/measures.csv",
    )
    assert mushra("analyze", ratings, "--measures", measures, "--out", tmp_path).exit_code == 0
    found = json.loads((tmp_path / "results.json").read_text("utf-8"))["tasks"]["overall"]
    assert {each["n"] for each in found["measures"].values()} == {112}
    # ESTOI's are from pystoi on clips aligned by their envelopes. At the best lag of the waveforms
    # they would be −0.03 and −0.34, but that lag is chance here: from −23 to 39 ms in one codec.
    expected = {"zimtohrli": (0.41, 0.80), "si-sdr": (-0.33, -0.59), "estoi": (0.11, 0.14)}
    for name, figures in expected.items():
        judged = found["measures"][name]
        assert (judged["pearson"], judged["pearson_by_condition"]) == pytest.approx(
            figures, abs=0.06
        )
