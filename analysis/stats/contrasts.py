"""A contrast of conditions, for new listeners and new items.

    contrasts = Contrasts(ratings)
    contrasts.of({"ours": 1, "opus": -1})

The contrast is computed for each listener on each item, and `two_way` fits that table. Each
contrast has a fit of its own, as conditions differ much in how they vary between items. Where
listeners seldom rated all of a contrast's conditions on one item, `sandwich` gives the error of the
joint model's estimate instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_means, group_numbers
from analysis.stats.conventions import ROUNDING, Floats, t_test, varies
from analysis.stats.mixed import Fit, fit_model
from analysis.stats.sandwich import Sandwich
from analysis.stats.two_way import Mean, fit_mean
from analysis.text.names import quoted

Weights = Mapping[str, float]

ONE_ITEM = "it rests on one item, which says nothing about others"
ONE_LISTENER = "it rests on one listener, who says nothing about others"
NO_SPREAD = "every listener gave the same result on every item"
_LEAST_PAIRED = 0.5
"""The share of each condition's ratings that must be paired, for the rest to be passed over."""


@dataclass(frozen=True)
class Contrast:
    """A weighted sum of conditions' means, with its two-sided test against 0.

    `reason` says why `se` is missing. If all values are equal, `p` is the sign test's.
    """

    estimate: float | None = None
    se: float | None = None
    df: float | None = None
    p: float | None = None
    p_adjusted: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None
    n_listeners: int = 0
    n_items: int = 0
    reason: str = ""

    def tested(self, mean: Mean) -> "Contrast":
        """Return a copy with this estimate and its t-test."""
        if mean.se < ROUNDING:
            return replace(self, estimate=mean.value, reason=NO_SPREAD)
        low, high, _, p = t_test(*mean)
        return replace(
            self, estimate=mean.value, se=mean.se, df=mean.df, p=p, ci95_low=low, ci95_high=high
        )

    def negated(self) -> "Contrast":
        """Return the same contrast with the opposite weights."""
        estimate, low, high = (
            None if value is None else 0.0 - value
            for value in (self.estimate, self.ci95_high, self.ci95_low)
        )
        return replace(self, estimate=estimate, ci95_low=low, ci95_high=high)


