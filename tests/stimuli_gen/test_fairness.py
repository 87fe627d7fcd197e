"""Loudness, likeness and uselessness of a PAE study's conditions, by methods with known outputs."""

from dataclasses import replace

import pyloudnorm
import pytest

from stimuli_gen.design import MethodChoice
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import inspect
from tests.stimuli_gen.recordings import RATE, choices, heard, pae_design

OWN = """\
from stimuli_gen import extract

def scaled(x, rate, gain=1.0):
    return [gain * part for part in extract(x, rate, "pca")]

def idle(x, rate):
    return 0.99 * x, 0.99 * x

def mute(x, rate):
    return 0 * x, 0 * x
"""


@pytest.fixture
def design(tmp_path):
    (tmp_path / "own.py").write_text(OWN, encoding="utf-8")
    return pae_design(tmp_path, gamma=(0.5,), tasks=("primary", "ambient"), methods=choices("pca"))


def with_own(design, tmp_path, **methods):
    own = [
        MethodChoice(f"{tmp_path / 'own.py'}:{function}", label, parameters)
        for label, (function, parameters) in methods.items()
    ]
    return replace(design, methods=(*design.methods, *own))


def said(notes, words):
    return [note for note in notes if words in note]


def lu(folder, manifest, stimulus):
    own, reference = (
        heard(folder, manifest, name, task=stimulus.task, item=stimulus.item)
        for name in (stimulus.condition, "reference")
    )
    meter = pyloudnorm.Meter(RATE, filter_class="DeMan")
    return meter.integrated_loudness(own) - meter.integrated_loudness(reference)


def test_loudness_is_recorded_and_its_range_is_said_once(design, tmp_path):
    design = with_own(design, tmp_path, faint=("scaled", {"gain": 0.1}))
    manifest = generate(design, tmp_path / "out").manifest
    levels = [lu(tmp_path / "out", manifest, stimulus) for stimulus in manifest.stimuli]
    assert [s.loudness_lu for s in manifest.stimuli] == pytest.approx(levels, abs=0.06)
    [warning] = said(manifest.notes, "match_loudness")
    assert (
        f"by −{-min(levels):.1f} LU (faint, ambient) to +{max(levels):.1f} LU (mixture" in warning
    )
    assert said([finding.message for finding in inspect(design).findings], "(faint, ambient)")


def test_matching_levels_every_condition_and_leaves_the_measures(design, tmp_path):
    design = with_own(design, tmp_path, faint=("scaled", {"gain": 0.1}), mute=("mute", {}))
    design = replace(design, anchors=("mixture", "lowpass-3500"))
    plain = generate(design, tmp_path / "out").manifest
    matched = generate(replace(design, match_loudness=True), tmp_path / "out").manifest
    assert not said(matched.notes, "match_loudness")
    for before, after in zip(plain.stimuli, matched.stimuli, strict=True):
        assert after.measures["esr"] == before.measures["esr"]
        assert after.silent == (after.condition == "mute")
        if not after.silent:
            assert lu(tmp_path / "out", matched, after) == pytest.approx(0, abs=0.02)
            gain = after.adjustments.get("loudness_gain_db", 0)
            assert gain == pytest.approx(-before.loudness_lu, abs=0.06)
        if after.condition == "faint":
            assert "pca" in after.same_as + after.close_to


def test_conditions_are_close_below_30_db(design, tmp_path):
    # Against pca, these differ by −34 and −26 dB.
    design = with_own(
        design, tmp_path, near=("scaled", {"gain": 0.98}), far=("scaled", {"gain": 1.05})
    )
    [warning] = said(generate(design, tmp_path / "out").manifest.notes, "too little to hear")
    assert "down): near and pca (primary and ambient, every item). " in warning


@pytest.mark.parametrize("anchors", [("mixture",), ()])
def test_a_method_that_does_nothing_is_found_with_or_without_the_anchor(design, tmp_path, anchors):
    design = replace(design, anchors=anchors, tasks=("primary",))
    generate(design, tmp_path / "out")  # so that the others are kept, and still compared
    notes = generate(with_own(design, tmp_path, idle=("idle", {})), tmp_path / "out").manifest.notes
    assert said(notes, "down): idle and mixture (primary, every item). ")
    assert said(notes, "no better than the mixture, by their ESR: idle (primary, every item). ")
