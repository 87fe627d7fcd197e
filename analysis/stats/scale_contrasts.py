"""Contrasts for trials that set two conditions against each other.

They are in the unit of the task's `pairs`: scale values or, against a baseline, grades or shares.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_numbers
from analysis.stats import scaling
from analysis.stats.comparisons import fit_groups
from analysis.stats.contrast_result import Contrast
from analysis.stats.contrasts import Contrasts, Weights, checked
from analysis.stats.conventions import Floats
from analysis.stats.reml import indicator
from analysis.stats.sandwich import Product, Sandwich

_KEYS = ["listener", "item", "condition"]


def against_baseline(sides: pd.DataFrame, baseline: str, neutral: float) -> Contrasts:
    """Give each condition its lead over `baseline`, in the trials in which the two met.

    `sides` has a row for each side of a trial, as from `comparisons.both_ways`.
    """
    met = sides[(sides["other"] == baseline) & (sides["condition"] != baseline)]
    # What one side gains of a share, the other loses.
    met = met.assign(score=(met["score"] - neutral) * (2 if neutral else 1))
    return Contrasts(met.groupby(_KEYS, as_index=False)[["score"]].mean(), {baseline: 0})


class _Scale(NamedTuple):
    """One group of conditions, with the trials within it."""

    fit: scaling.Scaling
    trials: pd.DataFrame
    weights: Product
    residuals: Floats
    sandwich: Sandwich


class ScaleContrasts(Contrasts):
    """Contrasts of the scale values that are fitted to these trials.

    `ratings` holds pseudo-values: for each listener and item, a condition's value plus their
    influence on it, scaled so that the mean is the value and the spread gives its error.
    """

    def __init__(self, trials: pd.DataFrame, *, logistic: bool) -> None:
        super().__init__(trials)
        self._scales = []
        for fit in fit_groups(trials, logistic=logistic)[1]:
            own = scaling.within(trials, fit.names)
            weights, residuals = scaling.influences(own, fit, logistic=logistic)
            sandwich = Sandwich(own, fit.values, weights, residuals)
            self._scales.append(_Scale(fit, own, weights, residuals, sandwich))
        judged = pd.concat([trials.assign(condition=trials[side]) for side in ("a", "b")])
        self._judged = {
            name: (set(rows["listener"].unique()), set(rows["item"].unique()))
            for name, rows in judged[_KEYS].groupby("condition")
        }

    @cached_property
    def ratings(self) -> pd.DataFrame:
        if not self._scales:
            return pd.DataFrame(columns=[*_KEYS, "score"])
        return pd.concat([_pseudo_values(scale) for scale in self._scales], ignore_index=True)

    def of(self, weights: Weights) -> Contrast:
        used = [name for name, weight in weights.items() if weight]
        for scale in self._scales:
            names = scale.fit.names
            if used and set(used) <= set(names):
                mean = scale.sandwich.of(np.array([weights.get(name, 0.0) for name in names]))
                listeners, items = zip(*(self._judged[name] for name in used), strict=True)
                return checked(mean, listeners, items)
        return Contrast(reason="no one scale holds these conditions")


def _pseudo_values(scale: _Scale) -> pd.DataFrame:
    fit, trials, weights, residuals, _ = scale
    cell = group_numbers(trials, ["listener", "item"])
    totals = (indicator(cell).T.multiply(residuals) @ weights.design) @ weights.factor
    cells = trials[["listener", "item"]].take(np.unique(cell, return_index=True)[1])
    values = pd.DataFrame(fit.values + len(totals) * totals, columns=fit.names)
    values.index = pd.MultiIndex.from_frame(cells)
    return values.rename_axis(columns="condition").stack().rename("score").reset_index()
