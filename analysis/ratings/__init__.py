"""The ratings table as the statistics need it: checked, typed, and with repeats averaged."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.text.names import quoted, simplify

KEY = ["listener", "task", "item", "condition"]
DEFAULT_TASK = "overall"
ONE_ITEM = "all"
FACTORS = ["gamma", "k", "pair"]
COMMENTS = ["comment", "trial_comment"]
SHORT_SCALE = 10
"""Scores that all lie within this distance of zero are not from a 0–100 scale."""
LEAST_FOR_A_COPY = 12
"""Fewer identical scores than this can be a coincidence."""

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
        return 1 if self.is_mushra else 2

    def __str__(self) -> str:
        return f"{self.low:g}–{self.high:g}" if self.low >= 0 else f"{self.low:g} to {self.high:g}"


def truth(cell: Any) -> bool | None:
    """A yes or no as programs and spreadsheets spell it; None for anything else."""
    word = simplify(str(cell))
    return True if word in _YES else False if word in _NO else None


def off_scale(scores: pd.Series) -> pd.Series:
    """Which scores fit neither the 0–100 scale nor, with all the others, a short one."""
    return ((scores < 0) | (scores > 100)) & (scores.abs().max() > SHORT_SCALE)


def is_export(frame: pd.DataFrame) -> bool:
    """Whether the table comes from `mushra export`, whose names and scale need no guessing."""
    return {"role", "finished", "sha256"} <= set(frame.columns)


def find_scale(scores: pd.Series) -> Scale:
    if scores.empty or scores.abs().max() > SHORT_SCALE or scores.nunique() == 1:
        return Scale()
    return Scale(float(min(1, math.floor(scores.min()))), float(math.ceil(scores.max())))


def prepare(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with every column that the analysis reads, and without the rows with no score."""
    frame = frame.reset_index(drop=True)
    frame.attrs = {}
    missing = [name for name in ("listener", "item", "condition", "score") if name not in frame]
    if missing and not frame.empty:
        raise AnalysisError(
            f"The ratings have no column {quoted(missing)}. Rename the columns, or load the file "
            "with read_ratings, which knows other names and layouts."
        )
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()]
        raise AnalysisError(f"The ratings have two columns {quoted(repeated)}. Remove one.")

    def column(name: str) -> pd.Series:
        return frame[name] if name in frame else pd.Series(None, frame.index, dtype=object)

    scores = _numbers(column("score"))
    _refuse(scores.isna() & column("score").notna(), column("score"), "is not a number")
    _refuse(off_scale(scores), scores, "is outside 0–100")
    ratings = pd.DataFrame(
        {name: _texts(column(name)) for name in [*KEY, "pair", "sha256", *COMMENTS]}
    )
    if ratings["task"].isna().all():
        ratings["task"] = DEFAULT_TASK
    for name in KEY:
        if len(rows := frame.index[ratings[name].isna() & scores.notna()]):
            raise AnalysisError(f"Row {rows[0] + 1} of the ratings has no {name}. Fill it in.")
    ratings["score"] = scores
    role = _each(column("role"), lambda cell: simplify(str(cell)))
    ratings["role"] = role.where(role.isin(["reference", "anchor", "system"]))
    ratings["preference"] = _each(column("test"), lambda c: simplify(str(c))) == "preference"
    ratings["finished"] = _each(column("finished"), truth).ne(False)
    ratings["simulated"] = _each(column("simulated"), truth).eq(True)
    reasons = column("excluded")
    ratings["excluded"] = _texts(reasons) if is_export(frame) else _each(reasons, _exclusion)
    ratings["trial"] = pd.factorize(column("trial"))[0]
    measures = [name for name in frame if str(name).startswith("measure_")]
    for name in ["k", "gamma", *measures]:
        ratings[name] = _numbers(column(name))
    return ratings[scores.notna()]


def average_repeats(ratings: pd.DataFrame) -> pd.DataFrame:
    """One row for each listener, item and condition of a task; `repeats` counts the ratings."""
    means = [name for name in ratings if name in ("score", "chance") or name.startswith("measure_")]
    groups = ratings.groupby(["listener", "item", "condition"])
    parts = [groups[means].mean(), groups[FACTORS].first(), groups.size().rename("repeats")]
    return pd.concat(parts, axis=1).reset_index()


def _each(column: pd.Series, convert: Callable[[Any], Any]) -> pd.Series:
    """Convert each distinct value once; missing values stay missing."""
    codes, values = pd.factorize(column)
    converted = np.array([*(convert(value) for value in values), None], dtype=object)
    return pd.Series(converted[codes], column.index, dtype=object)


def _texts(column: pd.Series) -> pd.Series:
    def text(cell: Any) -> str | None:
        whole = isinstance(cell, float) and cell.is_integer()
        return str(int(cell) if whole else cell) if str(cell).strip() else None

    return _each(column, text)


def _numbers(column: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(column.astype(object), errors="coerce").astype(float)
    return numbers.where(np.isfinite(numbers))


def _exclusion(cell: Any) -> str | None:
    """The experimenter's reason. A column of yes and no gives none, but excludes."""
    if str(cell).strip().lower() in _BLANK or truth(cell) is False:
        return None
    return "" if truth(cell) else str(cell)


def _refuse(wrong: pd.Series, scores: pd.Series, problem: str) -> None:
    if wrong.any():
        row = wrong.idxmax()
        raise AnalysisError(
            f"Row {row + 1} of the ratings: the score “{scores[row]}” {problem}. "
            "Correct it, or leave it empty."
        )
