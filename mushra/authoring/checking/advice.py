"""Where a valid study may not do what its author expects. Each kind of test adds its own."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import islice
from typing import Any

from analysis.rules import MOST_CONDITIONS
from mushra.authoring.checking.crowds import advise_on_checks
from mushra.authoring.checking.wording import advise_on_html, advise_on_labels
from mushra.keys.conditions import ITEM
from mushra.keys.problems import Remarks
from mushra.keys.tree import fold_key
from mushra.kinds.kind import TaskSetup, with_role
from mushra.messages import listing
from mushra.steps.duration import Effort
from mushra.study import Study
from stimuli_gen.design import FILES
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.generation.inspection import ItemFacts

_MOST_GAPS = 10


def advise(study: Study) -> Remarks:
    """What can be told from the study's file alone."""
    for task in (task for task in study.setups.values() if task.items):
        yield from _chosen_kind(study, task)
        yield from task.kind.advise(task)
        yield from _completeness(task)
        yield from _too_many_to_analyse(task)
        yield from advise_on_checks(study, task)
        yield from advise_on_labels(study, task)
    yield from _one_file_for_all(study)
    yield from _recruiting(study)
    yield from advise_on_html(study)


def advise_on_blanks(keys: Mapping[str, Any]) -> Remarks:
    """A step's key that is left empty looks as if it asked for the step."""
    for key, value in keys.items():
        if value is None and fold_key(key) in ("consent", "level", "headphone_check", "breaks"):
            yield "warning", (key,), f"`{key}` is empty, so it is off. Give it a value."


def advise_on_size(study: Study, effort: Effort) -> Remarks:
    if study.breaks and study.breaks.every >= effort.trials:
        message = f"No break will come, as the last trial is number {effort.trials}. Lower this."
        yield "warning", ("breaks",), message
    sitting = min(task.kind.sitting_minutes for task in study.setups.values())
    if not study.breaks and effort.minutes > sitting and effort.trials > 1:
        every = math.ceil(effort.trials / math.ceil(effort.minutes / sitting))
        message = (
            f"About {effort.minutes} minutes without a break will tire listeners. "
            f"Add `breaks: {every}`, or set `items_per_listener` or `trials_per_listener`."
        )
        yield "warning", (), message


def advise_on_playback(study: Study, items: Collection[ItemFacts]) -> Remarks:
    widest = max(item.channels for item in items)
    if study.binaural and not any(item.binaural for item in items):
        message = "`binaural` changes nothing, as no stimulus has more than two channels."
        yield "warning", ("binaural",), message
    if widest > 2:
        message = (
            f"Listeners need {LAYOUTS[widest].name} loudspeakers, and a device with fewer than "
            f"{widest} outputs cannot take the test. For headphones, set `binaural: true`."
        )
        yield "note", ("pae", "tasks") if study.pae else ("items",), message
    if widest > 2 and study.headphone_check:
        message = "This turns away those on loudspeakers. Delete it, or set `binaural: true`."
        yield "warning", ("headphone_check",), message


def _chosen_kind(study: Study, task: TaskSetup) -> Remarks:
    if task.kind.name != study.test and ("test",) not in task.places:
        message = (
            f"The test is taken to be `{task.kind.name}`, since `{study.test}` needs a reference "
            "and has a scale and rules of its own. Name the `test` to be sure."
        )
        yield "note", task.place("items"), message


def _too_many_to_analyse(task: TaskSetup) -> Remarks:
    conditions = len({name for item in task.items.values() for name in item})
    if conditions > MOST_CONDITIONS:
        message = (
            f"A task has {conditions:,} conditions, and its report can take {MOST_CONDITIONS}. "
            "Give a system the same name in every item, or divide the items among `tasks`."
        )
        yield "warning", task.place("items"), message


def _completeness(task: TaskSetup) -> Remarks:
    instead = task.kind.if_incomplete
    if (task.items_per_listener or math.inf) < len(task.items):
        yield "note", task.place("items_per_listener"), f"Listeners rate different items{instead}."
    if task.trials_per_listener:
        message = f"Each listener gets a part of the trials, the least rated first{instead}."
        yield "note", task.place("trials_per_listener"), message
    rated = task.items
    conditions = dict.fromkeys(
        name for item in rated.values() for name in with_role(item, "system")
    )
    gaps: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for condition in conditions:
        if lacking := tuple(n for n, item in rated.items() if condition not in item):
            gaps[lacking].append(f"'{condition}'")
    for number, (lacking, absent) in enumerate(islice(gaps.items(), _MOST_GAPS)):
        which = f"The condition {absent[0]} is" if len(absent) == 1 else f"{listing(absent)} are"
        message = f"{which} not in {listing(lacking)}{instead * (number == 0)}."
        yield "warning", ("items", lacking[0], "conditions"), message
    if more := sum(map(len, list(gaps.values())[_MOST_GAPS:])):
        message = f"Further conditions ({more}) are not in every item. Are they named alike?"
        yield "warning", ("items",), message


def _one_file_for_all(study: Study) -> Remarks:
    """Warn of a pattern that lacks the item's name."""
    rated = [study.item_setups[name] for name in study.item_names]
    users = Counter(id(condition) for item in rated for condition in item.conditions.values())
    for made in {id(item.made): item.made for item in rated}.values():
        for name, condition in made.conditions.items():
            is_shared = condition.way == FILES and users[id(condition)] > 1
            if is_shared and ITEM not in str(condition.keys[FILES]):
                message = f"Every item gets the same file here. Write {ITEM} for the item's name."
                yield "warning", made.places[name], message


def _recruiting(study: Study) -> Remarks:
    recruiting = study.recruiting
    if recruiting.access == "invitation":
        message = "Only invited listeners can start. Make their links with `mushra invite`."
        yield "note", ("recruiting", "access"), message
    if recruiting.participant:
        message = f"A listener's link must end in ?{recruiting.participant}= and their id."
        yield "note", ("recruiting", "participant"), message
    if study.end.report:
        message = "Listeners who finish see the report, and could tell others what is under test."
        yield "warning", ("end", "report"), message
