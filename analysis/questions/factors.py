"""The factors of the conditions: codec × bit rate, also with holes in the grid."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial

from analysis import figures
from analysis.kinds import Task
from analysis.kinds.shared.answered import Answered
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.tables import INTERVAL, table, value_formats
from analysis.kinds.shared.wording import p_is, term_name
from analysis.questions.values import estimator, ordered_levels, scope, systems
from analysis.stats.conventions import significant
from analysis.stats.description import level_name
from analysis.stats.factor_effects import Cell, FactorContrast, FactorEffect, factor_effects
from analysis.stats.task_results import Interval
from analysis.study_info import FactorInfo
from analysis.text.factors import factor_label
from analysis.text.names import listing, quoted
from analysis.text.tables import Table

_MOST_OPEN_CONTRASTS = 24
_MOST_DRAWN = 12
"""Levels along the figure's axis, and lines in it."""


def answer_factors(task: Task, factors: Sequence[FactorInfo], *, asked: bool) -> Answered | None:
    """Test the main effects and interactions. None if nobody asked and nothing can be tested."""
    names = [name for name in systems(task) if any(name in f.levels for f in factors)]
    # A factor with one level has no effect, and cannot tell conditions apart that all have it.
    factors = [f for f in factors if len({f.levels.get(name) for name in names}) > 1]
    levels = {factor.name: ordered_levels(factor, names) for factor in factors}
    cells = {
        name: tuple(level_name(f.levels[name]) if name in f.levels else None for f in factors)
        for name in names
    }
    effects = {
        term: effect
        for term, effect in factor_effects(cells, levels, estimator(task)).items()
        if all(len(levels.get(name, ())) > 1 for name in term.split(":"))
    }
    tested = any(effect.p is not None for effect in effects.values())
    if not asked and not tested:
        return None
    method = (
        f"The effects of {listing(map(term_name, levels))} were tested as contrasts of the "
        f"conditions' means, for {scope(task)}, at the levels that the compared conditions shared "
        "and with Holm's adjustment within each effect."
    )
    return Answered(
        heading="Factors",
        answer=" ".join(_sentences(task, effects)),
        asked=asked,
        blocks=list(_blocks(task, cells, levels, effects)),
        method=[method] if asked and tested else [],
        names=[*levels, *(level for own in levels.values() for level in own)],
        key=("factors",),
        results={
            "conditions": {n: dict(zip(levels, cell, strict=True)) for n, cell in cells.items()},
            "effects": {
                term: {
                    "p": effect.p,
                    "reason": effect.reason,
                    "contrasts": [
                        {"levels": each.levels, "at": each.at, **asdict(each.contrast)}
                        for each in effect.contrasts
                    ],
                }
                for term, effect in effects.items()
            },
        },
    )


def _sentences(task: Task, effects: Mapping[str, FactorEffect]) -> Iterator[str]:
    if not effects:
        yield "There is nothing to compare, as no factor has two levels among the systems."
        return
    shown: list[str] = []
    unshown: list[str] = []
    for term, effect in effects.items():
        if effect.p is not None:
            verdicts = shown if significant(effect.p) else unshown
            verdicts.append(f"{term_name(term)} ({p_is(effect.p)})")
    if shown:
        yield f"For {scope(task)}, there is a significant effect of {listing(shown)}."
    if unshown:
        start = "None" if shown else f"For {scope(task)}, no significant effect"
        yield f"{start} was found for {listing(unshown)}."
    yield from _untested(effects, interactions=False)


def _untested(effects: Mapping[str, FactorEffect], *, interactions: bool) -> Iterator[str]:
    untested = defaultdict(list)
    for term, effect in effects.items():
        if effect.p is None and (":" in term) == interactions:
            untested[effect.reason].append(term_name(term))
    for reason, terms in untested.items():
        yield f"There is no test of {listing(terms)}, as {reason}."


def _blocks(
    task: Task,
    cells: Mapping[str, Cell],
    levels: Mapping[str, Sequence[str]],
    effects: Mapping[str, FactorEffect],
) -> Iterator[Block]:
    if not effects:
        return
    yield from _untested(effects, interactions=True)
    uses = Counter(cells.values())
    if pooled := [name for name, cell in cells.items() if uses[cell] > 1]:
        yield (
            f"The factors do not tell all of {quoted(pooled)} apart, so those with the same levels "
            "are averaged. An effect then includes whatever else differs between them."
        )
    elif not task.plan.curve:
        yield from _figure(task, cells, levels)
    if any(":" in term and significant(effect.p) for term, effect in effects.items()):
        yield "Where factors interact, a main effect is only the average of effects that differ."
    contrasts = _contrasts_table(task, effects)
    if len(contrasts.frame) > _MOST_OPEN_CONTRASTS:
        yield Folded("Every contrast", contrasts)
    elif len(contrasts.frame):
        yield contrasts


def _figure(
    task: Task, cells: Mapping[str, Cell], levels: Mapping[str, Sequence[str]]
) -> Iterator[Plot]:
    """The factor with the most levels runs along the axis, and the others make the lines."""
    across = max(reversed(list(levels)), key=lambda name: len(levels[name]))
    lines: dict[str, dict[float, Interval]] = defaultdict(dict)
    shown = task.shown
    for condition, cell in cells.items():
        own = {name: level for name, level in zip(levels, cell, strict=True) if level is not None}
        if across in own and condition in shown:
            place = levels[across].index(own.pop(across))
            label = ", ".join(factor_label(name).labelled(level) for name, level in own.items())
            lines[label or term_name(across)][place] = shown[condition]
    if lines and not task.apart and max(len(lines), len(levels[across])) <= _MOST_DRAWN:
        yield Plot(
            "factors",
            f"{task.axis.plural} by {listing(map(term_name, levels))}, with the conditions' own "
            "95% intervals.",
            partial(figures.questions.factors_figure, task, lines, across, levels[across]),
        )


def _contrasts_table(task: Task, effects: Mapping[str, FactorEffect]) -> Table:
    return table(
        "factors",
        f"Contrasts for {scope(task)}. An interaction's is a difference of differences. Each "
        "is averaged over the levels at which all its conditions were rated. The 95% intervals are "
        "unadjusted, and the adjustment is Holm's within each effect.",
        ["Effect", "Contrast", "At", "Difference", *INTERVAL, "df", "p", "p adj."],
        (
            [
                *[term_name(term), _named(each), "; ".join(map(", ".join, each.at.values()))],
                *[(c := each.contrast).estimate, c.ci95_low, c.ci95_high, c.df, c.p, c.p_adjusted],
            ]
            for term, effect in effects.items()
            for each in effect.contrasts
        ),
        value_formats(task, "Difference"),
    )


def _named(contrast: FactorContrast) -> str:
    differences = [f"{second} − {first}" for first, second in contrast.levels.values()]
    if len(differences) == 1:
        return differences[0]
    return " × ".join(f"({difference})" for difference in differences)
