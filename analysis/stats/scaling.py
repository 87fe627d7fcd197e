"""Scale values from comparisons of two conditions: Bradley-Terry's, or by least squares.

`trials` has `listener, a, b, score`. The score is the share of the choice that went to `a`, or a
grade that is above 0 where `a` is better. Errors are the sandwich over G listeners, times
G / (G − 1), and t has G − 1 degrees of freedom.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components

from analysis.stats.conventions import ROUNDING, Floats, t_test
from analysis.stats.listener_means import ListenerMean
from analysis.stats.permutation import sign_flip_test
from analysis.stats.reml import indicator
from analysis.stats.task_results import Interval


@dataclass(frozen=True)
class Scaling:
    """The values of one group of conditions, which sum to zero."""

    names: list[str]
    values: Floats
    covariance: Floats
    n_listeners: int
    lone: set[str]
    """Conditions that one listener alone judged, so that their error cannot be told."""

    def contrast(self, name: str, other: str | None = None) -> tuple[float, float | None]:
        """A condition's value, or its difference from another's, and the standard error."""
        weights = np.array([(n == name) - (n == other) for n in self.names], float)
        se = max(0, weights @ self.covariance @ weights) ** 0.5
        known = se > 1e-7 and not self.lone & {name, other}
        return float(weights @ self.values), float(se) if known else None

    def interval(self, name: str) -> Interval:
        value, se = self.contrast(name)
        return (
            Interval(value, *t_test(value, se, self.n_listeners - 1)[:2]) if se else Interval(value)
        )


@dataclass(frozen=True)
class LackOfFit:
    """The deviance over the table of pairs. `p` is from listeners' residuals, not from χ²."""

    G2: float
    df: int
    p: float | None


def linked_groups(trials: pd.DataFrame, *, by_wins: bool = False) -> list[list[str]]:
    """Conditions that comparisons link, the largest group first.

    With `by_wins`, a chain of wins or ties must lead from each to every other. Only within such a
    group are Bradley-Terry values finite.
    """
    names, a, b = _codes(trials)
    won, lost = (trials["score"] > 0) | (not by_wins), (trials["score"] < 1) | (not by_wins)
    winners, losers = np.r_[a[won], b[lost]], np.r_[b[won], a[lost]]
    graph = sparse.csr_array((np.ones(len(winners)), (winners, losers)), (len(names),) * 2)
    n, labels = connected_components(graph, connection="strong") if names else (0, [])
    groups = [[names[i] for i in np.flatnonzero(labels == label)] for label in range(n)]
    return sorted(groups, key=lambda group: (-len(group), group))


def within(trials: pd.DataFrame, group: list[str]) -> pd.DataFrame:
    inside = trials["a"].isin(group) & trials["b"].isin(group)
    return trials[inside & (trials["a"] != trials["b"])]


def fit_scale(trials: pd.DataFrame, *, logistic: bool) -> Scaling:
    """The trials must be those `within` one group."""
    names, design, listeners = _matrices(trials)
    scores, values = trials["score"].to_numpy(), np.zeros(len(names))
    for _ in range(200):
        expected = special.expit(design @ values) if logistic else design @ values
        weights = expected * (1 - expected) if logistic else np.ones(len(scores))
        inverse = _inverse(design, weights)
        step = inverse @ (design.T @ (scores - expected))
        if (size := np.abs(step).max()) < 1e-11:
            break
        values += step / max(1, size) if logistic else step
    influence = (listeners @ design.multiply((scores - expected)[:, None])) @ inverse
    n = len(influence)
    judges = ((listeners @ abs(design)) > 0).sum(axis=0)
    lone = {name for name, count in zip(names, judges, strict=True) if count < 2}
    return Scaling(names, values, influence.T @ influence * n / max(1, n - 1), n, lone)


def any_difference(trials: pd.DataFrame, neutral: float, seed: int) -> float | None:
    """The p-value for "no condition is favoured", from turning whole listeners' answers round."""
    _, design, listeners = _matrices(trials)
    if listeners.shape[0] < 2:
        return None
    leads = listeners @ design.multiply((trials["score"].to_numpy() - neutral)[:, None])
    inverse = _inverse(design, np.ones(len(trials)))

    def explained(signs: Floats) -> Floats:
        totals = leads.T @ signs
        return np.sum(totals * (inverse @ totals), axis=0)

    return sign_flip_test(explained, listeners.shape[0], seed)


