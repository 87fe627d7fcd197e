"""From a file to its table, whatever program saved it."""

from pathlib import Path

from analysis.errors import AnalysisError
from analysis.reading.files import json_records, other_formats, text, workbooks
from analysis.reading.options import Options
from analysis.reading.sheet import Sheet, below_header, best_header
from analysis.reading.tools import go_listen, mturk, qualtrics, webmushra_rows

MOST_BYTES = 200 * 2**20
_TOOLS = (webmushra_rows, qualtrics, go_listen, mturk)


def read_sheet(path: Path, name: str, options: Options) -> Sheet:
    """The table in a file, which messages call `name`."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise AnalysisError(f"{name} is over {MOST_BYTES >> 20} MB. Is it a ratings table?")
        content = path.read_bytes()
    except OSError as error:
        raise AnalysisError(f"{path}: {error.strerror}. Check the path of the ratings.") from error
    other_formats.refuse_binary(content, name)
    notes: list[str] = []
    warnings: list[str] = []
    if content.startswith(workbooks.SIGNATURES):
        rows, notes = workbooks.read_rows(content, name, options.columns, options.sheet)
    else:
        decoded, warnings = text.decode(content, name, options.columns, options.encoding)
        if not (rows := json_records.read_rows(decoded, name)):
            other_formats.refuse_text(decoded, name)
            rows = text.read_rows(decoded, name, options.columns)
    if not rows:
        raise AnalysisError(f"{name} is empty. It needs a header row and a row for each rating.")
    sheet = next(filter(None, (tool.read_sheet(name, rows) for tool in _TOOLS)), None)
    if not sheet:
        sheet = below_header(name, rows, best_header(rows, options.columns)[1])
        other_formats.refuse_prose(sheet)
    sheet.notes[:0], sheet.warnings[:0] = notes, warnings
    return sheet
