"""Whether the files of an item can be made equal in length without harm."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from stimuli_gen.audio import read_audio
from stimuli_gen.design import FileItem
from stimuli_gen.dsp.alignment import MAX_DELAY_SECONDS, find_delay
from stimuli_gen.dsp.signals import amplitude, downmix, excerpt, resample
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation.recordings import Length, file_length

OWN_LENGTHS = "`audio: {lengths: own}`"

# Codecs add up to a few frames of up to 2048 samples; a greater difference is another recording.
PADDING_SECONDS = 0.25
PADDING_SAMPLES = 4096

# A cut is audible if some 20 ms of it are within 50 dB of the clip's loudest 20 ms.
WINDOW_SECONDS = 0.02
AUDIBLE_DB = -50
# Resampling alone changes a length by a few samples.
ROUNDING_SECONDS = 0.001
# A vocoder rounds a length up to its next frame, which is no reason to restart at each switch.
VOCODER_FRAME_SECONDS = 0.025


def padding_seconds(rate: int) -> float:
    """The most by which a codec changes the length of a file."""
    return max(PADDING_SECONDS, PADDING_SAMPLES / rate)


def allowed_seconds(rate: int, align: bool) -> float:
    """Return the most by which a condition's length may differ from its item's."""
    return padding_seconds(rate) + (MAX_DELAY_SECONDS if align else 0)


def cuts_sound(samples: np.ndarray, start: int, length: int, rate: int) -> bool:
    """Whether something audible lies outside the `length` samples from `start`."""
    cuts = [samples[: max(start, 0)], samples[max(start + length, 0) :]]
    cuts = [cut for cut in cuts if len(cut) > ROUNDING_SECONDS * rate]
    if not cuts:
        return False
    window = round(WINDOW_SECONDS * rate)

    def loudest(part: np.ndarray) -> float:
        power = np.square(part - part.mean(axis=0)).sum(axis=1)
        return float(np.add.reduceat(power, np.arange(0, len(power), window)).max())

    return max(map(loudest, cuts)) > loudest(samples) * amplitude(AUDIBLE_DB) ** 2


def reason_for_own_lengths(
    items: Iterable[FileItem], measure: Callable[[Path], Length] = file_length
) -> str | None:
    """Why these items need `own_lengths`, such as "b.wav lasts 2.60 s and a.wav 2.00 s", or None.

    They do where lengths differ by more than a codec's padding, or where trimming a file would
    cut off sound that aligning would not save. Samples are read only to tell the latter.
    Files that cannot be read are passed over. `measure` lets a caller use lengths it has.
    """
    longer = []
    for item in items:
        lengths = {}
        for path in item.files.values():
            with suppress(AudioFileError):
                lengths[path] = measure(path)
        for path, (seconds, rate) in lengths.items():
            first, (expected, _) = next(iter(lengths.items()))
            reason = f"{path} lasts {seconds:.2f} s and {first} {expected:.2f} s"
            if abs(seconds - expected) > padding_seconds(rate):
                return reason
            if first == item.reference and seconds - expected > VOCODER_FRAME_SECONDS:
                longer.append((path, first, reason))
    return next((reason for path, first, reason in longer if _outlasts(path, first)), None)


def _outlasts(path: Path, reference_path: Path) -> bool:
    """Whether a file still sounds after its reference has ended, a codec's delay aside."""
    try:
        (samples, rate), (reference, reference_rate) = read_audio(path), read_audio(reference_path)
    except AudioFileError:
        return False
    samples, reference = downmix(samples), resample(downmix(reference), reference_rate, rate)
    delay = max(find_delay(samples, reference, rate) or 0, 0)
    end = len(reference) + round(VOCODER_FRAME_SECONDS * rate)
    return cuts_sound(excerpt(samples, delay, len(samples) - delay), 0, end, rate)
