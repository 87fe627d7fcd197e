"""Items whose files keep their lengths, that have no reference, or that only some tasks use."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyloudnorm
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stimuli_gen.design import FileItem, ItemsDesign
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import inspect
from stimuli_gen.generation.lengths import reason_for_own_lengths
from stimuli_gen.manifest import read_manifest
from tests.stimuli_gen.recordings import RATE, heard, items_design, noise, pae_design, save

KEY = "audio: {lengths: own}"
RELEASED = Path(__file__).parents[1] / "mushra/released/format_1"


def design_of(folder, reference, conditions, *, own_lengths=False, **options):
    design = items_design(
        folder, noise() if reference is None else reference, conditions, **options
    )
    item = replace(design.items[0], own_lengths=own_lengths)
    return replace(design, items=(replace(item, reference=None) if reference is None else item,))


def made(folder, *arguments, **options):
    generated = generate(design_of(folder, *arguments, **options), folder / "out")
    manifest = generated.manifest
    audio = {s.condition: heard(folder / "out", manifest, s.condition) for s in manifest.stimuli}
    return generated, audio


def silence(seconds):
    return np.zeros((round(seconds * RATE), 1))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(100, 30_000), min_size=2, max_size=4), st.booleans(), st.booleans())
def test_own_lengths_keep_every_sample(tmp_path_factory, lengths, has_reference, align):
    folder = tmp_path_factory.mktemp("own")
    first, *others = (noise(frames / RATE, seed=seed) for seed, frames in enumerate(lengths))
    conditions = {f"system{number}": samples for number, samples in enumerate(others)}
    reference = first if has_reference else None
    generated, audio = made(folder, reference, conditions, own_lengths=True, align=align)
    expected = conditions | ({"reference": first} if has_reference else {})
    assert audio.keys() == expected.keys()
    for stimulus in generated.manifest.stimuli:
        np.testing.assert_array_equal(audio[stimulus.condition], expected[stimulus.condition])
        assert stimulus.frames == len(expected[stimulus.condition])
    assert read_manifest(folder / "out") == generated.manifest


def test_facts_are_the_mean_length_and_the_largest_size(tmp_path):
    conditions = {"slow": noise(3, seed=1), "fast": noise(1, seed=2)}
    design = design_of(tmp_path, noise(2), conditions, own_lengths=True, anchors=("lowpass-3500",))
    facts = inspect(design).items["clip"]
    manifest = generate(design, tmp_path / "out").manifest
    assert [s.frames / RATE for s in manifest.stimuli] == [2, 2, 3, 1]
    sizes = [(tmp_path / "out" / s.file).stat().st_size for s in manifest.stimuli]
    assert (facts.seconds, facts.bytes_per_stimulus, manifest.format) == (2, max(sizes), 2)


def test_files_that_differ_only_in_trailing_silence_are_not_compared_as_equals(tmp_path):
    longer = np.vstack([noise(), silence(0.5)])
    generated, _ = made(tmp_path, noise(), {"a": longer, "b": longer}, own_lengths=True)
    assert [s.same_as for s in generated.manifest.stimuli] == [[], ["b"], ["a"]]


def test_choosing_own_lengths_later_gives_back_what_was_cut(tmp_path):
    long = noise(1.2)
    assert len(made(tmp_path, noise(), {"long": long})[1]["long"]) == RATE
    assert len(made(tmp_path, noise(), {"long": long}, own_lengths=True)[1]["long"]) == len(long)


@pytest.mark.parametrize(
    ("before", "after", "level"),
    [
        (silence(0), noise(0.24), "warning"),
        (silence(0), noise(0.1) / 100, "warning"),
        (silence(0), np.vstack([silence(0.2), noise(0.01)]), "warning"),
        (noise(0.1, seed=1), silence(0), "warning"),
        (silence(0), silence(0.2), "note"),
        (silence(0), noise(0.2) / 1000, "note"),
        (silence(0), noise(2 / RATE), "note"),
        (silence(0.1), silence(0.1), "note"),
    ],
)
def test_cutting_sound_is_a_warning_that_names_the_key(tmp_path, before, after, level):
    version = np.vstack([before, noise() * 0.99, after])
    generated, _ = made(tmp_path, noise(), {"long": version}, align=True)
    assert generated.notes[-1].level == level
    assert (KEY in generated.notes[-1].message) == (level == "warning")


@pytest.mark.parametrize("reference", [None, noise()])
def test_a_large_difference_names_the_key(tmp_path, reference):
    with pytest.raises(StimulusError, match=KEY):
        made(tmp_path, reference, {"one": noise(), "two": noise(2)})


@pytest.mark.parametrize(("seconds", "kept"), [(1.2, 1), (1.5, 1.5)])
def test_lengths_can_be_kept_only_where_they_would_be_refused(tmp_path, seconds, kept):
    design = design_of(tmp_path, noise(), {"long": noise(seconds)})
    design = replace(design, items=(replace(design.items[0], own_lengths_if_needed=True),))
    assert generate(design, tmp_path / "out").manifest.stimuli[1].frames == kept * RATE


def test_without_a_reference_files_are_padded_and_aligned_with_the_first(tmp_path):
    late = np.vstack([silence(0.1), noise() * 0.99])
    options = {"align": True, "anchors": ("lowpass-3500",)}
    generated, audio = made(tmp_path, None, {"one": noise(), "two": late}, **options)
    assert list(audio) == ["one", "two"]
    np.testing.assert_array_equal(audio["one"], np.vstack([noise(), silence(0.1)]))
    np.testing.assert_allclose(audio["two"], audio["one"] * 0.99, atol=2**-22)
    assert "no anchor can be made" in generated.notes[0].message
    assert generated.manifest.format == 2


def test_without_a_reference_loudness_is_matched_to_the_median(tmp_path):
    conditions = {"loud": noise(seed=1) * 2, "middle": noise(2), "soft": noise(seed=2) / 8}
    conditions["mute"] = silence(1)
    _, audio = made(tmp_path, None, conditions, own_lengths=True, match_loudness=True)
    np.testing.assert_array_equal(audio["middle"], conditions["middle"])
    measure = pyloudnorm.Meter(RATE).integrated_loudness
    for name in ("loud", "soft"):
        assert measure(audio[name]) == pytest.approx(measure(audio["middle"]), abs=0.1)


def test_an_item_is_made_for_its_own_tasks(tmp_path):
    path = save(tmp_path / "a.wav", noise(0.1))
    tasks = {"all": None, "some": ("b",), "none": ()}
    items = tuple(FileItem(name, path, {"x": path}, tasks=each) for name, each in tasks.items())
    manifest = generate(ItemsDesign(items, ("a", "b")), tmp_path / "out").manifest
    found = {(s.task, s.item) for s in manifest.stimuli}
    assert (found, manifest.format) == ({("a", "all"), ("b", "all"), ("b", "some")}, 2)
    with pytest.raises(StimulusError, match="'b', which is not a task"):
        generate(ItemsDesign(items, ("a",)), tmp_path / "out")


def test_advice_on_length_is_for_mushra_tasks_alone(tmp_path):
    design = design_of(tmp_path, noise(0.3), {"a": noise(0.3) * 0.99}, tasks=("one", "two"))
    for tasks, advised in [(None, True), ((), False), (("two",), True)]:
        chosen = replace(design, bs1534_tasks=tasks)
        assert ("BS.1534" in str(generate(chosen, tmp_path / "out").manifest.notes)) == advised
        assert ("BS.1534" in str(inspect(chosen).findings)) == advised
    assert "BS.1534" not in str(inspect(pae_design(tmp_path, duration=0.3, bs1534_tasks=())))


def test_released_stimuli_are_recognised_and_would_be_made_alike(tmp_path):
    released = read_manifest(RELEASED / "stimuli")
    items = tuple(
        FileItem(
            name,
            RELEASED / f"audio/{name}-reference.flac",
            {codec: RELEASED / f"audio/{name}-{codec}.flac" for codec in ("opus", "aac")},
            ("lowpass-3500",),
        )
        for name in released.items
    )
    design = ItemsDesign(items, tuple(dict.fromkeys(s.task for s in released.stimuli)))
    again = generate(design, shutil.copytree(RELEASED / "stimuli", tmp_path / "kept"))
    assert (again.built, again.manifest.format) == ([], 1)
    assert generate(design, tmp_path / "new", jobs=1).manifest.stimuli == released.stimuli


@pytest.mark.parametrize(
    ("version", "needed"),
    [
        (noise(seed=1), False),
        (noise(0.9, seed=1), False),
        (noise(1.01, seed=1), False),
        (np.vstack([silence(0.07), noise(), silence(0.05)]), False),
        (np.vstack([noise(seed=1), silence(0.2)]), False),
        (noise(1.1, seed=1), True),
        (noise(1.24), True),
        (noise(0.5), True),
    ],
)
def test_own_lengths_are_called_for_by_more_than_a_codecs_delay(tmp_path, version, needed):
    reason = reason_for_own_lengths(design_of(tmp_path, noise(), {"tts": version}).items)
    assert ("tts.wav lasts" in (reason or "")) == needed
