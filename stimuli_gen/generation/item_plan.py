"""What is known about an item before its audio is read, and what is asked of its source."""

import functools
import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio.writing import wav_size
from stimuli_gen.design import LOWPASS_ANCHORS, Design, Factor
from stimuli_gen.dsp import anchors
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import Layout
from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import FileCache
from stimuli_gen.generation.recordings import Source as Source
from stimuli_gen.generation.recordings import find_source
from stimuli_gen.manifest import Role
from stimuli_gen.notes import Note, listing
from stimuli_gen.ways import Made, Way

# Raise this when a change in the code alters the stimuli, so that unrated ones are made again.
REVISION = "1"

Found = TypeVar("Found")
Adjustments = dict[str, int | float]
# A condition's audio by component. An item without components has it under None.
Versions = dict[str | None, np.ndarray]


@dataclass(frozen=True)
class Step:
    """A condition with its way settled. What it says covers the chain of its `input` too.

    `fingerprint` is all that the user chose, and `code` the versions of what does the work.
    `recordings` are the files that it only reads, by component.
    """

    way: Way
    way_name: str
    input: str | None
    splits: bool
    factors: Mapping[str, Factor]
    fingerprint: list[Any]
    code: str
    channels: int
    runs_users_code: bool
    tried_in_check: bool
    recordings: dict[str | None, Source]


@dataclass(frozen=True)
class Slot:
    """A stimulus to make. Slots with the same `settings` hash hold the same audio.

    `component` is what the task plays. A `shared` slot sounds the same whichever that is.
    """

    task: str
    condition: str
    role: Role
    settings: str
    code: str = REVISION
    component: str | None = None
    shared: bool = False


@dataclass(frozen=True, eq=False)
class SourceAudio(ABC):
    """An item's source, once it is read.

    `audio` has the `reference`, the `mixture`, both or neither, by component. `known` is what a PAE
    method may be told.
    """

    audio: dict[str, dict[str | None, Made]]
    known: Mapping[str, float] = field(default_factory=dict)

    @property
    def usual_gain_db(self) -> float:
        """The item's gain where the study sets no loudness. Outside systems get it at this gain."""
        return 0.0

    def play(self, condition: str, component: str | None, versions: Versions) -> np.ndarray:
        """Return what listeners hear of a condition in a task that plays `component`."""
        return versions[component]

    def measure(
        self, condition: str, component: str | None, versions: Versions
    ) -> dict[str, float | None]:
        return {}

    @abstractmethod
    def match_loudness(
        self, slot: Slot, samples: np.ndarray, item_lufs: float, notes: list[Note]
    ) -> float | None:
        """Return the gain in dB that matches a stimulus in loudness, or None to leave it."""


@dataclass(frozen=True, kw_only=True)
class ItemPlan(ABC):
    """`frames` is the length of the longest stimulus; `own_frames` has those of their own.

    Conditions are placed in `layout`, and `channels` is the most that a stimulus has in the end.
    A `head` renders surround sound for headphones. `options` is the design without its items.
    `manifest_settings` is what the manifest says of such items. With `check_only`, a way that is
    not `tried_in_check` raises `CodeNotRunError` in place of running.
    """

    name: str
    rate: int
    layout: Layout
    channels: int
    frames: int
    sources: dict[str, Source]
    steps: dict[str, Step]
    slots: list[Slot]
    notes: list[Note]
    factors: Mapping[str, Factor]
    options: Design
    manifest_settings: dict[str, Any]
    own_frames: dict[str, int] = field(default_factory=dict)
    head: Head | None = None
    check_only: bool = False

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
    def runs_users_code(self) -> bool:
        return any(step.runs_users_code for step in self.steps.values())

    def factors_of(self, condition: str) -> dict[str, Factor]:
        """Return the item's factors, and then the condition's."""
        step = self.steps.get(condition)
        return {**self.factors, **(step.factors if step else {})}

    def release(self) -> None:  # noqa: B027
        """Let go of the audio that was kept for the items after this one."""

    @abstractmethod
    def read_source(self) -> SourceAudio: ...

    @abstractmethod
    def gain_db(self, wanted_db: float, peak: float) -> float:
        """Return the gain of all the stimuli: `wanted_db`, or less where `peak` would clip."""


class Survey:
    """Looks at each recording once, and collects the problems of a whole design."""

    def __init__(self, cache: FileCache | None = None) -> None:
        self.cache = cache or FileCache()
        self.measured = functools.cache(self.cache.of)
        self._sources: dict[Path, Source] = {}
        self._found: dict[Hashable, Any] = {}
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

    def raise_first_problem(self) -> None:
        for _, problem in self.problems.values():
            raise problem

    def once(self, key: Hashable, find: Callable[[], Found]) -> Found:
        """Return `find()`, which is called only for the first of the items that share `key`."""
        if key not in self._found:
            self._found[key] = find()
        return cast(Found, self._found[key])


def settings_hash(*settings: object) -> str:
    text = json.dumps(settings, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def code_of(condition: str, steps: Mapping[str, Step]) -> str:
    return steps[condition].code if condition in steps else REVISION


def signal_name(condition: str, component: str | None) -> str:
    """Return what messages and an item's `sources` call a condition's signal or file."""
    return f"{condition}'s {component}" if component else condition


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
