import numpy as np
import pytest

from stimuli_gen import StimulusError
from stimuli_gen.pae.upmix import upmix_51
from tests.stimuli_gen.pae_scenes import noise, pan

LEFT, RIGHT = np.linalg.qr(noise(1000))[0].T
SILENCE = np.zeros((1000, 2))


def powers(primary=SILENCE, ambient=SILENCE):
    return (upmix_51(primary, ambient) ** 2).sum(axis=0)


def test_a_primary_plays_from_its_own_side_and_the_centre():
    assert list(np.flatnonzero(powers(pan(LEFT, 0)))) == [0, 2]
    assert list(np.flatnonzero(powers(pan(LEFT, 0)[:, ::-1]))) == [1, 2]
    left, right, *_ = powers(pan(LEFT, 2))
    assert right / left == pytest.approx(4)
    assert powers(pan(LEFT, 1)).sum() == pytest.approx(1)


def test_ambience_plays_alike_from_five_speakers_and_keeps_its_sides():
    ambient = np.column_stack([LEFT, RIGHT])
    assert powers(ambient=ambient) == pytest.approx([0.4, 0.4, 0.4, 0, 0.4, 0.4])
    assert list(np.flatnonzero(powers(ambient=ambient * [1, 0]))) == [0, 2, 4]


def test_components_of_different_shapes_are_refused():
    with pytest.raises(StimulusError, match="one shape"):
        upmix_51(SILENCE, SILENCE[1:])
