"""The ratings table as the statistics need it: checked, typed, and with repeats averaged."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings.grouping import group_numbers
from analysis.text.factors import factor_column, factors_in
from analysis.text.names import natural_order, quoted, simplify

KEY = ["listener", "task", "item", "condition"]
DEFAULT_TASK = "overall"
ONE_ITEM = "all"
NAMED = ["condition", "a", "b"]
"""The columns that can hold a condition's name."""
COMMENTS = ["comment", "trial_comment"]
SHORT_SCALE = 10
"""Scores that all lie within this distance of zero are not from a 0–100 scale."""
LEAST_FOR_A_COPY = 12
"""Fewer identical scores than this can be a coincidence."""

_HEARD = ["heard_seconds", "a_seconds", "b_seconds"]
_YES = {"true", "yes", "y", "1", "10", "wahr", "ja", "vrai", "oui", "verdadero", "si"}
_NO = {"false", "no", "n", "0", "00", "falsch", "nein", "faux", "non", "falso"}
_BLANK = {"", "na", "nan", "none", "null"}


@dataclass(frozen=True)
class Scale:
    low: float = 0
    high: float = 100

    @property
    def is_mushra(self) -> bool:
        return self == Scale()

    @property
    def places(self) -> int:
        """The decimal places that a mean deserves."""
        return 1 if self.high - self.low >= 100 else 2

    def __str__(self) -> str:
        return f"{self.low:g}–{self.high:g}" if self.low >= 0 else f"{self.low:g} to {self.high:g}"


def truth(cell: Any) -> bool | None:
    """A yes or no as programs and spreadsheets spell it; None for anything else."""
    word = simplify(str(cell))
    return True if word in _YES else False if word in _NO else None


def _text(cell: Any) -> str | None:
    whole = isinstance(cell, float) and cell.is_integer()
    return str(int(cell) if whole else cell) if str(cell).strip() else None


def off_scale(scores: pd.Series) -> pd.Series:
    """Which scores fit neither the 0–100 scale nor, with all the others, a short one."""
    values = scores.to_numpy(float)
    outside = ((values < 0) | (values > 100)) & (abs(values) > SHORT_SCALE).any()
    return pd.Series(outside, scores.index)


def is_export(frame: pd.DataFrame) -> bool:
    """Whether the table comes from `mushra export`, whose names and scale need no guessing."""
    return {"role", "finished", "sha256"} <= set(frame.columns)


def find_scale(scores: pd.Series) -> Scale:
    if scores.empty or scores.abs().max() > SHORT_SCALE or scores.nunique() == 1:
        return Scale()
    return Scale(float(min(1, math.floor(scores.min()))), float(math.ceil(scores.max())))


def numbers(frame: pd.DataFrame, name: str = "score") -> pd.Series:
    """A column in which every cell must be a number, or empty."""
    found = _numbers(frame[name])
    refuse(found.isna() & frame[name].notna(), frame[name], "is not a number")
    return found


