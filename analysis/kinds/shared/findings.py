"""The findings in plain sentences.

Every sentence must be true of any data. In particular, a test that finds no difference is never
taken to show that there is none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from analysis.stats.conventions import ROUNDING, significant
from analysis.stats.pairs import Pair
from analysis.stats.task_results import TaskResults
from analysis.text.names import count, listing, quoted


def controls(task: TaskResults) -> str:
    """`the hidden reference and the anchors`, or as many of them as there are."""
    anchors = sum(name in task.rated for name in task.roles.anchors)
    parts = [f"the {task.reference_noun}"] * (task.roles.reference in task.rated)
    return listing([*parts, *["the anchor" if anchors == 1 else "the anchors"] * bool(anchors)])


def ranking(task: TaskResults, names: Sequence[str], kind: str) -> Iterator[str]:
    means = {name: task.estimates[name].value for name in names}
    best = [name for name in names if means[name] > max(means.values()) - ROUNDING]
    top, figure = task.axis.show(max(means.values())), task.axis.noun
    if len(names) == 1:
        yield f"{quoted(names)} has a {figure} of {top}{interval(task, names[0])}."
        return
    if lacking := uneven(task, names):
        yield (
            f"The {kind} were not all rated {lacking}, so their plain means do not compare. "
            "Each pair is compared on the items and listeners that it shares."
        )
        yield from pair_count(task, names, list_them=True)
    elif len(best) > 1:
        yield f"{quoted(best)} share the highest {figure} among the {kind}, {top}."
        yield from pair_count(task, names, list_them=True)
    else:
        span = interval(task, best[0])
        yield f"Among the {kind}, {quoted(best)} has the highest {figure}, {top}{span}."
        if any(significant(pair.p_adjusted) for pair in pairs_among(task, names)):
            yield from against(task, best[0], [name for name in names if name != best[0]])
        if len(names) > 2 or not significant(task.pair(*names).p_adjusted):
            yield from pair_count(task, names, list_them=False)


def uneven(task: TaskResults, names: Sequence[str]) -> str:
    """What the conditions do not all have in common, if anything."""
    rated = task.ratings[task.ratings["condition"].isin(names)]
    phrases = {"item": "on the same items", "listener": "by the same listeners"}
    return " or ".join(
        phrase
        for column, phrase in phrases.items()
        if (rated.groupby(column)["condition"].nunique() < len(names)).any()
    )


def interval(task: TaskResults, name: str) -> str:
    _, low, high = task.estimates[name]
    if low is None or high is None or high - low < ROUNDING:
        return ""
    return f" (95% interval {task.axis.show(low)} to {task.axis.show(high)})"


def pairs_among(task: TaskResults, names: Sequence[str]) -> list[Pair]:
    return [pair for pair in task.pairs if pair.a in names and pair.b in names]


def _verdicts(task: TaskResults, name: str, others: Sequence[str]) -> dict[str, list[str]]:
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
    return (pair.a, pair.b) if (pair.mean_difference or 0) > 0 else (pair.b, pair.a)


def against(task: TaskResults, name: str, others: Sequence[str]) -> Iterator[str]:
    phrases = {
        "above": "is significantly above {}",
        "below": "is significantly below {}",
        "open": "shows no significant difference from {}",
        "untested": "cannot be tested against {}",
    }
    verdicts = _verdicts(task, name, others)
    parts = [phrases[key].format(quoted(names, 6)) for key, names in verdicts.items() if names]
    yield f"In {task.pair_tests} with Hochberg's adjustment, “{name}” {'; it '.join(parts)}."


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


def against_reference(task: TaskResults) -> Iterator[str]:
    reference, rated, noun = task.roles.reference, task.rated, task.reference_noun
    systems = [name for name in task.roles.systems if name in rated]
    if reference is None or reference not in rated or not systems:
        return
    verdicts = _verdicts(task, reference, systems)
    if verdicts["above"] == systems:
        who = quoted(systems) if len(systems) == 1 else "Every system"
        yield f"{who} is rated significantly below the {noun}."
    elif verdicts["above"] and verdicts["untested"]:
        yield f"The {noun} is rated significantly above {quoted(verdicts['above'])}."
    if verdicts["below"]:
        yield f"The {noun} is rated significantly below {quoted(verdicts['below'])}."
    if verdicts["open"]:
        yield (
            f"No significant difference from the {noun} was found for "
            f"{quoted(verdicts['open'])}, which is no proof of transparency."
        )
    untested: dict[str, list[str]] = defaultdict(list)
    for name in verdicts["untested"]:
        pair = task.pair(reference, name)
        tied = pair.sd_difference == 0 and abs(pair.mean_difference or 0) < ROUNDING
        untested["every listener gave them the same mean score" if tied else pair.reason] += [name]
    for reason, names in untested.items():
        yield f"{quoted(names)} cannot be tested against the {noun}: {reason}."
