"""What is known of a recording without its samples: its header, its length and its hash."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from stimuli_gen import limits
from stimuli_gen.audio import open_audio
from stimuli_gen.dsp.layouts import speakers_of
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import FileCache, Measured, Stamp, file_hash


@dataclass(frozen=True)
class Source:
    """A recording that can be opened. `stamp` is from before it was hashed."""

    path: Path
    sha256: str
    rate: int
    channels: int
    remark: str | None
    stated_speakers: tuple[str, ...] | None = None
    stamp: Stamp | None = field(default=None, compare=False)

    @property
    def speakers(self) -> tuple[str, ...]:
        return speakers_of(self.channels, self.stated_speakers)


class Length(NamedTuple):
    seconds: float
    rate: int


class _Header(NamedTuple):
    rate: int
    channels: int
    frames: int | None
    remark: str | None
    speakers: list[str] | None


def find_source(file: Measured) -> Source:
    rate, channels, _, remark, speakers = _header(file)
    stated = None if speakers is None else tuple(speakers)
    sha256 = file.measure("sha256", file_hash)
    return Source(file.path, sha256, rate, channels, remark, stated, file.stamp)


def file_length(file: Path | Measured) -> Length:
    """The exact length of a file that is within the limits, from its header if that tells."""
    file = file if isinstance(file, Measured) else FileCache().of(file)
    header = _header(file)
    seconds = (header.frames or file.measure("frames", _count_frames)) / header.rate
    if seconds > limits.MAX_SECONDS:
        raise AudioFileError(
            file.path,
            f"lasts more than {limits.MAX_SECONDS // 60} minutes, which is the limit. "
            "Cut out a passage; about 10 s is best.",
        )
    return Length(seconds, header.rate)


def _header(file: Measured) -> _Header:
    header = _Header(*file.measure("header", _read_header))
    if header.channels > limits.MAX_CHANNELS:
        raise AudioFileError(
            file.path,
            f"has {header.channels} channels, and at most {limits.MAX_CHANNELS} can be played. "
            "Mix it down, or render it binaurally.",
        )
    return header


def _read_header(path: Path) -> _Header:
    with open_audio(path) as file:
        speakers = None if file.stated_speakers is None else list(file.stated_speakers)
        return _Header(file.rate, file.channels, file.stated_frames, file.remark, speakers)


def _count_frames(path: Path) -> int:
    with open_audio(path) as file:
        return file.frames_up_to(limits.MAX_SECONDS * file.rate + 1)
