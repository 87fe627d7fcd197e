"""Test claims, each by one-sided t-tests on its difference, with Holm's adjustment over them all.

    better       the difference is above 0, or above the margin if there is one
    no_worse     it is above −margin
    equivalent   it is above −margin and below +margin; p is the larger of the two (TOST)

Before adjustment, a claim holds at 0.05 exactly if the 90% interval lies within those bounds.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from scipy import special

from analysis.analysis_plan import Claim
from analysis.kinds import Task
from analysis.stats.contrast_result import ONE_ITEM, Contrast
from analysis.stats.conventions import ALPHA, holm, significant
from analysis.text.names import quoted


@dataclass(frozen=True)
class Outcome:
    """One test of a claim. The difference is a − b, and `reason` says why `p` is missing."""

    mean_difference: float | None = None
    se: float | None = None
    df: float | None = None
    ci90_low: float | None = None
    ci90_high: float | None = None
    p: float | None = None
    p_adjusted: float | None = None
    n_listeners: int = 0
    n_items: int = 0
    reason: str = ""
    robust: bool = False
    contradicted: bool = False
    """Whether the whole interval lies outside the range that is claimed."""

    @property
    def holds(self) -> bool | None:
        """Whether the claim is shown; None where there is no test."""
        return None if self.p_adjusted is None else significant(self.p_adjusted)


@dataclass(frozen=True)
class Verdict:
    """A claim's result in one task, which `claim.task` names."""

    claim: Claim
    outcome: Outcome
    """For new listeners and new items."""
    on_these_items: Outcome
    """For new listeners on the items that were rated."""
    before_first_rating: bool | None = None
    """Whether the study was served with this claim at its first rating; None if unknown."""
    bounds_chance: bool = False
    """Whether it is that listeners are right less often than chance plus the margin."""

    @property
    def holds(self) -> bool | None:
        """Whether the claim is shown; None where there is no test."""
        return self.outcome.holds

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as `results.json` has it."""
        claim, these = self.claim, self.on_these_items
        return {
            **{"claim": claim.claim, "a": claim.a, "b": claim.b, "margin": claim.margin},
            **asdict(self.outcome),
            "holds": self.holds,
            "before_first_rating": self.before_first_rating,
            "on_these_items": {**asdict(these), "holds": these.holds},
        }


def judge(claim: Claim, task: Task) -> Verdict:
    """Test a claim in a task, without adjustment."""
    if reason := _why_untestable(claim, task):
        return Verdict(claim, Outcome(reason=reason), Outcome(reason=reason))
    # A margin is stated in shares of the choices, which scale values are not.
    contrasts = task.head_to_head(claim.b) if task.item_axis.shares else task.contrasts
    weights = {claim.a: 1, claim.b: -1}
    if task.item_axis.shares and contrasts.of(weights).estimate is None:
        unmet = Outcome(reason="the two never met in a trial")
        return Verdict(claim, unmet, unmet)
    bounds_chance = not task.ranks and claim.b in contrasts.constants
    new, these = (
        outcome_of(claim, estimate(weights), bounds_chance=bounds_chance)
        for estimate in (contrasts.of, contrasts.on_these_items)
    )
    if bounds_chance and new.reason == ONE_ITEM:  # The claim is about that one pair of sounds.
        new = these
    return Verdict(claim, new, these, bounds_chance=bounds_chance)


def adjusted(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Return copies with Holm's adjustment over the claims that have a test."""
    outcomes = _holm([verdict.outcome for verdict in verdicts])
    on_these_items = _holm([verdict.on_these_items for verdict in verdicts])
    return [
        replace(verdict, outcome=new, on_these_items=these)
        for verdict, new, these in zip(verdicts, outcomes, on_these_items, strict=True)
    ]


def _why_untestable(claim: Claim, task: Task) -> str:
    if not task.listeners:
        return "there are no ratings to analyse"
    known = {*task.rated, *task.constants}
    if missing := [name for name in (claim.a, claim.b) if name not in known]:
        return f"no analysed listener rated {quoted(missing)}"
    if {claim.a, claim.b} <= set(task.constants) - set(task.rated):
        return "both names stand for guessing"
    return ""


def _bounds(claim: Claim, *, bounds_chance: bool) -> tuple[float, float]:
    """Return the ends of the range in which the claim puts the difference."""
    margin = claim.margin or 0.0
    if bounds_chance:
        return -math.inf, margin
    if claim.claim == "better":
        return margin, math.inf
    return -margin, margin if claim.claim == "equivalent" else math.inf


def outcome_of(claim: Claim, contrast: Contrast, *, bounds_chance: bool = False) -> Outcome:
    """Test a claim on the contrast of its two conditions, without adjustment."""
    low, high = _bounds(claim, bounds_chance=bounds_chance)
    estimate, se, df = contrast.estimate, contrast.se, contrast.df
    found = Outcome(estimate, se, df, n_listeners=contrast.n_listeners, n_items=contrast.n_items)
    found = replace(found, robust=contrast.robust)
    if estimate is None or se is None or df is None:
        # Where every result is the same, the sign test can still show which side of 0 it is on.
        if contrast.p is not None and high == math.inf and (low == 0 or low < 0 < (estimate or 0)):
            return replace(found, p=contrast.one_sided().p)
        return replace(found, reason=contrast.reason)
    reach = -float(special.stdtrit(df, ALPHA)) * se
    p = float(special.stdtr(df, -min(estimate - low, high - estimate) / se))
    start, end = estimate - reach, estimate + reach
    return replace(
        found, ci90_low=start, ci90_high=end, p=p, contradicted=end < low or start > high
    )


def _holm(outcomes: Sequence[Outcome]) -> list[Outcome]:
    found = holm([outcome.p for outcome in outcomes])
    return [replace(outcome, p_adjusted=p) for outcome, p in zip(outcomes, found, strict=True)]
