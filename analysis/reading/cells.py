"""From a file's bytes to rows of trimmed text, whatever program saved it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from analysis.errors import AnalysisError
from analysis.reading.columns import Chosen, header_score
from analysis.text.names import count, quoted, resolve
from analysis.text.spreadsheets import restore_text

MOST_BYTES = 200 * 2**20
HEADER_WITHIN = 50

Row = tuple[int, list[str]]
"""A row's number as an editor or a spreadsheet shows it, and its cells."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # How people keep Excel from turning 005 into 5.


@dataclass
class Sheet:
    """A header, the rows below it, and what there is to say about reading them."""

    name: str
    header: list[str]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_sheet(
    path: Path, name: str, chosen: Chosen, *, encoding: str | None, sheet: str | None
) -> Sheet:
    """The table in a file, which messages call `name`."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise AnalysisError(f"{name} is over {MOST_BYTES >> 20} MB. Is it a ratings table?")
        content = path.read_bytes()
    except OSError as error:
        raise AnalysisError(f"{path}: {error.strerror}. Check the path of the ratings.") from error
    if content.startswith(b"SQLite format 3"):
        raise AnalysisError(
            f"{name} is a database. Name its study file, and give this as --database."
        )
    warnings: list[str] = []
    if content.startswith(_WORKBOOKS):
        rows, notes = _workbook_rows(content, name, chosen, sheet)
    else:
        text, warnings = _decode(content, name, chosen, encoding)
        rows, notes = _text_rows(text, name, chosen), []
    if not rows:
        raise AnalysisError(f"{name} is empty. It needs a header row and a row for each rating.")
    start = _best_header(rows, chosen)[1]
    header = rows[start][1]
    # Files that were joined end to end repeat their header.
    body = [row for row in rows[start + 1 :] if row[1] != header]
    return Sheet(name, header, body, notes, warnings)


def _best_header(rows: list[Row], chosen: Chosen) -> tuple[tuple[int, int], int]:
    """The score and position of the row most like a header; the first of equals."""
    scores = [header_score(cells, chosen) for _, cells in rows[:HEADER_WITHIN]] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _decode(
    content: bytes, name: str, chosen: Chosen, encoding: str | None
) -> tuple[str, list[str]]:
    marked = next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or marked or "utf-8"), []
    except LookupError as error:
        raise AnalysisError(
            f"--encoding: “{encoding}” is unknown. Try utf-8, cp1252, cp1251, gbk or shift_jis."
        ) from error
    except UnicodeError as error:
        if encoding or marked:
            raise AnalysisError(
                f"{name} is not {encoding or marked} text. Save it as CSV UTF-8 or xlsx, or give "
                "the right --encoding."
            ) from error

    # Mostly UTF-8, with a few letters from an editor that saved another way.
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if strays <= len(_NOT_ASCII.findall(text)) - strays:
        return _STRAY_BYTE.sub(_as_western, text), [
            f"{name} mixes UTF-8 with {count(strays, 'byte')} of another encoding. Check the names."
        ]

    def fit(page: str) -> tuple[int, int]:
        return _best_separator(content[:20_000].decode(page, errors="replace"), chosen)[0]

    page = max(_CODE_PAGES, key=fit)
    text = content.decode(page, errors="replace")
    example = next(re.finditer(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", text))[0][:40]
    return text, [
        f"{name} is not UTF-8 and was read as {_CODE_PAGES[page]}. If “{example}” looks wrong, "
        "give --encoding (such as cp1250, cp1251, gbk or shift_jis)."
    ]


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", errors="replace")


def _text_rows(text: str, name: str, chosen: Chosen) -> list[Row]:
    text = text.replace("\x00", "").rstrip("\x1a")
    if len(_CONTROL.findall(text[:2000])) > 20:
        raise AnalysisError(f"{name} is not a table. Give a CSV, TSV or xlsx file of ratings.")
    (_, width), separator = _best_separator(text[:200_000], chosen)
    rows = list(_split(text, separator, name))
    if width == 1 and header_score(rows[0][1][0].split(), chosen)[0] > 1:
        raise AnalysisError(
            f"{name}: the columns are separated by spaces, which names can hold too. Save it "
            "with commas or tabs; in R, with write.csv."
        )
    return rows


def _best_separator(text: str, chosen: Chosen) -> tuple[tuple[int, int], str]:
    def fit(separator: str) -> tuple[int, int]:
        rows: list[Row] = []
        with suppress(AnalysisError):  # The rows before a fault still show the separator.
            rows.extend(islice(_split(text, separator, ""), HEADER_WITHIN))
        return _best_header(rows, chosen)[0]

    separator = max(",;\t|", key=fit)
    return fit(separator), separator


def _split(text: str, separator: str, name: str) -> Iterator[Row]:
    tidy = cache(_tidy_text)
    lines = io.StringIO(text.lstrip("\ufeff"), newline=None).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A stray quotation mark would otherwise swallow the ratings that follow it.
                record = [line.strip(" \n") for line in lines[done : reader.line_num]]
                list(csv.reader(record, reader.dialect, strict=True))
            if trimmed := _without_trailing_blanks([tidy(cell) for cell in cells]):
                yield done + 1, trimmed
            done = reader.line_num
    except csv.Error as error:
        raise AnalysisError(
            f"{name}, row {done + 1}: a quotation mark is never closed. Close or remove it."
        ) from error


def _tidy_text(cell: str) -> str:
    cell = _tidy(cell)
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(cell)) else restore_text(cell)


def _tidy(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell).replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
    return unicodedata.normalize("NFC", text.strip())


def _without_trailing_blanks(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _workbook_rows(
    content: bytes, name: str, chosen: Chosen, wanted: str | None
) -> tuple[list[Row], list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = book.sheet_names
        read = [resolve(wanted, titles, f"sheet in {name} called", "--sheet")] if wanted else titles
        sheets = {title: _sheet_rows(book.get_sheet_by_name(title)) for title in read}
    except CalamineError as error:
        raise AnalysisError(
            f"{name} cannot be read as a workbook ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from error
    fits = {title: _best_header(rows, chosen)[0][0] for title, rows in sheets.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]]:
        raise AnalysisError(
            f"{name}: the sheets {quoted(best)} all look like ratings. Choose one with --sheet, "
            "or copy them into one sheet."
        )
    notes = [f"{name}: only the sheet “{best[0]}” was read."] if len(titles) > 1 else []
    return sheets[best[0]], notes


def _sheet_rows(sheet: Any) -> list[Row]:
    grid = sheet.to_python(skip_empty_area=False) if sheet.height else []
    # A name that is merged down a column stands for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for cells in grid[top + 1 : bottom + 1]:
            cells[left : left + 1] = grid[top][left : left + 1]
    rows = (_without_trailing_blanks([_tidy(cell) for cell in cells]) for cells in grid)
    return [(number, cells) for number, cells in enumerate(rows, 1) if cells]
