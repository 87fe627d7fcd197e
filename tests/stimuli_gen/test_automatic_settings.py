"""`delay` and `estimate: auto`: what they find, and what `hybrid` makes of it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import fftconvolve

from stimuli_gen import METHODS, extract, mix
from stimuli_gen.methods import aligning, blocks, spectral
from stimuli_gen.methods.base import in_memory
from stimuli_gen.methods.hybrid import onsets
from stimuli_gen.methods.survey import patches
from stimuli_gen.methods.survey.delay import find_delay
from stimuli_gen.methods.survey.layout import find_layout
from stimuli_gen.pae.upmix import upmix_51
from tests.stimuli_gen.pae_scenes import RATE, error_db, in_noise, noise, pan, voice
from tests.stimuli_gen.test_extraction import DEGENERATE

AUTO = {"estimate": "auto", "delay": "auto"}
LENGTH = 3 * RATE // 2
HITS = range(12_000, LENGTH - 9000, 22_000)
pytestmark = pytest.mark.filterwarnings("error")


def melody(f0=200, pause=0):
    sounding = np.sin(2 * np.pi * (2 * np.arange(LENGTH) / RATE + pause)) > -0.5
    return voice(f0 * np.linspace(1, 1.2, LENGTH), 20) * sounding


def drums():
    envelope = np.zeros(LENGTH)
    for start in HITS:
        envelope[start : start + 4000] = np.geomspace(1, 1e-3, 4000)
    return noise(LENGTH, seed=5)[:, 0] * envelope


def late(primary, samples):
    """The right channel delayed by a turn of its phases."""
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(2 * len(primary)) * samples)
    right = np.fft.irfft(np.fft.rfft(primary[:, 1], 2 * len(primary)) * turn)
    return np.column_stack([primary[:, 0], right[: len(primary)]])


def in_room(source, k, correlation=0):
    """A mixture and its primary, with as much reverberation as direct sound."""
    tail = noise(9000, seed=3) * np.geomspace(1, 1e-3, 9000)[:, None]
    tail = tail @ np.linalg.cholesky([[1, correlation], [correlation, 1]]).T
    tail[:300] = 0
    primary, ambient = pan(source, k), fftconvolve(source[:, None], tail, axes=0)[:LENGTH]
    return primary + ambient * primary.std() / ambient.std(), primary


def trio():
    return pan(melody(), 0.3) + pan(melody(310, 0.3), 1) + pan(melody(473, 0.6), 3)


def known(x):
    return in_memory(x, RATE, None, None)


@settings(max_examples=8)
@given(st.floats(1, 80), st.sampled_from([1, -1]), st.sampled_from([0.4, 1, 3, -2]))
def test_a_delay_is_found_to_a_fraction_of_a_sample(samples, side, k):
    dry = late(pan(melody(), k), side * samples)
    for x, error in ((dry, 0.05), (in_noise(dry, 0.9), 0.5)):
        assert find_delay(known(x)).delay == pytest.approx(side * samples, abs=error)


def test_the_delay_is_the_sources_and_not_that_of_correlated_ambience():
    x = late(pan(melody(), 2), 13) + noise(LENGTH) @ [[0.4, 0.25], [0.25, 0.4]]
    assert find_delay(known(x)).delay == pytest.approx(13, abs=0.3)


@pytest.mark.parametrize("k", [1, 2])
def test_the_delay_of_spaced_microphones_in_the_ambience_is_not_the_sources(k):
    ambient = late(noise(LENGTH) @ [[1, 0.5], [0.5, 1]], 0.9)
    assert find_delay(known(pan(melody(), k) / 3 + ambient)) is None


@pytest.mark.parametrize(("k", "gamma"), [(1, 0.4), (3, 0.1)])
def test_a_weak_sources_delay_and_direction_are_found_in_decorrelated_ambience(k, gamma):
    scene = mix(melody(), noise(LENGTH, 1), RATE, k=k, gamma=gamma, delay=-0.7)
    angle, delay = find_delay(known(scene.mixture))
    assert delay == pytest.approx(-0.7e-3 * RATE, abs=1)
    assert np.tan(angle / 2) == pytest.approx(k, rel=0.1)


def test_a_long_file_is_judged_by_its_loud_excerpts(monkeypatch):
    monkeypatch.setattr(patches, "EXCERPT_SECONDS", 0.5)
    monkeypatch.setattr(patches, "MOST_EXCERPTS", 2)
    x = np.pad(late(pan(melody(), 2), 7)[: RATE // 2], [(RATE, 2 * RATE), (0, 0)])
    assert find_delay(known(x + noise(len(x)) / 100)).delay == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize("gamma", [0.01, 0.2, 0.9])
def test_without_a_delay_auto_changes_nothing(gamma):
    x = in_noise(pan(melody(), 2), gamma)
    assert np.array_equal(extract(x, RATE, "apes", delay="auto"), extract(x, RATE, "apes"))


@pytest.mark.parametrize("method", list(METHODS))
def test_a_delay_costs_no_method_much(method):
    primary = pan(melody(), 2)[: RATE // 2]
    delayed = late(primary, 22.05)
    plain = error_db(extract(in_noise(primary, 0.8), RATE, method).primary, primary)
    parts = extract(in_noise(delayed, 0.8), RATE, method, delay="auto")
    assert error_db(parts.primary, delayed) < plain + 1
    if method not in ("mlls", "mdls", "als"):
        assert error_db(sum(parts), in_noise(delayed, 0.8)) < -200


@given(st.floats(-3, 3), st.integers(50, 900))
def test_a_delay_is_put_back_where_it_was(milliseconds, step):
    x = pan(voice(np.full(1500, 300)) * np.hanning(1500), 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(aligning, "STEP", step)
        parts = extract(
            x, RATE, lambda mixture, rate: (mixture / 4, mixture / 2), delay=milliseconds
        )
    assert error_db(np.array(parts), np.array([x / 4, x / 2])) < -70


def test_a_users_own_parameter_called_delay_stays_theirs():
    x = noise(500)
    assert np.array_equal(
        extract(x, RATE, lambda y, rate, delay=1: (y * delay, y), delay=80)[0], 80 * x
    )
    own = spectral()(lambda block, *, delay=1: block.x * delay)
    assert error_db(extract(x, RATE, own, delay=80).primary, 80 * x) < -100


@pytest.mark.parametrize("k", [0.4, 1, -3])
def test_the_layout_tells_noise_from_a_room_and_finds_k_in_both(k):
    noisy = find_layout(known(in_noise(pan(melody(), k), 0.6)))
    room = find_layout(known(in_room(drums(), k, 0.6)[0]))
    assert (noisy.kind, room.kind) == ("one source", "one source in a room")
    assert [noisy.k, room.k] == pytest.approx([k, k], rel=0.03)


@pytest.mark.parametrize("method", ["ls", "apes"])
def test_auto_is_adaptive_for_several_sources_and_keeps_a_given_k(method):
    x = in_noise(trio(), 0.8)
    found, adaptive = (extract(x, RATE, method, estimate=e) for e in ("auto", "adaptive"))
    assert np.array_equal(found, adaptive)
    left, right = extract(x, RATE, method, estimate="auto", k=0.7).primary.T
    assert right == pytest.approx(0.7 * left)


@pytest.mark.parametrize(("correlation", "lead"), [(0, -0.3), (0.8, 2)])
def test_in_a_room_hybrid_matches_ls_and_gains_from_correlated_reverberation(correlation, lead):
    x, primary = in_room(drums(), 3, correlation)
    ours = error_db(extract(x, RATE, "hybrid", **AUTO).primary, primary)
    assert ours < error_db(extract(x, RATE, "ls").primary, primary) - lead


def test_several_sources_in_a_room_lose_some_reverberation():
    x, primary = np.add(in_room(melody(), 0.3), in_room(melody(310, 0.3), 3))
    assert find_layout(known(x)).kind == "several sources in a room"
    assert error_db(extract(x, RATE, "hybrid", **AUTO).primary, primary) < error_db(x, primary) - 1


def test_pre_echo_is_removed_and_the_hits_are_kept():
    primary = pan(drums(), 2)
    x = in_noise(primary, 0.99)
    plain, mended = (extract(x, RATE, "hybrid", **how).primary for how in ({}, AUTO))
    before = np.concatenate([np.arange(start - 2200, start - 220) for start in HITS])
    assert np.sum(mended[before] ** 2) < np.sum(plain[before] ** 2) / 10
    assert error_db(mended, primary) < error_db(plain, primary)


def test_bursts_of_ambience_before_a_hit_let_no_pre_echo_through():
    bursts = 1 + 9 * (np.arange(LENGTH) % 5500 < 700)[:, None]
    scene = mix(drums(), noise(LENGTH, 1) * bursts, RATE, k=2, gamma=0.8)
    error = extract(scene.mixture, RATE, "hybrid", **AUTO).primary - scene.primary
    before = sum(np.sum(error[start - 2200 : start - 220] ** 2) for start in HITS)
    assert before < 1e-4 * sum(np.sum(scene.primary[start : start + 2200] ** 2) for start in HITS)


@pytest.mark.parametrize("primary", [pan(melody(), 1), trio()], ids=["one source", "three"])
def test_correlated_ambience_is_noticed_and_less_of_it_is_taken_for_primary(primary):
    independent = noise(LENGTH) * primary.std() / noise(LENGTH).std()
    correlated = independent @ np.linalg.cholesky([[1, 0.7], [0.7, 1]]).T
    decorrelated = mix(melody(), noise(LENGTH, 1), RATE, k=1, gamma=0.5).ambient
    ambiences = independent, decorrelated * primary.std() / decorrelated.std(), correlated
    assert [find_layout(known(primary + each)).correlated for each in ambiences] == [0, 0, 1]
    x = primary + correlated
    ours = error_db(extract(x, RATE, "hybrid", **AUTO).primary, primary)
    plain = (extract(x, RATE, "hybrid", estimate=e).primary for e in ("clip", "adaptive"))
    assert ours < min(error_db(each, primary) for each in plain) - 1


def test_dry_sources_stay_out_of_the_rear():
    x = trio()
    surround = upmix_51(*extract(x, RATE, "hybrid", **AUTO))
    assert np.sum(surround[:, 4:] ** 2) < 0.01 * np.sum(surround**2)
    one = late(pan(melody(), 1), 1)
    assert error_db(extract(one, RATE, "hybrid", **AUTO).primary, one) < -40


@pytest.mark.parametrize("method", ["ls", "paef", "mask-levels", "hybrid"])
@pytest.mark.parametrize("how", [AUTO, {"estimate": "frame", "delay": -0.31}])
def test_degenerate_audio_gives_bounded_output_of_its_length(method, how):
    for name, x in DEGENERATE.items():
        for part in extract(x, RATE, method, **how):
            assert part.shape == x.shape, name
            assert np.abs(part).max(initial=0) <= 8 * np.abs(x).max(initial=0), name


@pytest.mark.parametrize("rate", [1000, 8000, 192_000])
def test_any_rate_and_level_will_do(rate):
    x = late(pan(melody(), 2), 3)[:30_000] * 2.0**-60
    assert error_db(extract(x, rate, "hybrid", **AUTO).primary, x) < -20


def test_block_size_makes_no_difference(monkeypatch):
    x = np.tile(in_noise(late(trio(), 5.5), 0.8), (2, 1))
    expected = extract(x, 8000, "hybrid", **AUTO)
    monkeypatch.setattr(blocks, "BLOCK_BINS", 1500)
    monkeypatch.setattr(blocks, "BLOCK_PER_CONTEXT_IN_THREADS", 1)
    monkeypatch.setattr(onsets, "FRAMES_AT_ONCE", 50)
    assert error_db(np.array(extract(x, 8000, "hybrid", **AUTO)), expected) < -80
