"""`--width` reaches every figure that a command writes."""

import json
import re

import pytest

from tests.analysis import synthetic
from tests.mushra.commands import mushra, write_audio, write_text


def widths_in_points(folder):
    return {re.search('width="(.*?)pt"', f.read_text("utf-8"))[1] for f in folder.glob("*.svg")}


@pytest.mark.slow
def test_analyze_fills_the_page(tmp_path):
    synthetic.of_kind("abx").to_csv(tmp_path / "answers.csv", index=False)
    mushra("analyze", tmp_path / "answers.csv", "--out", tmp_path, "--width", "page")
    assert widths_in_points(tmp_path / "figures") == {"515.52"}


@pytest.mark.slow
def test_evaluate_keeps_to_a_column(tmp_path):
    write_audio(tmp_path, "voice.wav", "rain.wav")
    pairs = {"one": {"primary": "voice.wav", "ambient": "rain.wav"}}
    pae = {"pairs": pairs, "k": 2, "gamma": 0.5, "methods": ["pca"]}
    study = write_text(tmp_path / "study.yaml", json.dumps({"pae": pae}))
    mushra("evaluate", study, "--width", "column")
    assert widths_in_points(tmp_path / "evaluation/figures") == {"252"}
