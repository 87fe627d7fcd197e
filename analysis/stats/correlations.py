"""How objective measures follow the listeners' scores."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.stats.conventions import Floats, correlation

PREFIX = "measure_"


@dataclass(frozen=True)
class MeasureCorrelation:
    """Over `n` stimuli. They share sources and listeners, so no p-value is given."""

    n: int
    pearson: float
    spearman: float | None
    within_items: float | None
    """Pearson's r once each item's mean is removed: does the measure rank the systems?"""


def stimulus_means(ratings: pd.DataFrame, measure: str) -> pd.DataFrame:
    """The mean `score` and the `measure` of each stimulus that has one."""
    stimuli = ratings.groupby(["item", "condition"])[["score", PREFIX + measure]].mean()
    return stimuli.set_axis(["score", "measure"], axis=1).dropna()


def measure_points(ratings: pd.DataFrame) -> Iterator[tuple[str, pd.MultiIndex, Floats]]:
    """For every measure at once: its name, the stimuli that have it, and their two means.

    The means have shape (stimuli, 2): the score, then the measure.
    """
    columns = [column for column in ratings if column.startswith(PREFIX)]
    if not columns:
        return
    means = ratings.groupby(["item", "condition"])[["score", *columns]].mean()
    table = means.to_numpy(float, na_value=np.nan)
    for place, column in enumerate(columns, 1):
        points = table[:, [0, place]]
        known = ~np.isnan(points).any(axis=1)
        yield column.removeprefix(PREFIX), means.index[known], points[known]


def correlate_measures(ratings: pd.DataFrame) -> dict[str, MeasureCorrelation]:
    """For each `measure_NAME` column that varies over three or more stimuli."""
    found = {}
    for name, stimuli, points in measure_points(ratings):
        if (pearson := correlation(*points.T)) is not None:
            frame = pd.DataFrame(points)
            item_means = frame.groupby(stimuli.codes[0]).transform("mean").to_numpy()
            found[name] = MeasureCorrelation(
                len(points),
                pearson,
                correlation(*frame.round(10).rank().to_numpy().T),
                correlation(*(points - item_means).T),
            )
    return found
