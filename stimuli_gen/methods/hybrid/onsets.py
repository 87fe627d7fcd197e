"""Pre-echo: a long window spreads an attack over the time before it, and a short one mends that."""

from collections.abc import Iterable, Iterator

import numpy as np

from stimuli_gen.dsp.stft import Transform, segments, window_at
from stimuli_gen.methods.base import Mixture, Parts
from stimuli_gen.methods.blocks import scaled_spectra, with_echo
from stimuli_gen.methods.estimation import divide, power
from stimuli_gen.methods.neighbours import in_bands, in_bins, over_time

WINDOW = 256
REACH = 32  # frames: half the long window
FRAMES_AT_ONCE = 1024
# A band is before an onset as far as it, or the whole, will soon be this many times as strong.
RISE = 10
# In a short frame the ambience may be this many times as strong as its estimate.
HEADROOM = 6


def without_pre_echo(pieces: Iterable[Parts], mixture: Mixture) -> Iterator[Parts]:
    """Before an onset, the primary gets no power that short frames do not show."""
    window = window_at(mixture.rate, WINDOW)
    transform = Transform(window, window // 2)
    before, after = (3 * REACH) * transform.hop, (REACH + 2) * transform.hop
    step = FRAMES_AT_ONCE * transform.hop
    pieces, again = with_echo(iter(pieces))
    primaries = segments((primary for primary, _ in pieces), mixture.length, step, before, after)
    ambients = segments((ambient for _, ambient in again), mixture.length, step, before, after)
    for primary, ambient in zip(primaries, ambients, strict=True):
        spectra = [scaled_spectra(each, transform, mixture.level) for each in (primary, ambient)]
        echo = spectra[0] * in_bins(_echo_share(*spectra), transform.bins)
        inner = slice(before, len(primary) - after)
        removed = np.column_stack(list(transform.synthesise(echo)[:, inner]))
        removed = np.multiply(removed, mixture.level, dtype=float)
        yield Parts(primary[inner] - removed, ambient[inner] + removed)


def _echo_share(primary: np.ndarray, ambience: np.ndarray) -> np.ndarray:
    """How much of the primary's amplitude to remove, (frames, bands).

    The primary may keep the power it had before the long window reached the onset, unless that
    was so little of the mixture as to be leakage. It may gain what the mixture has gained since,
    beyond what may be ambience. Nor can it have more than the mixture.
    """
    found, ambient, total = (
        _lately(power(y[0]) + power(y[1])) for y in (primary, ambience, primary + ambience)
    )
    had, whole = _earlier(found), _earlier(total)
    share = np.minimum(divide(had, whole), 1)
    gained = np.maximum(total - whole * share - HEADROOM * ambient, 0)
    allowed = np.minimum(had * np.square(np.square(share)) + gained, total)
    excess = 1 - np.sqrt(np.minimum(allowed / (found + 1e-12), 1))
    return excess * np.maximum(_onset_ahead(total), _onset_ahead(total.sum(axis=1, keepdims=True)))


def _onset_ahead(values: np.ndarray) -> np.ndarray:
    coming = values.copy()
    for shift in 2 ** np.arange(REACH.bit_length() - 1):
        np.maximum(coming[:-shift], coming[shift:], out=coming[:-shift])
    return divide(np.square(coming), np.square(coming) + np.square(RISE * values))


def _lately(values: np.ndarray) -> np.ndarray:
    """Sums over a band and over this frame and the one before: none reaches into an onset."""
    bands = in_bands(values)
    bands[1:] += bands[:-1].copy()
    return bands


def _earlier(values: np.ndarray) -> np.ndarray:
    """The mean around one long window ago."""
    return np.roll(over_time(values, REACH / 2), 2 * REACH, axis=0)
