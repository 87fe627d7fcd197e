"""What a kind of test provides, and the task that it is given.

A kind deals in the names of conditions. Audio, storage and the web are not its concern.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from mushra.bodies import Json, TrialBody
from mushra.keys.flow import Player, RatingRules
from mushra.keys.order import Entry
from mushra.keys.problems import Findings, Place, Remarks
from mushra.kinds.scale import Scale

if TYPE_CHECKING:
    import pandas as pd

# An item's conditions, each with its role: reference, anchor or system.
Versions = Mapping[str, str]
# What is stored of a trial: by the scale's name, each stimulus's score by its key.
Scores = Mapping[str, Mapping[str, float]]


class Shown(NamedTuple):
    """A part of a saved trial, as the dashboard shows it."""

    label: str
    value: str = ""
    role: str = "system"


class Expected(NamedTuple):
    """A trial's right answer, by its stimuli's places from 0: their ranges, or the one to win.

    With neither, any answer is right.
    """

    ranges: Sequence[tuple[int, float, float]] = ()
    winner: int | None = None
    exempt: int | None = None
    """A stimulus that the winner need not beat."""

    def is_met(self, scores: Sequence[float | None]) -> bool:
        given = [-math.inf if score is None else score for score in scores]
        if self.winner is None:
            return all(low <= given[place] <= high for place, low, high in self.ranges)
        rivals = [place for place in range(len(given)) if place not in (self.winner, self.exempt)]
        return all(given[self.winner] > given[place] for place in rivals)


class KnownScore(NamedTuple):
    """An item's `expect`, as the scores from `low` to `high` for its own `conditions`."""

    conditions: Sequence[str]
    low: float
    high: float
    is_spoken: bool
    """Whether a voice names the answer to give, as in a trap."""


@dataclass(frozen=True)
class TaskSetup:
    """A task with every key settled: its own, else the study's, else its kind's default."""

    name: str
    kind: "KindOfTest"
    items: Mapping[str, Versions]
    practice_items: Mapping[str, Versions]
    check_items: Mapping[str, Versions]
    player: Player
    rating: Any
    """An instance of the kind's `Keys`."""
    scales: Sequence[Scale]
    training: bool | Literal["all"]
    repeats: int
    trials_per_listener: int | None
    order: Entry
    items_per_listener: int | None
    max_signals: int
    places: Mapping[Place, Place]
    """Where the study file sets a key for this task or for an item, by the key's usual place."""

    def place(self, *keys: str) -> Place:
        """Where to point in the study file for a key, such as ("player", "loop")."""
        return self.places.get(keys, keys)

    def has(self, item: str) -> bool:
        return item in self.items or item in self.practice_items or item in self.check_items

    def versions(self, item: str) -> Versions:
        return self.items.get(item) or self.practice_items.get(item) or self.check_items[item]


