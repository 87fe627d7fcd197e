"""Two-sided permutation tests that exchange two conditions within whole listeners.

Exchanging single ratings would treat a listener's ratings as independent. Ties with the observed
statistic count against significance. Where all exchanges are no more than the draws, every one is
tried and the p-value is exact.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from analysis.stats.conventions import DRAWS, ROUNDING, Floats

_MOST_VALUES = 201
_BATCH = 2000


def median_test(a: Floats, b: Floats, seed: int) -> float:
    """The p-value of the difference between the medians of all ratings.

    `a` and `b` have shape (listeners, items), with NaN for no rating. A median is read from
    cumulative counts, so that an exchange is a matrix product and nothing is sorted.
    """
    both = np.stack([a, b])
    values = np.unique(both[~np.isnan(both)])
    if len(values) > _MOST_VALUES:
        step = np.ptp(values) / (_MOST_VALUES - 1)
        both = np.round(both / step) * step
        values = np.unique(both[~np.isnan(both)])
    counts_a, counts_b = (
        np.array([np.searchsorted(row, values, side="right") for row in np.sort(side)], np.float32)
        for side in both
    )
    # Which draw exchanges whom depends on the scores alone, not on anybody's or anything's name.
    counts_a, counts_b = sorted((counts_a, counts_b), key=lambda counts: sorted(counts.tolist()))
    moved = counts_b - counts_a
    moved = moved[np.lexsort(moved.T)]
    total_a, total_b = counts_a.sum(axis=0), counts_b.sum(axis=0)

    # A median of either side lies between the lowest and the highest that any exchange can give.
    least, most = (pick(counts_a, counts_b).sum(axis=0) for pick in (np.minimum, np.maximum))
    possible = (most >= least[-1] / 2) & (np.r_[0, least[:-1]] <= most[-1] / 2)
    possible[-1] = True
    values, moved = values[possible], moved.T[possible]
    total_a, total_b = total_a[possible, None], total_b[possible, None]

    def median(counts: np.ndarray) -> Floats:
        """`counts` has shape (values, draws). The values are few enough to count in a byte."""
        half = counts[-1] / 2
        lower, upper = (
            passed.sum(axis=0, dtype=np.uint8) for passed in (counts < half, counts[:-1] <= half)
        )
        return (values[lower] + values[upper]) / 2

    def difference(exchanged: np.ndarray) -> Floats:
        shift = moved @ exchanged.T.astype(np.float32)
        return median(total_a + shift) - median(total_b - shift)

    exchanges = _exchanges(len(a), seed)
    batches = np.split(exchanges, range(_BATCH, len(exchanges), _BATCH))
    return _share_as_extreme(np.concatenate([difference(batch) for batch in batches]))


def mean_test(differences: Floats, seed: int) -> float:
    """The p-value of the mean of the listeners' differences."""
    differences = min(np.sort(differences), np.sort(-differences), key=lambda d: d.tolist())
    exchanged = np.einsum("dl,l->d", _exchanges(len(differences), seed), differences)
    return _share_as_extreme(differences.sum() - 2 * exchanged)


def sign_flip_test(statistic: Callable[[Floats], Floats], listeners: int, seed: int) -> float:
    """The p-value of a `statistic` of signs, which have the shape (listeners, draws)."""
    exchanges = _exchanges(listeners, seed)
    batches = np.split(exchanges, range(_BATCH // 4, len(exchanges), _BATCH // 4))
    values = np.concatenate([statistic(1.0 - 2 * batch.T) for batch in batches])
    return _share_as_extreme(values / max(1, values[0]))


def _share_as_extreme(statistics: Floats) -> float:
    return float(np.mean(np.abs(statistics) >= abs(statistics[0]) - ROUNDING))


@lru_cache(maxsize=2)
def _exchanges(listeners: int, seed: int) -> np.ndarray:
    """Who is exchanged in each draw. In the first nobody is: that is the observed sample."""
    if 2**listeners <= DRAWS:
        return (np.arange(2**listeners)[:, None] >> np.arange(listeners) & 1).astype(bool)
    exchanges = np.random.default_rng(seed).integers(2, size=(DRAWS + 1, listeners), dtype=bool)
    exchanges[0] = False
    return exchanges
