"""Judging a task's objective measures against its listeners, and against each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse, special

from analysis.stats.conventions import ALPHA, Floats, hochberg, significant, with_adjustment
from analysis.stats.correlations import (
    CORRELATIONS,
    LEAST_STIMULI,
    Points,
    bootstrap_intervals,
    difference_p,
    measure_varies,
)
from analysis.study_info import MeasureInfo
from analysis.text.measures import PREFIX

Mask = NDArray[np.bool_]

EMPTY = "no system's stimulus has a value"
TOO_FEW = "fewer than three stimuli have a value"
CONSTANT = "every stimulus has the same value"
EQUAL_SCORES = "the stimuli all have the same mean score"
ONLY_PAIRS = "the ratings are of pairs, and give no single stimulus a score"

_MOST_SPLITS, _LEAST_SPLITS = 200, 20
_SPLIT_CELLS = 500_000


@dataclass(frozen=True, kw_only=True)
class MeasureCorrelation:
    """One measure against the mean scores of the `n` stimuli that have it."""

    n: int
    pearson: float
    spearman: float | None
    within_items: float | None
    """Pearson's r once each item's mean is removed: does the measure rank the systems?"""
    pearson_by_condition: float | None
    rmse: float | None
    rmse_star: float | None
    outlier_ratio: float | None
    ci95: dict[str, tuple[float, float]]
    """By the name of each figure that has an interval."""
    p: float | None
    """Of `pearson` against zero."""
    p_adjusted: float | None = None
    ceiling: dict[str, float | None]
    """What a perfect measure would reach on these stimuli, by the name of the correlation."""
    n_items: int


@dataclass(frozen=True, kw_only=True)
class MeasuresVerdict:
    """Which measure follows the listeners best. Measures are named as in `measure_NAME`."""

    info: dict[str, MeasureInfo] = field(default_factory=dict)
    n_stimuli: int = 0
    """Of the systems, with a measure or without."""
    n_rated_once: int = 0
    ranking: dict[str, float] = field(default_factory=dict)
    """Pearson's r on the `n_shared` stimuli that all these have, the best measure first."""
    n_shared: int = 0
    best_follows: bool | None = None
    """Whether the first one's r is significant there, and has the right sign. None if untested."""
    p_next: float | None = None
    """Of the difference between the first two."""
    wrong_way: list[str] = field(default_factory=list)
    """Those whose r has the wrong sign, significantly or not."""
    not_judged: dict[str, str] = field(default_factory=dict)
    """With the reason."""

    @property
    def told_apart(self) -> bool:
        return significant(self.p_next)


