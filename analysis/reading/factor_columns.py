"""Columns that the user named as groups or factors. They reach the analysis whatever they hold."""

from collections.abc import Collection, Sequence

import pandas as pd

from analysis.ratings.factors import factor_levels
from analysis.reading.columns import FIELDS, FURTHER_FIELDS, assign
from analysis.reading.draft import Draft
from analysis.stats.description import level_name
from analysis.text.names import listing


def assign_beside_factors(
    draft: Draft, headings: Sequence[str], fields: Collection[str]
) -> dict[str, str]:
    """Guess the fields. A factor's column is taken only for a name that no other column holds."""
    factors = [heading for heading in draft.factors.values() if heading in headings]
    taken = assign([h for h in headings if h not in factors], {}, draft.name, guess=fields)
    for heading in dict.fromkeys(factors):
        lacking = {"listener", "item", "condition"}.intersection(fields).difference(taken)
        taken |= assign([heading], {}, draft.name, guess=lacking)
    return taken


def join_factors_into_conditions(draft: Draft) -> None:
    """Make `opus 32` of the columns codec and bitrate, where it takes both to name one."""
    table, held = draft.table, draft.taken.get("condition")
    if "condition" not in draft.needed or table.empty:
        return
    if held is None and not set(draft.needed) <= {"condition", *draft.taken}:
        return  # The conditions of a wide table are its headings.
    others = [table[draft.taken[f]] for f in ("listener", "task", "item") if f in draft.taken]
    names = table[held] if held else pd.Series("", table.index, dtype=object)
    joined = [held] if held else []
    for heading in draft.headed(draft.options.factors).values():
        levels = factor_levels(table[heading]).map(level_name, na_action="ignore").astype(object)
        if levels.nunique() > 1 and any(levels.groupby(o).nunique().max() == 1 for o in others):
            continue  # It is a factor of the listeners or the items.
        levels = levels.where(levels.notna(), "")
        ambiguous = levels.groupby(names.str.casefold()).transform("nunique") > 1
        if ambiguous.any():
            names = names.mask(ambiguous, (names + " " + levels).str.strip())
            joined.append(heading)
    if len(joined) > 1:
        draft.put("condition", listing(joined), names)
    elif joined:
        draft.taken["condition"] = joined[0]


def with_factor_columns(draft: Draft, ratings: pd.DataFrame, places: pd.Series) -> pd.DataFrame:
    """Add each factor's cells under the user's name for it. `places` are the ratings' rows."""
    reserved = {*FIELDS, *FURTHER_FIELDS, "test"}
    cells = {
        name: draft.table[heading].to_numpy()[places]
        for name, heading in draft.factors.items()
        if name not in reserved
    }
    return ratings.assign(**cells)
