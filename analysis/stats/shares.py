"""Shares of preference trials. A listener who chooses ten times is not ten listeners.

Here `ratings` has, for each listener, item and version, the share of choices as `score`, the
share that guessing would give as `chance`, and the number of trials as `repeats`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings.grouping import group_means, group_numbers, mean_table
from analysis.stats.conventions import ALPHA, DRAWS, ROUNDING, Floats, varies, with_adjustment
from analysis.stats.description import Level, level_name
from analysis.stats.pairs import Pair, adjusted, mean_differences, paired_scores
from analysis.stats.permutation import mean_test
from analysis.text.factors import factor_column


@dataclass(frozen=True)
class Share:
    """`share` is the mean of the listeners' own shares; `p` tests it against `chance`."""

    offered: int
    chosen: int
    n_listeners: int
    share: float
    chance: float
    ci95_low: float | None = None
    ci95_high: float | None = None
    effective_trials: float | None = None
    p: float | None = None
    p_adjusted: float | None = None


def shares(ratings: pd.DataFrame) -> dict[str, Share]:
    found = {name: _share(rows) for name, rows in ratings.groupby("condition")}
    return with_adjustment(found)


def shares_by_level(ratings: pd.DataFrame, factor: str) -> list[Level]:
    cells = ratings.groupby([factor_column(factor), "condition"])
    found = {key: _share(rows) for key, rows in cells}
    return [
        Level(level_name(level), condition, s.n_listeners, s.share, s.ci95_low, s.ci95_high)
        for (level, condition), s in found.items()
    ]


def _share(ratings: pd.DataFrame) -> Share:
    """Clopper and Pearson's interval at the effective number of trials (Korn and Graubard)."""
    listener = group_numbers(ratings, ["listener"])
    scores, repeats = ratings["score"].to_numpy(), ratings["repeats"].to_numpy()
    offered, chosen = int(repeats.sum()), round(float(scores @ repeats))
    own, chances = group_means(listener, scores), group_means(listener, ratings["chance"])
    n, share, chance = len(own), float(own.mean()), float(chances.mean())
    if n < 2:
        return Share(offered, chosen, n, share, chance)
    trials = _effective_trials(own, offered)
    hits, misses = share * trials, (1 - share) * trials
    lower, upper = (hits, misses + 1), (hits + 1, misses)
    low = float(special.betaincinv(*lower, ALPHA / 2)) if hits > 0 else 0.0
    high = float(special.betainccinv(*upper, ALPHA / 2)) if misses > 0 else 1.0
    above = special.betainc(*lower, chance) if hits > 0 else 1.0
    below = special.betaincc(*upper, chance) if misses > 0 else 1.0
    p = float(min(1, 2 * min(above, below)))
    return Share(offered, chosen, n, share, chance, low, high, trials, p)


def _effective_trials(own_shares: Floats, offered: int) -> float:
    """How many independent trials would be as precise: from one a listener to all of them."""
    n, share = len(own_shares), own_shares.mean()
    if not varies(own_shares):
        return float(n)
    trials = min(offered, share * (1 - share) / (own_shares.var(ddof=1) / n))
    # The variance itself comes from few listeners.
    trials *= (special.stdtrit(offered - 1, ALPHA / 2) / special.stdtrit(n - 1, ALPHA / 2)) ** 2
    return float(max(n, trials))


def chance_test(ratings: pd.DataFrame, seed: int) -> float | None:
    """The p-value for "no version is favoured", from relabelling versions within each listener.

    A listener's choices are relabelled together, so a consistent taste counts once.
    """
    table = mean_table(ratings, ratings["score"] - ratings["chance"])
    if min(table.shape) < 2:
        return None
    # The draws depend on the choices alone, not on the names of versions or listeners.
    table = table[:, np.lexsort(np.sort(table.round(10), axis=0))]
    table = table[np.lexsort(table.round(10).T)]
    generator = np.random.default_rng(seed)
    totals = np.zeros((DRAWS, table.shape[1]))
    for row in table:
        offered = ~np.isnan(row)
        totals[:, offered] += generator.permuted(np.tile(row[offered], (DRAWS, 1)), axis=1)
    weights = 1 / np.sum(~np.isnan(table), axis=0)
    observed = np.nansum(table, axis=0) ** 2 @ weights
    return float((1 + np.sum(totals**2 @ weights >= observed - ROUNDING)) / (1 + DRAWS))


def compare_shares(ratings: pd.DataFrame, seed: int) -> list[Pair]:
    """Permutation tests of the listeners' differences in share; with one trial each, sign tests."""
    pairs = []
    for a, b, first, second, _ in paired_scores(ratings):
        if len(first) < 2:
            reason = "fewer than two listeners were offered both"
            pairs.append(Pair(a, b, n_listeners=len(first), reason=reason))
            continue
        differences = mean_differences(first, second)
        p, mean = mean_test(differences, seed), float(differences.mean())
        pairs.append(Pair(a, b, p, n_listeners=len(first), mean_difference=mean))
    return adjusted(pairs)
