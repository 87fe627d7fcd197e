"""The spread on which a plan rests: a pilot's, or that of real studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import Task
from analysis.ratings import SHORT_SCALE
from analysis.ratings.exclusions import FAILED, FAILED_CHECK
from analysis.stats.spread import Spread, spread_of_differences, spread_of_scores, spread_range
from analysis.text.names import count

# Twice the variances of listener × condition, item × condition and the residual in the mixed
# model of each study's systems. docs/planning.md credits the studies.
MUSHRA_STUDIES = {
    "ambisonics_coding": Spread(22.0, 89.7, 125.1).times(2),
    "bvrnn_codec": Spread(42.7, 105.2, 246.9).times(2),
    "s4_compressor": Spread(10.6, 2.2, 272.1).times(2),
}
MOS_STUDY = Spread(0.184, 0.053, 0.299).times(2)
# One choice between two close conditions has a variance of ¼ in all.
PAIRS_STUDY = Spread(0.013, 0.008, 0.25 - 0.013 - 0.008)

_USUAL_SPANS = {"mushra": 100, "rating": 100, "cmos": 6}
_LEAST_LISTENERS = 4
_LEAST_ITEMS = 3


@dataclass(frozen=True, kw_only=True)
class Basis:
    """A plan's power is the median of that under each of `spreads`, and its range their range."""

    spreads: Sequence[Spread]
    span: float
    """From the scale's lowest score to its highest; 1 for shares."""
    shares: bool = False
    from_half: bool = False
    """Whether a difference is one share's distance from a half, as in a choice between two."""
    source: str
    """Where the spreads come from, in whole sentences."""
    kept: float | None = None
    """The share of a pilot's listeners who passed screening."""


def pilot_basis(task: Task) -> Basis | str:
    """Take the spread from a pilot's analysed ratings, or say why it cannot serve."""
    if task.n_listeners < _LEAST_LISTENERS or task.n_items < _LEAST_ITEMS:
        return (
            f"a pilot needs {_LEAST_LISTENERS} analysed listeners and {_LEAST_ITEMS} items, and "
            f"this one has {count(task.n_listeners, 'listener')} and {count(task.n_items, 'item')}"
        )
    ratings = task.ratings
    if "other" in ratings:
        ratings = ratings[ratings["condition"] < ratings["other"]]
        ratings = _cell_means(ratings.assign(condition=ratings["condition"] + ratings["other"]))
        spread = spread_of_differences(ratings)
    elif "correct" in task.columns or len(task.rated) == 1:
        ratings = _cell_means(ratings)
        spread = spread_of_differences(ratings)
    else:
        systems = ratings[ratings["condition"].isin(task.roles.systems)]
        ratings = systems if systems["condition"].nunique() > 1 else ratings
        spread = spread_of_scores(ratings)
    if isinstance(spread, str):
        return spread
    failed = task.causes[FAILED] + task.causes[FAILED_CHECK]
    axis = task.item_axis
    return Basis(
        spreads=[spread, *spread_range(spread, ratings)],
        span=axis.high - axis.low,
        shares=axis.shares,
        from_half=_is_choice(type(task)),
        source=(
            f"The spread is the pilot's ({count(task.n_listeners, 'listener')}, "
            f"{count(task.n_items, 'item')}). A pilot tells it only roughly, so each power has the "
            "range that the pilot allows."
        ),
        kept=task.n_listeners / (task.n_listeners + failed),
    )


def published_basis(kind: type[Task], span: float | None = None, repeats: int = 1) -> Basis:
    """Take the spread of real studies on the nearest kind of scale.

    `span` is the length of the planned scale, by default the kind's usual one. `repeats` is how
    often a listener gets each trial.
    """
    if kind.test == "preference":
        raise AnalysisError(
            "No real study of preference trials is known to plan from. Give a pilot's ratings."
        )
    if _is_choice(kind):
        choice = PAIRS_STUDY
        times = "once" if repeats == 1 else f"{repeats} times"
        return Basis(
            spreads=[Spread(choice.listener, choice.item, choice.residual / repeats)],
            span=1,
            shares=True,
            from_half=True,
            source=(
                "The spread is that of one real paired comparison. Yours may differ widely. A "
                f"listener gets each trial {times}, which a study sets with `repeats`."
            ),
        )
    span = span or _USUAL_SPANS.get(kind.test, 4)
    if span > SHORT_SCALE:
        return Basis(
            spreads=[spread.times((span / 100) ** 2) for spread in MUSHRA_STUDIES.values()],
            span=span,
            source=(
                "The spread is that of three real MUSHRA studies. Each power is the middle one of "
                "theirs, with their range."
            ),
        )
    # A grade of one sound against another is a difference of two five-point votes already.
    stretch = 1 if "a" in kind.columns else span / 4
    return Basis(
        spreads=[MOS_STUDY.times(stretch**2)],
        span=span,
        source="The spread is that of one real MOS study. Yours may differ widely.",
    )


def _is_choice(kind: type[Task]) -> bool:
    return not {"choice", "correct"}.isdisjoint(kind.columns)


def _cell_means(ratings: pd.DataFrame) -> pd.DataFrame:
    return ratings.groupby(["listener", "item", "condition"], as_index=False)[["score"]].mean()
