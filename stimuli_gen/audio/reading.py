"""Reading audio files, whole or in blocks."""

import difflib
import unicodedata
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio.containers import Container, TruncatedError, examine
from stimuli_gen.audio.decoders import AvDecoder, SndfileDecoder
from stimuli_gen.errors import AudioFileError

LFS_POINTER = b"version https://git-lfs"


class AudioFile:
    """An audio file of any length, whose structure has been checked.

    `remark` says what is odd about a file that can be read all the same. `stated_speakers` has
    the loudspeaker of each channel, where a file of more than two names them. `stated_frames`
    is the length, where the header has it exactly.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._readers: list[Generator[np.ndarray]] = []
        with self._explaining():
            container = _examine(path)
            self._decoder = (AvDecoder if container.av_format else SndfileDecoder)(path, container)
            self._header = self._decoder.header()
        self.rate = self._header.rate
        self.channels = self._header.channels
        self.stated_speakers = self._header.speakers
        self.stated_frames = self._header.frames if self._header.exact else None
        self.remark = container.remark
        if not (self._header.frames or self.frames_up_to(1)):
            raise AudioFileError(path, "is empty: it has a header but no samples. Export it again.")

    @cached_property
    def frames(self) -> int:
        """The exact length, which costs a pass through the file where its header has none."""
        return self.frames_up_to(2**62)

    def frames_up_to(self, most: int) -> int:
        """The exact length, or `most` for a longer file, decoding no more than that takes."""
        stated = self._header.frames
        if stated is not None and (self._header.exact or stated > 2 * most + self.rate):
            return min(stated, most)
        count = 0
        with closing(self._pieces()) as pieces:
            for piece in pieces:
                count += len(piece)
                if count >= most:
                    return most
        return count

    def blocks(self, size: int) -> Iterator[np.ndarray]:
        """The file from its start, `size` frames at a time; the last block may be shorter."""
        pieces = self._pieces()
        self._readers.append(pieces)
        block, filled = np.empty((size, self.channels)), 0
        for piece in pieces:
            while len(piece):
                taken = min(len(piece), size - filled)
                block[filled : filled + taken], piece = piece[:taken], piece[taken:]
                filled += taken
                if filled == size:
                    yield block
                    block, filled = np.empty_like(block), 0
        if filled:
            yield block[:filled]

    def close(self) -> None:
        """Let go of the file, where blocks were left unread."""
        while self._readers:
            self._readers.pop().close()

    def _pieces(self) -> Generator[np.ndarray]:
        count = 0
        with self._explaining():
            for piece in self._decoder.pieces():
                if not np.isfinite(piece).all():
                    first = count + int(np.argmin(np.isfinite(piece).all(axis=1)))
                    raise AudioFileError(
                        self.path,
                        f"has NaN or infinite samples, first at {first / self.rate:.3f} s. "
                        "Mend the program that wrote it, and export it again.",
                    )
                count += len(piece)
                yield piece
            if self._header.exact and count < (stated := self._header.frames or 0):
                raise TruncatedError(f"only {count:,} of its {stated:,} samples can be decoded")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except TruncatedError as error:
            problem = f"is truncated: {error}. Copy or export it again."
            raise AudioFileError(self.path, problem) from error
        except OSError as error:
            problem = f"cannot be read: {error.strerror}. Check its name and permissions."
            raise AudioFileError(self.path, problem) from error


@contextmanager
def open_audio(path: str | Path) -> Iterator[AudioFile]:
    """Open a file of any length, to be read in blocks."""
    with closing(AudioFile(Path(path))) as file:
        yield file


def read_audio(path: str | Path, *, seconds: float | None = None) -> tuple[np.ndarray, int]:
    """A file's samples, or its first `seconds`, and its rate in Hz.

    A file too large to hold in memory is refused; `open_audio` reads any length.
    """
    with open_audio(path) as file:
        most = limits.MAX_SAMPLES_IN_MEMORY // file.channels
        wanted = most + 1 if seconds is None else max(1, round(seconds * file.rate))
        frames = file.frames_up_to(min(wanted, most + 1))
        if frames > most:
            raise AudioFileError(
                file.path,
                f"is too long to read whole: the limit at its rate and channels is "
                f"{most / file.rate / 60:.0f} minutes. Cut out the part that you need.",
            )
        return next(file.blocks(frames)), file.rate


def _examine(path: Path) -> Container:
    if path.is_dir():
        raise AudioFileError(path, "is a folder. Name an audio file in it.")
    if not path.is_file():
        raise AudioFileError(path, f"does not exist. {_suggestion(path)}")
    size = path.stat().st_size
    if size == 0:
        raise AudioFileError(path, "is empty (0 bytes). Copy or export it again.")
    with path.open("rb") as file:
        if file.read(len(LFS_POINTER)) == LFS_POINTER:
            raise AudioFileError(path, "is a Git LFS pointer, not audio. Run git lfs pull.")
        return examine(file, size)


def _suggestion(path: Path) -> str:
    """Name the nearest existing neighbour of the first part of `path` that is missing."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    missing = path.absolute()
    while not missing.parent.is_dir() and missing.parent != missing:
        missing = missing.parent
    names = {plain(entry.name): entry.name for entry in sorted(missing.parent.glob("*"))}
    nearest = difflib.get_close_matches(plain(missing.name), names, n=1)
    if not nearest:
        return "Check its name and folder."
    if missing == path.absolute():
        return f"Did you mean {names[nearest[0]]}?"
    return f"Did you mean the folder {names[nearest[0]]} for {missing.name}?"
