"""Judging a listener while they take the test, by the rules under `screening`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean, variance
from typing import Any

from sqlalchemy import Row

from analysis.rules import FEWEST_TO_VARY, listened_little, never_varies
from mushra.bodies import Json
from mushra.messages import count
from mushra.running.experiment import Experiment
from mushra.running.marking import Vote, failed_checks, is_right
from mushra.steps import Response
from mushra.storage.progress import trials_so_far
from mushra.study import Study
from mushra.study.known_answers import must_be_passed


def judged(experiment: Experiment, step: Row[Any], response: Response) -> Response:
    """The response to a step, with the rule that the listener fails by it, if any."""
    study, rules = experiment.study, experiment.study.screening
    if step.check or (step.item is not None and "attempt" in step.spec):
        passed = is_right(study, experiment.catalogue, step.spec, response.ratings)
        response = replace(response, passed=passed)
        if not step.check:
            return _after_an_attempt(study, step.spec, response)
    is_last = step.trial == step.trials_total
    # Only a miss fails a listener, so that a failure that was overruled does not come back.
    is_miss = response.passed is False
    if step.trial is None or not (is_miss or rules.end_early or (is_last and rules.min_variance)):
        return response
    with experiment.database.read() as connection:
        stored = trials_so_far(connection, step.listener_id)
    votes = [Vote(*row) for row in stored if row.trial != step.trial]
    trial = Vote(step.trial, step.task, step.item, step.check, response.passed)
    votes += [
        trial._replace(position=r.position, scale=r.scale, stimulus_id=r.stimulus_id, score=r.score)
        for r in response.ratings
    ]
    broken = [*failed_checks(rules, votes)] if is_miss else []
    if is_last:
        broken += too_little_variance(study, votes)
    if rules.end_early:
        broken += _failed_the_kinds_rules(experiment, step.task, votes)
    if not broken:
        return response
    outcome = "failed" if rules.end_early else response.outcome
    return replace(response, failed="; ".join(broken), outcome=outcome)


def _after_an_attempt(study: Study, spec: Json, response: Response) -> Response:
    """Skip a practice trial's further attempts once it is passed, or fail after the last."""
    attempts_left = spec["attempts"] - spec["attempt"]
    if response.passed is not False:
        return replace(response, skip=attempts_left)
    if attempts_left or not must_be_passed(study, study.setups[spec["task"]], spec["item"]):
        return response
    failed = f"did not pass the training in {count(spec['attempts'], 'attempt')}"
    return replace(response, outcome="failed", failed=failed)


def too_little_variance(study: Study, votes: Iterable[Vote]) -> Iterator[str]:
    least = study.screening.min_variance
    for task, spread in _variances(study, votes).items() if least else ():
        if least and spread < least - 1e-9:
            where = f" in '{task}'" * (len(study.setups) > 1)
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


def _failed_the_kinds_rules(experiment: Experiment, task: str, votes: list[Vote]) -> list[str]:
    votes = [vote for vote in votes if vote.task == task and vote.check is None]
    to_come = {vote.item for vote in votes if vote.position is None}
    references = defaultdict(list)
    for vote in votes:
        stimulus = experiment.catalogue.stimuli.get(vote.stimulus_id or 0)
        if stimulus and stimulus.role == "reference" and vote.score is not None:
            references[vote.item].append(vote.score)
    means = [fmean(scores) for item, scores in references.items() if item not in to_come]
    kind = experiment.study.setups[task].kind
    reason = kind.already_failed(means, len({vote.item for vote in votes}))
    return [reason] if reason else []
