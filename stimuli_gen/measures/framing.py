"""What every measure starts from: checked signals, cut into frames."""

from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stimuli_gen.errors import StimulusError

Floats = NDArray[np.float64]
Component = Literal["primary", "ambient"]
COMPONENTS: tuple[Component, ...] = ("primary", "ambient")

# On a few long rows, `np.vecdot` and `@` keep the interpreter's lock and stall other threads.
_LONG_ROW = 2**15


class Components(Protocol):
    """A primary and an ambient component, such as a scene's or a method's."""

    @property
    def primary(self) -> np.ndarray: ...

    @property
    def ambient(self) -> np.ndarray: ...


def check_component(component: str) -> None:
    if component not in COMPONENTS:
        raise StimulusError(f"The component is {component!r}. Use 'primary' or 'ambient'.")


def channels_of(signal: ArrayLike, name: str, *, length: int | None = None) -> Floats:
    """A stereo signal as a contiguous (2, samples) array; `name` is for messages."""
    samples = np.asarray(signal, dtype=np.float64)
    if samples.ndim != 2 or samples.shape[1] != 2 or not len(samples):
        raise StimulusError(
            f"The {name} has shape {samples.shape}. Give stereo audio of shape (samples, 2)."
        )
    if length is not None and len(samples) != length:
        raise StimulusError(
            f"The {name} has {len(samples)} samples and the true primary has {length}. "
            "Give signals of one length."
        )
    if not np.isfinite(samples).all():
        raise StimulusError(f"The {name} holds NaN or infinite samples, so it cannot be measured.")
    return np.ascontiguousarray(samples.T)


def true_channels(scene: Components) -> tuple[Floats, Floats]:
    """The scene's primary and ambient components, each (2, samples)."""
    primary = channels_of(scene.primary, "true primary")
    return primary, channels_of(scene.ambient, "true ambience", length=primary.shape[1])


def cut(channels: Floats, frame: int | None) -> Floats:
    """(2, samples) as (2, frames, frame). A part frame at the end is left out."""
    if frame is not None and (not isinstance(frame, int | np.integer) or frame < 1):
        raise StimulusError(f"The frame is {frame!r}. Give a whole number of samples, like 4096.")
    length = channels.shape[1]
    size = min(frame or length, length)
    return channels[:, : length - length % size].reshape(2, -1, size)


def inner(a: Floats, b: Floats) -> Floats:
    """Σ a·b along the last axis of two arrays of one shape."""
    if a.shape[-1] < _LONG_ROW:
        return np.vecdot(a, b)
    rows = a.shape[:-1]
    return np.reshape([np.dot(a[row], b[row]) for row in np.ndindex(rows)], rows)


def energy(signals: Floats) -> Floats:
    return inner(signals, signals)


def divide(numerator: Floats, denominator: Floats) -> Floats:
    """Division in which silence gives NaN or infinity without a warning."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return numerator / denominator


def power_db(ratio: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)
