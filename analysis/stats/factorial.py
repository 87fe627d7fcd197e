"""The repeated-measures ANOVA of the systems and the items by their factors."""

import math

import pandas as pd

from analysis.stats.anova import Anova, anova, is_complete
from analysis.stats.repeated_measures import complete_listeners
from analysis.text.factors import MATERIAL, factor_column, factors_in

REST = "scene"
"""The term for those factors of the items that are not crossed with all others, together."""
_SYSTEMS = "method"
_MOST_FACTORS = 8  # Each one doubles the terms.


def factorial(systems: pd.DataFrame) -> Anova | None:
    """Analyse the systems × each crossed factor of the items × whatever else tells items apart.

    The systems are one factor, `method`, unless their own factors form a full grid. Items with
    the same levels are averaged. A factor that only groups the source pairs is also tested in
    their place, on the means over its pairs.
    """
    ratings = complete_listeners(systems)
    of_items, of_systems = (_varying(ratings, of) for of in ("item", "condition"))
    if not _is_grid(of_systems, ratings["condition"]):
        several = ratings["condition"].nunique() > 1
        name = "system" if _SYSTEMS in of_items else _SYSTEMS
        of_systems = pd.DataFrame({name: ratings["condition"]} if several else {}, ratings.index)
    table = pd.concat([ratings[["listener", "score"]], of_systems, of_items], axis=1)

    scenes = of_items.drop_duplicates()
    crossed = [str(name) for name in of_items if _is_crossed(scenes, str(name))]
    rest = [str(name) for name in of_items if name not in crossed]
    nested = [name for name in rest if name != MATERIAL and _groups_material(of_items, name)]
    factors = [*map(str, of_systems), *crossed]
    together = []
    if rest:
        levels = table.groupby(rest, dropna=False).ngroup()
        by_material = MATERIAL in rest and levels.nunique() == table[MATERIAL].nunique()
        together = [MATERIAL if by_material else "other factors" if REST in factors else REST]
        table = table.assign(**{together[0]: levels})
    named = crossed or nested or together == [MATERIAL] or len(of_systems.columns) > 1
    if not named or len(factors) >= _MOST_FACTORS:
        return None
    effects = _anova_of_means(table, factors + together)
    for name in nested if effects else []:
        terms = _anova_of_means(table, [*factors, name])
        effects |= {term: effect for term, effect in terms.items() if name in term.split(":")}
    return effects or None


def nested_factors(effects: Anova) -> list[str]:
    """Return the factors of a `factorial` that only group the source pairs."""
    together = max((term.split(":") for term in effects), key=len)
    return [term for term in effects if ":" not in term and term not in together]


def _varying(ratings: pd.DataFrame, of: str) -> pd.DataFrame:
    columns = {name: ratings[factor_column(name, of)] for name in factors_in(ratings, of)}
    return pd.DataFrame(
        {n: cells for n, cells in columns.items() if cells.nunique() > 1}, ratings.index
    )


def _anova_of_means(table: pd.DataFrame, factors: list[str]) -> Anova:
    means = table.groupby(["listener", *factors], as_index=False)[["score"]].mean()
    return anova(means, factors) if is_complete(means, factors) else {}


def _is_grid(factors: pd.DataFrame, conditions: pd.Series) -> bool:
    """Whether there are several factors, and one condition at each combination of their levels."""
    if len(factors.columns) < 2 or factors.isna().any(axis=None):
        return False
    return len(factors.drop_duplicates()) == math.prod(factors.nunique()) == conditions.nunique()


def _is_crossed(scenes: pd.DataFrame, name: str) -> bool:
    """Whether each of the factor's levels occurs with each combination of the others."""
    others = scenes.drop(columns=name)
    combinations = len(others.drop_duplicates()) if len(others.columns) else 1
    return bool(scenes[name].notna().all() and len(scenes) == scenes[name].nunique() * combinations)


def _groups_material(of_items: pd.DataFrame, name: str) -> bool:
    if MATERIAL not in of_items or of_items[[MATERIAL, name]].isna().any(axis=None):
        return False
    return bool(of_items.groupby(MATERIAL)[name].nunique().eq(1).all())
