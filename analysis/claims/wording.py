"""Claims and their verdicts in words: for the first screen, a table and the method paragraph."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from analysis.analysis_plan import Claim
from analysis.claims.verdicts import Outcome, Verdict
from analysis.kinds import Task
from analysis.kinds.shared.findings import fewest_items, item_errors, thin_sample
from analysis.kinds.shared.tables import table
from analysis.kinds.shared.wording import p_is
from analysis.stats.conventions import significant
from analysis.stats.task_results import ValueAxis
from analysis.text.names import count, quoted
from analysis.text.tables import Table, decimals

_LABELS = {True: "Holds", False: "Not shown", None: "No test"}
_RELATIONS = {"better": "better than", "no_worse": "no worse than", "equivalent": "equivalent to"}
_NEAR_THE_END = (0.05, 0.2)
"""Within the margin of the end is near it, but the margin counts only between these shares."""


@dataclass(frozen=True)
class Worded:
    """A verdict as the first screen and the terminal give it."""

    holds: bool | None
    label: str
    claim: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.label}: {self.claim} {self.evidence}"


def statement(claim: Claim, *, shares: bool = False) -> str:
    """Word a claim, without a full stop."""
    text = f"“{claim.a}” is {_RELATIONS[claim.claim]} “{claim.b}”"
    if claim.margin is None:
        return text
    margin = f"{100 * claim.margin:g} percentage points" if shares else f"{claim.margin:g}"
    if claim.claim == "better":
        return f"{text} by more than {margin}"
    return f"{text}, within a margin of {margin}"


def in_task(verdicts: Sequence[Verdict], task: Task) -> list[Verdict]:
    """Return one task's share of a report's verdicts."""
    return [verdict for verdict in verdicts if verdict.claim.task == task.name]


def worded(verdicts: Sequence[Verdict], task: Task) -> list[Worded]:
    """Word one task's share of a report's verdicts."""
    several = len(verdicts) > 1
    return [_worded(verdict, task, several) for verdict in in_task(verdicts, task)]


def _worded(verdict: Verdict, task: Task, several: bool) -> Worded:
    claim, axis = verdict.claim, task.item_axis
    text = statement(claim, shares=axis.shares and bool(task.listeners))
    if verdict.bounds_chance:
        limit = 100 * (task.constants[claim.b] + (claim.margin or 0))
        text = f"The average listener is right about “{claim.a}” less than {limit:g}% of the time"
    evidence = [*_evidence(verdict, task, several), *_direction(claim, task), *_timing(verdict)]
    return Worded(verdict.holds, _LABELS[verdict.holds], f"{text}.", " ".join(evidence))


def _evidence(verdict: Verdict, task: Task, several: bool) -> Iterator[str]:
    new, these = verdict.outcome, verdict.on_these_items
    items = "this one item" if these.n_items == 1 else f"these {count(these.n_items, 'item')}"
    if new.holds is None and these.holds is None:
        yield f"It cannot be tested, as {these.reason or new.reason}."
        return
    if new.holds is None:
        yield f"It cannot be tested for new items, as {new.reason}."
        result = "holds" if these.holds else "is not shown"
        yield f"On {items} it {result}: {_figures(verdict, these, task, several)}."
        return
    scope = f"On {items}" if new.n_items == 1 else "For new listeners and new items"
    yield f"{scope}, {_figures(verdict, new, task, several)}."
    if new.contradicted:
        yield "The whole interval speaks against the claim."
    elif not new.holds and significant(new.p):
        yield "It fails only by the adjustment for the other claims."
    elif not new.holds and these.holds:
        yield f"It holds on {items} alone ({_p(these, several)})."
    if new.holds and new.n_items > 1:
        yield from thin_sample(new.n_items, fewest_items(task, [verdict.claim.a, verdict.claim.b]))
    if new.holds and verdict.bounds_chance:
        yield "Single listeners may still hear a difference."


def _figures(verdict: Verdict, outcome: Outcome, task: Task, several: bool) -> str:
    axis, value = task.item_axis, outcome.mean_difference or 0
    low, high = outcome.ci90_low, outcome.ci90_high
    if low is None or high is None:
        difference = axis.show_difference(value)
        return f"the difference is always {difference} (sign test, {_p(outcome, several)})"
    if verdict.bounds_chance:
        chance, tenths = task.constants[verdict.claim.b], decimals(1)
        share, start, end = (tenths(100 * min(1, max(0, chance + x))) for x in (value, low, high))
        return f"the share is {share}% (90% interval {start}% to {end}%, {_p(outcome, several)})"
    interval = f"90% interval {_number(axis, low)} to {_number(axis, high)}"
    return f"the difference is {axis.show_difference(value)} ({interval}, {_p(outcome, several)})"


def _number(axis: ValueAxis, difference: float) -> str:
    """Show the end of an interval, which between shares stops at all of the choices."""
    if axis.shares:
        return decimals(1)(100 * min(1, max(-1, difference)))
    return axis.show(difference)


def _p(outcome: Outcome, several: bool) -> str:
    text = p_is(1 if outcome.p_adjusted is None else outcome.p_adjusted)
    return f"adjusted {text}" if several else text


def _direction(claim: Claim, task: Task) -> Iterator[str]:
    """A scale of the author's own may ask for effort or annoyance, of which less is better."""
    if claim.claim != "equivalent" and (task.test == "rating" or task.scale_name):
        yield "A higher score is taken to be better."


