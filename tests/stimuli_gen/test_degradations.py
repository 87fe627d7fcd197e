"""The active speech level, noise at an SNR, the low-pass and the room."""

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from stimuli_gen.dsp.filters import low_passed
from stimuli_gen.dsp.noise import add_noise, coloured_noise, looped
from stimuli_gen.dsp.reverberation import in_room
from stimuli_gen.dsp.speech_level import active_speech_level
from stimuli_gen.errors import StimulusError
from tests.stimuli_gen.recordings import RATE, noise, tone


def level(samples):
    return 10 * np.log10(np.sum(samples**2) / len(samples))


def literal_p56(samples, rate):
    """Method B sample by sample, as the Recommendation states it."""
    g, hangover = np.exp(-1 / (0.03 * rate)), round(0.2 * rate)
    thresholds = 2.0 ** np.arange(-15, 0)
    p = q = 0
    active, since = np.zeros(15), np.full(15, hangover)
    for sample in samples:
        p = g * p + (1 - g) * abs(sample)
        q = g * q + (1 - g) * p
        since = np.where(q >= thresholds, 0, since + 1)
        active += since <= hangover
    levels = 10 * np.log10(np.sum(samples**2) / active[active > 0])
    margins = levels - 20 * np.log10(thresholds[active > 0])
    return np.interp(-15.9, -margins, levels)


def test_the_active_level_of_real_speech_is_that_of_the_recommendation(shared):
    speech, rate = soundfile.read(shared / "audio/primary/speech_male.flac")
    speech = np.pad(signal.resample_poly(speech, 8000, rate), 8000)
    found = active_speech_level(speech[:, None], 8000)
    assert found == pytest.approx(literal_p56(speech, 8000), abs=0.001)
    assert found > level(speech) + 1


@pytest.mark.parametrize("rate", [8000, 11025])
def test_the_active_level_of_bursts_is_that_of_the_recommendation(rate):
    bursts = noise(2, rate=rate) * (tone(1.3, 2, rate=rate) > 0.2)
    expected = literal_p56(bursts[:, 0], rate)
    assert active_speech_level(bursts, rate) == pytest.approx(expected, abs=0.001)


@given(st.floats(-100, 20), st.integers(0, 5))
def test_pauses_do_not_lower_the_active_level(gain_db, pause):
    steady = tone(440, 10, rate=2000) * 10 ** (gain_db / 20)
    paused = np.pad(steady, ((2000 * pause, 2000 * pause), (0, 0)))
    assert active_speech_level(paused, 2000) == pytest.approx(level(steady), abs=0.15)


def test_silence_has_no_level_and_a_click_has_one():
    assert active_speech_level(np.zeros((99, 2)), RATE) == -np.inf
    assert -40 < active_speech_level(np.eye(RATE, 1), RATE) < -30  # 1 sample in some 0.3 s


@pytest.mark.parametrize(("channels", "noise_channels"), [(1, 1), (2, 2), (2, 1), (1, 2), (6, 2)])
@pytest.mark.parametrize("snr", [-5, 20])
def test_noise_is_set_against_the_level_without_pauses(channels, noise_channels, snr):
    steady = np.tile(tone(440, 8), channels)
    paused = np.pad(steady, ((0, len(steady)), (0, 0)))
    noisy = add_noise(paused, noise(16, channels=noise_channels), RATE, snr)
    assert level(steady) - level(noisy - paused) == pytest.approx(snr, abs=0.2)


def test_silent_noise_is_refused():
    with pytest.raises(StimulusError, match="noise is silent"):
        add_noise(tone(440), np.zeros((RATE, 1)), RATE, 0)


def test_short_noise_is_looped_without_a_click():
    hum = tone(50, 0.205)  # it ends at its peak
    longer = looped(hum, RATE, RATE, 0.3)
    assert len(longer) == RATE
    assert np.abs(np.diff(longer, axis=0)).max() < 2 * np.abs(np.diff(hum, axis=0)).max()


@pytest.mark.parametrize(("colour", "rise_db"), [("white", 12), ("pink", 0)])
def test_an_octave_of_pink_noise_has_the_power_of_any_other(colour, rise_db):
    hertz, power = signal.periodogram(coloured_noise(colour, (20 * RATE, 1), RATE, 1)[:, 0], RATE)
    low, high = (power[(hertz >= edge) & (hertz < 2 * edge)].sum() for edge in (200, 3200))
    assert 10 * np.log10(high / low) == pytest.approx(rise_db, abs=0.3)


@given(st.floats(100, 21800))
def test_a_low_pass_is_flat_up_to_its_cutoff_and_has_no_delay(cutoff):
    response = low_passed(signal.unit_impulse(44100, "mid")[:, None], 44100, cutoff)[:, 0]
    gains = np.fft.rfft(np.fft.ifftshift(response))
    np.testing.assert_allclose(gains[: int(cutoff) + 1], 1, atol=0.003)
    assert np.abs(gains[min(int(cutoff * 8 / 7) + 1, 22050) :]).max() < 10 ** (-53 / 20)


def test_a_low_pass_above_the_band_is_refused():
    with pytest.raises(StimulusError, match="ends at 8000 Hz"):
        low_passed(noise(), RATE, 8000)


@pytest.fixture
def room():
    """300 samples of lead-in, the direct sound, and an echo that comes later on the right."""
    response = np.zeros((2000, 2))
    response[300], response[1100, 0], response[1500, 1] = 0.2, 0.1, 0.1
    return response


@pytest.mark.parametrize(("drr", "echo"), [(None, 0.5), (20, 0.1), (-20, 10)])
def test_a_room_keeps_the_timing_and_energy(room, drr, echo):
    click = np.zeros((4000, 2))
    click[50] = 1
    expected = click.copy()
    expected[850, 0] = expected[1250, 1] = echo
    expected /= np.hypot(1, echo)
    np.testing.assert_allclose(in_room(click, room, RATE, drr=drr), expected, atol=1e-9)
    np.testing.assert_allclose(
        in_room(click[:, :1], room, RATE, drr=drr), expected[:, :1], atol=1e-9
    )
