"""Correcting the checks that release 0.2.0 marked as missed although the answer was right."""

import logging
from typing import Any

from sqlalchemy import Connection, Row

from mushra.running.marking import Vote, failed_checks, is_right
from mushra.steps.catalogue import Catalogue
from mushra.storage.listeners import update_listener
from mushra.storage.marks import missed_checks, set_mark
from mushra.storage.progress import trials_so_far
from mushra.study import Study


def correct_old_marks(connection: Connection, study: Study, catalogue: Catalogue) -> None:
    """Mark those misses again, and lift each failure that rested on them. No pass is taken back."""
    corrected = {}
    for step in missed_checks(connection):
        # Only that release stored the right answer in the plan.
        if "expected" not in step.spec:
            continue
        votes = [v for v in trials_so_far(connection, step.listener_id) if v.trial == step.trial]
        passed = is_right(study, catalogue, step.spec, votes)
        if passed is not False:
            set_mark(connection, step.id, passed)
            corrected[step.name] = step
    for listener in corrected.values():
        if listener.failed:
            _judge_again(connection, study, listener)
    if corrected:
        logging.getLogger(__name__).warning(
            "Checks of %s were wrongly marked as missed, and are corrected.", ", ".join(corrected)
        )


def _judge_again(connection: Connection, study: Study, listener: Row[Any]) -> None:
    votes = [Vote(*row) for row in trials_so_far(connection, listener.listener_id)]
    other_rules = [rule for rule in listener.failed.split("; ") if not rule.startswith("missed ")]
    failed = "; ".join([*failed_checks(study.screening, votes), *other_rules]) or None
    outcome = listener.outcome
    if outcome == "failed" and failed is None:
        outcome = "finished" if listener.is_at_the_end else None
    update_listener(connection, listener.listener_id, failed=failed, outcome=outcome)
