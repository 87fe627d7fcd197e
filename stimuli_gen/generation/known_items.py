"""Remembering what making an item found, so that `check` need not make it again."""

from functools import cache

from pydantic import TypeAdapter

from stimuli_gen.file_cache import FileCache, stamp_of
from stimuli_gen.generation.item_files import Job, MadeItem
from stimuli_gen.generation.item_plan import ItemPlan, settings_hash


def recall(job: Job, known: FileCache) -> MadeItem | None:
    """Return the records that the job's plan gave before, if they are kept."""
    plan = job.plan
    found = known.of(next(iter(plan.sources.values())).path).values.get(f"item {plan.name}")
    if job.kept or not found or found[0] != _fingerprint(plan):
        return None
    return _json().validate_json(found[1])


def remember(job: Job, item: MadeItem, known: FileCache) -> None:
    """Keep the records with the item's first recording, unless it could come out otherwise.

    Kept stimuli may be from older code, and a user's code may read anything.
    """
    plan, sources = job.plan, job.plan.sources.values()
    if job.kept or plan.runs_users_code:
        return
    if all(source.stamp and source.stamp == stamp_of(source.path) for source in sources):
        value = [_fingerprint(plan), _json().dump_json(item).decode()]
        known.of(next(iter(sources)).path).remember(f"item {plan.name}", value)


def _fingerprint(plan: ItemPlan) -> str:
    """The slots' `settings` cover the content of the recordings, and all that is done to it."""
    return settings_hash(list(plan.sources), plan.slots, plan.notes, plan.lengths)


@cache
def _json() -> TypeAdapter[MadeItem]:
    return TypeAdapter(MadeItem)
