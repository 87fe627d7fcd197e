"""From a study to the design that the stimulus generator takes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from mushra.keys.conditions import ITEM
from mushra.study.files import resolve
from mushra.study.items import ItemSetup
from mushra.study.model import Study
from stimuli_gen.design import FILES, Condition, Design, Item, MixedScene, Recording


def build_design(study: Study, folder: Path) -> Design:
    """`folder` is where the study's paths start."""
    head = study.binaural
    components = {task: study.component_of(task) for task in study.task_names}
    return Design(
        items=tuple(_items(study, folder)),
        tasks=tuple(study.task_names),
        rate=study.audio.rate,
        align=study.audio.align,
        match_loudness=study.audio.match_loudness,
        bs1534_tasks=tuple(task.name for task in study.setups.values() if task.kind.short_clips),
        binaural=resolve(folder, head) if isinstance(head, str) else head,
        loudness=study.audio.loudness,
        components={task: component for task, component in components.items() if component},
        seed=study.seed,
        folder=folder,
    )


def locate_condition(condition: Condition, item: str, folder: Path) -> Condition:
    """Return the condition with the paths that it means for one item."""

    def locate(typed: Path | str) -> Path:
        return resolve(folder, str(typed).replace(ITEM, item))

    if condition.way == FILES:
        return replace(condition, keys={**condition.keys, FILES: locate(condition.keys[FILES])})
    from stimuli_gen.ways import WAYS

    way = WAYS[condition.way].model_validate(condition.keys)
    return replace(condition, keys=dict(way.located(locate)))


def _items(study: Study, folder: Path) -> Iterator[Item]:
    scenes = _scenes(study, folder)
    shared: dict[int, Condition] = {}  # those that are the same for every item
    anchors_by_source: dict[object, tuple[str, ...]] = {}
    for name, item in (study.item_setups | study.unheard_scenes).items():
        conditions = {}
        for each, typed in item.conditions.items():
            conditions[each] = shared.get(id(typed)) or locate_condition(typed, name, folder)
            if typed.way != FILES and ITEM not in str(typed.keys):
                shared[id(typed)] = conditions[each]
        if (key := (item.source, str(item.keys.anchors))) not in anchors_by_source:
            anchors_by_source[key] = tuple(study.anchors_of(item))
        restarts = (
            task.player.restart_on_switch for task in study.setups.values() if task.has(name)
        )
        yield Item(
            name,
            scenes[name] if item.source == "scene" else _source(study, name, item, folder),
            conditions,
            anchors=anchors_by_source[key],
            tasks=_tasks(study, name, item),
            own_lengths=not item.has_components and study.keeps_lengths(name),
            own_lengths_if_needed=study.audio.lengths is None and all(restarts),
            factors=item.factors,
        )


def _scenes(study: Study, folder: Path) -> dict[str, MixedScene]:
    scenes: dict[str, MixedScene] = {}
    wanted = study.item_setups.keys() | study.unheard_scenes.keys()
    for evaluated in (False, True) if study.pae else ():
        assert study.pae is not None
        grid = study.pae.grid(partial(resolve, folder), evaluated=evaluated)
        grid = replace(grid, seed=study.seed)
        for _, point in zip(range(2 * len(wanted)), grid.points(), strict=False):
            scenes.setdefault(point.name, MixedScene(grid, point))
    return scenes


def _source(study: Study, name: str, item: ItemSetup, folder: Path) -> Path | Recording | None:
    if study.pae and item.source == "recording":
        keys = study.pae.recordings[name]
        return Recording(resolve(folder, keys.file), keys.start, study.pae.duration, study.pae.rate)
    return resolve(folder, item.keys.reference) if item.keys.reference else None


def _tasks(study: Study, name: str, item: ItemSetup) -> tuple[str, ...]:
    """Return the tasks for which an item is made.

    A scene is made for every task under `pae`, whatever its `items`: rated studies rely on that.
    """
    if name in study.unheard_scenes:
        return ()
    always = study.pae.tasks if study.pae and item.source == "scene" else ()
    return tuple(
        task.name for task in study.setups.values() if task.has(name) or task.name in always
    )
