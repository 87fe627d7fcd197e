"""A contrast of conditions, for new listeners and new items.

    contrasts = Contrasts(ratings)
    contrasts.of({"ours": 1, "opus": -1})

The contrast is computed for each listener on each item, and `two_way` fits that table. Each
contrast has a fit of its own, as conditions differ much in how they vary between items. Where
listeners seldom rated all of a contrast's conditions on one item, `sandwich` gives the error of the
joint model's estimate instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings.grouping import group_means, group_numbers
from analysis.stats.contrast_result import NO_SPREAD, ONE_ITEM, ONE_LISTENER, Contrast
from analysis.stats.conventions import ALPHA, ROUNDING, Floats, varies
from analysis.stats.mixed import Fit, fit_model
from analysis.stats.reml import indicator
from analysis.stats.sandwich import Product, Sandwich
from analysis.stats.two_way import Mean, fit_mean
from analysis.text.names import quoted

Weights = Mapping[str, float]

_LEAST_PAIRED = 0.5
"""The share of each condition's ratings that must be paired, for the rest to be passed over."""


@dataclass(frozen=True)
class ItemMeans:
    """A contrast on each item. The standard errors share one variance, with `df`."""

    items: list[str]
    means: Floats
    errors: Floats
    df: float

    @property
    def reach(self) -> Floats:
        """Half the width of each 95% interval."""
        return -float(special.stdtrit(self.df, ALPHA / 2)) * self.errors


