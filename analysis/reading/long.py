"""Tables with a row for each rating, and columns whose cells hold several fields."""

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import truth
from analysis.reading.columns import FIELDS, is_comment, standard_name
from analysis.reading.draft import Draft
from analysis.reading.grids import Grid, find_grid, is_control
from analysis.reading.numbers import to_numbers
from analysis.reading.patterns import Pattern
from analysis.reading.sheet import clipped
from analysis.text.factors import usual_factors

_NUMBERS = {"position", "seconds", "heard_seconds", "browser_rate"}
_FLAGS = {"finished", "simulated"}
_TEXTS = {"role", "excluded", "trial", "trial_comment", "sha256", "close_to", "participant"}


def named_columns(table: pd.DataFrame, taken: dict[str, str]) -> pd.DataFrame:
    """The table with the fields' names, and those that `mushra export` gives further columns."""
    columns = {field: table[heading] for field, heading in taken.items()}
    factors = usual_factors([standard_name(heading) for heading in table])
    for heading in (heading for heading in table if heading and heading not in taken.values()):
        name, cells = standard_name(heading), table[heading]
        if name in factors:
            columns.setdefault(name, to_numbers(cells) if factors[name].numeric else cells)
        elif name in _NUMBERS or name.startswith("measure_"):
            columns.setdefault(name, to_numbers(cells))
        elif name in _FLAGS:
            columns.setdefault(name, cells.map({cell: truth(cell) for cell in cells.unique()}))
        elif is_comment(heading):
            columns.setdefault("comment", cells)
        else:
            columns.setdefault(name if name in _TEXTS else heading, cells)
    # A column that lost its usual meaning must not take it back by its name.
    meant = {*FIELDS, "scale", "test"} - set(taken)
    renamed = {f"other_{name}" if name in meant else name: c for name, c in columns.items()}
    return pd.DataFrame(renamed, table.index)


def split_column(draft: Draft, heading: str, pattern: Pattern) -> None:
    """Take fields from a column's cells. One that an option takes from elsewhere is joined."""
    cells = draft.table[heading]
    levels = pattern.read(cells.unique())
    if pattern.fields == ["condition"]:
        levels = {name: {"condition": name} for name in cells.unique() if is_control(name)} | levels
    if (unfit := ~cells.isin([*levels, ""])).any():
        raise AnalysisError(
            f"{draft.name}, row {cells.index[unfit][0]}: “{clipped(cells[unfit].iloc[0], 80)}” "
            f"does not fit {pattern}. Correct the cell, or the pattern of --split."
        )
    kept = [f for f in draft.options.columns if draft.taken.get(f) != heading]
    draft.taken = {
        field: held
        for field, held in draft.taken.items()
        if held != heading or field in draft.options.columns
    }
    for field in pattern.fields:
        parts = cells.map({name: parts[field] for name, parts in levels.items()} | {"": ""})
        source = heading
        if field in kept or draft.taken.get(field, "").startswith("part of "):
            parts = draft.table[draft.taken[field]] + " " + parts
            source = f"{draft.taken[field].removeprefix('part of ')} and {heading}"
        draft.put(field, f"part of {source}, as {{{field}}}", parts)


def grid_in(names: pd.Series, scores: pd.Series) -> Grid | None:
    """The items and conditions that the stimuli's names may hold, but for a plain `reference`."""
    plain = [name for name in names.unique() if not name or is_control(name)]
    return find_grid(scores.set_axis(names)[~names.isin(plain).to_numpy()])


def split_file_names(draft: Draft, value: str) -> None:
    """Where no column holds the condition, look for it in the names of the stimuli."""
    labels = draft.labels()
    for heading in [*filter(None, [draft.taken.get("item")]), *labels]:
        grid = grid_in(draft.table[heading], to_numbers(draft.table[draft.taken[value]]))
        if not grid or len(grid.levels) < draft.table[heading].nunique():
            continue
        if grid.has_references or (draft.sheet.survey and grid.is_plain):
            draft.warn(
                f"“{heading}” is read as {grid.pattern}. {grid.explain()} If not, give --split."
            )
            split_column(draft, heading, grid.pattern)
            return
        if set(labels) <= {heading}:
            raise draft.doubt(
                f"no column is recognised as the condition, but the names under “{heading}” seem "
                "to hold it.",
                ["--split", heading, str(grid.pattern)],
                f"{grid.explain()} If it is the other way round, swap the fields in the pattern.",
            )
