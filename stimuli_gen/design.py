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
    Methods are told k and γ only where `blind` is false.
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


@dataclass(frozen=True)
class FileItem:
    """A reference, its ready-made versions by condition, and the anchors to derive from it."""

    name: str
    reference: Path
    conditions: Mapping[str, Path]
    anchors: tuple[str, ...] = ()


@dataclass(frozen=True)
class ItemsDesign:
    """Ready-made audio, heard in every task. Without `rate` an item keeps its highest one."""

    items: tuple[FileItem, ...]
    tasks: tuple[str, ...] = ("overall",)
    rate: int | None = None
    align: bool = False
    match_loudness: bool = False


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
