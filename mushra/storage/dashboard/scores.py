"""The part of the ratings table that post-screening reads."""

from typing import TYPE_CHECKING, NamedTuple

from sqlalchemy import Connection, Executable, func, select

from mushra.kinds import KINDS
from mushra.storage.listeners import study_row
from mushra.storage.schema import listeners, ratings, steps, stimuli

if TYPE_CHECKING:
    import pandas as pd


class Version(NamedTuple):
    """`panel` changes when a listener is excluded, included or erased; `trials` with each save."""

    panel: tuple[int, ...]
    trials: int


def scores_version(connection: Connection) -> Version:
    count, trials = connection.execute(
        select(func.count(), func.sum(listeners.c.trials_done))
    ).one()
    excluded = select(listeners.c.id).where(listeners.c.excluded.is_not(None))
    erased = study_row(connection).enrolled - count
    return Version((erased, *sorted(connection.scalars(excluded))), trials or 0)


def failed_names(connection: Connection) -> frozenset[str]:
    failed = listeners.c.failed.is_not(None) & listeners.c.excluded.is_(None)
    return frozenset(connection.scalars(select(listeners.c.name).where(failed)))


def scores_table(connection: Connection) -> "pd.DataFrame":
    """Like `ratings_table`, with fewer columns and only the kinds of test that screen.

    Names are joined here, which is far quicker.
    """
    import pandas as pd

    from mushra.storage.tables import as_its_kinds_table

    def table(statement: Executable) -> pd.DataFrame:
        result = connection.execute(statement)
        return pd.DataFrame([tuple(row) for row in result], columns=list(result.keys()))

    scores = (
        select(
            steps.c.listener_id,
            steps.c.kind.label("test"),
            *ratings.c["step_id", "position", "scale", "stimulus_id", "score"],
        )
        .join_from(ratings, steps, steps.c.id == ratings.c.step_id)
        .where(steps.c.check.is_(None))
        .where(steps.c.kind.in_([name for name, kind in KINDS.items() if kind.screens]))
    )
    people = select(
        listeners.c.id.label("listener_id"),
        listeners.c.name.label("listener"),
        (listeners.c.trials_done == listeners.c.trials_total).label("finished"),
        listeners.c.excluded,
        listeners.c.failed,
    )
    sounds = select(
        stimuli.c.id.label("stimulus_id"), *stimuli.c["task", "item", "condition", "role", "sha256"]
    )
    return as_its_kinds_table(table(scores).merge(table(people)).merge(table(sounds)))
