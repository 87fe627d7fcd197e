"""Checks that release 0.2.0 marked as missed, and correcting such a mark."""

from typing import Any

from sqlalchemy import Connection, select, update

from mushra.storage.schema import listeners, responses, revisions, steps, stimuli


def old_misses(connection: Connection) -> list[Any]:
    """Return those steps with their listeners, in the order in which they were saved."""
    misses = connection.execute(
        select(
            *steps.c["id", "listener_id", "trial", "spec"],
            *listeners.c["name", "failed", "outcome"],
            (listeners.c.position >= listeners.c.steps_total).label("is_at_the_end"),
            responses.c.revision_id,
        )
        .select_from(steps.join(responses).join(listeners))
        .where(steps.c.check.is_not(None), responses.c.passed.is_(False))
        .order_by(steps.c.listener_id, steps.c.position)
    )
    # Only that release stored the right answer in the plan.
    return [step for step in misses if "expected" in step.spec]


def revision_text(connection: Connection, revision: int) -> str:
    text = select(revisions.c.text).where(revisions.c.id == revision)
    return str(connection.execute(text).scalar_one())


def conditions_by_id(connection: Connection) -> dict[int, str]:
    return {
        row.id: row.condition for row in connection.execute(select(*stimuli.c["id", "condition"]))
    }


def set_mark(connection: Connection, step: int, passed: bool | None) -> None:
    connection.execute(update(responses).where(responses.c.step_id == step).values(passed=passed))