class Contrasts:
    """Estimates contrasts of one table's conditions. Make it once, and ask it for many.

    Args:
        ratings: `listener, item, condition, score`, with one row for each combination.
        constants: Conditions whose value is known and has no rows, such as chance.
    """

    def __init__(self, ratings: pd.DataFrame, constants: Weights | None = None) -> None:
        self.ratings, self.constants = ratings, dict(constants or {})
        self._listener, self._item, self._cell = (
            group_numbers(ratings, by) for by in (["listener"], ["item"], ["listener", "item"])
        )
        self._scores = ratings["score"].to_numpy(float)
        self._rows = ratings.groupby("condition").indices
        self._items = {name: set(self._item[rows].tolist()) for name, rows in self._rows.items()}
        self._listeners = {
            name: set(self._listener[rows].tolist()) for name, rows in self._rows.items()
        }

    def of(self, weights: Weights) -> Contrast:
        """Estimate the sum of the conditions' means, each times its weight."""
        rated, offset = self._split(weights)
        if missing := [name for name in rated if name not in self._rows]:
            return Contrast(reason=f"no analysed listener rated {quoted(missing)}")
        if not rated:
            return Contrast(offset, reason="it needs a condition that was rated")
        table = self._paired_table(rated)
        if table is not None:
            found = _fit_table(table + offset)
            if found is not None:
                return found
        return self._unpaired(rated, offset)

    def on_these_items(self, weights: Weights) -> Contrast:
        """Test the listeners' own means, which speaks of new listeners but of no other items."""
        means = self.by_listener(weights).to_numpy()
        rated = [self._items.get(name, set()) for name in self._split(weights)[0]]
        n_items = len(set.intersection(*rated) or set.union(*rated)) if rated else 0
        if not len(means):
            return Contrast(reason="no listener rated all of its conditions")
        found = Contrast(float(means.mean()), n_listeners=len(means), n_items=n_items)
        if len(means) < 2:
            return replace(found, reason=ONE_LISTENER)
        if not varies(means):
            return _sign_test(found, len(means))
        se = float(means.std(ddof=1)) / len(means) ** 0.5
        return found.tested(Mean(float(means.mean()), se, len(means) - 1))

    def by_listener(self, weights: Weights) -> pd.Series:
        """Return the contrast of each listener's means, for those who rated all its conditions."""
        return self._by("listener", self._listener, weights)

    def by_item(self, weights: Weights) -> pd.Series:
        """Return the contrast of each item's means, for the items that have all its conditions."""
        return self._by("item", self._item, weights)

    def _by(self, column: str, codes: np.ndarray, weights: Weights) -> pd.Series:
        rated, offset = self._split(weights)
        if not rated or any(name not in self._rows for name in rated):
            return pd.Series(dtype=float)
        totals = np.full(codes.max() + 1, offset)
        for name, rows in self._on_shared_items(rated).items():
            sums = np.bincount(codes[rows], self._scores[rows], len(totals))
            counts = np.bincount(codes[rows], minlength=len(totals))
            totals += rated[name] * sums / np.where(counts, counts, np.nan)
        names = self.ratings[column].to_numpy()[np.unique(codes, return_index=True)[1]]
        return pd.Series(totals, names).dropna()

    def _split(self, weights: Weights) -> tuple[dict[str, float], float]:
        """Return the weights of the rated conditions, and what the constants add."""
        rated = {name: w for name, w in weights.items() if w and name not in self.constants}
        return rated, float(sum(w * self.constants.get(name, 0) for name, w in weights.items()))

    def _on_shared_items(self, weights: Weights) -> dict[str, np.ndarray]:
        """Return each condition's rows on the items that all have, or all rows if none is."""
        shared = set.intersection(*(self._items[name] for name in weights))
        found = {}
        for name in weights:
            rows = self._rows[name]
            if shared and shared != self._items[name]:
                rows = rows[np.isin(self._item[rows], list(shared))]
            found[name] = rows
        return found

    def _paired_table(self, weights: Weights) -> Floats | None:
        """Return the contrast by listener and item, or None if too few ratings are paired."""
        rows = self._on_shared_items(weights)
        every = np.concatenate(list(rows.values()))
        weighted = np.concatenate([weights[name] * self._scores[own] for name, own in rows.items()])
        _, first, cell, sizes = np.unique(self._cell[every], True, True, True)
        paired = sizes == len(weights)
        if paired.sum() < _LEAST_PAIRED * max(map(len, rows.values())):
            return None
        listener, item = (
            np.unique(codes[every[first[paired]]], return_inverse=True)[1]
            for codes in (self._listener, self._item)
        )
        table = np.full((listener.max() + 1, item.max() + 1), np.nan)
        table[listener, item] = np.bincount(cell, weighted)[paired]
        return table

    def _unpaired(self, weights: Weights, offset: float) -> Contrast:
        items, listeners = (
            [sets[name] for name in weights] for sets in (self._items, self._listeners)
        )
        mean = self._sandwich.of(np.array([weights.get(name, 0.0) for name in sorted(self._rows)]))
        found = Contrast(
            mean.value + offset,
            n_listeners=len(set.union(*listeners)),
            n_items=len(set.union(*items)),
        )
        if min(map(len, listeners)) < 2:
            return replace(found, reason=ONE_LISTENER)
        if min(map(len, items)) < 2:
            return replace(found, reason=ONE_ITEM)
        return found.tested(mean._replace(value=mean.value + offset))

    @cached_property
    def joint_fit(self) -> Fit | str:
        """The model of all conditions, or the reason why there is none."""
        return fit_model(self.ratings)

    @cached_property
    def _sandwich(self) -> Sandwich:
        """The joint model allows for who rated what. Without it, the plain means stand in."""
        condition = group_numbers(self.ratings, ["condition"])
        if isinstance(self.joint_fit, str):
            means = group_means(condition, self._scores)
            weights = np.eye(len(means))[condition] / np.bincount(condition)
        else:
            means, weights = self.joint_fit.solution.means, self.joint_fit.solution.weights
        return Sandwich(self.ratings, means, weights, self._scores - means[condition])


def _fit_table(table: Floats) -> Contrast | None:
    """Fit the values of listeners × items. Returns None where `two_way` cannot."""
    values = table[~np.isnan(table)]
    found = Contrast(float(values.mean()), n_listeners=table.shape[0], n_items=table.shape[1])
    if found.n_listeners < 2:
        return replace(found, reason=ONE_LISTENER)
    if found.n_items < 2:
        return replace(found, reason=ONE_ITEM)
    if not varies(values):
        return _sign_test(found, min(table.shape))
    mean = fit_mean(table)
    return None if mean is None else found.tested(mean)


def _sign_test(constant: Contrast, n: int) -> Contrast:
    """Add the chance that `n` independent results would all lean the same way."""
    leans = abs(constant.estimate or 0) > ROUNDING
    return replace(constant, p=2 * 0.5**n if leans else None, reason=NO_SPREAD)
