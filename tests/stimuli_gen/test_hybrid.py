"""What `hybrid` has beyond the behaviour that every method is held to."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen import METHODS, extract, mix, read_audio
from stimuli_gen.dsp.signals import resample
from stimuli_gen.dsp.stft import Transform
from stimuli_gen.methods import Block
from stimuli_gen.methods.hybrid.ambience import read_ambience
from stimuli_gen.methods.hybrid.posterior import PHASES, posterior_source
from stimuli_gen.methods.neighbours import in_bands
from tests.stimuli_gen.pae_scenes import RATE, error_db, noise, pan, voice

TRANSFORM = Transform(8192, 2048)


def by_linear_algebra(x, direction, v, variance, rho):
    """The posterior mean from each phase's 2 × 2 covariance, in the channels' own basis."""
    likelihoods, means = [], []
    for delta in 2 * np.pi * (np.arange(PHASES) + 0.5) / PHASES:
        correlation = rho * np.exp(1j * delta)
        ambient = variance * np.array([[1, correlation], [correlation.conjugate(), 1]])
        covariance = v * np.outer(direction, direction) + ambient
        solved = np.linalg.solve(covariance, x)
        likelihoods.append(np.exp(-np.vdot(x, solved).real) / np.linalg.det(covariance).real)
        means.append(v * direction @ solved)
    return np.average(means, weights=likelihoods)


@given(st.floats(-2, 2), st.floats(0.01, 30), st.floats(0, 0.95), st.integers(0, 999))
def test_the_posterior_mean_is_that_of_the_gaussian_mixture(angle, v, rho, seed):
    x = noise(2, seed=seed) @ [1, 1j]
    g0, g1 = direction = np.array([np.cos(angle), np.sin(angle)])
    along, across = (np.array([[value]]) for value in (direction @ x, [-g1, g0] @ x))
    found = posterior_source(along, across, g0, g1, *np.reshape([v, 1.5, rho], (3, 1, 1)))
    assert found.item() == pytest.approx(by_linear_algebra(x, direction, v, 1.5, rho), abs=1e-4)


def test_without_equality_the_posterior_mean_is_the_wiener_gain():
    along, across = (noise(4, seed=seed)[None] @ [1, 1j] for seed in (1, 2))
    v, one = np.array([[0, 1, 3, 9.0]]), np.ones((1, 1))
    found = posterior_source(along, across, 0.6, 0.8, v, one, 0 * one)
    assert found == pytest.approx(v / (v + 1) * along, abs=1e-6)


def test_equal_magnitudes_are_told_from_independent_noise():
    def equality(ambience):
        x = TRANSFORM.forward(ambience.T)
        along, across = (in_bands(np.abs(y) ** 2) for y in (x[0] + x[1], x[1] - x[0]))
        return np.median(read_ambience(x, along, across).equality)

    first, second = noise(RATE).T
    assert equality(np.column_stack([first, np.roll(first, 300)])) > 0.98
    # Independent noise has an imbalance of 1 in theory.
    assert equality(np.column_stack([first, second])) == pytest.approx(1 / 1.5, abs=0.1)


def test_a_fixed_phase_between_the_ambient_channels_is_no_help():
    """An all-pass decorrelator has one. A method that learnt it could cancel the ambience."""
    source = TRANSFORM.forward(voice(np.linspace(200, 260, 2 * RATE))) / 8
    ambience = TRANSFORM.forward(noise(2 * RATE)[:, 0])
    phases = np.random.default_rng(1).uniform(-np.pi, np.pi, source.shape)

    def error(phase):
        x = np.stack([0.6 * source + ambience, 0.8 * source + ambience * np.exp(1j * phase)])
        found = METHODS["hybrid"].function(Block(x, 0.6, 0.8, 0.5, RATE, TRANSFORM))
        return error_db(*(TRANSFORM.inverse(spectra, 2 * RATE) for spectra in (found, source)))

    assert error(phases) < min(-3, error(phases[0]) + 0.2)


def leads(mixture, primary, rivals):
    ours, *others = (
        error_db(extract(mixture, RATE, name).primary, primary) for name in ("hybrid", *rivals)
    )
    return dict(zip(rivals, np.array(others) - ours, strict=True))


@pytest.mark.parametrize("k", [0.2, 3, 6])
def test_correlated_ambience_does_not_pull_the_source_to_the_centre(k):
    primary = pan(voice(np.linspace(200, 260, RATE)), k)
    mixture = primary + noise(RATE) @ [[0.8, 0.3], [0.3, 0.8]]

    def found_k(method, **known):
        left, right = extract(mixture, RATE, method, **known).primary.T
        return left @ right / (left @ left)

    assert found_k("pca") != pytest.approx(k, rel=0.3)
    assert found_k("hybrid") == pytest.approx(k, rel=0.02)
    assert found_k("hybrid", k=0.7) == pytest.approx(0.7)


@pytest.mark.parametrize("k", [0, 1, -3])
def test_in_independent_noise_it_leads_the_published_methods(k):
    primary = pan(voice(np.linspace(200, 260, RATE)), k)
    found = leads(primary + noise(RATE), primary, ["ls", "apes", "paef", "pca-weighted"])
    assert min(found.values()) > 1


@pytest.mark.parametrize(
    ("primary", "ambient", "keep_stereo", "least_lead"),
    [
        ("speech_female", "forest", False, {"apes": 1.5, "paef": 0, "ls": 0}),
        ("bee", "stream", False, {"apes": 1.5, "paef": 0, "ls": 0}),
        ("speech_female", "forest", True, {"apes": -0.5, "paef": -0.5, "ls": -0.5}),
    ],
)
def test_it_leads_on_the_held_out_recordings(shared, primary, ambient, keep_stereo, least_lead):
    sources = [
        resample(*read_audio(shared / f"audio/{name}.flac", seconds=2), RATE)
        for name in (f"primary/{primary}", f"ambient/{ambient}")
    ]
    scenes = (
        mix(*sources, RATE, k=k, gamma=gamma, keep_stereo=keep_stereo)
        for k, gamma in product((1, 2, 4), (0.3, 0.7))
    )
    found = [leads(scene.mixture, scene.primary, list(least_lead)) for scene in scenes]
    for rival, least in least_lead.items():
        assert np.mean([lead[rival] for lead in found]) > least, rival
