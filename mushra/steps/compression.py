"""FLAC copies of the stimuli, each encoded once, when it is first asked for.

A copy is named after its WAV file's checksum, so it is never out of date, and the folder can be
deleted at any time. After the FLAC it holds its deflated size and a seal: a hash of its name and
its content, which a damaged or renamed file does not match.
"""

import hashlib
import io
import logging
import struct
import threading
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

import soundfile
from filelock import FileLock

from mushra.steps.waiting import LARGE_BYTES, working_on

# In STREAMINFO: the smallest and the largest frame's size, and the samples' MD5. Zero is "unknown".
_TELLTALE_FIELDS = (slice(12, 18), slice(26, 42))
_STREAMINFO_END = 42
_LAST_BLOCK = 0x80
_TRAILER = struct.Struct("<Q32s")
_BLOCK_FRAMES = 2**16
_BLOCK_BYTES = 2**20
_SUFFIXES = (".flac", ".lock", ".encoded", ".unfinished")
# So many large items are worked on at once. They take turns file by file.
_LARGE_AT_ONCE = 4

# Gives a WAV file, on disk or in memory.
Source = Callable[[], Path | bytes]


class PaddedFlac(NamedTuple):
    """The first `size` bytes of `file`, to be followed by so many bytes of noise and of zeros.

    In a group, all come to the same size, and nearly so again if a proxy compresses them.
    """

    file: Path
    size: int
    noise: int
    zeros: int


class _Copy(NamedTuple):
    """A verified file: the bytes of its FLAC, and its `file_state` at the time."""

    plain: int
    deflated: int
    state: tuple[int, ...] | None


def file_state(file: Path) -> tuple[int, ...] | None:
    """Return what changes when a file is written or replaced, or None if it is missing."""
    try:
        status = file.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class FlacCopies:
    def __init__(self, folder: Path, in_use: Collection[str]) -> None:
        """`in_use` holds the checksums of all that may be asked for; other copies are deleted."""
        self._folder = folder
        self._in_use = in_use
        self._is_tidy = False
        self._copies: dict[str, _Copy] = {}
        self._groups: dict[frozenset[str], dict[str, PaddedFlac] | None] = {}
        self._locks: dict[frozenset[str], threading.Lock] = defaultdict(threading.Lock)
        self._turns = threading.Semaphore(_LARGE_AT_ONCE)

    def padded(self, checksum: str, group: Mapping[str, Source], size: int) -> PaddedFlac | None:
        """Return one of a `group` of sounds, by their checksums, that must not be told apart.

        The whole group, of `size` bytes as WAV, is made ready first, so the wait is the same for
        each of them. Where that fails, as on a full disk, it is None for each of them.
        """
        name = frozenset(group)
        if not self._is_settled(name, checksum):
            with working_on(size), self._locks[name]:
                if not self._is_settled(name, checksum):
                    self._groups.pop(name, None)
                    self._groups[name] = self._padded_group(group, size)
        try:
            known = self._groups[name]
        except KeyError:  # another request has just found a fault in the group
            return self.padded(checksum, group, size)
        return known[checksum] if known else None

    def _is_settled(self, name: frozenset[str], checksum: str) -> bool:
        known = self._groups.get(name, {})
        return known is None or (bool(known) and self._is_unchanged(checksum, known[checksum].file))

    def _is_unchanged(self, checksum: str, file: Path) -> bool:
        return checksum in self._copies and self._copies[checksum].state == file_state(file)

    def _padded_group(self, group: Mapping[str, Source], size: int) -> dict[str, PaddedFlac] | None:
        copies = {}
        try:
            for checksum, source in group.items():
                with self._turns if size >= LARGE_BYTES else nullcontext():
                    copies[checksum] = self._ready(checksum, source)
        except (
            OSError,
            soundfile.SoundFileError,
            AssertionError,
        ) as error:  # a short write asserts
            logging.getLogger(__name__).warning(
                "Some audio is sent as WAV, since no FLAC copy can be kept in %s: %s",
                self._folder,
                error,
            )
            return None
        noisiest = max(each.deflated for each in copies.values())
        slack = max(each.plain - each.deflated for each in copies.values())
        return {
            name: PaddedFlac(self._file(name), plain, noisiest - deflated, slack - plain + deflated)
            for name, (plain, deflated, _) in copies.items()
        }

    def _file(self, checksum: str) -> Path:
        return self._folder / f"{checksum}.flac"

    def _ready(self, checksum: str, source: Source) -> _Copy:
        file = self._file(checksum)
        if not self._is_unchanged(checksum, file):
            self._folder.mkdir(exist_ok=True)
            with FileLock(file.with_suffix(".lock")):  # other processes share the folder
                self._copies[checksum] = _verified(file) or self._store(source(), file)
        return self._copies[checksum]

    def _store(self, wav: Path | bytes, file: Path) -> _Copy:
        self._delete_unused()
        encoded, draft = file.with_suffix(".encoded"), file.with_suffix(".unfinished")
        try:
            _encode(wav, encoded)
            plain, deflated = _write_sealed(encoded, draft, file.name)
            draft.replace(file)
        finally:
            encoded.unlink(missing_ok=True)
            draft.unlink(missing_ok=True)
        return _Copy(plain, deflated, file_state(file))

    def _delete_unused(self) -> None:
        if self._is_tidy:
            return
        self._is_tidy = True
        for old in self._folder.iterdir():
            if old.suffix in _SUFFIXES and old.stem not in self._in_use:
                with suppress(OSError):
                    old.unlink()


