"""Excel and OpenDocument workbooks."""

import io
import re
import warnings
import zlib
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any
from zipfile import BadZipFile, ZipFile

from analysis.errors import AnalysisError
from analysis.reading.columns import Chosen
from analysis.reading.files.other_formats import not_read
from analysis.reading.sheet import Row, best_header, tidy, without_trailing_blanks
from analysis.text.names import quoted, resolve

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNZIPPED_BYTES = 500 * 2**20
_MOST_CELLS = 50_000_000
_CHUNK = 2**20
_FAULTS = (BadZipFile, zlib.error, EOFError, RuntimeError, LookupError, SyntaxError, ValueError)
_ROW = re.compile(rb"""\sr=["'][A-Z]{0,3}(\d{1,10})["']""")
_COLUMN = re.compile(rb"""\sr=["']([A-Z]{1,3})\d""")


def read_rows(
    content: bytes, name: str, chosen: Chosen, wanted: str | None
) -> tuple[list[Row], list[str]]:
    """The rows of the sheet that looks most like ratings, and a note if there are others."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        sparse = content.startswith(b"PK") and _is_sparse(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = book.sheet_names
        read = [resolve(wanted, titles, f"sheet in {name} called", "--sheet")] if wanted else titles
        if sparse:
            sheets = _streamed(content, read)
        else:
            sheets = {title: _whole(book.get_sheet_by_name(title)) for title in read}
    except AnalysisError:
        raise
    except (CalamineError, *_FAULTS) as error:
        raise AnalysisError(
            f"{name} cannot be read as a workbook ({error}). Save it again as xlsx or CSV, "
            "without a password."
        ) from error
    fits = {title: best_header(rows, chosen)[0][0] for title, rows in sheets.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if not best:
        return [], []
    if len(best) > 1 and fits[best[0]]:
        raise AnalysisError(
            f"{name}: the sheets {quoted(best)} all look like ratings. Choose one with --sheet, "
            "or copy them into one sheet."
        )
    notes = [f"{name}: only the sheet “{best[0]}” was read."] if len(titles) > 1 else []
    return sheets[best[0]], notes


@dataclass
class _Extent:
    """How far a sheet's XML reaches, and how much it holds."""

    last_row: int = 0
    last_column: int = 1
    rows: int = 0
    cells: int = 0

    def add(self, xml: bytes) -> None:
        self.last_row = max([self.last_row, *map(int, set(_ROW.findall(xml)))])
        self.last_column = max([self.last_column, *map(_column_number, set(_COLUMN.findall(xml)))])
        self.rows += xml.count(b"row>")
        self.cells += xml.count(b"</c>") + xml.count(b":c>")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _is_sparse(content: bytes, name: str) -> bool:
    """Whether a stray cell lies far from the others. Calamine would fill all the space between."""
    sparse = False
    with ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if not any(re.search(r"workbook\.|^content\.xml", p.filename, re.I) for p in parts):
            raise not_read(name, "a zip archive or a document")
        if sum(part.file_size for part in parts) > MOST_UNZIPPED_BYTES:
            raise AnalysisError(
                f"{name} holds over {MOST_UNZIPPED_BYTES >> 20} MB when unzipped. Save the sheet "
                "of ratings alone, as CSV."
            )
        # Reading every part to its end also refuses one that is larger than it declares.
        for part in parts:
            extent, chunk = _Extent(), b""
            with archive.open(part) as file:
                while more := file.read(_CHUNK):
                    chunk = chunk[-20:] + more  # A cell's address may lie across two reads.
                    extent.add(chunk)
            if extent.last_row > 2**20 or extent.rows * extent.last_column > _MOST_CELLS:
                raise AnalysisError(
                    f"{name}: a sheet reaches to row {extent.last_row:,} and column "
                    f"{extent.last_column:,}. Copy the ratings to a new workbook, or save them "
                    "as CSV."
                )
            area = extent.last_row * max(extent.last_column, 10)
            sparse |= area > 500_000 + 10 * extent.cells
    return sparse


def _whole(sheet: Any) -> list[Row]:
    grid = sheet.to_python(skip_empty_area=False) if sheet.height else []
    # A name that is merged down a column stands for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for cells in grid[top + 1 : bottom + 1]:
            cells[left : left + 1] = grid[top][left : left + 1]
    return _rows(grid)


def _streamed(content: bytes, titles: list[str]) -> dict[str, list[Row]]:
    """Slower than calamine, but it holds one row at a time."""
    from openpyxl import load_workbook

    sheets = {}
    with (
        warnings.catch_warnings(action="ignore"),  # About styles and extensions that it drops.
        closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
    ):
        for sheet in (sheet for sheet in book.worksheets if sheet.title in titles):
            sheet.reset_dimensions()
            sheets[sheet.title] = _rows(sheet.iter_rows(values_only=True))
    return sheets


def _rows(grid: Iterable[Sequence[Any]]) -> list[Row]:
    filled = ((number, cells) for number, cells in enumerate(grid, 1) if cells)
    rows = ((number, without_trailing_blanks(list(map(tidy, cells)))) for number, cells in filled)
    return [(number, cells) for number, cells in rows if cells]
