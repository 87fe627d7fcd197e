"""Errors by listener and by item, for estimates that are weighted sums of the ratings.

This is the two-way cluster-robust variance of Cameron, Gelbach and Miller (2011). Its corrections
for few clusters are chosen so that, for the mean of a complete table, it equals `two_way`'s fit.
It assumes nothing about the variances, and no listener need have rated two conditions on one item.
"""

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import Floats
from analysis.stats.reml import Codes, indicator
from analysis.stats.two_way import Mean, MeanSquare, from_mean_squares

_MOST_LEVERAGE = 0.75
_CONDITIONS_AT_ONCE = 8
_CELLS_AT_ONCE = 20_000


class Sandwich:
    """The errors of several estimates, and of any contrast of them.

    Args:
        ratings: The `listener` and `item` of each rating.
        estimates: One for each condition.
        weights: Of shape (ratings, conditions): how much each estimate moves with each rating.
        residuals: Each rating, less what the estimates predict for it.
    """

    def __init__(
        self, ratings: pd.DataFrame, estimates: Floats, weights: Floats, residuals: Floats
    ) -> None:
        self._estimates = estimates
        self._listeners, self._items = (
            _Clusters(group_numbers(ratings, [name]), weights, residuals)
            for name in ("listener", "item")
        )
        cells = indicator(group_numbers(ratings, ["listener", "item"])).T
        cells = cells.multiply(residuals).tocsr()
        self._cell_products = np.zeros((len(estimates),) * 2)
        for start in range(0, cells.shape[0], _CELLS_AT_ONCE):
            influences = cells[start : start + _CELLS_AT_ONCE] @ weights
            self._cell_products += influences.T @ influences

    def over_listeners(self, contrast: Floats) -> Mean:
        """Estimate the same as `of`, with the items taken as given."""
        listeners = self._listeners.mean_square(contrast)[0]
        return Mean(float(contrast @ self._estimates), listeners.value**0.5, listeners.df)

    def of(self, contrast: Floats) -> Mean:
        """Estimate the sum of the estimates, each times its entry of `contrast`."""
        listeners, listener_correction = self._listeners.mean_square(contrast)
        items, item_correction = self._items.mean_square(contrast)
        cells = float(contrast @ self._cell_products @ contrast)
        residual = (
            cells * listener_correction * item_correction
            - listeners.value * (item_correction - 1)
            - items.value * (listener_correction - 1)
        )
        return from_mean_squares(
            float(contrast @ self._estimates),
            listeners,
            items,
            MeanSquare(max(0.0, residual), listeners.df * items.df),
        )


class _Clusters:
    """What each listener, or each item, adds to the error of each estimate."""

    def __init__(self, codes: Codes, weights: Floats, residuals: Floats) -> None:
        members = indicator(codes).T
        self._influences = (members.multiply(residuals).tocsr() @ weights).T
        batches = np.array_split(weights, -(-weights.shape[1] // _CONDITIONS_AT_ONCE), axis=1)
        self._shares = np.hstack([members @ batch**2 for batch in batches]).T
        self._totals = self._shares.sum(axis=1)
        # One over the effective number of clusters: so much of a cluster's error is fitted away.
        self._leverages = np.sum(self._shares**2, axis=1) / self._totals**2

    def mean_square(self, contrast: Floats) -> tuple[MeanSquare, float]:
        """Return the contrast's variance between clusters, and the correction that it includes."""
        used = np.flatnonzero(contrast)
        squares = contrast[used] ** 2
        influences, shares = contrast[used] @ self._influences[used], squares @ self._shares[used]
        parts = squares * self._totals[used]
        leverage = min(_MOST_LEVERAGE, float(parts @ self._leverages[used] / parts.sum()))
        effective_clusters = float(shares.sum() ** 2 / (shares @ shares))
        correction = 1 / (1 - leverage)
        df = max(1.0, effective_clusters / correction)
        return MeanSquare(float(influences @ influences) * correction, df), correction
