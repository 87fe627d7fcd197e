"""How to stop when a file can be read in more than one way."""

import os
import re
import shlex
import subprocess
from collections.abc import Sequence

import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.columns import FIELDS, FURTHER_FIELDS, NAMES
from analysis.reading.sheet import clipped

_SHOWN_ROWS = 6
_PLAIN_WORD = re.compile(r"[\w=-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`!\\]')


def doubt(cause: str, ratings: pd.DataFrame, cure: Sequence[str], more: str = "") -> AnalysisError:
    """The cause, the first of `ratings` (indexed by row), the option that settles it, and more."""
    lines = [cause, "The first rows were understood as:", "", *_preview(ratings), ""]
    return AnalysisError("\n".join([*lines, f"Give {typed(*cure)}", *filter(None, [more])]))


def typed(*words: str) -> str:
    """An option as it can be pasted into the user's shell."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Prefer double quotes, the only ones that sh, PowerShell and cmd all understand."""
    if _PLAIN_WORD.fullmatch(word):
        return word
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    if os.name != "nt":
        return shlex.quote(word)
    # It adds the quotes only where there is a space.
    escaped = subprocess.list2cmdline([word])
    return escaped if escaped.startswith('"') else f'"{escaped}"'


def _preview(ratings: pd.DataFrame) -> list[str]:
    first = ratings.head(_SHOWN_ROWS)
    order = dict.fromkeys([*NAMES, *FIELDS, *FURTHER_FIELDS])
    shown = [f for f in order if f in first and (f != "task" or ratings[f].nunique() > 1)]
    columns = [["row", *map(str, first.index)]]
    columns += [[field, *map(_cell, first[field])] for field in shown]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return [f"    {'  '.join(cells).rstrip()}" for cells in zip(*padded, strict=True)]


def _cell(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else clipped(str(value), 32)
