"""The mean of a table of listeners × items, with both as random effects. In lme4's notation:

    value ~ 1 + (1|listener) + (1|item)

It is fitted by REML, with Satterthwaite's degrees of freedom as in lmerTest. A variance that is
estimated at zero drops out of both. `reml` fits this model too, but takes too long for every pair
of dozens of conditions.
"""

from typing import NamedTuple

import numpy as np

from analysis.stats.conventions import Floats

MOST_LEVELS = 100
"""Of listeners or items, whichever are fewer, in a table with gaps. Time grows with its cube."""
_MOST_STEPS = 60
_DELTA = 1e-3
_STENCIL = _DELTA * np.array([(row, column) for row in (-1, 0, 1) for column in (-1, 0, 1)])
_LONGEST_STEP = 1.0
_SADDLE_STEP = 0.05
_NO_RESIDUAL = 8.0  # A standard deviation about 1,500 times the residual's.


class Mean(NamedTuple):
    value: float
    se: float
    df: float


class MeanSquare(NamedTuple):
    """A mean square of the analysis of variance, divided by the number of cells."""

    value: float
    df: float


def fit_mean(table: Floats) -> Mean | None:
    """Fit a table that varies, with NaN for gaps and at least two rows and columns, none empty.

    Returns None if a table with gaps is too large, or leaves no residual variance.
    """
    if not np.isnan(table).any():
        return _fit_complete(table)
    if min(table.shape) > MOST_LEVELS:
        return None
    return _Likelihood(table if table.shape[0] >= table.shape[1] else table.T).fit()


def from_mean_squares(
    value: float, listeners: MeanSquare, items: MeanSquare, residual: MeanSquare
) -> Mean:
    """Give `value` the variance `listeners + items − residual`, with no component below zero."""
    effects = sorted([listeners, items])
    while effects and effects[0].value <= residual.value:
        absent = effects.pop(0)
        df = absent.df + residual.df
        residual = MeanSquare((absent.value * absent.df + residual.value * residual.df) / df, df)
    residual_part = (1 - len(effects)) * residual.value
    variance = sum(effect.value for effect in effects) + residual_part
    spread = sum(effect.value**2 / effect.df for effect in effects) + residual_part**2 / residual.df
    return Mean(value, float(variance**0.5), float(variance**2 / spread) if spread else residual.df)


def _fit_complete(table: Floats) -> Mean:
    mean = float(table.mean())
    rows, columns = table.mean(axis=1) - mean, table.mean(axis=0) - mean
    residuals = table - mean - rows[:, None] - columns
    row_df, column_df = len(rows) - 1, len(columns) - 1
    return from_mean_squares(
        mean,
        MeanSquare(float(np.mean(rows**2)) / row_df, row_df),
        MeanSquare(float(np.mean(columns**2)) / column_df, column_df),
        MeanSquare(float(np.mean(residuals**2)) / (row_df * column_df), row_df * column_df),
    )


