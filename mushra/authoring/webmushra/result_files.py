"""The columns of each of webMUSHRA's result files, from `trial_id` on."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from stimuli_gen.design import REFERENCE

Columns = dict[str, pd.Series]
# The names of each task's scales, in order. A single one is "".
ScaleNames = Mapping[str, Sequence[str]]

_ANSWERS = {1: "correct", 0: "incorrect", 0.5: "undecided"}


def _mushra(rows: pd.DataFrame, scales: ScaleNames) -> Columns:
    rows = rows[rows["score"].notna()]
    return {
        "trial_id": rows["item"],
        "rating_stimulus": rows["condition"],
        "rating_score": rows["score"].convert_dtypes(),
        "rating_time": _milliseconds(rows),
        "rating_comment": rows["comment"],
    }


def _single_stimulus(rows: pd.DataFrame, scales: ScaleNames) -> Columns:
    """A row for each stimulus, with a column for each scale."""
    values = _numbers(rows["score"]).where(rows["answer"].isna(), rows["answer"]).fillna("NA")
    asked = zip(rows["task"], rows["scale"].astype(object).fillna(""), strict=True)
    places = pd.Series([scales[task].index(scale) for task, scale in asked], rows.index, dtype=int)
    stimulus = rows.groupby(["listener", "task", "trial", "position"], sort=False).ngroup()
    firsts = stimulus.drop_duplicates()
    count = max(map(len, scales.values()))
    ratings = {
        f"stimuli_rating{place + 1 if count > 1 else ''}": firsts.map(
            values[places == place].set_axis(stimulus[places == place])
        )
        for place in range(count)
    }
    rows = rows.loc[firsts.index]
    return {
        "trial_id": rows["item"],
        **ratings,
        "stimuli": rows["condition"],
        "rating_time": _milliseconds(rows),
    }


def _multi_stimulus(rows: pd.DataFrame, scales: ScaleNames) -> Columns:
    """In the order shown, and with webMUSHRA's space on each side of an answer."""

    def spaced(value: object) -> object:
        # Behind a space, a minus would be marked as the start of a formula.
        return value if str(value).startswith("-") else f" {value} "

    columns = _single_stimulus(rows.sort_values(["listener", "trial", "position"]), scales)
    return {
        name: column.map(spaced, na_action="ignore") if "stimuli_rating" in name else column
        for name, column in columns.items()
    }


def _paired_comparison(rows: pd.DataFrame, scales: ScaleNames) -> Columns:
    return {
        "trial_id": rows["item"],
        "choice_reference": pd.Series(REFERENCE, rows.index),
        "choice_non_reference": rows["condition"],
        "choice_answer": rows["correct"].map(_ANSWERS),
        "choice_time": _milliseconds(rows),
        "choice_comment": rows["trial_comment"],
    }


def _bs1116(rows: pd.DataFrame, scales: ScaleNames) -> Columns:
    return {
        "trial_id": rows["item"],
        "rating_reference": pd.Series(REFERENCE, rows.index),
        "rating_non_reference": rows["condition"],
        "rating_reference_score": _numbers(rows["reference_score"]),
        "rating_non_reference_score": _numbers(rows["score"]),
        "rating_time": _milliseconds(rows),
        "choice_comment": rows["trial_comment"],
    }


def _numbers(scores: pd.Series) -> pd.Series:
    """5 and 4.5, as JavaScript writes them."""
    plain = [None if pd.isna(each) else int(each) if each % 1 == 0 else each for each in scores]
    return pd.Series(plain, scores.index, dtype=object)


def _milliseconds(rows: pd.DataFrame) -> pd.Series:
    return (rows["seconds"].astype(float) * 1000).clip(0, 1e15).round().astype("Int64")


LAYOUTS: dict[str, Callable[[pd.DataFrame, ScaleNames], Columns]] = {
    "mushra.csv": _mushra,
    "lss.csv": _single_stimulus,
    "lms.csv": _multi_stimulus,
    "paired_comparison.csv": _paired_comparison,
    "bs1116.csv": _bs1116,
}
