"""What kind of scene a mixture is: one source or several, in their own reverberation or not."""

from cmath import rect
from dataclasses import dataclass
from math import atan2, radians, tan

import numpy as np

from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import Layout, divide, from_axis
from stimuli_gen.methods.neighbours import nearby
from stimuli_gen.methods.survey import direction
from stimuli_gen.methods.survey.direction import SECTORS, in_sectors, peaks_of
from stimuli_gen.methods.survey.patches import SURROUNDINGS, Patches, patches, purity

# Patches more than 40 dB below their surroundings, or purer than that, count as no more so.
DEPTH = 1e-4
TOLERANCE = 0.02
ONSET_WINDOW, ONSET_RISE = 512, (range(2, 8), 10)
# Directions further apart than this are different sources.
APART = radians(12)
CENTRE = 1j
NEIGHBOURS = 3, 3  # frames, bands

# The ambience is taken for reverberation if it follows the primary this far (0 is not at all),
# or nearly so far if all onsets come from one direction.
FOLLOWING, NEARLY_FOLLOWING = 0.6, 0.45
# There are other sources if pure patches elsewhere have this share of what would be ambience,
AMBIENCE_SHARE = 0.125
# or fairly pure ones this share of all such. Chance gives as many below the γ of `FAINT`.
PURE_SHARE, FAINT = 0.35, 0.3
# Recorded ambience is coherent and in phase up to the second of each pair. Independent noise is
# coherent by chance, and a decorrelator's output in phase beside strong sources, up to the first.
COHERENT, IN_PHASE = (0.52, 0.65), (0.2, 0.28)


@dataclass(frozen=True)
class Signs:
    """What the patches show. The last three are the power of such patches, by sector."""

    following: float
    floor: float
    correlated: float
    purest: np.ndarray
    pure: np.ndarray
    fairly_pure: np.ndarray


def find_layout(mixture: Mixture, angle: float | None = None) -> Layout:
    """A given k is kept, and says that there is one source.

    `angle` is the doubled angle of the source whose delay was undone, if one was found.
    """
    signs = _signs(mixture)
    in_room = _only_source_in_room(mixture, signs) if signs.following > NEARLY_FOLLOWING else None
    room = in_room is not None or signs.following > FOLLOWING
    found = in_room if room else _only_source(mixture, signs, angle)
    return Layout(found if mixture.k is None else mixture.k, room, signs.floor, signs.correlated)


def _only_source(mixture: Mixture, signs: Signs, angle: float | None) -> float | None:
    """Its k, or None if there are others."""
    estimate = mixture.estimate
    axis = complex(*direction.direction_from(signs.purest, estimate)) ** 2
    if angle is not None and estimate.gamma < direction.LEAST_GAMMA:
        # At any delay the ambience correlates a little by chance, which turns a faint axis.
        axis = rect(1, angle)
    # A correlated ambience makes fairly pure patches in the centre.
    explained = (axis, CENTRE) if signs.correlated == 1 else (axis,)
    others = _elsewhere(signs.fairly_pure, *explained) > PURE_SHARE * _all(signs.fairly_pure)
    others &= estimate.gamma >= FAINT
    others |= _elsewhere(signs.pure, axis) > AMBIENCE_SHARE * _ambience(mixture, axis)
    return None if others else _k(axis)


def _only_source_in_room(mixture: Mixture, signs: Signs) -> float | None:
    """A steady tone and its reverberation make a pure patch in any direction; onsets do not."""
    onsets = _onset_votes(mixture)
    peaks = peaks_of(onsets)
    axis = peaks[np.abs(peaks).argmax()]
    # The surer the room, the more onsets may be its reflections.
    others = _elsewhere(onsets, axis) > (signs.following - NEARLY_FOLLOWING) / 2 * _all(onsets)
    # At low frequencies a room is pure too, and in the centre.
    others |= _elsewhere(signs.pure, axis, CENTRE) > AMBIENCE_SHARE * _ambience(mixture, axis)
    return None if others else _k(axis)


def _signs(mixture: Mixture) -> Signs:
    sums, ambience = np.zeros(4), np.zeros(3)
    votes = np.zeros((3, SECTORS), complex)
    for some in patches(mixture, direction.WINDOW, direction.PATCH_FRAMES):
        sums += [*_rises(some), some.floor.sum(), some.total.sum()]
        ambience += _of_ambience(some)
        weights = (
            purity(some.impurity, direction.IMPURITY),
            purity(some.impurity, TOLERANCE),
            purity(some.impurity, 5 * TOLERANCE) * some.surprise,
        )
        votes += [in_sectors(some.axis * (some.total * weight)) for weight in weights]
    first, second, floor, total = sums.tolist()
    following = second / first if first > 0 else 0
    coherence, in_phase = divide(ambience[1:], ambience[0])
    correlated = float(
        np.interp(coherence, COHERENT, (0, 1)) * np.interp(in_phase, IN_PHASE, (0, 1))
    )
    return Signs(following, divide(floor, total), correlated, *divide(votes, total))


def _of_ambience(some: Patches) -> list[float]:
    """Sums of 1, the coherence and its part in phase, weighted to where no source is near."""
    unexplained = nearby(some.total * some.impurity, *NEIGHBOURS)
    weight = unexplained * np.square(unexplained / nearby(some.total, *NEIGHBOURS))
    return [float(np.sum(weight * values)) for values in (1, some.coherence, some.axis.imag)]


def _rises(some: Patches) -> list[float]:
    """How far λ1, and how far λ2, stand out from their surroundings in strong and pure patches.

    λ2 stays with its surroundings if the ambience is independent, and stands out as far as λ1
    does if it is the source's own reverberation.
    """
    weight = some.total * (1 - some.impurity) ** 5
    total = some.total + DEPTH * nearby(some.total, *SURROUNDINGS)
    levels = (np.log(total * (share + DEPTH)) for share in (2 - some.impurity, some.impurity))
    return [float(np.vdot(weight, level - nearby(level, *SURROUNDINGS))) for level in levels]


def _onset_votes(mixture: Mixture) -> np.ndarray:
    """The directions of the first few milliseconds of each sound, before its reflections."""
    votes = np.zeros(SECTORS, complex)
    for some in patches(mixture, ONSET_WINDOW, 1):
        weight = np.square(some.rising(*ONSET_RISE)) * purity(some.impurity, TOLERANCE)
        votes += in_sectors(some.axis * weight * some.total**0.25)
    return votes


def _elsewhere(votes: np.ndarray, *axes: complex) -> float:
    """The weight of the votes that point away from all `axes`. These have doubled angles."""
    apart = np.abs(np.angle(np.outer(votes, np.conj(axes)))).min(axis=1) > 2 * APART
    return _all(votes[apart])


def _all(votes: np.ndarray) -> float:
    return float(np.abs(votes).sum())


def _ambience(mixture: Mixture, axis: complex) -> float:
    """The ambience's share of the power, if the primary is one source on this axis."""
    return 1 + DEPTH - from_axis(mixture.axis, mixture.total, _k(axis), None).gamma


def _k(axis: complex) -> float:
    return tan(atan2(axis.imag, axis.real) / 2)
