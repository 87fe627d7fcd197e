"""What the database knows of the listeners themselves."""

from collections import defaultdict

from sqlalchemy import Connection, select

from analysis.study_info import QuestionInfo
from mushra.storage.schema import answers, listeners, responses, steps
from mushra.study import Study


def question_answers(study: Study, connection: Connection) -> list[QuestionInfo]:
    """Return the questions about listeners that can be summed up. Free text could name someone."""
    rows = connection.execute(
        select(answers.c.question, listeners.c.name, answers.c.answer)
        .select_from(answers.join(responses).join(steps).join(listeners))
        .where(steps.c.item.is_(None), answers.c.answer.is_not(None))
    )
    given: dict[str, dict[str, str]] = defaultdict(dict)
    for question, listener, answer in rows:
        given[question][listener] = answer
    return [
        QuestionInfo(
            question.name,
            question.label or question.name,
            given[question.name],
            {choice.value: choice.label or choice.value for choice in question.choices},
        )
        for question in study.questions
        if question.when != "each-trial" and question.kind in ("choice", "number")
    ]


def minutes_taken(connection: Connection) -> dict[str, float]:
    """Return how long each listener took who answered every trial."""
    rows = connection.execute(
        select(*listeners.c["name", "started_at", "last_saved_at"]).where(
            listeners.c.trials_done == listeners.c.trials_total
        )
    )
    return {name: (end - start).total_seconds() / 60 for name, start, end in rows}
