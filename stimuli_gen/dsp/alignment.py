"""The delay of a version against its reference, in whole samples."""

import numpy as np

MAX_DELAY_SECONDS = 1.0
COMPARED_SECONDS = 20
# Less alike than this, as after a vocoder, a waveform's best lag is a matter of chance.
MIN_CORRELATION = 0.3
MIN_ENVELOPE_CORRELATION = 0.6
ENVELOPE_SECONDS = 0.01


def find_delay(version: np.ndarray, reference: np.ndarray, rate: int) -> int | None:
    """How many samples `version` is late, or None where the waveforms are too unlike to tell.

    Both have shape (samples, channels). An inverted polarity makes no difference.
    """
    return DelayFinder(reference, rate)(version)


class DelayFinder:
    """`find_delay` for several versions of one reference, which is transformed once.

    Single precision is quicker, but may pick the other of two neighbouring lags that fit alike.
    """

    def __init__(self, reference: np.ndarray, rate: int, precision: type = np.float64) -> None:
        self._reference, self._rate, self._precision = reference, rate, precision
        self._prepared: dict[int, tuple[int, np.ndarray, float, np.ndarray]] = {}

    def __call__(self, version: np.ndarray) -> int | None:
        delay, alike = self._best_lag(version)
        return delay if alike else None

    def roughly(self, version: np.ndarray) -> int | None:
        """Return the delay, or where the waveforms cannot tell it, that of the envelopes.

        That is right to a few ms, which is enough to compare the spectra of a vocoder's output.
        """
        delay, alike = self._best_lag(version)
        if alike or delay == 0:  # Chance would hardly hit on zero.
            return delay
        return _envelope_delay(version, self._reference, self._rate)

    def _best_lag(self, version: np.ndarray) -> tuple[int, bool]:
        """Return the lag at which the waveforms fit best, and whether they are alike there."""
        from scipy import fft  # slow to import

        length = min(COMPARED_SECONDS * self._rate, max(len(version), len(self._reference)))
        reach = min(round(MAX_DELAY_SECONDS * self._rate), length - 1)
        size = fft.next_fast_len(length + reach, real=True)
        if length not in self._prepared:
            loudest = int(np.abs(self._reference).argmax()) // self._reference.shape[1]
            start = max(0, min(loudest - length // 2, len(self._reference) - length))
            rows = self._rows(self._reference, start, length)
            spectrum = _whitened(fft.rfft(rows, size)).conj()
            self._prepared = {length: (start, rows, _energy(rows), spectrum)}
        start, reference, reference_energy, spectrum = self._prepared[length]
        version = self._rows(version, start, length)
        cross = _whitened(fft.rfft(version, size))
        cross *= spectrum
        correlation = fft.irfft(cross, size)
        lags = np.hstack([correlation[:, size - reach :], correlation[:, : reach + 1]])
        delay = int(np.abs(lags, out=lags).sum(axis=0).argmax()) - reach

        aligned = version[:, max(delay, 0) : length + min(delay, 0)]
        overlap = reference[:, max(-delay, 0) : length - max(delay, 0)]
        shared = sum(abs(a @ b) for a, b in zip(aligned, overlap, strict=True))
        alike = shared > MIN_CORRELATION * np.sqrt(_energy(aligned) * reference_energy)
        return delay, alike

    def _rows(self, samples: np.ndarray, start: int, length: int) -> np.ndarray:
        """A row for each channel, without its mean: along columns numpy is several times slower."""
        rows: np.ndarray = np.array(samples.T, dtype=self._precision, order="C")
        rows -= rows.mean(axis=1, keepdims=True)
        kept = rows[:, start : start + length]
        missing = length - kept.shape[1]
        return np.pad(kept, ((0, 0), (0, missing))) if missing else kept


def _envelope_delay(version: np.ndarray, reference: np.ndarray, rate: int) -> int | None:
    from scipy import ndimage, signal  # slow to import

    def envelope(samples: np.ndarray) -> np.ndarray:
        level = np.abs(samples).sum(axis=1)
        return ndimage.uniform_filter1d(level - level.mean(), round(ENVELOPE_SECONDS * rate))

    late, early = envelope(version), envelope(reference)
    lags = signal.correlation_lags(len(late), len(early))
    in_reach = np.abs(lags) <= MAX_DELAY_SECONDS * rate
    correlation = signal.correlate(late, early, method="fft")[in_reach]
    least = MIN_ENVELOPE_CORRELATION * np.linalg.norm(late) * np.linalg.norm(early)
    return int(lags[in_reach][correlation.argmax()]) if correlation.max() > least else None


def _energy(rows: np.ndarray) -> float:
    return sum(float(row @ row) for row in rows)


def _whitened(spectrum: np.ndarray) -> np.ndarray:
    """Halfway, and in place.

    That sharpens the peak for bass and tones, without raising the empty bands of a band-limited
    version to full weight.
    """
    weights = np.abs(spectrum)
    weights += np.finfo(weights.dtype).tiny
    spectrum *= np.reciprocal(np.sqrt(weights, out=weights), out=weights)
    return spectrum
