"""The PAE papers' measures of one extracted component, by clip or by frame."""

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.errors import StimulusError
from stimuli_gen.measures.accuracy import ambient_ratios, primary_ratios
from stimuli_gen.measures.framing import (
    Component,
    Components,
    Floats,
    channels_of,
    check_component,
    cut,
    power_db,
    true_channels,
)
from stimuli_gen.measures.spatial import spatial_cues


def component_measures(
    estimate: ArrayLike,
    scene: Components,
    component: Component,
    rate: float,
    *,
    frame: int | None = None,
) -> dict[str, float | None]:
    """How near `estimate` is to the scene's true primary or ambient component.

    Gives `esr`, `lsr`, `dsr`, `lesr` and `icld` in dB and `icc` from 0 to 1; also `ictd` in ms for
    the primary and `isr` in dB for the ambience. With `frame` (samples), each is the mean over
    the frames in which it is finite. None stands for an undefined or infinite figure.
    """
    return mean_of_frames(frame_measures(estimate, scene, component, rate, frame=frame))


def frame_measures(
    estimate: ArrayLike,
    scene: Components,
    component: Component,
    rate: float,
    *,
    frame: int | None = 4096,
) -> dict[str, Floats]:
    """The measures of `component_measures`, as arrays with a value for each frame.

    Frames do not overlap, and None makes the clip one frame. Silence gives NaN or an infinity.
    """
    check_component(component)
    if not 0 < rate < np.inf:
        raise StimulusError(f"The sample rate is {rate!r}. Give it in Hz, like 44100.")
    primary, ambient = true_channels(scene)
    frames = cut(channels_of(estimate, "estimate", length=primary.shape[1]), frame)
    split = primary_ratios if component == "primary" else ambient_ratios
    ratios = split(frames, cut(primary, frame), cut(ambient, frame))
    cues = spatial_cues(frames, rate)
    if component == "ambient":
        del cues["ictd"]  # diffuse sound has no direction
    return {name: power_db(ratio.mean(axis=0)) for name, ratio in ratios.items()} | cues


def mean_of_frames(measures: dict[str, Floats]) -> dict[str, float | None]:
    """Each measure's mean over the frames in which it is finite; None where there are none."""
    finite = {name: values[np.isfinite(values)] for name, values in measures.items()}
    return {name: float(values.mean()) if values.size else None for name, values in finite.items()}
