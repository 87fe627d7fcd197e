"""A measure that a user's Python function takes."""

import inspect
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import file_hash
from stimuli_gen.measures.base import Measure
from stimuli_gen.methods.base import describe_failure
from stimuli_gen.methods.loading import load_function
from stimuli_gen.ways.function import Function

_SIGNATURES = "Write it as function(reference, samples, rate), or as function(samples, rate)"


@dataclass(frozen=True)
class UserFunction:
    """The function that `path/to/file.py:name` stands for. It is loaded where it is called."""

    place: str

    def __call__(self, reference: np.ndarray | None, samples: np.ndarray, rate: int) -> float:
        signals = [samples] if reference is None else [reference, samples]
        if reference is not None and self.parameters()[1].casefold().startswith("ref"):
            signals.reverse()
        function = load_function(self.place)
        try:
            result = function(*(signal.copy() for signal in signals), rate)
        except (Exception, SystemExit) as error:
            cause = describe_failure(error) if isinstance(error, Exception) else "it exits"
            raise StimulusError(f"the function failed: {cause}") from error
        return _as_number(result)

    def parameters(self) -> list[str]:
        """Return the names of the arguments that it is given: two or three."""
        try:
            parameters = inspect.signature(load_function(self.place)).parameters.values()
        except TypeError:
            raise StimulusError(f"it is no function. {_SIGNATURES}") from None
        names = [
            each.name
            for each in parameters
            if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
            and (each.default is each.empty or each.name in ("rate", "sr", "fs"))
        ]
        if len(names) not in (2, 3):
            raise StimulusError(f"the function takes ({', '.join(names)}). {_SIGNATURES}")
        return names


@dataclass(frozen=True, kw_only=True)
class FunctionMeasure(Measure):
    """It is taken again when the function's file changes."""

    function: UserFunction

    def needs_reference(self) -> bool:
        return len(self.function.parameters()) == 3

    def fingerprint(self) -> str:
        Function(function=self.function.place).check(0, 0)
        file, _, name = self.function.place.rpartition(":")
        return f"{super().fingerprint()} {name} {file_hash(Path(file))}"


def _as_number(result: Any) -> float:
    if result is None:
        return np.nan
    try:
        return float(np.asarray(result, dtype=float).item())
    except (TypeError, ValueError, RuntimeError):
        raise StimulusError(
            f"the function returned a {type(result).__name__}. Let it return one number"
        ) from None