def _timing(verdict: Verdict) -> Iterator[str]:
    if verdict.before_first_rating:
        yield "The claim was written before the first rating that the study holds."
    elif verdict.before_first_rating is not None:
        yield "The claim was not in the study as it was served at the first rating."


def ceiling_doubts(verdicts: Sequence[Verdict], tasks: Mapping[str, Task]) -> Iterator[str]:
    """Point out conditions that look alike where the scale left them no room to differ."""
    for verdict in verdicts:
        claim = verdict.claim
        task = tasks[claim.task or ""]
        axis, estimates, names = task.axis, task.estimates, {claim.a, claim.b}
        if not verdict.holds or claim.claim == "better" or not axis.bounded:
            continue
        if task.roles.reference in names or not names <= set(estimates):
            continue
        least, most = (share * (axis.high - axis.low) for share in _NEAR_THE_END)
        room = min(most, max(least, claim.margin or 0))
        for end, word in ((axis.high, "top"), (axis.low, "bottom")):
            if all(abs(estimates[name].value - end) <= room for name in names):
                yield (
                    f"“{claim.a}” and “{claim.b}” are both near the {word} of the scale, where any "
                    "two conditions look alike. The claim on them may not hold in a finer test."
                )


def margin_doubts(verdicts: Sequence[Verdict], tasks: Mapping[str, Task]) -> Iterator[str]:
    """Point out one claim's margin that was applied to scales of different lengths."""
    places = defaultdict(list)
    for verdict in verdicts:
        task = tasks[verdict.claim.task or ""]
        if verdict.claim.margin is not None and task.listeners:
            places[replace(verdict.claim, task=None)].append(task)
    for claim, own in places.items():
        if len({task.item_axis.high - task.item_axis.low for task in own}) > 1:
            yield (
                f"The margin {claim.margin:g} was applied to {quoted([t.title for t in own], 3)}, "
                "whose scales differ in length. Report only the verdicts for which you chose it."
            )


def claims_table(verdicts: Sequence[Verdict], task: Task) -> Table:
    """Return one task's share of a report's verdicts, with their figures."""
    rows = []
    for verdict in in_task(verdicts, task):
        claim, found = verdict.claim, verdict.outcome
        rows.append(
            [
                *[claim.a, _RELATIONS[claim.claim], claim.b, claim.margin, found.mean_difference],
                *[found.ci90_low, found.ci90_high, found.df, found.p, found.p_adjusted],
                _LABELS[verdict.holds],
            ]
        )
    sizes = ["Margin", "Difference", "CI low", "CI high"]
    return table(
        "claims",
        "The stated claims: first minus second, with unadjusted 90% intervals, for new listeners "
        "and new items. Tests are one-sided, with Holm's adjustment over the claims.",
        ["First", "Claim", "Second", *sizes, "df", "p", "p adj.", "Verdict"],
        rows,
        dict.fromkeys(sizes, task.item_axis.show),
    )


def describe(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """Word the claims' tests for the method paragraph."""
    tested = [verdict for verdict in verdicts if verdict.holds is not None]
    if not tested:
        return
    many = len(tested) > 1
    subject = f"The {len(tested)} stated claims were each" if many else "The stated claim was"
    if len(tested) < len(verdicts):
        subject = f"Of the {len(verdicts)} stated claims, {len(tested)} could be tested. "
        subject += "Each was" if many else "It was"
    robust = [verdict.outcome.robust for verdict in tested if verdict.outcome.n_items > 1]
    random = item_errors(robust) or "listeners as a random effect"
    adjustment = ", and with Holm's adjustment over the claims" if many else ""
    yield f"{subject} tested one-sided, with {random}{adjustment}."
    if any(v.claim.claim == "equivalent" and not v.bounds_chance for v in tested):
        yield "Equivalence had two one-sided tests (TOST)."
    if any(verdict.claim.margin is not None for verdict in tested):
        yield "⟦Justify the margin.⟧"
    timings = {verdict.before_first_rating for verdict in tested}
    if timings == {True}:
        yield f"The {'claims were' if many else 'claim was'} fixed before the first rating."
    else:
        yield f"⟦State whether the {'claims were' if many else 'claim was'} fixed beforehand.⟧"
