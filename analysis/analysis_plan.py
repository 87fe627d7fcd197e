"""What the author asks of the ratings: the study file's `analysis` section, or the same options."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

ClaimKind = Literal["better", "no_worse", "equivalent"]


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
    before_ratings: bool | None = None
    """Whether the study held this claim before its first rating; None where that is unknown."""


@dataclass(frozen=True, kw_only=True)
class AnalysisPlan:
    """The author's questions. Each is optional."""

    listeners: int | None = None
    """How many are planned."""
    claims: Sequence[Claim] = ()
    by: Sequence[str] = ()
    """Columns that put the listeners, or the items, into groups."""
    factors: Sequence[str] = ()
    """Columns that are factors of the conditions or the items."""
    curve: str | None = None
    """A numeric factor, against which the scores are drawn."""
