"""The mixed model of listeners and items. In lme4's notation, fitted by REML:

    score ~ 0 + condition + (1|listener) + (1|item)
            + (1|listener:condition) + (1|item:condition) + (1|listener:item)

Degrees of freedom are Satterthwaite's, as in lmerTest. Past the size that `reml` fits exactly,
`large_reml` approximates it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import linalg, special

from analysis.ratings.grouping import group_means, group_numbers
from analysis.stats.conventions import Floats, t_test, varies
from analysis.stats.large_reml import LargeModel
from analysis.stats.pairs import Pair, adjusted
from analysis.stats.reml import NO_VARIANCE, TERMS, CrossedModel, Solution, TooLargeError, combine

# Two listeners give one degree of freedom; clearly less means that the fit has collapsed.
_LEAST_DF = 0.9
_UNFIT = "the ratings are too few or too uniform to estimate it"


@dataclass(frozen=True)
class Estimate:
    mean: float
    se: float
    df: float
    ci95_low: float
    ci95_high: float


@dataclass(frozen=True)
class MixedModel:
    """`F` tests the conditions. A variance is None where the design cannot separate its term."""

    F: float | None = None
    df1: int | None = None
    df2: float | None = None
    p: float | None = None
    estimates: dict[str, Estimate] = field(default_factory=dict)
    variances: dict[str, float | None] = field(default_factory=dict)
    reason: str = ""
    """Why there is no fit."""
    approximate: bool = False


@dataclass(frozen=True)
class Fit:
    conditions: list[str]
    solution: Solution
    """In the scores' own unit."""
    variances: dict[str, float | None]
    approximate: bool

    def contrast(self, weights: Floats) -> Estimate:
        mean, df = float(weights @ self.solution.means), self.solution.freedom(weights)
        se = self.solution.variance(weights) ** 0.5
        return Estimate(mean, se, df, *t_test(mean, se, df)[:2])

    def rows(self, names: Sequence[str]) -> Floats:
        return np.equal.outer(names, self.conditions).astype(float)

    def summary(self, names: Sequence[str]) -> MixedModel:
        """Those conditions' means and, from two on, the test that they are equal."""
        rows = self.rows(names)
        estimates = {name: self.contrast(row) for name, row in zip(names, rows, strict=True)}
        model = MixedModel(
            estimates=estimates, variances=self.variances, approximate=self.approximate
        )
        if len(names) > 1:
            contrasts = linalg.helmert(len(names)) @ rows
            spreads, axes = np.linalg.eigh(contrasts @ self.solution.covariance @ contrasts.T)
            independent = axes.T @ contrasts
            f = float(np.mean((independent @ self.solution.means) ** 2 / spreads))
            df1 = len(contrasts)
            df2 = _pooled_df(np.array([self.solution.freedom(row) for row in independent]))
            model = replace(model, F=f, df1=df1, df2=df2, p=float(special.fdtrc(df1, df2, f)))
        if min(model.df2 or 1, *(estimate.df for estimate in estimates.values())) < _LEAST_DF:
            return MixedModel(reason=_UNFIT)
        return model

    def pairs(self, ratings: pd.DataFrame) -> list[Pair]:
        """Every difference, with Hochberg's adjustment. `n_listeners` rated either condition."""
        rows = dict(zip(self.conditions, self.rows(self.conditions), strict=True))
        raters = ratings.groupby("condition")["listener"].agg(set).to_dict()
        pairs = []
        for a, b in combinations(self.conditions, 2):
            found = self.contrast(rows[a] - rows[b])
            pair = Pair(a, b, n_listeners=len(raters[a] | raters[b]), mean_difference=found.mean)
            pairs.append(pair.tested(found.se, found.df))
        return adjusted(pairs)


def mixed_model(ratings: pd.DataFrame) -> MixedModel:
    if min(ratings["listener"].nunique(), ratings["condition"].nunique()) < 2:
        return MixedModel(reason="it needs at least two listeners and two conditions")
    fit = fit_model(ratings)
    return MixedModel(reason=fit) if isinstance(fit, str) else fit.summary(fit.conditions)


def fit_model(ratings: pd.DataFrame) -> Fit | str:
    """The fit, or the reason why there is none."""
    if ratings["listener"].nunique() < 2:
        return "it needs at least two listeners"
    condition, conditions = pd.factorize(ratings["condition"], sort=True)
    codes = {name: group_numbers(ratings, [name]) for name in ("item", "listener")}
    # The model is symmetric in listeners and items; the dense part goes to the fewer.
    cells = {name: combine(codes[name], condition).max() for name in codes}
    across, block = sorted(cells, key=cells.__getitem__)
    centres = group_means(condition, ratings["score"])
    deviations = ratings["score"].to_numpy() - centres[condition]
    if not varies(deviations):
        return _UNFIT
    unit = float(deviations.std())
    blocks, levels = codes[block], codes[across]
    model: CrossedModel | LargeModel
    try:
        try:
            model = CrossedModel(deviations / unit, blocks, levels, condition)
        except TooLargeError:
            model = LargeModel(deviations / unit, blocks, levels, condition)
        if not model.estimable[0] or (found := model.solve()) is None:
            return _UNFIT
    except TooLargeError as error:
        return str(error)
    shown = unit**2 * np.where(found.variances > NO_VARIANCE, found.variances, 0)
    variances = {
        _term_name(term, block, across): float(variance) if estimable else None
        for term, variance, estimable in zip(TERMS, shown, model.estimable, strict=True)
    }
    scaled = Solution(
        unit**2 * found.variances,
        centres + unit * found.means,
        unit**2 * found.covariance,
        found.slopes,
        unit**4 * found.uncertainty,
        found.weights,
    )
    approximate = isinstance(model, LargeModel)
    return Fit(list(conditions), scaled, dict(sorted(variances.items())), approximate)


def _pooled_df(dfs: Floats) -> float:
    """The df of the F distribution whose mean is that of the averaged squared t statistics."""
    if dfs.min() <= 2:  # That mean is infinite.
        return float(dfs.min())
    expected = np.sum(dfs / (dfs - 2))
    return float(2 * expected / (expected - len(dfs)))


def _term_name(term: tuple[str, ...], block: str, across: str) -> str:
    factors = {{"block": block, "across": across}.get(name, name) for name in term}
    named = [name for name in ("listener", "item", "condition") if name in factors]
    return "residual" if len(named) == 3 else ":".join(named)
