"""What each task must satisfy once its keys are settled. Its kind of test adds rules of its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from mushra.keys.order import Entry
from mushra.keys.problems import Findings, Place
from mushra.kinds import TaskSetup
from mushra.messages import listing, suggest
from mushra.study.known_answers import check_known_answers, check_screening
from mushra.study.model import Study
from mushra.study.setups import typed_keys
from mushra.study.tasks import TaskKeys
from stimuli_gen.design import REFERENCE

MAX_TRIALS = 250_000


def check_tasks(study: Study) -> Findings:
    known = dict.fromkeys(study.item_setups)
    tasks = list(study.setups.values())
    yield from _unused_keys(study, study, (), tasks)
    for name, own in study.tasks.items():
        if name in study.setups:
            yield from _unused_keys(study, own, ("tasks", name), [study.setups[name]])
        for index, typed in enumerate(own.items or []):
            if typed not in known:
                message = f"There is no item '{typed}'. {suggest(typed, known)}"
                yield ("tasks", name, "items", index), message
            elif study.item_setups[typed].has_components and not study.component_of(name):
                message = f"Say what this task plays of '{typed}': give it a `component`."
                yield ("tasks", name, "items", index), message
    faults = [fault for task in tasks for fault in _check_task(study, task)]
    yield from faults or check_screening(study)
    for task in tasks:
        yield from _check_order(task, known)
    for name in study.pae.recordings if study.pae else ():
        if not any(task.has(name) for task in tasks):
            cure = "Add one that needs no reference, such as {test: rating, component: ambient}."
            yield ("pae", "recordings", name), f"No task has this recording. {cure}"
    for name, item in study.items.items():
        users = [task for task in tasks if task.has(name)]
        if not users:
            yield ("items", name), "No task has this item. Add it to one's `items`, or delete it."
        elif item.training and not any(task.training for task in users):
            yield ("items", name, "training"), "This practice item needs `training: true`."


def _unused_keys(study: Study, keys: TaskKeys, at: Place, tasks: Sequence[TaskSetup]) -> Findings:
    """Keys that would do nothing in any of the tasks that they are for."""
    kinds = [task.kind for task in tasks]
    places = [(*at, "rating", key) for key in keys.rating.model_fields_set]
    for place in places + [(*at, "labels")] * bool(getattr(keys, "labels", None)):
        if not any(place[-1] in kind.Keys.model_fields for kind in kinds):
            yield place, kinds[0].refuse_key(str(place[-1]))
    if keys.scales and not any(kind.several_scales for kind in kinds):
        yield (*at, "scales"), kinds[0].refuse_key("scales")
    scales = {(*at, "scales", name): scale for name, scale in keys.scales.items()}
    for place, scale in {(*at, "rating"): keys.rating, **scales}.items():
        others = [key for key in ("min", "max", "step") if key in scale.model_fields_set]
        if scale.values and (others := others + ["type"] * (scale.type == "slider")):
            names = " and ".join(f"`{key}`" for key in others)
            yield (*place, "values"), f"`values` lists every answer. Delete it, or {names}."
    sources = {study.item_setups[name].source for task in tasks for name in task.items}
    if keys.anchors and not (sources & {"reference", "scene"} or _has_anchor(tasks)):
        yield (*at, "anchors"), "Anchors are made from the reference. Add one, or delete `anchors`."
    for key, value in typed_keys(keys.player).items():
        if reason := _overruled(study, key, value, keys, tasks):
            yield (*at, "player", key), f"{reason} Delete this."


def _has_anchor(tasks: Sequence[TaskSetup]) -> bool:
    return any("anchor" in item.values() for task in tasks for item in task.items.values())


def _overruled(
    study: Study, key: str, value: object, keys: TaskKeys, tasks: Sequence[TaskSetup]
) -> str | None:
    """Why a key under `player` has no effect, if it has none."""
    if key == "waveform" and value and not any(task.player.open_reference for task in tasks):
        return "Only the open reference has a waveform."
    own = [task for task in tasks if keys is not study or ("player", key) not in task.places]
    if not own or any(getattr(task.player, key) == value for task in own):
        return None
    if key in own[0].kind.fixed_player:
        return f"In the test `{own[0].kind.name}`, `{key}` is always {str(not value).lower()}."
    if key == "open_reference":
        return "No item has a `reference` to play."
    return "With `max_plays` or `lengths: own`, each play starts from the beginning."


def _check_task(study: Study, task: TaskSetup) -> Findings:
    if not task.items:
        yield task.place("items"), "This task has nothing to rate. Name an item that counts."
        return
    if (task.items_per_listener or 0) > len(task.items):
        where = "study" if len(task.items) == len(study.item_names) else f"task '{task.name}'"
        message = f"The {where} has only {len(task.items)} items. Lower this."
        yield task.place("items_per_listener"), message
    faults = list(_scale_faults(study, task)) or [
        *task.kind.check(task),
        *_item_faults(study, task),
    ]
    yield from faults or [*_check_size(task), *check_known_answers(study, task)]


def _scale_faults(study: Study, task: TaskSetup) -> Findings:
    own = study.tasks.get(task.name)
    named = list((own and own.scales) or study.scales) if task.kind.several_scales else []
    for scale in task.scales:
        for key, message in scale.faults():
            at = (*task.place("scales"), scale.name or named[0], key) if named else None
            yield at or task.places.get(("rating", key), (*task.place("rating"), key)), message


def _item_faults(study: Study, task: TaskSetup) -> Findings:
    seen = set()
    for name in [*task.items, *task.practice_items, *task.check_items]:
        item = study.item_setups[name]
        if item.has_components and item.source in seen:
            continue  # it has the same conditions as the first of its sort
        seen.add(item.source)
        place: Place = ("pae", "methods") if item.has_components else item.place
        if task.kind.needs_reference and item.source == "recording":
            message = f"A recording has no reference, and `{task.kind.name}` needs one."
            yield task.place("items"), f"{message} Rate '{name}' in a task with `test: rating`."
        elif task.kind.needs_reference and REFERENCE not in task.versions(name):
            cure = "Add it, or leave this item out of the task's `items`."
            yield place, f"'reference' is missing here, and `{task.kind.name}` needs one. {cure}"
        else:
            yield from task.kind.check_item(task, place, task.versions(name))


def _check_size(task: TaskSetup) -> Findings:
    trials = 0
    for versions, items in Counter(tuple(item.items()) for item in task.items.values()).items():
        dealt = islice(task.kind.deal(task, dict(versions), Random(0)), MAX_TRIALS + 1)
        trials += items * sum(1 for _ in dealt)
        if trials * (1 if task.trials_per_listener else task.repeats) > MAX_TRIALS:
            cure = "Use fewer items, conditions or repeats."
            yield task.place("items"), f"There are over {MAX_TRIALS:,} possible trials. {cure}"
            return
    if (task.trials_per_listener or 0) * task.repeats > MAX_TRIALS:
        yield task.place("repeats"), f"A listener would get over {MAX_TRIALS:,} trials. Lower this."


def _check_order(task: TaskSetup, known: dict[str, None]) -> Findings:
    """The study's order may name items that a task does not have."""
    if len(task.order.walk()) == 1 and task.order.item is None and not task.order.is_page:
        return
    listed: set[str] = set()
    for place, entry in _entries(task.order, task.place("order")):
        if (name := entry.item) is None:
            if entry.random == [] or entry.sequence == []:
                yield place, "This group is empty. List its items, or delete it."
            continue
        if name == "random" and name not in known:
            yield place, "To shuffle entries, write `random:` with their list below it."
        elif name not in known:
            yield place, f"There is no item '{name}'. {suggest(name, known)}"
        elif name in task.check_items:
            yield place, f"'{name}' is a check, which is mixed in at random. Leave it out here."
        elif name in listed:
            yield place, f"'{name}' is in the order twice. To repeat it, make it two items."
        listed.add(name)
    if left_out := [name for name in task.items if name not in listed]:
        yield task.place("order"), f"The order leaves out {listing(left_out)}. List every item."


def _entries(entry: Entry, place: Place) -> Iterator[tuple[Place, Entry]]:
    yield place, entry
    for group in ("random", "sequence"):
        for index, child in enumerate(getattr(entry, group) or []):
            yield from _entries(child, (*place, group, index))
