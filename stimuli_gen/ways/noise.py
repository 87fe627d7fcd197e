"""A condition with noise added."""

import math
import random
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from stimuli_gen.audio import open_audio
from stimuli_gen.dsp.noise import COLOURS, add_noise, coloured_noise, looped
from stimuli_gen.dsp.signals import excerpt, resample
from stimuli_gen.limits import MAX_SECONDS
from stimuli_gen.ways.base import Given, Made, Way

BLOCK_FRAMES = 65536


class Noise(Way):
    """Noise at a signal-to-noise ratio."""

    in_line = True
    uses_seed = True

    noise: Literal["white", "pink"] | Path = Field(union_mode="left_to_right")
    """A recording, or white or pink."""
    snr: float = Field(ge=-60, le=120)
    """In dB: the active speech level (ITU-T P.56) over the level of the noise."""

    @field_validator("noise", mode="before")
    @classmethod
    def _colour_in_any_case(cls, noise: Any) -> Any:
        return noise.casefold() if isinstance(noise, str) and noise.casefold() in COLOURS else noise

    def make(self, given: Given) -> Made:
        # Conditions of one item share their noise, so that only the SNR tells them apart.
        chance = random.Random(f"{given.seed}/{given.item}")
        if isinstance(self.noise, Path):
            noise = _read_passage(self.noise, len(given.samples), given.rate, chance.random())
        else:
            seed = int(chance.random() * 2**53)
            noise = coloured_noise(self.noise, given.samples.shape, given.rate, seed)
        return Made(add_noise(given.samples, noise, given.rate, self.snr), given.rate)


def _read_passage(path: Path, frames: int, rate: int, position: float) -> np.ndarray:
    """Return `frames` samples at `rate`, from `position`: 0 is the first start, and 1 the last."""
    with open_audio(path) as file:
        needed = math.ceil(frames * file.rate / rate)
        length = file.frames_up_to(MAX_SECONDS * file.rate)
        if length < needed:
            passage = looped(next(file.blocks(length)), needed, file.rate, position)
        else:
            start, pieces = round(position * (length - needed)), []
            for block in file.blocks(BLOCK_FRAMES):
                if start < len(block):
                    pieces.append(block[max(start, 0) : start + needed])
                start -= len(block)
                if start + needed <= 0:
                    break
            passage = np.vstack(pieces)
        return excerpt(resample(passage, file.rate, rate), 0, frames)
