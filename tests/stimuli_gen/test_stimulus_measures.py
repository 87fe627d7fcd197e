"""Each measure on signals whose figure is known from how they were built, or from its library."""

from dataclasses import replace

import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from stimuli_gen.measures.base import UnmeasurableError
from stimuli_gen.measures.comparison import Comparison, Reference
from stimuli_gen.measures.registry import MEASURES

RATE = 16000


def noise(seed, channels=1, seconds=1.0):
    return np.random.default_rng(seed).normal(0, 0.1, (round(seconds * RATE), channels))


def take(name, reference, samples):
    clean = None if reference is None else Reference(reference, RATE)
    return Comparison(samples, RATE, clean).take(MEASURES[name])


def late(samples, delay):
    return np.roll(samples, delay, axis=0)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0, 40), st.sampled_from([-2, 0.1, 1]), st.integers(-200, 200), st.integers(1, 2))
def test_si_sdr_is_the_snr_whatever_the_gain_and_delay(snr, gain, delay, channels):
    reference = noise(1, channels)
    noisy = reference + noise(2, channels) * 10 ** (-snr / 20)
    assert take("si-sdr", reference, gain * late(noisy, delay)) == pytest.approx(snr, abs=0.3)


@pytest.mark.parametrize("delay", [-800, 160, 3000])
def test_a_vocoders_delay_is_found_from_the_envelopes(delay):
    syllables = np.repeat(np.random.default_rng(3).uniform(size=(30, 1)) ** 3, RATE // 10, axis=0)
    reference, vocoded = (noise(seed, seconds=3) * syllables for seed in (1, 2))
    find_delay = Reference(reference, RATE).find_delay.roughly
    assert find_delay(late(vocoded, delay)) == pytest.approx(delay, abs=0.002 * RATE)
    assert find_delay(noise(2, seconds=3)) is None


def test_a_faint_signal_that_is_in_time_is_not_shifted():
    reference = noise(1, seconds=3) * np.sin(np.arange(3 * RATE) / 900)[:, None] ** 8
    vocoded = noise(2, seconds=3) * np.sin(np.arange(3 * RATE) / 900 - 0.1)[:, None] ** 8
    assert Reference(reference, RATE).find_delay.roughly(reference + 10 * vocoded) == 0


def test_lsd_of_a_gain_is_that_gain_and_the_mean_of_the_sounding_channels():
    reference = noise(1, 3) * [1, 1, 0]
    assert take("lsd", reference, reference * [0.5, 1, 1]) == pytest.approx(6.02 / 2, abs=0.01)


@pytest.mark.parametrize(
    ("change", "errors"),
    [
        (lambda right: right / 2, (0, 6.02, 0)),
        (lambda right: late(right, 8), (0, 0, 0.5)),
        (lambda right: -right, (1, 0, 0)),
        (lambda right: 0.6 * right + 0.8 * noise(2), (0.4, 0, 0)),
    ],
)
def test_each_cue_shows_its_own_change(change, errors):
    source = noise(1)
    reference, changed = np.hstack([source, source]), np.hstack([source, change(source)])
    found = [take(f"{cue}-error", reference, changed) for cue in ("icc", "icld", "ictd")]
    assert found == pytest.approx(errors, abs=0.06)


def test_opposite_channels_in_place_of_diffuse_sound_are_a_full_error():
    assert take("icc-error", noise(1, 2), noise(1, 2)[:, :1] * [1, -1]) == pytest.approx(
        1, abs=0.05
    )


def test_the_packages_get_aligned_audio_at_their_rate_one_channel_at_a_time():
    zimtohrli, pystoi = pytest.importorskip("zimtohrli"), pytest.importorskip("pystoi")
    reference = noise(1, 2) * np.sin(np.arange(RATE) / 600)[:, None] ** 2
    noisy = reference + noise(2, 2) * [0.05, 0.5]
    delayed = np.vstack([np.zeros((170, 2)), noisy])
    wide = [soxr.resample(each, RATE, 48000, "VHQ").T.copy() for each in (reference, noisy)]
    grade = np.mean(list(map(zimtohrli.mos_from_signals, *wide)))
    assert take("zimtohrli", reference, delayed) == pytest.approx(grade, abs=0.01)
    for name in ("stoi", "estoi"):
        index = pystoi.stoi(reference.mean(axis=1), noisy.mean(axis=1), RATE, name == "estoi")
        assert take(name, reference, delayed) == pytest.approx(index)


@pytest.mark.parametrize(
    ("name", "reference", "samples", "reason"),
    [
        ("si-sdr", None, noise(1), "no reference"),
        ("si-sdr", noise(1), noise(1) / 2, "equals the reference"),
        ("si-sdr", noise(1), noise(1) * 0, "stimulus is silent"),
        ("lsd", noise(1) * 0, noise(1), "reference is silent"),
        ("lsd", noise(1), noise(1)[:8000], "length"),
        ("lsd", noise(1)[:100], noise(2)[:100], "shorter than"),
        ("icc-error", noise(1), noise(2), "not stereo"),
        ("icld-error", noise(1, 2), noise(1, 2) * [1, 0], "channel is silent"),
        ("stoi", noise(1) * [1, -1], noise(1) * [1, -1], "cancel"),
        ("stoi", noise(1) * (np.arange(RATE) < 2000)[:, None], noise(1), "without its pauses"),
    ],
)
def test_a_figure_that_cannot_be_taken_has_a_reason(name, reference, samples, reason):
    pytest.importorskip(MEASURES[name].package or "numpy")
    with pytest.raises(UnmeasurableError, match=reason):
        take(name, reference, samples)


def test_a_missing_package_names_the_extra():
    with pytest.raises(ValueError, match=r"mushra-lab\[measures\]"):
        replace(MEASURES["stoi"], package="not-installed-here").fingerprint()
