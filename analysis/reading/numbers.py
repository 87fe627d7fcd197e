"""Scores and measures as people and their spreadsheets write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from analysis.text.names import simplify

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_MISSING = {"", "na", "n/a", "#n/a", "#nv", "nan", "<na>", "null", "none", "-", "–", "—", "."}
_LABELLED = re.compile(r"([+−-]?\d+)(?: ?[-–:=.)] ?| \()[^\W\d].*|[^\W\d].* \(([+−-]?\d+)\)")
# The lowest answer's value, and the answers.
_SCALES = (
    (1, "bad poor fair good excellent"),
    (1, "veryannoying annoying slightlyannoying perceptiblebutnotannoying imperceptible"),
    (1, "veryannoying annoying slightlyannoying audiblebutnotannoying inaudible"),
    (1, "stronglydisagree disagree neutral agree stronglyagree"),
    (1, "stronglydisagree disagree neitheragreenordisagree agree stronglyagree"),
    (-3, "muchworse worse slightlyworse aboutthesame slightlybetter better muchbetter"),
)


def to_numbers(cells: pd.Series) -> pd.Series:
    """NaN where a cell is no number. No score reaches 1,000, so a comma is a decimal mark."""
    return pd.Series(number_array(cells), cells.index, name=cells.name, copy=False)


def number_table(table: pd.DataFrame) -> pd.DataFrame:
    """The same for every column."""
    return pd.DataFrame(number_array(table), table.index, table.columns, copy=False)


def number_array(cells: pd.Series | pd.DataFrame) -> np.ndarray:
    """The same as an array, with which many small sums are much quicker."""
    codes, distinct = pd.factorize(cells.to_numpy(object).ravel(), use_na_sentinel=False)
    return np.array([_number(cell) for cell in distinct], float)[codes].reshape(cells.shape)


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.isin([cell for cell in cells.unique() if cell.lower() in _MISSING])


def answers_given(cells: pd.Series) -> list[str]:
    """Each text once, but for those that mean no answer."""
    return [cell for cell in cells.unique() if cell.lower() not in _MISSING]


def holds_numbers(cells: pd.Series) -> bool:
    """Mostly numbers: neither a typing error nor a mark such as `x` must make scores vanish."""
    uses: dict[bool, list[int]] = {True: [], False: []}
    for cell, times in Counter(cells.to_numpy()).items():
        if cell.lower() not in _MISSING:
            uses[math.isnan(_number(cell))].append(times)
    numbers, texts = uses[False], uses[True]
    return bool(numbers) and (sum(numbers) >= sum(texts) or len(numbers) > len(texts))


def words_as_numbers(cells: pd.Series, scale: Sequence[str] = ()) -> pd.Series | None:
    """Answers such as “Good” or “4 - Good”, if all are on `scale` (lowest first) or a usual one."""
    given = answers_given(cells)
    if not given or not (scale or all(math.isnan(_number(cell)) for cell in given)):
        return None
    ranks = {word.strip().casefold(): float(rank) for rank, word in enumerate(scale, 1)}
    readings = [{cell: ranks.get(cell.casefold()) for cell in given}]
    if not scale:
        labelled = {cell: _LABELLED.fullmatch(cell) for cell in given}
        readings = [{c: _number(m[1] or m[2]) if m else None for c, m in labelled.items()}]
        for lowest, words in _SCALES:
            ranks = {word: float(rank) for rank, word in enumerate(words.split(), lowest)}
            readings.append({c: ranks.get(simplify(c.partition(" - ")[0])) for c in given})
    found = next((values for values in readings if None not in values.values()), None)
    return None if found is None else cells.map(found).astype(float)


@lru_cache(maxsize=2**12)
def _number(cell: str) -> float:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace(",", ".")
    text = text.removeprefix("'").removesuffix("%").strip()
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else math.nan
