"""From a sheet in long or wide layout to one row for each rating."""

from collections.abc import Sequence

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import DEFAULT_TASK, KEY, ONE_ITEM, truth
from analysis.ratings.roles import looks_like_reference
from analysis.reading import not_ratings, webmushra
from analysis.reading.ambiguous_columns import settle_rivals
from analysis.reading.cells import Sheet
from analysis.reading.columns import (
    FIELDS,
    Chosen,
    assign,
    is_bookkeeping,
    is_comment,
    may_name,
    standard_name,
)
from analysis.reading.numbers import holds_numbers, read_scores, to_numbers
from analysis.text.names import count, listing, quoted, simplify

_NUMBERS = {"k", "gamma", "position", "seconds", "heard_seconds", "browser_rate"}
_FLAGS = {"finished", "simulated"}
_TEXTS = {"test", "role", "pair", "excluded", "trial", "trial_comment", "sha256", "participant"}
_ONE_HEADER = "Join them into one row, with headings such as castanets_opus."


def read_layout(sheet: Sheet, chosen: Chosen, ignored: Sequence[str], stem: str) -> pd.DataFrame:
    """The sheet's ratings, indexed by row. `stem` names the listener of a one-listener file."""
    table = _table(sheet)
    table = table.drop(columns=[name for name in table if simplify(name) in map(simplify, ignored)])
    known = webmushra.known_columns(table)
    taken = assign(list(table.columns), {**(known or {}), **chosen}, sheet.name, guess=not known)
    table = not_ratings.without_footers(table, taken, sheet)
    if known:
        table = webmushra.adapt(table, taken, sheet)
    else:
        settle_rivals(table, taken, chosen, sheet)
    _doubt_guesses(table, taken, {**(known or {}), **chosen})
    spare = [name for name in table if name not in taken.values()]
    numeric = not_ratings.score_columns(table, taken)
    if set(KEY) - set(taken) <= {"task"} and "score" not in taken and len(numeric) == 1:
        taken["score"] = numeric.pop()

    if "score" in taken and "condition" in taken:
        ratings, headings = _long(table, taken), taken["score"]
        described = ""
    else:
        ratings, described = _wide(table, taken, chosen, numeric, sheet)
        headings = ratings.pop("heading")
    used = [f"{field} = “{taken[field]}”" for field in FIELDS if field in taken]
    sheet.notes.append(f"{sheet.name}: {', '.join(used)}{described}.")

    ratings["score"] = read_scores(ratings["score"], pd.Series(headings, ratings.index), sheet.name)
    if (blank := ratings["score"].isna()).any():
        rows = listing(ratings.index[blank].unique().sort_values(), 5)
        sheet.notes.append(f"{sheet.name}: {count(blank.sum(), 'empty score')} (row {rows}).")
    ratings = ratings[~blank]
    for field in (field for field in KEY if field in ratings):
        if (unnamed := ratings[field] == "").any():
            raise AnalysisError(
                f"{sheet.name}, row {ratings.index[unnamed].min()}: the score has no {field}. "
                "Fill in the cell, or delete the row."
            )
    absent = [field for field in ("listener", "item") if field not in ratings]
    defaults = {"listener": stem, "task": DEFAULT_TASK, "item": ONE_ITEM}
    ratings = ratings.assign(
        **{name: text for name, text in defaults.items() if name not in ratings}
    )
    if not known:
        unused = [name for name in spare if name not in numeric and name not in taken.values()]
        _explain_repeats(ratings, table[unused if described else spare], absent, sheet)
    return ratings[[*FIELDS, *(name for name in ratings if name not in FIELDS)]]


