"""The tools that only the rerun of the papers' experiments uses, and the command itself."""

import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks.papers.__main__ import main
from benchmarks.papers.f0 import yin
from benchmarks.papers.single_frame import FRAME, diffuse
from tests.stimuli_gen.pae_scenes import RATE, noise, voice
from tests.stimuli_gen.recordings import save


def test_yin_finds_a_known_f0_and_none_in_noise_or_silence():
    signal = np.concatenate([voice(np.full(RATE, 130)), noise(RATE)[:, 0], np.zeros(RATE)])
    assert yin(signal, np.array([0.5, 1.5, 2.5])) == pytest.approx([130, 0, 0], rel=0.01)


def test_the_ambient_magnitudes_differ_by_the_papers_variation():
    variation = noise(FRAME // 2 + 1)[:, 0]
    stereo = diffuse(noise(FRAME)[:, 1], np.random.default_rng(1), variation)
    r0, r1 = np.abs(np.fft.rfft(stereo.T))[:, 1:-1]
    assert 10 * np.log10(r1 / r0) == pytest.approx(variation[1:-1])


@pytest.mark.slow
def test_the_command_runs_on_any_folder_of_recordings(tmp_path):
    save(tmp_path / "primary/tone.wav", 0.2 * voice(np.linspace(200, 220, RATE // 4)), RATE)
    save(tmp_path / "ambient/hiss.flac", 0.1 * noise(RATE // 4), RATE)
    arguments = [str(tmp_path), "--only", "phase", "--only", "f0", "--out", str(tmp_path / "out")]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert "Primary: tone. Ambient: hiss." in result.output
    [control] = [line for line in result.output.splitlines() if line.startswith("| apeu |")]
    errors = [float(cell) for cell in control.split("|")[2:-1]]
    assert errors == pytest.approx([np.pi / 2] * 9, abs=0.05)  # a uniformly random phase
    assert len(list((tmp_path / "out").rglob("*.png"))) == 2


def test_a_folder_without_recordings_is_told_the_layout(tmp_path):
    result = CliRunner().invoke(main, [str(tmp_path)], catch_exceptions=False)
    assert result.exit_code == 1
    assert "primary/ and ambient/" in result.output
