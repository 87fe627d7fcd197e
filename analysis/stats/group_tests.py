"""Whether groups of listeners, or of items, give other scores or judge the conditions otherwise.

No test here assumes that the groups are equally large or equally consistent.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from analysis.ratings.grouping import group_means, group_numbers
from analysis.stats.contrasts import Contrast
from analysis.stats.conventions import ROUNDING, Floats, holm, varies
from analysis.stats.two_way import Mean

_TOO_FEW = "it needs two groups that have at least two members each"
_NO_SPREAD = "the scores do not vary within the groups"


@dataclass(frozen=True)
class GroupTest:
    """`method` is `welch`, `krishnamoorthy-yu` or `holm`, the least adjusted p of several tests."""

    p: float | None = None
    method: str = ""
    F: float | None = None
    df1: float | None = None
    df2: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class GroupDifference:
    """The group `a` less `b`: in the mean score, or in `condition`'s lead over the rest."""

    a: str
    b: str
    condition: str | None
    contrast: Contrast


@dataclass(frozen=True)
class GroupComparison:
    overall: GroupTest
    interaction: GroupTest
    differences: list[GroupDifference]


class _Variance(NamedTuple):
    value: float
    df: float


def compare_groups(ratings: pd.DataFrame, unit: str, order: Sequence[str]) -> GroupComparison:
    """Compare the groups of `unit`, which is `listener` or `item`.

    `ratings` has `listener, item, condition, score, group`. Groups of listeners are compared on
    the tested items. Groups of items are compared for new items and new listeners.
    """
    sizes = ratings.groupby("group")[unit].nunique()
    groups = [group for group in order if sizes.get(group, 0) > 1]
    if len(groups) < 2:
        return _untested(_TOO_FEW)
    if ratings[ratings["group"].isin(groups)].groupby("group")["listener"].nunique().min() < 2:
        return _untested("a group was rated by a single listener")
    ratings = _shared_by_all(ratings[ratings["group"].isin(groups)], unit)
    if ratings.empty:
        what = "stimulus was rated by" if unit == "listener" else "condition was rated in"
        return _untested(f"no {what} every group")

    means = ratings.groupby(["group", unit, "condition"])["score"].mean().unstack()
    # Else who rated only the best conditions would seem generous.
    table = means.to_numpy() - np.nanmean(means.to_numpy(), axis=0)
    tables = {group: table[means.index.get_level_values("group") == group] for group in groups}
    levels = {group: np.nanmean(own, axis=1) for group, own in tables.items()}
    trials = _Trials(ratings) if unit == "item" else None
    overall = _differences({None: levels}, trials)
    # With two conditions, the second's lead only mirrors the first's.
    conditions = means.columns[: -1 if table.shape[1] <= 2 else None]
    by_condition: dict[str | None, dict[str, Floats]] = {
        condition: {group: _leads(own, place) for group, own in tables.items()}
        for place, condition in enumerate(conditions)
    }
    leads = _differences(by_condition, trials)

    main, interaction = _least_p(overall), _least_p(leads)
    if table.shape[1] == 1:
        interaction = GroupTest(reason="the groups share only one condition")
    if unit == "listener":
        main = welch_anova(list(levels.values())) or main
        interaction = _joint_interaction(list(tables.values())) or interaction
    return GroupComparison(main, interaction, [*overall, *leads])


def welch_anova(groups: Sequence[Floats]) -> GroupTest | None:
    """Welch's test of equal means. None unless every group varies."""
    from statsmodels.stats.oneway import anova_oneway  # It is slow to load.

    if not all(map(varies, groups)):
        return None
    found = anova_oneway(groups, use_var="unequal")
    df1, df2 = map(float, found.df)
    return GroupTest(float(found.pvalue), "welch", float(found.statistic), df1, df2)


def krishnamoorthy_yu(first: Floats, second: Floats) -> GroupTest | None:
    """Test that two groups have equal mean vectors, given a row for each member.

    Krishnamoorthy and Yu (2004). None unless each group has twice as many members as there are
    columns, as the test errs too often below that.
    """
    q = first.shape[1]
    if min(len(first), len(second)) < 2 * q:
        return None
    parts = [np.atleast_2d(np.cov(group.T)) / len(group) for group in (first, second)]
    covariance = parts[0] + parts[1]
    spreads = np.linalg.eigvalsh(covariance)
    if spreads[0] <= 1e-10 * spreads[-1] + ROUNDING**2:
        return None
    inverse, denominator = np.linalg.inv(covariance), 0.0
    for part, group in zip(parts, (first, second), strict=True):
        share = part @ inverse
        denominator += (np.trace(share @ share) + np.trace(share) ** 2) / (len(group) - 1)
    nu = (q + q**2) / denominator
    difference = first.mean(axis=0) - second.mean(axis=0)
    df2 = float(nu - q + 1)
    f = float(difference @ inverse @ difference * df2 / (nu * q))
    return GroupTest(float(special.fdtrc(q, df2, f)), "krishnamoorthy-yu", f, q, df2)


