"""What a listener's answers show as a whole: scores that hardly vary, and little listening."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import variance
from typing import Any

from analysis.rules import FEWEST_TO_VARY, listened_little, never_varies
from mushra.running.marking import Vote
from mushra.study import Study


def too_little_variance(study: Study, votes: Iterable[Vote]) -> Iterator[str]:
    least = study.screening.min_variance
    for task, spread in _variances(study, votes).items() if least else ():
        if least and spread < least - 1e-9:
            where = f" in '{task}'" if len(study.setups) > 1 else ""
            yield f"the variance of their scores{where} is {spread:.2g}, below {least:g}"


def doubts(study: Study, votes: Sequence[Vote]) -> list[str]:
    """What the experimenter should look at. It excludes nobody."""
    by_scale = defaultdict(list)
    for vote in _answers(study, votes):
        by_scale[vote.task, vote.scale].append(vote)
    hurried = any(
        listened_little([vote.heard_seconds for vote in own if vote.heard_seconds is not None])
        for own in by_scale.values()
    )
    flat = any(never_varies((v.position, v.score) for v in own) for own in by_scale.values())
    found = {"Little listening": hurried, "Answers never vary": flat}
    return [doubt for doubt, applies in found.items() if applies]


def _answers(study: Study, votes: Iterable[Vote]) -> list[Vote]:
    """A vote for each answer outside the checks.

    One answer about several stimuli is stored with each. Its first vote stands for it, with the
    shortest time that any of them was heard.
    """
    answers: dict[tuple[int, int, str], Vote] = {}
    for vote in sorted(votes, key=lambda vote: vote.position or 0):
        if vote.check is None and vote.position and vote.score is not None:
            task = study.setups[vote.task]
            place = task.kind.votes(task, vote.position) // max(1, len(task.scales))
            first = answers.setdefault((vote.trial, place, vote.scale), vote)
            if (heard := vote.heard_seconds) is not None and heard < (first.heard_seconds or 0):
                answers[vote.trial, place, vote.scale] = first._replace(heard_seconds=heard)
    return list(answers.values())


def _variances(study: Study, votes: Iterable[Vote]) -> dict[str, float]:
    """By task. Each place is taken by itself, so that always choosing one side has none."""
    scores: dict[str, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for vote in _answers(study, votes):
        scores[vote.task][vote.position, vote.scale].append(vote.score)
    enough = {
        task: [variance(each) for each in places.values() if len(each) >= FEWEST_TO_VARY]
        for task, places in scores.items()
    }
    return {task: max(variances) for task, variances in enough.items() if variances}
