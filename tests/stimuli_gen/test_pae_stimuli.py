"""What `generate` writes for a PAE design, measured on the files."""

import hashlib
import json
from dataclasses import replace
from importlib import metadata
from itertools import product

import numpy as np
import pytest

from stimuli_gen import StimulusError, extract
from stimuli_gen.design import MethodChoice, PaeDesign, Pair
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation import generate
from stimuli_gen.manifest import read_manifest
from stimuli_gen.pae.scenes import prepare_pair
from tests.stimuli_gen.recordings import RATE, choices, heard, noise, pae_design, save, tone

STEP = 2.0**-23
ITEM = "one_k2_g0.3"


def own_method(folder, body):
    (folder / "own.py").write_text(f"def split(mixture, rate):\n    {body}\n", encoding="utf-8")
    return MethodChoice(f"{folder / 'own.py'}:split", "own")


def assert_follows_the_model(folder, manifest):
    for item, k, gamma in {(s.item, s.k, s.gamma) for s in manifest.stimuli}:
        primary = heard(folder, manifest, "reference", task="primary", item=item)
        ambient = heard(folder, manifest, "reference", task="ambient", item=item)
        mixture = heard(folder, manifest, "mixture", item=item)
        np.testing.assert_allclose(primary + ambient, mixture, atol=1.5 * STEP, rtol=0)
        assert np.polyfit(*primary.T, 1)[0] == pytest.approx(k, abs=0.01)
        power = np.sum(primary**2)
        assert power / (power + np.sum(ambient**2)) == pytest.approx(gamma, abs=0.01)
        assert abs(np.corrcoef(ambient.T)[0, 1]) < 0.05
        assert np.abs(mixture[[0, -1]]).max() == 0


def test_every_real_pair_has_its_k_gamma_and_a_diffuse_ambience(shared, tmp_path):
    primaries, ambiences = (
        sorted((shared / "audio" / n).iterdir()) for n in ("primary", "ambient")
    )
    pairs = tuple(Pair(f"{p.stem}-{a.stem}", p, a) for p, a in product(primaries, ambiences))
    design = PaeDesign(pairs, (2,), (0.7,), (), tasks=("primary", "ambient"), duration=3.5)
    manifest = generate(design, tmp_path).manifest
    assert len(manifest.items) == 16
    assert {(s.rate, s.frames) for s in manifest.stimuli} == {(44100, 154350)}
    for item in manifest.items:  # γ against the mixture too, which a chance correlation would move
        primary, mixture = (
            heard(tmp_path, manifest, n, item=item) for n in ("reference", "mixture")
        )
        assert np.sum(primary**2) / np.sum(mixture**2) == pytest.approx(0.7, abs=0.01)
    assert_follows_the_model(tmp_path, manifest)


def test_a_hum_at_another_rate_and_extreme_settings_follow_the_model(tmp_path):
    hum = save(tmp_path / "hum.wav", tone(50, 2, rate=22050) * [1, 1], 22050)
    pair = Pair("hum", save(tmp_path / "voice.wav", noise()), hum)
    design = PaeDesign((pair,), (0, 0.25, -1, 30), (0.01, 0.99), (), rate=RATE)
    assert_follows_the_model(tmp_path / "out", generate(design, tmp_path / "out").manifest)


@pytest.mark.parametrize("blind", [True, False])
def test_stimuli_are_the_methods_outputs_at_one_gain(tmp_path, blind):
    design, out = pae_design(tmp_path, blind=blind), tmp_path / "out"
    manifest = generate(design, out).manifest
    scene = prepare_pair(design, design.pairs[0]).scene(2, 0.3)
    gain = 10 ** (manifest.items[ITEM].gain_db / 20)
    known = {} if blind else {"k": 2, "gamma": 0.3}
    expected = {n: extract(scene.mixture, RATE, n, **known) for n in ("pca", "apex")}
    for condition, parts in (expected | {"reference": scene}).items():
        for task, samples in [
            ("primary", parts.primary),
            ("ambient", parts.ambient),
            ("diffuseness", parts.ambient),
        ]:
            found = heard(out, manifest, condition, task=task, item=ITEM)
            np.testing.assert_allclose(found, gain * samples, atol=STEP, rtol=0)


def test_the_manifest_says_what_was_made_and_from_what(tmp_path):
    als = MethodChoice("als", "als-0.2", {"beta": 0.2})
    design, out = pae_design(tmp_path, methods=(als,)), tmp_path / "out"
    manifest = generate(design, out).manifest
    assert read_manifest(out / "manifest.json") == manifest
    text = (out / "manifest.json").read_text(encoding="utf-8")
    written = json.loads(text, parse_constant=pytest.fail)
    assert (written["format"], written["version"]) == (1, metadata.version("mushra-lab"))
    assert written["settings"]["seed"] == 1
    assert tmp_path.name not in text
    source = written["items"][ITEM]["sources"]["primary"]
    assert source["file"] == "one-primary.wav"
    assert source["sha256"] == hashlib.sha256(design.pairs[0].primary.read_bytes()).hexdigest()

    assert len(manifest.stimuli) == 3 * 4 * 3
    assert len(list(out.rglob("*.wav"))) == 4 * 5  # tasks share the ambient files and the mixture
    for stimulus in manifest.stimuli:
        content = (out / stimulus.file).read_bytes()
        assert hashlib.sha256(content).hexdigest() == stimulus.sha256
        assert len(content) == 44 + 6 * RATE
    reference, mixture, system = manifest.stimuli[:3]
    assert [s.role for s in (reference, mixture, system)] == ["reference", "anchor", "system"]
    assert (system.pair, system.k, system.gamma) == ("one", 2, 0.3)
    assert (system.method, system.parameters) == ("als", {"beta": 0.2})
    # The mixture's error is the ambience, whose power is 0.35 against 0.06 and 0.24.
    assert mixture.measures["esr"] == pytest.approx(10 * np.log10((35 / 6 + 35 / 24) / 2), abs=0.01)


