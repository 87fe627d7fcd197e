"""How much a difference between two conditions varies over listeners and items."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from analysis.stats.anova import is_complete, score_array
from analysis.stats.conventions import ROUNDING
from analysis.stats.mixed import fit_model

_RANGE = 0.8
"""The coverage of the intervals from which `spread_range` takes its ends."""


@dataclass(frozen=True)
class Spread:
    """The variances of a difference, in the square of the scores' unit."""

    listener: float
    item: float
    residual: float

    def times(self, factor: float) -> "Spread":
        return Spread(self.listener * factor, self.item * factor, self.residual * factor)


def spread_of_scores(
    ratings: pd.DataFrame, variances: dict[str, float | None] | None = None
) -> Spread | str:
    """Estimate the spread of the difference between two of the conditions, or say why not.

    `ratings` has one row for each listener, item and condition. `variances` are those of the
    mixed model of the same ratings, if it has been fitted already.
    """
    if ratings["condition"].nunique() < 2:
        return "it has only one condition"
    if min(ratings["listener"].nunique(), ratings["item"].nunique()) < 2:
        return "it needs at least two listeners and two items"
    if is_complete(ratings, ["item", "condition"]):
        return _from_mean_squares(ratings)
    if not variances:
        fit = fit_model(ratings)
        if isinstance(fit, str):
            return fit
        variances = fit.variances
    terms = [variances[term] for term in ("listener:condition", "item:condition", "residual")]
    listener, item, residual = terms
    if listener is None or item is None or residual is None:
        return "its design cannot tell the listeners' part of the spread from the items'"
    return Spread(listener, item, residual).times(2)


def spread_of_differences(differences: pd.DataFrame) -> Spread | str:
    """The same where each score is a difference already, and `condition` says of what."""
    if differences.empty or differences.groupby("condition")["item"].nunique().max() < 2:
        return "nothing in it was judged on two items"
    fit = fit_model(differences)
    if isinstance(fit, str):
        return fit
    known = {term: variance or 0.0 for term, variance in fit.variances.items()}
    return Spread(
        known["listener"] + known["listener:condition"],
        known["item"] + known["item:condition"],
        known["residual"] + known["listener:item"],
    )


def spread_range(spread: Spread, ratings: pd.DataFrame) -> tuple[Spread, Spread]:
    """The least and the most spread that the ratings allow, from χ² intervals of mean squares."""
    ends = {}
    for term in ("listener", "item"):
        cells = len(ratings[[term, "condition"]].drop_duplicates())
        contrasts = max(1, ratings["condition"].nunique() - 1)
        df = max(1, (cells / ratings["condition"].nunique() - 1) * contrasts)
        noise = spread.residual * cells / len(ratings)
        quantiles = special.chdtri(df, [(1 - _RANGE) / 2, (1 + _RANGE) / 2])
        ends[term] = np.maximum(0, (getattr(spread, term) + noise) * df / quantiles - noise)
    least, most = (
        replace(spread, listener=float(listener), item=float(item))
        for listener, item in zip(ends["listener"], ends["item"], strict=True)
    )
    return least, most


def _from_mean_squares(ratings: pd.DataFrame) -> Spread | str:
    """In complete data these are REML's estimates, unless REML holds a variance at zero."""
    scores = score_array(ratings, ["item", "condition"])
    listeners, items, conditions = scores.shape
    scores = scores - scores.mean(axis=2, keepdims=True)
    scores -= scores.mean(axis=(0, 1))
    by_listener, by_item = scores.mean(axis=1, keepdims=True), scores.mean(axis=0, keepdims=True)
    errors = scores - by_listener - by_item
    residual = np.sum(errors**2) / ((listeners - 1) * (items - 1))
    if residual < ROUNDING:
        return "its ratings are too uniform"
    listener = np.sum(by_listener**2) / (listeners - 1) - residual / items
    item = np.sum(by_item**2) / (items - 1) - residual / listeners
    spread = Spread(float(max(0, listener)), float(max(0, item)), float(residual))
    return spread.times(2 / (conditions - 1))
