"""Whether the tests' assumptions are plausible, and how far the listeners agree."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_means, group_numbers
from analysis.stats.anova import is_complete, score_array
from analysis.stats.conventions import ROUNDING, Floats, correlation, varies
from analysis.stats.description import shape

SKEW_CAUTION, SKEW_LIMIT = 0.5, 1
"""BS.1534-3's bounds on the skewness of one condition on one item."""
_SHAPIRO_MOST = 5000  # Beyond this, its p-value is not known to be accurate.


@dataclass(frozen=True)
class Residuals:
    n: int
    skewness: float
    excess_kurtosis: float
    shapiro_w: float | None
    shapiro_p: float | None
    skewness_by_stimulus: dict[str, dict[str, float]] = field(default_factory=dict)
    """By condition and item. Pooled, skews of opposite sign would cancel."""

    @property
    def n_stimuli(self) -> int:
        return sum(map(len, self.skewness_by_stimulus.values()))

    def skewed_beyond(self, bound: float) -> int:
        """How many stimuli are skewed by more than `bound`, to either side."""
        items = self.skewness_by_stimulus.values()
        return sum(abs(skewness) > bound for each in items for skewness in each.values())


@dataclass(frozen=True)
class Agreement:
    """Shrout and Fleiss's ICC(2,1) and ICC(2,k) over stimuli, which need a complete design."""

    icc_single: float | None = None
    icc_mean: float | None = None
    median_correlation: float | None = None
    correlations: dict[str, float | None] = field(default_factory=dict)
    """Each listener's correlation with the mean of the others."""


def residuals(ratings: pd.DataFrame) -> Floats:
    """Scores less the mean of their stimulus and their listener's offset, in rising order."""
    errors = ratings["score"].to_numpy()
    for by in (["item", "condition"], ["listener"]):
        groups = group_numbers(ratings, by)
        errors = errors - group_means(groups, errors)[groups]
    return np.sort(errors)


def check_residuals(ratings: pd.DataFrame) -> Residuals | None:
    from scipy.stats import shapiro  # Screening starts faster without.

    errors = residuals(ratings)
    skewness, kurtosis = shape(errors)
    if skewness is None or kurtosis is None:
        return None
    w, p = map(float, shapiro(errors)) if len(errors) <= _SHAPIRO_MOST else (None, None)
    return Residuals(len(errors), skewness, kurtosis, w, p, _skewness_by_stimulus(ratings))


def _skewness_by_stimulus(ratings: pd.DataFrame) -> dict[str, dict[str, float]]:
    """G1 of each stimulus that has at least four ratings, and not all alike."""
    cells = ratings.groupby(["condition", "item"])["score"].agg(["size", "std", "skew"])
    cells = cells[(cells["size"] >= 4) & (cells["std"] > ROUNDING)]
    found: dict[str, dict[str, float]] = {}
    for (condition, item), skewness in zip(cells.index, cells["skew"], strict=True):
        found.setdefault(condition, {})[item] = skewness
    return found


def agreement(ratings: pd.DataFrame) -> Agreement:
    stimulus, scores = group_numbers(ratings, ["item", "condition"]), ratings["score"].to_numpy()
    others, totals = np.bincount(stimulus)[stimulus] - 1, np.bincount(stimulus, scores)[stimulus]
    consensus = (totals - scores) / np.where(others > 0, others, np.nan)
    correlations = {}
    for listener, rows in ratings.groupby("listener").indices.items():
        shared = rows[~np.isnan(consensus[rows])]
        correlations[listener] = correlation(scores[shared], consensus[shared])
    defined = [r for r in correlations.values() if r is not None]
    return Agreement(
        *_intraclass(ratings), float(np.median(defined)) if defined else None, correlations
    )


def _intraclass(ratings: pd.DataFrame) -> tuple[float | None, float | None]:
    stimuli = ratings.assign(stimulus=group_numbers(ratings, ["item", "condition"]))
    if not is_complete(stimuli, ["stimulus"]):
        return None, None
    scores = score_array(stimuli, ["stimulus"]).T
    n, k = scores.shape
    if min(n, k) < 2 or not varies(scores):
        return None, None
    between_stimuli = k * scores.mean(axis=1).var(ddof=1)
    between_listeners = n * scores.mean(axis=0).var(ddof=1)
    errors = scores - scores.mean(axis=0) - scores.mean(axis=1, keepdims=True) + scores.mean()
    error = np.sum(errors**2) / ((n - 1) * (k - 1))
    offsets = (between_listeners - error) / n
    single, mean = (
        float((between_stimuli - error) / total) if total > ROUNDING else None
        for total in (between_stimuli + (k - 1) * error + k * offsets, between_stimuli + offsets)
    )
    return single, mean
