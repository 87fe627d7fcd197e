"""What the keys of a study must satisfy together. Each rule yields places and messages."""

from collections.abc import Iterable
from itertools import islice
from pathlib import PureWindowsPath

from mushra.keys.problems import Findings, Place
from mushra.messages import suggest
from mushra.study.claim_rules import check_claims
from mushra.study.files import pair_place
from mushra.study.items import MAX_ITEMS
from mushra.study.model import Study
from mushra.study.question_rules import check_by_and_curve
from mushra.study.task_rules import check_tasks
from stimuli_gen.design import MIXTURE, SCENE_FACTORS

# These are stored beside the answers to a study's own questions.
RESERVED_QUESTIONS = ("consent", "headphone_check")


def check_keys(study: Study) -> Findings:
    """Rules that hold even while parts of the study are unreadable."""
    if study.pae:
        yield from _check_pae(study)
    yield from _repeats(("anchors",), study.anchors or [])
    for name, task in study.tasks.items():
        yield from _repeats(("tasks", name, "anchors"), task.anchors or [])
        yield from _repeats(("tasks", name, "items"), task.items or [])
        if task.component and not study.pae:
            yield ("tasks", name, "component"), "Only a PAE study has components. Delete this."
    for name, item in study.items.items():
        place: Place = ("anchors",) if item.anchors is None else ("items", name, "anchors")
        yield from _repeats(place, item.anchors or [])
        named = item.anchors or []
        if not study.pae:
            in_tasks = [anchor for task in study.tasks.values() for anchor in task.anchors or []]
            named = [*(study.anchors or [] if item.anchors is None else named), *in_tasks]
        if MIXTURE in named and item.reference:
            yield place, "Only a PAE study has a mixture. Use lowpass-3500 and lowpass-7000."
        if item.anchors and item.reference is None:
            yield place, "Anchors are made from the reference. Add one, or delete `anchors`."
    yield from _repeats(("questions",), [question.name for question in study.questions])
    for index, question in enumerate(study.questions):
        if question.name in RESERVED_QUESTIONS:
            yield ("questions", index), f"The name '{question.name}' is taken. Choose another."


def check_names(study: Study) -> Findings:
    """Rules that need all of the study's items and tasks."""
    if study.pae and study.pae.size > MAX_ITEMS:
        yield (
            ("pae",),
            f"The grid is over the limit of {MAX_ITEMS:,} items. Use fewer pairs or values.",
        )
        return
    if study.pae and study.pae.grid(evaluated=True).size > MAX_ITEMS:
        message = f"The grid is over the limit of {MAX_ITEMS:,} items. Use fewer pairs or values."
        yield ("pae", "evaluate"), message
        return
    items = study.item_names
    if len(items) > MAX_ITEMS:
        yield ("items",), f"The study is over the limit of {MAX_ITEMS:,} items. Split it."
        return
    if not items:
        cure = "an item that is not for training or a check" if study.items else "`items`, or `pae`"
        yield ("items",), f"There is nothing to rate. Add {cure}."
        return
    tasks = study.task_names
    for name, task in study.tasks.items() if study.pae else ():
        if name not in tasks:
            cure = f"{suggest(name, tasks)} To add a task, give it a `component`."
            yield ("tasks", name), f"There is no task '{name}'. {cure}"
        elif not task.model_fields_set:
            yield ("tasks",), "Here `tasks` only rewords tasks. Choose them under `pae`."
    for index, question in enumerate(study.questions):
        for name in (name for name in question.tasks if name not in tasks):
            yield (
                ("questions", index, "tasks"),
                f"There is no task '{name}'. {suggest(name, tasks)}",
            )
    if any(not item.conditions for item in study.item_setups.values()):
        return  # which `check_conditions` says
    yield from check_tasks(study)
    if study.legend:
        yield from _check_legend(study)
    yield from check_claims(study.analysis.claims, study.setups)
    yield from check_by_and_curve(study)


def _check_legend(study: Study) -> Findings:
    trials = (versions for task in study.setups.values() for versions in task.items.values())
    conditions = list(dict.fromkeys(name for versions in trials for name in versions))
    names = {condition: entry.name for condition, entry in study.legend.items() if entry.name}
    shown = [names.get(condition, condition) for condition in conditions]
    for condition in study.legend:
        place = ("legend", condition)
        if condition not in conditions:
            yield place, f"There is no condition '{condition}'. {suggest(condition, conditions)}"
        elif shown.count(names.get(condition, "")) > 1:
            yield place, f"Two conditions would be shown as '{names[condition]}'. Rename one."


def _check_pae(study: Study) -> Findings:
    assert study.pae is not None
    # Items are named after the numbers as they are printed.
    for key in ("k", "gamma", "delay", "spread"):
        yield from _repeats(("pae", key), [f"{n:zg}" for n in getattr(study.pae, key) or []])
    rooms: dict[str, str] = {}
    for name, pair in study.pae.all_pairs.items():
        place = pair_place(study.pae, name)
        yield from _repeats((*place, "delay"), [f"{delay:zg}" for delay in pair.delay or []])
        for room, file in pair.room.items():
            cure = f"Name this one, as in `room: {{{room}-2: {file}}}`."
            if room == SCENE_FACTORS["room"]:
                yield (*place, "room"), f"In tables, '{room}' stands for no room. {cure}"
            elif PureWindowsPath(rooms.setdefault(room, file)) != PureWindowsPath(file):
                yield (
                    (*place, "room"),
                    f"The room '{room}' is {rooms[room]} in another pair. {cure}",
                )
    yield from _repeats(("pae", "tasks"), study.pae.tasks)
    yield from _check_further_items(study)
    usable = {"match_loudness", "loudness"}
    if study.conditions or any(isinstance(method, dict) for method in study.pae.methods):
        usable.add("align")
    if not study.items and (keys := sorted(study.audio.model_fields_set - usable)):
        yield (
            ("audio", keys[0]),
            f"`audio.{keys[0]}` prepares ready-made `items`. A PAE study can set "
            "`match_loudness` and `loudness` here, and `rate` under `pae`.",
        )


def _check_further_items(study: Study) -> Findings:
    """Check what stands beside the listeners' scenes: their names must be their own."""
    assert study.pae is not None
    pae = study.pae
    for name in pae.evaluate.pairs.keys() & pae.pairs.keys():
        yield ("pae", "evaluate", "pairs", name), f"There is a pair '{name}' already. Rename one."
    grid = pae.grid(evaluated=True)
    for pair in grid.pairs:
        if next(grid.points(pair), None) is None:
            yield ("pae", "evaluate"), f"The pair '{pair.name}' needs `k` and `gamma`. Add them."
    taken = {point.name for point in islice(grid.points(), MAX_ITEMS)}
    places: list[Place] = [("pae", "recordings", name) for name in pae.recordings]
    for place in places + [("items", name) for name in study.items]:
        if place[-1] in taken:
            yield place, f"There is an item '{place[-1]}' already. Rename this one."
        taken.add(str(place[-1]))


def _repeats(place: Place, values: Iterable[str]) -> Findings:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            yield (*place, index), f"'{value}' is listed twice. Delete or change one."
        seen.add(value)
