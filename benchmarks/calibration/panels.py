"""Simulated listeners and items, both drawn afresh for each study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from analysis.stats.conventions import Floats


@dataclass(frozen=True)
class Spread:
    """Variances. The first three belong to each condition, and the last two to all alike."""

    listener_by_condition: float
    item_by_condition: float
    residual: float
    listener: float = 0
    item: float = 0


# Fitted to published tests of a speech codec, a compressor and crowdsourced speech quality.
CODEC = Spread(42.7, 105.2, 246.9, listener=60, item=30)
COMPRESSOR = Spread(10.6, 2.2, 272.1, listener=60, item=30)
CROWD = Spread(0.184, 0.053, 0.299, listener=0.16, item=0.04)


def impressions(
    random: np.random.Generator,
    means: Sequence[float],
    spread: Spread,
    size: tuple[int, int],
    stretches: Sequence[float] | None = None,
) -> Floats:
    """Draw values of shape (listeners, items, conditions). `stretches` scale their own SDs."""
    (listeners, items), n = size, len(means)

    def effect(variance: float, *shape: int) -> Floats:
        return random.normal(0, variance**0.5, shape)

    own = effect(spread.listener_by_condition, listeners, 1, n)
    own = own + effect(spread.item_by_condition, 1, items, n)
    own = own + effect(spread.residual, listeners, items, n)
    shared = effect(spread.listener, listeners, 1, 1) + effect(spread.item, 1, items, 1)
    return np.array(means) + shared + own * np.array(stretches or 1)


def mean_vote(mean: float, spread: Spread, stretch: float) -> float:
    """Return the true MOS of an impression that is rounded to a vote from 1 to 5."""
    own = spread.listener_by_condition + spread.item_by_condition + spread.residual
    sd = (own * stretch**2 + spread.listener + spread.item) ** 0.5
    return float(1 + special.ndtr((mean - np.arange(1.5, 5)) / sd).sum())


def long_table(
    scores: Floats, names: Sequence[str], kept: np.ndarray | None = None
) -> pd.DataFrame:
    """Return a row for each score that is `kept`."""
    kept = np.broadcast_to(True if kept is None else kept, scores.shape)
    listener, item, condition = np.nonzero(kept)
    return pd.DataFrame(
        {
            "listener": listener,
            "item": item,
            "condition": np.array(names)[condition],
            "score": scores[kept],
        }
    )


def comparisons(
    random: np.random.Generator,
    values: Mapping[str, float],
    spread: Spread,
    size: tuple[int, int],
    share: float = 1,
) -> pd.DataFrame:
    """Draw a `share` of the trials of every pair. `lead` is how much better `a` seemed."""
    names, tastes = list(values), Spread(spread.listener_by_condition, spread.item_by_condition, 0)
    heard = impressions(random, list(values.values()), tastes, size)
    a, b = np.array(list(combinations(range(len(names)), 2))).T
    leads = heard[..., a] - heard[..., b]
    leads += random.normal(0, (2 * spread.residual) ** 0.5, leads.shape)
    kept = random.random(leads.shape) < share
    listener, item, pair = np.nonzero(kept)
    sides = {"a": np.array(names)[a[pair]], "b": np.array(names)[b[pair]]}
    return pd.DataFrame({"listener": listener, "item": item, **sides, "lead": leads[kept]})


def choices(trials: pd.DataFrame) -> pd.DataFrame:
    """Score `comparisons` as a paired comparison: 1 where `a` is chosen."""
    return trials.assign(score=(trials["lead"] > 0).astype(float))


def grades(trials: pd.DataFrame) -> pd.DataFrame:
    """Score `comparisons` as CMOS grades."""
    return trials.assign(score=trials["lead"].round().clip(-3, 3))
