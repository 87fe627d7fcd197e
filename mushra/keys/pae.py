"""The keys of a primary-ambient extraction study."""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from mushra.keys import conditions
from mushra.keys.conditions import ConditionKeys, Factors
from mushra.keys.fields import (
    FilePath,
    Name,
    Section,
    any_case,
    as_list,
    mistake,
    one_or_more,
    shorthand,
)
from mushra.keys.material import Rate
from mushra.keys.tree import fold_key
from stimuli_gen import design
from stimuli_gen.limits import (
    MAX_DELAY_MS,
    MAX_PRIMARIES,
    MAX_SECONDS,
    MAX_SPREAD_MS,
    MIN_SCENE_SECONDS,
    MIN_SPREAD_MS,
)

MAX_START_SECONDS = 1800

_TaskName = Literal["primary", "ambient", "diffuseness", "upmix"]
_Ambience = Literal["decorrelate", "keep"]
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
Spreads = Annotated[list[Spread], Field(min_length=1), one_or_more(float)]
Ks = Annotated[list[float], Field(min_length=1), one_or_more(float)]
Gammas = Annotated[
    list[Annotated[float, AfterValidator(_between_zero_and_one)]],
    Field(min_length=1),
    one_or_more(float),
]
Locate = Callable[[str], Path]


class Primary(Section):
    """One of a pair's directional sources."""

    file: FilePath
    """The recording. Stereo is mixed down to mono."""
    k: float | None = None
    """Its own panning factor; by default the item's."""
    delay: Delay | None = None
    """Its own delay in ms; by default the item's."""