class Stimuli:
    """The mean score and the measures of each stimulus in some ratings."""

    def __init__(self, ratings: pd.DataFrame) -> None:
        columns = ["score", *(name for name in ratings if name.startswith(PREFIX))]
        votes = ratings.groupby(["item", "condition", "listener"])[columns].mean()
        by_stimulus = votes.groupby(["item", "condition"])
        self.means = by_stimulus.mean()
        self.sizes = by_stimulus.size().to_numpy()
        errors = by_stimulus["score"].sem().to_numpy(float)
        self._margins = -special.stdtrit(self.sizes - 1, ALPHA / 2) * errors
        self._votes = votes["score"].to_numpy(float)
        self._cells = pd.factorize(votes.index.codes[2])[0], by_stimulus.ngroup().to_numpy()

    def values(self, measure: str) -> Floats:
        return self.means[PREFIX + measure].to_numpy(float)

    def having(self, measure: str) -> Mask:
        return ~np.isnan(self.values(measure))

    def obstacle(self, measure: str, chosen: Mask) -> str | None:
        """Say why the measure has no correlation on the chosen stimuli, if it has none."""
        if chosen.sum() < LEAST_STIMULI:
            return TOO_FEW if chosen.any() else EMPTY
        if not measure_varies(self.values(measure)[chosen]):
            return CONSTANT
        return EQUAL_SCORES if self.points(measure, chosen).figures["pearson"] is None else None

    def points(self, measure: str, chosen: Mask, sign: float = 1) -> Points:
        items, conditions = (
            pd.factorize(self.means.index.get_level_values(level)[chosen])[0] for level in (0, 1)
        )
        scores = self.means["score"].to_numpy(float)[chosen]
        values = sign * self.values(measure)[chosen]
        return Points(items, conditions, scores, self._margins[chosen], values)

    def ceiling(self, points: Points, chosen: Mask, seed: int) -> dict[str, float | None]:
        """Estimate how well the mean scores correlate with those of an endless panel.

        That is √(2r / (1 + r)), where r is the mean correlation between random halves of the
        listeners. A stimulus counts in a split if both halves rated it.
        """
        scores = sparse.csc_array((self._votes, self._cells))[:, chosen]
        rated = sparse.csc_array((np.ones(len(self._votes)), self._cells))[:, chosen]
        splits = np.clip(_SPLIT_CELLS // max(scores.shape), _LEAST_SPLITS, _MOST_SPLITS)
        alternating = np.tile(np.arange(scores.shape[0]) % 2, (splits, 1))
        first = np.random.default_rng(seed).permuted(alternating, axis=1)
        halves = first, 1 - first
        sizes = [half @ rated for half in halves]
        x, y = (half @ scores / np.maximum(n, 1) for half, n in zip(halves, sizes, strict=True))
        between = points.correlations(x, y, np.sign(sizes[0] * sizes[1]))
        return {name: _stepped_up(between[name]) for name in CORRELATIONS}


def judge_measures(
    ratings: pd.DataFrame, info: Mapping[str, MeasureInfo], *, high_is_good: bool, seed: int
) -> tuple[dict[str, MeasureCorrelation], MeasuresVerdict]:
    """Judge the measures of `info` on the systems' ratings.

    `high_is_good` says whether a better stimulus gets a higher score.
    """
    stimuli = Stimuli(ratings)
    found, not_judged, ceilings = {}, {}, {}
    for name in info:
        chosen = stimuli.having(name)
        if reason := stimuli.obstacle(name, chosen):
            not_judged[name] = reason
            continue
        points = stimuli.points(name, chosen)
        if (key := chosen.tobytes()) not in ceilings:
            ceilings[key] = stimuli.ceiling(points, chosen, seed)
        found[name] = _describe(points, ceilings[key], seed)

    expected = {
        name: 1 if info[name].higher_is_better == high_is_good else -1
        for name in found
        if info[name].higher_is_better is not None
    }
    verdict = MeasuresVerdict(
        info=dict(info),
        n_stimuli=len(stimuli.sizes),
        n_rated_once=int((stimuli.sizes == 1).sum()),
        wrong_way=[name for name, sign in expected.items() if _against(sign, found[name].pearson)],
        not_judged=not_judged,
    )
    if not found:
        return {}, verdict
    found = with_adjustment(found)
    return found, _with_ranking(verdict, stimuli, found, expected, seed)


def _against(sign: int, r: float) -> bool:
    """Whether r has the other sign, even when it is printed with two decimals."""
    return sign * round(r, 2) < 0


def _describe(points: Points, ceiling: dict[str, float | None], seed: int) -> MeasureCorrelation:
    figures, tested = points.figures, bootstrap_intervals(points, seed)
    return MeasureCorrelation(
        n=len(points.scores),
        pearson=figures["pearson"] or 0.0,
        spearman=points.spearman,
        within_items=figures["within_items"],
        pearson_by_condition=figures["pearson_by_condition"],
        rmse=figures["rmse"],
        rmse_star=figures["rmse_star"],
        outlier_ratio=figures["outlier_ratio"],
        ci95={name: (each.low, each.high) for name, each in tested.items()},
        p=tested["pearson"].p if "pearson" in tested else None,
        ceiling=ceiling,
        n_items=points.n_items,
    )


def _with_ranking(
    verdict: MeasuresVerdict,
    stimuli: Stimuli,
    found: Mapping[str, MeasureCorrelation],
    expected: Mapping[str, int],
    seed: int,
) -> MeasuresVerdict:
    """Rank by r on the same stimuli. A measure of unknown direction is taken as it fits best."""
    rivals, shared = _comparable(stimuli, list(found))
    r = {name: stimuli.points(name, shared).figures["pearson"] or 0.0 for name in rivals}
    signs = {name: expected.get(name, 1 if r[name] >= 0 else -1) for name in rivals}
    ranked = sorted(rivals, key=lambda name: -round(signs[name] * r[name], 10))
    best, *second = (stimuli.points(name, shared, signs[name]) for name in ranked[:2])

    p_values = {name: each.p for name, each in found.items()}
    if shared.sum() < found[ranked[0]].n:
        tested = bootstrap_intervals(best, seed).get("pearson")
        p_values[ranked[0]] = tested.p if tested else None
    p_best = hochberg(list(p_values.values()))[list(p_values).index(ranked[0])]
    right_way = signs[ranked[0]] * r[ranked[0]] > 0
    return replace(
        verdict,
        ranking={name: r[name] for name in ranked},
        n_shared=int(shared.sum()),
        best_follows=None if p_best is None else right_way and significant(p_best),
        p_next=difference_p(best, second[0], seed) if second else None,
    )


def _comparable(stimuli: Stimuli, names: list[str]) -> tuple[list[str], Mask]:
    """Return measures and the stimuli that they share: half or more of the fullest one's."""
    fullest, *others = sorted(names, key=lambda name: -stimuli.having(name).sum())
    rivals, shared = [fullest], stimuli.having(fullest)
    least = shared.sum() / 2
    for name in others:
        fewer = shared & stimuli.having(name)
        affected = [name] if fewer.sum() == shared.sum() else [*rivals, name]
        if fewer.sum() >= least and not any(stimuli.obstacle(each, fewer) for each in affected):
            rivals, shared = [*rivals, name], fewer
    return rivals, shared


def _stepped_up(between_halves: Floats) -> float | None:
    defined = between_halves[~np.isnan(between_halves)]
    if 2 * len(defined) < len(between_halves):
        return None
    r = max(0.0, float(defined.mean()))
    return float(np.sqrt(2 * r / (1 + r)))
