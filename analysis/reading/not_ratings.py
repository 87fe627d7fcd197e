"""Rows and columns that stand among the scores without being ratings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from analysis.ratings import KEY, SHORT_SCALE
from analysis.reading.columns import is_bookkeeping, standard_name
from analysis.reading.numbers import holds_numbers, number_array, number_table
from analysis.reading.sheet import Sheet
from analysis.text.names import listing, simplify

_WORDS: dict[str, Callable[[Any], Any]] = {
    "mean means average avg mittelwert moyenne": lambda scores: scores.mean(),
    "median": lambda scores: scores.median(),
    "sd std stdev stddev standarddeviation": lambda scores: scores.std(),
    "se sem": lambda scores: scores.sem(),
    "total sum": lambda scores: scores.sum(),
    "min minimum": lambda scores: scores.min(),
    "max maximum": lambda scores: scores.max(),
}
_STATISTICS = {word: compute for group, compute in _WORDS.items() for word in group.split()}
_ALSO_PEOPLE = {"sd", "se", "sem", "sum", "min", "max"}
_EXTREMES = {"min", "minimum", "max", "maximum"}
_ABOUT_A_ROW = {"k", "gamma", "pair", "excluded", "finished", "simulated"}
ENOUGH_ROWS = 5
"""A pattern in fewer rows can be a coincidence."""


def without_footers(table: pd.DataFrame, taken: dict[str, str], sheet: Sheet) -> pd.DataFrame:
    """Skip lines of prose, and rows of means, totals and the like."""
    if table.empty:
        return table
    cells = table.to_numpy(object)
    blank = cells == ""
    skipped = blank[:, 1:].all(axis=1) & np.isnan(number_array(table.iloc[:, 0]))
    labels = _STATISTICS.keys() - {"min", "max"}
    keys = [table.columns.get_loc(taken[field]) for field in KEY if field in taken]
    lacking = np.flatnonzero(blank[:, keys].any(axis=1) & ("test" not in taken))
    unnamed = [table.index[row] for row in lacking if labels & set(map(simplify, cells[row]))]
    skipped |= np.isin(table.index, unnamed)
    skipped |= np.isin(table.index, _summary_rows(table[~skipped], taken, sheet))
    if skipped.any():
        rows = listing(table.index[skipped], 5)
        sheet.notes.append(f"{sheet.name}: row {rows} skipped, as no rating.")
    return table[~skipped]


def names_a_statistic(cell: str) -> bool:
    return simplify(cell) in _STATISTICS.keys() - _ALSO_PEOPLE


def _summary_rows(table: pd.DataFrame, taken: dict[str, str], sheet: Sheet) -> list[int]:
    """Max may be a listener and "median" a system, so the scores must bear the label out."""
    keys = [taken[field] for field in KEY if field in taken]
    labels = [
        (key, name) for key in keys for name in table[key].unique() if simplify(name) in _STATISTICS
    ]
    if not labels:
        return []
    plain = table[~np.any([table[key] == name for key, name in labels], axis=0)]
    scored = [taken["score"]] if "score" in taken else score_columns(plain, taken)
    found: list[int] = []
    for key, name in labels:
        rows, word = table[table[key] == name], simplify(name)
        shared = [other for other in keys if rows[other].isin(plain[other]).all()]
        nobody = key == taken.get("listener") and word not in _ALSO_PEOPLE
        if nobody or _summarises(rows, plain, shared, scored, word):
            found += list(rows.index)
        elif rows.index.min() > plain.index.max():
            sheet.warnings.append(
                f"{sheet.name}, row {rows.index[0]}: “{name}” is analysed, as its scores do not "
                "follow from the rows above. If it is a summary, delete it."
            )
    return found


def _summarises(
    rows: pd.DataFrame, plain: pd.DataFrame, shared: list[str], scored: list[str], word: str
) -> bool:
    if len(plain) <= len(rows) or not scored:
        return False
    ours, theirs = ([repr(names) for names in p[shared].to_numpy().tolist()] for p in (rows, plain))
    groups = number_table(plain[scored]).groupby(np.array(theirs))
    expected = _STATISTICS[word](groups).reindex(ours).to_numpy()
    return bool(_rounded_from(number_table(rows[scored]), expected).all())


def _rounded_from(given: pd.DataFrame, exact: np.ndarray) -> pd.Series:
    """For each column, whether all its numbers are the exact ones, to the places they show."""
    slack = np.select([given == given.round(), given == given.round(1)], [0.5, 0.05], 0.005)
    return (((given - exact).abs() <= slack + 1e-9) | given.isna()).all()


def score_columns(table: pd.DataFrame, taken: dict[str, str]) -> list[str]:
    """The columns beyond those `taken` that would hold scores in a wide table."""
    spare = (name for name in table if name not in taken.values() and not is_bookkeeping(name))
    numbers = {name: number_array(cells) for name in spare if holds_numbers(cells := table[name])}
    scores = pd.DataFrame({n: cells for n, cells in numbers.items() if not _counts_rows(n, cells)})
    items = table[taken["item"]].to_numpy() if "item" in taken else np.zeros(len(table))
    names = [name for name in scores if not _is_setting(name, scores, items)]
    others = [name for name in names if simplify(name) not in _EXTREMES]
    return [
        name
        for name in names
        if name in others or scores[name].ne(_STATISTICS[simplify(name)](scores[others].T)).any()
    ]


def _counts_rows(heading: str, numbers: np.ndarray) -> bool:
    """R heads its row numbers X, and a subset leaves gaps in them."""
    steps = np.diff(numbers)
    rising = steps >= 1 if heading == "X" else steps == 1
    return len(numbers) >= ENOUGH_ROWS and bool(rising.all())


def is_carried(heading: str) -> bool:
    """Whether a heading means in a wide table what it does in a long one."""
    name = standard_name(heading)
    return name in _ABOUT_A_ROW or name.startswith("measure_")


def _is_setting(heading: str, scores: pd.DataFrame, items: np.ndarray) -> bool:
    if standard_name(heading) not in ("k", "gamma"):
        return is_carried(heading)
    # K may be a listener, and gamma the system after alpha and beta.
    small = scores[heading].max() <= SHORT_SCALE < scores.max().max()
    return bool(small or fixed_within(scores[[heading]], items).all())


def fixed_within(scores: pd.DataFrame, groups: np.ndarray) -> np.ndarray:
    """For each column, whether it has one value in each group, often enough to mean something."""
    values = scores.to_numpy(float)
    codes, names = pd.factorize(groups)
    lowest = np.full((len(names), values.shape[1]), np.nan)
    np.fmin.at(lowest, codes, values)
    repeats = np.sum(~np.isnan(values), axis=0) - np.sum(~np.isnan(lowest), axis=0)
    return (repeats >= ENOUGH_ROWS) & ~(values > lowest[codes]).any(axis=0)
