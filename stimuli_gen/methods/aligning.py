"""Running a method with the delay between the channels undone, and put back afterwards."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import ceil

import numpy as np

from stimuli_gen.dsp.delay import REACH, delayed
from stimuli_gen.dsp.stft import segments
from stimuli_gen.methods.base import STEP, Mixture, Parts


def aligned(mixture: Mixture, delay: float) -> Mixture:
    """The mixture with its early channel `delay` samples later, and longer by as much.

    `delay` is how late the right channel is, so a negative one says that the left is.
    """
    length = mixture.length + _margin(delay)

    def read() -> Iterator[np.ndarray]:
        return _shifted(mixture.read(), length, _early(delay), abs(delay))

    share = mixture.shared is not None
    return Mixture(read, mixture.rate, k=mixture.k, gamma=mixture.gamma, share=share)


def restored(
    pieces: Iterable[Parts], mixture: Mixture, delay: float, *, adds_up: bool
) -> Iterator[Parts]:
    """The components of the aligned mixture, as those of `mixture` itself.

    A fractional delay loses a little near half the sample rate and at the start. That goes to
    the ambience, so components that added up to the mixture still do.
    """
    early, margin = _early(delay), _margin(delay)
    if adds_up:
        primaries = _shifted((primary for primary, _ in pieces), mixture.length, early, -abs(delay))
        for primary, original in zip(primaries, mixture.steps(STEP), strict=True):
            yield Parts(primary, original - primary)
        return
    rows = (np.hstack(parts) for parts in pieces)
    around = segments(rows, mixture.length, STEP, margin, margin)
    start = 0
    for both, original in zip(around, mixture.steps(STEP, 2 * margin), strict=True):
        there = _delayed(original[:, early], abs(delay))[margin:-margin]
        there[: max(0, margin - start)] = 0  # as in `aligned`, which has nothing before its start
        primary, ambient = both[:, :2].copy(), both[:, 2:].copy()
        taken = _delayed(there - ambient[:, early], -abs(delay))
        primary[:, early] = _delayed(primary[:, early], -abs(delay))
        ambient[:, early] = original[margin:-margin, early] - taken
        start += STEP
        yield Parts(primary[margin:-margin], ambient[margin:-margin])


def _shifted(
    blocks: Iterable[np.ndarray], length: int, channel: int, samples: float
) -> Iterator[np.ndarray]:
    margin = _margin(samples)
    for segment in segments(blocks, length, STEP, margin, margin):
        moved = segment[margin:-margin].copy()
        moved[:, channel] = _delayed(segment[:, channel], samples)[margin:-margin]
        yield moved


def _delayed(signal: np.ndarray, samples: float) -> np.ndarray:
    """`delayed`, as a product of matrices: a file takes thousands of calls with one filter."""
    whole = round(samples)
    if whole == samples:
        return delayed(signal, whole)
    rows = -(-len(signal) // REACH)
    padded = np.zeros((rows + 2) * REACH)
    padded[REACH : REACH + len(signal)] = signal
    by_row = padded.reshape(-1, REACH)
    filtered = sum(by_row[n : n + rows] @ part for n, part in enumerate(_filter(samples - whole)))
    return delayed(np.ravel(filtered)[: len(signal)], whole)


@lru_cache(2)
def _filter(fraction: float) -> np.ndarray:
    """What each sample of three successive rows of `REACH` adds to each of the middle row."""
    response = delayed(np.eye(1, 4 * REACH + 1, 2 * REACH)[0], fraction)
    lags = np.arange(3 * REACH, 4 * REACH) - np.arange(3 * REACH)[:, None]
    return response[lags].reshape(3, REACH, REACH)


def _early(delay: float) -> int:
    return int(delay < 0)


def _margin(delay: float) -> int:
    return ceil(abs(delay)) + REACH
