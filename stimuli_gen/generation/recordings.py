"""What is known of a recording without its samples: its header, its length and its hash."""

import hashlib
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from stimuli_gen import limits
from stimuli_gen.audio import open_audio
from stimuli_gen.dsp.layouts import speakers_of
from stimuli_gen.errors import AudioFileError
from stimuli_gen.file_cache import FileCache, Stamp, stamp_of
from stimuli_gen.generation.threads import cpu_count, in_threads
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


def find_source(path: Path, cache: FileCache) -> Source:
    stamp, header = stamp_of(path), _header(path, cache)
    sha256 = cache.measure(path, "sha256", file_hash)
    speakers = None if header.speakers is None else tuple(header.speakers)
    return Source(path, sha256, header.rate, header.channels, header.remark, speakers, stamp)


def file_length(path: Path, cache: FileCache | None = None) -> Length:
    """The exact length of a file that is within the limits, from its header if that tells."""
    cache = cache or FileCache()
    header = _header(path, cache)
    seconds = (header.frames or cache.measure(path, "frames", _count_frames)) / header.rate
    if seconds > limits.MAX_SECONDS:
        raise AudioFileError(
            path,
            f"lasts more than {limits.MAX_SECONDS // 60} minutes, which is the limit. "
            "Cut out a passage; about 10 s is best.",
        )
    return Length(seconds, header.rate)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_ahead(
    title: str, paths: Iterable[Path], cache: FileCache, *, anywhere: bool = False
) -> None:
    """Tells `cache` the hashes that it lacks, on all cores. What fails is left for later."""
    sizes = {
        path: stamp.size
        for path in paths
        if (stamp := stamp_of(path))
        and stamp.size < LARGEST_AHEAD
        and not cache.recall(path, stamp, "sha256", anywhere=anywhere)
    }

    def measure(path: Path) -> None:
        with suppress(OSError):
            if path.is_file():
                cache.measure(path, "sha256", file_hash)

    if sum(sizes.values()) > WORTH_THREADS:
        with closing(in_threads(measure, sizes, cpu_count())) as done:
            list(phase(title, done, len(sizes)))


def _header(path: Path, cache: FileCache) -> _Header:
    header = _Header(*cache.measure(path, "header", _read_header))
    if header.channels > limits.MAX_CHANNELS:
        raise AudioFileError(
            path,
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
