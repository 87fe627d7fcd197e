"""Moving a listener about in their plan. Only a preview does this, in a database of its own."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, delete, select

from mushra.storage.listeners import update_listener
from mushra.storage.schema import listeners, responses, steps


def plan_of(connection: Connection, listener: int, only: int | None = None) -> Sequence[Any]:
    """Their steps, or `only` the one at that position."""
    own = select(steps).where(steps.c.listener_id == listener)
    own = own if only is None else own.where(steps.c.position == only)
    return connection.execute(own.order_by(steps.c.position)).all()


def place_of(connection: Connection, listener: int) -> tuple[int, str | None]:
    """The position of their open step, and their outcome if the test has ended."""
    row = connection.execute(select(listeners).where(listeners.c.id == listener)).one()
    return row.position, row.outcome


def move_to(connection: Connection, listener: int, position: int, outcome: str | None) -> None:
    """Forgets their answers, so that every step can be answered again."""
    connection.execute(delete(responses))
    done = sum(step.trial is not None for step in plan_of(connection, listener)[:position])
    place = {"position": position, "trials_done": done, "outcome": outcome}
    # Unless they are excluded, a listener who found the study full is let in again.
    excluded = "preview" if outcome == "full" else None
    update_listener(connection, listener, **place, excluded=excluded, failed=None, dealt=True)
