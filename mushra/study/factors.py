"""A study's factors, as the analysis takes them."""

from collections import defaultdict
from typing import TYPE_CHECKING

from analysis.study_info import FactorInfo, Unit

if TYPE_CHECKING:
    from mushra.study.model import Study


def study_factors(study: "Study") -> list[FactorInfo]:
    """Return the factors of the rated items, and then those of their conditions.

    A factor in which one condition differs from item to item belongs to neither.
    """
    given: dict[tuple[str, Unit], dict[str, set[str | float]]] = defaultdict(
        lambda: defaultdict(set)
    )
    items = {name: study.item_setups[name] for name in study.item_names}
    for name, item in items.items():
        for factor, level in item.factors.items():
            if level is not None:
                given[factor, "item"][name].add(level)
    for item in items.values():
        for name, condition in item.conditions.items():
            for factor, level in condition.factors.items():
                if level is not None:
                    given[factor, "condition"][name].add(level)
    return [
        FactorInfo(factor, unit, {name: own.pop() for name, own in levels.items()})
        if all(len(own) == 1 for own in levels.values())
        else FactorInfo(factor, None, {})
        for (factor, unit), levels in given.items()
    ]
