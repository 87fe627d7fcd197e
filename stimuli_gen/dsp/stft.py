"""The short-time Fourier transform, whole or block by block, in single precision.

Samples are (channels, samples) here and spectra (channels, frames, bins). Frame t ends at
sample (t + 1) · hop, so every sample of a clip lies under the same number of frames.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from math import log2
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

Taper = Literal["sqrt-hann", "hann", "hamming"]

PAPERS_RATE = 44100


def window_at(rate: int, window: int) -> int:
    """A window given for 44.1 kHz, doubled or halved to last about as long at `rate`."""
    return max(16, int(window * 2.0 ** round(log2(rate / PAPERS_RATE))))


@dataclass(frozen=True)
class Transform:
    """Frames of `window` samples, every `hop`, which must divide it at least twice."""

    window: int
    hop: int
    taper: Taper = "sqrt-hann"

    @property
    def lead(self) -> int:
        """How many samples before the clip the first frame starts."""
        return self.window - self.hop

    @property
    def bins(self) -> int:
        return self.window // 2 + 1

    @cached_property
    def analysis_window(self) -> np.ndarray:
        hann = np.sin(np.pi * np.arange(self.window) / self.window) ** 2
        tapers = {"sqrt-hann": np.sqrt(hann), "hann": hann, "hamming": 0.08 + 0.92 * hann}
        return tapers[self.taper].astype(np.float32)

    @cached_property
    def synthesis_window(self) -> np.ndarray:
        """The least-squares inverse of the analysis window."""
        hops = self.analysis_window.reshape(-1, self.hop)
        return (hops / (hops**2).sum(axis=0)).ravel()

    def frequencies(self, rate: int) -> np.ndarray:
        return fft.rfftfreq(self.window, 1 / rate)

    def frames(self, samples: int) -> int:
        """How many frames touch a clip of that length."""
        return -(-(samples + self.lead) // self.hop)

    def analyse(self, samples: np.ndarray) -> np.ndarray:
        """The spectra of the frames that fit in `samples`, without padding."""
        samples = np.ascontiguousarray(samples, dtype=np.float32)
        frames = sliding_window_view(samples, self.window, axis=-1)[..., :: self.hop, :]
        return fft.rfft(frames * self.analysis_window)

    def synthesise(self, spectra: np.ndarray) -> np.ndarray:
        """Overlap and add. The first and last `lead` samples still lack the frames beyond."""
        frames = fft.irfft(spectra, self.window)
        frames *= self.synthesis_window
        *channels, count, _ = frames.shape
        overlap = self.window // self.hop
        hops = np.zeros((*channels, count + overlap - 1, self.hop), frames.dtype)
        for part in range(overlap):
            hops[..., part : part + count, :] += frames[..., part * self.hop :][..., : self.hop]
        return hops.reshape(*channels, -1)

    def forward(self, samples: np.ndarray) -> np.ndarray:
        """The spectra of a whole clip."""
        length = samples.shape[-1]
        padding = (self.lead, self.frames(length) * self.hop - length)
        return self.analyse(np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [padding]))

    def inverse(self, spectra: np.ndarray, length: int) -> np.ndarray:
        """The clip of `length` samples that `forward` turned into `spectra`."""
        return self.synthesise(spectra)[..., self.lead : self.lead + length]


def segments(
    blocks: Iterable[np.ndarray], length: int, step: int, before: int = 0, after: int = 0
) -> Iterator[np.ndarray]:
    """Cut `blocks` of any size, along their first axis, into steps that cover `length` rows.

    Each step comes with `before` and `after` rows of its surroundings, which are zero outside
    the blocks. The last one may be shorter. Segments may be views of the blocks.
    """
    blocks = iter(blocks)
    held = [next(blocks)]
    zero = np.zeros(held[0].shape[1:], held[0].dtype)
    padded = chain(blocks, repeat(np.broadcast_to(zero, (step + after, *zero.shape))))
    if before:
        held.insert(0, np.broadcast_to(zero, (before, *zero.shape)))
    for start in range(0, length, step):
        size = before + min(step, length - start) + after
        missing = size - sum(map(len, held))
        while missing > 0:
            held.append(next(padded))
            missing -= len(held[-1])
        pieces = _first(held, size)
        yield pieces[0] if len(pieces) == 1 else _joined(pieces)
        held = _without_first(held, step)


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    """In C order, whatever order the pieces have."""
    shape = (sum(map(len, pieces)), *pieces[0].shape[1:])
    return np.concatenate(pieces, out=np.empty(shape, pieces[0].dtype))


def _first(blocks: list[np.ndarray], count: int) -> list[np.ndarray]:
    starts = np.cumsum([0, *map(len, blocks)])
    return [b[: count - start] for b, start in zip(blocks, starts, strict=False) if start < count]


def _without_first(blocks: list[np.ndarray], count: int) -> list[np.ndarray]:
    starts = np.cumsum([0, *map(len, blocks)])
    rests = (b[max(0, count - start) :] for b, start in zip(blocks, starts, strict=False))
    return [rest for rest in rests if len(rest)]
