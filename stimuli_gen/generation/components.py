"""The components that a PAE method outside this package gave: completing them, and doubts."""

import math
from collections.abc import Iterator

import numpy as np

from stimuli_gen.design import COMPONENTS
from stimuli_gen.dsp.signals import decibels, energy, inner, is_silent
from stimuli_gen.generation.item_plan import Versions

# By how many dB its output may differ from the level at which it fits the mixture best.
# Masks and shrinking estimators fall short of that level by design, so there is more room below.
MOST_ABOVE_DB = 2.5
MOST_BELOW_DB = 5.0
LEAST_CORRELATION = 0.1


def with_remainder(given: Versions, mixture: np.ndarray) -> Versions:
    """Return both components. One that is not given is what the other leaves of the mixture."""
    remainder = mixture - next(iter(given.values()))
    return {component: given.get(component, remainder) for component in COMPONENTS}


def level_doubts(given: Versions, mixture: np.ndarray) -> Iterator[str]:
    """Say where the sum of the `given` components cannot well be a part of the mixture."""
    output = np.sum(list(given.values()), axis=0)
    if is_silent(output):
        return
    shared = inner(output, mixture)
    if abs(shared) < LEAST_CORRELATION * math.sqrt(energy(output) * energy(mixture)):
        yield (
            "is unlike the mixture. Check that it has no delay, and was made from the files that "
            "`mushra generate --inputs` writes now."
        )
    elif shared < 0:
        yield "has the opposite polarity to the mixture. Check its sign."
    else:
        excess_db = decibels(energy(output) / shared)
        if not -MOST_BELOW_DB <= excess_db <= MOST_ABOVE_DB:
            yield (
                f"is about {abs(excess_db):.0f} dB {'louder' if excess_db > 0 else 'quieter'} "
                "than its part of the mixture, which looks like a wrong gain. Keep the level of "
                "its input, and do not normalise its output."
            )
