"""Finding channels that a system has put in the wrong place."""

import numpy as np

from stimuli_gen.dsp.alignment import find_delay
from stimuli_gen.dsp.signals import downmix, excerpt

# These are shares of a channel's energy. With a larger error, it is not the same sound.
MATCH_ERROR = 0.5
# With a smaller difference either of two channels may fit best, as in near-mono audio.
NEGLIGIBLE_DIFFERENCE = 0.06
# Of the energy of all channels. A weaker channel may hold nothing but crosstalk.
QUIET_SHARE = 1e-5
# How many times better than a mix of two channels one of them must fit, to count as copied.
COPY_RATIO = 3


def misplaced_channels(version: np.ndarray, reference: np.ndarray, rate: int) -> dict[int, int]:
    """Return the channels of `version` that clearly hold another channel of `reference`.

    Both are (samples, channels), and may differ in gain, polarity and delay. Each index gives
    that of the reference's channel. Audio that is only narrower, or mono, has none.
    """
    if reference.shape[1] == 1 or version.shape[1] != reference.shape[1]:
        return {}
    if not (version.any() and reference.any()):
        return {}
    aligned = excerpt(version, 0, len(reference))
    if (
        _distances(aligned, reference).diagonal() > NEGLIGIBLE_DIFFERENCE * _energies(aligned)
    ).any():
        # The sum of the channels is the same in any order.
        delay = find_delay(downmix(version), downmix(reference), rate) or 0
        aligned = excerpt(version, delay, len(reference))

    energies, distances = _energies(aligned), _distances(aligned, reference)
    apart = _distances(reference, reference) * energies.sum() / _energies(reference).sum()
    audible = np.flatnonzero(energies > QUIET_SHARE * energies.sum()).tolist()
    sources = {channel: int(distances[channel].argmin()) for channel in audible}
    misplaced = {}
    for channel, source in sources.items():
        error = distances[channel, source] / energies[channel]
        difference = apart[channel, source] / energies[channel]
        if error > MATCH_ERROR or difference < NEGLIGIBLE_DIFFERENCE:
            continue
        # A swap gains the whole difference, and a downmix none. Added noise changes neither.
        if distances[channel, channel] / energies[channel] - error < difference / 2:
            continue
        # Where the source is also in its own place, this may be a mix of the two and no copy.
        mix_error = _unexplained(aligned[:, channel], reference[:, channel] + reference[:, source])
        is_copy = mix_error > max(COPY_RATIO * error, NEGLIGIBLE_DIFFERENCE)
        if sources.get(source) != source or is_copy:
            misplaced[channel] = source
    return misplaced


def _energies(samples: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->j", samples, samples)


def _distances(version: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Return the energy of each channel (row) minus each of the reference's, at equal levels."""
    own, theirs = _energies(version), _energies(reference)
    gain = np.sqrt(own.sum() / theirs.sum())
    return own[:, None] + gain**2 * theirs - 2 * gain * np.abs(version.T @ reference)


def _unexplained(channel: np.ndarray, model: np.ndarray) -> float:
    """Return the share of a channel's energy that no gain on `model` accounts for."""
    energies = (channel @ channel) * (model @ model)
    return float(1 - (channel @ model) ** 2 / energies) if energies else 1.0