def _write_sealed(encoded: Path, draft: Path, name: str) -> tuple[int, int]:
    """Write the copy that will be called `name`. Return its FLAC's plain and deflated bytes."""
    seal, packer = hashlib.sha256(name.encode()), zlib.compressobj()
    plain = deflated = 0
    with encoded.open("rb") as source, draft.open("wb") as target:
        header = _anonymous_header(source)
        for block in chain([header], iter(partial(source.read, _BLOCK_BYTES), b"")):
            plain += target.write(block)
            deflated += len(packer.compress(block))
            seal.update(block)
        deflated += len(packer.flush())
        seal.update(str(deflated).encode())
        target.write(_TRAILER.pack(deflated, seal.digest()))
    return plain, deflated


def _verified(file: Path) -> _Copy | None:
    """Return None unless the file is as `_write_sealed` wrote it under this name."""
    state, seal = file_state(file), hashlib.sha256(file.name.encode())
    if state is None or (plain := file.stat().st_size - _TRAILER.size) <= 0:
        return None
    with file.open("rb") as source:
        for start in range(0, plain, _BLOCK_BYTES):
            seal.update(source.read(min(_BLOCK_BYTES, plain - start)))
        trailer = source.read()
    if len(trailer) != _TRAILER.size:
        return None
    deflated, digest = _TRAILER.unpack(trailer)
    seal.update(str(deflated).encode())
    return _Copy(plain, deflated, state) if seal.digest() == digest else None


def _encode(wav: Path | bytes, file: Path) -> None:
    """Always as 24 bits, so that the header does not tell a 16-bit source from a filtered one.

    Bits that are zero throughout a frame take no room in FLAC.
    """
    with (
        soundfile.SoundFile(io.BytesIO(wav) if isinstance(wav, bytes) else wav) as source,
        soundfile.SoundFile(
            file,
            "w",
            source.samplerate,
            source.channels,
            "PCM_24",
            format="FLAC",
            compression_level=1.0,
        ) as target,
    ):
        frames = source.frames
        for block in source.blocks(_BLOCK_FRAMES, dtype="int32"):
            target.write(block)
    # The last frame is written on closing, which reports no failure.
    with soundfile.SoundFile(file) as written:
        written.seek(frames - 1)
        if len(written.read()) != 1:
            raise OSError(f"{file.name} is incomplete")


def _anonymous_header(flac: IO[bytes]) -> bytes:
    """Read up to the first frame. Return a header of only the rate, channels, bits and length."""
    header = bytearray(flac.read(_STREAMINFO_END))
    is_last = header[4] & _LAST_BLOCK
    while not is_last:
        block = flac.read(4)
        is_last = block[0] & _LAST_BLOCK
        flac.seek(int.from_bytes(block[1:], "big"), io.SEEK_CUR)
    header[4] = _LAST_BLOCK
    for field in _TELLTALE_FIELDS:
        header[field] = bytes(field.stop - field.start)
    return bytes(header)
