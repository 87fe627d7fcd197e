"""Contrasts for trials that set two conditions against each other.

They are in the unit of the task's `pairs`: scale values or, against a baseline, grades or shares.
"""

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_numbers
from analysis.stats import scaling
from analysis.stats.comparisons import fit_groups
from analysis.stats.contrast import Contrast
from analysis.stats.contrasts import Contrasts, Weights, checked
from analysis.stats.reml import indicator
from analysis.stats.sandwich import Sandwich

_KEYS = ["listener", "item", "condition"]


def against_baseline(sides: pd.DataFrame, baseline: str, neutral: float) -> Contrasts:
    """Give each condition its lead over `baseline`, in the trials in which the two met.

    `sides` has a row for each side of a trial, as from `comparisons.both_ways`.
    """
    met = sides[(sides["other"] == baseline) & (sides["condition"] != baseline)]
    # What one side gains of a share, the other loses.
    met = met.assign(score=(met["score"] - neutral) * (2 if neutral else 1))
    return Contrasts(met.groupby(_KEYS, as_index=False)[["score"]].mean(), {baseline: 0})


class ScaleContrasts(Contrasts):
    """Contrasts of the scale values that are fitted to these trials.

    `ratings` holds pseudo-values: for each listener and item, a condition's value plus their
    influence on it, scaled so that the mean is the value and the spread gives its error.
    """

    def __init__(self, trials: pd.DataFrame, *, logistic: bool) -> None:
        self._scales: list[tuple[list[str], Sandwich]] = []
        pseudo_values = []
        for fit in fit_groups(trials, logistic=logistic)[1]:
            own = scaling.within(trials, fit.names)
            weights, residuals = scaling.influences(own, fit, logistic=logistic)
            self._scales.append((fit.names, Sandwich(own, fit.values, weights, residuals)))
            pseudo_values.append(_pseudo_values(own, fit, weights * residuals[:, None]))
        empty = pd.DataFrame(columns=[*_KEYS, "score"])
        super().__init__(pd.concat(pseudo_values, ignore_index=True) if pseudo_values else empty)
        judged = pd.concat([trials.assign(condition=trials[side]) for side in ("a", "b")])
        self._judged = {
            name: (set(rows["listener"]), set(rows["item"]))
            for name, rows in judged[_KEYS].groupby("condition")
        }

    def of(self, weights: Weights) -> Contrast:
        used = [name for name, weight in weights.items() if weight]
        for names, sandwich in self._scales:
            if used and set(used) <= set(names):
                mean = sandwich.of(np.array([weights.get(name, 0.0) for name in names]))
                listeners, items = zip(*(self._judged[name] for name in used), strict=True)
                return checked(mean, listeners, items)
        return Contrast(reason="no one scale holds these conditions")


def _pseudo_values(
    trials: pd.DataFrame, fit: scaling.Scaling, influences: np.ndarray
) -> pd.DataFrame:
    cell = group_numbers(trials, ["listener", "item"])
    totals = indicator(cell).T @ influences
    cells = trials[["listener", "item"]].take(np.unique(cell, return_index=True)[1])
    values = pd.DataFrame(fit.values + len(totals) * totals, columns=fit.names)
    values.index = pd.MultiIndex.from_frame(cells)
    return values.rename_axis(columns="condition").stack().rename("score").reset_index()
