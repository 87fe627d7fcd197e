"""How many listeners a paired t-test needs to find a given difference."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.stats.conventions import ALPHA
from analysis.stats.pairs import Pair

POWER = 0.8
MOST_LISTENERS = 1_000_000


@dataclass(frozen=True)
class SampleSize:
    """`listeners_adjusted` allows for all pairs by Bonferroni's rule, Hochberg's worst case."""

    difference: float
    sd_difference: float
    listeners: int | None
    listeners_adjusted: int | None


def sample_sizes(
    pairs: Sequence[Pair], differences: Sequence[float], comparisons: int
) -> list[SampleSize]:
    """Plan from the root mean square of the pairs' standard deviations."""
    spreads = [pair.sd_difference for pair in pairs if pair.sd_difference]
    if not spreads:
        return []
    sd = float(np.sqrt(np.mean(np.square(spreads))))
    return [
        SampleSize(
            difference,
            sd,
            listeners_needed(difference / sd, ALPHA),
            listeners_needed(difference / sd, ALPHA / comparisons),
        )
        for difference in differences
    ]


def listeners_needed(effect_size: float, alpha: float) -> int | None:
    """The fewest that give 80% power, two-sided. None beyond `MOST_LISTENERS`."""

    def enough(n: int) -> bool:
        # Rejections in the wrong direction are no success, so one tail counts.
        shift, critical = effect_size * n**0.5, -special.stdtrit(n - 1, alpha / 2)
        # Far out, the power is plainly enough and the noncentral t loses its accuracy.
        return bool(shift > 2 * critical + 4 or special.nctdtr(n - 1, shift, critical) <= 1 - POWER)

    needed = bisect_left(range(MOST_LISTENERS + 1), True, lo=2, key=enough)
    return needed if needed <= MOST_LISTENERS else None
