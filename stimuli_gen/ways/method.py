"""A condition that a PAE method makes: a built-in one, or a Python function of the user's."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from pydantic import Field

from stimuli_gen.ways.base import Given, Made, Way


class Method(Way):
    """A method of primary-ambient extraction."""

    in_line = True

    method: str
    """A name in `METHODS`, or file.py:function."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """The method's parameters."""
    depends: list[Path] = Field(default_factory=list)
    """Files or folders that it reads. When one changes, the stimuli are made again."""

    def split(self, given: Given) -> dict[str, Made]:
        from stimuli_gen.methods.base import in_memory
        from stimuli_gen.pae.extraction import extract_from

        if "mixture" not in given.shared:
            k, gamma = given.known.get("k"), given.known.get("gamma")
            given.shared["mixture"] = in_memory(given.samples, given.rate, k, gamma, share=True)
        parts = extract_from(given.shared["mixture"], self.method, self.parameters, given.seed)
        details = self._estimation(given)
        return {name: Made(part, given.rate, details) for name, part in parts._asdict().items()}

    def check_split(self) -> None:
        from stimuli_gen import methods

        methods.check_method(self.method, self.parameters)

    def version(self) -> str:
        from stimuli_gen import methods

        return methods.VERSION

    def code(self) -> str | None:
        return self.method if ".py:" in self.method.casefold() or self._source_hash() else None

    def inputs(self, folder: Path) -> list[Path]:
        return self.depends

    def located(self, locate: Callable[[Path], Path]) -> Self:
        located = super().located(locate)
        if ".py:" not in self.method.casefold():
            return located
        file, _, function = self.method.rpartition(":")
        return located.model_copy(update={"method": f"{locate(Path(file))}:{function}"})

    @property
    def name(self) -> str:
        """Without the folder of `folder/file.py:function`, which may move."""
        return PureWindowsPath(self.method).name

    def settings(self) -> dict[str, Any]:
        return self.parameters

    def fingerprint(self, hashes: list[str]) -> list[Any]:
        return [self.name, self._source_hash(), self.parameters, *hashes]

    def _estimation(self, given: Given) -> dict[str, str]:
        """Return how k and γ were estimated, if the method needs one that it was not told."""
        from stimuli_gen.methods import find_method

        method = find_method(self.method)
        estimation = method.estimation(method.settings(self.parameters))
        estimated = [how for name, how in estimation.items() if name not in given.known]
        return {"estimate": estimated[0]} if estimated else {}

    def _source_hash(self) -> str:
        """Empty for a built-in method: a user's is part of their settings, and ours are not."""
        from stimuli_gen import methods

        return methods.method_fingerprint(self.method).removeprefix(methods.VERSION)
