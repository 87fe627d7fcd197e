"""Finding listeners who use a scale upside down.

Each listener's scores are correlated with what the others gave the same stimuli. A listener counts
as reversed only if the panel agrees with itself, their own correlation is significantly below zero,
and it lies too far from the panel's to be chance in a panel of this size.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import ALPHA, ROUNDING, Floats

LEAST_AGREEMENT = 0.3
"""The median correlation that shows a panel to agree, and how far below zero a listener must be."""
_LEAST_LISTENERS = 4
_LEAST_RATINGS = 6
_FALSE_ALARMS = 0.01
"""The share of panels in which chance alone sets some listener this far apart."""
_CONDITION_WEIGHT = 2
"""A condition's mean counts as this many ratings of a stimulus, which few others may have rated."""


class UpsideDown(NamedTuple):
    """The correlation of each reversed listener with the others, and the panel's median."""

    listeners: dict[str, float]
    typical: float | None = None


def reversed_listeners(ratings: pd.DataFrame, *, differences: bool = False) -> UpsideDown:
    """Find who rates against the panel, in a table of `listener, item, condition, score`.

    `differences` says that a score of 0 means “the same”, so that its sign alone can be reversed.
    """
    cells = ratings.groupby(["listener", "item", "condition"], as_index=False)["score"].mean()
    expected = _others_scores(cells)
    cells, expected = cells[~np.isnan(expected)], expected[~np.isnan(expected)]
    listener, names = pd.factorize(cells["listener"])
    counts = np.bincount(listener)
    scores = cells["score"].to_numpy(float)
    if not differences:
        scores = scores - (np.bincount(listener, scores) / counts)[listener]
        expected = expected - (np.bincount(listener, expected) / counts)[listener]
    spread = np.sqrt(np.bincount(listener, scores**2) * np.bincount(listener, expected**2))
    usable = (counts >= _LEAST_RATINGS) & (spread > ROUNDING)
    if usable.sum() < _LEAST_LISTENERS:
        return UpsideDown({})
    correlations = np.bincount(listener, scores * expected)[usable] / spread[usable]
    typical = float(np.median(correlations))
    if typical < LEAST_AGREEMENT:
        return UpsideDown({}, typical)

    # Fisher's z is about normal. Its variance is 1 / (n − 3), and more where tastes differ.
    z, error = np.arctanh(correlations.clip(-0.999, 0.999)), (counts[usable] - 3) ** -0.5
    distance = z - np.median(z)
    scatter = np.maximum(error, np.median(np.abs(distance)) / special.ndtri(0.75))
    negative = special.ndtr(z / error) < ALPHA
    apart = special.ndtr(distance / scatter) < _FALSE_ALARMS / usable.sum()
    found = negative & apart & (correlations < -LEAST_AGREEMENT)
    return UpsideDown(dict(zip(names[usable][found], correlations[found], strict=True)), typical)


def _others_scores(cells: pd.DataFrame) -> Floats:
    """Return the other listeners' mean of each row's stimulus; NaN if none rated its condition."""
    scores = cells["score"].to_numpy(float)

    def totals(*columns: str) -> Floats:
        """The sum and the number of the scores in each row's group."""
        groups = group_numbers(cells, list(columns))
        return np.array([np.bincount(groups, scores)[groups], np.bincount(groups)[groups]])

    condition_sum, condition_count = totals("condition") - totals("condition", "listener")
    condition_mean = condition_sum / np.where(condition_count, condition_count, np.nan)
    stimulus_sum, stimulus_count = totals("condition", "item")
    pooled_sum = stimulus_sum - scores + _CONDITION_WEIGHT * condition_mean
    return pooled_sum / (stimulus_count - 1 + _CONDITION_WEIGHT)
