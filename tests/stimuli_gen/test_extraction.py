"""What holds for every method: any pan, degenerate audio, any block size, clear refusals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen import METHODS, StimulusError, extract
from stimuli_gen.design import MethodChoice
from stimuli_gen.dsp.similarity import same_audio
from stimuli_gen.dsp.stft import Transform, segments
from stimuli_gen.methods import ParameterError, blocks, check_method
from stimuli_gen.methods.base import in_memory
from stimuli_gen.pae.extraction import extract_each
from tests.stimuli_gen import literal
from tests.stimuli_gen.pae_scenes import RATE, error_db, in_noise, noise, pan, tone_scene, voice

BUILT_IN = list(METHODS)
every_method = pytest.mark.parametrize("method", BUILT_IN)
both_estimates = pytest.mark.parametrize("estimate", ["clip", "adaptive"])
pytestmark = pytest.mark.filterwarnings("error")

ONE_SIDED = noise(5000) * [1, 0]
DEGENERATE = {
    "empty": np.zeros((0, 2)),
    "one sample": np.array([[0.5, -0.2]]),
    "short": noise(100),
    "silence": np.zeros((5000, 2)),
    "identical": ONE_SIDED[:, [0, 0]],
    "opposite": ONE_SIDED[:, [0, 0]] * [1, -1],
    "left": ONE_SIDED,
    "right": ONE_SIDED[:, ::-1],
    "constant": np.ones((5000, 2)) * [0.3, 0.7],
    "click in silence": np.pad([[1.0, 0.5]], [(9000, 9000), (0, 0)]),
    "dying away": noise(30_000) * np.geomspace(1, 1e-60, 30_000)[:, None],
}


@every_method
@both_estimates
def test_degenerate_audio_gives_bounded_output_of_its_length(method, estimate):
    for name, x in DEGENERATE.items():
        for part in extract(x, RATE, method, estimate=estimate):
            assert (part.shape, part.dtype) == (x.shape, np.float64), name
            assert np.abs(part).max(initial=0) <= 8 * np.abs(x).max(initial=0), name


@both_estimates
@pytest.mark.parametrize("method", sorted(set(BUILT_IN) - {"mask-coherence"}))  # it has a floor
@pytest.mark.parametrize("k", [0, 0.5, 1, -1, 3, np.inf])
def test_a_source_without_ambience_is_all_primary(method, estimate, k):
    source = noise(5000, 1) * ([0, 1] if np.isinf(k) else [1, k])
    assert error_db(extract(source, RATE, method, estimate=estimate).primary, source) < -50


@every_method
@given(
    k=st.floats(allow_nan=False) | st.sampled_from([0, 1, -1, 1 + 1e-7, 1.0001]),
    gamma=st.none() | st.floats(0, 0.99),
)
def test_any_given_k_and_gamma_give_bounded_output(method, k, gamma):
    x = noise(300)
    assert np.abs(extract(x, RATE, method, k=k, gamma=gamma)).max() < 20 * np.abs(x).max()


@pytest.mark.parametrize("method", sorted(set(BUILT_IN) - {"apeu"}))  # it is random
@both_estimates
@pytest.mark.parametrize("k", [1.1, 3])
def test_left_and_antiphase_mirror_the_right(method, estimate, k):
    x, _ = tone_scene(k, samples=9000)
    expected = np.array(extract(x, RATE, method, estimate=estimate))
    for mirror in ([[0, 1], [1, 0]], [[-1, 0], [0, 1]]):
        parts = extract(x @ mirror, RATE, method, estimate=estimate)
        assert error_db(np.array(parts) @ mirror, expected) < -50


@every_method
@pytest.mark.parametrize("scale", [2.0**-90, 2.0**31])
def test_level_makes_no_difference(method, scale):
    x, _ = tone_scene(samples=6000)
    assert error_db(extract(x * scale, RATE, method)[0] / scale, extract(x, RATE, method)[0]) < -90


@every_method
@both_estimates
def test_block_size_makes_no_difference(method, estimate, monkeypatch):
    rate = 8000
    x = np.concatenate([tone_scene(k, samples=2 * rate)[0] for k in (3, 0.5, 1, -2, 2, 0)])
    monkeypatch.setattr(blocks, "BLOCK_BINS", 2**22)
    expected = extract(x, rate, method, estimate=estimate)
    monkeypatch.setattr(blocks, "BLOCK_BINS", 1500)
    monkeypatch.setattr(blocks, "BLOCK_PER_CONTEXT", 1)
    monkeypatch.setattr(blocks, "ESTIMATES_PER_CONTEXT", 1)
    rounding = -70 if method == "ames" else -90  # Rounding can tip its choice between two steps.
    assert error_db(np.array(extract(x, rate, method, estimate=estimate)), expected) < rounding


@every_method
def test_only_three_methods_do_not_add_up_to_the_mixture(method):
    x, _ = tone_scene(samples=3000)
    adds_up = error_db(sum(extract(x, RATE, method)), x) < -200
    assert adds_up == (method not in ("mlls", "mdls", "als"))


def test_sharing_work_changes_nothing_and_seeds_reach_their_methods():
    x, _ = tone_scene(samples=9000)
    before = x.copy()
    settings = [(name, {"estimate": e}) for e in ("clip", "adaptive") for name in BUILT_IN]
    settings += [(name, {"estimate": e}) for e in ("frame", "auto") for name in ("ls", "hybrid")]
    settings += [("ls", {"delay": 0.3}), ("apes", {"delay": 0.3, "estimate": "auto"})]
    settings += [("apeu", {"seed": 3}), ("apes", {"window": 512}), ("mask-levels", {})]
    choices = [MethodChoice(name, name, parameters) for name, parameters in settings]
    for (name, parameters), parts in zip(
        settings, extract_each(x, RATE, choices, seed=9), strict=True
    ):
        seed = {"seed": 9} if name == "apeu" else {}
        assert np.array_equal(parts, extract(x, RATE, name, **(seed | parameters))), name
    assert np.array_equal(x, before)


@given(k=st.floats(-20, 20), gamma=st.floats(0.05, 0.95))
def test_the_clips_estimate_finds_k_and_gamma(k, gamma):
    basis = np.linalg.qr(noise(100, 3))[0]
    x = pan(basis[:, 0], k) * np.sqrt(2 * gamma) + basis[:, 1:] * np.sqrt(1 - gamma)
    for known in (None, k):
        estimate = in_memory(x, RATE, known, None).estimate
        assert (estimate.k, estimate.gamma) == pytest.approx((k, gamma), abs=1e-9)


@pytest.mark.parametrize("method", ["pca", "ls", "apes", "paef"])
@pytest.mark.parametrize("arrangement", [np.sum, np.concatenate])
def test_the_adaptive_estimate_follows_several_sources(method, arrangement):
    sources = [pan(voice(np.full(RATE, f0), 5), k) for f0, k in ((170, 0.25), (400, 4))]
    primary = arrangement(sources, axis=0)
    x = in_noise(primary, 0.9)
    clip, adaptive = (extract(x, RATE, method, estimate=e).primary for e in ("clip", "adaptive"))
    assert error_db(adaptive, primary) < error_db(clip, primary) - 4


def test_each_frame_gets_the_k_of_equation_2():
    x = np.concatenate([tone_scene(k, samples=5000)[0] for k in (3, 0.5)])
    transform = Transform(1024, 512)
    [(block, _)] = blocks.blocks(in_memory(x, RATE, None, None), transform, 0, "frame")
    for frame in (3, 8, 15):
        samples = x[(frame - 1) * 512 :][:1024] * transform.analysis_window[:, None]
        k = block.g1[frame] / block.g0[frame]
        assert k == pytest.approx(literal.panning_factor(samples), rel=0.01)


@every_method
def test_every_method_follows_a_moving_source_by_frame(method):
    sources = [pan(voice(np.full(20_000, 200)), k) for k in (0.25, 4)]
    x = np.concatenate([sources[0], np.zeros((9000, 2)), sources[1]])
    assert error_db(extract(x, RATE, method, estimate="frame").primary, x) < -19


@pytest.mark.parametrize("taper", ["sqrt-hann", "hamming"])
@given(length=st.integers(1, 300), hop=st.integers(1, 20), overlap=st.sampled_from([2, 4, 6]))
def test_the_transform_inverts_to_the_first_and_last_sample(taper, length, hop, overlap):
    transform, x = Transform(hop * overlap, hop, taper), noise(length).T
    assert transform.inverse(transform.forward(x), length) == pytest.approx(x, abs=1e-5)


@given(st.lists(st.integers(0, 30), max_size=6), *[st.integers(1, 25)] * 3)
def test_segments_do_not_depend_on_how_the_audio_arrives(sizes, step, before, after):
    x = noise(sum(sizes))
    padded = np.pad(x, [(before, after), (0, 0)])
    found = segments(np.split(x, np.cumsum(sizes, dtype=int)), len(x), step, before, after)
    for start, segment in zip(range(0, len(x), step), found, strict=True):
        assert np.array_equal(segment, padded[start : start + before + step + after])


def test_same_audio_forgives_rounding_but_not_level():
    x, _ = tone_scene(samples=3000)
    assert same_audio(x, x.astype(np.float32))
    assert same_audio(0 * x, 0 * x)
    assert not any(same_audio(x, other) for other in (x * 1.001, x[1:], 0 * x))
    pca, mdls = extract(x, RATE, "pca"), extract(x, RATE, "mdls")
    assert same_audio(pca.primary, mdls.primary)
    assert not same_audio(pca.ambient, mdls.ambient)


@pytest.mark.parametrize(
    ("name", "parameters", "culprit", "message"),
    [
        ("APES", {}, None, "Did you mean 'apes'"),
        ("mask_levels", {}, None, "Did you mean 'mask-levels'"),
        ("als", {"betta": 1}, "betta", "Did you mean 'beta'"),
        ("als", {"beta": 1.5}, "beta", "a number from 0 to 1, not 1.5"),
        ("als", {"beta": "0,5"}, "beta", "not '0,5'"),
        ("als", {"beta": True}, "beta", "not True"),
        ("als", {"beta": float("nan")}, "beta", "not nan"),
        ("als", {"beta": 10**400}, "beta", "from 0 to 1"),
        ("apes", {"steps": 10.5}, "steps", "a whole number from 3"),
        ("apeu", {"seed": -1}, "seed", "of 0 or more"),
        ("pca", {"estimate": "band"}, "estimate", "clip or adaptive or frame or auto"),
        ("pca", {"delay": "yes"}, "delay", "auto or a number from -50 to 50"),
        ("apes", {"window": 1001}, "window", "whole hops"),
        ("apes", {"window": 1024, "hop": 1024}, "hop", "whole hops"),
        ("apes", {"hop": 1000}, "hop", "whole hops"),
    ],
)
def test_a_wrong_method_or_parameter_is_named(name, parameters, culprit, message):
    with pytest.raises(ParameterError, match=message) as error:
        check_method(name, parameters)
    assert error.value.parameter == culprit


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mixture": np.zeros(10)}, "needs stereo"),
        ({"mixture": np.zeros((2, 10))}, "Transpose"),
        ({"mixture": np.zeros((10, 2), complex)}, "real numbers"),
        ({"mixture": np.full((10, 2), np.nan)}, "NaN"),
        ({"rate": 44.1}, "sample rate"),
        ({"k": np.nan}, "k must be"),
        ({"gamma": 30}, "from 0 to 1"),
    ],
)
def test_wrong_input_is_refused(arguments, message):
    with pytest.raises(StimulusError, match=message):
        extract(**{"mixture": noise(10), "rate": RATE, "method": "apes", **arguments})
