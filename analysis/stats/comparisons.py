"""Everything that is computed from a task's comparisons of two conditions.

`trials` are as in `scaling`. `neutral` is the score that favours neither: ½ for a choice, 0 for a
grade. A null pair compares a condition with itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.stats.listener_means import ListenerMean, mean_of
from analysis.stats.pairs import Pair, adjusted
from analysis.stats.scaling import Scaling, fit_scale, linked_groups, within


@dataclass(frozen=True)
class ScaleValue:
    """`mean` is the score in the condition's favour, over all its trials against others.

    Estimates compare only within a `group`. A condition that is alone in its group has none.
    """

    n: int
    n_listeners: int
    mean: float | None
    group: int
    estimate: float | None = None
    se: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None


@dataclass(frozen=True)
class OneSidedPair(Pair):
    """One of the two won every trial, so their difference has no finite size."""

    winner: str = ""

    @property
    def leader(self) -> str:
        return self.winner


def both_ways(trials: pd.DataFrame, neutral: float) -> pd.DataFrame:
    """A row for each side of a trial, with the score in favour of `condition` over `other`."""
    first = trials.assign(condition=trials["a"], other=trials["b"])
    second = trials.assign(
        condition=trials["b"], other=trials["a"], score=2 * neutral - trials["score"]
    )
    return pd.concat([first, second[second["a"] != second["b"]]], ignore_index=True)


def direct_comparisons(sides: pd.DataFrame, neutral: float) -> dict[tuple[str, str], ListenerMean]:
    """For each ordered pair that met, the listeners' mean score in favour of the first."""
    sides = sides[sides["condition"] != sides["other"]]
    own = sides.groupby(["condition", "other", "listener"])["score"].agg(["mean", "size"])
    means, sizes = own["mean"].to_numpy(), own["size"].to_numpy()
    return {
        names: replace(mean_of(means[rows], neutral), n=int(sizes[rows].sum()))
        for names, rows in own.reset_index().groupby(["condition", "other"]).indices.items()
    }


def fit_groups(trials: pd.DataFrame, *, logistic: bool) -> tuple[list[list[str]], list[Scaling]]:
    """The groups within which values compare, and the fit of those that have two conditions."""
    groups = linked_groups(trials, by_wins=logistic)
    return groups, [fit_scale(within(trials, g), logistic=logistic) for g in groups if len(g) > 1]


def scale_values(
    sides: pd.DataFrame, groups: Sequence[list[str]], fits: Sequence[Scaling]
) -> dict[str, ScaleValue]:
    met = sides[sides["condition"] != sides["other"]].groupby("condition")
    n, judges, means = met.size(), met["listener"].nunique(), met["score"].mean()
    values = {
        name: ScaleValue(int(n.get(name, 0)), int(judges.get(name, 0)), means.get(name), number)
        for number, group in enumerate(groups, 1)
        for name in group
    }
    for fit in fits:
        for name in fit.names:
            (estimate, low, high), se = fit.interval(name), fit.contrast(name)[1]
            values[name] = replace(
                values[name], estimate=estimate, se=se, ci95_low=low, ci95_high=high
            )
    return values


def compare_values(
    names: Sequence[str],
    fits: Sequence[Scaling],
    direct: dict[tuple[str, str], ListenerMean],
    neutral: float,
    baseline: str | None,
) -> list[Pair]:
    """Test pairs in the model, but those with the `baseline` or in two groups by their trials."""
    homes = {name: fit for fit in fits for name in fit.names}
    pairs = []
    for a, b in combinations(sorted(names), 2):
        if baseline in (a, b):
            pairs.append(_direct_pair(a, b, direct[a, b], neutral))
        elif a in homes and homes[a] is homes.get(b):
            pairs.append(_model_pair(a, b, homes[a]))
        elif met := direct.get((a, b)):
            winner, reason = a if met.estimate > neutral else b, _why_untested(met)
            pairs.append(
                OneSidedPair(a, b, met.p, None, met.n_listeners, reason=reason, winner=winner)
            )
        else:
            pairs.append(Pair(a, b, reason="they never met, and no scale holds both"))
    return adjusted(pairs)


def _model_pair(a: str, b: str, fit: Scaling) -> Pair:
    difference, se = fit.contrast(a, b)
    pair = Pair(a, b, n_listeners=fit.n_listeners, mean_difference=difference)
    if se:
        return pair.tested(se, fit.n_listeners - 1)
    if fit.lone & {a, b}:
        return replace(pair, reason="only one listener judged one of them")
    return replace(pair, reason="every listener has the same difference")


def _direct_pair(a: str, b: str, met: ListenerMean, neutral: float) -> Pair:
    # What one side gains of a share, the other loses.
    difference, low, high = (
        end if end is None else (end - neutral) * (2 if neutral else 1) for end in met.interval
    )
    pair = Pair(a, b, met.p, None, met.n_listeners, difference, reason=_why_untested(met))
    return replace(pair, ci95_low=low, ci95_high=high, t=met.t, df=met.df)


def _why_untested(met: ListenerMean) -> str:
    if met.p is not None:
        return ""
    return "only one listener judged them" if met.n_listeners < 2 else "no listener favours either"


def find_baseline(trials: pd.DataFrame, order: Sequence[str]) -> str | None:
    """The first condition of `order` that met every other, if no two others met."""
    names, real = {*trials["a"], *trials["b"]}, trials[trials["a"] != trials["b"]]
    if real.empty or names != {*real["a"], *real["b"]}:
        return None
    return next((n for n in order if np.all((real["a"] == n) | (real["b"] == n))), None)
