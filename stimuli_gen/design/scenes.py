"""The sources of a PAE study: scenes that are mixed over a grid, and real stereo recordings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

Factor = float | str | None
COORDINATES = ("pair", "k", "gamma")
# The ways in which a scene can leave the papers' model, each with its value on that model.
SCENE_FACTORS: dict[str, Factor] = {"delay": 0.0, "spread": None, "room": "none", "primaries": 1}


@dataclass(frozen=True)
class Primary:
    """A directional source. Without a `k` or `delay` (ms) of its own, it takes the item's."""

    path: Path
    k: float | None = None
    delay: float | None = None


@dataclass(frozen=True)
class Room:
    """A room's impulse response; `name` is what items and tables call it."""

    name: str
    path: Path


@dataclass(frozen=True)
class Pair:
    """One or more primaries in an `ambient` recording, or else in each of some `rooms`.

    `keep_stereo` leaves a stereo ambience as it was recorded. `delay` replaces the design's.
    """

    name: str
    primary: Path | tuple[Primary, ...]
    ambient: Path | None = None
    keep_stereo: bool = False
    rooms: tuple[Room, ...] = ()
    delay: tuple[float, ...] | None = None

    @property
    def primaries(self) -> tuple[Primary, ...]:
        return self.primary if isinstance(self.primary, tuple) else (Primary(self.primary),)

    @property
    def recordings(self) -> dict[str, Path]:
        """The files that are cut to one length, by their part in the scene."""
        numbered = {f"primary {n}": each.path for n, each in enumerate(self.primaries, 1)}
        files = numbered if len(numbered) > 1 else {"primary": self.primaries[0].path}
        return files | ({"ambient": self.ambient} if self.ambient else {})


@dataclass(frozen=True)
class GridPoint:
    """One scene of a grid. `k` or `delay` is None where each primary has its own."""

    pair: Pair
    room: Room | None
    spread: float | None
    delay: float | None
    k: float | None
    gamma: float

    @property
    def name(self) -> str:
        """Such as `speech_k2_g0.3_d0.5_hall`. It does not depend on the design's other items."""
        parts = [item_name(self.pair.name, self.k, self.gamma)]
        parts += [f"d{self.delay:g}"] if self.delay else []
        parts += [f"s{self.spread:g}"] if self.spread else []
        return "_".join(parts + ([self.room.name] if self.room else []))

    @property
    def coordinates(self) -> dict[str, Factor]:
        """The factors that every scene has."""
        k = None if self.k is None else float(self.k)
        return {"pair": self.pair.name, "k": k, "gamma": float(self.gamma)}

    @property
    def factors(self) -> dict[str, Factor]:
        """Those of `SCENE_FACTORS` in which this scene leaves the papers' model."""
        values: dict[str, Factor] = {
            "delay": self.delay and float(self.delay),
            "spread": self.spread and float(self.spread),
            "room": self.room.name if self.room else SCENE_FACTORS["room"],
            "primaries": len(self.pair.primaries),
        }
        return {name: value for name, value in values.items() if value != SCENE_FACTORS[name]}

    @property
    def ks(self) -> list[float]:
        """The panning factor of each primary."""
        return _own_or([primary.k for primary in self.pair.primaries], self.k)

    @property
    def delays(self) -> list[float]:
        return _own_or([primary.delay for primary in self.pair.primaries], self.delay)


@dataclass(frozen=True)
class Grid:
    """Every pair × room × spread × delay × k × γ is a scene.

    `delay` is that of the primary's right channel, and `spread` the decorrelator's, both in ms.
    Without `duration` (seconds) a pair lasts as long as its shorter recording.
    Methods are told k and γ only where `blind` is false.
    """

    pairs: tuple[Pair, ...]
    k: tuple[float, ...]
    gamma: tuple[float, ...]
    delay: tuple[float, ...] = (0.0,)
    spread: tuple[float | None, ...] = (None,)
    duration: float | None = None
    rate: int = 44100
    blind: bool = True
    seed: int = 1

    @property
    def size(self) -> int:
        """The number of items, found without listing them."""
        return sum(math.prod(map(len, self._levels(pair))) for pair in self.pairs)

    def points(self, pair: Pair | None = None) -> Iterator[GridPoint]:
        """The items, or those of one pair. Items that share an ambience follow each other."""
        for each in [pair] if pair else self.pairs:
            yield from (GridPoint(each, *levels) for levels in product(*self._levels(each)))

    def told(self, point: GridPoint) -> dict[str, Any]:
        """The `k` and `gamma` that the methods are given. Primaries that differ have no one k."""
        if self.blind:
            return {}
        return {"gamma": point.gamma} | ({"k": point.ks[0]} if len(set(point.ks)) == 1 else {})

    def _levels(self, pair: Pair) -> list[Sequence[Any]]:
        return [
            pair.rooms or (None,),
            self.spread,
            _shared_levels([primary.delay for primary in pair.primaries], pair.delay or self.delay),
            _shared_levels([primary.k for primary in pair.primaries], self.k),
            self.gamma,
        ]


@dataclass(frozen=True)
class MixedScene:
    """A source whose true components are known, since it is mixed from them."""

    grid: Grid
    point: GridPoint


@dataclass(frozen=True)
class Recording:
    """Real stereo, without true components: up to `duration` seconds from `start`, at `rate` Hz."""

    path: Path
    start: float = 0.0
    duration: float | None = None
    rate: int = 44100


def item_name(pair: str, k: float | None, gamma: float) -> str:
    """The name of one point of a PAE grid, such as `speech-forest_k2_g0.3`."""
    return f"{pair}_g{gamma:g}" if k is None else f"{pair}_k{k:g}_g{gamma:g}"


def _shared_levels(own: list[float | None], levels: Sequence[float]) -> Sequence[float | None]:
    """The design's `levels` make items only as long as some primary has no value of its own."""
    if None in own:
        return levels
    return own[:1] if len(set(own)) == 1 else [None]


def _own_or(own: list[float | None], shared: float | None) -> list[float]:
    values = [shared if value is None else value for value in own]
    return [float(value) for value in values if value is not None]
