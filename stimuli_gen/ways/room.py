"""A condition in a room."""

from pathlib import Path

import numpy as np
from pydantic import Field

from stimuli_gen.audio import open_audio
from stimuli_gen.ways.base import Given, Made, Way


class Room(Way):
    """The sound in a room, with its own timing, length and energy."""

    in_line = True

    room: Path
    """The room's impulse response."""
    drr: float | None = Field(default=None, ge=-60, le=60)
    """The direct-to-reverberant ratio in dB. By default, the response's own."""

    def channels_from(self, channels: int) -> int:
        with open_audio(self.room) as file:
            return 2 if (channels, file.channels) == (1, 2) else channels

    def make(self, given: Given) -> Made:
        from stimuli_gen.dsp.reverberation import in_room  # these load SciPy
        from stimuli_gen.pae.scenes import read_room

        samples = given.samples
        if self.channels_from(samples.shape[1]) > samples.shape[1]:
            samples = np.repeat(samples, 2, axis=1)
        response = read_room(self.room, given.rate, len(samples))
        return Made(in_room(samples, response, given.rate, drr=self.drr), given.rate)
