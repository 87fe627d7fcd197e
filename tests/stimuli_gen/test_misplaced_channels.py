"""Channels in the wrong place are found, and audio that is only narrow or coded is left alone."""

import io

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen import extract
from stimuli_gen.audio.codecs import find_codec
from stimuli_gen.dsp.channels import misplaced_channels
from tests.ffmpeg import encode
from tests.stimuli_gen.recordings import RATE, noise, tone


@given(
    st.integers(2, 8).flatmap(lambda count: st.permutations(range(count))),
    st.sampled_from([0.1, -1, 2]),
    st.integers(0, 500),
)
def test_any_order_is_found_at_any_gain_and_delay(order, gain, delay):
    reference = noise(0.3, channels=len(order)) * np.geomspace(1, 0.05, len(order))
    version = gain * np.pad(reference[:, order], ((delay, 0), (0, 0)))
    expected = {channel: source for channel, source in enumerate(order) if channel != source}
    assert misplaced_channels(version, reference, RATE) == expected


def test_a_panned_source_on_the_wrong_side_is_found():
    reference = noise() * [1, 0.4]
    assert misplaced_channels(reference[:, ::-1], reference, RATE) == {0: 1, 1: 0}


@pytest.mark.parametrize("method", ["pca", "ls", "mlls", "apex", "mask-levels"])
@pytest.mark.parametrize("k", [0.5, 1, 1.3, 2, 5])
def test_estimated_components_raise_an_alarm_only_when_swapped(method, k):
    primary = noise() * [1, k] / np.sqrt((1 + k**2) / 2)
    ambient = noise(channels=2, seed=1)
    estimates = extract(primary + ambient, RATE, method)
    assert misplaced_channels(estimates.primary, primary, RATE) == {}
    assert misplaced_channels(estimates.ambient, ambient, RATE) == {}
    if method == "pca" and k not in (1, 1.3):
        assert misplaced_channels(estimates.primary[:, ::-1], primary, RATE)


def test_one_channel_in_both_is_found():
    reference = noise(channels=2)
    assert misplaced_channels(reference[:, [0, 0]], reference, RATE) == {1: 0}


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 0.5), st.floats(0, 3))
def test_narrowing_and_noise_raise_no_alarm(right, width, crosstalk, added):
    reference = noise(0.3) * [1, right] + width * noise(0.3, channels=2, seed=1)
    version = (1 - crosstalk) * reference + crosstalk * reference[:, ::-1]
    version += added * noise(0.3, channels=2, seed=2)
    assert misplaced_channels(version, reference, RATE) == {}


def test_near_mono_silent_and_unrelated_audio_raise_no_alarm():
    near_mono = noise() + 0.05 * noise(channels=2, seed=1)
    for version in (near_mono[:, ::-1], 0 * near_mono, noise(channels=2, seed=5)):
        assert misplaced_channels(version, near_mono, RATE) == {}


@pytest.mark.parametrize(
    ("name", "bitrate"), [("opus", 8), ("aac", 16), ("mp3", 32), ("gsm", None)]
)
def test_heavily_coded_recordings_raise_an_alarm_only_when_swapped(shared, name, bitrate):
    speech, guitar = (
        soundfile.read(shared / f"audio/primary/{each}.flac", 88200, always_2d=True)[0][:, :1]
        for each in ("speech_female", "guitar")
    )
    for reference in (speech * [1, 0], speech * [1, 0.95], speech * [1, 0.2] + guitar * [0.2, 1]):
        coded = find_codec(name).round_trip(reference, 44100, bitrate=bitrate).samples
        assert misplaced_channels(coded, reference, 44100) == {}
    if name != "opus":  # which is mono at this rate
        assert misplaced_channels(coded[:, ::-1], reference, 44100)[0] == 1


def test_what_ffmpegs_opus_does_to_five_channels_is_found():
    reference = np.hstack([tone(300 * n, rate=48000) for n in (2, 3, 5, 7, 11)])
    file = io.BytesIO()
    encode(file, reference, 48000, "libopus", "5.0", "ogg")
    with av.open(io.BytesIO(file.getvalue())) as opened:
        decoded = np.hstack([frame.to_ndarray() for frame in opened.decode(audio=0)]).T
    loudest = np.abs(np.fft.rfft(decoded[:48000], axis=0)).argmax(axis=0) // 300
    order = [(2, 3, 5, 7, 11).index(each) for each in loudest]
    expected = {channel: source for channel, source in enumerate(order) if channel != source}
    if not expected:
        pytest.skip("this FFmpeg keeps the channels in place")
    assert misplaced_channels(decoded, reference, 48000) == expected
