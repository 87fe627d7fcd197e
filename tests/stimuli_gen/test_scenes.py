"""Delays, several primaries, rooms and spreads in a design, measured on the written files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from stimuli_gen.design import PaeDesign, Pair, Primary, Room
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation import generate
from stimuli_gen.generation.inspection import inspect
from stimuli_gen.pae.evaluation import evaluate
from tests.stimuli_gen.recordings import RATE, choices, heard, noise, save, tone

ECHO = 800  # samples after the direct sound


@pytest.fixture
def plain(tmp_path):
    pair = Pair("p", save(tmp_path / "p.wav", noise()), save(tmp_path / "a.wav", noise(seed=1)))
    return PaeDesign((pair,), (2,), (0.5,), choices("pca"), ("primary", "ambient"), rate=RATE)


def room(folder, name, echo=ECHO):
    """A lead-in, the direct sound, and one reflection that is later on the right."""
    response = np.zeros((3000, 2))
    response[100], response[100 + echo, 0], response[150 + echo, 1] = 0.9, 0.3, 0.3
    return Room(name, save(folder / f"{name}.wav", response))


def in_rooms(design, *rooms):
    return replace(design, pairs=(replace(design.pairs[0], ambient=None, rooms=rooms),))


def lag(late, early):
    return int(signal.correlate(late, early).argmax()) - len(early) + 1


def test_a_further_delay_leaves_the_items_without_one_as_they_were(plain, tmp_path):
    before = generate(plain, tmp_path / "out").manifest
    assert before.format == 1
    assert "factors" not in json.loads((tmp_path / "out/manifest.json").read_bytes())["stimuli"][0]
    after = generate(replace(plain, delay=(0, 0.5, -30)), tmp_path / "out")
    assert (after.reused, after.built) == (["p_k2_g0.5"], ["p_k2_g0.5_d0.5", "p_k2_g0.5_d-30"])
    assert after.manifest.format == 2
    for item, samples in zip(after.manifest.items, (0, 8, -480), strict=True):
        primary = heard(tmp_path / "out", after.manifest, "reference", task="primary", item=item)
        assert lag(primary[:, 1], primary[:, 0]) == samples
        assert np.abs(primary[-3:]).max() < 0.01 * np.abs(primary).max(), "it ends in a click"


def test_each_primary_has_its_own_k_or_else_the_items(plain, tmp_path):
    low, high = (save(tmp_path / f"{hertz}.wav", tone(hertz)) for hertz in (400, 1000))
    pair = replace(plain.pairs[0], primary=(Primary(low, k=0.5), Primary(high)))
    manifest = generate(replace(plain, pairs=(pair,), k=(3,)), tmp_path / "out").manifest
    spectrum = abs(np.fft.rfft(heard(tmp_path / "out", manifest, "reference"), axis=0))
    assert spectrum[[400, 1000], 1] / spectrum[[400, 1000], 0] == pytest.approx([0.5, 3], abs=0.01)
    assert manifest.stimuli[0].factors == {"primaries": 2}


def test_a_changed_k_of_one_primary_makes_the_item_again(plain, tmp_path):
    other = save(tmp_path / "other.wav", tone(400))

    def duo(k):
        both = (Primary(plain.pairs[0].primary, k=0.5), Primary(other, k=k))
        return replace(plain, pairs=(replace(plain.pairs[0], primary=both),), blind=False)

    assert generate(duo(2), tmp_path / "out").built == ["p_g0.5"]
    again = generate(duo(3), tmp_path / "out")
    assert again.built == ["p_g0.5"]
    assert any("told only γ" in note for note in again.manifest.notes)


def test_the_ambience_of_a_room_is_the_sources_own_reflections(plain, tmp_path):
    design = in_rooms(plain, room(tmp_path, "near"), room(tmp_path, "far", 2 * ECHO))
    manifest = generate(design, tmp_path / "out").manifest
    for item, echo in (("p_k2_g0.5_near", ECHO), ("p_k2_g0.5_far", 2 * ECHO)):
        primary, ambient = (
            heard(tmp_path / "out", manifest, "reference", task=task, item=item)
            for task in design.tasks
        )
        assert [lag(channel, primary[:, 0]) for channel in ambient.T] == [echo, echo + 50]
        assert np.sum(primary**2) == pytest.approx(np.sum(ambient**2), rel=1e-3)


@pytest.mark.parametrize("response", [np.eye(3000, 1) / 2, np.zeros((3000, 1))])
def test_a_response_without_reflections_is_named(plain, tmp_path, response):
    dry = Room("dry", save(tmp_path / "dry.wav", response))
    design = in_rooms(plain, room(tmp_path, "near"), dry)
    with pytest.raises(AudioFileError, match=r"dry\.wav has nothing after its direct sound"):
        generate(design, tmp_path / "out")
    assert [f.path for f in inspect(design).findings if f.level == "error"] == [dry.path]


def test_a_small_spread_keeps_the_magnitudes_equal_in_short_frames(plain, tmp_path):
    manifest = generate(replace(plain, spread=(0.5, 12)), tmp_path / "out").manifest
    differences = []
    for item in ("p_k2_g0.5_s0.5", "p_k2_g0.5_s12"):
        ambient = heard(tmp_path / "out", manifest, "reference", task="ambient", item=item)
        left, right = abs(signal.stft(ambient.T, nperseg=256)[2])
        differences.append(np.linalg.norm(left - right) / np.linalg.norm(left))
    assert differences[0] < differences[1] / 3


def test_a_spread_that_changes_nothing_is_pointed_out(plain, tmp_path):
    design = replace(in_rooms(plain, room(tmp_path, "near")), spread=(1, 2))
    warnings = [f.message for f in inspect(design).findings if f.level == "warning"]
    assert sum("`spread` changes nothing" in message for message in warnings) == 1


def test_evaluate_has_a_column_for_each_factor_in_use_and_measures_what_is_played(plain, tmp_path):
    roomy = replace(plain.pairs[0], name="q", ambient=None, rooms=(room(tmp_path, "near"),))
    design = replace(plain, pairs=(*plain.pairs, roomy), delay=(0, 0.5))
    table = evaluate(design).measures.query("condition == 'pca' and component == 'primary'")
    assert list(table.columns[:7]) == ["item", "pair", "k", "gamma", "delay", "room", "condition"]
    assert table["delay"].tolist() == [0, 0.5, 0, 0.5]
    assert table["room"].tolist() == ["none", "none", "near", "near"]
    stimuli = generate(design, tmp_path / "out").manifest.stimuli
    played = [s.measures["esr"] for s in stimuli if (s.condition, s.task) == ("pca", "primary")]
    assert table["esr"].tolist() == pytest.approx(played, abs=1e-4)


LEVELS = st.lists(st.sampled_from([0.0, 0.5, -1.0, 2.0]), min_size=1, max_size=3, unique=True)
OWN = st.sampled_from([None, 0.0, 0.5])


@settings(derandomize=True, max_examples=50, deadline=None)
@given(LEVELS, LEVELS, st.lists(st.tuples(OWN, OWN), min_size=1, max_size=3))
def test_items_differ_in_their_names_and_in_their_scenes(ks, delays, own):
    pair = Pair("p", tuple(Primary(None, k, delay) for k, delay in own))
    design = PaeDesign((pair,), tuple(ks), (0.5,), (), delay=tuple(delays))
    points = list(design.points())
    assert len({point.name for point in points}) == design.size
    assert len({(*point.ks, *point.delays) for point in points}) == design.size
    assert all(len(point.ks) == len(point.delays) == len(own) for point in points)
