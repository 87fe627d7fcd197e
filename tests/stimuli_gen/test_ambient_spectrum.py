"""The closed forms against the papers' searches, audio in and audio out."""

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen import METHODS, extract, mix, read_audio
from stimuli_gen.dsp.stft import Transform
from stimuli_gen.methods import Block
from stimuli_gen.methods.pitch import track_f0
from tests.stimuli_gen import literal
from tests.stimuli_gen.pae_scenes import RATE, error_db, in_noise, noise, pan, tone_scene, voice

# Two candidates that tie to within single precision may be told apart either way.
SAME_SEARCH_DB = -45
GRID_PAIRS = {
    "speech_male": "waves",
    "speech_female": "forest",
    "guitar": "canteen",
    "bee": "stream",
}


def short_scene(k):
    return tone_scene(k, samples=6000)[0]


@pytest.mark.parametrize("steps", [3, 10, 25, 100])
@pytest.mark.parametrize("k", [1, 1.01, 1.5, 2, 10])
def test_apes_with_steps_is_the_discrete_search(k, steps):
    x = short_scene(k)
    found = extract(x, RATE, "apes", k=k, steps=steps).primary
    assert error_db(found, literal.primary(literal.apes, x, k, steps)) < SAME_SEARCH_DB


@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_search_approaches_exact_apes(k):
    x = tone_scene(k, samples=2048)[0]
    exact = extract(x, RATE, "apes", k=k).primary
    coarse, fine = (error_db(literal.primary(literal.apes, x, k, d), exact) for d in (50, 500))
    assert fine < min(coarse - 10, -25)
    for method in ("apes", "ames"):
        assert error_db(extract(x, RATE, method, k=k, steps=100_000).primary, exact) < -60


@pytest.mark.parametrize("k", [0.5, 1, 4])
def test_annealing_approaches_the_papers_finest_search(k):
    x = tone_scene(max(k, 1 / k), samples=2048)[0]
    expected = literal.primary(literal.apes, x, max(k, 1 / k), 2000)
    order = slice(None, None, 1 if k >= 1 else -1)
    brief, usual = (
        error_db(
            extract(x[:, order], RATE, "apes", k=k, annealing=True, steps=n)[0][:, order], expected
        )
        for n in (10, None)
    )
    assert usual < min(brief - 10, -30)


@pytest.mark.parametrize("steps", [2, 10, 100])
@pytest.mark.parametrize("k", [1, 1.01, 1.5, 2, 10])
def test_ames_is_the_discrete_search(k, steps):
    x = short_scene(k)
    found = extract(x, RATE, "ames", k=k, steps=steps, centre=1).primary
    assert error_db(found, literal.primary(literal.ames, x, k, steps)) < SAME_SEARCH_DB


@pytest.mark.parametrize("method", ["apes", "ames"])
@given(k=st.floats(1.3, 20), steps=st.integers(3, 200))
def test_in_every_bin_two_candidates_find_the_searchs_minimum(method, k, steps):
    x = (noise(400) @ [1, 1j]).astype(np.complex64).reshape(2, 1, -1)
    g0, g1 = (float(gain) for gain in pan(np.ones(1), k)[0])
    block = Block(x, g0, g1, 0.5, RATE, Transform(398, 199))
    found = g1 * METHODS[method].function(block, steps=steps)
    searched = getattr(literal, method)(*x.astype(complex), g1 / g0, steps)
    assert abs(found) == pytest.approx(abs(searched), abs=2e-3)


@pytest.mark.parametrize(("k", "centre"), [(1, 1), (1.1, 1), (1.3, 1.25), (2, 1.25), (10, 1.25)])
def test_apex_is_equation_21(k, centre):
    x = short_scene(k)
    found = extract(x, RATE, "apex", k=k, centre=centre).primary
    assert error_db(found, literal.primary(literal.apex, x, k)) < -90


def test_blind_methods_use_the_papers_estimate_of_k():
    x = short_scene(3)
    expected = literal.primary(literal.apex, x, literal.panning_factor(x))
    assert error_db(extract(x, RATE, "apex").primary, expected) < -90


@pytest.mark.parametrize("k", [0.9, 0.999, 1.01, 1.2, -1.01])
def test_near_the_centre_apex_is_pca_and_ames_stays_near_apes(k):
    x = short_scene(k)
    pca, apex, apes, ames = (extract(x, RATE, m, k=k)[0] for m in ("pca", "apex", "apes", "ames"))
    assert error_db(apex, pca) < -100
    assert error_db(ames, apes) < -25


