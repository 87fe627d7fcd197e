"""The stereo signal model of He, Gan and Tan (2015), equation (1).

X_c = P_c + A_c in channels c = 0 (left) and 1 (right). The primary is panned, P_1 = k·P_0; the
ambience is uncorrelated and equally strong in both; γ is the primary's share of the power.
"""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.dsp.decorrelation import decorrelate
from stimuli_gen.dsp.signals import downmix, energy
from stimuli_gen.errors import StimulusError


@dataclass(frozen=True, eq=False)
class Scene:
    """A stereo mixture and the two components whose sum it is, each of shape (samples, 2)."""

    mixture: np.ndarray
    primary: np.ndarray
    ambient: np.ndarray


def mix(
    primary: ArrayLike,
    ambient: ArrayLike,
    rate: int,
    *,
    k: float,
    gamma: float,
    seed: int = 1,
    keep_stereo: bool = False,
) -> Scene:
    """Pan `primary` by `k`, decorrelate `ambient`, and add them at the power ratio `gamma`.

    Sources have shape (samples,) or (samples, channels), at `rate` Hz, and are cut to the shorter
    one. Stereo is mixed down first, but `keep_stereo` leaves a stereo ambience as it is.
    `k` is right over left: 0 is hard left, 1 the centre, infinity hard right, below 0 antiphase.

    The primary keeps its energy and the ambience is scaled, so the mixture may pass full scale.
    """
    if not rate > 0:
        raise StimulusError(f"The sample rate must be above 0 Hz, not {rate}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise StimulusError(f"The seed must be a whole number from 0 up, not {seed!r}.")
    source, ambience = _as_audio(primary, "primary"), _as_audio(ambient, "ambience")
    frames = min(len(source), len(ambience))
    source, ambience = source[:frames], ambience[:frames]
    for name, samples in (("primary", source), ("ambience", ambience)):
        if not np.ptp(samples, axis=0).any():
            raise StimulusError(f"The {name} is silent, so no level gives γ. Use another signal.")
    source = downmix(source)
    if not (keep_stereo and ambience.shape[1] == 2):
        ambience = decorrelate(downmix(ambience), source, rate, seed=seed)
    return combine(source, ambience, k=k, gamma=gamma)


def combine(source: np.ndarray, ambience: np.ndarray, *, k: float, gamma: float) -> Scene:
    """The scene of a mono `source` in a stereo `ambience` of the same length."""
    if not 0 < 1 - gamma < 1:  # also refuses a γ too small to count beside 1
        raise StimulusError(
            f"γ is the primary's share of the power, so it must lie between 0 and 1, not {gamma:g}."
        )
    if math.isnan(k):
        raise StimulusError("k must be a number, such as 1 for the centre, not NaN.")
    pan = np.array([0.0, 1.0]) if math.isinf(k) else np.array([1.0, k]) / math.hypot(1, k)
    primary = source * pan
    ambient = ambience * math.sqrt(energy(primary) / energy(ambience) * (1 - gamma) / gamma)
    return Scene(primary + ambient, primary, ambient)


def _as_audio(signal: ArrayLike, name: str) -> np.ndarray:
    samples = np.asarray(signal, dtype=np.float64)
    if samples.ndim == 1:
        samples = samples[:, None]
    if samples.ndim != 2 or samples.shape[1] not in (1, 2) or len(samples) < 2:
        raise StimulusError(
            f"The {name} must have shape (samples,), (samples, 1) or (samples, 2), "
            f"not {np.shape(signal)}."
        )
    if not np.isfinite(samples).all():
        raise StimulusError(f"The {name} holds NaN or infinite samples. Replace them.")
    return samples
