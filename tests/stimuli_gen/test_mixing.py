import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import stimuli_gen
from stimuli_gen import StimulusError, mix
from tests.stimuli_gen.recordings import RATE, noise, tone

AMBIENCES = {
    "noise": noise(2),
    "hum": tone(50, 2) + tone(150, 2) / 5,
    "whistle": tone(3000, 2),
    "rumble": signal.sosfilt(signal.butter(4, 25, fs=RATE, output="sos"), noise(2), axis=0),
    "offset": noise(2) / 10 + 0.5,
    "click": np.eye(2 * RATE, 1, -900),
}


@given(st.floats(-50, 50), st.floats(0.001, 0.999), st.integers(0, 2**32))
def test_a_scene_follows_the_model(k, gamma, seed):
    scene = mix(tone(440, 0.2), noise(0.3)[:, 0], RATE, k=k, gamma=gamma, seed=seed)
    assert scene.mixture.shape == (0.2 * RATE, 2)
    np.testing.assert_array_equal(scene.mixture, scene.primary + scene.ambient)
    np.testing.assert_allclose(scene.primary[:, 1], k * scene.primary[:, 0], atol=1e-12)
    primary, ambient = np.sum(scene.primary**2), np.sum(scene.ambient**2, axis=0)
    assert primary / (primary + ambient.sum()) == pytest.approx(gamma)
    assert ambient[0] == pytest.approx(ambient[1])


@pytest.mark.parametrize("name", AMBIENCES)
def test_any_ambience_is_decorrelated_with_any_seed(name):
    for seed in range(8):
        ambient = mix(tone(440, 2), AMBIENCES[name], RATE, k=1, gamma=0.5, seed=seed).ambient
        assert abs(np.corrcoef(ambient.T)[0, 1]) < 0.005


def test_the_filters_are_all_pass_and_compact():
    ambient = mix(tone(440, 2), AMBIENCES["click"], RATE, k=1, gamma=0.5).ambient
    level = 20 * np.log10(np.abs(np.fft.rfft(ambient, axis=0)))[100:-100]  # 50 Hz from each end
    assert np.ptp(level) < 1
    within_15_ms = ambient[900 - 240 : 900 + 240]
    assert np.sum(within_15_ms**2) > 0.95 * np.sum(ambient**2)


def test_the_filters_follow_the_seed_and_not_k_or_gamma():
    def ambient(**options):
        found = mix(tone(440), noise(), RATE, **options).ambient
        return found / found.std()

    first = ambient(k=1, gamma=0.2, seed=5)
    np.testing.assert_allclose(ambient(k=4, gamma=0.9, seed=5), first)
    assert abs(np.corrcoef(ambient(k=1, gamma=0.2, seed=6)[:, 0], first[:, 0])[0, 1]) < 0.3


def test_a_stereo_ambience_is_kept_on_request():
    stereo = noise(channels=2) @ [[1, 0.6], [0, 0.4]]
    kept = mix(tone(440), stereo, RATE, k=2, gamma=0.3, keep_stereo=True).ambient
    np.testing.assert_allclose(kept / kept.std(), stereo / stereo.std())
    assert abs(np.corrcoef(mix(tone(440), stereo, RATE, k=2, gamma=0.3).ambient.T)[0, 1]) < 0.005


def test_a_source_in_antiphase_does_not_cancel():
    scene = mix(tone(440) * [1, -1], noise(), RATE, k=np.inf, gamma=0.5)
    np.testing.assert_allclose(scene.primary, tone(440) * [0, 1])


@given(st.floats(-5, 5), st.floats(100, 7000))
def test_a_delay_shifts_one_channel_of_the_primary(delay, hertz):
    seconds = np.arange(4000) / RATE
    scene = mix(np.sin(2 * np.pi * hertz * seconds), noise(0.3), RATE, k=2, gamma=0.5, delay=delay)
    lags = np.array([max(-delay, 0), max(delay, 0)]) / 1000
    expected = np.sin(2 * np.pi * hertz * (seconds[:, None] - lags)) * [1, 2] / np.sqrt(5)
    np.testing.assert_allclose(scene.primary[200:-200], expected[200:-200], atol=1e-4)
    assert np.sum(scene.primary**2) == pytest.approx(np.sum(scene.ambient**2))


