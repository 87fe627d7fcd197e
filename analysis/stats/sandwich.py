"""Errors by listener and by item, for estimates that are weighted sums of the ratings.

This is the two-way cluster-robust variance of Cameron, Gelbach and Miller (2011). Its corrections
for few clusters are chosen so that, for the mean of a complete table, it equals `two_way`'s fit.
It assumes nothing about the variances, and no listener need have rated two conditions on one item.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import Floats
from analysis.stats.reml import Codes, indicator
from analysis.stats.two_way import Mean, MeanSquare, from_mean_squares

_MOST_LEVERAGE = 0.75
_WEIGHTS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Product:
    """Weights that are `design @ factor`, of which only some rows at a time are worked out."""

    design: sparse.csr_array
    factor: Floats

    def __getitem__(self, rows: np.ndarray) -> Floats:
        return self.design[rows] @ self.factor


class Sandwich:
    """The errors of several estimates, and of any contrast of them.

    Args:
        ratings: The `listener` and `item` of each rating.
        estimates: One for each condition.
        weights: Of shape (ratings, conditions): how much each estimate moves with each rating.
        residuals: Each rating, less what the estimates predict for it.
    """

    def __init__(
        self, ratings: pd.DataFrame, estimates: Floats, weights: Floats | Product, residuals: Floats
    ) -> None:
        self._estimates = estimates
        self._listeners, self._items = (
            _Clusters(group_numbers(ratings, [name]), len(estimates))
            for name in ("listener", "item")
        )
        cells = group_numbers(ratings, ["listener", "item"])
        self._cell_products = np.zeros((len(estimates),) * 2)
        for rows in _in_whole_cells(cells, _WEIGHTS_AT_ONCE // len(estimates)):
            own = weights[rows]
            influences, squares = own * residuals[rows, None], own**2
            self._listeners.add(rows, influences, squares)
            self._items.add(rows, influences, squares)
            by_cell = indicator(cells[rows] - cells[rows[0]]).T @ influences
            self._cell_products += by_cell.T @ by_cell

    def over_listeners(self, contrast: Floats) -> Mean:
        """Estimate the same as `of`, with the items taken as given."""
        listeners = self._listeners.mean_square(contrast)[0]
        return Mean(float(contrast @ self._estimates), listeners.value**0.5, listeners.df)

    def of(self, contrast: Floats) -> Mean:
        """Estimate the sum of the estimates, each times its entry of `contrast`."""
        listeners, listener_correction = self._listeners.mean_square(contrast)
        items, item_correction = self._items.mean_square(contrast)
        used = np.flatnonzero(contrast)
        cells = float(contrast[used] @ self._cell_products[used] @ contrast)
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


def _in_whole_cells(cells: Codes, size: int) -> Iterator[np.ndarray]:
    """Yield the rows in batches of about this size, with no cell divided between two."""
    order = cells.argsort(kind="stable")
    starts = np.unique(np.searchsorted(cells[order], cells[order][::size]))
    yield from np.split(order, starts[1:])


class _Clusters:
    """What each listener, or each item, adds to the error of each estimate."""

    def __init__(self, codes: Codes, conditions: int) -> None:
        self._codes = codes
        self._influences, self._shares = np.zeros((2, conditions, codes.max() + 1))

    def add(self, rows: np.ndarray, influences: Floats, squared_weights: Floats) -> None:
        """Count in these ratings, given arrays of shape (rows, conditions)."""
        clusters, codes = np.unique(self._codes[rows], return_inverse=True)
        members = indicator(codes).T
        self._influences[:, clusters] += (members @ influences).T
        self._shares[:, clusters] += (members @ squared_weights).T

    @cached_property
    def _totals(self) -> Floats:
        return self._shares.sum(axis=1)

    @cached_property
    def _leverages(self) -> np.ndarray:
        """One over the effective number of clusters: so much of the error is fitted away."""
        return np.sum(self._shares**2, axis=1) / self._totals**2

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
