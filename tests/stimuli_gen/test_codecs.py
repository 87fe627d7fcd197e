"""A round trip keeps the timing, length and channels, and tells the bit rate that it reached."""

import io
import re
import sys

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from stimuli_gen.audio.codecs import CODECS, CodecError, codec_name, find_codec
from tests.stimuli_gen.recordings import noise, tone

WITH_BITRATES = ("opus", "mp3", "aac", "vorbis")


def round_trip(name, samples, rate, **settings):
    return find_codec(name).round_trip(samples, rate, **settings)


def lag(version, reference):
    return signal.correlate(version, reference).argmax() - len(reference) + 1


def band_limited(seconds, rate, channels):
    """Noise below 3 kHz, which every codec passes."""
    filtered = signal.butter(8, 3000, fs=rate, output="sos")
    return signal.sosfilt(filtered, noise(seconds, rate=rate, channels=channels), axis=0)


@pytest.mark.parametrize("name", CODECS)
@pytest.mark.parametrize(
    ("rate", "channels"), [(8000, 1), (16000, 2), (22050, 1), (44100, 2), (48000, 1), (96000, 2)]
)
def test_no_delay_or_padding_is_left(name, rate, channels):
    original = band_limited(0.413, rate, channels)
    bitrate = 64 * channels if name in WITH_BITRATES else None
    coded = round_trip(name, original, rate, bitrate=bitrate).samples
    assert coded.shape == original.shape
    assert not np.allclose(coded, original, atol=1e-5)
    for heard, played in zip(coded.T, original.T, strict=True):
        assert lag(heard, played) == 0
        assert heard.std() == pytest.approx(played.std(), rel=0.15)
        last = slice(-rate // 200, None)
        assert np.corrcoef(heard[last], played[last])[0, 1] > 0.7


@pytest.mark.parametrize(
    "options", [{"application": "lowdelay"}, {"frame_duration": "60"}, {"vbr": "on"}]
)
def test_options_that_change_the_delay_leave_none(options):
    original = band_limited(0.5, 48000, 1)
    coded = round_trip("opus", original, 48000, bitrate=64, options=options)
    assert lag(coded.samples[:, 0], original[:, 0]) == 0
    assert not np.array_equal(
        coded.samples, round_trip("opus", original, 48000, bitrate=64).samples
    )


@pytest.mark.parametrize("name", CODECS)
def test_real_speech_keeps_its_timing_at_a_low_bit_rate(shared, name):
    speech, rate = soundfile.read(shared / "audio/primary/speech_female.flac", always_2d=True)
    coded = round_trip(name, speech, rate, bitrate=12 if name in WITH_BITRATES else None)
    # The filters of Opus's speech mode turn the phase a little.
    assert abs(lag(coded.samples[:, 0], speech[:, 0])) <= (3 if name == "opus" else 0)


@pytest.mark.parametrize("name", ["opus", "aac", "vorbis", "g722"])
@pytest.mark.parametrize("channels", range(3, 9))
def test_surround_channels_stay_in_place(name, channels):
    lfe = [3] if channels > 5 else []
    hertz = [60 if channel in lfe else 700 + 300 * channel for channel in range(channels)]
    original = np.hstack([tone(each, 0.3, rate=48000) for each in hertz])
    coded = round_trip(name, original, 48000, bitrate=None if name == "g722" else 64 * channels)
    gains = coded.samples.T @ original / np.sum(original**2, axis=0)
    np.testing.assert_allclose(gains, np.eye(channels), atol=0.2)


@given(st.sampled_from(list(CODECS)), st.integers(1, 3000), st.integers(8000, 100_000))
def test_any_length_and_rate_give_the_same_samples_twice(name, frames, rate):
    original = noise(1, rate=frames)
    first, second = (round_trip(name, original, rate) for _ in range(2))
    assert first.samples.shape == original.shape
    np.testing.assert_array_equal(first.samples, second.samples)
    assert first.bitrate == second.bitrate > 0


@pytest.mark.parametrize(
    ("name", "asked", "reached"),
    [
        ("opus", 24, 24),
        ("mp3", 96, 96),
        ("mp3", 8, 32),  # the least that MPEG-1 has
        ("aac", 64, 64),
        ("vorbis", 100, 100),
        ("g711", None, 2 * 64),
        ("g722", None, 2 * 64),
        ("gsm", None, 2 * 33 * 8 / 20),  # 33 bytes in 20 ms
    ],
)
def test_the_bit_rate_reached_is_told(name, asked, reached):
    coded = round_trip(name, noise(2, rate=44100, channels=2), 44100, bitrate=asked)
    assert coded.bitrate == pytest.approx(reached, rel=0.05)
    assert re.search(r"\d+\.\d+\.\d+", coded.encoder)


def test_the_bit_rate_of_vorbis_is_that_of_the_packets_that_ffmpeg_finds():
    original, ogg = noise(0.5), io.BytesIO()
    soundfile.write(ogg, original, 16000, format="OGG", compression_level=0.5)
    with av.open(io.BytesIO(ogg.getvalue())) as file:
        size = sum(packet.size for packet in file.demux())
    coded = round_trip("vorbis", original, 16000, options={"quality": "5"})
    assert coded.bitrate == pytest.approx(8 * size / 0.5 / 1000)


def test_a_lower_coding_rate_reaches_a_lower_bit_rate():
    coded = round_trip("mp3", noise(1, rate=44100), 44100, bitrate=8, coding_rate=16000)
    assert (coded.bitrate, coded.rate) == (pytest.approx(8), 16000)


@pytest.mark.parametrize(("name", "smallest", "largest"), [("g711", 0, 32124), ("g711a", 8, 32256)])
def test_the_two_laws_have_the_steps_of_the_standard(name, smallest, largest):
    ramp = np.arange(2**15)[:, None] / 2**15
    steps = np.unique(round_trip(name, ramp, 8000).samples * 2**15)
    assert (len(steps), steps[0], steps[-1]) == (128, smallest, largest)


@pytest.mark.parametrize("name", ["opus", "g711", "g722"])
def test_audio_past_full_scale_is_not_clipped(name):
    loud = tone(440) * 8
    coded = round_trip(name, loud, 16000).samples
    assert np.std(coded - loud) < 0.15 * np.std(loud)


@pytest.mark.parametrize(
    ("name", "channels", "settings", "message"),
    [
        ("mp3", 6, {}, "at most 2 channels"),
        ("opus", 1, {"bitrate": 32000}, "Write 32, not 32000"),
        ("opus", 1, {"bitrate": 900}, "does not take 900 kbit/s for mono"),
        ("opus", 1, {"coding_rate": 44100}, "not at 44100"),
        ("opus", 1, {"options": {"vrb": "on"}}, "no option vrb"),
        ("opus", 1, {"options": {"vbr": "maybe"}}, "does not take vbr: maybe"),
        ("gsm", 1, {"bitrate": 6}, "one bit rate"),
        ("gsm", 1, {"options": {"vbr": "on"}}, "no options"),
        ("vorbis", 1, {"options": {"quality": "11"}}, "from 0 to 10"),
        ("vorbis", 1, {"options": {"quality": "1"}, "bitrate": 64}, "not both"),
        ("amr", 1, {}, "as a `command`"),
    ],
)
def test_what_a_codec_cannot_do_is_refused(name, channels, settings, message):
    with pytest.raises(CodecError, match=message):
        round_trip(name, noise(0.1, channels=channels), 16000, **settings)


def test_names_are_read_as_people_write_them():
    written = ["Opus", "G.722", "G.711 µ-law", "G711_A-law", "AAC-LC"]
    assert list(map(codec_name, written)) == ["opus", "g722", "g711", "g711a", "aac"]


def test_only_the_codecs_of_ffmpeg_need_av(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(CodecError, match=re.escape('pip install "mushra-lab[av]"')):
        round_trip("opus", noise(), 16000)
    assert round_trip("gsm", noise(), 16000).samples.any()
