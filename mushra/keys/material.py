"""The keys that say what listeners hear."""

from pathlib import PureWindowsPath
from typing import Annotated, Any, Literal

from pydantic import (
    Field,
    TypeAdapter,
)

from mushra.keys.conditions import Conditions, Factors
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
    shorthand,
)
from stimuli_gen.limits import (
    MAX_RATE,
    MIN_RATE,
)

_AnchorName = Literal["mixture", "lowpass-3500", "lowpass-7000"]
_Check = Literal["gold", "trap"]
_Lengths = Literal["equal", "own"]


def _expand_anchors(value: Any) -> Any:
    if isinstance(value, str) and value.casefold() in (*NO, "none"):
        raise mistake("For no anchors, write `anchors: []`.")
    return as_list(value)


Anchors = Annotated[
    list[Annotated[_AnchorName, any_case(_AnchorName)]],
    shorthand(_expand_anchors, _AnchorName | list[_AnchorName]),
]
Rate = Annotated[int, Field(ge=MIN_RATE, le=MAX_RATE)]
_FILE: TypeAdapter[str] = TypeAdapter(FilePath)


class Item(Section):
    """One sound, and the versions of it that are compared."""

    reference: FilePath | None = None
    """The original, which only some kinds of test need."""
    conditions: Conditions = Field(default_factory=dict)
    """Its own conditions, beside the study's: each a file, or a way to make it."""
    factors: Factors = Field(default_factory=dict)
    """Values that describe it, by name. Each becomes a column of the export."""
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
    """How the audio is prepared."""

    rate: Rate | None = None
    """Resamples everything to this rate in Hz; by default an item keeps its highest."""
    lengths: Annotated[_Lengths, any_case(_Lengths)] | None = None
    """`own` keeps each file's length; by default that is done where clips play one at a time."""
    align: bool = False
    """Removes each condition's delay against its reference."""
    match_loudness: bool = False
    """Gives each condition its reference's loudness (ITU-R BS.1770)."""
    loudness: float | None = Field(default=None, ge=-60, le=-5)
    """Brings every item to this loudness in LUFS, such as -26."""
