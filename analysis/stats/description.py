"""Each condition's centre, spread, shape and outliers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_means, group_numbers, group_rows, means_by
from analysis.stats.conventions import ALPHA, DRAWS, Floats, t_interval, varies
from analysis.text.factors import factor_column

MULTIMODAL_ABOVE = 5 / 9
_RESAMPLED_AT_ONCE = 50_000


@dataclass(frozen=True)
class Condition:
    """`n` counts ratings. Both intervals are those of `mean_of_listener_means`."""

    role: str
    n: int = 0
    n_listeners: int = 0
    mean: float | None = None
    sd: float | None = None
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    mean_of_listener_means: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None
    bootstrap_low: float | None = None
    bootstrap_high: float | None = None
    skewness: float | None = None
    excess_kurtosis: float | None = None
    multimodality: float | None = None
    outliers: int = 0


@dataclass(frozen=True)
class Level:
    """A condition's mean on one item, or at one level of a factor of the items."""

    level: str
    condition: str
    n_listeners: int
    mean: float
    ci95_low: float | None
    ci95_high: float | None


def hinges(scores: Floats) -> tuple[float, float, float]:
    """Tukey's lower hinge, the median and the upper hinge: each half includes the median."""
    ordered = np.sort(scores)
    half = (len(ordered) + 1) // 2
    parts = ordered[:half], ordered, ordered[-half:]
    low, median, high = (float(p[(len(p) - 1) // 2] + p[len(p) // 2]) / 2 for p in parts)
    return low, median, high


def beyond_fences(scores: Floats) -> np.ndarray:
    """Which scores lie more than 1.5 interquartile ranges outside the hinges."""
    low, _, high = hinges(scores)
    reach = 1.5 * (high - low)
    return (scores < low - reach) | (scores > high + reach)


def find_outliers(ratings: pd.DataFrame) -> np.ndarray:
    """Which rows are outliers among the ratings of their own condition and item."""
    scores = ratings["score"].to_numpy()
    outlying = np.zeros(len(ratings), bool)
    for rows in group_rows(ratings, ["item", "condition"]):
        outlying[rows] = beyond_fences(scores[rows])
    return outlying


def shape(values: Floats) -> tuple[float, float] | tuple[None, None]:
    """Sample skewness G1 and excess kurtosis G2."""
    if len(values) < 4 or not varies(values):
        return None, None
    sample = pd.Series(values)
    return float(sample.skew()), float(sample.kurt())


def describe(ratings: pd.DataFrame, role: str, seed: int) -> Condition:
    """Describe one condition's ratings, which have an `outlier` column."""
    scores = ratings["score"].to_numpy()
    n = len(scores)
    if n == 0:
        return Condition(role)
    means = np.sort(means_by(ratings, "listener"))
    q1, median, q3 = hinges(scores)
    low, high = t_interval(means)
    bootstrap_low, bootstrap_high = _bootstrap_interval(means, seed)
    skewness, kurtosis = shape(scores)
    multimodality = None
    if skewness is not None and kurtosis is not None:
        multimodality = (skewness**2 + 1) / (kurtosis + 3 * (n - 1) ** 2 / ((n - 2) * (n - 3)))
    return Condition(
        role=role,
        n=n,
        n_listeners=len(means),
        mean=float(scores.mean()),
        sd=float(scores.std(ddof=1)) if n > 1 else None,
        median=median,
        q1=q1,
        q3=q3,
        mean_of_listener_means=float(means.mean()),
        ci95_low=low,
        ci95_high=high,
        bootstrap_low=bootstrap_low,
        bootstrap_high=bootstrap_high,
        skewness=skewness,
        excess_kurtosis=kurtosis,
        multimodality=multimodality,
        outliers=int(ratings["outlier"].sum()),
    )


def by_level(ratings: pd.DataFrame, factor: str) -> list[Level]:
    """Means with intervals over listeners, by condition and by item or a factor's level."""
    column = factor_column(factor)
    ratings = ratings[ratings[column].notna()]
    own = group_numbers(ratings, [column, "condition", "listener"])
    means = group_means(own, ratings["score"])
    names = ratings.take(np.unique(own, return_index=True)[1])
    levels, conditions = names[column].tolist(), names["condition"].tolist()
    return [
        Level(
            level_name(levels[rows[0]]),
            conditions[rows[0]],
            len(rows),
            float(means[rows].mean()),
            *t_interval(means[rows]),
        )
        for rows in group_rows(names, [column, "condition"])
    ]


def level_name(level: str | float) -> str:
    return level if isinstance(level, str) else f"{level:.12g}"


def _bootstrap_interval(means: Floats, seed: int) -> tuple[float, float] | tuple[None, None]:
    if len(means) < 2:
        return None, None
    generator = np.random.default_rng(seed)
    batch = max(1, _RESAMPLED_AT_ONCE // len(means))
    shapes = [(min(batch, DRAWS - done), len(means)) for done in range(0, DRAWS, batch)]
    resampled = np.concatenate([generator.choice(means, size).mean(axis=1) for size in shapes])
    low, high = np.quantile(resampled, [ALPHA / 2, 1 - ALPHA / 2])
    return float(low), float(high)