def _table(sheet: Sheet) -> pd.DataFrame:
    width = len(sheet.header)
    if _has_second_header(sheet):
        raise AnalysisError(
            f"{sheet.name}, row {sheet.rows[0][0]}: the header has several rows. {_ONE_HEADER}"
        )
    firsts = {cells[0] for _, cells in sheet.rows if cells[0].isdigit()}
    numbered = len(firsts) == len(sheet.rows) > 1
    for number, cells in sheet.rows:
        if len(cells) == width + 1 and numbered:
            raise AnalysisError(
                f"{sheet.name}, row {number}: there is one cell more than there are headings. If "
                "the first is a row name from R, save the table with row.names = FALSE. "
                "Otherwise give every column a heading."
            )
        if len(cells) > width:
            raise AnalysisError(
                f"{sheet.name}, row {number}: {len(cells)} cells under {count(width, 'heading')} "
                f"({quoted(sheet.header)}). Give every column a heading, and put quotation marks "
                "around a cell that holds the separator."
            )
    cells_by_row = [cells + [""] * (width - len(cells)) for _, cells in sheet.rows]
    numbers = [number for number, _ in sheet.rows]
    table = pd.DataFrame(cells_by_row, numbers, sheet.header, dtype=object)
    for name in table.columns[table.columns.duplicated()].unique():
        if name and not is_bookkeeping(name) and table[name].nunique(axis=1).gt(1).any():
            raise AnalysisError(
                f"{sheet.name}: two columns are called “{name}”. Rename one. Has the header "
                f"two rows? {_ONE_HEADER}"
            )
    return table.loc[:, ~table.columns.duplicated()]


def _has_second_header(sheet: Sheet) -> bool:
    """Headings that repeat or span columns, over a row of names where later rows have numbers."""
    if len(sheet.rows) < 2 or len(sheet.header) - len(set(sheet.header)) < 1:
        return False
    first, last = (pd.Series(sheet.rows[i][1][1:], dtype=object) for i in (0, -1))
    return len(first) >= len(last) > 3 and holds_numbers(last) and not holds_numbers(first)


def _doubt_guesses(table: pd.DataFrame, taken: dict[str, str], certain: Chosen) -> None:
    """Give back the columns whose cells belie their heading."""
    guessed = {field: heading for field, heading in taken.items() if field not in certain}
    if "score" in taken and "condition" in taken:
        listener = guessed.get("listener", "")
        if simplify(listener) == "id" and len(table) > 1 and table[listener].is_unique:
            del taken["listener"]  # It numbers the rows.
        return
    # In a wide table, a condition may be called "model" or "quality", like a field.
    others = not_ratings.score_columns(table, taken)
    has_reference = any(map(looks_like_reference, others))
    for field in {"score", "condition", "task"} & set(guessed):
        heading = guessed[field]
        crowded = field == "condition" and {"listener", "item"} <= set(taken)
        suspect = has_reference or (crowded and simplify(heading) != "condition")
        if suspect and holds_numbers(table[heading]) and not may_name("item", heading):
            del taken[field]


def _long(table: pd.DataFrame, taken: dict[str, str]) -> pd.DataFrame:
    columns = {field: table[heading] for field, heading in taken.items()}
    for heading in (heading for heading in table if heading and heading not in taken.values()):
        name, cells = standard_name(heading), table[heading]
        if name in _NUMBERS or name.startswith("measure_"):
            columns.setdefault(name, to_numbers(cells))
        elif name in _FLAGS:
            columns.setdefault(name, cells.map({cell: truth(cell) for cell in cells.unique()}))
        elif is_comment(heading):
            columns.setdefault("comment", cells)
        else:
            columns.setdefault(name if name in _TEXTS else heading, cells)
    # A column that lost its usual meaning to an option must not take it back by its name.
    return pd.DataFrame({n: c for n, c in columns.items() if n in taken or n not in FIELDS})


