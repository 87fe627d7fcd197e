"""The scenes of a PAE study, from its recordings."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio import open_audio, read_audio
from stimuli_gen.design import PaeDesign, Pair
from stimuli_gen.dsp.signals import downmix, excerpt, fade, is_silent, resample
from stimuli_gen.errors import AudioFileError
from stimuli_gen.pae.mixing import Scene, combine, stereo_ambience

FADE_SECONDS = 0.01
# Read past the cut, so that the resampler does not see an edge there.
RESAMPLER_MARGIN_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class PreparedPair:
    """A mono source and a stereo ambience of one length, the same for every k and γ."""

    source: np.ndarray
    ambience: np.ndarray

    def scene(self, k: float, gamma: float) -> Scene:
        return combine(self.source, self.ambience, k=k, gamma=gamma)


def prepare_pair(design: PaeDesign, pair: Pair) -> PreparedPair:
    """Resample, trim and fade both recordings, and decorrelate the ambience."""
    frames = pair_frames(design, pair)
    source, ambience = (
        read_source(path, design.rate, frames) for path in (pair.primary, pair.ambient)
    )
    fade_length = round(FADE_SECONDS * design.rate)
    source = fade(downmix(source), fade_length)
    ambience = stereo_ambience(
        source,
        ambience,
        design.rate,
        seed=design.seed,
        keep_stereo=pair.keep_stereo,
        fade_length=fade_length,
    )
    return PreparedPair(source, ambience)


def pair_frames(design: PaeDesign, pair: Pair) -> int:
    """The length of the pair's items, found without holding any audio."""
    paths = (pair.primary, pair.ambient)
    seconds = {path: usable_seconds(path, design.duration) for path in paths}
    shorter = min(paths, key=seconds.__getitem__)
    if seconds[shorter] > limits.MAX_SECONDS:
        raise AudioFileError(
            shorter,
            f"would give items of more than {limits.MAX_SECONDS // 60} minutes, which is the "
            "limit. Set a shorter duration; about 10 s is best.",
        )
    if seconds[shorter] < limits.MIN_SCENE_SECONDS:
        raise AudioFileError(
            shorter,
            f"would give items of {seconds[shorter]:.3g} s, and a mixture needs "
            f"{limits.MIN_SCENE_SECONDS} s. Use a longer recording or duration.",
        )
    return round(seconds[shorter] * design.rate)


def usable_seconds(path: Path, duration: float | None) -> float:
    """`duration` if the recording is that long; without one, its length up to past the limit."""
    wanted = min(math.inf if duration is None else duration, limits.MAX_SECONDS + 1)
    with open_audio(path) as file:
        seconds = file.frames_up_to(math.ceil(wanted * file.rate)) / file.rate
    if duration is None:
        return seconds
    if seconds < wanted - FADE_SECONDS:
        raise AudioFileError(
            path,
            f"lasts {seconds:.2f} s, less than the duration of {duration:g} s. "
            "Shorten the duration, leave it out, or use a longer recording.",
        )
    return duration


def read_source(path: Path, rate: int, frames: int) -> np.ndarray:
    """The first `frames` samples of a recording, at `rate`."""
    seconds = frames / rate
    samples, own_rate = read_audio(path, seconds=seconds + RESAMPLER_MARGIN_SECONDS)
    used = samples[: math.ceil(seconds * own_rate)]
    if is_silent(used) or is_silent(fade(used, round(FADE_SECONDS * own_rate))):
        raise AudioFileError(
            path,
            f"is silent in the {seconds:.3g} s that are used. "
            "Use another recording, or cut the silence from its start.",
        )
    return excerpt(resample(samples, own_rate, rate), 0, frames)