class Contrasts:
    """Estimates contrasts of one table's conditions. Make it once, and ask it for many.

    Args:
        ratings: `listener, item, condition, score`, with one row for each combination.
        constants: Conditions whose value is known and has no rows, such as chance.
        every_rating: Whether no rating may be passed over for want of a partner.
        joint_fit: What `fit_model` gave for these ratings, if it is at hand.
    """

    def __init__(
        self,
        ratings: pd.DataFrame,
        constants: Weights | None = None,
        *,
        every_rating: bool = False,
        joint_fit: Fit | str | None = None,
    ) -> None:
        self._ratings, self.constants = ratings, dict(constants or {})
        self._every_rating, self._joint_fit = every_rating, joint_fit

    # These are worked out on first use, as a subclass's `ratings` may be large and never needed.

    @cached_property
    def ratings(self) -> pd.DataFrame:
        return self._ratings

    @cached_property
    def n_items(self) -> int:
        return int(self._item.max(initial=-1)) + 1

    @cached_property
    def _scores(self) -> Floats:
        return self.ratings["score"].to_numpy(float)

    @cached_property
    def _listener(self) -> np.ndarray:
        return group_numbers(self.ratings, ["listener"])

    @cached_property
    def _item(self) -> np.ndarray:
        return group_numbers(self.ratings, ["item"])

    @cached_property
    def _cell(self) -> np.ndarray:
        return self._listener * self.n_items + self._item

    @cached_property
    def _names(self) -> dict[str, np.ndarray]:
        """The names of the listeners and of the items, by their numbers."""
        return {
            name: np.sort(np.asarray(self.ratings[name].unique())) for name in ("listener", "item")
        }

    @cached_property
    def _rows(self) -> dict[str, np.ndarray]:
        """Each condition's rows, in the order of the conditions' names."""
        return dict(sorted(self.ratings.groupby("condition").indices.items()))

    @cached_property
    def _items(self) -> dict[str, set[int]]:
        return {name: set(self._item[rows].tolist()) for name, rows in self._rows.items()}

    @cached_property
    def _listeners(self) -> dict[str, set[int]]:
        return {name: set(self._listener[rows].tolist()) for name, rows in self._rows.items()}

    def of(self, weights: Weights) -> Contrast:
        """Estimate the sum of the conditions' means, each times its weight."""
        rated, offset = self._split(weights)
        if reason := self._why_unrated(rated):
            return Contrast(reason=reason)
        paired = self._paired(rated)
        found = paired and _fit_table(self._table(*paired) + offset)
        return found or self._unpaired(rated, offset, new_items=True)

    def on_these_items(self, weights: Weights) -> Contrast:
        """Test the listeners' own means, which speaks of new listeners but of no other items."""
        rated, offset = self._split(weights)
        if reason := self._why_unrated(rated):
            return Contrast(reason=reason)
        means = self.by_listener(weights).to_numpy()
        share = 1 if self._every_rating else _LEAST_PAIRED
        if len(means) < share * max(len(self._listeners[name]) for name in rated):
            return self._unpaired(rated, offset, new_items=False)
        items = [self._items[name] for name in rated]
        n_items = len(set.intersection(*items) or set.union(*items))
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

    def item_means(self, weights: Weights) -> ItemMeans | None:
        """Return the contrast on each item that has all its conditions, with standard errors.

        Returns None where the ratings leave no variance within the items to tell the errors from.
        """
        rated, offset = self._split(weights)
        if self._why_unrated(rated):
            return None
        shared = np.array(sorted(set.intersection(*(self._items[name] for name in rated))), int)
        if not len(shared):
            return None
        if paired := self._paired(rated):
            parts = [(1.0, *paired)]
        else:
            rows = self._on_shared_items(rated)
            parts = [(rated[name], own, self._scores[own]) for name, own in rows.items()]
        items = np.unique(self._item[parts[0][1]])
        means, variances = np.full(len(items), offset), np.zeros(len(items))
        df = sum(len(own) - len(items) for _, own, _ in parts)
        for weight, own, values in parts:
            if len(own) == len(items):
                return None
            item = np.searchsorted(items, self._item[own])
            own_means = group_means(item, values)
            within = np.sum((values - own_means[item]) ** 2) / (len(own) - len(items))
            means += weight * own_means
            variances += weight**2 * within / np.bincount(item)
        names = self._names["item"][items].tolist()
        return ItemMeans(names, means, np.sqrt(variances), df)

    def _why_unrated(self, weights: Weights) -> str:
        if missing := [name for name in weights if name not in self._rows]:
            return f"no analysed listener rated {quoted(missing)}"
        return "" if weights else "it needs a condition that was rated"

    def _by(self, column: str, codes: np.ndarray, weights: Weights) -> pd.Series:
        rated, offset = self._split(weights)
        if self._why_unrated(rated):
            return pd.Series(dtype=float)
        totals = np.full(len(self._names[column]), offset)
        for name, rows in self._on_shared_items(rated).items():
            sums = np.bincount(codes[rows], self._scores[rows], len(totals))
            counts = np.bincount(codes[rows], minlength=len(totals))
            totals += rated[name] * sums / np.where(counts, counts, np.nan)
        return pd.Series(totals, self._names[column]).dropna()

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

    def _paired(self, weights: Weights) -> tuple[np.ndarray, Floats] | None:
        """Return a row of each listener and item with all the conditions, and the contrast there.

        Returns None if too few ratings are paired.
        """
        if self._every_rating and len({len(self._rows[name]) for name in weights}) > 1:
            return None
        rows = self._on_shared_items(weights)
        every = np.concatenate(list(rows.values()))
        weighted = np.concatenate([weights[name] * self._scores[own] for name, own in rows.items()])
        _, first, cell, sizes = np.unique(
            self._cell[every], return_index=True, return_inverse=True, return_counts=True
        )
        paired = sizes == len(weights)
        needed = _LEAST_PAIRED * max(map(len, rows.values()))
        if self._every_rating:
            needed = max(len(self._rows[name]) for name in weights)
        if paired.sum() < needed:
            return None
        return every[first[paired]], np.bincount(cell, weighted)[paired]

    def _table(self, rows: np.ndarray, values: Floats) -> Floats:
        """Lay the values out by listener and item, with NaN for gaps."""
        listener, item = (
            np.unique(codes[rows], return_inverse=True)[1] for codes in (self._listener, self._item)
        )
        table = np.full((listener.max() + 1, item.max() + 1), np.nan)
        table[listener, item] = values
        return table

    def _unpaired(self, weights: Weights, offset: float, *, new_items: bool) -> Contrast:
        vector = np.array([weights.get(name, 0.0) for name in self._rows])
        mean = self._sandwich.of(vector) if new_items else self._sandwich.over_listeners(vector)
        return checked(
            mean._replace(value=mean.value + offset),
            [self._listeners[name] for name in weights],
            [self._items[name] for name in weights],
            new_items=new_items,
        )

    @cached_property
    def _sandwich(self) -> Sandwich:
        """The joint model allows for who rated what. Without it, the plain means stand in."""
        fit, self._joint_fit = self._joint_fit or fit_model(self.ratings), None  # It is large.
        condition = group_numbers(self.ratings, ["condition"])
        weights: Floats | Product
        if isinstance(fit, str):
            means = group_means(condition, self._scores)
            weights = Product(indicator(condition), np.diag(1 / np.bincount(condition)))
        else:
            means, weights = fit.solution.means, fit.solution.weights
        return Sandwich(self.ratings, means, weights, self._scores - means[condition])


def checked(
    mean: Mean, listeners: Sequence[set[Any]], items: Sequence[set[Any]], *, new_items: bool = True
) -> Contrast:
    """Test a `Sandwich`'s mean, unless a condition has one listener or, for new items, item."""
    found = Contrast(
        mean.value, n_listeners=len(set.union(*listeners)), n_items=len(set.union(*items))
    )
    if min(map(len, listeners)) < 2:
        return replace(found, reason=ONE_LISTENER)
    if new_items and min(map(len, items)) < 2:
        return replace(found, reason=ONE_ITEM)
    return replace(found.tested(mean), robust=True)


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