def _wide(
    table: pd.DataFrame, taken: dict[str, str], chosen: Chosen, numeric: list[str], sheet: Sheet
) -> tuple[pd.DataFrame, str]:
    """Each column of scores is one level of the field that has no column of its own."""
    has_reference = any(map(looks_like_reference, numeric))
    if "condition" in taken and "item" not in taken and "condition" not in chosen:
        heading = taken["condition"]
        if may_name("item", heading) and not any(
            map(looks_like_reference, table[heading].unique())
        ):
            if not has_reference and len(numeric) > 1 and "score" not in taken:
                raise AnalysisError(
                    f"{sheet.name}: “{heading}” could hold the items or the conditions. Give it "
                    "as --item-column or as --condition-column."
                )
            taken["item"] = taken.pop("condition")
    lacking = [field for field in ("condition", "listener", "item") if field not in taken]
    if "score" in taken or len(numeric) < 2 or not lacking or not taken:
        if table.empty and taken:
            raise AnalysisError(f"{sheet.name} has a header, but no ratings below it.")
        flags = [
            field for field in ("listener", "item", "condition", "score") if field not in taken
        ]
        raise AnalysisError(
            f"{sheet.name}: no column is recognised as the {listing(flags)}, among "
            f"{quoted(filter(None, table.columns), 20)}. Name the columns in a header row, or "
            f"say which is which with {listing(f'--{field}-column' for field in flags)}."
        )
    across = lacking[0]
    not_ratings.doubt_score_columns(table, taken, numeric, sheet)
    carried = [
        n for n in table if not_ratings.is_carried(n) and n not in [*numeric, *taken.values()]
    ]
    names = _long(table[[*taken.values(), *carried]], taken)
    if comment := next(filter(is_comment, table.columns), None):
        names["trial_comment"] = table[comment]
    levels = {heading: {across: heading} for heading in numeric}
    if across == "condition" and "item" in lacking and (both := _item_and_condition(numeric)):
        levels, across = both, "item and condition"
    ratings = pd.concat(
        names.assign(score=table[heading], heading=heading, **levels[heading])
        for heading in numeric
    )
    described = f"; a column of scores for each {across}: {quoted(numeric, 20)}"
    if carried:
        described += f"; about each row: {quoted(carried)}"
    if unused := [
        n for n in table if n and n not in [*numeric, *taken.values(), *carried, comment]
    ]:
        described += f"; not used: {quoted(unused)}"
    return ratings.sort_index(kind="stable"), described


def _item_and_condition(headings: list[str]) -> dict[str, dict[str, str]] | None:
    """Split headings such as `castanets_opus`, where the reference shows which half is which."""
    for separator in ("|", ":", "/", " - ", "_", ".", " ", "-"):
        for split in (str.partition, str.rpartition):
            halves = [[half.strip() for half in split(name, separator)[::2]] for name in headings]
            if not all(map(all, halves)):
                continue
            for side in (1, 0):
                referenced = {half[1 - side] for half in halves if looks_like_reference(half[side])}
                if len(referenced) > 1 and referenced == {half[1 - side] for half in halves}:
                    return {
                        name: {"condition": half[side], "item": half[1 - side]}
                        for name, half in zip(headings, halves, strict=True)
                    }
    return None


def _explain_repeats(
    ratings: pd.DataFrame, spare: pd.DataFrame, absent: list[str], sheet: Sheet
) -> None:
    """Repeats are averaged, unless they look like the mark of a column that was overlooked."""
    keys = ratings[KEY].reset_index(drop=True)
    if not (repeated := keys.duplicated()).any() or "sha256" in ratings:
        if "listener" in absent and not ratings.empty:
            sheet.notes.append(f"{sheet.name} has no listener column: it is taken as one listener.")
        return
    place = f"{sheet.name}, row {ratings.index[repeated.argmax()]}"
    telling = [
        name
        for name in spare
        if not is_bookkeeping(name)
        and not keys.assign(apart=spare.loc[ratings.index, name].to_numpy()).duplicated().any()
    ]
    if absent:
        hint = f" Perhaps it is {quoted(telling, 3)}." if telling else ""
        raise AnalysisError(
            f"{place}: a condition is rated again, and no column is recognised as the "
            f"{listing(absent)}.{hint} Add it, or name it with "
            f"{listing(f'--{field}-column' for field in absent)}."
        )
    if telling:
        fields = [field for field in KEY if field != "task" and may_name(field, telling[0])]
        flags = " or ".join(f"--{field}-column" for field in [*fields, "task"])
        sheet.warnings.append(
            f"{place}: ratings that differ only in “{telling[0]}” are averaged as repeats. "
            f"To keep them apart, give that column as {flags}."
        )
