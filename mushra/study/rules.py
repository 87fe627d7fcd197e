"""What the keys of a study must satisfy together. Each rule yields places and messages."""

from collections.abc import Iterable, Iterator

from mushra.keys.order import Entry
from mushra.keys.problems import Findings, Place
from mushra.kinds import KINDS
from mushra.messages import listing, suggest
from mushra.study.model import Study
from stimuli_gen.design import MIXTURE, REFERENCE

MAX_ITEMS = 5000
# These are stored beside the answers to a study's own questions.
RESERVED_QUESTIONS = ("consent", "headphone_check")


def check_keys(study: Study) -> Findings:
    """Rules that hold even while parts of the study are unreadable."""
    if study.pae and study.items:
        yield ("items",), "A study has either `pae` or `items`. Delete one."
    if study.pae:
        yield from _check_pae(study)
    yield from _repeats(("anchors",), study.anchors or [])
    for name, item in study.items.items():
        anchors = study.anchors_for(item)
        place: Place = ("anchors",) if item.anchors is None else ("items", name, "anchors")
        yield from _repeats(place, item.anchors or [])
        if MIXTURE in anchors:
            yield place, "Only a PAE study has a mixture. Use lowpass-3500 and lowpass-7000."
        for condition in item.conditions:
            if clash := taken_name(condition, anchors):
                yield ("items", name, "conditions", condition), clash
        if item.training and not study.training:
            yield ("items", name, "training"), "This practice item needs `training: true`."
    yield from _check_effects(study)
    yield from _repeats(("questions",), [question.name for question in study.questions])
    for index, question in enumerate(study.questions):
        if question.name in RESERVED_QUESTIONS:
            yield ("questions", index), f"The name '{question.name}' is taken. Choose another."


def check_names(study: Study) -> Findings:
    """Rules that need all of the study's items and tasks."""
    if study.pae and study.pae.size > MAX_ITEMS:
        yield ("pae",), f"Pairs × k × γ is over the limit of {MAX_ITEMS:,} items. Use fewer."
        return
    items = study.item_names
    if len(items) > MAX_ITEMS:
        yield ("items",), f"The study is over the limit of {MAX_ITEMS:,} items. Split it."
        return
    if not items:
        cure = "an item that is not for training" if study.items else "`items`, or `pae`"
        yield ("items",), f"There is nothing to rate. Add {cure}."
        return
    for setup in () if study.pae else study.setups.values():
        for name in study.items:
            yield from setup.kind.check_item(setup, ("items", name), setup.versions(name))
    tasks = study.task_names
    for name, task in study.tasks.items() if study.pae else ():
        if name not in tasks:
            yield ("tasks", name), f"There is no task '{name}'. {suggest(name, tasks)}"
        elif not task.model_fields_set:
            yield ("tasks",), "Here `tasks` only rewords tasks. Choose them under `pae`."
    if (study.items_per_listener or 0) > len(items):
        yield ("items_per_listener",), f"The study has only {len(items)} items. Lower this."
    yield from _check_order(study)


def _check_pae(study: Study) -> Findings:
    assert study.pae is not None
    # Items are named after the numbers as they are printed.
    yield from _repeats(("pae", "k"), [f"{k:zg}" for k in study.pae.k])
    yield from _repeats(("pae", "gamma"), [f"{gamma:g}" for gamma in study.pae.gamma])
    yield from _repeats(("pae", "tasks"), study.pae.tasks)
    if "audio" in study.model_fields_set:
        yield (
            ("audio",),
            "`audio` prepares ready-made `items`. A PAE study sets `rate` under `pae`.",
        )


def _check_effects(study: Study) -> Findings:
    """Keys that would do nothing beside the others."""
    kind = KINDS[study.test]
    places: list[Place] = [("rating", key) for key in study.rating.model_fields_set]
    places += [("tasks", name, "labels") for name, task in study.tasks.items() if task.labels]
    for place in places:
        if place[-1] not in kind.Keys.model_fields:
            yield place, kind.refuse_key(str(place[-1]))
    player = study.player
    if "waveform" in player.model_fields_set and player.waveform and not player.open_reference:
        yield ("player", "waveform"), "Only the open reference has a waveform. Delete this."


def taken_name(condition: str, anchors: list[str]) -> str | None:
    if condition.casefold() == REFERENCE:
        return f"'{condition}' is the hidden reference, which is added for you. Rename it."
    if condition.casefold() in anchors:
        return f"'{condition}' names an anchor of this study. Rename it."
    return None


def _check_order(study: Study) -> Findings:
    if len(study.order.walk()) == 1 and study.order.item is None and not study.order.is_page:
        return
    known = dict.fromkeys([*study.item_names, *study.training_item_names])
    listed: set[str] = set()
    for place, entry in _entries(study.order, ("order",)):
        if (name := entry.item) is None:
            if entry.random == [] or entry.sequence == []:
                yield place, "This group is empty. List its items, or delete it."
            continue
        if name == "random" and name not in known:
            yield place, "To shuffle entries, write `random:` with their list below it."
        elif name not in known:
            yield place, f"There is no item '{name}'. {suggest(name, known)}"
        elif name in listed:
            yield place, f"'{name}' is in the order twice. To repeat it, make it two items."
        listed.add(name)
    if left_out := [name for name in study.item_names if name not in listed]:
        yield ("order",), f"The order leaves out {listing(left_out)}. List every item."


def _entries(entry: Entry, place: Place) -> Iterator[tuple[Place, Entry]]:
    yield place, entry
    for group in ("random", "sequence"):
        for index, child in enumerate(getattr(entry, group) or []):
            yield from _entries(child, (*place, group, index))


def _repeats(place: Place, values: Iterable[str]) -> Findings:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            yield (*place, index), f"'{value}' is listed twice. Delete or change one."
        seen.add(value)
