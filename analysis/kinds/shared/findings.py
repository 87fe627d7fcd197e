"""The findings in plain sentences.

Every sentence must be true of any data. In particular, a test that finds no difference is never
taken to show that there is none.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from analysis.ratings.grouping import distinct_within
from analysis.stats.contrast_result import Contrast
from analysis.stats.conventions import ROUNDING, significant
from analysis.stats.pairs import Pair
from analysis.stats.task_results import TaskResults
from analysis.text.names import count, listing, quoted

_FEW_ITEMS = 5
"""With fewer, the variance between items is often estimated at zero when it is not."""


def thin_sample(n_items: int, n_of_each: int) -> list[str]:
    """Return a sentence if the items are too few to vouch for others, else none.

    Args:
        n_items: Those that a test rests on.
        n_of_each: Those of one of its conditions, which can be fewer.
    """
    n = min(n_items, n_of_each)
    if n >= _FEW_ITEMS:
        return []
    items = count(n, "item") + (" for a condition" if n < n_items else "")
    risk = "is weak evidence: it can err twice as often as" if n <= 2 else "can err more often than"
    return [f"With only {items}, a test for new items {risk} its p-value says."]


def fewest_items(task: TaskResults, names: Iterable[str | None]) -> int:
    """Return the number of items of whichever of these conditions was rated on the fewest."""
    rows = task.ratings[task.ratings["condition"].isin(list(names))]
    return int(distinct_within(rows, ["condition"], "item").min(initial=task.n_items))


def item_errors(robust: Iterable[bool]) -> str:
    """Word how some tests for new items got their errors, given which of them are robust."""
    methods = {
        False: "listeners and items as crossed random effects (Satterthwaite's degrees of freedom)",
        True: "errors that are cluster-robust by listener and by item",
    }
    used = [methods[each] for each in sorted(set(robust))]
    return " or, where the design does not allow that, with ".join(used)


class Assertion(NamedTuple):
    """A significant result of a headline: `subject` is `relation`, to `other` if there is one."""

    subject: str
    relation: str
    other: str | None
    new_items: Contrast
    """Its test for new items."""


def leads(pairs: Iterable[Pair]) -> list[Assertion]:
    """Return what the significant pairs assert."""
    found = []
    for pair in pairs:
        if significant(pair.p_adjusted) and pair.new_items:
            winner, loser = _winner_and_loser(pair)
            new_items = pair.starting_with(winner).new_items or pair.new_items
            found.append(Assertion(winner, "above", loser, in_favour(new_items)))
    return found


def in_favour(contrast: Contrast) -> Contrast:
    """Let a two-sided test count only if its estimate is not on the wrong side of 0."""
    if contrast.p_adjusted is None or contrast.estimate is None or contrast.estimate > 0:
        return contrast
    return replace(contrast, p_adjusted=1.0)


def headline_pairs(task: TaskResults) -> list[Pair]:
    """Return the pairs that `headline` speaks of: the leader's, or all if there is no ranking."""
    systems = systems_of(task)
    if not comparable(task, systems) or not set(systems) <= set(task.estimates):
        return pairs_among(task, systems)
    top = max(task.estimates[name].value for name in systems)
    leaders = {name for name in systems if task.estimates[name].value > top - ROUNDING}
    pairs = pairs_among(task, systems if len(systems) > 1 else task.rated)
    return [pair for pair in pairs if (pair.a in leaders) != (pair.b in leaders)]


def systems_of(task: TaskResults) -> list[str]:
    """Return the rated systems, or all conditions if none is a system."""
    return [name for name in task.rated if name in task.roles.systems] or task.rated


def controls(task: TaskResults) -> str:
    """`the hidden reference and the anchors`, or as many of them as there are."""
    anchors = sum(name in task.rated for name in task.roles.anchors)
    parts = [f"the {task.reference_noun}"] * (task.roles.reference in task.rated)
    return listing([*parts, *["the anchor" if anchors == 1 else "the anchors"] * bool(anchors)])


def comparable(task: TaskResults, names: Sequence[str]) -> bool:
    """Whether the estimates of these conditions can be put in one order."""
    return not task.apart and (task.modelled or not uneven(task, names))


