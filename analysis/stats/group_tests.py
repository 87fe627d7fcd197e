"""Whether groups of listeners, or of items, give other scores or judge the conditions otherwise.

No test here assumes that the groups are equally large or equally consistent.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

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


def compare_groups(ratings: pd.DataFrame, unit: str, order: Sequence[str]) -> GroupComparison:
    """Compare the groups of `unit`, which is `listener` or `item`.

    `ratings` has `listener, item, condition, score, group`. Groups of listeners are compared on
    the tested items. Groups of items are compared for new items and new listeners.
    """
    sizes = ratings.groupby("group")[unit].nunique()
    groups = [group for group in order if sizes.get(group, 0) > 1]
    if len(groups) < 2:
        return _untested(_TOO_FEW)
    ratings = _shared_by_all(ratings[ratings["group"].isin(groups)], unit)
    if ratings.empty:
        what = "stimulus was rated by" if unit == "listener" else "condition was rated in"
        return _untested(f"no {what} every group")

    table = ratings.pivot_table("score", ["group", unit], "condition")
    table -= table.mean()  # Else who rated only the best conditions would seem generous.
    cells = _Cells(ratings) if unit == "item" else None
    overall = _differences(table.mean(axis=1), groups, None, cells)
    leads = []
    if table.shape[1] > 1:
        # With two conditions, the second's lead only mirrors the first's.
        for condition in table.columns[: 1 if table.shape[1] == 2 else None]:
            lead = table[condition] - table.drop(columns=condition).mean(axis=1)
            leads += _differences(lead, groups, condition, cells)
    overall, leads = _adjusted(overall), _adjusted(leads)

    main, interaction = _least_p(overall), _least_p(leads)
    if table.shape[1] == 1:
        interaction = GroupTest(reason="the groups share only one condition")
    if unit == "listener":
        main = welch_anova(_split(table.mean(axis=1), groups)) or main
        interaction = _joint_interaction(table, groups) or interaction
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

    Krishnamoorthy and Yu (2004). None unless each group has more members than there are columns.
    """
    q = first.shape[1]
    if min(len(first), len(second)) <= q:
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


class _Cells:
    """Each rating less its stimulus's mean, from which the listeners' part of an error follows."""

    def __init__(self, ratings: pd.DataFrame) -> None:
        means = ratings.groupby(["item", "condition"])["score"].transform("mean")
        self._rows = ratings.assign(score=ratings["score"] - means)
        trials = self._rows.groupby(["listener", "item"])["score"]
        others = (trials.transform("size") - 1).replace(0, np.nan)
        rest = (trials.transform("sum") - self._rows["score"]) / others
        self._leads = self._rows.assign(score=self._rows["score"] - rest).dropna(subset="score")

    def of(self, condition: str | None) -> pd.DataFrame:
        """Return a row for each listener and item: their mean, or the condition's lead."""
        if condition is not None:
            return self._leads[self._leads["condition"] == condition]
        return self._rows.groupby(["group", "listener", "item"], as_index=False)[["score"]].mean()


def _differences(
    values: pd.Series, groups: Sequence[str], condition: str | None, cells: _Cells | None
) -> list[GroupDifference]:
    """Welch's t-test for each two groups. With `cells`, the listeners add to its error."""
    members = dict(zip(groups, _split(values, groups), strict=True))
    rows = cells.of(condition) if cells else None
    found = []
    for a, b in combinations(groups, 2):
        first, second = members[a], members[b]
        contrast = Contrast(reason=_TOO_FEW)
        if min(len(first), len(second)) > 1:
            parts = [(own.var(ddof=1) / len(own), len(own) - 1) for own in (first, second)]
            if rows is not None:
                parts += _listeners_part(rows, a, b)
            contrast = _t_test(float(first.mean() - second.mean()), parts)
        found.append(GroupDifference(a, b, condition, contrast))
    return found


def _listeners_part(rows: pd.DataFrame, a: str, b: str) -> list[tuple[float, float]]:
    """Return what the listeners add to the variance of a difference between groups of items.

    That is their own spread less the residual's, which the items' spread holds already. Each term
    comes with its degrees of freedom.
    """
    influences, residuals = [], []
    for group, sign in ((a, 1), (b, -1)):
        own = rows[rows["group"] == group]
        scores = own.groupby("listener")["score"]
        means, sizes = scores.mean(), scores.size()
        if len(means) < 2:
            return []
        influences.append(sign * (means - means.mean()) / (len(means) * (len(means) - 1)) ** 0.5)
        df = len(own) - len(means) - own["item"].nunique() + 1
        if df > 0:
            variance = ((own["score"] - scores.transform("mean")) ** 2).sum() / df
            residuals.append((-float(variance * (1 / sizes).sum()) / len(means) ** 2, df))
    total = influences[0].add(influences[1], fill_value=0)
    parts = [(float((total**2).sum()), len(total) - 1), *residuals]
    return parts if sum(variance for variance, _ in parts) > 0 else []


def _t_test(estimate: float, parts: Sequence[tuple[float, float]]) -> Contrast:
    """Test an estimate whose variance is a sum of parts, each with its degrees of freedom."""
    variance = sum(part for part, _ in parts)
    if variance < ROUNDING**2:
        return Contrast(estimate, reason=_NO_SPREAD)
    df = variance**2 / sum(part**2 / part_df for part, part_df in parts)
    return Contrast().tested(Mean(estimate, float(variance**0.5), float(max(1, df))))


def _joint_interaction(table: pd.DataFrame, groups: Sequence[str]) -> GroupTest | None:
    """Test all differences between conditions at once, if everybody has every condition."""
    if table.shape[1] < 2 or table.isna().any(axis=None):
        return None
    contrasts = {group: np.diff(table.loc[group].to_numpy(), axis=1) for group in groups}
    tests = [krishnamoorthy_yu(contrasts[a], contrasts[b]) for a, b in combinations(groups, 2)]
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


def _split(values: pd.Series, groups: Sequence[str]) -> list[Floats]:
    values = values.dropna()
    group_of = values.index.get_level_values("group")
    return [values[group_of == group].to_numpy(float) for group in groups]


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
