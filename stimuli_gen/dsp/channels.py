"""Finding channels that a system has put in the wrong place."""

import numpy as np

from stimuli_gen.dsp.alignment import find_delay
from stimuli_gen.dsp.signals import downmix, excerpt

# Errors are shares of a channel's energy. Above this one, two channels are not the same sound.
MATCH_ERROR = 0.5
# Below this one they are so alike that either may fit best, as in near-mono audio.
NEGLIGIBLE_ERROR = 0.02
# How many times smaller an error must be to count as the better fit.
CLEARLY = 3
# Of the energy of all channels. A weaker channel may hold nothing but crosstalk.
QUIET_SHARE = 1e-5


def misplaced_channels(version: np.ndarray, reference: np.ndarray, rate: int) -> dict[int, int]:
    """Return the channels of `version` that clearly hold another channel of `reference`.

    Both are (samples, channels), and may differ in gain, polarity and delay. Each index gives
    that of the reference's channel. Audio that is only narrower, or mono, has none.
    """
    if reference.shape[1] == 1 or version.shape[1] != reference.shape[1]:
        return {}
    if not (version.any() and reference.any()):
        return {}
    errors = _errors(excerpt(version, 0, len(reference)), reference)
    if (errors.diagonal() <= CLEARLY * NEGLIGIBLE_ERROR).all():
        return {}
    # The sum of the channels is the same in any order.
    delay = find_delay(downmix(version), downmix(reference), rate) or 0
    version = excerpt(version, delay, len(reference))
    if delay:
        errors = _errors(version, reference)

    misplaced = {}
    for channel, source in enumerate(errors.argmin(axis=1).tolist()):
        error = errors[channel, source]
        clearly_worse = CLEARLY * max(error, NEGLIGIBLE_ERROR)
        if error > MATCH_ERROR or errors[channel, channel] <= clearly_worse:
            continue
        moved = errors[source, source] > clearly_worse
        # Where the source is also in its own place, this may be a mix of the two and no copy.
        mixed = reference[:, channel] + reference[:, source]
        if moved or _unexplained(version[:, channel], mixed) > clearly_worse:
            misplaced[channel] = source
    return misplaced


def _errors(version: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Return how far each channel (row) is from each of the reference's, after one common gain."""
    own = np.einsum("ij,ij->j", version, version)
    theirs = np.einsum("ij,ij->j", reference, reference)
    gain = np.sqrt(own.sum() / theirs.sum())
    squared = own[:, None] + gain**2 * theirs - 2 * gain * np.abs(version.T @ reference)
    audible = own[:, None] > QUIET_SHARE * own.sum()
    return np.divide(squared, own[:, None], out=np.zeros_like(squared), where=audible)


def _unexplained(channel: np.ndarray, model: np.ndarray) -> float:
    """Return the share of a channel's energy that no gain on `model` accounts for."""
    energies = (channel @ channel) * (model @ model)
    return float(1 - (channel @ model) ** 2 / energies) if energies else 1.0
