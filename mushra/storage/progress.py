"""A listener's way through their plan. These statements run on every request, so each is
built once and uses only indexes."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from time import monotonic
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Table, Text, bindparam, func, insert, select, update

from mushra.steps import Response
from mushra.storage.database import Database
from mushra.storage.listeners import token_hash
from mushra.storage.schema import (
    answers,
    listeners,
    now,
    ratings,
    responses,
    steps,
    study,
    tokens,
    training_ratings,
)

# Enough to see past a break or a page to the next trial's audio.
_LOOKAHEAD = 4
# And past the opening pages, with each attempt at the headphone check, to the first trial's.
_FIRST_LOOKAHEAD = 16
_RECENT_STEPS = 2048
_RECENT_SECONDS = 10

_BEARER = tokens.join(listeners)
_IS_BEARER = tokens.c.sha256 == bindparam("token")

_LISTENER = (
    select(listeners, select(study.c.state).scalar_subquery().label("study_state"))
    .select_from(_BEARER)
    .where(_IS_BEARER)
)
_UPCOMING = (
    select(steps)
    .where(steps.c.listener_id == bindparam("listener"), steps.c.position >= bindparam("start"))
    .order_by(steps.c.position)
    .limit(bindparam("count"))
)
_STEPS = select(
    steps,
    tokens.c.sha256.label("token"),
    listeners.c.position.label("open_position"),
    *listeners.c["steps_total", "trials_total", "outcome"],
    responses.c.digest,
).select_from(_BEARER.join(steps).outerjoin(responses))
_OWN_STEP = (
    select(*steps.c["kind", "task", "item", "spec"])
    .join(tokens, tokens.c.listener_id == steps.c.listener_id)
    .where(_IS_BEARER, steps.c.key == bindparam("key"))
)
_OWN_STEPS = _STEPS.where(steps.c.key.in_(bindparam("keys", expanding=True)))
_ADVANCE = (
    update(listeners)
    .where(listeners.c.id == bindparam("listener"), listeners.c.position == bindparam("saved"))
    .values(
        trials_done=listeners.c.trials_done + bindparam("trials"),
        failed=func.coalesce(listeners.c.failed, bindparam("rule", type_=Text)),
    )
)
_RECORD = ("seconds", "reference_seconds", "browser_rate", "comment", "events", "passed")
_INSERT = {table: insert(table) for table in (responses, ratings, training_ratings, answers)}


def find_listener(connection: Connection, token: str) -> Row[Any] | None:
    return connection.execute(_LISTENER, {"token": token_hash(token)}).first()


def upcoming_steps(connection: Connection, listener: Row[Any]) -> Sequence[Row[Any]]:
    """The open step and a few after it."""
    count = _LOOKAHEAD if listener.trials_done else _FIRST_LOOKAHEAD
    return connection.execute(
        _UPCOMING, {"listener": listener.id, "start": listener.position, "count": count}
    ).all()


def find_step(connection: Connection, token: str, key: str) -> Row[Any] | None:
    """None where the step is not the bearer's."""
    return connection.execute(_OWN_STEP, {"token": token_hash(token), "key": key}).first()


class RecentSteps:
    """Finds a step once for all of its sounds, which a page asks for together.

    A step never changes. One that is deleted may still be found for `_RECENT_SECONDS`.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._cached = lru_cache(_RECENT_STEPS)(self._find)

    def find(self, token: str, key: str) -> Row[Any] | None:
        return self._cached(token, key, monotonic() // _RECENT_SECONDS)

    def forget(self) -> None:
        self._cached.cache_clear()

    def _find(self, token: str, key: str, _period: float) -> Row[Any] | None:
        with self._database.read() as connection:
            return find_step(connection, token, key)


def trials_so_far(connection: Connection, listener: int) -> Sequence[Any]:
    """A row for each of a listener's ratings, and one with no `position` for each trial to come."""
    return connection.execute(
        select(
            *steps.c["trial", "task", "item", "check"],
            responses.c.passed,
            *ratings.c["position", "scale", "stimulus_id", "score", "heard_seconds"],
        )
        .select_from(steps.outerjoin(responses).outerjoin(ratings))
        .where(steps.c.listener_id == listener, steps.c.trial.is_not(None))
    ).all()


class Save(NamedTuple):
    """A valid response to a step, and the digest of what it decides."""

    step: Row[Any]
    response: Response
    digest: str


class Submission(NamedTuple):
    """`validate` is given the step, or None, and says what to store. It may raise."""

    token: str
    key: str
    validate: Callable[[Row[Any] | None], Save | None]


def store_saves(
    database: Database, revision: int, submissions: Sequence[Submission]
) -> list[bool | Exception]:
    """Finds the steps in one query, then stores the responses and opens the next in one commit.

    A submission gets False where another for the same step came first, and else True or its error.
    """
    with database.read() as connection:
        found = connection.execute(_OWN_STEPS, {"keys": [each.key for each in submissions]})
        own = {(row.token, row.key): row for row in found}
    results: list[bool | Exception] = [True] * len(submissions)
    saves = {}
    for index, (token, key, validate) in enumerate(submissions):
        try:
            if save := validate(own.get((token_hash(token), key))):
                saves[index] = save
        except Exception as error:  # whatever one listener sends must not fail the others
            results[index] = error
    if saves and not _store(database, revision, list(saves.values())):
        for index, save in saves.items():
            results[index] = len(saves) > 1 and _store(database, revision, [save])
    return results


def _store(database: Database, revision: int, saves: list[Save]) -> bool:
    """All of them or, where one of the steps is no longer open, none."""
    time = now()
    rows: dict[Table, list[dict[str, Any]]] = {table: [] for table in _INSERT}
    for save in saves:
        for table, values in _rows(save, time, revision):
            rows[table].append({"step_id": save.step.id, **values})
    # Taking rows in one order keeps two PostgreSQL workers from locking each other out.
    moves = sorted((_advance(save, time) for save in saves), key=lambda move: move["listener"])
    with database.write() as connection:
        if connection.execute(_ADVANCE, moves).rowcount != len(moves):
            connection.rollback()
            return False
        for table, statement in _INSERT.items():
            if rows[table]:
                connection.execute(statement, rows[table])
    return True


def _advance(save: Save, time: datetime) -> dict[str, Any]:
    step, response, _ = save
    position = step.position + 1 + response.skip
    return {
        "listener": step.listener_id,
        "saved": step.position,
        "trials": int(step.trial is not None),
        "rule": response.failed,
        "position": position,
        "last_saved_at": time,
        "outcome": response.outcome or ("finished" if position >= step.steps_total else None),
    }


def _rows(save: Save, time: datetime, revision: int) -> Iterator[tuple[Table, dict[str, Any]]]:
    step, response, digest = save
    record = {name: getattr(response, name) for name in _RECORD}
    yield responses, record | {"revision_id": revision, "saved_at": time, "digest": digest}
    for rating in response.ratings:
        yield training_ratings if step.trial is None else ratings, rating._asdict()
    for question, answer in response.answers.items():
        yield answers, {"question": question, "answer": answer}
