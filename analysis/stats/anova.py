"""Repeated-measures ANOVA of any number of crossed factors, by orthonormal contrasts.

Each listener's scores are projected on an effect's contrasts. The mean of those projections is
the effect and their scatter is its error, from which both ε and Hotelling's T² follow. No design
matrix is built, so time and memory are linear in the number of ratings.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd
from scipy import linalg, special

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import ROUNDING, Floats

Test = Literal["huynh-feldt", "greenhouse-geisser", "multivariate"]

# With fewer error degrees of freedom, the multivariate test misses even very large effects.
LEAST_MULTIVARIATE_DF = 5


@dataclass(frozen=True)
class Multivariate:
    """Hotelling's T² as an exact F. With one group, Pillai's trace gives the same test."""

    pillai: float
    F: float
    df1: int
    df2: int
    p: float


@dataclass(frozen=True)
class Effect:
    """`df1`, `df2` and `p` are uncorrected. `test` applies, for `reason`, and gives `p_applied`."""

    F: float | None = None
    df1: int | None = None
    df2: int | None = None
    p: float | None = None
    eps_gg: float | None = None
    eps_hf: float | None = None
    p_gg: float | None = None
    p_hf: float | None = None
    partial_eta_sq: float | None = None
    ss: float | None = None
    ss_error: float | None = None
    multivariate: Multivariate | None = None
    standard_prefers: Test | None = None
    test: Test | None = None
    p_applied: float | None = None
    reason: str = ""


Anova = dict[str, Effect]


def score_array(ratings: pd.DataFrame, factors: Sequence[str]) -> Floats:
    """Scores of shape (listeners, levels of each factor...), NaN where there is none."""
    codes = tuple(group_numbers(ratings, [name]) for name in ["listener", *factors])
    scores = np.full([numbers.max(initial=-1) + 1 for numbers in codes], np.nan)
    scores[codes] = ratings["score"].to_numpy()
    return scores


def is_complete(ratings: pd.DataFrame, factors: Sequence[str]) -> bool:
    """Whether every listener rated every combination of the factors exactly once."""
    codes, levels = zip(
        *(pd.factorize(np.asarray(ratings[name])) for name in ["listener", *factors]), strict=True
    )
    shape = [len(level) for level in levels]
    if len(ratings) != math.prod(shape) or np.any(np.less(codes, 0)):
        return False
    return ratings.empty or len(pd.unique(np.ravel_multi_index(codes, shape))) == len(ratings)


def anova(ratings: pd.DataFrame, factors: Sequence[str]) -> Anova:
    """Every main effect and interaction, named as `a` and `a:b`. The design must be complete."""
    scores = score_array(ratings, factors)
    most_levels = max(scores.shape[1:])
    effects = {}
    for order in range(1, len(factors) + 1):
        for chosen in combinations(range(len(factors)), order):
            name = ":".join(factors[index] for index in chosen)
            if single := [factors[i] for i in chosen if scores.shape[i + 1] == 1]:
                effects[name] = Effect(reason=f"there is only one {single[0]}")
            else:
                effects[name] = _effect(_project(scores, chosen), most_levels)
    return effects


def no_anova(reason: str) -> Anova:
    """The terms of condition × item, with nothing in them."""
    return {term: Effect(reason=reason) for term in ("condition", "item", "condition:item")}


def _project(scores: Floats, chosen: tuple[int, ...]) -> Floats:
    for index, levels in enumerate(scores.shape[1:]):
        basis = linalg.helmert(levels) if index in chosen else np.full((1, levels), levels**-0.5)
        # Consumes the first factor's axis and appends its contrasts as the last.
        scores = np.tensordot(scores, basis, axes=(1, 1))
    return scores.reshape(len(scores), -1)


def _effect(contrasts: Floats, most_levels: int) -> Effect:
    listeners, df1 = contrasts.shape
    if listeners < 2:
        return Effect(reason="it needs at least two listeners")
    df2 = df1 * (listeners - 1)
    mean = contrasts.mean(axis=0)
    errors = contrasts - mean
    ss, ss_error = float(listeners * mean @ mean), float(np.sum(errors**2))
    if np.abs(errors).max() < ROUNDING:
        reason = "every listener shows exactly the same differences, which leaves no error variance"
        return Effect(df1=df1, df2=df2, ss=ss, ss_error=0.0, reason=reason)

    f = (ss / df1) / (ss_error / df2)
    scatter = errors.T @ errors if df1 < listeners else errors @ errors.T
    eps_gg = min(1.0, float(ss_error**2 / (df1 * np.sum(scatter**2))))
    eps_hf = _huynh_feldt(eps_gg, listeners, df1)
    p_gg = _p(f, df1 * eps_gg, df2 * eps_gg)
    p_hf = None if eps_hf is None else _p(f, df1 * eps_hf, df2 * eps_hf)
    multivariate = _hotelling(mean, scatter, listeners) if df1 < listeners else None

    univariate = eps_hf is not None and eps_hf > 0.85 and listeners < most_levels + 30
    test, reason = _choose(univariate, eps_hf, multivariate)
    p_by_test = {
        "huynh-feldt": p_hf,
        "greenhouse-geisser": p_gg,
        "multivariate": multivariate.p if multivariate else None,
    }
    return Effect(
        F=f,
        df1=df1,
        df2=df2,
        p=_p(f, df1, df2),
        eps_gg=eps_gg,
        eps_hf=eps_hf,
        p_gg=p_gg,
        p_hf=p_hf,
        partial_eta_sq=ss / (ss + ss_error),
        ss=ss,
        ss_error=ss_error,
        multivariate=multivariate,
        standard_prefers="huynh-feldt" if univariate else "multivariate",
        test=test,
        p_applied=p_by_test[test],
        reason=reason,
    )


def _choose(
    univariate: bool, eps_hf: float | None, multivariate: Multivariate | None
) -> tuple[Test, str]:
    """The rule of ITU-R BS.1534-3, and what stands in where its choice is of no use."""
    if eps_hf is None:
        return "greenhouse-geisser", "two listeners are too few for the other tests"
    if univariate:
        return "huynh-feldt", "ε is above 0.85 and the panel is small"
    if multivariate is None:
        return "huynh-feldt", "the multivariate test does not exist for these scores"
    if multivariate.df2 < LEAST_MULTIVARIATE_DF:
        return "huynh-feldt", "too few listeners for the multivariate test to have power"
    return "multivariate", "ε is at most 0.85" if eps_hf <= 0.85 else "the panel is large"


def _huynh_feldt(eps_gg: float, listeners: int, df1: int) -> float | None:
    if df1 == 1:
        return 1.0
    if listeners == 2:  # The formula is 0/0.
        return None
    numerator = listeners * df1 * eps_gg - 2
    denominator = df1 * (listeners - 1 - df1 * eps_gg)
    return 1.0 if numerator >= denominator else numerator / denominator


def _hotelling(mean: Floats, scatter: Floats, listeners: int) -> Multivariate | None:
    variances, axes = np.linalg.eigh(scatter)
    if variances[0] < 1e-10 * variances[-1]:
        return None
    root = float(listeners * np.sum((mean @ axes) ** 2 / variances))
    df1, df2 = len(mean), listeners - len(mean)
    f = root * df2 / df1
    return Multivariate(root / (1 + root), f, df1, df2, _p(f, df1, df2))


def _p(f: float, df1: float, df2: float) -> float:
    return float(special.fdtrc(df1, df2, f))
