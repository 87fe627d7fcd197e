"""The keys of a task, which depend on the kinds of test, and how they are settled."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, SerializeAsAny

from mushra.keys.fields import Count, Section, Text, mistake, pick_word, shorthand
from mushra.keys.flow import Player, RatingRules
from mushra.keys.order import Entry, TypedEntry, expand_entry
from mushra.keys.problems import Place
from mushra.kinds import DEFAULT_TEST, KINDS
from mushra.kinds.kind import TaskSetup, Versions

_Order = Literal["random", "fixed"]


@cache
def _joined(*sections: type[RatingRules]) -> Any:
    bases = [s for s in sections if not any(o is not s and issubclass(o, s) for o in sections)]
    keys = {"__doc__": "How listeners answer.", "__module__": __name__}
    return type("Rating", tuple(dict.fromkeys(bases)), keys)


def _rating_keys() -> Any:
    """The keys of all kinds as one section. It grows when a kind is registered."""
    return _joined(*(kind.Keys for kind in KINDS.values()))


if TYPE_CHECKING:
    _Rating = Any
    _Test = str
else:
    _Rating = Annotated[
        SerializeAsAny[RatingRules],
        shorthand(lambda keys: _rating_keys().model_validate(keys), _rating_keys()),
    ]
    _Test = Annotated[str, shorthand(lambda name: pick_word(name, KINDS), Literal[*KINDS])]


def _expand_order(value: Any) -> Any:
    """`random` and `fixed` become an empty group, which stands for all items."""
    if not isinstance(value, str):
        return expand_entry(value)
    if value.casefold() not in ("random", "fixed"):
        raise mistake(f"'{value}' is not an order. Write random, fixed, or a list of items.")
    return {"random" if value.casefold() == "random" else "sequence": []}


class TaskKeys(Section):
    """The keys that hold for every task."""

    test: _Test = DEFAULT_TEST
    """The kind of test."""
    training: bool = True
    """Starts each task with examples and a practice trial."""
    order: Annotated[Entry, shorthand(_expand_order, _Order | list[TypedEntry] | Entry)] = Entry(
        random=[]
    )
    """`random`, `fixed`, or a list of items, pages and groups."""
    items_per_listener: Count | None = None
    """Gives each listener only this many items, the least rated first."""
    max_signals: int = Field(default=12, ge=2, le=12)
    """An item with more stimuli than this is split into several trials."""
    player: Player = Player()
    """How stimuli are played."""
    rating: _Rating = _rating_keys()()
    """How listeners answer."""


class Task(Section):
    """One thing that listeners judge."""

    title: Text | None = None
    """The trial's heading."""
    instructions: Text | None = None
    """What to listen for, in Markdown."""
    labels: Annotated[list[Text], Field(min_length=2, max_length=10)] | None = None
    """Replaces the scale's labels in this task."""


def set_up_task(
    name: str,
    study: TaskKeys,
    own: Task,
    items: Mapping[str, Versions],
    practice: Mapping[str, Versions],
    places: Mapping[Place, Place],
) -> TaskSetup:
    kind = KINDS[study.test]
    rating = {key: getattr(study.rating, key) for key in study.rating.model_fields_set}
    if own.labels:
        rating["labels"] = own.labels
        places = {**places, ("rating", "labels"): ("tasks", name, "labels")}
    return TaskSetup(
        name=name,
        kind=kind,
        items=items,
        practice_items=practice,
        player=study.player,
        rating=kind.Keys.model_construct(**rating),
        training=study.training,
        order=study.order,
        items_per_listener=study.items_per_listener,
        max_signals=study.max_signals,
        places=places,
    )
