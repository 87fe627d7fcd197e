"""Finds the points of a curve, and the rates at which a family scores as another system does."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from analysis.kinds import Task
from analysis.questions.families import find_families, is_logarithmic, quantities
from analysis.questions.values import estimates, estimator, systems
from analysis.stats.equal_quality import EqualQuality, equal_quality
from analysis.stats.task_results import Interval
from analysis.study_info import FactorInfo
from analysis.text.factors import factor_label

_MOST_MATCHES = 400


@dataclass(frozen=True)
class Point:
    condition: str
    value: float
    """Of the factor."""
    estimate: float
    ci95_low: float | None
    ci95_high: float | None


@dataclass(frozen=True)
class Curve:
    """`reason` says why there is no curve."""

    factor: str
    unit: str = ""
    logarithmic: bool = False
    families: Mapping[str, Sequence[Point]] | None = None
    equal_quality: Sequence[EqualQuality] = ()
    reason: str = ""
    of: str | None = None
    """`condition` or `item`."""

    @property
    def name(self) -> str:
        return factor_label(self.factor).name


def find_curve(task: Task, factor: FactorInfo, of_conditions: Sequence[FactorInfo]) -> Curve:
    """Find a line for each family or, against a factor of the items, for each condition."""
    if factor.of == "condition":
        others = [other for other in of_conditions if other.name != factor.name]
        curve = _of_conditions(task, factor, others)
    elif factor.of == "item":
        curve = _of_items(task, factor)
    else:
        curve = Curve(factor.name, reason="it is no factor of the conditions or of the items")
    return replace(curve, of=factor.of)


def _of_conditions(task: Task, factor: FactorInfo, others: Sequence[FactorInfo]) -> Curve:
    found = quantities(factor, systems(task))
    if reason := _unfit(found, "system"):
        return Curve(factor.name, reason=reason)
    numbers, unit = found or ({}, "")
    if task.apart or (len(getattr(task, "groups", ())) > 1 and task.modelled):
        return Curve(factor.name, reason="the conditions are not all on one scale")
    families = find_families(numbers, others)
    if families is None:
        reason = "two conditions of one family have the same value. Name a further factor"
        return Curve(factor.name, reason=reason)

    on_lines = [number for own in families.values() if len(own) > 1 for number in own.values()]
    logarithmic = is_logarithmic(factor.name, unit, on_lines or numbers.values())
    if logarithmic:  # A lone condition's 0 says that it has no rate.
        families = {family: own for family, own in families.items() if min(own.values()) > 0}
    shown = task.shown
    if baseline := getattr(task, "baseline", None):
        shown = {baseline: Interval(task.axis.neutral or 0)} | shown
    lines = {
        family: [Point(name, number, *shown[name]) for name, number in own.items() if name in shown]
        for family, own in families.items()
    }
    wanted = [
        (name, family)
        for family, own in families.items()
        for name in systems(task)
        if len(own) > 1 and name not in own and name in task.roles.systems
    ]
    matches = [
        equal_quality(name, family, families[family], estimator(task), logarithmic=logarithmic)
        for name, family in wanted[:_MOST_MATCHES]
    ]
    unsought = f"only the first {_MOST_MATCHES} matches are sought"
    matches += [EqualQuality(*each, reason=unsought) for each in wanted[_MOST_MATCHES:]]
    return Curve(factor.name, unit, logarithmic, lines, matches)


def _of_items(task: Task, factor: FactorInfo) -> Curve:
    found = quantities(factor, task.ratings["item"].unique().tolist())
    if reason := _unfit(found, "item"):
        return Curve(factor.name, reason=reason)
    numbers, unit = found or ({}, "")
    lines = defaultdict(list)
    for number, rows in task.ratings.groupby(task.ratings["item"].map(numbers)):
        means = estimates(task, task.contrasts_in(rows), new_items=rows["item"].nunique() > 1)
        for name in systems(task):
            if name in means:
                lines[name].append(Point(name, float(str(number)), *means[name]))
    values = set(numbers.values())
    # No rate is interpolated, so the axis only has to spread the values well.
    wide = is_logarithmic(factor.name, unit, values) and max(values) >= 10 * min(values)
    return Curve(factor.name, unit, wide, dict(lines))


def _unfit(found: tuple[dict[str, float], str] | None, noun: str) -> str:
    if found is None:
        return "its values are not all numbers in one unit"
    if len(set(found[0].values())) < 2:
        return f"the {noun}s do not have two different values of it"
    return ""
