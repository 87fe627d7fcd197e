"""What to generate, as plain values: the audio side of a study, without its wording."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

REFERENCE = "reference"
MIXTURE = "mixture"
LOWPASS_ANCHORS = {"lowpass-3500": 3500, "lowpass-7000": 7000}

# The component that listeners hear in each task of a PAE study.
PAE_TASKS = {"primary": "primary", "ambient": "ambient", "diffuseness": "ambient"}


@dataclass(frozen=True)
class MethodChoice:
    """A PAE method with its parameters; `label` is the condition's name."""

    name: str
    label: str
    parameters: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Pair:
    """Two recordings to mix. `keep_stereo` leaves a stereo ambience as it was recorded."""

    name: str
    primary: Path
    ambient: Path
    keep_stereo: bool = False


@dataclass(frozen=True)
class PaeDesign:
    """Every pair × k × γ is an item; every method's output is a condition.

    Without `duration` (seconds) a pair lasts as long as its shorter recording.
    Methods are told k and γ only where `blind` is false. `bs1534_tasks` is as in `ItemsDesign`.
    """

    pairs: tuple[Pair, ...]
    k: tuple[float, ...]
    gamma: tuple[float, ...]
    methods: tuple[MethodChoice, ...]
    tasks: tuple[str, ...] = tuple(PAE_TASKS)
    anchors: tuple[str, ...] = (MIXTURE,)
    duration: float | None = None
    rate: int = 44100
    blind: bool = True
    seed: int = 1
    bs1534_tasks: tuple[str, ...] | None = None


@dataclass(frozen=True)
class FileItem:
    """Ready-made versions by condition, their reference if any, and the anchors to make from it.

    The item is heard in `tasks`, by default all of the design's. Its files are made equal in
    length, unless they are to keep their `own_lengths`. With `own_lengths_if_needed` they keep
    them only where they differ too much to be made equal.
    """

    name: str
    reference: Path | None
    conditions: Mapping[str, Path]
    anchors: tuple[str, ...] = ()
    tasks: tuple[str, ...] | None = None
    own_lengths: bool = False
    own_lengths_if_needed: bool = False

    @property
    def files(self) -> dict[str, Path]:
        """Every file by its condition, the reference first."""
        return ({REFERENCE: self.reference} if self.reference else {}) | dict(self.conditions)


@dataclass(frozen=True)
class ItemsDesign:
    """Ready-made audio. Without `rate` an item keeps its highest one.

    ITU-R BS.1534-3's advice on a clip's length is given for the items of `bs1534_tasks`, by
    default all tasks.
    """

    items: tuple[FileItem, ...]
    tasks: tuple[str, ...] = ("overall",)
    rate: int | None = None
    align: bool = False
    match_loudness: bool = False
    bs1534_tasks: tuple[str, ...] | None = None

    def tasks_of(self, item: FileItem) -> tuple[str, ...]:
        return self.tasks if item.tasks is None else item.tasks


Design = PaeDesign | ItemsDesign


def parse_value(text: str) -> bool | int | float | str:
    """A method's parameter, as it was typed in a study or a command."""
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return {"true": True, "false": False}.get(text.casefold(), text)


def item_name(pair: str, k: float, gamma: float) -> str:
    """The name of one point of a PAE grid, such as `speech-forest_k2_g0.3`."""
    return f"{pair}_k{k:g}_g{gamma:g}"
