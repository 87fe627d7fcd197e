"""The keys that say what listeners hear."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationInfo,
    field_validator,
)
from pydantic_core import PydanticKnownError

from mushra.keys.fields import (
    NO,
    YES,
    FilePath,
    Name,
    Section,
    Text,
    any_case,
    as_list,
    mistake,
    one_or_more,
    shorthand,
)
from mushra.keys.tree import fold_key
from stimuli_gen import design
from stimuli_gen.design import parse_value
from stimuli_gen.limits import (
    MAX_DELAY_MS,
    MAX_PRIMARIES,
    MAX_RATE,
    MAX_SECONDS,
    MAX_SPREAD_MS,
    MIN_RATE,
    MIN_SCENE_SECONDS,
    MIN_SPREAD_MS,
)

_AnchorName = Literal["mixture", "lowpass-3500", "lowpass-7000"]
_TaskName = Literal["primary", "ambient", "diffuseness", "upmix"]
_Check = Literal["gold", "trap"]
_Lengths = Literal["equal", "own"]
_Ambience = Literal["decorrelate", "keep"]


def _expand_anchors(value: Any) -> Any:
    if isinstance(value, str) and value.casefold() in (*NO, "none"):
        raise mistake("For no anchors, write `anchors: []`.")
    return as_list(value)


Anchors = Annotated[
    list[Annotated[_AnchorName, any_case(_AnchorName)]],
    shorthand(_expand_anchors, _AnchorName | list[_AnchorName]),
]
Rate = Annotated[int, Field(ge=MIN_RATE, le=MAX_RATE)]
Parameter = bool | int | float | str


def _between_zero_and_one(gamma: float) -> float:
    if not 0 < gamma < 1:
        raise mistake(
            f"γ is {gamma:g}, but as the primary's share of the power it must lie between 0 and 1 "
            "(both excluded). Write a value such as 0.3."
        )
    if min(gamma, 1 - gamma) < 1e-9:
        raise mistake("γ leaves one component over 90 dB below the other. Write one such as 0.3.")
    return gamma


Delay = Annotated[float, Field(ge=-MAX_DELAY_MS, le=MAX_DELAY_MS)]
Delays = Annotated[list[Delay], Field(min_length=1), one_or_more(float)]
Spread = Annotated[float, Field(ge=MIN_SPREAD_MS, le=MAX_SPREAD_MS)]
Locate = Callable[[str], Path]


class Primary(Section):
    """One of a pair's directional sources."""

    file: FilePath
    """The recording. Stereo is mixed down to mono."""
    k: float | None = None
    """Its own panning factor; by default the item's."""
    delay: Delay | None = None
    """Its own delay in ms; by default the item's."""


