"""A condition that a Python function makes."""

import difflib
import symtable
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import field_validator

from stimuli_gen.errors import StimulusError
from stimuli_gen.ways.base import Given, Made, OutsideCode


class Function(OutsideCode):
    """A Python function(samples, rate) that returns samples."""

    function: str
    """Its file and its name, as in mine.py:denoise."""

    @field_validator("function")
    @classmethod
    def _file_and_name(cls, function: str) -> str:
        file, _, name = function.rpartition(":")
        if not (file.casefold().endswith(".py") and name.isidentifier()):
            raise ValueError(
                f"'{function}' is not a file and a function. Write it as in mine.py:denoise."
            )
        return function

    def make(self, given: Given) -> Made:
        from stimuli_gen.methods.base import describe_failure
        from stimuli_gen.methods.loading import load_function

        function = load_function(self.function)
        try:
            result = function(given.samples.copy(), given.rate, **self.parameters)
        except MemoryError:
            raise
        except SystemExit as error:
            raise StimulusError(f"{self._name} ends the program. Let it return audio.") from error
        except Exception as error:
            raise StimulusError(f"{self._name} failed: {describe_failure(error)}") from error
        return Made(self._as_audio(result), given.rate)

    def check(self, rate: int, channels: int) -> None:
        """Look for the function's name in its file, without running that."""
        try:
            text = self._file.read_bytes()
            symbols = symtable.symtable(text, str(self._file), "exec").get_symbols()  # type: ignore[arg-type]
        except OSError as error:
            raise StimulusError(f"{self._file}: {error.strerror}. Check its path.") from error
        except (SyntaxError, ValueError) as error:
            raise StimulusError(f"{self._file} is not valid Python: {error}. Mend it.") from error
        defined = [symbol.get_name() for symbol in symbols if symbol.is_local()]
        if self._name not in defined and b"import *" not in text:
            nearest = difflib.get_close_matches(self._name, defined, n=1)
            cure = f"Did you mean {nearest[0]!r}?" if nearest else "Check its name."
            raise StimulusError(f"{self._file} has no function {self._name!r}. {cure}")

    def code(self) -> str:
        return self.function

    def located(self, locate: Callable[[Path], Path]) -> Self:
        function = f"{locate(self._file)}:{self._name}"
        return super().located(locate).model_copy(update={"function": function})

    @property
    def _file(self) -> Path:
        return Path(self.function.rpartition(":")[0])

    @property
    def _name(self) -> str:
        return self.function.rpartition(":")[2]

    def _as_audio(self, result: Any) -> np.ndarray:
        wanted = "Return only the samples, as floats of shape (samples, channels)."
        try:
            samples = np.asarray(result)
        except (TypeError, ValueError, RuntimeError):
            samples = np.asarray(None)
        if samples.dtype.kind == "O" or samples.ndim not in (1, 2):
            found = "nothing" if result is None else f"a {type(result).__name__} that is not audio"
            raise StimulusError(f"{self._name} returned {found}. {wanted}")
        if samples.dtype.kind != "f":
            raise StimulusError(f"{self._name} returned {samples.dtype} samples. {wanted}")
        if samples.ndim == 2 and 0 < len(samples) < samples.shape[1]:
            raise StimulusError(f"{self._name} returned the shape {samples.shape}. {wanted}")
        return np.array(samples[:, None] if samples.ndim == 1 else samples, dtype=float, order="C")
