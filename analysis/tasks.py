"""All the statistics of one task, for each kind of test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import FACTORS, Scale, average_repeats
from analysis.ratings.roles import Roles
from analysis.results import MushraTask, Omnibus, PreferenceTask
from analysis.screening import FAILED, Screening, apply_rules, set_aside
from analysis.stats import preference
from analysis.stats.anova import Anova, anova, is_complete, no_anova
from analysis.stats.checks import agreement, check_residuals
from analysis.stats.correlations import correlate_measures
from analysis.stats.description import by_level, describe, find_outliers
from analysis.stats.mixed import mixed_model
from analysis.stats.pairs import compare_pairs, friedman
from analysis.stats.power import sample_sizes
from analysis.text.names import natural_order

_DESIGN = ["condition", "item"]


@dataclass(frozen=True, kw_only=True)
class TaskInput:
    """One task's prepared ratings, and the choices made for it."""

    name: str
    title: str
    ratings: pd.DataFrame
    roles: Roles
    order: Sequence[str]
    keep_unfinished: bool
    seed: int


def analyze_mushra(
    given: TaskInput, scale: Scale, *, screen: bool, differences: Sequence[float]
) -> MushraTask:
    aside = set_aside(given.ratings, keep_unfinished=given.keep_unfinished)
    screening = Screening(skipped="it was switched off")
    if screen:
        screening = apply_rules(given.ratings, given.roles, scale, aside)
    eligible = average_repeats(given.ratings[~given.ratings["listener"].isin(aside)])
    failed = eligible["listener"].isin(screening.excluded)
    ratings = eligible[~failed].reset_index(drop=True)
    ratings["outlier"] = find_outliers(ratings)
    reasons = {name: f"{FAILED}: {how}" for name, how in screening.excluded.items()}
    common = _common(given, ratings, reasons | aside)

    systems = ratings[ratings["condition"].isin(given.roles.systems)]
    apart = 2 <= systems["condition"].nunique() < ratings["condition"].nunique()
    main = systems if apart else ratings
    compared = set(main["condition"])
    pairs = compare_pairs(ratings, given.seed)
    return MushraTask(
        **common,
        scale=scale,
        screening=screening,
        screened_out=eligible[failed],
        conditions={
            name: describe(ratings[ratings["condition"] == name], given.roles.of(name), given.seed)
            for name in common["order"]
        },
        views={factor: by_level(ratings, factor) for factor in _views(ratings)},
        all_conditions=_omnibus(ratings),
        systems_only=_omnibus(systems) if apart else None,
        factorial=_factorial(systems),
        pairs=pairs,
        residuals=check_residuals(main),
        agreement=agreement(main),
        measures=correlate_measures(systems),
        sample_sizes=sample_sizes(
            [pair for pair in pairs if {pair.a, pair.b} <= compared],
            differences or [(scale.high - scale.low) * part for part in (0.02, 0.05, 0.1, 0.2)],
            comparisons=sum(pair.p is not None for pair in pairs),
        ),
    )


def analyze_preference(given: TaskInput) -> PreferenceTask:
    trials = given.ratings.groupby(["listener", "item", "trial"])["score"]
    if (wrong := ~given.ratings["score"].isin([0, 1]) | trials.transform("sum").eq(0)).any():
        row = given.ratings[wrong].iloc[0]
        raise AnalysisError(
            f"Listener “{row['listener']}”, item “{row['item']}”: a preference trial needs the "
            "score 1 for the favourite and 0 for every other version."
        )
    aside = set_aside(given.ratings, keep_unfinished=given.keep_unfinished)
    choices = given.ratings.assign(chance=trials.transform("mean"))
    ratings = average_repeats(choices[~choices["listener"].isin(aside)])
    common = _common(given, ratings, aside)
    shares = preference.shares(ratings)
    return PreferenceTask(
        **common,
        shares={name: shares[name] for name in common["order"] if name in shares},
        p_chance=preference.chance_test(ratings, given.seed),
        pairs=preference.compare_shares(ratings, given.seed),
        views={factor: preference.shares_by_level(ratings, factor) for factor in _views(ratings)},
    )


def _common(given: TaskInput, ratings: pd.DataFrame, excluded: dict[str, str]) -> dict[str, Any]:
    listeners = natural_order(ratings["listener"].unique())
    finished = set(given.ratings.loc[given.ratings["finished"], "listener"].unique())
    conditions = given.roles.conditions
    return {
        "name": given.name,
        "title": given.title,
        "roles": given.roles,
        "order": list(dict.fromkeys([*(c for c in given.order if c in conditions), *conditions])),
        "listeners": listeners,
        "excluded": {name: excluded[name] for name in natural_order(excluded)},
        "unfinished": [name for name in listeners if name not in finished],
        "ratings": ratings,
    }


def _views(ratings: pd.DataFrame) -> list[str]:
    return ["item", *(factor for factor in FACTORS if ratings[factor].nunique() > 1)]


def _omnibus(ratings: pd.DataFrame) -> Omnibus:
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


def _complete_listeners(ratings: pd.DataFrame) -> pd.DataFrame:
    """The ratings of those who rated everything, if they are at least two."""
    cells = ratings["item"].nunique() * ratings["condition"].nunique()
    whole = ratings[ratings.groupby("listener")["score"].transform("size") == cells]
    return whole if whole["listener"].nunique() > 1 else whole[:0]


def _factorial(systems: pd.DataFrame) -> Anova | None:
    ratings = _complete_listeners(systems).rename(columns={"condition": "method"})
    factors = [name for name in ["method", *FACTORS] if ratings[name].nunique() > 1]
    if set(factors) <= {"method"} or not is_complete(ratings, factors):
        return None
    return anova(ratings, factors)
