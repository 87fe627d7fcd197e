"""Means of objective measures that rank conditions fairly.

One nearly perfect item can carry a mean of dB values, so ratios are averaged as powers. And all
conditions are averaged over the same items.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# The sign that turns a ratio in dB into the level of its error.
ERROR_SIGN = {
    **dict.fromkeys(["esr", "lsr", "dsr", "isr", "lesr"], 1),
    **dict.fromkeys(["sdr", "sir", "sar"], -1),
}
# Its error is unbounded, as after a vocoder, so the worst item would carry a mean of powers.
BY_MEDIAN = "si-sdr"


@dataclass(frozen=True)
class Means:
    """`values` by condition, over the `items` that all have, out of `of_items`."""

    values: pd.Series
    items: int
    of_items: int


def condition_means(rows: pd.DataFrame, measure: str) -> Means:
    """Average a measure over the items for which every condition has a figure.

    `rows` has an `item` and a `condition`. A condition without any figure gets NaN, and costs the
    others no item. A ratio with no error at all, which is infinite in dB, counts as that.
    """
    conditions = rows["condition"].unique()
    figures = rows.pivot(index="item", columns="condition", values=measure).astype(float)
    shared = figures.dropna(axis="columns", how="all").dropna()
    if sign := ERROR_SIGN.get(measure):
        with np.errstate(divide="ignore"):
            means = sign * 10 * np.log10((10 ** (sign * shared / 10)).mean())
    elif measure == BY_MEDIAN:
        means = shared.median()
    else:
        means = shared.mean()
    return Means(means[np.isfinite(means)].reindex(conditions), len(shared), len(figures))
