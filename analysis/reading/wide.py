"""Tables with several scores in a row, whose headings say what each one belongs to."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.checks.headings import accept_grid, check_columns, check_one_field
from analysis.reading.columns import CONDITIONS, is_bookkeeping, is_comment, may_name, option, plain
from analysis.reading.draft import Draft
from analysis.reading.grids import are_named_like, find_grid, without_strays
from analysis.reading.long import named_columns
from analysis.reading.not_ratings import is_carried
from analysis.reading.numbers import holds_numbers, number_array, number_table
from analysis.reading.patterns import REPEAT, Pattern, values
from analysis.reading.scores import HEADING
from analysis.reading.sheet import Levels, clipped
from analysis.text.names import listing, quoted
from analysis.text.role_names import looks_like_reference

_REPEATED = re.compile(
    r"(.+?)[\W_]*(?:time|rep|repeat|repetition|run|take|round|session|trial|day|pass|(?<=[\W_\d])"
    r"[tr])[\W_]*(\d+)\)?",
    re.IGNORECASE,
)


def read_wide(draft: Draft, headings: list[str]) -> tuple[pd.DataFrame, str]:
    """A row for each score under `headings`, and a description of what was taken for what."""
    levels = _stated(draft, headings) or _guessed(draft, headings)
    fields = list(next(iter(levels.values())))
    if len(fields) > 1:  # Such as `harp_time`.
        levels = {
            h: p for h, p in levels.items() if not is_bookkeeping(p.get("condition", "x"))
        } or levels
    if draft.sheet.page_column in draft.spare and "item" not in (*fields, *draft.taken):
        draft.taken["item"] = draft.sheet.page_column
    for field in set(fields) & set(draft.taken) - set(draft.options.columns):
        _move_to_a_free_field(draft, field, fields)
    if "condition" in draft.needed and "condition" not in (*fields, *draft.taken):
        _find_conditions(draft, fields)
    if "listener" not in (*fields, *draft.taken) and _rows_are_listeners(draft):
        _name_rows(draft)
    if strays := [heading for heading in headings if heading not in levels]:
        draft.warn(
            f"the numbers under {quoted(strays)} are not used, as they are not headed like the "
            "scores. If they are scores too, correct the headings or give --headings."
        )
    _point_out_unheaded(draft)
    ratings = melt(draft, levels)
    if "score" in draft.needed:
        check_columns(draft, list(levels), ratings)
    return ratings, _describe(draft, levels)


def melt(draft: Draft, levels: Levels) -> pd.DataFrame:
    table, taken = draft.table, draft.taken
    carried = _carried(draft, levels)
    names = named_columns(table[[*dict.fromkeys(taken.values()), *carried]], taken)
    if comment := next(filter(is_comment, table.columns), None):
        names["trial_comment"] = table[comment]
    ratings = names.take(np.arange(len(names)).repeat(len(levels)))
    parts = pd.DataFrame([{**p, HEADING: h} for h, p in levels.items()], dtype=object)
    for field in parts:
        cells = list(parts[field]) * len(names)
        joined = field in ratings and field in draft.options.columns
        ratings[field] = ratings[field] + " " + cells if joined else cells
    value = next(field for field in draft.needed if field not in CONDITIONS)
    return ratings.assign(**{value: table[list(levels)].to_numpy().ravel()})


def _stated(draft: Draft, headings: list[str]) -> Levels:
    """What the headings stand for, where an option or the file's tool says so."""
    options = draft.options
    if options.headings:
        levels = _read_headings(options.headings, headings)
        if not levels:
            raise AnalysisError(
                f"--headings: {options.headings} fits no column of numbers in {draft.name}, "
                f"among {quoted(map(clipped, headings or draft.spare))}."
            )
        return _without_questions(draft, levels)
    if options.columns_are and headings:
        if options.columns_are in options.columns:
            raise AnalysisError(
                f"--columns-are {options.columns_are} and {option(options.columns_are)} "
                "contradict each other. Give only one."
            )
        return _one_field(options.columns_are, headings)
    return {h: parts for h, parts in draft.sheet.levels.items() if h in headings}


def _read_headings(pattern: Pattern, headings: list[str]) -> Levels:
    levels = pattern.read(map(plain, headings))
    return {h: levels[plain(h)] for h in headings if plain(h) in levels} or pattern.read(headings)


def _without_questions(draft: Draft, levels: Levels) -> Levels:
    """A pattern may also fit a question. A page with conditions of its own has several columns."""
    kept = without_strays(levels)
    pages = pd.Series({h: parts.get("item") for h, parts in levels.items() if h not in kept})
    highest = number_table(draft.table[list(levels)]).max()
    alike = highest[pages.index] > highest[list(kept)].max() / 4
    rated = pages.index[alike & (pages.map(pages.value_counts()) > 1)] if len(pages) else []
    return {h: parts for h, parts in levels.items() if h in kept or h in rated}


def _one_field(field: str, headings: list[str]) -> Levels:
    """`Rater1Time1` and `Rater1Time2` are one listener twice."""
    levels = {heading: {field: plain(heading)} for heading in headings}
    found = [match for heading in headings if (match := _REPEATED.fullmatch(plain(heading)))]
    if field == "listener" and len(found) == len(headings) > len({m[1] for m in found}) > 1:
        return {h: {field: m[1], REPEAT: m[2]} for h, m in zip(headings, found, strict=True)}
    return levels


