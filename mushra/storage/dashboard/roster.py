"""Listeners and invitations, a page or one at a time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, case, extract, func, or_, select

from mushra.storage.listeners import ABANDONED_AFTER
from mushra.storage.schema import (
    answers,
    invitations,
    listeners,
    now,
    ratings,
    responses,
    steps,
    stimuli,
)

SECONDS_TAKEN = extract("epoch", listeners.c.last_saved_at) - extract(
    "epoch", listeners.c.started_at
)
ORDERS: dict[str, ColumnElement[Any]] = {
    "listener": listeners.c.id,
    "trials": listeners.c.trials_done,
    "time": SECONDS_TAKEN,
    "saved": listeners.c.last_saved_at,
}


@dataclass(frozen=True)
class Filter:
    """`text` is looked for in names, participant ids and reasons."""

    state: str | None = None
    text: str = ""
    names: Collection[str] | None = None


def listener_state() -> ColumnElement[str]:
    """One of excluded, failed, finished, declined, headphones, full, active and inactive."""
    return case(
        (listeners.c.excluded.is_not(None), "excluded"),
        (listeners.c.failed.is_not(None), "failed"),
        (listeners.c.outcome.is_not(None), listeners.c.outcome),
        (listeners.c.last_saved_at > now() - ABANDONED_AFTER, "active"),
        else_="inactive",
    )


def count_listeners(connection: Connection, wanted: Filter) -> int:
    statement = select(func.count()).select_from(listeners).where(*_conditions(wanted))
    return connection.execute(statement).scalar_one()


def list_listeners(
    connection: Connection, wanted: Filter, rows: slice, *, order: str, descending: bool
) -> Sequence[Row[Any]]:
    keys = [key.desc() if descending else key for key in (ORDERS[order], listeners.c.id)]
    statement = _listeners().where(*_conditions(wanted)).order_by(*keys)
    return connection.execute(statement.slice(rows.start, rows.stop)).all()


def one_listener(connection: Connection, listener: int) -> Row[Any] | None:
    return connection.execute(_listeners().where(listeners.c.id == listener)).first()


def ratings_of(connection: Connection, listener: int) -> Sequence[Any]:
    """In the order of the trials, and as they were shown within each."""
    return connection.execute(
        select(
            *steps.c["trial", "task", "item", "check"],
            *stimuli.c["condition", "role"],
            *ratings.c["score", "scale", "answer", "comment"],
            *responses.c["seconds", "passed"],
            responses.c.comment.label("trial_comment"),
        )
        .select_from(ratings.join(stimuli).join(responses).join(steps))
        .where(steps.c.listener_id == listener)
        .order_by(steps.c.trial, *ratings.c["scale", "position"])
    ).all()


def answers_of(connection: Connection, listener: int) -> Sequence[Any]:
    return connection.execute(
        select(answers.c.question, answers.c.answer, steps.c.item, steps.c.trial)
        .select_from(answers.join(responses).join(steps))
        .where(steps.c.listener_id == listener)
        .order_by(steps.c.position, answers.c.question)
    ).all()


def count_invitations(connection: Connection) -> tuple[int, int]:
    """How many there are, and how many of them are used."""
    counts = select(func.count(), func.count(invitations.c.listener_id)).select_from(invitations)
    total, used = connection.execute(counts).one()
    return total, used


def list_invitations(connection: Connection, rows: slice = slice(None)) -> Sequence[Row[Any]]:
    """The newest first."""
    return connection.execute(
        select(invitations, listeners.c.name)
        .select_from(invitations.outerjoin(listeners))
        .order_by(invitations.c.created_at.desc(), invitations.c.code)
        .slice(rows.start, rows.stop)
    ).all()


def _listeners() -> Select[Any]:
    return select(listeners, listener_state().label("state"), SECONDS_TAKEN.label("seconds"))


def _conditions(wanted: Filter) -> list[ColumnElement[bool]]:
    conditions = []
    if wanted.state:
        conditions.append(listener_state() == wanted.state)
    if wanted.text:
        columns = listeners.c["name", "participant", "excluded", "failed"]
        conditions.append(or_(*(c.icontains(wanted.text, autoescape=True) for c in columns)))
    if wanted.names is not None:
        conditions.append(listeners.c.name.in_(list(wanted.names)))
    return conditions
