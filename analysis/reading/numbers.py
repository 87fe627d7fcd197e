"""Scores and measures as people and their spreadsheets write them."""

import re
import unicodedata

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import off_scale
from analysis.text.names import count, listing

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_MISSING = {"", "na", "n/a", "#n/a", "#nv", "nan", "<na>", "null", "none", "-", "–", "—", "."}


def to_numbers(cells: pd.Series) -> pd.Series:
    """NaN where a cell is no number. No score reaches 1,000, so a comma is a decimal mark."""
    return cells.map({cell: _number(cell) for cell in cells.unique()}).astype(float)


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.isin([cell for cell in cells.unique() if cell.lower() in _MISSING])


def holds_numbers(cells: pd.Series) -> bool:
    """Mostly numbers: neither a typing error nor a mark such as `x` must make scores vanish."""
    given = cells[~is_missing(cells)]
    numeric = to_numbers(given).notna()
    return bool(numeric.mean() >= 0.5 or given[numeric].nunique() > given[~numeric].nunique())


def read_scores(cells: pd.Series, headings: pd.Series, file: str) -> pd.Series:
    """The scores of cells that are indexed by row; `headings` names each one's column."""
    scores = to_numbers(cells)
    faults = {"is not a number": scores.isna() & ~is_missing(cells)}
    faults["is outside 0–100"] = off_scale(scores)
    for problem, wrong in faults.items():
        if wrong.any():
            first, *others = sorted(
                zip(cells.index[wrong], headings[wrong], cells[wrong], strict=True)
            )
            more = ""
            if others:
                rows = listing(dict.fromkeys(row for row, _, _ in others), 5)
                more = f" The same goes for {count(len(others), 'more score')} (row {rows})."
            if headings.nunique() > 1:
                more += " If the column holds no scores, give it as --ignore-column."
            raise AnalysisError(
                f"{file}, row {first[0]}, column “{first[1]}”: the score “{first[2][:40]}” "
                f"{problem}. Correct it, or leave the cell empty if there is no rating.{more}"
            )
    return scores


def _number(cell: str) -> float:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace(",", ".")
    text = text.removeprefix("'").removesuffix("%").strip()
    return float(text) if _NUMBER.fullmatch(text) else float("nan")
