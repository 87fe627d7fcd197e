"""What was collected, as tables for export and analysis."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Executable, select

from mushra.kinds import KINDS
from mushra.storage import schema
from mushra.storage.listeners import study_row
from mushra.storage.revisions import is_factor, with_factors
from mushra.storage.schema import answers, listeners, responses, steps, stimuli
from stimuli_gen.design import COORDINATES, SCENE_FACTORS, factors_in_use

FactorsOf = Callable[[str, str], Mapping[str, Any]]
WithMeasures = Callable[[pd.DataFrame], pd.DataFrame]


def ratings_table(
    connection: Connection,
    *,
    training: bool = False,
    checks: bool = False,
    factors_of: FactorsOf | None = None,
    with_measures: WithMeasures | None = None,
) -> pd.DataFrame:
    """One row a rating: `listener, task, item, condition, score`, then what is known about it.

    `factors_of(item, condition)` replaces the factors that were stored. `with_measures` adds
    columns to the table while it still has a row for each stimulus.
    """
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
    details, of_conditions = _stimulus_details(connection, factors_of)
    if not details.empty:
        frame = frame.join(details, on="stimulus_id")
    if with_measures:
        frame = with_measures(frame)
    frame = as_its_kinds_table(frame).drop(columns=["stimulus_id", "step_id"])
    # A row that compares two conditions would have the factors of only the first.
    if of_conditions and (is_comparison := frame["condition"].isna()).any():
        frame[of_conditions] = frame[of_conditions].mask(is_comparison, axis=0)
        frame = _without_empty(frame, *of_conditions)
    frame["scale"] = frame["scale"].mask(frame["scale"] == "")
    for name in frame.columns.intersection(["score", "correct"]):
        if (frame[name] % 1 == 0).all():
            frame[name] = frame[name].astype(int)
    return _without_empty(frame, "scale", "answer", "failed", "check", "passed")


def _stimulus_details(
    connection: Connection, factors_of: FactorsOf | None
) -> tuple[pd.DataFrame, list[str]]:
    """Return each stimulus's factors and measures, and the factors that vary within an item."""
    stored, items = {}, []
    for row in connection.execute(select(*stimuli.c["id", "item", "condition", "details"])):
        stored[row.id] = row.details
        items.append(row.item)
        if factors_of:
            with suppress(KeyError):  # an item that has left the study
                stored[row.id] = with_factors(row.details, factors_of(row.item, row.condition))
    usual = factors_in_use([each for each in stored.values() if "pair" in each])
    rows = [usual | each if "pair" in each else each for each in stored.values()]
    details = pd.DataFrame(rows, index=list(stored))
    factors = list(dict.fromkeys(name for each in rows for name in each if is_factor(name)))
    of_scenes = [name for name in (*COORDINATES, *SCENE_FACTORS) if name in factors]
    details = details[list(dict.fromkeys([*of_scenes, *factors, *details.columns]))]
    levels = details[factors].groupby(pd.Series(items, index=details.index)).nunique(dropna=False)
    return details, [name for name in factors if levels[name].max() > 1]


def rated_stimuli_table(connection: Connection) -> pd.DataFrame:
    """One row a stimulus that has ratings."""
    columns = stimuli.c["task", "item", "condition", "role", "sha256"]
    is_rated = stimuli.c.id.in_(select(schema.ratings.c.stimulus_id))
    return _frame(connection, select(*columns).where(is_rated).order_by(stimuli.c.id))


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


def read_table(
    connection: Connection,
    name: str,
    factors_of: FactorsOf | None = None,
    with_measures: WithMeasures | None = None,
) -> pd.DataFrame:
    """Return one of `TABLES`. The options are as in `ratings_table`."""
    if name not in ("ratings", "training", "checks"):
        return TABLES[name](connection)
    return ratings_table(
        connection,
        training=name == "training",
        checks=name == "checks",
        factors_of=factors_of,
        with_measures=with_measures,
    )


def _frame(connection: Connection, statement: Executable) -> pd.DataFrame:
    result = connection.execute(statement)
    frame = pd.DataFrame(result.all(), columns=list(result.keys()))
    for column in frame.columns:
        if column.endswith("_at"):
            frame[column] = pd.to_datetime(frame[column]).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    return frame
