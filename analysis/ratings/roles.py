"""Which conditions are the hidden reference and the anchors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import condition_names
from analysis.ratings.grouping import first_given
from analysis.text.names import natural_order, quoted
from analysis.text.role_names import (
    is_called_anchor,
    is_called_reference,
    looks_like_anchor,
    looks_like_mid_anchor,
    looks_like_reference,
    may_be_reference,
)


@dataclass(frozen=True)
class Roles:
    """`mid_anchor` is the 7 kHz low-pass, and one of `anchors`."""

    reference: str | None
    mid_anchor: str | None
    anchors: tuple[str, ...]
    systems: tuple[str, ...]

    @property
    def conditions(self) -> tuple[str, ...]:
        return (*filter(None, [self.reference]), *self.anchors, *self.systems)

    def renamed(self, names: Mapping[str, str]) -> "Roles":
        reference, mid_anchor = (n and names.get(n, n) for n in (self.reference, self.mid_anchor))
        anchors, systems = (
            tuple(natural_order(names.get(name, name) for name in group))
            for group in (self.anchors, self.systems)
        )
        return Roles(reference, mid_anchor, anchors, systems)

    def of(self, condition: str) -> str:
        if condition == self.reference:
            return "reference"
        return "anchor" if condition in self.anchors else "system"


def reference_names(ratings: pd.DataFrame) -> list[str]:
    """The conditions that pass for the reference where they are rated, the commonest first."""
    names = list(filter(looks_like_reference, ratings["condition"].value_counts().index))
    if len(names) < 2:
        return names
    trials = ratings.groupby(["listener", "task", "item"]).ngroup()
    return [
        name
        for name in names
        if is_called_reference(name)
        or _scores_like_reference(name, ratings[trials.isin(trials[ratings["condition"] == name])])
    ]


def find_roles(
    ratings: pd.DataFrame,
    reference: str | None = None,
    anchors: Sequence[str] = (),
    mid_anchor: str | None = None,
) -> Roles:
    """The arguments come first, then the `role` column, then the conditions' names."""
    names = natural_order(filter(pd.notna, ratings["condition"].unique()))
    stated = dict.fromkeys(names, "") | first_given(ratings, "condition", "role")
    unstated = [name for name in names if not stated[name]]
    chosen = {*anchors, mid_anchor}
    if reference not in names:
        guesses = [[name for name in names if stated[name] == "reference"]]
        guesses += [[name for name in unstated if is_called_reference(name)]]
        guesses += [[name for name in unstated if _scores_like_reference(name, ratings)]]
        found = next(filter(None, ([n for n in guess if n not in chosen] for guess in guesses)), [])
        if len(found) > 1:
            raise AnalysisError(
                f"{quoted(found)} could each be the hidden reference. Name it with --reference."
            )
        reference = found[0] if found else None
    chosen |= {name for name in names if stated[name] == "anchor"}
    chosen |= {*filter(looks_like_anchor, unstated), *filter(is_called_anchor, names)}
    others = [name for name in names if name != reference]
    if mid_anchor not in others:
        mid = [name for name in others if name in chosen and looks_like_mid_anchor(name)]
        mid = [name for name in mid if stated[name] == "anchor"] or mid
        if len(mid) > 1:
            raise AnalysisError(
                f"{quoted(mid)} could each be the 7 kHz anchor. Name it with --mid-anchor."
            )
        mid_anchor = mid[0] if mid else None
    return Roles(
        reference,
        mid_anchor,
        anchors=tuple(name for name in others if name in chosen),
        systems=tuple(name for name in others if name not in chosen),
    )


def named_roles(
    ratings: pd.DataFrame, reference: str | None = None, anchors: Sequence[str] = ()
) -> Roles:
    """For kinds in which roles only group the conditions: scores play no part, nor does doubt."""
    names = condition_names(ratings)
    stated = first_given(ratings, "condition", "role")
    if reference not in names:
        free = [name for name in names if name not in anchors]
        guesses = [name for name in free if stated.get(name) == "reference"]
        guesses += [name for name in free if name not in stated and looks_like_reference(name)]
        reference = next(iter(guesses), None)
    others = [name for name in names if name != reference]
    chosen = {name for name in others if stated.get(name) == "anchor" or is_called_anchor(name)}
    chosen |= {*anchors, *(n for n in others if n not in stated and looks_like_anchor(n))}
    systems = tuple(name for name in others if name not in chosen)
    return Roles(reference, None, tuple(name for name in others if name in chosen), systems)


def _scores_like_reference(name: str, ratings: pd.DataFrame) -> bool:
    if not may_be_reference(name):
        return False
    medians = ratings.groupby("condition")["score"].median()
    return bool(medians[name] == medians.max() and medians[name] >= 0.9 * ratings["score"].max())
