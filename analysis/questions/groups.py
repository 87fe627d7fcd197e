"""By group: experts against naive listeners, or speech against music."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from analysis import figures
from analysis.analysis_plan import MOST_GROUPS
from analysis.kinds import Task
from analysis.kinds.shared.answered import Answered
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.tables import INTERVAL, table, value_formats
from analysis.kinds.shared.wording import f_is, p_is
from analysis.questions.group_members import Group, describe_groups, split_at_median
from analysis.questions.values import (
    is_relative,
    ordered_levels,
    systems,
    values,
    with_interval,
)
from analysis.stats.conventions import significant
from analysis.stats.description import level_name
from analysis.stats.group_tests import GroupComparison, GroupDifference, GroupTest, compare_groups
from analysis.study_info import FactorInfo
from analysis.text.factors import factor_label
from analysis.text.names import count, listing, quoted
from analysis.text.tables import Table

_NO_LEVEL = "these trials only set the conditions against each other"


def answer_groups(task: Task, factor: FactorInfo) -> Answered:
    """Compare the groups into which a factor puts the listeners or the items."""
    name, unit = factor_label(factor.name).name, factor.of
    if unit is None:
        reason = "no listener, item or condition has one value of it throughout"
        return _unanswered(factor, reason)
    analysed = list(task.ratings[unit].unique())
    factor = split_at_median(factor, analysed)
    everyone = [*analysed, *task.excluded] if unit == "listener" else analysed
    order = ordered_levels(factor, everyone)
    if not order:
        return _unanswered(factor, f"no {unit} has a value of it")
    if len(order) == 1:
        return _unanswered(factor, f"it has only the value “{order[0]}”")
    if len(order) > MOST_GROUPS:
        reason = f"it has {len(order)} values, and at most {MOST_GROUPS} groups can be compared"
        return _unanswered(factor, reason)

    group_of = {member: level_name(level) for member, level in factor.levels.items()}
    groups = describe_groups(task, unit, group_of, order)
    scores = values(task)
    found = compare_groups(scores.assign(group=scores[unit].map(group_of)), unit, order)
    if is_relative(task):
        leads = [each for each in found.differences if each.condition]
        found = replace(found, overall=GroupTest(reason=_NO_LEVEL), differences=leads)
    unplaced = [member for member in analysed if member not in group_of]
    tested = found.overall.p is not None or found.interaction.p is not None
    return Answered(
        heading=f"Groups by {name}",
        answer=" ".join(_sentences(task, unit, groups, found)),
        asked=True,
        blocks=list(_blocks(task, factor, groups, found, unplaced)),
        method=list(_method(name, unit, groups, found)) if tested else [],
        names=[name, *order],
        key=("by", factor.name),
        results=_results(unit, groups, found, unplaced),
    )


def _unanswered(factor: FactorInfo, reason: str) -> Answered:
    nothing = GroupTest(reason=reason)
    return Answered(
        heading=f"Groups by {factor_label(factor.name).name}",
        answer=f"There are no groups to compare, as {reason}.",
        asked=True,
        key=("by", factor.name),
        results=_results(factor.of, {}, GroupComparison(nothing, nothing, []), []),
    )


def _size(unit: str, group: Group) -> int:
    return group.n_listeners if unit == "listener" else group.n_items


def _sentences(
    task: Task, unit: str, groups: dict[str, Group], found: GroupComparison
) -> Iterator[str]:
    overall, interaction = found.overall, found.interaction
    named = {level: f"“{level}” ({count(_size(unit, g), unit)})" for level, g in groups.items()}
    if overall.p is None and interaction.p is None:
        yield f"There is no test of {listing(named.values())}, as {interaction.reason}."
        return
    sizes = listing(named[level] for level, group in groups.items() if _size(unit, group) > 1)
    noun = "systems" if set(systems(task)) <= set(task.roles.systems) else "conditions"
    where = ", on these items" if unit == "listener" else ""
    if interaction.p is None:
        yield f"Whether the {noun} compare alike in {sizes} has no test, as {interaction.reason}."
    elif significant(interaction.p):
        yield (
            f"The differences between the {noun} are not the same for {sizes}{where} "
            f"({_statistics(interaction)})."
        )
        if lead := _clearest([each for each in found.differences if each.condition]):
            yield (
                f"Against the rest, “{lead.condition}” does better with “{lead.a}” than with "
                f"“{lead.b}”, by {with_interval(task, lead.contrast)}."
            )
    else:
        yield (
            f"No significant difference was found in how the {noun} compare for {sizes}{where} "
            f"({_statistics(interaction)})."
        )
    if significant(overall.p) or (interaction.p is None and overall.p is not None):
        yield _overall_sentence(task, found)


def _overall_sentence(task: Task, found: GroupComparison) -> str:
    overall = found.overall
    gap = _clearest([each for each in found.differences if not each.condition])
    if significant(overall.p) and gap:
        return (
            f"Overall, the scores are higher for “{gap.a}” than for “{gap.b}”, by "
            f"{with_interval(task, gap.contrast)}."
        )
    verdict = "differ" if significant(overall.p) else "do not differ"
    return f"Their overall scores {verdict} significantly ({_statistics(overall)})."


def _clearest(differences: list[GroupDifference]) -> GroupDifference | None:
    """Return the most significant difference, with the higher group first."""
    shown = [each for each in differences if significant(each.contrast.p_adjusted)]
    best = min(shown, key=lambda each: each.contrast.p or 0, default=None)
    if best and (best.contrast.estimate or 0) < 0:
        return GroupDifference(best.b, best.a, best.condition, best.contrast.negated())
    return best


def _statistics(test: GroupTest) -> str:
    p = p_is(test.p or 0)
    if test.F is None or test.df1 is None or test.df2 is None:
        return p
    return f"{f_is(test.F, test.df1, test.df2)}, {p}"


def _blocks(
    task: Task,
    factor: FactorInfo,
    groups: dict[str, Group],
    found: GroupComparison,
    unplaced: list[str],
) -> Iterator[Block]:
    name, unit = factor_label(factor.name).name, factor.of or ""
    over = "listeners" if unit == "listener" else "listeners and, where a group has several, items"
    caption = f"{task.axis.plural} by {name}, with 95% intervals over {over}."
    drawn = {
        f"{level} ({count(_size(unit, group), unit)})": group.conditions
        for level, group in groups.items()
        if group.conditions
    }
    overall, interaction = found.overall, found.interaction
    if overall.p is not None and interaction.p is not None and not significant(overall.p):
        yield _overall_sentence(task, found)
    if drawn:
        draw = partial(figures.questions.groups_figure, task, drawn)
        yield Plot(f"groups-{factor.name}", caption, draw)
    if unit == "listener":
        yield (
            "These tests speak of new listeners of each group, on the tested items. An overall "
            "difference may only show how a group uses the scale. A difference that is significant "
            "in one group and not in another is no evidence that the groups differ."
        )
    else:
        yield "These tests speak of new listeners, and of new items of each group."
    if interaction.p is not None and not significant(interaction.p):
        yield "A test that is not significant does not show that the groups agree."
    if lone := [level for level, group in groups.items() if _size(unit, group) < 2]:
        yield f"A group needs two {unit}s to be tested, which leaves out {quoted(lone)}."
    if unplaced:
        yield f"In no group, as their {name} is not known: {listing(unplaced)}."
    if unit == "listener" and any(group.screened_out for group in groups.values()):
        yield table(
            f"groups-{factor.name}-screening",
            "Screening by group. If it removes more of one group, those who remain are not "
            "typical of it; compare the results with --no-screening.",
            ["Group", "Analysed", "Screened out"],
            ([level, group.n_listeners, group.screened_out] for level, group in groups.items()),
        )
    if found.differences:
        yield _differences_table(task, factor.name, found.differences)
    rows = [
        [level, condition, *interval]
        for level, group in groups.items()
        for condition, interval in group.conditions.items()
    ]
    heading = task.axis.heading
    columns = ["Group", "Condition", heading, *INTERVAL]
    means = table(f"groups-{factor.name}", caption, columns, rows, value_formats(task, heading))
    yield Folded(f"{task.axis.plural} of each group", means)


def _differences_table(task: Task, name: str, differences: list[GroupDifference]) -> Table:
    return table(
        f"groups-{name}-differences",
        "First group minus second: in the overall score, and in each condition's lead over the "
        "mean of the rest. The 95% intervals are unadjusted, and the adjustment is Holm's.",
        ["First", "Second", "In", "Difference", *INTERVAL, "df", "p", "p adj."],
        (
            [
                *[each.a, each.b, f"lead of {each.condition}" if each.condition else "overall"],
                *[(c := each.contrast).estimate, c.ci95_low, c.ci95_high, c.df, c.p, c.p_adjusted],
            ]
            for each in differences
        ),
        value_formats(task, "Difference"),
    )


def _method(
    name: str, unit: str, groups: dict[str, Group], found: GroupComparison
) -> Iterator[str]:
    yield f"The {unit}s were grouped by {name} ({quoted(groups)})."
    if unit == "item":
        yield (
            "Groups of items were compared by Welch-type t-tests with listeners and items as "
            "random effects, with Holm's adjustment."
        )
        return
    if found.overall.p is not None:
        yield "The groups' overall scores were compared by Welch's test of the listeners' means."
    if found.interaction.method == "krishnamoorthy-yu":
        adjustment = "" if found.interaction.F else ", for each two groups with Holm's adjustment"
        yield f"Group × condition had the test of Krishnamoorthy and Yu{adjustment}."
    elif found.interaction.p is not None:
        yield (
            "Group × condition was tested by Welch's t-tests of each condition's lead over the "
            "rest, with Holm's adjustment."
        )


def _results(
    unit: str | None, groups: dict[str, Group], found: GroupComparison, unplaced: list[str]
) -> dict[str, Any]:
    levels = {
        level: asdict(group)
        | {
            "conditions": {
                name: {"estimate": value, "ci95_low": low, "ci95_high": high}
                for name, (value, low, high) in group.conditions.items()
            }
        }
        for level, group in groups.items()
    }
    return {
        "of": unit,
        "levels": levels,
        "without_level": unplaced,
        "p": found.overall.p,
        "p_interaction": found.interaction.p,
        "overall": found.overall,
        "interaction": found.interaction,
        "differences": [
            {"a": each.a, "b": each.b, "condition": each.condition, **asdict(each.contrast)}
            for each in found.differences
        ],
    }