@pytest.mark.parametrize("k", [0, 1e-6, 1e4, np.inf])
@pytest.mark.parametrize("method", ["apes", "ames", "apex"])
def test_at_a_hard_pan_the_other_channels_magnitude_is_subtracted(method, k):
    """The limit of the closed form, as the other channel is then all ambience."""
    x, own = short_scene(k), int(k > 1)
    expected = literal.primary(
        lambda x0, x1, _: x1 * (1 - abs(x0) / abs(x1)), x[:, [1 - own, own]], np.inf
    )
    found = extract(x, RATE, method, k=k).primary[:, [1 - own, own]]
    assert error_db(found, expected) < (-20 if method == "ames" else -35)


def test_apeu_is_equation_6_at_seeded_uniform_phases():
    def apeu(x0, x1, k):
        theta1 = np.random.default_rng(7).uniform(-np.pi, np.pi, x1.shape[::-1]).T
        return literal.ape_components(x0, x1, k, theta1)[0]

    x = short_scene(3)
    assert error_db(extract(x, RATE, "apeu", k=3, seed=7)[0], literal.primary(apeu, x, 3)) < -90


@pytest.mark.parametrize("k", [1, 2, 5])
def test_paef_is_equation_12(k):
    x = short_scene(k)
    f0, hertz_per_bin = 211.3, RATE / 4096
    harmonic = np.zeros((2049, 1), bool)
    harmonic[np.rint(np.arange(f0, RATE / 2, f0) / hertz_per_bin).astype(int)] = True
    bare = {"k": k, "f0": f0, "width": 0.5, "drift": 0, "prominence": 0}
    searched = literal.primary(literal.paef, x, k, 100, harmonic)
    assert error_db(extract(x, RATE, "paef", steps=100, **bare)[0], searched) < SAME_SEARCH_DB
    fine = extract(x, RATE, "paef", steps=100_000, **bare).primary
    assert error_db(extract(x, RATE, "paef", **bare).primary, fine) < -60


def test_paef_is_apes_where_nothing_is_voiced():
    x = in_noise(pan(noise(30_000, 1, seed=3)[:, 0], 2), 0.9)
    track = track_f0(x, RATE)
    unvoiced = (track.f0[:-1] == 0) & (track.f0[1:] == 0)  # both frames over a hop
    assert unvoiced.mean() > 0.7
    samples = np.repeat(unvoiced, 2048)[: len(x)]
    paef, apes = (extract(x, RATE, method).primary[samples] for method in ("paef", "apes"))
    assert error_db(paef, apes) < -100


@pytest.mark.parametrize("k", [1, 2, -0.2])
@pytest.mark.parametrize(("start", "end"), [(80, 120), (300, 180), (600, 900)])
def test_f0_holds_in_ambience_nine_times_as_strong(start, end, k):
    f0 = np.geomspace(start, end, 2 * RATE)
    track = track_f0(in_noise(pan(voice(f0), k), 0.1), RATE)
    times = np.arange(0.1, 1.9, 0.05)
    right = abs(track.at(times) / f0[(times * RATE).astype(int)] - 1) < 0.05
    assert right.mean() > (0.7 if k == 1 else 0.95)  # In the centre `apes` cleans up least.


def test_on_real_recordings_apes_reaches_its_figure_and_paef_betters_it(shared):
    def load(name):
        samples, rate = read_audio(shared / "audio" / f"{name}.flac", seconds=4)
        return soxr.resample(samples, rate, RATE)

    def energies(stereo):
        return np.einsum("sc,sc->c", stereo, stereo)

    def esr(scene, method):
        error = extract(scene.mixture, RATE, method).primary - scene.primary
        return 10 * np.log10(np.mean(energies(error) / energies(scene.primary)))

    means = []
    for primary, ambient in GRID_PAIRS.items():
        sources = mix(load(f"primary/{primary}"), load(f"ambient/{ambient}"), RATE, k=0, gamma=0.5)
        scenes = (
            mix(sources.primary[:, 0], sources.ambient, RATE, k=k, gamma=gamma, keep_stereo=True)
            for k in (1, 2, 4)
            for gamma in (0.1, 0.3, 0.5, 0.7, 0.9)
        )
        means.append(np.mean([[esr(s, "apes"), esr(s, "paef")] for s in scenes], axis=0))
    apes, paef = np.transpose(means)
    assert apes.mean() <= -7.5
    assert (paef < apes - 1).all()
    assert paef.mean() < apes.mean() - 1.8
