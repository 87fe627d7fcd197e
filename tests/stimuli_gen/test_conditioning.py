"""Anchors, loudness and alignment."""

import numpy as np
import pyloudnorm
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen.dsp.alignment import find_delay
from stimuli_gen.dsp.anchors import lowpass
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.errors import StimulusError
from tests.stimuli_gen.recordings import RATE, noise, tone

RATES = [16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000]


@pytest.mark.parametrize(
    ("cutoff", "rate"),
    [(3500, 8000), (3500, 11025), *((c, r) for c in (3500, 7000) for r in RATES)],
)
def test_anchors_meet_the_mask_without_delay(cutoff, rate):
    response = lowpass(np.eye(rate, 1, -(rate // 2)), rate, cutoff)[:, 0]
    spectrum = np.fft.rfft(np.roll(response, -(rate // 2)))  # a bin for each hertz
    level, scale = 20 * np.log10(np.abs(spectrum) + 1e-20), cutoff // 3500
    assert np.abs(level[: 3500 * scale + 1]).max() <= 0.1
    assert level[4000 * scale :].max() <= -25
    assert (level[4500 * scale :] <= -50).all()
    assert np.abs(np.angle(spectrum[:cutoff])).max() < 1e-9


@given(st.sampled_from([8000, 11025, *RATES[:-1]]), st.floats(0.41, 1.5), st.integers(1, 2))
def test_loudness_is_pyloudnorms(rate, seconds, channels):
    frames = round(seconds * rate)
    # A rise steep enough for both gates, over an offset that the high-pass must remove.
    rise = np.geomspace(1e-6, 1, frames)[:, None]
    samples = np.random.default_rng(frames).normal(size=(frames, channels)) * rise + 1e-3
    samples /= np.abs(samples).max()
    expected = pyloudnorm.Meter(rate, filter_class="DeMan").integrated_loudness(samples)
    assert loudness(samples, rate) == pytest.approx(expected, abs=1e-6)


def test_an_anchor_needs_room_for_its_stopband():
    with pytest.raises(StimulusError, match=r"lowpass-7000 needs .* 16000 Hz"):
        lowpass(noise(), 11025, 7000)


@pytest.mark.parametrize("rate", [16000, 44100, 48000, 96000])
@pytest.mark.parametrize(("seconds", "level"), [(3, -23), (0.1, -23), (1, -85)])
def test_a_stereo_sine_at_1_khz_is_as_loud_as_its_peak(rate, seconds, level):
    """EBU Tech 3341, case 1, with its tolerance."""
    sine = tone(1000, seconds, rate=rate) / 0.3 * 10 ** (level / 20) * [1, 1]
    assert loudness(sine, rate) == pytest.approx(level, abs=0.1)


@given(st.integers(-RATE // 2, RATE // 2), st.sampled_from([1, -0.1]))
def test_a_delay_is_found_to_the_sample(delay, gain):
    long = noise(3, channels=2)
    reference, version = long[RATE : 2 * RATE], long[RATE - delay : 2 * RATE - delay]
    degraded = gain * (lowpass(version, RATE, 3500) + noise(channels=2, seed=1) / 2)
    assert find_delay(degraded, reference, RATE) == delay


def test_a_delay_is_found_in_notes_and_after_a_long_silence():
    note = tone(220, 2) * np.exp(-2 * np.linspace(0, 2, 2 * RATE))[:, None]
    reference = np.pad(note, ((40 * RATE, 0), (0, 0)))
    assert find_delay(np.pad(reference, ((500, 0), (0, 0))), reference, RATE) == 500


def test_unrelated_audio_has_no_delay():
    assert find_delay(noise(seed=1), noise(seed=2), RATE) is None
    assert find_delay(np.zeros((RATE, 1)), noise(), RATE) is None
