"""The model of a study's audio: an item is a source, its conditions and its factors."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stimuli_gen.design.scenes import SCENE_FACTORS, Factor, MixedScene, Recording

REFERENCE = "reference"
MIXTURE = "mixture"
LOWPASS_ANCHORS = {"lowpass-3500": 3500, "lowpass-7000": 7000}

COMPONENTS = ("primary", "ambient")
UPMIX = "upmix"
# What listeners hear in each usual task of a PAE study: a component, or the 5.1 upmix of both.
PAE_TASKS = {"primary": "primary", "ambient": "ambient", "diffuseness": "ambient", UPMIX: UPMIX}

# Two ways, each with its first key: audio that exists already, and a PAE method in Python.
FILES, METHOD = "files", "method"


@dataclass(frozen=True)
class Condition:
    """One of `stimuli_gen.ways.WAYS` with its `keys`, such as `"lowpass", {"lowpass": 5000}`.

    It starts from the item's source, or from the condition that is its `input`. One that `splits`
    is a PAE method: it turns the mixture into both components.
    """

    way: str
    keys: Mapping[str, Any]
    input: str | None = None
    factors: Mapping[str, Factor] = field(default_factory=dict)
    splits: bool = False

    @classmethod
    def from_file(cls, path: Path) -> "Condition":
        return cls(FILES, {FILES: path})


@dataclass(frozen=True)
class MethodChoice:
    """A PAE method with its parameters; `label` is the condition's name."""

    name: str
    label: str
    parameters: Mapping[str, object] = field(default_factory=dict)

    @property
    def condition(self) -> Condition:
        keys = {METHOD: self.name, "parameters": self.parameters}
        return Condition(METHOD, keys, splits=True)


@dataclass(frozen=True)
class Item:
    """A `source`, which as a path is the reference, and the conditions and anchors made of it.

    The item is heard in `tasks`, by default all of the design's. Its stimuli are made equal in
    length, unless they are to keep their `own_lengths`. With `own_lengths_if_needed` they keep
    them only where its files differ too much to be made equal.
    """

    name: str
    source: Path | MixedScene | Recording | None
    conditions: Mapping[str, Condition]
    anchors: tuple[str, ...] = ()
    tasks: tuple[str, ...] | None = None
    own_lengths: bool = False
    own_lengths_if_needed: bool = False
    factors: Mapping[str, Factor] = field(default_factory=dict)

    @property
    def reference(self) -> Path | None:
        """The file that is the reference, if one is."""
        return self.source if isinstance(self.source, Path) else None

    @property
    def files(self) -> dict[str, Path]:
        """Each file that is a whole stimulus, by its condition, the reference first."""
        files = {REFERENCE: self.reference} if self.reference else {}
        for name, condition in self.conditions.items():
            if condition.way == FILES and not condition.splits:
                files[name] = Path(condition.keys[FILES])
        return files

    @property
    def roles(self) -> dict[str, str]:
        """The role of each stimulus by its condition: `reference`, `anchor` or `system`."""
        has_reference = isinstance(self.source, Path | MixedScene)
        roles = {REFERENCE: "reference"} if has_reference else {}
        for anchor in self.anchors:
            if has_reference or (anchor == MIXTURE and self.source is not None):
                roles[anchor] = "anchor"
        return roles | dict.fromkeys(self.conditions, "system")


@dataclass(frozen=True)
class Design:
    """All the audio of a study.

    Without `rate` (Hz), an item of files keeps its highest one. ITU-R BS.1534-3's advice on a
    clip's length is given for the items of `bs1534_tasks`, by default all tasks. `binaural` renders
    more than two channels for headphones, with a head model or the SOFA file that it names.
    `loudness` (LUFS) is the level of every item. `components` says what each task plays of an item
    that has components, and `folder` is where commands run.
    """

    items: tuple[Item, ...]
    tasks: tuple[str, ...] = ("overall",)
    rate: int | None = None
    align: bool = False
    match_loudness: bool = False
    bs1534_tasks: tuple[str, ...] | None = None
    binaural: bool | Path = False
    loudness: float | None = None
    components: Mapping[str, str] = field(default_factory=PAE_TASKS.copy)
    seed: int = 1
    folder: Path = Path()

    @property
    def methods(self) -> tuple[MethodChoice, ...]:
        """The conditions that are PAE methods in Python."""
        conditions = {n: each for item in self.items for n, each in item.conditions.items()}
        return tuple(
            MethodChoice(each.keys[METHOD], label, each.keys["parameters"])
            for label, each in conditions.items()
            if each.way == METHOD
        )

    def tasks_of(self, item: Item) -> tuple[str, ...]:
        return self.tasks if item.tasks is None else item.tasks

    def in_full(self) -> "Design":
        return self


def parse_value(text: str) -> bool | int | float | str:
    """Read a parameter as it was typed in a study or a command."""
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return {"true": True, "false": False}.get(text.casefold(), text)


def factors_in_use(rows: Sequence[Mapping[str, Any]]) -> dict[str, Factor]:
    """Return the scene factors that any of `rows` has, with the value of a row that lacks one."""
    return {name: usual for name, usual in SCENE_FACTORS.items() if any(name in r for r in rows)}
