"""What every way to make a condition is given, and what it gives back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from stimuli_gen.limits import MAX_CHANNELS

Parameter = bool | int | float | str


@dataclass(frozen=True, eq=False)
class Given:
    """The audio to start from: read-only (samples, channels), in the order of `LAYOUTS`.

    `folder` is the study's. `known` has the `k` and `gamma` that a PAE method may use. The ways of
    one item may keep work for each other in `shared`. The result may be longer or shorter by
    `length_tolerance` seconds.
    """

    samples: np.ndarray
    rate: int
    item: str = ""
    seed: int = 1
    folder: Path = Path()
    known: Mapping[str, float] = field(default_factory=dict)
    shared: dict[str, Any] = field(default_factory=dict)
    length_tolerance: float = math.inf


@dataclass(frozen=True, eq=False)
class Made:
    """Audio (samples, channels) of any rate and length, which is brought into line afterwards.

    `details` go into the manifest. Each of `warnings` goes on from the condition's name, as in
    "is clipped." `speakers` names the channels, if they are not in the order of `LAYOUTS`.
    """

    samples: np.ndarray
    rate: int
    details: Mapping[str, Parameter] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    speakers: tuple[str, ...] | None = None


class Way(BaseModel):
    """The fields are its keys in a study file, and the first one has its name in `WAYS`.

    A key of the type `Path` or `list[Path]` names files: they are found from the study's folder,
    may hold `{item}`, and make the stimuli out of date when they change. A way that has the field
    `parameters` gets every unknown key there. It raises `StimulusError` where it fails.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    # Whether it keeps its input's timing, so that no delay need be looked for.
    in_line: ClassVar[bool] = False
    # Whether `Given.seed` bears on its audio.
    uses_seed: ClassVar[bool] = False
    # Whether `mushra check` may run it.
    tried_in_check: ClassVar[bool] = True

    def make(self, given: Given) -> Made:
        """Make the condition. Only a way that overrides this can stand under `conditions`."""
        raise NotImplementedError

    def split(self, given: Given) -> dict[str, Made]:
        """Extract `primary`, `ambient` or both. Only a way that overrides this is a PAE method."""
        raise NotImplementedError

    @classmethod
    def can(cls, *, split: bool) -> bool:
        return cls.split is not Way.split if split else cls.make is not Way.make

    def check(self, rate: int, channels: int) -> None:
        """Raise `StimulusError` if `make` cannot work on such audio. Nothing is read or run."""

    def check_split(self) -> None:
        """Raise `StimulusError` if `split` cannot work."""

    def channels_from(self, channels: int) -> int:
        """Return the most channels that it makes of so many."""
        return channels

    def version(self) -> str:
        """Return the version of what does the work. A new one remakes only unrated studies."""
        return ""

    def code(self) -> str | None:
        """Return the user's code that it runs, as `mushra check` lists it."""
        return None

    def recordings(self, *, split: bool) -> dict[str | None, Path]:
        """Return the files that are its audio, if it only reads them; by component in a `split`."""
        return {}

    def inputs(self, folder: Path) -> list[Path]:
        """Return the files and folders whose content bears on its audio."""
        return self.paths()

    def paths(self) -> list[Path]:
        """Return the paths that its keys name."""
        paths: list[Path] = []
        self.located(lambda path: paths.append(path) or path)  # type: ignore[func-returns-value]
        return paths

    def located(self, locate: Callable[[Path], Path]) -> Self:
        """Return a copy in which each path is replaced by what `locate` gives for it."""
        paths: dict[str, Any] = {}
        for key, value in self:
            if isinstance(value, Path):
                paths[key] = locate(value)
            elif value and isinstance(value, list) and isinstance(value[0], Path):
                paths[key] = [locate(path) for path in value]
        return self.model_copy(update=paths) if paths else self

    def settings(self) -> dict[str, Any]:
        """Return the keys that are set, for the manifest. Of a path only the name is kept."""
        portable = self.located(lambda path: Path(path.name))
        return portable.model_dump(mode="json", exclude_defaults=True)

    def fingerprint(self, hashes: list[str]) -> list[Any]:
        """Return all that decides its audio, given the `hashes` of its `inputs`.

        Stimuli are recognised by it, so for the same keys it must stay the same in every release.
        """
        nameless = self.located(lambda path: Path())
        return [nameless.model_dump(mode="json", exclude_defaults=True), hashes]


class OutsideCode(Way):
    """A way that runs the user's own code, which `mushra check` lists and does not run."""

    tried_in_check = False

    depends: list[Path] = Field(default_factory=list)
    """Files or folders that it reads. When one changes, the stimuli are made again."""
    channels: int | None = Field(default=None, ge=1, le=MAX_CHANNELS)
    """How many channels it gives, if not as many as it gets."""
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    """Values to hand to it. They may also stand beside the other keys."""

    def channels_from(self, channels: int) -> int:
        return self.channels or channels
