"""The task `upmix` of a PAE design, measured on the files."""

from dataclasses import replace

import numpy as np
import pytest

from stimuli_gen.dsp.binaural import SphericalHead
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.generation import generate
from stimuli_gen.pae.upmix import upmix_51
from tests.stimuli_gen.recordings import RATE, heard, pae_design

ROUNDING = 3e-7


@pytest.fixture
def design(tmp_path):
    design = pae_design(tmp_path, gamma=(0.3,), tasks=("primary", "ambient", "upmix"))
    return replace(design, pairs=design.pairs[:1], anchors=("mixture", "lowpass-3500"))


def made(design, folder):
    manifest = generate(design, folder).manifest
    audio = {
        (s.task, s.condition): heard(folder, manifest, s.condition, task=s.task)
        for s in manifest.stimuli
    }
    return manifest, audio


def test_each_condition_is_the_upmix_of_its_own_two_components(design, tmp_path):
    manifest, audio = made(design, tmp_path / "out")
    for name in ("reference", "lowpass-3500", "pca", "apex"):
        expected = upmix_51(audio["primary", name], audio["ambient", name])
        np.testing.assert_allclose(audio["upmix", name], expected, atol=ROUNDING)
    stereo = np.pad(audio["primary", "mixture"], ((0, 0), (0, 4)))
    np.testing.assert_array_equal(audio["upmix", "mixture"], stereo)

    reference = audio["upmix", "reference"]
    for stimulus in manifest.stimuli:
        assert stimulus.channels == (6 if stimulus.task == "upmix" else 2)
        if (stimulus.task, stimulus.role) == ("upmix", "system"):
            error = np.sum((audio["upmix", stimulus.condition] - reference) ** 2)
            expected = 10 * np.log10(error / np.sum(reference**2))
            assert stimulus.measures["esr"] == pytest.approx(expected, abs=1e-3)


def test_the_upmix_is_asked_for_and_leaves_the_other_tasks_as_they_were(design, tmp_path):
    assert pae_design(tmp_path).tasks == ("primary", "ambient", "diffuseness")
    before = generate(replace(design, tasks=("primary", "ambient")), tmp_path / "a").manifest
    after = generate(replace(design, binaural=True), tmp_path / "b").manifest
    assert [s for s in after.stimuli if s.task != "upmix"] == before.stimuli


def test_headphones_get_the_rendering_of_the_same_loudspeakers(design, tmp_path):
    plain, speakers = made(design, tmp_path / "out")
    manifest, ears = made(replace(design, binaural=True), tmp_path / "out")
    for name in ("reference", "mixture", "pca"):
        expected = SphericalHead().render(speakers["upmix", name], RATE)
        np.testing.assert_allclose(ears["upmix", name], expected, atol=3 * ROUNDING)
    assert [s.measures for s in manifest.stimuli] == [s.measures for s in plain.stimuli]


@pytest.mark.parametrize("binaural", [False, True])
def test_loudness_is_matched_in_what_listeners_hear(design, tmp_path, binaural):
    design = replace(design, tasks=("upmix",), match_loudness=True, binaural=binaural)
    manifest, audio = made(design, tmp_path / "out")
    assert np.ptp([loudness(samples, RATE) for samples in audio.values()]) < 0.02
    assert max(abs(s.adjustments.get("loudness_gain_db", 0)) for s in manifest.stimuli) > 0.2