def headline(task: TaskResults) -> str:
    """Which comes first, and from which others the adjusted tests tell it apart."""
    systems = systems_of(task)
    noun = "condition" if systems == task.rated else "system"
    if not comparable(task, systems) or not set(systems) <= set(task.estimates):
        return f"The {noun}s cannot be put in one ranking, so see the tests of their pairs."
    first = max(systems, key=lambda name: task.estimates[name].value)
    others = [name for name in systems if name != first]
    top = task.estimates[first].value
    if not others:
        others = [name for name in task.rated if name != first]
        figure = f"“{first}” has a {task.axis.noun} of {task.axis.show(top)}"
        return f"{figure}{_standing(task, first, others, 'condition')}."
    tied = [name for name in others if task.estimates[name].value > top - ROUNDING]
    among = " among the systems" * (noun == "system")
    if not tied:
        standing = _standing(task, first, others, "one" if among else noun)
        return f"“{first}” ranks first{among}{standing}."
    leaders, rest = [first, *tied], [name for name in others if name not in tied]
    below = [n for n in rest if all(verdicts_on(task, each, [n])["above"] for each in leaders)]
    ending = ""
    if below:
        ending = f", significantly above {quoted(below, 3)}"
    if close := [name for name in rest if name not in below]:
        who = "not both are" if len(leaders) == 2 else "not all are"
        ending += f"; {who} shown to be above {quoted(close, 3)}"
    return f"{quoted(leaders, 4)} share first place{among}{ending}."


def _standing(task: TaskResults, name: str, others: Sequence[str], noun: str) -> str:
    """The end of a sentence on `name`."""
    if not others:
        return ""
    found = verdicts_on(task, name, others)
    if found["untested"] == others:
        return ", but there is no test of the difference"
    every = f"every other {noun}" if len(others) > 1 else quoted(others)
    if found["above"] == others:
        return f", significantly above {every}"
    if found["open"] == others:
        return f", but cannot be told apart from {every.replace('every', 'any', len(others) > 1)}"
    phrases = {
        "open": "cannot be told apart from",
        "untested": "cannot be tested against",
        "below": "is significantly below",
    }
    parts = [f"{words} {quoted(found[key], 3)}" for key, words in phrases.items() if found[key]]
    above = f"; it is significantly above {quoted(found['above'], 3)}" * bool(found["above"])
    return f", but {' and '.join(parts)}{above}"


def ranking(task: TaskResults, names: Sequence[str], kind: str) -> Iterator[str]:
    means = {name: task.estimates[name].value for name in names}
    best = [name for name in names if means[name] > max(means.values()) - ROUNDING]
    top, figure = task.axis.show(max(means.values())), task.axis.noun
    if len(names) == 1:
        yield f"{quoted(names)} has a {figure} of {top}{interval(task, names[0])}."
        return
    if not task.modelled and (lacking := uneven(task, names)):
        yield (
            f"The {kind} were not all rated {lacking}, so their plain means do not compare. "
            f"{_basis(task, names)}"
        )
        yield from pair_count(task, names, list_them=True)
    elif len(best) > 1:
        yield f"{quoted(best)} share the highest {figure} among the {kind}, {top}."
        yield from pair_count(task, names, list_them=True)
    else:
        around = interval(task, best[0])
        yield f"Among the {kind}, {quoted(best)} has the highest {figure}, {top}{around}."
        if any(significant(pair.p_adjusted) for pair in pairs_among(task, names)):
            yield from against(task, best[0], [name for name in names if name != best[0]])
        if len(names) > 2 or not significant(task.pair(*names).p_adjusted):
            yield from pair_count(task, names, list_them=False)


def _basis(task: TaskResults, names: Sequence[str]) -> str:
    pairs = pairs_among(task, names)
    tested = [pair for pair in pairs if pair.p is not None]
    if not tested:
        return f"No pair could be tested: {listing(dict.fromkeys(pair.reason for pair in pairs))}."
    if any(pair.across_items for pair in tested):
        return (
            "Where two share no item, each listener's means are compared, and a difference may "
            "come from the items."
        )
    which = "Each pair" if tested == pairs else "A pair that can be tested"
    return f"{which} is compared on the items and listeners that it shares."


def uneven(task: TaskResults, names: Sequence[str]) -> str:
    """What the conditions do not all have in common, if anything."""
    rated = task.ratings[task.ratings["condition"].isin(names)]
    phrases = {"item": "on the same items", "listener": "by the same listeners"}
    return " or ".join(
        phrase
        for column, phrase in phrases.items()
        if any(distinct_within(rated, [column], "condition") < len(names))
    )


def interval(task: TaskResults, name: str) -> str:
    _, low, high = task.shown[name]
    if low is None or high is None or high - low < ROUNDING:
        return ""
    return f" (95% interval {span(task, low, high)})"


def pairs_among(task: TaskResults, names: Sequence[str]) -> list[Pair]:
    chosen = set(names)
    return [pair for pair in task.pairs if pair.a in chosen and pair.b in chosen]


def verdicts_on(task: TaskResults, name: str, others: Sequence[str]) -> dict[str, list[str]]:
    """The others by how `name` compares with them: above, below, open or untested."""
    verdicts: dict[str, list[str]] = {"above": [], "below": [], "open": [], "untested": []}
    for other in others:
        pair = task.pair(name, other)
        verdict = "untested" if pair.p_adjusted is None else "open"
        if significant(pair.p_adjusted):
            verdict = "above" if _winner_and_loser(pair)[0] == name else "below"
        verdicts[verdict].append(other)
    return verdicts


