"""What every method is given, and what it gives back."""

import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from math import frexp, isfinite, isnan, sqrt
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.dsp.stft import segments
from stimuli_gen.errors import StimulusError
from stimuli_gen.limits import MAX_DELAY_MS
from stimuli_gen.methods.estimation import Estimate, Layout, from_axis
from stimuli_gen.methods.parameters import (
    Between,
    NumberOrAuto,
    Parameter,
    ParameterError,
    settings_from,
)

Estimation = Literal["clip", "adaptive", "frame", "auto"]

ESTIMATE = Parameter("estimate", Estimation, "clip")
# How many milliseconds the primary is late in the right channel.
DELAY = Parameter("delay", Annotated[NumberOrAuto, Between(-MAX_DELAY_MS, MAX_DELAY_MS)], 0)
STEP = 2**15
# OpenBLAS hands a longer product to threads, which then spin for as long as `apes` takes.
DOT_LENGTH = 2**13
# Longer clips are transformed again for each method, as their spectra would fill the memory.
MOST_SHARED_SAMPLES = 2**21


class Parts(NamedTuple):
    """The two components, each of the mixture's shape (samples, 2)."""

    primary: np.ndarray
    ambient: np.ndarray


class Mixture:
    """Stereo audio of any length, with what is known about it. Making one reads it once.

    `read` starts a new pass over the audio, in blocks (samples, 2) of any size. With `share`,
    spectra and estimates are kept for the next method, which only suits audio that fits in memory.
    """

    def __init__(
        self,
        read: Callable[[], Iterable[np.ndarray]],
        rate: int,
        *,
        k: float | None = None,
        gamma: float | None = None,
        share: bool = False,
    ) -> None:
        _check_known(rate, k, gamma)
        self.read, self.rate, self.k, self.gamma = read, int(rate), k, gamma
        self.shared: dict[object, Any] | None = {} if share else None
        self.length = 0
        # With z = x0 + j·x1, Σ|z|² is r00 + r11 and Σz² is r00 − r11 + 2j·r01: two quick products.
        total, axis = 0.0, 0j
        for block in read():
            self.length += len(block)
            z = np.ascontiguousarray(block, dtype=float).view(complex).ravel()
            with np.errstate(over="ignore", invalid="ignore"):
                for start in range(0, len(z), DOT_LENGTH):
                    part = z[start : start + DOT_LENGTH]
                    total, axis = total + np.vdot(part, part).real, axis + np.dot(part, part)
        if not isfinite(total):
            raise StimulusError("The mixture has NaN or infinite samples. Remove them first.")
        # A power of two near the RMS: dividing by it is exact, and keeps single precision in range.
        self.level = 2.0 ** frexp(sqrt(total / max(1, self.length)))[1]
        self.total, self.axis = total / self.level**2, axis / self.level**2
        self.estimate: Estimate = from_axis(self.axis, self.total, k, gamma)
        self.layout: Layout | None = None

    def knowing(self, layout: Layout) -> "Mixture":
        """The same audio, with the k of its layout as if that had been given."""
        known = copy(self)
        known.layout, known.k = layout, layout.k
        known.estimate = from_axis(self.axis, self.total, layout.k, self.gamma)
        known.shared = None if self.shared is None else {}
        return known

    def steps(self, step: int = STEP, margin: int = 0) -> Iterator[np.ndarray]:
        return segments(self.read(), self.length, step, margin, margin)


def in_memory(
    audio: ArrayLike, rate: int, k: float | None, gamma: float | None, *, share: bool = False
) -> Mixture:
    """The mixture of a caller's array, which is checked here."""
    samples = np.asarray(audio)
    if samples.ndim != 2 or samples.shape[1] != 2 or samples.dtype.kind not in "fiu":
        transposed = samples.ndim == 2 and samples.shape[0] == 2 != samples.shape[1]
        raise StimulusError(
            "Extraction needs stereo: real numbers of shape (samples, 2), not "
            f"{samples.dtype} of shape {samples.shape}.{' Transpose it.' if transposed else ''}"
        )
    samples = np.ascontiguousarray(samples, dtype=float)
    share = share and len(samples) <= MOST_SHARED_SAMPLES
    return Mixture(lambda: [samples], rate, k=k, gamma=gamma, share=share)


def _check_known(rate: object, k: object, gamma: object) -> None:
    if not isinstance(rate, Real) or not 1000 <= float(rate) <= 768_000:
        raise StimulusError(f"The sample rate must be from 1000 to 768000 Hz, not {rate!r}.")
    if k is not None and (not isinstance(k, Real) or isnan(k)):
        raise ParameterError(f"k must be a number, right over left, not {k!r}.", "k")
    if gamma is not None and not (isinstance(gamma, Real) and 0 <= float(gamma) <= 1):
        raise ParameterError(f"gamma must be a number from 0 to 1, not {gamma!r}.", "gamma")


@dataclass(frozen=True)
class Method(ABC):
    """A function, and how to run it over a mixture."""

    function: Callable[..., Any]

    # Whether its components are known to add up to the mixture, which saves work.
    adds_up: ClassVar[bool] = False

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Parameter]: ...

    @abstractmethod
    def estimation(self, settings: Mapping[str, Any]) -> dict[str, Estimation]:
        """Which of k and gamma the method uses, and how each is estimated unless it is given."""

    @abstractmethod
    def run(self, mixture: Mixture, settings: Mapping[str, Any]) -> Iterator[Parts]:
        """Successive pieces of both components; `settings` has every parameter.

        `settling.settle` comes first, and sees to `delay` and to `estimate: auto`.
        """

    @property
    def needs_whole_clip(self) -> bool:
        return False

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", "the method").replace("_", "-")

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return settings_from(given, self.parameters, self.name)

    def call(self, *inputs: Any, **options: Any) -> Any:
        """Call the function, which may be a user's, and say where it failed."""
        try:
            return self.function(*inputs, **options)
        except (StimulusError, MemoryError):
            raise
        except Exception as error:
            raise StimulusError(f"{self.name} failed: {describe_failure(error)}") from error

    def check_finite(self, samples: np.ndarray) -> None:
        if not np.isfinite(samples).all():
            raise StimulusError(
                f"{self.name} returned NaN or infinite samples. Guard its divisions against zero."
            )


def describe_failure(error: Exception) -> str:
    """The error and the line, in the first file called, that led to it."""
    frames = [f for f in traceback.extract_tb(error.__traceback__)[1:] if f.filename[0] != "<"]
    lines = [f"{f.filename}, line {f.lineno}: " for f in frames if f.filename == frames[0].filename]
    return f"{lines[-1] if lines else ''}{type(error).__name__}: {error}"
