"""Items with a known answer: gold trials, traps, and practice that must be passed."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from random import Random

from mushra.keys.problems import Findings, Place
from mushra.kinds import TaskSetup
from mushra.kinds.kind import Expected
from mushra.messages import listing
from mushra.study.model import Study

_TRIALS_TRIED = 1000


def expected(study: Study, task: TaskSetup, name: str, shown: Sequence[str]) -> Expected | None:
    """The right answer to a trial of an item, or None where that trial has none.

    With several scales it is for the last, as P.835 checks the overall vote.
    """
    item = study.items.get(name)
    if item is None or item.expect is None:
        return task.kind.right_answer(shown)
    if item.expect in task.versions(name):
        wins = len(shown) == len(set(shown)) > 1 and item.expect in shown
        return Expected(winner=shown.index(item.expect)) if wins else None
    if (score := _score(task, item.expect)) is None:
        return None
    scale = task.scales[-1]
    usual = 0 if item.check == "trap" else (scale.high - scale.low) / 4
    slack = (usual if item.tolerance is None else item.tolerance) + scale.step / 1000
    places = [place for place, each in enumerate(shown) if each in item.conditions]
    return Expected([(place, score - slack, score + slack) for place in places]) if places else None


def _score(task: TaskSetup, typed: str) -> float | None:
    """A score of the task's last scale, given as its number or its word."""
    if not task.scales:
        return None
    scale, number = task.scales[-1], typed.replace("−", "-")
    by_word = {word.casefold(): value for value, word in scale.points.items()}
    by_word |= {word.casefold(): rank for rank, word in enumerate(scale.words, 1)}
    if typed.casefold() in by_word:
        return by_word[typed.casefold()]
    if re.fullmatch(r"[-+]?\d+(\.\d+)?", number) and scale.low <= float(number) <= scale.high:
        return float(number)
    return None


def check_known_answers(study: Study, task: TaskSetup) -> Findings:
    """For a task that is otherwise sound."""
    must_pass = study.screening.training_attempts and task.training
    practice = [name for name in task.practice_items if must_pass and study.items[name].expect]
    for name in [*task.check_items, *practice]:
        if not _markable(study, task, name):
            yield _no_answer(task, name)


def check_screening(study: Study) -> Findings:
    """Keys that would do nothing."""
    rules, tasks = study.screening, study.setups.values()
    for name, item in study.items.items():
        if item.check and item.training:
            yield ("items", name, "check"), "An item is a check or for training. Delete one."
        elif item.expect and not (item.check or (item.training and rules.training_attempts)):
            cure = "Add `check: gold` or `check: trap`"
            cure = "Set `training_attempts` under `screening`" if item.training else cure
            yield ("items", name, "expect"), f"Nothing is marked by `expect` here. {cure}."
        elif item.tolerance is not None and item.expect is None:
            yield ("items", name, "tolerance"), "`tolerance` needs `expect`. Add that."
    sorts = {str(item.check) for item in study.items.values() if item.check}
    needs = {"gold_needed": {"gold"}, "traps_needed": {"trap"}, "checks_per_listener": sorts}
    for key, wanted in needs.items():
        if getattr(rules, key) is not None and not wanted & sorts:
            yield ("screening", key), "No item has such a `check`. Add one, or delete this."
    if rules.training_attempts and not any(
        _markable(study, task, name)
        for task in tasks
        for name in (task.practice_items or list(task.items)[:1] if task.training else ())
    ):
        cure = "Give a practice item an `expect`."
        yield ("screening", "training_attempts"), f"No practice trial has a right answer. {cure}"


def count_checks(study: Study, task: TaskSetup) -> int:
    """How many gold trials and traps a listener gets in a task."""
    by_sort: Counter[str | None] = Counter()
    for name in task.check_items:
        by_sort[study.items[name].check] += _markable(study, task, name)
    most = study.screening.checks_per_listener
    return sum(min(trials, most or trials) for trials in by_sort.values())


def _markable(study: Study, task: TaskSetup, name: str) -> int:
    """How many of an item's trials have a right answer."""
    dealt = list(islice(task.kind.deal(task, task.versions(name), Random(0)), _TRIALS_TRIED))
    arranged = task.kind.arrange(task, dealt, "", 1)
    return sum(expected(study, task, name, each) is not None for each in arranged)


def _no_answer(task: TaskSetup, name: str) -> tuple[Place, str]:
    trial = next(task.kind.deal(task, task.versions(name), Random(0)))
    choices = [f"a score from {task.scales[-1]}"] if task.scales else []
    if len(trial) > 1:
        choices.append(f"the condition that must win ({listing(task.versions(name))})")
    cure = f"As `expect`, give {' or '.join(choices)}."
    if task.kind.right_answer(trial):
        cure = "Delete `expect`: this kind of test has a right answer of its own."
    message = f"This item has no right answer in the task '{task.name}'. {cure}"
    return ("items", name, "expect"), message
