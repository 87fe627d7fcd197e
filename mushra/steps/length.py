"""The limit on the trials in one listener's plan, which is drawn and stored while others wait."""

from collections import Counter
from collections.abc import Mapping
from random import Random

from mushra.kinds import TaskSetup
from mushra.study import Problem, StudyError, StudyFile

# At five seconds each, they take fourteen hours.
MAX_TRIALS_A_LISTENER = 10_000


def length_problems(file: StudyFile) -> list[Problem]:
    """Return the error of a valid study that could deal a listener too many trials, if it could.

    Its stimuli can still be generated and measured, and its ratings read.
    """
    study = file.study
    attempts = study.screening.training_attempts or 1
    trials = {name: _most_trials(task, attempts) for name, task in study.setups.items()}
    total = sum(trials.values())
    if total <= MAX_TRIALS_A_LISTENER:
        return []
    longest = study.setups[max(trials, key=trials.__getitem__)]
    if longest.trials_per_listener:
        key, cure = "trials_per_listener", "Lower `trials_per_listener`"
    else:
        key, cure = "items", "Give each listener a part with `trials_per_listener`"
    if longest.repeats > 1:
        cure += ", or lower `repeats`"
    message = (
        f"A listener could get {total:,} trials with practice, and the limit is "
        f"{MAX_TRIALS_A_LISTENER:,}. {cure}."
    )
    return [Problem(file.document.line(*longest.place(key)), message)]


def require_bearable_length(file: StudyFile) -> None:
    if problems := length_problems(file):
        raise StudyError(file.path, problems)


def _most_trials(task: TaskSetup, attempts: int) -> int:
    by_item = sorted(_trials_by_item(task, task.items), reverse=True)
    rated = sum(by_item[: task.items_per_listener])
    rated = min(rated, task.trials_per_listener or rated)
    practice = sum(_trials_by_item(task, task.practice_items)) if task.training else 0
    if task.training == "all":
        practice += rated
    elif task.training and not practice:
        practice = 1
    return rated * task.repeats + practice * attempts


def _trials_by_item(task: TaskSetup, items: Mapping[str, Mapping[str, str]]) -> list[int]:
    """Most items have the same versions, so each set of them is dealt once."""
    alike = Counter(tuple(versions.items()) for versions in items.values())
    trials = []
    for versions, count in alike.items():
        trials += [sum(1 for _ in task.kind.deal(task, dict(versions), Random(0)))] * count
    return trials
