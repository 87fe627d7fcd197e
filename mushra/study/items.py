"""A study's items in one form, whether they are scenes, recordings or ready-made audio."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal

from mushra.keys.conditions import FAMILY, MAX_VARIANTS, ConditionKeys, level_of, variants
from mushra.keys.material import Item
from mushra.keys.pae import Pae
from mushra.keys.problems import Place
from stimuli_gen.design import Condition, Factor, GridPoint

MAX_ITEMS = 5000

Entries = Mapping[str, str | ConditionKeys]
Family = dict[str, Condition]
_NO_KEYS = Item()


@dataclass(frozen=True)
class ConditionSet:
    """An item's `conditions` with their paths as typed, and the place that defines each.

    `clashes` has the names that two entries give, each with the second one's place.
    """

    conditions: dict[str, Condition] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    clashes: dict[str, Place] = field(default_factory=dict)


@dataclass(frozen=True)
class ItemSetup:
    """One item. `keys` are those of a ready-made item, and all at their defaults for the others."""

    source: Literal["scene", "recording", "reference"] | None
    place: Place = ()
    made: ConditionSet = field(default_factory=ConditionSet)
    factors: Mapping[str, Factor] = field(default_factory=dict)
    keys: Item = _NO_KEYS
    point: GridPoint | None = None

    @property
    def conditions(self) -> dict[str, Condition]:
        return self.made.conditions

    @property
    def has_reference(self) -> bool:
        return self.source in ("scene", "reference")

    @property
    def has_components(self) -> bool:
        return self.source in ("scene", "recording")


def set_up_items(
    pae: Pae | None, items: Mapping[str, Item], conditions: Entries
) -> dict[str, ItemSetup]:
    """Return the items that listeners may hear. Past the limit, scenes are not listed further."""
    settler = _Settler(conditions)
    setups = {}
    if pae:
        made = settler.with_methods(pae)
        for point in islice(pae.grid().points(), MAX_ITEMS + 1):
            setups[point.name] = scene_setup(pae, point, made)
        for name, recording in pae.recordings.items():
            setups[name] = ItemSetup(
                "recording", ("pae", "recordings", name), made, recording.factors
            )
    for name, item in items.items():
        source: Literal["reference"] | None = "reference" if item.reference else None
        made = settler.of_item(name, item)
        setups[name] = ItemSetup(source, ("items", name), made, item.factors, item)
    return setups


def scene_setup(pae: Pae, point: GridPoint, made: ConditionSet) -> ItemSetup:
    factors = point.coordinates | point.factors | pae.all_pairs[point.pair.name].factors
    return ItemSetup("scene", ("pae",), made, factors, point=point)


class _Settler:
    """Joins the study's conditions with an item's own. Items share what they have in common."""

    def __init__(self, conditions: Entries) -> None:
        self._entries = conditions
        self._families = {name: variants(name, keys) for name, keys in conditions.items()}
        self._places: dict[str, Place] = {name: ("conditions", name) for name in conditions}
        self._common = _joined(conditions, self._families, self._places)

    def with_methods(self, pae: Pae) -> ConditionSet:
        made = ConditionSet()
        for index, family in enumerate(pae.method_conditions):
            _add(made, family, ("pae", "methods", index))
        families = {name: {name: each} for name, each in made.conditions.items()}
        for name, each in made.conditions.items():
            families.setdefault(str(each.factors.get(FAMILY, name)), {})[name] = each
        for name, family in _chained(self._entries, self._families, families):
            _add(made, family, self._places[name])
        return _with_single_values(made)

    def of_item(self, name: str, item: Item) -> ConditionSet:
        """A check with conditions of its own has only those, since its answer is about them."""
        if not item.conditions:
            return self._common
        families = {each: variants(each, keys) for each, keys in item.conditions.items()}
        places: dict[str, Place] = {each: ("items", name, "conditions", each) for each in families}
        if item.check:
            return _joined(item.conditions, families, places)
        entries = {**self._entries, **item.conditions}
        return _joined(entries, self._families | families, self._places | places)


def _joined(
    entries: Entries, families: Mapping[str, Family], places: Mapping[str, Place]
) -> ConditionSet:
    made = ConditionSet()
    for name, family in _chained(entries, families, {}):
        _add(made, family, places[name])
    return _with_single_values(made)


def _with_single_values(made: ConditionSet) -> ConditionSet:
    """Make a key's single number a factor too, where another condition has that factor."""
    in_use = dict.fromkeys(name for each in made.conditions.values() for name in each.factors)
    for name, condition in made.conditions.items() if in_use else ():
        values = {**condition.keys, **condition.keys.get("parameters", {})}
        numbers = {
            key: level_of(values[key])
            for key in in_use
            if type(values.get(key)) in (int, float) and key not in condition.factors
        }
        if numbers:
            factors = {FAMILY: name, **numbers, **condition.factors}
            made.conditions[name] = replace(condition, factors=factors)
    return made


def _add(made: ConditionSet, family: Family, place: Place) -> None:
    """An item's own condition replaces the study's of that name. Other equal names clash."""
    for name, condition in family.items():
        if name in made.places and not (place[0] == "items" != made.places[name][0]):
            made.clashes[name] = place
        made.conditions[name], made.places[name] = condition, place


def _chained(
    entries: Entries, families: Mapping[str, Family], others: Mapping[str, Family]
) -> Iterator[tuple[str, Family]]:
    """Yield each entry's conditions with their `input`, which may also be one of `others`.

    An entry whose input is a list, or an entry with lists, has conditions for each of those.
    """
    inputs = {
        name: keys["input"]
        for name, keys in entries.items()
        if isinstance(keys, dict) and "input" in keys
    }
    settled = {**others, **{name: families[name] for name in entries if name not in inputs}}
    waiting = list(inputs)
    while waiting:
        # In a circle, which the rules refuse, nothing is ready.
        ready = [name for name in waiting if not set(inputs[name]) & set(waiting)] or waiting
        for name in ready:
            each = _with_inputs(name, families[name], inputs[name], settled)
            settled[name] = dict(islice(each, MAX_VARIANTS + 1))
        waiting = [name for name in waiting if name not in ready]
    for name in entries:
        yield name, settled[name]


def _with_inputs(
    family: str, conditions: Family, inputs: list[str], settled: Mapping[str, Family]
) -> Iterator[tuple[str, Condition]]:
    for name, condition in conditions.items():
        for typed in inputs:
            for start in settled.get(typed, [typed]):
                suffix = start if len(inputs) > 1 else start.removeprefix(typed).removeprefix("-")
                factors: dict[str, Factor] = {}
                if start != typed:
                    factors |= settled[typed][start].factors
                if len(inputs) > 1:
                    factors["input"] = typed
                if suffix:
                    factors[FAMILY] = family
                chained = replace(condition, input=start, factors=factors | dict(condition.factors))
                yield f"{name}-{suffix}" if suffix else name, chained
