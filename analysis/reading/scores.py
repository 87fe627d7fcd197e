"""The cells of each rating as checked values, without the rows that hold no rating."""

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import kind_of_columns
from analysis.ratings import off_scale
from analysis.ratings.grouping import group_rows
from analysis.reading.answers import read_choices, read_verdicts, refuse_cells
from analysis.reading.columns import CONDITIONS
from analysis.reading.draft import Draft
from analysis.reading.numbers import (
    answers_given,
    holds_numbers,
    is_missing,
    number_array,
    words_as_numbers,
)
from analysis.reading.sheet import clipped
from analysis.text.names import count, listing, quoted

HEADING = " heading"
"""The column with each score's heading in a wide table. No file's heading starts with a space."""
_NUMBERS = ("score", "reference_score", "correct")
_MOST_WORDS = 11


def read_values(draft: Draft, ratings: pd.DataFrame) -> pd.DataFrame:
    """`ratings` is indexed by row, and so is the result."""
    usual = kind_of_columns([])
    read = {f: np.full(len(ratings), None) for f in draft.needed}
    rated = np.zeros(len(ratings), bool)
    for kind in draft.kinds or [usual]:
        own = (ratings["test"] == kind.test).to_numpy() if "test" in ratings else ~rated
        rows = ratings[own]
        if rows.empty:
            continue
        names = [field for field in kind.columns if field in CONDITIONS]
        values = {f: _values(draft, rows, f, kind is usual) for f in kind.columns if f not in names}
        given = np.all([cells.notna() for cells in values.values()], axis=0)
        for field in (field for field in ("listener", "task", "item", *names) if field in rows):
            if (blank := given & (rows[field].to_numpy() == "")).any():
                raise AnalysisError(
                    f"{draft.name}, row {rows.index[blank].min()}: the score has no "
                    f"{field}. Fill in the cell, or delete the row."
                )
        for field in kind.columns:
            read[field][own] = values.get(field, rows[field]).to_numpy()
        rated[own] = given
    if not rated.all():
        numbers = listing(ratings.index[~rated].unique().sort_values(), 5)
        draft.note(f"{count((~rated).sum(), 'empty score')} (row {numbers}).")
    read |= {field: read[field].astype(float) for field in _NUMBERS if field in read}
    return ratings.drop(columns=HEADING, errors="ignore").assign(**read)[rated]


def _values(draft: Draft, rows: pd.DataFrame, field: str, bounded: bool) -> pd.Series:
    cells = rows[field].astype(object)
    headings = pd.Series(rows.get(HEADING, draft.taken.get(field)), rows.index)
    if field == "correct":
        return read_verdicts(cells, headings, draft.name)
    if field == "choice":
        return read_choices(draft, rows, headings)
    if field not in _NUMBERS and not holds_numbers(cells):
        return cells.mask(cells == "")
    scores = _scores(draft, rows, field)
    wrong = scores.isna() & ~is_missing(cells)
    refuse_cells(wrong, cells, headings, draft.name, "score", "is not a number")
    if bounded:
        problem = "is outside 0–100 (for another scale, give --test rating)"
        refuse_cells(off_scale(scores), cells, headings, draft.name, "score", problem)
    return scores


def _scores(draft: Draft, rows: pd.DataFrame, field: str) -> pd.Series:
    """Numbers, or the ranks of words in a task or scale that has only words."""
    scores = number_array(rows[field])
    for places in group_rows(rows, [name for name in ("task", "scale") if name in rows]):
        cells, given = rows[field].iloc[places], draft.options.scale_words
        ranks = words_as_numbers(cells, given) if given else None
        ranks = words_as_numbers(cells) if ranks is None else ranks
        words = answers_given(cells)
        if ranks is not None:
            scores[places] = ranks
            worth = dict(zip(cells, ranks, strict=True))
            ranked = sorted(words, key=worth.__getitem__)
            draft.note(f"{listing((f'“{clipped(w)}” scores {worth[w]:g}' for w in ranked), 11)}.")
        elif 1 < len(words) <= _MOST_WORDS and np.isnan(scores[places]).all():
            raise draft.doubt(
                f"the scores are words, and nothing shows their order: {quoted(words, 11)}.",
                ["--scale-words", "LOWEST,...,HIGHEST"],
                "with all the scale's words in their order. They score 1, 2, 3 and so on.",
                rows.iloc[places],
            )
    return pd.Series(scores, rows.index)
