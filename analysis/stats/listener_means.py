"""The mean of the listeners' own means, with its t interval and test."""

from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from analysis.ratings.grouping import means_by
from analysis.stats.conventions import ROUNDING, Floats, t_test, varies
from analysis.stats.task_results import Interval

Side = Literal["two-sided", "less", "greater"]


@dataclass(frozen=True)
class ListenerMean:
    """`n` counts ratings. If all listeners have the same mean, there is no interval and no `t`.

    `p` is then that of the sign test: the chance that all would lean the same way.
    """

    n: int
    n_listeners: int
    estimate: float
    ci95_low: float | None = None
    ci95_high: float | None = None
    t: float | None = None
    df: int | None = None
    p: float | None = None
    p_adjusted: float | None = None

    @property
    def interval(self) -> Interval:
        return Interval(self.estimate, self.ci95_low, self.ci95_high)


def over_listeners(
    ratings: pd.DataFrame, against: float | None = None, side: Side = "two-sided"
) -> ListenerMean:
    """There is a test only if a value is given `against`. The interval is always two-sided."""
    return replace(mean_of(means_by(ratings, "listener"), against, side), n=len(ratings))


def mean_of(means: Floats, against: float | None = None, side: Side = "two-sided") -> ListenerMean:
    """The same, given one number from each listener."""
    n, mean = len(means), float(means.mean())
    found, lead, p = ListenerMean(n, n, mean), mean - (against or 0), 2 * 0.5**n
    if varies(means):
        low, high, t, p = t_test(lead, float(means.std(ddof=1)) / n**0.5, n - 1)
        found = replace(found, ci95_low=low + (against or 0), ci95_high=high + (against or 0))
        found = found if against is None else replace(found, t=t, df=n - 1)
    elif n < 2 or abs(lead) < ROUNDING:
        return found
    if side != "two-sided":
        p = p / 2 if (lead > 0) == (side == "greater") else 1 - p / 2 * (found.t is not None)
    return found if against is None else replace(found, p=p)
