"""The fundamental frequency of the primary, in ambience that may be ten times as strong.

The spectrum that `apes` leaves is cleaned further, then matched against a cosine
with a crest on every harmonic of each candidate, the idea of Camacho and Harris's SWIPE (2008).
Neighbouring frames vote for nearby candidates.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.dsp.stft import Transform, window_at
from stimuli_gen.methods.ambient_spectrum import Channels, sparsest_source
from stimuli_gen.methods.base import Estimation, Mixture, in_memory
from stimuli_gen.methods.blocks import Block, blocks
from stimuli_gen.methods.estimation import divide, power

LOWEST_HZ, HIGHEST_HZ = 60.0, 1000.0
WINDOW = 4096
CANDIDATES_PER_OCTAVE = 48
TOP_HARMONIC_HZ = 4000
OCTAVE_BIAS = 0.1  # half the pitch has a crest on every harmonic too, so higher ones get a lead
VOTING_FRAMES = 2
GLIDE_CANDIDATES = 5  # how far the pitch may move from frame to frame
# A voiced frame has this cosine with its template, and this power against the ambience.
VOICED_MATCH, VOICED_POWER = 0.17, 0.003


@dataclass(frozen=True)
class PitchTrack:
    """`f0` in Hz, 0 where unvoiced, for frames centred at `times` seconds."""

    times: np.ndarray
    f0: np.ndarray

    def at(self, times: np.ndarray) -> np.ndarray:
        """The F0 of the nearest frames."""
        spacing = self.times[1] - self.times[0] if len(self.times) > 1 else 1
        nearest = np.floor((times - self.times[0]) / spacing + 0.501).astype(int)
        return self.f0[np.clip(nearest, 0, len(self.f0) - 1)]


def track_f0(
    mixture: ArrayLike,
    rate: int,
    *,
    k: float | None = None,
    estimate: Estimation = "clip",
    lowest: float = LOWEST_HZ,
    highest: float = HIGHEST_HZ,
) -> PitchTrack:
    """The F0 that `paef` finds in a stereo `mixture` (samples, 2)."""
    return track(in_memory(mixture, rate, k, None), estimate, lowest, highest)


def track(mixture: Mixture, estimate: str, lowest: float, highest: float) -> PitchTrack:
    window = window_at(mixture.rate, WINDOW)
    transform = Transform(window, window // 2)
    count = 1 + int(CANDIDATES_PER_OCTAVE * abs(np.log2(highest / lowest)))
    # One more at each end, for the interpolation between candidates.
    candidates = min(lowest, highest) * 2 ** (np.arange(-1, count + 1) / CANDIDATES_PER_OCTAVE)
    templates = _templates(candidates, transform.frequencies(mixture.rate))
    context = VOTING_FRAMES + 1
    times, f0 = [], []
    for block, _ in blocks(mixture, transform, context, estimate, uses=["k"]):
        times.append(block.times[context:-context])
        f0.append(_fundamentals(block, candidates, templates)[context:-context])
    return PitchTrack(np.concatenate(times), np.concatenate(f0))


def local_mean(values: np.ndarray, bins: int) -> np.ndarray:
    """The mean over three frames and `bins` bins."""
    from scipy.ndimage import uniform_filter1d

    total = values.copy()
    total[1:] += values[:-1]
    total[:-1] += values[1:]
    return np.maximum(uniform_filter1d(total, bins, axis=1), 0) / 3


def ambient_power(block: Block, source: np.ndarray) -> np.ndarray:
    """The mean |A|² around each bin, if the primary is `source`."""
    channels = Channels.of(block)
    return local_mean(power(channels.x1 - channels.g1 * source), 9)


def _templates(candidates: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """(bins, candidates): crests on the harmonics and troughs between, falling as 1/√f."""
    used = frequencies[frequencies < max(TOP_HARMONIC_HZ, 2 * candidates[-1]), None]
    harmonic = used / candidates
    templates = np.cos(2 * np.pi * harmonic) * (harmonic > 0.25) / np.sqrt(np.maximum(used, 1))
    return divide(templates, np.linalg.norm(np.maximum(templates, 0), axis=0))


def _fundamentals(block: Block, candidates: np.ndarray, templates: np.ndarray) -> np.ndarray:
    source = sparsest_source(block)
    primary = power(source)
    nearby = local_mean(primary, 3)
    ambient = ambient_power(block, source)
    cleaned = primary * divide(nearby, nearby + ambient) ** 2
    spectrum = np.sqrt(cleaned[:, : len(templates)])
    lead = candidates**OCTAVE_BIAS
    salience = spectrum @ templates * lead
    votes = salience + _support(salience) + _support(salience[::-1])[::-1]
    best = 1 + votes[:, 1:-1].argmax(axis=1)
    below, peak, above = (salience[np.arange(len(best)), best + step] for step in (-1, 0, 1))
    vertex = np.clip(divide(above - below, 2 * np.abs(2 * peak - below - above)), -1, 1)
    voiced = peak / lead[best] > VOICED_MATCH * np.linalg.norm(spectrum, axis=1)
    voiced &= cleaned.sum(axis=1) > VOICED_POWER * ambient.sum(axis=1)
    return voiced * candidates[best] * 2 ** (vertex / CANDIDATES_PER_OCTAVE)


def _support(salience: np.ndarray) -> np.ndarray:
    """The salience of the best path into each candidate, halved for each frame back."""
    from scipy.ndimage import maximum_filter1d

    support = np.zeros_like(salience)
    for _ in range(VOTING_FRAMES):
        support[1:] = maximum_filter1d((salience + support)[:-1], 2 * GLIDE_CANDIDATES + 1) / 2
    return support
