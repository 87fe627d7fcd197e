"""Ready-made items of more than two channels."""

import io
import struct
from dataclasses import replace

import av
import numpy as np
import pytest
import soundfile as sf
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen.audio import open_audio
from stimuli_gen.audio.channel_order import stated_speakers
from stimuli_gen.design import FileItem, ItemsDesign
from stimuli_gen.dsp.binaural import SphericalHead
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation import generate
from tests import ffmpeg
from tests.stimuli_gen.test_binaural import write_sofa

RATE = 48000
# Each loudspeaker, by FFmpeg's name, has a tone of its own.
HERTZ = {
    **{"FL": 400, "FR": 600, "FC": 800, "LFE": 80},
    **{"BL": 1000, "BR": 1200, "SL": 1400, "SR": 1600, "BC": 1800},
}


def tones(hertz, seconds=0.5):
    return 0.2 * np.sin(2 * np.pi * np.outer(np.arange(round(RATE * seconds)) / RATE, hertz))


def tones_in(samples):
    """The tone of each channel; 0 for silence."""
    return list(np.abs(np.fft.rfft(samples, RATE, axis=0)).argmax(axis=0).round(-1))


def encode(path, codec, layout):
    """FFmpeg puts the channels in the format's own order."""
    samples = tones([HERTZ[channel.name] for channel in av.AudioLayout(layout).channels])
    ffmpeg.encode(path, samples, RATE, codec, layout)
    return path


def write(path, samples, mask=None):
    sf.write(path, samples, RATE, "PCM_24", format="WAV" if mask is None else "WAVEX")
    if mask is not None:
        content = bytearray(path.read_bytes())
        struct.pack_into("<I", content, 40, mask)
        path.write_bytes(content)
    return path


def make(folder, reference, *, anchors=(), options=None, **conditions):
    item = FileItem("one", reference, conditions, anchors)
    manifest = generate(ItemsDesign((item,), **options or {}), folder / "out").manifest
    audio = {s.condition: sf.read(folder / "out" / s.file)[0] for s in manifest.stimuli}
    return audio, manifest


FIVE_ONE = [400, 600, 800, 80, 1000, 1200]


@pytest.mark.parametrize(
    ("name", "codec", "layout", "expected"),
    [
        ("a.wav", "pcm_s24le", "5.1", FIVE_ONE),
        ("a.wav", "pcm_s24le", "5.1(side)", [400, 600, 800, 80, 1400, 1600]),
        ("a.wav", "pcm_s24le", "7.1", [*FIVE_ONE, 1400, 1600]),
        ("a.wav", "pcm_s24le", "2.1", [400, 600, 0, 80, 0, 0]),
        ("a.wav", "pcm_s24le", "4.0", [400, 600, 800, 0, 1800, 0, 0]),
        ("a.wav", "pcm_s24le", "6.1(back)", [400, 600, 800, 80, 1800, 1000, 1200]),
        ("a.w64", "pcm_s24le", "3.1", [400, 600, 800, 80, 0, 0]),
        ("a.flac", "flac", "quad", [400, 600, 1000, 1200]),
        ("a.flac", "flac", "3.1", [400, 600, 800, 80, 0, 0]),
        ("a.caf", "pcm_s16be", "5.1", FIVE_ONE),
        ("a.aiff", "pcm_s16be", "4.0", [400, 600, 800, 0, 1800, 0, 0]),
        ("a.opus", "libopus", "5.1", FIVE_ONE),
        ("a.opus", "libopus", "7.1", [*FIVE_ONE, 1400, 1600]),
        ("a.webm", "libopus", "7.1", [*FIVE_ONE, 1400, 1600]),
        ("a.m4a", "aac", "5.1", FIVE_ONE),
    ],
)
def test_each_channel_goes_where_its_file_says(tmp_path, name, codec, layout, expected):
    audio, manifest = make(tmp_path, encode(tmp_path / name, codec, layout))
    assert tones_in(audio["reference"]) == expected
    assert not any("taken as" in note for note in manifest.notes)
    assert (manifest.format, manifest.stimuli[0].channels) == (2, len(expected))


def test_vorbis_has_its_centre_second_and_its_lfe_last(tmp_path):
    sf.write(tmp_path / "a.ogg", tones([400, 800, 600, 1000, 1200, 80]), RATE)
    assert tones_in(make(tmp_path, tmp_path / "a.ogg")[0]["reference"]) == FIVE_ONE


def test_a_workstations_film_order_is_read_from_its_caf_file(tmp_path):
    path = encode(tmp_path / "a.caf", "pcm_s16be", "5.1")
    content = bytearray(path.read_bytes())
    struct.pack_into(">HH", content, content.index(b"chan") + 12, 123, 6)
    path.write_bytes(content)
    with open_audio(path) as file:
        assert file.stated_speakers == ("L", "C", "R", "Ls", "Rs", "LFE")


@pytest.mark.parametrize(
    ("mask", "said"),
    [(None, "names no loudspeakers"), (0, "names no loudspeakers"), (0x500F, "not known here")],
)
def test_a_file_without_a_known_layout_keeps_its_order_and_says_so(tmp_path, mask, said):
    path = write(tmp_path / "a.wav", tones(FIVE_ONE), mask)
    audio, manifest = make(tmp_path, path)
    np.testing.assert_array_equal(audio["reference"], sf.read(path)[0])
    [note] = manifest.notes
    assert said in note and "5.1 in the order L, R, C, LFE, Ls, Rs" in note


