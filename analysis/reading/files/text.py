"""CSV and its relatives, in any encoding and with any separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from analysis.errors import AnalysisError
from analysis.reading.columns import Chosen, header_score
from analysis.reading.sheet import HEADER_WITHIN, Row, best_header, tidy, without_trailing_blanks
from analysis.text.names import count
from analysis.text.spreadsheets import restore_text

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_SEPARATORS = ",;\t|"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # How people keep Excel from turning 005 into 5.


def decode(
    content: bytes, name: str, chosen: Chosen, encoding: str | None
) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding was guessed."""
    text, warnings = _decode(content, name, chosen, encoding)
    return text.replace("\x00", "").lstrip("\ufeff").rstrip("\x1a"), warnings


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


def read_rows(text: str, name: str, chosen: Chosen) -> list[Row]:
    (known, _), separator = _best_separator(text[:200_000], chosen)
    if not known and _is_spaced(text[:200_000], name, chosen):
        separator = " "
    rows = list(_split(text, separator, name))
    if rows:
        _head_row_names(rows[best_header(rows, chosen)[1] :], separator, text)
    return rows


def _best_separator(text: str, chosen: Chosen) -> tuple[tuple[int, int], str]:
    fits = ((best_header(_first_rows(text, mark), chosen)[0], mark) for mark in _SEPARATORS)
    return max(fits, key=lambda fit: fit[0])


def _first_rows(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(AnalysisError):  # The rows before a fault still show the separator.
        rows.extend(islice(_split(text, separator, ""), HEADER_WITHIN))
    return rows


def _is_spaced(text: str, name: str, chosen: Chosen) -> bool:
    """Whether spaces separate the columns, as R's write.table has it."""
    rows = _first_rows(text, " ")
    (known, _), start = best_header(rows, chosen)
    if len(rows) - start < 2:
        return False
    header, body = rows[start][1], rows[start + 1 : -1] or rows[-1:]
    if len(header) < 3 or any(mark in cell for cell in header for mark in _SEPARATORS):
        return False
    if {len(cells) - len(header) for _, cells in body} in ({0}, {1}):
        return True
    if known > 1 and all(header_score([cell, ""], chosen)[0] for cell in header[:2]):
        raise AnalysisError(
            f"{name}: the columns are separated by spaces, but the rows differ in length. Do "
            "names hold spaces too? Save it with commas or tabs; in R, with write.csv."
        )
    return False


def _head_row_names(rows: list[Row], separator: str, text: str) -> None:
    """R gives its column of row names no heading, not even an empty one."""
    header, body = rows[0][1], [cells for _, cells in rows[1:]]
    longer = [cells for cells in body if len(cells) == len(header) + 1]
    if len(longer) <= len(body) / 2 or len({cells[0] for cells in body}) < len(body):
        return
    first = longer[0]
    # A decimal comma, or a last column with no heading, makes rows one cell longer too.
    in_quotes = text.startswith('"') and f'"{first[0]}"{separator}' in text
    numbered = all(cells[0].isdigit() for cells in body)
    has_names = any(cell[:1].isalpha() for cell in first[1 : len(header)])
    if separator == " " or in_quotes or (numbered and has_names):
        header.insert(0, "")


def _split(text: str, separator: str, name: str) -> Iterator[Row]:
    tidy_once = cache(_tidy_text)
    if separator == " ":
        text = text.replace('\\"', '""')  # R's way to write a quotation mark in a text.
    lines = io.StringIO(text, newline=None).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A stray quotation mark would otherwise swallow the ratings that follow it.
                record = [line.strip(" \n") for line in lines[done : reader.line_num]]
                list(csv.reader(record, reader.dialect, strict=True))
            if trimmed := without_trailing_blanks([tidy_once(cell) for cell in cells]):
                yield done + 1, trimmed
            done = reader.line_num
    except csv.Error as error:
        raise AnalysisError(
            f"{name}, row {done + 1}: a quotation mark is never closed. Close or remove it."
        ) from error


def _tidy_text(cell: str) -> str:
    cell = tidy(cell)
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(cell)) else restore_text(cell)
