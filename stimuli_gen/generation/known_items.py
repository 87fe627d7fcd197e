"""Remembering what making an item found, so that `check` and `generate` measure it only once."""

from dataclasses import replace
from functools import cache

from pydantic import TypeAdapter

from stimuli_gen.file_cache import FileCache, stamp_of
from stimuli_gen.generation.item_files import Job, MadeItem
from stimuli_gen.generation.item_plan import ItemPlan, settings_hash


def with_known(job: Job, known: FileCache) -> Job:
    """`job` with the records that its plan gave before, if they are kept."""
    plan = job.plan
    found = known.of(next(iter(plan.sources.values())).path).values.get(f"item {plan.name}")
    if job.kept or not found or found[0] != _fingerprint(plan):
        return job
    return replace(job, known=_json().validate_json(found[1]))


def remember(job: Job, item: MadeItem, known: FileCache) -> None:
    """Kept with the item's first recording, unless making it again could give something else.

    Kept stimuli may be from older code, and a user's method may read anything.
    """
    plan, sources = job.plan, job.plan.sources.values()
    if job.kept or plan.has_own_method or item == job.known:
        return
    if all(source.stamp and source.stamp == stamp_of(source.path) for source in sources):
        value = [_fingerprint(plan), _json().dump_json(item).decode()]
        known.of(next(iter(sources)).path).remember(f"item {plan.name}", value)


def _fingerprint(plan: ItemPlan) -> str:
    """The slots' `settings` cover the content of the recordings, and all that is done to it."""
    return settings_hash(list(plan.sources), plan.slots, plan.notes, plan.coordinates, plan.lengths)


@cache
def _json() -> TypeAdapter[MadeItem]:
    return TypeAdapter(MadeItem)
