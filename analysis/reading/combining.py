"""Several files as one table, and one spelling for each name."""

import unicodedata
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import kind_of_columns
from analysis.ratings import DEFAULT_TASK, LEAST_FOR_A_COPY, ONE_ITEM, find_scale, is_export
from analysis.ratings.roles import reference_names
from analysis.reading.columns import CONDITIONS, NAMES
from analysis.text.names import count, listing, natural_order, quoted

SameName = Literal["auto", "same", "different"]


def combine(tables: dict[str, pd.DataFrame], same_name: SameName) -> tuple[pd.DataFrame, list[str]]:
    """Join the files' ratings; the second value says what was decided about their listeners.

    A listener whose scores in two files agree wherever they overlap was copied, and counts once.
    Any other name in two files is one person, unless some name has different scores for the same
    stimulus: then the files number their listeners independently or, if they name no item, each
    holds one.
    """
    frame = _with_a_task_for_each_kind(pd.concat(tables.values(), ignore_index=True))
    if len(tables) == 1:
        return frame, []
    files = pd.Series(np.repeat(list(tables), [len(t) for t in tables.values()]), dtype=object)
    unchecked = all(map(is_export, tables.values())) or "score" not in frame
    warnings = [] if unchecked else _compare_scales(frame, files)
    itemless = frame["item"].eq(ONE_ITEM).groupby(files).transform("all")
    if same_name == "auto" and _overlaps(frame[itemless], files[itemless], same_name)[1]:
        items = {name: name.removesuffix(Path(name).suffix) for name in tables}
        frame.loc[itemless, "item"] = files[itemless].map(items)
        warnings.append(
            f"{listing(files[itemless].unique())} have listeners in common and no item column, "
            "so each file is taken as one item. If they hold one item and different people, "
            "give --same-name different."
        )
    copied, different = _overlaps(frame, files, same_name)
    if copied.any():
        warnings.append(
            f"{count(copied.sum(), 'rating')} in {listing(files[copied].unique())} "
            f"{'is' if copied.sum() == 1 else 'are'} also in another file, and counted once."
        )
        frame, files = frame[~copied], files[~copied]
    homes = files.groupby(frame["listener"]).nunique()
    if shared := natural_order(homes.index[homes > 1]):
        if different:
            rows = frame["listener"].isin(shared)
            frame = frame.assign(
                listener=frame["listener"].mask(rows, frame["listener"] + " (" + files + ")")
            )
            verdict = "a different person in each file. If not, give --same-name same"
        else:
            verdict = "the same person in every file. If not, give --same-name different"
        warnings.append(
            f"Names in more than one file: {listing(shared)}. Each is taken as {verdict}."
        )
    return frame.reset_index(drop=True), warnings


def _with_a_task_for_each_kind(frame: pd.DataFrame) -> pd.DataFrame:
    """A webMUSHRA study has a file for each kind of page, and none of them names a task."""
    if "test" not in frame:
        return frame
    tests = frame["test"].fillna(kind_of_columns([]).test)
    mixed = tests.groupby(frame["task"]).transform("nunique") > 1
    names = (frame["task"] + " " + tests).mask(frame["task"] == DEFAULT_TASK, tests)
    return frame.assign(test=tests, task=frame["task"].mask(mixed, names))


def _compare_scales(frame: pd.DataFrame, files: pd.Series) -> list[str]:
    """Refuse to pool a short scale with 0–100, and warn of short ones that seem to differ."""
    warnings = []
    for _, scores in frame.groupby("task")["score"]:
        scales = {
            name: find_scale(part) for name, part in scores.groupby(files) if part.nunique() > 1
        }
        ranked = sorted(scales, key=lambda name: scales[name].high)
        if len(ranked) < 2:
            continue
        short, long = scales[ranked[0]], scales[ranked[-1]]
        contrast = (
            f"The scores in {ranked[0]} lie within {short}, and in {ranked[-1]} within {long}."
        )
        if long.is_mushra and not short.is_mushra:
            raise AnalysisError(f"{contrast} Bring them to one scale, or analyse the files apart.")
        if long.high > 1.5 * short.high and long != short:
            warnings.append(f"{contrast} They are pooled; check that the scale is the same.")
    return warnings


def _overlaps(frame: pd.DataFrame, files: pd.Series, same_name: SameName) -> tuple[pd.Series, bool]:
    """Which rows are copies, and whether names in several files are different people."""
    agreeing, different = [], same_name == "different"
    shared = frame[files.groupby(frame["listener"]).transform("nunique") > 1]
    stimulus = [field for field in NAMES[1:] if field in frame]
    shared = shared[["listener", *stimulus]].fillna("").assign(score=_outcomes(shared))
    for _, rows in shared.groupby("listener"):
        # The fuller file is the later export, and knows whether the listener finished.
        parts = sorted((part for _, part in rows.groupby(files, sort=False)), key=len, reverse=True)
        for kept, other in combinations(parts, 2):
            first, second = (part.groupby(stimulus)["score"].mean() for part in (kept, other))
            both = first.index.intersection(second.index)
            if first[both].equals(second[both]):
                agreeing.append(other.index[pd.MultiIndex.from_frame(other[stimulus]).isin(both)])
            elif same_name == "auto":
                different = True
    copied = pd.Series(False, frame.index)
    for rows in agreeing:
        copied[rows] |= not different or len(rows) >= LEAST_FOR_A_COPY
    return copied, different


def _outcomes(frame: pd.DataFrame) -> pd.Series:
    """A number for each rating, whatever its kind."""
    outcomes = frame.filter(["score", "correct"]).astype(float).sum(axis=1)
    return outcomes + frame["choice"].eq(frame["a"]) if "choice" in frame else outcomes


def unify_spelling(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Merge a name's spellings, and the reference's names, unless they are rated side by side."""
    notes = []
    for field in ("task", "condition", "item", "listener"):
        columns = [c for c in (CONDITIONS if field == "condition" else [field]) if c in frame]
        spellings = defaultdict(list)
        cells = np.concatenate([frame[column].to_numpy(object) for column in columns] or [[]])
        for name, _ in Counter(cells[pd.notna(cells)]).most_common():
            spellings[" ".join(unicodedata.normalize("NFKC", name).casefold().split())].append(name)
        for usual, *others in (names for names in spellings.values() if len(names) > 1):
            if _side_by_side(frame, field, [usual, *others]):
                notes.append(f"{quoted([usual, *others])} are rated side by side, and kept apart.")
            else:
                held = [*columns, *frame.filter(["choice"] * (field == "condition"))]
                frame = frame.replace({column: dict.fromkeys(others, usual) for column in held})
                notes.append(f"The {field} “{usual}” is also spelt {quoted(others)}.")
    names = reference_names(frame) if {"condition", "score"} <= set(frame) else []
    if len(names) > 1 and not _side_by_side(frame, "condition", names):
        frame = frame.replace({"condition": dict.fromkeys(names[1:], names[0])})
        notes.append(f"{quoted(names)} are never rated side by side, and count as “{names[0]}”.")
    return frame, notes


def _side_by_side(frame: pd.DataFrame, field: str, names: list[str]) -> bool:
    if field == "condition" and "a" in frame:
        a, b = frame["a"], frame["b"]
        if (a.isin(names) & b.isin(names) & (a != b)).any():
            return True
    if field not in frame:
        return False
    rows = frame[frame[field].isin(names)].filter(NAMES).drop_duplicates()
    return bool(rows.drop(columns=field).duplicated().any())
