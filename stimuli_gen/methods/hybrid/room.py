"""One source in its own reverberation: a single least-squares filter for the whole clip.

Reverberation sounds in the same bins as its source, so what differs from bin to bin is chance,
and a gain that follows it adds error. This is `ls`, but for ambient channels of equal power σ²
and correlation c, which in a room is far from 0. With M and D the mixture along and across the
source's direction θ, and v the source's power:

    E|D|² = σ²·(1 − c·sin 2θ)    E[M·D] = σ²·c·cos 2θ    E|M|² = v + σ²·(1 + c·sin 2θ)
"""

from collections.abc import Iterator

import numpy as np

from stimuli_gen.methods.base import Mixture, Parts
from stimuli_gen.methods.estimation import divide

# In the centre cos 2θ is 0 and c cannot be known, so there it is drawn to the 0 of `ls`.
CENTRE_RIDGE = 0.1
# If θ is a little off, D holds some of the source, which would then cancel itself.
DIRECTION_RIDGE = 0.03


def split_in_room(mixture: Mixture) -> Iterator[Parts]:
    g0, g1 = mixture.estimate.g0, mixture.estimate.g1
    cosine, sine = g0**2 - g1**2, 2 * g0 * g1
    turned = mixture.axis * complex(cosine, -sine)
    along, across = (mixture.total + turned.real) / 2, max(0, mixture.total - turned.real) / 2
    shared = turned.imag / 2
    correlated = shared * cosine / (cosine**2 + CENTRE_RIDGE)  # σ²·c
    source = max(0, along - across - 2 * correlated * sine)

    # What D predicts of M is ambience. The rest gets a Wiener gain.
    slope = divide(shared, across + DIRECTION_RIDGE * along)
    gain = min(1, divide(source, along - 2 * slope * shared + slope**2 * across))
    left, right = gain * (g0 + slope * g1), gain * (g1 - slope * g0)
    for samples in mixture.steps():
        primary = np.outer(left * samples[:, 0] + right * samples[:, 1], (g0, g1))
        yield Parts(primary, samples - primary)
