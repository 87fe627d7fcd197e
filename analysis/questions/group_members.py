"""Who is in each group of listeners or items, and how each group scores the conditions."""

from collections import Counter
from dataclasses import dataclass, replace
from statistics import median

from analysis.kinds import Task
from analysis.questions.values import (
    estimates,
)
from analysis.ratings.exclusions import FAILED, FAILED_CHECK
from analysis.stats.description import level_name
from analysis.stats.task_results import Interval
from analysis.study_info import FactorInfo

_MOST_NUMBERS = 5
"""Listeners whose answers are more different numbers than this are split at the median."""


@dataclass(frozen=True)
class Group:
    n_listeners: int
    n_items: int
    screened_out: int
    """Of a group of listeners: how many failed screening or a check."""
    conditions: dict[str, Interval]


def split_at_median(factor: FactorInfo, analysed: list[str]) -> FactorInfo:
    """Make two groups of listeners whose answers are many different numbers, as ages are."""
    numbers = {name: x for name, x in factor.levels.items() if not isinstance(x, str)}
    given = [numbers[name] for name in analysed if name in numbers]
    if factor.of != "listener" or len(set(given)) <= _MOST_NUMBERS:
        return factor
    cut = max(x for x in given if x <= median(given) and x < max(given))
    lower, upper = f"{level_name(cut)} or less", f"more than {level_name(cut)}"
    return replace(factor, levels={n: lower if x <= cut else upper for n, x in numbers.items()})


def describe_groups(
    task: Task, unit: str, group_of: dict[str, str], order: list[str]
) -> dict[str, Group]:
    """Count each group of listeners or items, and estimate each condition in it."""
    failed = Counter(
        group_of.get(listener)
        for listener, reason in task.excluded.items()
        if unit == "listener" and reason.partition(":")[0] in (FAILED, FAILED_CHECK)
    )
    groups, rows_group = {}, task.ratings[unit].map(group_of)
    for level in order:
        rows = task.ratings[rows_group == level]
        n_listeners, n_items = rows["listener"].nunique(), rows["item"].nunique()
        new_items = unit == "item" and n_items > 1
        means = estimates(task, task.contrasts_in(rows), new_items=new_items) if len(rows) else {}
        groups[level] = Group(n_listeners, n_items, failed[level], means)
    return groups