def lack_of_fit(trials: pd.DataFrame, scaling: Scaling, seed: int) -> LackOfFit:
    """How far one Bradley-Terry scale misses the shares of the single pairs."""
    _, design, listeners = _matrices(trials)
    _, a, b = _codes(trials)
    pair = np.unique(np.minimum(a, b) * len(scaling.names) + np.maximum(a, b), return_inverse=True)
    pairs = indicator(pair[1])
    turned = design.multiply(np.where(a < b, 1.0, -1.0)[:, None]).tocsr()
    won = np.where(a < b, trials["score"], 1 - trials["score"])
    expected = special.expit(turned @ scaling.values)
    n, wins, fitted = (pairs.T @ column for column in (np.ones(len(won)), won, expected))
    g2 = 2 * np.sum(special.rel_entr(wins, fitted) + special.rel_entr(n - wins, n - fitted))
    df = len(n) - len(scaling.names) + 1
    if df == 0 or scaling.n_listeners < 2:
        return LackOfFit(max(0.0, float(g2)), df, None)
    residuals = listeners.multiply(won - expected).tocsr()
    by_pair, by_condition = (residuals @ pairs).T, (residuals @ turned).T
    variances, inverse = fitted * (1 - fitted / n), _inverse(design, expected * (1 - expected))

    def unexplained(signs: Floats) -> Floats:
        """Pearson's χ², less the part that fitting the values anew would remove."""
        totals = by_condition @ signs
        return (1 / variances) @ (by_pair @ signs) ** 2 - np.sum(
            totals * (inverse @ totals), axis=0
        )

    return LackOfFit(
        max(0.0, float(g2)), df, sign_flip_test(unexplained, scaling.n_listeners, seed)
    )


def position_bias(trials: pd.DataFrame, neutral: float) -> ListenerMean | None:
    """What being heard first adds to the score, in least squares beside the scale values.

    `position` is that of `a`. None where it is unknown, or the order never varies.
    """
    trials = trials[trials["position"].isin([1, 2])]
    if trials.empty:
        return None
    _, design, listeners = _matrices(trials)
    inverse = _inverse(design, np.ones(len(trials)))
    first, scores = (
        column - design @ (inverse @ (design.T @ column))
        for column in (3 - 2 * trials["position"].to_numpy(), trials["score"].to_numpy() - neutral)
    )
    if first @ first < 1e-6:
        return None
    bias, n = float(first @ scores / (first @ first)), listeners.shape[0]
    influence = listeners @ (first * (scores - bias * first)) / (first @ first)
    se = float(influence @ influence * n / max(1, n - 1)) ** 0.5
    if n < 2 or se < ROUNDING:
        return ListenerMean(len(trials), n, bias)
    low, high, t, p = t_test(bias, se, n - 1)
    return ListenerMean(len(trials), n, bias, low, high, t, n - 1, p)


def _codes(trials: pd.DataFrame) -> tuple[list[str], np.ndarray, np.ndarray]:
    codes, names = pd.factorize(pd.concat([trials["a"], trials["b"]]), sort=True)
    return list(names), codes[: len(trials)], codes[len(trials) :]


def _matrices(trials: pd.DataFrame) -> tuple[list[str], sparse.csr_array, sparse.csr_array]:
    """The conditions, their columns of +1 and −1, and the matrix that sums each listener's rows."""
    names, a, b = _codes(trials)
    both = indicator(np.r_[a, b])
    listeners = indicator(pd.factorize(trials["listener"], sort=True)[0]).T.tocsr()
    return names, both[: len(a)] - both[len(a) :], listeners


def _inverse(design: sparse.csr_array, weights: Floats) -> Floats:
    """Of the information. The pseudo-inverse makes each linked group's values sum to zero."""
    information = (design.T @ design.multiply(weights[:, None])).toarray()
    return np.linalg.pinv(information, rtol=1e-11, hermitian=True)
