"""Marking a trial that has a right answer, and counting a listener's misses."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from mushra.bodies import Json
from mushra.keys.flow import Screening
from mushra.kinds.kind import Expected
from mushra.messages import count
from mushra.study import Study
from mushra.study.known_answers import expected


class Vote(NamedTuple):
    """One rating. A trial that is still to come has one without a `position`."""

    trial: int
    task: str
    item: str
    check: str | None = None
    passed: bool | None = None
    position: int | None = None
    scale: str = ""
    stimulus_id: int | None = None
    score: float | None = None
    heard_seconds: float | None = None


def is_right(study: Study, spec: Json, shown: Sequence[str], ratings: Iterable[Any]) -> bool | None:
    """Mark the ratings of the conditions `shown`; None where the trial has no right answer.

    The answer is not part of the stored plan, so that a correction reaches those under way.
    """
    task = study.setups[spec["task"]]
    answer = expected(study, task, spec["item"], shown)
    if answer is None or answer == Expected():
        return None
    last_scale = task.scales[-1].name if task.scales else ""
    scores = {rating.position: rating.score for rating in ratings if rating.scale == last_scale}
    return answer.is_met([scores.get(position) for position in range(1, len(shown) + 1)])


def failed_checks(rules: Screening, votes: Iterable[Vote]) -> Iterator[str]:
    """A rule is failed once the trials to come can no longer make up for the misses."""
    marks = {vote.trial: (vote.check, vote.passed) for vote in votes}
    for sort, needed in (("trap", rules.traps_needed), ("gold", rules.gold_needed)):
        own = [passed for check, passed in marks.values() if check == sort]
        missed = own.count(False)
        if missed and (needed is None or len(own) - missed < needed):
            yield f"missed {missed} of {count(len(own), f'{sort} trial')}"
