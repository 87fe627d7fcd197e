from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen.errors import StimulusError
from stimuli_gen.measures import component_measures, frame_measures
from stimuli_gen.measures.framing import inner

RATE = 8000


def db(ratio):
    return 10 * np.log10(ratio)


def ideal_scene(k=2.0, gamma=0.4, length=4000):
    """A scene that meets the signal model exactly: three orthonormal noises."""
    source, *ambient = np.linalg.qr(np.random.default_rng(1).normal(size=(length, 3)))[0].T
    primary = np.outer(source, [1, k]) * np.sqrt(gamma / (1 + k**2))
    ambient = np.transpose(ambient) * np.sqrt((1 - gamma) / 2)
    return SimpleNamespace(primary=primary, ambient=ambient, mixture=primary + ambient)


def least_squares_primary(scene, k, gamma):
    """He, Tan and Gan (2014), (28)."""
    return 2 * gamma / (1 + gamma) / (1 + k**2) * np.outer(scene.mixture @ [1, k], [1, k])


ks = st.floats(0.2, 5)
gammas = st.floats(0.05, 0.95)


@given(ks, gammas)
def test_primary_measures_of_least_squares_are_those_of_table_1(k, gamma):
    scene = ideal_scene(k, gamma)
    found = component_measures(least_squares_primary(scene, k, gamma), scene, "primary", RATE)
    expected = {
        "esr": db((1 - gamma) / (1 + gamma)),
        "lsr": db((1 - gamma) / (2 * gamma) * (2 * gamma / (1 + gamma)) ** 2),
        "dsr": db(((1 - gamma) / (1 + gamma)) ** 2),
        "lesr": db((1 - gamma) / (1 + gamma)),  # (44)
        "icc": 1,
        "icld": db(k**2),
        "ictd": 0,
    }
    assert found == pytest.approx(expected, abs=1e-6)


@given(ks, st.floats(0.3, 0.95))
def test_ambient_measures_of_least_squares_are_those_of_table_1(k, gamma):
    scene = ideal_scene(k, gamma)
    estimate = scene.mixture - least_squares_primary(scene, k, gamma)
    found = component_measures(estimate, scene, "ambient", RATE)
    both = np.array([k, 1 / k])
    share = 1 / (1 + both**2) * 2 * gamma / (1 + gamma)
    leakage = share * (1 - gamma) / (1 + gamma)
    expected = {
        "esr": db(share.mean()),
        "lsr": db(leakage.mean()),
        "dsr": db((share**2).mean()),
        "isr": db(((both * share) ** 2).mean()),
        "lesr": db((leakage / (1 - share)).mean()),
        "icc": 2 * k * gamma / np.sqrt((1 + k**2) ** 2 - (1 - k**2) ** 2 * gamma**2),
        "icld": db((1 + gamma + k**2 * (1 - gamma)) / (1 + gamma + (1 - gamma) / k**2) / k**2),
    }
    assert found == pytest.approx(expected, abs=1e-6)


def test_leakage_agrees_with_the_papers_grid_search_on_correlated_ambience():
    scene = ideal_scene(length=500)
    scene.ambient[:, 1] += 0.7 * scene.ambient[:, 0]
    estimate = np.tanh(30 * (scene.primary + scene.ambient @ [[0.5, 0.2], [-0.3, 0.6]])) / 30
    steps = np.linspace(-1, 1, 201)
    candidates = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) @ scene.ambient.T
    ratios = []
    for error, truth in zip((estimate - scene.primary).T, scene.primary.T, strict=True):
        best = candidates[((error - candidates) ** 2).sum(1).argmin()]
        ratios.append(np.array([best @ best, (error - best) @ (error - best)]) / (truth @ truth))
    found = component_measures(estimate, scene, "primary", RATE)
    assert [found["lsr"], found["dsr"]] == pytest.approx(db(np.mean(ratios, 0)), abs=0.1)


@pytest.mark.parametrize("lead", [-8, -1, 0, 3, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_ictd_is_how_far_channel_1_leads(lead, sign):
    scene = ideal_scene()
    source = scene.primary[:, 0]
    estimate = np.column_stack([source, sign * np.roll(source, -lead)])
    found = component_measures(estimate, scene, "primary", RATE)
    assert found["ictd"] == 1000 * lead / RATE
    assert found["icc"] == pytest.approx(1, abs=0.01)


def test_frames_are_measured_apart_and_silent_ones_are_left_out_of_the_mean():
    scene = ideal_scene(length=3500)
    scene.primary[1000:2000] = 0
    gains = np.repeat([0.9, 1, 0.99, 50], 1000)[:3500, None]
    estimate = gains * scene.primary
    by_frame = frame_measures(estimate, scene, "primary", RATE, frame=1000)["esr"]
    assert by_frame == pytest.approx([-20, np.nan, -40], nan_ok=True)
    mean = component_measures(estimate, scene, "primary", RATE, frame=1000)["esr"]
    assert mean == pytest.approx(-30)


def test_a_clip_shorter_than_a_frame_is_one_frame():
    scene = ideal_scene(length=5)
    by_frame = component_measures(scene.mixture, scene, "ambient", RATE, frame=4096)
    assert by_frame == component_measures(scene.mixture, scene, "ambient", RATE)


@pytest.mark.filterwarnings("error")
def test_undefined_and_infinite_figures_are_none():
    scene = ideal_scene()
    perfect = component_measures(scene.primary.astype(np.float32), scene, "primary", RATE)
    assert [perfect[name] for name in ("esr", "lsr", "dsr", "lesr")] == [None] * 4
    silent = component_measures(0 * scene.primary, scene, "primary", RATE)
    assert silent["esr"] == pytest.approx(0)
    assert [silent[name] for name in ("icc", "icld", "ictd")] == [None] * 3
    hard_left = ideal_scene(k=0)
    assert component_measures(hard_left.mixture, hard_left, "primary", RATE)["esr"] is None
    assert component_measures(hard_left.mixture, hard_left, "ambient", RATE)["lsr"] is not None


@given(st.floats(-8, 8), st.sampled_from(["primary", "ambient"]))
def test_measures_do_not_depend_on_the_level(exponent, component):
    scene, gain = ideal_scene(), 10**exponent
    estimate = np.tanh(40 * scene.mixture @ [[1, 0.3], [0.2, 1]]) / 50
    scaled = SimpleNamespace(primary=gain * scene.primary, ambient=gain * scene.ambient)
    expected = component_measures(estimate, scene, component, RATE)
    assert component_measures(gain * estimate, scaled, component, RATE) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": np.zeros(4000)}, r"shape \(4000,\)"),
        ({"estimate": np.zeros((3999, 2))}, "3999 samples"),
        ({"estimate": np.full((4000, 2), np.nan)}, "NaN"),
        ({"component": "diffuse"}, "'primary' or 'ambient'"),
        ({"frame": 0}, "whole number of samples"),
        ({"frame": 0.1}, "whole number of samples"),
        ({"rate": 0}, "sample rate"),
    ],
)
def test_mistakes_are_named(change, message):
    scene = ideal_scene()
    arguments = {"estimate": scene.mixture, "scene": scene, "component": "primary", "rate": RATE}
    with pytest.raises(StimulusError, match=message):
        component_measures(**arguments | change)


@pytest.mark.parametrize("shape", [(2, 30, 100), (2, 1, 50_000), (3, 50_000)])
def test_inner_products_of_short_and_long_rows(shape):
    a, b = np.random.default_rng(0).normal(size=(2, *shape))
    np.testing.assert_allclose(inner(a, b), (a * b).sum(axis=-1), strict=True)
