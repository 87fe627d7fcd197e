"""Spectrograms of stimulus files, all on one scale so that pictures can be compared.

Time runs to the right, and frequency upwards on the mel scale to half the sample rate.
Levels are the mean power of the channels, in dB against a full-scale sine.
"""

import io
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from PIL import Image

COLUMNS = 600
ROWS = 200
LOWEST_DB = -110
HIGHEST_DB = -20
# Five points of the magma map of Smith and van der Walt, as red, green and blue.
COLOURS = ((0, 0, 4), (81, 18, 124), (183, 55, 121), (252, 137, 97), (252, 253, 191))

_WINDOW_SECONDS = 0.04
# Bounds the work. A column of a clip of minutes shows its middle, and not all of its time.
_MOST_WINDOWS_A_COLUMN = 8


def spectrogram(path: Path) -> np.ndarray:
    """Levels in dB, of shape (ROWS, COLUMNS), with the lowest frequency in row 0."""
    with sf.SoundFile(path) as file:
        rate = file.samplerate
        size = 2 ** round(np.log2(_WINDOW_SECONDS * rate))
        window = np.hanning(size + 1)[:-1]
        hop, width = size // 2, file.frames / COLUMNS
        span = size + hop * min(int(width // hop), _MOST_WINDOWS_A_COLUMN - 1)
        power = np.empty((size // 2 + 1, COLUMNS))
        for column in range(COLUMNS):
            samples = _read(file, round((column + 0.5) * width - span / 2), span)
            spectra = np.fft.rfft(sliding_window_view(samples, size, axis=0)[::hop] * window)
            power[:, column] = np.mean(np.abs(spectra) ** 2, axis=(0, 1))
    # A row shows the strongest of its bins, so that a tone keeps its level at any frequency.
    edges = height(np.fft.rfftfreq(size, 1 / rate) + rate / size / 2, rate)
    rows = np.maximum.reduceat(power, np.searchsorted(edges, np.arange(ROWS) / ROWS), axis=0)
    return 10 * np.log10(np.maximum(rows / (window.sum() / 2) ** 2, 1e-20))


def height(frequency: ArrayLike, rate: float) -> np.ndarray:
    """Where a frequency in Hz lies: from 0 at the bottom to 1 at the top."""
    return np.log1p(np.asarray(frequency) / 700) / np.log1p(rate / 2 / 700)


def spectrogram_png(path: Path) -> bytes:
    """A picture of COLUMNS by ROWS pixels, in COLOURS from LOWEST_DB to HIGHEST_DB."""
    shade = np.interp(spectrogram(path)[::-1], (LOWEST_DB, HIGHEST_DB), (0, 255))
    image = Image.fromarray(shade.round().astype(np.uint8))
    stops = np.linspace(0, 255, len(COLOURS))
    palette = [np.interp(range(256), stops, part) for part in np.transpose(COLOURS)]
    image.putpalette(np.transpose(palette).round().astype(np.uint8).tobytes())
    content = io.BytesIO()
    image.save(content, "png")
    return content.getvalue()


def _read(file: sf.SoundFile, start: int, count: int) -> np.ndarray:
    """Silence stands in for what lies outside the file."""
    samples = np.zeros((count, file.channels))
    file.seek(max(0, start))
    file.read(out=samples[max(0, -start) :])
    return samples
