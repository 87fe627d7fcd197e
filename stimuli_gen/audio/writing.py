"""The format of every stimulus: 24-bit PCM WAV with a 44-byte header and no metadata.

It is packed here because libsndfile reaches memory only through Python callbacks, which are
several times slower and hold up other threads.
"""

import struct

import numpy as np

from stimuli_gen.dsp.signals import peak
from stimuli_gen.errors import StimulusError

FULL_SCALE = 2**23
WIDTH = 3
HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")


def wav_bytes(samples: np.ndarray, rate: int) -> bytes:
    """A WAV file of `samples`, rounded without dither, so audio of up to 24 bits is unchanged.

    Samples beyond full scale are refused, not clipped; +1 becomes the highest step.
    """
    if not peak(samples) <= 1:
        raise StimulusError("Samples must be finite and between −1 and 1. Scale them down first.")
    frames, channels = len(samples), 1 if samples.ndim == 1 else samples.shape[1]
    scaled = samples.ravel() * float(FULL_SCALE)
    steps = np.rint(scaled, out=scaled).astype("<i4")
    np.minimum(steps, FULL_SCALE - 1, out=steps)
    size, block = wav_size(frames, channels), WIDTH * channels
    header = HEADER.pack(
        *(b"RIFF", size - 8, b"WAVE"),
        *(b"fmt ", 16, 1, channels, rate, rate * block, block, 8 * WIDTH),
        *(b"data", block * frames),
    )
    # Whole words copy far faster than triples. They overlap, so each ends as the next one starts.
    steps &= 0xFFFFFF
    steps[:-1] |= steps[1:] << 24
    wav = np.zeros(size + 1, np.uint8)
    wav[: HEADER.size] = np.frombuffer(header, np.uint8)
    np.ndarray(len(steps), "<i4", wav, offset=HEADER.size, strides=WIDTH)[:] = steps
    return wav[:size].tobytes()


def wav_size(frames: int, channels: int) -> int:
    audio = WIDTH * frames * channels
    return HEADER.size + audio + audio % 2


def wav_samples(wav: bytes) -> np.ndarray:
    """The samples of what `wav_bytes` gave, as float32, which holds 24 bits exactly."""
    fields = HEADER.unpack_from(wav)
    channels, count = fields[6], fields[-1] // WIDTH
    # Each sample is read with the byte before it, which the shift drops while keeping the sign.
    words = np.ndarray(count, "<i4", wav, offset=HEADER.size - 1, strides=WIDTH)
    return ((words >> 8).astype(np.float32) / FULL_SCALE).reshape(-1, channels)
