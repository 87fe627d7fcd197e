"""Find the tasks and conditions that each claim is about, and have it tested there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.analysis_plan import AnalysisPlan, Claim
from analysis.claims.verdicts import Outcome, Verdict, adjusted, judge
from analysis.claims.wording import ceiling_doubts, margin_doubts, statement
from analysis.errors import AnalysisError
from analysis.kinds import Task
from analysis.text.names import listing, resolve

_MOST_LISTED = 3


def judge_claims(
    plan: AnalysisPlan, asked: Sequence[Claim], tasks: Sequence[Task], renamed: Mapping[str, str]
) -> tuple[list[Verdict], list[str]]:
    """Return the verdicts on the study's claims and on those `asked` now, and any doubts.

    A study's claim that the ratings cannot answer yet gets a verdict that says why.

    Raises:
        AnalysisError: If a claim of `asked` fits no task.
    """
    by_name = {task.name: task for task in tasks}
    places = [_place(claim, tasks, renamed, strict=False) for claim in plan.claims]
    places += [_place(claim, tasks, renamed, strict=True) for claim in asked]
    claims: dict[Claim, Claim] = {}
    for claim in (claim for placed in places for claim in placed):
        claims.setdefault(_either_way(claim), claim)
    earlier = {
        _either_way(placed)
        for claim in plan.claims_at_first_rating or ()
        for placed in _place(claim, tasks, renamed, strict=False)
    }
    verdicts = []
    for key, claim in claims.items():
        task = by_name[claim.task or ""]
        if fault := _fault(claim, task):
            verdict = Verdict(claim, Outcome(reason=fault), Outcome(reason=fault))
        else:
            verdict = judge(claim, task)
        known = plan.claims_at_first_rating is not None
        verdicts.append(replace(verdict, before_first_rating=key in earlier if known else None))
    dropped = sorted({statement(claim) for claim in earlier - set(claims)})
    verdicts = adjusted(verdicts)
    found = [*ceiling_doubts(verdicts, by_name), *margin_doubts(verdicts, by_name)]
    doubts = list(dict.fromkeys(found))
    if dropped:
        doubts.append(
            f"At its first rating, the study also claimed that {listing(dropped, _MOST_LISTED)}. "
            "A paper should report every claim that was planned, and adjust over them all."
        )
    return verdicts, doubts


def _place(
    claim: Claim, tasks: Sequence[Task], renamed: Mapping[str, str], *, strict: bool
) -> list[Claim]:
    """Return the claim once for each task that it fits, under the names that the report shows."""
    flag = f"--{claim.claim.replace('_', '-')}"
    try:
        own = _tasks_named(claim.task, tasks, flag)
        shown = {name: name for task in own for name in [*task.constants, *task.order]}
        shown |= {old: new for old, new in renamed.items() if new in shown}
        a, b = (shown[resolve(name, shown, "condition", flag)] for name in (claim.a, claim.b))
    except AnalysisError:
        if strict and any(task.order for task in tasks):
            raise
        named = (task for task in tasks if claim.task in (None, task.name, _parent(task)))
        a, b = (renamed.get(name, name) for name in (claim.a, claim.b))
        return [replace(claim, a=a, b=b, task=next(named, tasks[0]).name)]
    if a == b:
        raise AnalysisError(
            f"{flag}: the claim compares “{a}” with itself. Name another condition."
        )
    placed = []
    for task in own:
        if {a, b} <= {*task.order, *task.constants}:
            turned = claim.claim == "equivalent" and a in task.constants
            first, second = (b, a) if turned else (a, b)
            placed.append((replace(claim, a=first, b=second, task=task.name), task))
    if fitting := [each for each, task in placed if not _fault(each, task)]:
        return fitting
    if strict:
        reason = _fault(*placed[0]) if placed else f"no task has both “{a}” and “{b}”"
        raise AnalysisError(f"{flag}: {reason}.")
    return [placed[0][0] if placed else replace(claim, a=a, b=b, task=own[0].name)]


def _tasks_named(name: str | None, tasks: Sequence[Task], flag: str) -> list[Task]:
    """A task's name stands for all of its scales, and `TASK/SCALE` for one."""
    if name is None:
        return list(tasks)
    name = resolve(
        name, {each for task in tasks for each in (task.name, _parent(task))}, "task", flag
    )
    return [task for task in tasks if name in (task.name, _parent(task))]


def _parent(task: Task) -> str:
    return task.name.removesuffix(f"/{task.scale_name}") if task.scale_name else task.name


def _fault(claim: Claim, task: Task) -> str:
    if not task.listeners:
        return ""
    axis = task.item_axis
    span = None if axis.shares else axis.high - axis.low
    return claim.fault(span=span, ranks=task.ranks)


def _either_way(claim: Claim) -> Claim:
    """Return the same for two claims that differ only in the order of equivalent conditions."""
    if claim.claim != "equivalent":
        return claim
    return replace(claim, a=min(claim.a, claim.b), b=max(claim.a, claim.b))
