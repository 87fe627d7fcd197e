"""Whether the items and conditions of a reading cross, as those of a listening test do."""

import re
from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import and_

import pandas as pd

from analysis.ratings.grouping import distinct_within
from analysis.reading.columns import is_bookkeeping, may_name
from analysis.reading.doubts import typed
from analysis.reading.draft import Draft
from analysis.reading.grids import Grid, is_control
from analysis.reading.long import grid_in
from analysis.reading.patterns import AUDIO_SUFFIX

PLACEHOLDER = re.compile(r"C\d")
"""What webMUSHRA's examples call a condition."""
_TOKEN = re.compile(r"\d+|[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")


def check_design(draft: Draft, ratings: pd.DataFrame) -> pd.DataFrame:
    """The ratings, with the items found if each file was taken for one. Stops in doubt."""
    if "condition" not in ratings or ratings.empty or len(draft.kinds) > 1:
        return ratings
    conditions = ratings["condition"].unique()
    if len(conditions) == 1:
        if PLACEHOLDER.fullmatch(conditions[0]) and "condition" not in draft.options.columns:
            _check_placeholder(draft, ratings)
        return ratings
    _check_condition_names(draft, ratings)
    apart = distinct_within(ratings, ["task", "item"], "condition").max() == 1
    # In ABX each condition is tested against chance, and needs no other.
    apart &= "score" in ratings and "item" not in draft.options.columns
    apart &= draft.taken.get("item") in draft.sheet.header
    if apart and (items := _items_in_file_names(ratings)):
        example = ratings["item"].iloc[0]
        draft.warn(
            f"each name under “{draft.taken['item']}” belongs to one condition, so the item is "
            f"the rest of it: “{items[example]}” for “{example}”. If the conditions were not "
            f"heard on the same items, give {typed('--item-column', draft.taken['item'])}."
        )
        return ratings.assign(item=ratings["item"].map(items))
    if apart:
        _check_other_item_column(draft, ratings)
        draft.warn(
            "no two conditions were rated on the same item, so differences between the items "
            "pass for differences between the conditions. If the items' names hold what they "
            "share, give --split."
        )
    return ratings


def _items_in_file_names(ratings: pd.DataFrame) -> dict[str, str] | None:
    """Each name without the words that its condition's other names have too, if those cross."""
    names = ratings.groupby("condition")["item"].unique()
    stems = {name: AUDIO_SUFFIX.sub("", name) for group in names for name in group}
    marks = [
        reduce(and_, (Counter(_TOKEN.findall(stems[name])) for name in group)) for group in names
    ]
    everywhere = reduce(and_, marks)
    found = [
        {name: _without(stems[name], mark - everywhere) for name in group}
        for group, mark in zip(names, marks, strict=True)
    ]
    uses = Counter(item for group in found for item in group.values())
    distinct = all(len(set(group.values())) == len(group) for group in found)
    shared = sum(count for count in uses.values() if count > 1)
    # One file for each condition has nothing to be compared with, so it must name the condition.
    named = all(len(group) > 1 or c.lower() in group[0].lower() for c, group in names.items())
    if not (distinct and named) or "" in uses or shared < uses.total() / 2:
        return None
    return {name: item for group in found for name, item in group.items()}


def _without(name: str, tokens: Counter[str]) -> str:
    for token in reversed(list(_TOKEN.finditer(name))):
        if tokens[token[0]] > 0:
            tokens[token[0]] -= 1
            name = name[: token.start()] + name[token.end() :]
    return re.sub(r"([\W_])[\W_]+", r"\1", name).strip(" _-./\\")


def _check_placeholder(draft: Draft, ratings: pd.DataFrame) -> None:
    heading = draft.taken.get("item")
    if heading is None or ratings["item"].nunique() < 2:
        return
    cause = f"every condition is called “{ratings['condition'].iloc[0]}”"
    grid = grid_in(ratings["item"], _scores(ratings))
    if grid and len(grid.levels) == ratings["item"].nunique():
        raise _split_it(draft, ratings, heading, grid, f"{cause}, and the names under")
    draft.warn(
        f"{cause}. If “{heading}” names them, give {typed('--split', heading, '{condition}')}."
    )


def _check_condition_names(draft: Draft, ratings: pd.DataFrame) -> None:
    """Stop if the names of stimuli, which hold the item too, are taken for conditions."""
    heading = draft.taken.get("condition")
    if heading is None or "condition" in draft.options.columns or draft.options.split:
        return
    systems = ratings[~ratings["condition"].isin(filter(is_control, ratings["condition"].unique()))]
    if systems.empty or distinct_within(systems, ["condition"], "item").max() > 1:
        return
    names = list(ratings["condition"].unique())
    if not (grid := grid_in(ratings["condition"], _scores(ratings))):
        return
    if ratings["item"].nunique() == 1:
        if "item" in draft.taken and not draft.kinds:
            return
        of_files = may_name("item", heading) or any(map(AUDIO_SUFFIX.search, names))
        if grid.has_references or (of_files and not grid.may_be_conditions(names)):
            raise _split_it(draft, ratings, heading, grid, "there is one item, but the names under")
    elif set(systems["condition"]) <= set(grid.levels):
        by_page = _without_its_items(grid, systems) or _without_its_items(grid.swapped(), systems)
        if not grid.may_be_conditions([] if by_page else names):
            cause = "no condition is rated on two items, and the names under"
            raise _split_it(draft, ratings, heading, by_page or grid, cause)


def _scores(ratings: pd.DataFrame) -> pd.Series:
    return ratings.filter(["score", "correct"]).sum(axis=1)


def _without_its_items(grid: Grid, ratings: pd.DataFrame) -> Grid | None:
    """The grid for the conditions alone, if its items are those that the ratings have already."""
    parts = ratings["condition"].map({name: p["item"] for name, p in grid.levels.items()})
    pairs = set(zip(parts, ratings["item"], strict=True))
    if not parts.nunique() == ratings["item"].nunique() == len(pairs):
        return None
    slots = tuple("" if slot == "item" else slot for slot in grid.pattern.slots)
    return replace(grid, pattern=replace(grid.pattern, slots=slots))


def _split_it(
    draft: Draft, ratings: pd.DataFrame, heading: str, grid: Grid, cause: str
) -> Exception:
    as_it_is = typed("--condition-column", draft.taken["condition"])
    return draft.doubt(
        f"{cause} “{heading}” seem to hold both an item and a condition.",
        ["--split", heading, str(grid.pattern)],
        f"{grid.explain()} If the rows above are right, give {as_it_is}.",
        ratings,
    )


def _check_other_item_column(draft: Draft, ratings: pd.DataFrame) -> None:
    """Stop if another column, together with the condition, says what the taken items say."""
    table, taken = draft.table, draft.taken
    if "condition" not in taken:
        return
    stimuli = table[taken["item"]].nunique()
    for heading in (heading for heading in draft.spare if not is_bookkeeping(heading)):
        crossed = table[[heading, taken["condition"]]].drop_duplicates()
        fixed = len(table[[heading, taken["item"]]].drop_duplicates()) == stimuli
        if fixed and len(crossed) == stimuli and 1 < table[heading].nunique() <= stimuli / 2:
            raise draft.doubt(
                f"no two conditions share an item under “{taken['item']}”, but they do under "
                f"“{heading}”.",
                ["--item-column", heading],
                f"If the rows above are right, give {typed('--item-column', taken['item'])}.",
                ratings,
            )
