"""The two decoders: libsndfile, and FFmpeg through the optional `av` package."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from stimuli_gen.audio.channel_order import Speakers, from_ffmpeg, stated_speakers
from stimuli_gen.audio.containers import Container, TruncatedError
from stimuli_gen.errors import AudioFileError

PIECE_FRAMES = 65536
UNKNOWN_FRAMES = 2**62  # libsndfile gives its largest number for a FLAC file without a length


@dataclass(frozen=True)
class Header:
    """`frames` is None where the file does not say, and is only an estimate unless `exact`."""

    rate: int
    channels: int
    frames: int | None
    exact: bool
    speakers: Speakers | None = None


@dataclass(frozen=True)
class SndfileDecoder:
    path: Path
    container: Container

    def header(self) -> Header:
        with self._open() as file:
            frames = file.frames if file.frames < UNKNOWN_FRAMES else None
            if frames and file.format == "FLAC":
                try:
                    file.seek(frames - 1)
                except soundfile.LibsndfileError as error:
                    raise TruncatedError("its last samples are missing") from error
            exact = frames is not None and file.format != "MP3"
            speakers = self._speakers(file.channels) if file.channels > 2 else None
            return Header(file.samplerate, file.channels, frames, exact, speakers)

    def _speakers(self, channels: int) -> Speakers | None:
        with self.path.open("rb") as file:
            return stated_speakers(file, channels)

    def pieces(self) -> Iterator[np.ndarray]:
        with self._open() as file:
            # soundfile would seek after each read, which fails at the end of a streamed FLAC.
            file.seekable = lambda: False
            # numpy converts 16 bits to the same numbers, several times faster.
            dtype = "int16" if file.subtype == "PCM_16" else "float64"
            while len(piece := file.read(PIECE_FRAMES, dtype, always_2d=True)):
                yield piece * 2.0**-15 if dtype == "int16" else piece

    @contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        container = self.container
        with ExitStack() as stack:
            source: Path | _MendedFile = self.path
            # Given a name, the library goes by the suffix for .raw and for content it cannot place.
            by_suffix = container.name is None or self.path.suffix.lower() == ".raw"
            if container.head or container.skip or by_suffix:
                source = _MendedFile(stack.enter_context(self.path.open("rb")), container)
            try:
                yield stack.enter_context(soundfile.SoundFile(source))
            except soundfile.LibsndfileError as error:
                raise _undecodable(self.path, container, error.error_string) from error


@dataclass(frozen=True)
class AvDecoder:
    path: Path
    container: Container

    def header(self) -> Header:
        with self._open() as file:
            # A container may state half the rate and one channel for high-efficiency AAC.
            first = next(file.decode(audio=0), None)
            if first is None:
                return Header(rate=1, channels=1, frames=0, exact=True)
            frames = round(file.duration * first.sample_rate / 1e6) if file.duration else None
            names = [channel.name for channel in first.layout.channels]
            speakers = from_ffmpeg(names) if len(names) > 2 else None
            return Header(first.sample_rate, first.layout.nb_channels, frames, False, speakers)

    def pieces(self) -> Iterator[np.ndarray]:
        with self._open() as file:
            from av import AudioResampler

            to_float = AudioResampler(format="dbl")
            for decoded in file.decode(audio=0):
                for frame in to_float.resample(decoded):
                    yield frame.to_ndarray().reshape(-1, frame.layout.nb_channels)

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            import av
        except ImportError as error:
            raise AudioFileError(
                self.path,
                f"is {self.container.name} audio, which needs the av extra. "
                'Run pip install "mushra-lab[av]", or convert the file to WAV.',
            ) from error
        # A tag that is not UTF-8 must not cost the audio. PyAV 19 has dropped this option.
        older = int(av.__version__.partition(".")[0]) < 19
        lenient: dict[str, Any] = {"metadata_errors": "ignore"} if older else {}
        try:
            # An absolute path and a fixed format keep FFmpeg from seeing a URL or a playlist.
            with av.open(
                str(self.path.absolute()), format=self.container.av_format, **lenient
            ) as file:
                if not file.streams.audio:
                    raise AudioFileError(self.path, "has no audio track. Use a file with sound.")
                yield file
        except AudioFileError:
            raise
        except (av.FFmpegError, ValueError) as error:
            reason = getattr(error, "strerror", "its rate or channels change midway")
            raise _undecodable(self.path, self.container, reason) from error


def _undecodable(path: Path, container: Container, reason: str) -> AudioFileError:
    if container.name is None:
        return AudioFileError(
            path,
            "is not audio in a known format. Save it as WAV, AIFF, FLAC, Ogg, MP3, M4A or WebM.",
        )
    return AudioFileError(
        path,
        f"is damaged, or holds a kind of {container.name} that cannot be decoded "
        f"({reason.removeprefix('Error : ').rstrip('.')}). Export it again, as PCM WAV if you can.",
    )


class _MendedFile:
    """A file as its decoder must see it: with `container.head` for its first `skip` bytes."""

    def __init__(self, file: io.BufferedReader, container: Container) -> None:
        self._file = file
        self._head = container.head
        self._shift = container.skip - len(container.head)
        self._size = file.seek(0, io.SEEK_END) - self._shift
        self._position = 0

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = (0, self._position, self._size)[whence]
        self._position = min(max(origin + offset, 0), self._size)
        return self._position

    def read(self, count: int) -> bytes:
        data = self._head[self._position : self._position + count]
        if len(data) < count:
            self._file.seek(self._position + len(data) + self._shift)
            data += self._file.read(count - len(data))
        self._position += len(data)
        return data
