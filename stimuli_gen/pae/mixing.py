"""The stereo signal model of He, Gan and Tan (2015), equation (1).

X_c = P_c + A_c in channels c = 0 (left) and 1 (right). The primary is panned, P_1 = k·P_0; the
ambience is uncorrelated and equally strong in both; γ is the primary's share of the power.
A scene can also leave that model: by a delay between the channels, several sources, or a room.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.dsp.decorrelation import decorrelate
from stimuli_gen.dsp.delay import delayed
from stimuli_gen.dsp.reverberation import reverberation
from stimuli_gen.dsp.signals import downmix, energy, fade
from stimuli_gen.dsp.stft import PAPERS_RATE
from stimuli_gen.errors import StimulusError
from stimuli_gen.limits import MAX_DELAY_MS

PerSource = float | Sequence[float]


@dataclass(frozen=True, eq=False)
class Scene:
    """A stereo mixture and the two components whose sum it is, each of shape (samples, 2)."""

    mixture: np.ndarray
    primary: np.ndarray
    ambient: np.ndarray


def mix(
    primary: ArrayLike | Sequence[ArrayLike],
    ambient: ArrayLike,
    rate: int,
    *,
    k: PerSource,
    gamma: float,
    seed: int = 1,
    keep_stereo: bool = False,
    delay: PerSource = 0,
    room: bool = False,
    spread: float | None = None,
) -> Scene:
    """Pan `primary` by `k`, decorrelate `ambient`, and add them at the power ratio `gamma`.

    Sources have shape (samples,) or (samples, channels), at `rate` Hz, and are cut to the shortest.
    Stereo is mixed down first, but `keep_stereo` leaves a stereo ambience as it is.
    `k` is right over left: 0 is hard left, 1 the centre, infinity hard right, below 0 antiphase.
    `delay` makes the primary's right channel late by so many milliseconds, or its left if negative.

    With a list for `k`, `primary` is a list of as many sources, and `delay` may be one too.
    With `room`, `ambient` is a room's impulse response, and the ambience is the sources' own
    reverberation in it. `spread` is the decorrelator's largest delay in milliseconds (11.6).

    Each primary keeps its energy and the ambience is scaled, so the mixture may pass full scale.
    """
    if not rate > 0:
        raise StimulusError(f"The sample rate must be above 0 Hz, not {rate}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise StimulusError(f"The seed must be a whole number from 0 up, not {seed!r}.")
    named = _named_sources(primary, k)
    ambience = _as_audio(ambient, "room response" if room else "ambience")
    if not room:
        named["ambience"] = ambience
    frames = min(map(len, named.values()))
    for name, samples in named.items():
        if not any(np.ptp(channel) for channel in samples[:frames].T):
            raise StimulusError(f"The {name} is silent, so no level gives γ. Use another signal.")
    named.pop("ambience", None)
    sources = np.hstack([downmix(samples[:frames]) for samples in named.values()])
    ambience = stereo_ambience(
        sources, ambience, rate, seed=seed, keep_stereo=keep_stereo, room=room, spread=spread
    )
    return combine(sources, ambience, k=k, gamma=gamma, delay=delay, rate=rate)


def stereo_ambience(
    sources: np.ndarray,
    recording: np.ndarray,
    rate: int,
    *,
    seed: int,
    keep_stereo: bool = False,
    room: bool = False,
    spread: float | None = None,
    fade_length: int = 0,
) -> np.ndarray:
    """The ambience that `mix` makes of `recording` for `sources` (samples, sources), unscaled.

    A stereo room keeps its own two channels, and a mono one is decorrelated.
    """
    dry = sources.sum(axis=1, keepdims=True)
    if not dry.any():
        raise StimulusError("The primaries cancel each other. Use different signals.")
    ambience = reverberation(dry, recording, rate) if room else recording[: len(dry)]
    if (keep_stereo or room) and ambience.shape[1] == 2:
        return fade(ambience, fade_length)
    return decorrelate(
        downmix(ambience), dry, rate, seed=seed, fade_length=fade_length, spread=spread
    )


def combine(
    source: np.ndarray,
    ambience: np.ndarray,
    *,
    k: PerSource,
    gamma: float,
    delay: PerSource = 0,
    rate: int = PAPERS_RATE,
) -> Scene:
    """The scene of mono sources (samples, sources) in a stereo `ambience` of the same length.

    `k` and `delay` are one number for all, or one for each. `rate` matters only to a delay.
    """
    if not 0 < 1 - gamma < 1:  # also refuses a γ too small to count beside 1
        raise StimulusError(
            f"γ is the primary's share of the power, so it must lie between 0 and 1, not {gamma:g}."
        )
    count = source.shape[1]
    placings = zip(
        source.T, _for_each(k, "k", count), _for_each(delay, "delay", count), strict=True
    )
    primary = reduce(np.add, (_placed(*placing, rate) for placing in placings))
    ambient = ambience * math.sqrt(energy(primary) / energy(ambience) * (1 - gamma) / gamma)
    return Scene(primary + ambient, primary, ambient)


def _placed(source: np.ndarray, k: float, delay: float, rate: int) -> np.ndarray:
    if math.isnan(k):
        raise StimulusError("k must be a number, such as 1 for the centre, not NaN.")
    if not abs(delay) <= MAX_DELAY_MS:
        raise StimulusError(
            f"The delay must be from -{MAX_DELAY_MS} to {MAX_DELAY_MS} ms, not {delay:g}."
        )
    pan = np.array([0.0, 1.0]) if math.isinf(k) else np.array([1.0, k]) / math.hypot(1, k)
    stereo = source[:, None] * pan
    late = int(delay > 0)
    stereo[:, late] = delayed(stereo[:, late], abs(delay) * rate / 1000)
    return stereo


def _for_each(values: PerSource, name: str, count: int) -> list[float]:
    try:
        return np.broadcast_to(np.asarray(values, dtype=float), count).tolist()
    except (TypeError, ValueError):
        raise StimulusError(
            f"{name} must be a number, or a list with one for each primary ({count}), "
            f"not {values!r}."
        ) from None


def _named_sources(primary: Any, k: PerSource) -> dict[str, np.ndarray]:
    """A list for `k` says that `primary` is a list of sources, and not of samples."""
    count = np.size(k)
    if not np.ndim(k):
        return {"primary": _as_audio(primary, "primary")}
    if not count or len(primary) != count:
        raise StimulusError(
            f"k has {count} values, so the primary must be a list of as many sources, at least one."
        )
    names = (f"primary number {number}" for number in range(1, count + 1))
    return {name: _as_audio(source, name) for name, source in zip(names, primary, strict=True)}


def _as_audio(signal: ArrayLike, name: str) -> np.ndarray:
    hint = " For several sources, give k as a list too." if name == "primary" else ""
    try:
        samples = np.asarray(signal, dtype=np.float64)
    except ValueError:
        raise StimulusError(f"The {name} must be one array of samples.{hint}") from None
    if samples.ndim == 1:
        samples = samples[:, None]
    if samples.ndim != 2 or samples.shape[1] not in (1, 2) or len(samples) < 2:
        raise StimulusError(
            f"The {name} must have shape (samples,), (samples, 1) or (samples, 2), "
            f"not {np.shape(signal)}.{hint}"
        )
    if not np.isfinite(samples).all():
        raise StimulusError(f"The {name} holds NaN or infinite samples. Replace them.")
    return samples
