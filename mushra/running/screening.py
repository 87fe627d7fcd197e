"""Judging a listener while they take the test, by the rules under `screening`."""

from collections import defaultdict
from dataclasses import replace
from statistics import fmean
from typing import Any

from sqlalchemy import Row

from mushra.bodies import Json
from mushra.messages import count
from mushra.running.experiment import Experiment
from mushra.running.habits import too_little_variance
from mushra.running.marking import Vote, failed_checks, is_right
from mushra.steps import Response
from mushra.steps.checks import shown_conditions
from mushra.steps.trial import must_be_passed
from mushra.storage.progress import trials_so_far
from mushra.study import Study


def judged(experiment: Experiment, step: Row[Any], response: Response) -> Response:
    """The response to a step, with the rule that the listener fails by it, if any."""
    study, rules = experiment.study, experiment.study.screening
    if step.check or (step.item is not None and "attempt" in step.spec):
        shown = shown_conditions(experiment.catalogue, step.spec)
        response = replace(response, passed=is_right(study, step.spec, shown, response.ratings))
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
    if attempts_left or not must_be_passed(study, spec):
        return response
    failed = f"did not pass the training in {count(spec['attempts'], 'attempt')}"
    return replace(response, outcome="failed", failed=failed)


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
