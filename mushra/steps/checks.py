"""The trials with a known answer in a listener's plan."""

from collections import defaultdict
from dataclasses import replace

from mushra.kinds import TaskSetup
from mushra.kinds.kind import shuffled
from mushra.steps.kind import Draft, Step
from mushra.steps.trial import TrialKind
from mushra.study.known_answers import expected


def mix_in_checks(draft: Draft, task: TaskSetup, steps: list[Step], checks: list[Step]) -> None:
    """Puts each before or after a rated trial of `steps`, at random, so that no place tells."""
    by_sort = defaultdict(list)
    for step in checks:
        if _expect(draft, task, step, _shown(draft, step)):
            by_sort[draft.study.items[str(step.item)].check].append(step)
    for sort, own in by_sort.items():
        for step in draft.random.sample(own, len(own))[: draft.study.screening.checks_per_listener]:
            rated = [index for index, each in enumerate(steps) if each.is_rated]
            steps.insert(draft.random.choice([*rated, rated[-1] + 1]), replace(step, check=sort))


def with_attempts(draft: Draft, task: TaskSetup, step: Step) -> list[Step]:
    """A practice trial that must be passed has a step for every attempt; passing skips the rest."""
    attempts = draft.study.screening.training_attempts
    if not (attempts and step.spec.get("training")):
        return [step]
    shown = _shown(draft, step)
    if not _expect(draft, task, step, shown):
        return [step]
    steps = [step]
    for _ in range(attempts - 1):
        # Dealt again, so that the answer cannot be found by trying each letter in turn.
        conditions = shuffled(list(dict.fromkeys(shown)), draft.random)
        [again] = task.kind.arrange(task, [conditions], str(draft.random.random()), 1)
        steps.append(TrialKind().step(draft, task, str(step.item), again, training=True))
        _expect(draft, task, steps[-1], again)
    for attempt, each in enumerate(steps, 1):
        each.spec.update(attempt=attempt, attempts=attempts)
    return steps


def _shown(draft: Draft, step: Step) -> list[str]:
    stimuli = (draft.catalogue.stimuli[step.spec["audio"][key]] for key in step.spec["stimuli"])
    return [stimulus.condition for stimulus in stimuli]


def _expect(draft: Draft, task: TaskSetup, step: Step, shown: list[str]) -> bool:
    """Notes the right answer in the step, if it has one."""
    if answer := expected(draft.study, task, str(step.item), shown):
        step.spec["expected"] = answer
    return answer is not None
