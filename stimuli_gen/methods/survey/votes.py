"""The patches that most likely belong to a source, as votes for its direction and delay.

Ambience makes pure patches too: a decorrelator gives every band a delay, and so do spaced
microphones. But it does so all the time. A source comes and goes, so a patch counts as far as it
rises, and as far as its direction departs from the background of its band.
"""

from dataclasses import dataclass
from math import cos, exp, sin

import numpy as np

from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import divide
from stimuli_gen.methods.survey.patches import SILENCE, patches, purity

WINDOW, PATCH_FRAMES = 4096, 3
MOST_VOTES = 8000
# A patch agrees with a source that explains all but this share of its power.
TOLERANCE = 0.01
ROUNDING = 1e-6
RISE = range(2, 4), 4  # over these earlier frames, by this factor


@dataclass(frozen=True)
class Votes:
    """`direction` is (3, votes) as in `Patches`, and `frequency` in radians a sample."""

    direction: np.ndarray
    frequency: np.ndarray
    weight: np.ndarray
    purity: np.ndarray

    @classmethod
    def of(cls, mixture: Mixture) -> "Votes":
        rows = []
        for some in patches(mixture, WINDOW, PATCH_FRAMES):
            weight = np.sqrt(some.total) * some.rising(*RISE) * np.square(some.surprise)
            # Pure at whatever phase, as the delay is still to be found.
            pure = purity(np.maximum(1 - np.linalg.norm(some.direction, axis=0), 0), 3 * TOLERANCE)
            # A delay shows in many bands agreeing, so one band's votes count less than their sum.
            weight /= np.cbrt((weight * pure).sum(axis=0) + SILENCE)
            columns = np.stack([*some.direction, some.frequency, weight, pure]).reshape(6, -1)
            rows.append(_best(columns))
        *direction, frequency, weight, pure = _best(np.hstack(rows or [np.empty((6, 0))]))
        return cls(np.array(direction), frequency, weight, pure)

    def support(self, angle: float, delay: float) -> float:
        """For a source at the doubled `angle` 2θ, whose right channel is `delay` samples late."""
        return float(self.weight @ purity(self._seen_from(angle, delay)[0], TOLERANCE))

    def gain(self, old: tuple[float, float], new: tuple[float, float]) -> float:
        """How many times less a `new` angle and delay leave unexplained, of the votes for either.

        Unlike the support, this tells delays apart that both fit a dry source within the tolerance.
        """
        before, after = (self._seen_from(*source)[0] + ROUNDING for source in (old, new))
        weight = self.weight * purity(np.minimum(before, after), TOLERANCE)
        return exp(divide(weight @ np.log(before / after), weight.sum()))

    def summit(self, angle: float, delay: float, *, fixed: bool = False) -> tuple[float, float]:
        """The nearest peak of support, by reweighted least squares, at a `fixed` delay or any."""
        for slack in (8, 4, 2, 1, 1):
            unexplained, real, imaginary = self._seen_from(angle, delay)
            pull = self.weight / (1 + unexplained / (slack * TOLERANCE)) ** 3
            angle = float(np.arctan2(pull @ real, pull @ self.direction[0]))
            stiffness = float(pull @ (real * self.frequency**2))
            if stiffness and not fixed:
                delay += float(pull @ (imaginary * self.frequency)) / stiffness
        return angle, delay

    def _seen_from(self, angle: float, delay: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The share that this source leaves unexplained, and r01 with the delay undone."""
        level, real, imaginary = self.direction
        cosine, sine = np.cos(self.frequency * delay), np.sin(self.frequency * delay)
        real, imaginary = real * cosine + imaginary * sine, imaginary * cosine - real * sine
        return np.maximum(1 - level * cos(angle) - real * sin(angle), 0), real, imaginary


def _best(columns: np.ndarray) -> np.ndarray:
    """Those with the greatest product of their last two rows, weight and purity."""
    return columns[:, np.argsort(columns[-2] * columns[-1])[-MOST_VOTES:]]
