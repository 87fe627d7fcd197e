"""What is known about an item before its audio is read, and how it is asked for that audio."""

import functools
import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio.writing import wav_size
from stimuli_gen.design import LOWPASS_ANCHORS
from stimuli_gen.dsp import anchors
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import FileCache
from stimuli_gen.generation.recordings import Source as Source
from stimuli_gen.generation.recordings import find_source
from stimuli_gen.manifest import Role, Stimulus
from stimuli_gen.notes import Note, listing

# Raise this when a change in the code alters the stimuli, so that unrated ones are made again.
REVISION = "1"


@dataclass(frozen=True)
class Slot:
    """A stimulus to make. Slots with the same `settings` hash hold the same audio.

    `component` tells apart the signals of a condition that has one for each kind of task.
    """

    task: str
    condition: str
    role: Role
    settings: str
    code: str = REVISION
    component: str | None = None
    method: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    own_method: bool = False


@dataclass(frozen=True, eq=False)
class Signal:
    """A slot's audio before the item's gain; `peak` covers the condition's other signals too."""

    samples: np.ndarray
    peak: float
    adjustments: dict[str, int | float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Rendering:
    """Signals by their slot's `settings`, and measures by `settings` and task.

    `mixture` is what the methods of a PAE study were given.
    """

    signals: dict[str, Signal]
    notes: list[Note]
    wanted_gain_db: float = 0.0
    measures: dict[tuple[str, str], dict[str, float | None]] = field(default_factory=dict)
    mixture: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True)
class ItemPlan(ABC):
    """`frames` is the length of the longest stimulus; `own_frames` has those of their own.

    `channels` is the most that a stimulus has. A `head` renders surround sound for headphones.
    """

    name: str
    rate: int
    channels: int
    frames: int
    sources: dict[str, Source]
    slots: list[Slot]
    notes: list[Note]
    own_frames: dict[str, int] = field(default_factory=dict)
    head: Head | None = None

    @property
    def lengths(self) -> list[int]:
        """The frames of each distinct stimulus."""
        conditions = {slot.settings: slot.condition for slot in self.slots}.values()
        return [self.own_frames.get(condition, self.frames) for condition in conditions]

    @property
    def bytes_per_stimulus(self) -> int:
        return wav_size(self.frames, self.channels)

    @property
    def total_bytes(self) -> int:
        return sum(wav_size(frames, self.channels) for frames in self.lengths)

    @property
    def has_own_method(self) -> bool:
        return any(slot.own_method for slot in self.slots)

    @property
    def coordinates(self) -> dict[str, Any]:
        """The item's pair, k, γ and other factors, where it has them."""
        return {}

    def repeat(self, stimuli: Collection[Stimulus]) -> dict[str, np.ndarray]:
        """By `settings`, the audio that `render` gave for these, if that needs no measuring."""
        return {}

    def release(self) -> None:  # noqa: B027
        """Let go of the audio that was kept for the items after this one."""

    @abstractmethod
    def render(self, slots: Collection[Slot]) -> Rendering:
        """The audio of at least these slots."""

    @abstractmethod
    def gain_db(self, wanted_db: float, peak: float) -> float:
        """The gain of all the item's stimuli: `wanted_db`, or less where `peak` would clip."""


class Survey:
    """Looks at each recording once, and collects the problems of a whole design."""

    def __init__(self, cache: FileCache | None = None) -> None:
        self.cache = cache or FileCache()
        self.measured = functools.cache(self.cache.of)
        self._sources: dict[Path, Source] = {}
        # By message, as a file that many items use is reported once, under the first.
        self.problems: dict[str, tuple[str | None, StimulusError]] = {}

    @property
    def sources(self) -> list[Source]:
        """The recordings whose headers are in order."""
        return list(self._sources.values())

    @contextmanager
    def collecting(self, item: str | None = None) -> Iterator[None]:
        """Report a problem that arises in the block, and go on after it."""
        try:
            yield
        except StimulusError as problem:
            self.problems.setdefault(str(problem), (item, problem))

    def source(self, path: Path) -> Source:
        if path not in self._sources:
            self._sources[path] = find_source(self.measured(path))
        return self._sources[path]


def settings_hash(*settings: object) -> str:
    text = json.dumps(settings, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def source_notes(sources: dict[str, Source], rate: int, called: str = "{}") -> list[Note]:
    """What is odd about the recordings, and which of them are resampled."""
    notes = [
        Note("warning", f"{called.format(name)} {source.remark}.", name)
        for name, source in sources.items()
        if source.remark
    ]
    return notes + [
        Note("note", f"{called.format(name)} is resampled from {source.rate} to {rate} Hz.", name)
        for name, source in sources.items()
        if source.rate != rate
    ]


def length_advice(plan: ItemPlan, bs1534_tasks: Collection[str] | None) -> list[Note]:
    """Kept out of an item's record, which outlives a change of the kind of test."""
    if bs1534_tasks is not None and not any(slot.task in bs1534_tasks for slot in plan.slots):
        return []
    return length_notes(plan.frames / plan.rate)


def length_notes(seconds: float) -> list[Note]:
    if seconds > limits.ADVISED_SECONDS:
        advice = f"ITU-R BS.1534-3 advises about 10 s, and at most {limits.ADVISED_SECONDS} s"
    elif seconds < limits.SHORTEST_LOOP_SECONDS:
        advice = f"ITU-R BS.1534-3 asks for loops of at least {limits.SHORTEST_LOOP_SECONDS} s"
    else:
        return []
    return [Note("warning", f"the clip lasts {seconds:.4g} s. {advice}.")]


def check_lowpass_anchor(name: str, rate: int) -> None:
    if name not in LOWPASS_ANCHORS:
        raise StimulusError(
            f"There is no anchor {name!r} here. The anchors are {listing([*LOWPASS_ANCHORS])}, "
            "and in a PAE study the mixture."
        )
    anchors.check_rate(LOWPASS_ANCHORS[name], rate)
