"""Comparisons between conditions: every pair, and Friedman's test of them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings.grouping import distinct_within, group_numbers, mean_table
from analysis.stats.contrast_result import Contrast
from analysis.stats.conventions import Floats, hochberg, t_test, varies
from analysis.stats.permutation import median_test

MOST_PERMUTED_CONDITIONS = 100
"""With more, the draws would take minutes, and be too few for a p-value adjusted over all pairs."""


@dataclass(frozen=True)
class Pair:
    """Differences are a − b. `effect_size` is Cohen's d_z. `reason` says why `p` is missing."""

    a: str
    b: str
    p: float | None = None
    p_adjusted: float | None = None
    n_listeners: int = 0
    mean_difference: float | None = None
    sd_difference: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None
    t: float | None = None
    df: float | None = None
    effect_size: float | None = None
    median_difference: float | None = None
    p_permutation: float | None = None
    p_permutation_adjusted: float | None = None
    reason: str = ""
    across_items: bool = False
    """Whether the two share no item, so that the items' own differences are part of theirs."""
    new_items: Contrast | None = None
    """The same difference, with the items taken as a sample."""

    @property
    def leader(self) -> str:
        return self.a if (self.mean_difference or 0) > 0 else self.b

    def tested(self, se: float, df: float) -> "Pair":
        """With the t-test of `mean_difference`."""
        low, high, t, p = t_test(self.mean_difference or 0.0, se, df)
        return replace(self, p=p, ci95_low=low, ci95_high=high, t=t, df=df)

    def starting_with(self, name: str) -> "Pair":
        """The same comparison, with `name` as `a`."""
        if name == self.a:
            return self
        signed = ("mean_difference", "median_difference", "t", "effect_size")
        sources = {"ci95_low": "ci95_high", "ci95_high": "ci95_low"} | {key: key for key in signed}
        negated: dict[str, Any] = {
            key: 0.0 - value
            for key, source in sources.items()
            if (value := getattr(self, source)) is not None
        }
        new_items = self.new_items and self.new_items.negated()
        return replace(self, a=self.b, b=self.a, new_items=new_items, **negated)


@dataclass(frozen=True)
class Friedman:
    chi2: float
    df: int
    p: float
    kendall_w: float
    n_listeners: int
    n_items: int


class PairedScores(NamedTuple):
    """Two conditions' scores, with a row for each listener who rated both, filled up with NaN."""

    a: str
    b: str
    first: Floats
    second: Floats
    share_items: bool


def paired_scores(ratings: pd.DataFrame, across_items: bool = False) -> Iterator[PairedScores]:
    """Yield the scores of each pair of conditions.

    Only items that have both conditions count, so that an easy item flatters neither; and only
    listeners who rated both. With `across_items`, a pair that shares no item keeps all of its own.
    """
    listener, item = (group_numbers(ratings, [name]) for name in ("listener", "item"))
    scores = ratings["score"].to_numpy()
    rows = {
        condition: own[np.lexsort((item[own], listener[own]))]
        for condition, own in ratings.groupby("condition").indices.items()
    }

    def in_both(codes: np.ndarray, sides: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Keep each side's rows whose listener or item the other side has too."""
        return [
            own[np.isin(codes[own], codes[other], kind="table")]
            for own, other in (sides, sides[::-1])
        ]

    for a, b in combinations(sorted(rows), 2):
        sides = in_both(item, [rows[a], rows[b]])
        if across_items and not len(sides[0]):
            sides = [rows[a], rows[b]]
        sides = in_both(listener, sides)
        first, second = _by_listener([(listener[own], scores[own]) for own in sides])
        yield PairedScores(a, b, first, second, len(in_both(item, sides)[0]) > 0)


def _by_listener(sides: Sequence[tuple[np.ndarray, Floats]]) -> list[Floats]:
    """Turn each side's sorted listeners and their scores into tables of one shape."""
    counts = [np.unique(listeners, return_counts=True)[1] for listeners, _ in sides]
    width = max(own.max(initial=0) for own in counts)
    tables = []
    for own, (_, scores) in zip(counts, sides, strict=True):
        tables.append(np.full((len(own), width), np.nan))
        tables[-1][np.arange(width) < own[:, None]] = scores
    return tables


def adjusted(pairs: Sequence[Pair]) -> list[Pair]:
    """With Hochberg's adjustment over those that have a test."""
    found = hochberg([pair.p for pair in pairs])
    return [replace(pair, p_adjusted=p) for pair, p in zip(pairs, found, strict=True)]


def mean_differences(first: Floats, second: Floats) -> Floats:
    return np.nanmean(first, axis=1) - np.nanmean(second, axis=1)


def compare_pairs(
    ratings: pd.DataFrame, seed: int | None, *, across_items: bool = False
) -> list[Pair]:
    """Paired t-tests on listener means and, given a seed, permutation tests of medians.

    Each is adjusted as one family.
    """
    if ratings["condition"].nunique() > MOST_PERMUTED_CONDITIONS:
        seed = None
    pairs = adjusted([_compare(scores, seed) for scores in paired_scores(ratings, across_items)])
    permuted = hochberg([pair.p_permutation for pair in pairs])
    return [
        replace(pair, p_permutation_adjusted=p) for pair, p in zip(pairs, permuted, strict=True)
    ]


def _compare(scores: PairedScores, seed: int | None) -> Pair:
    a, b, first, second, share_items = scores
    n = len(first)
    if n == 0:
        return Pair(a, b, reason="no listener rated both on items that they share")
    differences = mean_differences(first, second)
    mean = float(differences.mean())
    medians = float(np.median(first[~np.isnan(first)]) - np.median(second[~np.isnan(second)]))
    pair = Pair(
        a,
        b,
        n_listeners=n,
        mean_difference=mean,
        median_difference=medians,
        across_items=not share_items,
    )
    if n == 1:
        return replace(pair, reason="only one listener rated both")
    if seed is not None:
        pair = replace(pair, p_permutation=median_test(first, second, seed))
    if not varies(differences):
        return replace(pair, sd_difference=0.0, reason="every listener has the same difference")
    sd = float(differences.std(ddof=1))
    return replace(pair.tested(sd / n**0.5, n - 1), sd_difference=sd, effect_size=mean / sd)


def friedman(ratings: pd.DataFrame) -> Friedman | None:
    """Friedman's test of listener means, over the items and listeners that have every condition.

    scipy's refuses two conditions, so the statistic is computed from the ranks here.
    """
    if (conditions := ratings["condition"].nunique()) < 2:
        return None
    common = distinct_within(ratings, ["item"], "condition") == conditions
    rows = ratings[common[group_numbers(ratings, ["item"])]]
    means = mean_table(rows, rows["score"])
    if len(means := means[~np.isnan(means).any(axis=1)]) < 2:
        return None
    # Rounding restores ties that the order of summation broke.
    ranks = pd.DataFrame(means.round(10)).rank(axis=1).to_numpy() - (conditions + 1) / 2
    if not varies(ranks):
        return None
    df = conditions - 1
    chi2 = float(df * np.sum(ranks.sum(axis=0) ** 2) / np.sum(ranks**2))
    p = float(special.chdtrc(df, chi2))
    return Friedman(chi2, df, p, chi2 / (len(means) * df), len(means), int(common.sum()))