class KindOfTest(ABC):
    """Its page is the module of its name in `static/listener/steps/`, or else its `script`."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    summary: ClassVar[str] = ""
    """What a trial is, in a line."""
    script: ClassVar[Path | None] = None
    Answer: ClassVar[type[TrialBody]]

    Keys: ClassVar[type[RatingRules]] = RatingRules
    """What it reads under `rating`."""
    defaults: ClassVar[Mapping[str, Any]] = {}
    """For keys under `rating` and `player`, where they differ from the usual ones."""
    fixed_player: ClassVar[Mapping[str, Any]] = {}
    """The keys under `player` that it leaves no choice about."""
    fixed_keys: ClassVar[tuple[str, ...]] = ()
    """Those of its keys that give ratings their meaning, so that they must stay as they are."""
    suggested: ClassVar[Mapping[str, Any]] = {}
    """Keys that a new study of this kind should start with."""
    scales: ClassVar[tuple[Scale, ...]] = ()
    several_scales: ClassVar[bool] = False
    """Whether a study can name `scales` of its own."""

    needs_reference: ClassVar[bool] = False
    own_lengths: ClassVar[bool] = False
    """Whether its clips play one at a time, so that their lengths may differ."""
    pae_anchors: ClassVar[tuple[str, ...]] = ()
    """Its anchors in a PAE study that names none."""
    short_clips: ClassVar[bool] = False
    """Whether listeners compare so many versions that a clip should not be long."""
    plays: ClassVar[float] = 2
    """How often a listener is assumed to play each signal."""
    sitting_minutes: ClassVar[int] = 30

    screens: ClassVar[bool] = False
    """Whether its analysis can exclude a listener."""
    tests_audibility: ClassVar[bool] = False
    """Whether it asks if a difference can be heard, so that a wrong answer is a result."""
    ranks: ClassVar[bool] = True
    """Whether a higher score is better, so that a condition can be claimed to be better."""
    if_incomplete: ClassVar[str] = ""
    """Ends the sentence "Listeners rate different items"."""
    webmushra_file: ClassVar[str | None] = None

    def refuse_key(self, key: str) -> str:
        return f"The test `{self.name}` has no use for `{key}`. Delete it."

    def meaning(self, task: TaskSetup) -> Json:
        return {key: getattr(task.rating, key) for key in self.fixed_keys}

    def check(self, task: TaskSetup) -> Findings:
        """Why the task's keys do not go together."""
        yield from ()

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
        """An item's trials for one listener, each as its conditions."""

    def played(self, task: TaskSetup, versions: Versions) -> set[str]:
        """The conditions of an item that listeners hear."""
        names = set[str]().union(*self.deal(task, versions, Random(0)))
        return names.union(with_role(versions, "reference") * task.player.open_reference)

    def arrange(
        self, task: TaskSetup, trials: Sequence[list[str]], seed: str, listener: int
    ) -> list[list[str]]:
        """All of a listener's trials, each with its conditions as they are shown.

        `seed` is the same for every listener. Repeats are given as copies.
        """
        random = Random(f"{seed}/{listener}")
        return [shuffled(trial, random) if task.repeats > 1 else trial for trial in trials]

    def scale_order(self, task: TaskSetup, listener: int) -> list[str]:
        return [scale.name for scale in task.scales]

    def letters(self, count: int) -> str:
        """What the buttons of a trial's stimuli are called."""
        return ascii_uppercase[:count]

    def votes(self, task: TaskSetup, stimuli: int) -> int:
        """How many answers a trial takes."""
        return stimuli * max(1, len(task.scales))

    def page_rules(self, task: TaskSetup) -> Json:
        """What the page is told besides its keys under `rating`."""
        return {}

    @abstractmethod
    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        """What is stored of an `Answer`; or raises `invalid`.

        `stimuli` has the trial's keys in order, each with a number that equal audio shares.
        """

    @abstractmethod
    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        """What a simulated listener sends, given how good (0 to 100) each stimulus seems."""

    def right_answer(self, conditions: Sequence[str]) -> Expected | None:
        """What a careful listener answers, where the trial itself tells."""
        return None

    def expect_score(
        self, task: TaskSetup, versions: Versions, shown: Sequence[str], known: KnownScore
    ) -> Expected | None:
        """Return the right answer to one trial of an item with a known score, if it has one."""
        places = [place for place, name in enumerate(shown) if name in known.conditions]
        return Expected([(place, known.low, known.high) for place in places]) if places else None

    def already_failed(self, references: Sequence[float], items: int) -> str | None:
        """Why screening will exclude a listener, whatever they do in the rest of their `items`.

        `references` has their mean score for the reference in each item that they completed.
        """
        return None

    def table(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        """The exported rows, from a row for each stimulus and scale. They keep their index."""
        return rows

    def show(self, rows: Sequence[Any]) -> list[Shown]:
        """A trial's stored ratings, which come by scale and in the order shown."""
        best_first = sorted(rows, key=lambda row: (row.scale, row.score is None, -(row.score or 0)))
        return [
            Shown(f"{row.condition} {row.scale}".strip(), row.answer or number(row.score), row.role)
            for row in best_first
        ]


def number(score: float | None) -> str:
    return "–" if score is None else f"{score:g}"


def with_role(versions: Versions, *roles: str) -> list[str]:
    return [condition for condition, role in versions.items() if role in roles]


def shuffled(conditions: Sequence[str], random: Random) -> list[str]:
    order = list(conditions)
    random.shuffle(order)
    return order
