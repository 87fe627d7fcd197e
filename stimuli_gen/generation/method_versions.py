"""One condition is one method: a rated study never holds two versions of a method's output."""

from collections.abc import Mapping, Sequence
from contextlib import closing

from stimuli_gen.errors import MethodChangedError
from stimuli_gen.generation.item_files import Job, MadeItem, make_item
from stimuli_gen.generation.item_plan import ItemPlan
from stimuli_gen.generation.workers import work_through
from stimuli_gen.phases import phase


def require_same_methods(
    plans: Sequence[ItemPlan], made: Mapping[str, MadeItem], todo: Sequence[Job], jobs: int | None
) -> None:
    """Refuse to run a method that no longer gives the stimuli which are kept of it.

    A new revision of the code says only that something changed. So the kept stimuli of an earlier
    one are made again in memory, and their hashes tell whether it was one of these methods.
    """
    needed = {
        slot.condition
        for job in todo
        for slot in job.plan.slots
        if slot.role == "system" and (slot.settings, slot.task) not in job.kept
    }
    codes = {(plan.name, slot.condition): slot.code for plan in plans for slot in plan.slots}
    kept = [stimulus for item in made.values() for stimulus in item.stimuli]
    kept += [stimulus for job in todo for stimulus in job.kept.values()]
    earlier = {
        (s.task, s.item, s.condition): s.sha256
        for s in kept
        if s.condition in needed and s.recipe.code != codes[s.item, s.condition]
    }
    items = {item for _, item, _ in earlier}
    again = [Job(plan) for plan in plans if plan.name in items]
    with closing(work_through(make_item, again, jobs)) as results:
        for item, _ in phase("Comparing versions of the methods", results, len(again)):
            if changed := {
                s.condition
                for s in item.stimuli
                if earlier.get((s.task, s.item, s.condition), s.sha256) != s.sha256
            }:
                raise MethodChangedError(sorted(changed), [job.plan.name for job in todo])
