"""A file's table as rows of trimmed text, before any column has a meaning."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.columns import Chosen, header_score, is_bookkeeping
from analysis.reading.numbers import holds_numbers
from analysis.text.names import count, quoted

HEADER_WITHIN = 50
_ONE_HEADER = "Join them into one row, with headings such as castanets_opus."

Row = tuple[int, list[str]]
"""A row's number as an editor or a spreadsheet shows it, and its cells."""

Levels = dict[str, dict[str, str]]
"""What each name stands for, as in `{"harp_opus": {"item": "harp", "condition": "opus"}}`."""


@dataclass
class Sheet:
    """A header, the rows below it, and what there is to say about reading them."""

    name: str
    header: list[str]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    survey: str | None = None
    """The survey tool that wrote it, a row for each response."""
    own_columns: set[str] = field(default_factory=set)
    """That tool's bookkeeping, which is not used unless an option names it."""
    page_column: str = ""
    """What tells a listener's rows apart, should nothing else name the item."""
    levels: Levels = field(default_factory=dict)
    """The item and condition of each column of scores, where that tool states them."""

    def table(self) -> pd.DataFrame:
        """The cells under their headings, indexed by row."""
        width = len(self.header)
        if self._has_second_header():
            raise AnalysisError(
                f"{self.name}, row {self.rows[0][0]}: the header has several rows. {_ONE_HEADER}"
            )
        for number, cells in self.rows:
            if len(cells) > width:
                raise AnalysisError(
                    f"{self.name}, row {number}: {len(cells)} cells under "
                    f"{count(width, 'heading')} ({quoted(map(clipped, self.header))}). Give every "
                    "column a heading, and put quotation marks around a cell that holds the "
                    "separator. From R, save the table with row.names = FALSE."
                )
        cells_by_row = [cells + [""] * (width - len(cells)) for _, cells in self.rows]
        numbers = [number for number, _ in self.rows]
        grid = np.array(cells_by_row, object).reshape(len(numbers), width)
        table = pd.DataFrame(grid, numbers, pd.Index(self.header, object), dtype=object)
        if table.columns.is_unique:
            return table
        for name in table.columns[table.columns.duplicated()].unique():
            unused = is_bookkeeping(name) or name in self.own_columns
            if not unused and table[name].nunique(axis=1).gt(1).any():
                raise AnalysisError(
                    f"{self.name}: two columns are called “{name}”. Rename one. Has the header "
                    f"two rows? {_ONE_HEADER}"
                )
        return table.loc[:, ~table.columns.duplicated()]

    def _has_second_header(self) -> bool:
        """Headings that repeat or span columns, over names where later rows have numbers."""
        if len(self.rows) < 2 or len(self.header) == len(set(self.header)):
            return False
        first, last = (pd.Series(self.rows[i][1][1:], dtype=object) for i in (0, -1))
        return len(first) >= len(last) > 3 and holds_numbers(last) and not holds_numbers(first)


def below_header(name: str, rows: list[Row], start: int) -> Sheet:
    """The table whose header is `rows[start]`. Files that were joined end to end repeat it."""
    header = rows[start][1]
    return Sheet(name, list(header), [row for row in rows[start + 1 :] if row[1] != header])


def best_header(rows: list[Row], chosen: Chosen) -> tuple[tuple[int, int], int]:
    """The score and position of the row most like a header; the first of equals."""
    scores = [header_score(cells, chosen) for _, cells in rows[:HEADER_WITHIN]] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def tidy(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = "" if cell is None else str(cell)
    text = text.replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
    return unicodedata.normalize("NFC", text.strip())


def without_trailing_blanks(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def clipped(text: str, most: int = 40) -> str:
    """A cell as a message can show it: short, and on one line."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"
