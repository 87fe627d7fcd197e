import io
import pickle
import struct
import sys
import tracemalloc
import wave

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen.audio import open_audio, read_audio, wav_bytes
from stimuli_gen.audio.writing import wav_samples
from stimuli_gen.errors import AudioFileError, StimulusError
from tests import ffmpeg
from tests.stimuli_gen.recordings import noise, save

RATE = 48000
SOUND = noise(1.5, rate=RATE, channels=2)


class Pipe(io.BytesIO):
    """An output that cannot be rewound to fill in a length."""

    def seekable(self):
        return False


def by_libsndfile(kind, subtype=None, samples=SOUND, rate=RATE, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=kind, subtype=subtype, **options)
    return file.getvalue()


def by_ffmpeg(kind, codec, output=io.BytesIO, **options):
    file = output()
    ffmpeg.encode(file, SOUND.astype("float32"), RATE, codec, "stereo", kind, **options)
    return file.getvalue()


def id3_tag(size):
    return b"ID3\x04\0\0" + bytes([0, 0, size >> 7, size & 127]) + bytes(size)


LOSSLESS = {
    "wav-16": lambda: by_libsndfile("WAV", "PCM_16"),
    "wav-24": lambda: by_libsndfile("WAV", "PCM_24"),
    "wav-32": lambda: by_libsndfile("WAV", "PCM_32"),
    "wav-float": lambda: by_libsndfile("WAV", "FLOAT"),
    "wav-double": lambda: by_libsndfile("WAV", "DOUBLE"),
    "wav-big-endian": lambda: by_libsndfile("WAV", endian="BIG"),
    "wav-extensible": lambda: by_libsndfile("WAVEX", "PCM_24"),
    "wav-broadcast": lambda: by_ffmpeg("wav", "pcm_s24le", write_bext="1"),
    "rf64": lambda: by_libsndfile("RF64"),
    "bw64": lambda: b"BW64" + by_libsndfile("RF64")[4:],
    "wave64": lambda: by_libsndfile("W64"),
    "aiff": lambda: by_libsndfile("AIFF"),
    "aifc": lambda: by_libsndfile("AIFF", "FLOAT"),
    "caf": lambda: by_libsndfile("CAF"),
    "au": lambda: by_libsndfile("AU"),
    "flac": lambda: by_libsndfile("FLAC"),
    "flac-tagged": lambda: id3_tag(300) + by_libsndfile("FLAC"),
    "ogg-flac": lambda: by_ffmpeg("ogg", "flac"),
    "m4a-alac": lambda: by_ffmpeg("ipod", "alac"),
}
LOSSY = {
    "wav-8": lambda: by_libsndfile("WAV", "PCM_U8"),
    "wav-ulaw": lambda: by_libsndfile("WAV", "ULAW"),
    "vorbis": lambda: by_libsndfile("OGG", "VORBIS"),
    "opus": lambda: by_libsndfile("OGG", "OPUS"),
    "mp3": lambda: by_libsndfile("MP3"),
    "mp3-tagged": lambda: id3_tag(9000) + by_libsndfile("MP3") + b"TAG".ljust(128),
    "mp3-ffmpeg": lambda: by_ffmpeg("mp3", "libmp3lame"),
    "m4a": lambda: by_ffmpeg("ipod", "aac"),
    "webm": lambda: by_ffmpeg("webm", "libopus"),
    "webm-live": lambda: by_ffmpeg("webm", "libopus", Pipe, live="1"),
}
# These do not record their encoder's delay, so they come out late.
DELAYED = {
    "mp3-bare": lambda: by_ffmpeg("mp3", "libmp3lame", write_xing="0"),
    "aac": lambda: by_ffmpeg("adts", "aac"),
    "m4a-fragmented": lambda: by_ffmpeg("mp4", "aac", Pipe, movflags="frag_keyframe+empty_moov"),
}
FORMATS = LOSSLESS | LOSSY | DELAYED


@pytest.fixture
def file(tmp_path):
    def write(content, name="Café nº 1.WAV"):
        path = tmp_path / name
        path.write_bytes(content)
        return path

    return write


def refusal(path):
    with pytest.raises(AudioFileError) as caught:
        read_audio(path)
    assert caught.value.path == path
    assert str(path) in str(caught.value)
    return caught.value.problem


@pytest.mark.parametrize("name", LOSSLESS)
def test_lossless_formats_give_the_samples_that_were_saved(file, name):
    samples, rate = read_audio(file(LOSSLESS[name]()))
    assert rate == RATE
    np.testing.assert_array_equal(samples, SOUND)


