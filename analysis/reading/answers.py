"""From the cells of a rating to its values: a score, right or wrong, or the chosen condition."""

import re
from collections.abc import Sequence

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import is_export, truth
from analysis.reading.draft import Draft
from analysis.reading.numbers import is_missing, to_numbers
from analysis.reading.sheet import clipped
from analysis.text.names import count, listing, simplify

TIE = "tie"
_TIES = re.compile(
    "tied?|draw|same|thesame|equal|both|neither|none|undecided|unsure|notsure|dontknow|neutral|"
    "no(pref|preference|difference)|np|gleich|egal"
)
_VERDICTS = {"correct": 1, "right": 1, "hit": 1, "richtig": 1, "t": 1}
_VERDICTS |= {"incorrect": 0, "wrong": 0, "miss": 0, "f": 0}
_NO_ANSWER = "unknown"
_SIDES = [
    re.compile(f"(stimulus|sample|system|option|sound|version|model)?({side})(isbetter|better)?")
    for side in ("a|1|first|left", "b|2|second|right")
]


def refuse_cells(
    wrong: pd.Series, cells: pd.Series, headings: pd.Series, file: str, noun: str, problem: str
) -> None:
    """Name the first of the `wrong` cells, which are indexed by row, and count the others."""
    if not wrong.any():
        return
    first, *others = sorted(zip(cells.index[wrong], headings[wrong], cells[wrong], strict=True))
    more = ""
    if others:
        rows = listing(dict.fromkeys(row for row, _, _ in others), 5)
        more = f" The same goes for {count(len(others), f'more {noun}')} (row {rows})."
    if headings.nunique() > 1:
        more += " If the column holds no scores, give it as --ignore-column."
    raise AnalysisError(
        f"{file}, row {first[0]}, column “{first[1]}”: the {noun} “{clipped(first[2])}” {problem}. "
        f"Correct it, or leave the cell empty if there is no rating.{more}"
    )


def read_verdicts(cells: pd.Series, headings: pd.Series, file: str) -> pd.Series:
    """1 for a right answer, 0 for a wrong one, 0.5 for "undecided", and NaN for none."""
    verdicts = _verdicts(cells)
    problem = "is not 1 or 0, yes or no, or “undecided” (a row holds one trial)"
    refuse_cells(verdicts.isna() & _answered(cells), cells, headings, file, "answer", problem)
    return verdicts


def is_verdict(cells: pd.Series) -> bool:
    return bool(_verdicts(cells[_answered(cells)]).notna().mean() > 0.5)


def _verdicts(cells: pd.Series) -> pd.Series:
    def verdict(cell: str) -> float | None:
        said = 0.5 if _TIES.fullmatch(simplify(cell)) else truth(cell)
        return _VERDICTS.get(simplify(cell), said)

    numbers = to_numbers(cells)
    words = cells.map({cell: verdict(cell) for cell in cells.unique()}).astype(float)
    return words.where(numbers.isna(), numbers.where(numbers.isin([0, 0.5, 1]))).where(
        _answered(cells)
    )


def _answered(cells: pd.Series) -> pd.Series:
    return ~is_missing(cells) & (cells.str.lower() != _NO_ANSWER)


def read_choices(draft: Draft, pairs: pd.DataFrame, headings: pd.Series) -> pd.Series:
    """The chosen condition's name, a tie, or None.

    A column holds names or sides, but not both: where a system is called "A", the two would differ.
    """
    cells = pairs["choice"]
    tie = "" if pairs[["a", "b"]].eq(TIE).any(axis=None) else TIE
    by_name, by_side = _choices(cells, pairs["a"], pairs["b"], [draft.taken["a"], draft.taken["b"]])
    words = cells.map({cell: simplify(cell) for cell in cells.unique()})
    tied = words.str.fullmatch(_TIES) | (cells == "=") | (cells == tie)
    if {"1", "2"} <= set(words):
        tied |= words == "0"
    chosen = by_name if by_name.count() >= by_side.count() else by_side
    if not (by_side.notna() & by_name.notna()).any():
        chosen = by_name.where(by_name.notna(), by_side)
    elif (
        by_name.count() == by_side.count() and not by_name.equals(by_side) and not is_export(pairs)
    ):
        draft.warn(
            f"the cells of “{draft.taken['choice']}” are taken as the names of conditions. If they "
            "mean the first and the second of each pair, write “first” and “second” instead."
        )
    chosen = chosen.astype(object).mask(chosen.isna() & tied, tie)
    problem = "is neither of the row's conditions, nor a, b, 1, 2 or “tie”"
    refuse_cells(chosen.isna() & _answered(cells), cells, headings, draft.name, "choice", problem)
    return chosen


def is_choice(cells: pd.Series, a: pd.Series, b: pd.Series) -> bool:
    """Whether the cells name one of each row's two conditions. Only texts can have sides."""
    by_name, by_side = _choices(cells, a, b, ())
    chosen = by_name.notna() | (by_side.notna() & to_numbers(a).isna() & to_numbers(cells).isna())
    return bool(chosen.mean() > 0.5)


def _choices(
    cells: pd.Series, a: pd.Series, b: pd.Series, sides: Sequence[str]
) -> tuple[pd.Series, pd.Series]:
    """The conditions that the cells mean if they are names, and if they are sides."""
    by_name = by_side = pd.Series(None, cells.index, dtype=object)
    for names in (a, b):
        by_name = by_name.mask(cells.str.casefold() == names.str.casefold(), names)
    by_name = by_name.mask((cells == a) | (cells == b), cells)
    for place, (names, pattern) in enumerate(zip((a, b), _SIDES, strict=True)):
        meant = [
            cell
            for cell in cells.unique()
            if cell in sides[place : place + 1]
            or (pattern.fullmatch(simplify(cell.removesuffix(".0"))) and cell[0] not in "-−")
        ]
        by_side = by_side.mask(cells.isin(meant), names)
    return by_name, by_side
