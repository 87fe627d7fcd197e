"""Who is left out of a task: by the experimenter, a check, not finishing, or post-screening."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.ratings.grouping import first_given
from analysis.text.names import count

# Every reason for leaving a listener out starts with its cause.
BY_EXPERIMENTER = "excluded by the experimenter"
UNFINISHED = "did not finish"
FAILED = "failed post-screening"
FAILED_CHECK = "failed a check"


@dataclass(frozen=True)
class Screening:
    excluded: dict[str, str] = field(default_factory=dict)
    """Each listener who breaks a rule, and how."""
    checks: dict[str, Any] = field(default_factory=dict)
    """The figures by which each listener was judged. Their `shown` has them as text, by heading."""
    exempt_items: list[str] = field(default_factory=list)
    """Items that count against nobody."""
    skipped: str | None = None
    """Why no rule was applied."""
    rule: str = ""
    """A sentence on who is left out."""
    remark: str | None = None
    """A sentence on `exempt_items`."""


def set_aside(
    ratings: pd.DataFrame,
    *,
    keep_unfinished: bool,
    count_repeats: bool = False,
    keep_failed: bool = False,
) -> dict[str, str]:
    """Who is left out of one task whatever their scores, and why.

    Stopping early leaves a listener out only if they gave fewer ratings than all who finished.
    """
    reasons = {
        listener: f"{BY_EXPERIMENTER}: {reason}" if reason else BY_EXPERIMENTER
        for listener, reason in first_given(ratings, "listener", "excluded").items()
    }
    if not keep_failed:
        failed = first_given(ratings, "listener", "failed")
        reasons = {name: f"{FAILED_CHECK}: {how}" for name, how in failed.items()} | reasons
    if keep_unfinished or ratings["finished"].all():
        return reasons
    others = ratings[~ratings["listener"].isin(reasons)]
    finished = others.groupby("listener")["finished"].any()
    if finished.any():
        repeats = others.duplicated(["listener", "item", "condition", "scale"])
        rated = others[~repeats | count_repeats].groupby("listener").size()
        least = rated[finished].min()
        for listener, done in rated[rated < least].items():
            reasons[listener] = f"{UNFINISHED}: gave {done} of {count(least, 'rating')}"
    return reasons
