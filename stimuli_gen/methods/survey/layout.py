"""What kind of scene a mixture is: one source, one source in its own reverberation, or several."""

from math import atan2, radians, tan

import numpy as np

from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import Layout, from_axis
from stimuli_gen.methods.neighbours import nearby
from stimuli_gen.methods.survey.direction import SECTORS, in_sectors, peaks_of, source_direction
from stimuli_gen.methods.survey.patches import patches, purity

WINDOW, PATCH_FRAMES = 8192, 3
SURROUNDINGS = 12, 10  # frames, bands
# Patches more than 40 dB below their surroundings, or purer than that, count as no more so.
DEPTH = 1e-4
TOLERANCE = 0.02
ONSET_WINDOW, ONSET_FRAMES = 512, range(2, 8)
# Directions further apart than this are different sources.
APART = radians(12)
CENTRE = 1j

# The ambience is taken for reverberation if it follows the primary this far: 0 is not at all.
FOLLOWING = 0.6
# In a room, one source has this share of the onsets.
ONSET_SHARE = 0.85
# There are other sources if pure patches elsewhere have this share of what would be ambience,
AMBIENCE_SHARE = 0.2
# or this share of all pure patches. Chance gives as many in a room, and below the γ of `FAINT`.
PURE_SHARE, FAINT = 0.35, 0.3


def find_layout(mixture: Mixture) -> Layout:
    """A given k is kept, and says that there is one source."""
    following, pure = _look_at_patches(mixture)
    reverberant = following > FOLLOWING
    if mixture.k is not None:
        return Layout("one source in a room" if reverberant else "one source", mixture.k)
    if reverberant:
        # A steady tone and its reverberation make a pure patch in any direction; onsets do not.
        onsets = _onset_votes(mixture)
        peaks = peaks_of(onsets)
        axis = peaks[np.abs(peaks).argmax()]
        agree = _elsewhere(onsets, axis) <= (1 - ONSET_SHARE) * np.abs(onsets).sum()
        # At low frequencies a room is pure too, and in the centre.
        if agree and _elsewhere(pure, axis, CENTRE) < AMBIENCE_SHARE * _ambience(mixture, axis):
            return Layout("one source in a room", _k(axis))
        return Layout("several sources", None)
    axis = complex(*source_direction(mixture)) ** 2
    most = AMBIENCE_SHARE * _ambience(mixture, axis)
    if mixture.estimate.gamma >= FAINT:
        most = min(most, PURE_SHARE * np.abs(pure).sum())
    if _elsewhere(pure, axis) > most:
        return Layout("several sources", None)
    return Layout("one source", _k(axis))


def _look_at_patches(mixture: Mixture) -> tuple[float, np.ndarray]:
    """How far the ambience follows the primary, and the pure patches' share of the power by sector.

    Where a patch's λ1 stands out from its surroundings, λ2 stays with them if the ambience is
    independent, and stands out as far if it is the source's own reverberation.
    """
    rises, votes, total = np.zeros(2), np.zeros(SECTORS, complex), 0.0
    for block in patches(mixture, WINDOW, PATCH_FRAMES, SURROUNDINGS[0] + PATCH_FRAMES):
        inner, length = block.inner, np.abs(block.axis)
        impurity = block.impurity(length)
        weight = length * np.square(np.square(1 - impurity))
        floor = DEPTH * nearby(block.total, *SURROUNDINGS)
        for index, share in enumerate((2 - impurity, impurity)):
            level = np.log((block.total + floor) * (share + DEPTH))
            rises[index] += (weight * (level - nearby(level, *SURROUNDINGS)))[inner].sum()
        votes += in_sectors((block.axis * purity(impurity, TOLERANCE))[inner])
        total += float(block.total[inner].sum())
    return float(rises[1] / rises[0]) if rises[0] > 0 else 0.0, votes / total


def _onset_votes(mixture: Mixture) -> np.ndarray:
    """The directions of the first few milliseconds of each sound, before its reflections."""
    votes = np.zeros(SECTORS, complex)
    for block in patches(mixture, ONSET_WINDOW, 1, ONSET_FRAMES.stop):
        total = block.total
        onset = np.square(total / (total + 10 * block.before(ONSET_FRAMES)))
        weight = onset * purity(block.impurity(np.abs(block.axis)), TOLERANCE) * total**-0.75
        votes += in_sectors((block.axis * weight)[block.inner])
    return votes


def _elsewhere(votes: np.ndarray, *axes: complex) -> float:
    """The weight of the votes that point away from all `axes`. These have doubled angles."""
    apart = np.abs(np.angle(np.outer(votes, np.conj(axes)))).min(axis=1) > 2 * APART
    return float(np.abs(votes[apart]).sum())


def _ambience(mixture: Mixture, axis: complex) -> float:
    """The ambience's share of the power, if the primary is one source on this axis."""
    return 1 + DEPTH - from_axis(mixture.axis, mixture.total, _k(axis), None).gamma


def _k(axis: complex) -> float:
    return tan(atan2(axis.imag, axis.real) / 2)
