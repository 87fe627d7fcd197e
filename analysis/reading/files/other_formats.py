"""Files that hold no table that we read. Each gets one line that says what it is."""

import re

from analysis.errors import AnalysisError
from analysis.reading.columns import header_score
from analysis.reading.sheet import Sheet

_BINARY = {
    "a PDF file": rb"%PDF-",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an HDF5 file": rb"\x89HDF",
    "an SPSS file": rb"\$FL[23]@",
    "a Parquet file": rb"PAR1\x15",
    "a NumPy file": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a compressed file, or R's own format": rb"\x1f\x8b|\xfd7zXZ|BZh\d1AY|7z\xbc|RD[XA][23]\n",
    "audio": rb"(?s:RIFF....WAVE)|fLaC\x00|OggS\x00|ID3[\x02-\x04]",
    "a picture": rb"\x89PNG|\xff\xd8\xff",
}
_TEXT = {
    "a web page": r"(?i:<!doctype html|<html|<table)",
    "XML": r"<\?xml|<!--|<[\w:.-]+( [^<>]*)?>\s*<",
    "a Max coll file": r"([^,;\n]+, [^,;\n]*;\s*(\n|$)){2}",
    "a rich-text file": r"\{\\rtf",
    "YAML": r"(---\s*\n)?(-? *\w+:( [^,;\t|\n]*)?\r?\n *){3}(?!(?s:.*)[,;\t|].*[,;\t|])",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def not_read(name: str, what: str) -> AnalysisError:
    return AnalysisError(
        f"{name} is {what}, a format that is not read. Save the ratings as CSV, TSV, xlsx or "
        "JSON records, with a row for each rating."
    )


def refuse_binary(content: bytes, name: str) -> None:
    if content.startswith(b"SQLite format 3"):
        raise AnalysisError(
            f"{name} is a database. Name its study file, and give this as --database."
        )
    for what, signature in _BINARY.items():
        if re.match(signature, content):
            raise not_read(name, what)


def refuse_text(text: str, name: str) -> None:
    start = text[:4000].lstrip()
    for what, pattern in _TEXT.items():
        if re.match(pattern, start):
            raise not_read(name, what)
    if len(_CONTROL.findall(start[:2000])) > 20:
        raise _no_table(name)


def refuse_prose(sheet: Sheet) -> None:
    """Refuse text whose lines have no columns in common, such as a log."""
    widths = [len(cells) for _, cells in sheet.rows]
    single = sum(width == 1 for width in widths)
    headed = header_score(sheet.header, {})[0] > 1
    if len(sheet.header) == 1 or (single > len(widths) / 2 and not headed):
        raise _no_table(sheet.name)


def _no_table(name: str) -> AnalysisError:
    return AnalysisError(
        f"{name} is not a table, and its format is not read. Save the ratings as CSV, TSV, xlsx "
        "or JSON records, with a row for each rating."
    )
