"""A mixture's short-time spectra and estimates, a few frames at a time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from stimuli_gen.dsp.stft import Transform, segments
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import AdaptiveEstimator, Estimate, Field, by_frame

# Bins of one channel in a block: few enough for a method's temporaries to stay in the cache.
BLOCK_BINS = 2**16
# A block is at least this many times as long as its context, which the method works on twice.
BLOCK_PER_CONTEXT = 8
# The same where two blocks are worked on at once, and share the memory.
BLOCK_PER_CONTEXT_IN_THREADS = 5
# That gives way above this size, so that high sample rates cost time and not memory.
MOST_BLOCK_BINS = 2**20
# The adaptive estimate runs ahead by this many times its own context, and the spectra wait.
ESTIMATES_PER_CONTEXT = 4

Piece = TypeVar("Piece")


@dataclass(frozen=True)
class Block:
    """Consecutive frames of the mixture, scaled so that the clip's RMS is near 1.

    `x` is (2, frames, bins), complex and read-only. The primary's direction (`g0`, `g1`), a unit
    vector with k = g1 / g0, and `gamma` are numbers or arrays (frames, bins). `state` is the
    method's own, and passes from each block to the next.
    """

    x: np.ndarray
    g0: Field
    g1: Field
    gamma: Field
    rate: int
    transform: Transform
    first_frame: int = 0
    state: dict[str, Any] = field(default_factory=dict)

    @property
    def times(self) -> np.ndarray:
        """The centre of each frame, in seconds."""
        ends = (self.first_frame + 1 + np.arange(self.x.shape[1])) * self.transform.hop
        return (ends - self.transform.window / 2) / self.rate

    @property
    def frequencies(self) -> np.ndarray:
        """The centre of each bin, in Hz."""
        return self.transform.frequencies(self.rate)

    @property
    def along(self) -> np.ndarray:
        """The mixture along the primary's direction, (X0 + k·X1) / √(1 + k²)."""
        return self.g0 * self.x[0] + self.g1 * self.x[1]

    @property
    def across(self) -> np.ndarray:
        """The mixture across that direction, (X1 − k·X0) / √(1 + k²), which is only ambience."""
        return self.g0 * self.x[1] - self.g1 * self.x[0]

    def panned(self, source: np.ndarray) -> np.ndarray:
        stereo = np.empty(
            (2, *np.broadcast(self.g0, source).shape), np.result_type(self.g0, source)
        )
        np.multiply(self.g0, source, out=stereo[0])
        np.multiply(self.g1, source, out=stereo[1])
        return stereo


def to_adapt(mixture: Mixture, uses: Iterable[str], estimate: str) -> frozenset[str]:
    """Which of "k" and "gamma" are to be estimated anew over time."""
    unknown = (name for name in uses if getattr(mixture, name) is None)
    return frozenset(() if estimate == "clip" else unknown)


def blocks(
    mixture: Mixture,
    transform: Transform,
    context: int,
    estimate: str,
    uses: Iterable[str] = ("k", "gamma"),
    threads: int = 1,
) -> Iterable[tuple[Block, np.ndarray]]:
    """Each block with `context` frames at both ends, and the samples that it completes."""
    adapted = to_adapt(mixture, uses, estimate)
    estimate = estimate if adapted else "clip"
    size = context * (BLOCK_PER_CONTEXT if threads == 1 else BLOCK_PER_CONTEXT_IN_THREADS)
    ample = min(size, MOST_BLOCK_BINS // transform.bins - 2 * context)
    step = max(1, BLOCK_BINS // transform.bins, context, ample)
    fresh = _blocks(mixture, transform, step, context, estimate, adapted)
    if mixture.shared is None:
        return fresh
    key = (transform, step, context, estimate, adapted)
    if key not in mixture.shared:
        mixture.shared[key] = list(fresh)
    return mixture.shared[key]


def _blocks(
    mixture: Mixture,
    transform: Transform,
    step: int,
    context: int,
    estimation: str,
    adapted: frozenset[str],
) -> Iterator[tuple[Block, np.ndarray]]:
    """Each frame is transformed once, and waits until its context and estimate have come."""
    frames = transform.frames(mixture.length)
    cut = segments(mixture.read(), frames * transform.hop, step * transform.hop, transform.lead)
    cut, waiting_samples = with_echo(cut)
    spectra: Iterator[np.ndarray] = (
        scaled_spectra(samples, transform, mixture.level) for samples in cut
    )
    estimates: Iterator[Estimate] = repeat(mixture.estimate)
    k = None if "k" in adapted else float(mixture.estimate.k)
    gamma = None if "gamma" in adapted else mixture.estimate.gamma
    if estimation == "adaptive":
        ahead, spectra = with_echo(spectra)
        estimator = AdaptiveEstimator(transform, mixture.rate, k, gamma)
        by_band = segments(_by_band(ahead, estimator, frames), frames, step, context, context)
        estimates = map(estimator.by_bin, by_band)
    with_context = segments((x.swapaxes(0, 1) for x in spectra), frames, step, context, context)
    for first in range(0, frames, step):
        # In this order, as each of the three lags behind the one before.
        estimate, x, samples = next(estimates), next(with_context), next(waiting_samples)
        x = x.swapaxes(0, 1)
        x.flags.writeable = False
        if estimation == "frame":
            estimate = by_frame(x, k, gamma)
        block = Block(x, *estimate.fields, mixture.rate, transform, first - context)
        yield block, samples[: len(samples) - transform.lead]


def scaled_spectra(samples: np.ndarray, transform: Transform, level: float) -> np.ndarray:
    scaled = np.empty(samples.shape[::-1], np.float32)
    return transform.analyse(np.multiply(samples.T, 1 / level, out=scaled))


def _by_band(
    spectra: Iterable[np.ndarray], estimator: AdaptiveEstimator, frames: int
) -> Iterator[np.ndarray]:
    margin = estimator.context
    correlations = map(estimator.correlations, spectra)
    for segment in segments(
        correlations, frames, ESTIMATES_PER_CONTEXT * margin + 1, margin, margin
    ):
        yield estimator.by_band(segment)[margin : len(segment) - margin]


def with_echo(arrays: Iterator[Piece]) -> tuple[Iterator[Piece], Iterator[Piece]]:
    """The arrays, and an iterator that repeats those taken so far.

    `itertools.tee` would hold on to dozens of arrays after both sides have had them.
    """
    taken: deque[Piece] = deque()

    def leader() -> Iterator[Piece]:
        for array in arrays:
            taken.append(array)
            yield array

    def echo() -> Iterator[Piece]:
        while taken:
            yield taken.popleft()

    return leader(), echo()
