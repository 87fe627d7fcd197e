"""Zimtohrli, a model of hearing, through its makers' package."""

import numpy as np

from stimuli_gen.measures.base import Measure


def zimtohrli_grade(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the predicted opinion score of one channel at 48 kHz, from 1 to 5."""
    from zimtohrli import mos_from_signals

    return float(mos_from_signals(reference, samples))


ZIMTOHRLI = Measure(
    name="zimtohrli",
    function=zimtohrli_grade,
    title="Zimtohrli",
    description="the opinion score that a model of hearing predicts, from 1 to 5",
    unit="MOS",
    higher_is_better=True,
    rate=48000,
    channels="each",
    shortest_seconds=0.1,
    package="zimtohrli",
)
