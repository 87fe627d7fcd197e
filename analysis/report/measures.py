"""What the report says of a task's objective measures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from analysis import figures
from analysis.kinds import Task
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.tables import INTERVAL, table
from analysis.kinds.shared.wording import p_is
from analysis.stats.conventions import significant
from analysis.stats.correlations import CORRELATIONS, ERRORS, LEAST_ITEMS
from analysis.text.measures import RECORDED_UNASKED
from analysis.text.names import listing
from analysis.text.tables import Table, decimals

HEADING = "Objective measures"

_MOST_PANELS = 12
_MOST_NAMED = 3
_UNTESTED = "but there are too few items for a test"
_TWO = decimals(2)
_HEADINGS = {
    "pearson": "r",
    "pearson_by_condition": "r by condition",
    "within_items": "r within items",
    "rmse": "RMSE",
    "rmse_star": "RMSE*",
    "outlier_ratio": "Outlier ratio",
}


def sentence(task: Task) -> str:
    """Say which measure follows the listeners best, and which go the wrong way."""
    if not task.measures:
        return " ".join(_not_judged(task))
    verdict = task.measures_verdict
    provisos = []
    if task.any_attribute and verdict.wrong_way:
        provisos.append("if a higher score is better")
    if len(verdict.ranking) < len(task.measures):
        provisos.append("among the measures that can be ranked")
    if verdict.n_shared < verdict.n_stimuli:
        provisos.append(f"on {verdict.n_shared:,} of the {verdict.n_stimuli:,} stimuli")
    clauses = list(_wrong_way(task))
    if not set(verdict.ranking) <= set(verdict.wrong_way):
        clauses.insert(0, _best(task))
    elif len(task.measures) > 1:
        none = "no measure" if provisos else "No measure"
        clauses.insert(0, f"{none} is shown to follow these listeners")
    # A measure's name keeps its spelling, even at the start.
    opening = f"{', '.join(provisos).capitalize()}, " if provisos else ""
    return f"{opening}{'; '.join(clauses)}."


def first_screen(task: Task) -> str:
    """Return the sentence, unless the author brought no measure that could be judged."""
    return sentence(task) if set(task.measures) - RECORDED_UNASKED else ""


def findings(task: Task) -> list[str]:
    # Loudness is recorded in every study, to show whether the comparison was fair.
    if set(task.measures_verdict.info) <= {"loudness"} or not sentence(task):
        return []
    return [f"{HEADING}: {sentence(task)}"]


def section(task: Task) -> Iterator[Block]:
    if not task.measures:
        yield from _not_judged(task)
        return
    yield sentence(task)
    if limits := [*_limits(task), *_not_judged(task)]:
        yield " ".join(limits)
    names = _in_order(task)
    which = f"the first {_MOST_PANELS} measures" if len(names) > _MOST_PANELS else "each measure"
    yield Plot(
        "measures",
        f"The {task.axis.noun} of each system on each item against {which}, with the "
        "least-squares line.",
        partial(_draw, task, names[:_MOST_PANELS]),
    )
    yield _figures_table(task, names)
    if any(found.ci95 for found in task.measures.values()):
        yield Folded("Every interval", _intervals_table(task, names))


def describe(tasks: Sequence[Task]) -> Iterator[str]:
    """For the method paragraph."""
    judged = [task for task in tasks if set(task.measures) - {"loudness"}]
    if judged:
        yield (
            "Objective measures were correlated with the mean scores of the systems' stimuli. "
            "RMSE, RMSE* and the outlier ratio were taken after a linear mapping, and the ceiling "
            "was estimated from random halves of the panel."
        )
    if any(found.ci95 for task in judged for found in task.measures.values()):
        yield "The measures' intervals and tests come from a bootstrap over items."


def to_dict(task: Task) -> dict[str, Any]:
    verdict = task.measures_verdict
    return {
        "measures": {
            name: asdict(found) | asdict(verdict.info[name])
            for name, found in task.measures.items()
        },
        "measures_verdict": {
            "sentence": sentence(task) or None,
            "ranking": list(verdict.ranking),
            "n_shared": verdict.n_shared,
            "best_follows": verdict.best_follows,
            "p_next": verdict.p_next,
            "wrong_way": verdict.wrong_way,
            "not_judged": verdict.not_judged,
        },
    }


def _draw(task: Task, names: Sequence[str]) -> Any:
    return figures.measures.measures_figure(task, task.stimulus_ratings, names)


def _in_order(task: Task) -> list[str]:
    return list(dict.fromkeys([*task.measures_verdict.ranking, *task.measures]))


def _titles(task: Task, names: Iterable[str]) -> str:
    """List measures in a sentence. A title that could pass for a word of it is quoted."""
    titles = (task.measures_verdict.info[name].title for name in names)
    return listing(title if title[:1].isupper() else f"“{title}”" for title in titles)


def _best(task: Task) -> str:
    verdict = task.measures_verdict
    best, *others = verdict.ranking
    found, r = task.measures[best], verdict.ranking[best]
    figures = f"r = {_TWO(r)}"
    if verdict.n_shared == found.n and (ceiling := found.ceiling["pearson"]) is not None:
        figures += f", where the panel's agreement allows {_TWO(ceiling)}"
    subject = _titles(task, [best])

    if verdict.best_follows is None:
        if others:
            return f"{subject} comes closest to these listeners ({figures}), {_UNTESTED}"
        return f"{subject} has {figures}, {_UNTESTED}"
    if not verdict.best_follows:
        closest = "comes closest, but " if others else ""
        return f"{subject} {closest}is not shown to follow these listeners ({figures})"
    if not others:
        return f"{subject} follows these listeners ({figures})"
    rival = f"{_titles(task, others[:1])} (r = {_TWO(verdict.ranking[others[0]])}"
    if verdict.p_next is None:
        standing = f"but has no test against {rival})"
    elif verdict.told_apart:
        standing = f"significantly better than {rival}, {p_is(verdict.p_next)})"
    else:
        standing = f"but cannot be told from {rival}, {p_is(verdict.p_next)})"
    return f"{subject} follows these listeners best ({figures}), {standing}"


def _wrong_way(task: Task) -> Iterator[str]:
    wrong = sorted(task.measures_verdict.wrong_way, key=lambda n: -abs(task.measures[n].pearson))
    clear = [name for name in wrong if significant(task.measures[name].p_adjusted)]
    unclear = [name for name in wrong if name not in clear]

    def with_r(name: str) -> str:
        found = task.measures[name]
        own = "" if found.n == task.measures_verdict.n_shared else f" on {found.n:,} stimuli"
        return f"{_titles(task, [name])} (r = {_TWO(found.pearson)}{own})"

    def named(names: list[str]) -> str:
        return listing(map(with_r, names), _MOST_NAMED)

    if clear:
        goes = "goes" if len(clear) == 1 else "go"
        also = f", and so may {named(unclear)}" if unclear else ""
        yield f"{named(clear)} {goes} the wrong way{also}"
    elif unclear:
        yield f"{named(unclear)} may go the wrong way"


def _limits(task: Task) -> Iterator[str]:
    """What a reader must know to read the figures rightly."""
    verdict, measures = task.measures_verdict, task.measures
    if not task.ranks:
        yield "A better stimulus is harder to tell apart, so a quality measure should have r < 0."
    elif falling := [name for name in measures if verdict.info[name].higher_is_better is False]:
        yield f"Lower is better for {_titles(task, falling)}, so there r should be negative."
    if unknown := [name for name in measures if verdict.info[name].higher_is_better is None]:
        yield f"No direction is known for {_titles(task, unknown)}, so only the size of r counts."
    if partly := [name for name in measures if measures[name].n < verdict.n_stimuli]:
        each = (f"{_titles(task, [name])} covers {measures[name].n:,}" for name in partly)
        yield (
            f"Of the {verdict.n_stimuli:,} stimuli, {listing(each)}. "
            "The table and the plot use all that a measure has, and the ranking those in common."
        )
    if unranked := [name for name in measures if name not in verdict.ranking]:
        yield f"Not ranked, for want of stimuli in common with the rest: {_titles(task, unranked)}."
    if few := [name for name in measures if measures[name].n_items < LEAST_ITEMS]:
        which = f" for {_titles(task, few)}" if len(few) < len(measures) else ""
        yield f"Intervals and tests need {LEAST_ITEMS} items, so there are none{which}."
    if verdict.n_rated_once:
        yield (
            "RMSE*, the outlier ratio and the ceiling leave out stimuli that only one listener "
            f"rated: {verdict.n_rated_once:,} of {verdict.n_stimuli:,}."
        )


def _not_judged(task: Task) -> Iterator[str]:
    by_reason = defaultdict(list)
    for name, reason in task.measures_verdict.not_judged.items():
        if name not in RECORDED_UNASKED:
            by_reason[reason].append(name)
    for reason, names in by_reason.items():
        yield f"{_titles(task, names)} cannot be judged, as {reason}."


def _figures_table(task: Task, names: Sequence[str]) -> Table:
    rows: list[list[object]] = []
    ceilings = []
    for name in names:
        found = task.measures[name]
        interval = found.ci95.get("pearson", (None, None))
        others = [getattr(found, figure) for figure in (*CORRELATIONS[1:], *ERRORS)]
        title = task.measures_verdict.info[name].title
        rows.append([title, found.n, found.pearson, *interval, found.spearman, *others])
        by_clip, *rest = found.ceiling.values()
        row = ["Ceiling", found.n, by_clip, None, None, None, *rest, *[None] * len(ERRORS)]
        if by_clip is not None and row not in ceilings:
            ceilings.append(row)
    first, *headings = _HEADINGS.values()
    error = _TWO if task.axis.shares else task.axis.show
    return table(
        "measures",
        "Each measure against the mean scores of the systems' stimuli: Pearson's r by clip with "
        "its 95% interval over items, Spearman's ρ, r between the conditions' means, and r once "
        "each item's mean is removed. RMSE is the error about the least-squares line, in the "
        "scores' unit. RMSE* counts only what lies outside a score's 95% interval, and the outlier "
        "ratio is the share of such stimuli. The ceiling estimates what a perfect measure would "
        "reach, given how well the listeners agree.",
        ["Measure", "Stimuli", first, *INTERVAL, "ρ", *headings],
        [*rows, *ceilings],
        dict.fromkeys([*INTERVAL, *headings], _TWO) | {"RMSE": error, "RMSE*": error},
    )


def _intervals_table(task: Task, names: Sequence[str]) -> Table:
    return table(
        "measures-intervals",
        "95% intervals from a bootstrap over items. They hold for new items of the same kind, with "
        "these systems and these listeners.",
        ["Measure", "Figure", "Value", *INTERVAL],
        (
            [
                task.measures_verdict.info[name].title,
                heading,
                getattr(task.measures[name], figure),
                *task.measures[name].ci95.get(figure, (None, None)),
            ]
            for name in names
            for figure, heading in _HEADINGS.items()
        ),
        dict.fromkeys(["Value", *INTERVAL], _TWO),
    )
