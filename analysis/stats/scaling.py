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

from analysis.ratings.grouping import group_numbers
from analysis.stats.conventions import ROUNDING, Floats, t_test
from analysis.stats.listener_means import ListenerMean
from analysis.stats.permutation import sign_flip_test
from analysis.stats.reml import combine
from analysis.stats.sandwich import Product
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
        places = [self.names.index(each) for each in (name, other) if each is not None]
        weights = np.array([1.0, -1.0])[: len(places)]
        se = max(0, weights @ self.covariance[places][:, places] @ weights) ** 0.5
        known = se > 1e-7 and not self.lone & {name, other}
        return float(weights @ self.values[places]), float(se) if known else None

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


class _Design:
    """The trials as a matrix with a column for each condition: +1 for `a`, and −1 for `b`."""

    def __init__(self, trials: pd.DataFrame) -> None:
        codes, names = pd.factorize(np.concatenate([trials["a"], trials["b"]]), sort=True)
        self.names: list[str] = list(names)
        self.a, self.b = np.split(codes, 2)
        self.listener = group_numbers(trials, ["listener"])
        self.n_listeners = int(self.listener.max(initial=-1)) + 1

    def leads(self, values: Floats) -> Floats:
        """In each trial, how far `a` is above `b`."""
        return values[self.a] - values[self.b]

    def totals(self, amounts: Floats) -> np.ndarray:
        """For each condition, the trials' amounts where it is `a`, less those where it is `b`."""
        size = len(self.names)
        return np.bincount(self.a, amounts, size) - np.bincount(self.b, amounts, size)

    def listener_totals(self, amounts: Floats, sign_of_b: int = -1) -> Floats:
        """The same, of shape (listeners, conditions)."""
        totals = np.zeros((self.n_listeners, len(self.names)))
        np.add.at(totals, (self.listener, self.a), amounts)
        np.add.at(totals, (self.listener, self.b), sign_of_b * amounts)
        return totals

    def inverse(self, weights: Floats | float = 1.0) -> Floats:
        """Of the information. The pseudo-inverse makes each linked group's values sum to zero."""
        met = np.zeros((len(self.names),) * 2)
        np.add.at(met, (self.a, self.b), weights)
        met += met.T
        return np.linalg.pinv(np.diag(met.sum(axis=0)) - met, rtol=1e-11, hermitian=True)


def linked_groups(trials: pd.DataFrame, *, by_wins: bool = False) -> list[list[str]]:
    """Conditions that comparisons link, the largest group first.

    With `by_wins`, a chain of wins or ties must lead from each to every other. Only within such a
    group are Bradley-Terry values finite.
    """
    design, scores = _Design(trials), trials["score"].to_numpy()
    names, a, b = design.names, design.a, design.b
    won, lost = (scores > 0) | (not by_wins), (scores < 1) | (not by_wins)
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
    design = _Design(trials)
    names, n = design.names, design.n_listeners
    scores, values = trials["score"].to_numpy(), np.zeros(len(names))
    for _ in range(200):
        expected = special.expit(design.leads(values)) if logistic else design.leads(values)
        inverse = design.inverse(expected * (1 - expected) if logistic else 1.0)
        step = inverse @ design.totals(scores - expected)
        if (size := np.abs(step).max()) < 1e-11:
            break
        values += step / max(1, size) if logistic else step
    influence = design.listener_totals(scores - expected) @ inverse
    judges = np.count_nonzero(design.listener_totals(np.ones(len(scores)), sign_of_b=1), axis=0)
    lone = {name for name, count in zip(names, judges, strict=True) if count < 2}
    return Scaling(names, values, influence.T @ influence * n / max(1, n - 1), n, lone)


def influences(trials: pd.DataFrame, scaling: Scaling, *, logistic: bool) -> tuple[Product, Floats]:
    """Return how much each value moves with each trial's score, and each trial's residual.

    The first has the shape (trials, conditions). The trials are those that `scaling` was fitted to.
    """
    design = _Design(trials)
    leads = design.leads(scaling.values)
    expected = special.expit(leads) if logistic else leads
    inverse = design.inverse(expected * (1 - expected) if logistic else 1.0)
    identity = sparse.eye_array(len(inverse), format="csr")
    return Product(identity[design.a] - identity[design.b], inverse), trials[
        "score"
    ].to_numpy() - expected


def any_difference(trials: pd.DataFrame, neutral: float, seed: int) -> float | None:
    """The p-value for "no condition is favoured", from turning whole listeners' answers round."""
    design = _Design(trials)
    if design.n_listeners < 2:
        return None
    leads = design.listener_totals(trials["score"].to_numpy() - neutral)
    inverse = design.inverse()

    def explained(signs: Floats) -> Floats:
        totals = leads.T @ signs
        return np.sum(totals * (inverse @ totals), axis=0)

    return sign_flip_test(explained, design.n_listeners, seed)


def lack_of_fit(trials: pd.DataFrame, scaling: Scaling, seed: int) -> LackOfFit:
    """How far one Bradley-Terry scale misses the shares of the single pairs."""
    design, scores = _Design(trials), trials["score"].to_numpy()
    a, b = design.a, design.b
    pair = combine(np.minimum(a, b), np.maximum(a, b))
    turn, won = np.where(a < b, 1.0, -1.0), np.where(a < b, scores, 1 - scores)
    expected = special.expit(turn * design.leads(scaling.values))
    n, wins, fitted = np.bincount(pair), np.bincount(pair, won), np.bincount(pair, expected)
    g2 = 2 * np.sum(special.rel_entr(wins, fitted) + special.rel_entr(n - wins, n - fitted))
    df = len(n) - len(scaling.names) + 1
    if df == 0 or scaling.n_listeners < 2:
        return LackOfFit(max(0.0, float(g2)), df, None)
    by_pair = sparse.csr_array((won - expected, (pair, design.listener)))
    by_condition = design.listener_totals(turn * (won - expected)).T
    variances, inverse = fitted * (1 - fitted / n), design.inverse(expected * (1 - expected))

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
    design = _Design(trials)
    inverse = design.inverse()
    first, scores = (
        column - design.leads(inverse @ design.totals(column))
        for column in (3 - 2 * trials["position"].to_numpy(), trials["score"].to_numpy() - neutral)
    )
    if first @ first < 1e-6:
        return None
    bias, n = float(first @ scores / (first @ first)), design.n_listeners
    influence = np.bincount(design.listener, first * (scores - bias * first)) / (first @ first)
    se = float(influence @ influence * n / max(1, n - 1)) ** 0.5
    if n < 2 or se < ROUNDING:
        return ListenerMean(len(trials), n, bias)
    low, high, t, p = t_test(bias, se, n - 1)
    return ListenerMean(len(trials), n, bias, low, high, t, n - 1, p)
