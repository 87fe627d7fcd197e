"""The study in figures. The dashboard asks every few seconds, so the database does the sums."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from statistics import mean

from sqlalchemy import BigInteger, Connection, case, cast, extract, func, select

from mushra.storage.dashboard.roster import SECONDS_TAKEN, listener_state
from mushra.storage.listeners import IS_KEPT
from mushra.storage.schema import listeners, steps

_FINISHED = (listeners.c.outcome == "finished") & IS_KEPT


@dataclass(frozen=True)
class Totals:
    """`states` counts the listeners in each state; `trials` is how many all of them have saved."""

    states: Counter[str]
    trials: int


@dataclass(frozen=True)
class Coverage:
    """Listeners who have rated all of an item, and those under way who still have it to come."""

    rated: int = 0
    coming: int = 0


@dataclass(frozen=True)
class Growth:
    """How many listeners had started, and finished, at even steps from `start` to `end`."""

    start: datetime
    end: datetime
    started: list[int]
    finished: list[int]


def totals(connection: Connection) -> Totals:
    each = select(listener_state().label("state"), listeners.c.trials_done).subquery()
    rows = connection.execute(
        select(each.c.state, func.count(), func.sum(each.c.trials_done)).group_by(each.c.state)
    ).all()
    return Totals(Counter({row[0]: row[1] for row in rows}), sum(row[2] for row in rows))


def median_seconds(connection: Connection) -> float | None:
    """From the start to the last save, of the listeners who finished and are not excluded."""
    count = connection.execute(select(func.count()).where(_FINISHED)).scalar_one()
    if count == 0:
        return None
    ordered = select(SECONDS_TAKEN).where(_FINISHED).order_by(SECONDS_TAKEN)
    return float(mean(connection.scalars(ordered.slice((count - 1) // 2, count // 2 + 1))))


def coverage(connection: Connection) -> dict[tuple[str, str], Coverage]:
    """By task and item, without the listeners who are excluded."""
    each = (
        select(
            steps.c.task,
            steps.c.item,
            (func.max(steps.c.position) < listeners.c.position).label("rated"),
            (listener_state() == "active").label("active"),
        )
        .join(listeners)
        .where(steps.c.trial.is_not(None), IS_KEPT)
        .group_by(listeners.c.id, steps.c.task, steps.c.item)
        .subquery()
    )
    rows = connection.execute(
        select(
            each.c.task,
            each.c.item,
            func.count(case((each.c.rated, 1))),
            func.count(case((~each.c.rated & each.c.active, 1))),
        ).group_by(each.c.task, each.c.item)
    )
    return {(task, item): Coverage(rated, coming) for task, item, rated, coming in rows}


def growth(connection: Connection, points: int) -> Growth | None:
    """From the first start to the last save; None while there are no listeners."""
    started, saved = listeners.c["started_at", "last_saved_at"]
    start, end = connection.execute(select(func.min(started), func.max(saved))).one()
    if start is None:
        return None
    origin = int((start - datetime(1970, 1, 1)).total_seconds()) - 1
    span = int((end - start).total_seconds()) + 3  # whole seconds are rounded either way
    curves = []
    for time, who in ((started, started.is_not(None)), (saved, _FINISHED)):
        elapsed = cast(extract("epoch", time), BigInteger) - origin
        each = select((elapsed * points // (span + 1)).label("point")).where(who).subquery()
        rows = connection.execute(select(each.c.point, func.count()).group_by(each.c.point))
        counts: dict[int, int] = {row[0]: row[1] for row in rows}
        curves.append(list(accumulate(counts.get(point, 0) for point in range(points))))
    return Growth(start, end, *curves)
