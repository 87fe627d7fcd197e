"""Writing tables so that a spreadsheet program never runs their text as a formula.

In xlsx every text is stored as a string. CSV has no types, so a text that starts like a formula
gets a leading apostrophe, which `read_ratings` removes again. So does any part of a text at which
a spreadsheet that expects another separator would start a cell.
"""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from analysis.errors import AnalysisError
from analysis.outputs import write_together

TableFormat = Literal["csv", "tsv", "xlsx"]

_FORMATS: dict[str, TableFormat] = {".csv": "csv", ".tsv": "tsv", ".xlsx": "xlsx"}
_XLSX_ROWS = 1_048_575
_CELL_START = r"(?:^|(?<=[;,\t\r\n]))"
# Apostrophes are skipped, so that a text which already has one there survives the round trip.
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_LIVE = {
    "tsv": re.compile(_CELL_START + _FORMULA),
    "csv": re.compile(f"{_CELL_START}(?:(?<!,)|(?=')){_FORMULA}"),  # its commas are in quotes
}
_DEFUSED = re.compile(f"{_CELL_START}'{_FORMULA}")
_PLAIN_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def table_bytes(frame: pd.DataFrame, format: TableFormat) -> bytes:
    """The table as a file's content, without its index. Text formats are UTF-8 with no BOM."""
    if format == "xlsx":
        return _workbook(frame)
    safe = frame.rename(columns=lambda name: _defuse(name, format))
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = [_defuse(cell, format) for cell in safe.iloc[:, position]]
            safe.isetitem(position, pd.Series(cells, index=safe.index, dtype=object))
    text = safe.to_csv(index=False, sep="\t" if format == "tsv" else ",", lineterminator="\r\n")
    return text.encode("utf-8", errors="replace")


def format_of(path: Path) -> TableFormat:
    """Return the format that a file's suffix names."""
    if path.suffix.lower() not in _FORMATS:
        raise AnalysisError(f"{path}: end the file's name in .csv, .tsv or .xlsx.")
    return _FORMATS[path.suffix.lower()]


def write_table(frame: pd.DataFrame, path: Path | str, *, unix_lines: bool = False) -> None:
    """Write the table in the format that the file's suffix names."""
    write_tables({Path(path): frame}, unix_lines=unix_lines)


def write_tables(frames: Mapping[Path, pd.DataFrame], *, unix_lines: bool = False) -> None:
    """Write tables that belong together into one folder: all of them, or none."""
    contents = {}
    for path, frame in frames.items():
        format = format_of(path)
        contents[path] = table_bytes(frame, format)
        if unix_lines and format != "xlsx":
            # Afterwards, as Python's writer quotes only the characters of its own line end.
            contents[path] = contents[path].replace(b"\r\n", b"\n")
    write_together(contents)


def restore_text(cell: str) -> str:
    """Remove the apostrophe that `table_bytes` puts before a formula."""
    return _DEFUSED.sub("", cell) if "'" in cell else cell


def _defuse(cell: Any, format: str) -> Any:
    if isinstance(cell, str) and not _PLAIN_NUMBER.fullmatch(cell):
        return _LIVE[format].sub("'", cell)
    return cell


def _workbook(frame: pd.DataFrame) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(frame) > _XLSX_ROWS:
        raise AnalysisError(f"{len(frame):,} rows are more than a sheet holds. Use CSV instead.")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("Sheet1")
    sheet.freeze_panes = "A2"

    def to_cell(value: Any) -> Any:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return None
        if pd.api.types.is_bool(value):
            return bool(value)
        if pd.api.types.is_number(value) and abs(value) != float("inf"):
            return value
        cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", str(value)))
        cell.data_type = "s"
        return cell

    sheet.append([to_cell(name) for name in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([to_cell(value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
