"""What the kinds share that set two versions against each other: pairs, sides and choices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from random import Random
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field

from mushra.bodies import Json, TrialBody, invalid
from mushra.keys.fields import NO, YES, Name, Text
from mushra.keys.flow import RatingRules
from mushra.keys.problems import Findings, Place
from mushra.kinds.kind import KindOfTest, TaskSetup, Versions, with_role
from mushra.kinds.on_a_scale import HiddenReference, judged
from mushra.languages import phrase
from mushra.messages import suggest
from stimuli_gen.design import REFERENCE

if TYPE_CHECKING:
    import pandas as pd

TIE = "tie"


def _switch_or_text(value: Any) -> Any:
    word = str(value).casefold()
    return word in YES if word in YES + NO else value


class ThirdAnswer(RatingRules):
    tie: Annotated[bool | Text, BeforeValidator(_switch_or_text)] = False
    """Offers a third answer, which counts half to each side: `true`, or its words."""


class Opponents(HiddenReference):
    against: Name | None = Field(default=None, exclude=True)
    """The condition that each of the others is compared with, or `all` for every pair."""


class Choice(TrialBody):
    choice: str


class TwoSides(KindOfTest):
    """Each version against the reference, unless a kind deals otherwise."""

    tie_label: ClassVar[str] = ""

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        return ([REFERENCE, name] for name in with_role(versions, "system", "anchor"))

    def arrange(
        self, task: TaskSetup, trials: Sequence[list[str]], seed: str, listener: int
    ) -> list[list[str]]:
        """Sides are balanced for each listener, and every second one gets the mirror image."""
        balanced = balance_sides(trials, Random(f"{seed}/{(listener + 1) // 2}"))
        return [pair if listener % 2 else pair[::-1] for pair in balanced]

    def votes(self, task: TaskSetup, stimuli: int) -> int:
        return max(1, len(task.scales))

    def meaning(self, task: TaskSetup) -> Json:
        """The third answer may be reworded, but not added or taken away."""
        return {k: bool(v) if k == "tie" else v for k, v in super().meaning(task).items()}

    def page_rules(self, task: TaskSetup) -> Json:
        tie = getattr(task.rating, "tie", False)
        return {"tie": self.tie_label if tie is True else tie or None}


def balance_sides(pairs: Sequence[list[str]], random: Random) -> list[list[str]]:
    """Turns pairs until their two orders, and each condition's two sides, are even within one."""
    turned = [sorted(pair) for pair in pairs]
    alike = defaultdict(list)
    for index, (a, b) in enumerate(turned):
        if a != b:
            alike[a, b].append(index)
    odd_ones: dict[str, dict[str, int]] = defaultdict(dict)
    for (a, b), indices in alike.items():
        for twins in zip(indices[::2], indices[1::2], strict=False):
            turned[random.choice(twins)].reverse()
        if len(indices) % 2:
            odd_ones[a][b] = odd_ones[b][a] = indices[-1]
    # A walk along the pairs enters each condition as often as it leaves, except at its two ends.
    starts = random.sample(list(odd_ones), len(odd_ones))
    for start, only_ends in [(name, ends) for ends in (True, False) for name in starts]:
        here = start
        if only_ends and len(odd_ones[here]) % 2 == 0:
            continue
        while odd_ones[here]:
            there = random.choice(list(odd_ones[here]))
            del odd_ones[there][here]
            turned[odd_ones[here].pop(there)] = [here, there]
            here = there
    return turned


def opponent(task: TaskSetup) -> str | None:
    """The condition that is in every pair, if there is one."""
    against = task.rating.against
    return None if against is None or against.casefold() == "all" else against


def pairs_of(task: TaskSetup, versions: Versions, against: str | None) -> Iterator[list[str]]:
    names = judged(task, versions)
    if against is None:
        return map(list, combinations(names, 2))
    return ([against, name] for name in names if name != against)


def check_pairs(task: TaskSetup, place: Place, versions: Versions, against: str | None) -> Findings:
    if against is not None and against not in versions:
        message = f"An item has no condition '{against}'. {suggest(against, [*versions, 'all'])}"
        yield task.place("rating", "against"), message
    elif next(pairs_of(task, versions, against), None) is None:
        cure = "Add a condition"
        if REFERENCE in versions and not task.rating.hidden_reference:
            cure += ", or set `hidden_reference: true` under `rating`"
        yield place, f"A comparison needs two versions, and this has one. {cure}."


def shares(task: TaskSetup, sides: Sequence[str], choice: str) -> Mapping[str, float]:
    """1 for the side that was chosen and 0 for the other, or a half each."""
    if choice == TIE and task.rating.tie:
        return dict.fromkeys(sides, 0.5)
    if choice not in sides:
        raise invalid(phrase("The choice must be the id of A or of B."))
    return {side: float(side == choice) for side in sides}


def side_by_side(rows: "pd.DataFrame", mine: "pd.Series") -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """Each trial's row where `mine` is true, and its other row under the same index."""
    order = ["step_id", "scale"]
    first, second = rows[mine].sort_values(order), rows[~mine].sort_values(order)
    return first, second.set_axis(first.index)


def comparisons(rows: "pd.DataFrame") -> "pd.DataFrame":
    """A row a trial, with `a` heard first. What describes a single stimulus is left empty.

    But where a version met the reference, the measures are that version's.
    """
    a, b = side_by_side(rows, rows["position"] == 1)
    single = ["condition", "role", "sha256", "heard_seconds"]
    measures = {
        name: a[name].where(b["role"] == "reference", b[name].where(a["role"] == "reference"))
        for name in rows
        if name.startswith("measure_")
    }
    return a.drop(columns=single).assign(
        **measures,
        a=a["condition"],
        b=b["condition"],
        a_seconds=a["heard_seconds"],
        b_seconds=b["heard_seconds"],
    )