def test_identical_stimuli_are_noted(tmp_path):
    design = pae_design(tmp_path, methods=choices("pca", "mdls", "apex"))
    manifest = generate(design, tmp_path / "out").manifest
    same = {(s.task, s.condition, *s.same_as) for s in manifest.stimuli if s.same_as}
    assert same == {("primary", "pca", "mdls"), ("primary", "mdls", "pca")}
    assert manifest.notes[:-2] == ["In every item, mdls and pca give the same primary stimulus."]


def test_a_silent_output_is_written_and_noted(tmp_path):
    design = pae_design(tmp_path, methods=(own_method(tmp_path, "return mixture, 0 * mixture"),))
    manifest = generate(design, tmp_path / "out").manifest
    assert not heard(tmp_path / "out", manifest, "own", task="ambient").any()
    assert manifest.notes[:-2] == [
        "In every item, mixture and own give the same primary stimulus.",
        "In every item, own gives a silent ambient stimulus.",
    ]


def test_a_loud_output_turns_the_whole_item_down(tmp_path):
    design, out = pae_design(tmp_path), tmp_path / "out"
    before = generate(design, out).manifest.items[ITEM].gain_db
    loud = own_method(tmp_path, "return 40 * mixture, mixture / 2")
    manifest = generate(replace(design, methods=(*design.methods, loud)), out).manifest
    assert manifest.items[ITEM].gain_db < before - 10
    assert "own would clip" in manifest.notes[0]
    samples = heard(out, manifest, "own", task="primary")
    assert 0.75 < np.abs(samples).max() < 0.9
    np.testing.assert_allclose(samples, 40 * heard(out, manifest, "mixture"), atol=40 * STEP)
    assert_follows_the_model(out, manifest)


def test_an_item_does_not_depend_on_the_rest_of_the_study(tmp_path):
    design = pae_design(tmp_path, k=(1, 2))
    part = replace(design, pairs=design.pairs[1:], k=(2,), gamma=(0.7,), tasks=("diffuseness",))
    whole = generate(design, tmp_path / "whole").manifest.stimuli
    alone = generate(replace(part, methods=choices("apex")), tmp_path / "part").manifest.stimuli
    assert len(alone) == 3
    assert all(stimulus in whole for stimulus in alone)


def test_a_low_pass_anchor_is_made_from_the_clean_component(tmp_path):
    design, out = pae_design(tmp_path, anchors=("lowpass-3500",)), tmp_path / "out"
    manifest = generate(design, out).manifest
    for task in ("primary", "ambient"):
        anchor, clean = (
            np.fft.rfft(heard(out, manifest, name, task=task)[:, 0])
            for name in ("lowpass-3500", "reference")
        )
        assert np.std((anchor - clean)[:3500]) < 0.003 * np.std(clean[:3500])
        assert np.std(anchor[4500:]) < 0.003 * np.std(clean[4500:])


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros((RATE, 1)), "is silent"),
        (np.eye(RATE, 1), "is silent"),  # once it is faded in
        (np.vstack([np.full((RATE, 1), 0.1), noise()]), "is silent in the 1 s"),
        (noise(0.5), "lasts 0.50 s, less than the duration of 1 s"),
        (noise(channels=6), "has 6 channels"),
    ],
)
def test_an_unusable_source_is_named(tmp_path, samples, cause):
    design = pae_design(tmp_path, duration=1)
    path = save(design.pairs[0].ambient, samples)
    with pytest.raises(AudioFileError, match=cause) as caught:
        generate(design, tmp_path / "out")
    assert caught.value.path == path
    assert not (tmp_path / "out" / "manifest.json").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gamma": (1.5,)}, "between 0 and 1"),
        ({"methods": choices("apx")}, "apex"),
        ({"methods": choices("pca", "pca")}, "condition 'pca' occurs 2 times"),
        ({"k": (2, 2.0)}, "item 'one_k2_g0.3' occurs 2 times"),
        ({"tasks": ("loudness",)}, "no PAE task"),
        ({"anchors": ("lowpass-9",)}, "no anchor"),
        ({"anchors": ("lowpass-7000",), "rate": 8000}, "16000 Hz or more"),
        ({"rate": 4000}, "from 8000"),
        ({"duration": 0.001}, "a mixture needs"),
        ({"k": ()}, "no stimuli"),
        ({"k": tuple(range(10**5))}, "limit is 100,000"),
    ],
)
def test_a_mistake_in_the_design_is_named(tmp_path, change, cause):
    with pytest.raises(StimulusError, match=cause):
        generate(pae_design(tmp_path, **change), tmp_path / "out")
