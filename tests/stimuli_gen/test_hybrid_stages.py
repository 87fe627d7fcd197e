"""`benchmarks.hybrid_stages`: its switches still reach the method, and its rule is as stated."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("zimtohrli")

from benchmarks.hybrid_auto import automatic_primary
from benchmarks.hybrid_stages import STAGES, Interval, layout_of, supports
from benchmarks.scores import grade
from stimuli_gen import Scene
from tests.stimuli_gen.pae_scenes import error_db, noise, pan
from tests.stimuli_gen.test_automatic_settings import LENGTH, drums, in_room, melody, trio


def in_correlated_noise(primary):
    ambient = noise(LENGTH) @ np.linalg.cholesky([[1, 0.7], [0.7, 1]]).T
    return primary + ambient * primary.std() / ambient.std(), primary


@pytest.fixture(scope="module")
def scenes():
    """One synthetic scene of each layout, with that layout."""
    pairs = (
        in_correlated_noise(pan(melody(), 3)),
        in_correlated_noise(trio()),
        in_room(drums(), 3),
        np.add(in_room(melody(), 0.3), in_room(melody(310, 0.3), 3)),
    )
    made = [Scene(mixture, primary, mixture - primary) for mixture, primary in pairs]
    return [(scene, layout_of(scene)) for scene in made]


@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.name)
def test_switching_a_stage_off_changes_the_primary(stage, scenes):
    scene = next(scene for scene, layout in scenes if stage.runs(layout))
    with patch(f"stimuli_gen.methods.{stage.target}", stage.off):
        without = automatic_primary(scene)
    assert error_db(without, automatic_primary(scene)) > -60


def test_the_interval_is_students():
    # The mean is 3, its standard error √0.5, and t is 2.776 with 4 degrees of freedom.
    assert Interval.of(pd.Series([1, 2, 3, 4, 5])) == pytest.approx((3, 1.037, 4.963), abs=1e-3)


@pytest.mark.parametrize(
    ("where_meant", "elsewhere", "supported"),
    [
        ([1, 1.1, 0.9], [], True),
        ([0.01, 0.011, 0.009], [], False),
        ([3, -1, 1], [], False),
        ([1, 1.1, 0.9], [-1, -1.1, -0.9], True),
        ([1, 1.1, 0.9], [-1, -1.1, -0.9] * 10, False),
    ],
    ids=["a gain", "too small", "unsure", "a gain where meant", "a loss in all"],
)
def test_the_rule_of_support(where_meant, elsewhere, supported):
    changed, meant = (pd.DataFrame({"esr": v}) for v in (where_meant + elsewhere, where_meant))
    assert supports("esr", changed, meant) == supported


def test_the_grade_hears_each_channel(scenes):
    scene, _ = scenes[0]
    assert grade(scene.primary, scene) == pytest.approx(5, abs=0.01)
    for channel in np.eye(2):
        assert grade(scene.primary + channel * scene.ambient, scene) < 4.5
