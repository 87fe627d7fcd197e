"""Ratings files as people bring them: long or wide, of any kind of test, from any tool.

`cells` turns a file into a table, `layouts` gives its columns their meanings and checks the
result, and `combining` joins the files.
"""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import get_args

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import is_export
from analysis.reading.cells import read_sheet
from analysis.reading.columns import plain_name
from analysis.reading.combining import SameName, combine, unify_spelling
from analysis.reading.layouts import read_layout
from analysis.reading.options import Options
from analysis.text.measures import PREFIX, measures_in
from analysis.text.names import resolve

_SUFFIXES = ({".csv", ".tsv", ".xlsx", ".xls", ".ods"}, {".json", ".jsonl"})


def read_ratings(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    test: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore_columns: Sequence[str] = (),
    by: Sequence[str] = (),
    factors: Sequence[str] = (),
    headings: str | None = None,
    split: Mapping[str, str] | None = None,
    columns_are: str | None = None,
    trials_per_listener: int | None = None,
    scale_words: str | Sequence[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    same_name: SameName = "auto",
) -> pd.DataFrame:
    """Read one or several files into a table of `listener, task, item, condition, score`.

    Other kinds of test have their own columns in place of the last two, and `test` names the kind
    where anything tells it. A long table's other columns follow. `attrs["notes"]` and
    `attrs["warnings"]` say how the files were understood, and `analyze` puts them in the report.

    Args:
        paths: Files, or folders whose tables are all read.
        test: The kind of test, such as `mos`, where the columns do not tell.
        columns: The heading for a field that is not recognised, as in `{"listener": "VP"}`.
        ignore_columns: Columns to pass over, such as numbers that are no scores in a wide table.
        by: Columns that `analyze` is to group by. They are kept, and never taken for scores.
        factors: The same for factors and the curve. Where only they tell the conditions apart,
            they become part of the conditions' names, as in `opus 32`.
        headings: What a wide table's headings consist of, as in `"{item}_{condition}_1"`.
        split: The same for the cells of columns, as in `{"file": "{item}_{condition}.wav"}`.
        columns_are: What each column of a wide table is: `listener`, `item`, `condition`, `scale`.
        trials_per_listener: How many trials each listener had, in a file that names none.
        scale_words: The answers on a scale of words, lowest first. They score 1, 2, 3 and so on.
        encoding: The encoding of text files, where it is neither Unicode nor Western.
        sheet: The sheet of a workbook that has several with ratings.
        same_name: Whether a listener's name in two files is the `same` person or `different` ones.

    Raises:
        AnalysisError: For a file that is unreadable or ambiguous; it names the row and the cure.
    """
    options = Options.checked(
        test=test,
        columns=columns or {},
        ignored=ignore_columns,
        by=by,
        factors=factors,
        headings=headings,
        split=split or {},
        columns_are=columns_are,
        trials_per_listener=trials_per_listener,
        scale_words=scale_words,
        encoding=encoding,
        sheet=sheet,
    )
    resolve(same_name, get_args(SameName), "choice", "same_name")
    given = _files([paths] if isinstance(paths, str | PathLike) else paths)
    files = list({path.resolve(): path for path in given}.values())
    notes: list[str] = []
    warnings = ["A file was given more than once, and is read once."] * (len(files) < len(given))

    # Every webMUSHRA study calls its file mushra.csv, so a name may need its folder.
    short = len({path.stem for path in files}) == len(files)
    tables = {}
    measure_titles: dict[str, str] = {}
    for path in files:
        name, stem = (path.name, path.stem) if short else (path.as_posix(),) * 2
        cells = read_sheet(path, name, options)
        tables[name] = read_layout(cells, options, stem, alone=len(files) == 1)
        if not is_export(tables[name]):
            tables[name], titles = _with_plain_measure_names(tables[name])
            measure_titles |= titles
        notes += cells.notes
        warnings += cells.warnings
    frame, about_listeners = combine(tables, same_name)
    if not is_export(frame):
        frame, about_spelling = unify_spelling(frame)
        notes += about_spelling
    frame.attrs = {"notes": notes, "warnings": warnings + about_listeners}
    if measure_titles:
        frame.attrs["measure_titles"] = measure_titles
    return frame


def _with_plain_measure_names(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table with its measures named as programs expect, and each one's spelling."""
    spelt = measures_in(table.columns)
    renamed = table.rename(columns={PREFIX + name: PREFIX + plain_name(name) for name in spelt})
    titles = {plain_name(name): name for name in reversed(spelt)}
    return renamed.loc[:, ~renamed.columns.duplicated()], titles


def _files(paths: Iterable[str | PathLike[str]]) -> list[Path]:
    files = []
    for path in map(Path, paths):
        if not path.is_dir():
            files.append(path)
            continue
        # Excel and macOS leave hidden companions beside a file.
        inside = [p for p in sorted(path.iterdir()) if not p.name.startswith(("~$", "."))]
        # Beside tables, a JSON file is more likely a manifest or a configuration.
        found = ([p for p in inside if p.suffix.lower() in suffixes] for suffixes in _SUFFIXES)
        if not (tables := next(filter(None, found), None)):
            raise AnalysisError(
                f"{path} is a folder with no CSV, TSV, xlsx or JSON file. Name a file."
            )
        files += tables
    if not files:
        raise AnalysisError("No ratings file was given.")
    return files
