"""The keys of a task. Those under `test` and `rating` come from the kinds of test."""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, SerializeAsAny

from mushra.keys.fields import (
    Count,
    Name,
    Section,
    Text,
    any_case,
    mistake,
    one_or_more,
    shorthand,
    yes_no_or,
)
from mushra.keys.flow import Player, RatingRules
from mushra.keys.material import Anchors
from mushra.keys.order import Entry, TypedEntry, expand_entry
from mushra.keys.scales import Labels, NamedScale
from mushra.kinds import DEFAULT_TESTS, KINDS, kind_named, spellings

MAX_REPEATS = 200
MAX_SCALES = 12

_Order = Literal["random", "fixed"]
_Component = Literal["primary", "ambient", "upmix"]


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
    _Test = Annotated[str, shorthand(lambda name: kind_named(name).name, Literal[*spellings()])]


def _expand_order(value: Any) -> Any:
    """`random` and `fixed` become an empty group, which stands for all items."""
    if not isinstance(value, str):
        return expand_entry(value)
    if value.casefold() not in ("random", "fixed"):
        raise mistake(f"'{value}' is not an order. Write random, fixed, or a list of items.")
    return {"random" if value.casefold() == "random" else "sequence": []}


def _expand_scale(value: Any) -> Any:
    return {"question": value} if isinstance(value, str | None) else value


class TaskKeys(Section):
    """The keys that a study sets for all of its tasks, and that a task can set for itself."""

    test: _Test = DEFAULT_TESTS[0]
    """The kind of test."""
    anchors: Anchors | None = None
    """By default the mixture where a PAE study rates on a scale, and else none."""
    training: Annotated[bool | Literal["all"], yes_no_or("all")] = True
    """Starts each task with examples and a practice trial, or with `all` of its trials."""
    order: Annotated[Entry, shorthand(_expand_order, _Order | list[TypedEntry] | Entry)] = Entry(
        random=[]
    )
    """`random`, `fixed`, or a list of items, pages and groups."""
    items_per_listener: Count | None = None
    """Gives each listener only this many items, the least rated first."""
    trials_per_listener: Count | None = None
    """Gives each listener only this many trials, the least rated first."""
    repeats: Annotated[Count, Field(le=MAX_REPEATS)] = 1
    """How often a listener gets each of their trials."""
    max_signals: int = Field(default=12, ge=2, le=12)
    """An item with more stimuli than this is split into several trials."""
    player: Player = Player()
    """How stimuli are played."""
    rating: _Rating = _rating_keys()()
    """How listeners answer."""
    scales: Annotated[
        dict[Name, Annotated[NamedScale, shorthand(_expand_scale, str | NamedScale | None)]],
        Field(max_length=MAX_SCALES),
    ] = Field(default_factory=dict)
    """The scales that each trial asks, by name; a text alone is a scale's question."""


class Task(TaskKeys):
    """One thing that listeners judge. A key that it leaves out is the study's."""

    title: Text | None = None
    """The trial's heading."""
    instructions: Text | None = None
    """What to listen for, in Markdown."""
    labels: Labels | None = None
    """Replaces the scale's labels in this task."""
    items: Annotated[list[Name], Field(min_length=1), one_or_more(str)] | None = None
    """The items of this task; all by default."""
    component: Annotated[_Component, any_case(_Component)] | None = None
    """What it plays in a PAE study: the `primary`, the `ambient`, or the `upmix` of both."""
