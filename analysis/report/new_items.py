"""What a task's results say of items that were not rated.

Most kinds' own tests take the items as given. Here each significant result of the headline is
tried again with the items as a sample, and a ranking that changes with the item is pointed out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from analysis import figures
from analysis.kinds import Task
from analysis.kinds.shared.findings import (
    Assertion,
    fewest_items,
    headline_pairs,
    item_errors,
    thin_sample,
)
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.tables import INTERVAL, ordered_pairs, table
from analysis.ratings.grouping import distinct_within
from analysis.stats.conventions import significant
from analysis.text.factors import MATERIAL, factor_column
from analysis.text.names import count, listing, quoted

HEADING = "For new items"
_MOST_OPEN_PAIRS = 36
_MOST_NAMES = 3


def scope(task: Task) -> str:
    """Return the words that say which items the headline covers."""
    if task.n_items == 1:
        return "On this one item"
    return HEADING if task.covers_new_items else f"On these {task.n_items:,} items"


def verdict(task: Task) -> str:
    """Say how much of the headline holds for new items, as the end of a sentence."""
    if task.n_items == 1 or task.n_listeners < 2 or task.covers_new_items:
        return ""
    assertions = task.assertions()
    if not assertions:
        return "there is no result to carry over."
    holding = [each for each in assertions if significant(each.new_items.p_adjusted)]
    untested = [each for each in assertions if each.new_items.p_adjusted is None]
    failing = [each for each in assertions if each not in holding and each not in untested]
    parts = []
    if holding:
        parts.append(f"it still holds that {_statements(holding)}")
    if failing:
        adjusted = "after adjustment, " if len(task.pairs) > 1 else ""
        parts.append(f"{adjusted}it is not shown that {_statements(failing, 'or')}")
    if untested:
        reason = untested[0].new_items.reason
        parts.append(f"there is no test to show that {_statements(untested, 'or')}, as {reason}")
    few = []
    if holding:
        names = [name for each in holding for name in (each.subject, each.other)]
        n_items = min(each.new_items.n_items for each in holding)
        few = thin_sample(n_items, fewest_items(task, names))
    return " ".join([f"{'; '.join(parts)}.", *few])


def on_these_items(task: Task) -> str:
    """Say what more the rated items show, if the task's own tests speak of new items.

    The headline's other pairs are tested over listeners, with Bonferroni's adjustment over all.
    """
    if not task.covers_new_items or not task.pairs:
        return ""
    pairs = headline_pairs(task)
    undecided = [pair for pair in pairs if not significant(pair.p_adjusted)]
    if not undecided:
        return "the same holds."
    relation = "also significantly above" if len(undecided) < len(pairs) else "significantly above"
    further = []
    for pair in undecided:
        winner, loser = (pair.a, pair.b) if pair.leader == pair.a else (pair.b, pair.a)
        lead = task.contrasts.on_these_items({winner: 1, loser: -1})
        if (
            lead.p is not None
            and significant(lead.p * len(task.pairs))
            and (lead.estimate or 0) > 0
        ):
            further.append(Assertion(winner, relation, loser, lead))
    return f"{_statements(further)}." if further else "no more is shown."


def caveat(task: Task) -> str:
    """Return a sentence if the task's own tests speak of new items, but rest on very few."""
    if not task.covers_new_items:
        return ""
    usual = int(np.median(distinct_within(task.ratings, ["condition"], "item")))
    return "".join(thin_sample(task.n_items, usual))


def _statements(assertions: Sequence[Assertion], conjunction: str = "and") -> str:
    """`“a” is above “b” and “c”, and that “d” and “e” are audible`"""
    others, subjects = defaultdict(list), defaultdict(list)
    for each in assertions:
        if each.other is None:
            subjects[each.relation].append(each.subject)
        else:
            others[each.subject, each.relation].append(each.other)

    def joined(names: Sequence[str]) -> str:
        if len(names) == 1:
            return quoted(names)
        shown, last = names[:-1], quoted(names[-1:])
        if len(names) > _MOST_NAMES + 1:
            shown, last = names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"
        return f"{', '.join(quoted([name]) for name in shown)} {conjunction} {last}"

    parts = [
        f"“{name}” is {relation} {joined(names)}" for (name, relation), names in others.items()
    ]
    if len(parts) > _MOST_NAMES:
        parts[2:] = [f"{len(parts) - 2} more conditions are above others"]
    for relation, names in subjects.items():
        verb = "are" if len(names) > 1 and conjunction == "and" else "is"
        parts.append(f"{joined(names)} {verb} {relation}")
    return f", {conjunction} that ".join(parts)


