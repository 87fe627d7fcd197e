"""The scenes of a PAE study, from its recordings."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio import open_audio, read_audio
from stimuli_gen.design import Grid, GridPoint, Pair, Recording, Room
from stimuli_gen.dsp.reverberation import reverberation
from stimuli_gen.dsp.signals import downmix, excerpt, fade, is_silent, resample
from stimuli_gen.dsp.stft import PAPERS_RATE
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.pae.mixing import PerSource, Scene, combine, stereo_ambience

FADE_SECONDS = 0.01
# Read past the cut, so that the resampler does not see an edge there.
RESAMPLER_MARGIN_SECONDS = 0.05
# A measured response may begin with silence, as long as the sweep that it came from.
ROOM_LEAD_IN_SECONDS = 30


@dataclass(frozen=True, eq=False)
class PreparedPair:
    """Mono sources (samples, sources) and a stereo ambience, the same for every k, γ and delay."""

    source: np.ndarray
    ambience: np.ndarray
    rate: int = PAPERS_RATE

    def scene(self, k: PerSource, gamma: float, delay: PerSource = 0) -> Scene:
        source = self.source
        if late := math.ceil(np.abs(delay).max() * self.rate / 1000):
            # The sources end earlier, or the late channel would be cut before it has faded.
            kept = max(len(source) - late, len(source) // 2)
            ending = fade(source[:kept], round(FADE_SECONDS * self.rate))[kept // 2 :]
            source = excerpt(np.vstack([source[: kept // 2], ending]), 0, len(source))
        return combine(source, self.ambience, k=k, gamma=gamma, delay=delay, rate=self.rate)

    def scene_at(self, point: GridPoint) -> Scene:
        return self.scene(point.ks, point.gamma, point.delays)


def prepare_pair(
    grid: Grid, pair: Pair, room: Room | None = None, spread: float | None = None
) -> PreparedPair:
    """Resample, trim and fade the recordings, and make the ambience: the pair's, or the room's."""
    frames, rate = pair_frames(grid, pair), grid.rate
    fade_length = round(FADE_SECONDS * rate)
    mono = [downmix(read_source(primary.path, rate, frames)) for primary in pair.primaries]
    sources = fade(np.hstack(mono), fade_length)
    if room and not pair.ambient:
        recording = read_room(room.path, rate, frames)
    elif pair.ambient and not room:
        recording = read_source(pair.ambient, rate, frames)
    else:
        raise StimulusError(f"The pair {pair.name} needs either an ambient recording or a room.")
    ambience = stereo_ambience(
        sources,
        recording,
        rate,
        seed=grid.seed,
        keep_stereo=pair.keep_stereo,
        room=room is not None,
        spread=spread,
        fade_length=fade_length,
    )
    return PreparedPair(sources, ambience, rate)


def pair_frames(grid: Grid, pair: Pair) -> int:
    """The length of the pair's items, found without holding any audio."""
    paths = pair.recordings.values()
    seconds = {path: usable_seconds(path, grid.duration) for path in paths}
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
    return round(seconds[shorter] * grid.rate)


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


def recording_frames(recording: Recording) -> int:
    """Return the length of the part of a stereo recording that is used, without reading it."""
    path, start = recording.path, recording.start
    wanted = limits.MAX_SECONDS + 1 if recording.duration is None else recording.duration
    with open_audio(path) as file:
        seconds = file.frames_up_to(math.ceil((start + wanted) * file.rate)) / file.rate - start
    if seconds > limits.MAX_SECONDS:
        raise AudioFileError(
            path,
            f"lasts more than {limits.MAX_SECONDS // 60} minutes, which is the limit. "
            "Set a `duration`; about 10 s is best.",
        )
    if seconds < limits.MIN_SCENE_SECONDS:
        raise AudioFileError(
            path,
            f"ends at {start + seconds:.2f} s, which leaves too little from its start at "
            f"{start:g} s. Use an earlier `start`, or a longer recording.",
        )
    return round(min(seconds, wanted) * recording.rate)


def read_recording(recording: Recording, frames: int) -> np.ndarray:
    """Return the part of a stereo recording that is used, at its item's rate, with its fades."""
    end = recording.start + frames / recording.rate
    samples, own_rate = read_audio(recording.path, seconds=end + RESAMPLER_MARGIN_SECONDS)
    samples = resample(samples[round(recording.start * own_rate) :], own_rate, recording.rate)
    used = fade(excerpt(samples, 0, frames), round(FADE_SECONDS * recording.rate))
    if is_silent(used):
        raise AudioFileError(
            recording.path,
            f"is silent from {recording.start:g} to {end:.3g} s. Choose another `start`.",
        )
    return used


def read_room(path: Path, rate: int, frames: int) -> np.ndarray:
    """As much of a room's response as a clip of `frames` samples can use, at `rate`."""
    samples, own_rate = read_audio(path, seconds=frames / rate + ROOM_LEAD_IN_SECONDS)
    response = resample(samples, own_rate, rate)
    try:
        reverberation(np.eye(frames, 1), response, rate)
    except StimulusError:
        raise AudioFileError(
            path,
            "has nothing after its direct sound (the first 5 ms), so it gives no reverberation. "
            "Use the impulse response of a room.",
        ) from None
    return response
