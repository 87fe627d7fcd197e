"""The trials with a known answer in a listener's plan."""

from collections import defaultdict
from dataclasses import replace

from mushra.bodies import Json
from mushra.kinds import TaskSetup
from mushra.kinds.kind import shuffled
from mushra.steps.catalogue import Catalogue
from mushra.steps.kind import Draft, Step
from mushra.steps.trial import TrialKind
from mushra.study.known_answers import differences_under_test, expected


def mix_in_checks(draft: Draft, task: TaskSetup, steps: list[Step], checks: list[Step]) -> None:
    """Puts each before or after a rated trial of `steps`, at random, so that no place tells."""
    by_sort = defaultdict(list)
    for step in checks:
        if _has_right_answer(draft, task, step):
            by_sort[draft.study.items[str(step.item)].check].append(step)
    for sort, own in by_sort.items():
        for step in draft.random.sample(own, len(own))[: draft.study.screening.checks_per_listener]:
            rated = [index for index, each in enumerate(steps) if each.is_rated]
            steps.insert(draft.random.choice([*rated, rated[-1] + 1]), replace(step, check=sort))


def with_attempts(draft: Draft, task: TaskSetup, step: Step) -> list[Step]:
    """A practice trial that must be passed has a step for every attempt; passing skips the rest."""
    attempts = draft.study.screening.training_attempts
    if not (attempts and step.spec.get("training") and _has_right_answer(draft, task, step)):
        return [step]
    shown = shown_conditions(draft.catalogue, step.spec)
    steps = [step]
    for _ in range(attempts - 1):
        # Dealt again, so that the answer cannot be found by trying each letter in turn.
        conditions = shuffled(list(dict.fromkeys(shown)), draft.random)
        [again] = task.kind.arrange(task, [conditions], str(draft.random.random()), 1)
        steps.append(TrialKind().step(draft, task, str(step.item), again, training=True))
    under_test = not differences_under_test(task).isdisjoint(shown)
    for attempt, each in enumerate(steps, 1):
        each.spec.update(attempt=attempt, attempts=attempts, under_test=under_test)
    return steps


def _has_right_answer(draft: Draft, task: TaskSetup, step: Step) -> bool:
    shown = shown_conditions(draft.catalogue, step.spec)
    return expected(draft.study, task, str(step.item), shown) is not None


def shown_conditions(catalogue: Catalogue, spec: Json) -> list[str]:
    """Return a trial's conditions in the order in which they are shown."""
    return [catalogue.stimuli[spec["audio"][key]].condition for key in spec["stimuli"]]
