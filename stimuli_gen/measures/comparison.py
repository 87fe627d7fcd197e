"""A stimulus beside its reference, brought into the form that each measure asks for."""

import math
from statistics import fmean

import numpy as np

from stimuli_gen.dsp.alignment import DelayFinder
from stimuli_gen.dsp.signals import is_silent, resample
from stimuli_gen.measures.base import Measure, UnmeasurableError

# Where less of the longer clip has a counterpart, the two are not versions of one sound.
LEAST_OVERLAP = 0.7


class Reference:
    """Audio of shape (samples, channels), with what all comparisons with it share."""

    def __init__(self, samples: np.ndarray, rate: int) -> None:
        self.samples, self.rate = samples, rate
        self.find_delay = DelayFinder(samples, rate, np.float32)
        self.is_silent = is_silent(samples)


class Comparison:
    """One stimulus, whose delay is kept for all measures."""

    def __init__(self, samples: np.ndarray, rate: int, reference: Reference | None) -> None:
        self._samples, self._rate, self._reference = samples, rate, reference
        self._delays: dict[bool, int | None] = {}

    def take(self, measure: Measure) -> float:
        """Return the figure, or raise UnmeasurableError with the reason why there is none."""
        if is_silent(self._samples):
            raise UnmeasurableError("the stimulus is silent")
        signals = self._aligned(measure) if measure.needs_reference() else [self._samples]
        if len(signals[0]) < measure.shortest_seconds * self._rate:
            raise UnmeasurableError(f"the clip is shorter than {measure.shortest_seconds:g} s")
        rate = measure.rate or self._rate
        figures = []
        for part in _parts(signals, measure):
            *reference, samples = (resample(signal, self._rate, rate) for signal in part)
            figures.append(measure.function(reference[0] if reference else None, samples, rate))
        if not all(map(math.isfinite, figures)):
            raise UnmeasurableError("the figure is infinite or undefined")
        return fmean(figures)

    def _aligned(self, measure: Measure) -> list[np.ndarray]:
        """Return the reference and the stimulus, cut to the time that they share."""
        reference = self._reference
        if reference is None:
            raise UnmeasurableError("the item has no reference")
        if reference.is_silent:
            raise UnmeasurableError("the reference is silent")
        if (reference.rate, reference.samples.shape[1]) != (self._rate, self._samples.shape[1]):
            raise UnmeasurableError("the reference has another rate or other channels")
        delay = self._delay(reference.find_delay, roughly=not measure.compares_waveforms)
        clean, changed = reference.samples[max(-delay, 0) :], self._samples[max(delay, 0) :]
        shared = min(len(clean), len(changed))
        if shared < LEAST_OVERLAP * max(len(clean), len(changed)):
            raise UnmeasurableError("the stimulus and the reference differ too much in length")
        return [clean[:shared], changed[:shared]]

    def _delay(self, finder: DelayFinder, *, roughly: bool) -> int:
        if roughly not in self._delays:
            self._delays[roughly] = (finder.roughly if roughly else finder)(self._samples)
        return self._delays[roughly] or 0


def _parts(signals: list[np.ndarray], measure: Measure) -> list[list[np.ndarray]]:
    """Return the signals for each call of the measure. A silent reference channel has none."""
    channels = signals[0].shape[1]
    if measure.channels == "stereo" and channels != 2:
        raise UnmeasurableError("the audio is not stereo")
    if measure.channels == "mono":
        downmixes = [signal.mean(axis=1) for signal in signals]
        if any(is_silent(downmix[:, None]) for downmix in downmixes):
            raise UnmeasurableError("the channels cancel in the downmix")
        return [downmixes]
    if measure.channels == "each":
        sounding = [c for c in range(channels) if not is_silent(signals[0][:, c : c + 1])]
        if not sounding:
            raise UnmeasurableError("the reference is silent")
        return [[signal[:, channel] for signal in signals] for channel in sounding]
    return [signals]
