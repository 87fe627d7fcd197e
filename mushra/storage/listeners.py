"""Listeners, their tokens and their plans."""

import hashlib
import secrets
import unicodedata
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Text,
    and_,
    bindparam,
    cast,
    delete,
    func,
    insert,
    or_,
    select,
    update,
)

from mushra.steps import Step
from mushra.steps.kind import random_keys
from mushra.storage.schema import invitations, listeners, now, steps, study, tokens

# After this long without a save, the dashboard calls a listener inactive.
ABANDONED_AFTER = timedelta(hours=1)

IS_KEPT = and_(listeners.c.excluded.is_(None), listeners.c.failed.is_(None))

# Built once, since that takes longer than running them, and every new listener needs them.
_STUDY = select(study)
_LOCKED_STUDY = _STUDY.with_for_update()
_UPDATE_STUDY = update(study)
_UPDATE_LISTENER = update(listeners).where(listeners.c.id == bindparam("listener"))
_INSERT = {table: insert(table) for table in (listeners, steps, tokens)}
_DELETE_STEPS = delete(steps).where(
    steps.c.listener_id == bindparam("listener"), steps.c.position >= bindparam("start")
)


def _has_a_place(idle_minutes: int) -> ColumnElement[bool]:
    """Whoever has rated all their trials or is at it, and has not been left out."""
    saved_lately = listeners.c.last_saved_at > now() - timedelta(minutes=idle_minutes)
    at_it = and_(listeners.c.outcome.is_(None), saved_lately)
    return and_(IS_KEPT, or_(listeners.c.trials_done == listeners.c.trials_total, at_it))


def token_hash(token: str) -> str:
    """Only this is stored, so that a copy of the database lets nobody act as a listener."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def study_row(connection: Connection, *, lock: bool = False) -> Row[Any]:
    """With `lock`, others who ask for it wait until this transaction ends."""
    return connection.execute(_LOCKED_STUDY if lock else _STUDY).one()


def places_taken(connection: Connection, idle_minutes: int, *, dealt: bool = False) -> int:
    """With `dealt`, only by those who have reached their trials."""
    holders = select(func.count()).where(_has_a_place(idle_minutes))
    return connection.execute(holders.where(listeners.c.dealt) if dealt else holders).scalar_one()


def place_holders(connection: Connection, idle_minutes: int) -> set[int]:
    """Return the listeners who hold a place, and whose trials are final."""
    # As one text, since a row for each would take ten times as long.
    ids = select(func.aggregate_strings(cast(listeners.c.id, Text), ","))
    is_dealt = and_(listeners.c.dealt, listeners.c.trials_total > 0)
    found = connection.execute(ids.where(is_dealt, _has_a_place(idle_minutes))).scalar()
    return set(map(int, found.split(","))) if found else set()


def find_participant(connection: Connection, participant: str) -> int | None:
    same = listeners.c.participant_key == _participant_key(participant)
    return connection.execute(select(listeners.c.id).where(same)).scalar()


def _participant_key(participant: str) -> str:
    """People also type their ids, so letter case and the encoding of accents do not count."""
    return unicodedata.normalize("NFC", participant.casefold())


def find_invitation(connection: Connection, code: str) -> Row[Any] | None:
    return connection.execute(select(invitations).where(invitations.c.code == code)).first()


def add_invitations(connection: Connection, count: int) -> list[str]:
    codes = [secrets.token_hex(10) for _ in range(count)]
    connection.execute(insert(invitations), [{"code": code, "created_at": now()} for code in codes])
    return codes


def add_listener(
    connection: Connection, number: int, name: str, participant: str | None, invitation: str | None
) -> None:
    """Adds a listener who has no plan yet."""
    connection.execute(_UPDATE_STUDY, {"enrolled": number})
    listener = {
        "id": number,
        "name": name,
        "participant": participant,
        "participant_key": participant and _participant_key(participant),
        "report_key": secrets.token_hex(16),
        **dict.fromkeys(("started_at", "last_saved_at"), now()),
        **dict.fromkeys(("position", "steps_total", "trials_done", "trials_total"), 0),
    }
    connection.execute(_INSERT[listeners], listener)
    if invitation is not None:
        used = invitations.c.code == invitation
        connection.execute(update(invitations).where(used).values(listener_id=number))


def store_plan(connection: Connection, listener: int, plan: Sequence[Step], start: int = 0) -> None:
    """Makes `plan` the steps from position `start` on, for a listener who has rated nothing."""
    connection.execute(_DELETE_STEPS, {"listener": listener, "start": start})
    keys = random_keys(len(plan))
    rows, trials = [], 0
    for position, step in enumerate(plan, start):
        trials += step.is_rated
        rows.append(
            {
                "key": keys.pop(),
                "listener_id": listener,
                "position": position,
                "kind": step.kind,
                "task": step.task,
                "item": step.item,
                "trial": trials if step.is_rated else None,
                "spec": step.spec,
                "conditions": step.conditions,
                "check": step.check,
            }
        )
    connection.execute(_INSERT[steps], rows)
    update_listener(connection, listener, steps_total=start + len(plan), trials_total=trials)


def planned_trials(connection: Connection, listener: int) -> Sequence[Any]:
    own = (steps.c.listener_id == listener) & steps.c.trial.is_not(None)
    return connection.execute(
        select(*steps.c["task", "item", "conditions", "check"]).where(own)
    ).all()


def update_listener(connection: Connection, listener: int, **values: Any) -> None:
    connection.execute(_UPDATE_LISTENER, {"listener": listener, **values})


def first_task_position(connection: Connection, listener: int) -> int:
    in_a_task = (steps.c.listener_id == listener) & steps.c.task.is_not(None)
    return int(connection.execute(select(func.min(steps.c.position)).where(in_a_task)).scalar_one())


def under_way(connection: Connection) -> Sequence[Row[Any]]:
    return connection.execute(select(listeners).where(listeners.c.outcome.is_(None))).all()


def issue_token(connection: Connection, listener: int) -> str:
    token = secrets.token_urlsafe(24)
    connection.execute(_INSERT[tokens], {"sha256": token_hash(token), "listener_id": listener})
    return token


def has_finished(connection: Connection, report_key: str) -> bool:
    outcome = select(listeners.c.outcome).where(listeners.c.report_key == report_key)
    return connection.execute(outcome).scalar() == "finished"
