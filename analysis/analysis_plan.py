"""What the author asks of the ratings: the study file's `analysis` section, or the same options."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from analysis.errors import AnalysisError

ClaimKind = Literal["better", "no_worse", "equivalent"]

CHANCE = ("chance", "reference")
"""What a claim calls guessing, in a test of whether a difference is heard."""

MOST_GROUPS = 8
"""Of one column in `AnalysisPlan.by`."""


@dataclass(frozen=True)
class Claim:
    """That the condition `a` is better than `b`, no worse than it, or equivalent to it.

    Claim("no_worse", "ours", "opus-32", margin=5)
    """

    claim: ClaimKind
    a: str
    b: str
    margin: float | None = None
    """The largest difference that does not matter, in the unit of the scores. A claim to be
    `better` needs none; with one, it is a claim to be better by more than that."""
    task: str | None = None
    """By default the claim is tested in every task that has both conditions."""

    def __post_init__(self) -> None:
        if self.claim not in get_args(ClaimKind):
            kinds = ", ".join(get_args(ClaimKind))
            raise AnalysisError(f"“{self.claim}” is no kind of claim. Choose from {kinds}.")
        if self.margin is None and self.claim != "better":
            raise AnalysisError(
                f"The claim {self.claim} needs a margin: "
                "the largest difference that does not matter."
            )
        if self.margin is not None and not 0 < self.margin < math.inf:
            raise AnalysisError(f"--margin: {self.margin:g} is no margin. Give a number above 0.")

    def fault(self, *, span: float | None, ranks: bool) -> str:
        """Return why the claim makes no sense in a task, or nothing.

        Args:
            span: The length of the task's scale, or None if its results are shares.
            ranks: Whether a higher score is better, which in ABX it is not.
        """
        against_chance = not ranks and (self.a in CHANCE or self.b in CHANCE)
        sameness = self.claim == "equivalent" or (self.claim == "no_worse" and self.b in CHANCE)
        if not ranks and not sameness:
            return (
                "this test shows whether a difference is heard, not which version is better; "
                "claim that a condition is equivalent to the reference"
            )
        limit = span or (0.5 if against_chance else 1)
        if self.margin is None or self.margin < limit:
            return ""
        if span is None:
            return (
                f"the margin is a share below {limit:g} here, such as 0.1 for 10 percentage points"
            )
        return f"the margin {self.margin:g} spans the whole scale, which is {span:g} long"


@dataclass(frozen=True, kw_only=True)
class AnalysisPlan:
    """The author's questions. Each is optional."""

    listeners: int | None = None
    """How many are planned."""
    claims: Sequence[Claim] = ()
    claims_at_first_rating: Sequence[Claim] | None = None
    """Those with which the study was served at its first rating; None where that is unknown."""
    by: Sequence[str] = ()
    """Columns that put the listeners, or the items, into groups."""
    factors: Sequence[str] = ()
    """Columns that are factors of the conditions or the items."""
    curve: str | None = None
    """A numeric factor, against which the scores are drawn."""