def test_several_sources_each_have_their_own_place():
    low, high = tone(200, 0.5), tone(900, 0.4)
    scene = mix([low, high], noise(), RATE, k=[0, np.inf], delay=[0, 1], gamma=0.8)
    late = np.pad(high[:, 0], (RATE // 1000, 0))[: len(high)]
    np.testing.assert_allclose(scene.primary, np.column_stack([low[: len(high)], late]))
    assert np.sum(scene.primary**2) == pytest.approx(4 * np.sum(scene.ambient**2))


def test_a_room_gives_the_reflections_without_the_lead_in_and_the_direct_sound():
    response = np.zeros((1000, 2))
    response[100], response[400, 0], response[700, 1] = 1, 0.5, 0.25
    source = noise()[:, 0]
    scene = mix(source, response, RATE, k=1, gamma=0.5, room=True)
    echoes = [gain * np.pad(source, (lag, 0))[:-lag] for gain, lag in ((0.5, 300), (0.25, 600))]
    expected = np.column_stack(echoes)
    np.testing.assert_allclose(
        scene.ambient / scene.ambient.std(), expected / expected.std(), atol=1e-9
    )


def test_a_mono_room_is_decorrelated():
    response = noise(0.2)[:, 0] * np.geomspace(1, 1e-3, round(0.2 * RATE))
    ambient = mix(noise(), response, RATE, k=1, gamma=0.5, room=True).ambient
    assert abs(np.corrcoef(ambient.T)[0, 1]) < 0.005


@pytest.mark.parametrize("spread", [1.5, 6])
def test_the_spread_bounds_the_delays_of_the_decorrelator(spread):
    ambient = mix(tone(440, 2), AMBIENCES["click"], RATE, k=1, gamma=0.5, spread=spread).ambient
    lags = np.abs(np.arange(len(ambient)) - 900) * 1000 / RATE
    shares = np.sum(ambient**2, axis=1) / np.sum(ambient**2)
    assert shares[lags <= 1.3 * spread].sum() > 0.95
    assert shares[lags <= 0.3 * spread].sum() < 0.6


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gamma": 1e-320}, "between 0 and 1"),
        ({"gamma": 1}, "between 0 and 1"),
        ({"gamma": np.nan}, "between 0 and 1"),
        ({"k": np.nan}, "k must be"),
        ({"delay": np.nan}, "delay must be"),
        ({"delay": 500}, "from -50 to 50 ms"),
        ({"delay": [0, 1]}, "one for each primary"),
        ({"k": [1, 2]}, "list of as many sources"),
        ({"primary": [tone(440), tone(200, 0.5)]}, "give k as a list"),
        ({"primary": [tone(440), -tone(440)], "k": [1, 1]}, "cancel each other"),
        ({"spread": 0}, "spread must be"),
        ({"ambient": np.eye(999, 1), "room": True}, "nothing after its direct sound"),
        ({"seed": -1}, "seed"),
        ({"rate": 0}, "sample rate"),
        ({"primary": np.zeros(99)}, "primary is silent"),
        ({"ambient": np.ones(99)}, "ambience is silent"),
        ({"ambient": noise(channels=2).T}, "shape"),
        ({"primary": [0, np.nan]}, "NaN"),
    ],
)
def test_mistakes_are_named(change, cause):
    arguments = {"primary": tone(440), "ambient": noise(), "rate": RATE, "k": 2, "gamma": 0.5}
    with pytest.raises(StimulusError, match=cause):
        mix(**arguments | change)


def test_public_names_load_only_when_used():
    assert all(getattr(stimuli_gen, name) is not None for name in stimuli_gen.__all__)
    script = "import sys, stimuli_gen.design, stimuli_gen.limits; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
