"""Each listener's bias and inconsistency, by the subject model of ITU-T P.910 and P.913.

A vote is the stimulus's quality, plus the listener's bias, plus noise with that listener's own
standard deviation. The three are estimated in turn until the qualities stand still.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import Floats

_MOST_ROUNDS = 1000
# The likelihood has no bound where the model can copy one listener, whose noise then falls to 0.
_COLLAPSED = 1e-3


@dataclass(frozen=True)
class Subject:
    """Biases sum to zero. There is no `inconsistency` where the votes are too few to tell it."""

    n: int
    bias: float
    inconsistency: float | None


def subject_model(ratings: pd.DataFrame) -> dict[str, Subject]:
    """Empty unless two listeners rated the same stimulus."""
    stimulus = group_numbers(ratings, ["item", "condition"])
    if not any(np.bincount(stimulus) > 1):
        return {}
    listener, names = pd.factorize(ratings["listener"], sort=True)
    votes, counts = ratings["score"].to_numpy(), np.bincount(listener)

    def by_listener(values: Floats) -> Floats:
        return np.bincount(listener, values) / counts

    quality = np.bincount(stimulus, votes) / np.bincount(stimulus)
    bias = by_listener(votes - quality[stimulus])
    for _ in range(_MOST_ROUNDS):
        unbiased = votes - bias[listener]
        noise = by_listener((unbiased - quality[stimulus]) ** 2)
        weights, last = 1 / (noise + 1e-8)[listener], quality
        quality = np.bincount(stimulus, weights * unbiased) / np.bincount(stimulus, weights)
        bias = by_listener(votes - quality[stimulus])
        if np.linalg.norm(quality - last) < 1e-8:
            break
    return {
        name: Subject(int(n), float(offset), float(sd) if sd > _COLLAPSED else None)
        for name, n, offset, sd in zip(names, counts, bias - bias.mean(), noise**0.5, strict=True)
    }
