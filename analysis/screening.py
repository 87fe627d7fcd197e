"""Who is analysed: the experimenter's exclusions, unfinished listeners, and post-screening.

Post-screening follows ITU-R BS.1534-3, for each task, after repeated ratings are averaged.
"""

from dataclasses import dataclass, field

import pandas as pd

from analysis.ratings import Scale, find_scale, is_export, prepare
from analysis.ratings.roles import Roles, find_roles
from analysis.text.names import count, natural_order

_THRESHOLD = 90
_PERCENT_OF_ITEMS = 15
_PERCENT_OF_LISTENERS = 25
ONE_SLIP_ITEMS = 100 // _PERCENT_OF_ITEMS
"""With this many items or fewer, a single slip is more than 15% of them."""

# Every reason for leaving a listener out starts with its cause.
BY_EXPERIMENTER = "excluded by the experimenter"
UNFINISHED = "did not finish"
FAILED = "failed post-screening"


@dataclass(frozen=True)
class Check:
    """On how many of a listener's items each rule was tried, and broken."""

    reference_items: int
    reference_below_90: int
    anchor_items: int
    anchor_above_90: int


@dataclass(frozen=True)
class Screening:
    excluded: dict[str, str] = field(default_factory=dict)
    """Each listener who breaks a rule, and how."""
    checks: dict[str, Check] = field(default_factory=dict)
    exempt_items: list[str] = field(default_factory=list)
    """Items on which so many rate the 7 kHz anchor above 90 that it counts against nobody."""
    skipped: str | None = None
    """Why no rule was applied."""


def screen(frame: pd.DataFrame) -> dict[str, Screening]:
    """Each task's post-screening of everyone in the table, finished or not."""
    screenings = {}
    for task, rows in prepare(frame).groupby("task"):
        scale = Scale() if is_export(frame) else find_scale(rows["score"])
        aside = set_aside(rows, keep_unfinished=False)
        screenings[task] = apply_rules(rows, find_roles(rows), scale, aside)
    return screenings


def set_aside(ratings: pd.DataFrame, *, keep_unfinished: bool) -> dict[str, str]:
    """Who is left out of one task whatever their scores, and why.

    Stopping early leaves a listener out only if they gave fewer ratings than all who finished.
    """
    marked = ratings.groupby("listener")["excluded"].first().dropna()
    reasons = {
        listener: f"{BY_EXPERIMENTER}: {reason}" if reason else BY_EXPERIMENTER
        for listener, reason in marked.items()
    }
    others = ratings[~ratings["listener"].isin(marked.index)]
    finished = others.groupby("listener")["finished"].any()
    if finished.any() and not keep_unfinished:
        rated = others.drop_duplicates(["listener", "item", "condition"]).groupby("listener").size()
        least = rated[finished].min()
        for listener, done in rated[rated < least].items():
            reasons[listener] = f"{UNFINISHED}: gave {done} of {count(least, 'rating')}"
    return reasons


def apply_rules(
    ratings: pd.DataFrame, roles: Roles, scale: Scale, aside: dict[str, str]
) -> Screening:
    """Both rules on one task. Listeners set `aside` have no say in which items are exempt."""
    if ratings["preference"].any():
        return Screening(skipped="the rules do not apply to preference trials")
    if not scale.is_mushra:
        return Screening(skipped="the rules need a 0–100 scale")
    if roles.reference is None and roles.mid_anchor is None:
        return Screening(skipped="there is neither a hidden reference nor a 7 kHz anchor")

    def scores(condition: str | None) -> pd.Series:
        rows = ratings[ratings["condition"] == condition]
        return rows.groupby(["listener", "item"])["score"].mean()

    missed = scores(roles.reference) < _THRESHOLD
    overrated = scores(roles.mid_anchor) > _THRESHOLD
    panel = overrated[~overrated.index.isin(list(aside), level="listener")].groupby("item")
    exempt = natural_order(
        panel.size().index[100 * panel.sum() > _PERCENT_OF_LISTENERS * panel.size()]
    )
    overrated &= ~overrated.index.isin(exempt, level="item")

    listeners = natural_order(ratings["listener"])
    tallies = pd.concat(
        [slips.groupby("listener").agg(["size", "sum"]) for slips in (missed, overrated)], axis=1
    )
    rows = tallies.reindex(listeners).fillna(0).astype(int).to_numpy().tolist()
    checks = {listener: Check(*row) for listener, row in zip(listeners, rows, strict=True)}
    excluded = {name: reason for name, check in checks.items() if (reason := _broken(check))}
    return Screening(excluded, checks, exempt)


def _broken(check: Check) -> str:
    rules = [
        ("the hidden reference below 90", check.reference_below_90, check.reference_items),
        ("the 7 kHz anchor above 90", check.anchor_above_90, check.anchor_items),
    ]
    return "; ".join(
        f"rated {what} on {slips} of {count(items, 'item')}"
        for what, slips, items in rules
        if 100 * slips > _PERCENT_OF_ITEMS * items
    )
