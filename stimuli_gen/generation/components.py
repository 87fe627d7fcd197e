"""The components that a PAE method outside this package gave: completing them, and doubts."""

import math

import numpy as np

from stimuli_gen.design import COMPONENTS
from stimuli_gen.dsp.signals import decibels, energy, inner, is_silent
from stimuli_gen.generation.item_plan import Versions

# An output's level is set against the one at which it fits the mixture best, in dB. A projection
# such as PCA is at 0, a mask or least squares may be far below, and no sound estimate is above.
MOST_ABOVE_DB = 2.0
# The two components together are near 0 even then.
SUM_RANGE_DB = (-4.0, 5.0)
# Where they add up to a copy of the mixture, any gain shows.
COPY_CORRELATION, COPY_MOST_DB = 0.999, 1.0
# A single component is too quiet only if it is also below its best fit to the true one.
MOST_BELOW_DB, MOST_BELOW_TRUTH_DB = 5.0, 2.0
MOST_BELOW_WITHOUT_TRUTH_DB = 18.0
LEAST_CORRELATION = 0.1


def with_remainder(given: Versions, mixture: np.ndarray) -> Versions:
    """Return both components. One that is not given is what the other leaves of the mixture."""
    remainder = mixture - next(iter(given.values()))
    return {component: given.get(component, remainder) for component in COMPONENTS}


def level_doubt(given: Versions, mixture: np.ndarray, truth: Versions) -> str | None:
    """Say why the `given` components cannot well be the mixture's, if so. `truth` may be empty."""
    output = np.sum(list(given.values()), axis=0)
    if is_silent(output):
        return None
    correlation = inner(output, mixture) / math.sqrt(energy(output) * energy(mixture))
    if abs(correlation) < LEAST_CORRELATION:
        return (
            "is unlike the mixture. Check that it was made from the files that "
            "`mushra generate --inputs` writes now."
        )
    if correlation < 0:
        return "has the opposite polarity to the mixture. Check its sign."
    excess_db = _excess_db(output, mixture)
    if len(given) == 1:
        [component] = given
        is_wrong = excess_db > MOST_ABOVE_DB or _is_too_quiet(
            output, excess_db, truth.get(component)
        )
    elif correlation > COPY_CORRELATION:
        is_wrong = abs(excess_db) > COPY_MOST_DB
    else:
        is_wrong = not SUM_RANGE_DB[0] <= excess_db <= SUM_RANGE_DB[1]
        each_db = [_excess_db(samples, mixture) for samples in given.values()]
        if not is_wrong and MOST_ABOVE_DB < max(each_db) < math.inf:
            is_wrong, excess_db = True, max(each_db)
    if not is_wrong:
        return None
    return (
        f"is about {abs(excess_db):.0f} dB {'louder' if excess_db > 0 else 'quieter'} than its "
        "part of the mixture, which looks like a wrong gain. Keep the level of its input, and do "
        "not normalise its output."
    )


def _is_too_quiet(output: np.ndarray, excess_db: float, truth: np.ndarray | None) -> bool:
    if truth is None:
        return excess_db < -MOST_BELOW_WITHOUT_TRUTH_DB
    return excess_db < -MOST_BELOW_DB and _excess_db(output, truth) < -MOST_BELOW_TRUTH_DB


def _excess_db(output: np.ndarray, target: np.ndarray) -> float:
    """Return how far `output` is above the level at which it fits `target` by least squares."""
    shared = inner(output, target)
    return decibels(energy(output) / shared) if shared > 0 else math.inf