def _guessed(draft: Draft, headings: list[str]) -> Levels:
    """The headings are the field that has no column of its own, unless they show two."""
    taken = draft.taken
    _settle_stimulus(draft, headings)
    lacking = [field for field in ("condition", "listener", "item") if field not in taken]
    if len(headings) < 2 or any(field in taken for field in draft.needed if field != "condition"):
        raise _unrecognised(draft)
    levels = _one_field(next(iter(lacking), "scale"), headings)
    names = pd.Index([plain(heading) for heading in headings]).repeat(len(draft.table))
    scores = pd.Series(number_array(draft.table[headings]).T.ravel(), names)

    def preview() -> pd.DataFrame:
        return melt(draft, {h: dict(list(parts.items())[:1]) for h, parts in levels.items()})

    if not lacking:
        cause = f"each row has numbers under {quoted(headings)}, and none is headed as the score."
        more = "to analyse each as a scale of its own, or name one with --score-column."
        raise draft.doubt(cause, ["--columns-are", "scale"], more, preview())
    pairs = [(b, a) if a == "condition" else (a, b) for a, b in combinations(lacking, 2)]
    if REPEAT in _one_field("listener", headings)[headings[0]] and are_named_like(
        "listener", headings
    ):
        pairs = []
    for fields in sorted(pairs, key=lambda fields: fields != ("item", "condition")):
        grid = find_grid(scores, fields)
        if grid and accept_grid(draft, grid, headings, preview):
            return {h: grid.levels[plain(h)] for h in headings if plain(h) in grid.levels}
    check_one_field(draft, lacking, scores, preview)
    plain_table = any(map(looks_like_reference, headings)) and not draft.labels()
    if not (taken or draft.sheet.survey or plain_table):
        raise _unrecognised(draft)
    return levels


def _settle_stimulus(draft: Draft, headings: list[str]) -> None:
    """A column headed `stimulus` holds the items, if the other headings are conditions."""
    taken = draft.taken
    heading = taken.get("condition", "")
    if "item" in taken or "condition" in draft.certain or not may_name("item", heading):
        return
    if any(map(looks_like_reference, draft.table[heading].unique())):
        return
    if "listener" not in taken and are_named_like("listener", headings):
        return
    if not any(map(looks_like_reference, headings)) and len(headings) > 1 and "score" not in taken:
        raise AnalysisError(
            f"{draft.name}: “{heading}” could hold the items or the conditions. Give it "
            "as --item-column or as --condition-column."
        )
    taken["item"] = taken.pop("condition")


def _unrecognised(draft: Draft) -> AnalysisError:
    if draft.table.empty and draft.taken:
        return AnalysisError(f"{draft.name} has a header, but no ratings below it.")
    fields = [field for field in ("listener", "item", *draft.needed) if field not in draft.taken]
    headings = quoted(map(clipped, filter(None, draft.table.columns)), 20)
    wide = "" if draft.taken else " If each row is a listener, give --columns-are condition."
    return AnalysisError(
        f"{draft.name}: no column is recognised as the {listing(fields)}, among {headings}. Name "
        f"the columns in a header row, or say which is which with {listing(map(option, fields))}."
        + wide
    )


def _move_to_a_free_field(draft: Draft, field: str, fields: list[str]) -> None:
    """A column was guessed to hold what the headings turn out to hold, so it holds another."""
    heading = draft.taken.pop(field)
    free = (f for f in ("condition", "item", "listener") if f not in (*fields, *draft.taken))
    if (other := next(free, None)) and draft.table[heading].nunique() > 1:
        draft.taken[other] = heading


def _find_conditions(draft: Draft, fields: list[str]) -> None:
    """Where the headings are listeners or items, the rows must be the conditions."""
    labels = draft.labels()
    if len(labels) == 1:
        draft.taken["condition"] = labels[0]
    elif not labels and "item" in draft.taken and "item" not in draft.certain:
        draft.taken["condition"] = draft.taken.pop("item")
    else:
        hint = f", among {quoted(labels)}" if labels else ""
        raise AnalysisError(
            f"{draft.name}: the headings give the {listing(fields)}, and no column is recognised "
            f"as the condition{hint}. Name it with --condition-column."
        )


def _rows_are_listeners(draft: Draft) -> bool:
    keys = {"task", "item", *CONDITIONS} & set(draft.taken)
    return len(draft.table) > 1 and bool(draft.sheet.survey or not keys)


def _name_rows(draft: Draft) -> None:
    first = draft.table.columns[0]
    cells = draft.table[first]
    if first in draft.labels() and cells.is_unique and cells.all():
        draft.put("listener", first, cells)
    else:
        draft.put("listener", "order of rows", [f"L{n:02}" for n in range(1, len(cells) + 1)])
    draft.note("each row is taken as a listener. If a column names them, give --listener-column.")


def _point_out_unheaded(draft: Draft) -> None:
    """A first column with no heading numbers the rows; any other may hold scores."""
    for place in (n for n, heading in enumerate(draft.sheet.header) if n and not heading):
        cells = ["".join(row[place : place + 1]) for _, row in draft.sheet.rows]
        if holds_numbers(pd.Series(cells, dtype=object)):
            draft.warn(f"column {place + 1} has numbers but no heading, and is not used.")


def _carried(draft: Draft, levels: Levels) -> list[str]:
    return [heading for heading in draft.spare if is_carried(heading) and heading not in levels]


def _describe(draft: Draft, levels: Levels) -> str:
    fields = list(next(iter(levels.values())))
    if len(fields) == 1:
        text = f"; a column of scores for each {fields[0]}: {quoted(values(levels, fields[0]), 20)}"
    else:
        parts = (f"the {field}s {quoted(values(levels, field), 12)}" for field in fields)
        text = f"; a column of scores for each {listing(fields)}: {'; '.join(parts)}"
    if carried := _carried(draft, levels):
        text += f"; about each row: {quoted(carried)}"
    comment = next(filter(is_comment, draft.table.columns), None)
    if unused := [h for h in draft.spare if h and h not in (*levels, *carried, comment)]:
        text += f"; not used: {quoted(map(clipped, unused))}"
    return text
