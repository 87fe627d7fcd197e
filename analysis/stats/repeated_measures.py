"""The analysis of scores by repeated-measures ANOVA, and by a mixed model where some lack."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.ratings import Scale
from analysis.ratings.exclusions import Screening
from analysis.ratings.grouping import group_numbers
from analysis.stats.anova import Anova, anova, is_complete, no_anova
from analysis.stats.checks import Agreement, Residuals
from analysis.stats.description import Condition
from analysis.stats.mixed import MixedModel, mixed_model
from analysis.stats.pairs import Friedman, friedman
from analysis.stats.power import SampleSize
from analysis.stats.task_results import Interval, TaskResults, ValueAxis, scale_marks
from analysis.text.names import natural_order

_DESIGN = ["condition", "item"]


@dataclass(frozen=True)
class Omnibus:
    """The tests of whether a set of conditions differs at all."""

    conditions: list[str]
    complete: bool
    anova: Anova
    """Condition × item. In an incomplete design its figures are None and `mixed_model` applies."""
    friedman: Friedman | None = None
    mixed_model: MixedModel | None = None
    anova_complete_listeners: Anova | None = None
    """For comparison in an incomplete design: the ANOVA without `incomplete_listeners`."""
    incomplete_listeners: list[str] = field(default_factory=list)

    @property
    def p(self) -> float | None:
        """The p-value for the conditions, from whichever test applies."""
        return self.mixed_model.p if self.mixed_model else self.anova["condition"].p_applied


@dataclass(frozen=True, kw_only=True)
class AnovaResults(TaskResults):
    scale: Scale
    screening: Screening = field(repr=False)
    conditions: dict[str, Condition]
    all_conditions: Omnibus
    systems_only: Omnibus | None
    """Without the hidden reference and anchors; None where that is the same, or not two."""
    factorial: Anova | None
    """The systems and the items by their factors, for the listeners who rated everything."""
    residuals: Residuals | None
    agreement: Agreement = field(repr=False)
    sample_sizes: list[SampleSize]
    screened_out: pd.DataFrame = field(repr=False, compare=False)
    """The ratings of those whom post-screening removed."""

    @cached_property
    def axis(self) -> ValueAxis:
        marks = scale_marks(self.scale_info)
        scale, known = self.scale, self.scale.is_mushra and not (self.ratings["score"] > 100).any()
        return ValueAxis(scale.low, scale.high, scale.places, marks=marks, bounded=known)

    @property
    def estimates(self) -> dict[str, Interval]:
        return {
            name: Interval(found.mean_of_listener_means, found.ci95_low, found.ci95_high)
            for name, found in self.conditions.items()
            if found.mean_of_listener_means is not None
        }

    @property
    def only_screened_out(self) -> bool:
        """Where screening leaves nobody, the report shows their scores rather than a blank."""
        return self.ratings.empty and not self.screened_out.empty

    @property
    def anova(self) -> Anova:
        return self.all_conditions.anova

    @property
    def main(self) -> Omnibus:
        """The test that answers the study's question: the systems', where there are several."""
        return self.systems_only or self.all_conditions

    @property
    def main_ratings(self) -> pd.DataFrame:
        return self.ratings[self.ratings["condition"].isin(self.main.conditions)]


def omnibus(ratings: pd.DataFrame) -> Omnibus:
    conditions = natural_order(ratings["condition"].unique())
    if ratings.empty:
        return Omnibus(conditions, True, no_anova("there are no ratings to analyse"))
    if is_complete(ratings, _DESIGN):
        return Omnibus(conditions, True, anova(ratings, _DESIGN), friedman(ratings))
    whole = complete_listeners(ratings)
    left_out = set(ratings["listener"].unique()) - set(whole["listener"].unique())
    return Omnibus(
        conditions,
        False,
        no_anova("not every listener rated every condition on every item"),
        friedman(ratings),
        mixed_model(ratings),
        None if whole.empty else anova(whole, _DESIGN),
        natural_order(left_out),
    )


def complete_listeners(ratings: pd.DataFrame) -> pd.DataFrame:
    """The ratings of those who rated everything, if they are at least two."""
    cells = ratings["item"].nunique() * ratings["condition"].nunique()
    listener = group_numbers(ratings, ["listener"])
    whole = ratings[np.bincount(listener)[listener] == cells]
    return whole if whole["listener"].nunique() > 1 else whole[:0]