def _expand_primary(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _one_file_or_primaries(value: Any) -> str | list[Primary]:
    """Chosen here, since a union would report each mistake once for each of its members."""
    if isinstance(value, list | dict):
        return _PRIMARIES.validate_python(as_list(value))
    return _FILE.validate_python(value)


_FILE: TypeAdapter[str] = TypeAdapter(FilePath)
_PRIMARIES: TypeAdapter[list[Primary]] = TypeAdapter(
    Annotated[
        list[Annotated[Primary, BeforeValidator(_expand_primary)]],
        Field(min_length=1, max_length=MAX_PRIMARIES),
    ]
)


def _name_rooms(value: Any) -> Any:
    files = [value] if isinstance(value, str) else value
    if not (isinstance(files, list) and all(isinstance(file, str) for file in files)):
        return value
    rooms = {PureWindowsPath(file).stem: file for file in files}
    if len(rooms) < len(files):
        raise mistake("Two rooms have one name. Name each, as in {hall: a/ir.wav, den: b/ir.wav}.")
    return rooms


class Pair(Section):
    """The recordings of one scene."""

    primary: Annotated[
        FilePath | list[Primary],
        shorthand(_one_file_or_primaries, str | Primary | list[str | Primary]),
    ]
    """The directional source, or a list of them. Stereo is mixed down to mono."""
    room: Annotated[
        dict[Name, FilePath], shorthand(_name_rooms, str | list[str] | dict[str, str])
    ] = Field(default_factory=dict)
    """In place of `ambient`: the impulse response of a room, or of several, to reverberate in."""
    ambient: FilePath | None = Field(default=None, validate_default=True)
    """The ambience."""
    ambience: Annotated[_Ambience, any_case(_Ambience)] = "decorrelate"
    """`keep` uses a stereo ambience as it was recorded."""
    delay: Delays | None = None
    """Replaces the study's delays for this pair."""

    @field_validator("ambient")
    @classmethod
    def _ambient_or_room(cls, ambient: str | None, info: ValidationInfo) -> str | None:
        if ambient and info.data.get("room"):
            raise mistake("A pair has either `ambient` or `room`. Delete one, or make two pairs.")
        if not ambient and info.data.get("room") == {}:
            raise PydanticKnownError("missing")
        return ambient

    @property
    def primaries(self) -> list[Primary]:
        return [Primary(file=self.primary)] if isinstance(self.primary, str) else self.primary

    def as_design(self, name: str, locate: Locate) -> design.Pair:
        return design.Pair(
            name,
            locate(self.primary)
            if isinstance(self.primary, str)
            else tuple(design.Primary(locate(p.file), p.k, p.delay) for p in self.primary),
            locate(self.ambient) if self.ambient else None,
            keep_stereo=self.ambience == "keep",
            rooms=tuple(design.Room(room, locate(file)) for room, file in self.room.items()),
            delay=tuple(self.delay) if self.delay else None,
        )


class Method(Section):
    """A PAE method. Its parameters may stand beside `name` or under `parameters`."""

    model_config = ConfigDict(json_schema_extra={"additionalProperties": True})

    name: FilePath
    """A method's name, `all`, or `file.py:function` for one of your own."""
    label: Name | None = None
    """The condition's name; the method's own by default."""
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    """The method's parameters."""

    @property
    def conditions(self) -> dict[str, str]:
        """The conditions that this entry stands for, each with the name of its method."""
        from stimuli_gen import METHODS

        if ".py:" in self.name.casefold():
            return {self.label or self.name.rpartition(":")[2]: self.name}
        if self.name.casefold() == "all":
            return {name: name for name in METHODS}
        name = self.name if self.name in METHODS else self.name.casefold()
        return {self.label or name: name}


def _expand_method(value: Any) -> Any:
    if not isinstance(value, dict):
        return value if isinstance(value, Method) else {"name": value}
    given = list(value.items())
    if "name" not in map(fold_key, value):  # als: {beta: 0.3}
        if len(given) != 1 or not isinstance(given[0][1], dict | None):
            raise mistake(
                "This method has no `name`. Write each as an entry of a list, such as "
                "`- pca` or `- {name: als, beta: 0.3}`."
            )
        [(name, rest)] = given
        given = [("name", name), *(rest or {}).items()]
    method: dict[str, Any] = {"parameters": {}}
    seen = set()
    for key, each in given:  # grows by the keys under `parameters`
        if (folded := fold_key(key)) in seen:
            raise mistake(f"This method has '{key}' twice. Delete one.")
        seen.add(folded)
        if folded in ("name", "label"):
            method[folded] = each
        elif folded == "parameters" and isinstance(each, dict | None):
            given += (each or {}).items()
        else:
            method["parameters"][key] = _typed(key, each)
    return method


def _typed(key: str, value: Any) -> Parameter:
    if not isinstance(value, Parameter):
        raise mistake(f"The parameter '{key}' needs a single number or word as its value.")
    return parse_value(value) if isinstance(value, str) else value


class Pae(Section):
    """A primary-ambient extraction study: every pair at every k, γ, delay and spread is an item."""

    pairs: dict[Name, Pair] = Field(min_length=1)
    """The recordings to mix, by name."""
    k: Annotated[list[float], Field(min_length=1), one_or_more(float)] | None = Field(
        default=None, validate_default=True
    )
    """Panning factors: the primary's right channel is k times its left."""
    gamma: Annotated[
        list[Annotated[float, AfterValidator(_between_zero_and_one)]],
        Field(min_length=1),
        one_or_more(float),
    ]
    """The primary's shares of the power, between 0 and 1."""
    delay: Delays = [0]
    """By how many ms the primary's right channel is late; below 0, its left."""
    spread: Annotated[list[Spread], Field(min_length=1), one_or_more(float)] | None = None
    """The decorrelator's largest delays in ms; 11.6 by default."""
    methods: Annotated[
        list[Annotated[Method, shorthand(_expand_method, str | Method)]],
        Field(min_length=1),
        one_or_more(str | Method | dict[str, dict[str, Parameter] | None]),
    ]
    """The methods to compare, or `all`."""
    tasks: Annotated[
        list[Annotated[_TaskName, any_case(_TaskName)]],
        Field(min_length=1),
        one_or_more(_TaskName),
    ] = ["primary", "ambient", "diffuseness"]
    """What listeners judge."""
    duration: float | None = Field(default=None, ge=MIN_SCENE_SECONDS, le=MAX_SECONDS)
    """Seconds to keep from the start; by default as long as the pair's shorter recording."""
    rate: Rate = 44100
    """The stimuli's sample rate in Hz."""
    blind: bool = True
    """`false` tells the methods the true k and γ."""

    @field_validator("k")
    @classmethod
    def _k_where_needed(cls, k: list[float] | None, info: ValidationInfo) -> list[float] | None:
        pairs = info.data.get("pairs", {}).values()
        if not k and any(primary.k is None for pair in pairs for primary in pair.primaries):
            raise PydanticKnownError("missing")
        return k

    def grid(self, locate: Locate = Path) -> design.PaeDesign:
        """The scenes alone, as a design without methods. `locate` finds a file as it was typed."""
        return design.PaeDesign(
            pairs=tuple(pair.as_design(name, locate) for name, pair in self.pairs.items()),
            k=tuple(self.k or []),
            gamma=tuple(self.gamma),
            methods=(),
            delay=tuple(self.delay),
            spread=tuple(self.spread or [None]),
        )

    @property
    def size(self) -> int:
        """The number of items."""
        return self.grid().size


class Item(Section):
    """Ready-made versions of one sound."""

    reference: FilePath | None = None
    """The original, which only some kinds of test need."""
    conditions: dict[Name, FilePath] = Field(min_length=1)
    """Each condition's name and file."""
    anchors: Anchors | None = None
    """Replaces the study's anchors for this item."""
    title: Text | None = None
    """A heading that listeners see on this item's trials."""
    instructions: Text | None = None
    """Markdown that listeners see on this item's trials."""
    training: bool = False
    """`true` makes this a practice item, whose scores are not analysed."""
    check: Annotated[_Check, any_case(_Check)] | None = None
    """`gold` or `trap` makes this a hidden test of the listener, with a known answer."""
    expect: Name | None = None
    """The known answer: a score for the item's conditions, or the condition that must win."""
    tolerance: Annotated[float, Field(ge=0)] | None = None
    """How far a score may be from it; 0 in a trap, and else a quarter of the scale."""

    @property
    def counts(self) -> bool:
        """Whether its scores are analysed."""
        return not self.training and self.check is None


def _switch_or_file(value: Any) -> bool | str:
    word = str(value).strip().casefold()
    if word in YES + NO:
        return word in YES
    if not (isinstance(value, str) and PureWindowsPath(value).suffix):
        raise mistake("Write true for the built-in head model, false, or the path of a .sofa file.")
    return _FILE.validate_python(value)


Binaural = Annotated[bool | FilePath, shorthand(_switch_or_file, bool | str)]


class Audio(Section):
    """How the audio is prepared. A PAE study has only `match_loudness`."""

    rate: Rate | None = None
    """Resamples everything to this rate in Hz; by default an item keeps its highest."""
    lengths: Annotated[_Lengths, any_case(_Lengths)] | None = None
    """`own` keeps each file's length; by default that is done where clips play one at a time."""
    align: bool = False
    """Removes each condition's delay against its reference."""
    match_loudness: bool = False
    """Gives each condition its reference's loudness (ITU-R BS.1770)."""