def _expand_file(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _one_file_or_primaries(value: Any) -> str | list[Primary]:
    """Chosen here, since a union would report each mistake once for each of its members."""
    if isinstance(value, list | dict):
        return _PRIMARIES.validate_python(as_list(value))
    return _FILE.validate_python(value)


_FILE: TypeAdapter[str] = TypeAdapter(FilePath)
_PRIMARIES: TypeAdapter[list[Primary]] = TypeAdapter(
    Annotated[
        list[Annotated[Primary, BeforeValidator(_expand_file)]],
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
    factors: Factors = Field(default_factory=dict)
    """Values that describe its scenes, by name. Each becomes a column of the export."""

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


class Recording(Section):
    """A real stereo recording, which has no true components."""

    file: FilePath
    """The recording."""
    start: float = Field(default=0, ge=0, le=MAX_START_SECONDS)
    """The second from which it is used."""
    factors: Factors = Field(default_factory=dict)
    """Values that describe it, by name. Each becomes a column of the export."""


class Method(Section):
    """A PAE method. Its parameters may stand beside `name` or under `parameters`."""

    model_config = ConfigDict(json_schema_extra={"additionalProperties": True})

    name: FilePath
    """A method's name, `all`, or `file.py:function` for one of your own."""
    label: Name | None = None
    """The condition's name; the method's own by default."""
    parameters: dict[str, Parameter | list[Parameter]] = Field(default_factory=dict)
    """The method's parameters. A list of values makes a condition for each."""
    depends: Annotated[list[FilePath], one_or_more(str)] = []
    """Files or folders that it reads. When one changes, its stimuli are made again."""
    factors: Factors = Field(default_factory=dict)
    """Values that describe it, by name. Each becomes a column of the export."""

    @model_validator(mode="after")
    def _lists_make_conditions(self) -> Self:
        conditions.check_value_lists(self._lists)
        return self

    @property
    def is_all(self) -> bool:
        return self.name.casefold() == "all"

    @property
    def conditions(self) -> dict[str, design.Condition]:
        """The conditions that this entry stands for, by name, with paths as they were typed."""
        result = {}
        for label, method in self._methods.items():
            for values in product(*self._lists.values()):
                chosen = dict(zip(self._lists, values, strict=True))
                levels = {key: conditions.level_of(value) for key, value in chosen.items()}
                name, factors = conditions.name_and_factors(label, levels, self.factors)
                parameters = self.parameters | chosen
                # The parameters of a user's own function may be in capitals, so they stay as typed.
                if ".py:" not in method.casefold():
                    parameters = {fold_key(key): value for key, value in parameters.items()}
                keys = {"method": method, "parameters": parameters, "depends": self.depends}
                result[name] = design.Condition("method", keys, factors=factors, splits=True)
        return result

    @property
    def _methods(self) -> dict[str, str]:
        """Each label with the name of its method."""
        from stimuli_gen import METHODS

        if ".py:" in self.name.casefold():
            return {self.label or self.name.rpartition(":")[2]: self.name}
        if self.is_all:
            return {name: name for name in METHODS}
        name = self.name if self.name in METHODS else self.name.casefold()
        return {self.label or name: name}

    @property
    def _lists(self) -> dict[str, list[Parameter]]:
        return {key: each for key, each in self.parameters.items() if isinstance(each, list)}


def _read_method(value: Any) -> Method | ConditionKeys:
    """Return a `Method`, or the keys of one that is files or a command."""
    if not isinstance(value, dict):
        return value if isinstance(value, Method) else Method.model_validate({"name": value})
    # As under `conditions`, a function may have the key `function`.
    has_name = "name" in map(fold_key, value)
    given = {
        "name" if fold_key(key) == "function" and not has_name else key: each
        for key, each in value.items()
    }
    outside = conditions.ways(split=True).keys()
    if not {"name", *outside} & set(map(fold_key, given)):  # als: {beta: 0.3}
        [(name, rest), *others] = given.items() or [("", "")]
        if others or not isinstance(rest, dict | None):
            raise mistake(
                "This method has no `name`. Write each as an entry of a list, such as `- pca`, "
                '`- {name: als, beta: 0.3}` or `- {label: net, files: "{item}_{component}.wav"}`.'
            )
        if "name" in map(fold_key, rest or {}):
            raise mistake("This method has 'name' twice. Delete one.")
        given = {"name": name, **(rest or {})}
    name_key = next((key for key in given if fold_key(key) == "name"), None)
    is_function = name_key is not None and ".py:" in str(given[name_key]).casefold()
    if is_function or outside.isdisjoint(map(fold_key, given)):
        return Method.model_validate(_gather_parameters(given))
    if name_key is not None and "label" not in map(fold_key, given):
        given["label"] = given.pop(name_key)
    keys = conditions.read_condition(given, split=True)
    assert isinstance(keys, dict)
    if "label" not in keys:
        raise mistake("This method has no `label`, which is its condition's name. Add one.")
    return keys


def _gather_parameters(keys: dict[str, Any]) -> dict[str, Any]:
    given = list(keys.items())
    method: dict[str, Any] = {"parameters": {}}
    seen = set()
    for index, (key, each) in enumerate(given):  # grows by the keys under `parameters`
        if (folded := fold_key(key)) in seen:
            raise mistake(f"This method has '{key}' twice. Delete one.")
        seen.add(folded)
        is_own = folded == "depends" or (folded == "factors" and isinstance(each, dict))
        if folded in ("name", "label") or (is_own and index < len(keys)):
            method[folded] = each
        elif folded == "parameters" and isinstance(each, dict | None):
            given += (each or {}).items()
        else:
            method["parameters"][key] = conditions.read_parameter(key, each, design.parse_value)
    return method


class _MethodOrKeys:
    """Adds the keys of files and commands to the schema, and asks for them only then."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {"anyOf": [handler(schema), conditions.keys_schema(split=True)]}


MethodEntry = Annotated[
    Method | ConditionKeys,
    PlainValidator(
        _read_method, json_schema_input_type=str | Method | dict[str, dict[str, Any] | None]
    ),
    _MethodOrKeys(),
]


class Evaluate(Section):
    """What `mushra evaluate` measures beside the scenes that listeners get."""

    pairs: dict[Name, Pair] = Field(default_factory=dict)
    """Further pairs."""
    k: Ks | None = None
    """Further panning factors."""
    gamma: Gammas | None = None
    """Further shares of the power."""
    delay: Delays | None = None
    """Further delays in ms."""
    spread: Spreads | None = None
    """Further spreads in ms."""


class Pae(Section):
    """A primary-ambient extraction study: every pair at every k, γ, delay and spread is an item."""

    recordings: dict[Name, Annotated[Recording, shorthand(_expand_file, str | Recording)]] = Field(
        default_factory=dict
    )
    """Real stereo recordings by name, for tasks that need no reference."""
    pairs: dict[Name, Pair] = Field(default_factory=dict, validate_default=True)
    """The recordings to mix, by name."""
    k: Ks | None = Field(default=None, validate_default=True)
    """Panning factors: the primary's right channel is k times its left."""
    gamma: Gammas | None = Field(default=None, validate_default=True)
    """The primary's shares of the power, between 0 and 1."""
    delay: Delays = [0]
    """By how many ms the primary's right channel is late; below 0, its left."""
    spread: Spreads | None = None
    """The decorrelator's largest delays in ms; 11.6 by default."""
    methods: Annotated[list[MethodEntry], Field(min_length=1), one_or_more(MethodEntry)]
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
    evaluate: Evaluate = Evaluate()
    """Makes the grid of `mushra evaluate` larger than the one that listeners get."""

    @field_validator("pairs")
    @classmethod
    def _pairs_or_recordings(cls, pairs: dict[str, Pair], info: ValidationInfo) -> dict[str, Pair]:
        if not pairs and info.data.get("recordings") == {}:
            raise mistake("'pairs' is missing here. Add it, or `recordings`.")
        return pairs

    @field_validator("k")
    @classmethod
    def _k_where_needed(cls, k: list[float] | None, info: ValidationInfo) -> list[float] | None:
        pairs = info.data.get("pairs", {}).values()
        if not k and any(primary.k is None for pair in pairs for primary in pair.primaries):
            raise PydanticKnownError("missing")
        return k

    @field_validator("gamma")
    @classmethod
    def _gamma_for_pairs(cls, gamma: list[float] | None, info: ValidationInfo) -> Any:
        if not gamma and info.data.get("pairs") != {}:
            raise PydanticKnownError("missing")
        return gamma

    @property
    def all_pairs(self) -> dict[str, Pair]:
        """The listeners' pairs, and then those that are only evaluated."""
        return self.pairs | {n: p for n, p in self.evaluate.pairs.items() if n not in self.pairs}

    @cached_property
    def method_conditions(self) -> list[dict[str, design.Condition]]:
        """The conditions that each entry of `methods` stands for."""
        return [
            method.conditions
            if isinstance(method, Method)
            else conditions.variants(method["label"], method, split=True)
            for method in self.methods
        ]

    def grid(self, locate: Locate = Path, *, evaluated: bool = False) -> design.Grid:
        """Return the scenes that listeners get, or all that are `evaluated`.

        `locate` finds a file as it was typed.
        """

        def levels(key: str, usual: list[Any]) -> tuple[Any, ...]:
            heard = getattr(self, key) or usual
            further = getattr(self.evaluate, key) if evaluated else None
            if not further:
                return tuple(heard)
            return tuple(sorted({*heard, *further}, key=lambda level: level or 0))

        pairs = self.all_pairs if evaluated else self.pairs
        return design.Grid(
            pairs=tuple(pair.as_design(name, locate) for name, pair in pairs.items()),
            k=levels("k", []),
            gamma=levels("gamma", []),
            delay=levels("delay", []),
            spread=levels("spread", [None]),
            duration=self.duration,
            rate=self.rate,
            blind=self.blind,
        )

    @property
    def size(self) -> int:
        """The number of scenes that listeners get."""
        return self.grid().size
