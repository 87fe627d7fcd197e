"""What `generate` writes for ready-made audio, measured on the files."""

import re
import struct
import tracemalloc
from dataclasses import replace

import numpy as np
import pyloudnorm
import pytest

from stimuli_gen.design import FileItem, ItemsDesign
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import inspect
from tests.stimuli_gen.recordings import RATE, heard, items_design, noise, save, tone


@pytest.fixture
def make(tmp_path):
    """Generates one item, and gives its manifest and each condition's samples."""

    def make(*arguments, **options):
        manifest = generate(
            items_design(tmp_path, *arguments, **options), tmp_path / "out"
        ).manifest
        conditions = [stimulus.condition for stimulus in manifest.stimuli]
        return manifest, {name: heard(tmp_path / "out", manifest, name) for name in conditions}

    return make


def silence(path, seconds, rate=48000):
    """A stereo WAV file that takes no room on the disk."""
    header, size = save(path, noise(0.1, channels=2), rate).read_bytes()[:40], 4 * rate * seconds
    with path.open("wb") as file:
        file.write(header + struct.pack("<I", size))
        file.truncate(44 + size)
    return path


@pytest.mark.parametrize("options", [{}, {"align": True, "match_loudness": True}])
@pytest.mark.parametrize("channels", [1, 2])
def test_audio_that_needs_no_change_passes_bit_for_bit(make, channels, options):
    reference = noise(channels=channels)
    reference[:2] = [[-1], [1 - 2**-23]]
    codec = np.clip(reference + noise(channels=channels, seed=1) / 256, -1, 1 - 2**-23)
    manifest, audio = make(reference, {"codec": codec}, tasks=("quality", "width"), **options)
    np.testing.assert_array_equal(audio["reference"], reference)
    np.testing.assert_array_equal(audio["codec"], codec)
    assert manifest.notes == []
    assert (len(manifest.stimuli), len({s.file for s in manifest.stimuli})) == (4, 2)


def test_rates_and_channels_are_reconciled_upwards(make):
    wide = tone(440, rate=48000) * [1, 0.5]
    manifest, audio = make(tone(440), {"wide": (wide, 48000)})
    assert {(s.rate, s.channels, s.frames) for s in manifest.stimuli} == {(48000, 2, 48000)}
    expected = tone(440, rate=48000) * [1, 1]
    np.testing.assert_allclose(audio["reference"][2000:-2000], expected[2000:-2000], atol=1e-5)
    assert manifest.notes[:2] == [
        "In clip, reference is resampled from 16000 to 48000 Hz.",
        "In clip, reference is mono, and is played in both channels.",
    ]


@pytest.mark.parametrize(
    ("own", "asked", "used"), [(4000, None, 8000), (384000, None, 192000), (48000, 16000, 16000)]
)
def test_the_rate_is_the_studys_or_one_that_browsers_play(tmp_path, own, asked, used):
    design = items_design(tmp_path, noise(rate=own), {"a": noise(rate=own) * 0.95}, rate=own)
    manifest = generate(replace(design, rate=asked), tmp_path / "out").manifest
    assert heard(tmp_path / "out", manifest, "a").shape == (used, 1)


def test_padding_is_reconciled_and_recorded(make):
    long = noise(2)
    manifest, audio = make(long[:RATE], {"long": long[: RATE + 1105], "short": long[: RATE - 160]})
    np.testing.assert_array_equal(audio["long"], long[:RATE])
    np.testing.assert_array_equal(audio["short"], np.pad(long[: RATE - 160], ((0, 160), (0, 0))))
    assert [s.adjustments for s in manifest.stimuli] == [
        {},
        {"trimmed_samples": 1105},
        {"padded_samples": 160},
    ]
    assert "long is trimmed by 1105 samples (69.1 ms)" in manifest.notes[0]


def test_a_length_that_padding_cannot_explain_is_refused(make):
    with pytest.raises(AudioFileError, match=r"half\.wav lasts 1\.00 s and its reference 2\.00 s"):
        make(noise(2), {"half": noise(1)})


def test_a_condition_cannot_take_the_references_place(make):
    with pytest.raises(StimulusError, match="is called reference"):
        make(noise(), {"reference": noise(seed=1)})