class _Trials:
    """Each rating less its stimulus's mean, from which the listeners' part of an error follows."""

    def __init__(self, ratings: pd.DataFrame) -> None:
        stimulus = group_numbers(ratings, ["item", "condition"])
        trial = group_numbers(ratings, ["listener", "item"])
        scores = ratings["score"].to_numpy() - group_means(stimulus, ratings["score"])[stimulus]
        sizes, self._means = np.bincount(trial)[trial], group_means(trial, scores)[trial]
        self._leads = (scores - self._means) * sizes / np.maximum(1, sizes - 1)
        self._has_rest = sizes > 1
        self._first_of_trial = ~pd.Series(trial).duplicated().to_numpy()
        self._listener, self._item = (group_numbers(ratings, [c]) for c in ("listener", "item"))
        self._group, self._condition = ratings["group"].to_numpy(), ratings["condition"].to_numpy()

    def listeners_part(self, a: str, b: str, condition: str | None) -> list[_Variance]:
        """Return what the listeners add to the variance of a difference between groups of items.

        That is their own spread less the residual's, which the items' spread holds already.
        """
        values, wanted = self._means, self._first_of_trial
        if condition is not None:
            values, wanted = self._leads, self._has_rest & (self._condition == condition)
        influences, residuals = np.zeros(self._listener.max() + 1), []
        for group, sign in ((a, 1), (b, -1)):
            rows = wanted & (self._group == group)
            who, listener, sizes = np.unique(self._listener[rows], False, True, True)
            if len(who) < 2:
                return []
            means = group_means(listener, values[rows])
            influences[who] += sign * (means - means.mean()) / (len(who) * (len(who) - 1)) ** 0.5
            df = len(listener) - len(who) - len(np.unique(self._item[rows])) + 1
            if df > 0:
                variance = np.sum((values[rows] - means[listener]) ** 2) / df
                residuals.append(_Variance(-variance * np.sum(1 / sizes) / len(who) ** 2, df))
        listeners = len(np.unique(self._listener[wanted & np.isin(self._group, [a, b])]))
        parts = [_Variance(float(influences @ influences), listeners - 1), *residuals]
        return parts if sum(part.value for part in parts) > 0 else []


def _leads(table: Floats, column: int) -> Floats:
    """Return how far a column is above the mean of the others, in the rows that have both."""
    rest = np.delete(table, column, axis=1)
    known = ~np.isnan(table[:, column]) & ~np.isnan(rest).all(axis=1)
    return table[known, column] - np.nanmean(rest[known], axis=1)


def _differences(
    values: Mapping[str | None, Mapping[str, Floats]], trials: _Trials | None
) -> list[GroupDifference]:
    """Run Welch's t-test for each condition and each two groups, with Holm's adjustment.

    With `trials`, the listeners add to the error. A small group whose spread is low by chance
    would get too many degrees of freedom, so they are at most those of its usual spread.
    """
    spreads: dict[str, list[float]] = defaultdict(list)
    for members in values.values():
        for group, own in members.items():
            spreads[group] += [own.var(ddof=1)] if len(own) > 1 else []
    found = []
    for condition, members in values.items():
        for a, b in combinations(members, 2):
            contrast, sizes = Contrast(reason=_TOO_FEW), {g: len(members[g]) for g in (a, b)}
            if min(sizes.values()) > 1:
                extra = trials.listeners_part(a, b, condition) if trials else []
                parts = [_Variance(members[g].var(ddof=1) / n, n - 1) for g, n in sizes.items()]
                usual = [_Variance(fmean(spreads[g]) / n, n - 1) for g, n in sizes.items()]
                estimate = float(members[a].mean() - members[b].mean())
                contrast = _t_test(estimate, parts + extra, usual + extra)
            found.append(GroupDifference(a, b, condition, contrast))
    return _adjusted(found)


def _t_test(estimate: float, parts: Sequence[_Variance], usual: Sequence[_Variance]) -> Contrast:
    variance = sum(part.value for part in parts)
    if variance < ROUNDING**2:
        return Contrast(estimate, reason=_NO_SPREAD)
    df = max(1, min(_satterthwaite(parts), _satterthwaite(usual)))
    return Contrast().tested(Mean(estimate, float(variance**0.5), float(df)))


def _satterthwaite(parts: Sequence[_Variance]) -> float:
    return sum(part.value for part in parts) ** 2 / sum(part.value**2 / part.df for part in parts)


def _joint_interaction(tables: Sequence[Floats]) -> GroupTest | None:
    """Test all differences between conditions at once, if everybody has every condition."""
    if tables[0].shape[1] < 2 or any(np.isnan(table).any() for table in tables):
        return None
    contrasts = [np.diff(table, axis=1) for table in tables]
    tests = [krishnamoorthy_yu(first, second) for first, second in combinations(contrasts, 2)]
    p_values = [test.p for test in tests if test and test.p is not None]
    if len(p_values) < len(tests):
        return None
    if len(tests) == 1:
        return tests[0]
    return GroupTest(min(1.0, len(tests) * min(p_values)), "krishnamoorthy-yu")


def _shared_by_all(ratings: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Keep what every group has, so that no difference comes from what was rated."""
    keys = ["item", "condition"] if unit == "listener" else ["condition"]
    groups = ratings.groupby(keys)["group"].transform("nunique")
    return ratings[groups == ratings["group"].nunique()]


def _adjusted(differences: list[GroupDifference]) -> list[GroupDifference]:
    adjusted = holm([each.contrast.p for each in differences])
    return [
        replace(each, contrast=replace(each.contrast, p_adjusted=p))
        for each, p in zip(differences, adjusted, strict=True)
    ]


def _least_p(differences: Sequence[GroupDifference]) -> GroupTest:
    contrasts = [each.contrast for each in differences]
    tested = [each.p_adjusted for each in contrasts if each.p_adjusted is not None]
    if not tested:
        return GroupTest(reason=contrasts[0].reason if contrasts else _TOO_FEW)
    return GroupTest(min(tested), "holm")


def _untested(reason: str) -> GroupComparison:
    return GroupComparison(GroupTest(reason=reason), GroupTest(reason=reason), [])
