"""The patches that most likely belong to a source, as votes for its direction and delay.

Ambience makes pure patches too: a decorrelator gives every band a delay, and so do spaced
microphones. But it does so all the time. A source comes and goes, so a patch counts as far as it
rises, and as far as its direction departs from the background of its band.
"""

from dataclasses import dataclass
from math import atan2, cos, sin
from typing import NamedTuple

import numpy as np

from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import divide
from stimuli_gen.methods.survey.patches import SILENCE, patches, purity

WINDOW, PATCH_FRAMES = 4096, 3
MOST_VOTES = 8000
RISE = range(2, 4), 4  # over these earlier frames, by this factor
# A patch agrees with a source that explains all but this share of its power.
TOLERANCE = 0.01
ROUNDING = 1e-6
# Each step of a climb: how many times the tolerance it allows, and its stride. A plain step
# falls short where the tolerance is narrow.
CLIMB = (8, 1), (4, 1), *[(2, 1.6)] * 2, *[(1, 1.6)] * 4


class Source(NamedTuple):
    """`angle` is 2θ, and `delay` how many samples the right channel is late."""

    angle: float
    delay: float


@dataclass(frozen=True)
class Votes:
    """`direction` is (3, votes) as in `Patches`, and `frequency` in radians a sample.

    `purity` is how nearly some source explains each vote. Weights times purities add up to 1.
    """

    direction: np.ndarray
    frequency: np.ndarray
    weight: np.ndarray
    purity: np.ndarray

    def support(self, source: Source) -> float:
        """The share of the votes that agree with it."""
        return float(self.weight @ purity(self._seen_from(source)[0], TOLERANCE))

    def correlation(self, source: Source) -> float:
        """1 if all votes point exactly its way, and 0 if they point anywhere."""
        return float(divide(self.weight @ (1 - self._seen_from(source)[0]), self.weight.sum()))

    def gain(self, old: Source, new: Source) -> float:
        """How many times less the `new` source leaves unexplained, of the votes for the `old`.

        Unlike the support, this tells apart two delays that both fit within the tolerance.
        """
        before, after = (self._seen_from(source)[0] + ROUNDING for source in (old, new))
        weight = self.weight * purity(before, TOLERANCE)
        return float(np.exp(divide(weight @ np.log(before / after), weight.sum())))

    def summit(self, source: Source, *, fixed: bool = False) -> Source:
        """The nearest peak of support, by reweighted least squares, at a `fixed` delay or any."""
        for slack, stride in CLIMB:
            unexplained, real, imaginary = self._seen_from(source)
            pull = self.weight / (1 + unexplained / (slack * TOLERANCE)) ** 3
            stiffness = 0 if fixed else float(pull @ (real * self.frequency**2))
            step = float(pull @ (imaginary * self.frequency)) / stiffness if stiffness else 0
            angle = atan2(pull @ real, pull @ self.direction[0])
            source = Source(angle, source.delay + stride * step)
        return source

    def _seen_from(self, source: Source) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The share that it leaves unexplained, and the two parts of r01 with its delay undone."""
        level, real, imaginary = self.direction
        cosine, sine = np.cos(self.frequency * source.delay), np.sin(self.frequency * source.delay)
        real, imaginary = real * cosine + imaginary * sine, imaginary * cosine - real * sine
        explained = level * cos(source.angle) + real * sin(source.angle)
        return np.maximum(1 - explained, 0), real, imaginary


def gather_votes(mixture: Mixture) -> tuple[Votes, Votes]:
    """Those of the patches, and one for the background of each band."""
    likely, backgrounds = [np.empty((6, 0), np.float32)], [np.empty((6, 0), np.float32)]
    for some in patches(mixture, WINDOW, PATCH_FRAMES):
        frequency = some.frequency
        weight = np.sqrt(some.total) * some.rising(*RISE) * np.square(some.surprise)
        # Pure at whatever phase, as the delay is still to be found.
        pure = purity(np.maximum(1 - some.coherence, 0), 3 * TOLERANCE)
        # A delay shows in many bands agreeing, so one band's votes count less than their sum.
        weight /= np.cbrt((weight * pure).sum(axis=0) + SILENCE)
        likely.append(_best(np.stack([*some.direction, frequency, weight, pure]).reshape(6, -1)))
        # A band that holds nothing has no background.
        heard = np.mean(some.total > 2 * SILENCE, axis=0)
        backgrounds.append(np.stack([*some.background, frequency.mean(axis=0), heard, heard]))
    return _votes(_best(np.hstack(likely))), _votes(np.hstack(backgrounds))


def _best(columns: np.ndarray) -> np.ndarray:
    """Those with the greatest product of their last two rows, weight and purity."""
    return columns[:, np.argsort(columns[-2] * columns[-1])[-MOST_VOTES:]]


def _votes(columns: np.ndarray) -> Votes:
    columns = np.ascontiguousarray(columns)
    frequency, weight, pure = columns[3:]
    return Votes(columns[:3], frequency, divide(weight, weight @ pure), pure)
