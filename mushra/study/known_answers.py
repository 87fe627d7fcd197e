"""Items with a known answer: gold trials, traps, and practice that must be passed."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from random import Random

from mushra.keys.material import Item
from mushra.keys.problems import Findings, Place
from mushra.kinds import TaskSetup
from mushra.kinds.kind import Expected, KnownScore, with_role
from mushra.kinds.scale import Scale
from mushra.messages import listing
from mushra.study.model import Study
from mushra.study.phrases import read_language
from stimuli_gen.design import REFERENCE

_TRIALS_TRIED = 1000


def expected(study: Study, task: TaskSetup, name: str, shown: Sequence[str]) -> Expected | None:
    """Return the right answer to a trial of an item, or None where that trial has none.

    With several scales it is for the last, as P.835 checks the overall vote.
    """
    item = study.items.get(name)
    if item is None or item.expect is None:
        return task.kind.right_answer(shown)
    if item.expect in task.versions(name) and len(shown) > 1:
        return _expect_winner(item.expect, shown)
    systems = with_role(task.versions(name), "system")
    known = _known_score(item, systems, item.expect, task.scales[-1]) if task.scales else None
    return task.kind.expect_score(task, task.versions(name), shown, known) if known else None


def differences_under_test(task: TaskSetup) -> set[str]:
    """Return the conditions of which a task asks whether they can be heard at all."""
    if not task.kind.tests_audibility:
        return set()
    return {name for versions in task.items.values() for name in versions} - {REFERENCE}


def _expect_winner(winner: str, shown: Sequence[str]) -> Expected | None:
    if winner not in shown or len(set(shown)) < len(shown):
        return None
    # The best of an item's conditions does not beat the original that is hidden among them.
    has_hidden_reference = len(shown) > 2 and REFERENCE in shown
    exempt = shown.index(REFERENCE) if has_hidden_reference else None
    return Expected(winner=shown.index(winner), exempt=exempt)


def _known_score(item: Item, systems: list[str], typed: str, scale: Scale) -> KnownScore | None:
    """Return the scores that pass, given a score's number or its label."""
    by_label = {label.casefold(): scores for label, scores in scale.label_ranges().items()}
    number = typed.replace("−", "-").replace(",", ".")
    if typed.casefold() in by_label:
        low, high = by_label[typed.casefold()]
        score, reach = (low + high) / 2, (high - low) / 2
    elif re.fullmatch(r"[-+]?\d+(\.\d+)?", number) and scale.low <= float(number) <= scale.high:
        score = float(number)
        reach = abs(scale.nearest(score) - score)  # it may lie between two scores
    else:
        return None
    is_trap = item.check == "trap"
    usual = 0 if is_trap else (scale.high - scale.low) / 4
    slack = max(reach, usual if item.tolerance is None else item.tolerance) + scale.step / 1000
    return KnownScore(systems, score - slack, score + slack, is_spoken=is_trap)


def with_english_labels(study: Study, folder: Path) -> Study:
    """Return the study with each `expect` that is a label in its language put into English.

    Scales hold their labels in English, and are translated only as they are shown.
    """
    typed = {name: item.expect for name, item in study.items.items() if item.expect}
    if not typed or (study.language == "en" and not study.phrases):
        return study
    language, _ = read_language(study, folder)
    items = dict(study.items)
    for task in study.setups.values():
        labels = task.scales[-1].labels if task.scales else ()
        in_english = {language.say(label).casefold(): str(label) for label in labels}
        for name, answer in typed.items():
            is_label = answer.casefold() in in_english
            if is_label and task.has(name) and answer not in task.versions(name):
                items[name] = items[name].model_copy(
                    update={"expect": in_english[answer.casefold()]}
                )
    return study.model_copy(update={"items": items})


def unclear_answers(study: Study) -> Findings:
    """Find items whose `expect` could be read either way round, so that it marks nothing.

    A study that has ratings is served in spite of them.
    """
    for task in study.setups.values():
        for name in [*task.check_items, *task.practice_items]:
            item = study.items[name]
            if item.expect and Expected() in _right_answers(study, task, name):
                conditions = study.item_setups[name].conditions
                message = (
                    f"The sides of a comparison change, so nothing says which of "
                    f"{listing(conditions)} gets this grade. As `expect`, give the condition "
                    "that must win. Or make one the `reference`: the grade is then the other's."
                )
                yield ("items", name, "expect"), message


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


def checks_by_sort(study: Study, task: TaskSetup) -> Counter[str]:
    """Count the `gold` and the `trap` trials that a listener gets in a task."""
    by_sort: Counter[str] = Counter()
    for name in task.check_items:
        by_sort[str(study.items[name].check)] += _markable(study, task, name)
    most = study.screening.checks_per_listener
    return Counter({sort: min(trials, most or trials) for sort, trials in by_sort.items()})


def count_checks(study: Study, task: TaskSetup) -> int:
    """Count the gold trials and traps that a listener gets in a task."""
    return checks_by_sort(study, task).total()


def _markable(study: Study, task: TaskSetup, name: str) -> int:
    """Count the trials of an item that have a right answer."""
    return len(_right_answers(study, task, name))


def _right_answers(study: Study, task: TaskSetup, name: str) -> list[Expected]:
    dealt = list(islice(task.kind.deal(task, task.versions(name), Random(0)), _TRIALS_TRIED))
    answers = (expected(study, task, name, each) for each in task.kind.arrange(task, dealt, "", 1))
    return [answer for answer in answers if answer is not None]


def _no_answer(task: TaskSetup, name: str) -> tuple[Place, str]:
    trial = next(task.kind.deal(task, task.versions(name), Random(0)))
    choices = [f"a score from {task.scales[-1]}"] if task.scales else []
    if task.scales and task.scales[-1].labels:
        choices[0] += " or its label"
    if len(trial) > 1:
        choices.append(f"the condition that must win ({listing(task.versions(name))})")
    cure = f"As `expect`, give {' or '.join(choices)}."
    if task.kind.right_answer(trial):
        cure = "Delete `expect`: this kind of test has a right answer of its own."
    message = f"This item has no right answer in the task '{task.name}'. {cure}"
    return ("items", name, "expect"), message
