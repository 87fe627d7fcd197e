"""How many listeners and items a given difference needs."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from analysis.stats.conventions import ALPHA
from analysis.stats.pairs import Pair
from analysis.stats.spread import Spread

POWER = 0.8
MOST_LISTENERS = 1_000_000
MOST_PLANNED = 1000
"""Of listeners, and of items, in a test that is to hold for new items."""


@dataclass(frozen=True)
class PlannedTest:
    """A two-sided test of one difference, with listeners and items as random samples."""

    difference: float
    spread: Spread
    alpha: float = ALPHA
    items_each: int | None = None
    """The most items that one listener rates."""

    def power(self, listeners: int, items: int) -> float:
        """The chance of finding the difference, by the noncentral t with Satterthwaite's df."""
        each = min(items, self.items_each or items)
        ratings = listeners * each
        items = min(items, ratings)  # An item that nobody rates adds nothing.
        noise = self.spread.residual / ratings
        by_listener = self.spread.listener / listeners + noise
        by_item = self.spread.item / items + noise
        variance = by_listener + by_item - noise
        df = variance**2 / (
            by_listener**2 / (listeners - 1)
            + by_item**2 / (items - 1)
            + noise**2 / ((listeners - 1) * max(1, each - 1))
        )
        return _t_power(self.difference / variance**0.5, max(1, df), self.alpha)

    def listeners_needed(self, items: int) -> int | None:
        """The fewest that give 80% power on these items. None beyond `MOST_PLANNED`."""
        return fewest(lambda listeners: self.power(listeners, items))

    def items_needed(self, listeners: int) -> int | None:
        """The fewest that give these listeners 80% power. None beyond `MOST_PLANNED`."""
        return fewest(lambda items: self.power(listeners, items))


@dataclass(frozen=True)
class NewItemsSize:
    """What a difference needs if it is to hold for new items, and not only for the tested ones."""

    power: float
    """With as many listeners and items as the study has."""
    listeners: int | None
    """With as many items. None if no panel is enough."""
    items: int | None
    """With as many listeners."""


@dataclass(frozen=True)
class SampleSize:
    """`listeners_adjusted` allows for all pairs by Bonferroni's rule, Hochberg's worst case."""

    difference: float
    sd_difference: float
    listeners: int | None
    listeners_adjusted: int | None
    new_items: NewItemsSize | None = None


def sample_sizes(
    pairs: Sequence[Pair],
    differences: Sequence[float],
    comparisons: int,
    ratings: pd.DataFrame | None = None,
    spread: Spread | None = None,
) -> list[SampleSize]:
    """Plan for the tested items from the root mean square of the pairs' standard deviations.

    With the `spread` of the `ratings`, plan for new items too.
    """
    deviations = [pair.sd_difference for pair in pairs if pair.sd_difference]
    if not deviations:
        return []
    sd = float(np.sqrt(np.mean(np.square(deviations))))
    return [
        SampleSize(
            difference,
            sd,
            listeners_needed(difference / sd, ALPHA),
            listeners_needed(difference / sd, ALPHA / comparisons),
            _for_new_items(difference, spread, ratings) if spread and ratings is not None else None,
        )
        for difference in differences
    ]


def listeners_needed(effect_size: float, alpha: float) -> int | None:
    """The fewest that give a paired t-test 80% power, two-sided. None beyond `MOST_LISTENERS`."""
    return fewest(lambda n: _t_power(effect_size * n**0.5, n - 1, alpha), MOST_LISTENERS)


def _for_new_items(difference: float, spread: Spread, ratings: pd.DataFrame) -> NewItemsSize:
    listeners, items = ratings["listener"].nunique(), ratings["item"].nunique()
    each = int(ratings.groupby("listener")["item"].nunique().median())
    test = PlannedTest(difference, spread, items_each=each if each < items else None)
    return NewItemsSize(
        test.power(listeners, items), test.listeners_needed(items), test.items_needed(listeners)
    )


def _t_power(shift: float, df: float, alpha: float) -> float:
    """Rejections in the wrong direction are no success, so one tail counts."""
    critical = -special.stdtrit(df, alpha / 2)
    # Far out, the power is plainly enough and the noncentral t loses its accuracy.
    if shift > 4 * critical + 4:
        return 1.0
    miss = special.nctdtr(df, shift, critical)
    return float(1 - miss) if np.isfinite(miss) else float(shift > critical)


def fewest(power: Callable[[int], float], most: int = MOST_PLANNED) -> int | None:
    """The least number from 2 up at which a rising `power` reaches 80%. None beyond `most`."""
    needed = bisect_left(range(most + 1), True, lo=2, key=lambda n: power(n) >= POWER)
    return needed if needed <= most else None
