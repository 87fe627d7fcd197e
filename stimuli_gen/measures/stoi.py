"""Short-time objective intelligibility and its extended form, through pystoi."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from stimuli_gen.measures.base import Measure, UnmeasurableError


def intelligibility(
    reference: np.ndarray, samples: np.ndarray, rate: int, *, extended: bool = False
) -> float:
    """Return the index, which is at most 1. pystoi resamples with the method's own filter."""
    from pystoi import stoi

    with warnings.catch_warnings():
        # It warns, and returns 0.00001 as if that were a figure.
        warnings.filterwarnings("error", "Not enough STFT frames")
        try:
            return float(stoi(reference, samples, rate, extended=extended))
        except RuntimeWarning:
            raise UnmeasurableError("the clip is too short without its pauses") from None


STOI = Measure(
    name="stoi",
    function=intelligibility,
    title="STOI",
    description="short-time objective intelligibility",
    higher_is_better=True,
    channels="mono",
    shortest_seconds=0.4,
    package="pystoi",
)
ESTOI = replace(
    STOI,
    name="estoi",
    function=partial(intelligibility, extended=True),
    title="ESTOI",
    description="extended short-time objective intelligibility",
)
