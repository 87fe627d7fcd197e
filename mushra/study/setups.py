"""Settling a task's keys: its own, else the study's, else the defaults of its kind of test."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mushra.keys.fields import Section
from mushra.keys.flow import Player
from mushra.keys.problems import Place
from mushra.kinds import DEFAULT_TESTS, KINDS, KindOfTest, TaskSetup
from mushra.kinds.kind import Versions
from mushra.kinds.scale import Scale
from mushra.study.items import ItemSetup
from mushra.study.tasks import Task, TaskKeys
from stimuli_gen.design import MIXTURE, REFERENCE

_RANGE_KEYS = {"min", "max", "step", "values", "type", "labels"}


def typed_keys(section: Section) -> dict[str, Any]:
    """The keys that the file sets."""
    return {key: getattr(section, key) for key in section.model_fields_set}


def set_up_task(
    name: str,
    study: TaskKeys,
    own: Task,
    items: Mapping[str, ItemSetup],
    *,
    component: str | None,
    own_lengths: bool,
) -> TaskSetup:
    """`items` are all of the study's, and `component` is what the task plays of those with any."""
    settled = TaskKeys.model_construct(**typed_keys(study) | typed_keys(own))
    wanted = set(own.items or items)
    items = {
        each: item
        for each, item in items.items()
        if each in wanted and (component or not item.has_components)
    }
    rating = _rating_keys(study, own)
    has_reference = any(item.has_reference for item in items.values())
    kind = _kind(study, own, has_reference)
    if kind.needs_reference and not own.items:
        items = {each: item for each, item in items.items() if item.source != "recording"}
    rating = {key: value for key, value in rating.items() if key in kind.Keys.model_fields}

    versions: dict[str, Versions] = {}
    for each, item in items.items():
        made = {REFERENCE: "reference"} if item.has_reference else {}
        made |= dict.fromkeys(anchors_in_task(study, own, item), "anchor")
        versions[each] = dict.fromkeys(item.conditions, "system") | made

    player = {**kind.defaults, **typed_keys(study.player), **typed_keys(own.player)}
    player |= {"open_reference": False} if not has_reference else {}
    player |= {"restart_on_switch": True} if own_lengths else {}
    player |= {"restart_on_switch": True, "loop": False} if player.get("max_plays") else {}
    return TaskSetup(
        name=name,
        kind=kind,
        items={each: versions[each] for each in items if items[each].keys.counts},
        check_items={each: versions[each] for each in items if items[each].keys.check},
        practice_items={each: versions[each] for each in items if items[each].keys.training},
        player=Player.model_construct(**{**player, **kind.fixed_player}),
        rating=kind.Keys.model_construct(**{**kind.defaults, **rating}),
        scales=_scales(kind, rating, settled),
        training=settled.training,
        repeats=settled.repeats,
        trials_per_listener=settled.trials_per_listener,
        order=settled.order,
        items_per_listener=settled.items_per_listener,
        max_signals=settled.max_signals,
        places=_places(name, own, items),
    )


def anchors_in_task(study: TaskKeys, own: Task, item: ItemSetup) -> Sequence[str]:
    """Return those that the item's source allows of the task's own, the item's or the study's.

    Where none of these names any, an item with components gets those of the kind of test.
    """
    named = (each for each in (own.anchors, item.keys.anchors, study.anchors) if each is not None)
    anchors: Sequence[str] | None = next(named, None)
    if anchors is None:
        return _kind(study, own, has_reference=True).pae_anchors if item.has_components else ()
    return [
        anchor
        for anchor in anchors
        if (item.has_components if anchor == MIXTURE else item.has_reference)
    ]


def _rating_keys(study: TaskKeys, own: Task) -> dict[str, Any]:
    """A task with a range of its own takes nothing from the study's scale."""
    usual, changed = typed_keys(study.rating), typed_keys(own.rating)
    if changed.keys() & {"min", "max", "values"}:
        usual = {key: value for key, value in usual.items() if key not in _RANGE_KEYS}
    return usual | changed | ({"labels": own.labels} if own.labels else {})


def _kind(study: TaskKeys, own: Task, has_reference: bool) -> KindOfTest:
    """The one that is named, or else the first default kind that fits the keys.

    Keys that no default kind reads are for other tasks, and do not count.
    """
    keys, rating = typed_keys(study) | typed_keys(own), _rating_keys(study, own)
    if "test" in keys:
        return KINDS[keys["test"]]
    kinds = [KINDS[test] for test in DEFAULT_TESTS]
    asked = rating.keys() & {key for kind in kinds for key in kind.Keys.model_fields}
    fitting = (
        kind
        for kind in kinds
        if asked <= kind.Keys.model_fields.keys()
        and (kind.several_scales or not keys.get("scales"))
        and (has_reference or not kind.needs_reference)
    )
    return next(fitting, kinds[0])


def _scales(kind: KindOfTest, rating: Mapping[str, Any], keys: TaskKeys) -> list[Scale]:
    """A study's named scales replace a kind's single one, and reword or add to its named ones."""
    usual = [scale.with_keys(rating) for scale in kind.scales]
    if not (kind.several_scales and keys.scales):
        return usual
    scales = {scale.name: scale for scale in usual if scale.name}
    for name, own in keys.scales.items():
        start = scales.get(name) or replace(usual[-1], name=name, question=name)
        scales[name] = start.with_keys(typed_keys(own))
    return [replace(each, name="") if len(scales) == 1 else each for each in scales.values()]


def _places(name: str, own: Task, items: Mapping[str, ItemSetup]) -> dict[Place, Place]:
    keys: list[Place] = [(key,) for key in own.model_fields_set]
    keys += [(part, key) for part in ("player", "rating") for key in typed_keys(getattr(own, part))]
    is_pae = any(item.has_components for item in items.values())
    places: dict[Place, Place] = {("items",): ("pae",)} if is_pae else {}
    places |= {key: ("tasks", name, *key) for key in keys}
    if own.labels:
        places["rating", "labels"] = ("tasks", name, "labels")
    for each, item in items.items():
        if item.keys.anchors is not None and own.anchors is None:
            places["items", each, "anchors"] = ("items", each, "anchors")
    return places
