"""A task's values as every question needs them, whatever its kind."""

from collections.abc import Callable, Iterable

import pandas as pd

from analysis.kinds import Task
from analysis.kinds.shared.comparison_task import ComparisonTask
from analysis.stats.contrasts import Contrast, Contrasts, Weights
from analysis.stats.description import level_name
from analysis.stats.task_results import Interval
from analysis.study_info import FactorInfo
from analysis.text.factors import factor_label


def systems(task: Task) -> list[str]:
    """Return the rated conditions without the reference and anchors, unless one is left."""
    found = [name for name in task.rated if name in task.roles.systems]
    return found if len(found) > 1 else task.rated


def is_relative(task: Task) -> bool:
    """Whether the scores only set conditions against each other, and so have no level."""
    return isinstance(task, ComparisonTask) or "chance" in task.ratings


def values(task: Task) -> pd.DataFrame:
    """Return `listener, item, condition, score` of the systems. A baseline has the score 0."""
    rows = task.contrasts.ratings[["listener", "item", "condition", "score"]]
    if baseline := _baseline(task):
        cells = rows.drop_duplicates(["listener", "item"])
        return pd.concat([rows, cells.assign(condition=baseline, score=0.0)], ignore_index=True)
    return rows[rows["condition"].isin(systems(task))]


def estimator(task: Task) -> Callable[[Weights], Contrast]:
    """Return what fits a contrast: for new items too, unless there is only one."""
    return task.contrasts.of if task.n_items > 1 else task.contrasts.on_these_items


def scope(task: Task) -> str:
    """Say what the results of `estimator` cover."""
    return "new listeners and new items" if task.n_items > 1 else "new listeners on this one item"


def estimates(task: Task, contrasts: Contrasts, *, new_items: bool) -> dict[str, Interval]:
    """Estimate each condition in some of the task's ratings, on the task's axis."""
    rated = set(contrasts.ratings["condition"].unique())
    names = [name for name in task.rated if name in rated]
    if isinstance(task, ComparisonTask) and any(
        contrasts.of({names[0]: 1, name: -1}).estimate is None for name in names[1:]
    ):
        return {}  # They are on several scales, which do not compare.
    found = {}
    for name in names:
        fit = (contrasts.of if new_items else contrasts.on_these_items)({name: 1})
        if fit.estimate is not None:
            low, high = (end and _on_axis(task, end) for end in (fit.ci95_low, fit.ci95_high))
            found[name] = task.axis.cut(Interval(_on_axis(task, fit.estimate), low, high))
    return found


def ordered_levels(factor: FactorInfo, units: Iterable[str]) -> list[str]:
    """Return the names of the levels that these listeners, items or conditions have, in order."""
    levels = {level_name(factor.levels[unit]) for unit in units if unit in factor.levels}
    return factor_label(factor.name).ordered(levels)


def with_interval(task: Task, contrast: Contrast) -> str:
    """Write a difference as `8.1 (95% interval 2.0 to 14.2)`."""
    show = task.axis.show
    text = show(contrast.estimate or 0)
    if contrast.ci95_low is None or contrast.ci95_high is None:
        return text
    return f"{text} (95% interval {show(contrast.ci95_low)} to {show(contrast.ci95_high)})"


def _baseline(task: Task) -> str | None:
    return task.baseline if isinstance(task, ComparisonTask) else None


def _on_axis(task: Task, value: float) -> float:
    """A lead over a baseline is twice the share's distance from a half."""
    return 0.5 + value / 2 if _baseline(task) and task.axis.shares else value
