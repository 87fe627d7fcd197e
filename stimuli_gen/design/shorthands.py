"""Short ways for a script to write the two commonest designs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from stimuli_gen import limits
from stimuli_gen.design.model import MIXTURE, Condition, Design, Item, MethodChoice
from stimuli_gen.design.scenes import Grid, GridPoint, MixedScene, Pair
from stimuli_gen.errors import TooLargeError, require_distinct


class DesignLike(Protocol):
    """A `Design`, or a short way to write one."""

    def in_full(self) -> Design: ...


@dataclass(frozen=True)
class PaeDesign:
    """Every scene of a grid, with each method as a condition. See `Grid` and `Design`."""

    pairs: tuple[Pair, ...]
    k: tuple[float, ...]
    gamma: tuple[float, ...]
    methods: tuple[MethodChoice, ...]
    tasks: tuple[str, ...] = ("primary", "ambient", "diffuseness")
    anchors: tuple[str, ...] = (MIXTURE,)
    duration: float | None = None
    rate: int = 44100
    blind: bool = True
    seed: int = 1
    bs1534_tasks: tuple[str, ...] | None = None
    delay: tuple[float, ...] = (0.0,)
    spread: tuple[float | None, ...] = (None,)
    match_loudness: bool = False
    binaural: bool | Path = False

    @property
    def grid(self) -> Grid:
        return Grid(**{name: getattr(self, name) for name in Grid.__dataclass_fields__})

    @property
    def size(self) -> int:
        return self.grid.size

    def points(self, pair: Pair | None = None) -> Iterator[GridPoint]:
        return self.grid.points(pair)

    def in_full(self) -> Design:
        grid = self.grid
        if grid.size > limits.MAX_STIMULI:
            per_task = grid.size * (1 + len(self.anchors) + len(self.methods))
            raise TooLargeError.of_stimuli(per_task * len(self.tasks))
        require_distinct("condition", (choice.label for choice in self.methods))
        conditions = {choice.label: choice.condition for choice in self.methods}
        items = (
            Item(point.name, MixedScene(grid, point), conditions, self.anchors)
            for point in grid.points()
        )
        return Design(
            tuple(items),
            self.tasks,
            rate=self.rate,
            match_loudness=self.match_loudness,
            bs1534_tasks=self.bs1534_tasks,
            binaural=self.binaural,
            seed=self.seed,
        )


@dataclass(frozen=True)
class FileItem:
    """An `Item` whose conditions are all files."""

    name: str
    reference: Path | None
    conditions: Mapping[str, Path]
    anchors: tuple[str, ...] = ()
    tasks: tuple[str, ...] | None = None
    own_lengths: bool = False
    own_lengths_if_needed: bool = False

    @property
    def files(self) -> dict[str, Path]:
        return self.in_full().files

    def in_full(self) -> Item:
        files = {name: Condition.from_file(path) for name, path in self.conditions.items()}
        lengths = (self.own_lengths, self.own_lengths_if_needed)
        return Item(self.name, self.reference, files, self.anchors, self.tasks, *lengths)


@dataclass(frozen=True)
class ItemsDesign(Design):
    """A `Design` whose items are all files."""

    items: tuple[FileItem, ...]  # type: ignore[assignment]

    def in_full(self) -> Design:
        options = {name: value for name, value in vars(self).items() if name != "items"}
        return Design(tuple(item.in_full() for item in self.items), **options)