def prepare(
    frame: pd.DataFrame,
    columns: Sequence[str] = ("condition", "score"),
    read_scores: Callable[[pd.DataFrame], pd.Series] = numbers,
    rows: pd.Series | np.ndarray | None = None,
) -> pd.DataFrame:
    """A copy with every column that the analysis reads, and without the rows with no score.

    `columns` and `read_scores` are those of a kind of test, and `rows` picks that kind's rows.
    """
    frame = frame.reset_index(drop=True)
    frame.attrs = {}
    missing = [name for name in ("listener", "item", *columns) if name not in frame]
    if missing and not frame.empty:
        raise AnalysisError(
            f"The ratings have no column {quoted(missing)}. Rename the columns, or load the file "
            "with read_ratings, which knows other names and layouts."
        )
    frame = frame if rows is None else frame[rows]

    absent = pd.Series(np.full(len(frame), None), frame.index, dtype=object)
    no_numbers = absent.astype(float)

    def text(name: str, convert: Callable[[Any], Any] = _text) -> pd.Series:
        return each(frame[name], convert) if name in frame else absent

    def number(name: str) -> pd.Series:
        return _numbers(frame[name]) if name in frame else no_numbers

    scores = number("score") if frame.empty else read_scores(frame)
    scored = scores.notna().to_numpy()
    named = [name for name in NAMED if name in columns]
    words = [*KEY[:3], *named, "scale", "answer", "side_chosen", "sha256", "close_to", *COMMENTS]
    found: dict[str, Any] = {name: text(name) for name in words}
    found |= {name: absent for name in NAMED if name not in named}
    if not found["task"].count():
        found["task"] = pd.Series(DEFAULT_TASK, frame.index, dtype=object)
    for name in [*KEY[:3], *named]:
        if len(blank := frame.index[pd.isna(found[name].to_numpy()) & scored]):
            raise AnalysisError(f"Row {blank[0] + 1} of the ratings has no {name}. Fill it in.")
    exported = is_export(frame)
    found |= {
        "score": scores,
        "role": text("role", _role),
        "finished": np.not_equal(text("finished", truth).to_numpy(), False),
        "simulated": np.equal(text("simulated", truth).to_numpy(), True),
        "excluded": text("excluded", _text if exported else _exclusion),
        "failed": text("failed") if exported else absent,
        "heard": np.fmin.reduce([number(name).to_numpy() for name in _HEARD]),
        "trial": pd.factorize(frame.get("trial", absent))[0],
        "position": number("position"),
    }
    found |= {name: number(name) for name in frame if str(name).startswith("measure_")}
    return pd.DataFrame(found, frame.index)[scored]


def condition_names(ratings: pd.DataFrame) -> list[str]:
    names = (name for column in NAMED for name in ratings[column].unique())
    return natural_order(filter(pd.notna, names))


def average_repeats(ratings: pd.DataFrame) -> pd.DataFrame:
    """One row for each listener, item and condition of a task; `repeats` counts the ratings."""
    means = [name for name in ratings if name in ("score", "chance") or name.startswith("measure_")]
    keys = ["listener", "item", "condition"]
    cells = group_numbers(ratings, keys)
    groups = ratings.groupby(cells)
    names = ratings[keys].take(np.unique(cells, return_index=True)[1]).reset_index(drop=True)
    factors = [
        factor_column(name, of) for of in ("item", "condition") for name in factors_in(ratings, of)
    ]
    averaged = pd.concat([names, groups[means].mean(), groups[factors].first()], axis=1)
    return averaged.assign(repeats=np.bincount(cells))


def each(column: pd.Series, convert: Callable[[Any], Any]) -> pd.Series:
    """Convert each distinct value once; missing values stay missing."""
    codes, values = pd.factorize(column.to_numpy(object))
    converted = np.array([*(convert(value) for value in values), None], dtype=object)
    return pd.Series(converted[codes], column.index, dtype=object)


def texts(column: pd.Series) -> pd.Series:
    return each(column, _text)


def _role(cell: Any) -> str | None:
    return role if (role := simplify(str(cell))) in ("reference", "anchor", "system") else None


def _numbers(column: pd.Series) -> pd.Series:
    found = pd.to_numeric(column.to_numpy(object), errors="coerce").astype(float)
    return pd.Series(np.where(np.isfinite(found), found, np.nan), column.index, name=column.name)


def _exclusion(cell: Any) -> str | None:
    """The experimenter's reason. A column of yes and no gives none, but excludes."""
    if str(cell).strip().lower() in _BLANK or truth(cell) is False:
        return None
    return "" if truth(cell) else str(cell)


def refuse(wrong: pd.Series, cells: pd.Series, problem: str, noun: str = "score") -> None:
    if wrong.any():
        row = wrong.idxmax()
        raise AnalysisError(
            f"Row {row + 1} of the ratings: the {noun} “{cells[row]}” {problem}. "
            "Correct it, or leave it empty."
        )