def test_delays_are_removed_only_on_request(make):
    reference = noise()
    conditions = {
        "late": np.pad(reference, ((2112, 0), (0, 0))),
        "early": reference[100:],
        "other": noise(seed=1),
    }
    manifest, audio = make(reference, conditions)
    np.testing.assert_array_equal(audio["late"], conditions["late"][:RATE])
    assert "late is offset: 2112 samples (132.0 ms) late" in manifest.notes[0]

    manifest, audio = make(reference, conditions, align=True)
    np.testing.assert_array_equal(audio["late"], reference)
    np.testing.assert_array_equal(audio["early"][100:], reference[100:])
    np.testing.assert_array_equal(audio["other"], conditions["other"])
    assert [s.adjustments.get("delay_samples") for s in manifest.stimuli] == [
        None,
        2112,
        -100,
        None,
    ]
    assert any("other is too unlike the reference" in note for note in manifest.notes)
    assert manifest.settings["align"] is True


def test_loudness_is_matched_only_on_request(make):
    conditions = {"quiet": noise() / 2, "tone": tone(3000), "mute": np.zeros((RATE, 1))}
    manifest, audio = make(noise(), conditions)
    np.testing.assert_array_equal(audio["quiet"], noise() / 2)
    assert "quiet is 6.0 LU quieter" in manifest.notes[0]

    manifest, audio = make(noise(), conditions, match_loudness=True)
    meter = pyloudnorm.Meter(RATE)
    for name in ("quiet", "tone"):
        found = meter.integrated_loudness(audio[name])
        assert found == pytest.approx(meter.integrated_loudness(noise()), abs=0.1)
    assert manifest.stimuli[1].adjustments == {"loudness_gain_db": 6.02}
    assert "In clip, mute is silent." in manifest.notes


def test_one_gain_keeps_an_anchors_overshoot_from_clipping(make):
    square = np.sign(tone(100))
    manifest, audio = make(square, {"soft": square * 0.95}, anchors=("lowpass-3500",))
    assert 0.97 < np.abs(audio["lowpass-3500"]).max() < 1
    gain = 10 ** (manifest.items["clip"].gain_db / 20)
    np.testing.assert_allclose(audio["reference"], gain * square, atol=2**-23)
    np.testing.assert_allclose(audio["soft"], gain * 0.95 * square, atol=2**-22)
    assert any("lowpass-3500 would clip" in note for note in manifest.notes)


def test_any_names_give_safe_and_distinct_files(tmp_path):
    names = ["Opus", "opus", "OPUS ", "../up", "a/b", "a\\b", "con", "NUL.x", "日本", "한국", "."]
    names += ["x" * 300, "x" * 301, "manifest.json", "-", "a:b?*", "é", "e\u0301"]
    reference = save(tmp_path / "a.wav", noise(0.05))
    items = [FileItem(name, reference, {"a": reference}) for name in names]
    items.append(FileItem("all", reference, dict.fromkeys(names, reference)))
    design = ItemsDesign(tuple(items))
    files = [s.file for s in generate(design, tmp_path / "out").manifest.stimuli]
    assert len({file.casefold() for file in files}) == len(files) == 3 * len(names) + 1
    for file in files:
        assert re.fullmatch(r"[a-z0-9_][a-z0-9_.+-]{0,60}/[a-z0-9_][a-z0-9_.+-]{0,80}", file)
        assert not re.search(r"(^|/)(con|nul)[./]|\./", file)
        assert (tmp_path / "out" / file).is_file()
    assert generate(design, tmp_path / "out").built == []


@pytest.mark.parametrize(
    ("seconds", "conditions", "items", "cause"),
    [
        (3600, 1, 1, "more than 10 minutes"),
        (600, 11, 1, "would take 2.1 GB, and the limit is 1 GB"),
        (300, 10, 60, "would take 57.0 GB, and the limit is 50 GB"),
    ],
)
def test_limits_are_refused_before_any_audio_is_held(tmp_path, seconds, conditions, items, cause):
    path = silence(tmp_path / "long.wav", seconds)
    versions = {f"codec{number}": path for number in range(conditions)}
    design = ItemsDesign(tuple(FileItem(f"item{n}", path, versions) for n in range(items)))
    tracemalloc.start()
    with pytest.raises(StimulusError, match=cause):
        generate(design, tmp_path / "out")
    assert cause in inspect(design).findings[0].message
    assert tracemalloc.get_traced_memory()[1] < 2 * 10**7
    tracemalloc.stop()
    assert not (tmp_path / "out").exists()