@given(
    st.sampled_from(
        [b"RIFFsizeWAVEfmt ", b"caff\0\1\0\0chan", b"FORMsizeAIFFCHAN", b"fLaC\4", b"OggS"]
    ),
    st.lists(st.binary(max_size=12) | st.sampled_from([bytes(7), b"\xfe\xff", b"\x28\0\0\0"])),
    st.integers(3, 8),
)
def test_any_header_gives_a_name_for_each_channel_or_none(start, pieces, channels):
    speakers = stated_speakers(io.BytesIO(start + b"".join(pieces)), channels)
    assert speakers is None or len(speakers) == channels


def test_mono_and_stereo_beside_surround_play_at_the_front(tmp_path):
    audio, manifest = make(
        tmp_path,
        write(tmp_path / "a.wav", tones(FIVE_ONE), 0x3F),
        mono=write(tmp_path / "m.wav", tones([800])),
        stereo=write(tmp_path / "s.wav", tones([400, 600])),
    )
    assert tones_in(audio["mono"]) == [0, 0, 800, 0, 0, 0]
    assert tones_in(audio["stereo"]) == [400, 600, 0, 0, 0, 0]
    assert any("stereo has only L, R" in note for note in manifest.notes)


def test_what_no_layout_holds_is_refused(tmp_path):
    six, seven, nine = (write(tmp_path / f"{n}.wav", tones([400] * n)) for n in (7, 8, 9))
    with pytest.raises(AudioFileError, match=r"7\.wav has a back centre"):
        make(tmp_path, seven, other=six)
    with pytest.raises(AudioFileError, match=r"9\.wav has 9 channels, and at most 8"):
        make(tmp_path, nine)


@pytest.mark.parametrize(
    "lufs",
    [
        [-3.01, -3.01, -1.52, -1.52],
        [-3.01, -3.01, -3.01, -np.inf, -1.52, -1.52],
        [-3.01, -3.01, -3.01, -np.inf, -3.01, -3.01, -1.52, -1.52],
    ],
)
def test_loudness_has_the_weights_of_bs1770(lufs):
    """A full-scale 997 Hz sine reads −3.01 in front, and has the weight 1.41 from 60° to 120°."""
    found = [loudness(5 * tones([997], 1) * channel, RATE) for channel in np.eye(len(lufs))]
    assert found == pytest.approx(lufs, abs=0.02)


def test_loudness_passes_the_five_channel_case_of_ebu_tech_3341():
    levels = np.array([-28, -28, -24, -30, -30])
    assert loudness(5 * tones([1000], 2) * 10 ** (levels / 20), RATE) == pytest.approx(-23, abs=0.1)


def test_anchors_alignment_and_matching_treat_all_channels_alike(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.05, (RATE // 2, 8))
    audio, _ = make(
        tmp_path,
        write(tmp_path / "a.wav", noise),
        late=write(tmp_path / "b.wav", np.pad(noise / 2, ((300, 0), (0, 0)))),
        anchors=("lowpass-3500",),
        options={"align": True, "match_loudness": True},
    )
    np.testing.assert_allclose(audio["late"], noise, atol=1e-3)
    kept = (audio["lowpass-3500"] ** 2).sum(axis=0) / (noise**2).sum(axis=0)
    assert kept == pytest.approx([3700 / 24000] * 8, rel=0.12)


def test_binaural_renders_surround_and_leaves_stereo_alone(tmp_path):
    surround = write(tmp_path / "a.wav", tones(FIVE_ONE))
    stereo = write(tmp_path / "s.wav", tones([400, 600]))
    items = (FileItem("six", surround, {}), FileItem("two", stereo, {}))
    design = ItemsDesign(items, binaural=True)
    six, two = generate(design, tmp_path / "out").manifest.stimuli
    expected = SphericalHead().render(sf.read(surround)[0], RATE)
    np.testing.assert_allclose(sf.read(tmp_path / "out" / six.file)[0], expected, atol=2e-7)
    assert generate(replace(design, binaural=False), tmp_path / "out").manifest.stimuli[1] == two


@pytest.mark.parametrize(("up", "remade"), [([0, 0, 1], []), ([0, 0, -1], ["one"])])
def test_unrated_stimuli_of_a_head_that_was_taken_as_level_are_made_again(
    tmp_path, monkeypatch, up, remade
):
    item = FileItem("one", write(tmp_path / "a.wav", tones(FIVE_ONE) / 4), {})
    design = ItemsDesign((item,), binaural=write_sofa(tmp_path / "head.sofa", ListenerUp=up))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("stimuli_gen.audio.sofa._head_axes", lambda _: np.eye(3)[..., None])
        before = generate(design, tmp_path / "out").manifest.stimuli
    rated = {(each.task, each.item, each.condition): each.sha256 for each in before}
    assert not generate(design, tmp_path / "out", protected=rated).built
    after = generate(design, tmp_path / "out")
    assert after.built == remade
    assert (after.manifest.stimuli[0].sha256 != before[0].sha256) == bool(remade)
    assert not generate(design, tmp_path / "out").built


def test_the_content_of_the_sofa_file_decides_what_is_made_again(tmp_path):
    item = FileItem("one", write(tmp_path / "a.wav", tones(FIVE_ONE) / 4), {})

    def made(sofa):
        return generate(ItemsDesign((item,), binaural=sofa), tmp_path / "out")

    first = made(write_sofa(tmp_path / "head.sofa"))
    assert first.manifest.settings["binaural"]["file"] == "head.sofa"
    assert not made((tmp_path / "head.sofa").rename(tmp_path / "moved.sofa")).built
    other = made(write_sofa(tmp_path / "moved.sofa", Data_Delay=[[0, 9]]))
    assert other.manifest.stimuli[0].sha256 != first.manifest.stimuli[0].sha256
