"""Signs that a wide table's headings are not what they would be taken for."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from analysis.ratings import SHORT_SCALE
from analysis.reading.columns import is_sure, plain
from analysis.reading.doubts import typed
from analysis.reading.draft import Draft
from analysis.reading.grids import Grid, are_named_like, find_grid, is_control
from analysis.reading.not_ratings import ENOUGH_ROWS, fixed_within
from analysis.reading.numbers import number_table
from analysis.reading.patterns import REPEAT, filled, values
from analysis.text.names import quoted, words

Preview = Callable[[], pd.DataFrame]
_NO_COINCIDENCE = 1e-4


def accept_grid(draft: Draft, grid: Grid, headings: list[str], preview: Preview) -> bool:
    """Whether to split the headings. Stops where that is likely, but not certain."""
    fields = grid.pattern.fields
    people = [f for f in fields if are_named_like("listener", values(grid.levels, f))]
    if "listener" in fields and people != ["listener"]:
        return False
    if people and "listener" not in (*fields, *draft.taken):
        return False
    if REPEAT in fields or "task" in fields:
        plain_parts = {(parts[fields[0]], parts[fields[1]]) for parts in grid.levels.values()}
        if len(plain_parts) == len(grid.levels):  # The third part only numbers the sliders.
            return True
    elif grid.has_references and "listener" not in fields:
        return True
    elif grid.may_be_conditions([plain(heading) for heading in headings]):
        return False
    elif draft.sheet.survey and grid.is_plain:
        draft.warn(
            f"the headings are read as {grid.pattern}. {grid.explain()} If not, give --headings."
        )
        return True
    raise _split_them(draft, grid, preview)


def _split_them(draft: Draft, grid: Grid, preview: Preview) -> Exception:
    return draft.doubt(
        f"headings such as {quoted(list(grid.levels)[:2])} seem to have several parts, but each "
        "would be taken whole.",
        ["--headings", str(grid.pattern)],
        f"{grid.explain()} If they are the other way round, swap the fields in the pattern. If "
        f"each heading is one condition, give {typed('--columns-are', 'condition')}.",
        preview(),
    )


def check_one_field(draft: Draft, lacking: list[str], scores: pd.Series, preview: Preview) -> None:
    """Stop if the headings, the index of `scores`, are hardly `lacking[0]`."""
    headings, across = list(scores.index.unique()), lacking[0]
    if across == "condition" and not any(map(is_control, headings)):
        last = REPEAT if all(heading[-1].isdigit() for heading in headings) else "task"
        grid = find_grid(scores, (last, "condition"))
        whole = grid and len(grid.levels) == len(headings) and filled(grid.levels) == 1
        if grid and whole and grid.has_references:
            raise _split_them(draft, grid, preview)
    if across == "condition" and are_named_like("condition", headings):
        return
    held = draft.taken.get("listener")  # A column of voices may be headed "Name".
    weak = held and "listener" not in draft.certain and not is_sure("listener", held)
    no_people = held is None or (weak and "item" in lacking)
    if across != "listener" and no_people and are_named_like("listener", headings):
        field, sign = "listener", "are named like listeners"
    elif across == "listener" and "item" in lacking and are_named_like("item", headings):
        field, sign = "item", "are named like items"
    elif across == "condition" and _rows_differ_more(draft, lacking, headings):
        field, sign = "listener", "agree with each other as listeners do, and no column names one"
    else:
        return
    raise draft.doubt(
        f"the columns {quoted(headings, 3)} {sign}, but would be taken as {across}s.",
        ["--columns-are", field],
        f"If they are {across}s after all, give {typed('--columns-are', across)}.",
        preview(),
    )


def _rows_differ_more(draft: Draft, lacking: list[str], headings: list[str]) -> bool:
    """In one listener's table the systems differ most. Several files are a listener each."""
    rows_named = "item" in draft.taken or draft.labels()
    if "listener" not in lacking or not rows_named or draft.sheet.survey or not draft.alone:
        return False
    scores = number_table(draft.table.rename(columns=plain)[headings])
    return len(scores) > 2 and bool(scores.mean(axis=1).var() > scores.mean().var())


def check_columns(draft: Draft, headings: list[str], ratings: pd.DataFrame) -> None:
    """Stop at columns that are constants, and warn of other patterns that ratings hardly have."""
    scores = number_table(draft.table[headings])
    cells = scores.to_numpy()
    given = ~np.isnan(cells)
    suspect = (given.sum(axis=0) >= ENOUGH_ROWS) & [not _has_control(h) for h in headings]
    groupings = {
        f"never changes within one {field}": draft.table[draft.taken[field]].to_numpy()
        for field in ("listener", "item")
        if field in draft.taken
    } | {"never changes": np.zeros(len(scores))}
    patterns = {}
    constants: dict[str, str] = {}
    for text, groups in groupings.items():
        fixed = fixed_within(scores, groups)
        if not fixed[suspect].any() or fixed.all():
            continue
        others = scores.loc[:, ~fixed]
        patterns[text] = fixed
        # How often the other columns repeat a score there: on a short scale, rather often.
        previous = others.groupby(groups).shift()
        repeating = (others.eq(previous).sum().sum() + 1) / (previous.count().sum() + 1)
        ends = [others.max().max(), others.min().min(), 100, 0]  # Of an unnamed reference, say.
        for name in scores.columns[suspect & fixed]:
            cases = scores[name].groupby(groups).shift().count()
            if repeating**cases < _NO_COINCIDENCE and not scores[name].dropna().isin(ends).all():
                constants.setdefault(name, text)
    if constants and not (draft.options.headings or draft.sheet.levels):
        raise draft.doubt(
            " ".join(f"“{name}” {text}." for name, text in constants.items())
            + " Ratings hardly do that.",
            [word for name in constants for word in ("--ignore-column", name)],
            "If they are scores after all, give --headings with what the headings stand for, "
            "such as '{condition}'.",
            ratings,
        )
    if len(headings) > 2:
        for word, extreme in (("minimum", np.fmin), ("maximum", np.fmax)):
            reached = cells == extreme.reduce(cells, axis=1, keepdims=True)
            patterns[f"is each row's {word}"] = reached.all(axis=0) & all(reached.sum(axis=1) > 1)
        highest = scores.max().to_numpy()
        near = abs(cells - scores.mean(axis=1).to_numpy()[:, None]) <= 0.5
        patterns["is each row's mean"] = near.all(axis=0) & (highest > SHORT_SCALE)
        whole = (~given | (cells == cells.round())).all(axis=0)
        patterns["has fractions, unlike the others"] = ~whole & (whole.mean() > 0.7)
        short = highest <= SHORT_SCALE
        patterns["is on a shorter scale than the others"] = short & (short.mean() < 0.5)
    for place, name in enumerate(headings):
        pattern = next((text for text, found in patterns.items() if found[place]), None)
        if pattern and suspect[place]:
            draft.warn(
                f"“{name}” is analysed as scores, but {pattern}. "
                "If it holds something else, give it as --ignore-column."
            )


def _has_control(heading: str) -> bool:
    """A reference is often always 100, and an anchor always the lowest."""
    return any(map(is_control, [heading, *words(heading)]))
