"""Main effects and interactions of the conditions' factors, as contrasts of the cells' means.

A contrast uses only those levels of the other factors at which all its cells are filled, so a
grid may have holes: two codecs are compared at the rates that they share.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice, product

from analysis.stats.contrasts import Contrast, Weights
from analysis.stats.conventions import holm

MOST_CONTRASTS = 500
"""Of one term."""
_MOST_ORDER = 3

Cell = tuple[str | None, ...]
"""A level of each factor; None where a condition has none."""


@dataclass(frozen=True)
class FactorContrast:
    """For one factor, its second level less its first. For two, that difference's difference."""

    levels: dict[str, tuple[str, str]]
    at: dict[str, list[str]]
    """The levels of the other factors over which it is averaged."""
    contrast: Contrast


@dataclass(frozen=True)
class FactorEffect:
    """`p` is the least of its contrasts' p-values after Holm's adjustment."""

    p: float | None
    contrasts: list[FactorContrast]
    reason: str = ""


def factor_effects(
    cells: Mapping[str, Cell],
    levels: Mapping[str, Sequence[str]],
    estimate: Callable[[Weights], Contrast],
) -> dict[str, FactorEffect]:
    """Test each term, named as `a` or `a:b`.

    Args:
        cells: Each condition's levels, in the order of `levels`. Conditions that share a cell
            are averaged.
        levels: Each factor's levels, in order.
        estimate: Fits a contrast of conditions.
    """
    names, effects = list(levels), {}
    for order in range(1, _MOST_ORDER + 1):
        for term in combinations(range(len(names)), order):
            found = list(islice(_contrasts(cells, levels, term), MOST_CONTRASTS + 1))
            if found or order < _MOST_ORDER:
                effects[":".join(names[place] for place in term)] = _effect(found, order, estimate)
    return effects


def _effect(
    found: Sequence[tuple[FactorContrast, Weights]],
    order: int,
    estimate: Callable[[Weights], Contrast],
) -> FactorEffect:
    if not found:
        if order == 1:
            reason = "no two of its levels were rated with the other factors held the same"
        else:
            reason = "each of its contrasts needs a combination of levels that was not rated"
        return FactorEffect(None, [], reason)
    if len(found) > MOST_CONTRASTS:
        return FactorEffect(None, [], f"it has more than {MOST_CONTRASTS} contrasts")
    fits = [estimate(weights) for _, weights in found]
    adjusted = holm([fit.p for fit in fits])
    contrasts = [
        replace(named, contrast=replace(fit, p_adjusted=p))
        for (named, _), fit, p in zip(found, fits, adjusted, strict=True)
    ]
    tested = [p for p in adjusted if p is not None]
    return FactorEffect(min(tested, default=None), contrasts, "" if tested else fits[0].reason)


def _contrasts(
    cells: Mapping[str, Cell], levels: Mapping[str, Sequence[str]], term: Sequence[int]
) -> Iterator[tuple[FactorContrast, Weights]]:
    """Yield each contrast of a term that the filled cells allow, with its conditions' weights."""
    names = list(levels)
    others = [place for place in range(len(names)) if place not in term]
    # By the levels of the other factors, and then by those of the term.
    strata: dict[Cell, dict[Cell, list[str]]] = defaultdict(lambda: defaultdict(list))
    for condition, cell in cells.items():
        strata[tuple(cell[p] for p in others)][tuple(cell[p] for p in term)].append(condition)

    for pairs in product(*(combinations(levels[names[place]], 2) for place in term)):
        corners = list(product(*pairs))
        filled = [at for at, rated in strata.items() if all(c in rated for c in corners)]
        if not filled:
            continue
        weights = {}
        for at, corner in product(filled, corners):
            firsts = sum(level == pair[0] for level, pair in zip(corner, pairs, strict=True))
            for condition in strata[at][corner]:
                weights[condition] = (-1) ** firsts / len(filled) / len(strata[at][corner])
        shared = {
            names[place]: [level for level in levels[names[place]] if level in used]
            for place, used in zip(others, zip(*filled, strict=True), strict=True)
        }
        named = {names[place]: pair for place, pair in zip(term, pairs, strict=True)}
        at_levels = {name: used for name, used in shared.items() if used}
        yield FactorContrast(named, at_levels, Contrast()), weights
