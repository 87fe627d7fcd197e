"""Whether a study's claims name what it has, with margins that fit its scales."""

from collections.abc import Mapping
from random import Random

from analysis.analysis_plan import CHANCE
from mushra.keys.analysis import StatedClaim
from mushra.keys.problems import Findings, Place
from mushra.kinds.kind import TaskSetup
from mushra.messages import suggest


def check_claims(claims: list[StatedClaim], tasks: Mapping[str, TaskSetup]) -> Findings:
    """Yield the first mistake of each claim."""
    if not claims:
        return
    trials = {name: _trials(task) for name, task in tasks.items()}
    for index, claim in enumerate(claims):
        if found := _mistake(claim, tasks, trials):
            keys, message = found
            yield ("analysis", "claims", index, *keys), message


def _trials(task: TaskSetup) -> set[frozenset[str]]:
    """Return the conditions of each of a task's trials."""
    designs = {tuple(versions.items()): versions for versions in task.items.values()}
    dealt = (task.kind.deal(task, versions, Random(0)) for versions in designs.values())
    also = () if task.kind.ranks else CHANCE
    return {frozenset([*trial, *also]) for trials in dealt for trial in trials}


def _mistake(
    claim: StatedClaim, tasks: Mapping[str, TaskSetup], trials: Mapping[str, set[frozenset[str]]]
) -> tuple[Place, str] | None:
    # Each result of the report, by its name: its task, and the length of its scale.
    results: dict[str, tuple[str, float | None]] = {}
    for name, task in tasks.items():
        if not task.scales:
            results[name] = name, None
        for scale in task.scales:
            result = f"{name}/{scale.name}" if len(task.scales) > 1 else name
            results[result] = name, scale.high - scale.low
    chosen = [found for name, found in results.items() if claim.task in (None, name, found[0])]
    if not chosen:
        names = dict.fromkeys([*tasks, *results])
        return ("task",), f"There is no task '{claim.task}'. {suggest(claim.task or '', names)}"

    conditions = {task: set[str]().union(*trials[task]) for task, _ in chosen}
    known = sorted({name for task, _ in chosen for name in conditions[task]})
    for key, name in ((claim.kind, claim.a), ("than" if claim.than else "to", claim.b)):
        if name not in known:
            where = f" in the task '{claim.task}'" if claim.task else ""
            return (key,), f"Listeners rate no condition '{name}'{where}. {suggest(name, known)}"

    def compares(task: str) -> bool:
        """Choices compare only conditions that meet in a trial."""
        by_choice = tasks[task].kind.ranks and not tasks[task].scales
        groups = trials[task] if by_choice else [conditions[task]]
        return any({claim.a, claim.b} <= group for group in groups)

    chosen = [(task, span) for task, span in chosen if compares(task)]
    if not chosen:
        return (), f"No task compares '{claim.a}' with '{claim.b}'. Name two that are compared."
    if claim.margin is not None and len({span for _, span in chosen}) > 1:
        return ("margin",), "One margin cannot fit several scales. Name the claim's `task`."
    faults = [claim.as_claim().fault(span=span, ranks=tasks[t].kind.ranks) for t, span in chosen]
    return ((), f"{faults[0][0].upper()}{faults[0][1:]}.") if all(faults) else None