class _Likelihood:
    """The restricted likelihood of a table with gaps, with the residual variance profiled out.

    A point holds asinh(σ / σ_residual) for the rows and for the columns. The likelihood is even in
    both, so a variance of zero is an ordinary optimum and needs no bound.
    """

    def __init__(self, table: Floats) -> None:
        present = ~np.isnan(table)
        self._centre, self._unit = float(np.nanmean(table)), float(np.nanstd(table))
        values = np.where(present, (table - self._centre) / self._unit, 0)
        row_sizes, column_sizes = present.sum(axis=1), present.sum(axis=0)
        self._df = int(row_sizes.sum()) - 1
        # With one value a level, a factor cannot be told from the residual.
        self._free = np.array([row_sizes.max() > 1, column_sizes.max() > 1], float)

        # Products of the design's columns: one for each of the table's, a constant and the values.
        design = np.column_stack([np.eye(table.shape[1]), np.ones(table.shape[1])])
        self._products = np.zeros((table.shape[1] + 2,) * 2)
        self._products[:-1, :-1] = (design.T * column_sizes) @ design
        self._products[-1, :-1] = values.sum(axis=0) @ design
        self._products[-1, -1] = np.sum(values**2)
        # Rows of one size shrink alike, so that their number does not slow the search.
        totals = np.column_stack([present, row_sizes, values.sum(axis=1)])
        self._sizes, self._rows_of_size = np.unique(row_sizes, return_counts=True)
        groups = (totals[row_sizes == size] for size in self._sizes)
        self._row_products = np.array([(group.T @ group).ravel() for group in groups])

    def fit(self) -> Mean | None:
        """Maximise by Newton's steps, with derivatives from a 3 × 3 stencil."""
        point = 0.5 * self._free
        deviance, log_variance, mean = self._at(point + _STENCIL)
        for _ in range(_MOST_STEPS):
            curvatures, axes = _curvatures(deviance)
            lengths = -_slopes(deviance) @ axes / np.abs(curvatures)
            # A variance of zero has no slope even where it is a saddle, which must be left.
            lengths += np.copysign(_SADDLE_STEP, lengths) * (curvatures < 0)
            step = axes @ lengths
            if lengths**2 @ np.abs(curvatures) < 1e-11:
                break
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            for _ in range(12):
                # A step across zero stops there, or the search could jump between mirror images.
                moved = np.where(point > 0, np.maximum(point + step, 0), np.abs(step))
                trial = self._at(moved + _STENCIL)
                if trial[0][4] < deviance[4]:
                    break
                step /= 2
            else:  # Rounding hides any further gain.
                break
            point, (deviance, log_variance, mean) = moved, trial
            if point.max() > _NO_RESIDUAL:
                return None
        else:
            return None
        slopes = _slopes(log_variance) @ axes
        df = 1 / (1 / self._df + np.sum(slopes**2 / np.abs(curvatures)))
        se = self._unit * np.exp(log_variance[4] / 2)
        return Mean(float(self._centre + self._unit * mean[4]), float(se), float(df))

    def _at(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each point's deviance, the log of the mean's variance, and the mean."""
        row_sd, column_sd = np.sinh(points * self._free).T
        inflation = 1 + np.outer(row_sd**2, self._sizes)
        absorbed = (row_sd[:, None] ** 2 / inflation) @ self._row_products
        matrices = self._products - absorbed.reshape(-1, *self._products.shape)
        matrices[:, :-2, :] *= column_sd[:, None, None]
        matrices[:, :, :-2] *= column_sd[:, None, None]
        columns = np.arange(len(self._products) - 2)
        matrices[:, columns, columns] += 1
        factors = np.linalg.cholesky(matrices)  # It reads the lower triangle alone.
        logs = 2 * np.log(np.diagonal(factors, axis1=1, axis2=2))
        deviance = np.log(inflation) @ self._rows_of_size + logs[:, :-1].sum(axis=1)
        deviance += self._df * logs[:, -1]
        log_variance = logs[:, -1] - logs[:, -2] - np.log(self._df)
        return deviance, log_variance, factors[:, -1, -2] / factors[:, -2, -2]


def _slopes(stencil: Floats) -> Floats:
    return np.array([stencil[7] - stencil[1], stencil[5] - stencil[3]]) / (2 * _DELTA)


def _curvatures(stencil: Floats) -> tuple[Floats, Floats]:
    """Return the Hessian's eigenvalues and eigenvectors, without the flat directions."""
    rows, columns = (stencil[4 + d] - 2 * stencil[4] + stencil[4 - d] for d in (3, 1))
    mixed = (stencil[8] - stencil[6] - stencil[2] + stencil[0]) / 4
    curvatures, axes = np.linalg.eigh(np.array([[rows, mixed], [mixed, columns]]) / _DELTA**2)
    curved = np.abs(curvatures) > 1e-4
    return curvatures[curved], axes[:, curved]
