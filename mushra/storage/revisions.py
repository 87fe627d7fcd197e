"""Which study and which audio the ratings were given to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, func, insert, select, update

from mushra.storage.schema import now, ratings, responses, revisions, steps, stimuli

if TYPE_CHECKING:
    from stimuli_gen.manifest import Stimulus

# A stimulus's task, item and condition.
StimulusKey = tuple[str, str, str]


@dataclass(frozen=True)
class Revision:
    id: int
    text: str
    meaning: dict[str, Any]
    hashes: dict[StimulusKey, str]


def has_ratings(connection: Connection) -> bool:
    return connection.execute(select(ratings.c.step_id).limit(1)).first() is not None


def latest_revision(connection: Connection) -> Revision | None:
    row = connection.execute(select(revisions).order_by(revisions.c.id.desc()).limit(1)).first()
    if row is None:
        return None
    ids = set(row.stimuli)
    hashes = {
        (each.task, each.item, each.condition): each.sha256
        for each in connection.execute(select(stimuli))
        if each.id in ids
    }
    return Revision(row.id, row.text, row.meaning, hashes)


def in_use(connection: Connection, revision: Revision) -> Revision:
    """A revision without the items and tasks that are in nobody's plan, which may still change."""
    planned = select(steps.c.task, steps.c.item).where(steps.c.item.is_not(None)).distinct()
    pairs = connection.execute(planned).all()
    tasks, items = {task for task, _ in pairs}, {item for _, item in pairs}
    meaning = revision.meaning | {
        part: {name: value for name, value in revision.meaning[part].items() if name in names}
        for part, names in (("tasks", tasks), ("labels", tasks), ("conditions", items))
    }
    hashes = {
        key: each for key, each in revision.hashes.items() if key[0] in tasks and key[1] in items
    }
    return replace(revision, meaning=meaning, hashes=hashes)


def rated_revision(connection: Connection) -> Revision | None:
    """The latest revision; None until there is a rating."""
    return latest_revision(connection) if has_ratings(connection) else None


def text_at_first_rating(connection: Connection) -> str | None:
    """Return the earliest study file under which a stored rating was given, if there is one."""
    rated = select(ratings.c.step_id).where(ratings.c.step_id == responses.c.step_id).exists()
    earliest = select(func.min(responses.c.revision_id)).where(rated).scalar_subquery()
    return connection.execute(select(revisions.c.text).where(revisions.c.id == earliest)).scalar()


def served_text(connection: Connection) -> str | None:
    """Return the study file as it was last served, if it ever was."""
    latest = select(revisions.c.text).order_by(revisions.c.id.desc()).limit(1)
    return connection.execute(latest).scalar()


def add_revision(connection: Connection, text: str, meaning: dict[str, Any], ids: list[int]) -> int:
    values = {"created_at": now(), "software": version("mushra-lab"), "text": text}
    statement = insert(revisions).values(**values, meaning=meaning, stimuli=ids)
    return int(connection.execute(statement.returning(revisions.c.id)).scalar_one())


def stimulus_ids(connection: Connection, entries: Sequence["Stimulus"]) -> list[int]:
    """Each manifest entry's id; those that are new are stored first."""
    identity = ("task", "item", "condition", "sha256")

    def stored() -> dict[tuple[str, ...], int]:
        rows = connection.execute(select(stimuli.c.id, *stimuli.c[identity]))
        return {tuple(row[1:]): row.id for row in rows}

    keys = [tuple(getattr(entry, column) for column in identity) for entry in entries]
    known = stored()
    new = [
        dict(zip(identity, key, strict=True), role=entry.role, details=_details(entry))
        for key, entry in zip(keys, entries, strict=True)
        if key not in known
    ]
    if new:
        connection.execute(insert(stimuli), new)
        known = stored()
    ids = [known[key] for key in keys]
    _update_factors(connection, dict(zip(ids, entries, strict=True)))
    return ids


def with_factors(details: Mapping[str, Any], factors: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stimulus's stored details with other factors, and what was measured as it was."""
    return {**factors, **{name: value for name, value in details.items() if not is_factor(name)}}


def is_factor(detail: str) -> bool:
    return not (detail.startswith("measure_") or detail == "close_to")


def _update_factors(connection: Connection, entries: Mapping[int, "Stimulus"]) -> None:
    for number, details in connection.execute(select(stimuli.c.id, stimuli.c.details)).all():
        if number in entries:
            current = with_factors(details, entries[number].all_factors)
            if current != details:
                connection.execute(update(stimuli).filter_by(id=number).values(details=current))


def _details(entry: "Stimulus") -> dict[str, Any]:
    details: dict[str, Any] = entry.all_factors
    details |= {f"measure_{name}": value for name, value in entry.measures.items()}
    if entry.loudness_lu is not None:
        details["measure_loudness"] = entry.loudness_lu
    if entry.close_to:
        details["close_to"] = "; ".join(entry.close_to)
    return details
