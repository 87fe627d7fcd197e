"""A condition whose audio exists already."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from stimuli_gen.audio import open_audio, read_audio
from stimuli_gen.design import COMPONENTS
from stimuli_gen.dsp.layouts import speakers_of
from stimuli_gen.dsp.signals import is_clipped
from stimuli_gen.ways.base import Given, Made, Parameter, Way

COMPONENT = "{component}"


class Files(Way):
    """Audio files, one for each item."""

    files: Path
    """Their path, with {item} for the item's name, and in a PAE method {component}."""
    component: Literal["primary", "ambient"] | None = None
    """What the files of a PAE method hold, if their path has no {component}."""
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    """Values for other names in braces in the path. They may also stand beside the other keys."""

    def make(self, given: Given) -> Made:
        return read_file(self.files)

    def split(self, given: Given) -> dict[str, Made]:
        return {str(name): read_file(path) for name, path in self.recordings(split=True).items()}

    def recordings(self, *, split: bool) -> dict[str | None, Path]:
        if not split:
            return {None: self.files}
        if COMPONENT not in str(self.files):
            return {self.component or "primary": self.files}
        paths: dict[str | None, Path] = {
            name: Path(str(self.files).replace(COMPONENT, name))
            for name in ([self.component] if self.component else COMPONENTS)
        }
        return {name: path for name, path in paths.items() if path.exists()} or paths

    def settings(self) -> dict[str, Any]:
        return {}

    def fingerprint(self, hashes: list[str]) -> list[Any]:
        return list(hashes)


def read_file(path: Path) -> Made:
    samples, rate = read_audio(path)
    speakers = None
    if samples.shape[1] > 2:
        with open_audio(path) as file:
            speakers = speakers_of(file.channels, file.stated_speakers)
    warnings = []
    if is_clipped(samples):
        warnings.append("is clipped. Unless that is meant, export it at a lower level.")
    return Made(samples, rate, warnings=warnings, speakers=speakers)