def _winner_and_loser(pair: Pair) -> tuple[str, str]:
    return (pair.a, pair.b) if pair.leader == pair.a else (pair.b, pair.a)


def against(task: TaskResults, name: str, others: Sequence[str]) -> Iterator[str]:
    phrases = {
        "above": "is significantly above {}",
        "below": "is significantly below {}",
        "open": "shows no significant difference from {}",
        "untested": "cannot be tested against {}",
    }
    verdicts = verdicts_on(task, name, others)
    parts = [phrases[key].format(quoted(names, 6)) for key, names in verdicts.items() if names]
    tests = "the model's tests" if task.modelled else "paired tests"
    yield f"In {tests} with Hochberg's adjustment, “{name}” {'; it '.join(parts)}."


def pair_count(task: TaskResults, names: Sequence[str], *, list_them: bool) -> Iterator[str]:
    pairs = pairs_among(task, names)
    tested = [pair for pair in pairs if pair.p_adjusted is not None]
    differing = [pair for pair in tested if significant(pair.p_adjusted)]
    if not tested:
        return
    scope = count(len(tested), "pair") + (" that could be tested" if tested != pairs else "")
    shown = listing(("“{}” is above “{}”".format(*_winner_and_loser(p)) for p in differing), 5)
    if len(pairs) == 1:
        yield from against(task, pairs[0].a, [pairs[0].b])
    elif not differing:
        yield f"After adjustment, no significant difference was found among the {scope}."
    else:
        share = "all" if len(differing) == len(tested) > 1 else f"{len(differing)} of the"
        verb = "differs" if len(differing) == 1 else "differ"
        yield f"After adjustment, {share} {scope} {verb} significantly{f': {shown}' * list_them}."


def against_reference(task: TaskResults, sameness: str = "of transparency") -> Iterator[str]:
    reference, rated, noun = task.roles.reference, task.rated, task.reference_noun
    systems = [name for name in task.roles.systems if name in rated]
    if reference is None or reference not in rated or not systems:
        return
    verdicts = verdicts_on(task, reference, systems)
    if verdicts["above"] == systems:
        who = quoted(systems) if len(systems) == 1 else "Every system"
        yield f"{who} is rated significantly below the {noun}."
    elif verdicts["above"] and (verdicts["untested"] or verdicts["below"]):
        yield f"The {noun} is rated significantly above {quoted(verdicts['above'])}."
    if verdicts["below"]:
        yield f"The {noun} is rated significantly below {quoted(verdicts['below'])}."
    if verdicts["open"]:
        yield (
            f"No significant difference from the {noun} was found for "
            f"{quoted(verdicts['open'])}, which is no proof {sameness}."
        )
    untested: dict[str, list[str]] = defaultdict(list)
    for name in verdicts["untested"]:
        pair = task.pair(reference, name)
        tied = pair.sd_difference == 0 and abs(pair.mean_difference or 0) < ROUNDING
        untested["every listener gave them the same mean score" if tied else pair.reason] += [name]
    for reason, names in untested.items():
        yield f"{quoted(names)} cannot be tested against the {noun}: {reason}."


def with_figures(task: TaskResults, names: Sequence[str]) -> str:
    """`“a” (4.20, 95% interval 4.00 to 4.40) and “b” (3.10, 2.80 to 3.40)`"""
    parts, label = [], "95% interval "
    for name in names:
        found, figures = task.shown[name], [task.axis.show(task.estimates[name].value)]
        if found.low is not None and found.high is not None:
            figures.append(f"{label}{span(task, found.low, found.high)}")
            label = ""
        parts.append(f"“{name}” ({', '.join(figures)})")
    return listing(parts, 6)


def span(task: TaskResults, low: float, high: float) -> str:
    return f"{task.axis.show(low)} to {task.axis.show(high)}"


def adjusting(p_values: Iterable[float | None]) -> str:
    """Why an interval may leave out a value from which the test finds no difference."""
    return ", after adjustment" if sum(p is not None for p in p_values) > 1 else ""


def overall(
    subject: str, p: float | None, statistics: str, room: str = "", what: str = "scores"
) -> str:
    """The result of a test of whether some conditions differ at all."""
    if p is None:
        return f"There is no overall test of {subject}: {statistics}."
    if significant(p):
        return f"The {what} of {subject} differ significantly ({statistics})."
    return (
        f"No significant difference was found among {subject} ({statistics}). That does not show "
        f"that they are equal{room}."
    )


def room(task: TaskResults, names: Sequence[str]) -> str:
    """How large a difference that was not found could still be."""
    pairs = pairs_among(task, names)
    ends = [abs(end) for p in pairs for end in (p.ci95_low, p.ci95_high) if end is not None]
    if len(ends) < 2 * len(pairs) or max(ends) > task.axis.high - task.axis.low:
        return ""
    return f": the 95% intervals allow differences of up to {task.axis.show(max(ends))} points"
