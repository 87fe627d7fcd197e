"""What is known of a recording without its samples: its header, its length and its hash."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from stimuli_gen import limits
from stimuli_gen.audio import open_audio
from stimuli_gen.dsp.layouts import speakers_of
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import FileCache, Measured, Stamp, file_hash
from stimuli_gen.phases import phase

# In bytes. A larger file may be past a limit, which its header tells sooner.
LARGEST_AHEAD = 50 * 10**6
WORTH_THREADS = 50 * 10**6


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


def hash_ahead(title: str, files: Iterable[Measured]) -> None:
    """Finds the hashes that are not known, on all cores. What fails is left for later."""
    unknown = [
        (file, file.stamp.size)
        for file in files
        if file.stamp and file.stamp.size < LARGEST_AHEAD and "sha256" not in file.values
    ]

    def measure(file: Measured) -> None:
        with suppress(OSError):
            if file.path.is_file():
                file.measure("sha256", file_hash)

    if sum(size for _, size in unknown) > WORTH_THREADS:
        from joblib import Parallel, delayed

        parallel = Parallel(-1, require="sharedmem", return_as="generator")
        list(phase(title, parallel(delayed(measure)(file) for file, _ in unknown), len(unknown)))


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
