"""`manifest.json`: every stimulus of a study, and what it was made from.

It holds no time and no absolute path, so the same design gives the same bytes anywhere.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, TypeAdapter, with_config

from stimuli_gen.errors import StimulusError
from stimuli_gen.notes import Note

MANIFEST = "manifest.json"
# The newest format. Format 1 promises more: see `lowest_format`.
FORMAT = 2
FORMATS = (1, 2)

Role = Literal["reference", "anchor", "system"]
# A key that few stimuli need is left out of the others.
_IF_ANY = Field(exclude_if=lambda value: not value)
_IF_KNOWN = Field(exclude_if=lambda value: value is None)


@dataclass(frozen=True)
class Recipe:
    """What tells whether a stimulus must be made again.

    `settings` is a hash of all that the user chose, and `code` the revision of our algorithms.
    `peak` is the condition's highest sample before the item's gain, in any task.
    """

    settings: str = ""
    code: str = ""
    peak: float = 0.0


@dataclass(frozen=True)
class Stimulus:
    """One condition of one item in one task. `file` is relative to the manifest.

    `factors` are the item's and the condition's. A `way` other than a file or a PAE `method` made
    it from its `input`, recorded `details` such as its encoder, and gave rise to `notes`.
    """

    task: str
    item: str
    condition: str
    file: str
    role: Role
    sha256: str
    rate: int
    channels: int
    frames: int
    pair: str | None = None
    k: float | None = None
    gamma: float | None = None
    factors: Annotated[dict[str, int | float | str | None], _IF_ANY] = field(
        default_factory=dict, kw_only=True
    )
    component: Annotated[str | None, _IF_KNOWN] = field(default=None, kw_only=True)
    measures: dict[str, float | None] = field(default_factory=dict)
    same_as: list[str] = field(default_factory=list)
    loudness_lu: Annotated[float | None, _IF_KNOWN] = field(default=None, kw_only=True)
    close_to: Annotated[list[str], _IF_ANY] = field(default_factory=list, kw_only=True)
    unimproved: Annotated[bool, _IF_ANY] = field(default=False, kw_only=True)
    silent: bool = False
    method: str | None = None
    way: Annotated[str | None, _IF_KNOWN] = field(default=None, kw_only=True)
    input: Annotated[str | None, _IF_KNOWN] = field(default=None, kw_only=True)
    parameters: dict[str, Any] = field(default_factory=dict)
    details: Annotated[dict[str, Any], _IF_ANY] = field(default_factory=dict, kw_only=True)
    notes: Annotated[list[Note], _IF_ANY] = field(default_factory=list, kw_only=True)
    adjustments: dict[str, int | float] = field(default_factory=dict)
    recipe: Recipe = Recipe()

    @property
    def all_factors(self) -> dict[str, int | float | str | None]:
        """`factors`, after the place in a grid where it has one."""
        place = {"pair": self.pair, "k": self.k, "gamma": self.gamma}
        if self.pair is None:
            place = {name: value for name, value in place.items() if value is not None}
        return place | self.factors


@dataclass(frozen=True)
class SourceRecord:
    """A recording as it was found. `file` is relative to the folder common to all sources."""

    file: str
    sha256: str
    rate: int
    channels: int


@dataclass(frozen=True)
class ItemRecord:
    """What the stimuli of an item have in common. `lufs` is its loudness after the gain."""

    gain_db: float
    notes: list[Note] = field(default_factory=list)
    sources: dict[str, SourceRecord] = field(default_factory=dict)
    lufs: Annotated[float | None, _IF_KNOWN] = None


@with_config(ConfigDict(ser_json_inf_nan="strings"))
@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`notes` says in sentences what was reconciled or is doubtful; the latter are `warnings`."""

    format: int = 1
    version: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: Annotated[list[str], _IF_ANY] = field(default_factory=list)
    items: dict[str, ItemRecord] = field(default_factory=dict)
    stimuli: list[Stimulus]


_JSON = TypeAdapter(Manifest)


def lowest_format(stimuli: Sequence[Stimulus]) -> int:
    """1 where every item is in every task, with a reference, one length and no `factors`.

    Format 1 has no surround sound either, which an earlier release would mix down.
    """
    if any(stimulus.factors or stimulus.channels > 2 for stimulus in stimuli):
        return 2
    lengths = defaultdict(set)
    for stimulus in stimuli:
        lengths[stimulus.item].add(stimulus.frames)
    references = {(s.task, s.item) for s in stimuli if s.role == "reference"}
    complete = len(references) == len({s.task for s in stimuli}) * len(lengths)
    return 1 if complete and all(len(each) == 1 for each in lengths.values()) else 2


def read_manifest(path: str | Path) -> Manifest:
    """Read a manifest, given the file or its folder."""
    path = Path(path, MANIFEST) if Path(path).is_dir() else Path(path)
    try:
        document = json.loads(path.read_bytes())
        found = document["format"]
        if found in FORMATS:
            return _JSON.validate_python(document)
    except OSError as error:
        raise StimulusError(
            f"{path} cannot be read: {error.strerror}. Run mushra generate to write it."
        ) from error
    except (ValueError, KeyError, TypeError) as error:
        raise StimulusError(
            f"{path} is damaged, or is no manifest of stimuli. Run mushra generate to write one."
        ) from error
    raise StimulusError(
        f"{path} has format {found}, and this version reads up to {FORMAT}. Upgrade mushra-lab."
    )


def manifest_bytes(manifest: Manifest) -> bytes:
    return _JSON.dump_json(manifest, indent=2) + b"\n"
