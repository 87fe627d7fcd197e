"""What a kind of test provides, and the task that it is given.

A kind deals in the names of conditions. Audio, storage and the web are not its concern.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, ClassVar, NamedTuple

from mushra.bodies import Json, TrialBody
from mushra.keys.flow import Player, RatingRules
from mushra.keys.order import Entry
from mushra.keys.problems import Findings, Place, Remarks

# An item's conditions, each with its role: reference, anchor or system.
Versions = Mapping[str, str]


class Shown(NamedTuple):
    """A part of a saved trial, as the dashboard shows it."""

    label: str
    value: str = ""
    role: str = "system"


@dataclass(frozen=True)
class TaskSetup:
    """A task with every key settled: its own, else the study's, else its kind's default."""

    name: str
    kind: "KindOfTest"
    items: Mapping[str, Versions]
    practice_items: Mapping[str, Versions]
    player: Player
    rating: Any
    """An instance of the kind's `Keys`."""
    training: bool
    order: Entry
    items_per_listener: int | None
    max_signals: int
    places: Mapping[Place, Place]
    """Where the study file sets a key for this task or for an item, by the key's usual place."""

    def place(self, *keys: str) -> Place:
        """Where to point in the study file for a key, such as ("player", "loop")."""
        return self.places.get(keys, keys)

    def versions(self, item: str) -> Versions:
        return self.items.get(item) or self.practice_items[item]


class KindOfTest(ABC):
    """Its page is the module of its name in `static/listener/steps/`, or else its `script`."""

    name: ClassVar[str]
    script: ClassVar[Path | None] = None
    Keys: ClassVar[type[RatingRules]] = RatingRules
    """What it reads under `rating`."""
    fixed_keys: ClassVar[tuple[str, ...]] = ()
    """Those of its keys that give ratings their meaning, so that they must stay as they are."""
    Answer: ClassVar[type[TrialBody]]
    pae_anchors: ClassVar[tuple[str, ...]] = ()
    """Its anchors in a PAE study that names none."""
    screens: ClassVar[bool] = False
    """Whether its analysis can exclude a listener."""
    if_incomplete: ClassVar[str] = ""
    """Ends the sentence "Listeners rate different items"."""
    webmushra_file: ClassVar[str | None] = None

    def refuse_key(self, key: str) -> str:
        return f"A {self.name} test has no use for `{key}`. Delete it."

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        """Why an item, which stands at `place`, cannot be used in this task."""
        yield from ()

    def advise(self, task: TaskSetup) -> Remarks:
        """Where a valid task departs from the kind's standard."""
        yield from ()

    @abstractmethod
    def welcome(self, task: TaskSetup) -> str:
        """What listeners will do, for the first page."""

    @abstractmethod
    def request(self, task: TaskSetup) -> str:
        """What listeners are asked in each trial."""

    @abstractmethod
    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        """An item's trials for one listener: the conditions of each, in the order shown."""

    @abstractmethod
    def scores(self, task: TaskSetup, keys: Sequence[str], answer: Any) -> Mapping[str, float]:
        """What is stored for each of a trial's stimuli, given an `Answer`; or raises `invalid`."""

    @abstractmethod
    def pretend(self, task: TaskSetup, impressions: Mapping[str, float]) -> Json:
        """What a simulated listener sends, given how good (0 to 100) each stimulus seems."""

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        """A trial's stored ratings, which come from the highest score down."""
        return [
            Shown(row.condition, "–" if row.score is None else f"{row.score:g}", row.role)
            for row in rows
        ]


def with_role(versions: Versions, *roles: str) -> list[str]:
    return [condition for condition, role in versions.items() if role in roles]


def shuffled(conditions: Sequence[str], random: Random) -> list[str]:
    order = list(conditions)
    random.shuffle(order)
    return order
