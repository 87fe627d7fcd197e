"""The mean of the listeners' own means, with its t interval and test."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd
from scipy import stats

from analysis.stats.conventions import t_interval, varies
from analysis.stats.task_results import Interval


@dataclass(frozen=True)
class ListenerMean:
    """`n` counts ratings. If all listeners have the same mean, there is no interval or test."""

    n: int
    n_listeners: int
    estimate: float
    ci95_low: float | None = None
    ci95_high: float | None = None
    t: float | None = None
    df: int | None = None
    p: float | None = None

    @property
    def interval(self) -> Interval:
        return Interval(self.estimate, self.ci95_low, self.ci95_high)


def over_listeners(
    ratings: pd.DataFrame,
    against: float | None = None,
    side: Literal["two-sided", "less", "greater"] = "two-sided",
) -> ListenerMean:
    """The interval is always two-sided. There is a test only if a value is given `against`."""
    means = ratings.groupby("listener")["score"].mean().to_numpy()
    n, mean = len(means), float(means.mean())
    if not varies(means):
        return ListenerMean(len(ratings), n, mean)
    low, high = t_interval(means)
    if against is None:
        return ListenerMean(len(ratings), n, mean, low, high)
    t = (mean - against) / float(means.std(ddof=1)) * n**0.5
    tail = stats.t.sf({"two-sided": abs(t), "less": -t, "greater": t}[side], n - 1)
    p = float(2 * tail if side == "two-sided" else tail)
    return ListenerMean(len(ratings), n, mean, low, high, t, n - 1, p)