@pytest.mark.parametrize("name", LOSSY)
def test_lossy_formats_are_in_time_and_in_their_channels(file, name):
    samples, rate = read_audio(file(LOSSY[name]()))
    assert rate == RATE
    assert 0 <= len(samples) - len(SOUND) < 1024
    assert np.std(samples[: len(SOUND)] - SOUND) < 0.5 * np.std(SOUND)


@pytest.mark.parametrize("name", FORMATS)
def test_blocks_add_up_to_the_stated_length_each_time(file, name):
    path = file(FORMATS[name]())
    whole, _ = read_audio(path)
    with open_audio(path) as audio:
        assert (audio.frames, audio.channels, audio.remark) == (len(whole), 2, None)
        for size in (777, 100_000):
            blocks = list(audio.blocks(size))
            assert {len(block) for block in blocks[:-1]} <= {size}
            np.testing.assert_array_equal(np.concatenate(blocks), whole)
    np.testing.assert_array_equal(read_audio(path, seconds=0.25)[0], whole[: RATE // 4])


@pytest.mark.parametrize("kept", [0.31, 0.97])
@pytest.mark.parametrize("name", FORMATS)
def test_truncation_is_found_on_opening(file, name, kept):
    content = FORMATS[name]()
    path = file(content[: round(len(content) * kept)])
    with pytest.raises(AudioFileError, match="is truncated"), open_audio(path):
        pass


@pytest.mark.parametrize("suffix", [".mp3", ".raw", ".au", ".ogg", ""])
@pytest.mark.parametrize("name", ["wav-16", "flac", "m4a-alac"])
def test_the_suffix_makes_no_difference(file, name, suffix):
    np.testing.assert_array_equal(read_audio(file(LOSSLESS[name](), f"a{suffix}"))[0], SOUND)


@pytest.mark.parametrize("length", [0, 0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0x7FFFEFFC])
def test_a_streamed_wav_is_read_to_its_end(file, length):
    content = bytearray(by_libsndfile("WAV"))
    struct.pack_into("<I", content, 4, min(length + 36, 0xFFFFFFFF))
    struct.pack_into("<I", content, 40, length)
    with open_audio(file(content)) as audio:
        assert "no length" in audio.remark
        np.testing.assert_array_equal(next(audio.blocks(10**6)), SOUND)


@pytest.mark.parametrize(
    ("kind", "codec", "options"),
    [("wav", "pcm_s16le", {"rf64": "always"}), ("aiff", "pcm_s16be", {}), ("w64", "pcm_s16le", {})],
)
def test_other_streamed_containers_are_read_to_their_end(file, kind, codec, options):
    path = file(by_ffmpeg(kind, codec, Pipe, **options))
    np.testing.assert_array_equal(read_audio(path)[0], SOUND)


def test_a_streamed_flac_is_counted(file):
    content = bytearray(by_libsndfile("FLAC"))
    content[22:26] = bytes(4)  # the total of samples, where 0 means unknown
    np.testing.assert_array_equal(read_audio(file(content))[0], SOUND)


@pytest.mark.parametrize(("rate", "channels"), [(48000, 2), (44100, 1), (22050, 2), (8000, 1)])
def test_an_mp3_of_varying_bit_rate_is_read_whole_without_its_count(file, rate, channels):
    # libsndfile guesses the length from the first frame, which is the largest here.
    samples = noise(3, rate=rate, channels=channels)
    samples[rate // 2 : 2 * rate] = 0
    content = by_libsndfile("MP3", samples=samples, rate=rate)
    second_frame = content.index(content[:2], content.index(b"LAME"))
    found, _ = read_audio(file(content[second_frame:]))
    assert 0 <= len(found) - len(samples) < 2304


def test_joined_files_are_read_to_their_end(file):
    for kind in ("MP3", "OGG"):
        samples, _ = read_audio(file(by_libsndfile(kind) + by_libsndfile(kind)))
        assert 0 <= len(samples) - 2 * len(SOUND) < 4608


def test_an_ogg_cut_between_pages_is_remarked_on(file):
    content = by_libsndfile("OGG")
    with open_audio(file(content[: content.rindex(b"OggS")])) as audio:
        assert "cut short" in audio.remark


def test_damage_inside_a_flac_is_not_passed_over(file):
    content = bytearray(by_libsndfile("FLAC"))
    content[len(content) // 3 : len(content) // 3 + 500] = bytes(500)
    assert "damaged" in refusal(file(content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (by_libsndfile("WAV", samples=np.zeros((0, 2))), "is empty"),
        (b"RIFF", "is truncated"),
        (by_libsndfile("WAV")[:44], "is truncated"),
        (b"<html>Not found</html>" * 100, "not audio"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
    ids=["no bytes", "no samples", "part of a header", "only a header", "a web page", "lfs"],
)
@pytest.mark.parametrize("suffix", ["wav", "mp3", "au"])
def test_what_is_not_audio_is_named(file, content, cause, suffix, capfd):
    assert cause in refusal(file(content, f"a.{suffix}"))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_sample_that_is_no_number_is_located(file, value):
    samples = SOUND.copy()
    samples[round(1.4 * RATE), 1] = value
    assert "NaN or infinite samples, first at 1.400 s" in refusal(
        file(by_libsndfile("WAV", "FLOAT", samples))
    )


def test_a_missing_file_gets_its_nearest_neighbour(tmp_path):
    save(tmp_path / "audio" / "Guitar.WAV", SOUND)
    assert "Did you mean Guitar.WAV?" in refusal(tmp_path / "audio" / "gitar.wav")
    assert "the folder audio for audoi" in refusal(tmp_path / "audoi" / "Guitar.WAV")
    assert "is a folder" in refusal(tmp_path / "audio")


def test_the_missing_extra_is_named(file, monkeypatch):
    path = file(LOSSY["m4a"]())
    monkeypatch.setitem(sys.modules, "av", None)
    assert "mushra-lab[av]" in refusal(path)


def test_a_huge_file_is_refused_whole_but_gives_its_start(tmp_path):
    path, size = tmp_path / "long.wav", 10**9
    with path.open("wb") as file:
        file.write(by_libsndfile("WAV")[:40] + struct.pack("<I", size))
        file.truncate(44 + size)
    tracemalloc.start()
    assert "too long" in refusal(path)
    assert read_audio(path, seconds=1)[0].shape == (RATE, 2)
    assert tracemalloc.get_traced_memory()[1] < 10**7
    tracemalloc.stop()


@pytest.mark.parametrize("name", ["wav-16", "rf64", "aiff", "flac", "vorbis", "mp3", "m4a", "webm"])
def test_a_spoilt_header_gives_audio_or_a_message(file, name):
    content, rng, refused = FORMATS[name](), np.random.default_rng(1), 0
    for _ in range(25):
        spoilt = np.frombuffer(content, np.uint8).copy()
        spoilt[rng.integers(0, 64, 2)] = rng.integers(0, 256, 2)
        try:
            assert np.isfinite(read_audio(file(spoilt.tobytes()))[0]).all()
        except AudioFileError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("name", "shape", "rate"),
    [
        ("bwf-nuendo-5.1.wav", (48000, 6), 48000),
        ("bwf-protools.wav", (44100, 1), 44100),
        ("bwf-sounddevices.WAV", (48044, 2), 48000),
        ("robin.ogg", (119009, 2), 44100),
    ],
)
def test_files_from_real_recorders(shared, name, shape, rate):
    samples, found_rate = read_audio(shared / "audio" / "formats" / name)
    assert (samples.shape, found_rate) == (shape, rate)


@given(st.lists(st.integers(-(2**23), 2**23 - 1), min_size=2, max_size=40), st.integers(1, 2))
def test_written_files_are_plain_and_exact(steps, channels):
    steps = steps[: len(steps) // channels * channels]
    content = wav_bytes(np.reshape(steps, (-1, channels)) / 2**23, 44100)
    audio = b"".join(step.to_bytes(3, "little", signed=True) for step in steps)
    assert content[44:].removesuffix(bytes(len(audio) % 2)) == audio
    assert content == by_libsndfile(
        "WAV", "PCM_24", np.int32(steps).reshape(-1, channels) << 8, 44100
    )
    assert (wav_samples(content).ravel() * 2**23).tolist() == steps
    with wave.open(io.BytesIO(content)) as file:
        assert file.getparams()[:4] == (channels, 3, 44100, len(steps) // channels)


@pytest.mark.parametrize("value", [1.01, np.nan])
def test_writing_never_clips(value):
    assert wav_bytes(np.ones((2, 1)), 8000)[44:47] == b"\xff\xff\x7f"
    with pytest.raises(StimulusError, match="between −1 and 1"):
        wav_bytes(np.full((2, 1), value), 8000)


def test_the_error_survives_a_worker_process(tmp_path):
    error = pickle.loads(pickle.dumps(AudioFileError(tmp_path, "is odd.")))
    assert (error.path, str(error)) == (tmp_path, f"{tmp_path} is odd.")
