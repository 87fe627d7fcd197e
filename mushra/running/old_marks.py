"""The checks that release 0.2.0 marked as missed although the answer was right.

A server corrects them as it starts. Commands that only read warn of them.
"""

import logging
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection

from mushra.messages import listing
from mushra.running.habits import too_little_variance
from mushra.running.marking import Vote, failed_checks, is_right
from mushra.storage import marks
from mushra.storage.listeners import update_listener
from mushra.storage.progress import trials_so_far
from mushra.study import Study, read_study


class _WrongMark(NamedTuple):
    """`passed` is the right mark, by the `study` as it was served when the step was saved."""

    step: Any
    study: Study
    passed: bool | None


def correct_old_marks(connection: Connection, path: Path) -> None:
    """Correct those marks, and lift each failure that rested on them. No pass is taken back."""
    wrong = _wrong_marks(connection, path)
    for mark in wrong:
        marks.set_mark(connection, mark.step.id, mark.passed)
    for mark in {each.step.listener_id: each for each in wrong}.values():
        _judge_again(connection, mark.study, mark.step)
    if wrong:
        logging.getLogger(__name__).warning("%s That is now corrected.", _describe(wrong))


def warn_of_old_marks(connection: Connection, path: Path) -> list[str]:
    """Return a warning if the database of the study at `path` still holds such marks."""
    if not (wrong := _wrong_marks(connection, path)):
        return []
    return [
        f"{_describe(wrong)} Whoever failed by that still counts as failed here. "
        "Start `mushra serve` once to correct it."
    ]


def _describe(wrong: list[_WrongMark]) -> str:
    names = listing(dict.fromkeys(mark.step.name for mark in wrong))
    return f"Release 0.2.0 wrongly marked checks of {names} as missed."


def _wrong_marks(connection: Connection, path: Path) -> list[_WrongMark]:
    # Not the study as it is now: a later edit of `expect` or of a rule must change no verdict.
    @cache
    def served(revision: int) -> Study:
        text = marks.revision_text(connection, revision)
        return read_study(path, text=text, check_sources=False).study

    misses = marks.old_misses(connection)
    conditions = marks.conditions_by_id(connection) if misses else {}
    wrong = []
    for step in misses:
        study, spec = served(step.revision_id), step.spec
        shown = [conditions[spec["audio"][key]] for key in spec["stimuli"]]
        votes = [v for v in trials_so_far(connection, step.listener_id) if v.trial == step.trial]
        if (passed := is_right(study, spec, shown, votes)) is not False:
            wrong.append(_WrongMark(step, study, passed))
    return wrong


def _judge_again(connection: Connection, study: Study, listener: Any) -> None:
    rules = listener.failed.split("; ") if listener.failed else []
    other_rules = [rule for rule in rules if not rule.startswith("missed ")]
    if other_rules == rules:
        return  # the misses did not fail them, or that was overruled
    votes = [Vote(*row) for row in trials_so_far(connection, listener.listener_id)]
    broken = [*failed_checks(study.screening, votes), *other_rules]
    if listener.is_at_the_end:
        broken += too_little_variance(study, votes)  # only a listener's first failure is stored
    failed = "; ".join(dict.fromkeys(broken)) or None
    outcome = listener.outcome
    if outcome == "failed" and failed is None:
        outcome = "finished" if listener.is_at_the_end else None
    update_listener(connection, listener.listener_id, failed=failed, outcome=outcome)
