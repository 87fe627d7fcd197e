"""What kind of ambience the mixture has, by band and time. Only magnitudes are looked at."""

from dataclasses import dataclass

import numpy as np

from stimuli_gen.methods.estimation import divide, power
from stimuli_gen.methods.neighbours import in_bands, nearby, over_time

# Spans, in frames and bands.
PATCH_FRAMES = 4
REGION = 4, 24
BACKGROUND = 18, 14
IMBALANCE_SPAN = 18, 150

# The power that turns a share into a soft switch.
STEEPNESS = 6
EQUALITY_LOSS = 0.5
AMBIENT_DOUBT, STEADY_DOUBT = 2.2, 1.0

# Exactly equal magnitudes would make the model's covariance singular.
MOST_EQUALITY = 0.997
SILENCE = 1e-18


@dataclass(frozen=True)
class Ambience:
    """`equality` is the model's ρ, and `trust` the share to believe of what looks like a source.

    `misfit` runs from 0 for equal magnitudes to 1 for those of independent noise.
    """

    equality: np.ndarray
    trust: np.ndarray
    misfit: np.ndarray


def read_ambience(x: np.ndarray, along_power: np.ndarray, across_power: np.ndarray) -> Ambience:
    """`x` is (2, frames, bins); the powers and the results are (frames, bands)."""
    along = over_time(along_power, PATCH_FRAMES) + SILENCE
    across = over_time(across_power, PATCH_FRAMES)
    unequal = _imbalance(x, across / (along + across)) ** STEEPNESS

    # Unequal ambience gets through `apes`. So doubt a source that adds little to the power along
    # its direction, or that does not stand out from its own background.
    ambient_share = np.minimum(nearby(across, *REGION) / nearby(along, *REGION), 1)
    background = 1 / nearby(1 / along, *BACKGROUND)
    steadiness = np.minimum(background / along, 1)
    doubt = AMBIENT_DOUBT * np.square(ambient_share) + STEADY_DOUBT * steadiness
    equality = MOST_EQUALITY / (1 + EQUALITY_LOSS * unequal)
    return Ambience(equality, 1 / (1 + doubt * unequal), np.minimum(2 * unequal, 1))


def _imbalance(x: np.ndarray, across_share: np.ndarray) -> np.ndarray:
    """How far the ambient magnitudes differ: 0 if never, about 1 for independent Gaussian noise.

    For such noise (|X0|² − |X1|²) / (|X0|² + |X1|²) is uniform from −1 to 1, so twice its magnitude
    has the mean 1. The weights pick the patches that the primary leaves alone.
    """
    left, right = power(x)
    differences = 2 * in_bands(divide(np.abs(left - right), left + right))
    weights = across_share**STEEPNESS + SILENCE
    return nearby(weights * differences, *IMBALANCE_SPAN) / nearby(weights, *IMBALANCE_SPAN)
