"""Checks that were marked as missed, and correcting such a mark."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select, update

from mushra.storage.schema import listeners, responses, steps


def missed_checks(connection: Connection) -> Sequence[Any]:
    return connection.execute(
        select(
            *steps.c["id", "listener_id", "trial", "spec"],
            *listeners.c["name", "failed", "outcome"],
            (listeners.c.position >= listeners.c.steps_total).label("is_at_the_end"),
        )
        .select_from(steps.join(responses).join(listeners))
        .where(steps.c.check.is_not(None), responses.c.passed.is_(False))
    ).all()


def set_mark(connection: Connection, step: int, passed: bool | None) -> None:
    connection.execute(update(responses).where(responses.c.step_id == step).values(passed=passed))
