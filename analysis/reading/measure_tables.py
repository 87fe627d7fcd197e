"""A table of objective measures from any tool, matched to stimuli by item and condition."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.cells import read_sheet
from analysis.reading.columns import assign
from analysis.reading.numbers import holds_numbers, is_missing, to_numbers
from analysis.reading.options import Options
from analysis.text.factors import SCENE_FACTORS
from analysis.text.measures import PREFIX
from analysis.text.names import count, listing, quoted

_KEYS = ("task", "component", "item", "condition")
_NOT_MEASURES = {"", "index", "unnamed: 0", "pair", "k", "gamma", *SCENE_FACTORS, *_KEYS}
_AUDIO_SUFFIX = re.compile(r"\.(wav|flac|mp3|ogg|opus|aiff?|m4a)$")


def with_measures(ratings: pd.DataFrame, path: str | Path) -> pd.DataFrame:
    """Return the ratings with a column `measure_NAME` for each measure in a table.

    The table has `item`, `condition` and a column for each measure. Rows that match no rating
    are named in `attrs["warnings"]`, which `analyze` puts in the report.
    """
    if not {"item", "condition"} <= set(ratings):
        raise AnalysisError(f"{path}: measures need ratings of one item and condition a row.")
    # The tasks of a PAE study are named after the component that they play.
    stimuli = ratings.assign(component=ratings.get("component", ratings.get("task")))
    figures, warnings = read_measures(Path(path), stimuli)
    if figures.isna().all(axis=None):
        raise AnalysisError(" ".join([f"{path} has no figure for any rated stimulus.", *warnings]))
    figures = figures.add_prefix(PREFIX)
    if twice := [name.removeprefix(PREFIX) for name in figures if name in ratings]:
        warnings.append(f"The ratings have {quoted(twice)} already, so {path} is not used for it.")
    joined = ratings.assign(**{name: figures[name] for name in figures if name not in ratings})
    joined.attrs = ratings.attrs | {"warnings": [*ratings.attrs.get("warnings", []), *warnings]}
    return joined


def read_measures(
    path: Path,
    stimuli: pd.DataFrame,
    *,
    shown_as: Mapping[str, str] = {},
    factors: Iterable[str] = (),
) -> tuple[pd.DataFrame, list[str]]:
    """Return a table's figures for each row of `stimuli`, and warnings on what was left out.

    `task` and `component` count where both have them. The table may call a condition what it is
    `shown_as`. Columns named like `factors`, or like a column of `stimuli`, are no measures.
    """
    if not path.is_file():
        raise AnalysisError(f"There is no table of measures at {path}. Check its path.")
    sheet = read_sheet(path, path.name, Options.plain())
    table = sheet.table()
    headings = assign(list(table), {}, path.name, guess=("item", "condition"))
    if len(headings) < 2 or table.empty:
        raise AnalysisError(
            f"{path.name} needs the headings item and condition, one for each measure, and a row "
            f"for each stimulus. It has {quoted(table)}, and {count(len(table), 'row')}."
        )
    headings = {name.casefold(): name for name in table if name.casefold() in _KEYS} | headings
    keys = [key for key in _KEYS if key in headings and key in stimuli]
    others = _NOT_MEASURES | {str(name).casefold() for name in [*factors, *stimuli]} - {"score"}
    cells = table.drop(columns=list(headings.values()))
    figures, warnings = _figures(cells, others, path.name)

    if "component" in stimuli and keys == ["item", "condition"]:
        parts = stimuli[stimuli["component"].isin(["primary", "ambient", "upmix"])]
        if parts.groupby(keys)["component"].nunique().gt(1).any():
            warnings.append(
                f"{path.name} has no column `component` or `task`, so each row stands for every "
                "component of its item and condition."
            )

    known = stimuli[keys].fillna("").astype(str)
    rows = pd.DataFrame(index=table.index)
    for key in keys:
        matcher = _matcher(known[key].unique(), shown_as if key == "condition" else {})
        rows[key] = table[headings[key]].map(matcher)
    index, wanted = pd.MultiIndex.from_frame(rows), pd.MultiIndex.from_frame(known)
    matches = index.isin(wanted)
    if not matches.all():
        strays = table.loc[~matches, [headings[key] for key in keys]]
        named = (
            f"row {row} ({', '.join(filter(None, names))})" for row, *names in strays.itertuples()
        )
        warnings.append(
            f"{path.name}: no stimulus matches {listing(named)}. Check the names of the item "
            "and the condition."
        )
    by_stimulus = figures[matches].groupby([rows.loc[matches, key] for key in keys])
    for names, differs in by_stimulus.nunique().gt(1).any(axis=1).items():
        if differs:
            raise AnalysisError(
                f"{path.name}: rows {listing(by_stimulus.groups[names])} give different figures "
                f"for {', '.join(filter(None, names))}. Keep one row for each stimulus."
            )
    found = by_stimulus.first().reindex(wanted).set_axis(stimuli.index)
    return found, [*sheet.warnings, *warnings]


def _figures(cells: pd.DataFrame, others: set[str], file: str) -> tuple[pd.DataFrame, list[str]]:
    """Return the columns of numbers under their measures' names, and warnings on the rest."""
    figures, warnings = {}, []
    for heading, column in cells.items():
        name = re.sub(f"(?i)^{PREFIX}", "", heading)
        if heading.casefold() in others - {PREFIX + name.casefold()} or is_missing(column).all():
            continue
        if not holds_numbers(column):
            warnings.append(f"{file}: the column “{heading}” holds no numbers, and is left out.")
            continue
        figures[name] = to_numbers(column)
        unread = column[figures[name].isna() & ~is_missing(column)]
        if len(unread):
            named = listing(f"row {row} (“{cell}”)" for row, cell in unread.items())
            warnings.append(f"{file}: {name} is no number in {named}, and is left empty there.")
    if not figures:
        raise AnalysisError(f"{file} has no column of numbers. Give each measure a column.")
    return pd.DataFrame(figures), warnings


def _matcher(names: Iterable[str], shown_as: Mapping[str, str]) -> Callable[[str], str]:
    """Return a function from a cell to the one name that it can mean, or else to itself."""
    exact = set(names)
    alike: dict[str, set[str]] = {}
    for name in exact:
        for spelling in (name, shown_as.get(name, name)):
            alike.setdefault(_folded(spelling), set()).add(name)

    def match(cell: str) -> str:
        meant = alike.get(_folded(cell), ())
        return next(iter(meant)) if cell not in exact and len(meant) == 1 else cell

    return match


def _folded(name: str) -> str:
    """Drop what tools and spreadsheets change: letter case, a file's suffix and leading zeros."""
    name = _AUDIO_SUFFIX.sub("", " ".join(unicodedata.normalize("NFKC", name).casefold().split()))
    return name.lstrip("0") or "0" if name.isdigit() else name
