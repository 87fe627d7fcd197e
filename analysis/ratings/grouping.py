"""The commonest uses of `groupby`, as arrays: on a small table, labelling is most of its work.

Groups are in the order of their sorted names. A missing name is one more name, the last.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd


def group_numbers(ratings: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Each row's group, counting from 0 without gaps."""
    first, *others = [_ranks(np.asarray(ratings[c])) for c in by] or [np.zeros(len(ratings), int)]
    return reduce(lambda outer, inner: _ranks(outer * len(ratings) + inner), others, first)


def group_rows(ratings: pd.DataFrame, by: Sequence[str]) -> list[np.ndarray]:
    """The positions of each group's rows."""
    numbers = group_numbers(ratings, by)
    return np.split(numbers.argsort(kind="stable"), np.bincount(numbers).cumsum())[:-1]


def distinct_within(ratings: pd.DataFrame, by: Sequence[str], column: str) -> np.ndarray:
    """How many different values the column has in each group."""
    pairs = group_numbers(ratings, by) * len(ratings) + group_numbers(ratings, [column])
    return np.bincount(pd.unique(pairs) // len(ratings))


def group_means(numbers: np.ndarray, values: pd.Series | np.ndarray) -> np.ndarray:
    """The mean of the values in each of the groups that `group_numbers` found."""
    return np.bincount(numbers, np.asarray(values, float)) / np.bincount(numbers)


def means_by(ratings: pd.DataFrame, by: str) -> np.ndarray:
    """The mean score of each listener, say."""
    return group_means(group_numbers(ratings, [by]), ratings["score"])


def mean_table(ratings: pd.DataFrame, values: pd.Series) -> np.ndarray:
    """The means of the values, of shape (listeners, conditions), with NaN where there are none."""
    cells = tuple(group_numbers(ratings, [name]) for name in ("listener", "condition"))
    sums, counts = np.zeros((2, *(numbers.max(initial=-1) + 1 for numbers in cells)))
    np.add.at(sums, cells, values.to_numpy())
    np.add.at(counts, cells, 1)
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


def first_given(ratings: pd.DataFrame, by: str, column: str) -> dict[str, str]:
    """By name, the first cell of a column that is not missing, for the names that have one."""
    names, cells = (np.asarray(ratings[name])[::-1] for name in (by, column))
    given = pd.notna(names) & pd.notna(cells)
    return dict(sorted(dict(zip(names[given], cells[given], strict=True)).items()))


def _ranks(cells: np.ndarray) -> np.ndarray:
    codes, names = pd.factorize(cells)
    return np.append(names.argsort().argsort(), len(names))[codes]
