"""What was collected, as tables for export and analysis."""

import pandas as pd
from sqlalchemy import Connection, Executable, select

from mushra.kinds import KINDS
from mushra.storage import schema
from mushra.storage.listeners import study_row
from mushra.storage.schema import answers, listeners, responses, steps, stimuli
from stimuli_gen.design import SCENE_FACTORS, factors_in_use

_STIMULUS_DETAILS = ("pair", "k", "gamma", *SCENE_FACTORS)


def ratings_table(
    connection: Connection, *, training: bool = False, checks: bool = False
) -> pd.DataFrame:
    """One row a rating: `listener, task, item, condition, score`, then what is known about it."""
    ratings = schema.training_ratings if training else schema.ratings
    frame = _frame(
        connection,
        select(
            listeners.c.name.label("listener"),
            stimuli.c.task,
            stimuli.c.item,
            stimuli.c.condition,
            ratings.c.score,
            steps.c.kind.label("test"),
            stimuli.c.role,
            (listeners.c.trials_done == listeners.c.trials_total).label("finished"),
            listeners.c.excluded,
            listeners.c.participant,
            steps.c.trial,
            ratings.c.position,
            responses.c.seconds,
            ratings.c.heard_seconds,
            responses.c.reference_seconds,
            ratings.c.comment,
            responses.c.comment.label("trial_comment"),
            responses.c.browser_rate,
            responses.c.saved_at,
            responses.c.revision_id.label("revision"),
            stimuli.c.sha256,
            *ratings.c["scale", "answer", "stimulus_id", "step_id"],
            listeners.c.failed,
            steps.c.check,
            responses.c.passed,
        )
        .select_from(ratings.join(stimuli).join(responses).join(steps).join(listeners))
        .where(steps.c.check.is_not(None) if checks else steps.c.check.is_(None))
        .order_by(listeners.c.id, steps.c.position, *ratings.c["scale", "stimulus_id", "position"]),
    )
    frame.insert(frame.columns.get_loc("participant"), "simulated", study_row(connection).simulated)
    frame["score"] = frame["score"].astype(float)
    rows = connection.execute(select(stimuli.c.id, stimuli.c.details)).all()
    usual = factors_in_use([row.details for row in rows])
    details = pd.DataFrame.from_dict({row.id: usual | row.details for row in rows}, orient="index")
    if not details.empty:
        first = [name for name in _STIMULUS_DETAILS if name in details]
        details = details[[*first, *details.columns.drop(first)]]
        frame = frame.join(details, on="stimulus_id")
    frame = as_its_kinds_table(frame).drop(columns=["stimulus_id", "step_id"])
    frame["scale"] = frame["scale"].mask(frame["scale"] == "")
    for name in frame.columns.intersection(["score", "correct"]):
        if (frame[name] % 1 == 0).all():
            frame[name] = frame[name].astype(int)
    return _without_empty(frame, "scale", "answer", "failed", "check", "passed")


def _without_empty(frame: pd.DataFrame, *optional: str) -> pd.DataFrame:
    return frame.drop(columns=[name for name in optional if frame[name].isna().all()])


def as_its_kinds_table(stored: pd.DataFrame) -> pd.DataFrame:
    """A row for each stimulus becomes the rows that each kind of test exports."""
    tables = [
        KINDS[test].table(rows) if test in KINDS else rows for test, rows in stored.groupby("test")
    ]
    if not tables:
        return stored
    table = pd.concat(tables).sort_index(ignore_index=True)
    return table.reindex(columns=stored.columns.union(table.columns, sort=False))


def answers_table(connection: Connection) -> pd.DataFrame:
    """One row an answer, with consent and each attempt at the headphone check among them.

    Where a trial asks a question, `task`, `item` and `trial` say which trial it was.
    """
    frame = _frame(
        connection,
        select(
            listeners.c.name.label("listener"),
            answers.c.question,
            answers.c.answer,
            listeners.c.participant,
            responses.c.saved_at,
            *steps.c["task", "item", "trial"],
        )
        .select_from(answers.join(responses).join(steps).join(listeners))
        .order_by(listeners.c.id, steps.c.position, answers.c.question),
    )
    if frame["item"].isna().all():
        return frame.drop(columns=["task", "item", "trial"])
    return frame.astype({"trial": "Int64"})


def playback_table(connection: Connection) -> pd.DataFrame:
    """One row an event in a trial. The open reference's condition is `open reference`."""
    conditions = {row.id: row.condition for row in connection.execute(select(stimuli))}
    trials = connection.execute(
        select(listeners.c.name, steps.c.task, steps.c.item, steps.c.trial, responses.c.events)
        .select_from(responses.join(steps).join(listeners))
        .where(steps.c.item.is_not(None))
        .order_by(listeners.c.id, steps.c.position)
    )
    rows = [
        (*trial[:4], time, kind, conditions.get(stimulus, stimulus), position, value)
        for trial in trials
        for time, kind, stimulus, position, value in trial.events
    ]
    columns = [
        "listener",
        "task",
        "item",
        "trial",
        "time",
        "event",
        "condition",
        "position",
        "value",
    ]
    return pd.DataFrame(rows, columns=columns).astype({"trial": "Int64"})


def listeners_table(connection: Connection) -> pd.DataFrame:
    """One row a listener, whether or not they rated anything."""
    columns = "participant outcome excluded trials_done trials_total started_at last_saved_at"
    chosen = select(listeners.c.name.label("listener"), *listeners.c[*columns.split(), "failed"])
    return _without_empty(_frame(connection, chosen.order_by(listeners.c.id)), "failed")


def checks_table(connection: Connection) -> pd.DataFrame:
    return ratings_table(connection, checks=True)


def training_table(connection: Connection) -> pd.DataFrame:
    return ratings_table(connection, training=True)


TABLES = {
    "ratings": ratings_table,
    "answers": answers_table,
    "playback": playback_table,
    "listeners": listeners_table,
    "training": training_table,
    "checks": checks_table,
}


def _frame(connection: Connection, statement: Executable) -> pd.DataFrame:
    result = connection.execute(statement)
    frame = pd.DataFrame(result.all(), columns=list(result.keys()))
    for column in frame.columns:
        if column.endswith("_at"):
            frame[column] = pd.to_datetime(frame[column]).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    return frame