def findings(task: Task) -> Iterator[str]:
    """Say what the task's other findings cover."""
    if task.n_listeners < 2:
        return
    if task.n_items == 1:
        yield "With one item, nothing is known about other items."
    elif task.covers_new_items:
        covered = "as a sample, so they speak of new items like these"
        yield f"The tests take the {task.n_items:,} items {covered}. {caveat(task)}".rstrip()
        if these := on_these_items(task):
            yield f"On the rated items alone, {these}"
    else:
        yield (
            f"These tests of conditions hold for the {task.n_items:,} items that were rated. "
            f"For new items, {verdict(task)}"
        )


def doubts(task: Task) -> Iterator[str]:
    """Point out what weakens a verdict for new items."""
    yield from _reversal_doubt(task)
    yield from _shared_recordings_doubt(task)


def _shared_recordings_doubt(task: Task) -> Iterator[str]:
    column = factor_column(MATERIAL)
    if task.n_listeners < 2 or column not in task.ratings:
        return
    pairs = task.ratings.drop_duplicates("item")[column].dropna()
    if pairs.nunique() < len(pairs):
        yield (
            f"{len(pairs):,} items are mixed from {count(pairs.nunique(), 'source pair')}. The "
            "tests for new items count each as independent, so they say less about other "
            "recordings than their p-values suggest."
        )


def _reversal_doubt(task: Task) -> Iterator[str]:
    if not task.reversals:
        return
    first, *others = task.reversals
    items, means = first.differences.items, first.differences.means
    show, best, worst = task.item_axis.show_difference, means.argmax(), means.argmin()
    more = ""
    if others:
        verb = "changes" if len(others) == 1 else "change"
        more = f" {count(len(others), 'other pair')} of systems also {verb} places."
    yield (
        f"The ranking depends on the item: “{first.a}” leads “{first.b}” by {show(means[best])} on "
        f"“{items[best]}”, and trails by {show(-means[worst])} on “{items[worst]}”.{more} "
        f"See the figure under “{HEADING}”."
    )


def section(task: Task) -> Iterator[Block]:
    """Show the reversal, if there is one, and the pairs' tests for new items."""
    if task.reversals:
        first, axis = task.reversals[0], task.item_axis
        yield Plot(
            "reversal",
            f"“{first.a}” minus “{first.b}” on each item, with unadjusted 95% intervals over "
            "listeners. Which of the two is ahead depends on the item.",
            partial(figures.reversals.reversal_figure, first, axis.noun, shares=axis.shares),
        )
        if len(task.reversals) > 1:
            pairs = listing((f"“{each.a}” with “{each.b}”" for each in task.reversals[1:]), 12)
            yield f"These also change places between items: {pairs}."
    pairs_tested = [(p, p.new_items) for p in ordered_pairs(task) if p.new_items]
    if task.covers_new_items or all(new.p is None for _, new in pairs_tested):
        return
    numbers = table(
        "pairs-new-items",
        "First minus second, with listeners and items as samples, so for new listeners on "
        "new items like these. The 95% intervals are unadjusted, and adjustment is Hochberg's.",
        ["First", "Second", "Items", "Difference", "SE", "df", *INTERVAL, "p", "p adj."],
        (
            [
                *[pair.a, pair.b, new.n_items, new.estimate, new.se, new.df],
                *[new.ci95_low, new.ci95_high, new.p, new.p_adjusted],
            ]
            for pair, new in pairs_tested
        ),
        dict.fromkeys(["Difference", "SE", *INTERVAL], task.axis.show),
    )
    yield numbers if len(pairs_tested) <= _MOST_OPEN_PAIRS else Folded("Every pair", numbers)


def describe(tasks: Sequence[Task]) -> Iterator[str]:
    """Word the tests for new items for the method paragraph."""
    tests = (pair.new_items for task in tasks if not task.covers_new_items for pair in task.pairs)
    if robust := [test.robust for test in tests if test and test.se is not None]:
        yield (
            "Tests over listeners hold for the items that were used. To generalise to new items, "
            f"each difference was also tested by itself, with {item_errors(robust)}, and with "
            "Hochberg's adjustment."
        )
