"""The report's first screen: for each task a sentence and a ranking, and then the doubts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase

from analysis.figures.axes import colour
from analysis.kinds import Task
from analysis.kinds.shared.answered import Answered
from analysis.kinds.shared.findings import comparable, span
from analysis.report import new_items
from analysis.report.chapter import panel, panel_doubts
from analysis.report.content import Content
from analysis.report.notes_and_warnings import merge_by_task
from analysis.stats.conventions import ROUNDING, significant
from analysis.stats.groups import alike_groups
from analysis.stats.task_results import Interval

_MOST_LETTERED = 15


@dataclass(frozen=True)
class Row:
    name: str
    role: str
    colour: str
    value: str
    interval: str
    letters: list[str]
    """One for each group of the task; empty where the condition is not in it."""
    places: tuple[float, float, float] | None
    """The interval's start, the estimate and the interval's end, in percent of the axis."""
    above: int | None = None
    """In a ranking too long for letters, how many conditions this one is significantly above."""


@dataclass(frozen=True)
class Answer:
    sentence: str
    basis: str
    heading: str
    rows: list[Row]
    shared: list[str]
    """The letters that several conditions have."""
    untested: bool
    """Whether some conditions share a letter only because they have no test."""
    cut: bool = False
    """Whether an interval is shown only as far as the end of the scale."""
    scope: str = ""
    """The items that `sentence` covers."""
    for_new_items: str = ""
    """How much of `sentence` holds for new items, where its own tests do not cover them."""
    on_these_items: str = ""
    """What more the rated items show, where `sentence` speaks of new ones."""
    caveat: str = ""
    """On a `sentence` that speaks of new items, if it rests on very few."""
    questions: Sequence[Answered] = ()
    """Those on groups, factors and the curve that the author asked."""


def answer(task: Task, *, simulated: bool) -> Answer:
    basis = panel(task, simulated=simulated)
    if not task.listeners:
        return Answer(basis, "", "", [], [], untested=False)
    names, estimates = _ranked(task), task.shown
    tested = [pair.p_adjusted is not None for pair in task.pairs]
    lettered = any(tested) and len(names) <= _MOST_LETTERED
    groups = alike_groups(names, task.pairs) if lettered else []
    wins = Counter(pair.leader for pair in task.pairs if significant(pair.p_adjusted))
    rows = []
    for name in names:
        found = estimates.get(name)
        value = task.axis.show(found.value) if found else task.without_estimate[name][0]
        interval = ""
        if found and found.low is not None and found.high is not None:
            interval = (
                span(task, found.low, found.high) if found.high - found.low > ROUNDING else ""
            )
            interval = interval if "−" in interval else interval.replace(" to ", "–")
        letters = [_letter(number) if name in group else "" for number, group in enumerate(groups)]
        look = task.roles.of(name), colour(task, name)
        above = wins[name] if any(tested) and not lettered else None
        rows.append(
            Row(name, *look, value, interval, letters, found and _places(task, found), above)
        )
    heading = task.axis.estimate if task.axis.estimate.isupper() else task.axis.heading
    shared = [_letter(number) for number, group in enumerate(groups) if len(group) > 1]
    untested = lettered and not all(tested)
    cut = any(
        task.axis.show(end) != task.axis.show(whole)
        for name, found in estimates.items()
        for end, whole in zip(found, task.estimates[name], strict=True)
        if end is not None and whole is not None
    )
    covered = (
        new_items.scope(task),
        new_items.verdict(task),
        new_items.on_these_items(task),
        new_items.caveat(task),
    )
    asked = [question for question in task.questions if question.asked]
    return Answer(task.headline(), basis, heading, rows, shared, untested, cut, *covered, asked)


def doubts(results: Content) -> list[str]:
    """The warnings, after what the size of each task's panel gives cause for."""
    by_task = {task.title: list(panel_doubts(task)) for task in results.tasks.values()}
    return [*merge_by_task(by_task), *results.warnings]


def _ranked(task: Task) -> list[str]:
    """The highest first, where the estimates compare. Else as the figures list them."""
    axis, estimates, others = task.axis, task.estimates, task.without_estimate
    names = [name for name in task.rated if name in estimates or name in others]
    if not comparable(task, names):
        return names

    def height(name: str) -> float:
        if name in estimates:
            return estimates[name].value
        side = others[name][1] - 0.5
        return side * float("inf") if side else axis.neutral or 0

    return sorted(names, key=height, reverse=True)


def _letter(number: int) -> str:
    rounds, place = divmod(number, len(ascii_lowercase))
    return ascii_lowercase[place] + (str(rounds + 1) if rounds else "")


def _places(task: Task, found: Interval) -> tuple[float, float, float]:
    low, high = task.axis.low, task.axis.high
    start, middle, end = (
        min(
            100, max(0, 100 * ((found.value if value is None else value) - low) / (high - low or 1))
        )
        for value in (found.low, found.value, found.high)
    )
    return start, middle, end
