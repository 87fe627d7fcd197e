"""The analysis of scores by repeated-measures ANOVA, and by a mixed model where some lack."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.ratings import FACTORS, Scale
from analysis.ratings.exclusions import Screening
from analysis.ratings.grouping import group_numbers
from analysis.stats.anova import Anova, anova, is_complete, no_anova
from analysis.stats.checks import Agreement, Residuals
from analysis.stats.description import Condition
from analysis.stats.mixed import MixedModel, mixed_model
from analysis.stats.pairs import Friedman, friedman
from analysis.stats.power import SampleSize
from analysis.stats.task_results import Interval, TaskResults, ValueAxis, scale_marks
from analysis.text.factors import SCENE_FACTORS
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
    """Method × the factors of a PAE study's items, for the listeners who rated them all."""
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
    whole = _complete_listeners(ratings)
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


def factorial(systems: pd.DataFrame) -> Anova | None:
    """Method × every factor that is crossed with all the others × whatever else tells items apart.

    The rest is one factor, `pair` or else `scene`. A factor that only groups the pairs, as their
    number of primaries does, is also tested in that one's place, on the means over its pairs.
    """
    if not any(systems[name].count() for name in FACTORS):
        return None
    ratings = _complete_listeners(systems).rename(columns={"condition": "method"})
    varying = [name for name in FACTORS if ratings[name].nunique() > 1]
    scenes = ratings[varying].drop_duplicates()
    crossed = [name for name in varying if _is_crossed(scenes, name)]
    method = ["method"] if ratings["method"].nunique() > 1 else []
    factors = list(crossed)
    if rest := [name for name in varying if name not in crossed]:
        ratings["scene"] = ratings.groupby(rest, dropna=False).ngroup()
        by_pair = "pair" in rest and ratings["scene"].nunique() == ratings["pair"].nunique()
        factors.append("pair" if by_pair else "scene")
    nested = [name for name in rest if name in SCENE_FACTORS and _groups_pairs(ratings, name)]
    if (factors in ([], ["scene"]) and not nested) or not is_complete(ratings, method + factors):
        return None
    effects = anova(ratings, method + factors)
    for name in nested:
        keys = [*method, *crossed, name]
        means = ratings.groupby(["listener", *keys], as_index=False)[["score"]].mean()
        effects |= {t: e for t, e in anova(means, keys).items() if name in t.split(":")}
    return effects


def nested_factors(effects: Anova) -> list[str]:
    """The factors of a `factorial` that only group the pairs."""
    together = max((term.split(":") for term in effects), key=len)
    return [term for term in effects if ":" not in term and term not in together]


def _is_crossed(scenes: pd.DataFrame, name: str) -> bool:
    """Whether each of the factor's levels occurs with each combination of the others."""
    others = scenes.drop(columns=name)
    combinations = len(others.drop_duplicates()) if len(others.columns) else 1
    return bool(scenes[name].notna().all() and len(scenes) == scenes[name].nunique() * combinations)


def _groups_pairs(ratings: pd.DataFrame, name: str) -> bool:
    known = ratings[["pair", name]].notna().all(axis=None)
    return bool(known and ratings.groupby("pair")[name].nunique().eq(1).all())


def _complete_listeners(ratings: pd.DataFrame) -> pd.DataFrame:
    """The ratings of those who rated everything, if they are at least two."""
    cells = ratings["item"].nunique() * ratings["condition"].nunique()
    listener = group_numbers(ratings, ["listener"])
    whole = ratings[np.bincount(listener)[listener] == cells]
    return whole if whole["listener"].nunique() > 1 else whole[:0]
