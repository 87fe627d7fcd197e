"""The scale-invariant signal-to-distortion ratio of Le Roux, Wisdom, Erdogan and Hershey (2019)."""

import math

import numpy as np

from stimuli_gen.measures.accuracy import ROUNDING
from stimuli_gen.measures.base import Measure, UnmeasurableError


def si_sdr(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the ratio in dB, with each channel's mean removed and one gain for all channels."""
    reference = (reference - reference.mean(axis=0)).ravel()
    samples = (samples - samples.mean(axis=0)).ravel()
    target = reference * (samples @ reference / (reference @ reference))
    error = samples - target
    signal, distortion = target @ target, error @ error
    if distortion <= ROUNDING * signal:
        raise UnmeasurableError("the stimulus equals the reference, so the ratio is infinite")
    return 10 * math.log10(signal / distortion) if signal else -math.inf


SI_SDR = Measure(
    name="si-sdr",
    function=si_sdr,
    title="SI-SDR",
    description="scale-invariant signal-to-distortion ratio",
    unit="dB",
    higher_is_better=True,
    compares_waveforms=True,
)
