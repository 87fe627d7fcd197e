"""Rows and columns that stand among the scores without being ratings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from analysis.ratings import KEY, SHORT_SCALE
from analysis.reading.columns import is_bookkeeping, standard_name
from analysis.reading.numbers import holds_numbers, to_numbers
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
    names = table[[taken[field] for field in KEY if field in taken]]
    skipped = (table.iloc[:, 1:] == "").all(axis=1) & to_numbers(table.iloc[:, 0]).isna()
    labels = _STATISTICS.keys() - {"min", "max"}
    lacking = table[(names == "").any(axis=1) & ("test" not in taken)]
    unnamed = [row for row, cells in lacking.iterrows() if labels & set(map(simplify, cells))]
    skipped |= table.index.isin(unnamed)
    skipped |= table.index.isin(_summary_rows(table[~skipped], taken, sheet))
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
    groups = plain[scored].apply(to_numbers).groupby(np.array(theirs))
    expected = _STATISTICS[word](groups).reindex(ours).to_numpy()
    return bool(_rounded_from(rows[scored].apply(to_numbers), expected).all())


def _rounded_from(given: pd.DataFrame, exact: np.ndarray) -> pd.Series:
    """For each column, whether all its numbers are the exact ones, to the places they show."""
    slack = np.select([given == given.round(), given == given.round(1)], [0.5, 0.05], 0.005)
    return (((given - exact).abs() <= slack + 1e-9) | given.isna()).all()


def score_columns(table: pd.DataFrame, taken: dict[str, str]) -> list[str]:
    """The columns beyond those `taken` that would hold scores in a wide table."""
    numbers = {
        name: to_numbers(table[name])
        for name in table
        if name not in taken.values() and not is_bookkeeping(name) and holds_numbers(table[name])
    }
    scores = pd.DataFrame(
        {name: cells for name, cells in numbers.items() if not _counts_rows(name, cells)}
    )
    items = table[taken["item"]] if "item" in taken else np.zeros(len(table))
    scores = scores.drop(columns=[name for name in scores if _is_setting(name, scores, items)])
    extremes = [name for name in scores if simplify(name) in _EXTREMES]
    others = scores.drop(columns=extremes).T
    derived = [n for n in extremes if scores[n].eq(_STATISTICS[simplify(n)](others)).all()]
    return [name for name in scores if name not in derived]


def _counts_rows(heading: str, numbers: pd.Series) -> bool:
    """R heads its row numbers X, and a subset leaves gaps in them."""
    steps = numbers.diff().iloc[1:]
    rising = steps >= 1 if heading == "X" else steps == 1
    return len(numbers) >= ENOUGH_ROWS and bool(rising.all())


def is_carried(heading: str) -> bool:
    """Whether a heading means in a wide table what it does in a long one."""
    name = standard_name(heading)
    return name in _ABOUT_A_ROW or name.startswith("measure_")


def _is_setting(heading: str, scores: pd.DataFrame, items: pd.Series | np.ndarray) -> bool:
    if standard_name(heading) not in ("k", "gamma"):
        return is_carried(heading)
    # K may be a listener, and gamma the system after alpha and beta.
    small = scores[heading].max() <= SHORT_SCALE < scores.max().max()
    return bool(small or fixed_within(scores[[heading]], items).all())


def fixed_within(scores: pd.DataFrame, groups: pd.Series | np.ndarray) -> pd.Series:
    """For each column, whether it has one value in each group, often enough to mean something."""
    grouped = scores.groupby(groups)
    enough = (grouped.count() - 1).clip(lower=0).sum() >= ENOUGH_ROWS
    return enough & grouped.nunique().le(1).all()
