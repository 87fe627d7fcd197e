"""A folder of recordings, laid out as primary/ and ambient/."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from stimuli_gen.audio import read_audio
from stimuli_gen.dsp.signals import resample
from stimuli_gen.errors import StimulusError

RATE = 44100
SUFFIXES = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff"}

Sounds = dict[str, np.ndarray]


@dataclass(frozen=True)
class Recordings:
    """The start of each file at 44.1 kHz, (samples, channels), by the file's stem."""

    primary: Sounds
    ambient: Sounds

    @classmethod
    def read(cls, folder: Path, seconds: float) -> "Recordings":
        return cls(
            read_sounds(folder / "primary", seconds), read_sounds(folder / "ambient", seconds)
        )

    def named(self, primary: str, ambient: str) -> "Recordings":
        return Recordings(
            _preferably(self.primary, lambda name: primary.lower() in name.lower()),
            _preferably(self.ambient, lambda name: ambient.lower() in name.lower()),
        )

    def stereo(self) -> "Recordings":
        ambient = _preferably(self.ambient, lambda name: self.ambient[name].shape[1] == 2)
        return Recordings(self.primary, ambient)

    def pairs(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return product(self.primary.values(), self.ambient.values())

    @property
    def description(self) -> str:
        return f"Primary: {', '.join(self.primary)}. Ambient: {', '.join(self.ambient)}."


def _preferably(sounds: Sounds, wanted: Callable[[str], bool]) -> Sounds:
    return {name: samples for name, samples in sounds.items() if wanted(name)} or sounds


def read_sounds(folder: Path, seconds: float) -> Sounds:
    sounds = {}
    for path in sorted(folder.glob("[!.]*")):
        if path.suffix.lower() in SUFFIXES:
            samples, rate = read_audio(path, seconds=seconds)
            if len(samples) < rate / 4 or samples.shape[1] > 2 or not samples.any():
                raise StimulusError(
                    f"{path} must be a quarter of a second or more of mono or stereo sound."
                )
            sounds[path.stem] = resample(samples, rate, RATE)
    if not sounds:
        raise StimulusError(f"{folder} holds no audio. Put recordings in primary/ and ambient/.")
    return sounds
