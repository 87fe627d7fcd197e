"""The stimuli of a running study: what each trial holds, and where its audio is."""

import hashlib
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mushra.errors import StorageError
from mushra.steps.compression import FlacCopies, PaddedFlac, file_state
from mushra.steps.waiting import working_on
from stimuli_gen.audio import open_audio, read_audio, wav_bytes
from stimuli_gen.audio.writing import wav_size
from stimuli_gen.dsp.layouts import smallest_layout, speakers_of
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import file_hash
from stimuli_gen.limits import MAX_RATE, MIN_RATE
from stimuli_gen.manifest import Stimulus

# A WAV file with a plain header, on disk or in memory.
Clip = Path | bytes

MAX_LEVEL_SECONDS = 30
# Beside the stimuli's folder, which may be read-only.
FLAC_FOLDER = "flac-cache"


class Playable(NamedTuple):
    """A stimulus, with its id in the database."""

    id: int
    condition: str
    role: str
    rate: int


@dataclass(frozen=True)
class LevelSound:
    clip: Clip
    rate: int
    sha256: str
    size: int
    stimulus: int | None = None
    """Its id, if it is one of the study's stimuli."""


def read_level_sound(file: Path, widest: int = 2) -> tuple[np.ndarray, int]:
    """`widest` is the most channels that a stimulus of the study has."""
    samples, rate = read_audio(file, seconds=MAX_LEVEL_SECONDS)
    if 2 < (channels := samples.shape[1]) <= widest:
        with open_audio(file) as audio:
            speakers = speakers_of(channels, audio.stated_speakers)
        if layout := smallest_layout([speakers]):
            samples = layout.place(samples, speakers)
    if samples.shape[1] > max(widest, 2):
        problem = f"has {channels} channels, and needs more outputs than the stimuli do."
        raise AudioFileError(file, f"{problem} Use a mono or stereo file.")
    if not MIN_RATE <= rate <= MAX_RATE:
        raise AudioFileError(file, f"is at {rate} Hz, which browsers cannot play. Resample it.")
    return samples, rate


class Catalogue:
    def __init__(
        self,
        folder: Path,
        stimuli: Sequence[Stimulus],
        ids: Sequence[int],
        level: Path | None = None,
    ) -> None:
        """`folder` holds the manifest of `stimuli`; `level` is a sound to set the volume by."""
        self.folder = folder.absolute()
        self.stimuli = dict(zip(ids, stimuli, strict=True))
        self._items: dict[tuple[str, str], list[Playable]] = defaultdict(list)
        for number, stimulus in self.stimuli.items():
            entry = Playable(number, stimulus.condition, stimulus.role, stimulus.rate)
            self._items[stimulus.task, stimulus.item].append(entry)
        self._verified: dict[int, tuple[int, ...]] = {}
        self._hashing: dict[int, threading.Lock] = defaultdict(threading.Lock)
        # A rate for each number of channels that needs more than a stereo device.
        self.surround = {each.channels: each.rate for each in stimuli if each.channels > 2}
        self.level = self._level_sound(level)
        in_use = {self.level.sha256, *(stimulus.sha256 for stimulus in stimuli)}
        self._copies = FlacCopies(self.folder.parent / FLAC_FOLDER, in_use)

    def item(self, task: str, item: str) -> list[Playable]:
        return self._items[task, item]

    def conditions(self, task: str, item: str) -> dict[str, Playable]:
        return {entry.condition: entry for entry in self.item(task, item)}

    def largest_size(self, number: int) -> int:
        """The bytes of the largest file of a stimulus's item."""
        return max(wav_size(each.frames, each.channels) for each in self._alike(number).values())

    def flac(self, number: int) -> PaddedFlac | None:
        """A stimulus compressed, and as large as the others of its item."""
        alike = self._alike(number)
        group = {each.sha256: partial(self.clip, n) for n, each in alike.items()}
        size = sum(wav_size(each.frames, each.channels) for each in alike.values())
        return self._copies.padded(self.stimuli[number].sha256, group, size)

    def level_flac(self) -> PaddedFlac | None:
        level = self.level
        return self._copies.padded(level.sha256, {level.sha256: self.level_clip}, level.size)

    def level_clip(self) -> Clip:
        number = self.level.stimulus
        return self.level.clip if number is None else self.clip(number)

    def _alike(self, number: int) -> dict[int, Stimulus]:
        """The stimuli of the same item, which a listener must not be able to tell from it."""
        stimulus = self._stimulus(number)
        return {each.id: self.stimuli[each.id] for each in self.item(stimulus.task, stimulus.item)}

    def _stimulus(self, number: int) -> Stimulus:
        if number not in self.stimuli:
            raise StorageError("Another server has changed this study. Restart this one.")
        return self.stimuli[number]

    def clip(self, number: int) -> Path:
        """A stimulus's file, once it is known to hold the audio that its ratings will name."""
        stimulus = self._stimulus(number)
        path = self.folder / stimulus.file
        if (state := file_state(path)) is None:
            raise StorageError(f"{path} is gone. Restart the server to make it again.")
        if self._verified.get(number) != state:
            with working_on(wav_size(stimulus.frames, stimulus.channels)), self._hashing[number]:
                if self._verified.get(number) != state and file_hash(path) == stimulus.sha256:
                    self._verified[number] = state
        if self._verified.get(number) != state:
            raise StorageError(f"{path} has changed since the server started. Restart the server.")
        return path

    def _level_sound(self, file: Path | None) -> LevelSound:
        if file is not None:
            samples, rate = read_level_sound(file, max(self.surround, default=2))
            wav = wav_bytes(samples / max(1, abs(samples).max()), rate)
            return LevelSound(wav, rate, hashlib.sha256(wav).hexdigest(), len(wav))
        # A mixture holds both components, so it is as loud as a PAE study gets.
        ranks = {"mixture": 0, "reference": 1}
        number, loudest = min(
            self.stimuli.items(), key=lambda entry: ranks.get(entry[1].condition, len(ranks))
        )
        size = wav_size(loudest.frames, loudest.channels)
        return LevelSound(self.folder / loudest.file, loudest.rate, loudest.sha256, size, number)
