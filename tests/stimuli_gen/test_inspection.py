from dataclasses import replace

import numpy as np

from stimuli_gen.design import FileItem, ItemsDesign, MethodChoice
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import ItemFacts, inspect
from tests.files import contents
from tests.stimuli_gen.recordings import RATE, choices, items_design, noise, pae_design, save


def assert_findings(inspection, level, expected):
    """`expected` has a file's name, or None, and a phrase for each finding of that level."""
    findings = [finding for finding in inspection.findings if finding.level == level]
    for name, phrase in expected:
        assert any(
            phrase in finding.message and name == (finding.path and finding.path.name)
            for finding in findings
        ), (name, phrase, findings)
    assert len(findings) == len(expected), findings


def test_a_sound_study_has_facts_and_no_findings(tmp_path):
    design = pae_design(tmp_path, match_loudness=True, tasks=("primary",))
    before = contents(tmp_path)
    inspection = inspect(design)
    assert inspection.findings == []
    assert contents(tmp_path) == before
    stimulus = generate(design, tmp_path / "out").manifest.stimuli[0]
    size = (tmp_path / "out" / stimulus.file).stat().st_size
    assert list(inspection.items.values()) == [ItemFacts(1, RATE, 2, size)] * 4


def test_every_bad_file_of_an_item_is_listed_at_once(tmp_path):
    cut = save(tmp_path / "cut.wav", noise())
    cut.write_bytes(cut.read_bytes()[:9000])
    (tmp_path / "empty.wav").touch()
    save(tmp_path / "nan.wav", noise() * np.nan, subtype="FLOAT")
    save(tmp_path / "surround.wav", noise(channels=9))
    save(tmp_path / "long.wav", noise(3))
    conditions = {
        name: tmp_path / f"{name}.wav"
        for name in ["cut", "empty", "nan", "surround", "long", "lost"]
    }
    reference = save(tmp_path / "silent.wav", 0 * noise())
    design = ItemsDesign(tuple(FileItem(name, reference, conditions) for name in "ab"))
    in_headers = [
        ("cut.wav", "is truncated"),
        ("empty.wav", "is empty"),
        ("surround.wav", "has 9 channels"),
        ("long.wav", "lasts 3.00 s"),
        ("lost.wav", "does not exist"),
    ]
    in_samples = [("nan.wav", "NaN"), ("silent.wav", "is silent")]
    assert_findings(inspect(design), "error", in_headers + in_samples)


def test_what_could_spoil_a_trial_is_warned_of(tmp_path):
    reference = noise(13)
    clipped = reference.copy()
    clipped[100:104] = 1
    conditions = {
        "clipped": clipped,
        "late": np.roll(reference, 80),
        "loud": reference * 1.5,
        "copy": reference,
        "mute": reference * 0,
        "padded": np.pad(reference * 0.99, ((0, 64), (0, 0))),
    }
    design = items_design(tmp_path, reference, conditions | {"lost": reference})
    (tmp_path / "lost.wav").unlink()
    inspection = inspect(design)
    assert_findings(inspection, "error", [("lost.wav", "does not exist")])
    warnings = [
        (None, "the clip lasts 13 s"),
        ("clipped.wav", "is clipped"),
        ("late.wav", "80 samples (5.0 ms) late"),
        ("loud.wav", "3.5 LU louder"),
        (None, "copy and reference are identical"),
        ("mute.wav", "is silent"),
    ]
    assert_findings(inspection, "warning", warnings)
    assert_findings(inspection, "note", [("padded.wav", "trimmed by 64 samples")])
    assert {finding.item for finding in inspection.findings} == {"clip"}


def test_a_bad_pair_does_not_hide_what_the_methods_give(tmp_path):
    design = pae_design(tmp_path, k=(1, 2), methods=choices("pca", "mdls"))
    design.pairs[0].primary.unlink()
    save(design.pairs[0].ambient, 0 * noise())
    save(design.pairs[1].ambient, np.clip(20 * noise(rate=8000), -1, 1), 8000)
    inspection = inspect(design)
    errors = [("one-primary.wav", "does not exist"), ("one-ambient.wav", "is silent")]
    assert_findings(inspection, "error", errors)
    warnings = [
        ("two-ambient.wav", "is clipped"),
        (None, "mdls and pca give the same primary"),
        (None, "in loudness"),
        (None, "no better than"),
    ]
    assert_findings(inspection, "warning", warnings)
    assert_findings(inspection, "note", [("two-ambient.wav", "resampled from 8000")])


def test_a_failing_method_is_a_finding(tmp_path):
    (tmp_path / "own.py").write_text("def f(x, rate):\n    return x[0], x\n", encoding="utf-8")
    design = pae_design(tmp_path, methods=(MethodChoice(f"{tmp_path / 'own.py'}:f", "own"),))
    assert_findings(inspect(design), "error", [(None, "shape")])


def test_a_mistake_in_the_design_does_not_hide_the_files(tmp_path):
    design = pae_design(tmp_path, methods=choices("apx"))
    design.pairs[1].primary.unlink()
    errors = [(None, "no method 'apx'"), (None, "lowpass-7000"), ("two-primary.wav", "not exist")]
    assert_findings(inspect(replace(design, rate=8000, anchors=("lowpass-7000",))), "error", errors)


def test_too_short_a_duration_is_not_taken_for_silence(tmp_path):
    errors = [(f"{pair}-primary.wav", "a mixture needs") for pair in ("one", "two")]
    assert_findings(inspect(pae_design(tmp_path, duration=1e-9)), "error", errors)
