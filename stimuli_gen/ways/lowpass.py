"""A condition without its high frequencies."""

from pydantic import Field, field_validator

from stimuli_gen.dsp.filters import check_cutoff, low_passed
from stimuli_gen.ways.base import Given, Made, Way

LOWEST_CUTOFF = 50


class Lowpass(Way):
    """The filter of the low-pass anchors, at any frequency."""

    in_line = True

    lowpass: float = Field(gt=0)
    """The frequency in Hz up to which the audio is kept."""

    @field_validator("lowpass")
    @classmethod
    def _in_hertz(cls, cutoff: float) -> float:
        if cutoff < LOWEST_CUTOFF:
            raise ValueError(f"`lowpass` is in Hz. For {cutoff:g} kHz, write {1000 * cutoff:g}.")
        return cutoff

    def check(self, rate: int, channels: int) -> None:
        check_cutoff(self.lowpass, rate)

    def make(self, given: Given) -> Made:
        return Made(low_passed(given.samples, given.rate, self.lowpass), given.rate)
