"""The delay of a version against its reference, in whole samples."""

import numpy as np
from scipy import fft

from stimuli_gen.dsp.signals import energy, excerpt, inner

MAX_DELAY_SECONDS = 1.0
COMPARED_SECONDS = 20
# Less alike than this, as after a vocoder, a waveform's best lag is a matter of chance.
MIN_CORRELATION = 0.3


def find_delay(version: np.ndarray, reference: np.ndarray, rate: int) -> int | None:
    """How many samples `version` is late, or None where the waveforms are too unlike to tell.

    Both have shape (samples, channels). An inverted polarity makes no difference.
    """
    length = min(COMPARED_SECONDS * rate, max(len(version), len(reference)))
    loudest = int(np.abs(reference).max(axis=1).argmax())
    start = max(0, min(loudest - length // 2, len(reference) - length))
    version, reference = (
        excerpt(samples - samples.mean(axis=0), start, length) for samples in (version, reference)
    )
    reach = min(round(MAX_DELAY_SECONDS * rate), length - 1)
    size = fft.next_fast_len(length + reach, real=True)
    cross = fft.rfft(version, size, axis=0) * fft.rfft(reference, size, axis=0).conj()
    # Whitening halfway sharpens the peak for bass and tones, without raising the empty bands
    # of a band-limited version to full weight.
    correlation = fft.irfft(cross / np.sqrt(np.abs(cross) + 1e-300), size, axis=0)
    lags = np.arange(-reach, reach + 1)
    delay = int(lags[np.abs(correlation[lags]).sum(axis=1).argmax()])

    aligned = excerpt(version, delay, length)
    shared = sum(abs(inner(a, b)) for a, b in zip(aligned.T, reference.T, strict=True))
    alike = shared > MIN_CORRELATION * np.sqrt(energy(aligned) * energy(reference))
    return delay if alike else None
